//! A second-order ODE with polynomial coefficients, and the recurrence of its Taylor series.

use std::ops::{Add, Mul, Neg};

use crate::number::{Beside, Complex, Lanes};

/// A real or a complex number in each lane. Along the real axis, a real one halves much of the work.
pub(crate) trait Factor<V: Lanes>:
    Copy + Add<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    fn whole(n: i32) -> Self;
    /// The part of a number that this type holds.
    fn of(z: Complex<V>) -> Self;
    fn inverse(self) -> Self;
    /// `self * factor + addend`, for each kind of the other two.
    fn times_own(self, factor: Self, addend: Self) -> Self;
    fn times_real(self, factor: V, addend: Self) -> Self;
    fn times_complex(self, factor: Complex<V>, addend: Complex<V>) -> Complex<V>;
    fn times(self, factor: Complex<V>) -> Complex<V>;
    fn plus(self, addend: Complex<V>) -> Complex<V>;
}

/// Writes the methods of [`Factor`], all inlined, from their bodies.
macro_rules! factor {
    ($type:ty { $(fn $name:ident($($parameter:tt)*) -> $result:ty = $body:expr;)* }) => {
        impl<V: Lanes> Factor<V> for $type {
            $(#[inline(always)] fn $name($($parameter)*) -> $result { $body })*
        }
    };
}

factor!(V {
    fn whole(n: i32) -> V = V::integer(n);
    fn of(z: Complex<V>) -> V = z.re;
    fn inverse(self) -> V = V::integer(1) / self;
    fn times_own(self, factor: V, addend: V) -> V = self.mul_add(factor, addend);
    fn times_real(self, factor: V, addend: V) -> V = self.mul_add(factor, addend);
    fn times_complex(self, z: Complex<V>, addend: Complex<V>) -> Complex<V> = z.scale_add(self, addend);
    fn times(self, z: Complex<V>) -> Complex<V> = z.scale(self);
    fn plus(self, z: Complex<V>) -> Complex<V> = Complex { re: z.re + self, ..z };
});

factor!(Complex<V> {
    fn whole(n: i32) -> Self = Self::integer(n);
    fn of(z: Self) -> Self = z;
    fn inverse(self) -> Self = self.recip();
    fn times_own(self, factor: Self, addend: Self) -> Self = self.mul_add(factor, addend);
    fn times_real(self, factor: V, addend: Self) -> Self = self.scale_add(factor, addend);
    fn times_complex(self, z: Self, addend: Self) -> Self = z.mul_add(self, addend);
    fn times(self, z: Self) -> Self = z * self;
    fn plus(self, z: Self) -> Self = z + self;
});

/// `second(x) Y'' + first(x) Y' + zeroth(x) Y = 0`, singular at x = 0, with its other finite
/// singular points on the negative axis. `zeroth` has a degree below `N - 1`.
#[derive(Clone, Copy)]
pub(crate) struct Equation<V, const N: usize, F = Complex<V>> {
    pub second: [F; N],
    pub first: [F; N],
    pub zeroth: [Complex<V>; N],
}

/// The equation's left side maps x^k to the sum over j of `(a k(k-1) + b k + c) x^(k+j-1)`.
/// This holds a, b and c for one j. Every series recurrence follows from it.
#[derive(Clone, Copy)]
pub(super) struct Band<V, F = Complex<V>> {
    pub a: F,
    pub b: F,
    pub c: Complex<V>,
}

impl<V: Lanes> Band<V> {
    /// The band at k = `start` + `direction` n, times `scale`. It is then a n² + b n + c.
    #[inline(always)]
    pub fn along(&self, start: Complex<V>, direction: i32, scale: Complex<V>) -> Self {
        let slope = self.a.mul_add(start - Complex::integer(1), self.b);
        Self {
            a: self.a * scale,
            b: self.a.mul_add(start, slope).scale(V::integer(direction)) * scale,
            c: slope.mul_add(start, self.c) * scale,
        }
    }

    /// The value of such a polynomial.
    #[inline(always)]
    pub fn at(&self, n: V) -> Complex<V> {
        self.a.scale_add(n, self.b).scale_add(n, self.c)
    }
}

impl<V: Lanes, const N: usize> Equation<V, N> {
    #[inline(always)]
    pub(super) fn rough(&self) -> Equation<V::Rough, N> {
        let mut rough = Equation::new(&[], &[], &[]);
        for j in 0..N {
            (rough.second[j], rough.first[j], rough.zeroth[j]) = (
                self.second[j].rough(),
                self.first[j].rough(),
                self.zeroth[j].rough(),
            );
        }
        rough
    }
}

/// One of a polynomial's coefficients, which may lie beyond its degree.
#[inline(always)]
fn coefficient<V: Lanes>(polynomial: &[num_complex::Complex<V>], power: usize) -> Complex<V> {
    match polynomial.get(power) {
        Some(&own) => own.into(),
        None => Complex::integer(0),
    }
}

impl<V: Lanes, const N: usize, F: Factor<V>> Equation<V, N, F> {
    /// Where `F` is real, `second` and `first` must be.
    #[inline(always)]
    pub fn new(
        second: &[num_complex::Complex<V>],
        first: &[num_complex::Complex<V>],
        zeroth: &[num_complex::Complex<V>],
    ) -> Self {
        let mut equation = Self {
            second: [F::whole(0); N],
            first: [F::whole(0); N],
            zeroth: [Complex::integer(0); N],
        };
        for j in 0..N {
            equation.second[j] = F::of(coefficient(second, j));
            equation.first[j] = F::of(coefficient(first, j));
            equation.zeroth[j] = coefficient(zeroth, j);
        }
        equation
    }

    /// The same equation in powers of the distance from `centre`.
    #[inline(always)]
    pub(super) fn about(mut self, centre: F) -> Self {
        for lowest in 0..N - 1 {
            for j in (lowest..N - 1).rev() {
                self.second[j] = self.second[j + 1].times_own(centre, self.second[j]);
                self.first[j] = self.first[j + 1].times_own(centre, self.first[j]);
                if j + 2 < N {
                    self.zeroth[j] = centre.times_complex(self.zeroth[j + 1], self.zeroth[j]);
                }
            }
        }
        self
    }

    #[inline(always)]
    pub(super) fn band(&self, j: usize) -> Band<V, F> {
        Band {
            a: if j + 1 < N {
                self.second[j + 1]
            } else {
                F::whole(0)
            },
            b: self.first[j],
            c: if j > 0 {
                self.zeroth[j - 1]
            } else {
                Complex::integer(0)
            },
        }
    }
}

/// How the terms of a Taylor series in powers of x/step follow from each other, about an ordinary point.
///
/// n(n − 1) times term n is the sum over j of `weight[j]` times term n − 1 − j. The weights are the
/// bands over the leading coefficient. They are quadratic in n, so two additions advance each.
#[derive(Clone, Copy)]
pub(super) struct Recurrence<V, const N: usize, F = Complex<V>> {
    pub weight: [Complex<V>; N],
    change: [F; N],
    curvature: [F; N],
}

impl<V: Lanes, const N: usize, F: Factor<V>> Recurrence<V, N, F> {
    /// That for n = 2, where `local` has x = 0.
    #[inline(always)]
    pub fn new(local: &Equation<V, N, F>, step: F) -> Self {
        let mut recurrence = Self {
            weight: [Complex::integer(0); N],
            change: [F::whole(0); N],
            curvature: [F::whole(0); N],
        };
        let mut scale = -local.second[0].inverse();
        for j in 0..N {
            scale = scale * step;
            let (band, k) = (local.band(j), 1 - j as i32);
            let (a, b) = (band.a * scale, band.b * scale);
            let slope = a.times_real(V::integer(k - 1), b);
            recurrence.weight[j] = slope
                .times_real(V::integer(k), F::whole(0))
                .plus(scale.times(band.c));
            recurrence.change[j] = a.times_real(V::integer(2 * k), b);
            recurrence.curvature[j] = a + a;
        }
        recurrence
    }

    /// Goes on to the next n.
    #[inline(always)]
    pub fn advance(&mut self) {
        for j in 0..N {
            self.weight[j] = self.change[j].plus(self.weight[j]);
            if j + 1 < N {
                self.change[j] = self.change[j] + self.curvature[j];
            }
        }
    }
}

/// The series of one solution.
#[derive(Clone, Copy)]
pub(super) struct Taylor<V, const N: usize> {
    recurrence: Recurrence<V, N>,
    /// The last terms, newest first.
    pub terms: [Complex<V>; N],
}

impl<V: Lanes, const N: usize> Taylor<V, N> {
    /// The first two terms of the solution that is 1 with this slope where `local` has x = 0.
    #[inline(always)]
    pub fn new(local: &Equation<V, N>, step: Complex<V>, slope: Complex<V>) -> Self {
        let mut terms = [Complex::integer(0); N];
        (terms[0], terms[1]) = (slope * step, Complex::integer(1));
        Self {
            recurrence: Recurrence::new(local, step),
            terms,
        }
    }

    /// The next term. `reciprocal` is one over its n(n − 1).
    #[inline(always)]
    pub fn advance(&mut self, reciprocal: V) -> Complex<V> {
        let mut term = self.recurrence.weight[N - 1] * self.terms[N - 1];
        for j in (0..N - 1).rev() {
            term = self.recurrence.weight[j].mul_add(self.terms[j], term);
            self.terms[j + 1] = self.terms[j];
        }
        self.recurrence.advance();
        self.terms[0] = term.scale(reciprocal);
        self.terms[0]
    }

    /// The same in the next cheaper type.
    #[inline(always)]
    pub fn coarse(&self) -> Taylor<V::Coarse, N> {
        let Recurrence {
            weight,
            change,
            curvature,
        } = &self.recurrence;
        let mut parts = [[Complex::integer(0); N]; 4];
        for (coarse, fine) in parts
            .iter_mut()
            .beside([weight, change, curvature, &self.terms])
        {
            for j in 0..N {
                coarse[j] = fine[j].coarse();
            }
        }
        let [weight, change, curvature, terms] = parts;
        Taylor {
            recurrence: Recurrence {
                weight,
                change,
                curvature,
            },
            terms,
        }
    }
}
