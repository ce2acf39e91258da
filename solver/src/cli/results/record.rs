//! What became of one orbit.

use std::collections::BTreeMap;

use selfforce::{Decimal, Estimate, Precision, Solution, Status};

use crate::cli::input::{Coordinate, Point, Position};

/// A radius that was solved for is stored to this many digits more than the results have.
const GUARD_DIGITS: u32 = 10;

#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub point: Point,
    /// Unknown if the orbit was not given by its radius, and failed.
    pub r0: Option<Decimal>,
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
    pub fn new(point: Point, status: Status, message: String) -> Self {
        let r0 = point.given(Coordinate::R0).cloned();
        Self {
            point,
            r0,
            lmax: None,
            precision: None,
            values: BTreeMap::new(),
            status,
            message,
        }
    }

    pub fn solved(point: Point, solution: &Solution) -> Self {
        let outcomes = &solution.outcomes;
        let mut record = Self::new(point, solution.status(), solution.shortfall());
        record.r0.get_or_insert_with(|| {
            let digits = outcomes
                .iter()
                .map(|outcome| outcome.estimate.correct_digits())
                .max();
            solution
                .orbit
                .r0()
                .rounded(digits.unwrap_or(0) + GUARD_DIGITS)
        });
        record.lmax = Some(solution.lmax);
        record.precision = Some(solution.precision);
        for outcome in outcomes {
            record
                .values
                .insert(outcome.name.clone(), Value::from(&outcome.estimate));
        }
        record
    }
}

/// The position that the fields of a stored orbit stand for.
pub fn position_from(
    [r0, omega, y]: [Option<Decimal>; 3],
    at_isco: bool,
) -> Result<Position, String> {
    Ok(match (omega, y, r0) {
        _ if at_isco => Position::Isco,
        (Some(omega), ..) => Position::At(Coordinate::Omega, omega),
        (_, Some(y), _) => Position::At(Coordinate::Y, y),
        (.., Some(r0)) => Position::At(Coordinate::R0, r0),
        _ => return Err("an orbit has no r0".into()),
    })
}

/// Refuses a name that no formula file could have declared.
pub fn check_name(name: &str) -> Result<(), String> {
    let is_identifier = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_identifier && (1..=200).contains(&name.len()) {
        return Ok(());
    }
    Err(format!("`{name:.40}` is not the name of an observable"))
}
