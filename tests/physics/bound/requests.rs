//! What is refused, and what a monitor can do.

use std::collections::HashMap;
use std::sync::Mutex;

use selfforce::{Error, Monitor, Status, compute_with};

use super::*;

#[test]
fn an_orbit_that_does_not_exist_is_refused_with_its_limit() {
    for (elements, message) in [
        (
            ["0.9", "3.3", "0.5", "0.8"],
            "p must exceed 3.317175894612786",
        ),
        (["0", "7", "0.5", "1"], "p must exceed 7"),
        (["0.99", "0.5", "0.1", "-1"], "separatrix"),
        (["0.5", "-10", "0.1", "0"], "separatrix"),
        (["0", "10", "1", "1"], "0 <= e < 1"),
        (["0", "10", "-0.1", "1"], "0 <= e < 1"),
        (["0", "10", "1e-60", "1"], "too small"),
        (["0", "10", "0", "1.01"], "from -1 to 1"),
        (["0", "1e13", "0.5", "1"], "too large"),
        (["0.9", "3.5", "0", "-1"], "light ring"),
    ] {
        let [spin, p, e, x] = elements.map(number);
        let error = Orbit::bound(spin, p, e, x).unwrap_err();
        assert!(
            error.status() == Status::Invalid && error.to_string().contains(message),
            "{error}"
        );
    }
}

#[test]
fn what_an_orbit_lacks_is_refused() {
    for (elements, name, message) in [
        ("0 10 0.1 1", "radial_force", "only on circular"),
        ("0.5 10 0.1 1", "spin_precession", "without spin"),
        ("0 10 0 0.5", "spin_precession", "e > 0"),
        ("0.9 6 0.9 0.3", "redshift", "core-hours"),
    ] {
        let (orbit, settings) = (bound(elements), asking(&[name], 12));
        let error = compute(&orbit, &settings).unwrap_err();
        assert!(
            error.status() == Status::Invalid && error.to_string().contains(message),
            "{error}"
        );
        assert_eq!(settings.check_orbit(&orbit), Err(error));
    }
    for (elements, name, message) in [
        ("0.9 10 0 0", "force_r", "axis"),
        ("0 10 0.1 1", "flux_total", "use `run`"),
    ] {
        let error = along(
            &bound(elements),
            &asking(&[name], 3),
            &Sampling::default(),
            &(),
        )
        .unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn rounding_never_makes_a_spherical_orbit_look_too_costly() {
    for p in ["8.1", "8.3", "8.7", "16.1", "16.3", "32.7"] {
        assert_eq!(
            asking(&["redshift"], 4).check_orbit(&bound(&format!("0.9 {p} 0 0.5"))),
            Ok(())
        );
    }
}

#[test]
fn forced_settings_fall_short_with_true_errors() {
    for (name, digits) in [("flux_total", 9), ("redshift", 8)] {
        let [truth] = results("0.5 30 0.2 1", [name], digits);
        for lmax in [2, 4, 9] {
            let mut settings = asking(&[name], 14);
            settings.lmax = Some(lmax);
            let solution = compute(&bound("0.5 30 0.2 1"), &settings).unwrap();
            assert!(
                solution.lmax == lmax && solution.shortfall().contains("raise lmax"),
                "{solution:?}"
            );
            assert_agree(&solution.outcomes[0].estimate, &truth);
        }
        let mut settings = asking(&[name], 16);
        settings.precision = Some(Precision::Double);
        let solution = compute(&bound("0.5 30 0.2 1"), &settings).unwrap();
        assert!(
            solution.shortfall().contains("raise the precision"),
            "{solution:?}"
        );
        assert_agree(&solution.outcomes[0].estimate, &truth);
    }
}

#[test]
fn every_number_type_gives_the_same_modes() {
    let run = |precision| {
        compute(
            &bound("0.9 1e6 1e-8 1"),
            &forcing(&["flux_total"], 5, precision),
        )
        .unwrap()
    };
    let degree = |precision| {
        selfforce::modes(
            &bound("0.9 1e6 0 0.99999"),
            &forcing(&["flux_total"], 2, precision),
            &(),
        )
        .unwrap()
        .observables
        .remove(0)
        .degrees
        .remove(0)
    };
    let widest = degree(Precision::Bits(300));
    for precision in [
        Precision::Double,
        Precision::DoubleDouble,
        Precision::Bits(150),
        Precision::Bits(200),
    ] {
        let narrow = degree(precision);
        assert!(
            (&narrow.value.outer - &widest.value.outer).abs() <= narrow.round_off,
            "{narrow:?}"
        );
    }
    assert_agree(
        &run(Precision::Double).outcomes[0].estimate,
        &run(Precision::Bits(300)).outcomes[0].estimate,
    );
}

#[test]
fn results_do_not_depend_on_the_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| compute(&bound("0.9 20 0.2 0.5"), &asking(&["flux_total"], 4)).unwrap())
    };
    assert_eq!(on(1), on(3));
}

/// Keeps degrees, and cancels once it holds `limit` of them.
#[derive(Default)]
struct Keeper {
    degrees: Mutex<HashMap<String, String>>,
    solved: Mutex<usize>,
    limit: Option<usize>,
}

impl Monitor for Keeper {
    fn cancelled(&self) -> bool {
        self.limit
            .is_some_and(|limit| *self.solved.lock().unwrap() >= limit)
    }

    fn keeps_degrees(&self) -> bool {
        true
    }

    fn remember(&self, key: &str, text: &str) {
        self.degrees.lock().unwrap().insert(key.into(), text.into());
        *self.solved.lock().unwrap() += 1;
    }

    fn recall(&self, key: &str) -> Option<String> {
        self.degrees.lock().unwrap().get(key).cloned()
    }
}

#[test]
fn a_cancelled_run_resumes_from_its_whole_degrees() {
    let run =
        |keeper: &Keeper| compute_with(&bound("0.9 20 0.1 1"), &asking(&["redshift"], 5), keeper);
    let (fresh, stopped) = (
        Keeper::default(),
        Keeper {
            limit: Some(3),
            ..Keeper::default()
        },
    );
    let whole = run(&fresh).unwrap();
    assert_eq!(run(&stopped), Err(Error::Cancelled));
    let mut degrees = stopped.degrees.into_inner().unwrap();
    let (kept, torn) = (degrees.len() - 1, degrees.values_mut().next().unwrap());
    torn.truncate(torn.len() - 6);
    let resumed = Keeper {
        degrees: degrees.into(),
        ..Keeper::default()
    };
    assert_eq!(run(&resumed).unwrap(), whole);
    assert_eq!(
        *resumed.solved.lock().unwrap() + kept,
        *fresh.solved.lock().unwrap()
    );
}
