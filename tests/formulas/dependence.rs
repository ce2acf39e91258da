//! `d` and `where` give the right value, or refuse what only the solver could vary.

use super::*;

const CIRCULAR: &str = "use dissipation, reconstruction;";
const BOUND: &str = "variant bound; use constants, fluxes, forces;";

/// One observable for each value, from line 2 on.
fn observables(head: &str, values: &[&str], rest: &str) -> String {
    let line = |(place, value)| {
        format!("\n/** A trial. */ observable trial{place} {{ value = {value}; {rest} }}")
    };
    head.to_owned() + &values.iter().enumerate().map(line).collect::<String>()
}

/// Each value is refused at its line, for the reason beside it.
#[track_caller]
fn assert_each_refused(head: &str, rest: &str, cases: &[(&str, &str)]) {
    let values: Vec<&str> = cases.iter().map(|case| case.0).collect();
    let message = load(&observables(head, &values, rest))
        .unwrap_err()
        .to_string();
    let errors: Vec<&str> = message.split("\n\n").collect();
    assert_eq!(errors.len(), cases.len(), "{message}");
    for (place, (error, (_, reason))) in errors.iter().zip(cases).enumerate() {
        let line = format!("own.sf:{}:", place + 2);
        assert!(error.contains(reason) && error.contains(&line), "{error}");
    }
}

#[test]
fn the_averages_of_an_orbit_are_not_held_constant() {
    let cases = [
        ("d(Omega_phi, p)", "`upsilon_t` depends on `p`"),
        ("d(Omega_theta, x_inclination)", "neighbouring orbits"),
        (
            "d(Omega_r, black_hole_spin)",
            "depends on `black_hole_spin`",
        ),
        ("Omega_phi where (p = 2*p)", "depends on `p`"),
        ("d(U, e_squared)", "depends on `e_squared`"),
        ("d(last_stable_p, a)", "`last_stable_p` depends on"),
        ("d(inverse_e, e_squared)", "Write `1/e`"),
        ("sense where (cos_iota = -cos_iota)", "`sense` depends on"),
    ];
    assert_each_refused(BOUND, "part = geodesic; growth = exponential;", &cases);
}

#[test]
fn nor_is_the_place_of_the_particle() {
    let cases = [
        ("H*d(ut, p)", "`radius` depends on `p`"),
        ("d(h[t,t] at particle, radius)", "a field at the point"),
        ("h[t,t] where (ell = ell + 1)", "`h` depends on `ell`"),
    ];
    assert_each_refused(BOUND, "growth = 0;", &cases);
}

#[test]
fn no_mode_stands_in_for_its_neighbour() {
    let waves = "part = waves; growth = exponential;";
    let cases = [
        ("Re(amplitude_infinity where (em = em + 1))", "on `em`"),
        ("Re(amplitude_horizon where (ell = ell + 1))", "on `ell`"),
        ("d(eigenvalue, em)", "`eigenvalue` depends on `em`"),
        ("Re(amplitude_infinity where (kay = kay - 1))", "on `kay`"),
        ("to_infinity where (en = en + 1)", "on `en`"),
        ("d(to_infinity, frequency)", "on `frequency`"),
        ("omega where (en = 0)", "`mode_frequency`"),
    ];
    assert_each_refused(BOUND, waves, &cases);
    assert_each_refused(CIRCULAR, waves, &cases[..3]);
    let cases = [
        ("H where (em = em + 1)", "`h` depends on `em`"),
        ("H*d(harmonic, ell)", "`harmonic` depends on `ell`"),
    ];
    assert_each_refused(CIRCULAR, "growth = 0;", &cases);
}

#[test]
fn what_is_replaced_along_with_its_cause_is_not_refused() {
    let values = [
        "sense*L_z where (x_inclination = -x_inclination, sense = -sense)",
        "x_inclination",
        "cos_iota",
        "d(E*inverse_e, p)*e/d(E, p)",
    ];
    let text = observables(BOUND, &values, "part = geodesic; growth = exponential;");
    let names = ["trial0", "trial1", "trial2", "trial3", "angular_momentum"];
    let request = settings(load(&text).unwrap(), &names, 10);
    let [prograde, retrograde] = ["0.8", "-0.8"].map(|x| {
        let solution = compute(&bound(["0.9", "12", "0.3", x]), &request).unwrap();
        names.map(|name| solution.get(name).unwrap().value.to_f64())
    });
    let expected = [-retrograde[4], 0.8, 0.8, 1.0];
    for (value, expected) in prograde.into_iter().zip(expected) {
        assert_close(value, expected);
    }
}

#[test]
fn what_belongs_to_a_circular_orbit_says_what_to_write() {
    let cases = [
        ("change(sqrt(-G[t,t]))", "Write `linear(X)`"),
        ("H*Omega", "`Omega` has no meaning"),
    ];
    assert_each_refused(BOUND, "growth = 0;", &cases);
}

#[test]
fn a_derivative_along_circular_orbits_is_not_taken_for_zero() {
    let cases = [
        ("per_frequency(E)", "belong to a circular orbit"),
        ("per_e_squared(E)", "`d(X, e_squared)`"),
        ("per_e_squared(mean_z_squared)", "`d(X, e_squared)`"),
        ("per_e_squared(r^2)", "`d(X, e_squared)`"),
    ];
    assert_each_refused(&format!("{BOUND} use family;"), "growth = 0;", &cases);
    let cases = [("per_e_squared(ut*H)", "`per_e_squared(redshift)`")];
    assert_each_refused("use family;", "growth = 0;", &cases);
}

#[test]
fn the_inputs_of_an_identity_are_independent() {
    let identity = "identity d(ut, p) == -d(E, p)*(g[^t,^t] at particle)
        + d(L_z, p)*(g[^t,^phi] at particle);";
    let formulas = load(&format!("variant bound; use motion; {identity}")).unwrap();
    assert_eq!(formulas.warnings(), [""; 0]);
}

#[test]
fn an_identity_of_the_users_that_cannot_be_built_is_an_error() {
    let outcome = load("use family; identity per_radius(H) == 7;");
    assert_refused(outcome, &["own.sf:1:", "no formula gives"]);
}
