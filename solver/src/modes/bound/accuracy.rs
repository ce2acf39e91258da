//! How accurate each degree must be, and what to raise when a sum falls short.

use std::ops::RangeInclusive;

use super::cost::Plan;
use super::degrees::{Accuracy, Solved};
use super::method::Needs;
use super::task::Problem;
use super::{BoundModes, Kind};
use crate::modes::{Demand, Gap, ModeSource, Refinement};
use crate::number::{Arithmetic, Bounded, NumberType, Size, Widest};
use crate::values::shortfall::Shortfall;
use crate::{Error, MAX_BITS};

/// A row's threshold over a degree's allowance. An inclined orbit has many more rows.
const EQUATORIAL_SHARE: f64 = 0.1;
const INCLINED_SHARE: f64 = 0.005;
/// The thresholds of all rows of a fit's last degree add up to this share of its allowance.
const THRESHOLDS_OF_A_FIT: f64 = 0.3;
/// The thresholds of all rows of a flux add up to this many times its error, unless that would take
/// one past the second share. About a fifth of each is used.
const THRESHOLDS_OF_A_FLUX: f64 = 2.1;
const MOST_SHARE: f64 = 0.2;
/// The errors of single modes add up along a row, and make one with this window count twice.
const WINDOW_OF_A_DOUBLE_ROW: f64 = 5.0;
/// The round-off of a few degrees that are summed alone may take this share of their error.
const PARTIAL_ROUND_OFF: f64 = 0.5;
/// Degrees that only help to estimate a flux's remainder get this many digits of the last one.
const REMAINDER_DIGITS: f64 = 4.0;
/// The completion may take this share of the error.
const COMPLETION_SHARE: f64 = 0.01;
/// Once the degrees of a flux take the first share of its error, they are held to the second.
const FLUX_DEGREES_SHARE: f64 = 0.85;
const TIGHTENED_SHARE: f64 = 0.4;
/// A degree of a fit may exceed its allowance by its slack, and by this factor.
const FIT_SLACK: f64 = 4.0;
/// A fit is held back by its degrees if quieter ones would shrink its error by this factor. It then goes on to
/// more of them, unless that costs more than to make all so many digits quieter.
const QUIET_GAIN: f64 = 4.0;
const QUIETER_DIGITS: f64 = 2.0;
/// It is also if their errors are this many times what its own error and its guard digits would allow.
const NOISE_FLOOR: f64 = 20.0;
/// Such a fit's error falls as about this power of `lmax`.
const NOISY_FIT_POWER: f64 = 3.5;
/// The lowest degree tells the size of a result if it is this many times its own error.
const CLEAR_OF_ERROR: f64 = 100.0;
/// No round adds more guard digits to a flux.
const MORE_GUARD_DIGITS: f64 = 3.0;
/// A degree is solved again only if its threshold has fallen by this factor.
const LEAST_TIGHTENING: f64 = 1.5;
/// While the degrees' own errors are within this factor of the remainder, they blur its estimate.
const BLURRED_REMAINDER: f64 = 30.0;
/// A type is too noisy once one degree's round-off takes this share of a flux's error, or of a fit's.
const NOISY_FLUX: f64 = 0.5;
const NOISY_FIT: f64 = 0.01;

/// How well one observable is wanted.
#[derive(Clone, Copy)]
pub(super) struct Target {
    /// The size of its terms.
    pub scale: Size,
    pub error: Size,
    /// How many more digits each degree is to have.
    pub guard_digits: f64,
    /// The `lmax` at which the degrees began to hold its fit back.
    pub noisy_since: Option<u32>,
}

impl Target {
    /// The round-off that a degree may have. What it omits is held to a share of this, by the thresholds.
    fn allowance(&self) -> Size {
        self.error * Size::from_digits(self.guard_digits)
    }
}

