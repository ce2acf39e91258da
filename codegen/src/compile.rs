//! Runs the passes on every variant.

use std::thread;

use crate::diagnostic::Diagnostic;
use crate::emit::Variant;
use crate::source::Source;
use crate::syntax::ast::Statement;
use crate::{layers, limits, lower, resolve};

/// Runs each job on a thread of its own, with a stack that the limits cannot exhaust.
pub(crate) fn on_deep_stacks<T: Send>(
    jobs: impl IntoIterator<Item = impl FnOnce() -> T + Send>,
) -> Vec<T> {
    thread::scope(|scope| {
        let spawn = |job| {
            thread::Builder::new()
                .stack_size(limits::STACK_BYTES)
                .spawn_scoped(scope, job)
                .expect("a thread can start")
        };
        let threads: Vec<_> = jobs.into_iter().map(spawn).collect();
        threads
            .into_iter()
            .map(|thread| {
                thread
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .collect()
    })
}

/// Marks the files that are to be compiled and checked.
pub(crate) fn extent(
    sources: &[Source],
    files: &[Vec<Statement>],
    variant: &str,
    is_partial: bool,
) -> Vec<bool> {
    if is_partial {
        layers::affected(sources, files, variant)
    } else {
        vec![true; files.len()]
    }
}

/// The compiled variants, and the names of those that had to do without a user's files.
pub(crate) fn variants(
    sources: &[Source],
    files: &[Vec<Statement>],
    is_partial: bool,
) -> Result<(Vec<Variant>, Vec<String>), Vec<Diagnostic>> {
    let compile =
        |files: &[Vec<Statement>], name: &str, affected: &[bool]| -> Result<_, Vec<Diagnostic>> {
            let wanted = |statement: &Statement| layers::is_needed(files, affected, statement);
            let mut model = resolve::resolve(sources, files, name, &wanted)?;
            Ok((lower::lower(&mut model)?, model))
        };
    let names = resolve::variants(files);
    let job = |name: &str| {
        let name = name.to_owned();
        let affected = extent(sources, files, &name, is_partial);
        let compile = &compile;
        move || compile(files, &name, &affected)
    };
    // Added files are quick to compile. One variant at a time, a runaway one takes less memory.
    let only_adds = is_partial && sources.iter().all(|source| source.replaced.is_none());
    let mut outcomes = Vec::new();
    for batch in names.chunks(if only_adds { 1 } else { names.len() }) {
        if outcomes.iter().all(Result::is_ok) {
            outcomes.extend(on_deep_stacks(batch.iter().map(|name| job(name))));
        }
    }
    let (mut variants, mut lost, mut errors) = (Vec::<Variant>::new(), Vec::new(), Vec::new());
    for (name, mut outcome) in names.iter().zip(outcomes) {
        if outcome.is_err()
            && let Some(original) = layers::fallback(sources, files, name)
            && let Ok((programs, mut model)) =
                on_deep_stacks([|| compile(&original, name, &vec![true; files.len()])]).remove(0)
        {
            model.observables.clear();
            lost.push(name.clone());
            outcome = Ok((programs, model));
        }
        let first = variants.iter().map(|variant| variant.programs.len()).sum();
        match outcome {
            Ok((programs, model)) => variants.push(Variant {
                model,
                programs,
                first,
            }),
            Err(found) => errors.extend(found),
        }
    }
    if errors.is_empty() {
        Ok((variants, lost))
    } else {
        Err(errors)
    }
}
