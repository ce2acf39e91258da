//! Forecasts of the degrees, the precision and the time that a request takes.
//!
//! They steer the search and never enter a result. A poor one costs another round.

use std::f64::consts::LOG10_2;

use super::outline::Outline;
use super::task::{Kind, Task};
use crate::angular::LOWEST_DEGREE;
use crate::number::NumberType;

/// Fluxes fall by this many digits for each degree, times dτ/dt squared over the lapse at periastron,
/// plus the second number for each decade of radius beyond the third.
const FLUX_DECAY: (f64, f64, f64) = (0.82, 0.85, 12.0);
/// That holds for the near field. The waves of an orbit in the throat of a fast-spinning hole keep
/// falling where the lapse vanishes: by the first number plus the second times the lapse, over the
/// square of the particle's Lorentz factor.
const THROAT_DECAY: (f64, f64) = (0.14, 0.69);
/// The errors of this many degrees of a flux fit within one guard digit.
const DEGREES_PER_GUARD_DIGIT: f64 = 20.0;
/// A fit reaches `gain * lmax^GAIN_POWER` digits. The gain is built like the decay, from dτ/dt.
const FIT_GAIN: (f64, f64, f64) = (0.8, 0.42, 7.0);
const GAIN_POWER: f64 = 0.85;
/// The digits that a fit falls short of that, and the further ones for each derivative of h.
const FIT_HANDICAP: [f64; 2] = [2.0, 2.0];
/// The digits that a fit loses to the modes' errors: this many, and this share of those asked for.
const FIT_LOSS: (f64, f64) = (2.5, 0.45);
/// The digits that round-off takes from any mode.
const ROUND_OFF_DIGITS: f64 = 3.5;
/// The digits by which the terms of a profile exceed their sum.
const PROFILE_CANCELLATION: f64 = 4.0;
/// A row has this many modes at least. Beyond that it has, in units of the bandwidth, so many for
/// each degree and for each digit.
const ROW_LENGTH: (f64, f64, f64) = (8.0, 0.5, 1.2);
/// The seconds for a mode in doubles: to solve it, for each radial sample, and for each point of a profile.
const MODE_SECONDS: (f64, f64, f64) = (5e-6, 4e-8, 2e-8);
/// An inclined orbit's modes take this much longer.
const INCLINED_SLOWDOWN: f64 = 1.6;
/// The time grows as this power of the bits, and the types without lanes take this much longer again.
const PRECISION_SLOWDOWN: (f64, f64) = (3.6, 3.0);

pub(super) struct Forecast<'a> {
    outline: &'a Outline,
    kind: Kind,
    derivatives: u32,
    /// The digits by which the radiation falls with each degree.
    pub decay: f64,
    gain: f64,
}

pub(super) fn digits_of(number: NumberType) -> f64 {
    f64::from(number.bits()) * LOG10_2
}

impl<'a> Forecast<'a> {
    pub fn new(task: &Task<'_>, outline: &'a Outline) -> Self {
        let decades = |beyond: f64| (outline.periastron / beyond).log10().max(0.0);
        let near_decay = if task.kind == Kind::Waves {
            (THROAT_DECAY.0 + THROAT_DECAY.1 * outline.lapse)
                * (outline.slowing / outline.lapse).powi(2)
        } else {
            FLUX_DECAY.0 * outline.slowing.powi(2) / outline.lapse
        };
        Self {
            outline,
            kind: task.kind,
            derivatives: task
                .observables
                .iter()
                .map(|observable| observable.derivatives)
                .max()
                .unwrap_or(0),
            decay: near_decay + FLUX_DECAY.1 * decades(FLUX_DECAY.2),
            gain: FIT_GAIN.0 * outline.slowing * (1.0 + FIT_GAIN.1 * decades(FIT_GAIN.2)),
        }
    }

    pub fn lmax_for(&self, digits: f64) -> f64 {
        let handicap = FIT_HANDICAP[0] + FIT_HANDICAP[1] * f64::from(self.derivatives);
        match self.kind {
            Kind::Waves => digits / self.decay + 1.0,
            _ => ((digits + handicap) / self.gain)
                .powf(1.0 / GAIN_POWER)
                .max(3.0 / self.decay),
        }
    }

