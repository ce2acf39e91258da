//! Inspirals against reference values, quadratures and each other.

use selfforce::{End, Error, Masses, SECONDS_PER_YEAR};
use serde_json::Value;

use super::*;

fn check_reference(digits: u32) {
    let row: Value = serde_json::from_str(include_str!("../../reference/inspiral.json")).unwrap();
    let orbit = serde_json::from_value(row["orbit"].clone()).unwrap();
    let found = evolved(orbit, &until_p(row["until_p"].as_f64().unwrap()), digits);
    for (name, ours) in &found.points.last().unwrap().named()[1..] {
        let expected = &row["values"][name];
        let apart = (&ours.value - &number(expected[0].as_str().unwrap()))
            .to_f64()
            .abs();
        let (allowed, error) = (expected[1].as_f64().unwrap(), ours.error.to_f64());
        println!("{name}: apart by {apart:.1e}, allowed {allowed:e} and {error:e}");
        assert!(
            apart <= allowed + error && ours.correct_digits() >= digits,
            "{name}: {ours:?}"
        );
    }
    let ratios: Vec<_> = found.resonances.iter().map(|own| own.ratio).collect();
    assert_eq!((found.end, ratios), (End::P, vec![[3, 4], [2, 3]]));
    for resonance in &found.resonances {
        let [p, e, x] = [&resonance.point.p, &resonance.point.e, &resonance.point.x]
            .map(|own| own.value.to_f64());
        let frequencies = solved(
            &orbit_at([0.9, p, e, x]),
            &asking(&["omega_r", "omega_theta"], 12),
        );
        let [radial, polar] = [0, 1].map(|own| {
            frequencies.outcomes[own].estimate.value.to_f64() / f64::from(resonance.ratio[own])
        });
        // The ratio changes by less than a tenth for each unit of p.
        assert!((radial / polar - 1.0).abs() < 0.1 * resonance.point.p.error.to_f64());
    }
}

#[test]
fn a_generic_inspiral_matches_the_reference() {
    check_reference(4);
}

#[test]
#[ignore = "long"]
fn long_generic_inspiral_matches_the_reference() {
    check_reference(10);
}

/// The time is the integral of dE over the flux, by Romberg's rule in ln r. The fluxes are those of
/// the circular solver, and E and Ω are those of Bardeen, Press and Teukolsky (1972).
fn check_quadrature(spin: f64, [from, to]: [f64; 2], levels: u32) {
    let slopes = |r: f64| {
        let flux = solved(
            &orbit(&r.to_string(), &spin.to_string()),
            &asking(&["flux_total"], 13),
        );
        let twist = spin / r.powf(1.5);
        let stability = 1.0 - 6.0 / r + 8.0 * twist - 3.0 * (spin / r).powi(2);
        let time = stability
            / (2.0 * r * (1.0 - 3.0 / r + 2.0 * twist).powf(1.5))
            / flux.outcomes[0].estimate.value.to_f64();
        [time, time / (r.powf(1.5) + spin)]
    };
    let (count, width) = (1 << levels, (from / to).ln());
    let samples: Vec<_> = (0..=count)
        .map(|j| slopes(to * (width * j as f64 / count as f64).exp()))
        .collect();
    let end = evolved([spin, from, 0.0, 1.0], &until_p(to), 11)
        .points
        .pop()
        .unwrap();
    for (place, ours) in [&end.t, &end.phase_phi].into_iter().enumerate() {
        let trapezoid = |stride: usize| {
            let sum: f64 = samples.iter().step_by(stride).map(|own| own[place]).sum();
            (sum - (samples[0][place] + samples[count][place]) / 2.0) * width * stride as f64
                / count as f64
        };
        let mut sums: Vec<f64> = (0..=levels)
            .map(|level| trapezoid(count >> level))
            .collect();
        for order in 1..=levels as i32 {
            sums = sums
                .windows(2)
                .map(|own| own[1] + (own[1] - own[0]) / (4_f64.powi(order) - 1.0))
                .collect();
        }
        let apart = (ours.value.to_f64() - sums[0]).abs();
        println!("{ours:?}: apart by {:.1e} of it", apart / sums[0]);
        assert!(
            apart <= ours.error.to_f64() && apart < 1e-11 * sums[0],
            "{ours:?} against {}",
            sums[0]
        );
    }
    assert!(end.e.value.is_zero() && end.e.error.is_zero() && end.x.error.is_zero());
}

