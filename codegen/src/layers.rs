//! A user's own files over the built-in ones.

use crate::resolve::{base_of, variant_of};
use crate::source::{Origin, Source};
use crate::syntax::ast::{Name, Statement, StatementKind};
use crate::syntax::parse;

fn observables(file: &[Statement]) -> impl Iterator<Item = &str> {
    file.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Observable { name, .. } => Some(name.text.as_str()),
        _ => None,
    })
}

fn is_general(files: &[Vec<Statement>], file: usize) -> bool {
    variant_of(&files[file]).is_some_and(|variant| base_of(files, variant).is_some())
}

/// The statements of the built-in file that this one has replaced.
fn original(sources: &[Source], file: usize) -> Vec<Statement> {
    let text = sources[file].replaced.as_ref();
    text.and_then(|text| parse(file, text).ok())
        .unwrap_or_default()
}

/// Removes each built-in observable whose name a user's own file has taken, in every variant, so
/// that one name never means two things. A replacement does not take the names of its original,
/// and a file of a general variant takes none from the special cases.
pub(crate) fn prefer_own_observables(sources: &[Source], files: &mut [Vec<Statement>]) {
    let is_own = |file: usize| sources[file].origin == Origin::Own;
    let mut taken: Vec<(String, bool)> = Vec::new();
    for file in (0..files.len()).filter(|&file| is_own(file)) {
        let original = original(sources, file);
        let is_new = |name: &&str| !observables(&original).any(|kept| kept == *name);
        let names = observables(&files[file]).filter(is_new);
        taken.extend(names.map(|name| (name.to_owned(), is_general(files, file))));
    }
    for file in (0..files.len()).filter(|&file| !is_own(file)) {
        let general = is_general(files, file);
        let is_taken = |name: &Name| {
            taken
                .iter()
                .any(|own| own.0 == name.text && (general || !own.1))
        };
        files[file].retain_mut(|statement| match &mut statement.kind {
            StatementKind::Observable { name, .. } | StatementKind::Extend { name, .. } => {
                !is_taken(name)
            }
            StatementKind::InheritObservables(names) => {
                names.retain(|name| !is_taken(name));
                true
            }
            _ => true,
        });
    }
}

/// Whether the statement is a user's own, or must be compiled along with one that is.
pub(crate) fn serves_own(
    sources: &[Source],
    files: &[Vec<Statement>],
    statement: &Statement,
) -> bool {
    let is_own = |statement: &&Statement| sources[statement.span.file].origin == Origin::Own;
    let mut own = files.iter().flatten().filter(is_own);
    is_own(&statement)
        || match &statement.kind {
            StatementKind::Observable { name: wanted, .. } => own.any(|other| match &other.kind {
                StatementKind::Extend { name, .. } => name.text == wanted.text,
                StatementKind::InheritObservables(names) => {
                    names.iter().any(|name| name.text == wanted.text)
                }
                _ => false,
            }),
            StatementKind::Coordinates(_)
            | StatementKind::Input { .. }
            | StatementKind::Point { .. }
            | StatementKind::Perturbation(_)
            | StatementKind::Let {
                is_metric: true, ..
            }
            | StatementKind::Assume(_)
            | StatementKind::Part { .. }
            | StatementKind::Completion { .. } => true,
            _ => false,
        }
}

/// The built-in files as they were before any was replaced, if `variant` may fall back on them.
/// It may if it generalizes another, and the user's files were written for that one alone.
pub(crate) fn fallback(
    sources: &[Source],
    files: &[Vec<Statement>],
    variant: &str,
) -> Option<Vec<Vec<Statement>>> {
    let is_for_it = |file: usize| {
        sources[file].origin == Origin::Own && variant_of(&files[file]) == Some(variant)
    };
    let applies = base_of(files, variant).is_some()
        && sources.iter().any(|source| source.replaced.is_some())
        && !(0..files.len()).any(is_for_it);
    let built_in = |file: usize| match sources[file].origin {
        Origin::BuiltIn => parse(file, &sources[file].text).unwrap_or_default(),
        Origin::Own => original(sources, file),
    };
    applies.then(|| (0..files.len()).map(built_in).collect())
}

/// Whether these files import none but each other.
pub(crate) fn is_self_contained(sources: &[Source]) -> bool {
    let is_here = |name: &Name| sources.iter().any(|source| source.stem() == name.text);
    let mut statements = sources
        .iter()
        .flat_map(|source| parse(0, &source.text).unwrap_or_default());
    statements.all(|statement| match &statement.kind {
        StatementKind::Use(names) => names.iter().all(is_here),
        StatementKind::Observable { .. }
        | StatementKind::Extend { .. }
        | StatementKind::InheritObservables(_) => false,
        _ => true,
    })
}
