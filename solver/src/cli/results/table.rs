//! Results as a table for people to read.

use std::io::{self, Write};

use selfforce::{Decimal, Status};

use super::digits::rounded_up;
use super::errata;
use super::layout::{Columns, Layout, RecordWriter};
use super::record::{Record, Value};
use crate::cli::input::{Coordinate, Grid};

/// Rows that are held back to measure the columns. Later ones are written as they come.
const MEASURED_ROWS: usize = 200;
/// The digits shown of a radius that was solved for.
const RADIUS_DIGITS: u32 = 12;
/// The room that a value is expected to take beyond the digits demanded, or beyond a double's.
const VALUE_MARGIN: usize = 9;
const DOUBLE_DIGITS: usize = 14;

/// The digits to which the true value rounds, wherever it lies within the error bar.
/// With no such digit, the leading one is shown after a `~`.
pub fn correct_digits(value: &Value) -> String {
    shown_digits(value, 0)
}

/// Like [`correct_digits`], except that an error bar which straddles a rounding boundary doesn't
/// cost one of the `demanded` digits. The last is then right to within one unit.
fn shown_digits(value: &Value, demanded: u32) -> String {
    let Value { decimal, error } = value;
    let (Some(leading), Some(uncertain)) = (decimal.exponent(), error.exponent()) else {
        return decimal.to_string();
    };
    for last_place in uncertain..=leading {
        let digits = (leading - last_place + 1) as u32;
        let distance = &(&decimal.rounded(digits) - decimal).abs() + error;
        let tenths = if digits <= demanded { 10 } else { 5 };
        if distance <= Decimal::from(tenths).times_power_of_ten(last_place - 1) {
            return decimal.to_significant(digits);
        }
    }
    format!("~{}", decimal.rounded(1))
}

/// The digits to show, and a bound on their error which includes the rounding to them.
pub fn cells(value: &Value, demanded: u32) -> [String; 2] {
    let digits = shown_digits(value, demanded);
    let shown: Decimal = digits
        .trim_start_matches('~')
        .parse()
        .unwrap_or_else(|_| value.decimal.clone());
    let error = &(&shown - &value.decimal).abs() + &value.error;
    [signed(digits), error_bound(&error)]
}

/// Rounded up to two digits, in scientific notation such as `3.1e-13`.
fn error_bound(error: &Decimal) -> String {
    let bound = rounded_up(error);
    let Some(exponent) = bound.exponent() else {
        return "0".into();
    };
    format!("{}e{exponent}", bound.times_power_of_ten(-exponent))
}

/// Leaves room for a minus sign, so that digits line up.
pub fn signed(number: String) -> String {
    if number.starts_with(['-', '~']) {
        number
    } else {
        format!(" {number}")
    }
}

/// Writes rows in columns that are as wide as their widest cell so far.
#[derive(Default)]
pub struct Aligner {
    widths: Vec<usize>,
}

impl Aligner {
    fn measure(&mut self, row: &[String]) {
        self.widths.resize(self.widths.len().max(row.len()), 0);
        for (width, cell) in self.widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }

