//! The radial solver's inner loop, as a share of the core's peak rate of fused multiply-adds.
//!
//! The loop is private to the library, so its source files are compiled in here.
#![allow(
    dead_code,
    unused_imports,
    unused_macros,
    unfulfilled_lint_expectations
)]

mod complex_product;
#[path = "../solver/src/radial/equation.rs"]
mod equation;
#[path = "../solver/src/number/mod.rs"]
mod number;
#[path = "../solver/src/radial/series.rs"]
mod series;

use std::hint::black_box;
use std::time::Instant;

use number::{Arithmetic, Complex, Job, Lanes, NumberType, Real};
use selfforce::MAX_LMAX;

/// Three complex products, a scaling and the derivative's sum. The additions use other units.
const MULTIPLY_ADDS_PER_TERM: f64 = 16.0;
/// More independent chains than any core can have in flight.
const CHAINS: usize = 12;
const REPEATS: u32 = 20_000;

fn best_seconds(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        (0..REPEATS).for_each(|_| work());
        start.elapsed().as_secs_f64() / f64::from(REPEATS)
    };
    (0..20).map(once).fold(f64::INFINITY, f64::min)
}

struct Measure;

impl Job for Measure {
    type Output = ();

    fn run<V: Lanes>(self) {
        const ROUNDS: usize = 200;
        let peak = best_seconds(|| {
            V::vectorize(
                #[inline(always)]
                || {
                    let (factor, mut chains) = (
                        black_box(V::constant(0.5)),
                        black_box([V::integer(1); CHAINS]),
                    );
                    for _ in 0..ROUNDS {
                        for chain in &mut chains {
                            *chain = chain.mul_add(factor, factor);
                        }
                    }
                    black_box(chains);
                },
            );
        }) / (ROUNDS * CHAINS) as f64;

        // A step near the radius of convergence, to more bits than there are, runs through every term.
        let z = |re: f64, im: f64| Complex {
            re: V::constant(re),
            im: V::constant(im),
        };
        let equation = equation::Equation {
            second: [z(0.0, 0.0), z(2.0, 0.0), z(1.0, 0.0)],
            first: [z(-2.0, -0.5), z(-2.0, 0.0), z(0.0, 0.1)],
            zeroth: [z(-4.0, 0.5), z(0.1, 0.1), z(0.0, 0.0)],
        };
        let (reciprocals, path) = (series::Reciprocals::new(), [z(8.0, 0.0), z(15.0, 0.0)]);
        let terms = f64::from((5 * V::Scalar::BITS - 2) / 3 * 3);
        let step =
            || series::taylor_step(black_box(&equation), &reciprocals, path, z(0.4, 0.0), 2000);
        let term = best_seconds(|| assert!(black_box(step()).is_none())) / terms;
        println!(
            "peak: {:.2} ns per multiply-add of {} lanes",
            peak * 1e9,
            V::COUNT
        );
        println!(
            "inner loop: {:.2} ns per term, {:.0}% of peak",
            term * 1e9,
            100.0 * MULTIPLY_ADDS_PER_TERM * peak / term
        );
    }
}

struct ComplexProduct(&'static str);

impl Job for ComplexProduct {
    type Output = ();

    fn run<V: Lanes>(self) {
        complex_product::compare::<V>(self.0);
    }
}

fn main() {
    NumberType::Double.run(Measure);
    NumberType::Double.run(ComplexProduct("double"));
    NumberType::DoubleDouble.run(ComplexProduct("double-double"));
}
