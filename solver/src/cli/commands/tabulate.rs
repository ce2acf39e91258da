//! `selfforce tabulate`.

use std::path::PathBuf;

use selfforce::{Status, Tabulation};

use crate::cli::args::{ModeFlags, SolverFlags};
use crate::cli::failure::{Failure, warn};
use crate::cli::input::{Request, completed, load_formulas};
use crate::cli::progress::{Forecast, Progress};
use crate::cli::sweep::table::TableFile;
use crate::cli::sweep::workers;

pub const EXAMPLES: &str = "\
A:B is an interval, and a single number is held fixed. The default is 6 digits, and --max-hours
limits the whole table. The same command resumes an interrupted run.

Examples:
  selfforce tabulate --spin 0.9 --e 0:0.5 --x 0.5:1 --delta-p 0.05:10 --output rates.npz
  selfforce tabulate --spin 0.9 --e 0:0.3 --delta-p 1:10 --strain-tolerance 1e-3 --output waves.npz
  selfforce tabulate --spin 0:0.9 --delta-p 1:100 --observables redshift --digits 8 --output z.npz";

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file whose keys are named like the flags, which override it
    #[arg(value_name = "CONFIG")]
    config: Option<PathBuf>,
    /// The spins a/M [default: 0]
    #[arg(long, value_name = "A:B", allow_hyphen_values = true)]
    spin: Option<String>,
    /// The eccentricities [default: 0]
    #[arg(long, value_name = "A:B", allow_hyphen_values = true)]
    e: Option<String>,
    /// The cosines of the inclination [default: 1]
    #[arg(long, value_name = "A:B", allow_hyphen_values = true)]
    x: Option<String>,
    /// The distances of p from the separatrix
    #[arg(long, value_name = "A:B", allow_hyphen_values = true)]
    delta_p: Option<String>,
    /// Observables, separated by commas [default: p_dot,e_dot,x_dot]
    #[arg(long, value_name = "NAMES")]
    observables: Option<String>,
    /// The table's file
    #[arg(long, short, value_name = "FILE.npz")]
    output: PathBuf,
    /// Replace an earlier table in that file. An unrelated file is never replaced
    #[arg(long)]
    overwrite: bool,
    /// Solve only this share of the orbits. The same command without it then makes the table
    #[arg(long, value_name = "I/N")]
    shard: Option<String>,
    #[command(flatten)]
    modes: ModeFlags,
    #[command(flatten)]
    solver: SolverFlags,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let own = [
        ("spin", &arguments.spin),
        ("e", &arguments.e),
        ("x", &arguments.x),
        ("delta_p", &arguments.delta_p),
        ("observables", &arguments.observables),
    ];
    let modes = arguments.modes.by_key();
    let flags = arguments
        .solver
        .request(Request::for_region(), &[&own[..], &modes].concat())?;
    let request = completed(
        flags,
        arguments.config.as_deref(),
        &modes.map(|flag| flag.0),
    )?;
    let region = request.region.and_then(|intervals| intervals.region());
    let Some(region) = region.filter(|_| request.positions.is_none()) else {
        let problem =
            "a table is placed by its distances from the separatrix alone, as in --delta-p 0.05:10";
        return Err(Failure::BadInput(problem.into()));
    };
    let mut settings = request.settings();
    settings.formulas = load_formulas(request.formulas.as_deref())?;
    let tabulation = Tabulation::new(region, request.waveform.choice(), &settings)?;
    let file = TableFile {
        path: arguments.output.clone(),
        overwrite: arguments.overwrite,
        shard: arguments.shard.clone(),
    };
    workers::start(request.threads)?;
    let table = file.build(&tabulation, None, &Forecast::new(&Progress::new(1)))?;
    table
        .as_ref()
        .and_then(|table| table.shortfall())
        .iter()
        .for_each(warn);
    Ok(table.map_or(Status::Ok, |table| table.status()))
}
