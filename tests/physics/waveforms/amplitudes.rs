//! The amplitudes of fixed modes, and the modes that a tolerance chooses.

use selfforce::{Amplitudes, amplitudes, modes};

use super::*;

fn solved_at(orbits: &[[f64; 4]], choice: &ModeChoice, digits: u32) -> Amplitudes {
    let orbits: Vec<Orbit> = orbits.iter().map(|&own| orbit_at(own)).collect();
    let found = amplitudes(&orbits, choice, &asking(&[], digits), &()).unwrap();
    assert_eq!(found.shortfall, None);
    found
}

#[test]
fn fixed_modes_are_those_that_a_search_lists_and_their_mirror_images() {
    let orbit = [0.9, 12.0, 0.2, -0.6];
    let listed = modes(&orbit_at(orbit), &asking(&["flux_infinity"], 4), &())
        .unwrap()
        .spectrum;
    let listed: Vec<_> = listed.iter().step_by(7).collect();
    let own = listed
        .iter()
        .map(|wave| [wave.l as i32, wave.m, wave.k, wave.n]);
    let both: Vec<_> = own
        .flat_map(|[l, m, k, n]| [[l, m, k, n], [l, -m, -k, -n]])
        .collect();
    let [rough, fine] = [3, 11].map(|digits| solved_at(&[orbit], &choosing(&both, None), digits));
    assert!(listed.len() > 50);
    for (wave, place) in listed.iter().zip((0..).step_by(2)) {
        let (expected, [ours, image]) = (
            &wave.strain_spherical,
            [0, 1].map(|own| fine.values[0][place + own]),
        );
        assert!(
            (ours - expected.value.to_complex64()).norm()
                <= 1.5 * expected.error.to_f64() + fine.errors[0][place]
        );
        assert_eq!(image, ours.conj() * (-1_f64).powi(wave.l as i32 + wave.k));
    }
    let apart = rough.values[0]
        .iter()
        .zip(&fine.values[0])
        .map(|(rough, fine)| (rough - fine).norm());
    assert_errors_hold(
        "amplitudes",
        rough.errors[0]
            .iter()
            .zip(apart)
            .map(|own| own.0 / own.1)
            .collect(),
    );
}

#[test]
fn amplitudes_have_no_holes_or_jumps_at_the_limits() {
    let choice = choosing(
        &[
            [2, 2, 0, 0],
            [2, 0, 0, 0],
            [3, 2, 1, 0],
            [2, 2, 0, -3],
            [4, -1, 2, 5],
        ],
        None,
    );
    for [limit, near] in [
        [[0.9, 8.0, 0.0, 1.0], [0.9, 8.0, 1e-9, 1.0 - 1e-15]],
        [[0.0, 9.0, 0.3, 0.5], [1e-9, 9.0, 0.3, 0.5]],
        [[0.5, 9.0, 0.3, 0.0], [0.5, 9.0, 0.3, 1e-9]],
    ] {
        let found = solved_at(&[limit, near], &choice, 10);
        assert!(found.values[0][0].norm() > 0.01 && found.values[0][1].norm() == 0.0);
        for (limit, near) in found.values[0].iter().zip(&found.values[1]) {
            assert!((limit - near).norm() < 1e-7, "{limit} against {near}");
        }
    }
    // Here (2, 2, 0, -3) passes through zero frequency, at the ratio 2:3 of Omega_r to Omega_phi.
    let orbits: Vec<_> = (0..40)
        .map(|step| [0.0, 10.5 + 0.02 * f64::from(step), 0.3, 1.0])
        .collect();
    let along: Vec<_> = solved_at(&orbits, &choice, 10)
        .values
        .iter()
        .map(|own| own[3])
        .collect();
    let largest = along.iter().fold(0.0, |most, own| own.norm().max(most));
    assert!(along.iter().any(|own| own.norm() < 0.01 * largest));
    assert!(
        along
            .windows(3)
            .all(|own| (own[0] + own[2] - 2.0 * own[1]).norm() < 0.01 * largest)
    );
}

/// The power in a box of modes that no search has chosen, beyond those that the tolerance gave.
fn check_tolerance(orbit: [f64; 4], tolerance: f64, [lmax, kmax, nmax]: [i32; 3]) {
    let chosen = solved_at(&[orbit], &choosing(&[], Some(tolerance)), 10);
    let orders = (2..=lmax).flat_map(|l| (-l..=l).map(move |m| (l, m)));
    let all = orders.flat_map(|(l, m)| {
        (-kmax..=kmax).flat_map(move |k| (-nmax..=nmax).map(move |n| [l, m, k, n]))
    });
    let whole = solved_at(&[orbit], &choosing(&all.collect::<Vec<_>>(), None), 5);
    let (mut power, mut lost) = (0.0, 0.0);
    for (mode, value) in whole.modes.iter().zip(&whole.values[0]) {
        power += value.norm_sqr();
        lost += chosen
            .modes
            .binary_search(mode)
            .map_or(*value, |own| value - chosen.values[0][own])
            .norm_sqr();
    }
    let (error, reported) = ((lost / power).sqrt(), chosen.strain_errors[0]);
    println!(
        "{orbit:?}: {} modes leave {error:.2e}, and {reported:.2e} is reported",
        chosen.modes.len()
    );
    assert!(0.5 * reported < error && error <= reported && reported <= tolerance);
}

#[test]
fn the_chosen_modes_give_the_strain_to_the_tolerance() {
    check_tolerance([0.9, 30.0, 0.15, 0.7], 1e-2, [6, 8, 7]);
    check_tolerance([-0.5, 40.0, 0.7, 1.0], 1e-2, [8, 0, 110]);
}

#[test]
#[ignore = "long"]
fn long_chosen_modes_deep_in_the_field_and_at_high_eccentricity() {
    check_tolerance([0.9, 3.0, 0.1, 0.78], 1e-3, [19, 16, 24]);
    check_tolerance([0.9, 11.0, 0.4, -0.5], 1e-3, [12, 20, 44]);
    check_tolerance([0.99, 2.2, 0.5, 1.0], 1e-3, [26, 0, 200]);
    check_tolerance([0.5, 12.0, 0.9, 1.0], 1e-3, [13, 0, 1400]);
}

#[test]
fn modes_that_do_not_exist_are_refused() {
    let orbits = [orbit_at([0.0, 10.0, 0.0, 1.0])];
    for choice in [
        choosing(&[], None),
        choosing(&[], Some(0.0)),
        choosing(&[], Some(f64::NAN)),
        choosing(&[[1, 0, 0, 0]], None),
        choosing(&[[2, 3, 0, 0]], None),
        choosing(&[[2, i32::MIN, 0, i32::MIN]], None),
        choosing(&[[2, 2, 0, 0], [2, 2, 0, 0]], None),
    ] {
        let error = amplitudes(&orbits, &choice, &Settings::default(), &()).unwrap_err();
        assert!(
            matches!(error, selfforce::Error::InvalidInput(_)),
            "{choice:?}"
        );
    }
}
