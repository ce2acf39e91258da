//! Power series: Taylor steps between ordinary points, and expansions about the two ends.

use std::any::Any;

use super::equation::{Band, Equation, Taylor};
use crate::number::{Arithmetic, Beside, Complex, DoubleLanes, Lanes, Real};

/// The factors 1/(n(n-1)), for as many terms as a convergent series can need.
pub(crate) struct Reciprocals<T> {
    pub(super) own: Vec<T>,
    /// The same in the next cheaper type. Were that type named, the compiler would follow it for ever.
    coarse: Option<Box<dyn Any + Send + Sync>>,
}

impl<T: Real> Reciprocals<T> {
    pub fn new() -> Self {
        Self::up_to(5 * T::BITS as i32)
    }

    fn up_to(end: i32) -> Self {
        let has_coarse = <T::CoarseScalar>::BITS < T::BITS;
        Self {
            own: (2..end)
                .map(|n| T::integer(1) / T::integer(n * (n - 1)))
                .collect(),
            coarse: has_coarse.then(|| Box::new(Reciprocals::<T::CoarseScalar>::up_to(end)) as _),
        }
    }

    fn coarse(&self) -> Option<&Reciprocals<T::CoarseScalar>> {
        self.coarse.as_ref()?.downcast_ref()
    }
}

/// A summed series.
pub(super) struct Sum<V: Lanes> {
    pub value: Complex<V>,
    /// Y'/Y.
    pub slope: Complex<V>,
    /// The largest term over the sum: the factor by which cancellation inflates the round-off.
    pub loss: V::Rough,
}

/// A Taylor series on its way.
#[derive(Clone, Copy)]
struct PartialSum<V, const N: usize> {
    series: Taylor<V, N>,
    /// The sum of the terms so far, and of each times its n.
    sums: [Complex<V>; 2],
    /// The groups of `N` terms that have been added to the first two.
    groups: usize,
}

/// How far a series is to be summed.
#[derive(Clone, Copy)]
struct Accuracy<R> {
    bits: i32,
    /// The size of what finer types have summed.
    summed: R,
}

/// A coarser type takes a whole step if it has this many bits to spare, which the step may cancel.
const SPARE_BITS_FOR_A_STEP: i32 = 16;
/// It takes the rest of a series once the terms have fallen so far that it has this many.
const SPARE_BITS_FOR_A_TAIL: i32 = 6;

impl<V: Lanes, const N: usize> PartialSum<V, N> {
    const COARSE_BITS: i32 = <V::Coarse as Lanes>::Scalar::BITS as i32;
    const HAS_COARSE: bool = V::TAPERS && Self::COARSE_BITS < V::Scalar::BITS as i32;

    #[inline(always)]
    fn coarse(&self, sums: [Complex<V>; 2]) -> PartialSum<V::Coarse, N> {
        PartialSum {
            series: self.series.coarse(),
            sums: [sums[0].coarse(), sums[1].coarse()],
            groups: self.groups,
        }
    }

    /// The two sums and the largest term. Each term is taken in the cheapest type that holds the
    /// digits which count of it.
    #[inline(always)]
    fn sum(
        mut self,
        reciprocals: &Reciprocals<V::Scalar>,
        accuracy: Accuracy<V::Rough>,
    ) -> Option<([Complex<V>; 2], V::Rough)> {
        let coarse = if Self::HAS_COARSE {
            reciprocals.coarse()
        } else {
            None
        };
        if const { Self::HAS_COARSE }
            && let Some(coarse) = coarse
            && self.groups == 0
            && accuracy.bits + SPARE_BITS_FOR_A_STEP <= Self::COARSE_BITS
        {
            let (sums, peak) = self.coarse(self.sums).sum_apart(coarse, accuracy)?;
            return Some((
                [Complex::from_coarse(sums[0]), Complex::from_coarse(sums[1])],
                peak,
            ));
        }
        let left_to_coarse = coarse.map_or(0, |_| Self::COARSE_BITS - SPARE_BITS_FOR_A_TAIL);
        let tolerance = V::splat(V::Scalar::power_of_two(
            (left_to_coarse - accuracy.bits).min(-4),
        ));
        let (one, summed) = (V::Rough::integer(1), V::from_rough(accuracy.summed));
        let (mut n, mut peak) = (V::Rough::integer((1 + N * self.groups) as i32), one);
        for reciprocals in &reciprocals.own.as_chunks::<N>().0[self.groups..] {
            for &reciprocal in reciprocals {
                n = n + one;
                let term = self.series.advance(V::splat(reciprocal));
                self.sums = [
                    self.sums[0] + term,
                    term.scale_add(V::from_rough(n), self.sums[1]),
                ];
            }
            self.groups += 1;
            let size = self.series.terms[0].size().max(self.series.terms[1].size());
            let total = self.sums[1].size().max(self.sums[0].size()).max(summed);
            peak = peak.max(size.rough());
            if (size * V::from_rough(n)).all_at_most(tolerance * total) {
                if const { Self::HAS_COARSE }
                    && let Some(coarse) = coarse
                {
                    let accuracy = Accuracy {
                        summed: total.rough(),
                        ..accuracy
                    };
                    let (tail, _) = self
                        .coarse([Complex::integer(0); 2])
                        .sum_apart(coarse, accuracy)?;
                    for (sum, tail) in self.sums.iter_mut().beside(tail) {
                        *sum = *sum + Complex::from_coarse(tail);
                    }
                }
                return Some((self.sums, peak));
            }
        }
        None
    }

