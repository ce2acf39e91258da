use selfforce::{ComplexDecimal, Precision, RadialForm, isco_shift, modes};
use serde_json::Value;

use super::*;

const FORCES: [&str; 3] = ["radial_force", "radial_force_inner", "radial_force_outer"];
const TOTALS: [&str; 4] = ["redshift", FORCES[0], FORCES[1], FORCES[2]];

fn reference(name: &str) -> Value {
    let path = format!(
        "{}/../tests/reference/{name}.json",
        env!("CARGO_MANIFEST_DIR")
    );
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn value(value: &Value) -> Decimal {
    number(text(value))
}

#[test]
fn double_precision_at_the_papers_lmax_in_both_radial_forms() {
    for r0 in ["6", "10", "50"] {
        let reference = reference(&format!("schwarzschild-r{r0}"));
        for form in [RadialForm::Teukolsky, RadialForm::SasakiNakamura] {
            let mut settings = forcing(&TOTALS, 85, Precision::Double);
            settings.radial_form = form;
            for outcome in solved(&orbit(r0, "0"), &settings).outcomes {
                let tolerance = if outcome.name == "redshift" {
                    2e-12
                } else {
                    1e-10
                };
                assert_within(
                    &outcome.estimate.value,
                    &value(&reference[&outcome.name]),
                    tolerance,
                    &outcome.name,
                );
                assert_matches(
                    &outcome.estimate,
                    text(&reference[&outcome.name]),
                    &outcome.name,
                );
            }
        }
    }
}

#[test]
fn modes_low_multipoles_and_parameters() {
    for r0 in ["4", "6", "10", "50"] {
        for (precision, tolerance) in [(Precision::Double, 1e-11), (Precision::Bits(192), 1e-27)] {
            let reference = reference(&format!("schwarzschild-r{r0}"));
            let modes = modes(
                &orbit(r0, "0"),
                &forcing(&["h_renormalized", "radial_force"], 20, precision),
                &(),
            )
            .unwrap();
            let (h, force) = (&modes.observables[0], &modes.observables[1]);
            let check = |ours: &Decimal, expected: &Value, what: &str| {
                assert_within(
                    ours,
                    &value(expected),
                    tolerance,
                    &format!("{what} at {r0}"),
                )
            };
            let counts =
                ["l_modes", "lm_modes"].map(|key| reference[key].as_object().unwrap().len());
            assert_eq!(counts, [3, 5]);
            for (l, sides) in reference["l_modes"].as_object().unwrap() {
                let place = l.parse::<usize>().unwrap() - 2;
                check(&h.degrees[place].value.inner, &sides["inner"]["H"], "H");
                check(&h.degrees[place].value.outer, &sides["outer"]["H"], "H");
                assert_eq!(force.degrees[place].terms.len(), 6);
                for (i, (name, term)) in force.degrees[place].terms.iter().enumerate() {
                    check(&term.inner, &sides["inner"]["a_r"][i], name);
                    check(&term.outer, &sides["outer"]["a_r"][i], name);
                }
            }
            assert_eq!(force.completion.len(), 3);
            for (name, piece) in &force.completion {
                check(
                    &piece.inner,
                    &reference["low_multipole_force"][name][0],
                    name,
                );
                check(
                    &piece.outer,
                    &reference["low_multipole_force"][name][1],
                    name,
                );
            }
            for (observable, power, name) in [(h, 0, "E0"), (force, 1, "A_outer"), (force, 0, "B")]
            {
                let parameter = observable
                    .fit
                    .as_ref()
                    .unwrap()
                    .parameters
                    .iter()
                    .find(|parameter| parameter.power == power)
                    .unwrap();
                check(parameter.analytic.as_ref().unwrap(), &reference[name], name);
                assert_matches(
                    &parameter.fitted,
                    &value(&reference[name]).to_significant(25),
                    name,
                );
            }
            for (key, sides) in reference["lm_modes"]
                .as_object()
                .unwrap()
                .iter()
                .filter(|(key, _)| !key.contains('-'))
            {
                let mode = modes
                    .harmonics
                    .iter()
                    .find(|mode| format!("{},{}", mode.l, mode.m) == *key)
                    .unwrap();
                for (field, name) in [(&mode.psi0, "psi0"), (&mode.hertz, "hertz")] {
                    assert_complex(&field.inner, &sides["inner"][name], tolerance);
                    assert_complex(&field.outer, &sides["outer"][name], tolerance);
                }
            }
        }
    }
}

#[track_caller]
fn assert_complex(ours: &ComplexDecimal, expected: &Value, tolerance: f64) {
    let apart = (&ours.re - &value(&expected[0]))
        .to_f64()
        .hypot((&ours.im - &value(&expected[1])).to_f64());
    assert!(
        apart <= tolerance * ours.to_complex64().norm(),
        "{ours:?} against {expected}"
    );
}

#[test]
fn a_negative_order_matches_the_reference() {
    let sides = &reference("schwarzschild-r10")["lm_modes"]["2,-2"];
    let mode = selfforce::Mode::new(&orbit("10", "0"), 2, -2, 28).unwrap();
    assert_complex(
        &mode.psi0(&10.into()).unwrap().inner.value,
        &sides["inner"]["psi0"],
        1e-27,
    );
    assert_complex(
        &mode.hertz(&10.into()).unwrap().outer.value,
        &sides["outer"]["hertz"],
        1e-27,
    );
}

fn check_totals(r0: &str, digits: u32) {
    let reference = reference(&format!("schwarzschild-r{r0}"));
    for outcome in solved(
        &orbit(r0, "0"),
        &asking(&[&TOTALS[..], &["flux_total"]].concat(), digits),
    )
    .outcomes
    {
        assert_matches(
            &outcome.estimate,
            text(&reference[&outcome.name]),
            &outcome.name,
        );
    }
}

#[test]
fn totals_match_the_reference_to_its_digits() {
    for (r0, digits) in [("4", 16), ("6", 20), ("10", 30), ("50", 30)] {
        check_totals(r0, digits);
    }
}

#[test]
#[ignore = "takes minutes"]
fn thirty_digits_in_the_strong_field() {
    check_totals("4", 30);
    check_totals("6", 30);
}

#[test]
fn the_post_newtonian_series() {
    let series = reference("post-newtonian");
    let invariants = ["spin_precession", "tidal_e1", "tidal_e2", "tidal_b"];
    for (r0, names, digits) in [
        ("100", &invariants[..], 20),
        ("1000", &invariants, 40),
        ("1000", &["redshift"], 50),
        ("1000000", &["redshift"], 100),
    ] {
        for outcome in solved(&orbit(r0, "0"), &asking(names, digits)).outcomes {
            assert_matches(
                &outcome.estimate,
                text(&series[r0][&outcome.name]),
                &outcome.name,
            );
        }
    }
}

#[test]
fn nothing_underflows_far_away() {
    let solution = solved(
        &orbit("1e6", "0"),
        &forcing(
            &["redshift", "flux_infinity", "flux_horizon"],
            200,
            Precision::Double,
        ),
    );
    assert!(
        solution
            .outcomes
            .iter()
            .all(|outcome| outcome.estimate.correct_digits() >= 11),
        "{solution:?}"
    );
    assert_within(
        &estimate(&solution, "redshift").value,
        &value(&reference("post-newtonian")["1000000"]["redshift"]),
        1e-11,
        "redshift",
    );
    // The leading terms of each flux, with the first correction.
    assert_within(
        &estimate(&solution, "flux_infinity").value,
        &number("6.399976247619e-30"),
        2e-8,
        "flux",
    );
    assert_within(
        &estimate(&solution, "flux_horizon").value,
        &number("6.4000256e-54"),
        1e-10,
        "absorption",
    );
}

#[test]
fn the_derived_observables_follow_from_the_force() {
    let names = [
        "redshift",
        "h_renormalized",
        "radial_force",
        "frequency_shift",
        "ut_shift",
    ];
    let solution = solved(&orbit("7.3", "0"), &asking(&names, 15));
    let [redshift, h, force, frequency_shift, ut_shift] =
        names.map(|name| estimate(&solution, name).value.to_f64());
    let r: f64 = 7.3;
    let (ut, lowered) = ((1.0 - 3.0 / r).powf(-0.5), force / (1.0 - 2.0 / r));
    let pairs = [
        (redshift, ut * (h + ut / r * (r - 2.0) / (r - 3.0))),
        (frequency_shift, -r.sqrt() * (1.0 - 3.0 / r) / 2.0 * lowered),
        (ut_shift, ut * (h - r / 2.0 * lowered)),
    ];
    assert!(
        pairs
            .iter()
            .all(|(ours, expected)| (ours / expected - 1.0).abs() < 1e-14),
        "{pairs:?}"
    );
}

#[test]
fn the_isco_shift() {
    let solution = isco_shift(&0.into(), &asking(&[], 12), &()).unwrap();
    assert!(solution.outcomes[0].estimate.correct_digits() >= 12);
    assert_matches(&solution.outcomes[0].estimate, "1.25101539", "ISCO shift");
}

#[test]
fn the_isco_shift_keeps_its_error_bar_at_twenty_digits() {
    let [coarse, fine] = [12, 20].map(|digits| {
        isco_shift(&0.into(), &asking(&[], digits), &())
            .unwrap()
            .outcomes
            .remove(0)
            .estimate
    });
    assert!(fine.correct_digits() >= 20);
    assert_matches(&fine, "1.2510153899098946567", "the documented ISCO shift");
    assert_matches(&coarse, &fine.value.to_significant(20), "ISCO shift");
}
