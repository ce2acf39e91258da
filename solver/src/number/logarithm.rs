//! Logarithms and exponentials on lanes of doubles. The system's take one lane at a time, and their
//! last bits differ from one system to the next.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

use super::Complex;
use super::traits::{DoubleLanes, INTEGER_PLACE};

/// The exponent field of 1.
const BIAS: i32 = 1023;
/// ln 2 in two parts. The first has so few bits that its multiples are exact.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;
/// Beyond this, exp(x) is zero or infinite.
const WIDEST_EXPONENT: f64 = 1400.0;

/// The nearest integer.
#[inline(always)]
pub fn rounded<L: DoubleLanes>(x: L) -> L {
    x + L::splat(1.5 * INTEGER_PLACE) - L::splat(1.5 * INTEGER_PLACE)
}

/// x 2ⁿ for an integer n, which may overflow or underflow.
#[inline(always)]
pub fn doubled<L: DoubleLanes>(x: L, n: L) -> L {
    let n = n
        .max(L::integer(2 - 2 * BIAS))
        .min(L::integer(2 * BIAS - 2));
    let (half, bias) = (rounded(n * L::splat(0.5)), L::integer(BIAS));
    x * (bias + half).as_exponent_field() * (bias + n - half).as_exponent_field()
}

/// 2s (1 + q/3 + q²/5 + ...) to so many terms. That is 2 artanh s for q = s², and 2 arctan s for q = −s².
#[inline(always)]
fn odd_series<L: DoubleLanes, const TERMS: usize>(s: L, q: L) -> L {
    let coefficients = const {
        let (mut all, mut place) = ([0.0; TERMS], 0);
        while place < TERMS {
            all[place] = 2.0 / (2 * (TERMS - place) - 1) as f64;
            place += 1;
        }
        all
    };
    let mut sum = L::integer(0);
    for &coefficient in &coefficients {
        sum = sum.mul_add(q, L::splat(coefficient));
    }
    sum * s
}

/// An integer n and ln(x/2ⁿ), for a positive normal x.
#[inline(always)]
fn split<L: DoubleLanes, const TERMS: usize>(x: L) -> (L, L) {
    let (one, n) = (
        L::integer(1),
        (x * L::splat(SQRT_2 / 2.0)).exponent_field() - L::integer(BIAS - 1),
    );
    let mantissa = doubled(x, -n);
    let s = (mantissa - one) / (mantissa + one);
    (n, odd_series::<L, TERMS>(s, s * s))
}

/// The logarithm of a positive normal number.
#[inline(always)]
pub fn ln<L: DoubleLanes>(x: L) -> L {
    let (n, rest) = split::<L, 10>(x);
    n.mul_add(L::splat(LN_2), rest)
}

/// log₂|x| to five places. It is −∞ at zero, and ∞ if x is not finite.
#[inline(always)]
pub fn rough_log2<L: DoubleLanes>(x: L) -> L {
    let (size, infinite) = (x.abs(), L::splat(f64::INFINITY));
    let (n, rest) = split::<L, 3>(size.max(L::splat(f64::MIN_POSITIVE)));
    let finite = size.where_greater(L::integer(0), rest.mul_add(L::splat(LOG2_E), n), -infinite);
    infinite.where_greater(size, finite, infinite)
}

/// exp(x) 2ⁿ for an integer n, where neither factor need be in range.
#[inline(always)]
pub fn exp_doubled<L: DoubleLanes>(x: L, n: L) -> L {
    let coefficients = const {
        let (mut all, mut place) = ([1.0; 14], 13);
        while place > 0 {
            all[place - 1] = all[place] / (14 - place) as f64;
            place -= 1;
        }
        all
    };
    let own = rounded(x * L::splat(LOG2_E));
    let rest = own.mul_add(L::splat(-LN_2_LOW), own.mul_add(L::splat(-LN_2_HIGH), x));
    let mut sum = L::integer(0);
    for &coefficient in &coefficients {
        sum = sum.mul_add(rest, L::splat(coefficient));
    }
    doubled(sum, own + n)
}

#[inline(always)]
pub fn exp<L: DoubleLanes>(x: L) -> L {
    let widest = L::splat(WIDEST_EXPONENT);
    exp_doubled(widest.min((-widest).max(x)), L::integer(0))
}

/// The logarithm of a number in the right half-plane.
#[inline(always)]
pub fn complex_ln<L: DoubleLanes>(z: Complex<L>) -> Complex<L> {
    // Adding its norm to a number halves its angle.
    let mut halved = z;
    for _ in 0..3 {
        halved.re = halved.re + halved.norm();
    }
    let tangent = halved.im / halved.re;
    Complex {
        re: ln(z.norm_squared()) * L::splat(0.5),
        im: odd_series::<L, 11>(tangent, -tangent * tangent) * L::integer(4),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_function_agrees_with_the_systems() {
        let mut random = fastrand::Rng::with_seed(1);
        let is_close = |ours: f64, theirs: f64| (ours - theirs).abs() <= 1e-15 * theirs.abs();
        for _ in 0..10_000 {
            let y = (2.0 * random.f64() - 1.0) * 700_f64.powf(2.0 * random.f64() - 1.0);
            let x = y.exp();
            assert!(is_close(exp(y), x) && is_close(ln(x), x.ln()), "{y}");
            assert!((rough_log2(-x) - x.log2()).abs() < 1e-5, "{y}");
            let (re, im) = (3.0 * random.f64(), 2.0 + y);
            let ours = complex_ln(Complex { re, im });
            assert!((ours.re - re.hypot(im).ln()).abs() < 2e-15 && is_close(ours.im, im.atan2(re)));
        }
    }

    #[test]
    fn the_ends_of_the_range_are_kept() {
        let (infinite, least) = (f64::INFINITY, f64::MIN_POSITIVE);
        assert_eq!(
            [-infinite, -800.0, 0.0, 800.0].map(exp),
            [0.0, 0.0, 1.0, infinite]
        );
        assert!(exp(f64::NAN).is_nan() && exp(-720.0) < least && exp(-720.0) > 0.0);
        assert!((exp_doubled(4000.0 * LN_2, -4001.0) - 0.5).abs() < 1e-12);
        assert_eq!(
            [0.0, least, 8.0, infinite, f64::NAN].map(rough_log2),
            [-infinite, -1022.0, 3.0, infinite, infinite]
        );
    }
}