/// A row's threshold over a degree's allowance, if the result is to have so many digits.
pub(super) fn threshold_share(problem: &Problem<'_>, demand: &Demand, plan: &Plan) -> f64 {
    match demand.digits {
        Some(digits) if problem.task.kind == Kind::Waves && demand.extrapolates() => {
            let guard_digits = plan.digits - digits - problem.task.cancellation.lost_digits;
            flux_share(
                problem,
                plan,
                problem.task.field.lowest_degree..=plan.lmax,
                guard_digits,
            )
        }
        _ if problem.task.kind != Kind::Waves => {
            (THRESHOLDS_OF_A_FIT / problem.last_row_count(plan)).min(MOST_SHARE)
        }
        _ if problem.summary.is_inclined() => INCLINED_SHARE,
        _ => EQUATORIAL_SHARE,
    }
}

/// That share, if these degrees of a flux are to have its error between them.
fn flux_share(
    problem: &Problem<'_>,
    plan: &Plan,
    degrees: RangeInclusive<u32>,
    guard_digits: f64,
) -> f64 {
    let rows = problem.row_count(plan, degrees)
        * (1.0 + problem.summary.window() as f64 / WINDOW_OF_A_DOUBLE_ROW);
    (THRESHOLDS_OF_A_FLUX * 10_f64.powf(guard_digits) / rows).min(MOST_SHARE)
}

