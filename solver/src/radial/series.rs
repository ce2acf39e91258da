//! Power series: Taylor steps between ordinary points, and expansions about the two ends.

use super::equation::{Band, Equation};
use crate::number::{Complex, Lanes, Real};

/// The factors 1/(n(n-1)), for as many terms as a convergent series can need.
pub(crate) struct Reciprocals<T>(pub(super) Vec<T>);

impl<T: Real> Reciprocals<T> {
    pub fn new() -> Self {
        Self(
            (2..5 * T::BITS as i32)
                .map(|n| T::integer(1) / T::integer(n * (n - 1)))
                .collect(),
        )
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

/// Follows the solution that is 1 at `from`, with the given slope, to `to`.
/// Gives `None` if the series does not converge.
pub(super) fn taylor_step<V: Lanes, const N: usize>(
    equation: &Equation<V, N>,
    reciprocals: &Reciprocals<V::Scalar>,
    [from, to]: [Complex<V>; 2],
    slope: Complex<V>,
    tolerance: V::Scalar,
) -> Option<Sum<V>> {
    V::vectorize(
        #[inline(always)]
        || {
            let (local, step, tolerance) = (equation.about(from), to - from, V::splat(tolerance));
            // Term n is the sum over j of weight[j] times term n-1-j, over n(n-1). The weights are
            // quadratic in n, so two additions advance each.
            let zeros = [Complex::<V>::integer(0); N];
            let (mut weight, mut change, mut curvature) = (zeros, zeros, zeros);
            let mut scale = -local.second[0].recip();
            for j in 0..N {
                scale = scale * step;
                let Band([a, b, c]) = local.band(j);
                let k = 1 - j as i32;
                let (a, b) = (a * scale, b * scale);
                weight[j] = a.scale_add(
                    V::integer(k * (k - 1)),
                    b.scale_add(V::integer(k), c * scale),
                );
                change[j] = a.scale_add(V::integer(2 * k), b);
                curvature[j] = a + a;
            }
            let mut terms = zeros;
            (terms[0], terms[1]) = (slope * step, Complex::integer(1));
            let (mut value, mut derivative) = (terms[0] + terms[1], terms[0]);
            let (one, mut n) = (V::integer(1), V::integer(1));
            let mut peak = one;
            for reciprocals in reciprocals.0.as_chunks::<N>().0 {
                for &reciprocal in reciprocals {
                    let mut term = weight[N - 1] * terms[N - 1];
                    weight[N - 1] = weight[N - 1] + change[N - 1];
                    for j in (0..N - 1).rev() {
                        term = weight[j].mul_add(terms[j], term);
                        weight[j] = weight[j] + change[j];
                        change[j] = change[j] + curvature[j];
                        terms[j + 1] = terms[j];
                    }
                    terms[0] = term.scale(V::splat(reciprocal));
                    n = n + one;
                    value = value + terms[0];
                    derivative = terms[0].scale_add(n, derivative);
                }
                let size = terms[0].size().max(terms[1].size());
                peak = peak.max(size);
                if (size * n).all_at_most(tolerance * derivative.size().max(value.size())) {
                    return Some(Sum {
                        value,
                        slope: derivative / (value * step),
                        loss: (peak / value.size()).rough(),
                    });
                }
            }
            None
        },
    )
}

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
    let mut bands = [Band([Complex::integer(0); 3]); N];
    if end == End::Horizon {
        for (j, band) in bands.iter_mut().enumerate() {
            *band = equation.band(j);
        }
        return (bands, Complex::integer(0));
    }
    let mut top = N - 1;
    while top > 1
        && equation.band(top).0[0]
            .size()
            .max(equation.first[top].size())
            .all_at_most(V::integer(0))
    {
        top -= 1;
    }
    for (j, band) in bands.iter_mut().enumerate().take(top + 1) {
        *band = equation.band(top - j);
    }
    let [a, b, c] = bands[0].0;
    if a.size().all_at_most(V::integer(0)) {
        return (bands, -c / b);
    }
    // A static mode has two powers at infinity, and takes the one that falls faster.
    let middle = ((a - b) / a).scale(V::constant(0.5));
    (bands, middle - (middle * middle - c / a).sqrt())
}

/// Sums the solution that is analytic at the horizon, or a pure power at infinity.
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
            let (variable, direction) = if end == End::Horizon {
                (x, Complex::integer(1))
            } else {
                (x.recip(), Complex::integer(-1))
            };
            let (one, tolerance) = (Complex::<V>::integer(1), V::splat(tolerance));
            let mut terms = [Complex::integer(0); N];
            terms[0] = one;
            let (mut first_term, mut value, mut derivative, mut peak, mut k) =
                (one, one, exponent, one.re, exponent);
            for n in 1..8 * V::Scalar::BITS + 4 * crate::MAX_LMAX {
                k = k + direction;
                let (mut term, mut earlier) = (
                    Complex::integer(0),
                    k - direction.scale(V::integer(N as i32)),
                );
                for j in (1..N).rev() {
                    earlier = earlier + direction;
                    term = bands[j].at(earlier).mul_add(terms[j - 1], term) * variable;
                    terms[j] = terms[j - 1];
                }
                let divisor = -bands[0].at(k);
                if n <= RESONANCE && end == End::Horizon {
                    for part in
                        terms
                            .iter_mut()
                            .chain([&mut first_term, &mut value, &mut derivative])
                    {
                        *part = *part * divisor;
                    }
                    peak = peak * divisor.size();
                    terms[0] = term;
                } else {
                    terms[0] = term / divisor;
                }
                value = value + terms[0];
                derivative = terms[0].mul_add(k, derivative);
                let size = terms[0].size().max(terms[1].size());
                peak = peak.max(size);
                if n > RESONANCE
                    && (size * V::integer(n as i32)).all_at_most(tolerance * value.size())
                {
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
