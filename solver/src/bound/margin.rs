//! From the degrees to each observable's value and error. Every margin that enters an error bar is here,
//! in `scan` and `rows` for the modes left out, or in `quadrature` for the samples not taken.

use std::ops::Range;

use super::completion::Completion;
use super::tally::Tally;
use super::task::{Degree, Kind, Task};
use super::terms::Contribution;
use crate::Error;
use crate::number::{Arithmetic, Lanes, NumberType, Size, Widest};
use crate::sum::{Bounded, CONTRADICTION_DIGITS, MeanCheck, MeanSums, exponential_remainder};

/// The round-off of many modes adds in quadrature. This makes the sum a bound.
const ROUND_OFF_MARGIN: f64 = 3.0;
/// A fit's own estimate of its error is multiplied by the first number, plus the second over the
/// decay of the radiation. Deep in the field, successive orders agree better than they are accurate.
const FIT_MARGIN: (f64, f64) = (2.0, 0.8);
const LARGEST_FIT_MARGIN: f64 = 32.0;
/// Until the radiation has fallen by this many digits the modes are not asymptotic, and a fit may
/// settle on a wrong value. The error then covers this many times the terms that radiation stands for.
const ASYMPTOTIC_DIGITS: f64 = 2.0;
const UNSEEN_MARGIN: f64 = 100.0;
/// Where each of the last few degrees of a flux is far smaller than its terms, as x_dot is at small
/// spin, the later ones are taken to keep at most this many times that share.
const CANCELLING_DEGREES: usize = 4;
const CANCELLATION_MARGIN: f64 = 10.0;

/// One observable's sum.
#[derive(Clone)]
pub(crate) struct Total {
    /// The value, or one for each point.
    pub values: Vec<Bounded<Widest>>,
    /// The share of the error that comes from the degrees that were summed.
    pub(super) within_degrees: Size,
    /// The digits by which the last degrees of a flux fell, each. It only steers the search.
    pub(super) decay: Option<f64>,
}

impl Total {
    /// The largest value and the largest error.
    pub(super) fn extent(&self) -> (Size, Size) {
        let widest = |(value, error): (Size, Size), point: &Bounded<Widest>| {
            (value.max(Size::of(point.value)), error.max(point.error))
        };
        self.values.iter().fold((Size::ZERO, Size::ZERO), widest)
    }
}

pub(super) fn round_off(kind: Kind, tally: &Tally) -> Size {
    if kind == Kind::Waves {
        tally.noise
    } else {
        Size(tally.variance.0 / 2.0) * ROUND_OFF_MARGIN
    }
}

pub(super) fn degree_error(kind: Kind, tally: &Tally) -> Size {
    tally.truncation + round_off(kind, tally)
}

/// The part that was asked for of an observable at one point. `at` gives the whole at any point.
pub(super) fn part(
    task: &Task<'_>,
    channel: usize,
    point: usize,
    at: impl Fn(usize) -> Bounded<Widest>,
) -> Bounded<Widest> {
    let Kind::Along {
        reversal: Some(reversal),
        ..
    } = task.kind
    else {
        return at(point);
    };
    let [radial, polar] = task.point_counts();
    let reversed = (radial - point / polar) % radial * polar + (polar - point % polar) % polar;
    let sign = reversal * task.observables[channel].reversal.unwrap_or(1);
    let value =
        (at(point).value + at(reversed).value * Widest::integer(sign)) * Widest::constant(0.5);
    Bounded {
        value,
        error: if reversed == point && sign < 0 {
            Size::ZERO
        } else {
            at(point).error
        },
    }
}

pub(super) struct Summation<'a> {
    pub task: &'a Task<'a>,
    /// From the lowest up.
    pub degrees: &'a [&'a Degree],
    pub completions: &'a [Completion],
    pub number: NumberType,
    pub lmin: Option<u32>,
    pub decay: f64,
}

