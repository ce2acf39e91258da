//! The number types: SIMD lanes of f64, sums of two to four such doubles, and multi-limb floats.
//!
//! Algorithms are generic over [`Lanes`] or [`Real`], and [`NumberType::run`] picks the type.

mod big;
mod bounded;
mod circle;
mod complex;
mod dispatch;
mod double;
mod double_double;
mod dual;
pub(crate) mod logarithm;
mod matrix;
mod multi_double;
mod operators;
#[cfg(any(test, feature = "test-lanes", not(target_arch = "x86_64")))]
mod portable;
mod roots;
mod size;
#[cfg(test)]
mod tests;
mod tracked;
mod traits;
mod twice;
#[cfg(target_arch = "x86_64")]
mod x86;

pub(crate) use big::{Big, Widest, atan2};
pub(crate) use bounded::Bounded;
pub(crate) use circle::{Angle, RoughCircle, UnitCircle};
pub(crate) use dispatch::{Job, NumberType};
pub(crate) use double_double::DoubleDouble;
pub(crate) use matrix::{BLOCK, Matrix};
pub(crate) use multi_double::MultiDouble;
#[cfg(any(test, feature = "test-lanes", not(target_arch = "x86_64")))]
pub(crate) use portable::Portable;
pub(crate) use roots::{bisect, secants};
pub(crate) use selfforce_expressions::{Arithmetic, Elementary};
pub(crate) use traits::{Beside, DoubleLanes, Lanes, Real};
pub(crate) use {complex::Complex, dual::Dual, size::Size, tracked::Tracked};

/// The type with guard digits that goes with the lanes `V`.
pub(crate) type Wide<V> = <<V as Lanes>::Scalar as Real>::Wide;
