//! Functions over a region: a weight times a series, with a bound on the error.

use std::array::from_fn;

use super::chart::{Chart, Place, Point};
use super::jet::Jet;
use super::patch::Patch;

use super::weight::{Factors, Weight};
use crate::chebyshev::add_multiple;

/// A place outside the region is taken no further out than this, where the series still holds roughly.
const FURTHEST: f64 = 1.02;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Block {
    pub chart: Chart,
    /// Those that contain a point add up there.
    pub patches: Vec<Patch>,
    /// One for each function, or one for them all. They then share the root sum square of their errors.
    pub groups: Vec<Group>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Group {
    pub weight: Weight,
    /// A bound on the error of the series.
    pub error: f64,
    /// The least size of the series from which digits count. It is zero unless that changes its sign.
    pub floor: f64,
}

/// An orbit, as a block takes it.
pub(super) struct Site {
    coordinates: [Jet; 4],
    factors: Factors,
}

fn within_reach(coordinates: [Jet; 4]) -> Point {
    coordinates.map(|own| own.value.clamp(-FURTHEST, FURTHEST))
}

impl Site {
    pub fn point(&self) -> Point {
        within_reach(self.coordinates)
    }

    pub fn weight(&self, group: &Group) -> Jet {
        group.weight.at(&self.factors)
    }
}

impl Chart {
    pub fn site(&self, place: [Jet; 4], p: Jet) -> Site {
        Site {
            coordinates: self.point(place),
            factors: Factors::new(place, p, self.stretch),
        }
    }
}

impl Block {
    fn around(&self, point: Point) -> impl Iterator<Item = &Patch> {
        self.patches
            .iter()
            .filter(move |own| own.cell.contains(point))
    }

    pub fn function_count(&self) -> usize {
        self.patches[0].series.function_count()
    }

    /// Each function over its weight, or the derivative of that by one coordinate.
    pub fn at(&self, point: Point, by: Option<usize>) -> Vec<f64> {
        let mut sums = vec![0.0; self.function_count()];
        self.around(point)
            .for_each(|patch| add_multiple(&mut sums, 1.0, &patch.at(point, by)));
        sums
    }

    /// The first of those at many points. It is quicker if there are many functions.
    pub fn at_each(&self, points: &[Point]) -> Vec<Vec<f64>> {
        let mut sums = vec![vec![0.0; self.function_count()]; points.len()];
        for Patch { cell, series } in &self.patches {
            let within = sums
                .iter_mut()
                .zip(points)
                .filter(|own| cell.contains(*own.1));
            let (sums, points): (Vec<_>, Vec<_>) = within
                .map(|(sums, &point)| (sums, cell.inward(point)))
                .unzip();
            for (sums, values) in sums.into_iter().zip(series.at_each(&points)) {
                add_multiple(sums, 1.0, &values);
            }
        }
        sums
    }

    /// The first function, for a block that has no weight.
    pub fn plain(&self, place: Place) -> f64 {
        self.at(
            within_reach(self.chart.point(place.map(Jet::constant))),
            None,
        )[0]
    }

    /// Each function with its gradient, and a bound on the error of that. Each has its own group.
    pub fn jets(&self, site: &Site) -> Vec<(Jet, [f64; 4])> {
        let point = site.point();
        let mut series: Vec<Jet> = self
            .at(point, None)
            .into_iter()
            .map(Jet::constant)
            .collect();

        let mut steepness = [0.0; 4];
        for axis in (0..4).filter(|&axis| self.chart.varies()[axis]) {
            let coordinate = site.coordinates[axis];
            for (sum, slope) in series.iter_mut().zip(self.at(point, Some(axis))) {
                *sum = *sum + coordinate.through(0.0, slope);
            }
            let most = self
                .around(point)
                .map(|own| own.steepness(point, axis))
                .fold(0.0, f64::max);
            steepness = from_fn(|by| steepness[by] + most * coordinate.gradient[by].abs());
        }
        let weighted = |(series, group): (Jet, &Group)| {
            let weight = site.weight(group);
            let error = |by: usize| weight.gradient[by].abs() + weight.value.abs() * steepness[by];
            (series * weight, from_fn(|by| group.error * error(by)))
        };
        series.into_iter().zip(&self.groups).map(weighted).collect()
    }
}
