//! Random requests for fluxes and rates, judged by a fixed box of modes.
//!
//! No orbit is skipped. Its requests ask for as many digits as a box can judge in the time allowed,
//! and if that is not even two, its lowest degrees are judged one by one instead.

use std::time::Instant;

use selfforce::{modes, separatrix};

use super::judge::{Extent, Judge, Judged, ModeBox};
use super::trial::{decimal, setting};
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
/// The judge's own error must be below this share of the error that it judges.
const JUDGES_SHARE: f64 = 0.25;
/// A box whose faces carry too much is replaced by a larger one, this many times at most.
const ENLARGEMENTS: usize = 4;
/// Each adds this share of the digits at least, since tails in the throat fall far slower than Kepler's.
const LEAST_ENLARGEMENT: f64 = 0.3;

/// A reported number, and where its judge is to be found.
struct Claim {
    request: String,
    observable: &'static str,
    /// The degree, unless it is the total.
    l: Option<u32>,
    value: Decimal,
    error: f64,
}

#[derive(Default)]
struct Verdict {
    /// Reported over true error, for each total and for each single degree.
    totals: Vec<f64>,
    degrees: Vec<f64>,
    /// The requests for totals, by their digits.
    requests: [usize; 11],
    in_corners: usize,
    orbits: usize,
    orbits_by_degree: usize,
    failures: Vec<String>,
}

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

fn describe(orbit: &Orbit, settings: &Settings) -> String {
    let [spin, p, e, x] = [orbit.spin(), orbit.p(), orbit.e(), orbit.x()];
    let (observables, digits) = (settings.observables.join(","), settings.digits.unwrap());
    format!("{spin} {p} {e} {x} {observables} {digits}")
}

/// Raises what kept the box that was `tried` from judging a claim.
fn enlarge(extent: &mut Extent, tried: Extent, claim: &Claim, truth: &Judged, degrees: &[Judged]) {
    let allowed = JUDGES_SHARE * claim.error / 3.0;
    let up_to_last = |error: fn(&Judged) -> f64| {
        let last = degrees.iter().rposition(|own| error(own) > allowed / 10.0);
        claim.l.map_or(last.unwrap_or(0), |l| l as usize - 2) + 1
    };
    let missing = |error: f64| (1.2 * (2.0 * error / allowed).log10()).clamp(0.0, 6.0);
    if truth.round_off > allowed {
        extent.wide = extent.wide.max(up_to_last(|own| own.round_off));
    }
    if truth.outside > allowed {
        let planes = up_to_last(|own| own.outside);
        let most = if planes > tried.whole_planes {
            1.5
        } else {
            6.0
        };
        extent.whole_planes = extent.whole_planes.max(planes);
        let more = missing(truth.outside)
            .min(most)
            .max(LEAST_ENLARGEMENT * tried.digits);
        extent.digits = extent.digits.max(tried.digits + more);
    }
    extent.digits_in_l = (extent.digits_in_l).max(tried.digits_in_l + missing(truth.later_degrees));
}

impl Verdict {
    /// Gives whether the orbit's totals were judged, and not just its lowest degrees.
    fn judge(&mut self, orbit: &Orbit, random: &mut fastrand::Rng, seconds: f64) -> bool {
        self.orbits += 1;
        let has_totals = self.judge_totals(orbit, random, seconds);
        if !has_totals {
            self.orbits_by_degree += 1;
            self.judge_degrees(orbit, random, seconds);
        }
        has_totals
    }

    /// Makes requests whose totals a box can judge in `seconds`. Gives false if there are none.
    fn judge_totals(&mut self, orbit: &Orbit, random: &mut fastrand::Rng, seconds: f64) -> bool {
        let judge = Judge::new(orbit);
        let fits = |&digits: &u32| judge.whole(Extent::of(digits)).seconds <= seconds;
        let Some(most) = DIGITS.take_while(fits).last() else {
            return false;
        };
        let (mut claims, mut asked) = (Vec::new(), 0);
        let requests = random.choose_multiple(REQUESTS, REQUESTS_PER_ORBIT);
        for observables in requests {
            let digits = random.u32(*DIGITS.start()..=most);
            let settings = asking(observables, digits);
            let request = describe(orbit, &settings);
            self.requests[digits as usize] += 1;
            asked = asked.max(digits);
            let solution = match compute(orbit, &settings) {
                Ok(solution) => solution,
                Err(error) => {
                    self.failures.push(format!("{request}: {error}"));
                    continue;
                }
            };
            for (&observable, outcome) in observables.iter().zip(solution.outcomes) {
                if outcome.shortfall.is_some() || outcome.estimate.correct_digits() < digits {
                    self.failures.push(format!("{request}: {outcome:?}"));
                }
                claims.push(Claim {
                    request: request.clone(),
                    observable,
                    l: None,
                    value: outcome.estimate.value,
                    error: outcome.estimate.error.to_f64(),
                });
            }
        }
        self.weigh(&judge, &claims, asked, &|extent| judge.whole(extent));
        true
    }

