//! The averages of the source and of observables over the orbit, for one batch of modes.

use std::sync::Arc;

use selfforce_expressions::Program;

use super::circle::Circle;
use super::geodesic::{Angle, Passage, Path};
use super::memo::Memo;
use super::separation::{Factors, Functional, Separation};
use crate::Error;
use crate::number::{Arithmetic, Complex, Lanes, Real, Wide};

/// The most derivatives of a mode that a functional can take, the zeroth included.
pub(super) const MOST_ORDERS: usize = 6;
/// Unless the two halves of the samples agree to this, their difference says nothing of the error.
const RESOLVED: f64 = 1e-2;

/// The smallest radial grid that a finer one is built on.
const LEAST_NESTED: usize = 8;

/// The samples of one motion.
#[derive(Clone)]
pub(super) struct Grid<T, Position> {
    pub positions: Vec<Position>,
    turns: Vec<[T; 3]>,
    /// These and `sizes` hold the weights of the rule.
    factors: Vec<Vec<T>>,
    sizes: Vec<f64>,
}

impl<T: Real> Grid<T, T> {
    /// This grid at half its weight, with the points of `middles` in between.
    fn refined(&self, middles: &Self) -> Self {
        fn weave<X: Clone>(own: &[X], middles: &[X]) -> Vec<X> {
            (0..own.len() + middles.len())
                .map(|place| [own, middles][place % 2][place / 2].clone())
                .collect()
        }
        let halved = |factors: &Vec<T>| {
            factors
                .iter()
                .map(|&factor| factor * T::constant(0.5))
                .collect()
        };
        Self {
            positions: weave(&self.positions, &middles.positions),
            turns: weave(&self.turns, &middles.turns),
            factors: weave(
                &self.factors.iter().map(halved).collect::<Vec<_>>(),
                &middles.factors,
            ),
            sizes: weave(
                &self.sizes.iter().map(|size| size / 2.0).collect::<Vec<_>>(),
                &middles.sizes,
            ),
        }
    }
}

/// What turns a point's `turns` into the phase of each mode: n or k, then ω and −m.
pub(super) type Wavenumbers<V> = [V; 3];

#[inline(always)]
pub(super) fn phase<V: Lanes>(
    circle: &Circle<V::Scalar>,
    wavenumbers: &Wavenumbers<V>,
    turns: &[V::Scalar; 3],
) -> Complex<V> {
    let [own, frequency, order] = *wavenumbers;
    circle.point(own.mul_add(
        V::splat(turns[0]),
        frequency.mul_add(V::splat(turns[1]), order * V::splat(turns[2])),
    ))
}

/// A complex number with the two parts of its error.
#[derive(Clone, Copy)]
pub(super) struct Integral<V> {
    pub value: Complex<V>,
    pub noise: V,
    pub alias: V,
}

impl<V: Lanes> Integral<V> {
    /// The product with a number that is taken as exact.
    #[inline(always)]
    pub fn times(self, factor: Complex<V>) -> Self {
        let size = factor.re.abs() + factor.im.abs();
        Self {
            value: self.value * factor,
            noise: self.noise * size,
            alias: self.alias * size,
        }
    }
}

/// The functionals once the polar integral is done.
pub(super) struct PolarSums<V: Lanes> {
    /// For each functional, the weight of each derivative of R with each radial factor.
    weights: Vec<Vec<Complex<V>>>,
    /// The size of the polar integrand, which its round-off follows.
    size: V::Rough,
}

/// What the radial integral needs of a batch.
pub(super) struct RadialSamples<'a, V: Lanes> {
    pub wavenumbers: Wavenumbers<V>,
    /// At each point, the derivatives of the ingoing and then of the outgoing solution.
    pub jets: &'a [Complex<V>],
    /// About the factor by which a derivative along t, θ or φ enlarges a mode.
    pub steepness: V::Rough,
    /// The relative error of the solutions and the phases, in units of `round_off`.
    pub error: V::Rough,
    pub round_off: V::Scalar,
}

pub(super) struct Quadrature<V: Lanes> {
    pub path: Path<Wide<V>>,
    pub circle: Circle<V::Scalar>,
    pub separation: Separation<V>,
    /// The derivatives of a mode that any functional takes.
    pub orders: usize,
    radial: Memo<usize, Grid<V::Scalar, V::Scalar>>,
    polar: Memo<usize, Grid<V::Scalar, Angle<V::Scalar>>>,
}

fn grid<T: Real, P, Q>(
    rule: impl Iterator<Item = (Passage<T, P>, T)>,
    position: fn(&P) -> Q,
    factors: impl Fn(&Passage<T, P>) -> Factors<T>,
) -> Grid<T, Q> {
    let mut grid = Grid {
        positions: Vec::new(),
        turns: Vec::new(),
        factors: Vec::new(),
        sizes: Vec::new(),
    };
    for (point, weight) in rule {
        let Factors { values, size } = factors(&point);
        grid.positions.push(position(&point.position));
        grid.turns.push(point.turns);
        grid.factors
            .push(values.into_iter().map(|value| value * weight).collect());
        grid.sizes.push(size * weight.rough());
    }
    grid
}

