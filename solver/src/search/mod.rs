//! Choosing `lmax` and the number type for a circular orbit, and raising them until the digits
//! are there.
//!
//! [`forecast`] says what to try next, and a poor forecast only costs time. [`margin`] turns a
//! sum's own estimate of its error into the error bar, so only it bears on what a result claims.

mod attempt;
mod forecast;
mod margin;
mod precision;

use selfforce_expressions::Observable;

use crate::modes::Share;
use crate::modes::completion::Completion;
use crate::number::{NumberType, Size};
use crate::sum::Total;
use crate::{Error, MAX_LMAX, Precision};
pub(crate) use attempt::Attempt;
pub(crate) use forecast::Forecast;
pub(crate) use margin::{LEAST_LMAX, Summation};

const MOST_ROUNDS: usize = 40;
/// The error aimed at, over that asked for. The one reported is rounded up.
pub(crate) const AIM: f64 = 0.85;
/// A value that is still lost in its error this many digits below the goal is taken to be zero.
const ZERO_DEPTH: f64 = 8.0;
/// A fit needs this many degrees above its first.
const LEAST_FIT_SPAN: u32 = 4;
/// The effort spent on an orbit whose digits are out of reach.
const HOPELESS_LMAX: u32 = 400;
/// The shortfall of a value that has no relative accuracy to reach.
pub(crate) const IS_ZERO: &str =
    "the value cannot be told from zero, so only its absolute error has meaning";

/// How far one round goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Effort {
    pub lmax: u32,
    pub number: NumberType,
}

/// The terms of one sum.
pub(crate) struct Series<'a> {
    pub observable: &'a Observable,
    /// From the lowest degree up.
    pub modes: Vec<&'a Share>,
    pub completion: &'a Completion,
}

/// Something whose sums are searched for.
pub(crate) trait ModeSource {
    /// Solves what is missing for this effort.
    fn solve(&mut self, effort: Effort) -> Result<(), Error>;
    /// Every sum, at least as far as it was last solved.
    fn series(&self) -> Vec<Series<'_>>;
}

/// What is asked for, and what is not left to the search.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub digits: Option<f64>,
    pub lmax: Option<u32>,
    pub number: Option<NumberType>,
    /// The type to start with, if the source knows better than the forecast.
    pub first_number: Option<NumberType>,
}

/// The last round.
pub(crate) struct Found {
    pub effort: Effort,
    pub totals: Vec<Total>,
    /// For each sum, why it fell short, if it did.
    pub shortfalls: Vec<Option<String>>,
}

/// What one sum still needs.
enum Need {
    Nothing,
    /// An error no larger than this.
    Error(Size),
    /// It cannot be told from zero.
    IsZero,
}

pub(crate) struct Search<'a> {
    pub demand: Demand,
    pub forecast: &'a Forecast,
    pub summation: &'a Summation,
}

