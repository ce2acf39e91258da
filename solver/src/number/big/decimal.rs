//! Conversions to and from decimal.

use std::f64::consts::LOG10_2;

use bigdecimal::BigDecimal;
use bigdecimal::num_bigint::{BigInt, Sign};

use super::Widest;
use crate::number::Arithmetic;

/// The mantissa holds 616 digits; the last few absorb the rounding of a power of ten.
const MAX_DIGITS: u32 = 600;

impl Widest {
    /// The value of `decimal`: NaN if it overflows, and zero if it underflows.
    pub fn from_decimal(decimal: &BigDecimal) -> Self {
        let (integer, scale) = decimal.as_bigint_and_scale();
        let (sign, limbs) = integer.to_u64_digits();
        Self::from_integer_limbs(&limbs, sign == Sign::Minus)
            .times_power_of_ten(scale.saturating_neg())
    }

    /// Rounds to between 1 and 600 significant digits, with ties to even.
    ///
    /// A decimal cannot hold NaN, which comes out as zero: check `is_finite` first.
    pub fn to_decimal(self, significant_digits: u32) -> BigDecimal {
        if self.is_zero_or_nan() {
            return BigDecimal::from(0);
        }
        let digits = significant_digits.clamp(1, MAX_DIGITS);
        let sign = if self.negative {
            Sign::Minus
        } else {
            Sign::Plus
        };
        // The margin exceeds the error of the logarithm, so a wrong guess gives a digit too many.
        let decade = (self.log2() * LOG10_2 - 1e-6).floor() as i64;
        let mut scale = i64::from(digits) - 1 - decade;
        loop {
            let limbs = self
                .with_sign(false)
                .times_power_of_ten(scale)
                .nearest_integer();
            let bytes = limbs.map(u64::to_le_bytes);
            let decimal = BigDecimal::new(BigInt::from_bytes_le(sign, bytes.as_flattened()), scale);
            if decimal.digits() <= digits.into() {
                return decimal;
            }
            scale -= 1;
        }
    }

    fn times_power_of_ten(self, exponent: i64) -> Self {
        if self.is_zero() {
            return self;
        }
        // Powers of five stay in range for longer than powers of ten.
        let fives = Self::power_of_five(exponent.unsigned_abs());
        match exponent {
            0.. => (fives * self).scaled(exponent),
            _ if fives.is_nan() => Self::ZERO,
            _ => (self / fives).scaled(exponent),
        }
    }

    fn power_of_five(exponent: u64) -> Self {
        if exponent <= u64::MAX.ilog(5).into() {
            return Self::from_limb(5u64.pow(exponent as u32), 0, false);
        }
        let root = Self::power_of_five(exponent / 2);
        let square = root * root;
        if exponent.is_multiple_of(2) {
            square
        } else {
            square * Self::integer(5)
        }
    }
}
