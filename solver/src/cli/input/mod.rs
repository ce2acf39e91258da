//! Turns flags, configs and lists of orbits into a checked [`Job`].
//!
//! Errors in here are plain messages. Each layer adds the place that it knows: line, file or flag.

pub mod column;
pub mod config;
pub mod grid;
pub mod job;
pub mod number;
pub mod request;
pub mod rows;
pub mod series;
pub mod spelling;
pub mod text;

pub use grid::{Coordinate, Grid, Point, Position, Shard};
pub use job::Job;
pub use request::Request;

/// The most orbits in one run.
pub const MAX_ORBITS: usize = 1_000_000;

fn too_many_orbits() -> String {
    format!("more than the limit of {MAX_ORBITS} orbits in one run")
}
