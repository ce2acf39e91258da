//! The errors of single modes, judged against a wider number type.

use selfforce::{ComplexDecimal, Mode, Modes, Sides, modes};

use super::*;

/// Every listed number, with its label and its error.
fn listed(modes: &Modes) -> Vec<(String, &Decimal, &Decimal)> {
    let mut all = Vec::new();
    for observable in &modes.observables {
        let mut sides: Vec<(String, &Sides<Decimal>, &Decimal)> = Vec::new();
        for ((name, piece), error) in observable
            .completion
            .iter()
            .zip(&observable.completion_errors)
        {
            sides.push((name.clone(), piece, error));
        }
        for degree in &observable.degrees {
            sides.push((
                format!("l = {}", degree.l),
                &degree.value,
                &degree.round_off,
            ));
            for ((name, term), error) in degree.terms.iter().zip(&degree.term_errors) {
                sides.push((format!("{name}, l = {}", degree.l), term, error));
            }
        }
        for (label, sides, error) in sides {
            let label = format!("{}, {label}", observable.name);
            all.extend([
                (label.clone(), &sides.inner, error),
                (label, &sides.outer, error),
            ]);
        }
    }
    for mode in &modes.harmonics {
        let label = |name: &str| format!("{name} ({}, {})", mode.l, mode.m);
        let mut complex: Vec<(&str, &ComplexDecimal, &Decimal)> = vec![
            ("psi0", &mode.psi0.inner, &mode.psi0_error.inner),
            ("psi0", &mode.psi0.outer, &mode.psi0_error.outer),
            ("hertz", &mode.hertz.inner, &mode.hertz_error.inner),
            ("hertz", &mode.hertz.outer, &mode.hertz_error.outer),
        ];
        if let Some(wave) = &mode.radiation {
            complex.extend([
                (
                    "infinity",
                    &wave.amplitude_infinity,
                    &wave.amplitude_infinity_error,
                ),
                (
                    "horizon",
                    &wave.amplitude_horizon,
                    &wave.amplitude_horizon_error,
                ),
            ]);
            all.extend([
                (
                    label("flux_infinity"),
                    &wave.flux_infinity,
                    &wave.flux_infinity_error,
                ),
                (
                    label("flux_horizon"),
                    &wave.flux_horizon,
                    &wave.flux_horizon_error,
                ),
            ]);
        }
        for (name, value, error) in complex {
            all.extend([
                (label(name), &value.re, error),
                (label(name), &value.im, error),
            ]);
        }
    }
    all
}

/// The largest true error, as a share of the reported one.
fn worst_share(orbit: &Orbit, lmax: u32, [ours, judge]: [Precision; 2]) -> (f64, String) {
    let mut names = vec!["flux_total", "redshift", "tidal_e1", "dissipative_force"];
    names.extend(orbit.spin().is_zero().then_some("radial_force"));
    let [ours, judge] = [ours, judge]
        .map(|precision| modes(orbit, &forcing(&names, lmax, precision), &()).unwrap());
    let shares =
        listed(&ours)
            .into_iter()
            .zip(listed(&judge))
            .map(|((label, value, error), judge)| {
                let apart = &(value - judge.1).abs() - judge.2;
                let exact = if apart > 0.into() { f64::INFINITY } else { 0.0 };
                (
                    apart
                        .divided_by(error, 3)
                        .map_or(exact, |share| share.to_f64()),
                    label,
                )
            });
    shares.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

#[test]
fn every_listed_number_is_within_its_error() {
    use Precision::{Bits, Double, DoubleDouble};
    for (r0, spin, lmax, precisions) in [
        ("1e12", "0", 24, [Double, DoubleDouble]),
        ("3.3", "0", 24, [Double, DoubleDouble]),
        ("isco", "0.99", 16, [Double, DoubleDouble]),
        ("4e5", "-0.7", 12, [DoubleDouble, Bits(150)]),
        ("7", "0.6", 4, [Bits(150), Bits(200)]),
        ("50", "0", 4, [Bits(200), Bits(256)]),
    ] {
        let (share, label) = worst_share(&orbit(r0, spin), lmax, precisions);
        assert!(share <= 1.0, "r0 = {r0}, spin = {spin}, {label}: {share}");
    }
}

#[test]
#[ignore = "takes a minute"]
fn trial_of_listed_numbers() {
    for seed in 0..100 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let orbit = error_bars::random_orbit(random);
        let precisions = [Precision::Double, Precision::DoubleDouble];
        let (share, label) = worst_share(&orbit, random.u32(12..60), precisions);
        println!("{share:.2} {label} {orbit:?}");
        assert!(share <= 1.0);
    }
}

#[test]
fn a_mode_that_cancels_far_from_the_hole_says_so() {
    let far = orbit("1e12", "0");
    let all = modes(&far, &forcing(&["flux_total"], 24, Precision::Double), &()).unwrap();
    let mode = all
        .harmonics
        .iter()
        .find(|mode| (mode.l, mode.m) == (23, 20))
        .unwrap();
    let exact = Mode::new(&far, 23, 20, 20)
        .unwrap()
        .psi0(far.r0())
        .unwrap()
        .inner
        .value
        .re;
    assert_eq!(exact.abs().to_significant(7), "1.160120e-46");
    assert!((&mode.psi0.inner.re - &exact).abs() < mode.psi0_error.inner);
    assert!(mode.psi0_error.inner < exact.abs().times_power_of_ten(-1));
}
