use selfforce::{ComplexEstimate, Wave, modes};

use super::*;

#[test]
fn the_reference_fluxes_match_to_seven_digits() {
    check_references("flux", 7, 26, |elements| {
        !["0 20 0.9 1", "0.9 6 0.5 0.8"].contains(&elements)
    });
}

#[test]
fn the_series_match_to_all_their_digits() {
    check_references("flux", 26, 2, |elements| elements.contains(" 1000 "));
}

#[test]
#[ignore = "long"]
fn the_reference_fluxes_match_to_all_their_digits() {
    check_references("flux", 11, 34, |elements| !elements.contains(" 1000 "));
}

#[test]
fn without_spin_the_energy_flux_does_not_depend_on_the_inclination() {
    let [flat] = results("0 2000 0.05 1", ["flux_total"], 20);
    assert_agree(&results("0 2000 0.05 -0.3", ["flux_total"], 20)[0], &flat);
}

#[test]
fn mirror_orbits_agree() {
    let names = [
        "flux_total",
        "carter_flux_total",
        "p_dot",
        "angular_momentum_flux_total",
        "x_dot",
    ];
    let [ours, mirrored] =
        ["0.7 30 0.2 0.4", "-0.7 30 0.2 -0.4"].map(|elements| values(elements, names, 6));
    for (place, sign) in [1.0, 1.0, 1.0, -1.0, -1.0].into_iter().enumerate() {
        assert_close(ours[place], sign * mirrored[place], 2e-6);
    }
}

#[test]
fn the_special_orbits_are_smooth_limits() {
    let names = ["flux_infinity", "flux_horizon", "p_dot"];
    for (limit, near) in [
        ("0.9 20 0 1", "0.9 20 1e-9 1"),
        ("0.9 20 0 -1", "0.9 20 0 -0.9999999999999999"),
        ("0.9 20 0.1 1", "0.9 20 0.1 9.999999999999999e-01"),
        ("0.9 20 0 0", "0.9 20 0 1e-14"),
        ("0.9 20 0 0", "0.9 20 0 -1e-14"),
    ] {
        let [limit, near] = [limit, near].map(|elements| results(elements, names, 8));
        limit
            .iter()
            .zip(&near)
            .for_each(|(limit, near)| assert_agree(limit, near));
    }
}

#[test]
fn rates_that_vanish_do_so_exactly_and_in_proportion_nearby() {
    let names = ["e_dot", "x_dot", "carter_flux_total"];
    assert_eq!(values("0.9 20 0 1", names, 5), [0.0; 3]);
    let [near, nearer] = ["0.9 20 1e-4 0.99999999", "0.9 20 1e-8 0.9999999999999999"]
        .map(|elements| values(elements, names, 5));
    for (place, factor) in [1e-4, 1e-8, 1e-8].into_iter().enumerate() {
        assert_close(nearer[place], factor * near[place], 2e-5);
    }
}

/// Peters (1964), whose corrections are of order 1/p.
#[test]
fn far_away_the_rates_are_newtonian() {
    let (p, e) = (1e8_f64, 0.6_f64);
    let [p_dot, e_dot] = values("0.9 1e8 0.6 0.5", ["p_dot", "e_dot"], 6);
    let common = -(1.0 - e * e).powf(1.5) / p.powi(3);
    assert_close(p_dot, common * 64.0 / 5.0 * (1.0 + 7.0 / 8.0 * e * e), 2e-6);
    assert_close(
        e_dot,
        common * 304.0 / 15.0 * e / p * (1.0 + 121.0 / 304.0 * e * e),
        2e-6,
    );
}

/// Without spin, Ω_r/Ω_φ is ½ near p = 8, and many modes have almost no frequency.
#[test]
fn a_resonance_is_an_ordinary_orbit() {
    let [at, beside] = ["0 8 1e-6 0.5", "0 8.00000001 1e-6 0.5"]
        .map(|elements| values(elements, ["flux_total"], 6)[0]);
    assert_close(at, beside, 2e-6);
}

fn wave(spectrum: &[Wave], numbers: (u32, i32, i32, i32)) -> &Wave {
    spectrum
        .iter()
        .find(|wave| (wave.l, wave.m, wave.k, wave.n) == numbers)
        .unwrap()
}

