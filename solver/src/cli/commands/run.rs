//! `selfforce run`.

use selfforce::Status;

use crate::cli::args::{JobArguments, OutputFlags};
use crate::cli::failure::Failure;
use crate::cli::results::Header;
use crate::cli::sweep;

pub const EXAMPLES: &str = "\
Examples:
  selfforce run --r0 6,7.5,10 --digits 20
  selfforce run --spin 0.9 --p 6 --e 0.5 --x 0.8 --observables flux_total --digits 6
  selfforce run --delta-p 1:10:4:log --e 0.1,0.3 --observables p_dot,e_dot --digits 5
  selfforce run orbits.toml --format json
  selfforce run --r0 isco --spin -0.9:0.9:19 --observables redshift,spin_precession
  selfforce run --r0-file radii.csv --column r0 --output results.csv
  selfforce run --r0 6:1e4:1000:log --shard 3/8 --output part-3.json

With --output, orbits are stored as they finish, and the same command resumes an interrupted run.
A run may have up to 1000000 orbits.";

#[derive(clap::Args)]
pub struct Arguments {
    /// Compute only orbit I and every Nth after it, with I from 1 to N; see `merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<String>,
    #[command(flatten)]
    job: JobArguments,
    #[command(flatten)]
    output: OutputFlags,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let mut job = arguments.job.job()?;
    if let Some(shard) = &arguments.shard {
        job.grid
            .restrict(shard)
            .map_err(|problem| Failure::BadInput(format!("--shard: {problem}")))?;
    }
    job.check_cost()?;
    let header = Header::new(&job.settings, job.grid.shard());
    sweep::run(&job, &header, &arguments.output, &|point, monitor| {
        selfforce::compute_with(&point.orbit()?, &job.settings, monitor)
    })
}
