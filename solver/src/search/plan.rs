//! Forecasts of the degrees and the precision that some accuracy takes.
//!
//! They steer the search and never enter a value. A poor forecast costs another round.

use selfforce_expressions::Observable;

use crate::modes::{Task, is_radiative};
use crate::number::{Big, Lanes, NumberType, Size};
use crate::sum::Total;
use crate::{Error, MAX_LMAX};

/// The fewest degrees from which an error can be estimated.
pub(super) const LEAST_LMAX: u32 = 12;
/// The effort spent on an orbit whose digits are out of reach.
pub(super) const HOPELESS_LMAX: u32 = 400;
/// Beyond this many digits, a cheap first round measures the cancellation.
const PILOT_DIGITS: f64 = 25.0;
/// Of the digits that stand above the round-off, the fit keeps this share, less `FIT_COST`.
const FIT_SHARE: f64 = 0.87;
const FIT_COST: f64 = 0.8;
const GAIN_POWER: f64 = 0.85;

pub(super) struct Forecast {
    /// The rate at which the radiation falls with l, in digits per degree.
    decay: f64,
    /// A fit reaches about `gain * lmax^GAIN_POWER` digits.
    gain: f64,
    /// The digits by which the hardest fit falls short of that, if anything is fitted.
    handicap: Option<f64>,
    /// The digits that the most delicate observable loses to cancellation.
    cancellation: f64,
    /// How far an observable may honestly lie below its own terms, as it does at large radii.
    pub weak_field_digits: f64,
}

/// The settings for the next round.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub lmax: u32,
    pub number: NumberType,
}

impl Wish {
    pub fn merge(self, other: Self) -> Self {
        Self {
            lmax: self.lmax.max(other.lmax),
            number: self.number.max(other.number),
        }
    }
}

fn digits_of(number: NumberType) -> f64 {
    Size(-f64::from(number.bits())).digits()
}

/// The cheapest type with about this many digits. The SIMD types are so much faster than the next
/// that a doubtful attempt with them pays.
fn holding(digits: f64) -> NumberType {
    let hope = |number: NumberType| {
        if number <= NumberType::QuadDouble {
            1.2
        } else {
            0.0
        }
    };
    NumberType::available()
        .find(|&number| digits_of(number) + hope(number) >= digits)
        .unwrap_or(NumberType::Limbs24)
}

impl Forecast {
    pub fn new(task: &Task<'_>) -> Result<Self, Error> {
        let orbit = task.background.bind::<Big<3>>();
        let kinematics = orbit.orbit()?;
        let (radius, timelike) = (orbit.radius.rough(), kinematics.timelike.rough());
        // Both follow measurements from the light ring to 1e6 M, at spins from -0.9 to 0.99.
        let decay =
            0.82 * timelike / kinematics.lapse.rough() + 0.85 * (radius / 12.0).log10().max(0.0);
        let gain = 0.85 * timelike.sqrt() * (1.0 + 0.42 * (radius / 7.0).log10().max(0.0));
        let handicap = |observable: &&Observable| match observable.growth {
            Some(growth) => {
                f64::from(growth) * (1.2 + 0.7 * radius.log10())
                    + if observable.analytic_powers.is_empty() {
                        1.3
                    } else {
                        0.0
                    }
            }
            None => 0.0,
        };
        let cancellation = |observable: &&Observable| match observable.growth {
            Some(growth) => f64::from(growth) * (1.2 + 0.5 * radius.log10()),
            None if is_radiative(observable) => 0.0,
            None => 2.0 * radius.log10() - 1.5,
        };
        Ok(Self {
            decay,
            gain,
            handicap: task
                .observables
                .iter()
                .any(|observable| observable.growth.is_some())
                .then(|| task.observables.iter().map(handicap).fold(0.0, f64::max)),
            cancellation: task
                .observables
                .iter()
                .map(cancellation)
                .fold(0.0, f64::max),
            weak_field_digits: 3.0 * radius.log10(),
        })
    }

