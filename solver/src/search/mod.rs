//! Raising `lmax` and the accuracy of the degrees until the digits are there, on any kind of orbit.
//!
//! Each round solves the degrees, sums them, and asks what each sum still needs. Forecasts say what
//! to try next, and a poor one only costs time.

mod closed;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use selfforce_expressions::Observable;

use crate::modes::{Demand, ERROR_SHARE, Gap, ModeSource, Outlook, Refinement, Series, Stopwatch};
use crate::number::{Bounded, NumberType, Size, Widest};
use crate::sum::{Summation, Total};
use crate::values::shortfall::Shortfall;
use crate::{Error, TailFit, margins};
pub(crate) use closed::closed_forms;

const MOST_ROUNDS: usize = 60;
/// A value is taken to be zero if it is still lost in its error this many digits below the goal,
/// and below what may cancel in a sum that is not.
const ZERO_DEPTH: f64 = 3.0;
/// A value is resolved once its error is below this share of it.
const RESOLVED: f64 = 0.5;
/// An error above this share of the terms leaves a value rough. It may then be small by chance, and
/// is expected to be at least the second share of that error.
const ROUGH: f64 = 0.01;
const LEAST_ROUGH_VALUE: f64 = 1.0 / 256.0;
/// An error beyond this many times the terms says no more of what is missing.
const MOST_TELLING_ERROR: f64 = 10.0;
/// "Far more accurate" degrees have this share of their errors.
const QUIET: f64 = 1e-4;

/// One observable's result.
pub(crate) struct Sum {
    pub observable: &'static Observable,
    /// The value, or one for each point.
    pub values: Vec<Bounded<Widest>>,
    pub shortfall: Option<Shortfall>,
    pub fit: Option<TailFit>,
}

/// What a search found, and what it took.
pub(crate) struct Found {
    pub lmax: u32,
    pub number: NumberType,
    pub sums: Vec<Sum>,
}

impl Found {
    /// Adds what another search found.
    pub fn absorb(&mut self, other: Self) {
        (self.lmax, self.number) = (self.lmax.max(other.lmax), self.number.max(other.number));
        self.sums.extend(other.sums);
    }
}

/// The largest value and the largest error. Digits count from the first.
fn extent(values: &[Bounded<Widest>]) -> (Size, Size) {
    values
        .iter()
        .fold((Size::ZERO, Size::ZERO), |(value, error), point| {
            (value.max(Size::of(point.value)), error.max(point.error))
        })
}

/// The relative error that so many digits allow.
pub(crate) fn tolerance(digits: f64) -> Size {
    Size::from_digits(digits) * ERROR_SHARE
}

/// What one sum still needs.
#[derive(Debug, PartialEq)]
enum Need {
    Nothing,
    /// An error no larger than this.
    Error(Size),
    /// It cannot be told from zero, so it has no relative accuracy to reach.
    IsZero,
}

/// `scale` is the size of the terms, of which `cancellation` may be left in a sum that is not zero.
fn need(digits: f64, values: &[Bounded<Widest>], scale: Size, cancellation: Size) -> Need {
    let ((value, error), relative) = (extent(values), tolerance(digits));
    let floor = scale * cancellation * Size::from_digits(digits + ZERO_DEPTH);
    if error <= value * relative {
        Need::Nothing
    } else if scale == Size::ZERO {
        // A closed form has no modes that could be improved.
        Need::IsZero
    } else if error < value * RESOLVED || error > scale * ROUGH {
        Need::Error(value.max(scale.min(error) * LEAST_ROUGH_VALUE) * relative)
    } else if error > floor {
        Need::Error((error * relative).max(floor * RESOLVED))
    } else {
        Need::IsZero
    }
}

pub(crate) struct Search<'a> {
    demand: Demand,
    stopwatch: &'a Stopwatch,
    pub summation: Summation,
}

impl<'a> Search<'a> {
    /// A `detailed` one also lists the parameters of each fit.
    pub fn new(
        outlook: &Outlook,
        demand: Demand,
        stopwatch: &'a Stopwatch,
        detailed: bool,
    ) -> Self {
        let summation = Summation {
            beaming_degree: outlook.depth.beaming_degree(),
            least_lmax: demand.least_lmax(outlook.has_envelope),
            lmin: demand.lmin,
            checks: true,
            extrapolates: demand.extrapolates(),
            detailed,
        };
        Self {
            demand,
            stopwatch,
            summation,
        }
    }

    pub fn run(&self, source: &mut dyn ModeSource) -> Result<Found, Error> {
        let least = self.summation.least_lmax;
        let mut lmax = (self.demand.lmax).unwrap_or(source.outlook().first_lmax.max(least));
        source.solve(lmax.max(least))?;
        let mut round = 1;
        loop {
            let (number, sums) = (source.number(), Vec::new());
            let (mut found, mut next, mut unfinished) =
                (Found { lmax, number, sums }, None, Vec::new());
            for place in 0..source.outlook().observables {
                let (sum, wish) = self.judge(source, place, lmax)?;
                next = next.max(wish.filter(|_| round < MOST_ROUNDS));
                unfinished.extend(wish.map(|_| place));
                found.sums.push(sum);
            }
            let Some(next) = next else { return Ok(found) };
            (lmax, round) = (
                self.demand
                    .lmax
                    .unwrap_or(next.min(source.outlook().most_lmax).max(least)),
                round + 1,
            );
            match source.solve(lmax.max(least)) {
                Err(Error::InvalidInput(_)) if self.stopwatch.has_run_out() => {
                    for place in unfinished {
                        found.sums[place].shortfall = Some(Shortfall::OutOfTime);
                    }
                    return Ok(found);
                }
                solved => solved?,
            }
        }
    }

