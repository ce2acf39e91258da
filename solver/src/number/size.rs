//! Magnitudes, such as errors, which need few digits but a range far beyond that of `f64`.

use std::f64::consts::LOG10_2;
use std::iter::Sum;
use std::ops::{Add, Div, Mul};

use super::logarithm::rough_log2;
use super::{Lanes, Real, Widest};

/// A non-negative number, held as its base-2 logarithm. So `Size(-53.0)` is 2⁻⁵³.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Size(pub f64);

impl Default for Size {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Size {
    pub const ZERO: Self = Self(f64::NEG_INFINITY);
    pub const ONE: Self = Self(0.0);
    pub const INFINITE: Self = Self(f64::INFINITY);

    pub fn of<T: Real>(x: T) -> Self {
        Self(if x.is_finite() {
            x.log2_magnitude()
        } else {
            f64::INFINITY
        })
    }

    /// What a `Size` holds, for each lane.
    #[inline(always)]
    pub fn of_lanes<V: Lanes>(x: V) -> V::Rough {
        match V::COUNT {
            1 => V::Rough::splat(Self::of(x.lane(0)).0),
            _ => rough_log2(x.rough()),
        }
    }

    /// The relative error of one operation in `T`.
    pub fn round_off<T: Real>() -> Self {
        Self(-f64::from(T::BITS))
    }

    /// Ten to the power of `-digits`.
    pub fn from_digits(digits: f64) -> Self {
        Self(-digits / LOG10_2)
    }

    /// The inverse of [`Self::from_digits`].
    pub fn digits(self) -> f64 {
        -self.0 * LOG10_2
    }

    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        Self(self.0 / 2.0)
    }

    #[inline]
    pub fn is_finite(self) -> bool {
        self.0 < f64::INFINITY
    }

    pub fn to_f64(self) -> f64 {
        self.0.exp2()
    }

    pub fn to_widest(self) -> Widest {
        let whole = self.0.floor().max(-1e8);
        Widest::from_rough((self.0 - whole).exp2()) * Widest::power_of_two(whole as i32)
    }
}

impl Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (small, large) = if self < other {
            (self, other)
        } else {
            (other, self)
        };
        if small == Self::ZERO || !large.is_finite() {
            large
        } else {
            Self(large.0 + (1.0 + (small.0 - large.0).exp2()).log2())
        }
    }
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Self>>(sizes: I) -> Self {
        sizes.fold(Self::ZERO, Add::add)
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
impl Mul for Size {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms subtract")]
impl Div for Size {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<f64> for Size {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        self * Self(factor.log2())
    }
}
