//! A table in use: its values, gradients and amplitudes, and the inspirals through it.

use std::path::Path;

use super::amplitudes::{Places, check_size};
use super::inspiral::{follow, rate_names};
use super::names::spelled_out;
use crate::geodesic::Elements;
use crate::inspiral::Rates;
use crate::kernel::Field;
use crate::number::{Bounded, Lanes, Size};
use crate::table::{Contents, Located, Strain};
use crate::{
    Amplitudes, Course, Error, Formulas, Inspiral, Lookup, ModeChoice, ModeIndex, Monitor, Orbit,
    Region, Settings, Status,
};

/// An inspiral is integrated to so many digits more than its table has.
const GUARD_DIGITS: f64 = 1.0;

/// An interpolant over a region of orbits, made by [`tabulate`](crate::tabulate()).
///
/// It takes an orbit as the doubles `[spin, p, e, x]`, and refuses one outside its region.
#[derive(Clone, Debug)]
pub struct Table {
    contents: Contents,
    field: Field,
    /// The places of the rates of p, e and x, by their built-in names.
    rates: Result<[usize; 3], Error>,
}

fn rate_places(contents: &Contents, settings: &Settings) -> Result<[usize; 3], Error> {
    let names = rate_names(settings)?;
    match names.map(|name| contents.observables.iter().position(|own| own == name)) {
        [Some(p), Some(e), Some(x)] => Ok([p, e, x]),
        _ => Err(Error::InvalidInput(format!(
            "an inspiral needs a table of {}",
            names.join(", ")
        ))),
    }
}

impl Table {
    pub(super) fn new(contents: Contents) -> Result<Self, Error> {
        Ok(Self {
            rates: rate_places(&contents, &Settings::default()),
            contents,
            field: Field::of(Formulas::default().0)?,
        })
    }

    /// Reads a file. It is refused if `formulas` are given, and it was made from others.
    pub fn load(path: impl AsRef<Path>, formulas: Option<Formulas>) -> Result<Self, Error> {
        let path = path.as_ref();
        let unreadable =
            |error: std::io::Error| Error::InvalidInput(format!("cannot read it: {error}"));
        let bytes = match path.metadata() {
            Ok(found) if !found.is_file() => Err(Error::InvalidInput("this is not a file".into())),
            _ => std::fs::read(path).map_err(unreadable),
        };
        (bytes.and_then(|bytes| Self::from_bytes(&bytes, formulas)))
            .map_err(|error| Error::InvalidInput(format!("{}: {error}", path.display())))
    }

    /// The same, from the bytes of a file.
    pub fn from_bytes(bytes: &[u8], formulas: Option<Formulas>) -> Result<Self, Error> {
        let contents = crate::isolated(|| Contents::from_bytes(bytes))?;
        match formulas.map(Formulas::hash) {
            Some(ours) if ours != contents.formula_hash => Err(Error::InvalidInput(format!(
                "the table was made from other formulas ({:.40}, not {ours}); give those formulas, \
                 build it again, or accept it with any_formulas",
                contents.formula_hash
            ))),
            _ => Self::new(contents),
        }
    }

