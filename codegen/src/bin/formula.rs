//! Shows what the generator makes of the formula files.

use std::io::Write;
use std::process::ExitCode;

use selfforce_codegen::{Changes, Formulas, Source, Survivor, tool};

fn usage() -> String {
    format!(
        "usage: cargo formula COMMAND

  {}
  mutate [N [SEED]]          change each sign, number and name in turn, or a sample of N, and fail at
                             one that no identity notices and expressions/checks/unpinned.txt lacks
  mutate FILE                the same for one file or folder, such as bound/geodesic.sf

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
        ["mutate"] => mutate(Changes::Under(""))?,
        ["mutate", size, seed] => mutate(Changes::Sample(size.parse()?, seed.parse()?))?,
        ["mutate", word] => {
            let sample = word.parse().map(|size| Changes::Sample(size, 0));
            mutate(sample.unwrap_or(Changes::Under(word)))?
        }
        _ => tool::run(arguments, sources()?, |text| eprintln!("warning: {text}"))?,
    })
}

/// Fails if a survivor is not in the list of those that are known, with their reasons, or if
/// the list excuses a change that was due and did not survive.
fn mutate(changes: Changes<'_>) -> Result<String, Box<dyn std::error::Error>> {
    let (tried, survivors) = Formulas::compile(sources()?)?.mutate(changes)?;
    if tried == 0 {
        return Err("there is nothing to change; `files` lists the formula files".into());
    }
    let known = std::fs::read_to_string("expressions/checks/unpinned.txt").unwrap_or_default();
    let entry = |survivor: &Survivor| format!("{}: {}", survivor.file, survivor.text);
    let unknown: Vec<String> = survivors
        .iter()
        .filter(|survivor| !known.lines().any(|line| line == entry(survivor)))
        .map(|survivor| format!("{survivor}\n"))
        .collect();
    let was_due = |line: &&str| {
        line.contains(".sf: ")
            && matches!(changes, Changes::Under(start) if line.starts_with(start))
    };
    let needless: String = known
        .lines()
        .filter(was_due)
        .filter(|&line| survivors.iter().all(|survivor| entry(survivor) != line))
        .map(|line| format!("needs no excuse: {line}\n"))
        .collect();
    let summary = format!(
        "{tried} changes: {} fail an identity, {} are excused, {} go unnoticed",
        tried - survivors.len(),
        survivors.len() - unknown.len(),
        unknown.len()
    );
    if unknown.is_empty() && needless.is_empty() {
        Ok(summary + "\n")
    } else {
        Err((unknown.concat() + &needless + &summary).into())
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
