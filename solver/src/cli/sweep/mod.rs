//! Computes the orbits of a job in parallel, and sends them to a stream or a file.

pub mod degrees;
mod journal;
pub mod spool;
pub mod store;
mod stream;
mod syncer;
pub mod tally;
pub mod workers;

use std::sync::Mutex;

use selfforce::Status;

use crate::cli::args::OutputFlags;
use crate::cli::failure::{Failure, say};
use crate::cli::input::Job;
use crate::cli::output::{Destination, with_suffix};
use crate::cli::progress::Progress;
use crate::cli::results::{Format, Header, Layout};
use degrees::DegreeLog;
use store::Store;
use stream::Stream;
use workers::Solve;

/// A larger sweep keeps only whole orbits, since its degrees would fill the disk.
const MAX_LOGGED_ORBITS: usize = 100;
const POISONED: &str = "no thread panics while it writes";

pub fn run(
    job: &Job,
    header: &Header,
    flags: &OutputFlags,
    solve: Solve,
) -> Result<Status, Failure> {
    let destination = Destination::new(flags.output.as_deref())?;
    workers::start(job.threads)?;
    match &destination {
        Destination::File(path) => {
            let grid = &job.grid;
            let store = Store::open(path, header, &Layout::of_grid(grid), flags, &|| {
                grid.fingerprint()
            })?;
            let degrees = with_suffix(path, ".degrees");
            if grid.count() > MAX_LOGGED_ORBITS || grid.points().all(|point| point.is_circular()) {
                if flags.overwrite && with_suffix(&degrees, ".partial").exists() {
                    // Once it is emptied, it removes itself.
                    DegreeLog::open(&degrees, true)?;
                }
                return into_store(job, store, solve);
            }
            let log = DegreeLog::open(&degrees, flags.overwrite)?;
            let status = into_store(job, store, &|point, monitor| {
                solve(point, &log.watching(monitor))
            })?;
            log.remove().map(|()| status)
        }
        _ => into_stream(job, header, flags.format(), &destination, solve),
    }
}

fn into_store(job: &Job, store: Store, solve: Solve) -> Result<Status, Failure> {
    let grid = &job.grid;
    let spool = store.spool();
    let is_missing = |&index: &usize| spool.is_empty() || !spool.has_whole(&grid.point(index));
    let missing: Vec<usize> = (0..grid.count()).filter(is_missing).collect();
    if missing.len() < grid.count() {
        let (total, missing) = (grid.count(), missing.len());
        say(
            "note",
            &format!(
                "{} of {total} orbits are already stored; computing {missing}",
                total - missing
            ),
        );
    }

    let store = Mutex::new(store);
    let point = |index| grid.point(missing[index]);
    workers::compute(
        missing.len(),
        &point,
        solve,
        &Progress::new(missing.len()),
        &|_, record| {
            let line = spool::Line::new(&record);
            store.lock().expect(POISONED).add(line).map(drop)
        },
    )?;

    let store = store.into_inner().expect(POISONED);
    let spool = store.spool();
    let order: Vec<_> = grid
        .points()
        .filter_map(|point| spool.find(&point))
        .collect();
    store.finish(&order)
}

fn into_stream(
    job: &Job,
    header: &Header,
    format: Format,
    destination: &Destination,
    solve: Solve,
) -> Result<Status, Failure> {
    let grid = &job.grid;
    let stream = Mutex::new(Stream::open(
        destination,
        format.prompt_writer(header, grid),
    )?);
    let progress = Progress::new(grid.count());
    workers::compute(
        grid.count(),
        &|index| grid.point(index),
        solve,
        &progress,
        &|index, record| {
            Ok(stream
                .lock()
                .expect(POISONED)
                .add(index, record, &progress)?)
        },
    )?;
    drop(progress);
    Ok(stream.into_inner().expect(POISONED).finish()?)
}
