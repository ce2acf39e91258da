//! From radial and angular solutions, through the kernels, to the l-modes of each observable.

mod batch;
pub(crate) mod completion;
mod radiation;
mod sweep;

use selfforce_expressions::Observable;

use crate::kernel::Background;
use crate::number::{Size, Widest};
use crate::{HarmonicMode, Monitor, RadialForm, Sides};
pub(crate) use batch::{Batch, Solver};
pub(crate) use sweep::Degrees;

/// What is to be computed, at whatever precision.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub background: Background,
    pub observables: &'a [&'static Observable],
    pub form: RadialForm,
    /// Whether to keep every (l, m)-mode and every named term.
    pub detailed: bool,
    pub monitor: &'a dyn Monitor,
}

/// One observable's l-mode, or one piece of its completion.
#[derive(Clone)]
pub(crate) struct Share {
    pub value: Sides<Widest>,
    /// The round-off in either side.
    pub noise: Size,
}

/// Everything about one degree l.
pub(crate) struct Degree {
    /// One for each observable.
    pub shares: Vec<Share>,
    /// The named terms of each observable, if the task is detailed.
    pub terms: Vec<Vec<Share>>,
    pub harmonics: Vec<HarmonicMode>,
}

/// Whether an observable is made from the wave amplitudes, and not from the metric.
pub(crate) fn is_radiative(observable: &Observable) -> bool {
    observable.part == "waves"
}
