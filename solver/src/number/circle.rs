//! Sines and cosines on lanes.

use super::logarithm::rounded;
use super::{Arithmetic, Complex, Elementary, Lanes, Real};

/// The series is summed at this share of the angle, which is then doubled back.
const HALVINGS: i32 = 2;

/// A polar angle. Its sine and cosine keep their relative accuracy at the poles and the equator.
#[derive(Clone, Copy)]
pub struct Angle<T> {
    pub sine: T,
    pub cosine: T,
}

impl<T: Arithmetic> Angle<T> {
    pub fn equator() -> Self {
        Self {
            sine: T::integer(1),
            cosine: T::integer(0),
        }
    }

    /// π − θ.
    pub fn reflected(self) -> Self {
        Self {
            cosine: -self.cosine,
            ..self
        }
    }
}

pub struct UnitCircle<T> {
    /// The coefficients of cos and of sin/x in powers of x², the highest first.
    coefficients: Vec<[T; 2]>,
    /// For each, the bits that the series has without it.
    bits_without: Vec<u32>,
    radians_per_turn: T,
    pub turns_per_radian: T,
}

impl<T: Real> UnitCircle<T> {
    pub fn new() -> Self {
        let turn = T::Wide::pi() * T::Wide::integer(2);
        let (mut coefficients, mut term, mut n) = (Vec::new(), T::Wide::integer(1), 0);
        let mut bits_without = Vec::new();
        while term.log2_magnitude() > -f64::from(T::BITS) {
            let odd = term / T::Wide::integer(n + 1);
            coefficients.insert(0, [term, odd].map(T::narrow));
            bits_without.insert(0, -term.log2_magnitude() as u32);
            (term, n) = (-odd / T::Wide::integer(n + 2), n + 2);
        }
        Self {
            coefficients,
            bits_without,
            radians_per_turn: T::narrow(turn * T::Wide::power_of_two(-HALVINGS)),
            turns_per_radian: T::narrow(T::Wide::integer(1) / turn),
        }
    }

    /// The circle with no more than about so many bits.
    #[inline]
    pub fn to(&self, bits: u32) -> RoughCircle<'_, T> {
        let needless = self
            .bits_without
            .partition_point(|&without| without >= bits);
        RoughCircle {
            coefficients: &self.coefficients[needless..],
            radians_per_turn: self.radians_per_turn,
        }
    }

    /// exp(2πi `turns`).
    #[inline(always)]
    pub fn point<V: Lanes<Scalar = T>>(&self, turns: V) -> Complex<V> {
        let whole = RoughCircle {
            coefficients: &self.coefficients,
            radians_per_turn: self.radians_per_turn,
        };
        whole.point(turns)
    }
}

/// The series of a [`UnitCircle`], cut off.
#[derive(Clone, Copy)]
pub struct RoughCircle<'a, T> {
    coefficients: &'a [[T; 2]],
    radians_per_turn: T,
}

impl<T: Real> RoughCircle<'_, T> {
    /// exp(2πi `turns`).
    #[inline(always)]
    pub fn point<V: Lanes<Scalar = T>>(&self, turns: V) -> Complex<V> {
        V::compound(
            #[inline(always)]
            || {
                let angle = (turns - V::from_rough(rounded(turns.rough())))
                    * V::splat(self.radians_per_turn);
                let (square, mut re, mut im) = (angle * angle, V::integer(0), V::integer(0));
                for &[even, odd] in self.coefficients {
                    (re, im) = (
                        re.mul_add(square, V::splat(even)),
                        im.mul_add(square, V::splat(odd)),
                    );
                }
                im = im * angle;
                for _ in 0..HALVINGS {
                    (re, im) = ((re - im) * (re + im), (re + re) * im);
                }
                Complex { re, im }
            },
        )
    }
}
