//! Exact decimal numbers, in which orbits go in and results come out.

use std::fmt;
use std::num::NonZeroU64;
use std::ops::{Add, Mul, Sub};
use std::str::FromStr;

use bigdecimal::{BigDecimal, RoundingMode, Signed, Zero};
use num_complex::Complex64;

use crate::Error;

const MAX_PARSED_DIGITS: usize = 1000;
const MAX_PARSED_EXPONENT: u64 = 100_000;

/// An exact decimal number: `7.3` is 73/10 at any working precision.
///
/// ```
/// let r0: selfforce::Decimal = "7.30".parse()?;
/// assert_eq!(r0.to_string(), "7.3");
/// assert_eq!(r0.to_f64(), 7.3);
/// # Ok::<(), selfforce::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decimal(pub(crate) BigDecimal);

impl Decimal {
    /// The nearest `f64`: zero or infinite beyond its range.
    pub fn to_f64(&self) -> f64 {
        let (digits, scale) = self.0.as_bigint_and_scale();
        // The standard parser rounds correctly, whatever the length.
        format!("{digits}e{}", -scale)
            .parse()
            .expect("an integer with an exponent is a valid float")
    }

    /// The nearest number with this many significant digits, and at least one.
    pub fn rounded(&self, significant_digits: u32) -> Self {
        let digits = NonZeroU64::new(significant_digits.into()).unwrap_or(NonZeroU64::MIN);
        if self.0.digits() <= digits.get() {
            return self.clone();
        }
        Self(self.0.with_precision_round(digits, RoundingMode::HalfEven))
    }

    /// Text with exactly this many significant digits, trailing zeros included.
    pub fn to_significant(&self, significant_digits: u32) -> String {
        let rounded = self.rounded(significant_digits);
        rounded.text(significant_digits as usize, true)
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    /// The power of ten of the leading digit. Zero has none.
    pub fn exponent(&self) -> Option<i64> {
        (!self.is_zero()).then(|| self.0.digits() as i64 - 1 - self.0.fractional_digit_count())
    }

    /// The exact product with 10^`power`.
    pub fn times_power_of_ten(&self, power: i64) -> Self {
        let (digits, scale) = self.0.as_bigint_and_exponent();
        Self(BigDecimal::new(digits, scale - power))
    }

    /// The quotient, rounded to this many significant digits. `None` if the divisor is zero.
    pub fn divided_by(&self, divisor: &Self, significant_digits: u32) -> Option<Self> {
        divisor.exponent()?;
        let (numerator, numerator_scale) = self.0.as_bigint_and_scale();
        let (denominator, denominator_scale) = divisor.0.as_bigint_and_scale();
        let shift = significant_digits + divisor.0.digits() as u32 + 1;
        let shifted = &*numerator * bigdecimal::num_bigint::BigInt::from(10).pow(shift);
        // A last digit that is non-zero for an inexact quotient keeps it from rounding as a tie.
        let sticky = (&shifted % &*denominator).signum() * denominator.signum();
        let digits = shifted / &*denominator * 10 + sticky;
        let scale = numerator_scale - denominator_scale + i64::from(shift) + 1;
        Some(Self(BigDecimal::new(digits, scale)).rounded(significant_digits))
    }

    /// Plain notation for ordinary sizes, else scientific. With `zeros_are_significant`, an
    /// integer is never padded beyond `min_digits`.
    fn text(&self, min_digits: usize, zeros_are_significant: bool) -> String {
        let (integer, scale) = self.0.as_bigint_and_scale();
        if integer.is_zero() {
            return "0".into();
        }
        let all_digits = integer.magnitude().to_string();
        let exponent = all_digits.len() as i64 - 1 - scale;
        let digits = format!("{:0<min_digits$}", all_digits.trim_end_matches('0'));
        let sign = if integer.is_negative() { "-" } else { "" };
        let with_point_after = |count: usize| match digits.split_at_checked(count) {
            Some((whole, fraction)) if !fraction.is_empty() => format!("{sign}{whole}.{fraction}"),
            _ => format!("{sign}{digits:0<count$}"),
        };
        match exponent {
            -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
            0..16 if !zeros_are_significant || (exponent as usize) < digits.len() => {
                with_point_after(exponent as usize + 1)
            }
            _ => format!("{}e{exponent}", with_point_after(1)),
        }
    }
}

impl From<i32> for Decimal {
    fn from(integer: i32) -> Self {
        Self(integer.into())
    }
}

impl FromStr for Decimal {
    type Err = Error;

