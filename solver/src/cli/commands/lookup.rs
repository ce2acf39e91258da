//! `selfforce lookup`.

use std::path::PathBuf;

use selfforce::{Error, Estimate, Lookup, Status, Table};

use crate::cli::args::{JobArguments, OutputFlags, TableCheck};
use crate::cli::failure::Failure;
use crate::cli::input::{Coordinate, Point};
use crate::cli::results::write::{Format, OrbitWriter};
use crate::cli::results::{Header, Layout, Record, Value};
use crate::cli::sweep::problems::Problems;

pub const EXAMPLES: &str = "\
The orbits are given as for `run`. One outside the table gets the status `invalid`.

Examples:
  selfforce lookup rates.npz --spin 0.9 --p 6 --e 0.3 --x 0.8 --gradients
  selfforce lookup rates.npz --orbits orbits.csv --format json";

/// What its output has near its start, in each format.
const MARKS: [&str; 3] = [
    "# selfforce lookup:",
    "\"source\":\"table\"",
    " source=table ",
];
/// Those of a radius that was solved for. A table takes it as a double.
const RADIUS_DIGITS: u32 = 20;
const ELEMENTS: [&str; 4] = ["spin", "p", "e", "x"];

#[derive(clap::Args)]
pub struct Arguments {
    /// A file from `tabulate`
    #[arg(value_name = "TABLE")]
    table: PathBuf,
    /// Add the derivatives by what the table does not hold fixed, as NAME_by_p and so on
    #[arg(long)]
    gradients: bool,
    #[command(flatten)]
    job: JobArguments,
    #[command(flatten)]
    check: TableCheck,
    #[command(flatten)]
    output: OutputFlags,
}

struct Columns<'a> {
    table: &'a Table,
    /// The places in the table of the observables that are wanted.
    places: Vec<usize>,
    with_gradients: bool,
    digits: u32,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let mut job = arguments.job.job_with(&[])?;
    let table = arguments.check.load(&arguments.table, &job)?;
    let columns = Columns {
        table: &table,
        places: table
            .places(&job.settings)
            .map_err(|problem| Failure::in_file(&arguments.table, problem))?,
        with_gradients: arguments.gradients,
        digits: job.settings.digits.unwrap_or(table.digits()),
    };
    // With no orbit inside the table, there is nothing to write.
    let inside = job
        .grid
        .points()
        .find_map(|point| columns.record(&point).ok());
    job.settings.observables = inside
        .map_or_else(|| columns.record(&job.grid.point(0)), Ok)?
        .1;
    let header = Header::waveform(&job.settings, Some(columns.digits), Some(&table));
    let (format, mut problems) = (arguments.output.format(), Problems::default());
    let destination = arguments.output.claim(&MARKS, "values", None)?;
    destination.write(&mut |out| {
        if format == Format::Table && arguments.output.output.is_some() {
            writeln!(out, "{}", header.comment("lookup"))?;
        }
        let mut writer = OrbitWriter::start(format, &header, &Layout::of_grid(&job.grid), out)?;
        for point in job.grid.points() {
            let record = columns
                .record(&point)
                .map_or_else(|error| Record::refused(point, &error), |own| own.0);
            problems.add(&record);
            writer.record(&record, out)?;
        }
        writer.finish(out)
    })?;
    Ok(problems.report())
}

impl Columns<'_> {
    /// The orbit's record, and the names of its values in order.
    fn record(&self, point: &Point) -> Result<(Record, Vec<String>), Error> {
        let mut record = Record::new(point.clone());
        // The table is a quicker judge of an orbit than the search for its separatrix.
        let orbit = match (point.given(Coordinate::P), &point.shape) {
            (Some(p), Some(shape)) => [&point.spin, p, &shape.e, &shape.x].map(|own| own.to_f64()),
            _ => {
                let orbit = point.orbit()?;
                record.radius = record.radius.or(Some(orbit.p().rounded(RADIUS_DIGITS)));
                orbit.to_f64()
            }
        };
        let (values, known) = (self.table.lookup(orbit)?, self.table.observables());
        let mut all: Vec<(String, Lookup)> = self
            .places
            .iter()
            .map(|&own| (known[own].clone(), values[own]))
            .collect();
        let short = all.iter().filter(|own| !own.1.has_digits(self.digits));
        let short: Vec<&str> = short.map(|own| own.0.as_str()).collect();
        if !short.is_empty() {
            record.status = Status::Short;
            record.message = format!(
                "{}: the table has fewer than {} digits here",
                short.join(", "),
                self.digits
            );
        }
        if self.with_gradients {
            let gradients = self.table.gradients(orbit)?;
            for &place in &self.places {
                let named = |(by, slope): (&str, Option<Lookup>)| {
                    Some((format!("{}_by_{by}", known[place]), slope?))
                };
                all.extend(ELEMENTS.into_iter().zip(gradients[place]).filter_map(named));
            }
        }
        let value = |(name, own): &(String, Lookup)| {
            (
                name.clone(),
                Value::from(&Estimate::from_f64(own.value, own.error)),
            )
        };
        record.values = all.iter().map(value).collect();
        Ok((record, all.into_iter().map(|own| own.0).collect()))
    }
}
