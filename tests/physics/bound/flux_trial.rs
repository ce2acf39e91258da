//! Random requests for fluxes and rates, judged by a fixed box of modes.
//!
//! No orbit is skipped. Its requests ask for as many digits as a box can judge in the time allowed,
//! and if that is not even two, its lowest degrees are judged one by one instead.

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
const DIGITS: std::ops::RangeInclusive<u32> = 2..=10;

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
    let [spin, e, x] = [spin, e, x].map(|element| number(&format!("{element:.6e}")));
    let p = &separatrix(&spin, &e, &x).unwrap().rounded(8) + &decimal(delta_p);
    Orbit::bound(spin, p, e, x).unwrap()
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
        let up_to = |lmax: u32, extent: Extent| judge.degrees(lmax, extent, 0.0);
        let fits = |&lmax: &u32| up_to(lmax, Extent::of(digits)).seconds <= seconds;
        let lmax = (3..).take_while(fits).last().unwrap_or(2);
        let claims = verdict.claim_degrees(orbit, lmax, digits);
        verdict.weigh(&judge, &claims, Extent::of(digits), &|extent| {
            up_to(lmax, extent)
        });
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
    let (orbit, mut verdict) = (bound(elements), Verdict::default());
    let (judge, mut claims) = (Judge::new(&orbit), verdict.claim_degrees(&orbit, l, digits));
    claims.retain(|claim| claim.l == Some(l));
    verdict.weigh(&judge, &claims, Extent::of(digits), &|extent| {
        judge.degrees(l, extent, 0.0)
    });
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
        setting("SEED", 5000.0) as u64,
        setting("REQUESTS", 1000.0) as usize,
        setting("SECONDS_EACH", 5.0),
    );
}
