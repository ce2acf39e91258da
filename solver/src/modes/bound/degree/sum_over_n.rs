//! The sum over n for one row, and where it stops.
//!
//! It covers the band of n in which the phase can be stationary. From there it goes up and then
//! down, and stops at each end once [`Trend::tail`] bounds what is left below the threshold.
//!
//! A mode is the source's spectrum times the hole's response, and the sum must step over the features
//! of both. `docs/bound-numerics.md` lists them.

use super::trend::{Trend, largest};
use crate::Error;
use crate::buffer::Buffer;
use crate::margins::{ENVELOPE_SHARE, FASTEST_FALL, FRINGE_RISE, PLATEAU_WINDOWS, SLOWEST_FALL};
use crate::modes::bound::budget::{ErrorBudget, TermSize, add_all};
use crate::modes::bound::terms::absorption::Absorption;
use crate::number::Size;

/// No row is longer. The forecast refuses an orbit long before that.
const LONGEST_ROW: usize = 1 << 20;
/// The last fringe of a band may reach so many windows down from its top.
const LAST_FRINGE_WINDOWS: i32 = 3;

pub(super) struct SumOverN<'a> {
    /// The least n whose frequency counts.
    pub first: i32,
    /// The range of n that is summed however faint it is.
    pub band: [i32; 2],
    /// So is all up to this n, though the spectrum may as well have fallen off before.
    pub last_possible_peak: i32,
    /// How many modes in a row it takes to tell a tail from a gap, and how many are solved at once.
    pub window: usize,
    pub lanes: usize,
    /// For each observable, the size of a tail that may be left out.
    pub thresholds: &'a [Size],
    /// The envelope of a flux falls from the top of the band down, since the lower frequencies come
    /// from further out.
    pub is_flux: bool,
    /// Whether the row's order in the orbit's plane is below l − 1. Such a row is driven by the radial
    /// motion as much as by the turning, and its fringes are uneven.
    pub has_low_order: bool,
    /// For a flux, the least n with ω > mΩ_H, if that exceeds the first. The horizon flux vanishes
    /// there, and rises again on both sides.
    pub corotation: Option<i32>,
    pub absorption: Option<&'a Absorption>,
    /// What weakens the bound on the absorption beyond corotation: see [`Self::beyond_corotation`].
    pub enters_barrier: bool,
    pub has_sharp_resonances: bool,
    /// Those of the modes.
    pub bits: u32,
}

/// Solves so many modes from some n on and adds their values to the row. The sum itself only sees
/// the sizes of each one's terms, which this appends.
pub(super) type SolveModes<'a> =
    dyn FnMut(i32, usize, &mut Buffer<TermSize>) -> Result<(), Error> + 'a;

/// Consecutive modes, in the order in which they were passed.
struct Stretch {
    modes: Buffer<TermSize>,
    /// For each observable, what lies beyond.
    tails: Buffer<ErrorBudget>,
    /// Corotation, if it lies beyond and the modes on its far side may count.
    leap: Option<i32>,
}

