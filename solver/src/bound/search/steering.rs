//! What each observable still lacks after a round, and what to raise for it.

use super::{AIM, CAUTION, Search, THRESHOLD_SHARES};
use crate::bound::degrees::Solved;
use crate::bound::margin::{Total, degree_error, round_off};
use crate::bound::plan::{most_lmax, two_digits};
use crate::bound::task::Kind;
use crate::number::Size;
use crate::values::error::TIME_ADVICE;

/// A value that is still lost in its error this many digits below the goal is taken to be zero.
const ZERO_DEPTH: f64 = 3.0;
/// An observable may lie this many powers of 1/r below its own terms.
const WEAK_FIELD_POWERS: f64 = 3.0;
/// If quieter modes would shrink a fit's error by this factor, each degree gets so many more digits.
const NOISE_BOUND: (f64, f64) = (6.0, 3.0);
/// While the degrees' own errors are within this factor of the remainder, they blur its estimate.
const BLURRED_REMAINDER: f64 = 30.0;
/// A request that was admitted is given up once its forecast exceeds the limit by this factor.
const OVERRUN: f64 = 3.0;

/// What one observable still needs.
pub(super) enum Need {
    Nothing,
    /// An error no larger than this.
    Error(Size),
    /// It cannot be told from zero, so it has no relative accuracy to reach.
    IsZero,
}

impl Search<'_> {
    pub(super) fn need(&self, channel: usize, total: &Total) -> Need {
        let Some(digits) = self.demand.digits.map(f64::from) else {
            return Need::Nothing;
        };
        let ((value, error), relative) = (total.extent(), Size::from_digits(digits) * AIM);
        let scale = self.aims[channel].scale.max(
            self.completions()
                .get(channel)
                .map_or(Size::ZERO, |completion| completion.scale),
        );
        let floor = scale * Size::from_digits(digits + ZERO_DEPTH) * self.honest_cancellation();
        if error <= value * relative {
            Need::Nothing
        } else if error < value * 0.5 || error > scale * 0.01 {
            Need::Error(value.max(Size(scale.0.min(error.0) - 8.0)) * relative)
        } else if error > floor {
            Need::Error((error * relative).max(floor * 0.5))
        } else {
            Need::IsZero
        }
    }

    /// How far below its own terms a sum may lie without being zero. Far from the hole that is so
    /// for parts of the metric, and for what only the spin brings about.
    fn honest_cancellation(&self) -> Size {
        let elements = &self.task.elements;
        let weak_field = Size::from_digits(WEAK_FIELD_POWERS * self.outline.periastron.log10());
        match self.task.kind {
            Kind::Waves if elements.has_spin() => elements.nearness_to_symmetry() * weak_field,
            Kind::Waves => elements.nearness_to_symmetry(),
            _ => weak_field,
        }
    }

    /// Asks more of each degree, if that is what holds an observable back, and marks those that fall short.
    fn tighten(&mut self, channel: usize, total: &Total, lmax: u32) -> bool {
        let (kind, aim) = (self.task.kind, &mut self.aims[channel]);
        let mut tolerated = aim.error * Size::from_digits(aim.guard_digits) * 10.0;
        if kind == Kind::Waves {
            if total.within_degrees <= aim.error * 0.6 {
                return false;
            }
            tolerated = aim.error * (0.3 / f64::from(lmax - 1));
            let worst = self
                .solved
                .iter()
                .flatten()
                .map(|solved| {
                    degree_error(kind, &solved.degree.tallies[channel])
                        / solved.cut.thresholds[channel]
                })
                .fold(Size::ZERO, Size::max);
            let share = THRESHOLD_SHARES[usize::from(self.outline.tilt > 1e-3)];
            aim.guard_digits = aim.guard_digits.max(
                (tolerated / aim.error / (worst * share).max(Size(0.0)))
                    .digits()
                    .min(aim.guard_digits + 3.0),
            );
        }
        let (accuracy, mut any) = (self.accuracy(), false);
        for place in &mut self.solved {
            let falls_short = |solved: &Solved| {
                degree_error(kind, &solved.degree.tallies[channel]) > tolerated
                    && solved.cut.thresholds[channel] > accuracy.cut.thresholds[channel] * 1.5
            };
            any |= place.take_if(|solved| falls_short(solved)).is_some();
        }
        any
    }

    /// Whether the type that the user chose is too noisy for an observable.
    fn is_noise_bound(&self, channel: usize) -> bool {
        let (aim, kind) = (self.aims[channel], self.task.kind);
        let tolerated = aim.error * if kind == Kind::Waves { 0.5 } else { 1e-2 };
        self.demand.number.is_some()
            && self
                .solved
                .iter()
                .flatten()
                .any(|solved| round_off(kind, &solved.degree.tallies[channel]) > tolerated)
    }

    /// The next `lmax` for one observable, or what stands in its way.
    pub(super) fn advance(
        &mut self,
        channel: usize,
        total: &Total,
        goal: Size,
        lmax: u32,
    ) -> Result<u32, String> {
        self.aims[channel].error = goal;
        let (error, aim) = (total.extent().1, self.aims[channel]);
        if self.is_noise_bound(channel) {
            return Err("raise the precision, or leave it unset".into());
        }
        let is_fit = self.task.kind != Kind::Waves;
        self.afford(lmax)?;
        let is_complete = self.solved.iter().all(Option::is_some);
        if is_fit
            && is_complete
            && self.summing(lmax, |summation| summation.quiet_error(channel, total)) * NOISE_BOUND.0
                < error
        {
            self.aims[channel].guard_digits += NOISE_BOUND.1;
        }
        let solves_again = self.tighten(channel, total, lmax);
        if solves_again && (is_fit || error < total.within_degrees * BLURRED_REMAINDER) {
            return Ok(lmax);
        }
        let missing = (goal / if error.is_finite() { error } else { aim.scale }).digits();
        let wish = self
            .forecast
            .lmax_after(lmax, missing.max(0.0), total.decay);
        let next = (lmax + 1 + u32::from(is_fit))
            .max((f64::from(lmax) + CAUTION * (wish - f64::from(lmax))) as u32)
            .min(2 * lmax);

        if self.demand.lmax.is_some() {
            if solves_again {
                Ok(lmax)
            } else {
                Err(format!(
                    "raise lmax to about {}, or leave it unset",
                    next.max(wish as u32)
                ))
            }
        } else if lmax >= most_lmax(self.task, self.outline) {
            Err("the sum converges too slowly on this orbit; ask for fewer digits".into())
        } else {
            let next = next.min(most_lmax(self.task, self.outline));
            self.afford(next).map(|()| next)
        }
    }

    /// Fails if the degrees up to `lmax` would take too long at the accuracy now aimed at.
    fn afford(&self, lmax: u32) -> Result<(), String> {
        let hours = self
            .forecast
            .hours(lmax, self.accuracy().digits, self.demand.number);
        if hours > OVERRUN * self.demand.hours {
            return Err(format!(
                "going on would take about {} core-hours; {TIME_ADVICE}",
                two_digits(hours)
            ));
        }
        Ok(())
    }
}
