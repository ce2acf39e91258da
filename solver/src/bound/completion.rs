//! An observable's response to the perturbations that ψ₀ does not see, and its part that is free of h.

use std::cell::LazyCell;

use selfforce_expressions::bound::kernels::responses;
use selfforce_expressions::{Observable, Program};

use super::elements::{Inputs, program};
use super::geodesic::{Geodesic, Path};
use super::points::{PointKernel, State};
use super::stations::stations;
use super::task::{DISPLACED, GUARD_BITS, Kind, Task};
use super::terms::Contribution;
use crate::number::{Arithmetic, Elementary, Job, Lanes, NumberType, Real, Size, Wide, Widest};
use crate::sum::Bounded;
use crate::{Error, MAX_BITS, Sides};

const MOST_SAMPLES: usize = 1 << 16;
/// No completion is right to more bits.
pub(super) const MOST_BITS: u32 = MAX_BITS;

/// One observable's completion, as the mean of the two sides.
pub(super) struct Completion {
    /// The average, or the value at each point.
    pub values: Vec<Bounded<Widest>>,
    /// The size of what was added up in them.
    pub scale: Size,
    /// Each side's response to the low multipoles, on average or at the first point.
    sides: Sides<Bounded<Widest>>,
}

impl Completion {
    pub fn listed(&self) -> Contribution {
        Contribution {
            mean: self.values[0],
            sides: self.sides,
        }
    }
}

/// A kernel's proper-time averages, with the size of the largest term.
fn average<W: Real + Elementary>(
    path: &Path<W>,
    kernel: &PointKernel<W>,
    bits: u32,
) -> Result<(Vec<W>, Size), Error> {
    let on_grid = |[intervals, count]: [usize; 2]| {
        let (polar_rule, mut sums, mut scale) = (
            path.polar_rule(count),
            vec![W::integer(0); kernel.output_count()],
            W::integer(0),
        );
        for (radial, radial_weight) in path.radial_rule(intervals) {
            for (polar, polar_weight) in &polar_rule {
                let weight = radial_weight
                    * *polar_weight
                    * (radial.proper_rate + polar.proper_rate)
                    * W::constant(0.25);
                let values = kernel.at(&State::new(&radial, polar).with_reversals());
                for (place, value) in (0..sums.len()).cycle().zip(values) {
                    (sums[place], scale) = (sums[place] + value * weight, value.abs().max(scale));
                }
            }
        }
        (sums, Size::of(scale))
    };
    let mut sizes = [6, 3];
    let mut best = on_grid(sizes);
    let elements = &path.geodesic.elements;
    let is_still = [elements.is_spherical(), elements.is_equatorial()];
    for motion in [1, 0].into_iter().filter(|&motion| !is_still[motion]) {
        loop {
            let mut finer = sizes;
            finer[motion] = finer[motion] * 3 / 2 + 1;
            let next = on_grid(finer);
            let change: Size = best
                .0
                .iter()
                .zip(&next.0)
                .map(|(&old, &new)| Size::of(new - old))
                .sum();
            if change <= next.1 * Size(-f64::from(bits)) {
                break;
            } else if !change.is_finite() || finer[motion] > MOST_SAMPLES {
                return Err(Error::Numerical(
                    "the completion has no finite average on this orbit".into(),
                ));
            }
            (sizes, best) = (finer, next);
        }
    }
    Ok(best)
}

/// A kernel's outputs at each state in turn. By a pole, terms in 1/sin θ cancel, so those states
/// take the widest type.
fn at_states<W: Real + Elementary>(
    known: &Inputs,
    program: &'static Program,
    states: &[State<W>],
) -> Vec<W> {
    let kernel = PointKernel::<W>::new(known, program);
    let wide = LazyCell::new(|| PointKernel::<Widest>::new(known, program));
    let at = |state: &State<W>| {
        if state.is_by_a_pole() {
            let values = wide.at(&[state.exact()]).into_iter();
            values.map(W::from_widest).collect()
        } else {
            kernel.at(&[*state])
        }
    };
    states.iter().flat_map(at).collect()
}

