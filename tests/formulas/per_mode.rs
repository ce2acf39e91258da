//! Complex observables, and those with a value for each mode. The formula is the manual's.

use selfforce::{Estimate, Modes, modes};

use super::*;

fn strain(prefix: &str) -> String {
    let manual = fs::read_to_string(format!("{ROOT}/docs/formulas.md")).unwrap();
    let text = blocks(&manual, "sf")
        .into_iter()
        .find(|text| text.contains("per mode"));
    prefix.to_owned() + &text.unwrap()
}

fn listed(text: &str, orbit: &Orbit, digits: u32) -> Modes {
    modes(
        orbit,
        &settings(load(text).unwrap(), &["strain"], digits),
        &(),
    )
    .unwrap()
}

fn parts(values: &[(String, Estimate)]) -> [f64; 2] {
    assert_eq!([&values[0].0, &values[1].0], ["strain_re", "strain_im"]);
    [0, 1].map(|part| values[part].1.value.to_f64())
}

#[test]
fn the_strain_of_a_wide_orbit_is_the_quadrupole_formula() {
    let orbit = Orbit::new(1_000_000.into(), 0.into()).unwrap();
    let [coarse, fine] = [8, 25].map(|digits| listed(&strain(""), &orbit, digits).harmonics);
    let values = |modes: &[selfforce::HarmonicMode]| {
        let mode = modes
            .iter()
            .find(|mode| (mode.l, mode.m) == (2, 2))
            .unwrap();
        mode.radiation.clone().unwrap().values
    };
    let [re, im] = parts(&values(&coarse));
    let expected = -8.0 * (std::f64::consts::PI / 5.0).sqrt() * 1e-6 * (1.0 - 107.0 / 42.0 * 1e-6);
    assert!(
        (re / expected - 1.0).abs() < 1e-7 && im.abs() < 1e-6 * re.abs(),
        "{re} {im}"
    );
    for ((_, ours), (_, better)) in values(&coarse).iter().zip(values(&fine)) {
        assert!(
            (&ours.value - &better.value).abs() <= ours.error
                && ours.error.to_f64() < 1e-10 * re.abs()
        );
    }
}

#[test]
fn on_a_bound_orbit_it_is_the_strain_that_the_solver_lists() {
    let text = strain("variant bound;\n")
        .replace("use hertz, radiation;", "use fluxes, hertz;")
        .replace("ell + em", "ell + em + kay");
    let [spin, p, e, x] = ["0.5", "30", "0.1", "0.8"].map(|text| text.parse().unwrap());
    let spectrum = listed(&text, &Orbit::bound(spin, p, e, x).unwrap(), 2).spectrum;
    assert!(spectrum.len() > 10);
    for wave in spectrum {
        let ([re, im], own) = (
            parts(&wave.values),
            wave.strain_spheroidal.value.to_complex64(),
        );
        assert!(
            (re - own.re).hypot(im - own.im)
                <= 1e-9 * own.norm() + 4.0 * wave.strain_spheroidal.error.to_f64(),
            "{wave:?}"
        );
    }
}

#[test]
fn it_has_no_sum_and_is_not_among_all() {
    let formulas = load(&strain("")).unwrap();
    let message = solve(formulas, "0", &["strain"], 6)
        .unwrap_err()
        .to_string();
    assert!(message.contains("`modes` lists it"), "{message}");
    let all = settings(formulas, &["all"], 6)
        .observable_names(false)
        .unwrap();
    assert!(all.iter().all(|name| !name.starts_with("strain")));
}

#[test]
fn a_complex_sum_is_two_real_ones() {
    let formulas = load(
        "use orbit;\n/// A multiple.\ncomplex observable turned { value = (2 + 3*i)*ut*H; growth = 0; }",
    );
    let solution = solve(formulas.unwrap(), "0", &["turned", "redshift"], 10).unwrap();
    let [re, im, redshift] = ["turned_re", "turned_im", "redshift"]
        .map(|name| solution.get(name).unwrap().value.to_f64());
    assert_close(re, 2.0 * redshift);
    assert_close(im, 3.0 * redshift);
}

#[test]
fn the_flux_of_one_mode_is_the_listed_one() {
    let observables = "
        /// To infinity.
        observable out per mode { value = mode_flux_infinity; }
        /// Into the horizon.
        observable down per mode { value = mode_flux_horizon; }";
    for (head, e) in [
        ("use dissipation;", "0"),
        ("variant bound; use fluxes;", "0.1"),
    ] {
        let formulas = load(&format!("{head}{observables}")).unwrap();
        assert_eq!(formulas.warnings(), [""; 0]);
        let request = settings(formulas, &["out", "down"], 4);
        let listed = modes(&bound(["0.5", "30", e, "1"]), &request, &()).unwrap();
        let circular = listed.harmonics.iter().filter_map(|mode| {
            let wave = mode.radiation.as_ref()?;
            Some((&wave.values, [&wave.flux_infinity, &wave.flux_horizon]))
        });
        let general = listed.spectrum.iter().map(|wave| {
            let fluxes = [0, 1].map(|end| &wave.fluxes[end].1.value);
            (&wave.values, fluxes)
        });
        let waves: Vec<_> = circular.chain(general).collect();
        assert!(waves.len() > 5);
        for (values, fluxes) in waves {
            for ((_, ours), flux) in values.iter().zip(fluxes) {
                let ratio = ours.value.to_f64() / flux.to_f64();
                assert!((ratio - 1.0).abs() < 1e-2, "{ours:?} against {flux}");
            }
        }
    }
}

#[test]
fn the_flux_of_a_pair_gets_a_warning() {
    for head in ["use dissipation;", "variant bound; use fluxes;"] {
        let text = format!("{head}\n/// Twice.\nobservable f per mode {{ value = to_horizon; }}");
        let parts = ["own.sf:3", "`to_horizon`", "twice", "`mode_flux_horizon`"];
        assert_warns(load(&text).unwrap().warnings(), &parts);
    }
}
