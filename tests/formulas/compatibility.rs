//! Formula files that were written for earlier releases, with the results that those gave.
//! Never edit the files in `first_release/` or `second_release/`.

use super::*;

const REDSHIFT: f64 = -0.129_122_274_392;

#[test]
fn a_folder_of_the_first_release_gives_its_results() {
    let formulas = Formulas::load(format!("{ROOT}/tests/formulas/first_release")).unwrap();
    let names = [
        "delta_k3plus",
        "angular_flux_total",
        "torque",
        "eob_a",
        "energy",
        "periapsis_shift",
    ];
    let [k3, flux, torque, eob, energy, shift] = values(formulas, "0", names);
    assert_close(k3, -1.751_437_199_028);
    assert_close(flux, 0.001_945_316_743_038_891);
    let root = 0.7_f64.sqrt();
    assert_close(torque, -flux / root);
    assert_close(
        eob,
        root * (0.1 / root - 0.7 * REDSHIFT) - 0.1 * (1.0 + 0.6 / root),
    );
    assert_close(energy, 30_030.0 * REDSHIFT);
    assert_close(shift, 2.0 * REDSHIFT);
}

/// The built-in checks and the files for bound orbits use names that this file does not have.
#[test]
fn a_replacement_need_not_know_of_later_files() {
    let dissipation = "use radiation;
        /// The radius times F_t.
        observable dissipative_force { value = r*acceleration[t]; growth = exponential; }";
    let redshift = "use orbit;
        /// Twice the redshift, with the name that other files extend.
        observable redshift { value = 2*ut*H; growth = 0; gauge = \"invariant\"; }";
    let force = edited("schwarzschild/force.sf", "L^0 = ut*E0", "L^0 = 2*ut*E0");
    let formulas = Formulas::from_files([
        ("observables/dissipation.sf", dissipation),
        ("observables/redshift.sf", redshift),
        ("schwarzschild/force.sf", &force),
        ("observables/tidal.sf", "// Not needed."),
    ])
    .unwrap();
    let names = ["dissipative_force", "redshift"];
    let ([force, twice], [plain, _]) = (
        values(formulas, "0", names),
        values(Formulas::default(), "0", names),
    );
    assert_close(force, 10.0 * plain);
    assert_close(twice, 2.0 * REDSHIFT);
    assert!(formulas.warnings()[0].contains("`bound` has no observables"));
    assert!(formulas.warnings()[1].contains("octupolar.sf is left out"));
}

fn second_release(folder: &str) -> Formulas {
    Formulas::load(format!("{ROOT}/tests/formulas/second_release/{folder}")).unwrap()
}

/// Each result is the old one to these digits.
#[track_caller]
fn assert_kept(formulas: Formulas, elements: [&str; 4], digits: u32, old: &[(&str, f64)]) {
    let names: Vec<&str> = old.iter().map(|result| result.0).collect();
    let solution = compute(&bound(elements), &settings(formulas, &names, digits)).unwrap();
    for (name, expected) in old {
        let value = solution.get(name).unwrap().value.to_f64();
        let apart = (value / expected - 1.0).abs();
        assert!(apart < 0.1_f64.powi(digits as i32), "{name}: {value}");
    }
}

#[test]
fn closed_forms_of_the_second_release_give_their_results() {
    let old = [
        ("advance", 0.667_188_459_109_577_9),
        ("height", 18.0),
        ("tilt_slope", 5.691_135_227_328_805),
        ("far_energy", 0.991_841_845_993_301),
        ("margin_slope", 50.624_091_941_311_05),
    ];
    let elements = ["0.5", "30", "0.1", "0.8"];
    assert_kept(second_release("added"), elements, 12, &old);
}

#[test]
fn averages_of_the_second_release_give_their_results() {
    let old = [
        ("half_huu", -0.020_158_706),
        ("by_momenta", -0.020_158_706),
        ("work", 1.970_351e-8),
        ("radial_action_flux", 6.617_44e-8),
    ];
    assert_kept(second_release("added"), ["0", "50", "0.05", "1"], 4, &old);
}

#[test]
fn per_mode_values_of_the_second_release_give_their_results() {
    let request = settings(second_release("added"), &["strain", "pair_flux"], 10);
    let listed = selfforce::modes(&bound(["0.5", "30", "0.1", "1"]), &request, &()).unwrap();
    let mut waves = listed.spectrum.iter();
    let wave = waves.find(|wave| (wave.l, wave.m, wave.n) == (2, 2, 1));
    let values = &wave.unwrap().values;
    let old = [
        -0.045_136_327_031_9,
        0.005_488_084_710_96,
        2.488_785_023_7e-8,
    ];
    assert_eq!(values.len(), old.len());
    for ((_, ours), old) in values.iter().zip(old) {
        assert_close(ours.value.to_f64(), old);
    }
}

#[test]
fn replaced_files_of_the_second_release_give_their_results() {
    let old = [
        ("period", 2_304.370_480_586_631),
        ("p_dot", -2.029_445_590_857e-6),
    ];
    let elements = ["0", "50", "0.05", "1"];
    assert_kept(second_release("replaced"), elements, 10, &old);
}

/// There are now built-in ones called `solved.sf` and `x_inclination`.
#[test]
fn a_later_file_or_name_does_not_take_the_place_of_the_users() {
    let observable = "variant bound; use geodesic, solved;
        /// Six.
        observable six { value = two*x_inclination; part = geodesic; growth = exponential; }";
    let names = "let two = 2; let x_inclination = 3;";
    let formulas = Formulas::from_files([("own.sf", observable), ("solved.sf", names)]).unwrap();
    assert_kept(formulas, ["0", "50", "0.05", "1"], 10, &[("six", 6.0)]);
}
