//! Runs the passes on every variant.

use std::{fmt, io, thread};

use crate::diagnostic::{Diagnostic, Report};
use crate::emit::Variant;
use crate::source::Source;
use crate::syntax::ast::Statement;
use crate::{layers, limits, lower, resolve};

fn no_room(cause: impl fmt::Display) -> Report {
    Report::plain(format!(
        "cannot compile the formula files: {cause}; each variant needs a thread with {} MiB of \
         stack, so raise any limit on memory or threads, such as `ulimit -v`",
        limits::STACK_BYTES >> 20
    ))
}

/// Fails cleanly where memory is too tight. Running out of it later would abort the process.
pub(crate) fn check_room(variants: usize) -> Result<(), Report> {
    let mut room = Vec::<u8>::new();
    let reserved = room.try_reserve_exact(variants * limits::STACK_BYTES);
    std::hint::black_box(&room);
    reserved.map_err(|_| no_room("there is too little memory"))
}

/// Runs each job on a thread of its own, with a stack that the limits cannot exhaust.
pub(crate) fn on_deep_stacks<T: Send>(
    jobs: impl IntoIterator<Item = impl FnOnce() -> T + Send>,
) -> Result<Vec<T>, Report> {
    thread::scope(|scope| {
        let spawn = |job| {
            thread::Builder::new()
                .stack_size(limits::STACK_BYTES)
                .spawn_scoped(scope, job)
        };
        let threads: io::Result<Vec<_>> = jobs.into_iter().map(spawn).collect();
        let join = |thread: thread::ScopedJoinHandle<'_, T>| {
            thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        };
        Ok(threads.map_err(no_room)?.into_iter().map(join).collect())
    })
}

pub(crate) fn on_deep_stack<T: Send>(job: impl FnOnce() -> T + Send) -> Result<T, Report> {
    Ok(on_deep_stacks([job])?.remove(0))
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

/// The compiled variants, or the mistakes in the files. It fails if it cannot even try.
pub(crate) fn variants(
    sources: &[Source],
    files: &[Vec<Statement>],
    is_partial: bool,
) -> Result<Result<Vec<Variant>, Vec<Diagnostic>>, Report> {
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
            outcomes.extend(on_deep_stacks(batch.iter().map(|name| job(name)))?);
        }
    }
    let (mut variants, mut errors) = (Vec::<Variant>::new(), Vec::new());
    for (name, mut outcome) in names.iter().zip(outcomes) {
        let mut lost_to = Vec::new();
        if let Err(causes) = &mut outcome
            && let Some(original) = layers::fallback(sources, files, name)
            && let Ok((programs, mut model)) =
                on_deep_stack(|| compile(&original, name, &vec![true; files.len()]))?
        {
            model.observables.clear();
            lost_to = std::mem::take(causes);
            outcome = Ok((programs, model));
        }
        let first = variants.iter().map(|variant| variant.programs.len()).sum();
        match outcome {
            Ok((programs, model)) => variants.push(Variant {
                model,
                programs,
                first,
                lost_to,
            }),
            Err(found) => errors.extend(found),
        }
    }
    Ok(if errors.is_empty() {
        Ok(variants)
    } else {
        Err(errors)
    })
}
