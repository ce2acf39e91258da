//! Fluxes near extremal spin, near the separatrix, and next to the orbits with more symmetry.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use selfforce::{Monitor, Status, compute_with, separatrix};

use super::judge::{Extent, Judge};
use super::trial::setting;
use super::verdict::Verdict;
use super::*;

/// From spin, the distance from the separatrix, e and x between spaces.
fn beside_separatrix(elements: &str) -> Orbit {
    let numbers: Vec<Decimal> = elements.split(' ').map(number).collect();
    let [spin, delta_p, e, x] = numbers.try_into().unwrap();
    let p = &separatrix(&spin, &e, &x).unwrap().rounded(30) + &delta_p;
    Orbit::bound(spin, p, e, x).unwrap()
}

#[track_caller]
fn result(orbit: &Orbit, name: &str, digits: u32) -> Estimate {
    solved(orbit, &asking(&[name], digits)).outcomes[0]
        .estimate
        .clone()
}

/// The values are pybhpt's, from a wide search.
#[test]
fn the_absorption_beyond_corotation_is_summed() {
    for (elements, digits, flux) in [
        ("0.9999 2.47696273043 0.44 1", 10, "-0.00178110741284"),
        ("0.9999 2.157214799421 0.62 1", 4, "-0.00394196"),
        ("0.99 3 0.5 1", 10, "-0.000703891544908"),
    ] {
        for digits in [3, digits] {
            let ours = result(&bound(elements), "flux_horizon", digits);
            assert_matches(&ours, flux, elements);
        }
    }
}

/// Judges each orbit's horizon flux from 2 digits to its most, by a box with whole orbital planes.
fn judge_horizon_fluxes(cases: impl IntoIterator<Item = (Orbit, u32)>) {
    let mut verdict = Verdict::default();
    for (orbit, most) in cases {
        let claim = |digits: u32| verdict.claim_totals(&orbit, &["flux_horizon"], digits);
        let (claims, judge) = (
            Vec::from_iter((2..=most).flat_map(claim)),
            Judge::new(&orbit),
        );
        let extent = Extent {
            digits: f64::from(most) + 4.0,
            whole_planes: 30,
            ..Extent::of(most)
        };
        verdict.weigh(&judge, &claims, extent, &|extent| judge.whole(extent));
    }
    verdict.conclude();
}

#[test]
fn the_horizon_flux_is_found_on_both_sides_of_corotation() {
    let cases = [
        "0.999 4 0 0.8",
        "0.8 0.5 0 0.1",
        "0.95 4 0 -0.3",
        "0.999 100 0.3 1",
        "0.9994 0.02 0 0.89",
    ];
    judge_horizon_fluxes(cases.map(|elements| (beside_separatrix(elements), 6)));
}

/// These orbits have few modes, so many can be tried. `SEED` in the environment replaces the default.
#[test]
#[ignore = "long"]
fn trial_of_horizon_fluxes() {
    let mut random = fastrand::Rng::with_seed(setting("SEED", 9003.0) as u64);
    let draw = |_| {
        let spin = (1.0 - 1e-4_f64.powf(random.f64().powi(2))).max(0.01);
        let delta_p = 0.02 * 1e4_f64.powf(random.f64().powi(2));
        let (e, x) = match random.u32(..4) {
            0 if delta_p > 1.0 => (0.8 * random.f64(), random.choice([1.0, -1.0]).unwrap()),
            1 if delta_p > 1.0 => (0.05 * random.f64(), 2.0 * random.f64() - 1.0),
            2 => (0.0, 0.5 + 0.49 * random.f64()),
            _ => (0.0, 2.0 * random.f64() - 1.0),
        };
        let orbit = beside_separatrix(&format!("{spin:.5} {delta_p:.2} {e:.3} {x:.3}"));
        (orbit, if delta_p < 1.0 { 6 } else { 8 })
    };
    judge_horizon_fluxes((0..setting("ORBITS", 100.0) as u32).map(draw));
}

#[test]
#[ignore = "long"]
fn long_horizon_fluxes_of_fast_holes_match_a_box_of_modes() {
    let cases = [
        ("0.9999 2.056910269275 0.52 1", 5),
        ("0.998 4 0.6 1", 10),
        ("0.999 5 0.7 1", 8),
        ("0.999 4 0.5 0.8", 6),
        ("0.99987 1.1949992 0 0.901", 6),
    ];
    judge_horizon_fluxes(cases.map(|(elements, most)| (bound(elements), most)));
}

#[test]
fn no_limit_on_l_refuses_an_orbit_of_a_waveform_grid() {
    for spin in ["0.95", "0.999", "0.9999"] {
        for shape in ["0.01 1", "0.9 1", "0.9 -1", "0.5 0.5"] {
            let orbit = beside_separatrix(&format!("{spin} 0.001 {shape}"));
            let mut settings = asking(&["flux_total"], 10);
            settings.max_hours = Some(1e9);
            assert_eq!(settings.check_orbit(&orbit), Ok(()), "{spin} {shape}");
        }
    }
}

#[test]
fn a_zoom_whirl_orbit_in_the_throat_has_a_flux() {
    let orbit = beside_separatrix("0.99 0.001 0.8 1");
    assert_matches(&result(&orbit, "flux_total", 2), "0.09495", "flux");
}

