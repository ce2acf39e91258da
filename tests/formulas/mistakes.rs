//! A formula either means what it says, or is refused with a message that says what to write.

use super::*;

fn observable(value: &str, rest: &str) -> String {
    format!(
        "use orbit, dissipation;\n/// A trial.\nobservable trial {{ value = {value}; growth = 0; {rest} }}"
    )
}

#[test]
fn what_the_solver_finds_is_not_treated_as_a_constant() {
    for (value, rest, what) in [
        (
            "per_frequency(ut*H at particle)",
            "",
            "the perturbation depends on `v`",
        ),
        ("d(ut*H, v)", "", "the perturbation depends on `v`"),
        ("H where (v = 2*v)", "", "the perturbation depends on `v`"),
        ("d(to_infinity, v)", "part = waves;", "depends on `v`"),
        ("H*d(S, em)", "", "the solution of an ODE depends on `em`"),
        (
            "H*d(energy, black_hole_spin)",
            "",
            "is fixed in this variant",
        ),
    ] {
        assert_refused(load(&observable(value, rest)), &["own.sf:3", what]);
    }
}

#[test]
fn a_claim_of_gauge_invariance_is_checked() {
    for value in ["h[r,r]", "linear(riemann(G))[^r,t,r,t]"] {
        let text = observable(value, "gauge = \"invariant\";");
        assert_refused(load(&text), &["own.sf:3", "pure gauge"]);
    }
    load(&observable("h[r,r]", "gauge = \"radiation\";")).unwrap();
}

#[test]
fn typos_in_built_in_files_fail_an_identity() {
    let files = [
        ("waves/reconstruction.sf", "- h13(Psi)*(", "+ h13(Psi)*("),
        ("waves/source.sf", "- 4*tau", "+ 4*tau"),
        ("waves/hertz.sf", "+ 12*M*", "- 12*M*"),
        ("spacetime/orbit.sf", "shift = -linear", "shift = linear"),
    ];
    // The identities alone, without the kernels, so that each typo can be tried by itself.
    for (name, old, new) in files {
        let typo = selfforce_codegen::Source::new(name, &edited(name, old, new));
        let built_in = selfforce_expressions::embedded_sources();
        let sources = selfforce_codegen::Source::overlay(built_in, vec![typo]);
        let report = selfforce_codegen::Formulas::check(sources, "kerr").unwrap_err();
        assert!(
            report.to_string().contains("this identity is false"),
            "{name}: {report}"
        );
    }
}

#[test]
fn a_false_identity_stops_the_loading() {
    let text = "use orbit;\nidentity Omega == v^3;";
    assert_refused(load(text), &["own.sf:2", "false for kerr"]);
}

#[test]
fn a_misplaced_copy_is_not_ignored() {
    let copy = built_in("waves/source.sf");
    let outcome = Formulas::from_files([("source.sf", copy.as_str())]);
    assert_refused(outcome, &["move source.sf to waves/source.sf"]);
}

#[test]
fn a_kernel_that_the_solver_calls_keeps_its_signature() {
    let text = edited(
        "waves/fields.sf",
        "radial_solution(r, em,",
        "radial_solution(em, r,",
    );
    let outcome = Formulas::from_files([("waves/fields.sf", text.as_str())]);
    assert_refused(
        outcome,
        &[
            "waves/fields.sf:",
            "the solver expects `radial_solution(r, em,",
        ],
    );
}

#[test]
fn modes_that_contradict_their_declaration_stop_the_run() {
    let formulas = load(
        "use orbit;
        /// Grows faster than it says.
        observable too_slow { value = linear(riemann(G))[^r,t,r,t]; growth = 0; }
        /// Does not fall exponentially.
        observable not_exponential { value = H; growth = exponential; }
        /// Has another leading term.
        observable wrong_limit { value = H; growth = 0; analytic L^0 = 1/r0; }",
    )
    .unwrap();
    for (name, advice) in [
        ("too_slow", "growth = 2"),
        ("not_exponential", "exponentially"),
        ("wrong_limit", "analytic L^0"),
    ] {
        let message = solve(formulas, "0", &[name], 6).unwrap_err().to_string();
        assert!(message.contains(advice), "{name}: {message}");
    }
}
