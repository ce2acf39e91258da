//! A single f64.

use super::operators::{conversions, plain_doubles};
use super::traits::{DoubleLanes, INTEGER_PLACE};
use super::{Big, Lanes, Real, Widest};

impl Lanes for f64 {
    plain_doubles!();
    const COUNT: usize = 1;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        x
    }

    #[inline(always)]
    fn from_fn(mut f: impl FnMut(usize) -> f64) -> Self {
        f(0)
    }

    #[inline(always)]
    fn lane(self, _: usize) -> f64 {
        self
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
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
        self <= other
    }

    #[inline(always)]
    fn with_sign_of(self, sign: Self) -> Self {
        self.copysign(sign)
    }
}

impl DoubleLanes for f64 {
    #[inline(always)]
    fn where_greater(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self > other { then } else { otherwise }
    }

    #[inline(always)]
    fn exponent_field(self) -> Self {
        (self.to_bits() >> 52) as f64
    }

    #[inline(always)]
    fn as_exponent_field(self) -> Self {
        f64::from_bits((self + INTEGER_PLACE).to_bits() << 52)
    }

    /// Elsewhere each fused operation would be a call to the system's library.
    #[cfg(target_arch = "x86_64")]
    #[inline(never)]
    fn out_of_line<R>(work: impl FnOnce() -> R) -> R {
        use super::x86::Avx2;
        if Avx2::is_supported() {
            Avx2::vectorize(work)
        } else {
            work()
        }
    }
}

impl Real for f64 {
    const BITS: u32 = 53;
    type Wide = Big<3>;
    type CoarseScalar = f64;

    conversions!(Big::from_f64, Big::to_f64);

    #[inline(always)]
    fn power_of_two(exponent: i32) -> Self {
        match exponent {
            ..-1074 => 0.0,
            -1074..-1022 => f64::from_bits(1 << (exponent + 1074)),
            -1022..1024 => f64::from_bits(((exponent + 1023) as u64) << 52),
            1024.. => f64::INFINITY,
        }
    }

    #[inline(always)]
    fn log2_magnitude(self) -> f64 {
        self.abs().log2()
    }

    #[inline(always)]
    fn is_finite(self) -> bool {
        f64::is_finite(self)
    }
}
