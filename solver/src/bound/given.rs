//! The sum over modes that the caller names, with no search. The trials judge the search by it.

use std::ops::RangeInclusive;

use super::engine::Start;
use super::margin::degree_error;
use super::outline::Outline;
use super::stopwatch::Stopwatch;
use super::task::{Cut, Task};
use crate::Error;
use crate::number::{Arithmetic, NumberType, Size, Widest};
use crate::sum::Bounded;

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
    let outline = Outline::new(task.elements)?.oversampled(OVERSAMPLING);
    let (number, stopwatch) = (number.among_few(), Stopwatch::new(f64::INFINITY));
    let engine = number.run(Start {
        task,
        outline: &outline,
        stopwatch: &stopwatch,
        bits: number.bits(),
    })?;
    let cut = Cut {
        thresholds: vec![Size::ZERO; task.observables.len()],
        is_planar: false,
        bits: bits.min(number.bits()),
    };
    let nothing = GivenSum {
        total: Bounded {
            value: Widest::integer(0),
            error: Size::ZERO,
        },
        size: Size::ZERO,
    };
    let count = ranges.iter().map(|range| range.sum + 1).max().unwrap_or(0);
    let mut sums = vec![vec![nothing; task.wanted]; count];
    for ranges in ranges.chunk_by(|one, next| one.l == next.l) {
        for (range, terms) in ranges.iter().zip(engine.given(ranges, &cut)?) {
            for (channel, sum) in sums[range.sum].iter_mut().enumerate() {
                let tally = &terms.tallies[channel];
                sum.total.value = sum.total.value + terms.values[channel];
                sum.total.error = sum.total.error + degree_error(task.kind, tally);
                sum.size = sum.size + tally.size;
            }
        }
    }
    Ok(sums)
}
