//! Summing a row of waves from every second, third or fourth mode.
//!
//! A very eccentric orbit radiates in a burst, so its spectrum is smooth in n. By Poisson's formula,
//! a sum with stride q is wrong by the overlap of that burst with itself, 1/q of a period later. The
//! high differences of the samples measure the overlap at half that lag, which is the greater one.

use super::sum_over_n::SumOverN;
use crate::buffer::Buffer;
use crate::margins;
use crate::modes::bound::budget::ErrorBudget;
use crate::number::Size;

const WIDEST_STRIDE: i32 = 4;
/// The order of the differences.
const ORDER: usize = 12;
/// At each end of a row, the modes between its samples may be left out up to this share of the threshold.
const END_SHARE: f64 = 0.25;
/// Each is counted as the largest of this many samples around it, since one or two may lie in zeros.
const ENVELOPE_SAMPLES: usize = 4;

/// The modes n = first + stride × place.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    pub first: i32,
    pub stride: i32,
}

/// One observable's term in one mode of a lattice.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub n: i32,
    pub observable: usize,
    pub value: f64,
    pub size: f64,
}

/// What becomes of the modes between the samples. Each has every observable's budget for those not solved.
pub(super) enum Between {
    /// The samples stand for them.
    Skipped(Buffer<ErrorBudget>),
    /// Those that follow each of these n are to be solved.
    Wanted(Buffer<i32>, Buffer<ErrorBudget>),
}

impl Lattice {
    /// For an orbit that radiates in this share of its period.
    pub fn widest(first: i32, burst: f64) -> Self {
        let stride = ((margins::BURST_SHARE / burst) as i32).clamp(1, WIDEST_STRIDE);
        Self { first, stride }
    }

    pub fn n(&self, place: i32) -> i32 {
        self.first + self.stride * place
    }

    /// The same sum over the places. Its `thresholds` must be smaller by the stride.
    pub fn coarsen<'a>(&self, sum: SumOverN<'a>, thresholds: &'a [Size]) -> SumOverN<'a> {
        let below = |n: i32| (n - self.first).div_euclid(self.stride);
        let above = |n: i32| below(n + self.stride - 1);
        SumOverN {
            first: 0,
            band: [below(sum.band[0]), above(sum.band[1])],
            last_possible_peak: above(sum.last_possible_peak),
            window: sum.window.div_ceil(self.stride as usize).max(2),
            thresholds,
            corotation: sum.corotation.map(above),
            ..sum
        }
    }

    /// From the samples of every observable in some modes.
    pub fn judge(&self, samples: &mut [Sample], thresholds: &[Size]) -> Between {
        samples.sort_unstable_by_key(|sample| (sample.observable, sample.n));
        let rows = || samples.chunks_exact(samples.len() / thresholds.len());
        let errors = Buffer::from_iter(rows().map(|row| ErrorBudget::omitting(self.error(row))));
        if (errors.iter().zip(thresholds)).all(|(error, &threshold)| error.omitted <= threshold) {
            return Between::Skipped(errors);
        }
        let count = samples.len() / thresholds.len();
        let (mut low, mut high) = (count, count);
        for (row, threshold) in rows().zip(thresholds) {
            let most = threshold.0.exp2() * END_SHARE;
            let gap = |place: usize| self.gap_after(row, place);
            low = low.min(negligible((0..count).map(gap), most));
            high = high.min(negligible((0..count).rev().map(gap), most));
        }
        let high = (count - high).max(low);
        let left_out = |row: &[Sample]| {
            let gaps = (0..low)
                .chain(high..count)
                .map(|place| self.gap_after(row, place));
            ErrorBudget::omitting(Size::of(gaps.sum::<f64>()))
        };
        let wanted = samples[low..high].iter().map(|sample| sample.n);
        Between::Wanted(wanted.collect(), rows().map(left_out).collect())
    }

    /// A bound on the modes between one sample of a row and the next.
    fn gap_after(&self, row: &[Sample], place: usize) -> f64 {
        let around = row[place.saturating_sub(1)..].iter().take(ENVELOPE_SAMPLES);
        f64::from(self.stride - 1) * around.map(|sample| sample.size).fold(0.0, f64::max)
    }

    /// A bound on the error of the stride times the sum of a row. Its missing samples count as zero.
    fn error(&self, row: &[Sample]) -> Size {
        let place = |sample: &Sample| ORDER + ((sample.n - row[0].n) / self.stride) as usize;
        let mut differences = Buffer::filled(place(&row[row.len() - 1]) + 1 + ORDER, 0.0);
        let differences = &mut *differences;
        for sample in row {
            differences[place(sample)] = sample.value;
        }
        for _ in 0..ORDER {
            for place in 1..differences.len() {
                differences[place - 1] = (differences[place] - differences[place - 1]) / 2.0;
            }
        }
        let alternating: f64 = differences.iter().map(|own| own.abs()).sum();
        Size::of(alternating * f64::from(self.stride) * margins::SKIPPED_MODES)
    }
}

/// How many of the first sizes add up to `most` or less.
fn negligible(sizes: impl Iterator<Item = f64>, most: f64) -> usize {
    let mut sum = 0.0;
    let within = sizes.take_while(|size| {
        sum += size;
        sum <= most
    });
    within.count()
}
