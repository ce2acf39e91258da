//! Writes results as CSV, one orbit to a row.
//!
//! Every row carries the version, formula hash and settings. A comment line would be shorter, but
//! spreadsheets and `pandas.read_csv` would trip over it.

use std::io::{self, Write};

use selfforce::Decimal;

use super::digits::{self, Medium};
use super::header::Header;
use super::layout::{Columns, Layout, RecordWriter};
use super::record::{Record, Value};
use crate::cli::failure::printable;
use crate::cli::input::{Coordinate, Position};

pub const ORIGIN_COLUMNS: [&str; 3] = ["version", "formula_hash", "settings"];
pub const OUTCOME_COLUMNS: [&str; 4] = ["lmax", "precision", "status", "message"];
/// A spreadsheet would run a cell that starts with one of these as a formula.
const FORMULA_STARTS: [char; 5] = ['=', '+', '-', '@', '\''];

/// A cell that spreadsheets take as text, whatever it holds.
pub fn text_cell(text: &str) -> String {
    let text = printable(text);
    let text = text.trim();
    let guard = if text.starts_with(FORMULA_STARTS) {
        "'"
    } else {
        ""
    };
    format!("{guard}{text}")
}

pub fn write_row(out: &mut dyn Write, cells: &[impl AsRef<str>]) -> io::Result<()> {
    // The crate quotes a cell that holds the comment mark, and some spreadsheets split at semicolons.
    let mut writer = csv::WriterBuilder::new()
        .comment(Some(b';'))
        .buffer_capacity(256)
        .from_writer(Vec::new());
    writer.write_record(cells.iter().map(AsRef::as_ref))?;
    out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
}

/// The cells under [`ORIGIN_COLUMNS`].
pub fn origin_cells(header: &Header) -> [String; 3] {
    [
        &header.version,
        &header.formula_hash,
        &header.settings_text(),
    ]
    .map(|text| text_cell(text))
}

/// The cells under [`OUTCOME_COLUMNS`].
pub fn outcome_cells(record: &Record) -> [String; 4] {
    [
        record.lmax.map(|lmax| lmax.to_string()).unwrap_or_default(),
        (record.precision.map(|precision| precision.to_string())).unwrap_or_default(),
        record.status.name().into(),
        text_cell(&record.message),
    ]
}

/// A value and its error.
pub fn value_cells(value: &Value) -> [String; 2] {
    [digits::spelled(value, Medium::Csv), value.error.to_string()]
}

/// The columns that tell the orbit.
pub fn orbit_columns(layout: &Layout) -> Vec<&'static str> {
    let shapes = layout.has_shapes();
    let columns = [
        ("r0", layout.has_radii()),
        ("spin", true),
        ("omega", layout.uses(Coordinate::Omega)),
        ("y", layout.uses(Coordinate::Y)),
        ("isco", layout.at_isco),
        ("p", shapes),
        ("e", shapes),
        ("x", shapes),
        ("delta_p", layout.uses(Coordinate::DeltaP)),
    ];
    let used = columns.into_iter().filter(|column| column.1);
    used.map(|column| column.0).collect()
}

/// The cells under some of the [`orbit_columns`].
pub fn orbit_cells(record: &Record, columns: &[&str]) -> Vec<String> {
    let cell = |&column: &&str| match column {
        "isco" => (record.point.position == Position::Isco).to_string(),
        _ => (record.orbit_number(column).map(Decimal::to_string)).unwrap_or_default(),
    };
    columns.iter().map(cell).collect()
}

pub struct Writer {
    orbit_columns: Vec<&'static str>,
    observables: Vec<String>,
    origin: [String; 3],
    started: bool,
}

impl Writer {
    pub fn new(header: &Header, columns: Columns) -> Self {
        Self {
            orbit_columns: orbit_columns(&columns.layout),
            observables: columns.observables,
            origin: origin_cells(header),
            started: false,
        }
    }

    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::replace(&mut self.started, true) {
            return Ok(());
        }
        let mut names: Vec<String> = self.orbit_columns.iter().map(|&name| name.into()).collect();
        for name in &self.observables {
            names.extend([name.clone(), format!("{name}_error")]);
        }
        names.extend(OUTCOME_COLUMNS.map(Into::into));
        names.extend(ORIGIN_COLUMNS.map(Into::into));
        write_row(out, &names)
    }
}

impl RecordWriter for Writer {
    fn record(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        self.start(out)?;
        let mut cells = orbit_cells(record, &self.orbit_columns);
        for name in &self.observables {
            cells.extend(record.values.get(name).map(value_cells).unwrap_or_default());
        }
        cells.extend(outcome_cells(record));
        cells.extend(self.origin.clone());
        write_row(out, &cells)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.start(out)
    }
}
