//! Points along a geodesic, and the rules that average over them.

use selfforce_expressions::bound::kernels::{
    displacement_rates, isofrequency, polar_path, polar_rates,
};

use super::periodic::{Rates, SineSeries};
use super::{Geodesic, Motions, of_angle, widened};
use crate::Error;
use crate::number::{
    Angle, Arithmetic, Complex, Elementary, Lanes, Real, UnitCircle, Widest, atan2,
};

/// The phase q of one motion and its periodic parts of t and φ, each over 2π.
#[derive(Clone, Copy)]
pub(crate) struct Turns<T> {
    pub phase: T,
    pub time: T,
    pub azimuth: T,
}

/// A point of one of the two motions.
#[derive(Clone, Copy)]
pub(crate) struct OrbitPoint<T, Position> {
    pub position: Position,
    /// The covariant velocity along the coordinate.
    pub momentum: T,
    pub turns: Turns<T>,
    /// This motion's share of dτ/dλ, over the mean of the whole.
    pub proper_rate: T,
}

#[derive(Clone, Copy)]
pub(crate) struct Radius<T> {
    pub r: T,
    /// The distance from the horizon.
    pub x: T,
    /// How far a spinning body's t and φ are ahead, where that is wanted.
    pub displacement: [T; 2],
}

pub(crate) type RadialPoint<T> = OrbitPoint<T, Radius<T>>;
pub(crate) type PolarPoint<T> = OrbitPoint<T, Angle<T>>;

impl<W: Real, P> OrbitPoint<W, P> {
    /// A point of a motion that stands still.
    fn still(position: P, proper_rate: W) -> Self {
        let zero = W::integer(0);
        Self {
            position,
            momentum: zero,
            turns: Turns {
                phase: zero,
                time: zero,
                azimuth: zero,
            },
            proper_rate,
        }
    }

    fn narrowed<T: Real<Wide = W>, Q>(&self, position: Q) -> OrbitPoint<T, Q> {
        OrbitPoint {
            position,
            momentum: T::narrow(self.momentum),
            turns: Turns {
                phase: T::narrow(self.turns.phase),
                time: T::narrow(self.turns.time),
                azimuth: T::narrow(self.turns.azimuth),
            },
            proper_rate: T::narrow(self.proper_rate),
        }
    }
}

impl<W: Real> RadialPoint<W> {
    pub fn narrow<T: Real<Wide = W>>(&self) -> RadialPoint<T> {
        self.narrowed(Radius {
            r: T::narrow(self.position.r),
            x: T::narrow(self.position.x),
            displacement: self.position.displacement.map(T::narrow),
        })
    }
}

impl<W: Real> PolarPoint<W> {
    pub fn narrow<T: Real<Wide = W>>(&self) -> PolarPoint<T> {
        self.narrowed(Angle {
            sine: T::narrow(self.position.sine),
            cosine: T::narrow(self.position.cosine),
        })
    }
}

/// The periodic parts of t and φ from one motion, times the rate of its phase.
struct Oscillation<W> {
    time: SineSeries<W>,
    azimuth: SineSeries<W>,
}

/// A geodesic with the periodic parts of t and φ.
pub(crate) struct Path<W: Lanes> {
    pub geodesic: Geodesic<W>,
    oscillations: Motions<Oscillation<W>>,
    mean_proper_rate: W,
    turns_per_radian: W,
    /// For t and φ, the series that add up to a spinning body's displacement, with their weights.
    displacements: [Vec<(SineSeries<W>, W)>; 2],
}

/// The positions 0, 1, 2 and so on, from which a kernel's `gather` makes the place of each output.
fn positions() -> [usize; 8] {
    std::array::from_fn(|place| place)
}

impl<W: Real + Elementary> Path<W> {
    pub fn new(geodesic: Geodesic<W>) -> Result<Self, Error> {
        // Both rate kernels start with the same outputs.
        let place = polar_rates::gather(&positions());
        let of = |rates: &Rates<W>| {
            Ok::<_, Error>(Oscillation {
                time: rates.integral(place.time)?,
                azimuth: rates.integral(place.azimuth)?,
            })
        };
        Ok(Self {
            oscillations: Motions {
                radial: of(&geodesic.rates.radial)?,
                polar: of(&geodesic.rates.polar)?,
            },
            mean_proper_rate: W::from_widest(geodesic.kernels.inputs.upsilon_tau),
            geodesic,
            displacements: Default::default(),
            turns_per_radian: W::constant(0.5) / W::pi(),
        })
    }

