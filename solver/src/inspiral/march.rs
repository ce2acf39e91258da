//! Lays panels along an inspiral, and gives each the nodes and the digits that it needs.
//!
//! A panel is solved several times. Rough passes find the path and its end, one more takes the
//! derivatives, and each later one starts from the last and gains some digits.

use super::flow::{COMPONENTS, Flow, POLAR_PHASE, PRECESSION, Rates, SEPARATRIX, State, TIME};
use super::panel::{Curve, Sampler, Samples, Span};
use super::path::{Panel, Path, crossings};
use super::{End, Limits};
use crate::number::Lanes;
use crate::{Error, Monitor, margins};

/// The slopes are singular at about π off the real axis of s, so a wider panel would gain little.
const MOST_WIDTH: f64 = 2.8;
/// A panel that does not settle is halved, but no more often than this.
const MOST_HALVINGS: i32 = 6;
const MOST_NODES: usize = 48;
const MOST_PASSES: usize = 12;
/// The nodes and the digits of a rough pass, and the miss at which they end.
const ROUGH_NODES: usize = 6;
const ROUGH_DIGITS: f64 = 3.0;
const ROUGH_MISS: f64 = 4e-3;
/// The same for the pass that takes the derivatives.
const JACOBIAN_NODES: usize = 9;
const JACOBIAN_DIGITS: f64 = 5.0;
const JACOBIAN_MISS: f64 = 4e-3;
/// The digits that a pass can be expected to gain. The one before the last has this many fewer.
const GAIN: f64 = 2.3;
/// The end may be sought this share beyond a panel, and is accepted this share beyond the last pass.
const REACH: f64 = 0.05;
const OVERSHOOT: f64 = 1e-4;
/// One pass cannot place an end that is nearer than this share of its panel.
const LEAST_SHRINK: f64 = 1e-3;
/// A series need not fall below this share of the errors of its samples.
const NOISE_SHARE: f64 = 0.25;

pub(super) struct March<'a> {
    pub flow: &'a Flow,
    pub limits: &'a Limits,
    pub rates: &'a dyn Rates,
    /// Those of the rates in the last pass, and of each slope's series.
    pub digits: f64,
    pub monitor: &'a dyn Monitor,
}

/// One solution of a panel.
struct Pass {
    samples: Samples,
    path: Curve,
    miss: f64,
    /// The panel of the next pass, and why the inspiral ends with it.
    span: Span,
    end: Option<End>,
}

impl Pass {
    fn is_aimed(&self) -> bool {
        (0.5..=1.0 + OVERSHOOT).contains(&(self.span.width / self.samples.span.width))
    }
}

