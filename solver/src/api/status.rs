//! What became of one orbit among many.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::str::FromStr;

use crate::{Error, Profile, Solution};

/// How well a computation went, from best to worst. It is written in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// There is a result, with all the digits demanded.
    #[default]
    Ok,
    /// There is a result, with fewer digits than demanded.
    Short,
    /// Valid input gave no result.
    Failed,
    /// The input is at fault.
    Invalid,
}

impl Status {
    /// `ok`, `short`, `failed` or `invalid`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Short => "short",
            Self::Failed => "failed",
            Self::Invalid => "invalid",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Status {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let all = [Self::Ok, Self::Short, Self::Failed, Self::Invalid];
        let is_named = |status: &Self| status.name().eq_ignore_ascii_case(text.trim());
        all.into_iter().find(is_named).ok_or_else(|| {
            Error::InvalidInput(format!(
                "the status `{text:.40}` is not ok, short, failed or invalid"
            ))
        })
    }
}

impl Error {
    /// [`Status::Invalid`] if the input is at fault, and else [`Status::Failed`].
    pub fn status(&self) -> Status {
        match self {
            Self::InvalidInput(_)
            | Self::Formula(_)
            | Self::UnknownObservable { .. }
            | Self::Unavailable { .. } => Status::Invalid,
            _ => Status::Failed,
        }
    }
}

impl Solution {
    /// [`Status::Short`] if an outcome has a shortfall, and else [`Status::Ok`].
    pub fn status(&self) -> Status {
        status_with(&self.shortfall())
    }

    /// Each piece of advice once, after the observables that it is for. Empty if none fell short.
    pub fn shortfall(&self) -> String {
        let outcomes = self.outcomes.iter();
        advice(outcomes.map(|outcome| (&outcome.name, &outcome.shortfall)))
    }
}

impl Profile {
    /// As [`Solution::status`].
    pub fn status(&self) -> Status {
        status_with(&self.shortfall())
    }

    /// As [`Solution::shortfall`].
    pub fn shortfall(&self) -> String {
        let curves = self.curves.iter();
        advice(curves.map(|curve| (&curve.name, &curve.shortfall)))
    }
}

fn status_with(shortfall: &str) -> Status {
    if shortfall.is_empty() {
        Status::Ok
    } else {
        Status::Short
    }
}

fn advice<'a>(shortfalls: impl Iterator<Item = (&'a String, &'a Option<String>)>) -> String {
    let mut names: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (name, shortfall) in shortfalls {
        if let Some(advice) = shortfall {
            names.entry(advice).or_default().push(name);
        }
    }
    let line = |(advice, names): (&str, Vec<&str>)| format!("{}: {advice}", names.join(", "));
    names.into_iter().map(line).collect::<Vec<_>>().join("; ")
}

/// Runs the work for one orbit, and turns a panic into [`Error::Bug`], so that even a bug in the
/// solver does not cost the other orbits of a sweep.
///
/// ```
/// use selfforce::{Orbit, Settings, Status, compute, isolated};
///
/// let result = isolated(|| compute(&Orbit::new(2.into(), 0.into())?, &Settings::default()));
/// assert_eq!(result.unwrap_err().status(), Status::Invalid);
/// ```
pub fn isolated<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(Error::Bug(message.unwrap_or("it panicked").into()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_a_failure_with_its_message() {
        let error = isolated::<()>(|| panic!("degree {}", 7)).unwrap_err();
        assert_eq!(error, Error::Bug("degree 7".into()));
        assert_eq!(error.status(), Status::Failed);
    }
}