    /// Adds the displacement of a spinning body with the same frequencies, right to `bits`.
    pub fn displace(&mut self, bits: u32) -> Result<(), Error> {
        let table = self
            .geodesic
            .kernels
            .table::<W>(displacement_rates::program)?;
        let rates = Rates::sample(bits, &mut |phase| {
            let r = self.geodesic.radial_place(phase).radius;
            table.run(&[r]).to_vec()
        })?;
        let means = displacement_rates::gather(&widened(&rates.means));
        let kernels = &mut self.geodesic.kernels;
        kernels.inputs.time_by_spin = means.time_by_spin;
        kernels.inputs.time_by_p = means.time_by_p;
        kernels.inputs.time_by_e_squared = means.time_by_e_squared;
        kernels.inputs.azimuth_by_spin = means.azimuth_by_spin;
        kernels.inputs.azimuth_by_p = means.azimuth_by_p;
        kernels.inputs.azimuth_by_e_squared = means.azimuth_by_e_squared;
        let shifts = isofrequency::gather(&kernels.outputs(isofrequency::program)?);
        let weights = [Widest::integer(1), shifts.p, shifts.e_squared]
            .map(|shift| W::from_widest(shift) / self.geodesic.phase_rates.radial);
        let at = displacement_rates::gather(&positions());
        let places = [
            [at.time_by_spin, at.time_by_p, at.time_by_e_squared],
            [at.azimuth_by_spin, at.azimuth_by_p, at.azimuth_by_e_squared],
        ];
        for (displacement, places) in self.displacements.iter_mut().zip(places) {
            for (place, weight) in places.into_iter().zip(weights) {
                displacement.push((rates.integral(place)?, weight));
            }
        }
        Ok(())
    }

    /// The point at q_r, where `phase` is exp(i q_r/2).
    fn radial_at(&self, q: W, phase: Complex<W>) -> RadialPoint<W> {
        let (geodesic, oscillation) = (&self.geodesic, &self.oscillations.radial);
        let place = geodesic.radial_place(phase);
        let displaced = |terms: &Vec<(SineSeries<W>, W)>| {
            (terms.iter()).fold(W::integer(0), |sum, (series, weight)| {
                sum + series.at(phase) * *weight
            })
        };
        let position = Radius {
            r: place.radius,
            x: place.radius - geodesic.turning.horizon,
            displacement: self.displacements.each_ref().map(displaced),
        };
        let proper_rate = geodesic.radial_rates(place.radius).proper / self.mean_proper_rate;
        if geodesic.elements.is_spherical() {
            return OrbitPoint::still(position, proper_rate);
        }
        let scale = self.turns_per_radian / geodesic.phase_rates.radial;
        OrbitPoint {
            position,
            momentum: place.momentum,
            turns: Turns {
                phase: q * self.turns_per_radian,
                time: oscillation.time.at(phase) * scale,
                azimuth: oscillation.azimuth.at(phase) * scale,
            },
            proper_rate,
        }
    }

    pub fn radial_point(&self, q: W) -> RadialPoint<W> {
        self.radial_at(q, Complex::on_circle(q * W::constant(0.5)))
    }

    pub fn polar_point(&self, q: W) -> PolarPoint<W> {
        let (geodesic, oscillation) = (&self.geodesic, &self.oscillations.polar);
        if geodesic.elements.is_equatorial() {
            return OrbitPoint::still(Angle::equator(), W::integer(0));
        }
        let (motion, phase) = (&geodesic.motions.polar, Complex::on_circle(q));
        let angle = motion.amplitude.at(phase);
        let place = polar_path::gather(&of_angle(&motion.path, angle));
        // The part of φ that jumps by a pole is in closed form. It is ahead of a uniform one by this.
        let uniform = if geodesic.elements.sense() > 0 {
            phase.conj()
        } else {
            phase
        };
        let ahead = Complex::from(place.winding) * uniform;
        let scale = self.turns_per_radian / geodesic.phase_rates.polar;
        OrbitPoint {
            position: Angle {
                sine: place.sine,
                cosine: place.cosine,
            },
            momentum: place.momentum,
            turns: Turns {
                phase: q * self.turns_per_radian,
                time: oscillation.time.at(phase) * scale,
                azimuth: oscillation.azimuth.at(phase) * scale
                    + atan2(ahead.im, ahead.re) * self.turns_per_radian,
            },
            proper_rate: polar_rates::gather(&of_angle(&motion.rates, angle)).proper
                / self.mean_proper_rate,
        }
    }

