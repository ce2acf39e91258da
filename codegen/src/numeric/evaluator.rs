//! The value of a graph node at a random point.

use std::hash::{BuildHasher, Hash};

use num_traits::{One, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::real::Real;
use crate::graph::{Function, Graph, Id, Node};

pub(super) type Complex = num_complex::Complex<Real>;

pub(super) fn size(z: &Complex) -> f64 {
    z.re.to_f64().hypot(z.im.to_f64())
}

/// A number in the range that depends only on `key`, by SplitMix64's mixing.
pub(crate) fn draw(key: impl Hash, (low, high): (f64, f64)) -> f64 {
    let seed = FxBuildHasher
        .hash_one(key)
        .wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (seed ^ (seed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    low + (high - low) * ((mixed ^ (mixed >> 31)) as f64 / u64::MAX as f64)
}

/// Evaluates nodes, drawing a value for each symbol and field that has none.
pub(super) struct Evaluator {
    pub values: FxHashMap<Id, Complex>,
    seed: u64,
}

/// Most values are real, and then take one product in place of four.
fn times(a: Complex, b: Complex) -> Complex {
    match (a.im.is_zero(), b.im.is_zero()) {
        (true, true) => Complex::new(a.re * b.re, a.im),
        (true, false) => b.scale(a.re),
        (false, true) => a.scale(b.re),
        (false, false) => a * b,
    }
}

fn power(base: Complex, exponent: i32) -> Complex {
    match exponent {
        1 => base,
        -1 if base.im.is_zero() => Complex::new(Real::one() / base.re, base.im),
        -1 => base.inv(),
        _ => {
            let half = power(base.clone(), exponent / 2);
            let square = times(half.clone(), half);
            match exponent % 2 {
                0 => square,
                odd => times(square, power(base, odd)),
            }
        }
    }
}

/// Only `exp` and `hold` look at the imaginary part.
fn call(function: Function, z: Complex) -> Complex {
    match function {
        Function::Hold => z,
        Function::Exp if !z.im.is_zero() => {
            Complex::new(z.im.call(Function::Cos), z.im.call(Function::Sin))
                .scale(z.re.call(Function::Exp))
        }
        _ => z.re.call(function).into(),
    }
}

impl Evaluator {
    pub fn new(seed: u64) -> Self {
        Self {
            values: FxHashMap::default(),
            seed,
        }
    }

    pub fn value(&mut self, graph: &mut Graph, id: Id) -> Complex {
        if let Some(known) = self.values.get(&id) {
            return known.clone();
        }
        let value = match graph[id].clone() {
            Node::Number(number) => Real::rational(number).into(),
            Node::ImaginaryUnit => Complex::i(),
            Node::Pi => Real::pi().into(),
            Node::Symbol(symbol) => {
                let range = graph.symbols[symbol].range;
                Real::from_f64(draw((self.seed, symbol), range)).into()
            }
            Node::Jet(jet) => Real::from_f64(draw((self.seed, jet), (-1.0, 1.0))).into(),
            Node::OdeSolution(solution) => {
                let value = graph.solution_value(solution);
                self.value(graph, value)
            }
            Node::Call(function, argument) => call(function, self.value(graph, argument)),
            Node::Sum(terms) => terms
                .into_iter()
                .map(|(term, coefficient)| match self.value(graph, term) {
                    value if coefficient.is_one() => value,
                    value => times(value, Real::rational(coefficient).into()),
                })
                .reduce(|sum, term| sum + term)
                .unwrap_or_else(Complex::zero),
            Node::Product(factors) => factors
                .into_iter()
                .map(|(factor, exponent)| power(self.value(graph, factor), exponent))
                .reduce(times)
                .unwrap_or_else(Complex::one),
        };
        self.values.insert(id, value.clone());
        value
    }
}
