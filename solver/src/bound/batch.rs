//! The homogeneous solutions and the amplitudes of ψ₀, for as many values of n as there are lanes.

use selfforce_expressions::Program;
use selfforce_expressions::bound::kernels::{
    green_function, hertz_factor, libration_equation, source, teukolsky_equation, teukolsky_slope,
};

use super::elements::{Lookup, program};
use super::geodesic::Path;
use super::harmonics::{Angles, DegreeHarmonics, Harmonics};
use super::outline::{Outline, Row};
use super::quadrature::{Integral, PolarSums, Quadrature, RadialSamples, Wavenumbers};
use super::table::{Fixing, Table};
use crate::Error;
use crate::angular::Expansion;
use crate::number::{Arithmetic, Complex, Lanes, Real, Size, Wide};
use crate::radial::{
    self, DenseEquation, DensePair, End, Equation, Goal, Homogeneous, Purpose, Reciprocals, Route,
};

/// A frequency within this many bits of the wide type's round-off is exactly zero.
const STATIC_BITS: f64 = 16.0;
/// Errors are doubles, so their unit lies no more than this many bits below the end of the series.
const ERROR_RANGE_BITS: u32 = 256;

/// Solves the modes of one orbit.
pub(super) struct Solver<V: Lanes> {
    pub quadrature: Quadrature<V>,
    pub harmonics: Harmonics<V>,
    /// Ω_φ, Ω_θ and Ω_r.
    frequencies: [Wide<V>; 3],
    /// The distances of the turning points from the horizon.
    ends: [V::Scalar; 2],
    /// At each turning point: R'/R from Y'/Y, and the weight of the Wronskian.
    slopes: [Table<V>; 2],
    weights: [V; 2],
    reduced_equation: Table<V>,
    full_equation: Table<V>,
    hertz: Table<V>,
    reciprocals: Reciprocals<V::Scalar>,
}

/// Room that one thread reuses from batch to batch.
pub(super) struct Room<V: Lanes> {
    pub table: Vec<V>,
    pub jets: Vec<Complex<V>>,
    route: Route<V>,
}

impl<V: Lanes> Room<V> {
    pub fn new() -> Self {
        Self {
            table: Vec::new(),
            jets: Vec::new(),
            route: Vec::new(),
        }
    }
}

pub(super) struct Batch<V: Lanes> {
    pub l: u32,
    pub row: Row,
    /// The first n, and how many lanes are in use. The others repeat the last one.
    pub first: i32,
    pub count: usize,
    pub en: V,
    pub frequency: V,
    /// 1 for a mode and its mirror image, ½ for one that is its own image, and 0 in a spare lane.
    pub weights: V,
    pub harmonic: Expansion<V>,
    /// Y at periastron for the ingoing solution, and at apastron for the outgoing one.
    pub reduced: [Homogeneous<V>; 2],
    /// R, which is 1 at those points unless only the waves are wanted.
    pub solutions: DensePair<V>,
    /// The unit of relative errors. It is the type's round-off, unless that is far below the error.
    pub round_off: V::Scalar,
    /// The relative error of R, in that unit.
    pub error: V::Rough,
    /// Where the series were cut off, in the same units.
    pub coarseness: f64,
    /// The intervals that the radial integral is expected to need.
    pub samples: f64,
    /// One over the weighted Wronskian, for the amplitude of each solution.
    inverse_wronskians: [Complex<V>; 2],
    polar: PolarSums<V>,
}

/// A batch's integrals over the orbit.
pub(super) struct Integrals<V> {
    /// What multiplies each solution R in ψ₀ on its own side of the orbit.
    pub psi0: [Integral<V>; 2],
    /// Each observable's average against each solution.
    pub observables: Vec<[Integral<V>; 2]>,
    pub resolved: bool,
}

impl<V: Lanes> Batch<V> {
    pub fn wavenumbers(&self, own: V) -> Wavenumbers<V> {
        [own, self.frequency, V::integer(-self.row.m)]
    }

    /// The parameters of the kernels that invert ψ₀.
    pub fn inversion_input(&self) -> hertz_factor::Input<V> {
        let parity = V::integer(if (self.l as i32 + self.row.m + self.row.k) % 2 == 0 {
            1
        } else {
            -1
        });
        hertz_factor::Input {
            em: V::integer(self.row.m),
            frequency: self.frequency,
            eigenvalue: self.harmonic.eigenvalue,
            parity,
        }
    }
}

