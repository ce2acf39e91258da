//! The integration and its errors, with rates whose inspiral is known in closed form.

use selfforce_expressions::BUILT_IN;

use super::*;
use crate::number::{Bounded, Lanes};

/// The rates of Peters (1964), and a steady drift of x. Each is wrong by `bias` times its error.
struct Newtonian {
    error: f64,
    bias: [f64; 3],
}

const X_PER_P: f64 = 0.002;

impl Rates for Newtonian {
    fn at(&self, orbit: &Elements, _: f64, _: f64) -> Result<[Bounded<f64>; 3], Error> {
        let (p, e) = (orbit.p.rough(), orbit.e.rough());
        let shared = (1.0 - e * e).powf(1.5) / p.powi(3);
        let p_dot = -64.0 / 5.0 * shared * (1.0 + 7.0 / 8.0 * e * e);
        let e_dot = -304.0 / 15.0 * shared * e / p * (1.0 + 121.0 / 304.0 * e * e);
        let rates = [p_dot, e_dot, X_PER_P * p_dot];
        Ok(std::array::from_fn(|own| Bounded {
            value: rates[own] * (1.0 + self.bias[own] * self.error),
            error: Size::of(rates[own] * self.error),
        }))
    }

    fn most_digits(&self) -> f64 {
        1.0 - self.error.log10()
    }
}

fn evolved([p, e, x]: [f64; 3], until_p: f64, rates: &Newtonian) -> Evolved {
    let [spin, p, e, x] = [0.5, p, e, x].map(Widest::constant);
    let start = Elements {
        spin,
        p,
        e,
        x,
        formulas: &BUILT_IN,
    };
    let limits = Limits {
        delta_p: Widest::constant(0.05),
        p: Some(Widest::constant(until_p)),
        time: None,
    };
    evolve(start, &limits, rates, (9, rates.most_digits()), &()).unwrap()
}

/// p along an inspiral, up to a factor.
fn peters(e: f64) -> f64 {
    e.powf(12.0 / 19.0) * (1.0 + 121.0 / 304.0 * e * e).powf(870.0 / 2299.0)
}

#[test]
fn the_errors_cover_rates_that_are_as_wrong_as_they_may_be() {
    for (error, bias) in [(1e-5, [1.0, -1.0, 1.0]), (1e-9, [-1.0, 1.0, 1.0])] {
        let found = evolved([400.0, 0.9, 0.9], 20.0, &Newtonian { error, bias });
        let [_, e, x, ..] = *found.points.last().unwrap();
        let excess = |e: f64| 400.0 * peters(e) / peters(0.9) - 20.0;
        let apart = excess(e.value) / (excess(e.value * 1.001) - excess(e.value)) * 0.001 * e.value;
        for (apart, own) in [(apart, e), (x.value - (0.9 - 380.0 * X_PER_P), x)] {
            let share = apart.abs() / own.error.to_f64();
            assert!(share < 1.0, "{share} of {own:?}");
        }
        // Errors that had been added up blindly would be far too large.
        assert!(apart.abs() > 0.3 * e.error.to_f64(), "{apart} of {e:?}");
    }
}

#[test]
fn the_azimuthal_phase_turns_back_at_a_pole() {
    let rates = Newtonian {
        error: 1e-11,
        bias: [0.0; 3],
    };
    let whole = evolved([30.0, 0.2, 5.0 * X_PER_P], 20.0, &rates);
    assert!((whole.path.pole().unwrap() - 25.0).abs() < 1e-7);
    let before = evolved([30.0, 0.2, 5.0 * X_PER_P], 25.0, &rates)
        .points
        .pop()
        .unwrap();
    let after = evolved([25.0, before[1].value, -1e-13], 20.0, &rates)
        .points
        .pop()
        .unwrap();
    assert!(before[6].value > 0.0 && after[6].value < 0.0);
    let end = whole.points.last().unwrap();
    for place in T..7 {
        let apart = before[place].value + after[place].value - end[place].value;
        assert!(
            apart.abs() < 1e-8 * end[5].value.max(end[place].value),
            "{place}: {apart}"
        );
    }
}
