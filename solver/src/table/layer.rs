//! One sparse interpolant, which grows where its surpluses are large until its error is small.

use std::array::from_fn;
use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::PI;

use super::chart::Point;
use super::leja::{self, MOST_DEGREE, Terms};
use super::series::{Degrees, Series};
use crate::chebyshev::add_multiple;
use crate::{Error, margins};

/// The first terms are those up to this total degree.
const FIRST_DEGREE: u8 = 2;
const MOST_TERMS: usize = 60_000;
/// The work is forecast once a layer has this share of its digits.
const PILOT_SHARE: f64 = 0.45;
/// The most values in all, which then take 1.6 GB, and are copied twice.
const MOST_VALUES: usize = 200_000_000;
/// The threshold falls by this factor at a time, and by at least the second once the error is judged.
const STEP: f64 = 3.0;
const LEAST_STEP: f64 = 1.3;
/// The error is about this many times the threshold. It is first judged when the second would do.
const ERROR_OVER_THRESHOLD: f64 = 5.0;
const LEAST_ERROR_OVER_THRESHOLD: f64 = 0.5;
/// Surpluses below this share of the nodes' own errors are noise.
const NOISE_SHARE: f64 = 0.1;
/// A layer has a check for so many terms, and no fewer than it was given.
const TERMS_PER_CHECK: usize = 6;
/// One that may give up does not before it has this share of the terms that it may have. Until then its
/// smooth part hides how fast the rest converges.
const PATIENCE: f64 = 0.2;
/// The last terms are summed at so many points, or at fewer if that would exceed the second in values.
const PROBES: usize = 1024;
const PROBED_VALUES: usize = 2_000_000;
/// The real root of φ⁵ = φ + 1, whose powers spread points evenly in four dimensions.
const GOLDEN: f64 = 1.167_303_978_261_418_7;

/// The functions at one point, over their weights.
pub(super) struct Scaled {
    pub values: Vec<f64>,
    /// One for each group of functions.
    pub errors: Vec<f64>,
}

/// Solves for the functions at some points.
pub(super) type Solve<'a> = &'a dyn Fn(&[Point]) -> Result<Vec<Scaled>, Error>;

/// Points that are no nodes. They crowd towards the edges, as the errors of polynomials do.
pub(super) fn scattered(from: usize, count: usize) -> Vec<Point> {
    let coordinate = |place: usize, axis: usize| {
        let share = (0.5 + (place + 1) as f64 / GOLDEN.powi(axis as i32 + 1)).fract();
        leja::within_edges(axis, (PI * share).cos())
    };
    (from..from + count)
        .map(|place| from_fn(|axis| coordinate(place, axis)))
        .collect()
}

pub(super) fn corners(varies: [bool; 4], edges: [[f64; 2]; 4]) -> Vec<Point> {
    let is_distinct = |bits: &usize| (0..4).all(|axis| varies[axis] || bits >> axis & 1 == 0);
    let corner = |bits: usize| from_fn(|axis| edges[axis][bits >> axis & 1]);
    (0..16).filter(is_distinct).map(corner).collect()
}

/// The root sum square of each group of so many functions.
pub(super) fn sizes(values: &[f64], width: usize) -> impl Iterator<Item = f64> {
    (values.chunks(width)).map(|group| group.iter().map(|own| own * own).sum::<f64>().sqrt())
}

pub(super) fn raise(greatest: &mut [f64], sizes: impl Iterator<Item = f64>) {
    (greatest.iter_mut().zip(sizes)).for_each(|(greatest, own)| *greatest = greatest.max(own));
}

/// Why a layer may stop short of its goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Obstacle {
    Noise,
    Size,
    Time,
    /// It is expected to need more terms than its `budget`.
    Budget,
}

pub(super) struct Layer {
    varies: [bool; 4],
    /// The functions in a group, which share a weight and an error.
    width: usize,
    /// The error to reach. The surpluses and the threshold are in units of it.
    allowed: f64,
    least_checks: usize,
    /// It gives up once it is expected to need more terms.
    pub budget: Option<usize>,
    values: Terms,
    /// For each term, the largest surplus of a group.
    surpluses: BTreeMap<Degrees, f64>,
    /// A term with a greater surplus gets its neighbours.
    threshold: f64,
    /// The largest error of a node, for each group.
    noise: Vec<f64>,
    checks: Vec<Scaled>,
}

/// A finished layer.
pub(super) struct Fitted {
    pub series: Series,
    /// A bound for each group.
    pub errors: Vec<f64>,
    pub obstacle: Option<Obstacle>,
}

