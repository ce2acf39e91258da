//! The sizes of an observable's terms, and of their errors.

use crate::number::Size;

/// One observable's term in one mode.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub size: Size,
    pub noise: Size,
    pub alias: Size,
}

impl Measure {
    pub const ZERO: Self = Self {
        size: Size::ZERO,
        noise: Size::ZERO,
        alias: Size::ZERO,
    };

    /// The larger of each part.
    pub fn max(self, other: &Self) -> Self {
        Self {
            size: self.size.max(other.size),
            noise: self.noise.max(other.noise),
            alias: self.alias.max(other.alias),
        }
    }
}

/// One observable's terms in some modes.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    /// The sum of their sizes.
    pub size: Size,
    /// The modes left out and the samples not taken. A lower threshold mends this.
    pub truncation: Size,
    /// The round-off, as a sum and as a sum of squares.
    pub noise: Size,
    pub variance: Size,
}

impl Tally {
    pub const ZERO: Self = Self {
        size: Size::ZERO,
        truncation: Size::ZERO,
        noise: Size::ZERO,
        variance: Size::ZERO,
    };

    /// Of modes that were left out.
    pub fn truncated(truncation: Size) -> Self {
        Self {
            truncation,
            ..Self::ZERO
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.size = self.size + other.size;
        self.truncation = self.truncation + other.truncation;
        self.noise = self.noise + other.noise;
        self.variance = self.variance + other.variance;
    }
}

/// Adds to each observable's tally.
pub(super) fn add_all(tallies: &mut [Tally], others: &[Tally]) {
    for (tally, other) in tallies.iter_mut().zip(others) {
        tally.add(other);
    }
}

/// Each observable's tally, from the measures of each mode in turn.
pub(super) fn tally(measures: &[Measure], channels: usize) -> Vec<Tally> {
    let of_channel = |channel: usize| {
        // One logarithm for each sum is much cheaper than one for each term.
        let sum = |part: fn(&Measure) -> Size| {
            let terms = measures[channel..].iter().step_by(channels).map(part);
            let largest = terms.clone().fold(Size::ZERO, Size::max);
            if largest == Size::ZERO {
                largest
            } else {
                largest * terms.map(|term| (term / largest).0.exp2()).sum::<f64>()
            }
        };
        Tally {
            size: sum(|mode| mode.size),
            truncation: sum(|mode| mode.alias),
            noise: sum(|mode| mode.noise),
            variance: sum(|mode| mode.noise * mode.noise),
        }
    };
    (0..channels).map(of_channel).collect()
}
