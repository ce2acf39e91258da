//! `selfforce completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use selfforce::Status;

use crate::cli::args::Cli;
use crate::cli::failure::Failure;
use crate::cli::output::Destination;

pub fn run(shell: Shell) -> Result<Status, Failure> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "selfforce", &mut script);
    Destination::Stdout.write(&mut |out| out.write_all(&script))?;
    Ok(Status::Ok)
}