impl March<'_> {
    pub fn run(&self) -> Result<Path, Error> {
        let last = self.flow.reach(self.limits.delta_p);
        let (mut panels, mut start) = (Vec::<Panel>::new(), 0.0);
        loop {
            let progress = |s: f64| (1e3 * s * s) as u64;
            self.monitor.progress(progress(start), progress(last));
            let before = panels.last();
            let initial = before.map_or(State::default(), |own| own.path.at(start));
            let width = (last - start) / ((last - start) / MOST_WIDTH).ceil();
            let mut tries = (0..=MOST_HALVINGS).map(|halvings| {
                let width = width / f64::from(1 << halvings);
                self.panel(Span { start, width }, initial, last).transpose()
            });
            let pass = tries.find_map(|found| found).ok_or_else(|| {
                let delta_p = self.flow.distance(start);
                Error::Numerical(format!(
                    "the inspiral does not settle at {delta_p:.3e} from the separatrix"
                ))
            })??;
            let deviations = before.map_or(&[][..], |own| &own.deviations);
            let inherited: Vec<State> = deviations.iter().map(|own| own.at(start)).collect();
            start = pass.span.end();
            panels.push(Panel {
                deviations: pass.samples.deviations(&pass.path, &inherited),
                path: pass.path,
                end: start,
            });
            if let Some(end) = pass.end {
                return Ok(Path::new(*self.flow, panels, end));
            }
        }
    }

    fn sampler(&self, digits: f64) -> Sampler<'_> {
        let (flow, rates) = (self.flow, self.rates);
        Sampler {
            flow,
            rates,
            digits,
        }
    }

    /// The last pass of a panel, unless it does not settle. The inspiral ends at s = `last` at the latest.
    fn panel(&self, span: Span, initial: State, last: f64) -> Result<Option<Pass>, Error> {
        let solved = |samples: Samples| self.pass(samples, initial, last);
        let rough = self.sampler(ROUGH_DIGITS);
        let slopes = (self.flow).slopes(span.start, &initial, self.rates, ROUGH_DIGITS)?;
        let tangent = Curve::new(span, initial, &[slopes.values]);
        let mut pass = solved(rough.sample(span, ROUGH_NODES, &tangent)?);
        let mut passes = 0;
        while pass.miss > ROUGH_MISS || !pass.is_aimed() {
            passes += usize::from(pass.span.width > pass.samples.span.width / 2.0);
            if passes == MOST_PASSES {
                return Ok(None);
            }
            pass = solved(rough.sample(pass.span, ROUGH_NODES, &pass.path)?);
        }

        let sampler = self.sampler(JACOBIAN_DIGITS);
        let jacobian = loop {
            let mut samples = sampler.sample(pass.span, JACOBIAN_NODES, &pass.path)?;
            let jacobian = sampler.jacobian(&samples)?;
            samples.linearize(&jacobian);
            (pass, passes) = (solved(samples), passes + 1);
            if pass.miss <= JACOBIAN_MISS {
                break jacobian;
            } else if passes >= MOST_PASSES {
                return Ok(None);
            }
        };

        let mut digits = JACOBIAN_DIGITS;
        for _ in 0..MOST_PASSES {
            let count = pass.path.slopes.0.len();
            if digits >= self.digits && self.is_settled(&pass, count) {
                return Ok(Some(pass));
            }
            // A pass knows the path to about a digit more than its rates, if its nodes allow that.
            let is_ready =
                digits >= self.digits - GAIN && self.nodes_for(&pass, self.digits - GAIN) <= count;
            digits = match is_ready {
                true => self.digits,
                false => (digits + GAIN).min(self.digits - GAIN).max(digits),
            };
            let count = self.nodes_for(&pass, digits).min(2 * count);
            if count > MOST_NODES {
                break;
            }
            let mut samples = self.sampler(digits).sample(pass.span, count, &pass.path)?;
            samples.linearize(&jacobian);
            pass = solved(samples);
        }
        Ok(None)
    }

    fn is_settled(&self, pass: &Pass, count: usize) -> bool {
        let linearization = margins::JACOBIAN * pass.miss * pass.span.width;
        pass.is_aimed()
            && self.nodes_for(pass, self.digits) <= count
            && linearization <= 10_f64.powf(-self.digits)
    }

    /// The nodes with which each slope's series would give its quantity to so many digits.
    fn nodes_for(&self, pass: &Pass, digits: f64) -> usize {
        let (slopes, span) = (&pass.path.slopes, pass.samples.span);
        let (tail, noise, end) = (
            slopes.tail(),
            pass.samples.noise(),
            pass.path.at(span.end()),
        );
        let count = slopes.0.len() as f64;
        let needed = |place: usize| {
            let scale = match place {
                PRECESSION => end[POLAR_PHASE],
                TIME.. => end[place],
                _ => 1.0,
            };
            let noise = NOISE_SHARE * noise[place] * 10_f64.powf(pass.samples.digits - digits);
            let allowed = noise.max(10_f64.powf(-digits) * scale / span.width);
            if tail[place] <= allowed {
                return count;
            }
            let largest = (slopes.0.iter()).fold(0.0, |most, own| own[place].abs().max(most));
            let fall = (largest / tail[place]).ln().max(1.0) / (count - 2.0);
            count + 1.0 + (tail[place] / allowed).ln() / fall
        };
        (0..COMPONENTS).map(needed).fold(0.0, f64::max).ceil() as usize
    }

    /// Solves for the path, and finds where it meets a limit.
    fn pass(&self, samples: Samples, initial: State, last: f64) -> Pass {
        let (path, Span { start, width }) = (samples.path(initial), samples.span);
        let furthest = (start + width * (1.0 + REACH)).min(last);
        let first = |excess: &dyn Fn(f64) -> f64| crossings(start, furthest, excess).next();
        let at_p = self.limits.p.and_then(|p| {
            let (fall, p) = ((self.flow.start.p - p).rough(), p.rough());
            first(&|s| {
                let shift = path.at(s)[SEPARATRIX];
                // Of the two forms, this takes the one that does not cancel.
                match fall < p {
                    true => -fall - shift - self.flow.distance(0.0) * (-s).exp_m1(),
                    false => p - self.flow.separatrix.rough() - shift - self.flow.distance(s),
                }
            })
        });
        let at_time = (self.limits.time).and_then(|time| first(&|s| path.at(s)[TIME] - time));
        let at_separatrix = (furthest == last).then_some(last);
        let ends = [
            (at_p, End::P),
            (at_time, End::Duration),
            (at_separatrix, End::Separatrix),
        ];
        let end = (ends.into_iter().filter_map(|(s, end)| Some((s?, end))))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let width = end.map_or(width, |(s, _)| (s - start).max(LEAST_SHRINK * width));
        Pass {
            miss: samples.misses(&path).into_iter().fold(0.0, f64::max),
            samples,
            path,
            span: Span { start, width },
            end: end.map(|end| end.1),
        }
    }
}