    /// The bytes of an `.npz` file, which NumPy opens too.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        (self.contents.to_bytes())
            .map_err(|error| Error::Numerical(format!("cannot pack the table: {error}")))
    }

    /// The orbits that it covers.
    pub fn region(&self) -> Region {
        self.contents.region()
    }

    /// The names of its observables, in the order of its results.
    pub fn observables(&self) -> &[String] {
        &self.contents.observables
    }

    /// The places of the observables that the settings name, or else of all. For the program.
    #[doc(hidden)]
    pub fn places(&self, settings: &Settings) -> Result<Vec<usize>, Error> {
        settings.refuse_forced("a table")?;
        let known = self.observables();
        let all: Vec<&str> = known.iter().map(String::as_str).collect();
        let mut places = Vec::new();
        for name in &spelled_out(&settings.observables, &all, &all) {
            let place = known.iter().position(|own| own == name).ok_or_else(|| {
                Error::InvalidInput(format!(
                    "the table has no `{name:.60}`, only {}",
                    known.join(", ")
                ))
            })?;
            places.extend((!places.contains(&place)).then_some(place));
        }
        Ok(if places.is_empty() {
            (0..known.len()).collect()
        } else {
            places
        })
    }

    /// The digits that were asked of them.
    pub fn digits(&self) -> u32 {
        self.contents.digits
    }

    /// The [`version`](crate::version()) that made it.
    pub fn version(&self) -> &str {
        &self.contents.version
    }

    /// The hash of the formulas that it was made from.
    pub fn formula_hash(&self) -> &str {
        &self.contents.formula_hash
    }

    /// What is short of the accuracy asked for, and what to change. Its errors hold all the same.
    pub fn shortfall(&self) -> Option<&str> {
        Some(self.contents.shortfall.as_str()).filter(|text| !text.is_empty())
    }

    /// [`Status::Short`] if there is a shortfall, and else [`Status::Ok`].
    pub fn status(&self) -> Status {
        self.shortfall().map_or(Status::Ok, |_| Status::Short)
    }

    /// The modes whose amplitudes it holds, if any.
    pub fn modes(&self) -> &[ModeIndex] {
        self.contents
            .strain
            .as_ref()
            .map_or(&[], |strain| &strain.listed)
    }

    /// The accuracy that was asked of them.
    pub fn strain_tolerance(&self) -> Option<f64> {
        self.contents.strain.as_ref().map(|strain| strain.tolerance)
    }

    /// The separatrix that its distances count from. It is right to about 10⁻¹¹.
    pub fn separatrix(&self, spin: f64, e: f64, x: f64) -> Result<f64, Error> {
        self.contents.separatrix([spin, e, x], 0.0)
    }

    /// Each observable on this orbit.
    pub fn lookup(&self, orbit: [f64; 4]) -> Result<Vec<Lookup>, Error> {
        finite(self.contents.values(&self.contents.locate(orbit, 0.0)?))
    }

    /// The rates of p, e and x, also a little outside the region. An integrator must step across the
    /// edge to find it. For the Python package.
    #[doc(hidden)]
    pub fn rates_nearby(&self, orbit: [f64; 4]) -> Result<[f64; 3], Error> {
        let all = finite(self.contents.values(&self.contents.locate_nearby(orbit)?))?;
        Ok(self.rates.clone()?.map(|place| all[place].value))
    }

    /// Each observable's derivatives by the spin, p, e and x. There is none by what the table holds
    /// fixed, and none at all if that is the distance from the separatrix.
    pub fn gradients(&self, orbit: [f64; 4]) -> Result<Vec<[Option<Lookup>; 4]>, Error> {
        let all = self.contents.gradients(&self.contents.locate(orbit, 0.0)?);
        finite(all.iter().flatten().flatten().copied().collect()).map(|_| all)
    }

    /// The amplitudes on each orbit: of the choice's modes, or else of all its own. The error of each
    /// is a bound on the root sum square of them all. A tolerance below the table's is refused.
    pub fn amplitudes(
        &self,
        orbits: &[[f64; 4]],
        choice: &ModeChoice,
    ) -> Result<Amplitudes, Error> {
        self.amplitudes_within(orbits, choice, 0.0)
    }

    /// Its amplitudes, if they meet the choice.
    pub(super) fn strain(&self, choice: &ModeChoice) -> Result<&Strain, Error> {
        let refuse = |problem: String| Err(Error::InvalidInput(problem));
        let Some(strain) = &self.contents.strain else {
            return refuse(
                "the table has no amplitudes; build it with modes or a strain_tolerance".into(),
            );
        };
        let is_whole = strain.omitted.is_some() || !choice.modes.is_empty();
        let is_missing = |mode: &&ModeIndex| {
            [mode.m, mode.k, mode.n].contains(&i32::MIN)
                || strain.stored.binary_search(&mode.canonical()).is_err()
        };
        match (choice.tolerance, choice.modes.iter().find(is_missing)) {
            (Some(wanted), _) if !(is_whole && wanted >= strain.tolerance) => refuse(format!(
                "the table does not give the strain to {wanted}; build one that does"
            )),
            (_, Some(mode)) => refuse(format!("the table lacks the mode {mode}")),
            _ => Ok(strain),
        }
    }

    /// The orbits may lie outside the region by `slack` times their p.
    pub(super) fn amplitudes_within(
        &self,
        orbits: &[[f64; 4]],
        choice: &ModeChoice,
        slack: f64,
    ) -> Result<Amplitudes, Error> {
        let (strain, takes_all) = (self.strain(choice)?, choice.modes.is_empty());
        let omitted = strain.omitted.filter(|_| takes_all);
        let located = orbits
            .iter()
            .map(|&orbit| self.contents.locate(orbit, slack * orbit[1]));
        let orbits = &located.collect::<Result<Vec<_>, _>>()?;
        let modes = if takes_all {
            &strain.listed
        } else {
            &choice.modes
        };
        check_size(orbits.len(), modes.len().max(strain.stored.len()))?;
        let places = Places::new(modes, &strain.stored, self.field);
        let mut all = Amplitudes {
            modes: modes.to_vec(),
            ..Amplitudes::default()
        };
        for (stored, error) in strain.amplitudes(orbits) {
            let size = stored.iter().map(|own| own.norm_sqr()).sum::<f64>().sqrt();
            if !(size + error).is_finite() {
                return Err(not_finite());
            }
            all.values.push(places.amplitudes(|place| stored[place]));
            all.errors.push(vec![error; modes.len()]);
            all.strain_errors
                .extend(omitted.map(|omitted| omitted.hypot(error / size)));
            if omitted.unwrap_or(0.0).hypot(error / size)
                > choice.tolerance.unwrap_or(strain.tolerance)
            {
                all.shortfall = Some("the table's amplitudes are short of their tolerance".into());
            }
        }
        Ok(all)
    }

    /// As [`inspiral`](crate::inspiral()), with the table's rates in place of the solver's. Their errors
    /// set those of the result, so no digits are demanded unless the settings give some.
    pub fn inspiral(
        &self,
        orbit: &Orbit,
        course: &Course,
        settings: &Settings,
        monitor: &dyn Monitor,
    ) -> Result<Inspiral, Error> {
        settings.check_for("an inspiral", super::inspiral::MOST_DIGITS)?;
        let places = rate_places(&self.contents, settings)?;
        let start = orbit.to_f64();
        self.contents.locate(start, 0.0)?;
        let (rates, region) = (
            Interpolated {
                table: self,
                places,
            },
            self.region(),
        );
        let found = follow(
            orbit,
            course,
            settings,
            (&rates, *region.delta_p.start()),
            settings.digits,
            monitor,
        )?;
        for (distance, [p, e, x]) in found.trace() {
            let slack = [0.0, e.error.to_f64(), x.error.to_f64(), 1e-12 * distance];
            region
                .admit([start[0], e.value, x.value, distance], slack)
                .map_err(|error| {
                    Error::InvalidInput(format!(
                        "the inspiral leaves the table at p = {:.4}: {error}",
                        p.value
                    ))
                })?;
        }
        Ok(found)
    }
}

