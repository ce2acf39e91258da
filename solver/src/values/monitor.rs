//! Progress reports and cancellation.

/// Watches a long computation. Called from worker threads.
///
/// `&()` is the monitor that does nothing.
pub trait Monitor: Sync {
    /// Reports that `done` of `total` units of work are finished. The total may grow.
    fn progress(&self, _done: u64, _total: u64) {}

    /// Whether to stop, with [`Error::Cancelled`](crate::Error::Cancelled).
    fn cancelled(&self) -> bool {
        false
    }

    /// Whether to be given each finished degree of an eccentric or inclined orbit, through
    /// [`remember`](Self::remember).
    fn keeps_degrees(&self) -> bool {
        false
    }

    /// Offers a finished degree. Both texts are single lines of ASCII. The key covers the orbit, the
    /// observables, the formulas, the accuracy and the solver's [`version`](crate::version), so
    /// degrees of any runs can be kept together.
    fn remember(&self, _key: &str, _text: &str) {}

    /// The text that was remembered under `key`, which saves solving that degree again. A damaged
    /// one is ignored.
    fn recall(&self, _key: &str) -> Option<String> {
        None
    }
}

impl Monitor for () {}
