//! The `selfforce` program: reads a job, calls the library, and writes the results.
//!
//! It is no part of the library's API, and uses the library as any other client does.

mod args;
mod chart;
mod commands;
mod failure;
mod input;
mod output;
mod progress;
mod results;
mod sweep;

use std::ffi::OsString;

use clap::Parser;

use commands::Cli;
pub use failure::Failure;
use failure::say;
pub use progress::{Forecast, Progress};
use selfforce::Status;
pub use sweep::table::{TableFile, save_table};

/// Runs the program and gives its exit status. The first argument is the program's name.
///
/// It prints, and it sets up rayon's global pool, so a process can call it only once.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let command = match Cli::try_parse_from(arguments) {
        Ok(parsed) => parsed.command,
        Err(usage) => {
            let _ = usage.print();
            return usage.exit_code() as u8;
        }
    };
    let status = command.run().unwrap_or_else(|failure| {
        let (message, status) = match failure {
            Failure::ClosedPipe => return Status::Ok,
            Failure::Formulas(report) => {
                failure::say_lines(&report);
                return Status::Invalid;
            }
            Failure::BadInput(message) => (message, Status::Invalid),
            Failure::Failed(message) => (message, Status::Failed),
        };
        say("error", &message);
        status
    });
    failure::exit_code(status)
}
