//! `selfforce modes`.

mod csv;
mod falloff;
mod json;
mod spectrum;
mod table;
mod waves;

use std::path::PathBuf;

use selfforce::{ComplexDecimal, Decimal, Modes, Radiation, Sides, Status};

use crate::cli::args::{JobArguments, OutputFlags};
use crate::cli::chart::{self, Panel};
use crate::cli::failure::Failure;
use crate::cli::progress::Progress;
use crate::cli::results::{Format, Header, Layout, Record};
use crate::cli::sweep::tally::Tally;
use crate::cli::sweep::workers;

pub const EXAMPLES: &str = "\
Examples:
  selfforce modes --r0 10 --lmax 30 --brief
  selfforce modes --r0 10 --digits 20 --observables radial_force --plot falloff.svg
  selfforce modes --r0 6 --spin 0.9 --observables flux_total --output modes.json
  selfforce modes --spin 0.9 --p 8 --e 0.3 --x 0.8 --digits 4 --brief --plot spectrum.svg

On an eccentric or inclined orbit the default observable is flux_total.";

#[derive(clap::Args)]
pub struct Arguments {
    /// Leave out the (l, m)-modes or the (l, m, k, n)-modes
    #[arg(long)]
    brief: bool,
    /// Draw how the l-modes fall off as each singular term is subtracted, and any spectrum in n and k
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
    let mut job = arguments.job.job()?;
    let point = job.only_point("modes")?;
    if job.settings.observables.is_empty() && !point.is_circular() {
        job.settings.observables = vec!["flux_total".into()];
    }
    let marks = [table::MARK, json::MARK, csv::MARK];
    let destination = (arguments.output).claim(&marks, "modes", arguments.plot.as_deref())?;
    let picture = arguments.plot.as_deref().map(chart::claim).transpose()?;

    workers::start(job.threads)?;
    let modes = selfforce::modes(&point.orbit()?, &job.settings, &Progress::new(1).orbit())?;
    let totals = Record::solved(point, &modes.solution);
    let mut report = Report {
        header: Layout::of_record(&totals).versioned(&Header::new(&job.settings, None)),
        totals,
        modes,
    };

    if let Some(picture) = picture {
        let mut panels = spectrum::panels(&report);
        panels.extend(falloff::charts(&report).into_iter().map(Panel::Lines));
        if panels.is_empty() {
            return Err(Failure::BadInput(
                "these observables have no modes to draw".into(),
            ));
        }
        chart::save_panels(&panels, &picture)?;
    }
    if arguments.brief {
        report.modes.harmonics.clear();
        report.modes.spectrum.clear();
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

/// The fluxes, and then the observables that have a value for each mode.
fn reals(wave: &Radiation) -> impl Iterator<Item = (&str, &Decimal, &Decimal)> {
    let values = wave
        .values
        .iter()
        .map(|(name, real)| (name.as_str(), &real.value, &real.error));
    let fluxes = [
        (
            "flux_infinity",
            &wave.flux_infinity,
            &wave.flux_infinity_error,
        ),
        ("flux_horizon", &wave.flux_horizon, &wave.flux_horizon_error),
    ];
    fluxes.into_iter().chain(values)
}

fn parts(number: &ComplexDecimal) -> [&Decimal; 2] {
    [&number.re, &number.im]
}