#[test]
fn a_circular_inspiral_is_a_quadrature_of_the_fluxes() {
    check_quadrature(0.9, [12.0, 6.0], 5);
}

#[test]
#[ignore = "long"]
fn long_circular_inspirals_down_to_the_last_orbits() {
    check_quadrature(0.9, [20.0, 2.4], 7);
    check_quadrature(-0.7, [100.0, 8.2], 7);
}

#[test]
fn each_limit_ends_the_same_path() {
    let start = [0.5, 14.0, 0.1, -1.0];
    let mut course = until_p(11.0);
    course.masses = Some(Masses {
        primary: 1e6,
        secondary: 10.0,
    });
    let by_p = evolved(start, &course, 6);
    let end = by_p.points.last().unwrap();
    let scaled = evolved(start, &until_p(11.0), 6).points.pop().unwrap();
    assert_within(
        &end.phase_r.value,
        &(&scaled.phase_r.value * &100_000.into()),
        1e-9,
        "radians",
    );
    assert_within(
        &end.t.value,
        &(&scaled.t.value * &number("492549.0947641")),
        1e-9,
        "seconds",
    );
    assert!(end.phase_phi.value < 0.into() && end.t.value.to_f64() > SECONDS_PER_YEAR);

    let (mut by_time, mut by_distance) = (course.clone(), course.clone());
    (by_time.until_p, by_time.duration) = (None, Some(end.t.value.to_f64()));
    by_distance.until_p = None;
    by_distance.until_delta_p = Some(decimal(11.0 - separatrix(0.5, end.e.value.to_f64(), -1.0)));
    let middle = &by_p.points[40];
    for (course, limit) in [(by_time, End::Duration), (by_distance, End::Separatrix)] {
        let other = evolved(start, &course, 6);
        assert_eq!((other.end, other.points.len()), (limit, 65));
        for (ours, theirs) in [
            (end, other.points[64].clone()),
            (middle, other.at(middle.t.value.to_f64()).unwrap()),
        ] {
            for ((name, ours), (_, theirs)) in ours.named().into_iter().zip(theirs.named()) {
                assert_within(&ours.value, &theirs.value, 2e-6, name);
            }
        }
        assert!(other.at(-1.0).is_err() && other.at(f64::NAN).is_err() && other.at(1e12).is_err());
    }
}

#[test]
fn a_very_short_inspiral_keeps_its_digits() {
    let orbit = Orbit::bound(0.into(), 20.into(), number("0.1"), 1.into()).unwrap();
    let rate = solved(&orbit, &asking(&["p_dot"], 8)).outcomes[0]
        .estimate
        .value
        .clone();
    let (mut by_p, mut by_time) = (Course::default(), Course::default());
    (by_p.until_p, by_time.duration) = (Some(&number("20") - &number("1e-20")), Some(1e-20));
    let [by_p, by_time] =
        [by_p, by_time].map(|own| inspiral(&orbit, &own, &asking(&[], 6), &()).unwrap());
    assert_within(
        &(&by_p.points[64].t.value * &rate),
        &number("-1e-20"),
        1e-6,
        "the time",
    );
    assert!(by_time.shortfall.is_none() && by_time.points[64].phase_r.correct_digits() >= 6);
}

#[test]
fn what_cannot_be_an_inspiral_is_refused() {
    let changed = |change: &dyn Fn(&mut Course)| {
        let mut course = Course::default();
        change(&mut course);
        course
    };
    let masses =
        |primary, secondary| changed(&|own| own.masses = Some(Masses { primary, secondary }));
    for (p, course, cause) in [
        (5.0, Course::default(), "innermost"),
        (6.01, Course::default(), "start further out"),
        (10.0, until_p(10.0), "below the first p"),
        (10.0, until_p(-1.0), "positive"),
        (
            10.0,
            changed(&|own| own.until_delta_p = Some(0.into())),
            "at least",
        ),
        (
            10.0,
            changed(&|own| own.duration = Some(f64::NAN)),
            "duration",
        ),
        (10.0, changed(&|own| own.points = Some(1)), "points"),
        (10.0, masses(10.0, 1e6), "secondary"),
        (10.0, masses(f64::INFINITY, 1.0), "masses"),
    ] {
        let found = inspiral(
            &orbit_at([0.0, p, 0.0, 1.0]),
            &course,
            &Settings::default(),
            &(),
        );
        assert!(
            matches!(&found, Err(Error::InvalidInput(text)) if text.contains(cause)),
            "{found:?}"
        );
    }
}
