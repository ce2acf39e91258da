//! Formula files that were written for the first release. Never edit those in `first_release/`.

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
