//! One eigenpair of a symmetric pentadiagonal matrix, chosen by its place in the spectrum.
//!
//! Counting negative pivots brackets that eigenvalue and no other, and Rayleigh quotient iteration
//! is confined to the bracket. So the search can neither stall nor jump to another branch.

use crate::buffer::Buffer;
use crate::number::{Arithmetic, Beside, Lanes, Real};

const MOST_ITERATIONS: usize = 400;
/// Without pivoting, a solve can be relied on for this share of the type's bits.
const SHARE_OF_A_SOLVE: f64 = 0.7;

/// Each row holds its diagonal entry and the two to the left of it.
pub(super) struct Pentadiagonal<V: Lanes>(pub Buffer<[V; 3]>);

/// L D Lᵀ: each row holds the reciprocal pivot and the two multipliers.
struct Factors<V: Lanes>(Buffer<[V; 3]>);

impl<V: Lanes> Pentadiagonal<V> {
    /// Factors the matrix less `shift`, and counts the eigenvalues below `shift`.
    #[inline(always)]
    fn factor(&self, shift: V, tiny: V, factors: &mut Factors<V>) -> V::Rough {
        let (zero, one) = (V::integer(0), V::integer(1));
        let (mut previous, mut earlier, mut signs) = ([zero; 3], zero, V::Rough::integer(0));
        for (&[diagonal, near, far], row) in self.0.iter().beside(factors.0.iter_mut()) {
            let near = (-far).mul_add(previous[1], near);
            let (first, second) = (near * previous[0], far * earlier);
            let pivot = (-first).mul_add(near, (-second).mul_add(far, diagonal - shift));
            signs = signs + V::Rough::integer(1).with_sign_of(pivot.rough());
            (earlier, previous) = (
                previous[0],
                [one / (pivot + tiny.with_sign_of(pivot)), first, second],
            );
            *row = previous;
        }
        (V::Rough::integer(self.0.len() as i32) - signs) * Lanes::constant(0.5)
    }

    /// Normalizes `vector`, fills `residual`, and returns the Rayleigh quotient and the residual's norm.
    #[inline(always)]
    fn quotient(&self, vector: &mut [V], residual: &mut [V]) -> (V, V) {
        let scale = V::integer(1) / dot(vector, vector).sqrt();
        for entry in &mut *vector {
            *entry = *entry * scale;
        }
        for (row, &[diagonal, near, far]) in self.0.iter().enumerate() {
            let mut product = diagonal * vector[row];
            for (distance, left) in [(1, near), (2, far)] {
                if row >= distance {
                    product = left.mul_add(vector[row - distance], product);
                }
                if row + distance < vector.len() {
                    product =
                        self.0[row + distance][distance].mul_add(vector[row + distance], product);
                }
            }
            residual[row] = product;
        }
        let quotient = dot(residual, vector);
        for (entry, &part) in residual.iter_mut().beside(&*vector) {
            *entry = (-quotient).mul_add(part, *entry);
        }
        (quotient, dot(residual, residual).sqrt())
    }

