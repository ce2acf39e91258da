use selfforce::{Error, Precision, isco_shift};

use super::*;

const INVARIANTS: [&str; 10] = [
    "redshift",
    "spin_precession",
    "tidal_e1",
    "tidal_e2",
    "tidal_e3",
    "tidal_b",
    "tidal_angle",
    "dissipative_force",
    "flux_infinity",
    "flux_horizon",
];

/// From pybhpt, and at r0 = 1000 from the post-Newtonian series.
#[test]
fn the_redshift() {
    for (spin, r0, printed) in [
        ("0.9", "4", "-0.32570450"),
        ("0.9", "10", "-0.1143966840"),
        ("0.5", "6", "-0.234269359"),
        ("-0.9", "10", "-0.1514517993"),
        ("0.9", "1000", "-0.001001919952794256"),
    ] {
        assert_matches(
            estimate(
                &solved(&orbit(r0, spin), &asking(&["redshift"], 17)),
                "redshift",
            ),
            printed,
            r0,
        );
    }
}

#[test]
fn a_vanishing_spin_gives_schwarzschild() {
    let [still, spinning] =
        ["0", "-1e-30"].map(|spin| solved(&orbit("8", spin), &asking(&INVARIANTS, 14)));
    for name in INVARIANTS {
        let (still, spinning) = (estimate(&still, name), estimate(&spinning, name));
        assert!(
            (&still.value - &spinning.value).abs() <= &still.error + &spinning.error,
            "{name}"
        );
    }
}

#[test]
fn the_tidal_tensor_is_trace_free() {
    let solution = solved(&orbit("5", "0.7"), &asking(&INVARIANTS[2..5], 14));
    let trace = solution
        .outcomes
        .iter()
        .fold(Decimal::from(0), |sum, outcome| {
            &sum + &outcome.estimate.value
        });
    assert!(
        trace.abs()
            < estimate(&solution, "tidal_e1")
                .value
                .times_power_of_ten(-13)
    );
}

/// Squared, so that u^t is rational: r0 = 4 has r0^(3/2) = 8, and r0 = 9 has 27.
#[test]
fn the_force_balances_the_flux() {
    for (r0, spin, digits, top, bottom) in
        [("4", "0.9", 20, "79.21", "30.4"), ("9", "0", 25, "3", "2")]
    {
        let [force, flux] = ["dissipative_force", "flux_total"].map(|name| {
            solved(&orbit(r0, spin), &asking(&[name], digits + 1))
                .outcomes
                .remove(0)
                .estimate
                .value
        });
        let (left, right) = (
            &(&force * &force) * &number(bottom),
            &(&flux * &flux) * &number(top),
        );
        assert_within(&left, &right, 10_f64.powi(-(digits as i32)), "flux balance");
    }
}

#[test]
fn ten_digits_from_the_isco_outwards() {
    for spin in ["-0.99", "-0.4", "0.3", "0.9", "0.99"] {
        for r0 in ["isco", "12", "1e5"] {
            solved(
                &orbit(r0, spin),
                &asking(&["redshift", "spin_precession", "flux_total"], 10),
            );
        }
    }
}

#[test]
fn twenty_five_digits_agree_with_twenty() {
    let [coarse, fine] = [20, 25].map(|digits| {
        solved(&orbit("6", "0.9"), &asking(&["redshift"], digits))
            .outcomes
            .remove(0)
            .estimate
    });
    assert_matches(&coarse, &fine.value.to_significant(25), "redshift");
}

/// Isoyama et al. (2014), with their errors, and then the value that docs/validation.md gives.
#[test]
fn the_isco_shift() {
    for (spin, quoted, error, documented) in [
        ("0.5", "1.249234", 6e-6, "1.24923449"),
        ("0.9", "1.38157", 3e-5, "1.38156539"),
        ("-0.9", "1.314016", 9e-6, "1.31401575"),
    ] {
        let ours = isco_shift(&number(spin), &asking(&[], 9), &())
            .unwrap()
            .outcomes
            .remove(0)
            .estimate;
        assert!(
            ours.correct_digits() >= 9 && (&ours.value - &number(quoted)).to_f64().abs() < error,
            "{spin}: {ours:?}"
        );
        assert_matches(&ours, documented, spin);
    }
}

