//! The commands of `cargo formula` and `selfforce formula`.

use crate::{Checked, Formulas, KernelId, Language, Report, Source};

/// The commands, one to a line.
pub const COMMANDS: &str = "\
  list                       every kernel, with its operations per orbit, per degree and per call
  files                      every formula file
  show FILE                  the text of one, such as waves/source.sf, to copy and edit
  check                      try every identity at random points
  kernel NAME                a kernel with its operation counts; NAME may be redshift or kerr/redshift
  latex NAME                 a definition as LaTeX, as it was written
  latex --coefficients NAME  an observable as a sum over h and its derivatives
  latex --final NAME         a kernel as it runs
  export LANGUAGE NAME...    kernels as self-contained code in c, python or rust
  tree NAME                  a kernel before optimization, as one line of JSON for each node";

/// A user's files by themselves if they need no built-in one, and otherwise over the built-in ones.
pub fn sources(built_in: Vec<Source>, own: Vec<Source>) -> Vec<Source> {
    let replaces = |file: &Source| built_in.iter().any(|other| other.name == file.name);
    if !own.is_empty() && !own.iter().any(replaces) && crate::layers::is_self_contained(&own) {
        Source::overlay(Vec::new(), own)
    } else {
        Source::overlay(built_in, own)
    }
}

fn list(formulas: &Formulas) -> String {
    let row = |id| {
        let (variant, name) = formulas.name(id);
        let [orbit, degree, call] = formulas.operations(id).map(|count| count.total());
        let name = format!("{variant}/{name}");
        format!("{name:<48} {orbit:>6} {degree:>6} {call:>6}\n")
    };
    let rows: String = formulas.kernels().into_iter().map(row).collect();
    format!("{:<48}  orbit degree   call\n{rows}", "kernel")
}

fn show(name: &str, sources: &[Source]) -> Result<String, Report> {
    let is_meant =
        |source: &&Source| source.name == name || source.stem() == name.trim_end_matches(".sf");
    match sources.iter().filter(is_meant).collect::<Vec<_>>()[..] {
        [source] => Ok(source.text.clone()),
        _ => Err(Report::plain(format!(
            "`{name}` does not name one file; `files` lists them"
        ))),
    }
}

fn language(name: &str) -> Result<Language, Report> {
    match name.to_lowercase().as_str() {
        "c" | "c99" => Ok(Language::C),
        "python" | "numpy" | "py" => Ok(Language::Python),
        "rust" | "rs" => Ok(Language::Rust),
        _ => Err(Report::plain(format!(
            "cannot export to `{name}`; write c, python or rust"
        ))),
    }
}

/// Runs one command, and gives what it prints. `warn` is told what could not be built or checked.
pub fn run(
    arguments: &[&str],
    sources: Vec<Source>,
    warn: impl Fn(&str),
) -> Result<String, Report> {
    match *arguments {
        ["files"] => {
            return Ok(sources
                .iter()
                .map(|source| source.name.clone() + "\n")
                .collect());
        }
        ["show", name] => return show(name, &sources),
        _ => {}
    }
    let compile = || -> Result<Formulas, Report> {
        let formulas = Formulas::compile(sources)?;
        formulas.warnings().iter().for_each(|text| warn(text));
        Ok(formulas)
    };
    let check = |formulas: &Formulas| -> Result<Checked, Report> {
        let checked = formulas.check_identities()?;
        checked.warnings.iter().for_each(|text| warn(text));
        Ok(checked)
    };
    match *arguments {
        ["list"] => Ok(list(&compile()?)),
        ["check"] => {
            let formulas = compile()?;
            let Checked { held, warnings } = check(&formulas)?;
            Ok(if warnings.is_empty() && formulas.warnings().is_empty() {
                format!("{held} identities hold\n")
            } else {
                format!("{held} identities hold, and the warnings say what does not\n")
            })
        }
        ["kernel", name] => for_each(compile()?, name, |formulas, id| Ok(formulas.listing(id))),
        ["latex", name] => compile()?.latex(name),
        ["latex", "--coefficients", name] | ["latex", name, "--coefficients"] => {
            for_each(compile()?, name, Formulas::coefficients)
        }
        ["latex", "--final", name] | ["latex", name, "--final"] => {
            for_each(compile()?, name, |formulas, id| Ok(formulas.final_form(id)))
        }
        ["export", target, ref names @ ..] if !names.is_empty() => {
            let (language, formulas) = (language(target)?, compile()?);
            let mut kernels = Vec::new();
            for name in names {
                let found = formulas.find(name)?;
                kernels.retain(|id| !found.contains(id));
                kernels.extend(found);
            }
            check(&formulas)?;
            Ok(formulas.export(&kernels, language))
        }
        ["tree", name] => {
            let mut formulas = compile()?;
            let kernels = formulas.find(name)?.into_iter();
            Ok(kernels.map(|id| formulas.tree(id).export()).collect())
        }
        _ => Err(Report::plain(format!(
            "expected one of these commands:\n\n  {COMMANDS}"
        ))),
    }
}

fn for_each(
    mut formulas: Formulas,
    name: &str,
    show: impl Fn(&mut Formulas, KernelId) -> Result<String, Report>,
) -> Result<String, Report> {
    let kernels = formulas.find(name)?.into_iter();
    let texts: Result<Vec<String>, Report> = kernels.map(|id| show(&mut formulas, id)).collect();
    Ok(texts?.join("\n"))
}