impl Summation<'_> {
    pub fn total(&self, channel: usize) -> Total {
        let errors = self
            .degrees
            .iter()
            .map(|degree| degree_error(self.task.kind, &degree.tallies[channel]));
        let within_degrees = errors.clone().sum();
        if self.task.kind != Kind::Waves {
            return Total {
                values: self.regularized(channel, 0..self.completions[channel].values.len(), 1.0),
                within_degrees,
                decay: None,
            };
        }
        // The sizes fall smoothly even where the terms change sign.
        let size = |(degree, error): (&&Degree, Size)| Bounded {
            value: degree.tallies[channel].size.to_widest(),
            error,
        };
        let remainder = exponential_remainder(
            &self
                .degrees
                .iter()
                .zip(errors)
                .map(size)
                .collect::<Vec<_>>(),
        );
        let value = self.degrees.iter().fold(Widest::integer(0), |sum, degree| {
            sum + degree.values[channel]
        });
        Total {
            values: vec![Bounded {
                value,
                error: within_degrees + remainder * self.uncancelled_share(channel),
            }],
            within_degrees,
            decay: self.decay(channel),
        }
    }

    /// A bound on a later degree of a flux over the sum of its terms' sizes.
    fn uncancelled_share(&self, channel: usize) -> Size {
        let share = |degree: &&Degree| {
            let tally = &degree.tallies[channel];
            (Size::of(degree.values[channel]) + degree_error(Kind::Waves, tally)) / tally.size
        };
        let last = self.degrees.iter().rev().take(CANCELLING_DEGREES);
        let share = last.map(share).fold(Size::ZERO, Size::max) * CANCELLATION_MARGIN;
        Size(share.0.min(0.0))
    }

    fn decay(&self, channel: usize) -> Option<f64> {
        let [earlier, _, last] = self.degrees.last_chunk()?;
        Some((last.tallies[channel].size / earlier.tallies[channel].size).digits() / 2.0)
    }

    /// The error that a fit would have at its worst point if the modes were far more accurate.
    pub fn quiet_error(&self, channel: usize, total: &Total) -> Size {
        let worst = (0..total.values.len())
            .max_by(|&a, &b| total.values[a].error.0.total_cmp(&total.values[b].error.0))
            .unwrap_or(0);
        self.regularized(channel, worst..worst + 1, 1e-4)[0].error
    }

    /// The modes, from the lowest degree up. Those of a profile are not listed.
    pub fn listed(&self, channel: usize) -> Vec<Contribution> {
        let (kind, jump) = (self.task.kind, self.task.observables.len() + channel);
        if let Kind::Along { .. } = kind {
            return Vec::new();
        }
        let of_degree = |(mean, degree): (Bounded<Widest>, &&Degree)| {
            Contribution::new(mean, (kind == Kind::Averages).then(|| degree.values[jump]))
        };
        let means = self.modes(channel, 0, 1.0).into_iter();
        means.zip(self.degrees).map(of_degree).collect()
    }

    /// The digits by which the radiation has fallen at the last degree.
    fn fallen(&self) -> f64 {
        self.decay * (self.degrees.len() + 1) as f64
    }

    /// Fails if the modes of a wanted observable contradict its `growth`.
    pub fn check_growth(&self) -> Result<(), Error> {
        if self.task.kind == Kind::Waves || self.fallen() <= CONTRADICTION_DIGITS {
            return Ok(());
        }
        (0..self.task.wanted).try_for_each(|channel| {
            let modes = |point: usize| self.modes(channel, point, 1.0);
            let sums = self.sums(channel, self.task.point_count(), &modes);
            self.fit_number().run(MeanCheck(sums))
        })
    }

    fn fit_number(&self) -> NumberType {
        self.number.max(NumberType::DoubleDouble)
    }

    /// The modes at one point, with their errors taken at this share of their size.
    fn modes(&self, channel: usize, point: usize, share: f64) -> Vec<Bounded<Widest>> {
        let count = self.task.point_count();
        let mode = |degree: &&Degree| {
            let error = degree_error(self.task.kind, &degree.tallies[channel]) * share;
            part(self.task, channel, point, |point| Bounded {
                value: degree.values[channel * count + point],
                error,
            })
        };
        self.degrees.iter().map(mode).collect()
    }

    fn sums<'m>(
        &self,
        channel: usize,
        count: usize,
        modes: &'m (dyn Fn(usize) -> Vec<Bounded<Widest>> + Sync),
    ) -> MeanSums<'m> {
        let observable = self.task.observables[channel];
        // What breaks the symmetry in time has no singular part.
        let is_dissipative = match self.task.kind {
            Kind::Along { reversal, .. } => {
                reversal == Some(-1)
                    || self.task.point_count() == 1 && observable.reversal == Some(-1)
            }
            _ => observable.reversal == Some(-1),
        };
        MeanSums {
            count,
            modes,
            observable,
            lmin: self.lmin,
            margin: (FIT_MARGIN.0 + FIT_MARGIN.1 / self.decay).min(LARGEST_FIT_MARGIN),
            converges: is_dissipative || observable.growth.is_none(),
        }
    }

    /// The modes' errors are taken at this share of their size.
    fn regularized(
        &self,
        channel: usize,
        points: Range<usize>,
        share: f64,
    ) -> Vec<Bounded<Widest>> {
        let (completion, progress) = (&self.completions[channel], self.fallen());
        let modes = |point: usize| self.modes(channel, point, share);
        let from_start = |place: usize| modes(points.start + place);
        let sums = (self.fit_number()).run(self.sums(channel, points.len(), &from_start));
        let finish = |(point, sum): (usize, Bounded<Widest>)| {
            let completion = part(self.task, channel, point, |point| completion.values[point]);
            let mut total = Bounded {
                value: sum.value + completion.value,
                error: sum.error + completion.error,
            };
            if progress < ASYMPTOTIC_DIGITS || !total.error.is_finite() {
                let terms: Size = modes(point)
                    .iter()
                    .map(|mode: &Bounded<Widest>| Size::of(mode.value) + mode.error)
                    .sum();
                let unseen = terms * (UNSEEN_MARGIN * (1.0 / progress).max(1.0).powi(3));
                total.error = if total.error.is_finite() {
                    total.error.max(unseen * Size::from_digits(progress))
                } else {
                    unseen
                };
            }
            total
        };
        points.zip(sums).map(finish).collect()
    }
}