impl<T: Real, V: Lanes<Scalar = T>> Quadrature<V> {
    /// The first program is the source's.
    pub fn new(
        path: Path<Wide<V>>,
        programs: &[&'static Program],
        bits: u32,
    ) -> Result<Self, Error> {
        let separation = Separation::new(&path, programs, bits)?;
        Ok(Self {
            orders: separation
                .functionals
                .iter()
                .map(Functional::orders)
                .max()
                .unwrap_or(1),
            path,
            circle: Circle::new(),
            separation,
            radial: Memo::new(),
            polar: Memo::new(),
        })
    }

    /// Its positions are distances from the horizon.
    pub fn radial_grid(&self, intervals: usize) -> Arc<Grid<T, T>> {
        self.radial.get(intervals, || {
            // Every other point is one of the grid of half the size.
            let coarse = (intervals >= 2 * LEAST_NESTED).then(|| self.radial_grid(intervals / 2));
            let places = if coarse.is_some() {
                (1..=intervals).step_by(2)
            } else {
                (0..=intervals).step_by(1)
            };
            let rule = self
                .path
                .radial_samples(intervals, places)
                .into_iter()
                .map(|(point, weight)| (point.narrow(), T::narrow(weight)));
            let own = grid(
                rule,
                |radius| radius.x,
                |point| self.separation.radial_factors(point),
            );
            coarse.map_or(own.clone(), |coarse| coarse.refined(&own))
        })
    }

    pub fn polar_grid(&self, count: usize) -> Arc<Grid<T, Angle<T>>> {
        self.polar.get(count, || {
            let rule = self
                .path
                .polar_rule(count)
                .into_iter()
                .map(|(point, weight)| (point.narrow(), T::narrow(weight)));
            grid(
                rule,
                |&angle| angle,
                |point| self.separation.polar_factors(point),
            )
        })
    }

    /// `harmonic` holds the derivatives of the harmonic of degree `l` at each point of the grid.
    pub fn polar_sums(
        &self,
        grid: &Grid<T, Angle<T>>,
        l: u32,
        wavenumbers: Wavenumbers<V>,
        harmonic: &[V],
    ) -> PolarSums<V> {
        let ([even, odd], zero) = (self.separation.polar_ranks(), V::integer(0));
        let stride = harmonic.len() / grid.positions.len();
        V::vectorize(
            #[inline(always)]
            || {
                let (mut moments, mut size) =
                    (vec![zero; self.orders * (even + odd)], V::Rough::integer(0));
                for (place, jet) in harmonic.chunks_exact(stride).enumerate() {
                    let phase = phase(&self.circle, &wavenumbers, &grid.turns[place]);
                    let (factors, mut largest, mut unit) =
                        (&grid.factors[place], V::Rough::integer(0), 1.0);
                    for (order, &value) in jet[..self.orders].iter().enumerate() {
                        let moments = &mut moments[order * (even + odd)..][..even + odd];
                        for (range, part) in [
                            (0..even, value * phase.re),
                            (even..even + odd, value * phase.im),
                        ] {
                            for (moment, &factor) in
                                moments[range.clone()].iter_mut().zip(&factors[range])
                            {
                                *moment = part.mul_add(V::splat(factor), *moment);
                            }
                        }
                        largest = largest.max(value.rough().abs() * V::Rough::splat(unit));
                        unit /= f64::from(l);
                    }
                    size = largest.mul_add(V::Rough::splat(grid.sizes[place]), size);
                }
                let mut powers = [[V::integer(1); MOST_ORDERS]; 2];
                for order in 1..self.orders {
                    powers[0][order] = powers[0][order - 1] * wavenumbers[1];
                    powers[1][order] = -powers[1][order - 1] * wavenumbers[2];
                }
                let (mut weights, mut terms) = (
                    Vec::with_capacity(self.separation.functionals.len()),
                    Vec::new(),
                );
                for functional in &self.separation.functionals {
                    terms.resize(functional.jets.len() * (even + odd), zero);
                    for (place, jet) in functional.jets.iter().enumerate() {
                        let power = powers[0][jet.time] * powers[1][jet.azimuthal];
                        for factor in 0..even + odd {
                            terms[factor * functional.jets.len() + place] =
                                moments[jet.polar * (even + odd) + factor] * power;
                        }
                    }
                    let mut own = Vec::with_capacity(functional.core.len());
                    for couplings in &functional.core {
                        // Two sums at once, so that neither waits on the last product.
                        let mut sums = [Complex::integer(0); 2];
                        for coupling in couplings {
                            let weight = Complex {
                                re: V::splat(coupling.weight.re),
                                im: V::splat(coupling.weight.im),
                            };
                            sums = [sums[1], weight.scale_add(terms[coupling.moment], sums[0])];
                        }
                        own.push(sums[0] + sums[1]);
                    }
                    weights.push(own);
                }
                PolarSums { weights, size }
            },
        )
    }

    /// Each functional's average against the ingoing and the outgoing solution, and whether the
    /// grid resolves them all.
    pub fn radial_sums(
        &self,
        grid: &Grid<T, T>,
        polar: &PolarSums<V>,
        samples: &RadialSamples<'_, V>,
    ) -> (Vec<[Integral<V>; 2]>, bool) {
        let [even, odd] = self.separation.radial_ranks();
        let (round_off, length) = (V::splat(samples.round_off), self.separation.length.rough());
        V::vectorize(
            #[inline(always)]
            || {
                let (zero, rough_zero) = (Complex::<V>::integer(0), V::Rough::integer(0));
                let mut phases = Vec::with_capacity(grid.turns.len());
                for turns in &grid.turns {
                    phases.push(phase(&self.circle, &samples.wavenumbers, turns));
                }
                let (mut integrals, mut resolved) = (Vec::with_capacity(polar.weights.len()), true);
                for (functional, weights) in self.separation.functionals.iter().zip(&polar.weights)
                {
                    let orders = functional.orders();
                    // For each solution: the sums over every other sample, and two measures of size.
                    let (mut halves, mut actual, mut nominal) =
                        ([[zero; 2]; 2], [rough_zero; 2], [rough_zero; 2]);
                    for (place, jets) in samples.jets.chunks_exact(2 * self.orders).enumerate() {
                        let (factors, mut terms, mut sizes, mut unit) =
                            (&grid.factors[place], [zero; 2], [rough_zero; 2], 1.0);
                        for order in 0..orders {
                            let mut parts = [zero; 2];
                            let weights = &weights[order * (even + odd)..][..even + odd];
                            for (&weight, &factor) in weights[..even].iter().zip(factors) {
                                parts[0] = weight.scale_add(V::splat(factor), parts[0]);
                            }
                            for (&weight, &factor) in weights[even..].iter().zip(&factors[even..]) {
                                parts[1] = weight.scale_add(V::splat(factor), parts[1]);
                            }
                            let coefficient = parts[0]
                                .scale_add(phases[place].re, parts[1].scale(phases[place].im));
                            for side in 0..2 {
                                let derivative = jets[side * self.orders + order];
                                terms[side] = coefficient.mul_add(derivative, terms[side]);
                                sizes[side] = sizes[side].mul_add(
                                    samples.steepness,
                                    derivative.rough().size() * V::Rough::splat(unit),
                                );
                            }
                            unit *= length;
                        }
                        for side in 0..2 {
                            halves[side][place % 2] = halves[side][place % 2] + terms[side];
                            actual[side] = actual[side] + terms[side].rough().size();
                            nominal[side] = sizes[side]
                                .mul_add(V::Rough::splat(grid.sizes[place]), nominal[side]);
                        }
                    }
                    let mut both = [Integral {
                        value: zero,
                        noise: zero.re,
                        alias: zero.re,
                    }; 2];
                    for (side, integral) in both.iter_mut().enumerate() {
                        let of_coefficients = nominal[side]
                            * polar.size
                            * V::Rough::splat(
                                self.separation.error
                                    * COEFFICIENT_NOISE
                                    * functional.scale.rough(),
                            );
                        integral.value = halves[side][0] + halves[side][1];
                        integral.noise =
                            V::from_rough(actual[side].mul_add(samples.error, of_coefficients))
                                * round_off;
                        if grid.positions.len() > 1 {
                            let size =
                                V::from_rough(actual[side].max(V::Rough::splat(f64::MIN_POSITIVE)));
                            let apart = (halves[side][0] - halves[side][1]).size();
                            resolved &= apart
                                .all_at_most(size.mul_add(V::constant(RESOLVED), integral.noise));
                            integral.alias = apart * aliasing_gain(apart / size);
                        }
                    }
                    integrals.push(both);
                }
                (integrals, resolved)
            },
        )
    }
}

/// The share of the factorization's largest error that an average over the orbit keeps.
const COEFFICIENT_NOISE: f64 = 0.125;

/// What stands in for zero under a root or in a divisor. It is far below the round-off of any term.
#[inline(always)]
pub(super) fn least_divisor<V: Lanes>() -> V {
    let has_range_of_double = V::COUNT > 1 || V::Scalar::BITS == f64::MANTISSA_DIGITS;
    if has_range_of_double {
        V::constant(f64::MIN_POSITIVE)
    } else {
        V::splat(V::Scalar::power_of_two(-4 * V::Scalar::BITS as i32))
    }
}

/// Doubling the samples at least squares the relative error of the trapezoid rule, once they
/// resolve the phase. The power 3/4, in place of 1, leaves a margin.
#[inline(always)]
fn aliasing_gain<V: Lanes>(relative_error: V) -> V {
    let root = relative_error.max(least_divisor()).sqrt();
    root * root.sqrt()
}
