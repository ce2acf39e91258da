//! Solving degrees, each in the cheapest number type that is quiet enough for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::checkpoint;
use super::engine::{AnyEngine, Start};
use super::forecast::Forecast;
use super::margin::round_off;
use super::memo::Memo;
use super::outline::Outline;
use super::task::{Cut, Degree, Kind, Task};
use crate::Error;
use crate::number::{NumberType, Size};

/// Below this tilt, the rows with k ≠ 0 may be left out of the higher degrees.
const SLIGHT_TILT: f64 = 1e-3;
/// Their share of a degree grows no faster than l², and this covers l up to a few hundred.
const OFF_PLANE_GROWTH: f64 = 1e5;

pub(super) struct Solved {
    pub degree: Degree,
    pub cut: Cut,
    pub number: NumberType,
}

/// How well each degree is wanted.
pub(super) struct Accuracy {
    pub cut: Cut,
    /// For each observable, the round-off to allow.
    pub allowances: Vec<Size>,
    /// The digits of the lowest degree that this comes to.
    pub digits: f64,
}

type SharedEngine<'a> = Arc<Result<Box<dyn AnyEngine + 'a>, Error>>;

pub(super) struct Degrees<'a> {
    task: &'a Task<'a>,
    outline: &'a Outline,
    forecast: &'a Forecast<'a>,
    forced: Option<NumberType>,
    engines: Memo<u32, Result<Box<dyn AnyEngine + 'a>, Error>>,
    /// A rough run of the lowest degree, which tells how large each observable is.
    pub pilot: Degree,
    /// The work done so far, in forecast microseconds.
    done: AtomicU64,
}

impl<'a> Degrees<'a> {
    pub fn new(
        task: &'a Task<'a>,
        outline: &'a Outline,
        forecast: &'a Forecast<'a>,
        forced: Option<NumberType>,
    ) -> Result<Self, Error> {
        let empty = Degree {
            values: Vec::new(),
            tallies: Vec::new(),
            off_plane: Vec::new(),
        };
        let mut degrees = Self {
            task,
            outline,
            forecast,
            forced,
            engines: Memo::new(),
            pilot: empty,
            done: AtomicU64::new(0),
        };
        let cut = Cut {
            thresholds: vec![Size(f64::INFINITY); task.observables.len()],
            is_planar: task.elements.is_equatorial(),
        };
        degrees.pilot = degrees.with_engine(NumberType::Double, |engine| {
            engine.degree(crate::angular::LOWEST_DEGREE, &cut)
        })?;
        Ok(degrees)
    }

    pub fn with_engine<T>(
        &self,
        number: NumberType,
        work: impl FnOnce(&dyn AnyEngine) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let engine: SharedEngine<'a> = self
            .engines
            .get(number.bits(), || number.run(Start(self.task, self.outline)));
        work(engine.as_ref().as_ref().map_err(Error::clone)?.as_ref())
    }

    /// The cut with these thresholds.
    pub fn cut(&self, thresholds: Vec<Size>) -> Cut {
        let is_faint =
            |(&off_plane, &threshold): (&Size, &Size)| off_plane * OFF_PLANE_GROWTH <= threshold;
        let is_planar = self.outline.tilt < SLIGHT_TILT
            && self.pilot.off_plane.iter().zip(&thresholds).all(is_faint);
        Cut {
            thresholds,
            is_planar,
        }
    }

    fn recalled_or_solved(&self, l: u32, number: NumberType, cut: &Cut) -> Result<Degree, Error> {
        let (monitor, key) = (
            self.task.monitor,
            checkpoint::key(self.task.label, l, number, cut),
        );
        let recalled = monitor.recall(&key).and_then(|text| {
            checkpoint::read(&text, cut.thresholds.len(), self.pilot.values.len())
        });
        if let Some(degree) = recalled {
            return Ok(degree);
        }
        let mut degree = self.with_engine(number, |engine| engine.degree(l, cut))?;
        for ((tally, pilot), &off_plane) in degree
            .tallies
            .iter_mut()
            .zip(&self.pilot.tallies)
            .zip(&self.pilot.off_plane)
        {
            if cut.is_planar && off_plane > Size::ZERO {
                tally.truncation =
                    tally.truncation + tally.size * off_plane / pilot.size * f64::from(l * l);
            }
        }
        if monitor.keeps_degrees() {
            monitor.remember(&key, &checkpoint::write(&degree, number));
        }
        Ok(degree)
    }

    fn solve_one(&self, l: u32, accuracy: &Accuracy) -> Result<Solved, Error> {
        let fallen = if self.task.kind == Kind::Waves {
            self.forecast.decay * f64::from(l - 2)
        } else {
            0.0
        };
        let mut number = self
            .forced
            .unwrap_or_else(|| self.forecast.number_for(l, accuracy.digits - fallen));
        loop {
            let wider = |bits: f64| {
                NumberType::with_at_least(number.bits() + bits.clamp(1.0, 2000.0) as u32)
                    .filter(|_| self.forced.is_none())
            };
            let degree = self.recalled_or_solved(l, number, &accuracy.cut)?;
            let excess = |(tally, &allowance)| (round_off(self.task.kind, tally) / allowance).0;
            let excess = degree
                .tallies
                .iter()
                .zip(&accuracy.allowances)
                .map(excess)
                .fold(0.0, f64::max);
            match wider(excess).filter(|_| excess > 0.0) {
                Some(wider) => number = wider,
                None => {
                    return Ok(Solved {
                        degree,
                        cut: accuracy.cut.clone(),
                        number,
                    });
                }
            }
        }
    }

    /// Solves these degrees, in their order.
    pub fn solve(&self, degrees: &[u32], accuracy: &Accuracy) -> Result<Vec<Solved>, Error> {
        let work = |l: u32| (self.forecast.seconds(l, accuracy.digits, self.forced) * 1e6) as u64;
        let total = degrees
            .iter()
            .fold(self.done.load(Ordering::Relaxed), |total, &l| {
                total.saturating_add(work(l))
            });
        self.task
            .monitor
            .progress(self.done.load(Ordering::Relaxed), total);
        let solve = |&l: &u32| {
            let solved = self.solve_one(l, accuracy)?;
            self.task.monitor.progress(
                self.done.fetch_add(work(l), Ordering::Relaxed) + work(l),
                total,
            );
            Ok(solved)
        };
        degrees.par_iter().with_max_len(1).map(solve).collect()
    }
}