    pub fn lmax_for(&self, digits: f64) -> u32 {
        let exponential = digits / self.decay + 1.0;
        let fitted = |handicap: f64| {
            ((digits + handicap) / self.gain)
                .powf(1.0 / GAIN_POWER)
                .max(0.5 * exponential)
                .max(3.0 / self.decay)
        };
        self.handicap.map_or(exponential, fitted).ceil() as u32
    }

    pub fn first(&self, digits: f64, forced: Option<NumberType>) -> (u32, NumberType) {
        let number = holding((digits + FIT_COST) / FIT_SHARE + 2.0 + self.cancellation);
        match self.lmax_for(digits) {
            lmax if lmax > MAX_LMAX / 2 || digits > PILOT_DIGITS => (
                self.lmax_for(7.0).min(lmax).min(HOPELESS_LMAX),
                NumberType::Double,
            ),
            lmax => (
                forced.map_or(lmax, |forced| lmax.min(self.useful_lmax(forced))),
                number,
            ),
        }
    }

    /// Where round-off ends the gain from more degrees.
    pub fn useful_lmax(&self, number: NumberType) -> u32 {
        self.lmax_for(digits_of(number))
    }

    /// What it takes to bring a total's error down to `goal`.
    pub fn next(
        &self,
        observable: &Observable,
        total: &Total,
        goal: Size,
        lmax: u32,
        number: NumberType,
    ) -> Wish {
        let (wanted, error) = ((goal / total.scale).digits(), total.result.error);
        let (reached, quiet) = (
            (error / total.scale).digits(),
            (total.noise / total.scale).digits(),
        );
        let (degrees, missing) = (f64::from(lmax), wanted - reached.max(-1.0));
        let (needed, attainable, extrapolated) = match observable.growth {
            Some(_) => (
                (wanted + FIT_COST) / FIT_SHARE,
                quiet * FIT_SHARE - FIT_COST,
                (degrees.powf(GAIN_POWER) + missing / self.gain).powf(1.0 / GAIN_POWER),
            ),
            None => (wanted + 0.5, quiet, degrees + missing / self.decay),
        };
        let mut next = holding(digits_of(number) + needed - quiet).max(number);
        let forecast = self.lmax_for(wanted);
        // At the round-off, more degrees gain little, and the error says nothing of the truncation.
        let noise_bound = reached > attainable - 1.0;
        let overshoot = degrees / f64::from(forecast);
        if next == number && overshoot > 1.5 && (noise_bound || overshoot > 3.0) {
            next = holding(digits_of(number) + 2.0);
        }
        let restarts = next > number && (noise_bound || reached < 2.0);
        // Modes are kept as lmax grows. Where they cost far more than a fit, it grows in small steps.
        let (caution, least_step) = if next > NumberType::DoubleDouble {
            (0.85, lmax / 30)
        } else {
            (1.0, lmax / 12)
        };
        let lmax = if restarts {
            (caution * f64::from(forecast)) as u32
        } else {
            ((degrees + caution * (extrapolated - degrees)).ceil() as u32)
                .max(lmax + 1 + least_step)
        };
        Wish { lmax, number: next }
    }

    pub fn is_asymptotic(&self, lmax: u32) -> bool {
        self.decay * f64::from(lmax) > 4.0
    }

    /// The error to report. Near the light ring the modes reach their asymptotic form only at a
    /// high degree, and before that a fit can settle on a wrong value.
    pub fn vouch(&self, observable: &Observable, total: &Total, lmax: u32) -> Size {
        if total.scale == Size::ZERO {
            return total.result.error;
        }
        let progress = self.decay * f64::from(lmax);
        let unseen = (Size::of(total.result.value) + total.scale)
            * (1.0 / progress).max(1.0).powi(3)
            * 100.0;
        // Even after that, successive orders of a fit agree better there than they are accurate.
        let margin = if observable.growth.is_some() {
            2.0 + (0.8 / self.decay).min(30.0)
        } else {
            1.5
        };
        let error = total.result.error * margin;
        if !error.is_finite() {
            unseen * f64::from(lmax)
        } else if progress < 2.0 {
            error.max(unseen * Size::from_digits(progress))
        } else {
            error
        }
    }
}
