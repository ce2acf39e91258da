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
use super::stopwatch::Stopwatch;
use super::tally::Tally;
use super::task::{Cut, Degree, Task};
use crate::number::{NumberType, Size};
use crate::{Error, MAX_BITS};

/// Below this tilt, the rows with k ≠ 0 may be left out of the higher degrees.
const SLIGHT_TILT: f64 = 1e-3;
/// Their share of a degree grows no faster than l², and this covers l up to a few hundred.
const OFF_PLANE_GROWTH: f64 = 1e5;

/// The bits of the first look at the lowest degree, and the fewest for any.
const PILOT_BITS: u32 = 32;
/// That look is taken again, with more bits, unless the terms exceed their round-off by this factor.
const PILOT_CLEARANCE: f64 = 16.0;
const LEAST_BITS: f64 = 24.0;
/// Up to the first number of bits, the source is factored only to the second, which takes fewer terms.
const COARSE_BITS: (u32, u32) = (35, 40);
/// A degree is given this many bits more than it seems to need, and its number type so many more again.
const SPARE_BITS: (f64, u32) = (2.5, 3);

pub(super) struct Solved {
    pub degree: Degree,
    pub cut: Cut,
    pub number: NumberType,
}

/// How well each degree is wanted.
pub(super) struct Accuracy {
    /// Its bits are those of the lowest degree.
    pub cut: Cut,
    /// For each observable, the round-off to allow.
    pub allowances: Vec<Size>,
    /// The digits of the lowest degree that this comes to.
    pub digits: f64,
    /// The type, unless it is left to each degree.
    pub number: Option<NumberType>,
}

type SharedEngine<'a> = Arc<Result<Box<dyn AnyEngine + 'a>, Error>>;

pub(super) struct Degrees<'a> {
    task: &'a Task<'a>,
    outline: &'a Outline,
    forecast: &'a Forecast<'a>,
    stopwatch: &'a Stopwatch,
    engines: Memo<u32, Result<Box<dyn AnyEngine + 'a>, Error>>,
    /// A rough run of the lowest degree, which tells how large each observable is.
    pub pilot: Degree,
    pilot_bits: u32,
    /// The work done so far, in forecast microseconds.
    done: AtomicU64,
}

fn fastest_for(bits: u32) -> NumberType {
    NumberType::with_at_least(bits + SPARE_BITS.1)
        .unwrap_or(NumberType::Limbs24)
        .among_few()
}

impl<'a> Degrees<'a> {
    pub fn new(
        task: &'a Task<'a>,
        outline: &'a Outline,
        forecast: &'a Forecast<'a>,
        stopwatch: &'a Stopwatch,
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
            stopwatch,
            engines: Memo::new(),
            pilot: empty,
            pilot_bits: PILOT_BITS,
            done: AtomicU64::new(0),
        };
        degrees.pilot = degrees.run_pilot()?;
        // The sidebands of a slight eccentricity or tilt are as small as that, and may be all there is.
        let is_lost = |tally: &Tally| tally.size < round_off(task.kind, tally) * PILOT_CLEARANCE;
        if degrees.pilot.tallies[..task.wanted].iter().any(is_lost) {
            degrees.pilot_bits += -task.elements.sidebands().0 as u32;
            degrees.pilot = degrees.run_pilot()?;
        }
        Ok(degrees)
    }

    fn run_pilot(&self) -> Result<Degree, Error> {
        let cut = Cut {
            thresholds: vec![Size::INFINITE; self.task.observables.len()],
            is_planar: self.task.elements.is_equatorial(),
            bits: self.pilot_bits,
        };
        self.with_engine((fastest_for(cut.bits), cut.bits), |engine| {
            engine.degree(crate::angular::LOWEST_DEGREE, &cut)
        })
    }

    /// Works on an engine of this type that serves a cut of so many bits.
    pub fn with_engine<T>(
        &self,
        (number, bits): (NumberType, u32),
        work: impl FnOnce(&dyn AnyEngine) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let is_coarse = number == NumberType::Double && bits <= COARSE_BITS.0;
        let bits = if is_coarse {
            COARSE_BITS.1
        } else {
            number.bits()
        };
        let start = Start {
            task: self.task,
            outline: self.outline,
            stopwatch: self.stopwatch,
            bits,
        };
        let engine: SharedEngine<'a> = self
            .engines
            .get(bits, || self.stopwatch.time(|| number.run(start)));
        work(engine.as_ref().as_ref().map_err(Error::clone)?.as_ref())
    }

    /// By how many bits a degree's round-off exceeds what is allowed.
    fn excess(&self, degree: &Degree, allowances: &[Size]) -> f64 {
        let excess = |(tally, &allowance)| (round_off(self.task.kind, tally) / allowance).0;
        degree
            .tallies
            .iter()
            .zip(allowances)
            .map(excess)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// The cut with these thresholds, and with the bits that the lowest degree needs.
    pub fn cut(&self, thresholds: Vec<Size>, allowances: &[Size]) -> Cut {
        let bits =
            (f64::from(self.pilot_bits) + self.excess(&self.pilot, allowances) + SPARE_BITS.0)
                .clamp(LEAST_BITS, MAX_BITS.into()) as u32;
        let is_faint =
            |(&off_plane, &threshold): (&Size, &Size)| off_plane * OFF_PLANE_GROWTH <= threshold;
        let is_planar = self.outline.tilt < SLIGHT_TILT
            && self.pilot.off_plane.iter().zip(&thresholds).all(is_faint);
        Cut {
            thresholds,
            is_planar,
            bits,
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
        let mut degree = self.with_engine((number, cut.bits), |engine| engine.degree(l, cut))?;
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
        let mut bits = accuracy.cut.bits + self.forecast.lost_bits(l) as u32;
        loop {
            let number = (accuracy.number).map_or_else(|| fastest_for(bits), NumberType::among_few);
            let cut = Cut {
                bits: bits.min(number.bits()),
                ..accuracy.cut.clone()
            };
            let degree = self.recalled_or_solved(l, number, &cut)?;
            let excess = self.excess(&degree, &accuracy.allowances);
            if excess <= 0.0 || bits >= number.bits() {
                return Ok(Solved {
                    degree,
                    cut,
                    number,
                });
            }
            bits += (excess.min(MAX_BITS.into()) + 2.0 * SPARE_BITS.0) as u32;
        }
    }

    /// Solves these degrees, in their order.
    pub fn solve(&self, degrees: &[u32], accuracy: &Accuracy) -> Result<Vec<Solved>, Error> {
        let work =
            |l: u32| (self.forecast.seconds(l, accuracy.digits, accuracy.number) * 1e6) as u64;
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
