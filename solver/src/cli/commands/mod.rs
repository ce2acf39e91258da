//! One module for each subcommand. Doc comments in here are the text of `--help`.

mod along;
mod amplitudes;
mod completions;
mod formula;
mod inspiral;
mod isco;
mod lookup;
mod merge;
mod modes;
mod observables;
mod paper;
mod plot;
mod run;
mod tabulate;

use clap::{CommandFactory, Parser, Subcommand};
use selfforce::Status;

use crate::cli::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  selfforce run --r0 10
  selfforce run --r0 6 --spin 0.9 --observables redshift,flux_total --digits 25
  selfforce run --spin 0.9 --p 6 --e 0.5 --x 0.8 --observables flux_total --digits 6
  selfforce along --p 10 --e 0.2 --points 8 --digits 4
  selfforce inspiral --spin 0.9 --p 10 --e 0.4 --x 0.8 --until-p 6 --digits 5
  selfforce run --r0 6:100:50:log --output sweep.json
  selfforce plot sweep.json --output sweep.svg

Exit status: 0 done, 1 the disk or the solver failed, 2 bad input, 3 short of the digits asked for.";

/// Gravitational self-force and its invariants on bound black-hole orbits
#[derive(Parser)]
#[command(name = "selfforce", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compute observables for one orbit or many
    #[command(after_help = run::EXAMPLES)]
    Run(run::Arguments),
    /// Show the l-modes and the single modes of one orbit, and the fitted regularization parameters
    #[command(after_help = modes::EXAMPLES)]
    Modes(modes::Arguments),
    /// Compute the self-force, or other observables, at each point along one orbit
    #[command(after_help = along::EXAMPLES)]
    Along(along::Arguments),
    /// Evolve an orbit and its phases at adiabatic order, towards the separatrix
    #[command(after_help = inspiral::EXAMPLES)]
    Inspiral(inspiral::Arguments),
    /// Compute the amplitudes of a waveform's modes, the same ones on each of many orbits
    #[command(after_help = amplitudes::EXAMPLES)]
    Amplitudes(amplitudes::Arguments),
    /// Build an interpolant of observables and amplitudes over a region of orbits
    #[command(after_help = tabulate::EXAMPLES)]
    Tabulate(tabulate::Arguments),
    /// Interpolate observables and their gradients from a table
    #[command(after_help = lookup::EXAMPLES)]
    Lookup(lookup::Arguments),
    /// Compute the frequency shift of the innermost stable circular orbit
    #[command(after_help = isco::EXAMPLES)]
    Isco(isco::Arguments),
    /// List every observable, with its meaning, units and gauge, and where it exists
    Observables(observables::Arguments),
    /// Check formula files, show what the generator makes of them, and export kernels
    #[command(after_help = formula::help())]
    Formula(formula::Arguments),
    /// Recompute the tables and figures of Shah et al. (2010), beside the printed values
    #[command(after_help = paper::EXAMPLES)]
    Paper(paper::Arguments),
    /// Draw stored results against radius, spin, p, e or x, as SVG
    #[command(after_help = plot::EXAMPLES)]
    Plot(plot::Arguments),
    /// Join the shards of a sweep, and report any that are missing
    #[command(after_help = merge::EXAMPLES)]
    Merge(merge::Arguments),
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  source <(selfforce completions bash)")]
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn run(self) -> Result<Status, Failure> {
        match self {
            Self::Run(args) => run::run(&args),
            Self::Modes(args) => modes::run(&args),
            Self::Along(args) => along::run(&args),
            Self::Inspiral(args) => inspiral::run(&args),
            Self::Amplitudes(args) => amplitudes::run(&args),
            Self::Tabulate(args) => tabulate::run(&args),
            Self::Lookup(args) => lookup::run(&args),
            Self::Isco(args) => isco::run(&args),
            Self::Observables(args) => observables::run(&args),
            Self::Formula(args) => formula::run(&args),
            Self::Paper(args) => paper::run(&args),
            Self::Plot(args) => plot::run(&args),
            Self::Merge(args) => merge::run(&args),
            Self::Completions { shell } => completions::run(shell, Cli::command()),
        }
    }
}
