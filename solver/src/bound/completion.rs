//! An observable's response to the perturbations that ψ₀ does not see, and its part that is free of h.

use selfforce_expressions::Observable;
use selfforce_expressions::bound::kernels::responses;

use super::elements::program;
use super::geodesic::Path;
use super::points::{PointKernel, State};
use super::stations::stations;
use crate::Error;
use crate::number::Widest;
use crate::number::{Elementary, Real, Size};
use crate::sum::Bounded;

const MOST_SAMPLES: usize = 1 << 16;

/// One observable's completion, as the mean of the two sides.
pub(super) struct Completion {
    /// The average, or the value at each point.
    pub values: Vec<Bounded<Widest>>,
    /// The size of what was added up in them.
    pub scale: Size,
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

/// `points` is the number of values of each phase, or `None` for the average. Results are right to
/// `bits`, which must leave `W` some to spare.
pub(super) fn complete<W: Real + Elementary>(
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
    let of_observable = |observable: &&'static Observable| {
        let (mut totals, mut scale) = (
            vec![W::integer(0); states.as_ref().map_or(1, Vec::len)],
            Size::ZERO,
        );
        for (program, weight) in [(observable.completion, 0.5), (observable.constants, 1.0)] {
            let kernel = PointKernel::new(&known, program);
            let (values, largest) = match &states {
                Some(states) => (kernel.at(states), Size::ZERO),
                None => average(path, &kernel, bits)?,
            };
            scale = values.iter().fold(scale.max(largest), |scale, &value| {
                scale.max(Size::of(value))
            });
            for (total, parts) in totals
                .iter_mut()
                .zip(values.chunks(kernel.output_count().max(1)))
            {
                *total = parts
                    .iter()
                    .fold(*total, |total, &part| total + part * W::constant(weight));
            }
        }
        let error = scale * Size(8.0 - f64::from(bits));
        Ok(Completion {
            values: totals
                .into_iter()
                .map(|total| Bounded {
                    value: total.to_widest(),
                    error,
                })
                .collect(),
            scale,
        })
    };
    observables.iter().map(of_observable).collect()
}