impl Layer {
    /// It has so many groups of so many functions. Its error will be checked at `least_checks` points or more.
    pub fn new(
        varies: [bool; 4],
        [groups, width]: [usize; 2],
        allowed: f64,
        least_checks: usize,
    ) -> Self {
        Self {
            varies,
            width,
            allowed,
            least_checks,
            budget: None,
            values: Terms::new(),
            surpluses: BTreeMap::new(),
            threshold: allowed.recip(),
            noise: vec![0.0; groups],
            checks: Vec::new(),
        }
    }

    /// One like it, with no terms yet.
    pub fn emptied(&self) -> Self {
        let shape = [self.noise.len(), self.width];
        Self {
            budget: self.budget,
            ..Self::new(self.varies, shape, self.allowed, self.least_checks)
        }
    }

    /// The checks that it lacks, once it has so many terms.
    fn missing_checks(&self, terms: usize) -> Vec<Point> {
        let (count, known) = (
            self.least_checks.max(terms / TERMS_PER_CHECK),
            self.checks.len(),
        );
        scattered(known, count.saturating_sub(known))
    }

    /// Where ripples hold it back, its terms grow about as the inverse root of its error.
    fn exceeds_budget(&self, terms: usize) -> bool {
        let (terms, growth) = (terms as f64, (2.0 * self.threshold).max(1.0).sqrt());
        self.budget
            .is_some_and(|most| terms * growth.min(PATIENCE.recip()) > most as f64)
    }

    fn in_units(&self, sizes: impl Iterator<Item = f64>) -> f64 {
        sizes.fold(0.0, f64::max) / self.allowed
    }

    fn function_count(&self) -> usize {
        self.width * self.noise.len()
    }

    fn neighbours(&self, degrees: Degrees) -> impl Iterator<Item = Degrees> {
        let axes = (0..4).filter(move |&axis| self.varies[axis] && degrees[axis] < MOST_DEGREE);
        axes.map(move |axis| from_fn(|own| degrees[own] + u8::from(own == axis)))
    }

    fn has_all_neighbours(&self, degrees: Degrees) -> bool {
        self.neighbours(degrees)
            .all(|next| self.values.contains_key(&next))
    }

    /// The terms that are missing, among those for which `is_wanted` holds from the lowest up.
    fn missing_within(&self, is_wanted: &dyn Fn(Degrees) -> bool) -> BTreeSet<Degrees> {
        let (mut seen, mut open) = (BTreeSet::from([[0; 4]]), vec![[0; 4]]);
        while let Some(degrees) = open.pop().filter(|_| seen.len() < MOST_TERMS) {
            open.extend(
                self.neighbours(degrees)
                    .filter(|&next| is_wanted(next) && seen.insert(next)),
            );
        }
        seen.retain(|degrees| !self.values.contains_key(degrees));
        seen
    }

    /// The neighbours of the terms above the threshold, and all that lie below those.
    fn wanted(&self) -> BTreeSet<Degrees> {
        if self.values.is_empty() {
            return self.missing_within(&|degrees| degrees.iter().sum::<u8>() <= FIRST_DEGREE);
        }
        let large = self.surpluses.iter().filter(|own| *own.1 > self.threshold);
        let mut open: Vec<Degrees> = large.flat_map(|own| self.neighbours(*own.0)).collect();
        let mut wanted = BTreeSet::new();
        while let Some(degrees) = open.pop() {
            if !self.values.contains_key(&degrees) && wanted.insert(degrees) {
                let axes = (0..4).filter(|&axis| degrees[axis] > 0);
                open.extend(axes.map(|axis| from_fn(|own| degrees[own] - u8::from(own == axis))));
            }
        }
        wanted
    }

    /// Adds terms until none above the threshold lacks a neighbour.
    fn settle(
        &mut self,
        solve: Solve,
        has_time: &dyn Fn() -> bool,
    ) -> Result<Option<Obstacle>, Error> {
        loop {
            let wanted = self.wanted();
            let count = self.values.len() + wanted.len();
            if wanted.is_empty() {
                return Ok(None);
            } else if !self.values.is_empty() && !has_time() {
                return Ok(Some(Obstacle::Time));
            } else if !self.values.is_empty()
                && (count > MOST_TERMS || count * self.function_count() > MOST_VALUES)
            {
                return Ok(Some(Obstacle::Size));
            } else if self.exceeds_budget(count) {
                return Ok(Some(Obstacle::Budget));
            }
            let nodes: Vec<Point> = wanted.iter().map(|&own| leja::node(own)).collect();
            for (degrees, found) in wanted.into_iter().zip(solve(&nodes)?) {
                raise(&mut self.noise, found.errors.into_iter());
                self.values.insert(degrees, found.values);
            }
            let size = |(own, surplus): (Degrees, Vec<f64>)| {
                (own, self.in_units(sizes(&surplus, self.width)))
            };
            self.surpluses = leja::surpluses(self.values.clone())
                .into_iter()
                .map(size)
                .collect();
        }
    }

