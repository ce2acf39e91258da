//! Four f64 lanes in safe code, for any processor.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::traits::DoubleLanes;
use super::{Arithmetic, Lanes};

/// Four f64 lanes, which give the same results as the AVX2 ones, bit for bit.
#[derive(Clone, Copy, Debug)]
pub struct Portable([f64; 4]);

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Portable {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|i| self.0[i].$method(other.0[i]))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl Neg for Portable {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_fn(|i| -self.0[i])
    }
}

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
    type Scalar = f64;
    type Rough = Self;
    type Coarse = Self;
    const COUNT: usize = 4;

    #[inline(always)]
    fn coarse(self) -> Self::Coarse {
        self
    }

    #[inline(always)]
    fn from_coarse(x: Self::Coarse) -> Self {
        x
    }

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
    fn rough(self) -> Self {
        self
    }

    #[inline(always)]
    fn from_rough(x: Self) -> Self {
        x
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
    fn compound<R>(work: impl FnOnce() -> R) -> R {
        work()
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
        assert!(super::avx2::Avx2::is_supported());
        super::avx2::Avx2::vectorize(work)
    }
}

impl DoubleLanes for Portable {
    #[inline(always)]
    fn where_greater(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self::from_fn(|i| self.0[i].where_greater(other.0[i], then.0[i], otherwise.0[i]))
    }
}
