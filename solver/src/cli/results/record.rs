//! What became of one orbit.

use std::collections::BTreeMap;

use selfforce::{Decimal, Error, Estimate, Orbit, Precision, Solution, Status};

use crate::cli::input::{Coordinate, Point, Position, Shape};

/// A radius that was solved for is stored to this many digits more than the results have.
const GUARD_DIGITS: u32 = 10;
/// The names under which an orbit is stored, in their order. All but `isco` are numbers.
pub const ORBIT_COLUMNS: [&str; 9] = ["r0", "spin", "omega", "y", "isco", "p", "e", "x", "delta_p"];

/// Gives the number that a stored orbit has under a name.
pub type StoredNumbers<'a> = &'a dyn Fn(&str) -> Result<Option<Decimal>, String>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    pub point: Point,
    /// The radius, which for an orbit with a shape is p. Unknown if it was not given, and the orbit
    /// failed.
    pub radius: Option<Decimal>,
    pub lmax: Option<u32>,
    pub precision: Option<Precision>,
    pub values: BTreeMap<String, Value>,
    pub status: Status,
    /// What went wrong, unless the status is `Ok`.
    pub message: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub decimal: Decimal,
    pub error: Decimal,
}

impl From<&Estimate> for Value {
    fn from(estimate: &Estimate) -> Self {
        Self {
            decimal: estimate.value.clone(),
            error: estimate.error.clone(),
        }
    }
}

impl Record {
    /// A record with no results yet.
    pub fn new(point: Point) -> Self {
        Self {
            radius: point.given_radius().cloned(),
            point,
            ..Self::default()
        }
    }

    /// The same by p, e and x, once the orbit is known.
    pub fn shaped(point: Point, orbit: &Orbit, digits: Option<u32>) -> Self {
        let point = point.with_shape(orbit, digits);
        Self {
            radius: point.given(Coordinate::P).or(Some(orbit.p())).cloned(),
            ..Self::new(point)
        }
    }

    /// The record of an orbit that gave no result.
    pub fn refused(point: Point, error: &Error) -> Self {
        Self {
            status: error.status(),
            message: error.to_string(),
            ..Self::new(point)
        }
    }

    pub fn solved(point: Point, solution: &Solution) -> Self {
        let (outcomes, found) = (solution.outcomes.iter(), solution.orbit.r0());
        let digits = outcomes.clone().map(|one| one.estimate.correct_digits());
        let radius = match (point.given_radius(), &point.shape) {
            (Some(given), _) => given.clone(),
            (None, Some(_)) => found.clone(),
            (None, None) => found.rounded(digits.max().unwrap_or(0) + GUARD_DIGITS),
        };
        Self {
            point,
            radius: Some(radius),
            lmax: Some(solution.lmax),
            precision: Some(solution.precision),
            values: (outcomes.map(|one| (one.name.clone(), Value::from(&one.estimate)))).collect(),
            status: solution.status(),
            message: solution.shortfall(),
        }
    }

    /// A record with no results yet, for the orbit that stored numbers stand for.
    pub fn at_stored(numbers: StoredNumbers, at_isco: bool) -> Result<Self, String> {
        let (r0, p, delta_p) = (numbers("r0")?, numbers("p")?, numbers("delta_p"));
        let shape = match (
            numbers("e")?,
            numbers("x")?,
            p.is_some() || delta_p != Ok(None),
        ) {
            (Some(e), Some(x), true) => Some(Shape { e, x }),
            (None, None, false) => None,
            (.., true) => return Err("an orbit has `p`, but not both `e` and `x`".into()),
            _ => return Err("an orbit has `e` or `x`, but no `p`, so it cannot be read".into()),
        };
        let position = match (numbers("omega")?, numbers("y")?, delta_p?, at_isco, &shape) {
            (None, None, None, true, None) => Position::Isco,
            (Some(omega), None, None, false, None) => Position::At(Coordinate::Omega, omega),
            (None, Some(y), None, false, None) => Position::At(Coordinate::Y, y),
            (None, None, Some(gap), false, _) => Position::At(Coordinate::DeltaP, gap),
            (None, None, None, false, _) => match (&p, &r0) {
                (Some(p), _) => Position::At(Coordinate::P, p.clone()),
                (_, Some(r0)) => Position::At(Coordinate::R0, r0.clone()),
                _ => return Err("an orbit has no r0".into()),
            },
            _ => return Err("an orbit is given in two ways".into()),
        };
        let point = Point {
            position,
            spin: numbers("spin")?.ok_or("the spin is missing")?,
            shape,
        };
        if point.shape.is_some() && r0.is_some() && (r0 != p || !point.is_circular()) {
            return Err("an orbit has `r0`, but its p, e and x are not of that circle".into());
        }
        Ok(Self {
            radius: p.or(r0),
            ..Self::new(point)
        })
    }

    /// The number that is stored under one of [`ORBIT_COLUMNS`].
    pub fn orbit_number(&self, name: &str) -> Option<&Decimal> {
        let (point, shape) = (&self.point, self.point.shape.as_ref());
        match name {
            "r0" => self.radius.as_ref().filter(|_| point.is_circular()),
            "spin" => Some(&point.spin),
            "p" => shape.and(self.radius.as_ref()),
            "e" => shape.map(|shape| &shape.e),
            "x" => shape.map(|shape| &shape.x),
            _ => point.given(Coordinate::named(name)?),
        }
    }
}

/// Refuses a name that no formula file could have declared.
pub fn check_name(name: &str) -> Result<(), String> {
    let is_identifier = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_identifier && (1..=200).contains(&name.len()) {
        return Ok(());
    }
    Err(format!("`{name:.40}` is not the name of an observable"))
}
