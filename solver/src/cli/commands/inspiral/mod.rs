//! `selfforce inspiral`.

mod picture;
mod write;

use std::path::PathBuf;

use selfforce::{Amplitudes, Course, End, Inspiral, Status};

use crate::cli::args::{JobArguments, ModeFlags, OutputFlags, TableFlags};
use crate::cli::chart;
use crate::cli::failure::{Failure, warn};
use crate::cli::progress::Progress;
use crate::cli::results::Header;
use crate::cli::results::write::Format;
use crate::cli::sweep::workers;

pub const EXAMPLES: &str = "\
It ends at the first limit that it meets. The default is 7 digits. Without the masses, the time
and the phases are multiplied by mu/M.

Examples:
  selfforce inspiral --spin 0.9 --p 10 --e 0.4 --x 0.8 --until-p 6 --digits 5 --plot path.svg
  selfforce inspiral --spin 0.9 --p 10 --e 0.4 --x 0.8 --mass 1e6 --secondary-mass 10 --years 2
  selfforce inspiral --spin 0.9 --p 10 --e 0.4 --x 0.8 --table rates.npz --format json
  selfforce inspiral --spin 0.9 --p 10 --e 0.2 --digits 4 --modes 2,2,0,-1:3 --output waves.csv";

#[derive(clap::Args)]
pub struct Arguments {
    /// End at this p
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    until_p: Option<String>,
    /// End at this distance from the separatrix [default: 0.05, or 0.001 with --until-p]
    #[arg(long, value_name = "DISTANCE", allow_hyphen_values = true)]
    until_delta_p: Option<String>,
    /// End after this time: in seconds with the masses, and else in units of M^2/mu
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    duration: Option<String>,
    /// The same in Julian years
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    years: Option<String>,
    /// The black hole's mass M, in solar masses
    #[arg(long, value_name = "MASS", allow_hyphen_values = true)]
    mass: Option<String>,
    /// The small body's mass mu, in solar masses
    #[arg(long, value_name = "MASS", allow_hyphen_values = true)]
    secondary_mass: Option<String>,
    /// The number of points, with the start and the end [default: 65]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    points: Option<String>,
    /// Draw p against the time, and e and x against p
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    job: JobArguments,
    #[command(flatten)]
    table: TableFlags,
    #[command(flatten)]
    output: OutputFlags,
}

/// Everything that the writers need.
struct Report {
    header: Header,
    course: Course,
    inspiral: Inspiral,
    amplitudes: Option<Amplitudes>,
}

impl Report {
    fn shortfall(&self) -> Option<String> {
        let of_amplitudes = self
            .amplitudes
            .as_ref()
            .and_then(|own| own.shortfall.as_deref());
        let all: Vec<&str> = self
            .inspiral
            .shortfall
            .as_deref()
            .into_iter()
            .chain(of_amplitudes)
            .collect();
        (!all.is_empty()).then(|| all.join("; "))
    }

    fn status(&self) -> Status {
        self.shortfall().map_or(Status::Ok, |_| Status::Short)
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let own = [
        ("until_p", &arguments.until_p),
        ("until_delta_p", &arguments.until_delta_p),
        ("duration", &arguments.duration),
        ("years", &arguments.years),
        ("mass", &arguments.mass),
        ("secondary_mass", &arguments.secondary_mass),
        ("points", &arguments.points),
    ];
    let job = arguments.job.job_with(
        &[
            &own[..],
            &arguments.table.by_key(),
            &arguments.modes.by_key(),
        ]
        .concat(),
    )?;
    job.refuse_observables("inspiral")?;
    let (orbit, settings) = (job.only_point("inspiral")?.orbit()?, &job.settings);
    let (course, choice) = (
        job.waveform.course(job.points).map_err(Failure::BadInput)?,
        job.waveform.choice(),
    );
    let table = arguments.table.load(&job)?;
    choice
        .as_ref()
        .map(|choice| choice.check(table.as_ref(), settings))
        .transpose()?;
    let destination =
        (arguments.output).claim(&write::MARKS, "inspiral", arguments.plot.as_deref())?;
    let picture = arguments.plot.as_deref().map(chart::claim).transpose()?;

    workers::start(job.threads)?;
    let inspiral = match &table {
        Some(table) => table.inspiral(&orbit, &course, settings, &()),
        None => selfforce::inspiral(&orbit, &course, settings, &Progress::new(1).orbit()),
    }?;
    let amplitudes = choice.map(|choice| {
        inspiral.amplitudes(
            &inspiral.points,
            (&choice, table.as_ref()),
            settings,
            &Progress::new(1).orbit(),
        )
    });
    // The inspiral is worth having even if its amplitudes cannot be had.
    let (amplitudes, failure) = amplitudes
        .transpose()
        .map_or_else(|error| (None, Some(error)), |own| (own, None));
    let report = Report {
        header: Header::waveform(settings, inspiral.digits, table.as_ref()),
        course,
        inspiral,
        amplitudes,
    };
    destination.write(&mut |out| match arguments.output.format() {
        Format::Table => write::table(&report, out),
        Format::Json => write::json(&report, out),
        Format::Csv => write::csv(&report, out),
    })?;
    if let Some(picture) = picture {
        chart::save(&picture::panels(&report), &picture)?;
    }
    if let (End::Separatrix, Some(p)) = (report.inspiral.end, &report.course.until_p) {
        warn(format!(
            "the inspiral nears the separatrix before it reaches p = {p}, and ends there"
        ));
    }
    report.shortfall().iter().for_each(warn);
    failure.map_or(Ok(report.status()), |error| Err(error.into()))
}
