//! Real numbers of 320 bits, from a library that shares no code with the solver's own numbers.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use astro_float_num::{BigFloat, Consts, RoundingMode, WORD_BIT_SIZE};
use num_traits::{Num, One, Zero};

use crate::graph::{Function, Rational};

const BITS: usize = 320;
const MODE: RoundingMode = RoundingMode::None;
/// Beyond this the library's exponential and sine take unbounded time.
const LARGEST_ARGUMENT: f64 = 1e8;

thread_local! {
    static CONSTANTS: RefCell<Consts> = RefCell::new(Consts::new().expect("memory for the constants"));
}

#[derive(Clone, PartialEq)]
pub(super) struct Real(BigFloat);

macro_rules! operation {
    ($operator:ident, $method:ident) => {
        impl $operator for Real {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(&other.0, BITS, MODE))
            }
        }
    };
}

operation!(Add, add);
operation!(Sub, sub);
operation!(Mul, mul);
operation!(Div, div);

impl Rem for Real {
    type Output = Self;

    fn rem(self, other: Self) -> Self {
        Self(self.0.rem(&other.0))
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.neg())
    }
}

impl Zero for Real {
    fn zero() -> Self {
        Self::integer(0)
    }

    fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl One for Real {
    fn one() -> Self {
        Self::integer(1)
    }
}

impl Num for Real {
    type FromStrRadixErr = std::num::ParseIntError;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        i128::from_str_radix(text, radix).map(Self::integer)
    }
}

impl Real {
    fn integer(n: i128) -> Self {
        Self(BigFloat::from_i128(n, BITS))
    }

    pub fn from_f64(x: f64) -> Self {
        Self(BigFloat::from_f64(x, BITS))
    }

    pub fn rational(x: Rational) -> Self {
        let top = Self::integer(*x.numer());
        if x.is_integer() {
            top
        } else {
            top / Self::integer(*x.denom())
        }
    }

    pub fn pi() -> Self {
        Self(CONSTANTS.with_borrow_mut(|constants| constants.pi(BITS, MODE)))
    }

    /// The nearest double, to within an ulp.
    pub fn to_f64(&self) -> f64 {
        match self.0.as_raw_parts() {
            Some((words, _, sign, exponent, _)) => {
                let top = words.last().map_or(0.0, |&word| word as f64);
                f64::from(sign.to_int())
                    * top
                    * 2_f64.powi(-(WORD_BIT_SIZE as i32))
                    * 2_f64.powi(exponent)
            }
            None => f64::NAN,
        }
    }

    pub fn call(&self, function: Function) -> Self {
        let x = &self.0;
        let tame = self.to_f64().abs() < LARGEST_ARGUMENT;
        match function {
            Function::Hold => self.clone(),
            Function::Sqrt => Self(x.sqrt(BITS, MODE)),
            Function::EllipK => self.elliptic().0,
            Function::EllipE => self.elliptic().1,
            // The library's logarithm never returns from an exact result.
            Function::Ln if self.is_one() => Self::zero(),
            _ => Self(CONSTANTS.with_borrow_mut(|constants| match function {
                Function::Ln => x.ln(BITS, MODE, constants),
                _ if !tame => BigFloat::nan(None),
                Function::Sin => x.sin(BITS, MODE, constants),
                Function::Cos => x.cos(BITS, MODE, constants),
                _ => x.exp(BITS, MODE, constants),
            })),
        }
    }

    /// K(m) and E(m), by the arithmetic-geometric mean.
    fn elliptic(&self) -> (Self, Self) {
        let half = |x: Self| x / Self::integer(2);
        let mut means = [
            Self::one(),
            (Self::one() - self.clone()).call(Function::Sqrt),
        ];
        let mut ratio = Self::one() - half(self.clone());
        for step in 0..16 {
            let [a, b] = means;
            let gap = half(a.clone() - b.clone());
            ratio = ratio - gap.clone() * gap * Self::integer(1 << step);
            means = [half(a.clone() + b.clone()), (a * b).call(Function::Sqrt)];
        }
        let [mean, _] = means;
        let k = half(Self::pi()) / mean;
        (k.clone(), k * ratio)
    }
}