    /// Grows it far enough for a forecast, unless it has begun to grow already.
    pub fn explore(&mut self, solve: Solve, has_time: &dyn Fn() -> bool) -> Result<(), Error> {
        if self.values.is_empty() {
            self.settle(solve, has_time)?;
            self.threshold = (self.largest() * ERROR_OVER_THRESHOLD).powf(1.0 - PILOT_SHARE)
                / ERROR_OVER_THRESHOLD;
            self.settle(solve, has_time)?;
        }
        Ok(())
    }

    fn largest(&self) -> f64 {
        self.surpluses
            .values()
            .fold(1.0, |most, &own| own.max(most))
    }

    /// The points that it is expected to need yet, if it is to reach this many times as far in each
    /// degree as its surpluses promise. The shape of its set of terms is taken to stay.
    pub fn forecast(&self, generosity: f64) -> Vec<Point> {
        let fall = |threshold: f64| (STEP * self.largest() / threshold).ln().max(1.0);
        let growth =
            (fall(ERROR_OVER_THRESHOLD.recip()) / fall(self.threshold)).max(1.0) * generosity;
        let shrunk = |own: Degrees| own.map(|degree| (f64::from(degree) / growth).round() as u8);
        let mut terms = self.missing_within(&|degrees| self.values.contains_key(&shrunk(degrees)));
        terms.extend(self.wanted());
        let checks = self.missing_checks(self.values.len() + terms.len());
        terms.into_iter().map(leja::node).chain(checks).collect()
    }

    /// The series, and a bound on its error: from what its last terms add anywhere, and from its
    /// errors at the checks.
    fn judged(&self, obstacle: Option<Obstacle>) -> Fitted {
        let surpluses = leja::surpluses(self.values.clone());
        let mut last = surpluses.clone();
        for (&degrees, surplus) in &mut last {
            if !degrees.contains(&MOST_DEGREE) && self.has_all_neighbours(degrees) {
                surplus.fill(0.0);
            }
        }
        let mut probes = scattered(
            self.checks.len(),
            PROBES.min(PROBED_VALUES / self.function_count()),
        );
        probes.extend(corners(self.varies, [[-1.0, 1.0]; 4]));
        let mut errors = vec![0.0; self.noise.len()];
        for values in leja::series(last).at_each(&probes) {
            raise(
                &mut errors,
                sizes(&values, self.width).map(|own| own * margins::TABLE_FRONTIER),
            );
        }
        let (series, points) = (leja::series(surpluses), scattered(0, self.checks.len()));
        let axes = self.varies.iter().filter(|&&own| own).count();
        let margin = margins::table_check(points.len() as f64 / axes.max(1) as f64);
        for (mut misses, check) in series.at_each(&points).zip(&self.checks) {
            add_multiple(&mut misses, -1.0, &check.values);
            raise(
                &mut errors,
                sizes(&misses, self.width).map(|own| own * margin),
            );
        }
        add_multiple(&mut errors, 1.0, &self.noise);
        Fitted {
            series,
            errors,
            obstacle,
        }
    }

    /// `report` is called as it grows.
    pub fn finish(
        &mut self,
        solve: Solve,
        has_time: &dyn Fn() -> bool,
        report: &dyn Fn(&Self),
    ) -> Result<Fitted, Error> {
        loop {
            report(self);
            let mut obstacle = self.settle(solve, has_time)?;
            let floor = (NOISE_SHARE * self.in_units(self.noise.iter().copied())).max(f64::EPSILON);
            obstacle = obstacle.or((self.threshold <= floor).then_some(Obstacle::Noise));
            let mut step = STEP;
            if obstacle.is_some() || self.threshold * LEAST_ERROR_OVER_THRESHOLD <= 1.0 {
                self.checks
                    .extend(solve(&self.missing_checks(self.values.len()))?);
                let is_full = self.values.keys().all(|&own| self.has_all_neighbours(own));
                let fitted = self.judged(obstacle.or(is_full.then_some(Obstacle::Size)));
                let excess = self.in_units(fitted.errors.iter().copied());
                if excess <= 1.0 {
                    return Ok(Fitted {
                        obstacle: None,
                        ..fitted
                    });
                } else if fitted.obstacle.is_some() {
                    return Ok(fitted);
                }
                step = excess.sqrt().clamp(LEAST_STEP, STEP);
            }
            self.threshold = floor.max(self.threshold / step);
        }
    }
}
