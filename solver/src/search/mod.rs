//! Choosing `lmax` and the number type, and raising them until the digits are there.

mod attempt;
mod plan;

use crate::modes::Task;
use crate::number::{NumberType, Size};
use crate::sum::Total;
use crate::{Error, MAX_LMAX, Precision, Settings};
pub(crate) use attempt::Attempt;
use plan::{Forecast, LEAST_LMAX};

/// A value that is still lost in its error this many digits below the goal is taken to be zero.
const ZERO_DEPTH: f64 = 8.0;
const MOST_ROUNDS: usize = 40;

/// The name of the type that really runs.
impl From<NumberType> for Precision {
    fn from(number: NumberType) -> Self {
        match number.in_use() {
            NumberType::Double => Self::Double,
            NumberType::DoubleDouble => Self::DoubleDouble,
            number => Self::Bits(mantissa(number)),
        }
    }
}

/// The bits by which a user knows a type.
fn mantissa(number: NumberType) -> u32 {
    match number {
        NumberType::DoubleDouble => 106,
        number if number <= NumberType::QuadDouble => number.bits(),
        limbs => limbs.bits().next_multiple_of(64),
    }
}

impl From<Precision> for NumberType {
    fn from(precision: Precision) -> Self {
        let wanted = match precision {
            Precision::Double => mantissa(Self::Double),
            Precision::DoubleDouble => mantissa(Self::DoubleDouble),
            Precision::Bits(bits) => bits,
        };
        Self::available()
            .find(|&number| mantissa(number) >= wanted)
            .unwrap_or(Self::Limbs24)
    }
}

/// The last attempt, and for each observable why it fell short, if it did.
pub(crate) struct Outcome {
    pub attempt: Attempt,
    pub shortfalls: Vec<Option<String>>,
}

/// What one observable still needs.
enum Need {
    Nothing,
    /// An error no larger than this.
    Error(Size),
    /// It cannot be told from zero, so it has no relative accuracy to reach.
    IsZero,
}

fn need(total: &Total, digits: f64, forecast: &Forecast) -> Need {
    let (value, error) = (Size::of(total.result.value), total.result.error);
    // The reported error is rounded up, and the value is uncertain by that error.
    let relative = Size::from_digits(digits) * 0.85;
    let floor = total.scale * Size::from_digits(digits + ZERO_DEPTH + forecast.weak_field_digits);
    if error <= value * relative {
        Need::Nothing
    } else if total.scale == Size::ZERO {
        // A closed form has no modes that could be improved.
        Need::IsZero
    } else if error < value * 0.5 || total.scale * 0.01 < error {
        Need::Error(value.max(Size(total.scale.0.min(error.0) - 8.0)) * relative)
    } else if error > floor {
        Need::Error((error * relative).max(floor * 0.5))
    } else {
        Need::IsZero
    }
}

pub(crate) fn search(task: &Task<'_>, settings: &Settings) -> Result<Outcome, Error> {
    let forecast = Forecast::new(task)?;
    let forced = settings.precision.map(NumberType::from);
    let least_lmax = LEAST_LMAX.max(settings.lmin.map_or(0, |lmin| lmin + 4));
    let Some(digits) = settings.digits_demanded() else {
        let lmax = settings.lmax.unwrap_or(least_lmax);
        let number = forced.unwrap_or(NumberType::Double);
        let attempt = Attempt::new(number).extended(task, lmax, settings.lmin, &forecast)?;
        return Ok(Outcome {
            shortfalls: vec![None; task.observables.len()],
            attempt,
        });
    };
    let (lmax, number) = forecast.first(digits.into(), forced);
    let (mut lmax, mut attempt) = (
        settings.lmax.unwrap_or(lmax.max(least_lmax)),
        Attempt::new(forced.unwrap_or(number)),
    );
    let mut limit = None;
    for round in 1.. {
        attempt = attempt.extended(task, lmax, settings.lmin, &forecast)?;
        let pending = attempt.totals.iter().zip(task.observables).filter_map(
            |(total, observable)| match need(total, digits.into(), &forecast) {
                Need::Error(goal) => {
                    Some(forecast.next(observable, total, goal, lmax, attempt.number))
                }
                _ => None,
            },
        );
        let Some(wish) = pending
            .reduce(plan::Wish::merge)
            .filter(|_| limit.is_none() && round < MOST_ROUNDS)
        else {
            break;
        };
        let mut next_lmax = settings.lmax.unwrap_or(wish.lmax.max(least_lmax));
        let mut number = forced.unwrap_or(wish.number.max(attempt.number));
        if forced.is_some_and(|forced| forced < wish.number) {
            // More degrees help only until the round-off takes over.
            next_lmax = settings
                .lmax
                .unwrap_or(next_lmax.min(forecast.useful_lmax(number)).max(lmax));
            let (precision, needed) = (
                Precision::from(wish.number),
                forecast.lmax_for(digits.into()),
            );
            limit = (next_lmax == lmax).then(|| match settings.lmax {
 Some(forced) if forced < needed => format!("raise the precision to {precision} and lmax to about {needed}, or leave them unset"),
 _ => format!("raise the precision to {precision}, or leave it unset"),
});
        }
        if settings.lmax.is_none()
            && next_lmax > MAX_LMAX
            && (lmax == MAX_LMAX || next_lmax > 2 * MAX_LMAX)
        {
            (next_lmax, number) = (
                lmax.max(plan::HOPELESS_LMAX),
                forced.unwrap_or(attempt.number),
            );
            limit = Some(format!(
                "this orbit is too near the light ring: it needs lmax {}, and the limit is {MAX_LMAX}; move it outwards, or ask for fewer digits",
                match wish.lmax {
                    ..1_000_000 => format!("near {}", wish.lmax),
                    _ => "over a million".to_owned(),
                }
            ));
        }
        next_lmax = next_lmax.min(MAX_LMAX);
        if number != attempt.number {
            attempt = Attempt::new(number);
        } else if next_lmax == lmax {
            limit = limit.or(settings.lmax.map(|_| {
                format!(
                    "raise lmax to about {}, or leave it unset",
                    wish.lmax.max(lmax + 4)
                )
            }));
            break;
        }
        lmax = next_lmax;
    }
    let explain = |total: &Total| match need(total, digits.into(), &forecast) {
        Need::Nothing => None,
        Need::IsZero => Some(
            "the value cannot be told from zero, so only its absolute error has meaning".to_owned(),
        ),
        Need::Error(_) => Some(
            limit
                .clone()
                .unwrap_or_else(|| "the sum converges too slowly; ask for fewer digits".to_owned()),
        ),
    };
    Ok(Outcome {
        shortfalls: attempt.totals.iter().map(explain).collect(),
        attempt,
    })
}