fn not_finite() -> Error {
    Error::InvalidInput("the table is damaged: it gives no finite value here".into())
}

fn finite(all: Vec<Lookup>) -> Result<Vec<Lookup>, Error> {
    let is_finite = all.iter().all(|own| (own.value + own.error).is_finite());
    is_finite.then_some(all).ok_or_else(not_finite)
}

/// The rates from a table. A guess of the path may stray outside it, so only the result is checked.
struct Interpolated<'a> {
    table: &'a Table,
    places: [usize; 3],
}

impl Rates for Interpolated<'_> {
    fn at(&self, orbit: &Elements, delta_p: f64, _: f64) -> Result<[Bounded<f64>; 3], Error> {
        let [spin, p, e, x] = [orbit.spin, orbit.p, orbit.e, orbit.x].map(Lanes::rough);
        let contents = &self.table.contents;
        let all = finite(contents.values(&Located {
            place: [spin, e, x, delta_p],
            p,
        }))?;
        // This distance is from the true separatrix. A rate has at most a double pole there.
        let shift = 2.0 * contents.separatrix_error() / delta_p;
        Ok(self.places.map(|place| {
            let Lookup {
                value,
                error,
                scale,
            } = all[place];
            Bounded {
                value,
                error: Size::of(error + shift * scale),
            }
        }))
    }

    fn most_digits(&self) -> f64 {
        f64::from(self.table.digits()) + GUARD_DIGITS
    }
}
