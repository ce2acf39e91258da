//! The transcendental functions.

use std::cell::RefCell;

use super::*;
use crate::number::{Arithmetic, Big, Elementary, Lanes, atan2};

/// Correct rounding is half a unit; the rest allows for the end of a series.
const ROUNDED: f64 = 0.51;

fn check_functions<T: Real + Elementary>(cases: u32) {
    let (bits, cache) = (reference_bits::<T>(), RefCell::new(constants()));
    let (one, quarter_turn) = (T::integer(1), T::pi() / T::integer(2));
    assert_close(T::pi(), &constants().pi(bits, NEAREST), 0.5);
    let arguments = (
        numbers::<T>(-6..=6),
        numbers::<T>(-150..=28),
        numbers::<T>(-999..=999),
        1..99,
    );
    for_all(cases, arguments, |(usual, wide, extreme, turns)| {
        let cache = &mut cache.borrow_mut();
        for x in [usual, wide] {
            assert_close(x.exp(), &reference(x).exp(bits, NEAREST, cache), ROUNDED);
        }
        for x in [usual.abs(), (one + wide).abs(), extreme.abs()] {
            // The reference may hang on an exact result.
            if x != one && x > T::integer(0) {
                assert_close(x.ln(), &reference(x).ln(bits, NEAREST, cache), ROUNDED);
            }
        }
        for x in [usual, wide, extreme, quarter_turn * T::integer(turns)] {
            assert_close(x.sin(), &reference(x).sin(bits, NEAREST, cache), ROUNDED);
            assert_close(x.cos(), &reference(x).cos(bits, NEAREST, cache), ROUNDED);
        }
        let ratio = reference(wide).div(&reference(usual), bits, NEAREST);
        let mut angle = ratio.atan(bits, NEAREST, cache);
        if usual.rough() < 0.0 {
            let pi = cache.pi(bits, NEAREST);
            angle = angle.add(&if wide.rough() < 0.0 { -pi } else { pi }, bits, NEAREST);
        }
        assert_close(atan2(wide, usual), &angle, 3.0);
    });
}

#[test]
fn functions_match_the_reference() {
    check_functions::<Big<3>>(150);
    check_functions::<Big<6>>(20);
    check_functions::<Big<32>>(3);
}

/// K and E by their hypergeometric series, for |m| ≤ 1/2.
fn elliptic_series(m: &BigFloat, bits: usize) -> (BigFloat, BigFloat) {
    let integer = |n: usize| BigFloat::from_u64(n as u64, 64);
    let mut term = constants()
        .pi(bits, NEAREST)
        .div(&integer(2), bits, NEAREST);
    let (mut k, mut e) = (term.clone(), term.clone());
    for n in 1..bits {
        let odd = 2 * n - 1;
        term = term
            .mul(m, bits, NEAREST)
            .mul(&integer(odd * odd), bits, NEAREST)
            .div(&integer(4 * n * n), bits, NEAREST);
        k = k.add(&term, bits, NEAREST);
        e = e.sub(&term.div(&integer(odd), bits, NEAREST), bits, NEAREST);
    }
    (k, e)
}

#[test]
fn elliptic_integrals_match_their_series() {
    fn check<T: Real + Elementary>(cases: u32) {
        for_all(cases, numbers::<T>(-9..=-1), |m| {
            let (k, e) = elliptic_series(&reference(m), reference_bits::<T>());
            assert_close(m.ellipk(), &k, ROUNDED);
            assert_close(m.ellipe(), &e, ROUNDED);
        });
    }
    check::<Big<3>>(30);
    check::<Big<16>>(3);
}

#[test]
fn elliptic_integrals_obey_legendre_near_one() {
    type T = Big<4>;
    for exponent in [-2, -20, -100, -250] {
        let m = T::power_of_two(exponent);
        let n = T::integer(1) - m;
        let scale = m.ellipk() * n.ellipk();
        let sum = m.ellipe() * n.ellipk() + n.ellipe() * m.ellipk() - scale;
        assert_within(
            sum,
            &reference(T::pi() / T::integer(2)),
            &reference(scale),
            6.0,
        );
    }
}

#[test]
fn edge_cases_end_with_the_right_answer() {
    type T = Big<3>;
    let (zero, one, pi) = (T::integer(0), T::integer(1), T::pi());
    let (huge, nan) = (T::power_of_two(1_000_000_000), one / zero);
    let quarter_turn = pi / T::integer(2);
    assert_eq!(
        [zero.exp(), zero.cos(), one.ellipe(), (one / huge).exp()],
        [one; 4]
    );
    assert_eq!(
        [
            one.ln(),
            zero.sin(),
            (-huge).exp(),
            atan2(zero, zero),
            atan2(zero, one)
        ],
        [zero; 5]
    );
    assert_eq!(
        [
            zero.ellipk(),
            zero.ellipe(),
            atan2(one, zero),
            -atan2(-huge, one)
        ],
        [quarter_turn; 4]
    );
    assert_eq!((atan2(zero, -one), (one / huge).sin()), (pi, one / huge));
    assert!(huge.ln().is_finite() && (-huge).ellipk().is_finite());
    for x in [
        zero.ln(),
        (-one).ln(),
        huge.exp(),
        huge.sin(),
        one.ellipk(),
        pi.ellipe(),
        atan2(nan, one),
    ] {
        assert!(!x.is_finite());
    }
    for function in [T::exp, T::ln, T::sin, T::cos, T::ellipk, T::ellipe] {
        assert!(function(nan).rough().is_nan());
    }
}

#[test]
fn the_largest_angles_use_all_of_pi() {
    let x = Widest::pi() * Widest::power_of_two(2040) * Widest::integer(3);
    assert_close(
        x.sin(),
        &reference(x).sin(4608, NEAREST, &mut constants()),
        ROUNDED,
    );
}

#[test]
fn a_running_bound_covers_a_formula_that_cancels() {
    use crate::number::{Big, Bounded, Size};
    fn formula<T: Elementary>(x: T) -> T {
        let one = T::integer(1);
        let small = (one + x).sqrt() - one;
        (small.exp() - small.cos()).ln() / (x.ellipk() - x.ellipe() + small.sin() * T::pi())
    }
    for_all(20, 2..150, |shift: i32| {
        let x = Big::<3>::power_of_two(-shift) / Big::<3>::long_integer(3);
        let found = formula(Bounded::rounded(x, Size::ZERO));
        let exact = formula(Big::<8>::from_widest(x.to_widest()));
        let error = Size::of(found.value.to_widest() - exact.to_widest());
        assert!(error <= found.error);
        assert!(found.error < Size::of(exact) * Size(f64::from(shift + 10 - 191)));
    });
}
