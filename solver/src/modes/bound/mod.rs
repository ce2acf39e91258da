//! The degrees of an eccentric or inclined orbit. Each is a sum over m, k and n.
//!
//! `docs/bound-numerics.md` has the mathematics. From the inside out:
//!
//! | Module | Job |
//! | --- | --- |
//! | `mode` | A batch of modes: the homogeneous solutions, and the source integral over the orbit |
//! | `terms` | What a batch adds to a flux, to an average, or to the values along the orbit |
//! | `degree` | The sums over n and over (m, k), and where they stop |
//! | `degrees` | Each degree in the cheapest number type that will do |
//! | `accuracy` | How accurate the degrees must be for the sums over l |
//! | `strain` | The amplitudes of a waveform, in spherical harmonics |
//!
//! An [`ErrorBudget`](budget::ErrorBudget) goes outwards with the terms. It ends as the error
//! bound of each [`Term`], from which [`sum`](crate::sum) makes the error bar.

mod accuracy;
mod blend;
mod budget;
mod checkpoint;
mod completion;
mod cost;
mod degree;
mod degrees;
mod given;
mod method;
mod mode;
mod singular;
mod strain;
mod summary;
mod task;
mod terms;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::{
    Completion, Demand, ERROR_SHARE, Gap, ModeSource, Outlook, Pace, Refinement, Series, Stopwatch,
    Term,
};
use crate::number::{Arithmetic, NumberType, Size, Widest};
use crate::values::shortfall::Shortfall;
use crate::{Error, Sides, Wave};
use accuracy::Target;
pub(crate) use completion::Completions;
use cost::Plan;
use degrees::{Degrees, Solved};
pub use given::ModeRange;
pub(crate) use given::sum_given;
pub(crate) use strain::{Strain, strains};
use task::Problem;
pub(crate) use task::{Cancellation, Kind, Task};

/// A degree costs far more than a round of the search, so `lmax` creeps. The first round too goes
/// only to this share of the forecast.
const PACE: Pace = Pace {
    share: 0.85,
    lead: 0.0,
    least: 0.0,
    most: 1.0,
};
/// The terms of the metric cancel far more than their sum is small, but it keeps at least this share.
const LEAST_UNCANCELLED: f64 = 0.01;

pub(crate) struct BoundModes<'a> {
    problem: Arc<Problem<'a>>,
    demand: Demand,
    outlook: Outlook,
    degrees: Degrees<'a>,
    /// For each wanted observable.
    targets: Vec<Target>,
    /// A row's threshold over a degree's allowance.
    threshold_share: f64,
    /// From the lowest degree up.
    solved: Vec<Solved>,
    /// A lower `lmax` that should do, once the degrees have been solved again.
    restart: Option<u32>,
    /// Waves have none.
    completions: Option<Completions>,
    /// The bits that those need, if it is more than the modes have.
    completion_bits: u32,
}

/// Refuses a request that is out of reach, with no more than a look at its lowest degree.
pub(crate) fn check(task: &Task<'_>, demand: &Demand) -> Result<(), Error> {
    admit(&Problem::new(task.clone())?, demand)
}

fn admit(problem: &Problem<'_>, demand: &Demand) -> Result<(), Error> {
    let plan = problem.plan(demand);
    let verdict = problem.admit(&plan);
    if verdict.is_ok() || !problem.is_worth_a_look(&plan) {
        return verdict;
    }
    let stopwatch = Stopwatch::new(f64::INFINITY);
    let aside = Task {
        monitor: &(),
        stopwatch: &stopwatch,
        label: None,
        ..problem.task.clone()
    };
    problem.admit(&BoundModes::aimed(Problem::new(aside)?, *demand)?.plan())
}

impl<'a> BoundModes<'a> {
    pub fn new(task: Task<'a>, mut demand: Demand) -> Result<Self, Error> {
        if demand.digits.is_none() {
            demand.number = demand.number.or(Some(NumberType::Double));
        }
        let problem = Problem {
            lists_sides: demand.wants_terms,
            ..Problem::new(task)?
        };
        admit(&problem, &demand)?;
        let modes = Self::aimed(problem, demand)?;
        if modes.problem.task.kind != Kind::Waves {
            modes.problem.admit(&modes.plan())?;
        }
        Ok(modes)
    }

    /// That of the problem, with what the lowest degree has shown.
    fn plan(&self) -> Plan {
        let mut plan = self.problem.plan(&self.demand);
        plan.needs = self.accuracy().needs();
        plan
    }

