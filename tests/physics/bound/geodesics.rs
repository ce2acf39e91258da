use selfforce::separatrix;

use super::*;

#[test]
fn closed_forms_without_spin_hold_to_many_digits() {
    // E² = ((p − 2)² − 4e²)/(p(p − 3 − e²)) and L² = p²/(p − 3 − e²).
    let [energy, momentum, carter, least] = results(
        "0 10 0.5 0.6",
        [
            "energy",
            "angular_momentum",
            "carter_constant",
            "separatrix",
        ],
        80,
    );
    let ratio = |top: &str, bottom: &str| number(top).divided_by(&number(bottom), 90).unwrap();
    assert_within(
        &(&energy.value * &energy.value),
        &ratio("63", "67.5"),
        1e-79,
        "E²",
    );
    assert_within(
        &(&momentum.value * &momentum.value),
        &ratio("36", "6.75"),
        1e-79,
        "L_z²",
    );
    assert_within(&carter.value, &ratio("64", "6.75"), 1e-79, "Q");
    assert_within(&least.value, &7.into(), 1e-80, "the separatrix");
}

#[test]
fn the_separatrix_ends_at_the_isco() {
    for spin in ["0.9", "-0.5", "0.999999"] {
        let least = separatrix(&number(spin), &0.into(), &1.into()).unwrap();
        assert_within(&least, orbit("isco", spin).r0(), 1e-300, spin);
    }
}

#[test]
fn frequencies_keep_their_error_bars_at_the_separatrix() {
    let p = &separatrix(&number("0.9"), &number("0.9"), &number("0.3"))
        .unwrap()
        .rounded(40)
        + &number("1e-30");
    let [rough, fine] = [10, 40].map(|digits| {
        results(
            &format!("0.9 {p} 0.9 0.3"),
            ["omega_r", "omega_theta", "omega_phi", "mean_ut"],
            digits,
        )
    });
    rough
        .iter()
        .zip(&fine)
        .for_each(|(rough, fine)| assert_agree(rough, fine));
}

#[test]
fn a_retrograde_circular_orbit_is_a_mirror_image() {
    let names = [
        "redshift",
        "flux_total",
        "angular_momentum",
        "angular_momentum_flux_total",
    ];
    let [ours, mirrored] =
        ["0.5 10 0 -1", "-0.5 10 0 1"].map(|elements| values(elements, names, 10));
    assert_eq!(ours[..2], mirrored[..2]);
    assert_close(ours[0], -0.1404058593, 1e-9);
    assert_close(ours[2], -mirrored[2], 1e-14);
    assert_close(ours[3], -mirrored[3], 1e-10);
}

#[test]
fn a_circular_orbit_inside_the_isco_has_all_but_a_radial_frequency() {
    let [energy, flux, momentum_flux, frequency] = values(
        "0 4 0 1",
        [
            "energy",
            "flux_total",
            "angular_momentum_flux_total",
            "omega_phi",
        ],
        6,
    );
    assert_close(energy, 1.0, 1e-15);
    assert_close(flux, frequency * momentum_flux, 2e-6);
    for (elements, name) in [
        ("0 4 0 1", "omega_r"),
        ("0 5 0 1", "p_dot"),
        ("0 6 0 1", "p_dot"),
    ] {
        let error = compute(&bound(elements), &asking(&[name], 4)).unwrap_err();
        assert!(error.to_string().contains("outside the ISCO"), "{error}");
    }
}
