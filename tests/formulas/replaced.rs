//! A mistake in a replaced file fails a check, or the user is told what went unchecked.

use selfforce_codegen::{Checked, Source};

use super::*;

/// The identities of bound orbits alone, without the kernels.
fn check(name: &str, text: &str) -> Result<Checked, String> {
    let built_in = selfforce_expressions::embedded_sources();
    let sources = Source::overlay(built_in, vec![Source::new(name, text)]);
    selfforce_codegen::Formulas::check(sources, "bound").map_err(|report| report.to_string())
}

#[test]
fn a_wrong_average_in_the_mean_of_ut_fails() {
    let name = "bound/geodesic.sf";
    let text = edited(name, "U = upsilon_t/", "U = upsilon_r/");
    let message = check(name, &text).unwrap_err();
    assert!(message.contains("here(U) == ut"), "{message}");
}

#[test]
fn a_check_that_a_replaced_observable_fails_is_reported() {
    let name = "bound/fluxes.sf";
    let text = edited(name, "inverse_e/2", "inverse_e/3");
    let formulas = Formulas::from_files([(name, text.as_str())]).unwrap();
    let parts = ["checks/bound_orbit.sf:", "`e_dot`", "not enforced"];
    assert_warns(formulas.warnings(), &parts);
}

#[test]
fn a_check_that_lacks_a_name_is_reported() {
    let name = "bound/geodesic.sf";
    let text = built_in(name).replace("radial_speed", "speed_in_r");
    let parts = ["checks/bound_orbit.sf:", "unchecked", "`radial_speed`"];
    assert_warns(&check(name, &text).unwrap().warnings, &parts);
}

#[test]
fn a_dropped_file_of_checks_is_reported() {
    let formulas = Formulas::from_files([("checks/amplitudes.sf", "// Dropped.")]).unwrap();
    assert_warns(formulas.warnings(), &["checks/amplitudes.sf has 0 checks"]);
}

/// The files for bound orbits have a kernel of the same name.
#[test]
fn the_built_in_kernel_does_not_stand_in_for_a_removed_one() {
    let name = "waves/harmonics.sf";
    let text = edited(name, "kernel lowest_harmonic(", "kernel renamed(");
    let outcome = Formulas::from_files([(name, text.as_str())]);
    assert_refused(outcome, &["the solver expects `lowest_harmonic("]);
}

#[test]
fn bound_orbits_show_the_error_that_keeps_them_from_being_built() {
    let name = "observables/dissipation.sf";
    let text = edited(name, "value = to_infinity;", "value = to_infinity*Omega;");
    let formulas = Formulas::from_files([(name, text.as_str())]).unwrap();
    let parts = ["`Omega` has no meaning", "observables/dissipation.sf:"];
    assert_warns(formulas.warnings(), &parts);
    for (e, names) in [
        ("0.1", &["flux_total"][..]),
        ("0.1", &[]),
        ("0", &["p_dot"]),
    ] {
        let outcome = compute(&bound(["0", "10", e, "1"]), &settings(formulas, names, 3));
        assert_refused(outcome.map(|_| formulas), &parts);
    }
    let [ours, theirs] =
        [formulas, Formulas::default()].map(|formulas| values(formulas, "0", ["flux_infinity"])[0]);
    assert_close(ours, theirs * 1e-3_f64.sqrt());
}
