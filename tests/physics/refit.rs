//! Fits the numbers in the solver's `search/forecast.rs` anew, and prints them.

use super::*;

const RADII: [&str; 6] = ["15", "50", "300", "1e4", "1e5", "1e6"];
const NEAR: [(&str, &str); 5] = [
    ("4", "0"),
    ("6", "0"),
    ("7", "-0.3"),
    ("4", "0.7"),
    ("3", "0.99"),
];

fn log(number: &Decimal) -> f64 {
    let exponent = number.exponent().unwrap();
    exponent as f64 + number.abs().times_power_of_ten(-exponent).to_f64().log10()
}

/// The intercept and the slope of the least-squares line.
fn line(points: impl IntoIterator<Item = (f64, f64)>) -> (f64, f64) {
    let points: Vec<(f64, f64)> = points.into_iter().collect();
    let mean =
        |of: &dyn Fn(&(f64, f64)) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let (x, y) = (mean(&|point| point.0), mean(&|point| point.1));
    let slope = mean(&|point| (point.0 - x) * (point.1 - y)) / mean(&|point| (point.0 - x).powi(2));
    (y - slope * x, slope)
}

/// Prints and returns a `Trend` of what is measured without spin.
fn trend(name: &str, start: f64, measure: impl Fn(&Orbit) -> f64) -> (f64, f64) {
    let orbits = RADII.map(|r0| orbit(r0, "0"));
    let fitted = line(orbits.map(|orbit| (log(orbit.r0()) - start.log10(), measure(&orbit))));
    println!(
        "{name} = Trend::new({start:?}, {:.2}, {:.2})",
        fitted.0, fitted.1
    );
    fitted
}

/// 1/(u^t)² and the lapse.
fn kinematics(orbit: &Orbit) -> (f64, f64) {
    let ut = estimate(&solved(orbit, &asking(&["mean_ut"], 6)), "mean_ut")
        .value
        .to_f64();
    let (r, a) = (orbit.r0().to_f64(), orbit.spin().to_f64());
    (
        ut.powi(-2),
        ((r * r - 2.0 * r + a * a) / (r * r + a * a + 2.0 * a * a / r)).sqrt(),
    )
}

/// The digits of a result, counted from its first mode, and those of its round-off.
fn digits(orbit: &Orbit, name: &str, lmax: u32, precision: Precision) -> (f64, f64) {
    let all = selfforce::modes(orbit, &forcing(&[name], lmax, precision), &()).unwrap();
    let degrees = &all.observables[0].degrees;
    let scale = log(&(&degrees[0].value.inner + &degrees[0].value.outer)) - 2_f64.log10();
    let noise: f64 = degrees
        .iter()
        .map(|degree| degree.round_off.to_f64().powi(2))
        .sum();
    (
        scale - log(&estimate(&all.solution, name).error),
        scale - noise.log10() / 2.0 + 3_f64.log10(),
    )
}

#[test]
#[ignore = "prints figures, and checks only the one that margins rest on"]
fn refit() {
    let decay = |orbit: &Orbit| {
        let all = selfforce::modes(
            orbit,
            &forcing(&["flux_infinity"], 24, Precision::Double),
            &(),
        );
        let degrees = &all.unwrap().observables[0].degrees;
        (log(&degrees[12].value.outer) - log(&degrees[22].value.outer)) / 10.0
    };
    let near_share = |orbit: &Orbit| kinematics(orbit).0 / kinematics(orbit).1;
    let near = NEAR
        .map(|(r0, spin)| orbit(r0, spin))
        .map(|orbit| decay(&orbit) / near_share(&orbit));
    let near_decay = near.iter().sum::<f64>() / near.len() as f64;
    println!("NEAR_DECAY = {near_decay:.2}");
    assert!(
        near.iter()
            .all(|own| (0.7..1.4).contains(&(own / near_decay))),
        "{near:?}"
    );
    trend("FAR_DECAY", 12.0, |orbit| {
        decay(orbit) - near_decay * near_share(orbit)
    });

    let wide =
        |orbit: &Orbit, name: &str, lmax: u32| digits(orbit, name, lmax, Precision::Bits(200)).0;
    let ten = orbit("10", "0");
    let power =
        line([16, 24, 40, 60].map(|l| (f64::from(l).ln(), wide(&ten, "redshift", l).ln()))).1;
    println!("GAIN_POWER = {power:.2}");
    trend("GAIN", 7.0, |orbit| {
        wide(orbit, "redshift", 20) / 20_f64.powf(power) / kinematics(orbit).0.sqrt()
    });
    let spinning = orbit("30", "0.01");
    let free = wide(&orbit("30", "0"), "redshift", 20) - wide(&spinning, "redshift", 20);
    println!("FREE_FIT_HANDICAP = {free:.2}");
    trend("GROWTH_HANDICAP", 1.0, |orbit| {
        (wide(orbit, "redshift", 20) - wide(orbit, "tidal_e1", 20) - free) / 2.0
    });

    let quiet = |orbit: &Orbit, name: &str| digits(orbit, name, 30, Precision::DoubleDouble).1;
    println!(
        "ROUND_OFF_DIGITS = {:.2}",
        104.0 * 2_f64.log10() - quiet(&ten, "redshift")
    );
    trend("GROWTH_CANCELLATION", 1.0, |orbit| {
        (quiet(orbit, "redshift") - quiet(orbit, "tidal_e1")) / 2.0
    });
    trend("DISSIPATIVE_CANCELLATION", 1.0, |orbit| {
        quiet(orbit, "redshift") - quiet(orbit, "dissipative_force")
    });
    let types = [
        (60, Precision::Double),
        (110, Precision::DoubleDouble),
        (170, Precision::Bits(150)),
    ];
    let kept = types.map(|(lmax, precision)| digits(&ten, "redshift", lmax, precision));
    let (intercept, share) = line(kept.map(|(reached, quiet)| (quiet, reached)));
    println!("FIT_SHARE = {share:.2}, FIT_COST = {:.2}", -intercept);
}
