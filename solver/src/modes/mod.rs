//! The terms of one orbit's sums over l, with their errors.
//!
//! Each kind of orbit is a [`ModeSource`]. Their inner loops differ, and all that follows exists once.

pub(crate) mod bound;
pub(crate) mod circular;
mod convergence;
mod fitted;
mod precision;
mod series;
mod stopwatch;

use selfforce_expressions::Observable;

use crate::number::{NumberType, Size};
use crate::values::shortfall::Shortfall;
use crate::{Error, margins};
pub(crate) use convergence::{Convergence, Depth, Pace, slowdown};
pub(crate) use precision::CommonPrecision;
pub(crate) use series::{Completion, Series, Term};
pub(crate) use stopwatch::Stopwatch;

/// The error aimed at, over that asked for. The one reported is rounded up.
pub(crate) const ERROR_SHARE: f64 = 0.85;

/// What is asked for, and what is not left to the search.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub digits: Option<f64>,
    pub lmax: Option<u32>,
    pub lmin: Option<u32>,
    pub number: Option<NumberType>,
    /// Whether the terms are wanted themselves, and not only for their sum.
    pub wants_terms: bool,
}

impl Demand {
    /// Whether the remainder of a flux may be added to it. Otherwise it is the sum of the degrees to `lmax`.
    pub fn extrapolates(&self) -> bool {
        self.lmax.is_none() && !self.wants_terms
    }

    /// The fewest degrees from which an error can be estimated.
    pub fn least_lmax(&self, has_envelope: bool) -> u32 {
        let least = if has_envelope {
            margins::LEAST_LMAX_WITH_ENVELOPE
        } else {
            margins::LEAST_LMAX
        };
        least.max(self.lmin.map_or(0, |lmin| lmin + margins::LEAST_FIT_SPAN))
    }
}

/// Supplies the degrees of some observables' sums.
pub(crate) trait ModeSource: Sync {
    fn outlook(&self) -> &Outlook;

    /// Solves the degrees up to `lmax` that are missing, or that [`refine`](Self::refine) found too
    /// coarse. If the time runs out, the earlier ones remain.
    fn solve(&mut self, lmax: u32) -> Result<(), Error>;

    /// The widest type that any degree took.
    fn number(&self) -> NumberType;

    /// The terms of one observable at one point, at least as far as they were last solved.
    fn series(&self, observable: usize, point: usize) -> Series;

    /// Asks more of the degrees, if their own errors keep a sum from its goal.
    fn refine(&mut self, gap: &Gap<'_>) -> Refinement;

    /// The error that an observable may have, if that is given in place of its digits.
    fn tolerance(&self, _observable: usize) -> Option<Size> {
        None
    }

    /// Fails if the degrees up to `lmax` would take too long.
    fn afford(&self, _lmax: u32) -> Result<(), Shortfall> {
        Ok(())
    }
}

/// What a search must know of a source beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Outlook {
    pub observables: usize,
    /// The points of the orbit at which each is wanted. An average counts as one.
    pub points: usize,
    pub depth: Depth,
    /// Whether each series comes with its [`envelope`](Series::envelope).
    pub has_envelope: bool,
    /// How far below its own terms a sum may lie without being zero.
    pub cancellation: Size,
    pub convergence: Convergence,
    pub first_lmax: u32,
    pub most_lmax: u32,
    pub pace: Pace,
}

/// How far one sum is from its goal.
pub(crate) struct Gap<'a> {
    /// The observable, and its place among those of the source.
    pub observable: &'a Observable,
    pub place: usize,
    pub lmax: u32,
    /// The degree at which the goal is forecast to be met, if the degrees are accurate enough.
    pub wished_lmax: f64,
    pub goal: Size,
    pub error: Size,
    /// The size of the terms, and the sum of their own errors.
    pub scale: Size,
    pub within_degrees: Size,
    /// Gives the error that would be left if the degrees were far more accurate.
    pub quiet_error: &'a dyn Fn() -> Size,
}

/// A source's answer to a [`Gap`].
pub(crate) enum Refinement {
    /// The degrees are accurate enough, and only more of them help.
    Kept,
    /// Some will be solved again, and more are needed too.
    Redone,
    /// Some will be solved again. The last sum says nothing of how many are missing, so go this far.
    Restart(u32),
    /// They cannot be made accurate enough, and more of them help only up to a point.
    Limit {
        useful_lmax: u32,
        shortfall: Shortfall,
    },
}

impl Refinement {
    /// The answer of two sources together.
    pub fn or_graver(self, other: Self) -> Self {
        let rank = |own: &Self| match own {
            Self::Kept => 0,
            Self::Redone => 1,
            Self::Restart(_) => 2,
            Self::Limit { .. } => 3,
        };
        std::cmp::max_by_key(self, other, rank)
    }
}
