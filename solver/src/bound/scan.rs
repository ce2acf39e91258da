//! The sum over n for one row, and where it may stop.

use crate::Error;
use crate::number::Size;

/// No row is longer. The forecast refuses an orbit long before that.
const LONGEST_ROW: usize = 1 << 20;
/// A tail must fall by this factor from one window to the next before it is extrapolated.
const SLOWEST_FALL: f64 = 0.6;
/// A faster fall than this may be a zero of the spectrum, and is not relied on.
const FASTEST_FALL: f64 = 0.1;

/// Multiplies the geometric series of a tail, whose fall may slow down.
const TAIL_MARGIN: f64 = 2.5;
/// Modes that beat under a falling envelope have at most this share of its start, on average.
const ENVELOPE_SHARE: f64 = 0.5;

/// One observable's term in one mode.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub size: Size,
    pub noise: Size,
    pub alias: Size,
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

    pub fn add(&mut self, other: &Self) {
        self.size = self.size + other.size;
        self.truncation = self.truncation + other.truncation;
        self.noise = self.noise + other.noise;
        self.variance = self.variance + other.variance;
    }
}

pub(super) struct Scan<'a> {
    /// The least n whose frequency counts.
    pub first: i32,
    /// The range of n that is summed however faint it is.
    pub band: [i32; 2],
    pub window: usize,
    pub lanes: usize,
    /// For each observable, the size of a tail that may be left out.
    pub thresholds: &'a [Size],
    /// Whether the spectrum's envelope falls from the top of the band down. That of a flux does,
    /// since the lower frequencies come from further out.
    pub fades_downwards: bool,
}

/// Solves so many modes from some n on, and gives the measures of each in turn.
pub(super) type SolveModes<'a> = dyn FnMut(i32, usize) -> Result<Vec<Measure>, Error> + 'a;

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

impl Scan<'_> {
    /// Goes up from within the band until the tail is negligible, and then down.
    pub fn run(&self, solve: &mut SolveModes<'_>) -> Result<Vec<Tally>, Error> {
        let (channels, window) = (self.thresholds.len(), self.window as i32);
        let start = if self.fades_downwards {
            self.band[1] - window + 1
        } else {
            self.band[0] - 1
        };
        let start = if start - self.first < self.lanes as i32 {
            self.first
        } else {
            start
        };
        let (mut measures, mut next) = (Vec::new(), start);
        let upper = loop {
            measures.extend(solve(next, self.lanes)?);
            next += self.lanes as i32;
            if next - window > self.band[1]
                && let Some(tails) = self.tails(&measures)
            {
                break tails;
            } else if measures.len() > LONGEST_ROW * channels {
                return Err(Error::Numerical(
                    "the sum over n does not converge on this orbit".into(),
                ));
            }
        };
        let reversed = |measures: &[Measure]| {
            measures
                .rchunks(channels)
                .flatten()
                .copied()
                .collect::<Vec<_>>()
        };
        (measures, next) = (reversed(&measures), start);
        let lower = loop {
            if next == self.first {
                break vec![Tally::ZERO; channels];
            } else if next + window <= self.band[0]
                && let Some(tails) = self.tails(&measures)
            {
                break tails;
            }
            if self.fades_downwards
                && let Some(tails) = self.faded(
                    &measures,
                    next - self.first.max(self.band[0].min(next) - 2 * window),
                )
            {
                break tails;
            }
            let count = self.lanes.min((next - self.first) as usize);
            next -= count as i32;
            measures.extend(reversed(&solve(next, count)?));
        };
        let mut tallies = tally(&measures, channels);
        for tails in [upper, lower] {
            tallies
                .iter_mut()
                .zip(&tails)
                .for_each(|(tally, tail)| tally.add(tail));
        }
        Ok(tallies)
    }

    /// A bound on `remaining` more modes under the envelope of the last ones, if that is negligible.
    fn faded(&self, measures: &[Measure], remaining: i32) -> Option<Vec<Tally>> {
        let channels = self.thresholds.len();
        let last = &measures[measures.len().checked_sub(2 * self.window * channels)?..];
        let rest = |(channel, &threshold): (usize, &Size)| {
            let envelope = last[channel..]
                .iter()
                .step_by(channels)
                .map(|mode| mode.size)
                .fold(Size::ZERO, Size::max);
            let truncation = envelope * (ENVELOPE_SHARE * f64::from(remaining));
            (truncation <= threshold).then_some(Tally {
                truncation,
                ..Tally::ZERO
            })
        };
        self.thresholds.iter().enumerate().map(rest).collect()
    }

    /// What lies beyond the last of these modes, if that is negligible for every observable.
    fn tails(&self, measures: &[Measure]) -> Option<Vec<Tally>> {
        let channels = self.thresholds.len();
        let last = &measures[measures.len().checked_sub(2 * self.window * channels)?..];
        let (earlier, recent) = last.split_at(self.window * channels);
        let tail = |(channel, &threshold): (usize, &Size)| {
            let peak = |window: &[Measure], part: fn(&Measure) -> Size| {
                window[channel..]
                    .iter()
                    .step_by(channels)
                    .map(part)
                    .fold(Size::ZERO, Size::max)
            };
            let (size, width) = (peak(recent, |mode| mode.size), self.window as f64);
            let (noise, alias) = (
                peak(recent, |mode| mode.noise),
                peak(recent, |mode| mode.alias),
            );
            if size <= noise {
                return Some(Tally {
                    noise: size * width,
                    variance: size * size * width,
                    ..Tally::ZERO
                });
            } else if size <= alias {
                return Some(Tally {
                    truncation: size * width,
                    ..Tally::ZERO
                });
            }
            let fall = (size / peak(earlier, |mode| mode.size))
                .0
                .exp2()
                .max(FASTEST_FALL);
            let truncation = size * (TAIL_MARGIN * width * fall / (1.0 - fall));
            (fall < SLOWEST_FALL && truncation <= threshold).then_some(Tally {
                truncation,
                ..Tally::ZERO
            })
        };
        self.thresholds.iter().enumerate().map(tail).collect()
    }
}
