//! What is found out about a region before its series are built: the separatrix, each observable's
//! weight, and the modes of the strain.

use std::collections::BTreeSet;

use super::block::{Block, Group};
use super::chart::{Chart, DISTANCE, E, Place, Point, SPIN, X};
use super::layer::{Layer, Scaled, corners, scattered, sizes};
use super::leja::EDGES;
use super::patch::{Cell, Patch};
use super::samples::{Quantity, Sample, Sampler, Solved};
use super::spectrum::Spectrum;
use super::weight::{Factors, Weight};
use crate::{Error, ModeIndex, margins};

/// The separatrix is interpolated to this error, and its nodes have the second.
const SEPARATRIX_ERROR: f64 = 1e-11;
const SEPARATRIX_NOISE: f64 = 1e-13;
const SEPARATRIX_CHECKS: usize = 64;
/// It must be known to this share of the least distance from it.
const SEPARATRIX_SHARE: f64 = 1e-3;
/// δ + ce = 0 is to lie no further from the region than the singularity that it stands for.
const STRETCH_MARGIN: f64 = 1.1;
/// The points inside the region for each axis that varies, and the digits that are taken at them.
const POINTS_PER_AXIS: usize = 12;
const DIGITS: f64 = 3.0;
/// An order of vanishing is read off this near to the limit, and twice as far.
const NEARNESS: f64 = 1e-3;
const HIGHEST_ORDER: f64 = 12.0;
/// The least size in the region is taken as this share of the least one seen.
const UNSEEN_SHARE: f64 = 0.85;
/// The digits of an observable that changes its sign count from this share of its median size.
const MEDIAN_SHARE: f64 = 0.3;
/// Each orbit's own modes leave this share of what may be omitted. Then so many fresh orbits check them.
const OWN_OMISSION: f64 = 0.6;
const SCOUTS_PER_AXIS: usize = 4;
const MOST_SCOUTING_ROUNDS: usize = 8;

/// The exact separatrix at a spin, e and x.
pub(crate) type Separatrix<'a> = &'a dyn Fn(Place) -> Result<f64, Error>;

pub(super) struct Survey<'a> {
    pub sampler: &'a Sampler<'a>,
    /// That of the observables.
    pub chart: Chart,
    pub separatrix: Block,
    exact: Separatrix<'a>,
}

/// A group's weight, which is the size that its digits count from, and how it compares with that.
pub(super) struct Scale {
    pub weight: Weight,
    pub changes_sign: bool,
    pub greatest: f64,
}

impl<'a> Survey<'a> {
    pub fn new(
        bounds: [[f64; 2]; 4],
        exact: Separatrix<'a>,
        sampler: &'a Sampler<'a>,
    ) -> Result<Self, Error> {
        let chart = Chart {
            bounds,
            stretch: 0.0,
            is_angular: false,
        };
        let flat = chart.of_separatrix();
        let solve = |points: &[Point]| {
            let scaled = |value| Scaled {
                values: vec![value],
                errors: vec![SEPARATRIX_NOISE],
            };
            points
                .iter()
                .map(|&point| exact(flat.place(point)).map(scaled))
                .collect()
        };
        let mut layer = Layer::new(flat.varies(), [1, 1], SEPARATRIX_ERROR, SEPARATRIX_CHECKS);
        let fitted = layer.finish(&solve, &|| true, &|_| ())?;
        if fitted.errors[0] > SEPARATRIX_SHARE * bounds[DISTANCE][0] {
            return Err(Error::InvalidInput(
                "the separatrix changes too sharply over this region; narrow its spin or its x"
                    .into(),
            ));
        }
        let mut stretch: f64 = 0.0;
        for mut place in corners(flat.varies(), EDGES)
            .into_iter()
            .map(|point| flat.place(point))
        {
            place[E] = 0.0;
            let circular = exact(place)?;
            place[E] = bounds[E][1].max(NEARNESS);
            stretch = stretch.max(2.0 * (exact(place)? - circular) / place[E]);
        }
        let group = Group {
            weight: Weight::ONE,
            error: fitted.errors[0],
            floor: 0.0,
        };
        Ok(Self {
            sampler,
            chart: Chart {
                stretch: STRETCH_MARGIN * stretch,
                ..chart
            },
            separatrix: Block {
                chart: flat,
                patches: vec![Patch {
                    cell: Cell::WHOLE,
                    series: fitted.series,
                }],
                groups: vec![group],
            },
            exact,
        })
    }

    /// The table's own separatrix places its orbits, so the error of that enters no value.
    fn place(&self, chart: &Chart, point: Point) -> (Place, f64) {
        let place = chart.place(point);
        (place, self.separatrix.plain(place) + place[DISTANCE])
    }

    pub fn sample(&self, chart: &Chart, point: Point, quantity: Quantity, digits: f64) -> Sample {
        let (place, p) = self.place(chart, point);
        let orbit = [place[SPIN], p, place[E], place[X]];
        Sample {
            quantity,
            digits,
            orbit,
            tolerances: Vec::new(),
        }
    }

    pub fn factors(&self, chart: &Chart, point: Point) -> Factors {
        let (place, p) = self.place(chart, point);
        Factors::plain(place, p, chart.stretch)
    }

