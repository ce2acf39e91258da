//! The four operations, the square root and comparisons.

use super::*;
use crate::number::{Arithmetic, Big, DoubleDouble, Lanes, MultiDouble};

/// Correct rounding is half a unit; the rest allows for the truncated guard limb.
const ROUNDED: f64 = 0.5 + 1e-15;

/// Pairs that differ by any number of places, or that agree in any number of leading bits.
fn pairs<T: Real>() -> impl Strategy<Value = (T, T)> {
    let reach = T::BITS as i32 + 8;
    (numbers::<T>(-2..=2), numbers::<T>(-2..=2), 0..reach, 0..5).prop_map(|(a, b, shift, kind)| {
        let small = b * T::power_of_two(-shift);
        [(a, b), (a, small), (small, a), (a, a + small), (a, -a)][kind as usize]
    })
}

fn check_big<T: Real>(cases: u32) {
    let bits = reference_bits::<T>();
    for_all(cases, pairs::<T>(), |(a, b)| {
        let (x, y) = (reference(a), reference(b));
        assert_close(a + b, &x.add(&y, bits, NEAREST), ROUNDED);
        assert_close(a - b, &x.sub(&y, bits, NEAREST), ROUNDED);
        assert_close(a * b, &x.mul(&y, bits, NEAREST), ROUNDED);
        assert_close(a.abs().sqrt(), &x.abs().sqrt(bits, NEAREST), 1.0);
        assert_eq!(a.partial_cmp(&b), x.partial_cmp(&y));
        if !y.is_zero() {
            assert_close(a / b, &x.div(&y, bits, NEAREST), ROUNDED);
        }
    });
}

#[test]
fn big_operations_round_to_nearest() {
    check_big::<Big<3>>(5000);
    check_big::<Big<4>>(2000);
    check_big::<Big<6>>(500);
    check_big::<Big<12>>(200);
    check_big::<Big<32>>(200);
}

#[test]
fn sums_of_doubles_keep_their_bits() {
    check_sums_of_doubles::<DoubleDouble<f64>>();
    check_sums_of_doubles::<MultiDouble<f64, 3>>();
    check_sums_of_doubles::<MultiDouble<f64, 4>>();
}

fn check_sums_of_doubles<T: Real>() {
    let bits = reference_bits::<T>();
    for_all(3000, (pairs::<T>(), numbers::<T>(-9..=9)), |((a, b), c)| {
        let (x, y, z) = (reference(a), reference(b), reference(c));
        let size = |x: &BigFloat, y: &BigFloat| x.abs().add(&y.abs(), bits, NEAREST);
        let product = x.mul(&y, bits, NEAREST);
        assert_within(a + b, &x.add(&y, bits, NEAREST), &size(&x, &y), 1.0);
        assert_within(a - b, &x.sub(&y, bits, NEAREST), &size(&x, &y), 1.0);
        assert_close(a * b, &product, 1.5);
        assert_within(
            a.mul_add(b, c),
            &product.add(&z, bits, NEAREST),
            &size(&product, &z),
            3.0,
        );
        assert_close(a / c, &x.div(&z, bits, NEAREST), 3.0);
        assert_close(a.abs().sqrt(), &x.abs().sqrt(bits, NEAREST), 1.0);
        assert_eq!(a.partial_cmp(&b), x.partial_cmp(&y));
        // However much cancels, the difference is a whole number for the next operation.
        let (difference, exact) = (a - b, reference(a - b));
        assert_close(difference * c, &exact.mul(&z, bits, NEAREST), 3.0);
        assert_close(difference.rough(), &exact, 8.0);
    });
}

#[test]
fn small_integers_stay_exact() {
    fn check<T: Real>() {
        for_all(300, (-40_000..40_000, 1..40_000), |(i, j)| {
            let n = T::integer;
            assert_eq!(n(i).mul_add(n(j), n(j)), n(i * j + j));
            assert_eq!(n(i * j) / n(j), n(i));
            assert_eq!(n(j * j).sqrt(), n(j));
            assert_eq!(n(j).with_sign_of(n(i)), n(if i < 0 { -j } else { j }));
            assert_eq!((n(i).max(n(j)), n(i).min(n(j))), (n(i.max(j)), n(i.min(j))));
            assert_eq!(n(i).all_at_most(n(j)), i <= j);
        });
        assert_eq!(T::integer(0).sqrt(), T::integer(0));
        assert_eq!(T::integer(i32::MIN).rough(), f64::from(i32::MIN));
    }
    check::<f64>();
    check::<DoubleDouble<f64>>();
    check::<MultiDouble<f64, 3>>();
    check::<MultiDouble<f64, 4>>();
    check::<Big<3>>();
    check::<Big<8>>();
}

#[test]
fn ties_round_to_even() {
    type T = Big<3>;
    let (one, half_place) = (T::integer(1), T::power_of_two(-192));
    let place = half_place + half_place;
    assert_eq!(one + half_place, one);
    assert_eq!(one + place + half_place, one + place + place);
}

#[test]
fn zero_and_nan_propagate() {
    type T = Big<4>;
    let (zero, two, huge) = (T::integer(0), T::integer(2), T::power_of_two(1 << 29));
    for nan in [two / zero, zero / zero, (-two).sqrt(), huge * huge * huge] {
        for x in [zero, two, -huge, nan] {
            for result in [
                nan + x,
                x - nan,
                nan * x,
                x * nan,
                nan / x,
                x / nan,
                nan.sqrt(),
                -nan,
            ] {
                assert!(!result.is_finite() && result.rough().is_nan());
            }
            assert!(nan != x && !nan.all_at_most(x) && !x.all_at_most(nan));
        }
    }
    for result in [
        -zero,
        zero - zero,
        -two + two,
        -two * zero,
        zero / -two,
        two / huge / huge / huge,
    ] {
        assert_eq!(result, zero);
    }
    assert_eq!((zero - two, two - zero, huge + two), (-two, two, huge));
}