    /// Sets the targets from a look at the lowest degree.
    fn aimed(problem: Problem<'a>, demand: Demand) -> Result<Self, Error> {
        let problem = Arc::new(problem);
        let (task, plan) = (&problem.task, problem.plan(&demand));
        let (degrees, digits) = (
            Degrees::new(problem.clone())?,
            (demand.digits).map_or(plan.digits, |digits| digits + task.cancellation.lost_digits),
        );
        let target = |(place, (values, budget)): (usize, (&[Widest], &budget::ErrorBudget))| {
            let sizes = values.iter().map(|&value| Size::of(value));
            let scale = sizes.fold(budget.size * LEAST_UNCANCELLED, Size::max);
            Target {
                scale,
                error: (task.tolerances.get(place).copied())
                    .unwrap_or(scale * Size::from_digits(digits))
                    * ERROR_SHARE,
                guard_digits: plan.digits - digits,
                noisy_since: None,
            }
        };
        let pilot = degrees
            .pilot
            .values
            .chunks(task.point_count())
            .zip(&degrees.pilot.budgets);
        let mut modes = Self {
            outlook: Outlook {
                observables: task.wanted,
                points: task.point_count(),
                depth: problem.summary.depth,
                has_envelope: task.kind == Kind::Waves,
                cancellation: problem.cancellation(),
                convergence: problem.convergence,
                first_lmax: (PACE.share * f64::from(plan.lmax)) as u32,
                most_lmax: problem.most_lmax(),
                pace: PACE,
            },
            targets: pilot.take(task.wanted).enumerate().map(target).collect(),
            threshold_share: accuracy::threshold_share(&problem, &demand, &plan),
            problem,
            demand,
            degrees,
            solved: Vec::new(),
            restart: None,
            completions: None,
            completion_bits: 0,
        };
        let mut observables = modes.problem.task.observables.iter();
        // What has a known singular part is as large as its terms.
        let may_cancel = observables.any(|own| own.analytic_powers.is_empty());
        if may_cancel && modes.problem.task.kind != Kind::Waves && demand.digits.is_some() {
            modes.aim_at_lowest_degree()?;
        }
        Ok(modes)
    }

    /// Solves the degrees up to `lmax` again, and hands over their waves.
    pub fn waves(&self, lmax: u32) -> Result<Vec<Wave>, Error> {
        let (task, number) = (&self.problem.task, self.number());
        task.stopwatch.check()?;
        let solved = self.solved[..task.field.degree_count(lmax)].iter();
        let truncations: Vec<_> = solved.map(|solved| &solved.truncation).collect();
        self.degrees
            .with_solver(number, number.bits(), &mut |solver| {
                solver.list(&truncations)
            })
    }

    fn term(&self, solved: &Solved, observable: usize, point: usize) -> Term {
        let (task, values) = (&self.problem.task, &solved.degree.values);
        let mean = task.part(observable, point, &|point| {
            values[observable * task.point_count() + point]
        });
        let half_jump = match task.kind {
            Kind::Averages => values[task.observables.len() + observable],
            _ => Widest::integer(0),
        };
        let is_exact = task.part_vanishes(observable, point);
        Term {
            value: Sides {
                inner: mean - half_jump,
                outer: mean + half_jump,
            },
            noise: Size::ZERO,
            error_bound: if is_exact {
                Size::ZERO
            } else {
                solved.degree.budgets[observable].error(task.kind)
            },
        }
    }
}

impl ModeSource for BoundModes<'_> {
    fn outlook(&self) -> &Outlook {
        &self.outlook
    }

    fn solve(&mut self, lmax: u32) -> Result<(), Error> {
        self.restart = None;
        let task = &self.problem.task;
        let place = |l: u32| (l - task.field.lowest_degree) as usize;
        let is_missing = |&l: &u32| {
            self.solved
                .get(place(l))
                .is_none_or(|solved| solved.is_too_coarse)
        };
        let missing: Vec<u32> = (task.field.lowest_degree..=lmax)
            .filter(is_missing)
            .collect();
        for (&l, solved) in missing.iter().zip(self.solve_degrees(&missing)?) {
            match self.solved.get_mut(place(l)) {
                Some(coarse) => *coarse = solved,
                None => self.solved.push(solved),
            }
        }
        let bits = self.solved[0].truncation.bits.max(self.completion_bits);
        if task.kind != Kind::Waves
            && self
                .completions
                .as_ref()
                .is_none_or(|known| known.bits < bits)
        {
            self.completions = Some(Completions::new(task, bits)?);
        }
        Ok(())
    }

    fn number(&self) -> NumberType {
        let numbers = self.solved.iter().map(|solved| solved.number);
        numbers.max().unwrap_or(NumberType::Double)
    }

    fn series(&self, observable: usize, point: usize) -> Series {
        let (task, completions) = (&self.problem.task, self.completions.as_ref());
        let sizes = self
            .solved
            .iter()
            .map(|solved| solved.degree.budgets[observable].size);
        Series {
            observable: task.observables[observable],
            lowest_degree: task.field.lowest_degree,
            degrees: self
                .solved
                .iter()
                .map(|solved| self.term(solved, observable, point))
                .collect(),
            completion: completions
                .map_or_else(Completion::default, |all| all.at(task, observable, point)),
            number: self.number().max(NumberType::DoubleDouble),
            envelope: (task.kind == Kind::Waves).then(|| sizes.collect()),
            is_regular: task.is_regular(observable),
            least_scale: (self.targets[observable].scale)
                .max(completions.map_or(Size::ZERO, |all| all.scale(observable))),
        }
    }

    fn refine(&mut self, gap: &Gap<'_>) -> Refinement {
        self.raise_accuracy(gap)
    }

    fn tolerance(&self, observable: usize) -> Option<Size> {
        self.problem.task.tolerances.get(observable).copied()
    }

    fn afford(&self, lmax: u32) -> Result<(), Shortfall> {
        self.problem.afford(lmax, self.accuracy().needs())
    }
}
