//! Twice as many lanes, from two registers.

use super::operators::{operators, plain_doubles};
use super::traits::DoubleLanes;
use super::{Arithmetic, Lanes};

/// The lanes of a batch decide together where a series stops. So every processor takes doubles eight
/// at a time, and all get the same bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Twice<L>(L, L);

operators!(impl [L: DoubleLanes] Twice<L>, |a, b| {
    add: Self(a.0 + b.0, a.1 + b.1),
    sub: Self(a.0 - b.0, a.1 - b.1),
    mul: Self(a.0 * b.0, a.1 * b.1),
    div: Self(a.0 / b.0, a.1 / b.1),
    neg: Self(-a.0, -a.1),
});

/// Writes methods that act on each half by itself.
macro_rules! by_halves {
    ($($name:ident($($other:ident),*))*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: Self)*) -> Self {
            Self(self.0.$name($($other.0),*), self.1.$name($($other.1),*))
        }
    )*};
}

impl<L: DoubleLanes> Arithmetic for Twice<L> {
    by_halves!(sqrt() mul_add(factor, addend));

    #[inline(always)]
    fn integer(n: i32) -> Self {
        Self::splat(f64::from(n))
    }
}

impl<L: DoubleLanes> Lanes for Twice<L> {
    plain_doubles!();
    by_halves!(abs() max(other) min(other) with_sign_of(sign));
    const COUNT: usize = 2 * L::COUNT;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(L::splat(x), L::splat(x))
    }

    #[inline(always)]
    fn from_fn(mut f: impl FnMut(usize) -> f64) -> Self {
        let low = L::from_fn(
            #[inline(always)]
            #[expect(clippy::redundant_closure, reason = "it must be inlined")]
            |i| f(i),
        );
        let high = L::from_fn(
            #[inline(always)]
            |i| f(L::COUNT + i),
        );
        Self(low, high)
    }

    #[inline(always)]
    fn lane(self, i: usize) -> f64 {
        [self.0, self.1][i / L::COUNT].lane(i % L::COUNT)
    }

    #[inline(always)]
    fn all_at_most(self, other: Self) -> bool {
        self.0.all_at_most(other.0) & self.1.all_at_most(other.1)
    }

    #[inline(always)]
    fn vectorize<R>(work: impl FnOnce() -> R) -> R {
        L::vectorize(work)
    }
}

impl<L: DoubleLanes> DoubleLanes for Twice<L> {
    by_halves!(where_greater(other, then, otherwise) exponent_field() as_exponent_field());
}
