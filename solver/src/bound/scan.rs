//! The sum over n for one row, and where it may stop.
//!
//! A mode is the source's spectrum times the hole's response, and a sum must step over the features
//! of both. `docs/bound-orbits.md` lists them.

use super::absorption::Absorption;
use super::tally::{Measure, Tally, add_all, tally};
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
/// The peak beyond corotation is at most about this many windows wide.
const PLATEAU_WINDOWS: f64 = 5.0;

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
    /// For a flux, the least n with ω > mΩ_H, if that exceeds the first. The horizon flux vanishes
    /// there, and rises again on both sides.
    pub corotation: Option<i32>,
    pub absorption: Option<&'a Absorption>,
}

/// Solves so many modes from some n on, and gives the measures of each in turn.
pub(super) type SolveModes<'a> = dyn FnMut(i32, usize) -> Result<Vec<Measure>, Error> + 'a;

/// Consecutive modes, in the order in which they were passed.
struct Leg {
    measures: Vec<Measure>,
    /// For each observable, what lies beyond.
    tails: Vec<Tally>,
    /// Corotation, if it lies beyond and the modes on its far side may count.
    leap: Option<i32>,
}

/// The largest of each measure of one observable, in the last window of modes and in the one before.
struct Peaks {
    recent: Measure,
    earlier: Measure,
}

impl Peaks {
    /// Below 1 if the modes are falling.
    fn ratio(&self) -> Size {
        self.recent.size / self.earlier.size
    }

    fn is_noise(&self) -> bool {
        self.recent.size <= self.recent.noise
    }
}