    #[inline(never)]
    fn sum_apart(
        &self,
        reciprocals: &Reciprocals<V::Scalar>,
        accuracy: Accuracy<V::Rough>,
    ) -> Option<([Complex<V>; 2], V::Rough)> {
        V::vectorize(
            #[inline(always)]
            || self.sum(reciprocals, accuracy),
        )
    }
}

/// Follows the solution that is 1 at `from`, with the given slope, to `to`, to so many `bits`.
/// Gives `None` if the series does not converge.
pub(super) fn taylor_step<V: Lanes, const N: usize>(
    equation: &Equation<V, N>,
    reciprocals: &Reciprocals<V::Scalar>,
    [from, to]: [Complex<V>; 2],
    slope: Complex<V>,
    bits: i32,
) -> Option<Sum<V>> {
    V::vectorize(
        #[inline(always)]
        || {
            let step = to - from;
            let series = Taylor::new(&equation.about(from), step, slope);
            let series = PartialSum {
                series,
                sums: [series.terms[0] + series.terms[1], series.terms[0]],
                groups: 0,
            };
            let accuracy = Accuracy {
                bits,
                summed: V::Rough::integer(0),
            };
            // In doubles a step is so short that a call would count.
            let ([value, derivative], peak) = if const { PartialSum::<V, N>::HAS_COARSE } {
                series.sum_apart(reciprocals, accuracy)?
            } else {
                series.sum(reciprocals, accuracy)?
            };
            Some(Sum {
                value,
                slope: derivative / (value * step),
                loss: peak / value.size().rough(),
            })
        },
    )
}

/// An asymptotic series is given up this many terms after it should have turned.
const SPARE_TERMS: f64 = 6.0;

/// Where a solution's boundary condition is set.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Horizon,
    Infinity,
}

/// The series about one end. The solution is `x^exponent * sum.value / first_term`.
pub(super) struct Boundary<V: Lanes> {
    pub sum: Sum<V>,
    pub exponent: Complex<V>,
    pub first_term: Complex<V>,
}

/// The bands in the order in which they act on a series about `end`, and the series' exponent.
#[inline(always)]
fn leading_behaviour<V: Lanes, const N: usize>(
    equation: &Equation<V, N>,
    end: End,
) -> ([Band<V>; N], Complex<V>) {
    let zero = Complex::integer(0);
    let mut bands = [Band {
        a: zero,
        b: zero,
        c: zero,
    }; N];
    if end == End::Horizon {
        for (j, band) in bands.iter_mut().enumerate() {
            *band = equation.band(j);
        }
        return (bands, zero);
    }
    let mut top = N - 1;
    while top > 1
        && equation
            .band(top)
            .a
            .size()
            .max(equation.first[top].size())
            .all_at_most(V::integer(0))
    {
        top -= 1;
    }
    for (j, band) in bands.iter_mut().enumerate().take(top + 1) {
        *band = equation.band(top - j);
    }
    let Band { a, b, c } = bands[0];
    if a.size().all_at_most(V::integer(0)) {
        return (bands, -c / b);
    }
    // A static mode has two powers at infinity, and takes the one that falls faster.
    let middle = ((a - b) / a).scale(V::constant(0.5));
    (bands, middle - (middle * middle - c / a).sqrt())
}