    /// Makes one request with as many degrees as a box can judge in `seconds`.
    fn judge_degrees(&mut self, orbit: &Orbit, random: &mut fastrand::Rng, seconds: f64) {
        let (judge, digits) = (Judge::new(orbit), random.u32(DIGITS));
        let up_to = |lmax: u32, extent: Extent| judge.degrees(lmax, extent, 0.0);
        let fits = |&lmax: &u32| up_to(lmax, Extent::of(digits)).seconds <= seconds;
        let lmax = (3..).take_while(fits).last().unwrap_or(2);
        let observables = ["flux_infinity", "flux_horizon"];
        let mut settings = asking(&observables, digits);
        settings.lmax = Some(lmax);
        let request = describe(orbit, &settings);
        let listed = match modes(orbit, &settings, &()) {
            Ok(listed) => listed.observables,
            Err(error) => return self.failures.push(format!("{request}: {error}")),
        };
        let mut claims = Vec::new();
        for (observable, listed) in observables.into_iter().zip(listed) {
            claims.extend(listed.degrees.into_iter().map(|degree| Claim {
                request: request.clone(),
                observable,
                l: Some(degree.l),
                value: degree.value.outer,
                error: degree.round_off.to_f64(),
            }));
        }
        self.weigh(&judge, &claims, digits, &|extent| up_to(lmax, extent));
    }

    fn weigh(
        &mut self,
        judge: &Judge,
        claims: &[Claim],
        digits: u32,
        lay_out: &dyn Fn(Extent) -> ModeBox,
    ) {
        let mut extent = Extent::of(digits);
        let mut open: Vec<&Claim> = claims.iter().collect();
        for _ in 0..=ENLARGEMENTS {
            let mut names: Vec<&str> = open.iter().map(|claim| claim.observable).collect();
            names.sort_unstable();
            names.dedup();
            if names.is_empty() {
                return;
            }
            let (start, tried) = (Instant::now(), extent);
            let judged = judge.by_degree(&lay_out(tried), &names);
            println!("{tried:.1?} took {:.1?}", start.elapsed());
            open.retain(|claim| {
                let degrees = &judged[names.binary_search(&claim.observable).unwrap()];
                let total = claim.l.is_none().then(|| Judged::total(degrees));
                let truth = claim.l.map(|l| &degrees[l as usize - 2]);
                let truth = truth.or(total.as_ref()).unwrap();
                let falls_short = truth.error() > JUDGES_SHARE * claim.error;
                if falls_short {
                    let Judged { round_off, outside, later_degrees, .. } = truth;
                    println!(
                        "to judge {:.1e} in l={:?}: round-off {round_off:.1e}, outside {outside:.1e}, later {later_degrees:.1e}",
                        claim.error, claim.l
                    );
                    enlarge(&mut extent, tried, claim, truth, degrees);
                } else {
                    self.record(claim, truth);
                }
                falls_short
            });
        }
        let failure = |claim: &&Claim| format!("{} {}: no judge", claim.request, claim.observable);
        self.failures.extend(open.iter().map(failure));
    }

    /// The judge's own error counts against the claim.
    fn record(&mut self, claim: &Claim, truth: &Judged) {
        let apart = (&claim.value - &truth.value).abs().to_f64();
        let ratio = claim.error / (apart + truth.error());
        let line = format!(
            "{} {} l={:?}: {ratio:.2}",
            claim.request, claim.observable, claim.l
        );
        println!("{line}");
        if ratio < 1.0 {
            self.failures.push(line);
        }
        match claim.l {
            _ if ratio.is_nan() => {}
            None => self.totals.push(ratio),
            Some(_) => self.degrees.push(ratio),
        }
    }

    fn conclude(mut self) {
        println!(
            "{} orbits, of which {} by degree; {} requests for totals, {} of them in corners; by digits {:?}",
            self.orbits,
            self.orbits_by_degree,
            self.requests.iter().sum::<usize>(),
            self.in_corners,
            &self.requests[2..]
        );
        for (what, ratios) in [("totals", &mut self.totals), ("degrees", &mut self.degrees)] {
            ratios.sort_by(f64::total_cmp);
            if let Some(least) = ratios.first() {
                let (count, median) = (ratios.len(), ratios[ratios.len() / 2]);
                println!(
                    "{count} {what}; reported over true error: least {least}, median {median}"
                );
            }
        }
        assert!(self.failures.is_empty(), "{:#?}", self.failures);
    }
}

/// Draws orbits until `count` totals have been requested, half of them in the corners.
fn trial(seed: u64, count: usize, seconds: f64) {
    let (mut random, mut verdict) = (fastrand::Rng::with_seed(seed), Verdict::default());
    loop {
        let requests: usize = verdict.requests.iter().sum();
        if requests >= count {
            break;
        }
        let in_corner = 2 * verdict.in_corners <= requests;
        let mut random = random.fork();
        let (orbit, start) = (random_orbit(&mut random, in_corner), Instant::now());
        if verdict.judge(&orbit, &mut random, seconds) && in_corner {
            verdict.in_corners += REQUESTS_PER_ORBIT;
        }
        println!("orbit {} took {:.1?}", verdict.orbits, start.elapsed());
    }
    verdict.conclude();
}

#[test]
fn a_few_random_fluxes_keep_their_error_bars() {
    trial(7, 15, 0.3);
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
        verdict.judge(&bound(elements), &mut random, 1.5);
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
