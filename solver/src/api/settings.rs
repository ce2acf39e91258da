//! What to compute, and how accurately.

use crate::modes::Demand;
use crate::number::NumberType;
use crate::{Formulas, Precision, RadialForm};

const DEFAULT_DIGITS: u32 = 10;
const DEFAULT_HOURS: f64 = 24.0;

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
    /// that is forecast to take longer is refused at once. One that does take longer is stopped,
    /// and gives a result with a shortfall if it has one by then.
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

    pub(crate) fn hours(&self) -> f64 {
        self.max_hours.unwrap_or(DEFAULT_HOURS)
    }

    pub(crate) fn demand(&self) -> Demand {
        Demand {
            digits: self.digits_demanded().map(f64::from),
            lmax: self.lmax,
            wants_terms: false,
            number: self.precision.map(NumberType::from),
            lmin: self.lmin,
        }
    }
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