impl<T: Real, V: Lanes<Scalar = T>> Solver<V> {
    /// `averaged` are the observables to integrate beside the source. `orders` is the least number
    /// of a harmonic's derivatives to keep, and `bits` the accuracy of the source's factors.
    pub fn new(
        path: Path<Wide<V>>,
        averaged: &[&'static Program],
        orders: usize,
        bits: u32,
    ) -> Result<Self, Error> {
        let (inputs, turning) = (path.geodesic.inputs, path.geodesic.turning);
        let table = |lookup: Lookup| {
            Ok::<_, Error>(Table::new(inputs.fold(program(lookup)?, Fixing::default())))
        };
        let radii = [turning.periastron, turning.apastron];
        let at_ends = |lookup: Lookup| {
            let program = program(lookup)?;
            Ok::<_, Error>(radii.map(|r| {
                Table::<V>::new(inputs.fold(
                    program,
                    Fixing {
                        known: &[(0, r.to_widest())],
                        ..Fixing::default()
                    },
                ))
            }))
        };
        let (frequencies, has_spin) = (
            path.geodesic.frequencies()?,
            path.geodesic.elements.has_spin(),
        );
        let quadrature = Quadrature::new(
            path,
            &[&[program(source::program)?], averaged].concat(),
            bits,
        )?;
        Ok(Self {
            harmonics: Harmonics::new(&inputs, has_spin, orders.max(quadrature.orders))?,
            quadrature,
            frequencies,
            ends: radii.map(|r| T::narrow(r - turning.horizon)),
            slopes: at_ends(teukolsky_slope::program)?,
            weights: at_ends(green_function::program)?
                .map(|table| table.run(&[], &mut Vec::new())[0]),
            reduced_equation: table(teukolsky_equation::program)?,
            full_equation: table(libration_equation::program)?,
            hertz: table(hertz_factor::program)?,
            reciprocals: Reciprocals::new(),
        })
    }

    pub fn frequency(&self, Row { m, k }: Row, n: i32) -> Wide<V> {
        let terms = [m, k, n]
            .into_iter()
            .zip(self.frequencies)
            .map(|(number, frequency)| Wide::<V>::integer(number) * frequency);
        let sum = terms.fold(Wide::<V>::integer(0), |sum, term| sum + term);
        let is_static = (sum / self.frequencies[1]).abs()
            < Wide::<V>::power_of_two(STATIC_BITS as i32 - Wide::<V>::BITS as i32);
        if is_static {
            Wide::<V>::integer(0)
        } else {
            sum
        }
    }

    /// The least n that stands for its mirror image too, if the row has one. Of two static images
    /// that is the one with the greater (m, k, n), and only `with_static` admits it.
    pub fn first_mode(&self, row: Row, with_static: bool) -> Option<i32> {
        let counts = |n: i32| {
            let frequency = self.frequency(row, n);
            frequency > Wide::<V>::integer(0)
                || with_static
                    && Size::of(frequency) == Size::ZERO
                    && (row.m, row.k, n) >= (0, 0, 0)
        };
        if self.quadrature.path.geodesic.elements.is_spherical() {
            return counts(0).then_some(0);
        }
        let nearest = (-self.frequency(row, 0) / self.frequencies[2])
            .rough()
            .round()
            .clamp(-1e9, 1e9) as i32;
        Some(nearest + i32::from(!counts(nearest)))
    }

    /// What turns a mode of ψ₀ into that of the Hertz potential.
    pub fn hertz_factor(&self, batch: &Batch<V>, room: &mut Room<V>) -> Complex<V> {
        hertz_factor::gather(
            self.hertz
                .run(&batch.inversion_input().flatten(), &mut room.table),
        )
        .potential
        .into()
    }

    /// `first` and `count` give the values of n.
    pub fn batch(
        &self,
        (l, harmonics): (u32, &DegreeHarmonics<'_, V>),
        outline: &Outline,
        row: Row,
        (first, count): (i32, usize),
        (goal, bits): (Goal, u32),
        room: &mut Room<V>,
    ) -> Result<Batch<V>, Error> {
        let n = |lane: usize| first + lane.min(count - 1) as i32;
        let (em, frequency) = (
            V::integer(row.m),
            V::from_fn(|lane| T::narrow(self.frequency(row, n(lane)))),
        );
        let harmonic = harmonics.expand(row.m, frequency, &mut room.table)?;
        let input = teukolsky_equation::Input {
            em,
            frequency,
            eigenvalue: harmonic.eigenvalue,
        }
        .flatten();

        let equation =
            teukolsky_equation::gather(self.reduced_equation.run(&input, &mut room.table));
        let equation = Equation::<V, 3>::new(&equation.second, &equation.first, &equation.zeroth);
        let mut from = |end: End, x: T| {
            radial::solve(
                &equation,
                &self.reciprocals,
                end,
                V::splat(x),
                (goal, bits),
                &mut room.route,
            )
        };
        let reduced = [
            from(End::Horizon, self.ends[0])?,
            from(End::Infinity, self.ends[1])?,
        ];
        let slopes = [0, 1].map(|end| {
            let input = teukolsky_slope::Input {
                radius: em,
                em,
                frequency,
                reduced_slope: reduced[end].slope.into(),
            };
            teukolsky_slope::gather(self.slopes[end].run(&input.flatten(), &mut room.table))
                .slope
                .into()
        });
        let equation = libration_equation::gather(self.full_equation.run(&input, &mut room.table));
        let equation = DenseEquation {
            second: equation.second.map(|z| z.re),
            first: equation.first.map(|z| z.re),
            zeroth: equation.zeroth.map(Into::into),
        };
        let forecast =
            |lane: usize| outline.radial_intervals(row.m, n(lane), frequency.lane(lane).rough());
        let samples = forecast(0).max(forecast(count - 1));
        let solutions = DensePair::solve(
            &equation,
            self.ends,
            slopes,
            Purpose {
                bits,
                samples,
                may_rescale: goal == Goal::Value,
            },
            &self.reciprocals,
        )?;
        let unit_bits = T::BITS.min(bits + ERROR_RANGE_BITS);
        let coarseness = f64::from(unit_bits - bits).exp2();
        let (inverse_wronskians, error) =
            self.wronskian(&reduced, slopes, &solutions, (unit_bits, coarseness));

        let highest = harmonic.first + harmonic.coefficients.len() as u32 - 1;
        let name = outline.polar_samples(highest, row, bits);
        let grid = self.quadrature.polar_grid(name);
        let values = harmonics.sample(
            row.m,
            &harmonic,
            Angles {
                name,
                angles: &grid.positions,
            },
        );
        let weight = |lane: usize| match (lane < count, (row.m, row.k, n(lane))) {
            (false, _) => 0.0,
            (true, (0, 0, 0)) => 0.5,
            _ => 1.0,
        };
        Ok(Batch {
            l,
            row,
            first,
            count,
            en: V::from_fn(|lane| T::integer(n(lane))),
            frequency,
            weights: V::from_rough(Lanes::from_fn(weight)),
            polar: self.quadrature.polar_sums(
                &grid,
                l,
                [V::integer(row.k), frequency, -em],
                &values,
            ),
            harmonic,
            reduced,
            solutions,
            round_off: T::power_of_two(-(unit_bits as i32)),
            error,
            coarseness,
            samples,
            inverse_wronskians,
        })
    }

    /// One over the weighted Wronskian, and the solutions' relative error. The Wronskian is taken
    /// at both turning points, which measures what was lost between them.
    fn wronskian(
        &self,
        reduced: &[Homogeneous<V>; 2],
        slopes: [Complex<V>; 2],
        solutions: &DensePair<V>,
        (unit_bits, coarseness): (u32, f64),
    ) -> ([Complex<V>; 2], V::Rough) {
        let inverse_round_off = T::power_of_two(unit_bits as i32);
        let imbalance = V::from_fn(|lane| {
            let [ingoing, outgoing] = solutions.halvings.map(|halvings| halvings.lane(lane));
            T::power_of_two((ingoing - outgoing) as i32)
        });
        V::vectorize(
            #[inline(always)]
            || {
                let ([ingoing, outgoing], one) = (solutions.far_ends, V::Rough::integer(1));
                let jumps = [
                    outgoing[1] - outgoing[0] * slopes[0],
                    ingoing[0] * slopes[1] - ingoing[1],
                ];
                let inverse = jumps[0].scale(self.weights[0]).recip();
                let inverses = [inverse, inverse.scale(imbalance)];
                let drift = (jumps[1].scale(self.weights[1]) * inverses[1] - Complex::integer(1))
                    .size()
                    * V::splat(inverse_round_off);
                // A wrong slope mixes in the other solution, which as a rule then dies away.
                let sizes = [outgoing[0].rough().size(), ingoing[0].rough().size()];
                let growth = one.max(one / (sizes[0] * sizes[1]));
                let mut error = one;
                for end in 0..2 {
                    error = error
                        + reduced[end].slope_error * sizes[end] / jumps[end].rough().size()
                            * growth;
                }
                (
                    inverses,
                    error.mul_add(V::Rough::splat(coarseness), solutions.loss + drift.rough()),
                )
            },
        )
    }

    /// The integrals on a grid of so many intervals.
    pub fn integrate(
        &self,
        batch: &Batch<V>,
        intervals: usize,
        room: &mut Room<V>,
    ) -> Integrals<V> {
        let (quadrature, degree) = (&self.quadrature, f64::from(batch.l));
        let grid = quadrature.radial_grid(intervals);
        batch
            .solutions
            .sample(&grid.positions, quadrature.orders, &mut room.jets);
        let length = quadrature.separation.length.rough();
        let rough = |of_lane: &dyn Fn(usize) -> f64| V::Rough::from_fn(of_lane);
        let samples = RadialSamples {
            wavenumbers: batch.wavenumbers(batch.en),
            jets: &room.jets,
            round_off: batch.round_off,
            steepness: rough(&|lane| degree + batch.frequency.lane(lane).rough() * length),
            // The phases are as large as the mode numbers.
            error: rough(&|lane| {
                batch.error.lane(lane) + degree + batch.en.lane(lane).rough().abs()
            }),
        };
        let (mut observables, resolved) = quadrature.radial_sums(&grid, &batch.polar, &samples);
        // The source acts on one solution and multiplies the other.
        let [ingoing, outgoing] = observables.remove(0);
        let psi0 = V::vectorize(
            #[inline(always)]
            || {
                [
                    outgoing.times(batch.inverse_wronskians[0]),
                    ingoing.times(batch.inverse_wronskians[1]),
                ]
            },
        );
        Integrals {
            psi0,
            observables,
            resolved,
        }
    }
}
