//! What is asked of a search, and the refusal of a request that is out of reach.

use super::forecast::{Forecast, digits_of};
use super::outline::Outline;
use super::task::{Kind, Task};
use crate::Error;
use crate::number::NumberType;
use crate::values::error::TIME_ADVICE;

/// A field of a higher degree would leave the range of a double as it is continued across the orbit.
const MOST_VARIATION_DIGITS: f64 = 140.0;
const MOST_FIELD_LMAX: u32 = 400;
/// Before they are normalized, the harmonics grow as 2^l, which a double must hold.
const MOST_LMAX: u32 = 1000;
/// The fewest degrees from which the error of a flux and that of a fit can be estimated.
const LEAST_LMAX: [u32; 2] = [5, 12];
/// Without digits to reach, the modes are wanted to within this many digits of the round-off.
const ROUND_OFF_REACH: f64 = 3.5;

/// What the user asks of the search.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub digits: Option<u32>,
    pub lmax: Option<u32>,
    pub lmin: Option<u32>,
    pub number: Option<NumberType>,
    /// The most time to spend, on one core.
    pub hours: f64,
}

impl Demand {
    /// Whether the degrees beyond a forced `lmax` serve only to gauge the remainder of a flux.
    pub(super) fn only_gauges(&self, kind: Kind) -> bool {
        kind == Kind::Waves && self.digits.is_none()
    }
}

pub(super) fn least_lmax(task: &Task<'_>, demand: &Demand) -> u32 {
    LEAST_LMAX[usize::from(task.kind != Kind::Waves)].max(demand.lmin.map_or(0, |lmin| lmin + 4))
}

pub(super) fn most_lmax(task: &Task<'_>, outline: &Outline) -> u32 {
    if task.kind == Kind::Waves {
        return MOST_LMAX;
    }
    MOST_FIELD_LMAX.min((MOST_VARIATION_DIGITS / outline.breadth.log10()) as u32)
}

/// The digits that each degree needs, and the last degree. Refuses a request that is out of reach.
pub(super) fn plan(
    task: &Task<'_>,
    demand: &Demand,
    outline: &Outline,
    forecast: &Forecast<'_>,
) -> Result<(f64, u32), Error> {
    let reach = digits_of(demand.number.unwrap_or(NumberType::Double)) - ROUND_OFF_REACH;
    let digits = demand.digits.map(f64::from);
    let lmax = demand
        .lmax
        .unwrap_or_else(|| forecast.lmax_for(digits.unwrap_or(reach)).ceil() as u32)
        .max(least_lmax(task, demand));
    let guarded = |digits: f64| digits + forecast.guard_digits(digits);
    let depth = match (digits, demand.number) {
        (Some(digits), _) => guarded(digits),
        // A wider type was chosen for the sake of the modes themselves.
        (None, Some(number)) if number > NumberType::Double => reach,
        (None, _) => reach.min(guarded(forecast.digits_at(lmax))),
    };
    // Degrees that only gauge the remainder of a flux cost next to nothing.
    let forced = demand.lmax.filter(|_| demand.only_gauges(task.kind));
    let costly = forced.unwrap_or(lmax);
    let hours = forecast.hours(costly.min(4 * MOST_LMAX), depth, demand.number);
    if hours.is_nan() || hours > demand.hours {
        return Err(Error::InvalidInput(format!(
            "this request would take about {} core-hours, with l up to {lmax}, and the limit is {}; {TIME_ADVICE}",
            two_digits(hours),
            demand.hours
        )));
    } else if lmax > most_lmax(task, outline) {
        return Err(Error::InvalidInput(format!(
            "this request needs l up to about {lmax}, and the limit on this orbit is {}; ask for fewer digits or degrees",
            most_lmax(task, outline)
        )));
    }
    Ok((depth, lmax))
}

pub(super) fn two_digits(number: f64) -> String {
    let rounded: f64 = format!("{number:.1e}").parse().unwrap_or(number);
    if (1e-3..1e6).contains(&rounded) {
        rounded.to_string()
    } else {
        format!("{number:.1e}")
    }
}

/// Refuses a request that is out of reach, without starting on it.
pub(crate) fn check(task: &Task<'_>, demand: &Demand) -> Result<(), Error> {
    let outline = Outline::new(task.elements)?;
    plan(task, demand, &outline, &Forecast::new(task, &outline)).map(drop)
}