    pub fn write(&mut self, rows: &[Vec<String>], out: &mut dyn Write) -> io::Result<()> {
        rows.iter().for_each(|row| self.measure(row));
        for row in rows {
            let mut line = String::new();
            for (cell, width) in row.iter().zip(&self.widths) {
                line.push_str(cell);
                line.extend(std::iter::repeat_n(' ', width + 2 - cell.chars().count()));
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// One line for each observable if there is a single orbit, and else one for each orbit.
pub struct Writer {
    columns: Columns,
    held: Vec<Record>,
    /// How many rows to measure before the first is written.
    measured: usize,
    started: bool,
    aligner: Aligner,
}

impl Writer {
    pub fn new(columns: Columns) -> Self {
        Self {
            columns,
            held: Vec::new(),
            measured: MEASURED_ROWS,
            started: false,
            aligner: Aligner::default(),
        }
    }

    /// A writer that holds no row back, and forecasts the widths from the grid instead.
    pub fn prompt(columns: Columns, grid: &Grid) -> Self {
        let mut writer = Self::new(columns);
        if grid.count() == 1 {
            return writer;
        }
        writer.measured = 1;
        let digits = Some(writer.columns.digits as usize).filter(|&digits| digits > 0);
        let value = "0".repeat(digits.unwrap_or(DOUBLE_DIGITS) + VALUE_MARGIN);
        let widest_radius = "1.23456789012".parse().ok();
        for point in grid.points().take(MEASURED_ROWS) {
            let mut record = Record::new(point, Status::Ok, String::new());
            record.radius = record.radius.or(widest_radius.clone());
            let mut row = writer.orbit_cells(&record);
            for _ in &writer.columns.observables {
                row.extend([value.clone(), "1.2e-34".into()]);
            }
            writer.aligner.measure(&row);
        }
        writer
    }

    fn write_held(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut rows: Vec<_> = self.held.iter().map(|record| self.row(record)).collect();
        if !self.started {
            rows.insert(0, self.names());
        }
        self.started = true;
        self.held.clear();
        self.aligner.write(&rows, out)
    }

    fn names(&self) -> Vec<String> {
        let observables = &self.columns.observables;
        let heading = |name| match name {
            "x" | "spin" => format!(" {name}"),
            _ => name.into(),
        };
        let mut names: Vec<String> = orbit_columns(&self.columns.layout).map(heading).collect();
        names.extend(
            observables
                .iter()
                .flat_map(|name| [format!(" {name}"), "error".into()]),
        );
        names.extend(["lmax".into(), "precision".into()]);
        names
    }

    fn orbit_cells(&self, record: &Record) -> Vec<String> {
        let cell = |name| match (name, record.orbit_number(name)) {
            (_, None) => "-".into(),
            ("r0", Some(r0)) => radius_text(record, r0),
            ("x" | "spin", Some(number)) => signed(number.to_string()),
            (_, Some(number)) => number.to_string(),
        };
        orbit_columns(&self.columns.layout).map(cell).collect()
    }

    fn row(&self, record: &Record) -> Vec<String> {
        let observables = &self.columns.observables;
        let or_dash = |cell: Option<String>| cell.unwrap_or_else(|| "-".into());
        let mut cells = self.orbit_cells(record);
        for name in observables {
            cells.extend(match record.values.get(name) {
                Some(value) => self::cells(value, self.columns.digits),
                None => ["-".into(), "-".into()],
            });
        }
        cells.push(or_dash(record.lmax.map(|lmax| lmax.to_string())));
        cells.push(or_dash(
            record.precision.map(|precision| precision.to_string()),
        ));
        cells.extend((record.status != Status::Ok).then(|| format!("# {}", record.status.name())));
        cells.extend(doubt(record, &self.columns));
        cells
    }
}

impl RecordWriter for Writer {
    fn record(&mut self, record: &Record, out: &mut dyn Write) -> io::Result<()> {
        self.held.push(record.clone());
        if self.started || self.held.len() >= self.measured {
            self.write_held(out)?;
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        match &self.held[..] {
            [only] if !only.values.is_empty() => write_single(only, &self.columns, out),
            _ => self.write_held(out),
        }
    }
}

/// A table shows no version by which a row could be judged later, so the row is marked.
fn doubt(record: &Record, columns: &Columns) -> Option<String> {
    (columns.has_errata && errata::reaches(record)).then(|| "# may be wrong: compute again".into())
}

/// The orbit on one line, and under it a line for each observable.
pub fn write_single(record: &Record, columns: &Columns, out: &mut dyn Write) -> io::Result<()> {
    let doubt = doubt(record, columns).map_or(String::new(), |mark| format!("  {mark}"));
    writeln!(out, "{}{doubt}\n", heading(record))?;
    let mut rows = vec![vec!["observable".into(), " value".into(), "error".into()]];
    for (name, value) in columns
        .observables
        .iter()
        .filter_map(|name| record.values.get_key_value(name))
    {
        let [digits, error] = cells(value, columns.digits);
        rows.push(vec![name.clone(), digits, error]);
    }
    Aligner::default().write(&rows, out)
}

/// The orbit, and how it was computed.
pub fn heading(record: &Record) -> String {
    let orbit = orbit_text(record);
    match (record.lmax, record.precision) {
        (Some(lmax), Some(precision)) => format!("{orbit}, lmax = {lmax}, precision = {precision}"),
        _ => orbit,
    }
}

/// The orbit as it was given, and the radius or p that follows from that.
fn orbit_text(record: &Record) -> String {
    let point = &record.point;
    let given = point.given(Coordinate::R0).or(point.given(Coordinate::P));
    match &record.radius {
        Some(radius) if given.is_none() => {
            let name = if point.shape.is_some() { "p" } else { "r0" };
            format!("{point} ({name} = {})", radius_text(record, radius))
        }
        _ => point.to_string(),
    }
}

fn radius_text(record: &Record, radius: &Decimal) -> String {
    if record.point.shape.is_some() || record.point.given(Coordinate::R0).is_some() {
        return radius.to_string();
    }
    radius.rounded(RADIUS_DIGITS).to_string()
}

fn orbit_columns(layout: &Layout) -> impl Iterator<Item = &'static str> {
    let columns = [
        ("omega", layout.uses(Coordinate::Omega)),
        ("y", layout.uses(Coordinate::Y)),
        ("r0", layout.has_radii()),
        ("delta_p", layout.uses(Coordinate::DeltaP)),
        ("p", layout.has_shapes()),
        ("e", layout.has_shapes()),
        ("x", layout.has_shapes()),
        ("spin", layout.with_spin),
    ];
    columns
        .into_iter()
        .filter_map(|(name, used)| used.then_some(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_right_digits_are_shown() {
        for (decimal, error, shown) in [
            ("-0.12912227439205", "3e-13", "-0.129122274392"),
            ("0.12912227439204957", "3.3e-16", "0.12912227439205"),
            ("0.1291249", "9e-6", "0.1291"),
            ("0.129999996", "2e-8", "0.1300000"),
            ("1.2325e-30", "1e-33", "1.23e-30"),
            ("0.0123", "0.5", "~0.01"),
            ("0", "1e-20", "0"),
            ("0.25", "0", "0.25"),
        ] {
            let value = Value {
                decimal: decimal.parse().unwrap(),
                error: error.parse().unwrap(),
            };
            assert_eq!(correct_digits(&value), shown);
        }
    }

    #[test]
    fn the_error_shown_is_that_of_the_digits_shown() {
        for (decimal, error, shown) in [
            ("0.014409", "1.7e-4", [" 0.01", "4.6e-3"]),
            (
                "-0.29602750929001455",
                "1.2e-15",
                ["-0.2960275092900", "1.6e-14"],
            ),
            ("0.12349", "9.91e-1", ["~0.1", "1.1e0"]),
        ] {
            let [decimal, error] = [decimal, error].map(|text| text.parse().unwrap());
            assert_eq!(cells(&Value { decimal, error }, 0), shown);
        }
    }

    #[test]
    fn a_rounding_boundary_costs_no_demanded_digit() {
        let [decimal, error] = ["0.123451", "9e-6"].map(|text| text.parse().unwrap());
        let value = Value { decimal, error };
        assert_eq!(shown_digits(&value, 4), "0.1235");
        assert_eq!(shown_digits(&value, 0), "0.123");
    }
}
