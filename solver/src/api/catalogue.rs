//! The compiled observables, and the checks on what a user asks of them.

use selfforce_expressions::{BUILT_IN, Variant};

use super::names::spelled_out;
use crate::derived::circular::exists_at_every_radius;
use crate::kernel::{Field, Part, Role};
use crate::{
    Error, Formulas, MAX_BITS, MAX_DIGITS, MAX_LMAX, Observable, Orbit, Precision, RadialForm,
    Settings, margins,
};

pub(super) type Compiled = &'static selfforce_expressions::Observable;

/// A hash of the formula files from which this build was made.
pub const FORMULA_HASH: &str = selfforce_expressions::FORMULA_HASH;

/// Every observable that the formula files declare, sorted by name.
///
/// ```
/// let all = selfforce::observables();
/// assert!(all.iter().any(|observable| observable.name == "redshift" && observable.with_spin));
/// ```
pub fn observables() -> Vec<Observable> {
    Formulas::default().observables()
}

impl Formulas {
    pub(super) fn find(self, name: &str, variant: Variant) -> Option<Compiled> {
        self.0.find(name, variant)
    }

    /// Every observable that these files declare, sorted by name.
    pub fn observables(self) -> Vec<Observable> {
        let describe = |compiled: Compiled| {
            let general = self.find(compiled.name, Variant::Bound);
            Observable {
                name: compiled.name,
                meaning: compiled.meaning,
                units: compiled.units,
                gauge: compiled.gauge,
                with_spin: self
                    .find(compiled.name, Variant::Kerr)
                    .or(general)
                    .is_some(),
                eccentric: general.is_some(),
                inclined: general.is_some(),
                bound_with_spin: general
                    .is_some_and(|general| Part::of(general) != Part::DisplacedField),
                per_mode: compiled.per_mode,
                along: general.is_some_and(|general| Part::of(general) == Part::Field),
            }
        };
        let mut compiled: Vec<Compiled> = self.0.observables.iter().collect();
        // Programs that go through this list expect each entry to hold on the orbit that they chose.
        compiled.retain(|observable| !observable.has_condition);
        compiled.sort_by_key(|observable| (observable.name, observable.variant == Variant::Bound));
        let mut all: Vec<Observable> = compiled.into_iter().map(describe).collect();
        all.dedup_by_key(|observable| observable.name);
        all
    }

    /// Gives the mistakes in a user's files, if the variant cannot be built on them.
    fn require(self, variant: Variant) -> Result<(), Error> {
        let loss = self.0.loss(variant);
        loss.map_or(Ok(()), |report| Err(Error::Formula(report.to_owned())))
    }

