//! The error-bar trial: seeded random requests, judged against runs with more digits.

use selfforce::{Precision, observables};

use super::*;

/// The judge has this many more digits than the result turned out to have.
const MORE_DIGITS: u32 = 4;

/// Half the orbits have spin. Radii are log-uniform up to 1e8, with every other one inside 30.
pub fn random_orbit(random: &mut fastrand::Rng) -> Orbit {
    let spin = if random.bool() {
        number("0")
    } else {
        Decimal::from(random.i32(-99..=99)).times_power_of_ten(-2)
    };
    let least = if spin.is_zero() {
        3.2
    } else {
        Orbit::isco(spin.clone()).unwrap().r0().to_f64() * 1.0001
    };
    let most: f64 = if random.bool() { 30.0 } else { 1e8 };
    Orbit::new(
        number(&format!(
            "{:.5e}",
            least * (most / least).powf(random.f64())
        )),
        spin,
    )
    .unwrap()
}

/// The reported error over the true one, for the redshift and three other observables.
fn ratios(
    random: &mut fastrand::Rng,
    choose: impl Fn(&mut fastrand::Rng, &Orbit, &[&str]) -> Settings,
) -> Vec<f64> {
    let orbit = random_orbit(random);
    let all = asking(&["all"], 1).observable_names_on(&orbit).unwrap();
    let available = observables().into_iter().filter(|observable| {
        !observable.per_mode && all.iter().any(|name| name == observable.name)
    });
    let mut names = random.choose_multiple(available.map(|observable| observable.name), 3);
    names.push("redshift");
    let settings = choose(random, &orbit, &names);
    let solution = solved(&orbit, &settings);
    // Results that came out far better than asked for are judged only as far as the worst needs.
    let least = solution
        .outcomes
        .iter()
        .map(|outcome| outcome.estimate.correct_digits())
        .min()
        .unwrap();
    let judge = solved(&orbit, &asking(&names, least + MORE_DIGITS));
    let ratio = |(outcome, judge): (&selfforce::Outcome, &selfforce::Outcome)| {
        let (ours, judge) = (&outcome.estimate, &judge.estimate);
        let apart = (&ours.value - &judge.value).abs();
        assert!(
            apart <= &ours.error + &judge.error,
            "{orbit:?} {settings:?}: {outcome:?} against {judge:?}"
        );
        (judge.error.times_power_of_ten(2) < ours.error).then(|| {
            ours.error
                .divided_by(&apart, 5)
                .map_or(f64::INFINITY, |ratio| ratio.to_f64())
        })
    };
    solution
        .outcomes
        .iter()
        .zip(&judge.outcomes)
        .filter_map(ratio)
        .collect()
}

fn trial(
    seeds: std::ops::Range<u64>,
    choose: impl Fn(&mut fastrand::Rng, &Orbit, &[&str]) -> Settings,
) {
    let cases = seeds.end - seeds.start;
    let mut all: Vec<f64> = seeds
        .flat_map(|seed| ratios(&mut fastrand::Rng::with_seed(seed), &choose))
        .collect();
    all.sort_by(f64::total_cmp);
    let (least, median) = (all[0], all[all.len() / 2]);
    println!(
        "{cases} cases, {} results: reported over true error is at least {least:.1}, with median {median:.0}",
        all.len()
    );
    assert!(all.len() as u64 >= cases && least >= 1.0 && median < 1000.0);
}

fn digits_up_to(most: u32) -> impl Fn(&mut fastrand::Rng, &Orbit, &[&str]) -> Settings {
    move |random, orbit, names| {
        asking(
            names,
            random.u32(
                4..=if orbit.r0() < &5.into() {
                    most.min(12)
                } else {
                    most
                },
            ),
        )
    }
}

#[test]
fn quick_trial() {
    trial(0..24, digits_up_to(12));
}

#[test]
fn quick_trial_of_forced_settings() {
    trial(0..24, |random, _, names| {
        forcing(names, random.u32(2..=100), Precision::Double)
    });
}

#[test]
#[ignore = "takes twenty minutes"]
fn full_trial() {
    trial(0..300, digits_up_to(40));
}

/// No margin was calibrated on these seeds.
#[test]
#[ignore = "long"]
fn fresh_trial() {
    trial(50_000..51_600, digits_up_to(14));
}
