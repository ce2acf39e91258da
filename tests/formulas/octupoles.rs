//! The octupolar invariants, against a published table and the vacuum equations.

use super::*;

const NAMES: [&str; 6] = [
    "octupole_e111",
    "octupole_e122",
    "octupole_e133",
    "octupole_b211",
    "octupole_b222",
    "octupole_b233",
];

/// Gauge and scaling cannot show this, since it holds only where h solves the field equations.
#[test]
fn both_octupoles_are_free_of_trace() {
    for spin in ["0", "0.9"] {
        let [e111, e122, e133, b211, b222, b233] = values(Formulas::default(), spin, NAMES);
        assert_close(e122 + e133, -e111);
        assert_close(b211 + b233, -b222);
    }
}

/// Nolan et al., arXiv:1505.04447, tabulate the relative change in a square of the electric
/// octupole. Its component along the velocity, and the factor (u^t)^-4, were inferred from that table.
#[test]
fn the_electric_octupole_gives_the_published_scalar() {
    let formulas = load(
        "use octupolar;
        let along_velocity = component(electric_gradient, n1, spatial(e3 - (G[a,b]*e3[^a]*n1[^b])*n1), velocity);
        /// The change in E_130.
        observable e130 { value = change(along_velocity); growth = 3; }
        /// E_130 on the geodesic.
        observable geodesic_e130 { value = background(along_velocity); growth = 0; }",
    )
    .unwrap();
    let names = [
        "octupole_e111",
        "octupole_e122",
        "octupole_e133",
        "e130",
        "geodesic_e130",
        "redshift",
    ];
    let [d111, d122, d133, d130, e130, redshift] = values(formulas, "0", names);
    let [e111, e122, e133] = [510.0, -280.0, -230.0].map(|factor| factor * 80_f64.sqrt() / 0.7e7);
    let square = e111 * e111 + 3.0 * (e122 * e122 + e133 * e133) - 2.0 / 3.0 * e130 * e130;
    let change = 2.0 * (e111 * d111 + 3.0 * (e122 * d122 + e133 * d133) - 2.0 / 3.0 * e130 * d130);
    assert_close(
        change / square - 4.0 * redshift * 0.7_f64.sqrt(),
        -1.751_437_199_028,
    );
}
