//! A double with its derivatives by the spin, p, e and x.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy)]
pub(super) struct Jet {
    pub value: f64,
    pub gradient: [f64; 4],
}

impl Jet {
    pub fn constant(value: f64) -> Self {
        Self {
            value,
            gradient: [0.0; 4],
        }
    }

    /// The four variables themselves.
    pub fn variables(orbit: [f64; 4]) -> [Self; 4] {
        from_fn(|own| Self {
            value: orbit[own],
            gradient: from_fn(|by| f64::from(by == own)),
        })
    }

    /// A function of it, from that function's value and derivative.
    pub fn through(self, value: f64, slope: f64) -> Self {
        let gradient = self
            .gradient
            .map(|own| if own == 0.0 { 0.0 } else { own * slope });
        Self { value, gradient }
    }

    pub fn ln(self) -> Self {
        self.through(self.value.ln(), self.value.recip())
    }

    pub fn exp(self) -> Self {
        self.through(self.value.exp(), self.value.exp())
    }

    pub fn powi(self, power: i32) -> Self {
        match power {
            0 => Self::constant(1.0),
            _ => self.through(
                self.value.powi(power),
                f64::from(power) * self.value.powi(power - 1),
            ),
        }
    }

    /// 1 − self², with no cancellation near ±1.
    pub fn complement(self) -> Self {
        self.through((1.0 - self.value) * (1.0 + self.value), -2.0 * self.value)
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            gradient: from_fn(|by| self.gradient[by] + other.gradient[by]),
        }
    }
}

impl Sub for Jet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other.mul(-1.0))
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "the product rule")]
impl Mul for Jet {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            gradient: from_fn(|by| {
                self.gradient[by] * other.value + self.value * other.gradient[by]
            }),
        }
    }
}

impl Add<f64> for Jet {
    type Output = Self;

    fn add(self, addend: f64) -> Self {
        Self {
            value: self.value + addend,
            ..self
        }
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.through(self.value * factor, factor)
    }
}