/// The terms of an asymptotic series grow for good from about here on, in some lane.
#[inline(always)]
fn last_falling_term<V: Lanes, const N: usize>(weights: &[Band<V>; N]) -> u32 {
    // The ratio of two terms is about (a n² + c)/(b n), unless a static mode gives it a limit.
    if !weights[0].a.size().all_at_most(V::integer(0)) {
        return u32::MAX;
    }
    let (own, next) = (&weights[0], &weights[1]);
    let a = next.a.rough().norm();
    let linear = own.b.rough().norm() + next.b.rough().norm();
    let reach = linear / a + (next.c.rough().norm() / a).sqrt();
    (reach.greatest() + SPARE_TERMS) as u32
}

/// Sums the solution that is analytic at the horizon, or a pure power at infinity. The coefficient
/// of x^k follows from Σ_j band_j(k ∓ j) c(k ∓ j) = 0, and the exponent is a root of band_0.
/// Gives `None` if the terms do not fall below `tolerance`.
pub(super) fn boundary_series<V: Lanes, const N: usize>(
    equation: &Equation<V, N>,
    end: End,
    x: Complex<V>,
    tolerance: V::Scalar,
) -> Option<Boundary<V>> {
    /// Up to here a term's divisor may vanish, as it does for a static mode. Multiplying all
    /// the earlier terms by it instead leaves just the solution that is regular in that limit.
    const RESONANCE: u32 = 2;
    V::vectorize(
        #[inline(always)]
        || {
            let (bands, exponent) = leading_behaviour(equation, end);
            let (variable, direction) = match end {
                End::Horizon => (x, 1),
                End::Infinity => (x.recip(), -1),
            };
            // What multiplies term n − j, as a polynomial in n.
            let (one, mut weights) = (Complex::<V>::integer(1), bands);
            let mut scale = -one;
            for (j, weight) in weights.iter_mut().enumerate() {
                *weight = weight.along(
                    exponent - Complex::integer(direction * j as i32),
                    direction,
                    scale,
                );
                scale = if j == 0 { variable } else { scale * variable };
            }
            let mut terms = [Complex::integer(0); N];
            terms[0] = one;
            let (mut first_term, mut value, mut moment, mut peak) =
                (one, one, Complex::integer(0), one.re);
            let (tolerance, mut n) = (V::splat(tolerance), V::integer(0));
            let last = if end == End::Infinity {
                last_falling_term(&weights)
            } else {
                u32::MAX
            };
            for count in 1..last.min(8 * V::Scalar::BITS + 4 * crate::MAX_LMAX) {
                n = n + one.re;
                let mut term = weights[N - 1].at(n) * terms[N - 2];
                for j in (1..N).rev() {
                    if j < N - 1 {
                        term = weights[j].at(n).mul_add(terms[j - 1], term);
                    }
                    terms[j] = terms[j - 1];
                }
                let divisor = weights[0].at(n);
                if count <= RESONANCE && end == End::Horizon {
                    for term in &mut terms[1..] {
                        *term = *term * divisor;
                    }
                    (first_term, value, moment) =
                        (first_term * divisor, value * divisor, moment * divisor);
                    peak = peak * divisor.size();
                    terms[0] = term;
                } else {
                    terms[0] = term / divisor;
                }
                (value, moment) = (value + terms[0], terms[0].scale_add(n, moment));
                if count <= RESONANCE || count % 2 == 1 {
                    continue;
                }
                let size = terms[0].size().max(terms[1].size());
                peak = peak.max(size).max(terms[2].size());
                if (size * n).all_at_most(tolerance * value.size()) {
                    let derivative = exponent.mul_add(value, moment.scale(V::integer(direction)));
                    let sum = Sum {
                        value,
                        slope: derivative / (value * x),
                        loss: (peak / value.size()).rough(),
                    };
                    return Some(Boundary {
                        sum,
                        exponent,
                        first_term,
                    });
                }
                if !peak.rough().all_at_most(Lanes::constant(1e120)) {
                    break;
                }
            }
            None
        },
    )
}
