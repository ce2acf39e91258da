//! What the last two windows of a row's modes say of those that follow, in one observable.

use std::ops::Range;

use crate::margins::{self, FASTEST_FALL, FRINGE_FALL, SLOWEST_FALL};
use crate::modes::bound::budget::{ErrorBudget, TermSize};
use crate::number::Size;

/// A trend is steady if its last step is within these multiples of its mean step, in the logarithm.
const STEADY_STEPS: Range<f64> = 0.3..2.5;

pub(super) struct Trend {
    /// The largest size and errors in the last window, and in the one before.
    pub recent: TermSize,
    pub earlier: TermSize,
    last: TermSize,
    next_to_last: Size,
    /// The modes in a window.
    width: f64,
}

/// Of one observable in some modes, which have `count` observables each.
#[inline]
pub(super) fn largest(modes: &[TermSize], observable: usize, count: usize) -> TermSize {
    let mut largest = TermSize::default();
    for mode in modes.chunks_exact(count) {
        largest = largest.max(&mode[observable]);
    }
    largest
}

impl Trend {
    /// `None` until there are two windows of modes.
    pub fn of(modes: &[TermSize], observable: usize, count: usize, window: usize) -> Option<Self> {
        let both = &modes[modes.len().checked_sub(2 * window * count)?..];
        let (earlier, recent) = both.split_at(window * count);
        let from_end = |back: usize| both[both.len() - back * count + observable];
        Some(Self {
            recent: largest(recent, observable, count),
            earlier: largest(earlier, observable, count),
            last: from_end(1),
            next_to_last: from_end(2).size,
            width: window as f64,
        })
    }

    /// Below 1 if the modes are falling.
    pub fn ratio(&self) -> Size {
        self.recent.size / self.earlier.size
    }

    pub fn is_noise(&self) -> bool {
        self.recent.size <= self.recent.noise
    }

    /// It is not beside a zero between two fringes, nor as a rule in noise.
    fn is_steady(&self) -> bool {
        let last_step = (self.last.size / self.next_to_last).0;
        STEADY_STEPS.contains(&(last_step * self.width / self.ratio().0))
    }

    /// The stopping rule. If the largest term falls by a factor f from one window of w modes to the
    /// next, the rest is at most that term times w f/(1 − f). Terms that are lost in their own
    /// error end the sum too. No fall faster than `common_fall` is relied on.
    pub fn tail(&self, is_flux: bool, common_fall: Size, threshold: Size) -> Option<ErrorBudget> {
        let (size, width) = (self.recent.size, self.width);
        // The hole's response may go on to lift what an error hides.
        let rises = is_flux && self.ratio() > Size::ONE;
        if self.is_noise() {
            let is_real = self.earlier.size > self.earlier.noise || self.is_steady();
            return (!(rises && is_real)).then_some(ErrorBudget {
                noise: size * width,
                variance: size * size * width,
                ..ErrorBudget::default()
            });
        } else if size <= self.recent.alias {
            return (!rises).then_some(ErrorBudget::omitting(size * width));
        }
        let size = size.max(self.earlier.size * common_fall);
        let fall = (size / self.earlier.size).0.exp2();
        let is_clear = self.last.size > self.last.noise.max(self.last.alias);
        let fastest = if is_flux && is_clear && !self.is_steady() {
            FRINGE_FALL
        } else {
            FASTEST_FALL
        };
        let fall = fall.max(fastest);
        let omitted = size * (margins::TAIL_IN_N * width * fall / (1.0 - fall));
        (fall < SLOWEST_FALL && omitted <= threshold).then_some(ErrorBudget::omitting(omitted))
    }
}