impl Scan<'_> {
    /// Whether the whole row lies so far down the tail of its source that nothing is left of so many
    /// bits. Beside the ISCO such a row starts at an n in the thousands.
    pub fn is_out_of_reach(&self, bits: u32) -> bool {
        let windows = (f64::from(self.first) - f64::from(self.band[1])) / self.window as f64;
        windows * SLOWEST_FALL.log2() < -f64::from(bits)
    }

    /// Goes up from within the band until the tail is negligible, and then down. If corotation lies
    /// beyond either end and within reach, it leaps there and goes on in the same way.
    pub fn run(&self, solve: &mut SolveModes<'_>) -> Result<Vec<Tally>, Error> {
        let start = if self.fades_downwards {
            self.band[1] - self.window as i32 + 1
        } else {
            self.band[0] - 1
        };
        let start = if start - self.first < self.lanes as i32 {
            self.first
        } else {
            start
        };
        let upper = self.ascend(start, solve)?;
        let mut tallies = upper.tails.clone();
        let mut add = |leg: &Leg| {
            add_all(&mut tallies, &tally(&leg.measures, self.thresholds.len()));
            add_all(&mut tallies, &leg.tails);
        };
        if let Some(corotation) = upper.leap {
            add(&self.ascend(corotation, solve)?);
        }
        let lower = self.descend(start, self.reversed(&upper.measures), solve)?;
        add(&lower);
        if let Some(corotation) = lower.leap {
            add(&self.descend(corotation, Vec::new(), solve)?);
        }
        Ok(tallies)
    }

    fn ascend(&self, mut end: i32, solve: &mut SolveModes<'_>) -> Result<Leg, Error> {
        let mut measures = Vec::new();
        while measures.len() <= LONGEST_ROW * self.thresholds.len() {
            measures.extend(solve(end, self.lanes)?);
            end += self.lanes as i32;
            if end - self.window as i32 <= self.band[1] {
                continue;
            }
            let Some(mut tails) = self.tails(&measures) else {
                continue;
            };
            let mut leap = None;
            if let Some((absorption, flux)) = self.beyond_corotation(&measures, end) {
                if absorption.counts(flux, self.thresholds) {
                    leap = self.corotation;
                } else {
                    absorption.leave_out(flux, &mut tails);
                }
            }
            if leap.is_none_or(|corotation| corotation >= end) {
                return Ok(Leg {
                    measures,
                    tails,
                    leap,
                });
            }
        }
        Err(Error::Numerical(
            "the sum over n does not converge on this orbit".into(),
        ))
    }

    /// A bound on the energy that the horizon absorbs, unless the last two windows lie beyond
    /// corotation. The absorption rises until the barrier is open, and then equals the flux to infinity.
    /// So it stays below the envelope of the two fluxes.
    fn beyond_corotation(&self, measures: &[Measure], end: i32) -> Option<(&Absorption, Size)> {
        let (absorption, width) = (self.absorption?, self.window as f64);
        let windows = f64::from(self.corotation? - end) / width;
        let energies = self.energies(measures).filter(|peaks| !peaks.is_noise());
        let envelope: Size = energies.map(|peaks| peaks.earlier.size).sum();
        let fall = self.common_fall(measures).max(Size(FASTEST_FALL.log2()));
        let flux = envelope * Size(fall.0 * (windows + 1.0).max(0.0)) * (PLATEAU_WINDOWS * width);
        (windows > -2.0).then_some((absorption, flux))
    }

    /// `measures` are those of the modes above `end`, from the top down.
    fn descend(
        &self,
        mut end: i32,
        mut measures: Vec<Measure>,
        solve: &mut SolveModes<'_>,
    ) -> Result<Leg, Error> {
        loop {
            if let Some(tails) = self.below(&measures, end) {
                // A superradiant mode meets a weaker response than one as far above corotation.
                let is_near = |&n: &i32| (0..n - self.first).contains(&(end - n));
                return Ok(Leg {
                    measures,
                    tails,
                    leap: self.corotation.filter(is_near),
                });
            }
            let count = self.lanes.min((end - self.first) as usize);
            end -= count as i32;
            measures.extend(self.reversed(&solve(end, count)?));
        }
    }

    /// A bound on the modes below `end`, if that is negligible.
    fn below(&self, measures: &[Measure], end: i32) -> Option<Vec<Tally>> {
        let window = self.window as i32;
        if end == self.first {
            return Some(vec![Tally::ZERO; self.thresholds.len()]);
        } else if self.spans_corotation(end) {
            return None;
        } else if end + window <= self.band[0]
            && let Some(tails) = self.tails(measures)
        {
            return Some(tails);
        } else if !self.fades_downwards {
            return None;
        }
        let remaining = end - self.first.max(self.band[0].min(end) - 2 * window);
        let is_superradiant = self.corotation.is_some_and(|zero| zero > end);
        self.each(measures, |peaks, threshold| {
            // Out of the zero the modes rise as a power, which is slower than geometric.
            let rise = if is_superradiant && !peaks.is_noise() {
                Size(peaks.ratio().0.max(0.0) * f64::from(remaining) / f64::from(window))
            } else {
                Size(0.0)
            };
            let envelope = peaks.recent.size.max(peaks.earlier.size) * rise;
            let truncation = envelope * (ENVELOPE_SHARE * f64::from(remaining));
            (truncation <= threshold).then_some(Tally::truncated(truncation))
        })
    }

    /// Whether the two windows from `n` up lie on both sides of corotation, so that they show no trend.
    fn spans_corotation(&self, n: i32) -> bool {
        self.corotation
            .is_some_and(|zero| n < zero && zero < n + 2 * self.window as i32)
    }

    /// Those of the two energy fluxes.
    fn energies(&self, measures: &[Measure]) -> impl Iterator<Item = Peaks> {
        let channels = (self.absorption.iter()).flat_map(|found| [found.infinity, found.horizon]);
        channels.filter_map(|channel| self.peaks(measures, channel))
    }

    /// The slower fall of the two energy fluxes. One source drives both, so a faster fall in either
    /// is the approach to a gap between two peaks.
    fn common_fall(&self, measures: &[Measure]) -> Size {
        let is_clear = |peaks: &Peaks| !peaks.is_noise() && peaks.recent.size > peaks.recent.alias;
        let clear = self.energies(measures).filter(is_clear);
        clear.map(|peaks| peaks.ratio()).fold(Size::ZERO, Size::max)
    }

    fn reversed(&self, measures: &[Measure]) -> Vec<Measure> {
        let modes = measures.rchunks(self.thresholds.len());
        modes.flatten().copied().collect()
    }

    fn peaks(&self, measures: &[Measure], channel: usize) -> Option<Peaks> {
        let channels = self.thresholds.len();
        let last = &measures[measures.len().checked_sub(2 * self.window * channels)?..];
        let (earlier, recent) = last.split_at(self.window * channels);
        let [earlier, recent] = [earlier, recent].map(|window| {
            let modes = window[channel..].iter().step_by(channels);
            modes.fold(Measure::ZERO, Measure::max)
        });
        Some(Peaks { recent, earlier })
    }

    /// Each observable's `bound` on what follows these modes, if each has one within its threshold.
    fn each(
        &self,
        measures: &[Measure],
        bound: impl Fn(Peaks, Size) -> Option<Tally>,
    ) -> Option<Vec<Tally>> {
        let of_channel = |(channel, &threshold)| bound(self.peaks(measures, channel)?, threshold);
        self.thresholds.iter().enumerate().map(of_channel).collect()
    }

    /// Each observable's exponential tail, if all are negligible.
    fn tails(&self, measures: &[Measure]) -> Option<Vec<Tally>> {
        let common_fall = self.common_fall(measures);
        self.each(measures, |peaks, threshold| {
            self.tail(peaks, common_fall, threshold)
        })
    }

    fn tail(&self, peaks: Peaks, common_fall: Size, threshold: Size) -> Option<Tally> {
        let (size, width) = (peaks.recent.size, self.window as f64);
        if peaks.is_noise() {
            return Some(Tally {
                noise: size * width,
                variance: size * size * width,
                ..Tally::ZERO
            });
        } else if size <= peaks.recent.alias {
            // A rising response may lift what the aliasing hides.
            let may_rise = self.corotation.is_some() && peaks.ratio() > Size(0.0);
            return (!may_rise).then_some(Tally::truncated(size * width));
        }
        let size = size.max(peaks.earlier.size * common_fall);
        let fall = (size / peaks.earlier.size).0.exp2().max(FASTEST_FALL);
        let truncation = size * (TAIL_MARGIN * width * fall / (1.0 - fall));
        (fall < SLOWEST_FALL && truncation <= threshold).then_some(Tally::truncated(truncation))
    }
}