    /// A circular orbit takes the general form of an observable that has no special one.
    pub(super) fn lookup(self, name: &str, variant: Variant) -> Result<Compiled, Error> {
        self.require(variant)?;
        if self.find(name, variant).is_none() && BUILT_IN.find(name, Variant::Bound).is_some() {
            self.require(Variant::Bound)?;
        }
        self.find(name, variant)
            .or_else(|| self.find(name, Variant::Bound))
            .ok_or_else(|| {
                let names = || self.0.observables.iter().map(|observable| observable.name);
                if names().any(|known| known == name) {
                    let reason = match variant {
                        Variant::Kerr => "it is defined only for a black hole without spin",
                        Variant::Schwarzschild => "it is defined only for a black hole with spin",
                        Variant::Bound => "it is defined only on circular equatorial orbits",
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
}

pub(super) fn within(what: &str, value: Option<u32>, least: u32, most: u32) -> Result<(), Error> {
    match value {
        Some(value) if !(least..=most).contains(&value) => Err(Error::InvalidInput(format!(
            "{what} must be from {least} to {most}, not {value}"
        ))),
        _ => Ok(()),
    }
}

pub(super) fn check_hours(hours: Option<f64>) -> Result<(), Error> {
    match hours {
        Some(hours) if hours.is_nan() || hours <= 0.0 => Err(Error::InvalidInput(format!(
            "max_hours must be positive, not {hours}"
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

    /// The same for this orbit, which may be eccentric or inclined.
    pub fn observable_names_on(&self, orbit: &Orbit) -> Result<Vec<String>, Error> {
        Ok(self
            .resolve_on(orbit)?
            .iter()
            .map(|found| found.name.into())
            .collect())
    }

    pub(super) fn resolve_on(&self, orbit: &Orbit) -> Result<Vec<Compiled>, Error> {
        self.resolve_with(
            orbit.variant(),
            orbit.spin().is_zero() && !orbit.e().is_zero(),
        )
    }

    /// The observables to compute on a circular orbit.
    pub(crate) fn resolve(&self, variant: Variant) -> Result<Vec<Compiled>, Error> {
        self.resolve_with(variant, false)
    }

    /// The observables to compute, without repeats. An orbit `can_be_displaced` if it is eccentric
    /// and the hole has no spin.
    fn resolve_with(
        &self,
        variant: Variant,
        can_be_displaced: bool,
    ) -> Result<Vec<Compiled>, Error> {
        let lowest = Field::of(self.formulas.0)?.lowest_degree;
        within("digits", self.digits, 1, MAX_DIGITS)?;
        within("lmax", self.lmax, lowest, MAX_LMAX)?;
        within(
            "lmin",
            self.lmin,
            lowest,
            self.lmax
                .unwrap_or(MAX_LMAX)
                .saturating_sub(margins::LEAST_FIT_SPAN)
                .max(lowest),
        )?;
        if let Some(Precision::Bits(bits)) = self.precision {
            within("the precision in bits", Some(bits), 1, MAX_BITS)?;
        }
        check_hours(self.max_hours)?;
        if variant != Variant::Schwarzschild && self.radial_form == RadialForm::SasakiNakamura {
            return Err(Error::InvalidInput(
                "the sasaki-nakamura form is available only without spin, on circular orbits"
                    .into(),
            ));
        }
        self.formulas.require(variant)?;
        if self.observables.is_empty() {
            return Ok(Role::Default.observables(self.formulas.0, variant));
        }
        let mut chosen: Vec<Compiled> = Vec::new();
        let holds = |found: Compiled| {
            let bases = (found.uses.iter())
                .filter_map(|used| self.formulas.find(used.observable, found.variant));
            can_be_displaced
                || bases
                    .chain([found])
                    .all(|own| Part::of(own) != Part::DisplacedField)
        };
        let available = |name: &str| {
            self.formulas
                .find(name, variant)
                .is_some_and(|found| holds(found) && exists_at_every_radius(found))
                && !(variant == Variant::Bound
                    && Role::Along.names(self.formulas.0).contains(&name))
        };
        // A sweep comes here for every orbit, and the list of all observables is slow to make.
        let is_exact = |name: &String| self.formulas.find(name, variant).is_some();
        let names = match self.observables.iter().all(is_exact) {
            true => self.observables.clone(),
            false => {
                let known = self.formulas.observables();
                let all = known
                    .iter()
                    .filter(|own| !own.per_mode && available(own.name));
                let all = Vec::from_iter(all.map(|own| own.name));
                spelled_out(
                    &self.observables,
                    &Vec::from_iter(known.iter().map(|own| own.name)),
                    &all,
                )
            }
        };
        for name in &names {
            if !chosen.iter().any(|known| known.name == name) {
                chosen.push(self.formulas.lookup(name, variant)?);
            }
        }
        match chosen.iter().find(|&&found| !holds(found)) {
            Some(found) => Err(Error::Unavailable {
                name: found.name.into(),
                reason: "off circular equatorial orbits it is defined only for e > 0 and a black hole without spin".into(),
            }),
            None => Ok(chosen),
        }
    }
}
