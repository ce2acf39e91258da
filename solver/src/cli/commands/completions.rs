//! `selfforce completions`.

use clap_complete::Shell;

use selfforce::Status;

use crate::cli::failure::Failure;
use crate::cli::output::Destination;

pub fn run(shell: Shell, mut program: clap::Command) -> Result<Status, Failure> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "selfforce", &mut script);
    Destination::Stdout.write(&mut |out| out.write_all(&script))?;
    Ok(Status::Ok)
}
