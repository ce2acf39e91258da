//! What to compute, and how accurately.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Formulas};

/// The most significant digits that can be asked for.
pub const MAX_DIGITS: u32 = 300;
/// The largest ℓmax.
pub const MAX_LMAX: u32 = 2000;
/// The widest mantissa of [`Precision::Bits`].
pub const MAX_BITS: u32 = 1536;

const DEFAULT_DIGITS: u32 = 10;

/// What to compute for an orbit. The default is the redshift and, without spin, the radial
/// force, to 10 digits.
///
/// ```
/// let mut settings = selfforce::Settings::default();
/// settings.observables = vec!["redshift".into()];
/// settings.digits = Some(20);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Names of the observables. Empty means the default set, and `all` every one that the orbit
    /// has. Letter case and hyphens don't matter, and an entry may list several names with commas.
    pub observables: Vec<String>,
    /// Significant digits wanted.
    pub digits: Option<u32>,
    /// The last ℓ of the mode sum, instead of the solver's choice.
    pub lmax: Option<u32>,
    /// The number type, instead of the solver's choice.
    pub precision: Option<Precision>,
    /// The first ℓ of the tail fit, instead of the solver's choice.
    pub lmin: Option<u32>,
    /// The radial equation that is integrated.
    pub radial_form: RadialForm,
    /// The most core-hours to spend on an eccentric or inclined orbit, instead of 24. A request
    /// that is forecast to take longer is refused at once.
    pub max_hours: Option<f64>,
    /// The formula files, if there are more than those of this build.
    pub formulas: Formulas,
}

impl Settings {
    /// The digits that a result must have: `digits` if set, else none if `lmax` is set, else 10.
    pub fn digits_demanded(&self) -> Option<u32> {
        self.digits
            .or(self.lmax.is_none().then_some(DEFAULT_DIGITS))
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_round_trip() {
        for name in ["double", "double-double", "256"] {
            assert_eq!(name.parse::<Precision>().unwrap().to_string(), name);
        }
        for name in ["teukolsky", "sasaki-nakamura"] {
            assert_eq!(name.parse::<RadialForm>().unwrap().to_string(), name);
        }
        assert_eq!(" Double_Double".parse(), Ok(Precision::DoubleDouble));
        assert!("quad".parse::<Precision>().is_err());
    }

    #[test]
    fn lmax_alone_demands_no_digits() {
        let mut settings = Settings::default();
        assert_eq!(settings.digits_demanded(), Some(10));
        settings.lmax = Some(30);
        assert_eq!(settings.digits_demanded(), None);
        settings.digits = Some(12);
        assert_eq!(settings.digits_demanded(), Some(12));
    }
}
