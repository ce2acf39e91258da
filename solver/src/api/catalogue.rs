//! The compiled observables, and the checks on what a user asks of them.

use selfforce_expressions::{OBSERVABLES, Variant};

use crate::angular::LOWEST_DEGREE;
use crate::{Error, MAX_BITS, MAX_DIGITS, MAX_LMAX, Observable, Precision, RadialForm, Settings};

type Compiled = &'static selfforce_expressions::Observable;

/// A hash of the formula files from which this build was made.
pub const FORMULA_HASH: &str = selfforce_expressions::FORMULA_HASH;

/// Computed when none are named, each where it exists.
const DEFAULTS: [&str; 2] = ["redshift", "radial_force"];

fn find(name: &str, variant: Variant) -> Option<Compiled> {
    OBSERVABLES
        .iter()
        .find(|observable| observable.name == name && observable.variant == variant)
}

/// Every observable that the formula files declare, sorted by name.
///
/// ```
/// let all = selfforce::observables();
/// assert!(all.iter().any(|observable| observable.name == "redshift" && observable.with_spin));
/// ```
pub fn observables() -> Vec<Observable> {
    let describe = |compiled: Compiled| Observable {
        name: compiled.name,
        meaning: compiled.meaning,
        units: compiled.units,
        gauge: compiled.gauge,
        with_spin: find(compiled.name, Variant::Kerr).is_some(),
    };
    let mut all: Vec<Observable> = OBSERVABLES
        .iter()
        .filter(|observable| observable.variant != Variant::Bound)
        .map(describe)
        .collect();
    all.sort_by_key(|observable| observable.name);
    all.dedup_by_key(|observable| observable.name);
    all
}

fn lookup(name: &str, variant: Variant) -> Result<Compiled, Error> {
    find(name, variant).ok_or_else(|| {
        let names = || OBSERVABLES.iter().map(|observable| observable.name);
        if names().any(|known| known == name) {
            let reason = match variant {
                Variant::Kerr => "it is defined only for a black hole without spin",
                _ => "it is defined only for a black hole with spin",
            };
            return Error::Unavailable {
                name: name.to_owned(),
                reason: reason.to_owned(),
            };
        }
        let name: String = name.chars().take(60).collect();
        let closest = names()
            .map(|known| (strsim::jaro_winkler(&name.to_lowercase(), known), known))
            .max_by(|a, b| a.0.total_cmp(&b.0));
        Error::UnknownObservable {
            suggestion: closest
                .filter(|closest| closest.0 > 0.75)
                .map(|closest| closest.1.to_owned()),
            name,
        }
    })
}

fn within(what: &str, value: Option<u32>, least: u32, most: u32) -> Result<(), Error> {
    match value {
        Some(value) if !(least..=most).contains(&value) => Err(Error::InvalidInput(format!(
            "{what} must be from {least} to {most}, not {value}"
        ))),
        _ => Ok(()),
    }
}

impl Settings {
    /// Refuses settings that are past the limits, or that name an observable which does not exist
    /// for a black hole with or without spin. Every computation starts with this check.
    pub fn check(&self, spinning: bool) -> Result<(), Error> {
        self.observable_names(spinning).map(drop)
    }

    /// The observables that a computation gives around a black hole with or without spin, in order
    /// and under their proper names. It refuses what [`check`](Self::check) refuses.
    ///
    /// ```
    /// let mut settings = selfforce::Settings::default();
    /// assert_eq!(settings.observable_names(true)?, ["redshift"]);
    /// settings.observables = vec!["Flux-Total, redshift".into()];
    /// assert_eq!(settings.observable_names(true)?, ["flux_total", "redshift"]);
    /// # Ok::<(), selfforce::Error>(())
    /// ```
    pub fn observable_names(&self, spinning: bool) -> Result<Vec<String>, Error> {
        let chosen = self.resolve(if spinning {
            Variant::Kerr
        } else {
            Variant::Schwarzschild
        })?;
        Ok(chosen.iter().map(|found| found.name.into()).collect())
    }

    /// The observables to compute, without repeats.
    pub(crate) fn resolve(&self, variant: Variant) -> Result<Vec<Compiled>, Error> {
        within("digits", self.digits, 1, MAX_DIGITS)?;
        within("lmax", self.lmax, LOWEST_DEGREE, MAX_LMAX)?;
        within(
            "lmin",
            self.lmin,
            LOWEST_DEGREE,
            self.lmax
                .unwrap_or(MAX_LMAX)
                .saturating_sub(4)
                .max(LOWEST_DEGREE),
        )?;
        if let Some(Precision::Bits(bits)) = self.precision {
            within("the precision in bits", Some(bits), 1, MAX_BITS)?;
        }
        if variant == Variant::Kerr && self.radial_form == RadialForm::SasakiNakamura {
            return Err(Error::InvalidInput(
                "the sasaki-nakamura form is available only without spin".into(),
            ));
        }
        if self.observables.is_empty() {
            return Ok(DEFAULTS
                .into_iter()
                .filter_map(|name| find(name, variant))
                .collect());
        }
        let mut chosen: Vec<Compiled> = Vec::new();
        let available = |name: &str| find(name, variant).is_some();
        for name in &super::names::spelled_out(&self.observables, &observables(), &available) {
            if !chosen.iter().any(|known| known.name == name) {
                chosen.push(lookup(name, variant)?);
            }
        }
        Ok(chosen)
    }
}