    /// For each of `count` observables, the powers of the spin, e and 1 − x² with which it vanishes.
    pub fn orders(&self, count: usize) -> Result<Vec<[i32; 3]>, Error> {
        let mut orders = vec![[0; 3]; count];
        let mut far = self.chart.place([0.3; 4]);
        far[DISTANCE] = self.chart.bounds[DISTANCE][1].clamp(1.0, 10.0);
        for axis in [SPIN, E, X]
            .into_iter()
            .filter(|&axis| self.chart.varies()[axis])
        {
            let sample = |nearness: f64| {
                let mut place = far;
                place[axis] = if axis == X {
                    (1.0 - nearness).sqrt().copysign(far[X])
                } else {
                    nearness
                };
                let orbit = [
                    place[SPIN],
                    (self.exact)(place)? + far[DISTANCE],
                    place[E],
                    place[X],
                ];
                Ok(Sample {
                    quantity: Quantity::Limit,
                    digits: DIGITS,
                    orbit,
                    tolerances: Vec::new(),
                })
            };
            let samples = [0.0, NEARNESS, 2.0 * NEARNESS].map(sample);
            let solved = self.sampler.solve(
                &samples.into_iter().collect::<Result<Vec<_>, Error>>()?,
                &[],
            )?;
            if solved.iter().all(|own| own.values.len() == count) {
                for (place, orders) in orders.iter_mut().enumerate() {
                    let is_zero = |own: &Solved| own.values[place].abs() <= own.errors[place];
                    if is_zero(&solved[0]) && !is_zero(&solved[1]) {
                        let order = (solved[2].values[place] / solved[1].values[place])
                            .abs()
                            .log2();
                        orders[axis] = order.round().clamp(0.0, HIGHEST_ORDER) as i32;
                    }
                }
            }
        }
        Ok(orders)
    }

    /// The scale of each group of functions, whose `orders` are known.
    pub fn scales(
        &self,
        chart: &Chart,
        quantity: Quantity,
        modes: &[ModeIndex],
        orders: &[[i32; 3]],
    ) -> Result<Vec<Scale>, Error> {
        let mut points = corners(chart.varies(), EDGES);
        points.extend(scattered(0, POINTS_PER_AXIS * chart.axis_count()));
        let sample = |point| {
            (
                self.sample(chart, point, quantity, DIGITS),
                self.factors(chart, point),
            )
        };
        let (samples, factors): (Vec<_>, Vec<_>) = points.into_iter().map(sample).unzip();
        let solved = self.sampler.solve(&samples, modes)?;
        let scale = |(group, &orders): (usize, &[i32; 3])| {
            // A size that is lost in its error counts as that.
            let signed = |own: &Solved| {
                let width = own.values.len() / own.errors.len();
                let size = sizes(&own.values, width).nth(group).unwrap_or(0.0);
                let sign = if width == 1 {
                    own.values[group].signum()
                } else {
                    1.0
                };
                (
                    size.max(own.errors[group]),
                    if size > own.errors[group] { sign } else { 0.0 },
                )
            };
            let (magnitudes, signs): (Vec<f64>, Vec<f64>) = solved.iter().map(signed).unzip();
            let pairs: Vec<_> = factors.iter().copied().zip(magnitudes).collect();
            let mut weight = Weight::fit(orders, &pairs);
            let mut shares: Vec<f64> = pairs
                .iter()
                .map(|own| own.1 / weight.at(&own.0).value.abs())
                .collect();
            shares.sort_by(f64::total_cmp);
            let sides = factors
                .iter()
                .zip(signs)
                .map(|(own, sign)| sign * weight.at(own).value.signum());
            let changes_sign = sides.sum::<f64>().abs() < shares.len() as f64;
            let least = match changes_sign {
                true => MEDIAN_SHARE * shares[shares.len() / 2],
                false => UNSEEN_SHARE * shares[0],
            };
            let least = if least > 0.0 { least } else { 1.0 };
            weight.factor *= least;
            Scale {
                weight,
                changes_sign,
                greatest: shares[shares.len() - 1] / least,
            }
        };
        Ok(orders.iter().enumerate().map(scale).collect())
    }

    /// The modes that leave the strain this relative error anywhere, and the bound that they reach.
    pub fn modes(&self, tolerance: f64) -> Result<(BTreeSet<ModeIndex>, f64), Error> {
        let (own, count) = (
            OWN_OMISSION * tolerance,
            (SCOUTS_PER_AXIS * self.chart.axis_count()).max(1),
        );
        let spectra = |points: Vec<Point>| {
            let sample = |point| self.sample(&self.chart, point, Quantity::Spectrum, -own.log10());
            let samples: Vec<Sample> = points.into_iter().map(sample).collect();
            let gathered = |own: Solved| Spectrum::gathered(&own.values, own.errors.iter().sum());
            Ok::<Vec<_>, Error>(
                self.sampler
                    .solve(&samples, &[])?
                    .into_iter()
                    .map(gathered)
                    .collect(),
            )
        };
        let mut found =
            spectra([corners(self.chart.varies(), EDGES), scattered(0, count)].concat())?;
        let (mut modes, mut omitted) = (BTreeSet::new(), 0.0);
        for round in 1..=MOST_SCOUTING_ROUNDS {
            modes.extend(found.iter().flat_map(|spectrum| spectrum.needed(own)));
            found = spectra(scattered(round * count, count))?;
            let lacking = found.iter().map(|spectrum| spectrum.lacking(&modes));
            omitted = own.max(margins::OMITTED_STRAIN * lacking.fold(0.0, f64::max));
            if omitted <= tolerance {
                break;
            }
        }
        Ok((modes, omitted))
    }
}
