//! The limits of a request, and the choices that it can make by name.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// The most significant digits that can be asked for.
pub const MAX_DIGITS: u32 = 300;

/// The largest ℓmax.
pub const MAX_LMAX: u32 = 2000;

/// The widest mantissa of [`Precision::Bits`].
pub const MAX_BITS: u32 = 1536;

/// The number type of a computation, written `double`, `double-double` or as a count of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Precision {
    /// `f64`, about 16 digits.
    Double,
    /// A pair of `f64`, about 32 digits.
    DoubleDouble,
    /// Arbitrary precision, with at least this many bits of mantissa.
    Bits(u32),
}

impl FromStr for Precision {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match keyword(text).as_str() {
            "double" => Ok(Self::Double),
            "double-double" => Ok(Self::DoubleDouble),
            bits => bits.parse().map(Self::Bits).map_err(|_| {
                Error::InvalidInput(format!(
                    "`{text:.40}` is not a precision; use double, double-double or a number of \
                     bits up to {MAX_BITS}"
                ))
            }),
        }
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Double => f.pad("double"),
            Self::DoubleDouble => f.pad("double-double"),
            Self::Bits(bits) => bits.fmt(f),
        }
    }
}

/// The equation that gives the homogeneous radial solutions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RadialForm {
    /// The Teukolsky equation, written `teukolsky`.
    #[default]
    Teukolsky,
    /// The Sasaki–Nakamura equation, written `sasaki-nakamura`.
    SasakiNakamura,
}

impl FromStr for RadialForm {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match keyword(text).as_str() {
            "teukolsky" => Ok(Self::Teukolsky),
            "sasaki-nakamura" => Ok(Self::SasakiNakamura),
            _ => Err(Error::InvalidInput(format!(
                "`{text:.40}` is not a radial form; use teukolsky or sasaki-nakamura"
            ))),
        }
    }
}

impl fmt::Display for RadialForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Teukolsky => "teukolsky",
            Self::SasakiNakamura => "sasaki-nakamura",
        })
    }
}

/// Lower case, with hyphens between the words.
fn keyword(text: &str) -> String {
    text.trim().to_lowercase().replace(['_', ' ', '–'], "-")
}
