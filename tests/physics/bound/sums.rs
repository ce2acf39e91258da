//! The sum over l of an observable of the metric: its two sides, its declared growth, and none at all.

use std::f64::consts::PI;

use selfforce::{Error, Formulas, ObservableModes, Sides, modes};

use super::*;

fn listed(elements: &str, name: &str) -> ObservableModes {
    let settings = forcing(&[name], 12, Precision::Double);
    let mut listing = modes(&bound(elements), &settings, &()).unwrap();
    listing.observables.remove(0)
}

fn both(sides: &Sides<Decimal>) -> [f64; 2] {
    [sides.inner.to_f64(), sides.outer.to_f64()]
}

/// `radial_force` has its index up.
#[test]
fn each_side_has_the_modes_of_the_circular_orbit_in_that_limit() {
    let [ours, circular] = [
        listed("0 10 1e-9 1", "force_r"),
        listed("0 10 0 1", "radial_force"),
    ];
    assert_eq!([ours.degrees.len(), circular.degrees.len()], [11; 2]);
    for (ours, circular) in ours.degrees.iter().zip(&circular.degrees) {
        for (value, raised) in both(&ours.value).into_iter().zip(both(&circular.value)) {
            let apart = (value - raised / 0.8).abs();
            assert!(
                apart <= ours.round_off.to_f64().min(1e-9),
                "{ours:?} against {circular:?}"
            );
        }
    }
}

/// Half the jump is A L, with A = −E/((1 − 2/r)(r² + L_z²)) at each point. Outside, the low
/// multipoles pull about as the particle's mass does in Newton's theory, and inside far less.
#[test]
fn the_sides_of_an_eccentric_orbit_differ_by_the_singular_field() {
    let (p, e, elements) = (20.0, 0.1, "0 20 0.1 1");
    let [energy, momentum] = values(elements, ["energy", "angular_momentum"], 12);
    let (mut weighted, mut weights) = (0.0, 0.0);
    for step in 0..16 {
        let cosine = (PI * (f64::from(step) + 0.5) / 16.0).cos();
        let r: f64 = p / (1.0 + e * cosine);
        let proper_time = r * r / (p - 6.0 - 2.0 * e * cosine).sqrt();
        weighted -= proper_time * energy / ((1.0 - 2.0 / r) * (r * r + momentum * momentum));
        weights += proper_time;
    }
    let force = listed(elements, "force_r");
    let [inner, outer] = both(&force.degrees[10].value);
    assert_close((outer - inner) / 2.0, 12.5 * weighted / weights, 1e-7);
    let [inner, outer] = both(&force.completion[0].1);
    assert_close(outer, -1.0 / (p * p), 1e-2);
    assert!(inner.abs() < 0.2 * outer.abs(), "{inner} {outer}");
}

fn declaring(names: &[&str], digits: u32) -> Settings {
    let text = "variant bound; use motion;
        /// Grows faster than it says.
        observable too_slow { value = linear(riemann(G))[^r,t,r,t]; growth = 0; }
        /// Does not fall exponentially.
        observable not_exponential { value = H; growth = exponential; }
        /// Does, on average.
        observable work { value = acceleration[t]; growth = exponential; }
        /// A mean with no h in it.
        observable mean_r { value = r; growth = 0; }
        /// Another, which vanishes.
        observable mean_speed { value = u[^r]; growth = 0; }
        /// Its modes are far smaller than the rest.
        observable almost_r { value = r + H/10^20; growth = 0; }";
    let mut settings = asking(names, digits);
    static FORMULAS: std::sync::OnceLock<Formulas> = std::sync::OnceLock::new();
    settings.formulas = *FORMULAS.get_or_init(|| Formulas::from_files([("own.sf", text)]).unwrap());
    settings
}

#[test]
fn modes_that_contradict_their_growth_stop_the_run() {
    let (orbit, mut sampling) = (bound("0 20 0.1 1"), Sampling::default());
    sampling.points = 2;
    for (name, advice) in [
        ("too_slow", "growth = 2"),
        ("not_exponential", "exponentially"),
    ] {
        let settings = declaring(&[name], 4);
        let averaged = compute(&orbit, &settings).unwrap_err();
        for error in [
            averaged,
            along(&orbit, &settings, &sampling, &()).unwrap_err(),
        ] {
            assert!(
                matches!(error, Error::UndeclaredBehaviour { .. }),
                "{error}"
            );
            assert!(error.to_string().contains(advice), "{error}");
        }
    }
    let solution = solved(&orbit, &declaring(&["work", "force_t"], 6));
    assert_agree(estimate(&solution, "work"), estimate(&solution, "force_t"));
}

/// From a quadrature of r dτ over χ in 80-digit arithmetic.
const MEAN_RADIUS: &str = "20.295887691988309569849477082963336305160741221637431479141884538";

#[test]
fn an_average_without_h_has_any_digits_and_no_modes() {
    let orbit = bound("0 20 0.1 1");
    for digits in [3, 14, 60] {
        let solution = solved(&orbit, &declaring(&["mean_r"], digits));
        assert_eq!(solution.lmax, 0);
        assert_matches(estimate(&solution, "mean_r"), MEAN_RADIUS, "mean_r");
    }
    let mixed = solved(&orbit, &declaring(&["redshift", "mean_r", "force_r"], 4));
    assert_matches(&mixed.outcomes[1].estimate, MEAN_RADIUS, "mean_r");
    assert_agree(
        &mixed.outcomes[2].estimate,
        &results("0 20 0.1 1", ["force_r"], 4)[0],
    );

    let radii = profile(
        "0 20 0.1 1",
        &declaring(&["mean_r"], 40),
        2,
        ForcePart::Total,
    );
    let periastron = Decimal::from(200).divided_by(&11.into(), 50).unwrap();
    assert_within(
        &radii.curves[0].values[0].value,
        &periastron,
        1e-40,
        "periastron",
    );

    let speed = compute(&orbit, &declaring(&["mean_speed"], 10)).unwrap();
    assert!(
        speed.shortfall().contains("zero") && speed.outcomes[0].estimate.error < number("1e-30")
    );
}

#[test]
fn the_part_without_h_gets_its_digits_when_the_modes_need_fewer() {
    let solution = solved(&bound("0 20 0.1 1"), &declaring(&["almost_r"], 12));
    assert_matches(
        estimate(&solution, "almost_r"),
        &MEAN_RADIUS[..20],
        "almost_r",
    );
}
