//! Four f64 lanes in safe code, for any processor.

use super::operators::{operators, plain_doubles};
use super::traits::DoubleLanes;
use super::{Arithmetic, Lanes};

/// Four f64 lanes, which give the same results as the AVX2 ones, bit for bit.
#[derive(Clone, Copy, Debug)]
pub struct Portable([f64; 4]);

operators!(impl [] Portable, |a, b| {
    add: Self::from_fn(|i| a.0[i] + b.0[i]),
    sub: Self::from_fn(|i| a.0[i] - b.0[i]),
    mul: Self::from_fn(|i| a.0[i] * b.0[i]),
    div: Self::from_fn(|i| a.0[i] / b.0[i]),
    neg: Self::from_fn(|i| -a.0[i]),
});

impl Arithmetic for Portable {
    #[inline(always)]
    fn integer(n: i32) -> Self {
        Self::splat(f64::from(n))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self::from_fn(|i| self.0[i].sqrt())
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self::from_fn(|i| self.0[i].mul_add(factor.0[i], addend.0[i]))
    }
}

impl Lanes for Portable {
    plain_doubles!();
    const COUNT: usize = 4;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self([x; 4])
    }

    #[inline(always)]
    fn from_fn(mut f: impl FnMut(usize) -> f64) -> Self {
        Self([f(0), f(1), f(2), f(3)])
    }

    #[inline(always)]
    fn lane(self, i: usize) -> f64 {
        self.0[i]
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self::from_fn(|i| self.0[i].abs())
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.where_greater(other, self, other)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        other.where_greater(self, self, other)
    }

    #[inline(always)]
    fn all_at_most(self, other: Self) -> bool {
        (0..4).all(|i| self.0[i] <= other.0[i])
    }

    #[inline(always)]
    fn with_sign_of(self, sign: Self) -> Self {
        Self::from_fn(|i| self.0[i].copysign(sign.0[i]))
    }

    /// For their tests, these lanes get the fused instruction that other processors always have.
    #[cfg(all(feature = "test-lanes", target_arch = "x86_64"))]
    #[inline(always)]
    fn vectorize<R>(work: impl FnOnce() -> R) -> R {
        assert!(super::x86::Avx2::is_supported());
        super::x86::Avx2::vectorize(work)
    }
}

impl DoubleLanes for Portable {
    #[inline(always)]
    fn where_greater(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self::from_fn(|i| self.0[i].where_greater(other.0[i], then.0[i], otherwise.0[i]))
    }

    #[inline(always)]
    fn exponent_field(self) -> Self {
        Self::from_fn(|i| self.0[i].exponent_field())
    }

    #[inline(always)]
    fn as_exponent_field(self) -> Self {
        Self::from_fn(|i| self.0[i].as_exponent_field())
    }
}