impl BoundModes<'_> {
    /// Each flux's sum over these degrees alone, which have all of its error to themselves.
    pub fn partial_sums(
        mut self,
        degrees: RangeInclusive<u32>,
    ) -> Result<Vec<Bounded<Widest>>, Error> {
        let degrees = self.problem.task.field.lowest_degree.max(*degrees.start())..=*degrees.end();
        let listed = Vec::from_iter(degrees.clone());
        let guard_digits = (listed.len() as f64 / PARTIAL_ROUND_OFF).log10();
        self.targets
            .iter_mut()
            .for_each(|own| own.guard_digits = guard_digits);
        self.threshold_share = flux_share(&self.problem, &self.plan(), degrees, guard_digits);
        let solved = self.degrees.solve(&listed, &self.accuracy())?;
        let sum = |place: usize| {
            let terms = solved.iter().map(|own| self.term(own, place, 0));
            terms.fold(Bounded::integer(0), |sum, term| {
                sum + Bounded::rounded(term.value.outer, term.error_bound)
            })
        };
        Ok((0..self.targets.len()).map(sum).collect())
    }

    pub(super) fn accuracy(&self) -> Accuracy {
        self.accuracy_for(self.targets.iter().map(Target::allowance).collect())
    }

    fn accuracy_for(&self, mut allowances: Vec<Size>) -> Accuracy {
        let digits = self.targets.iter().zip(&allowances);
        let digits = digits
            .map(|(target, &allowance)| (allowance / target.scale).digits())
            .fold(0.0, f64::max);
        allowances.resize(self.problem.task.observables.len(), Size::INFINITE);
        let thresholds = allowances
            .iter()
            .map(|&allowance| allowance * self.threshold_share);
        Accuracy {
            truncation: self.degrees.truncation(thresholds.collect(), &allowances),
            allowances,
            digits,
            number: self.demand.number,
        }
    }

    /// Solves these degrees. Those beyond a very low `lmax` may serve only to estimate the remainder.
    pub(super) fn solve_degrees(&self, degrees: &[u32]) -> Result<Vec<Solved>, Error> {
        let (accuracy, least) = (self.accuracy(), self.demand.least_lmax(true));
        let digits = self.problem.convergence.digits_at(least) + REMAINDER_DIGITS;
        let last = self
            .problem
            .last_summed(&self.demand)
            .filter(|&last| last < least && digits < accuracy.digits);
        let (summed, beyond) =
            degrees.split_at(degrees.partition_point(|&l| last.is_none_or(|last| l <= last)));
        let mut solved = self.degrees.solve(summed, &accuracy)?;
        if !beyond.is_empty() {
            let allowances = self
                .targets
                .iter()
                .map(|target| target.scale * Size::from_digits(digits));
            let rough = Accuracy {
                number: None,
                ..self.accuracy_for(allowances.collect())
            };
            solved.extend(self.degrees.solve(beyond, &rough)?);
        }
        Ok(solved)
    }

    pub(super) fn raise_accuracy(&mut self, gap: &Gap<'_>) -> Refinement {
        if self.sharpen_completion(gap) {
            return Refinement::Restart(gap.lmax);
        }
        self.targets[gap.place].error = gap.goal;
        if self.is_too_noisy(gap) {
            return Refinement::Limit {
                useful_lmax: 0,
                shortfall: Shortfall::Precision,
            };
        } else if let Err(shortfall) = self.afford(gap.lmax) {
            return Refinement::Limit {
                useful_lmax: 0,
                shortfall,
            };
        }
        let is_flux = self.problem.task.kind == Kind::Waves;
        let tolerated = if is_flux {
            self.tighten_flux(gap)
        } else {
            self.tighten_fit(gap)
        };
        let is_marked = self.mark_too_coarse(gap.place, tolerated);
        // A fit's error tells nothing of lmax while degrees wait to be solved again for another.
        match is_marked || !is_flux && !self.is_current(gap.lmax) {
            false => Refinement::Kept,
            true if is_flux && gap.error >= gap.within_degrees * BLURRED_REMAINDER => {
                Refinement::Redone
            }
            true => Refinement::Restart(self.restart.unwrap_or(gap.lmax)),
        }
    }

    /// Asks for more bits if the completion is too coarse. The modes set its bits at first, and may
    /// be far smaller.
    fn sharpen_completion(&mut self, gap: &Gap<'_>) -> bool {
        let Some(completions) = &self.completions else {
            return false;
        };
        let excess = (completions.error(gap.place) / (gap.goal * COMPLETION_SHARE)).0;
        let most = self.demand.number.map_or(MAX_BITS, NumberType::bits);
        let wanted = completions
            .bits
            .saturating_add(excess.ceil() as u32)
            .min(most);
        self.completion_bits = self.completion_bits.max(wanted);
        wanted > completions.bits
    }

    /// Whether the type that the user chose has too much round-off for the goal.
    fn is_too_noisy(&self, gap: &Gap<'_>) -> bool {
        let kind = self.problem.task.kind;
        let tolerated = gap.goal
            * if kind == Kind::Waves {
                NOISY_FLUX
            } else {
                NOISY_FIT
            };
        let is_noisy =
            |solved: &Solved| solved.degree.budgets[gap.place].round_off(kind) > tolerated;
        self.demand.number.is_some() && self.solved.iter().any(is_noisy)
    }

    /// Lowers the allowance of a flux whose degrees take too much of its error. Gives the error
    /// that a degree may keep.
    fn tighten_flux(&mut self, gap: &Gap<'_>) -> Size {
        if gap.within_degrees <= gap.goal * FLUX_DEGREES_SHARE {
            return Size::INFINITE;
        }
        let share = Size::of(TIGHTENED_SHARE / self.solved.len() as f64);
        let over_threshold = |solved: &Solved| {
            solved.degree.budgets[gap.place].error(Kind::Waves)
                / solved.truncation.thresholds[gap.place]
        };
        let worst = self
            .solved
            .iter()
            .map(over_threshold)
            .fold(Size::ZERO, Size::max);
        let needed = (share / (worst * self.threshold_share).max(Size::ONE)).digits();
        let guard = &mut self.targets[gap.place].guard_digits;
        *guard = guard.max(needed.min(*guard + MORE_GUARD_DIGITS));
        gap.goal * share
    }

    /// The same for a fit, which amplifies the errors of its degrees.
    fn tighten_fit(&mut self, gap: &Gap<'_>) -> Size {
        let is_current = self.is_current(gap.lmax);
        let slack = Size(self.problem.slack_bits().into()) * FIT_SLACK;
        let (task, guard) = (&self.problem.task, self.problem.fit_guard(gap.lmax.into()));
        let summed = self.solved.iter().take(task.field.degree_count(gap.lmax));
        let errors = summed.map(|own| own.degree.budgets[gap.place].error(task.kind));
        let noise = errors.fold(Size::ZERO, Size::max);
        let mut quiet_error = is_current.then(gap.quiet_error).unwrap_or(gap.error);
        // Lower estimates do not quiet the degrees themselves, so their true noise may still hide the gain.
        if is_current && gap.error * Size::from_digits(guard) * NOISE_FLOOR < noise {
            quiet_error = quiet_error.min(gap.error / Size::of(2.0 * QUIET_GAIN));
        }
        if quiet_error * QUIET_GAIN < gap.error {
            let (target, quieter) = (
                &mut self.targets[gap.place],
                noise * Size::from_digits(QUIETER_DIGITS),
            );
            let more = (quieter / (target.allowance() * slack)).digits().max(0.0);
            let since = *target.noisy_since.get_or_insert(gap.lmax);
            if self.demand.lmax.is_some()
                || self.is_cheaper_to_start_again(gap, since, quiet_error, more)
            {
                let target = &mut self.targets[gap.place];
                (target.guard_digits, target.noisy_since) = (target.guard_digits + more, None);
                if quiet_error < gap.goal {
                    self.restart = Some(since);
                }
            }
        }
        self.targets[gap.place].allowance() * slack
    }

    /// Whether degrees with `more` digits would reach the goal sooner than more of those that have held a
    /// fit back `since` some degree.
    fn is_cheaper_to_start_again(
        &self,
        gap: &Gap<'_>,
        since: u32,
        quiet_error: Size,
        more: f64,
    ) -> bool {
        let mut allowances: Vec<Size> = self.targets.iter().map(Target::allowance).collect();
        allowances[gap.place] = allowances[gap.place] * Size::from_digits(more);
        let (problem, as_now) = (&self.problem, self.accuracy().needs());
        let quieter = self.accuracy_for(allowances).needs();
        let hours = |lmax: f64, needs: Needs| {
            problem.hours((lmax.ceil() as u32).min(problem.most_lmax()), needs)
        };
        let noisy = f64::from(gap.lmax) * ((gap.error / gap.goal).0 / NOISY_FIT_POWER).exp2();
        let quiet = match (gap.goal / quiet_error).digits() {
            missing if missing > 0.0 => problem.convergence.fit_after(gap.lmax, missing),
            _ => since.into(),
        };
        hours(noisy.max(quiet), as_now) - hours(since.into(), as_now) > hours(quiet, quieter)
    }

    /// Whether no degree that a sum to `lmax` takes waits to be solved again.
    fn is_current(&self, lmax: u32) -> bool {
        let count = (self.problem.task.field).degree_count(lmax.max(self.demand.least_lmax(false)));
        !self.solved.iter().take(count).any(|own| own.is_too_coarse)
    }

    /// Lowers the goal of each observable whose lowest degree is far smaller than its terms, as F_t is in a
    /// weak field. Otherwise the first round would be solved in vain.
    pub(super) fn aim_at_lowest_degree(&mut self) -> Result<(), Error> {
        let (task, cancellation) = (&self.problem.task, self.problem.cancellation());
        let lowest = self
            .degrees
            .solve(&[task.field.lowest_degree], &self.accuracy())?
            .remove(0);
        let found = lowest
            .degree
            .values
            .chunks(task.point_count())
            .zip(&lowest.degree.budgets);
        for (target, (values, budget)) in self.targets.iter_mut().zip(found) {
            let least = (budget.error(task.kind) * CLEAR_OF_ERROR).max(target.scale * cancellation);
            let size = values
                .iter()
                .map(|&value| Size::of(value))
                .fold(least, Size::max);
            target.error = target.error * (size / target.scale).min(Size::ONE);
        }
        Ok(())
    }

    /// Marks the degrees that exceed the `tolerated` error and can do better, and says if there are any.
    fn mark_too_coarse(&mut self, observable: usize, tolerated: Size) -> bool {
        let threshold = self.targets[observable].allowance() * self.threshold_share;
        let mut any = false;
        for solved in self
            .solved
            .iter_mut()
            .filter(|solved| !solved.is_too_coarse)
        {
            solved.is_too_coarse = solved.degree.budgets[observable].error(self.problem.task.kind)
                > tolerated
                && solved.truncation.thresholds[observable] > threshold * LEAST_TIGHTENING;
            any |= solved.is_too_coarse;
        }
        any
    }
}