#[test]
fn a_negative_spin_is_retrograde() {
    let [prograde, retrograde] = ["0.9", "-0.9"].map(|spin| {
        solved(&orbit("10", spin), &asking(&["flux_horizon"], 6))
            .outcomes
            .remove(0)
            .estimate
            .value
    });
    assert!(
        prograde < 0.into() && retrograde > 0.into(),
        "only the prograde orbit is superradiant"
    );
    assert_eq!(orbit("isco", "-0.9").r0().to_significant(10), "8.717352280");
    assert_eq!(orbit("isco", "0.9").r0().to_significant(10), "2.320883042");
}

/// The horizon of spin 0.8 turns at frequency 1/4, where every mode is resonant with it.
#[test]
fn an_orbit_that_corotates_with_the_horizon() {
    let at = |frequency: &str| {
        let orbit = Orbit::from_frequency(number(frequency), number("0.8")).unwrap();
        solved(
            &orbit,
            &forcing(&["redshift", "flux_total"], 60, Precision::Double),
        )
    };
    let (exact, near) = (at("0.25"), at("0.2500000001"));
    for name in ["redshift", "flux_total"] {
        assert_within(
            &estimate(&exact, name).value,
            &estimate(&near, name).value,
            1e-6,
            name,
        );
    }
}

#[test]
fn the_horizon_flux_vanishes_at_corotation() {
    for (frequency, spin) in [("0.25", "0.8"), ("0.375", "0.96")] {
        let orbit = Orbit::from_frequency(number(frequency), number(spin)).unwrap();
        let outcome = compute(&orbit, &asking(&["flux_horizon"], 10))
            .unwrap()
            .outcomes
            .remove(0);
        assert!(outcome.shortfall.unwrap().contains("zero"));
        assert!(outcome.estimate.error.to_f64() < 1e-30);
        for bits in [53, 106, 192, 256, 384] {
            let solution = solved(
                &orbit,
                &forcing(&["flux_horizon"], 4, Precision::Bits(bits)),
            );
            let flux = estimate(&solution, "flux_horizon");
            assert!(
                flux.value.abs() < flux.error && flux.value.to_f64().abs() < 1e-50,
                "{flux:?}"
            );
        }
    }
}

/// Over so short a range of spins, the results lie on a straight line.
#[test]
fn results_are_smooth_up_to_extremal_spin() {
    for (r0, sign) in [("5", ""), ("12", "-")] {
        let names = ["redshift", "flux_horizon"];
        let [far, middle, near, last] = [
            "0.999998",
            "0.999999",
            "0.999999999999",
            "0.99999999999999999999",
        ]
        .map(|spin| solved(&orbit(r0, &format!("{sign}{spin}")), &asking(&names, 13)));
        for name in names {
            let [far, middle, near, last] =
                [&far, &middle, &near, &last].map(|at| &estimate(at, name).value);
            assert_within(&(&(middle + middle) - far), last, 1e-10, name);
            assert_within(near, last, 1e-10, name);
        }
    }
}

#[test]
fn limits_are_named() {
    assert!(
        Orbit::isco(number("0.999999999999999999999"))
            .unwrap_err()
            .to_string()
            .contains("1e-20")
    );
    let message = |r0: &str, spin: &str| {
        Orbit::new(number(r0), number(spin))
            .unwrap_err()
            .to_string()
    };
    assert!(message("10", "1").contains("below 1") && message("10", "-1.2").contains("below 1"));
    assert!(message("3", "0").contains("exceed 3"));
    assert!(message("3.9", "-0.9").contains("3.910267939"));
    for inside in ["1.5", "0.2", "0", "-4"] {
        assert!(message(inside, "0.9").contains("1.557854627"));
    }
    let refusal = compute(&orbit("10", "0.5"), &asking(&["radial_force"], 6)).unwrap_err();
    assert!(matches!(refusal, Error::Unavailable { name, .. } if name == "radial_force"));
}
