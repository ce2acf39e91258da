//! What the solver asks of a number type.

use std::fmt::Debug;

use super::{Arithmetic, Elementary, Widest};

/// One or more numbers that are computed on together.
pub trait Lanes: Arithmetic + Send + Sync + Debug + 'static {
    /// The type of one lane.
    type Scalar: Real;
    /// The same lanes in plain f64.
    type Rough: DoubleLanes;
    /// The same lanes in the next cheaper type, or in this one if there is none.
    type Coarse: Lanes<Scalar = <Self::Scalar as Real>::CoarseScalar, Rough = Self::Rough>;
    /// The number of lanes.
    const COUNT: usize;
    /// Whether the small terms of a series go to `Coarse`, which must then be compiled too.
    const TAPERS: bool = true;

    /// `x` in every lane.
    fn splat(x: Self::Scalar) -> Self;
    /// `f(i)` in lane `i`. Calls `f` once for each lane, in order.
    fn from_fn(f: impl FnMut(usize) -> Self::Scalar) -> Self;
    /// The number in lane `i`, for `i < COUNT`.
    fn lane(self, i: usize) -> Self::Scalar;
    /// Rounds to f64.
    fn rough(self) -> Self::Rough;
    /// Converts from f64, exactly.
    fn from_rough(x: Self::Rough) -> Self;
    /// Drops the digits that `Coarse` lacks.
    fn coarse(self) -> Self::Coarse;
    /// Converts exactly.
    fn from_coarse(x: Self::Coarse) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// The greater one, or `other` if either is NaN. May compare leading parts only.
    fn max(self, other: Self) -> Self;
    /// The lesser one, or `other` if either is NaN. May compare leading parts only.
    fn min(self, other: Self) -> Self;
    /// Whether `self <= other` in every lane; false on NaN. May compare leading parts only.
    fn all_at_most(self, other: Self) -> bool;
    /// The magnitude of `self` with the sign of `sign`.
    fn with_sign_of(self, sign: Self) -> Self;

    /// The same double in every lane.
    #[inline(always)]
    fn constant(x: f64) -> Self {
        Self::from_rough(Self::Rough::splat(x))
    }

    /// Runs `work` in a function compiled for this type's instruction set.
    ///
    /// Only code that is inlined into that function gains, so mark the closure and all that it
    /// calls `#[inline(always)]`.
    #[inline(never)]
    fn vectorize<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    /// Runs a few operations that belong together, such as a complex product. Only lanes of plain
    /// doubles gain from inlining them; for the others that would only swell the build.
    #[inline(always)]
    fn compound<R>(work: impl FnOnce() -> R) -> R {
        Self::vectorize(work)
    }
}

/// A single number.
pub trait Real: Lanes<Scalar = Self, Rough = f64> + PartialOrd {
    /// 2^-BITS is about the relative error of one operation.
    const BITS: u32;
    /// A type with guard digits and no practical exponent limit.
    type Wide: Real + Elementary;
    /// One lane of [`Lanes::Coarse`].
    type CoarseScalar: Real;

    /// Converts exactly, save for a sum of doubles whose parts span more bits than `Wide` has.
    fn widen(self) -> Self::Wide;
    /// Rounds to nearest, and underflows to zero quietly.
    fn narrow(x: Self::Wide) -> Self;
    /// 2^exponent.
    fn power_of_two(exponent: i32) -> Self;
    /// log₂|x|, which is −∞ at zero, and valid even where x is outside the range of f64.
    fn log2_magnitude(self) -> f64;
    /// Whether this is neither infinite nor NaN.
    fn is_finite(self) -> bool;
    /// Converts exactly.
    fn to_widest(self) -> Widest;
    /// Rounds to nearest.
    fn from_widest(x: Widest) -> Self;
}

/// 2⁵². The last place of a double from here up is worth one.
pub(super) const INTEGER_PLACE: f64 = 4_503_599_627_370_496.0;

/// Lanes of plain f64 with a fused `mul_add`: the parts of a wider number.
pub trait DoubleLanes: Lanes<Scalar = f64, Rough = Self> {
    /// `then` in the lanes where `self > other`, and `otherwise` in the rest.
    fn where_greater(self, other: Self, then: Self, otherwise: Self) -> Self;
    /// The eleven bits of a positive number's exponent, as a number.
    fn exponent_field(self) -> Self;
    /// The power of two that has this exponent field.
    fn as_exponent_field(self) -> Self;

    /// The greatest lane.
    #[inline(always)]
    fn greatest(self) -> f64 {
        let mut greatest = self.lane(0);
        for lane in 1..Self::COUNT {
            greatest = Lanes::max(self.lane(lane), greatest);
        }
        greatest
    }

    /// The least lane.
    #[inline(always)]
    fn least(self) -> f64 {
        -(-self).greatest()
    }

    /// Like [`Lanes::vectorize`], but never inlined. The compiler ignores that mark on a function
    /// that enables instructions, so it stands on this one around it.
    #[inline(never)]
    fn out_of_line<R>(work: impl FnOnce() -> R) -> R {
        Self::vectorize(work)
    }
}

/// For loops on lanes. The standard `zip` is not marked for inlining, and a call would cost them
/// their registers.
pub trait Beside: Iterator + Sized {
    #[inline(always)]
    fn beside<I: IntoIterator>(mut self, other: I) -> impl Iterator<Item = (Self::Item, I::Item)> {
        let mut other = other.into_iter();
        std::iter::from_fn(
            #[inline(always)]
            move || Some((self.next()?, other.next()?)),
        )
    }
}

impl<I: Iterator> Beside for I {}
