//! Turns flags, configs and lists of orbits into a checked [`Job`].
//!
//! Errors in here are plain messages. Each layer adds the place that it knows: line, file or flag.

pub mod column;
pub mod config;
mod elements;
mod grid;
mod heading;
mod job;
pub mod number;
mod point;
pub mod region;
pub mod request;
mod rows;
pub mod series;
pub mod spelling;
pub mod text;
pub mod waveform;

pub use elements::Wanted;
pub use grid::{Grid, Shard};
pub use job::{Job, completed, load_formulas};
pub use point::{Coordinate, Point, Position, Shape};
pub use request::Request;
