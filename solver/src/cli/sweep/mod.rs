//! Computes the orbits of a job in parallel, and sends them to a stream or a file.

pub mod degrees;
mod journal;
pub mod problems;
pub mod spool;
pub mod store;
mod stream;
mod syncer;
pub mod table;
pub mod workers;

use std::sync::Mutex;

use selfforce::Status;

use crate::cli::args::OutputFlags;
use crate::cli::failure::{Failure, note};
use crate::cli::input::{Grid, Job};
use crate::cli::output::{Destination, with_suffix};
use crate::cli::progress::Progress;
use crate::cli::results::{Header, Layout, Record};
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
    let grid = &job.grid;
    let Destination::File(path) = &destination else {
        let stream = Stream::open(&destination, flags.format(), header, grid)?;
        return into_stream(grid, stream, solve);
    };
    let layout = Layout::of_grid(grid);
    let store = Store::open(path, header, &layout, flags, &|| grid.fingerprint())?;
    let degrees = with_suffix(path, ".degrees");
    if grid.count() > MAX_LOGGED_ORBITS || grid.points().all(|point| point.is_circular()) {
        if flags.overwrite && with_suffix(&degrees, ".partial").exists() {
            // Once it is emptied, it removes itself.
            DegreeLog::open(&degrees, flags.overwrite)?;
        }
        return into_store(grid, store, solve);
    }
    let log = DegreeLog::open(&degrees, flags.overwrite)?;
    let status = into_store(grid, store, &|point, monitor| {
        solve(point, &log.watching(monitor))
    })?;
    log.remove().map(|()| status)
}

fn into_store(grid: &Grid, store: Store, solve: Solve) -> Result<Status, Failure> {
    let spool = store.spool();
    let is_missing = |&index: &usize| spool.is_empty() || !spool.has_whole(&grid.point(index));
    let missing: Vec<usize> = (0..grid.count()).filter(is_missing).collect();
    let (total, count) = (grid.count(), missing.len());
    if count < total {
        let stored = total - count;
        note(format!(
            "{stored} of {total} orbits are already stored; computing {count}"
        ));
    }

    let store = Mutex::new(store);
    let point = |index| grid.point(missing[index]);
    let deliver = |_, record: Record| {
        let line = spool::Line::new(&record);
        store.lock().expect(POISONED).add(line).map(drop)
    };
    workers::compute(count, &point, solve, &Progress::new(count), &deliver)?;

    let store = store.into_inner().expect(POISONED);
    let spool = store.spool();
    let order: Vec<_> = grid
        .points()
        .filter_map(|point| spool.find(&point))
        .collect();
    store.finish(&order)
}

fn into_stream(grid: &Grid, stream: Stream, solve: Solve) -> Result<Status, Failure> {
    let stream = Mutex::new(stream);
    let progress = Progress::new(grid.count());
    let deliver = |index, record| {
        let mut stream = stream.lock().expect(POISONED);
        Ok(stream.add(index, record, &progress)?)
    };
    let point = |index| grid.point(index);
    workers::compute(grid.count(), &point, solve, &progress, &deliver)?;
    drop(progress);
    Ok(stream.into_inner().expect(POISONED).finish()?)
}
