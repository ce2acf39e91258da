//! `selfforce modes`.

mod csv;
mod falloff;
mod json;
mod table;

use std::path::PathBuf;

use selfforce::{ComplexDecimal, Decimal, Modes, Radiation, Sides, Status};

use crate::cli::args::{JobArguments, OutputFlags};
use crate::cli::chart;
use crate::cli::failure::Failure;
use crate::cli::output::{Destination, start_of};
use crate::cli::progress::Progress;
use crate::cli::results::{Format, Header, Record};
use crate::cli::sweep::tally::Tally;
use crate::cli::sweep::workers;

pub const EXAMPLES: &str = "\
Examples:
  selfforce modes --r0 10 --lmax 30 --brief
  selfforce modes --r0 10 --digits 20 --observables radial_force --plot falloff.svg
  selfforce modes --r0 6 --spin 0.9 --observables flux_total --output modes.json";

#[derive(clap::Args)]
pub struct Arguments {
    /// Leave out the (l, m)-modes
    #[arg(long)]
    brief: bool,
    /// Draw how the l-modes fall off as each singular term is subtracted
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    job: JobArguments,
    #[command(flatten)]
    output: OutputFlags,
}

/// Everything that the writers need.
struct Report {
    header: Header,
    totals: Record,
    modes: Modes,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let job = arguments.job.job()?;
    if job.grid.count() > 1 {
        let count = job.grid.count();
        return Err(Failure::BadInput(format!(
            "`modes` takes one orbit, but {count} are given"
        )));
    }
    if job.grid.point(0).shape.is_some() {
        return Err(Failure::BadInput(
            "`modes` takes --r0, --omega or --y".into(),
        ));
    }
    let marks = [table::MARK, json::MARK, csv::NAMES];
    let destination = Destination::claim(arguments.output.output.as_deref(), &marks)?;
    if let Destination::File(path) = &destination {
        if arguments.plot.as_ref() == Some(path) {
            return Err(Failure::in_file(
                path,
                "--plot and --output need a file each",
            ));
        }
        if !arguments.output.overwrite && !start_of(path)?.is_empty() {
            return Err(Failure::in_file(
                path,
                "it holds earlier modes; choose another name, or pass --overwrite",
            ));
        }
    }
    let picture = arguments.plot.as_deref().map(chart::claim).transpose()?;

    workers::start(job.threads)?;
    let point = job.grid.point(0);
    let mut modes = selfforce::modes(&point.orbit()?, &job.settings, &Progress::new(1).orbit())?;
    if arguments.brief {
        modes.harmonics.clear();
    }
    let totals = Record::solved(point, &modes.solution);
    let report = Report {
        header: Header::new(&job.settings, None),
        totals,
        modes,
    };

    if let Some(picture) = picture {
        chart::save(&falloff::charts(&report), &picture)?;
    }
    destination.write(&mut |out| match arguments.output.format() {
        Format::Table => table::write(&report, out),
        Format::Json => json::write(&report, out),
        Format::Csv => csv::write(&report, out),
    })?;
    let mut tally = Tally::default();
    tally.add(&report.totals);
    Ok(tally.report())
}

fn both<T>(sides: &Sides<T>) -> [(&'static str, &T); 2] {
    [("inner", &sides.inner), ("outer", &sides.outer)]
}

/// The name, the value and the error of each.
fn amplitudes(wave: &Radiation) -> [(&'static str, &ComplexDecimal, &Decimal); 2] {
    [
        (
            "amplitude_infinity",
            &wave.amplitude_infinity,
            &wave.amplitude_infinity_error,
        ),
        (
            "amplitude_horizon",
            &wave.amplitude_horizon,
            &wave.amplitude_horizon_error,
        ),
    ]
}

fn fluxes(wave: &Radiation) -> [(&'static str, &Decimal, &Decimal); 2] {
    [
        (
            "flux_infinity",
            &wave.flux_infinity,
            &wave.flux_infinity_error,
        ),
        ("flux_horizon", &wave.flux_horizon, &wave.flux_horizon_error),
    ]
}

fn parts(number: &ComplexDecimal) -> [&Decimal; 2] {
    [&number.re, &number.im]
}
