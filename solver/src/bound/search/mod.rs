//! Raising `lmax` and the accuracy of each degree until the digits are there.

mod steering;

use super::completion::{Completion, MOST_BITS, complete};
use super::degrees::{Accuracy, Degrees, Solved};
use super::forecast::Forecast;
use super::margin::{Summation, Total};
use super::outline::Outline;
use super::plan::{Demand, least_lmax, plan};
use super::spectrum::WaveSink;
use super::stopwatch::Stopwatch;
use super::task::{Degree, Kind, Task};
use super::terms::Contribution;
use crate::Error;
use crate::angular::LOWEST_DEGREE;
use crate::number::{NumberType, Size};
use crate::sum::Bounded;
use crate::values::error::TIME_ADVICE;
use steering::Need;

const MOST_ROUNDS: usize = 60;
/// The first round goes to this share of the forecast, and later ones this share of the rest.
const CAUTION: f64 = 0.85;
/// The error aimed at, over that asked for. The one reported is rounded up.
const AIM: f64 = 0.85;
/// A row's threshold over a degree's allowance, on an equatorial and on an inclined orbit.
const THRESHOLD_SHARES: [f64; 2] = [0.1, 0.005];
/// Degrees that only gauge a flux's remainder get this many digits of the last one.
const GAUGING_DIGITS: f64 = 4.0;

/// The completion may take this share of the error.
const COMPLETION_SHARE: f64 = 0.01;

pub(super) const IS_ZERO: &str =
    "the value cannot be told from zero, so only its absolute error has meaning";

/// One observable's result.
pub(crate) struct Summed {
    pub total: Total,
    /// What to change, if it fell short.
    pub shortfall: Option<String>,
    /// From the lowest degree up, and the completion.
    pub modes: Vec<Contribution>,
    pub completion: Option<Contribution>,
}

pub(crate) struct Sums {
    pub lmax: u32,
    /// The widest type that any degree took.
    pub number: NumberType,
    pub observables: Vec<Summed>,
    /// The time that it took, on one core.
    pub hours: f64,
}

/// How well one observable is wanted.
#[derive(Clone, Copy)]
struct Aim {
    /// The size of its terms.
    scale: Size,
    error: Size,
    /// How many more digits each degree is to have.
    guard_digits: f64,
}

struct Search<'a> {
    task: &'a Task<'a>,
    demand: Demand,
    outline: &'a Outline,
    forecast: &'a Forecast<'a>,
    stopwatch: &'a Stopwatch,
    degrees: Degrees<'a>,
    /// For each wanted observable.
    aims: Vec<Aim>,
    /// From the lowest degree up. `None` marks one that is to be solved, or solved again.
    solved: Vec<Option<Solved>>,
    completions: Option<(u32, Vec<Completion>)>,
}

/// Sums the task's observables. `sink` gets the waves, if there is one.
pub(crate) fn search(
    task: &Task<'_>,
    mut demand: Demand,
    sink: Option<&mut WaveSink<'_>>,
) -> Result<Sums, Error> {
    let outline = Outline::new(task.elements)?;
    let forecast = Forecast::new(task, &outline);
    if demand.digits.is_none() {
        demand.number = demand.number.or(Some(NumberType::Double));
    }
    let (depth, forecast_lmax) = plan(task, &demand, &outline, &forecast)?;
    let stopwatch = Stopwatch::new(demand.hours);
    let degrees = Degrees::new(task, &outline, &forecast, &stopwatch)?;
    let digits = demand.digits.map_or(depth, f64::from);
    let aim = |channel: usize| {
        let scale = degrees.pilot.tallies[channel].size;
        // Terms of the metric cancel far more than their sum is small.
        let points = degrees
            .pilot
            .values
            .chunks(task.point_count())
            .nth(channel)
            .unwrap_or_default();
        let largest = points
            .iter()
            .map(|&value| Size::of(value))
            .fold(scale * 0.01, Size::max);
        Aim {
            scale: largest,
            error: largest * Size::from_digits(digits) * AIM,
            guard_digits: depth - digits,
        }
    };
    let aims = (0..task.wanted).map(aim).collect();
    let mut search = Search {
        task,
        demand,
        outline: &outline,
        forecast: &forecast,
        stopwatch: &stopwatch,
        degrees,
        aims,
        solved: Vec::new(),
        completions: None,
    };
    let first = demand
        .lmax
        .unwrap_or((CAUTION * f64::from(forecast_lmax)) as u32);
    let mut sums = search.run(first.max(least_lmax(task, &demand)))?;
    if let Some(sink) = sink {
        stopwatch.check()?;
        let cuts: Vec<_> = search
            .solved
            .iter()
            .flatten()
            .map(|solved| &solved.cut)
            .take(sums.lmax as usize - 1)
            .collect();
        search
            .degrees
            .with_engine((sums.number, sums.number.bits()), |engine| {
                engine.list(&cuts, sink)
            })?;
    }
    sums.hours = stopwatch.hours();
    Ok(sums)
}

