//! A user's observables that are made from others, or from nothing but closed forms.

use selfforce::Decimal;

use super::*;

fn declaring(observables: &[(&str, &str)]) -> Result<Formulas, Error> {
    let declare = |(name, value): &(&str, &str)| {
        format!("/// A trial.\nobservable {name} {{ value = {value}; }}\n")
    };
    load(
        &observables
            .iter()
            .map(declare)
            .fold("use family;\n".to_owned(), |text, one| text + &one),
    )
}

#[test]
fn the_refusal_of_a_slope_gives_a_spelling_that_works() {
    let slope = |value: &str| {
        load(&format!(
            "use orbit;\n/// A slope.\nobservable slope {{ {value} growth = 0; }}"
        ))
    };
    let message = slope("value = per_frequency(ut*H at particle);")
        .unwrap_err()
        .to_string();
    let spelling = message
        .split('`')
        .find(|part| part.starts_with("value = "))
        .unwrap();
    assert_close(
        values(slope(spelling).unwrap(), "0", ["slope"])[0],
        -3.663792958,
    );
}

#[test]
fn derivatives_and_functions_of_observables_agree_with_plain_results() {
    let formulas = declaring(&[
        ("slope", "per_radius(redshift)"),
        ("square", "slope^2"),
        ("curvature", "per_radius(slope)"),
        ("absorbed", "flux_horizon/flux_total"),
        ("flux_power", "r0*per_radius(ln(flux_total))"),
        ("both", "redshift + 100*flux_total - energy"),
    ])
    .unwrap();
    let plain = |r0: &str| {
        let names = ["redshift", "flux_total", "flux_horizon", "energy"];
        let orbit = Orbit::new(r0.parse().unwrap(), "0.5".parse().unwrap()).unwrap();
        let solution = compute(&orbit, &settings(formulas, &names, 21)).unwrap();
        names.map(|name| solution.get(name).unwrap().value.clone())
    };
    let [inner, here, outer] = ["9.9999", "10", "10.0001"].map(plain);
    let slope = |place: usize| (&outer[place] - &inner[place]).to_f64() / 2e-4;
    let curvature = (&(&outer[0] - &here[0]) - &(&here[0] - &inner[0])).to_f64() / 1e-8;
    let [redshift, flux, horizon, energy] = here.each_ref().map(Decimal::to_f64);
    let names = [
        "slope",
        "square",
        "curvature",
        "absorbed",
        "flux_power",
        "both",
    ];
    let expected = [
        slope(0),
        slope(0).powi(2),
        curvature,
        horizon / flux,
        10.0 * slope(1) / flux,
        redshift + 100.0 * flux - energy,
    ];
    for (ours, expected) in values(formulas, "0.5", names).into_iter().zip(expected) {
        assert_close(ours, expected);
    }
}

/// The leading post-Newtonian terms of the redshift are -(1 - e²)/p and 7a/3 (MΩ)^(5/3).
#[test]
fn derivatives_by_eccentricity_and_by_spin() {
    let formulas = load(
        "variant kerr; use family;
        /// By e^2.
        observable eccentric { value = r0*per_e_squared(redshift); part = derived; }
        /// By the spin, at fixed frequency.
        observable spinning {
            value = (d(redshift, black_hole_spin) - d(Omega, black_hole_spin)*per_frequency(redshift))/v^5;
        }",
    )
    .unwrap();
    let orbit = Orbit::new(1_000_000.into(), "0.3".parse().unwrap()).unwrap();
    let solution = compute(&orbit, &settings(formulas, &["eccentric", "spinning"], 5)).unwrap();
    for (outcome, leading) in solution.outcomes.iter().zip([1.0, 7.0 / 3.0]) {
        assert!(
            (outcome.estimate.value.to_f64() - leading).abs() < 2e-3,
            "{outcome:?}"
        );
    }
}

#[test]
fn what_cannot_be_derived_is_refused() {
    for (value, message) in [
        ("redshift*H", "mixes the perturbation"),
        ("redshift where (v = 2*v)", "cannot be taken at another `v`"),
        ("trial + 1", "defined in terms of itself"),
        ("redshift; sides = inner", "no modes of its own"),
        ("2*isco_shift", "only on some orbits"),
    ] {
        let error = declaring(&[("trial", value)]).unwrap_err().to_string();
        assert!(error.contains(message), "{value}: {error}");
    }
    let claim = "variant schwarzschild;\n/// A trial.\nobservable trial { value = radial_force; gauge = \"invariant\"; }";
    assert!(
        load(claim)
            .unwrap_err()
            .to_string()
            .contains("`radial_force` does not")
    );
    let tidal = declaring(&[("trial", "per_e_squared(tidal_e1)")]).unwrap();
    let error = solve(tidal, "0", &["trial"], 3).unwrap_err().to_string();
    assert!(
        error.contains("`tidal_e1` is not defined on eccentric orbits"),
        "{error}"
    );
}

#[test]
fn a_closed_form_has_a_true_error() {
    let formulas = declaring(&[("closed", "energy; growth = 0")]).unwrap();
    for digits in [10, 100] {
        let outcome = solve(formulas, "0", &["closed"], digits)
            .unwrap()
            .outcomes
            .remove(0);
        let (value, error) = (&outcome.estimate.value, &outcome.estimate.error);
        // E² = 32/35 at r0 = 10.
        let miss = &(&(value * value) * &35.into()) - &32.into();
        assert!(miss.abs() < error * &66.into() && outcome.estimate.correct_digits() >= digits);
    }
}