    /// The degree at which a sum that ends at `lmax` will have gained so many digits. A flux
    /// may have shown its `decay`.
    pub fn lmax_after(&self, lmax: u32, digits: f64, decay: Option<f64>) -> f64 {
        let decay = decay.filter(|decay| decay.is_finite() && *decay > self.decay / 4.0);
        match self.kind {
            Kind::Waves => f64::from(lmax) + digits / decay.unwrap_or(self.decay),
            _ => (f64::from(lmax).powf(GAIN_POWER) + digits / self.gain).powf(1.0 / GAIN_POWER),
        }
    }

    /// The digits that a sum to `lmax` gives.
    pub fn digits_at(&self, lmax: u32) -> f64 {
        match self.kind {
            Kind::Waves => self.decay * f64::from(lmax),
            _ => self.gain * f64::from(lmax).powf(GAIN_POWER),
        }
    }

    /// How many more digits than the result each degree needs.
    pub fn guard_digits(&self, digits: f64) -> f64 {
        if self.kind == Kind::Waves {
            1.0 + (self.lmax_for(digits) / DEGREES_PER_GUARD_DIGIT)
                .log10()
                .max(0.0)
        } else {
            FIT_LOSS.0 + FIT_LOSS.1 * digits
        }
    }

    /// How many more bits than the lowest degree `l` loses. A field that is continued across the
    /// orbit grows as a power of the radius, and the sum over n cancels that.
    pub fn lost_bits(&self, l: u32) -> f64 {
        if self.kind == Kind::Waves {
            0.0
        } else {
            f64::from(l - LOWEST_DEGREE) * self.outline.breadth.log2()
        }
    }

    /// The time for one degree on one core, if the lowest is to have so many digits.
    pub fn seconds(&self, l: u32, digits: f64, forced: Option<NumberType>) -> f64 {
        let (elements, degree) = (&self.outline.elements, f64::from(l));
        let is_waves = self.kind == Kind::Waves;
        let digits = if let Kind::Along { .. } = self.kind {
            digits + PROFILE_CANCELLATION
        } else {
            digits
        };
        let depth = if is_waves {
            (digits + 2.0 - self.decay * (degree - 2.0)).max(1.0)
        } else {
            digits + degree * self.outline.breadth.log10()
        };
        let in_plane = if is_waves {
            (3.0 + depth).min(degree + 3.0)
        } else {
            degree + 3.0 + depth / 3.0
        };
        let spread = (1.0
            + 4.0 * (self.outline.tilt * degree + (depth * self.outline.tilt).sqrt()))
        .min(2.0 * degree + 1.0);
        let (rows, mut mode) = (in_plane * spread, MODE_SECONDS.0);
        let mut length = 4.0;
        if !elements.is_spherical() {
            let reach = self.outline.bandwidth() * departure(self.outline);
            length = ROW_LENGTH.0 + reach * (ROW_LENGTH.1 * degree + ROW_LENGTH.2 * depth);
            mode += MODE_SECONDS.1 * length;
        }
        if let Kind::Along { points, .. } = self.kind {
            let count = |is_still: bool| if is_still { 1.0 } else { points as f64 };
            mode += MODE_SECONDS.2
                * count(elements.is_spherical())
                * (count(elements.is_equatorial()) + 8.0);
        }
        let bits = (digits + ROUND_OFF_DIGITS) / LOG10_2 + self.lost_bits(l);
        let number = forced
            .or(NumberType::with_at_least(bits as u32))
            .unwrap_or(NumberType::Limbs24)
            .among_few();
        let slowdown = (f64::from(number.bits()) / f64::from(f64::MANTISSA_DIGITS))
            .powf(PRECISION_SLOWDOWN.0)
            * if number >= NumberType::Limbs4 {
                PRECISION_SLOWDOWN.1
            } else {
                1.0
            };
        rows * length
            * mode
            * slowdown
            * if elements.is_equatorial() {
                1.0
            } else {
                INCLINED_SLOWDOWN
            }
    }

    /// The hours for all degrees up to `lmax` on one core.
    pub fn hours(&self, lmax: u32, digits: f64, forced: Option<NumberType>) -> f64 {
        (LOWEST_DEGREE..=lmax)
            .map(|l| self.seconds(l, digits, forced))
            .sum::<f64>()
            / 3600.0
    }
}

/// How far from circular the orbit is, from 0 to 1.
fn departure(outline: &Outline) -> f64 {
    (1.0 - 1.0 / outline.breadth).sqrt()
}