impl SumOverN<'_> {
    /// Whether this n lies so far down the tail of the source that nothing is left of its bits.
    /// Beside the ISCO a row may start at such an n, in the thousands.
    pub fn is_out_of_reach(&self, n: i32) -> bool {
        let windows = (f64::from(n) - f64::from(self.last_possible_peak)) / self.window as f64;
        windows * SLOWEST_FALL.log2() < -f64::from(self.bits)
    }

    /// Goes up from within the band until the tail is negligible, and then down. If corotation lies
    /// beyond either end and within reach, it leaps there and goes on in the same way. Gives each
    /// observable's budget for what was left out.
    pub fn run(&self, solve: &mut SolveModes<'_>) -> Result<Buffer<ErrorBudget>, Error> {
        let start = if self.is_flux {
            self.band[1] - self.window as i32 + 1
        } else {
            self.band[0] - 1
        };
        let start = if start - self.first < self.lanes as i32 {
            self.first
        } else {
            start
        };
        let Stretch {
            mut modes,
            tails: mut budgets,
            leap,
        } = self.ascend(start, self.last_possible_peak, solve)?;
        if let Some(corotation) = leap {
            let past_zero = corotation + self.window as i32 - 1;
            let beyond = self.ascend(self.foot_of(corotation), past_zero, solve)?;
            add_all(&mut budgets, &beyond.tails);
        }
        self.reverse(&mut modes);
        let lower = self.descend(start, modes, solve)?;
        add_all(&mut budgets, &lower.tails);
        if let Some(corotation) = lower.leap {
            add_all(
                &mut budgets,
                &self.descend(corotation, Buffer::new(), solve)?.tails,
            );
        }
        Ok(budgets)
    }

    /// Where an upward leap lands. The flux to infinity may resonate on both sides of corotation.
    fn foot_of(&self, corotation: i32) -> i32 {
        corotation - 2 * self.window as i32
    }

    /// Goes on at least until a whole window lies above `last_peak`.
    fn ascend(
        &self,
        mut end: i32,
        last_peak: i32,
        solve: &mut SolveModes<'_>,
    ) -> Result<Stretch, Error> {
        let mut modes = Buffer::new();
        while modes.len() <= LONGEST_ROW * self.thresholds.len() {
            solve(end, self.lanes, &mut modes)?;
            end += self.lanes as i32;
            if end - self.window as i32 <= last_peak {
                continue;
            }
            let Some(mut tails) = self.tails(&modes) else {
                continue;
            };
            let mut leap = None;
            if let Some((absorption, flux)) = self.beyond_corotation(&modes, end) {
                let has_no_bound = self.enters_barrier
                    && self.corotation.is_some_and(|n| !self.is_out_of_reach(n));
                if has_no_bound || absorption.counts(flux, self.thresholds) {
                    leap = self.corotation;
                } else {
                    absorption.leave_out(flux, &mut tails);
                }
            }
            if leap.is_none_or(|corotation| self.foot_of(corotation) >= end) {
                return Ok(Stretch { modes, tails, leap });
            }
        }
        Err(Error::Numerical(
            "the sum over n does not converge on this orbit".into(),
        ))
    }

    /// A bound on the energy that the horizon absorbs, unless the last two windows lie beyond
    /// corotation. The absorption rises until the barrier is open, and then equals the flux to infinity.
    /// So it stays below the envelope of the two fluxes, if the orbit stays outside the barrier. At high
    /// spin the zero lies in a valley many windows wide, so that envelope is taken from all that went
    /// before, as the source has fallen since. A resonance beyond the zero may undo most of that fall.
    fn beyond_corotation(&self, modes: &[TermSize], end: i32) -> Option<(&Absorption, Size)> {
        let (absorption, width) = (self.absorption?, self.window as f64);
        let windows = f64::from(self.corotation? - end) / width;
        if windows <= -2.0 {
            return None;
        }
        let fastest = if self.has_sharp_resonances {
            SLOWEST_FALL
        } else {
            FASTEST_FALL
        };
        let fall = self.common_fall(modes).max(Size(fastest.log2()));
        let envelope = |observable: usize| {
            let earlier = modes.rchunks(self.window * self.thresholds.len()).skip(1);
            let peaks = earlier
                .map(|window| largest(window, observable, self.thresholds.len()))
                .zip(0..);
            let clear = peaks.filter(|(peak, _)| peak.size > peak.noise);
            let fallen =
                clear.map(|(peak, since)| peak.size * Size(fall.0.min(0.0) * f64::from(since)));
            fallen.fold(Size::ZERO, Size::max)
        };
        let envelope = envelope(absorption.infinity) + envelope(absorption.horizon);
        let flux = envelope * Size(fall.0 * (windows + 1.0).max(0.0)) * (PLATEAU_WINDOWS * width);
        Some((absorption, flux))
    }

    /// `modes` are those above `end`, from the top down.
    fn descend(
        &self,
        mut end: i32,
        mut modes: Buffer<TermSize>,
        solve: &mut SolveModes<'_>,
    ) -> Result<Stretch, Error> {
        loop {
            if let Some(tails) = self.below(&modes, end) {
                // A superradiant mode meets a weaker response than one as far above corotation.
                let is_near = |&n: &i32| (0..n - self.first).contains(&(end - n));
                return Ok(Stretch {
                    modes,
                    tails,
                    leap: self.corotation.filter(is_near),
                });
            }
            let count = self.lanes.min((end - self.first) as usize);
            end -= count as i32;
            let known = modes.len();
            solve(end, count, &mut modes)?;
            self.reverse(&mut modes[known..]);
        }
    }

    /// A bound on the modes below `end`, if that is negligible.
    fn below(&self, modes: &[TermSize], end: i32) -> Option<Buffer<ErrorBudget>> {
        let window = self.window as i32;
        if end == self.first {
            return Some(Buffer::filled(
                self.thresholds.len(),
                ErrorBudget::default(),
            ));
        } else if self.spans_corotation(end) {
            return None;
        } else if end + window <= self.band[0]
            && let Some(tails) = self.tails(modes)
        {
            return Some(tails);
        } else if !self.is_flux {
            return None;
        }
        let remaining = end - self.first.max(self.band[0].min(end) - 2 * window);
        let is_in_last_fringe = self.band[1] - end < LAST_FRINGE_WINDOWS * window;
        let margin = FRINGE_RISE.powi(i32::from(is_in_last_fringe) + i32::from(self.has_low_order));
        let is_superradiant = self.corotation.is_some_and(|zero| zero > end);
        self.each(modes, |trend, threshold| {
            // Out of the zero the modes rise as a power, which is slower than geometric.
            let rise = if is_superradiant && !trend.is_noise() {
                Size(trend.ratio().0.max(0.0) * f64::from(remaining) / f64::from(window))
            } else {
                Size::ONE
            };
            let envelope = trend.recent.size.max(trend.earlier.size) * rise * margin;
            let omitted = envelope * (ENVELOPE_SHARE * f64::from(remaining));
            (omitted <= threshold).then_some(ErrorBudget::omitting(omitted))
        })
    }

    /// Whether the two windows from `n` up lie on both sides of corotation, so that they show no trend.
    fn spans_corotation(&self, n: i32) -> bool {
        self.corotation
            .is_some_and(|zero| n < zero && zero < n + 2 * self.window as i32)
    }

    /// Those of the two energy fluxes.
    fn energies(&self, modes: &[TermSize]) -> impl Iterator<Item = Trend> {
        let fluxes = (self.absorption.iter()).flat_map(|found| [found.infinity, found.horizon]);
        fluxes.filter_map(|observable| self.trend(modes, observable))
    }

    /// The slower fall of the two energy fluxes. One source drives both, so a faster fall in either
    /// is the approach to a gap between two peaks.
    fn common_fall(&self, modes: &[TermSize]) -> Size {
        let is_clear = |trend: &Trend| !trend.is_noise() && trend.recent.size > trend.recent.alias;
        let clear = self.energies(modes).filter(is_clear);
        clear.map(|trend| trend.ratio()).fold(Size::ZERO, Size::max)
    }

    fn reverse(&self, modes: &mut [TermSize]) {
        modes.reverse();
        modes
            .chunks_exact_mut(self.thresholds.len())
            .for_each(<[_]>::reverse);
    }

    fn trend(&self, modes: &[TermSize], observable: usize) -> Option<Trend> {
        Trend::of(modes, observable, self.thresholds.len(), self.window)
    }

    /// Each observable's `bound` on what follows these modes, if each has one within its threshold.
    fn each(
        &self,
        modes: &[TermSize],
        bound: impl Fn(Trend, Size) -> Option<ErrorBudget>,
    ) -> Option<Buffer<ErrorBudget>> {
        let mut budgets = Buffer::new();
        for (observable, &threshold) in self.thresholds.iter().enumerate() {
            budgets.push(bound(self.trend(modes, observable)?, threshold)?);
        }
        Some(budgets)
    }

    /// Each observable's exponential tail, if all are negligible.
    fn tails(&self, modes: &[TermSize]) -> Option<Buffer<ErrorBudget>> {
        let common_fall = self.common_fall(modes);
        self.each(modes, |trend, threshold| {
            trend.tail(self.is_flux, common_fall, threshold)
        })
    }
}
