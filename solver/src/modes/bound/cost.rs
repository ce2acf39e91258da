//! The forecast of a request's time, and the refusal of one that is out of reach.

use std::f64::consts::LOG10_2;
use std::ops::RangeInclusive;

use super::blend::Blend;
use super::method::{Method, Needs};
use super::task::{Kind, Problem};
use crate::modes::fitted::*;
use crate::modes::{Demand, slowdown};
use crate::number::NumberType;
use crate::values::error::TIME_ADVICE;
use crate::values::shortfall::{Shortfall, two_digits};
use crate::{Error, margins};

/// A field of a higher degree would leave the range of a double as it is continued across the orbit.
const MOST_VARIATION_DIGITS: f64 = 140.0;
const MOST_FIELD_LMAX: u32 = 400;
/// Before they are normalized, the harmonics grow as 2^l, which a double must hold.
const MOST_LMAX: u32 = 1000;
/// A request that was admitted is given up once its forecast exceeds the limit by this factor.
const OVERRUN: f64 = 3.0;
/// A request may take this long before it is refused.
const LOOK_SECONDS: f64 = 0.2;
/// The bits that a field's degrees may need beyond those that the lowest shows.
const DOUBTFUL_BITS_OF_AN_AVERAGE: [i32; 4] = [-3, -1, 2, 4];
const DOUBTFUL_BITS_OF_A_PROFILE: [i32; 4] = [2, 4, 7, 9];
/// The errors of this many degrees of a flux fit within one guard digit.
const DEGREES_PER_GUARD_DIGIT: f64 = 20.0;
/// A fit to a chosen `lmax` may do this much better than forecast, and its degrees must not hold it back.
const LIKELY_MARGIN: f64 = 1.0;
/// What a flux gains when its remainder is added to it.
const EXTRAPOLATION_DIGITS: f64 = 1.1;
/// The degrees of a fit need this many guard digits at the least `lmax`, and so many more for each decade of
/// that. With no coefficient known they need the third number more.
const FIT_GUARD_DIGITS: f64 = 3.0;
const FIT_GUARD_PER_DECADE: f64 = 4.7;
const FREE_FIT_GUARD_DIGITS: f64 = 1.2;
/// The lowest degree of a field loses this many digits, and this share of those of the orbit's ratio of radii.
const FIELD_ROUND_OFF_DIGITS: f64 = 1.3;
const RADIUS_RATIO_SHARE: f64 = 0.8;
/// Each derivative of h in an observable adds this share to the time of a mode.
const TIME_PER_DERIVATIVE: f64 = 0.45;
/// Without spin, an inclined orbit's field takes this share of the time.
const TIME_WITHOUT_SPIN: f64 = 0.6;

// The modes that the sums take, as their stopping rules count them.

/// A row has two batches at least. Beyond that it has so many bandwidths for each degree, which is
/// its band, and for each digit, which are its tails.
const LEAST_ROW: f64 = 8.0;
const BAND_PER_DEGREE: f64 = 0.5;
const TAILS_PER_DIGIT: f64 = 1.2;
/// A blend adds this many of its own bandwidths.
const BLENDED_TAILS: f64 = 1.6;
/// The rows of the rim, along one direction.
const RIM: f64 = 3.0;

/// What a request is forecast to take.
pub(super) struct Plan {
    /// The digits that each degree needs.
    pub digits: f64,
    pub lmax: u32,
    /// The last degree that takes time.
    costly_lmax: u32,
    /// A guess, until there has been a look at the lowest degree.
    pub needs: Needs,
}

/// The time for observables with so many derivatives of h, over that for one with none.
fn effort_of(derivatives: u32) -> f64 {
    1.0 + TIME_PER_DERIVATIVE * f64::from(derivatives)
}