    /// One observable's sum so far, and the `lmax` of another round if that would help it.
    fn judge(
        &self,
        source: &mut dyn ModeSource,
        place: usize,
        lmax: u32,
    ) -> Result<(Sum, Option<u32>), Error> {
        let (outlook, shared) = (*source.outlook(), &*source);
        let total = |point: usize| self.summation.total(&shared.series(place, point), lmax);
        let mut totals: Vec<Total> = match outlook.points {
            1 => vec![total(0)?],
            // The first error is given, whichever thread meets one first.
            points => (0..points)
                .into_par_iter()
                .map(total)
                .collect::<Vec<_>>()
                .into_iter()
                .collect::<Result<_, _>>()?,
        };
        let values: Vec<Bounded<Widest>> = totals.iter().map(|total| total.result).collect();
        let scale = totals
            .iter()
            .fold(Size::ZERO, |scale, total| scale.max(total.scale));
        let by_error = |&a: &usize, &b: &usize| values[a].error.0.total_cmp(&values[b].error.0);
        let point = (0..values.len()).max_by(by_error).unwrap_or(0);
        let worst = totals.swap_remove(point);
        let need = |digits: f64| match source.tolerance(place) {
            Some(tolerance) if worst.result.error <= tolerance => Need::Nothing,
            Some(tolerance) => Need::Error(tolerance * ERROR_SHARE),
            None => need(digits, &values, scale, outlook.cancellation),
        };
        let (shortfall, wish) = match self.demand.digits.map_or(Need::Nothing, need) {
            Need::Nothing => (None, None),
            Need::IsZero => (Some(Shortfall::IsZero), None),
            Need::Error(goal) => {
                let (series, error) = (source.series(place, point), worst.result.error);
                let missing = (goal / error.min(scale * MOST_TELLING_ERROR)).digits();
                let gap = Gap {
                    observable: series.observable,
                    place,
                    lmax,
                    wished_lmax: wished_lmax(&outlook, &series, lmax, missing.max(0.0)),
                    goal,
                    error,
                    scale,
                    within_degrees: worst.within_degrees,
                    quiet_error: &|| self.quiet_error(series.clone(), lmax),
                };
                match self.next_lmax(source, &gap, series.is_fitted()) {
                    Ok(lmax) => (Some(Shortfall::TooSlow), Some(lmax)),
                    Err(shortfall) => (Some(shortfall), None),
                }
            }
        };
        let (observable, fit) = (worst.observable, worst.fit);
        Ok((
            Sum {
                observable,
                values,
                shortfall,
                fit,
            },
            wish,
        ))
    }

    fn quiet_error(&self, mut series: Series, lmax: u32) -> Size {
        for term in &mut series.degrees {
            (term.noise, term.error_bound) = (term.noise * QUIET, term.error_bound * QUIET);
        }
        // With understated errors a fit may seem to contradict its declaration, which says nothing.
        let summation = Summation {
            checks: false,
            ..self.summation
        };
        (summation.total(&series, lmax)).map_or(Size::INFINITE, |total| total.result.error)
    }

    /// The `lmax` of the next round for one sum, or what stands in its way.
    fn next_lmax(
        &self,
        source: &mut dyn ModeSource,
        gap: &Gap<'_>,
        is_fitted: bool,
    ) -> Result<u32, Shortfall> {
        let refinement = source.refine(gap);
        let Outlook {
            pace, most_lmax, ..
        } = *source.outlook();
        let paced = pace.step(gap.lmax, gap.wished_lmax, is_fitted);
        let (further, obstacle) = match refinement {
            Refinement::Restart(lmax) => return Ok(lmax),
            Refinement::Limit {
                useful_lmax,
                shortfall,
            } => (paced.min(useful_lmax).min(most_lmax), shortfall),
            _ if self.demand.lmax.is_some() => {
                let least = u32::from(is_fitted) * margins::LEAST_FIT_SPAN;
                let advised = paced.max(gap.wished_lmax as u32).max(gap.lmax + least);
                (gap.lmax, Shortfall::Lmax(advised))
            }
            _ => (paced.min(most_lmax), Shortfall::TooSlow),
        };
        let next = match self.demand.lmax {
            None if further > gap.lmax => source.afford(further).map(|()| further),
            _ => Err(obstacle),
        };
        match refinement {
            Refinement::Redone => next.or(Ok(gap.lmax)),
            _ => next,
        }
    }
}

/// The degree at which a sum that ends at `lmax` is forecast to have gained so many digits.
fn wished_lmax(outlook: &Outlook, series: &Series, lmax: u32, digits: f64) -> f64 {
    if series.is_fitted() {
        return outlook.convergence.fit_after(lmax, digits);
    }
    let last = series
        .envelope
        .as_ref()
        .and_then(|sizes| sizes.last_chunk());
    let decay = last.map(|&[earlier, _, last]| (last / earlier).digits() / 2.0);
    outlook.convergence.sum_after(lmax, digits, decay)
}
