//! Forecasts of the degrees and the precision that some accuracy takes.
//!
//! They steer the search, and a poor one costs another round. The fitted numbers follow
//! measurements from the light ring to 1e6 M, at spins from -0.9 to 0.99. This prints a new fit of
//! each: `cargo test --release --test physics -- --ignored --nocapture refit`.

use selfforce_expressions::Observable;

use super::{Effort, HOPELESS_LMAX};
use crate::kernel::Background;
use crate::modes::is_radiative;
use crate::number::{Big, Lanes, NumberType, Size};
use crate::sum::Total;
use crate::{Error, MAX_LMAX};

/// A fitted `at_start + per_decade * log10(r0/start)`.
struct Trend {
    start: f64,
    at_start: f64,
    per_decade: f64,
}

impl Trend {
    const fn new(start: f64, at_start: f64, per_decade: f64) -> Self {
        Self {
            start,
            at_start,
            per_decade,
        }
    }

    fn at(&self, radius: f64) -> f64 {
        self.at_start + self.per_decade * (radius / self.start).log10().max(0.0)
    }
}

// Fitted numbers.

/// The radiation falls by this many digits a degree, times 1/(ut² lapse), plus `FAR_DECAY`.
const NEAR_DECAY: f64 = 0.82;
const FAR_DECAY: Trend = Trend::new(12.0, 0.0, 0.85);
/// A fit of the redshift reaches `GAIN/ut * lmax^GAIN_POWER` digits.
const GAIN: Trend = Trend::new(7.0, 0.85, 0.357);
const GAIN_POWER: f64 = 0.85;
/// The digits by which a fit falls short of that for each power of L in its modes.
const GROWTH_HANDICAP: Trend = Trend::new(1.0, 1.2, 0.7);
/// The same, if no coefficient is known.
const FREE_FIT_HANDICAP: f64 = 1.3;
/// The digits that cancel for each power of L in the modes.
const GROWTH_CANCELLATION: Trend = Trend::new(1.0, 1.2, 0.5);
/// The digits that cancel in a part of the metric that falls exponentially.
const DISSIPATIVE_CANCELLATION: Trend = Trend::new(1.0, -1.5, 2.0);
/// Of the digits that stand above the round-off, a fit keeps this share, less `FIT_COST`.
const FIT_SHARE: f64 = 0.87;
const FIT_COST: f64 = 0.8;
/// The digits that the modes lose to round-off where nothing cancels.
const ROUND_OFF_DIGITS: f64 = 2.0;

// Tactics.

/// An observable may honestly lie this many powers of 1/r0 below its own terms.
const WEAK_FIELD_POWERS: f64 = 3.0;
/// A fit waits for the radiation to fall by this share of its digits, and by so many at least.
const RADIATION_SHARE: f64 = 0.5;
const LEAST_RADIATION_DIGITS: f64 = 3.0;
/// The digits to spare in a sum that needs no fit.
const PLAIN_SUM_SPARE: f64 = 0.5;
/// Beyond `PILOT_ABOVE` digits, a first round for `PILOT_DIGITS` measures the cancellation.
const PILOT_ABOVE: f64 = 25.0;
const PILOT_DIGITS: f64 = 7.0;
/// Where the type is known, the first round takes this share of the forecast degrees.
const SHORT_START: f64 = 0.5;
/// A type on lanes is so much faster than the next that it is tried even if this many digits short.
const WORTH_A_TRY: f64 = 1.2;
/// An error within this many digits of the round-off's limit says nothing of the truncation.
const NEAR_ROUND_OFF: f64 = 1.0;
/// With fewer digits than this, nor does it say how many degrees are missing.
const TELLING_DIGITS: f64 = 2.0;
/// At these multiples of the forecast degrees, the type is blamed: near the round-off, and anyhow.
const STALLED_NEAR_ROUND_OFF: f64 = 1.5;
const STALLED: f64 = 3.0;
/// The digits by which it then grows at least.
const STALLED_GAIN: f64 = 2.0;

/// How `lmax` grows. Modes are kept as it does, so where they cost far more than a fit it creeps.
struct Pace {
    /// The share of the forecast step to take.
    share: f64,
    /// The least step is `lmax` over this.
    least_step: u32,
}

const CHEAP_MODES: Pace = Pace {
    share: 1.0,
    least_step: 12,
};
const DEAR_MODES: Pace = Pace {
    share: 0.85,
    least_step: 30,
};

pub(crate) struct Forecast {
    radius: f64,
    /// The rate at which the radiation falls with l, in digits per degree.
    pub decay: f64,
    /// A fit reaches about `gain * lmax^GAIN_POWER` digits.
    gain: f64,
    /// The digits by which the hardest fit falls short of that, if anything is fitted.
    handicap: Option<f64>,
    /// The digits that the most delicate observable loses to cancellation.
    cancellation: f64,
}