    /// The eigenvalue that has `rank` others below it, and its unit eigenvector. `row` is where that
    /// vector is expected to peak, and `spacing` the expected distance between eigenvalues. The
    /// vector is right to `bits`. A `bracket` that holds no other eigenvalue saves the search for one.
    pub fn eigenpair(
        &self,
        rank: V::Rough,
        row: usize,
        spacing: f64,
        bracket: Option<(V, V)>,
        bits: u32,
    ) -> Option<(V, Buffer<V>)> {
        let scaled = |share: f64| {
            V::splat(V::Scalar::power_of_two(
                -(share * f64::from(V::Scalar::BITS)) as i32,
            ))
        };
        let share = f64::from(bits) / f64::from(V::Scalar::BITS);
        let (round_off, offset) = (scaled(1.0), scaled(0.45));
        let (converged, needs_correction) = (
            scaled(share.min(SHARE_OF_A_SOLVE)),
            share > SHARE_OF_A_SOLVE,
        );
        V::vectorize(
            #[inline(always)]
            || {
                let (half, gap) = (V::constant(0.5), V::constant(spacing));
                let (tiny, slack) = (round_off * gap, converged * gap);
                let mut factors = Factors(Buffer::unwritten(self.0.len(), self.0[0]));
                let (mut low, mut high, mut shift) = match bracket {
                    Some((low, high)) => (low, high, self.0[row][0] + offset * gap),
                    None => {
                        let guess = self.0[row][0].rough();
                        let (low, high) = self.isolate(rank, guess, spacing, tiny, &mut factors)?;
                        (low, high, (low + high) * half)
                    }
                };
                let mut vector = Buffer::filled(self.0.len(), V::integer(0));
                let mut residual = Buffer::unwritten(self.0.len(), half);
                vector[row] = V::integer(1);
                let mut settled = false;
                for _ in 0..MOST_ITERATIONS {
                    let count = self.factor(shift, tiny, &mut factors);
                    // For more bits, the last solve finds only a correction, at a shift set a little off
                    // the eigenvalue.
                    factors.solve(if settled { &mut residual } else { &mut vector });
                    if settled {
                        for (entry, &correction) in vector.iter_mut().beside(residual.iter()) {
                            *entry = *entry - correction;
                        }
                    }
                    let (quotient, error) = self.quotient(&mut vector, &mut residual);
                    if settled {
                        return Some((quotient, vector));
                    }
                    let above = V::from_rough(count - rank - Lanes::constant(0.5));
                    (low, high) = (choose(above, low, shift), choose(above, shift, high));
                    let inside = (quotient - low).min(high - quotient) + slack;
                    settled = error.all_at_most(slack) && V::integer(0).all_at_most(inside);
                    if settled && !needs_correction {
                        return Some((quotient, vector));
                    }
                    shift = if settled {
                        offset.mul_add(gap, quotient)
                    } else {
                        choose(inside, quotient, (low + high) * half)
                    };
                }
                None
            },
        )
    }

    /// An interval that holds the wanted eigenvalue and no other.
    #[inline(always)]
    fn isolate(
        &self,
        rank: V::Rough,
        guess: V::Rough,
        spacing: f64,
        tiny: V,
        factors: &mut Factors<V>,
    ) -> Option<(V, V)> {
        let half = V::Rough::constant(0.5);
        let mut ends = [guess; 2];
        for (end, sign, wanted) in [(0, -1.0, rank), (1, 1.0, rank + V::Rough::integer(1))] {
            // Steps out until the count has been on both sides of the wanted one, then bisects.
            let (mut step, mut position) = (
                V::Rough::constant(spacing / 2.0),
                guess + Lanes::constant(sign * spacing / 2.0),
            );
            let (mut growth, mut heading) = (V::Rough::integer(2), V::Rough::integer(0));
            for iteration in 0.. {
                let missing = wanted - self.factor(V::from_rough(position), tiny, factors);
                if missing.abs().all_at_most(half) {
                    break;
                } else if iteration == MOST_ITERATIONS {
                    return None;
                }
                let next = missing
                    .abs()
                    .min(V::Rough::integer(1))
                    .with_sign_of(missing);
                growth = choose(next * heading + half, growth, half);
                step = step * growth;
                (position, heading) = (next.mul_add(step, position), next);
            }
            ends[end] = position;
        }
        Some((V::from_rough(ends[0]), V::from_rough(ends[1])))
    }
}

#[inline(always)]
fn dot<V: Lanes>(left: &[V], right: &[V]) -> V {
    let mut sum = V::integer(0);
    for (&a, &b) in left.iter().beside(right) {
        sum = a.mul_add(b, sum);
    }
    sum
}

/// `positive` in the lanes where `sign` is positive, and `negative` in the others.
#[inline(always)]
fn choose<V: Lanes>(sign: V, positive: V, negative: V) -> V {
    let (one, zero) = (V::integer(1).with_sign_of(sign), V::integer(0));
    one.max(zero) * positive + (-one).max(zero) * negative
}

impl<V: Lanes> Factors<V> {
    #[inline(always)]
    fn solve(&self, vector: &mut [V]) {
        let zero = V::integer(0);
        let (mut previous, mut earlier) = (zero, zero);
        for (entry, &[_, near, far]) in vector.iter_mut().beside(self.0.iter()) {
            *entry = (-near).mul_add(previous, (-far).mul_add(earlier, *entry));
            (earlier, previous) = (previous, *entry);
        }
        let (mut owed_next, mut owed_later) = (zero, zero);
        for (entry, &[reciprocal, near, far]) in vector.iter_mut().rev().beside(self.0.iter().rev())
        {
            *entry = entry.mul_add(reciprocal, -owed_next);
            (owed_next, owed_later) = (near.mul_add(*entry, owed_later), far * *entry);
        }
    }
}
