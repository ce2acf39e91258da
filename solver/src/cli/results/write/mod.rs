//! Writes the results of every command.
//!
//! A command describes its result as [`Row`]s of named cells. [`json`], [`csv`] and [`table`] each
//! print any row, and know nothing of orbits. [`orbits`] has the rows that tell an orbit.

pub mod amplitudes;
pub mod csv;
pub mod json;
pub mod orbits;
pub mod rounding;
mod row;
pub mod table;

use std::path::Path;

pub use orbits::OrbitWriter;
pub use row::{Cell, Row};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

impl Format {
    /// The format that a file's name suggests.
    pub fn of_file(path: Option<&Path>) -> Self {
        match path.and_then(Path::extension) {
            Some(extension) if extension.eq_ignore_ascii_case("json") => Self::Json,
            Some(extension) if extension.eq_ignore_ascii_case("csv") => Self::Csv,
            _ => Self::Table,
        }
    }
}
