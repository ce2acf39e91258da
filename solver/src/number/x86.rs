//! Lanes of f64 in one register of an x86-64 processor: four with AVX2, and eight with AVX-512.
//!
//! A default build cannot assume FMA, so `Portable` calls a function for each fused lane. On a
//! complex three-term recurrence (release build, AMD Zen 3), a step takes 3.6 ns with AVX2 against
//! 66 ns there, and 39 ns against 290 ns in double-double. That gain is the reason for the `unsafe`.
//!
//! # Safety
//!
//! Every `unsafe` block here rests on one invariant: no function of a type runs unless its
//! `is_supported` has returned true. The types cannot be named outside `number`, and each use of
//! them there follows that check.

use std::arch::x86_64::*;

use super::operators::{operators, plain_doubles};
use super::traits::{DoubleLanes, INTEGER_PLACE};
use super::{Arithmetic, Lanes};

const SIGN_BIT: f64 = -0.0;

/// Evaluates an expression that needs a type's instructions, and is otherwise safe.
macro_rules! supported {
    ($expression:expr) => {
        // SAFETY: by the module's invariant, the processor has them.
        unsafe { $expression }
    };
}

/// Writes a type of lanes from its instructions.
macro_rules! lanes {
    (
        $(#[$doc:meta])* $name:ident([f64; $count:literal] in $register:ty) needs $($feature:tt),+;
        $add:ident $sub:ident $mul:ident $div:ident $sqrt:ident $mul_add:ident $max:ident $min:ident
        $splat:ident $and:ident $and_not:ident $or:ident $xor:ident
        $to_bits:ident $from_bits:ident $shift_left:ident $shift_right:ident;
        all_at_most($a:ident, $b:ident) = $all_at_most:expr;
        where_greater(.., $then:ident, $otherwise:ident) = $where_greater:expr;
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub(super) struct $name($register);

        impl $name {
            /// Whether this processor can run the functions of this type.
            pub(super) fn is_supported() -> bool {
                $(is_x86_feature_detected!($feature))&&+
            }
        }

        operators!(impl [] $name, |a, b| {
            add: Self(supported!($add(a.0, b.0))),
            sub: Self(supported!($sub(a.0, b.0))),
            mul: Self(supported!($mul(a.0, b.0))),
            div: Self(supported!($div(a.0, b.0))),
            neg: Self(supported!($xor(a.0, $splat(SIGN_BIT)))),
        });

        impl Arithmetic for $name {
            #[inline(always)]
            fn integer(n: i32) -> Self {
                Self::splat(f64::from(n))
            }

            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(supported!($sqrt(self.0)))
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                Self(supported!($mul_add(self.0, factor.0, addend.0)))
            }
        }

        impl Lanes for $name {
            plain_doubles!();
            const COUNT: usize = $count;

            #[inline(always)]
            fn splat(x: f64) -> Self {
                Self(supported!($splat(x)))
            }

            #[inline(always)]
            fn from_fn(mut f: impl FnMut(usize) -> f64) -> Self {
                let mut lanes = [0.0; $count];
                for (i, lane) in lanes.iter_mut().enumerate() {
                    *lane = f(i);
                }
                // SAFETY: both types are so many f64, and any bits are valid in either.
                Self(unsafe { std::mem::transmute::<[f64; $count], $register>(lanes) })
            }

            #[inline(always)]
            fn lane(self, i: usize) -> f64 {
                // SAFETY: as above.
                let lanes: [f64; $count] = unsafe { std::mem::transmute(self.0) };
                lanes[i]
            }

            #[inline(always)]
            fn abs(self) -> Self {
                Self(supported!($and_not($splat(SIGN_BIT), self.0)))
            }

            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(supported!($max(self.0, other.0)))
            }

            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self(supported!($min(self.0, other.0)))
            }

            #[inline(always)]
            fn all_at_most(self, other: Self) -> bool {
                let ($a, $b) = (self.0, other.0);
                supported!($all_at_most)
            }

            #[inline(always)]
            fn with_sign_of(self, sign: Self) -> Self {
                Self(supported!($or(self.abs().0, $and(sign.0, $splat(SIGN_BIT)))))
            }

            #[inline(always)]
            fn vectorize<R>(work: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])+
                fn compiled_for_lanes<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                supported!(compiled_for_lanes(work))
            }
        }

        impl DoubleLanes for $name {
            #[inline(always)]
            fn where_greater(self, other: Self, then: Self, otherwise: Self) -> Self {
                let ($a, $b, $then, $otherwise) = (self.0, other.0, then.0, otherwise.0);
                Self(supported!($where_greater))
            }

            #[inline(always)]
            fn exponent_field(self) -> Self {
                let field = supported!($from_bits($shift_right::<52>($to_bits(self.0))));
                Self(supported!($or(field, $splat(INTEGER_PLACE)))) - Self::splat(INTEGER_PLACE)
            }

            #[inline(always)]
            fn as_exponent_field(self) -> Self {
                let integer = self + Self::splat(INTEGER_PLACE);
                Self(supported!($from_bits($shift_left::<52>($to_bits(integer.0)))))
            }
        }
    };
}

lanes! {
    /// Four lanes.
    Avx2([f64; 4] in __m256d) needs "avx2", "fma";
    _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd
    _mm256_sqrt_pd _mm256_fmadd_pd _mm256_max_pd _mm256_min_pd
    _mm256_set1_pd _mm256_and_pd _mm256_andnot_pd _mm256_or_pd _mm256_xor_pd
    _mm256_castpd_si256 _mm256_castsi256_pd _mm256_slli_epi64 _mm256_srli_epi64;
    all_at_most(a, b) = _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LE_OQ>(a, b)) == 0b1111;
    where_greater(.., then, otherwise) =
        _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd::<_CMP_GT_OQ>(a, b));
}

lanes! {
    /// Eight lanes.
    Avx512([f64; 8] in __m512d) needs "avx512f", "avx512dq", "avx512vl", "avx2", "fma";
    _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_div_pd
    _mm512_sqrt_pd _mm512_fmadd_pd _mm512_max_pd _mm512_min_pd
    _mm512_set1_pd _mm512_and_pd _mm512_andnot_pd _mm512_or_pd _mm512_xor_pd
    _mm512_castpd_si512 _mm512_castsi512_pd _mm512_slli_epi64 _mm512_srli_epi64;
    all_at_most(a, b) = _mm512_cmp_pd_mask::<_CMP_LE_OQ>(a, b) == u8::MAX;
    where_greater(.., then, otherwise) =
        _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_GT_OQ>(a, b), otherwise, then);
}
