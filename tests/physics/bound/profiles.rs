//! What `along` promises of its errors, also by the poles.

use selfforce::{Curve, Error};

use super::*;

fn largest(curve: &Curve) -> f64 {
    let sizes = curve.values.iter().map(|point| point.value.to_f64().abs());
    sizes.fold(0.0, f64::max)
}

#[track_caller]
fn assert_has_digits(curve: &Curve, digits: i32) {
    let allowed = largest(curve) * 10_f64.powi(-digits);
    let has_them = |point: &Estimate| point.error.to_f64() <= allowed;
    assert!(curve.values.iter().all(has_them), "{curve:?}");
}

/// The force is smooth in x, so at these inclinations it is the same to far more than three digits.
#[test]
fn an_almost_polar_orbit_has_its_digits_at_every_point() {
    let settings = asking(&["force_r", "force_theta"], 3);
    let [near, nearer] = ["1e-6", "6.123233995736766e-17"]
        .map(|x| profile(&format!("0.9 10 0 {x}"), &settings, 4, ForcePart::Total));
    assert_matches(&nearer.curves[0].values[1], "0.00477", "F_r at the equator");
    for (near, nearer) in near.curves.iter().zip(&nearer.curves) {
        assert_has_digits(near, 3);
        assert_has_digits(nearer, 3);
        assert_eq!(near.values.len(), 16);
        for (near, nearer) in near.values.iter().zip(&nearer.values) {
            assert_agree(near, nearer);
        }
    }
}

#[test]
fn the_parts_have_their_digits_by_the_poles_down_to_the_least_x() {
    let settings = asking(&["force_r"], 3);
    let conservative = profile("0.9 30 0 -1e-50", &settings, 3, ForcePart::Conservative);
    assert_has_digits(&conservative.curves[0], 3);
    let further = profile("0.9 30 0 -1e-4", &settings, 3, ForcePart::Conservative);
    for (own, other) in (conservative.curves[0].values.iter()).zip(&further.curves[0].values) {
        assert_agree(own, other);
    }
    let refusal = along(
        &bound("0.9 30 0 9e-51"),
        &settings,
        &Sampling::default(),
        &(),
    );
    assert!(matches!(refusal, Err(Error::InvalidInput(why)) if why.contains("1e-50")));
}
