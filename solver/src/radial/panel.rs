//! The two Taylor series about the centre of an interval of the real axis, of which every solution there
//! is a combination. They share their recurrence, and each covers both halves.

use super::equation::{Equation, Recurrence};
use super::series::Reciprocals;
use crate::buffer::Buffer;
use crate::number::{Arithmetic, Complex, DoubleLanes, Lanes, Real};

/// The coefficients are quartics, so each term follows from this many before it.
pub(super) const LAGS: usize = 6;
/// A term is faint if this many bits of it would do.
const FAINT_BITS: i32 = 46;

/// Its `second` and `first` are real.
pub(crate) type DenseEquation<V> = Equation<V, LAGS, V>;
/// Those of all panels, for the two series side by side.
pub(super) type Terms<V> = Buffer<[Complex<V>; 2]>;

/// Its series are in t = (x − `centre`)/`half`. One starts as 1, and the other as t.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub centre: f64,
    pub half: f64,
    /// Where its terms lie among all. From `faint` on they are so small that doubles carry them.
    start: usize,
    faint: usize,
    end: usize,
    /// The terms from here on do not count in the middle half.
    inner_end: usize,
}

/// A panel's series at its two ends.
#[derive(Clone, Copy)]
pub(super) struct Edges<V: Lanes> {
    /// By end and series, the value and the derivative by t.
    pub jets: [[[Complex<V>; 2]; 2]; 2],
    largest_term: V::Rough,
}

/// One solution's way through a panel.
pub(super) struct Crossing<V: Lanes> {
    /// What multiplies each series.
    pub amplitudes: [Complex<V>; 2],
    /// Its value and its derivative by x where it leaves.
    pub end: [Complex<V>; 2],
    /// The factor by which cancellation inflates the round-off.
    pub loss: V::Rough,
}

impl<V: Lanes> DenseEquation<V> {
    /// The three coefficients at `x`.
    #[inline(always)]
    pub(super) fn at(&self, x: V) -> (V, V, Complex<V>) {
        let (mut second, mut first, mut zeroth) = (
            self.second[LAGS - 2],
            self.first[LAGS - 2],
            self.zeroth[LAGS - 2],
        );
        for j in (0..LAGS - 2).rev() {
            (second, first) = (
                second.mul_add(x, self.second[j]),
                first.mul_add(x, self.first[j]),
            );
            zeroth = zeroth.scale_add(x, self.zeroth[j]);
        }
        (second, first, zeroth)
    }

    /// The greatest rate at which a solution turns or grows at `x`, in any lane.
    #[inline(always)]
    pub(super) fn stiffness(&self, x: f64) -> f64 {
        let x = V::Rough::splat(x);
        let (mut second, mut zeroth) =
            (self.second[LAGS - 2].rough(), self.zeroth[LAGS - 2].rough());
        for j in (0..LAGS - 2).rev() {
            second = second.mul_add(x, self.second[j].rough());
            zeroth = zeroth.scale_add(x, self.zeroth[j].rough());
        }
        (zeroth.norm() / second).greatest().sqrt()
    }
}

/// Whether `V` is a sum of doubles, so that plain ones are much cheaper and have the same range.
#[inline(always)]
fn is_wide<V: Lanes>() -> bool {
    V::COUNT > 1 && V::Scalar::BITS > f64::MANTISSA_DIGITS
}

#[inline(always)]
fn horner_step<V: Lanes, const ORDERS: usize>(
    sums: &mut [Complex<V>; ORDERS],
    term: Complex<V>,
    t: V,
) {
    for order in (1..ORDERS).rev() {
        sums[order] = sums[order].scale_add(t, sums[order - 1]);
    }
    sums[0] = sums[0].scale_add(t, term);
}

impl Panel {
    #[inline]
    pub fn new(centre: f64, half: f64) -> Self {
        Self {
            centre,
            half,
            start: 0,
            faint: 0,
            end: 0,
            inner_end: 0,
        }
    }

    #[inline(always)]
    pub fn inverse<V: Lanes>(&self) -> V {
        V::splat(V::Scalar::integer(1) / V::Scalar::constant(self.half))
    }