#[test]
#[ignore = "long"]
fn long_fluxes_beside_the_separatrix_have_their_digits() {
    for (elements, digits, flux) in [
        ("0.99 0.001 0.8 1", 3, "0.09495"),
        ("0.9999 0.001 0.01 1", 6, "0.0511720"),
    ] {
        let ours = result(&beside_separatrix(elements), "flux_total", digits);
        assert_matches(&ours, flux, elements);
    }
    for spin in ["0.95", "0.99", "0.999"] {
        for e in ["0.01", "0.3", "0.6", "0.8"] {
            for x in ["1", "-1"] {
                for delta_p in ["0.001", "0.05", "0.5"] {
                    let orbit = beside_separatrix(&format!("{spin} {delta_p} {e} {x}"));
                    assert!(result(&orbit, "flux_total", 4).value > 0.into());
                }
            }
        }
    }
}

#[test]
fn a_rate_that_nearly_vanishes_is_told_from_zero() {
    let [e_dot] = results("0.9 6 1e-30 1", ["e_dot"], 10);
    assert_matches(&e_dot, "-1.287e-32", "e_dot");
    let [x_dot] = results("0.9 1e8 0.5 0.3", ["x_dot"], 4);
    assert_matches(&x_dot, "-1.57e-43", "x_dot");
}

#[test]
fn a_flux_that_vanishes_by_symmetry_is_reported_as_such() {
    let settings = asking(&["angular_momentum_flux_total"], 3);
    let solution = compute(&bound("0 30 0 0"), &settings).unwrap();
    assert!(solution.shortfall().contains("told from zero"));
}

/// The solver asks before each batch of modes whether to stop, so this counts its work.
#[derive(Default)]
struct Batches(AtomicUsize);

impl Monitor for Batches {
    fn cancelled(&self) -> bool {
        self.0.fetch_add(1, Ordering::Relaxed);
        false
    }
}

fn batches(orbit: &Orbit, observables: &str, digits: u32) -> usize {
    let (settings, batches) = (asking(&[observables], digits), Batches::default());
    let solution = compute_with(orbit, &settings, &batches).unwrap();
    assert_eq!(solution.status(), Status::Ok, "{solution:?}");
    batches.0.into_inner()
}

#[test]
fn an_orbit_next_to_a_special_one_takes_about_its_neighbours_modes() {
    // In the last, `x_dot` cancels seven more digits than its neighbour's, which is asked for those.
    for (special, ordinary, observables, digits) in [
        ("0.9 1e-10 1e-6 1", "0.9 0.1 0.01 1", "flux_total", [4; 2]),
        ("0 1e-6 1e-6 1", "0 0.1 0.01 1", "flux_total", [10; 2]),
        ("0.9 1e-6 1e-6 1", "0.9 0.1 0.01 1", "redshift", [3; 2]),
        (
            "0.9 5 0.3 0.999999999999",
            "0.9 5 0.3 1",
            "flux_total",
            [6; 2],
        ),
        (
            "1e-8 3 0.3 0.5",
            "0.1 3 0.3 0.5",
            "p_dot,e_dot,x_dot",
            [4, 11],
        ),
    ] {
        let [special, ordinary] = [(special, digits[0]), (ordinary, digits[1])]
            .map(|(elements, digits)| batches(&beside_separatrix(elements), observables, digits));
        println!("{observables}: {special} against {ordinary}");
        assert!(special < 4 * ordinary, "{special} against {ordinary}");
    }
}

/// Makes each batch slower than any forecast could know.
struct Slow(Batches);

const PAUSE: Duration = Duration::from_millis(20);

impl Monitor for Slow {
    fn cancelled(&self) -> bool {
        std::thread::sleep(PAUSE);
        self.0.cancelled()
    }
}

#[test]
fn the_hours_bound_the_time_that_is_spent() {
    let (orbit, mut settings) = (bound("0.9 8 0.3 1"), asking(&["flux_total"], 4));
    let (pauses, slow) = (25, Slow(Batches::default()));
    settings.max_hours = Some((PAUSE * pauses).as_secs_f64() / 3600.0);
    assert_eq!(settings.check_orbit(&orbit), Ok(()));
    let error = compute_with(&orbit, &settings, &slow).unwrap_err();
    assert!(error.to_string().contains("core-hours ran out"), "{error}");
    assert!(slow.0.0.into_inner() <= pauses as usize + rayon::current_num_threads());
}

/// So far out an orbit has few modes, even at this precision.
#[test]
fn the_widest_type_gives_a_flux() {
    let run = |precision| {
        let mut settings = forcing(&["flux_total"], 2, precision);
        settings.digits = Some(3);
        compute(&bound("0 1e6 1e-9 1"), &settings).unwrap()
    };
    let (wide, double) = (run(Precision::Bits(512)), run(Precision::Double));
    assert_eq!(wide.precision, Precision::Bits(1536));
    assert_agree(&wide.outcomes[0].estimate, &double.outcomes[0].estimate);
}

/// Its modes are each quiet enough with few bits, and too noisy together. A wider type cannot mend that.
#[test]
fn the_noise_of_many_faint_modes_does_not_widen_the_number_type() {
    let orbit = bound("0.194312 247.9108397 0.6359394 -0.4954322");
    let mut settings = asking(&["x_dot"], 8);
    settings.max_hours = Some(0.05);
    let precision = solved(&orbit, &settings).precision;
    assert_eq!(precision, Precision::DoubleDouble);
}

/// The row (l, m, k) = (4, 4, −5) starts at n = 1, with a horizon flux that its neighbour gives no hint of.
#[test]
fn a_row_that_starts_in_the_tail_of_its_band_is_not_probed() {
    let orbit = bound("0.9 3.895585681854592 0.0034940512621998397 0.5715544760698061");
    let e_dot = |digits| {
        solved(&orbit, &asking(&["p_dot", "e_dot", "x_dot"], digits))
            .outcomes
            .remove(1)
    };
    assert_agree(&e_dot(7).estimate, &e_dot(6).estimate);
}
