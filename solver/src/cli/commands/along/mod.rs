//! `selfforce along`.

mod picture;
mod write;

use std::path::PathBuf;

use selfforce::{Curve, Monitor, Profile, Sampling, Status};

use crate::cli::args::{JobArguments, OutputFlags};
use crate::cli::chart;
use crate::cli::failure::{Failure, warn};
use crate::cli::output::Destination;
use crate::cli::progress::Progress;
use crate::cli::results::write::Format;
use crate::cli::results::{Header, Record};
use crate::cli::sweep::degrees::DegreeLog;
use crate::cli::sweep::{problems, workers};

pub const EXAMPLES: &str = "\
The default observables are force_t, force_r, force_theta and force_phi. Digits count from each
one's largest value on the orbit. With --output, the same command resumes an interrupted run.

Examples:
  selfforce along --p 10 --e 0.2 --points 8 --digits 4
  selfforce along --spin 0.9 --p 6 --e 0.3 --digits 6 --output force.json --plot force.svg
  selfforce along --spin 0.9 --p 10 --e 0.1 --x 0.5 --part dissipative --fourier --digits 6";

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of values of q_r, and of q_theta on an inclined orbit [default: 32]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    points: Option<String>,
    /// total, conservative or dissipative [default: total]
    #[arg(long)]
    part: Option<String>,
    /// Give the Fourier coefficients in the phases too; in CSV, they replace the points
    #[arg(long)]
    fourier: bool,
    /// Draw each observable against the phase, as a map if both phases matter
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
    /// The orbit and its status, without values.
    record: Record,
    sampling: Sampling,
    profile: Profile,
    with_fourier: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let flags = [("points", &arguments.points), ("part", &arguments.part)];
    let mut job = arguments.job.job_with(&flags)?;
    let point = job.only_point("along")?;
    let destination =
        (arguments.output).claim(&write::MARKS, "values", arguments.plot.as_deref())?;
    let picture = arguments.plot.as_deref().map(chart::claim).transpose()?;
    let log = match &destination {
        Destination::File(path) => Some(DegreeLog::open(path, arguments.output.overwrite)?),
        _ => None,
    };

    workers::start(job.threads)?;
    let orbit = point.orbit()?;
    let solve =
        |monitor: &dyn Monitor| selfforce::along(&orbit, &job.settings, &job.sampling, monitor);
    let profile = {
        let progress = Progress::new(1);
        match &log {
            Some(log) => solve(&log.watching(&progress.orbit())),
            None => solve(&progress.orbit()),
        }?
    };
    if let Some(digits) = job.settings.digits_demanded().filter(|_| arguments.fourier) {
        warn_of_aliasing(&profile.curves, digits);
    }
    let names = profile.curves.iter().map(|curve| curve.name.clone());
    job.settings.observables = names.collect();
    let report = Report {
        header: Header::along(&job.settings, &job.sampling),
        record: Record {
            lmax: Some(profile.lmax),
            precision: Some(profile.precision),
            status: profile.status(),
            message: profile.shortfall(),
            ..Record::shaped(point, &orbit, job.settings.digits_demanded())
        },
        sampling: job.sampling,
        profile,
        with_fourier: arguments.fourier,
    };

    destination.write(&mut |out| match arguments.output.format() {
        Format::Table => write::table(&report, out),
        Format::Json => write::json(&report, out),
        Format::Csv => write::csv(&report, out),
    })?;
    if let Some(picture) = picture {
        chart::save(&picture::panels(&report), &picture)?;
    }
    log.as_ref().map(DegreeLog::remove).transpose()?;
    Ok(problems::report(&report.record))
}

/// The digits are asked of the values at the points, and the Fourier terms may have fewer.
fn warn_of_aliasing(curves: &[Curve], digits: u32) {
    for curve in curves.iter().filter(|curve| curve.shortfall.is_none()) {
        let largest = curve.values.iter().map(|point| point.value.abs()).max();
        let allowed = (largest.unwrap_or_default()).times_power_of_ten(-i64::from(digits));
        let mut errors = curve.fourier.iter().map(|term| &term.coefficient.error);
        if curve.fourier.len() > 1 && errors.any(|error| *error > allowed) {
            let advice = "aliasing leaves the Fourier coefficients fewer digits than the values";
            warn(format!("{}: {advice}; raise points", curve.name));
        }
    }
}
