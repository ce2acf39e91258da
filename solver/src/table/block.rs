//! Functions over a region: a weight times a series, with a bound on the error.

use std::array::from_fn;

use super::chart::{Chart, Place, Point};
use super::jet::Jet;
use super::series::Series;
use super::weight::{Factors, Weight};

/// A place outside the region is taken no further out than this, where the series still holds roughly.
const FURTHEST: f64 = 1.02;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Block {
    pub chart: Chart,
    pub series: Series,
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
    /// The first function, for a block that has no weight.
    pub fn plain(&self, place: Place) -> f64 {
        self.series.at(
            within_reach(self.chart.point(place.map(Jet::constant))),
            None,
        )[0]
    }

    /// Each function with its gradient, and a bound on the error of that. Each has its own group.
    pub fn jets(&self, site: &Site) -> Vec<(Jet, [f64; 4])> {
        let point = site.point();
        let mut series: Vec<Jet> = self
            .series
            .at(point, None)
            .into_iter()
            .map(Jet::constant)
            .collect();
        // By the inequalities of Bernstein and Markov, for an error of the next degree.
        let mut steepness = [0.0; 4];
        for axis in (0..4).filter(|&axis| self.chart.varies()[axis]) {
            let coordinate = site.coordinates[axis];
            for (sum, slope) in series.iter_mut().zip(self.series.at(point, Some(axis))) {
                *sum = *sum + coordinate.through(0.0, slope);
            }
            let degree = f64::from(self.series.highest()[axis]) + 1.0;
            let most = degree * (1.0 - point[axis].powi(2)).max(degree.powi(-2)).powf(-0.5);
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
