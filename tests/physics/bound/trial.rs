//! Random redshifts and forces on eccentric and inclined orbits, judged against runs with more digits.

use selfforce::{
    Decimal, Error, Estimate, ForcePart, Monitor, Orbit, Sampling, Settings, along, compute,
    separatrix,
};

/// The judge has this many more digits, which widens its search in l, m, k and n by as much.
const EXTRA_DIGITS: u32 = 3;

struct Kind {
    observables: &'static [&'static str],
    digits: std::ops::RangeInclusive<u32>,
    highest_e: f64,
    is_along: bool,
}

const REDSHIFTS: Kind = Kind {
    observables: &["redshift"],
    digits: 3..=10,
    highest_e: 0.6,
    is_along: false,
};
const FORCES: Kind = Kind {
    observables: &["all"],
    digits: 2..=6,
    highest_e: 0.5,
    is_along: true,
};

#[derive(Debug, Default)]
struct Verdict {
    /// Reported over true error, for each result.
    ratios: Vec<f64>,
    judged: usize,
    /// Requests whose judge was forecast to take too long, and those that fell short of their digits.
    too_costly: usize,
    short: usize,
}

pub fn decimal(number: f64) -> Decimal {
    format!("{number:.3e}").parse().unwrap()
}

fn random_orbit(random: &mut fastrand::Rng, highest_e: f64) -> Orbit {
    let spin = match random.u32(..8) {
        0 => 0.0,
        1 => 1.0 - 10_f64.powf(-1.0 - 2.0 * random.f64()),
        _ => 1.998 * random.f64() - 0.999,
    };
    let e = match random.u32(..10) {
        0 => 0.0,
        1 => 10_f64.powf(-1.0 - 6.0 * random.f64()),
        _ => highest_e * random.f64(),
    };
    let x = match random.u32(..10) {
        0 | 1 if e > 0.0 => 1.0,
        2 if e > 0.0 => -1.0,
        _ => 2.0 * random.f64() - 1.0,
    };
    let [spin, e, x] = [spin, e, x].map(decimal);
    let p = &separatrix(&spin, &e, &x).unwrap().rounded(6)
        + &decimal(10_f64.powf(6.0 * random.f64() - 2.0));
    Orbit::bound(spin, p, e, x).unwrap()
}

/// Each observable's estimates, and whether any fell short.
fn estimates(
    orbit: &Orbit,
    settings: &Settings,
    sampling: Option<&Sampling>,
) -> Result<(Vec<Vec<Estimate>>, bool), Error> {
    let results: Vec<_> = match sampling {
        Some(sampling) => along(orbit, settings, sampling, &())?
            .curves
            .into_iter()
            .map(|curve| (curve.values, curve.shortfall))
            .collect(),
        None => compute(orbit, settings)?
            .outcomes
            .into_iter()
            .map(|outcome| (vec![outcome.estimate], outcome.shortfall))
            .collect(),
    };
    let is_short = results.iter().any(|result| result.1.is_some());
    Ok((
        results.into_iter().map(|result| result.0).collect(),
        is_short,
    ))
}

/// A request is cancelled as soon as it is admitted, so that the machine's load decides nothing.
fn is_forecast_too_costly(orbit: &Orbit, settings: &Settings, sampling: Option<&Sampling>) -> bool {
    struct Cancel;
    impl Monitor for Cancel {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let outcome = match sampling {
        Some(sampling) => along(orbit, settings, sampling, &Cancel).map(drop),
        None => settings.check_orbit(orbit),
    };
    matches!(outcome, Err(Error::InvalidInput(_)))
}

/// Draws requests until `count` have been judged. A judge may take `seconds` on one core.
fn trial(kind: &Kind, seed: u64, count: usize, seconds: f64) -> Verdict {
    let (mut random, mut verdict) = (fastrand::Rng::with_seed(seed), Verdict::default());
    while verdict.judged < count {
        let (orbit, mut settings, mut sampling) = (
            random_orbit(&mut random, kind.highest_e),
            Settings::default(),
            Sampling::default(),
        );
        let digits = random.u32(kind.digits.clone());
        settings.observables = vec![random.choice(kind.observables).unwrap().to_string()];
        sampling.points = random.u32(3..=6);
        sampling.part = random
            .choice([
                ForcePart::Total,
                ForcePart::Total,
                ForcePart::Conservative,
                ForcePart::Dissipative,
            ])
            .unwrap();
        let sampling = kind.is_along.then_some(&sampling);
        let request = format!(
            "{} {} {} {} {} {digits}",
            orbit.spin(),
            orbit.p(),
            orbit.e(),
            orbit.x(),
            settings.observables[0]
        );
        (settings.digits, settings.max_hours) =
            (Some(digits + EXTRA_DIGITS), Some(seconds / 3600.0));
        if is_forecast_too_costly(&orbit, &settings, sampling) {
            verdict.too_costly += 1;
            continue;
        }
        settings.max_hours = None;
        let judge = estimates(&orbit, &settings, sampling).expect(&request).0;
        settings.digits = Some(digits);
        let (results, is_short) = estimates(&orbit, &settings, sampling).expect(&request);
        let ratio = |(result, judge): (&Estimate, &Estimate)| {
            let apart = (&result.value - &judge.value).abs();
            result
                .error
                .divided_by(&apart, 3)
                .map_or(f64::INFINITY, |ratio| ratio.to_f64())
        };
        let least = |(results, judges): (&Vec<Estimate>, &Vec<Estimate>)| {
            results
                .iter()
                .zip(judges)
                .map(ratio)
                .fold(f64::INFINITY, f64::min)
        };
        let ratios: Vec<f64> = results.iter().zip(&judge).map(least).collect();
        println!(
            "{request}: {ratios:?}{}",
            if is_short { " short" } else { "" }
        );
        verdict
            .ratios
            .extend(ratios.into_iter().filter(|ratio| ratio.is_finite()));
        verdict.judged += 1;
        verdict.short += usize::from(is_short);
    }
    verdict.ratios.sort_by(f64::total_cmp);
    let Verdict {
        ratios,
        judged,
        too_costly,
        short,
    } = &verdict;
    println!(
        "{judged} judged, {short} short, {too_costly} too costly; reported over true error: least {}, median {}",
        ratios[0],
        ratios[ratios.len() / 2]
    );
    verdict
}

#[test]
fn a_few_random_requests_keep_their_error_bars() {
    for (kind, count) in [(&REDSHIFTS, 4), (&FORCES, 2)] {
        assert!(trial(kind, 7, count, 0.5).ratios[0] > 1.0);
    }
}

pub fn setting(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// `SEED`, `REQUESTS` and `SECONDS_EACH` in the environment replace the defaults.
fn long_trial(kind: &Kind, count: usize) {
    let verdict = trial(
        kind,
        setting("SEED", 9104.0) as u64,
        setting("REQUESTS", count as f64) as usize,
        setting("SECONDS_EACH", 4.0),
    );
    assert!(verdict.ratios[0] > 1.0);
}

#[test]
#[ignore = "long"]
fn trial_of_redshifts() {
    long_trial(&REDSHIFTS, 100);
}

#[test]
#[ignore = "long"]
fn trial_of_forces() {
    long_trial(&FORCES, 30);
}
