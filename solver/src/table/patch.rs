//! A series over a part of a chart.

use std::array::from_fn;

use super::chart::Point;
use super::series::Series;

/// The ends of a box in each of a chart's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cell(pub [[f64; 2]; 4]);

impl Cell {
    pub const WHOLE: Self = Self([[-1.0, 1.0]; 4]);

    /// A face between two cells belongs to the upper one. Those of the chart itself are no limit.
    pub fn contains(&self, point: Point) -> bool {
        let within = |([low, high], own): ([f64; 2], f64)| {
            !(own < low && low > -1.0 || own >= high && high < 1.0)
        };
        self.0.into_iter().zip(point).all(within)
    }

    pub fn half_width(&self, axis: usize) -> f64 {
        (self.0[axis][1] - self.0[axis][0]) / 2.0
    }

    fn centre(&self, axis: usize) -> f64 {
        self.0[axis][0] + self.half_width(axis)
    }

    /// From the chart's coordinates to its own, which also run from −1 to 1.
    pub fn inward(&self, point: Point) -> Point {
        from_fn(|axis| (point[axis] - self.centre(axis)) / self.half_width(axis))
    }

    pub fn outward(&self, point: Point) -> Point {
        from_fn(|axis| self.centre(axis) + self.half_width(axis) * point[axis])
    }

    pub fn halves(self, axis: usize) -> [Self; 2] {
        let mut halves = [self; 2];
        (halves[0].0[axis][1], halves[1].0[axis][0]) = (self.centre(axis), self.centre(axis));
        halves
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Patch {
    pub cell: Cell,
    /// In the cell's own coordinates.
    pub series: Series,
}

impl Patch {
    /// Each function at a point of the chart, or its derivative by one of the chart's coordinates.
    pub fn at(&self, point: Point, by: Option<usize>) -> Vec<f64> {
        let mut values = self.series.at(self.cell.inward(point), by);
        if let Some(axis) = by {
            (values.iter_mut()).for_each(|own| *own /= self.cell.half_width(axis));
        }
        values
    }

    /// The most slope that an error of size 1 and of the next degree has along an axis, by the
    /// inequalities of Bernstein and Markov.
    pub fn steepness(&self, point: Point, axis: usize) -> f64 {
        let degree = f64::from(self.series.highest()[axis]) + 1.0;
        let room = (1.0 - self.cell.inward(point)[axis].powi(2)).max(degree.powi(-2));
        degree / (room.sqrt() * self.cell.half_width(axis))
    }
}
