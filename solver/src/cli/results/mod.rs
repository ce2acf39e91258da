//! Results as they are stored, read back and shown.

pub mod csv;
pub mod header;
pub mod json;
pub mod read;
pub mod record;
pub mod table;

use std::io::{self, Write};
use std::path::Path;

pub use header::Header;
pub use record::{Record, Value};

use crate::cli::input::{Coordinate, Position};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

impl Format {
    /// The format asked for, or else the one that the file's name suggests.
    pub fn choose(asked: Option<Self>, path: Option<&Path>) -> Self {
        let extension = path
            .and_then(Path::extension)
            .unwrap_or_default()
            .to_ascii_lowercase();
        asked.unwrap_or(match extension.to_str() {
            Some("json") => Self::Json,
            Some("csv") => Self::Csv,
            _ => Self::Table,
        })
    }

    /// Starts a document in this format.
    pub fn writer(self, header: &Header, layout: &Layout) -> Box<dyn RecordWriter> {
        match self {
            Self::Table => Box::new(table::Writer::new(layout.columns(header))),
            Self::Json => Box::new(json::Writer::new(header)),
            Self::Csv => Box::new(csv::Writer::new(header, layout.columns(header))),
        }
    }
}

/// Writes records one at a time, so that a sweep of any length needs little memory.
pub trait RecordWriter: Send {
    fn record(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()>;
    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()>;
}

/// The kinds of orbit among some records, which decide the columns that they need.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub by_omega: bool,
    pub by_y: bool,
    pub at_isco: bool,
    pub with_spin: bool,
    pub without_spin: bool,
}

/// The columns of a table or a CSV file.
pub struct Columns {
    pub layout: Layout,
    pub observables: Vec<String>,
    /// The significant digits that were demanded, or zero.
    pub digits: u32,
}

impl Layout {
    pub fn include(&mut self, record: &Record) {
        match record.point.position {
            Position::At(coordinate, _) => self.include_coordinate(coordinate),
            Position::Isco => self.at_isco = true,
        }
        self.include_spin(&record.point.spin);
    }

    pub fn include_coordinate(&mut self, coordinate: Coordinate) {
        self.by_omega |= coordinate == Coordinate::Omega;
        self.by_y |= coordinate == Coordinate::Y;
    }

    pub fn include_spin(&mut self, spin: &selfforce::Decimal) {
        self.with_spin |= !spin.is_zero();
        self.without_spin |= spin.is_zero();
    }

    /// The coordinates besides r0 that orbits were given by.
    pub fn frequencies(&self) -> Vec<Coordinate> {
        let used = [
            (self.by_omega, Coordinate::Omega),
            (self.by_y, Coordinate::Y),
        ];
        used.iter()
            .filter(|entry| entry.0)
            .map(|entry| entry.1)
            .collect()
    }

    pub fn columns(&self, header: &Header) -> Columns {
        let mut observables = header.settings.observables.clone();
        if observables.is_empty() {
            observables.push("redshift".into());
            observables.extend(self.without_spin.then(|| "radial_force".into()));
        }
        Columns {
            layout: self.clone(),
            observables,
            digits: header.settings.digits.unwrap_or(0),
        }
    }
}
