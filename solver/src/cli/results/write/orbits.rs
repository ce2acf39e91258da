//! The results of `run`, `isco` and `merge`, with a row for each orbit.

use std::io::{self, Write};

use selfforce::{Decimal, Status};

use super::{Cell, Format, Row, csv, json, table};
use crate::cli::input::{Coordinate, Grid, Position};
use crate::cli::results::record::ORBIT_COLUMNS;
use crate::cli::results::{Header, Layout, Record, errata};

/// A table puts first what the orbits were given by.
const TABLE_COLUMNS: [&str; 8] = ["omega", "y", "r0", "delta_p", "p", "e", "x", "spin"];
/// Rows that are held back to measure the columns. Later ones are written as they come.
const MEASURED_ROWS: usize = 200;
/// The digits shown of a radius that was solved for.
const RADIUS_DIGITS: u32 = 12;
/// The room that a value is expected to take beyond the digits demanded, or beyond a double's.
const VALUE_MARGIN: usize = 9;
const DOUBLE_DIGITS: u32 = 14;

/// Writes records one at a time, so that a sweep of any length needs little memory.
pub struct OrbitWriter {
    columns: Columns,
    output: Output,
    /// The first records of a table. If only one comes, it gets a line for each observable.
    held: Vec<Record>,
    /// How many rows of a table to measure before the first is written.
    measured: usize,
}

enum Output {
    Json(json::Writer),
    Csv(csv::Writer),
    Table(table::Writer),
}

/// Those of a table or a CSV file.
struct Columns {
    header: Header,
    layout: Layout,
    observables: Vec<String>,
}

impl OrbitWriter {
    pub fn start(
        format: Format,
        header: &Header,
        layout: &Layout,
        out: &mut dyn Write,
    ) -> io::Result<Self> {
        let columns = Columns {
            header: layout.versioned(header),
            layout: layout.clone(),
            observables: layout.observables(header),
        };
        // Any record has the names of the columns, and a file may hold none.
        let example = Record::default();
        let output = match format {
            Format::Json => {
                let mut writer = json::Writer::start(&columns.header, out)?;
                writer.start_list("orbits", out)?;
                Output::Json(writer)
            }
            Format::Csv => {
                let (example, origin) = (columns.csv_row(&example), origin(&columns.header));
                Output::Csv(csv::Writer::start(&example, &origin, out)?)
            }
            Format::Table => Output::Table(table::Writer::start(&columns.table_row(&example))),
        };
        Ok(Self {
            columns,
            output,
            held: Vec::new(),
            measured: MEASURED_ROWS,
        })
    }

    /// Lets a table of several orbits hold no row back, by forecasting its widths from the grid.
    pub fn forecast(&mut self, grid: &Grid) {
        let (Output::Table(writer), 2..) = (&mut self.output, grid.count()) else {
            return;
        };
        self.measured = 1;
        let digits = self.columns.header.settings.digits;
        let value = "0".repeat(digits.unwrap_or(DOUBLE_DIGITS) as usize + VALUE_MARGIN);
        let widest_radius = "1.23456789012".parse().ok();
        for point in grid.points().take(MEASURED_ROWS) {
            let mut record = Record::new(point);
            record.radius = record.radius.or(widest_radius.clone());
            let mut row = self.columns.table_orbit(&record);
            for _ in &self.columns.observables {
                row = row.with("value", value.as_str()).with("error", "1.2e-34");
            }
            writer.make_room(&row);
        }
    }

    pub fn record(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        match &mut self.output {
            Output::Json(writer) => writer.item(&stored(record), out),
            Output::Csv(writer) => writer.row(&self.columns.csv_row(record), out),
            Output::Table(writer) => {
                writer.row(&self.columns.table_row(record));
                if self.held.len() + 1 == self.measured {
                    return writer.flush(out);
                }
                self.held.push(record.clone());
                Ok(())
            }
        }
    }

    pub fn finish(self, out: &mut dyn Write) -> io::Result<()> {
        match (self.output, &self.held[..]) {
            (_, [only]) if !only.values.is_empty() => {
                write_single(only, &self.columns.header, &self.columns.observables, out)
            }
            (Output::Json(writer), _) => writer.end_list(out).and_then(|()| writer.finish(out)),
            (Output::Csv(_), _) => Ok(()),
            (Output::Table(mut writer), _) => writer.flush(out),
        }
    }
}

impl Columns {
    fn values(&self, record: &Record) -> Row {
        let digits = self.header.settings.digits.unwrap_or(0);
        let cell = |name: &String| {
            let value = record.values.get(name).cloned();
            (name.clone(), Cell::Estimate { value, digits })
        };
        self.observables.iter().map(cell).collect()
    }

    fn csv_row(&self, record: &Record) -> Row {
        let orbit = orbit(record, |name| self.layout.has_column(name));
        orbit.and(self.values(record)).and(outcome(record))
    }

