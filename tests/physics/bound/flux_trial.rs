//! Random requests for fluxes and rates, judged by a fixed box of modes.
//!
//! No orbit is skipped. Its requests ask for as many digits as a box can judge in the time allowed,
//! and if that is not even two, its lowest degrees are judged one by one instead.

use std::ops::RangeInclusive;
use std::time::Instant;

use selfforce::separatrix;

use super::judge::{Extent, Judge};
use super::trial::{decimal, setting};
use super::verdict::Verdict;
use super::*;

const REQUESTS: [&[&str]; 7] = [
    &["flux_horizon"],
    &["flux_infinity"],
    &["flux_total"],
    &["flux_infinity", "flux_horizon"],
    &[
        "angular_momentum_flux_infinity",
        "angular_momentum_flux_horizon",
    ],
    &["carter_flux_infinity", "carter_flux_horizon"],
    &["p_dot", "e_dot", "x_dot"],
];
const REQUESTS_PER_ORBIT: usize = 5;
const DIGITS: RangeInclusive<u32> = 2..=10;

fn between(random: &mut fastrand::Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(random.f64())
}

/// An orbit in a corner has one to three of: a spin near 1, a p near the separatrix, a high e, and
/// an e, a tilt or a spin that all but vanishes.
fn random_orbit(random: &mut fastrand::Rng, in_corner: bool) -> Orbit {
    let (mut spin, mut delta_p) = (1.9 * random.f64() - 0.95, between(random, 0.3, 300.0));
    let mut e = random.choice([0.0, 0.7, 0.7, 0.7, 0.7, 0.7]).unwrap() * random.f64();
    let mut x = match random.u32(..4) {
        0 if e > 0.0 => 1.0,
        1 if e > 0.0 => -1.0,
        _ => 2.0 * random.f64() - 1.0,
    };
    for _ in 0..if in_corner { random.u32(1..=3) } else { 0 } {
        match random.u32(..10) {
            0..=4 => {
                spin = 1.0 - between(random, 1e-4, 0.02);
                delta_p = delta_p.min(between(random, 0.1, 4.0));
                x = match random.u32(..4) {
                    0 | 1 if e > 0.0 => 1.0,
                    2 => 0.5 + 0.499 * random.f64(),
                    _ => x,
                };
            }
            5 | 6 => delta_p = between(random, 1e-3, 0.1),
            7 => e = 0.7 + 0.2 * random.f64(),
            _ => match random.u32(..3) {
                0 => e = between(random, 1e-8, 1e-2),
                1 => x = (1.0 - between(random, 1e-6, 1e-2)).copysign(x),
                _ => spin = between(random, 1e-6, 1e-2),
            },
        }
    }
    orbit_at([spin, e, x], delta_p)
}

/// From its spin, e and x, and the distance of p from the separatrix.
fn orbit_at(elements: [f64; 3], delta_p: f64) -> Orbit {
    let [spin, e, x] = elements.map(|element| number(&format!("{element:.6e}")));
    let p = &separatrix(&spin, &e, &x).unwrap().rounded(8) + &decimal(delta_p);
    Orbit::bound(spin, p, e, x).unwrap()
}

/// The lowest degrees, as many as a box can judge in `seconds`.
fn degrees_within(judge: &Judge, digits: u32, seconds: f64) -> RangeInclusive<u32> {
    let fits = |&lmax: &u32| judge.degrees(lmax, Extent::of(digits), 0.0).seconds <= seconds;
    2..=(3..).take_while(fits).last().unwrap_or(2)
}

/// Judges these degrees one by one.
fn try_degrees(verdict: &mut Verdict, orbit: &Orbit, degrees: RangeInclusive<u32>, digits: u32) {
    let (judge, lmax) = (Judge::new(orbit), *degrees.end());
    let mut claims = verdict.claim_degrees(orbit, lmax, digits);
    claims.retain(|claim| claim.l.is_some_and(|l| degrees.contains(&l)));
    verdict.weigh(&judge, &claims, Extent::of(digits), &|extent| {
        judge.degrees(lmax, extent, 0.0)
    });
}

/// Makes requests whose totals a box can judge in `seconds`, and gives the digits of each. If there
/// are none, it makes one with as many degrees as a box can judge.
fn try_orbit(
    verdict: &mut Verdict,
    orbit: &Orbit,
    random: &mut fastrand::Rng,
    seconds: f64,
) -> Vec<u32> {
    let judge = Judge::new(orbit);
    let fits = |&digits: &u32| judge.whole(Extent::of(digits)).seconds <= seconds;
    let Some(most) = DIGITS.take_while(fits).last() else {
        let digits = random.u32(DIGITS);
        try_degrees(
            verdict,
            orbit,
            degrees_within(&judge, digits, seconds),
            digits,
        );
        return Vec::new();
    };
    let (mut claims, mut asked) = (Vec::new(), Vec::new());
    for observables in random.choose_multiple(REQUESTS, REQUESTS_PER_ORBIT) {
        let digits = random.u32(*DIGITS.start()..=most);
        claims.extend(verdict.claim_totals(orbit, observables, digits));
        asked.push(digits);
    }
    let extent = Extent::of(*asked.iter().max().unwrap());
    verdict.weigh(&judge, &claims, extent, &|extent| judge.whole(extent));
    asked
}

