//! Covers a chart with layers. One that exceeds its budget gives way to those of its halves, so that
//! a feature in one corner does not raise the degree everywhere.

use super::chart::Point;
use super::layer::{Fitted, Layer, Obstacle, Solve, raise};
use super::patch::{Cell, Patch};
use crate::Error;

/// No cell gets narrower, and none is halved once there are so many.
const LEAST_HALF_WIDTH: f64 = 1.0 / 32.0;
const MOST_CELLS: usize = 1000;

pub(super) struct Patchwork {
    growing: Vec<(Cell, Layer)>,
    covered: Covered,
}

/// The patches that are finished.
#[derive(Default)]
pub(super) struct Covered {
    pub patches: Vec<Patch>,
    /// A bound for each group, which holds on all of them.
    pub errors: Vec<f64>,
    pub obstacle: Option<Obstacle>,
}

fn outward(cell: Cell, points: &[Point]) -> Vec<Point> {
    points.iter().map(|&point| cell.outward(point)).collect()
}

impl Patchwork {
    pub fn new(layer: Layer) -> Self {
        Self {
            growing: vec![(Cell::WHOLE, layer)],
            covered: Covered::default(),
        }
    }

    /// Grows each layer far enough for a forecast.
    pub fn explore(&mut self, solve: Solve, has_time: &dyn Fn() -> bool) -> Result<(), Error> {
        (self.growing.iter_mut()).try_for_each(|(cell, layer)| {
            layer.explore(&|points| solve(&outward(*cell, points)), has_time)
        })
    }

    /// As [`Layer::forecast`]. It cannot tell which cells will be halved.
    pub fn forecast(&self, generosity: f64) -> Vec<Point> {
        let own = |(cell, layer): &(Cell, Layer)| outward(*cell, &layer.forecast(generosity));
        self.growing.iter().flat_map(own).collect()
    }

    /// Keeps what a layer has come to, or starts again on the halves of its cell.
    fn close(&mut self, (cell, mut layer): (Cell, Layer), fitted: Fitted) {
        let highest = fitted.series.highest();
        let is_crowded = |&axis: &usize| {
            highest.iter().all(|&own| own / 2 <= highest[axis])
                && cell.half_width(axis) > LEAST_HALF_WIDTH
        };
        let cells = (0..4).filter(is_crowded).fold(vec![cell], |cells, axis| {
            cells.into_iter().flat_map(|own| own.halves(axis)).collect()
        });
        let covered = &mut self.covered;
        let has_room = covered.patches.len() + self.growing.len() + cells.len() <= MOST_CELLS;
        match fitted.obstacle {
            Some(Obstacle::Budget) if cells.len() > 1 && has_room => {
                (self.growing).extend(cells.into_iter().map(|cell| (cell, layer.emptied())));
            }
            Some(Obstacle::Budget) => {
                layer.budget = None;
                self.growing.push((cell, layer));
            }
            obstacle => {
                covered.errors.resize(fitted.errors.len(), 0.0);
                raise(&mut covered.errors, fitted.errors.into_iter());
                covered.obstacle = covered.obstacle.or(obstacle);
                covered.patches.push(Patch {
                    cell,
                    series: fitted.series,
                });
            }
        }
    }

    /// `report` is told from time to time how many more points are expected.
    pub fn finish(
        mut self,
        solve: Solve,
        has_time: &dyn Fn() -> bool,
        report: &dyn Fn(usize),
    ) -> Result<Covered, Error> {
        while let Some((cell, mut layer)) = self.growing.pop() {
            let later = self.forecast(1.0).len();
            let fitted = layer.finish(
                &|points| solve(&outward(cell, points)),
                has_time,
                &|layer| report(layer.forecast(1.0).len() + later),
            )?;
            self.close((cell, layer), fitted);
            self.explore(solve, has_time)?;
        }
        Ok(self.covered)
    }

    /// Grows each layer for as long as its points are known already. Only new cells are explored.
    pub fn catch_up(
        &mut self,
        solve: Solve,
        knows: &dyn Fn(&[Point]) -> bool,
    ) -> Result<(), Error> {
        let mut waiting = Vec::new();
        while let Some((cell, mut layer)) = self.growing.pop() {
            let is_stuck = std::cell::Cell::new(false);
            let recall = |points: &[Point]| {
                let points = outward(cell, points);
                is_stuck.set(!knows(&points));
                if is_stuck.get() {
                    Err(Error::Cancelled)
                } else {
                    solve(&points)
                }
            };
            match layer.finish(&recall, &|| true, &|_| ()) {
                Err(_) if is_stuck.get() => waiting.push((cell, layer)),
                fitted => self.close((cell, layer), fitted?),
            }
            self.explore(solve, &|| true)?;
        }
        self.growing = waiting;
        Ok(())
    }
}