impl Search<'_> {
    fn accuracy(&self) -> Accuracy {
        let allowance = |aim: &Aim| aim.error * Size::from_digits(aim.guard_digits);
        self.accuracy_for(self.aims.iter().map(allowance).collect())
    }

    fn accuracy_for(&self, mut allowances: Vec<Size>) -> Accuracy {
        let digits = self
            .aims
            .iter()
            .zip(&allowances)
            .map(|(aim, &allowance)| (allowance / aim.scale).digits())
            .fold(0.0, f64::max);
        allowances.resize(self.task.observables.len(), Size(f64::INFINITY));
        let share = THRESHOLD_SHARES[usize::from(self.outline.tilt > 1e-3)];
        Accuracy {
            cut: self.degrees.cut(
                allowances
                    .iter()
                    .map(|&allowance| allowance * share)
                    .collect(),
                &allowances,
            ),
            allowances,
            digits,
            number: self.demand.number,
        }
    }

    /// The accuracy of the degrees beyond a forced `lmax`, if they serve only to gauge the remainder.
    fn gauging_accuracy(&self, lmax: u32) -> Option<Accuracy> {
        let digits = self.forecast.digits_at(lmax) + GAUGING_DIGITS;
        let allowance = |aim: &Aim| aim.scale * Size::from_digits(digits);
        let gauging = Accuracy {
            number: None,
            ..self.accuracy_for(self.aims.iter().map(allowance).collect())
        };
        (self.demand.only_gauges(self.task.kind) && digits < self.accuracy().digits)
            .then_some(gauging)
    }

    fn number(&self) -> NumberType {
        self.solved
            .iter()
            .flatten()
            .map(|solved| solved.number)
            .max()
            .unwrap_or(NumberType::Double)
    }

    /// Solves the degrees that are missing up to `lmax`, and the completions.
    fn extend(&mut self, lmax: u32) -> Result<(), Error> {
        self.solved
            .resize_with((lmax + 1 - LOWEST_DEGREE) as usize, || None);
        let missing: Vec<u32> = (LOWEST_DEGREE..)
            .zip(&self.solved)
            .filter(|(_, solved)| solved.is_none())
            .map(|(l, _)| l)
            .collect();
        let summed = missing.partition_point(|&l| l <= self.demand.lmax.unwrap_or(lmax));
        let solved = match self.gauging_accuracy(lmax) {
            Some(gauging) if summed < missing.len() => {
                let mut solved = self.degrees.solve(&missing[..summed], &self.accuracy())?;
                solved.extend(self.degrees.solve(&missing[summed..], &gauging)?);
                solved
            }
            _ => self.degrees.solve(&missing, &self.accuracy())?,
        };
        for (l, solved) in missing.iter().zip(solved) {
            self.solved[(l - LOWEST_DEGREE) as usize] = Some(solved);
        }
        if let Some(Solved { cut, .. }) = &self.solved[0]
            && self.task.kind != Kind::Waves
            && self
                .completions
                .as_ref()
                .is_none_or(|known| known.0 < cut.bits)
        {
            self.completions = Some((cut.bits, complete(self.task, cut.bits)?.1));
        }
        Ok(())
    }

    /// Computes the completions to more bits if one of them is too coarse for its observable. The
    /// modes set their bits at first, and may be far smaller.
    fn sharpen_completions(&mut self, totals: &[Total]) -> Result<bool, Error> {
        let Some((bits, completions)) = &self.completions else {
            return Ok(false);
        };
        let excess = |(channel, total): (usize, &Total)| match self.need(channel, total) {
            Need::Error(goal) => {
                (completions[channel].values[0].error / (goal * COMPLETION_SHARE)).0
            }
            _ => 0.0,
        };
        let excess = totals.iter().enumerate().map(excess).fold(0.0, f64::max);
        let most = self.demand.number.map_or(MOST_BITS, NumberType::bits);
        let wanted = bits.saturating_add(excess.ceil() as u32).min(most);
        let is_coarse = wanted > *bits;
        if is_coarse {
            self.completions = Some((wanted, complete(self.task, wanted)?.1));
        }
        Ok(is_coarse)
    }

    fn completions(&self) -> &[Completion] {
        self.completions.as_ref().map_or(&[], |known| &known.1)
    }

    fn totals(&self, lmax: u32) -> Vec<Total> {
        self.summing(lmax, |summation| {
            (0..self.task.wanted)
                .map(|channel| summation.total(channel))
                .collect()
        })
    }

    fn summing<T>(&self, lmax: u32, work: impl FnOnce(&Summation<'_>) -> T) -> T {
        let degrees: Vec<&Degree> = self
            .solved
            .iter()
            .flatten()
            .map(|solved| &solved.degree)
            .collect();
        let summation = Summation {
            task: self.task,
            degrees: &degrees[..(lmax + 1 - LOWEST_DEGREE) as usize],
            completions: self.completions(),
            number: self.number(),
            lmin: self.demand.lmin,
            decay: self.forecast.decay,
        };
        work(&summation)
    }

    fn run(&mut self, mut lmax: u32) -> Result<Sums, Error> {
        let mut limits: Vec<Option<String>> = vec![None; self.task.wanted];
        let mut totals = Vec::new();
        // Kept from each round, since the next one discards degrees before it solves them again.
        let mut so_far = None;
        for round in 1..=MOST_ROUNDS {
            match self.extend(lmax) {
                Err(error @ Error::InvalidInput(_)) if self.stopwatch.has_run_out() => {
                    return so_far.ok_or(error);
                }
                other => other?,
            }
            self.summing(lmax, |summation| summation.check_growth())?;
            totals = self.totals(lmax);
            while self.sharpen_completions(&totals)? {
                totals = self.totals(lmax);
            }
            let out_of_time = Some(format!("the core-hours ran out; {TIME_ADVICE}"));
            so_far = Some(self.sums(totals.clone(), vec![out_of_time; limits.len()], lmax));
            let mut next = None;
            for (channel, total) in totals.iter().enumerate().filter(|_| round < MOST_ROUNDS) {
                if let Need::Error(goal) = self.need(channel, total) {
                    match self.advance(channel, total, goal, lmax) {
                        Ok(wish) => next = next.max(Some(wish)),
                        Err(limit) => limits[channel] = Some(limit),
                    }
                }
            }
            match next {
                Some(next) => lmax = next,
                None if self.solved.iter().any(Option::is_none) => {}
                None => break,
            }
        }
        Ok(self.sums(totals, limits, lmax))
    }

    /// `limits` say what stands in the way of each observable, should it fall short.
    fn sums(&self, mut totals: Vec<Total>, limits: Vec<Option<String>>, mut lmax: u32) -> Sums {
        if let Some(forced) = self.demand.lmax.filter(|&forced| forced < lmax) {
            // So few degrees say nothing about their own error, which comes from a longer sum.
            for (total, short) in totals.iter_mut().zip(self.totals(forced)) {
                for (long, short) in total.values.iter_mut().zip(short.values) {
                    *long = Bounded {
                        value: short.value,
                        error: long.error + Size::of(short.value - long.value),
                    };
                }
            }
            lmax = forced;
        }
        let summed = |(channel, (total, limit)): (usize, (Total, Option<String>))| {
            self.summed(channel, total, limit, lmax)
        };
        Sums {
            lmax,
            hours: self.stopwatch.hours(),
            number: self.number(),
            observables: totals
                .into_iter()
                .zip(limits)
                .enumerate()
                .map(summed)
                .collect(),
        }
    }

    fn summed(&self, channel: usize, mut total: Total, limit: Option<String>, lmax: u32) -> Summed {
        let solved = self.solved.iter().flatten().map(|solved| &solved.degree);
        let terms: Size = solved.map(|degree| degree.tallies[channel].size).sum();
        for value in total
            .values
            .iter_mut()
            .filter(|value| !value.error.is_finite())
        {
            // The terms have not begun to fall, so no digit is claimed.
            value.error = terms * f64::from(lmax * lmax);
        }
        let shortfall = match self.need(channel, &total) {
            Need::Nothing => None,
            Need::IsZero => Some(IS_ZERO.into()),
            Need::Error(_) => limit.or_else(|| {
                Some("the sum converges too slowly; raise lmax, or ask for fewer digits".into())
            }),
        };
        let modes = self.summing(lmax, |summation| summation.listed(channel));
        Summed {
            total,
            shortfall,
            modes,
            completion: self.completions().get(channel).map(Completion::listed),
        }
    }
}
