//! The time that a request has spent, over all its threads.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use crate::Error;
use crate::values::error::TIME_ADVICE;

const NANOSECONDS_PER_HOUR: f64 = 3.6e12;

pub(crate) struct Stopwatch {
    pub limit_hours: f64,
    nanoseconds: AtomicU64,
}

impl Stopwatch {
    pub fn new(limit_hours: f64) -> Self {
        Self {
            limit_hours,
            nanoseconds: AtomicU64::new(0),
        }
    }

    /// It is negative once the limit is passed.
    pub fn hours_left(&self) -> f64 {
        self.limit_hours - self.nanoseconds.load(Ordering::Relaxed) as f64 / NANOSECONDS_PER_HOUR
    }

    pub fn seconds(&self) -> f64 {
        self.nanoseconds.load(Ordering::Relaxed) as f64 / 1e9
    }

    pub fn has_run_out(&self) -> bool {
        self.hours_left() < 0.0
    }

    /// Fails if no time is left.
    pub fn check(&self) -> Result<(), Error> {
        if self.has_run_out() {
            return Err(Error::InvalidInput(format!(
                "the core-hours ran out before there was a result; {TIME_ADVICE}"
            )));
        }
        Ok(())
    }

    /// Counts the time of `work`, or refuses it if none is left. `work` must not wait on the thread
    /// pool, which may give this thread another orbit meanwhile.
    pub fn time<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.check()?;
        let start = Instant::now();
        let result = work();
        self.nanoseconds
            .fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        result
    }
}
