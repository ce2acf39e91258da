//! Shows what the generator makes of the formula files.

use std::io::Write;
use std::process::ExitCode;

use selfforce_codegen::{Formulas, Source, Survivor, tool};

fn usage() -> String {
    format!(
        "usage: cargo formula COMMAND

  {}
  mutate [N [SEED]]          change each sign and number in turn, or a sample of N, and fail at one
                             that no identity notices and expressions/checks/unpinned.txt lacks

Formulas are read from ./expressions, and then from $SELFFORCE_FORMULAS if that is set.
",
        tool::COMMANDS
    )
}

fn sources() -> std::io::Result<Vec<Source>> {
    let built_in = Source::read_directories(&["expressions".into()])?;
    let own = match std::env::var_os("SELFFORCE_FORMULAS").filter(|folder| !folder.is_empty()) {
        Some(folder) => Source::read_directories(&[folder.into()])?,
        None => Vec::new(),
    };
    Ok(tool::sources(built_in, own))
}

fn run(arguments: &[&str]) -> Result<String, Box<dyn std::error::Error>> {
    Ok(match arguments {
        [] => return Err(usage().into()),
        ["help" | "--help" | "-h"] => usage(),
        ["mutate", sample @ ..] if sample.len() <= 2 => {
            let size = sample.first().map(|size| size.parse()).transpose()?;
            let seed = sample.get(1).map_or(Ok(0), |seed| seed.parse())?;
            let mut formulas = Formulas::compile(sources()?)?;
            let (tried, survivors) = formulas.mutate(size.map(|size| (size, seed)))?;
            judge(tried, &survivors)?
        }
        _ => tool::run(arguments, sources()?)?,
    })
}

/// Fails if a survivor is not in the list of those that are known, with their reasons.
fn judge(tried: usize, survivors: &[Survivor]) -> Result<String, String> {
    let known = std::fs::read_to_string("expressions/checks/unpinned.txt").unwrap_or_default();
    let is_known = |survivor: &Survivor| {
        let entry = format!("{}: {}", survivor.file, survivor.text);
        known.lines().any(|line| line == entry)
    };
    let unknown: Vec<String> = survivors
        .iter()
        .filter(|survivor| !is_known(survivor))
        .map(|survivor| format!("{survivor}\n"))
        .collect();
    let summary = format!(
        "{tried} changes: {} fail an identity, {} are excused, {} go unnoticed",
        tried - survivors.len(),
        survivors.len() - unknown.len(),
        unknown.len()
    );
    if unknown.is_empty() {
        Ok(summary + "\n")
    } else {
        Err(unknown.concat() + &summary)
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args_os()
        .skip(1)
        .map(|argument| argument.to_string_lossy().into_owned())
        .collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
        Ok(text) => {
            // A reader such as `head` may close the pipe early.
            let _ = std::io::stdout().write_all(text.as_bytes());
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}