impl Forecast {
    pub fn new(background: &Background, observables: &[&Observable]) -> Result<Self, Error> {
        let orbit = background.bind::<Big<3>>();
        let kinematics = orbit.orbit()?;
        let (radius, timelike) = (orbit.radius.rough(), kinematics.timelike.rough());
        let handicap = |observable: &&Observable| {
            let is_free = f64::from(observable.analytic_powers.is_empty());
            let growth = f64::from(observable.growth?);
            Some(growth * GROWTH_HANDICAP.at(radius) + is_free * FREE_FIT_HANDICAP)
        };
        let cancellation = |observable: &&Observable| match observable.growth {
            Some(growth) => f64::from(growth) * GROWTH_CANCELLATION.at(radius),
            None if is_radiative(observable) => 0.0,
            None => DISSIPATIVE_CANCELLATION.at(radius),
        };
        Ok(Self {
            radius,
            decay: NEAR_DECAY * timelike / kinematics.lapse.rough() + FAR_DECAY.at(radius),
            gain: GAIN.at(radius) * timelike.sqrt(),
            handicap: observables.iter().filter_map(handicap).reduce(f64::max),
            cancellation: observables.iter().map(cancellation).fold(0.0, f64::max),
        })
    }

    /// How far an observable may honestly lie below its own terms, as it does at large radii.
    pub fn weak_field_digits(&self) -> f64 {
        WEAK_FIELD_POWERS * self.radius.log10()
    }

    /// The digits of the number type that a result with `digits` takes.
    pub fn working_digits(&self, digits: f64) -> f64 {
        (digits + FIT_COST) / FIT_SHARE + ROUND_OFF_DIGITS + self.cancellation
    }

    pub(super) fn lmax_for(&self, digits: f64) -> u32 {
        let exponential = digits / self.decay + 1.0;
        let fitted = |handicap: f64| {
            ((digits + handicap) / self.gain)
                .powf(1.0 / GAIN_POWER)
                .max(RADIATION_SHARE * exponential)
                .max(LEAST_RADIATION_DIGITS / self.decay)
        };
        self.handicap.map_or(exponential, fitted).ceil() as u32
    }

    pub(super) fn first(&self, digits: f64, forced: Option<NumberType>) -> Effort {
        let lmax = self.lmax_for(digits);
        if lmax > MAX_LMAX / 2 || digits > PILOT_ABOVE {
            return Effort {
                lmax: self.lmax_for(PILOT_DIGITS).min(lmax).min(HOPELESS_LMAX),
                number: NumberType::Double,
            };
        }
        Effort {
            lmax: forced.map_or(lmax, |forced| lmax.min(self.useful_lmax(forced))),
            number: holding(self.working_digits(digits)),
        }
    }

    /// The first round where the type is known. It is never thrown away, so it can stop short.
    pub(super) fn first_in(&self, digits: f64, number: NumberType) -> Effort {
        let lmax = (SHORT_START * f64::from(self.lmax_for(digits))) as u32;
        Effort {
            lmax: lmax.min(HOPELESS_LMAX),
            number,
        }
    }

    /// Where round-off ends the gain from more degrees.
    pub(super) fn useful_lmax(&self, number: NumberType) -> u32 {
        self.lmax_for(number.digits())
    }

    /// What it takes to bring a total's error down to `goal`.
    pub(super) fn next(
        &self,
        observable: &Observable,
        total: &Total,
        goal: Size,
        now: Effort,
    ) -> Effort {
        // All in digits of the terms that were summed.
        let [wanted, reached, quiet] =
            [goal, total.result.error, total.noise].map(|size| (size / total.scale).digits());
        let (degrees, missing) = (f64::from(now.lmax), wanted - reached.max(-1.0));
        let (quiet_needed, attainable, extrapolated) = match observable.growth {
            Some(_) => (
                (wanted + FIT_COST) / FIT_SHARE,
                quiet * FIT_SHARE - FIT_COST,
                (degrees.powf(GAIN_POWER) + missing / self.gain).powf(1.0 / GAIN_POWER),
            ),
            None => (
                wanted + PLAIN_SUM_SPARE,
                quiet,
                degrees + missing / self.decay,
            ),
        };
        let (forecast, is_near_round_off) = (
            f64::from(self.lmax_for(wanted)),
            reached > attainable - NEAR_ROUND_OFF,
        );
        let patience = if is_near_round_off {
            STALLED_NEAR_ROUND_OFF
        } else {
            STALLED
        };
        let mut number = holding(now.number.digits() + quiet_needed - quiet).max(now.number);
        if number == now.number && degrees > patience * forecast {
            number = holding(now.number.digits() + STALLED_GAIN);
        }
        let pace = if number > NumberType::DoubleDouble {
            DEAR_MODES
        } else {
            CHEAP_MODES
        };
        let lmax = if number > now.number && (is_near_round_off || reached < TELLING_DIGITS) {
            (pace.share * forecast) as u32
        } else {
            let least = now.lmax + 1 + now.lmax / pace.least_step;
            least.max((degrees + pace.share * (extrapolated - degrees)).ceil() as u32)
        };
        Effort { lmax, number }
    }
}

/// The cheapest type that is worth trying for this many working digits.
fn holding(digits: f64) -> NumberType {
    let is_worth_a_try = |number: &NumberType| {
        let is_on_lanes = *number <= NumberType::QuadDouble;
        number.digits() + f64::from(is_on_lanes) * WORTH_A_TRY >= digits
    };
    (NumberType::available().find(is_worth_a_try)).unwrap_or(NumberType::Limbs24)
}
