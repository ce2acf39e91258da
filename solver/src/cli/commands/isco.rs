//! `selfforce isco`.

use selfforce::{Role, Status};

use crate::cli::args::{OutputFlags, SolverFlags};
use crate::cli::failure::Failure;
use crate::cli::input::{Job, Request};
use crate::cli::results::Header;
use crate::cli::sweep;

pub const EXAMPLES: &str = "\
The result is C in (M + mu) Omega = M Omega_0 (1 + C mu/M).

Examples:
  selfforce isco --digits 20
  selfforce isco --spin -0.9:0.9:7 --digits 6 --output isco.csv";

#[derive(clap::Args)]
pub struct Arguments {
    /// Spins a/M, negative for retrograde orbits: one, a list or a range [default: 0]
    #[arg(long, value_name = "SPINS", allow_hyphen_values = true)]
    spin: Option<String>,
    #[command(flatten)]
    solver: SolverFlags,
    #[command(flatten)]
    output: OutputFlags,
}

pub fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let flags = [("r0", &Some("isco".into())), ("spin", &arguments.spin)];
    let job = Job::for_totals(arguments.solver.request(Request::default(), &flags)?, None)?;
    let mut header = Header::new(&job.settings, None);
    header.settings.observables = job.settings.formulas.playing(Role::Isco);
    sweep::run(&job, &header, &arguments.output, &|point, monitor| {
        selfforce::isco_shift(&point.spin, &job.settings, monitor)
    })
}
