//! The samples of one motion, with the source's factors there.

use super::couplings::Ranks;
use super::separation::Factors;
use crate::geodesic::{OrbitPoint, Turns};
use crate::number::{Matrix, Real};

#[derive(Clone)]
pub(super) struct Sample<T, Position> {
    position: Position,
    turns: Turns<T>,
    /// They hold the weight of the rule.
    factors: Factors<T>,
}

impl<T: Real, Position: Copy> Sample<T, Position> {
    pub fn new<P>(point: &OrbitPoint<T, P>, position: Position, factors: Factors<T>) -> Self {
        Self {
            position,
            turns: point.turns,
            factors,
        }
    }

    /// The same point in a grid of twice the size.
    pub fn refined(&self) -> Self {
        Self {
            factors: self.factors.clone().times(T::constant(0.5)),
            ..*self
        }
    }
}

/// What the rows of a grid's matrices stand for.
pub(super) enum Rows {
    Points,
    Factors,
}

pub(super) struct Grid<T, Position> {
    pub samples: Vec<Sample<T, Position>>,
    pub positions: Vec<Position>,
    pub turns: Vec<Turns<T>>,
    /// The factors of each class, and the size of all at each point.
    pub factors: [Matrix<T>; 4],
    pub sizes: Vec<f64>,
}

impl<T: Real, Position: Copy> Grid<T, Position> {
    pub fn new(samples: Vec<Sample<T, Position>>, ranks: &Ranks, rows: Rows) -> Self {
        let matrix = |class: usize| {
            let entry = |point: usize, factor: usize| {
                samples[point].factors.values[ranks.places(class).start + factor]
            };
            match rows {
                Rows::Points => Matrix::from_fn(samples.len(), ranks.places(class).len(), entry),
                Rows::Factors => {
                    Matrix::from_fn(ranks.places(class).len(), samples.len(), |factor, point| {
                        entry(point, factor)
                    })
                }
            }
        };
        Self {
            positions: samples.iter().map(|sample| sample.position).collect(),
            turns: samples.iter().map(|sample| sample.turns).collect(),
            factors: [0, 1, 2, 3].map(matrix),
            sizes: samples.iter().map(|sample| sample.factors.size).collect(),
            samples,
        }
    }
}
