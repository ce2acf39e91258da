//! A complex three-term recurrence, with our own complex type and with num-complex.

use std::hint::black_box;
use std::ops::{Add, Div, Mul, Rem, Sub};

use num_traits::{Num, One, Zero};

use super::best_seconds;
use super::number::{Complex, Lanes};

const STEPS: usize = 20;

/// Lanes, with all that num-complex asks of a number. A product calls only the first three.
#[derive(Clone, Copy)]
struct Number<V>(V);

macro_rules! operator {
    ($name:ident, $method:ident, $with:ident) => {
        impl<V: Lanes> $name for Number<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$with(other.0))
            }
        }
    };
}

operator!(Add, add, add);
operator!(Sub, sub, sub);
operator!(Mul, mul, mul);
operator!(Div, div, div);
operator!(Rem, rem, min);

impl<V: Lanes> PartialEq for Number<V> {
    fn eq(&self, other: &Self) -> bool {
        (self.0 - other.0).abs().all_at_most(V::integer(0))
    }
}

impl<V: Lanes> Zero for Number<V> {
    fn zero() -> Self {
        Self(V::integer(0))
    }

    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl<V: Lanes> One for Number<V> {
    fn one() -> Self {
        Self(V::integer(1))
    }
}

impl<V: Lanes> Num for Number<V> {
    type FromStrRadixErr = ();

    fn from_str_radix(_: &str, _: u32) -> Result<Self, ()> {
        Err(())
    }
}

/// The time of one step. `step` takes a weight, a term and the sum so far.
#[inline(always)]
fn step_seconds<V: Lanes, Z: Copy>(start: Z, step: impl Fn(Z, Z, Option<Z>) -> Z) -> f64 {
    best_seconds(|| {
        V::vectorize(
            #[inline(always)]
            || {
                let (weights, mut terms) = black_box(([start; 3], [start; 3]));
                for _ in 0..STEPS {
                    let far = step(weights[1], terms[1], Some(step(weights[2], terms[2], None)));
                    terms = [step(weights[0], terms[0], Some(far)), terms[0], terms[1]];
                }
                black_box(terms);
            },
        );
    }) / STEPS as f64
}

/// Prints the time with num-complex over that with our type.
pub fn compare<V: Lanes>(name: &str) {
    let (re, im) = (V::constant(0.4), V::constant(0.3));
    let own = step_seconds::<V, _>(
        Complex { re, im },
        #[inline(always)]
        |weight, term, sum| match sum {
            Some(sum) => weight.mul_add(term, sum),
            None => weight * term,
        },
    );
    let theirs = step_seconds::<V, _>(
        num_complex::Complex::new(Number(re), Number(im)),
        #[inline(always)]
        |weight, term, sum| match sum {
            Some(sum) => weight * term + sum,
            None => weight * term,
        },
    );
    println!(
        "num-complex takes {:.2} times as long in {name}",
        theirs / own
    );
}