impl Problem<'_> {
    fn is_flux(&self) -> bool {
        self.task.kind == Kind::Waves
    }

    pub fn most_lmax(&self) -> u32 {
        match self.is_flux() {
            true => MOST_LMAX,
            false => MOST_FIELD_LMAX
                .min((MOST_VARIATION_DIGITS / self.summary.radius_ratio.log10()) as u32),
        }
    }

    /// The chosen `lmax`, if any degrees beyond it serve only to estimate the remainder of a flux.
    pub fn last_summed(&self, demand: &Demand) -> Option<u32> {
        demand
            .lmax
            .filter(|_| self.is_flux() && demand.digits.is_none())
    }

    /// The digits that each degree needs, for a result with so many.
    fn guarded(&self, digits: f64) -> f64 {
        let lmax = self.convergence.lmax_for(digits);
        match self.task.kind {
            Kind::Waves => digits + 1.0 + (lmax / DEGREES_PER_GUARD_DIGIT).log10().max(0.0),
            _ => digits + self.fit_guard(lmax),
        }
    }

    /// The digits that a fit to `lmax` loses, if it is not to need many more degrees than exact ones would.
    pub fn fit_guard(&self, lmax: f64) -> f64 {
        let observables = &self.task.observables;
        let is_free = observables.iter().any(|own| own.analytic_powers.is_empty());
        let decades = (lmax / f64::from(margins::LEAST_LMAX)).log10().max(0.0);
        FIT_GUARD_DIGITS
            + FIT_GUARD_PER_DECADE * decades
            + FREE_FIT_GUARD_DIGITS * f64::from(is_free)
    }

    pub fn plan(&self, demand: &Demand) -> Plan {
        let reach = demand.number.unwrap_or(NumberType::Double).digits() - BOUND_ROUND_OFF_DIGITS;
        let gain = if self.is_flux() && demand.extrapolates() {
            EXTRAPOLATION_DIGITS
        } else {
            0.0
        };
        let forecast = self
            .convergence
            .lmax_for(demand.digits.unwrap_or(reach) - gain)
            .ceil() as u32;
        let lmax = demand
            .lmax
            .unwrap_or(forecast)
            .max(demand.least_lmax(self.is_flux()));
        let digits = match (demand.digits, demand.number) {
            (Some(digits), _) => self.guarded(digits) + self.task.cancellation.lost_digits,
            // A wider type was chosen for the sake of the modes themselves.
            (None, Some(number)) if number > NumberType::Double => reach,
            (None, _) if demand.wants_terms && !self.is_flux() => reach,
            (None, _) if self.is_flux() => {
                reach.min(self.guarded(self.convergence.digits_at(lmax)))
            }
            (None, _) => {
                reach.min(self.guarded(self.convergence.likely_digits_at(lmax) + LIKELY_MARGIN))
            }
        };
        Plan {
            digits,
            lmax,
            costly_lmax: self.last_summed(demand).unwrap_or(lmax).min(4 * MOST_LMAX),
            needs: self.likely_needs(digits + self.cancelled_digits(), demand.number),
        }
    }

    /// Whether a look at the lowest degree would soon give a better forecast. It tells how much cancels in a
    /// field, and so whether doubles will do.
    pub fn is_worth_a_look(&self, plan: &Plan) -> bool {
        let lowest = self.task.field.lowest_degree;
        !self.is_flux()
            && plan.lmax <= self.most_lmax()
            && self.seconds(lowest, plan.needs) < LOOK_SECONDS
    }

    /// A field takes ten times as long once doubles no longer do, and its lowest degree tells only roughly
    /// when that is. So this is a geometric mean over the bits that it may need.
    fn likely_hours(&self, lmax: u32, needs: Needs) -> f64 {
        let doubts: &[i32] = match self.task.kind {
            Kind::Waves => &[0],
            Kind::Averages => &DOUBTFUL_BITS_OF_AN_AVERAGE,
            Kind::Along { .. } => &DOUBTFUL_BITS_OF_A_PROFILE,
        };
        let factor = |&more: &i32| {
            let bits = needs.bits.saturating_add_signed(more);
            self.hours(lmax, Needs { bits, ..needs })
                .powf(1.0 / doubts.len() as f64)
        };
        doubts.iter().map(factor).product()
    }

    /// Refuses a request that is out of reach.
    pub fn admit(&self, plan: &Plan) -> Result<(), Error> {
        let (lmax, hours) = (plan.lmax, self.likely_hours(plan.costly_lmax, plan.needs));
        let limit = self.task.stopwatch.hours_left().max(0.0);
        if hours.is_nan() || hours > limit {
            return Err(Error::InvalidInput(format!(
                "this request would take about {} core-hours, with l up to {lmax}, and the limit is {}; {TIME_ADVICE}",
                two_digits(hours),
                two_digits(limit),
            )));
        } else if lmax > self.most_lmax() {
            return Err(Error::InvalidInput(format!(
                "this request needs l up to about {lmax}, and the limit on this orbit is {}; ask for fewer digits or degrees",
                self.most_lmax()
            )));
        }
        Ok(())
    }

    /// Fails if going on to `lmax` would take far too long.
    pub fn afford(&self, lmax: u32, needs: Needs) -> Result<(), Shortfall> {
        match self.hours(lmax, needs) {
            hours if hours > OVERRUN * self.task.stopwatch.limit_hours => {
                Err(Shortfall::Hours(hours))
            }
            _ => Ok(()),
        }
    }

    pub fn hours(&self, lmax: u32, needs: Needs) -> f64 {
        let degrees = self.task.field.lowest_degree..=lmax;
        let seconds: f64 = degrees.map(|l| self.seconds(l, needs)).sum();
        let set_up = match self.is_flux() {
            true => 0.0,
            false => {
                SET_UP_SECONDS
                    * effort_of(
                        self.task
                            .observables
                            .iter()
                            .map(|own| own.derivatives)
                            .sum(),
                    )
            }
        };
        (seconds + set_up) * self.task.cancellation.orbits as f64 / 3600.0
    }

    /// The digits by which the smallest observable of the field is expected to lie below its terms.
    pub fn cancelled_digits(&self) -> f64 {
        let (task, weak_field) = (
            &self.task,
            DISSIPATIVE_CANCELLATION.at(self.summary.depth.periastron),
        );
        let of = |place: usize| match task.kind {
            Kind::Waves => 0.0,
            _ if task.is_regular(place) => PROFILE_CANCELLATION + weak_field,
            Kind::Along { .. } if task.observables[place].derivatives > 0 => {
                PROFILE_CANCELLATION + weak_field / 2.0
            }
            _ => 0.0,
        };
        (0..task.wanted).map(of).fold(0.0, f64::max)
    }

    /// What so many digits of the lowest degree take, before a first look at it has told.
    fn likely_needs(&self, digits: f64, number: Option<NumberType>) -> Needs {
        let lost = match self.is_flux() {
            true => BOUND_ROUND_OFF_DIGITS,
            false => {
                FIELD_ROUND_OFF_DIGITS + RADIUS_RATIO_SHARE * self.summary.radius_ratio.log10()
            }
        };
        Needs {
            bits: ((digits + lost) / LOG10_2) as u32,
            digits,
            number,
        }
    }

    /// The time for one degree on one core.
    pub fn seconds(&self, l: u32, needs: Needs) -> f64 {
        let (task, summary) = (&self.task, &self.summary);
        let Method { number, blend, .. } = self.method(l, needs);
        let (rows, length) = self.mode_counts(l, needs.digits, blend);
        if self.is_flux() {
            let samples = length * f64::from(!task.elements.is_spherical());
            let inclined = INCLINED_SLOWDOWN.powi((!task.elements.is_equatorial()).into());
            return rows
                * length
                * (MODE_SECONDS + SAMPLE_SECONDS * samples)
                * slowdown(number)
                * inclined;
        }
        let mode = FIELD_SECONDS + GROWTH_SECONDS * f64::from(l) * summary.climbs().whole;
        let derivatives = task.observables.iter().map(|own| own.derivatives);
        let mode = match task.kind {
            Kind::Along { .. } => {
                let (points, twins) = (task.point_counts(), 1 + usize::from(blend.is_some()));
                // The radial solutions at a point cost as much as so many polar points.
                let points = (points.radial * (points.polar + 8) * twins) as f64;
                (mode + POINT_SECONDS * points) * effort_of(derivatives.max().unwrap_or(0))
            }
            _ => mode * effort_of(derivatives.sum()),
        };
        let is_turned = !task.elements.has_spin() && !task.elements.is_equatorial();
        let share = if is_turned { TIME_WITHOUT_SPIN } else { 1.0 };
        rows * length * mode * share * (slowdown(number) * FIELD_SLOWDOWN).max(1.0)
    }

    /// About how many rows (m, k) the last degree has.
    pub fn last_row_count(&self, plan: &Plan) -> f64 {
        self.mode_counts(plan.lmax, plan.digits, None).0
    }

    /// About how many rows (m, k) these degrees have.
    pub fn row_count(&self, plan: &Plan, degrees: RangeInclusive<u32>) -> f64 {
        degrees
            .map(|l| self.mode_counts(l, plan.digits, None).0)
            .sum()
    }

    /// About how many rows (m, k) a degree has, and how many modes n each row.
    fn mode_counts(&self, l: u32, digits: f64, blend: Option<Blend>) -> (f64, f64) {
        let (summary, degree) = (&self.summary, f64::from(l));
        // The digits from this degree's strongest mode down to the threshold, and the orders in the
        // orbit's own plane that lie within them.
        let (depth, in_plane) = if self.is_flux() {
            let depth = (digits + 2.0 - self.convergence.decay * (degree - 2.0)).max(1.0);
            (depth, RIM + depth.min(degree))
        } else {
            let depth =
                digits + LOG10_2 * blend.map_or(self.growth_bits(l), |own| own.lost_bits(l));
            (depth, RIM + degree + depth / 3.0)
        };
        // A tilt spreads each of those over m as a Bessel function does.
        let spread = 1.0 + 4.0 * (summary.tilt * degree + (depth * summary.tilt).sqrt());
        let swing = summary.bandwidth() * (1.0 - 1.0 / summary.radius_ratio).sqrt();
        let blended = blend.map_or(0.0, |own| {
            own.bandwidth((depth / LOG10_2) as u32) * summary.climbs().in_time
        });
        // A field sums both ways from its band.
        let least = LEAST_ROW * if self.is_flux() { 1.0 } else { 2.0 };
        let length = match self.task.elements.is_spherical() {
            true => least / 2.0,
            false => {
                least
                    + swing * (BAND_PER_DEGREE * degree + TAILS_PER_DIGIT * depth)
                    + BLENDED_TAILS * blended
            }
        };
        (in_plane * spread.min(2.0 * degree + 1.0), length)
    }
}
