//! The library against published values, reference values and its own error bars.

mod bound;
mod derived;
mod error_bars;
mod fields;
mod kerr;
mod lanes;
mod mode_errors;
mod orbits;
mod public_data;
mod refit;
mod schwarzschild;
mod search;
mod waveforms;

use selfforce::{Decimal, Estimate, Orbit, Precision, Settings, Solution, compute};

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

fn orbit(r0: &str, spin: &str) -> Orbit {
    match r0 {
        "isco" => Orbit::isco(number(spin)),
        _ => Orbit::new(number(r0), number(spin)),
    }
    .unwrap()
}

fn asking(observables: &[&str], digits: u32) -> Settings {
    let mut settings = Settings::default();
    settings.observables = observables.iter().map(|&name| name.into()).collect();
    settings.digits = Some(digits);
    settings
}

fn forcing(observables: &[&str], lmax: u32, precision: Precision) -> Settings {
    let mut settings = asking(observables, 1);
    (settings.digits, settings.lmax, settings.precision) = (None, Some(lmax), Some(precision));
    settings
}

/// Computes, and checks that every result has the digits asked for.
#[track_caller]
fn solved(orbit: &Orbit, settings: &Settings) -> Solution {
    let solution = compute(orbit, settings).unwrap();
    for outcome in &solution.outcomes {
        assert_eq!(outcome.shortfall, None, "{orbit:?} {outcome:?}");
        assert!(
            outcome.estimate.correct_digits() >= settings.digits.unwrap_or(0),
            "{orbit:?} {outcome:?}"
        );
    }
    solution
}

fn estimate<'a>(solution: &'a Solution, name: &str) -> &'a Estimate {
    solution.get(name).unwrap()
}

fn relative(value: &Decimal, expected: &Decimal) -> f64 {
    (value - expected)
        .divided_by(expected, 5)
        .unwrap()
        .to_f64()
        .abs()
}

#[track_caller]
fn assert_within(value: &Decimal, expected: &Decimal, tolerance: f64, what: &str) {
    assert!(
        relative(value, expected) <= tolerance,
        "{what}: {value} is not {expected} within {tolerance:e}"
    );
}

/// The lines of a public table, but for its comments.
fn public_table(file: &str) -> Vec<String> {
    let folder = std::env::var("SELFFORCE_PUBLIC_DATA")
        .expect("SELFFORCE_PUBLIC_DATA names the folder of tables");
    let text = std::fs::read_to_string(format!("{folder}/{file}")).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    lines.map(Into::into).collect()
}

/// One unit in the last place of a number as it is written.
fn last_place(text: &str) -> Decimal {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let decimals = mantissa
        .split_once('.')
        .map_or(0, |(_, decimals)| decimals.len());
    Decimal::from(1).times_power_of_ten(exponent.parse::<i64>().unwrap() - decimals as i64)
}

/// Agreement within our error bar and one unit in the last printed place.
#[track_caller]
fn assert_matches(ours: &Estimate, printed: &str, what: &str) {
    let apart = (&ours.value - &number(printed)).abs();
    assert!(
        apart <= &ours.error + &last_place(printed),
        "{what}: {ours:?} against {printed}"
    );
}