    /// Reads `-12.5`, `.5` or `1e3`, with at most 1000 digits and an exponent within ±100,000.
    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |why: &str| Error::InvalidInput(format!("`{text:.40}` {why}"));
        let not_a_number = || refuse("is not a finite decimal number");
        let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());

        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let magnitude = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if magnitude.is_empty() || ![whole, fraction, magnitude].into_iter().all(is_digits) {
            return Err(not_a_number());
        }
        if whole.len() + fraction.len() > MAX_PARSED_DIGITS {
            return Err(refuse(&format!("has more than {MAX_PARSED_DIGITS} digits")));
        }
        let exponent = (exponent.parse::<i64>().ok())
            .filter(|exponent| exponent.unsigned_abs() <= MAX_PARSED_EXPONENT)
            .ok_or_else(|| refuse(&format!("has an exponent beyond ±{MAX_PARSED_EXPONENT}")))?;
        let sign = if mantissa.starts_with('-') { "-" } else { "" };
        let digits = format!("{sign}{whole}{fraction}").parse();
        let scale = fraction.len() as i64 - exponent;
        let number = BigDecimal::new(digits.map_err(|_| not_a_number())?, scale);
        Ok(if number.is_zero() {
            Self::default()
        } else {
            Self(number)
        })
    }
}

/// Equal numbers give equal text. A precision in the format is ignored: see [`Decimal::rounded`].
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.text(1, false);
        let unsigned = text.trim_start_matches('-');
        f.pad_integral(!self.0.is_negative(), "", unsigned)
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Add for &Decimal {
    type Output = Decimal;

    fn add(self, other: Self) -> Decimal {
        Decimal(&self.0 + &other.0)
    }
}

impl Sub for &Decimal {
    type Output = Decimal;

    fn sub(self, other: Self) -> Decimal {
        Decimal(&self.0 - &other.0)
    }
}

impl Mul for &Decimal {
    type Output = Decimal;

    fn mul(self, other: Self) -> Decimal {
        Decimal(&self.0 * &other.0)
    }
}

/// A complex number with decimal parts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComplexDecimal {
    /// The real part.
    pub re: Decimal,
    /// The imaginary part.
    pub im: Decimal,
}

impl ComplexDecimal {
    /// The nearest complex number with `f64` parts.
    pub fn to_complex64(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Decimal {
        text.parse().unwrap()
    }

    #[test]
    fn equal_numbers_print_alike() {
        for (typed, shown) in [
            ("10.0", "10"),
            ("+1E3", "1000"),
            ("-.50", "-0.5"),
            ("-0.0", "0"),
            ("1.2e-5", "0.000012"),
            ("12e-7", "1.2e-6"),
            ("1e16", "1e16"),
            ("-3e-4000", "-3e-4000"),
        ] {
            assert_eq!(number(typed).to_string(), shown);
            assert_eq!(number(typed), number(shown));
        }
    }

    #[test]
    fn malformed_and_oversized_text_is_refused() {
        let long = "1".repeat(1001);
        for text in [
            "",
            ".",
            "-",
            "NaN",
            "inf",
            "1e",
            "1_0",
            "1,5",
            "--1",
            "1e9999999",
            &long,
        ] {
            assert!(text.parse::<Decimal>().is_err(), "{text}");
        }
    }

    #[test]
    fn significant_digits_keep_their_zeros() {
        assert_eq!(number("-0.12996").to_significant(4), "-0.1300");
        assert_eq!(number("9.996").to_significant(3), "10.0");
        assert_eq!(number("12345").to_significant(2), "1.2e4");
        assert_eq!(number("1e-9").to_significant(3), "1.00e-9");
    }

    #[test]
    fn conversion_gives_the_nearest_double() {
        assert_eq!(
            number("9007199254740993.0000001").to_f64(),
            9007199254740994.0
        );
        assert_eq!(number("1e-4000").to_f64(), 0.0);
    }

    #[test]
    fn quotients_are_correctly_rounded() {
        let quotient = |a, b, digits| number(a).divided_by(&number(b), digits);
        assert_eq!(quotient("-2", "3", 4), Some(number("-0.6667")));
        assert_eq!(quotient("1", "0.08", 20), Some(number("12.5")));
        assert_eq!(quotient("1", "0", 4), None);
    }
}