    /// The trapezoid rule in the anomaly, from periastron to apastron, as points with their weights
    /// in an average over q_r.
    pub fn radial_rule(&self, intervals: usize) -> Vec<(RadialPoint<W>, W)> {
        self.radial_samples(intervals, 0, 1)
    }

    /// Every `step`th point of that rule, from the `first` on.
    pub fn radial_samples(
        &self,
        intervals: usize,
        first: usize,
        step: usize,
    ) -> Vec<(RadialPoint<W>, W)> {
        if self.geodesic.elements.is_spherical() {
            return vec![(self.radial_point(W::integer(0)), W::integer(1))];
        }
        let (stretch, count) = (
            W::constant(self.geodesic.stretch()),
            W::integer(intervals as i32),
        );
        let turn = Complex::on_circle(W::pi() / (count + count));
        let anomalies =
            std::iter::successors(Some(Complex::<W>::integer(1)), |&point| Some(point * turn));
        let sample = |(place, anomaly): (usize, Complex<W>)| {
            let stretched = Complex {
                re: anomaly.re,
                im: anomaly.im * stretch,
            };
            let (square, half) = (stretched.norm_squared(), atan2(stretched.im, stretched.re));
            let weight =
                stretch / (square * count * W::integer(if place % intervals == 0 { 2 } else { 1 }));
            (
                self.radial_at(half + half, stretched.scale(W::integer(1) / square.sqrt())),
                weight,
            )
        };
        let anomalies = anomalies.take(intervals + 1).enumerate();
        anomalies.skip(first).step_by(step).map(sample).collect()
    }

    /// The turns alone at the points of that rule. This is far quicker, and loses a few last places.
    pub fn radial_turns<V: Lanes<Scalar: Real<Wide = W>>>(
        &self,
        intervals: usize,
        circle: &UnitCircle<V::Scalar>,
    ) -> Vec<Turns<V::Scalar>> {
        let (stretch, oscillation) = (self.geodesic.stretch(), &self.oscillations.radial);
        let scale = self.turns_per_radian / self.geodesic.phase_rates.radial;
        let (time, azimuth) = (
            oscillation.time.narrow(scale),
            oscillation.azimuth.narrow(scale),
        );
        let lead = SineSeries::<W>::of_stretch(stretch, V::Scalar::BITS + 4)
            .narrow(self.turns_per_radian + self.turns_per_radian);
        let mut turns = Vec::with_capacity(intervals + V::COUNT);
        for first in (0..=intervals).step_by(V::COUNT) {
            let places = V::from_fn(|lane| V::Scalar::integer((first + lane) as i32));
            let [phase, time, azimuth] = V::vectorize(
                #[inline(always)]
                || {
                    let anomaly = places / V::integer(2 * intervals as i32);
                    let half = circle.point(anomaly * V::constant(0.5));
                    let stretched = Complex {
                        im: half.im * V::constant(stretch),
                        ..half
                    };
                    let phase = stretched / stretched.conj();
                    [
                        anomaly + lead.on_lanes(half * half),
                        time.on_lanes(phase),
                        azimuth.on_lanes(phase),
                    ]
                },
            );
            turns.extend((0..V::COUNT).map(|lane| Turns {
                phase: phase.lane(lane),
                time: time.lane(lane),
                azimuth: azimuth.lane(lane),
            }));
        }
        turns.truncate(intervals + 1);
        turns
    }

    /// The midpoint rule from the least θ to the greatest. It never meets a pole.
    pub fn polar_rule(&self, count: usize) -> Vec<(PolarPoint<W>, W)> {
        self.polar_samples(count).collect()
    }

    /// The half of that rule which lies north of the equator, for an even `count`. Each point stands
    /// for its reflection too, with the same weight.
    pub fn northern_rule(&self, count: usize) -> Vec<(PolarPoint<W>, W)> {
        match self.geodesic.elements.is_equatorial() {
            true => vec![(self.polar_point(W::integer(0)), W::constant(0.5))],
            false => self.polar_samples(count).take(count / 2).collect(),
        }
    }

    fn polar_samples(&self, count: usize) -> impl Iterator<Item = (PolarPoint<W>, W)> {
        let count = if self.geodesic.elements.is_equatorial() {
            1
        } else {
            count as i32
        };
        let weight = W::integer(1) / W::integer(count);
        let phase = move |j: i32| W::pi() * weight * W::constant(f64::from(j) + 0.5);
        (0..count).map(move |j| (self.polar_point(phase(j)), weight))
    }
}
