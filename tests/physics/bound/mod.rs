//! Eccentric and inclined orbits.

mod corners;
mod flux_trial;
mod fluxes;
mod force;
mod frequency_shifts;
mod geodesics;
mod judge;
mod profiles;
mod public_data;
mod redshift;
mod requests;
mod sums;
mod trial;
mod verdict;

use selfforce::{ForcePart, Profile, Sampling, along};
use serde_json::Value;

use super::*;

/// From spin, p, e and x between spaces.
fn bound(elements: &str) -> Orbit {
    let numbers: Vec<Decimal> = elements.split(' ').map(number).collect();
    let [spin, p, e, x] = numbers.try_into().unwrap();
    Orbit::bound(spin, p, e, x).unwrap()
}

#[track_caller]
fn results<const N: usize>(elements: &str, names: [&str; N], digits: u32) -> [Estimate; N] {
    let solution = solved(&bound(elements), &asking(&names, digits));
    names.map(|name| estimate(&solution, name).clone())
}

#[track_caller]
fn values<const N: usize>(elements: &str, names: [&str; N], digits: u32) -> [f64; N] {
    results(elements, names, digits).map(|estimate| estimate.value.to_f64())
}

#[track_caller]
fn profile(elements: &str, settings: &Settings, points: u32, part: ForcePart) -> Profile {
    let mut sampling = Sampling::default();
    (sampling.points, sampling.part) = (points, part);
    let profile = along(&bound(elements), settings, &sampling, &()).unwrap();
    assert!(profile.curves.iter().all(|curve| curve.shortfall.is_none()));
    profile
}

/// Agreement within the two error bars.
#[track_caller]
fn assert_agree(ours: &Estimate, other: &Estimate) {
    assert!(
        (&ours.value - &other.value).abs() <= &ours.error + &other.error,
        "{ours:?} against {other:?}"
    );
}

#[track_caller]
fn assert_close(value: f64, expected: f64, tolerance: f64) {
    let apart = ((value - expected) / expected).abs();
    println!("{value:e} against {expected:e}: {apart:.1e}");
    assert!(
        apart <= tolerance,
        "{value:e} is not {expected:e} within {tolerance:e}"
    );
}

/// Checks the reference values of the observables whose names hold `word`, to at most so many digits.
/// There must be `count` of them. Gives the distance from each.
fn check_references(
    word: &str,
    most_digits: u32,
    count: usize,
    chosen: impl Fn(&str) -> bool,
) -> Vec<f64> {
    let rows: Vec<Value> =
        serde_json::from_str(include_str!("../../reference/bound-orbits.json")).unwrap();
    let mut distances = Vec::new();
    for row in rows {
        let elements = ["spin", "p", "e", "x"]
            .map(|key| row[key].as_str().unwrap())
            .join(" ");
        let mut expected = row["values"].as_object().unwrap().clone();
        expected.retain(|name, _| name.contains(word) && chosen(&elements));
        let parts = |entry: &Value| {
            (
                number(entry[0].as_str().unwrap()),
                number(&entry[1].to_string()),
            )
        };
        let held = |(value, allowed): (Decimal, Decimal)| {
            (value.to_f64() / allowed.to_f64()).abs().log10().ceil() as u32
        };
        let Some(digits) = expected.values().map(parts).map(held).max() else {
            continue;
        };
        let names: Vec<&str> = expected.keys().map(String::as_str).collect();
        for outcome in solved(&bound(&elements), &asking(&names, digits.min(most_digits))).outcomes
        {
            let ((value, allowed), ours) = (parts(&expected[&outcome.name]), &outcome.estimate);
            let apart = (&ours.value - &value).abs();
            println!(
                "{elements} {}: apart by {}, allowed {allowed} and {}",
                outcome.name,
                apart.rounded(2),
                ours.error
            );
            assert!(
                apart <= &allowed + &ours.error,
                "{elements}: {outcome:?} against {value}"
            );
            distances.push(apart.to_f64());
        }
    }
    assert_eq!(distances.len(), count);
    distances
}
