//! A geodesic's averages and frequencies, and points along it.

use selfforce_expressions::bound::kernels::{
    displacement_rates, frequencies, isofrequency, oscillations, polar_path, polar_rates,
    radial_path, radial_rates, turning_points,
};

use super::elements::{Elements, Inputs, Lookup, program};
use super::pendulum::{Amplitude, Rates, SineSeries, on_circle};
use super::table::{Fixing, Table};
use crate::Error;
use crate::number::{Arithmetic, Complex, Elementary, Lanes, Real, Widest, atan2};

/// The places of the rates of t and φ among the outputs of both rate kernels.
const OSCILLATING: [usize; 2] = [0, 1];

/// A point of one of the two motions.
#[derive(Clone, Copy)]
pub(super) struct Passage<T, Position> {
    pub position: Position,
    /// The covariant velocity along the coordinate.
    pub momentum: T,
    /// The phase q, and the periodic parts of t and φ, each over 2π.
    pub turns: [T; 3],
    /// This motion's share of dτ/dλ, over the mean of the whole.
    pub proper_rate: T,
}

#[derive(Clone, Copy)]
pub(super) struct Radius<T> {
    pub r: T,
    /// The distance from the horizon.
    pub x: T,
    /// How far a spinning body's t and φ are ahead, where that is wanted.
    pub displacement: [T; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Angle<T> {
    pub sine: T,
    pub cosine: T,
}

pub(super) type RadialPoint<T> = Passage<T, Radius<T>>;
pub(super) type PolarPoint<T> = Passage<T, Angle<T>>;

impl<W: Copy, P> Passage<W, P> {
    fn narrowed<T: Real<Wide = W>, Q>(&self, position: Q) -> Passage<T, Q> {
        Passage {
            position,
            momentum: T::narrow(self.momentum),
            turns: self.turns.map(T::narrow),
            proper_rate: T::narrow(self.proper_rate),
        }
    }
}

impl<W: Copy> RadialPoint<W> {
    pub fn narrow<T: Real<Wide = W>>(&self) -> RadialPoint<T> {
        self.narrowed(Radius {
            r: T::narrow(self.position.r),
            x: T::narrow(self.position.x),
            displacement: self.position.displacement.map(T::narrow),
        })
    }
}

impl<W: Copy> PolarPoint<W> {
    pub fn narrow<T: Real<Wide = W>>(&self) -> PolarPoint<T> {
        self.narrowed(Angle {
            sine: T::narrow(self.position.sine),
            cosine: T::narrow(self.position.cosine),
        })
    }
}

struct Motion<W: Lanes> {
    amplitude: Amplitude<W>,
    path: Table<W>,
    rates: Table<W>,
}

/// Runs a kernel of one angle, from exp(i angle).
fn of_angle<W: Real>(table: &Table<W>, point: Complex<W>) -> Vec<W> {
    let unused = W::constant(f64::NAN);
    table
        .run(&[unused, unused, point.im, point.re], &mut Vec::new())
        .to_vec()
}

pub(super) struct Geodesic<W: Lanes> {
    pub elements: Elements,
    pub inputs: Inputs,
    pub turning: turning_points::Output<W>,
    radial: Motion<W>,
    polar: Motion<W>,
    samples: [Rates<W>; 2],
    /// du/dλ of the radial and the polar phase.
    phase_rates: [W; 2],
}

impl<W: Real + Elementary> Geodesic<W> {
    /// The averages are right to `bits`, which must leave `W` some to spare.
    pub fn new(elements: Elements, bits: u32) -> Result<Self, Error> {
        let mut inputs = elements.inputs();
        let swings = oscillations::gather(&inputs.constants(program(oscillations::program)?));
        let motion = |parameter: Widest, is_still: bool, path: Lookup, rates: Lookup, angle| {
            let parameter = if is_still {
                Widest::integer(0)
            } else {
                parameter
            };
            let with_angle = |angle| Fixing {
                angle,
                ..Fixing::default()
            };
            Ok::<_, Error>(Motion {
                amplitude: Amplitude::new(W::from_widest(Widest::integer(1) - parameter)),
                path: Table::new(inputs.fold(program(path)?, with_angle(Some(0)))),
                rates: Table::new(inputs.fold(program(rates)?, with_angle(angle))),
            })
        };
        let radial = motion(
            swings.radial_parameter,
            elements.is_spherical(),
            radial_path::program,
            radial_rates::program,
            None,
        )?;
        let polar = motion(
            swings.polar_parameter,
            elements.is_equatorial(),
            polar_path::program,
            polar_rates::program,
            Some(0),
        )?;
        let samples = [
            Rates::sample(bits, &mut |phase| {
                radial
                    .rates
                    .run(&[radial.place(&elements, phase).radius], &mut Vec::new())
                    .to_vec()
            })?,
            Rates::sample(bits, &mut |phase| {
                of_angle(&polar.rates, polar.amplitude.at(phase))
            })?,
        ];
        let means = samples.each_ref().map(|rates| {
            rates
                .means
                .iter()
                .map(|mean| mean.to_widest())
                .collect::<Vec<_>>()
        });
        let (along_r, along_theta) = (
            radial_rates::gather(&means[0]),
            polar_rates::gather(&means[1]),
        );
        let known = &mut inputs.0;
        known.upsilon_t = along_r.time + along_theta.time;
        known.upsilon_tau = along_r.proper + along_theta.proper;
        (known.mean_radial_azimuth, known.mean_polar_azimuth) =
            (along_r.azimuth, along_theta.azimuth);
        (known.mean_z_squared, known.mean_weighted_azimuth) =
            (along_theta.z_squared, along_theta.weighted_azimuth);
        if elements.is_stable()? {
            known.upsilon_r = swings.radial_rate;
        }
        let roots = elements.turning_points::<Widest>()?;
        let roots = [
            roots.periastron,
            roots.apastron,
            roots.horizon,
            roots.binding,
            roots.third_root,
        ];
        Ok(Self {
            elements,
            inputs,
            turning: turning_points::gather(&roots.map(W::from_widest)),
            radial,
            polar,
            samples,
            phase_rates: [
                swings.radial_rate * Widest::constant(0.5),
                swings.polar_rate,
            ]
            .map(W::from_widest),
        })
    }

    /// Ω_φ, Ω_θ and Ω_r, which go with m, k and n. The last is given as zero where n is.
    pub fn frequencies(&self) -> Result<[W; 3], Error> {
        let all = frequencies::gather(&self.inputs.constants(program(frequencies::program)?));
        let radial = if self.elements.is_spherical() {
            Widest::integer(0)
        } else {
            all.radial
        };
        Ok([all.azimuthal, all.polar, radial].map(W::from_widest))
    }

    /// The radial period in Mino time, over that of a small oscillation.
    pub fn lingering(&self) -> W {
        self.radial.amplitude.period()
    }

    pub fn mean_radial_time(&self) -> W {
        radial_rates::gather(&self.samples[0].means).time
    }

    pub fn radial_rates(&self, r: W) -> radial_rates::Output<W> {
        radial_rates::gather(self.radial.rates.run(&[r], &mut Vec::new()))
    }

    /// The radius and its momentum at exp(i q_r/2).
    pub fn radial_place(&self, phase: Complex<W>) -> radial_path::Output<W> {
        self.radial.place(&self.elements, phase)
    }

    /// How much denser than in q_r the samples are to lie at apastron. The choice is near the
    /// eccentric anomaly, in which the waves' phase turns most evenly.
    pub fn stretch(&self) -> f64 {
        (self.turning.apastron / radial_rates::gather(&self.samples[0].means).proper.sqrt()).rough()
    }
}

impl<W: Real + Elementary> Motion<W> {
    fn place(&self, elements: &Elements, phase: Complex<W>) -> radial_path::Output<W> {
        // The general form has no value on a circular orbit that is not bound.
        if elements.is_spherical() {
            return radial_path::Output {
                radius: W::from_widest(elements.p),
                momentum: W::integer(0),
            };
        }
        radial_path::gather(&of_angle(&self.path, self.amplitude.at(phase)))
    }
}

/// A geodesic with the periodic parts of t and φ.
pub(super) struct Path<W: Lanes> {
    pub geodesic: Geodesic<W>,
    /// For each motion, the integrals of the rates of t and φ.
    integrals: [[SineSeries<W>; 2]; 2],
    mean_proper_rate: W,
    turns_per_radian: W,
    /// For t and φ, the series that add up to a spinning body's displacement, with their weights.
    displacements: [Vec<(SineSeries<W>, W)>; 2],
}

impl<W: Real + Elementary> Path<W> {
    pub fn new(geodesic: Geodesic<W>) -> Result<Self, Error> {
        let of = |rates: &Rates<W>| {
            Ok::<_, Error>([
                rates.integral(OSCILLATING[0])?,
                rates.integral(OSCILLATING[1])?,
            ])
        };
        Ok(Self {
            integrals: [of(&geodesic.samples[0])?, of(&geodesic.samples[1])?],
            mean_proper_rate: W::from_widest(geodesic.inputs.0.upsilon_tau),
            geodesic,
            displacements: Default::default(),
            turns_per_radian: W::constant(0.5) / W::pi(),
        })
    }

    /// Adds the displacement of a spinning body with the same frequencies, right to `bits`.
    pub fn displace(&mut self, bits: u32) -> Result<(), Error> {
        let geodesic = &self.geodesic;
        let table = Table::<W>::new(
            geodesic
                .inputs
                .fold(program(displacement_rates::program)?, Fixing::default()),
        );
        let rates = Rates::sample(bits, &mut |phase| {
            table
                .run(&[geodesic.radial_place(phase).radius], &mut Vec::new())
                .to_vec()
        })?;
        let means = displacement_rates::gather(
            &rates
                .means
                .iter()
                .map(|mean| mean.to_widest())
                .collect::<Vec<_>>(),
        );
        let known = &mut self.geodesic.inputs.0;
        (known.time_by_spin, known.time_by_p, known.time_by_e_squared) =
            (means.time_by_spin, means.time_by_p, means.time_by_e_squared);
        (
            known.azimuth_by_spin,
            known.azimuth_by_p,
            known.azimuth_by_e_squared,
        ) = (
            means.azimuth_by_spin,
            means.azimuth_by_p,
            means.azimuth_by_e_squared,
        );
        let shifts = isofrequency::gather(
            &self
                .geodesic
                .inputs
                .constants(program(isofrequency::program)?),
        );
        let weights = [Widest::integer(1), shifts.p, shifts.e_squared]
            .map(|shift| W::from_widest(shift) / self.geodesic.phase_rates[0]);
        for (axis, displacement) in self.displacements.iter_mut().enumerate() {
            for (place, &weight) in weights.iter().enumerate() {
                displacement.push((rates.integral(axis * weights.len() + place)?, weight));
            }
        }
        Ok(())
    }

    fn turns(&self, motion: usize, phase: Complex<W>, q: W, winding: W) -> [W; 3] {
        let [time, azimuth] = self.integrals[motion]
            .each_ref()
            .map(|series| series.at(phase) / self.geodesic.phase_rates[motion]);
        [q, time, azimuth + winding].map(|angle| angle * self.turns_per_radian)
    }

    /// The point at q_r, where `phase` is exp(i q_r/2).
    fn radial_at(&self, q: W, phase: Complex<W>) -> RadialPoint<W> {
        let (geodesic, zero) = (&self.geodesic, W::integer(0));
        let place = geodesic.radial_place(phase);
        let displaced = |axis: usize| {
            self.displacements[axis]
                .iter()
                .fold(zero, |sum, (series, weight)| {
                    sum + series.at(phase) * *weight
                })
        };
        Passage {
            position: Radius {
                r: place.radius,
                x: place.radius - geodesic.turning.horizon,
                displacement: [0, 1].map(displaced),
            },
            momentum: place.momentum,
            turns: if geodesic.elements.is_spherical() {
                [zero; 3]
            } else {
                self.turns(0, phase, q, zero)
            },
            proper_rate: geodesic.radial_rates(place.radius).proper / self.mean_proper_rate,
        }
    }

    pub fn radial_point(&self, q: W) -> RadialPoint<W> {
        self.radial_at(q, on_circle(q * W::constant(0.5)))
    }

    pub fn polar_point(&self, q: W) -> PolarPoint<W> {
        let (geodesic, zero) = (&self.geodesic, W::integer(0));
        if geodesic.elements.is_equatorial() {
            let position = Angle {
                sine: W::integer(1),
                cosine: zero,
            };
            return Passage {
                position,
                momentum: zero,
                turns: [zero; 3],
                proper_rate: zero,
            };
        }
        let phase = on_circle(q);
        let angle = geodesic.polar.amplitude.at(phase);
        let place = polar_path::gather(&of_angle(&geodesic.polar.path, angle));
        let uniform = if geodesic.elements.sense() > 0 {
            phase.conj()
        } else {
            phase
        };
        let ahead = Complex::from(place.winding) * uniform;
        Passage {
            position: Angle {
                sine: place.sine,
                cosine: place.cosine,
            },
            momentum: place.momentum,
            turns: self.turns(1, phase, q, atan2(ahead.im, ahead.re)),
            proper_rate: polar_rates::gather(&of_angle(&geodesic.polar.rates, angle)).proper
                / self.mean_proper_rate,
        }
    }

    /// The trapezoid rule from periastron to apastron, as points with their weights.
    pub fn radial_rule(&self, intervals: usize) -> Vec<(RadialPoint<W>, W)> {
        self.radial_samples(intervals, (0..=intervals).step_by(1))
    }

    /// Some points of that rule, by their places in it.
    pub fn radial_samples(
        &self,
        intervals: usize,
        places: impl Iterator<Item = usize>,
    ) -> Vec<(RadialPoint<W>, W)> {
        if self.geodesic.elements.is_spherical() {
            return vec![(self.radial_point(W::integer(0)), W::integer(1))];
        }
        let (stretch, count) = (
            W::constant(self.geodesic.stretch()),
            W::integer(intervals as i32),
        );
        let turn = on_circle(W::pi() / (count + count));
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
        let anomalies: Vec<Complex<W>> = anomalies.take(intervals + 1).collect();
        places
            .map(|place| sample((place, anomalies[place])))
            .collect()
    }

    /// The midpoint rule from the least θ to the greatest. It never meets a pole.
    pub fn polar_rule(&self, count: usize) -> Vec<(PolarPoint<W>, W)> {
        let count = if self.geodesic.elements.is_equatorial() {
            1
        } else {
            count as i32
        };
        let weight = W::integer(1) / W::integer(count);
        let sample = |j: i32| {
            (
                self.polar_point(W::pi() * weight * W::constant(f64::from(j) + 0.5)),
                weight,
            )
        };
        (0..count).map(sample).collect()
    }
}
