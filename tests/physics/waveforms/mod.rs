//! Inspirals, amplitudes and tables.

mod amplitudes;
mod inspiral_trial;
mod inspirals;
mod tables;

use selfforce::{Course, Inspiral, ModeChoice, ModeIndex, inspiral};

use super::*;

const RATES: [&str; 3] = ["p_dot", "e_dot", "x_dot"];

fn decimal(value: f64) -> Decimal {
    number(&format!("{value:e}"))
}

/// From the spin, p, e and x.
fn orbit_at(orbit: [f64; 4]) -> Orbit {
    let [spin, p, e, x] = orbit.map(decimal);
    Orbit::bound(spin, p, e, x).unwrap()
}

fn separatrix(spin: f64, e: f64, x: f64) -> f64 {
    selfforce::separatrix(&decimal(spin), &decimal(e), &decimal(x))
        .unwrap()
        .to_f64()
}

fn until_p(p: f64) -> Course {
    let mut course = Course::default();
    course.until_p = Some(decimal(p));
    course
}

#[track_caller]
fn evolved(orbit: [f64; 4], course: &Course, digits: u32) -> Inspiral {
    let found = inspiral(&orbit_at(orbit), course, &asking(&[], digits), &()).unwrap();
    assert_eq!(found.shortfall, None);
    found
}

fn choosing(modes: &[[i32; 4]], tolerance: Option<f64>) -> ModeChoice {
    let mut choice = ModeChoice::default();
    choice.modes = modes
        .iter()
        .map(|&[l, m, k, n]| ModeIndex {
            l: l as u32,
            m,
            k,
            n,
        })
        .collect();
    choice.tolerance = tolerance;
    choice
}

fn from_environment<T: std::str::FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok()?.parse().ok()
}

/// Prints the least and the median of the reported errors over the true ones. None may be below 1.
#[track_caller]
fn assert_errors_hold(what: &str, mut ratios: Vec<f64>) {
    ratios.sort_by(f64::total_cmp);
    let (least, median) = (ratios[0], ratios[ratios.len() / 2]);
    println!(
        "{what}: {} results, least ratio {least:.2}, median {median:.1}",
        ratios.len()
    );
    assert!(least >= 1.0, "{what}: {:?}", &ratios[..ratios.len().min(8)]);
}
