//! Complex arithmetic on any number type.
//!
//! The operators of `num_complex` need a total set of scalar operations, which lanes lack, and are
//! not forced inline, which SIMD dispatch needs. Kernels still speak `num_complex::Complex`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Elementary, Lanes, Real, Widest, atan2};

macro_rules! compound {
    ($work:expr) => {
        V::compound(
            #[inline(always)]
            || $work,
        )
    };
}

#[derive(Clone, Copy, Debug)]
pub struct Complex<V> {
    pub re: V,
    pub im: V,
}

impl<V> From<num_complex::Complex<V>> for Complex<V> {
    #[inline(always)]
    fn from(z: num_complex::Complex<V>) -> Self {
        Self { re: z.re, im: z.im }
    }
}

impl<V> From<Complex<V>> for num_complex::Complex<V> {
    #[inline(always)]
    fn from(z: Complex<V>) -> Self {
        Self { re: z.re, im: z.im }
    }
}

impl<V: Lanes> Complex<V> {
    #[inline(always)]
    pub fn real(re: V) -> Self {
        compound!(Self {
            re,
            im: V::integer(0)
        })
    }

    #[inline(always)]
    pub fn integer(n: i32) -> Self {
        Self::real(V::integer(n))
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self {
            im: -self.im,
            ..self
        }
    }

    #[inline(always)]
    pub fn scale(self, factor: V) -> Self {
        compound!(Self {
            re: self.re * factor,
            im: self.im * factor
        })
    }

    /// `self * factor + addend`.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, addend: Self) -> Self {
        compound!(Self {
            re: self
                .re
                .mul_add(factor.re, (-self.im).mul_add(factor.im, addend.re)),
            im: self
                .re
                .mul_add(factor.im, self.im.mul_add(factor.re, addend.im)),
        })
    }

    /// `self * factor + addend`, for a real factor.
    #[inline(always)]
    pub fn scale_add(self, factor: V, addend: Self) -> Self {
        compound!(Self {
            re: self.re.mul_add(factor, addend.re),
            im: self.im.mul_add(factor, addend.im)
        })
    }

    /// The real part of `self * other`.
    #[inline(always)]
    pub fn real_product(self, other: Self) -> V {
        self.re.mul_add(other.re, -(self.im * other.im))
    }

    #[inline(always)]
    pub fn norm_squared(self) -> V {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub fn norm(self) -> V {
        self.norm_squared().sqrt()
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        compound!(self.conj().scale(V::integer(1) / self.norm_squared()))
    }

    /// The larger part: a cheap stand-in for the norm.
    #[inline(always)]
    pub fn size(self) -> V {
        compound!(self.re.abs().max(self.im.abs()))
    }

    /// The root with a positive real part.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        compound!({
            let (norm, zero, half) = (self.norm(), V::integer(0), V::constant(0.5));
            let (re, im) = (
                ((norm + self.re) * half).max(zero),
                ((norm - self.re) * half).max(zero),
            );
            Self {
                re: re.sqrt(),
                im: im.sqrt().with_sign_of(self.im),
            }
        })
    }

    #[inline(always)]
    pub fn rough(self) -> Complex<V::Rough> {
        Complex {
            re: self.re.rough(),
            im: self.im.rough(),
        }
    }

    #[inline(always)]
    pub fn from_rough(z: Complex<V::Rough>) -> Self {
        compound!(Self {
            re: V::from_rough(z.re),
            im: V::from_rough(z.im)
        })
    }

    #[inline(always)]
    pub fn coarse(self) -> Complex<V::Coarse> {
        Complex {
            re: self.re.coarse(),
            im: self.im.coarse(),
        }
    }

    #[inline(always)]
    pub fn from_coarse(z: Complex<V::Coarse>) -> Self {
        Self {
            re: V::from_coarse(z.re),
            im: V::from_coarse(z.im),
        }
    }

    /// One lane, with guard digits.
    pub fn wide_lane(self, lane: usize) -> Complex<<V::Scalar as Real>::Wide> {
        Complex {
            re: self.re.lane(lane).widen(),
            im: self.im.lane(lane).widen(),
        }
    }
}

impl<W: Real + Elementary> Complex<W> {
    pub fn powc(self, exponent: Self) -> Self {
        let logarithm = exponent
            * Self {
                re: self.norm().ln(),
                im: atan2(self.im, self.re),
            };
        Self {
            re: logarithm.im.cos(),
            im: logarithm.im.sin(),
        }
        .scale(logarithm.re.exp())
    }

    pub fn to_widest(self) -> Complex<Widest> {
        Complex {
            re: self.re.to_widest(),
            im: self.im.to_widest(),
        }
    }

    pub fn from_widest(z: Complex<Widest>) -> Self {
        Self {
            re: W::from_widest(z.re),
            im: W::from_widest(z.im),
        }
    }
}

impl<V: Lanes> Add for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        compound!(Self {
            re: self.re + other.re,
            im: self.im + other.im
        })
    }
}

impl<V: Lanes> Sub for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        compound!(Self {
            re: self.re - other.re,
            im: self.im - other.im
        })
    }
}

impl<V: Lanes> Neg for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self {
            re: -self.re,
            im: -self.im,
        }
    }
}

impl<V: Lanes> Mul for Complex<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        compound!(Self {
            re: self.real_product(other),
            im: self.re.mul_add(other.im, self.im * other.re)
        })
    }
}

impl<V: Lanes> Div for Complex<V> {
    type Output = Self;

    #[inline(always)]
    #[expect(
        clippy::suspicious_arithmetic_impl,
        reason = "one real division serves both parts"
    )]
    fn div(self, other: Self) -> Self {
        self * other.recip()
    }
}