/// Draws orbits until `count` totals have been requested, half of them in the corners.
fn trial(seed: u64, count: usize, seconds: f64) {
    let (mut random, mut verdict) = (fastrand::Rng::with_seed(seed), Verdict::default());
    let (mut requests, mut in_corners, mut orbits, mut by_degree) = (Vec::new(), 0, 0, 0);
    while requests.len() < count {
        let in_corner = 2 * in_corners <= requests.len();
        let mut random = random.fork();
        let (orbit, start) = (random_orbit(&mut random, in_corner), Instant::now());
        let asked = try_orbit(&mut verdict, &orbit, &mut random, seconds);
        orbits += 1;
        by_degree += usize::from(asked.is_empty());
        in_corners += asked.len() * usize::from(in_corner);
        requests.extend(asked);
        println!("orbit {orbits} took {:.1?}", start.elapsed());
    }
    let count_of = |digits: u32| requests.iter().filter(|&&asked| asked == digits).count();
    println!(
        "{orbits} orbits, of which {by_degree} by degree; {} requests for totals, {in_corners} of them in corners; by digits {:?}",
        requests.len(),
        Vec::from_iter(DIGITS.map(count_of))
    );
    verdict.conclude();
}

#[test]
fn a_few_random_fluxes_keep_their_error_bars() {
    trial(7, 15, 0.3);
}

/// Judges one degree of an orbit, asked for to so many digits.
fn judge_degree(elements: &str, l: u32, digits: u32) {
    let mut verdict = Verdict::default();
    try_degrees(&mut verdict, &bound(elements), l..=l, digits);
    verdict.conclude();
}

/// In the row m = 2, corotation lies in a valley several windows wide.
#[test]
fn the_absorption_beyond_a_wide_valley_is_counted() {
    judge_degree("0.9934151 2.2632831 0.6175848 1", 8, 8);
}

/// Beyond corotation, the row m = 1 rises by four digits, and m = 4 has a resonance.
#[test]
fn the_absorption_of_an_orbit_inside_the_barrier_is_counted() {
    judge_degree("0.9986928 3.2812358 0.8994915 1", 6, 6);
}

/// In the row m = 5, the last fringe of the band is far weaker than the one before it.
#[test]
fn a_strong_fringe_below_a_weak_one_is_counted() {
    judge_degree("0.9962282 7.2070356 0.5691539 1", 8, 7);
}

/// In the row m = 3, a zero between the band and corotation looks like the start of a tail.
#[test]
fn a_fringe_beyond_a_zero_is_counted() {
    judge_degree("0.9993775 2.8978825 0.5995827 1", 5, 7);
}

/// The rows with k from 5 up peak once more, at twice the frequency of the top of their band.
#[test]
#[ignore = "long"]
fn long_a_blueshifted_peak_is_counted() {
    judge_degree("0.9981997 1.878415 0.6888475 0.9525083", 2, 9);
}

/// The spectra of these reach far below n = 0, since Ω_φ is many times Ω_θ.
#[test]
#[ignore = "long"]
fn long_fluxes_in_the_throat_keep_their_error_bars() {
    let (mut random, mut verdict) = (fastrand::Rng::with_seed(1), Verdict::default());
    for elements in [
        "0.9998758 1.2156079 0.1641044 1",
        "0.9998616 1.2943004 0.2380929 1",
    ] {
        try_orbit(&mut verdict, &bound(elements), &mut random, 1.5);
    }
    verdict.conclude();
}

/// `SEED`, `REQUESTS` and `SECONDS_EACH` in the environment replace the defaults.
#[test]
#[ignore = "long"]
fn trial_of_fluxes() {
    trial(
        setting("SEED", 9101.0) as u64,
        setting("REQUESTS", 1000.0) as usize,
        setting("SECONDS_EACH", 5.0),
    );
}

/// A single degree has few rows, so one row's fault shows in it. Eccentric orbits of a fast hole have
/// the most uneven spectra.
#[test]
#[ignore = "long"]
fn trial_of_single_degrees() {
    let mut random = fastrand::Rng::with_seed(setting("SEED", 9002.0) as u64);
    let mut verdict = Verdict::default();
    for _ in 0..setting("REQUESTS", 150.0) as usize {
        let (spin, e) = (
            1.0 - between(&mut random, 3e-4, 0.25),
            0.5 + 0.4 * random.f64(),
        );
        let x = (3.0 * random.f64()).min(1.0);
        let orbit = orbit_at([spin, e, x], between(&mut random, 0.5, 15.0));
        let (digits, seconds) = (random.u32(3..=7), setting("SECONDS_EACH", 1.0));
        let degrees = degrees_within(&Judge::new(&orbit), digits, seconds);
        try_degrees(&mut verdict, &orbit, 2..=*degrees.end().min(&14), digits);
    }
    verdict.conclude();
}
