//! A progress bar with the time left. It appears on a terminal only, and only for long work.

use std::io::{self, IsTerminal};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};
use selfforce::Monitor;

use crate::cli::failure::note;

const DELAY: Duration = Duration::from_millis(300);
const NOTE_INTERVAL: Duration = Duration::from_secs(120);
/// An orbit is split into this many steps, so that the bar moves during a long one.
const STEPS_PER_ORBIT: u64 = 1000;

pub struct Progress {
    orbits: u64,
    steps_done: AtomicU64,
    /// When the work began, if there is a terminal to draw on.
    start: Option<Instant>,
    bar: OnceLock<ProgressBar>,
    stopped: AtomicBool,
}

impl Progress {
    pub fn new(orbits: usize) -> Self {
        Self {
            orbits: orbits as u64,
            steps_done: AtomicU64::new(0),
            start: io::stderr().is_terminal().then(Instant::now),
            bar: OnceLock::new(),
            stopped: AtomicBool::new(false),
        }
    }

    /// The monitor for one orbit, which counts as done when it is dropped.
    pub fn orbit(&self) -> OrbitProgress<'_> {
        OrbitProgress {
            whole: self,
            steps: AtomicU64::new(0),
        }
    }

    /// Cancels the orbits that are under way.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn hidden(&self, print: &mut dyn FnMut() -> io::Result<()>) -> io::Result<()> {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn new_bar(&self, start: Instant) -> ProgressBar {
        let orbits = self.orbits;
        let summary = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            if orbits > 1 {
                let _ = write!(out, "{}/{orbits} orbits, ", state.pos() / STEPS_PER_ORBIT);
            }
            let done = f64::from(state.fraction());
            let left = start.elapsed().as_secs_f64() * (1.0 - done) / done;
            let _ = match Duration::try_from_secs_f64(left) {
                Ok(left) => write!(out, "{} left", HumanDuration(left)),
                Err(_) => write!(out, "starting"),
            };
        };
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {summary}");
        let style = style
            .expect("the template is valid")
            .with_key("summary", summary);
        ProgressBar::new(orbits * STEPS_PER_ORBIT).with_style(style)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}

pub struct OrbitProgress<'a> {
    whole: &'a Progress,
    steps: AtomicU64,
}

impl Monitor for OrbitProgress<'_> {
    fn progress(&self, done: u64, total: u64) {
        let Some(start) = self.whole.start else {
            return;
        };
        let fraction = (done as f64 / total.max(1) as f64).min(1.0);
        let steps = (fraction * STEPS_PER_ORBIT as f64) as u64;
        // The change is negative when the solver finds that it needs more modes.
        let change = steps.wrapping_sub(self.steps.swap(steps, Relaxed));
        let position = self
            .whole
            .steps_done
            .fetch_add(change, Relaxed)
            .wrapping_add(change);
        if start.elapsed() > DELAY {
            self.whole
                .bar
                .get_or_init(|| self.whole.new_bar(start))
                .set_position(position);
        }
    }

    fn cancelled(&self) -> bool {
        self.whole.is_stopped()
    }
}

impl Drop for OrbitProgress<'_> {
    fn drop(&mut self) {
        self.progress(1, 1);
    }
}

/// The progress of a table, which comes in core-milliseconds. Beside the bar it tells the forecast,
/// and off a terminal it goes on doing so now and then, for a batch job's log.
pub struct Forecast<'a> {
    bar: OrbitProgress<'a>,
    last_note: Mutex<Option<Instant>>,
}

impl<'a> Forecast<'a> {
    pub fn new(progress: &'a Progress) -> Self {
        Self {
            bar: progress.orbit(),
            last_note: Mutex::new(None),
        }
    }
}

impl Monitor for Forecast<'_> {
    fn progress(&self, done: u64, total: u64) {
        let whole = self.bar.whole;
        self.bar.progress(done.min(total), total);
        let mut last = self
            .last_note
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let is_due =
            last.is_none_or(|last| whole.start.is_none() && last.elapsed() > NOTE_INTERVAL);
        let [done, total] = [done, total].map(Duration::from_millis);
        if is_due && total > NOTE_INTERVAL {
            *last = Some(Instant::now());
            let [done, total] = [done, total].map(|own| own.as_secs_f64() / 60.0);
            let _ = whole.hidden(&mut || {
                note(format!(
                    "{done:.0} core-minutes are done, of about {total:.0}"
                ));
                Ok(())
            });
        }
    }
}
