//! A product of powers that follows an observable's size. What is left is near 1, so a uniform error
//! in it is a uniform number of digits.

use std::array::from_fn;

use super::chart::{DISTANCE, E, Place, SPIN, X};
use super::jet::Jet;
use crate::chebyshev::add_multiple;

/// Keeps the exponents of factors that hardly vary, or that vary alike, near zero.
const RIDGE: f64 = 1e-4;
/// An observable counts as at least this share of its weight in a fit, so that its zeros don't steer it.
const LEAST_SHARE: f64 = 0.3;
const REFITS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Weight {
    pub factor: f64,
    /// Those of δ, δ + ce, p and 1 − e², which are positive.
    pub exponents: [f64; 4],
    /// Those of the spin, e and 1 − x², where the observable vanishes with them.
    pub orders: [i32; 3],
}

/// An orbit, as a weight takes it.
#[derive(Clone, Copy)]
pub(super) struct Factors {
    logarithms: [Jet; 4],
    vanishing: [Jet; 3],
}

impl Factors {
    pub fn new(place: [Jet; 4], p: Jet, stretch: f64) -> Self {
        let beyond = place[DISTANCE] + place[E] * stretch;
        Self {
            logarithms: [place[DISTANCE], beyond, p, place[E].complement()].map(Jet::ln),
            vanishing: [place[SPIN], place[E], place[X].complement()],
        }
    }

    pub fn plain(place: Place, p: f64, stretch: f64) -> Self {
        Self::new(place.map(Jet::constant), Jet::constant(p), stretch)
    }
}

impl Weight {
    pub const ONE: Self = Self {
        factor: 1.0,
        exponents: [0.0; 4],
        orders: [0; 3],
    };

    pub fn at(&self, factors: &Factors) -> Jet {
        let powers = factors.logarithms.iter().zip(self.exponents);
        let logarithm = powers.fold(Jet::constant(0.0), |sum, (&own, power)| sum + own * power);
        let vanishing = factors.vanishing.iter().zip(self.orders);
        vanishing.fold(logarithm.exp() * self.factor, |all, (own, order)| {
            all * own.powi(order)
        })
    }

    /// The weight with these `orders` that is nearest to the sizes, in their logarithms.
    pub fn fit(orders: [i32; 3], samples: &[(Factors, f64)]) -> Self {
        let bare = Self {
            orders,
            ..Self::ONE
        };
        let samples: Vec<_> = samples.iter().filter(|own| own.1 > 0.0).collect();
        let mut weight = bare;
        for refit in (0..=REFITS).filter(|_| !samples.is_empty()) {
            let row = |(factors, size): &&(Factors, f64)| {
                let least = if refit == 0 {
                    0.0
                } else {
                    LEAST_SHARE * weight.at(factors).value
                };
                let size = size.hypot(least) / bare.at(factors).value.abs();
                let [a, b, c, d] = factors.logarithms.map(|own| own.value);
                [a, b, c, d, size.ln()]
            };
            let (exponents, constant) = regression(samples.iter().map(row).collect());
            weight = Self {
                factor: constant.exp(),
                exponents,
                orders,
            };
        }
        weight
    }
}

/// The slopes and the constant of the last column against the others.
fn regression(mut rows: Vec<[f64; 5]>) -> ([f64; 4], f64) {
    let count = rows.len() as f64;
    let means: [f64; 5] = from_fn(|column| rows.iter().map(|row| row[column]).sum::<f64>() / count);
    rows.iter_mut()
        .for_each(|row| add_multiple(row, -1.0, &means));
    let mut normal: [[f64; 5]; 4] = from_fn(|i| {
        let product = |j: usize| rows.iter().map(|row| row[i] * row[j]).sum::<f64>() / count;
        from_fn(|j| product(j) + RIDGE * f64::from(i == j))
    });
    for pivot in 0..4 {
        let row = normal[pivot].map(|entry| entry / normal[pivot][pivot]);
        for other in &mut normal {
            let factor = other[pivot];
            add_multiple(other, -factor, &row);
        }
        normal[pivot] = row;
    }
    let slopes = normal.map(|row| row[4]);
    (
        slopes,
        means[4] - (0..4).map(|own| slopes[own] * means[own]).sum::<f64>(),
    )
}
