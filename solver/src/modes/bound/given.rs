//! The sum over modes that the caller names, with no search. The trials judge the search by it.

use std::ops::RangeInclusive;

use super::degree::NewSolver;
use super::task::{Problem, Task, Truncation};
use crate::Error;
use crate::number::{Arithmetic, Bounded, NumberType, Size, Widest};

/// The modes are sampled this much more finely than a search begins to, and then until the aliasing
/// is below the round-off.
const OVERSAMPLING: f64 = 1.5;

/// Some modes of one row. Those without a positive frequency are passed over.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct ModeRange {
    pub l: u32,
    pub m: i32,
    pub k: i32,
    pub n: RangeInclusive<i32>,
    /// The place of the sum that they go to.
    pub sum: usize,
}

/// One observable's terms in some modes.
#[derive(Clone, Copy)]
pub(crate) struct GivenSum {
    pub total: Bounded<Widest>,
    /// The sum of their absolute values.
    pub size: Size,
}

/// For each sum, each observable's terms, with the radial series cut off at `bits`.
pub(crate) fn sum_given(
    task: &Task<'_>,
    number: NumberType,
    bits: u32,
    ranges: &[ModeRange],
) -> Result<Vec<Vec<GivenSum>>, Error> {
    let mut problem = Problem::new(task.clone())?;
    problem.task.observables.truncate(task.wanted);
    problem.summary.oversampling = OVERSAMPLING;
    let (problem, number) = (problem.into(), number.among_few());
    let solver = number.run(NewSolver {
        problem,
        bits: number.bits(),
    })?;
    let truncation = Truncation::new(
        vec![Size::ZERO; task.wanted],
        false,
        bits.min(number.bits()),
    );
    let nothing = GivenSum {
        total: Bounded::integer(0),
        size: Size::ZERO,
    };
    let count = ranges.iter().map(|range| range.sum + 1).max().unwrap_or(0);
    let mut sums = vec![vec![nothing; task.wanted]; count];
    for ranges in ranges.chunk_by(|one, next| one.l == next.l) {
        for (range, given) in ranges.iter().zip(solver.given(ranges, &truncation, false)?) {
            let terms = given.terms;
            for (observable, sum) in sums[range.sum].iter_mut().enumerate() {
                let budget = &terms.budgets[observable];
                sum.total.value = sum.total.value + terms.values[observable];
                sum.total.error = sum.total.error + budget.error(task.kind);
                sum.size = sum.size + budget.size;
            }
        }
    }
    Ok(sums)
}
