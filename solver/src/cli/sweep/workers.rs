//! The threads, and how they share out the orbits.

use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering};

use selfforce::{Monitor, Solution};

use crate::cli::failure::Failure;
use crate::cli::input::Point;
use crate::cli::progress::Progress;
use crate::cli::results::Record;

/// As much as the main thread usually has, so that the thread count cannot decide success.
const STACK_BYTES: usize = 8 << 20;

/// The computation that is done for each orbit.
pub type Solve<'a> =
    &'a (dyn Fn(&Point, &dyn Monitor) -> Result<Solution, selfforce::Error> + Sync);

/// Sets up the pool that the library uses. The calling thread is one of its workers.
pub fn start(threads: Option<u32>) -> Result<(), Failure> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0) as usize);
    let started = pool
        .stack_size(STACK_BYTES)
        .use_current_thread()
        .build_global();
    started.map_err(|error| Failure::Failed(format!("cannot start the threads: {error}")))
}

/// Solves `point(0)` to `point(count - 1)`, and hands each to `deliver` as it is finished.
///
/// Each thread takes the next orbit when it is free, so they finish nearly in order. One that finds
/// none left goes on to help with the modes of the others.
pub fn compute(
    count: usize,
    point: &(dyn Fn(usize) -> Point + Sync),
    solve: Solve,
    progress: &Progress,
    deliver: &(dyn Fn(usize, Record) -> Result<(), Failure> + Sync),
) -> Result<(), Failure> {
    let next = AtomicUsize::new(0);
    let work = || loop {
        let index = next.fetch_add(1, Ordering::Relaxed);
        if index >= count || progress.is_stopped() {
            return Ok(());
        }
        if let Some(record) = record_of(point(index), solve, progress) {
            deliver(index, record).inspect_err(|_| progress.stop())?;
        }
    };
    if count <= 1 {
        return work();
    }
    // Without the barrier, a late thread could start its loop inside another's orbit and stall it.
    let all_here = Barrier::new(rayon::current_num_threads());
    let outcomes = rayon::broadcast(|_| {
        all_here.wait();
        work()
    });
    outcomes.into_iter().collect()
}

/// `None` if the orbit was cancelled.
fn record_of(point: Point, solve: Solve, progress: &Progress) -> Option<Record> {
    let monitor = progress.orbit();
    match selfforce::isolated(|| solve(&point, &monitor)) {
        Ok(solution) => Some(Record::solved(point, &solution)),
        Err(selfforce::Error::Cancelled) => None,
        Err(error) => Some(Record::refused(point, &error)),
    }
}