#[track_caller]
fn assert_strain(ours: &ComplexEstimate, [re, im]: [f64; 2]) {
    let theirs = num_complex::Complex64::new(re, im);
    let apart = (ours.value.to_complex64() - theirs).norm();
    assert!(
        apart <= ours.error.to_f64().min(1e-9 * theirs.norm()),
        "{ours:?}: {apart:e}"
    );
}

/// The values are those of pybhpt 1.1.1. Its strain is 2Z/ω², with Z its amplitude of ψ₄.
#[test]
fn single_modes_match_a_peer() {
    let listing = modes(&bound("0.9 12 0.3 -0.5"), &asking(&["flux_total"], 7), &()).unwrap();
    for (numbers, frequency, strain, fluxes) in [
        (
            (2, -1, 1, 1),
            0.05788426171908172,
            [-0.17762113214198633, 0.04620065901346599],
            [
                2.245286692258817e-6,
                9.41074306461534e-10,
                -3.878924297515315e-5,
                -1.625786143785792e-8,
                4.838101795131823e-4,
                2.0278093248143438e-7,
            ],
        ),
        (
            (3, -2, 1, -1),
            0.050903098348761854,
            [-0.008474469038460788, -0.026203396394207063],
            [
                3.909639572637988e-8,
                7.589639751910082e-13,
                -1.5361106492383421e-6,
                -2.9819952019068754e-11,
                1.2783684146998452e-5,
                2.481649665533147e-10,
            ],
        ),
        (
            (4, 1, 5, 3),
            0.1330699249659091,
            [0.0021686513970548137, -0.0016340507141765735],
            [
                2.5974323932277e-9,
                -1.3871952239073727e-18,
                1.9519304560313914e-8,
                -1.0424558548918963e-17,
                7.310333190684661e-7,
                -3.9041860391552924e-16,
            ],
        ),
    ] {
        let ours = wave(&listing.spectrum, numbers);
        assert_close(ours.frequency.value.to_f64(), frequency, 1e-14);
        assert_strain(&ours.strain_spheroidal, strain);
        assert_eq!(ours.fluxes.len(), fluxes.len());
        for ((_, flux), expected) in ours.fluxes.iter().zip(fluxes) {
            assert_close(
                flux.value.to_f64(),
                expected,
                (flux.error.to_f64() / expected).abs().min(1e-9),
            );
        }
    }
    for (numbers, strain) in [
        ((2, 2, 4, 0), [-0.013375188216123763, 0.0031195602394611848]),
        ((3, 0, 3, 2), [0.009768832255102026, 0.019766735896173233]),
    ] {
        assert_strain(&wave(&listing.spectrum, numbers).strain_spherical, strain);
    }
    let listed: f64 = listing
        .spectrum
        .iter()
        .map(|wave| 2.0 * (wave.fluxes[0].1.value.to_f64() + wave.fluxes[1].1.value.to_f64()))
        .sum();
    assert_close(
        listed,
        listing.solution.outcomes[0].estimate.value.to_f64(),
        1e-7,
    );
}

#[test]
fn the_amplitudes_join_those_of_a_circular_orbit() {
    let settings = asking(&["flux_total"], 8);
    let [circular, near] = ["0.9 8 0 1", "0.9 8 1e-12 1"]
        .map(|elements| modes(&bound(elements), &settings, &()).unwrap());
    for mode in circular
        .harmonics
        .iter()
        .filter(|mode| mode.l <= 4 && mode.m > 0)
    {
        let (ours, theirs) = (
            wave(&near.spectrum, (mode.l, mode.m, 0, 0)),
            mode.radiation.as_ref().unwrap(),
        );
        for (ours, theirs) in [
            (&ours.amplitude_infinity, &theirs.amplitude_infinity),
            (&ours.amplitude_horizon, &theirs.amplitude_horizon),
        ] {
            let apart = (ours.value.to_complex64() - theirs.to_complex64()).norm();
            assert!(
                apart <= 1e-9 * theirs.to_complex64().norm(),
                "{ours:?} against {theirs:?}"
            );
        }
    }
}
