//! Unsigned arithmetic on arrays of limbs, least significant first.
//!
//! A `guard` is one more limb, below the array.

use std::cmp::Ordering;
use std::hint::black_box;

/// Numbers with more limbs pass over the zero limbs of a short factor or divisor, such as a power of ten.
const LONGEST_DENSE: usize = 24;

/// A table, because the compiler would turn a product with `1 << bits` back into shifts.
const POWERS_OF_TWO: [u64; 64] = {
    let mut powers = [1; 64];
    let mut i = 1;
    while i < 64 {
        powers[i] = 2 * powers[i - 1];
        i += 1;
    }
    powers
};

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

#[inline(always)]
fn wide_product(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

#[inline(always)]
pub fn compare<const N: usize>(a: &[u64; N], b: &[u64; N]) -> Ordering {
    a.iter().rev().cmp(b.iter().rev())
}

/// Adds `carry`, and returns the carry out.
#[inline(always)]
pub fn increment<const N: usize>(limbs: &mut [u64; N], mut carry: bool) -> bool {
    for limb in limbs {
        (*limb, carry) = limb.overflowing_add(carry.into());
        if !carry {
            return false;
        }
        std::hint::cold_path();
    }
    true
}

/// Adds `addend` and `carry`, and returns the carry out.
#[inline(always)]
pub fn add<const N: usize>(sum: &mut [u64; N], addend: &[u64; N], mut carry: bool) -> bool {
    for i in 0..N {
        (sum[i], carry) = sum[i].carrying_add(addend[i], carry);
    }
    carry
}

/// Flips the bits that are set in `mask`, in every limb.
#[inline(always)]
pub fn flip<const N: usize>(limbs: &mut [u64; N], mask: u64) {
    for limb in limbs {
        *limb ^= mask;
    }
}

/// Multiplies by 2^bits, for `bits < 64`, and returns the limb that falls out.
///
/// A widening product is faster than x86's double-limb shift, which is microcoded on AMD.
#[inline(always)]
fn spread<const N: usize>(limbs: &mut [u64; N], mut below: u64, bits: u32) -> u64 {
    let factor = POWERS_OF_TWO[bits as usize];
    for limb in limbs {
        let product = wide_product(*limb, factor);
        (*limb, below) = (product as u64 | below, (product >> 64) as u64);
    }
    below
}

/// The limbs and the guard after a shift to the right by one bit or more.
#[inline(always)]
pub fn shift_right<const N: usize>(source: &[u64; N], bits: u32) -> ([u64; N], u64) {
    let (whole, part) = ((bits - 1) as usize / 64, 63 - (bits - 1) % 64);
    let (mut limbs, mut below) = (*source, 0);
    if whole > 0 {
        let limb_at = |i: usize| source.get(i).copied().unwrap_or(0);
        below = limb_at(whole - 1) >> 1 >> (63 - part);
        for (i, limb) in limbs.iter_mut().enumerate() {
            *limb = limb_at(i + whole);
        }
    }
    let top = spread(&mut limbs, below, part);
    split_off_guard(limbs, top)
}

/// Shifts to the left by fewer than 64 bits.
#[inline(always)]
pub fn shift_left<const N: usize>(limbs: &mut [u64; N], guard: &mut u64, bits: u32) {
    let below = spread(std::array::from_mut(guard), 0, bits);
    spread(limbs, below, bits);
}

/// Doubles the number if its top bit is clear, without a branch, and says whether it did.
#[inline(always)]
pub fn double_if_small<const N: usize>(limbs: &mut [u64; N], guard: &mut u64) -> bool {
    // Hidden, or the compiler makes it a branch that is often mispredicted.
    let mask = black_box((limbs[N - 1] >> 63).wrapping_sub(1));
    let mut carry;
    (*guard, carry) = guard.overflowing_add(*guard & mask);
    for limb in limbs {
        (*limb, carry) = limb.carrying_add(*limb & mask, carry);
    }
    mask != 0
}

/// Regroups `top.limbs` as limbs and a guard.
#[inline(always)]
fn split_off_guard<const N: usize>(mut limbs: [u64; N], mut top: u64) -> ([u64; N], u64) {
    for limb in limbs.iter_mut().rev() {
        top = std::mem::replace(limb, top);
    }
    (limbs, top)
}

/// Shifts to the left by one limb, with `lowest` coming in, and returns the limb that falls out.
#[inline(always)]
pub fn shift_in<const N: usize>(limbs: &mut [u64; N], mut lowest: u64) -> u64 {
    for limb in limbs {
        lowest = std::mem::replace(limb, lowest);
    }
    lowest
}

/// The upper half of a product and its guard, which is too small by less than `2 N`.
#[inline(always)]
pub fn high_product<const N: usize>(a: &[u64; N], b: &[u64; N]) -> ([u64; N], u64) {
    // Row `i` adds to the guard and the `i` limbs above it, and carries into the next.
    let mut sum = [0; N];
    let mut top = 0;
    for i in 0..N {
        sum[i] = top;
        if N > LONGEST_DENSE && a[i] == 0 {
            top = 0;
            continue;
        }
        top = if i + 1 < N {
            (wide_product(a[i], b[N - 2 - i]) >> 64) as u64
        } else {
            0
        };
        for j in 0..i + 1 {
            (sum[j], top) = a[i].carrying_mul_add(b[N - 1 - i + j], sum[j], top);
        }
    }
    split_off_guard(sum, top)
}

/// The limbs and the guard of the fraction `remainder.next / divisor`, which must be below one.
///
/// This is Knuth's algorithm D, so the top bit of the divisor must be set.
#[inline(always)]
pub fn fraction<const N: usize>(
    mut remainder: [u64; N],
    mut next: u64,
    divisor: &[u64; N],
) -> ([u64; N], u64) {
    let mut quotient = [0; N];
    let lowest = match N > LONGEST_DENSE {
        true => divisor.iter().take_while(|&&limb| limb == 0).count(),
        false => 0,
    };
    for digit in quotient.iter_mut().rev() {
        let top = shift_in(&mut remainder, std::mem::take(&mut next));
        *digit = estimate_digit([remainder[N - 2], remainder[N - 1], top], divisor);
        let mut owed = 0;
        for i in lowest..N {
            let (low, high) = digit.carrying_mul(divisor[i], owed);
            let borrow;
            (remainder[i], borrow) = remainder[i].overflowing_sub(low);
            owed = high + u64::from(borrow);
        }
        while owed > top {
            *digit -= 1;
            owed -= u64::from(add(&mut remainder, divisor, false));
        }
    }
    let guard = estimate_digit([0, remainder[N - 2], remainder[N - 1]], divisor);
    (quotient, guard)
}

/// The next limb of a quotient, from the top three of the remainder: seldom too large, never too small.
#[inline(always)]
fn estimate_digit<const N: usize>([low, middle, high]: [u64; 3], divisor: &[u64; N]) -> u64 {
    let leading = divisor[N - 1];
    if high >= leading {
        return u64::MAX;
    }
    let digit = (join(high, middle) / u128::from(leading)) as u64;
    let rest = middle.wrapping_sub(digit.wrapping_mul(leading));
    digit - u64::from(wide_product(digit, divisor[N - 2]) > join(rest, low))
}