impl Search<'_> {
    pub fn run(&self, source: &mut dyn ModeSource) -> Result<Found, Error> {
        let (mut effort, mut obstacle) = (self.first_effort(), None);
        let mut totals = Vec::new();
        for round in 1..=MOST_ROUNDS {
            let lmax = effort.lmax.max(LEAST_LMAX);
            source.solve(Effort { lmax, ..effort })?;
            let series = source.series();
            let sum = |series| self.summation.total(series, effort);
            totals = series.iter().map(sum).collect::<Result<_, _>>()?;
            let wanted = self.wanted(&series, &totals, effort);
            let Some(wanted) = wanted.filter(|_| obstacle.is_none() && round < MOST_ROUNDS) else {
                break;
            };
            let next;
            (next, obstacle) = self.allowed(wanted, effort);
            if next == effort {
                break;
            }
            effort = next;
        }
        let obstacle =
            obstacle.unwrap_or_else(|| "the sum converges too slowly; ask for fewer digits".into());
        let explain = |total: &Total| match self.need(total) {
            Need::Nothing => None,
            Need::IsZero => Some(IS_ZERO.to_owned()),
            Need::Error(_) => Some(obstacle.clone()),
        };
        Ok(Found {
            effort,
            shortfalls: totals.iter().map(explain).collect(),
            totals,
        })
    }

    fn least_lmax(&self) -> u32 {
        LEAST_LMAX.max(self.summation.lmin.map_or(0, |lmin| lmin + LEAST_FIT_SPAN))
    }

    fn first_effort(&self) -> Effort {
        let demand = self.demand;
        let guess = match (demand.digits, demand.first_number) {
            (Some(digits), None) => self.forecast.first(digits, demand.number),
            (Some(digits), Some(number)) => self.forecast.first_in(digits, number),
            (None, number) => Effort {
                lmax: 0,
                number: number.unwrap_or(NumberType::Double),
            },
        };
        Effort {
            lmax: demand.lmax.unwrap_or(guess.lmax.max(self.least_lmax())),
            number: demand.number.unwrap_or(guess.number),
        }
    }

    fn need(&self, total: &Total) -> Need {
        let Some(digits) = self.demand.digits else {
            return Need::Nothing;
        };
        let (value, error) = (Size::of(total.result.value), total.result.error);
        let relative = Size::from_digits(digits) * AIM;
        let floor = total.scale
            * Size::from_digits(digits + ZERO_DEPTH + self.forecast.weak_field_digits());
        let (is_resolved, is_rough) = (error < value * 0.5, total.scale * 0.01 < error);
        if error <= value * relative {
            Need::Nothing
        } else if total.scale == Size::ZERO {
            // A closed form has no modes that could be improved.
            Need::IsZero
        } else if is_resolved || is_rough {
            // A rough value may be small by chance.
            let least_value = Size(total.scale.0.min(error.0) - 8.0);
            Need::Error(value.max(least_value) * relative)
        } else if error > floor {
            Need::Error((error * relative).max(floor * 0.5))
        } else {
            Need::IsZero
        }
    }

    /// The effort that is forecast to serve every sum, unless this one does.
    fn wanted(&self, series: &[Series<'_>], totals: &[Total], effort: Effort) -> Option<Effort> {
        let wanted = |(series, total): (&Series<'_>, &Total)| match self.need(total) {
            Need::Error(goal) => Some(self.forecast.next(series.observable, total, goal, effort)),
            Need::Nothing | Need::IsZero => None,
        };
        let both = |a: Effort, b: Effort| Effort {
            lmax: a.lmax.max(b.lmax),
            number: a.number.max(b.number),
        };
        series.iter().zip(totals).filter_map(wanted).reduce(both)
    }

    /// What the user's choices and the limits leave of `wanted`, and what stands in its way, if
    /// that makes the next round the last.
    fn allowed(&self, wanted: Effort, now: Effort) -> (Effort, Option<String>) {
        let demand = self.demand;
        let mut next = Effort {
            lmax: demand.lmax.unwrap_or(wanted.lmax.max(self.least_lmax())),
            number: demand.number.unwrap_or(wanted.number),
        };
        if next.number < wanted.number {
            // More degrees help only until the round-off takes over.
            let useful = self.forecast.useful_lmax(next.number);
            next.lmax = demand.lmax.unwrap_or(next.lmax.min(useful).max(now.lmax));
            if next == now {
                return (now, Some(self.precision_advice(wanted.number)));
            }
        }
        if next.lmax > MAX_LMAX && (now.lmax == MAX_LMAX || next.lmax > 2 * MAX_LMAX) {
            let lmax = now.lmax.max(HOPELESS_LMAX);
            return (Effort { lmax, ..now }, Some(light_ring_advice(wanted.lmax)));
        }
        next.lmax = next.lmax.min(MAX_LMAX);
        let advice = (next == now && demand.lmax.is_some()).then(|| {
            let lmax = wanted.lmax.max(now.lmax + LEAST_FIT_SPAN);
            format!("raise lmax to about {lmax}, or leave it unset")
        });
        (next, advice)
    }

    fn precision_advice(&self, number: NumberType) -> String {
        let precision = Precision::from(number);
        let needed = self.forecast.lmax_for(self.demand.digits.unwrap_or(0.0));
        if self.demand.lmax.is_some_and(|lmax| lmax < needed) {
            format!(
                "raise the precision to {precision} and lmax to about {needed}, or leave them unset"
            )
        } else {
            format!("raise the precision to {precision}, or leave it unset")
        }
    }
}

fn light_ring_advice(lmax: u32) -> String {
    let needed = match lmax {
        ..1_000_000 => format!("near {lmax}"),
        _ => "over a million".to_owned(),
    };
    format!(
        "this orbit is too near the light ring: it needs lmax {needed}, and the limit is \
         {MAX_LMAX}; move it outwards, or ask for fewer digits"
    )
}
