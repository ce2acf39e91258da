//! Circular orbits that are found by solving for their radius.

use super::*;

#[test]
fn the_isco_is_found_up_to_the_limit_of_the_spin() {
    for power in [2, 7, 11, 15, 20] {
        let deficit = Decimal::from(1).times_power_of_ten(-power);
        let spin = &Decimal::from(1) - &deficit;
        for a in [&Decimal::from(0) - &spin, spin] {
            // (r² - 6r - 3a²)² = 64a²r, and the sign of the root is that of -a.
            let r = Orbit::isco(a.clone()).unwrap().r0().clone();
            let a_squared = &a * &a;
            let root = &(&r * &(&r - &6.into())) - &(&a_squared * &3.into());
            let expected = &(&a_squared * &r) * &64.into();
            assert_within(&(&root * &root), &expected, 1e-280, "the ISCO");
            assert!(r > 1.into() && &root * &a < 0.into(), "{a}: {r}");
        }
    }
    let settings = forcing(&["redshift"], 4, Precision::Double);
    assert!(compute(&orbit("isco", "0.99999999999"), &settings).is_ok());
}

#[test]
fn a_frequency_reaches_as_near_the_light_ring_as_a_radius_does() {
    let near = Orbit::from_y(number("0.33333333333333333333"), 0.into()).unwrap();
    assert_eq!(near.r0().to_significant(22), "3.000000000000000000030");
    let outcome = &compute(&near, &asking(&["redshift"], 4)).unwrap().outcomes[0];
    assert!(
        outcome
            .shortfall
            .as_ref()
            .unwrap()
            .contains("over a million")
    );
}

#[test]
fn a_limit_is_given_in_the_variable_that_was_used() {
    for y in [
        "0.33333333333333333334",
        "0.4",
        "9e-13",
        "1e-30",
        "0",
        "-0.1",
    ] {
        let message = Orbit::from_y(number(y), 0.into()).unwrap_err().to_string();
        assert!(
            message.contains("y must lie between 1e-12 and"),
            "{message}"
        );
        assert!(message.contains("0.3333333333"), "{message}");
    }
    let message = Orbit::from_frequency(1.into(), 0.into())
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("1e-18") && message.contains("0.1924500897"),
        "{message}"
    );
}
