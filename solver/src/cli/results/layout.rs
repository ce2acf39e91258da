//! Which columns a set of results needs.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::errata;
use super::header::{Header, default_observables, has_every_default};
use super::record::Record;
use crate::cli::input::{Coordinate, Grid, Point, Position};

/// Writes records one at a time, so that a sweep of any length needs little memory.
pub trait RecordWriter: Send {
    fn record(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()>;
    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()>;
}

/// The kinds of orbit among some records, which decide the columns that they need.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    coordinates: BTreeSet<Coordinate>,
    pub at_isco: bool,
    pub with_spin: bool,
    with_every_default: bool,
    /// Those that the records hold.
    observables: BTreeSet<String>,
}

/// The columns of a table or a CSV file.
pub struct Columns {
    pub layout: Layout,
    pub observables: Vec<String>,
    /// The significant digits that were demanded, or zero.
    pub digits: u32,
    /// Whether the results are from a release with a known fault.
    pub has_errata: bool,
}

impl Layout {
    pub fn of_grid(grid: &Grid) -> Self {
        let (coordinate, at_isco) = grid.given_by();
        let mut layout = Self {
            coordinates: [coordinate].into(),
            at_isco,
            ..Self::default()
        };
        grid.samples()
            .for_each(|point| layout.include_point(&point));
        layout
    }

    pub fn of_record(record: &Record) -> Self {
        let mut layout = Self::default();
        layout.include(record);
        layout
    }

    pub fn include(&mut self, record: &Record) {
        self.include_point(&record.point);
        for name in record.values.keys() {
            if !self.observables.contains(name) {
                self.observables.insert(name.clone());
            }
        }
    }

    fn include_point(&mut self, point: &Point) {
        match point.position {
            Position::At(coordinate, _) => drop(self.coordinates.insert(coordinate)),
            Position::Isco => self.at_isco = true,
        }
        self.with_spin |= !point.spin.is_zero();
        self.with_every_default |= has_every_default(point);
    }

    pub fn observable_count(&self) -> usize {
        self.observables.len()
    }

    /// Whether some orbit was given by this coordinate.
    pub fn uses(&self, coordinate: Coordinate) -> bool {
        self.coordinates.contains(&coordinate)
    }

    /// Whether some orbit has p, e and x.
    pub fn has_shapes(&self) -> bool {
        self.coordinates.iter().any(|given| given.takes_shape())
    }

    /// Whether there is a column of radii.
    pub fn has_radii(&self) -> bool {
        let by_radius = self.coordinates.iter().any(|given| !given.takes_shape());
        by_radius || self.at_isco || self.coordinates.is_empty()
    }

    /// The observables that a run with this header gives for these orbits.
    pub fn asked(&self, header: &Header) -> Vec<String> {
        match &header.settings.observables[..] {
            [] => default_observables(self.with_every_default).to_vec(),
            named => named.to_vec(),
        }
    }

    /// The header with the oldest format version that has room for these orbits.
    pub fn versioned(&self, header: &Header) -> Header {
        let mut header = header.clone();
        header.format_version = if self.has_shapes() { 2 } else { 1 };
        header
    }

    pub fn columns(&self, header: &Header) -> Columns {
        let mut observables = self.asked(header);
        let others = self
            .observables
            .iter()
            .filter(|name| !observables.contains(name));
        observables.extend(others.cloned().collect::<Vec<_>>());
        Columns {
            layout: self.clone(),
            observables,
            digits: header.settings.digits.unwrap_or(0),
            has_errata: errata::applies_to(header),
        }
    }
}