struct Completing<'a>(&'a Task<'a>, u32);

impl Job for Completing<'_> {
    type Output = Result<Vec<Completion>, Error>;
    const FEW_TYPES: bool = true;

    fn run<V: Lanes>(self) -> Self::Output {
        let Self(task, bits) = self;
        let mut path = Path::new(Geodesic::<Wide<V>>::new(task.elements, bits + GUARD_BITS)?)?;
        if (task.observables.iter()).any(|observable| observable.part == DISPLACED) {
            path.displace(bits + GUARD_BITS)?;
        }
        let points = match task.kind {
            Kind::Along { points, .. } => Some(points),
            _ => None,
        };
        on_path(&path, task.observables, points, bits + GUARD_BITS / 2)
    }
}

/// Each observable's completion, right to so many bits of its scale, and the type that holds those.
pub(super) fn complete(task: &Task<'_>, bits: u32) -> Result<(NumberType, Vec<Completion>), Error> {
    let number = NumberType::with_at_least(bits)
        .unwrap_or(NumberType::Limbs24)
        .among_few();
    Ok((number, number.run(Completing(task, bits))?))
}

/// `points` is the number of values of each phase, or `None` for the average. Results are right to
/// `bits`, which must leave `W` some to spare.
fn on_path<W: Real + Elementary>(
    path: &Path<W>,
    observables: &[&'static Observable],
    points: Option<usize>,
    bits: u32,
) -> Result<Vec<Completion>, Error> {
    let mut known = path.geodesic.inputs;
    let means = average(
        path,
        &PointKernel::new(&known, program(responses::program)?),
        bits,
    )?
    .0;
    let means = responses::gather(&means);
    (known.0.mean_mass_response, known.0.mean_momentum_response) =
        (means.mass.to_widest(), means.momentum.to_widest());
    let states: Option<Vec<State<W>>> = points.map(|count| {
        let (radial, polar) = stations(path, [count; 2]);
        radial
            .iter()
            .flat_map(|radial| polar.iter().map(|polar| State::new(radial, polar)))
            .collect()
    });
    let count = states.as_ref().map_or(1, Vec::len);
    let of_observable = |observable: &&'static Observable| {
        let outputs = |program: &'static Program| match &states {
            Some(states) => Ok((at_states(&known, program, states), Size::ZERO)),
            None => average(path, &PointKernel::new(&known, program), bits),
        };
        let (pieces, background) = (
            outputs(observable.completion)?,
            outputs(observable.constants)?,
        );
        let scale = (pieces.0.iter().chain(&background.0))
            .fold(pieces.1.max(background.1), |scale, &value| {
                scale.max(Size::of(value))
            });
        if !scale.is_finite() {
            return Err(Error::Numerical(format!(
                "`{}` is not finite at a point of this orbit",
                observable.name
            )));
        }
        let bounded = |value: Widest| Bounded {
            value,
            error: scale * Size(8.0 - f64::from(bits)),
        };
        // The sum of every `step`th output of one point, from the `first` on.
        let sum = |all: &[W], point: usize, first: usize, step: usize| {
            let length = all.len() / count;
            let outputs = all[point * length..][..length]
                .iter()
                .skip(first)
                .step_by(step);
            outputs
                .fold(W::integer(0), |sum, &part| sum + part)
                .to_widest()
        };
        let total = |point: usize| {
            bounded(
                sum(&pieces.0, point, 0, 1) / Widest::integer(2) + sum(&background.0, point, 0, 1),
            )
        };
        let [inner, outer] = [0, 1].map(|side| bounded(sum(&pieces.0, 0, side, 2)));
        Ok(Completion {
            values: (0..count).map(total).collect(),
            scale,
            sides: Sides { inner, outer },
        })
    };
    observables.iter().map(of_observable).collect()
}