    fn table_orbit(&self, record: &Record) -> Row {
        let mut row = Row::default();
        for name in TABLE_COLUMNS {
            let number = record.orbit_number(name);
            row = match name {
                _ if !self.layout.has_column(name) => row,
                "spin" if !self.layout.with_spin => row,
                "spin" | "x" => row.and(Row::of(name, number).signed()),
                "r0" => row.with(name, number.map(|r0| radius_text(record, r0))),
                _ => row.with(name, number),
            };
        }
        row
    }

    fn table_row(&self, record: &Record) -> Row {
        let status = (record.status != Status::Ok).then(|| format!("# {}", record.status));
        let remarks = status.into_iter().chain(doubt(record, &self.header));
        (self.table_orbit(record))
            .and(self.values(record))
            .and(method(record))
            .and(remarks.map(|remark| ("", remark)).collect())
    }
}

/// The orbit, in those of the [`ORBIT_COLUMNS`] that are `wanted`.
pub fn orbit(record: &Record, wanted: impl Fn(&str) -> bool) -> Row {
    let cell = |name| match name {
        "isco" => Cell::Flag(record.point.position == Position::Isco),
        _ => record.orbit_number(name).map(Decimal::to_string).into(),
    };
    let columns = ORBIT_COLUMNS.into_iter().filter(|name| wanted(name));
    columns.map(|name| (name, cell(name))).collect()
}

fn method(record: &Record) -> Row {
    let precision = record.precision.map(|precision| precision.to_string());
    Row::of("lmax", record.lmax).with("precision", precision)
}

/// How the orbit was computed, and what came of it.
pub fn outcome(record: &Record) -> Row {
    let row = method(record).with("status", record.status.name());
    row.with("message", Cell::Text(record.message.clone()))
}

/// What came of a whole document's work.
pub fn verdict(status: Status, message: Option<&str>) -> Row {
    Row::of("status", status.name()).with("message", message.map(|text| Cell::Text(text.into())))
}

/// What ends every row of a CSV file. A comment line would be shorter, but spreadsheets and
/// `pandas.read_csv` would trip over it.
pub fn origin(header: &Header) -> Row {
    Row::of("version", Cell::Text(header.version.clone()))
        .with("formula_hash", Cell::Text(header.formula_hash.clone()))
        .with("settings", Cell::Text(header.settings_text()))
}

/// The orbit and its outcome in JSON, which has only the members that apply.
pub fn summary(record: &Record) -> Row {
    let orbit = orbit(record, |name| match name {
        "isco" => record.point.position == Position::Isco,
        "r0" => record.point.is_circular(),
        "p" => record.point.shape.is_some(),
        _ => record.orbit_number(name).is_some(),
    });
    match record.message.is_empty() {
        true => (orbit.and(method(record))).with("status", record.status.name()),
        false => orbit.and(outcome(record)),
    }
}

/// The whole record in JSON, as files and journals keep it.
pub fn stored(record: &Record) -> Row {
    let values = record.values.iter();
    let cells = values.map(|(name, value)| (name.clone(), Cell::estimate(value.clone(), 0)));
    summary(record).with("observables", cells.collect::<Row>())
}

/// A table shows no version by which a row could be judged later, so the row is marked.
fn doubt(record: &Record, header: &Header) -> Option<String> {
    (errata::applies_to(header) && errata::reaches(record))
        .then(|| "# may be wrong: compute again".into())
}

/// The table of a single orbit: its heading, and under that a line for each observable.
pub fn write_single(
    record: &Record,
    header: &Header,
    observables: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    let doubt = doubt(record, header).map_or(String::new(), |mark| format!("  {mark}"));
    writeln!(out, "{}{doubt}\n", heading(record))?;
    let digits = header.settings.digits.unwrap_or(0);
    let row = |name: &str| {
        let value = record.values.get(name).cloned();
        Row::of("observable", name).with("value", Cell::Estimate { value, digits })
    };
    let mut writer = table::Writer::start(&row(""));
    for name in observables {
        if record.values.contains_key(name) {
            writer.row(&row(name));
        }
    }
    writer.flush(out)
}

/// The orbit as it was given, the radius or p that follows from that, and how it was computed.
pub fn heading(record: &Record) -> String {
    let point = &record.point;
    let mut text = point.to_string();
    if let (Some(radius), None) = (&record.radius, point.given_radius()) {
        let name = if point.shape.is_some() { "p" } else { "r0" };
        text += &format!(" ({name} = {})", radius_text(record, radius));
    }
    if let (Some(lmax), Some(precision)) = (record.lmax, record.precision) {
        text += &format!(", lmax = {lmax}, precision = {precision}");
    }
    text
}

fn radius_text(record: &Record, radius: &Decimal) -> String {
    if record.point.shape.is_some() || record.point.given(Coordinate::R0).is_some() {
        return radius.to_string();
    }
    radius.rounded(RADIUS_DIGITS).to_string()
}