    /// Appends its series to `all`. Gives `None` if they do not converge.
    pub fn expand<V: Lanes>(
        &mut self,
        equation: &DenseEquation<V>,
        bits: u32,
        reciprocals: &Reciprocals<V::Scalar>,
        all: &mut Terms<V>,
    ) -> Option<Edges<V>> {
        let (known, reciprocals) = (all.len(), reciprocals.own.as_chunks::<2>().0);
        V::vectorize(
            #[inline(always)]
            || {
                let (zero, one) = (Complex::<V>::integer(0), Complex::integer(1));
                all.set_length(known + LAGS + 2 * reciprocals.len(), [zero; 2]);
                let terms = &mut all[known..];
                for term in &mut terms[..LAGS - 2] {
                    *term = [zero; 2];
                }
                (terms[LAGS - 2], terms[LAGS - 1]) = ([one, zero], [zero, one]);
                let mut recurrence = Recurrence::new(
                    &equation.about(V::constant(self.centre)),
                    V::constant(self.half),
                );
                let tolerance = V::splat(V::Scalar::power_of_two(-(bits as i32)));
                let faint = V::splat(V::Scalar::power_of_two(FAINT_BITS - bits as i32));
                let (mut largest, mut length, mut clear) = (one.re, LAGS, LAGS);
                let mut inner_tolerance = tolerance;
                for pair in reciprocals {
                    let mut size = zero.re;
                    for &reciprocal in pair {
                        let window = terms[length - LAGS..].first_chunk_mut::<{ LAGS + 1 }>()?;
                        let mut next = [zero; 2];
                        for lag in (0..LAGS).rev() {
                            for series in 0..2 {
                                next[series] = recurrence.weight[lag]
                                    .mul_add(window[LAGS - 1 - lag][series], next[series]);
                            }
                        }
                        recurrence.advance();
                        for series in 0..2 {
                            window[LAGS][series] = next[series].scale(V::splat(reciprocal));
                            size = size.max(window[LAGS][series].size());
                        }
                        length += 1;
                    }
                    // Where a solution is least, it is as far below the series as those are above 1.
                    largest = largest.max(size);
                    let share = size * largest * V::integer((length + 1 - LAGS) as i32);
                    if is_wide::<V>() && !share.all_at_most(faint) {
                        clear = length;
                    }
                    inner_tolerance = inner_tolerance * V::integer(4);
                    if length <= 2 * LAGS || !share.all_at_most(inner_tolerance) {
                        self.inner_end = known + length;
                    }
                    if length > 2 * LAGS - 2 && share.all_at_most(tolerance) {
                        (self.start, self.faint, self.end) =
                            (known + LAGS - 2, known + clear, known + length);
                        let jets = at_both_ends(&terms[LAGS - 2..length]);
                        all.set_length(self.end, [zero; 2]);
                        return Some(Edges {
                            jets,
                            largest_term: largest.rough(),
                        });
                    }
                }
                None
            },
        )
    }

    /// Each series and its first derivatives by t at `x`, each over its factorial.
    #[inline(always)]
    pub fn at<V: Lanes, const ORDERS: usize>(
        &self,
        terms: &[[Complex<V>; 2]],
        x: V::Scalar,
    ) -> [[Complex<V>; ORDERS]; 2] {
        let t = (V::splat(x) - V::constant(self.centre)) * self.inverse::<V>();
        let is_inner = ORDERS == 2 && (x.rough() - self.centre).abs() < self.half / 2.0;
        let (mut sums, mut end) = (
            [[Complex::integer(0); ORDERS]; 2],
            if is_inner { self.inner_end } else { self.end },
        );
        if is_wide::<V>() && self.faint < end {
            let mut rough = [[Complex::integer(0); ORDERS]; 2];
            for term in terms[self.faint..end].iter().rev() {
                for series in 0..2 {
                    horner_step(&mut rough[series], term[series].rough(), t.rough());
                }
            }
            for series in 0..2 {
                for order in 0..ORDERS {
                    sums[series][order] = Complex::from_rough(rough[series][order]);
                }
            }
            end = self.faint;
        }
        for term in terms[self.start..end].iter().rev() {
            for series in 0..2 {
                horner_step(&mut sums[series], term[series], t);
            }
        }
        sums
    }
}

/// The [`Edges::jets`], from an even number of terms.
#[inline(always)]
fn at_both_ends<V: Lanes>(terms: &[[Complex<V>; 2]]) -> [[[Complex<V>; 2]; 2]; 2] {
    let mut jets = [[[Complex::<V>::integer(0); 2]; 2]; 2];
    for series in 0..2 {
        // The sums of the even and of the odd terms, and of each times its n.
        let (mut sums, mut moments) =
            ([Complex::<V>::integer(0); 2], [Complex::<V>::integer(0); 2]);
        let mut n = V::Rough::integer(terms.len() as i32);
        for pair in terms.as_chunks::<2>().0.iter().rev() {
            for parity in [1, 0] {
                n = n - V::Rough::integer(1);
                sums[parity] = sums[parity] + pair[parity][series];
                moments[parity] = pair[parity][series].scale_add(V::from_rough(n), moments[parity]);
            }
        }
        jets[0][series] = [sums[0] - sums[1], moments[1] - moments[0]];
        jets[1][series] = [sums[0] + sums[1], moments[0] + moments[1]];
    }
    jets
}

impl<V: Lanes> Edges<V> {
    /// Follows the solution with this value and derivative at one end to the other.
    #[inline(always)]
    pub fn cross(
        &self,
        from: usize,
        [value, derivative]: [Complex<V>; 2],
        half: f64,
    ) -> Crossing<V> {
        let ([[f, df], [g, dg]], there) = (self.jets[from], &self.jets[1 - from]);
        let (slope, inverse) = (
            derivative.scale(V::constant(half)),
            (f * dg - g * df).recip(),
        );
        let amplitudes = [
            (value * dg - slope * g) * inverse,
            (slope * f - value * df) * inverse,
        ];
        let mut end = [value; 2];
        for order in 0..2 {
            end[order] = amplitudes[0].mul_add(there[0][order], amplitudes[1] * there[1][order]);
        }
        let size = value.rough().size().max(slope.rough().size());
        let size = size.min(end[0].rough().size().max(end[1].rough().size()));
        end[1] = end[1].scale(V::integer(1) / V::constant(half));
        let greatest = amplitudes[0].rough().size() + amplitudes[1].rough().size();
        Crossing {
            amplitudes,
            end,
            loss: self.largest_term * greatest / size,
        }
    }
}
