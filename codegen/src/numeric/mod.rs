//! Direct evaluation of the graph at high precision: identity checks, and an oracle for the kernels.

mod evaluator;
mod real;
mod tree;
mod trial;

pub(crate) use evaluator::draw;
pub use tree::Tree;
pub(crate) use trial::{Difference, Trial};
