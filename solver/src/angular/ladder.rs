//! The spherical harmonics of one order at any angle, from the lowest degree up, by the stable recurrence
//!
//! ```text
//! cos θ Y(l) = below(l) Y(l − 1) + level(l) Y(l) + below(l + 1) Y(l + 1).
//! ```

use crate::buffer::Buffer;
use crate::kernel::Field;
use crate::number::{Elementary, Lanes, Real};

/// What gives the lowest harmonic's shape `(1 − z)^(p/2) (1 + z)^(q/2)` unit norm on the sphere, with
/// the Condon–Shortley sign. Here z = cos θ, p = |m + s| and q = |m − s|, and the integral is a beta function.
pub(super) fn lowest_norm<W: Real + Elementary>(field: Field, m: i32) -> W {
    let (degree, p) = (
        field.lowest_harmonic(m) as i32,
        (m + field.spin_weight).abs(),
    );
    let binomial = (1..=p).fold(W::integer(1), |product, j| {
        product * W::integer(2 * degree + 1 - j) / W::integer(j)
    });
    let norm = (binomial * W::integer(2 * degree + 1) / (W::pi() * W::integer(4))).sqrt()
        * W::power_of_two(-degree);
    if m.max(-field.spin_weight) % 2 == 0 {
        norm
    } else {
        -norm
    }
}

/// `start` plus the derivative of this order of a product, from those of its factors.
#[inline(always)]
pub(crate) fn leibniz<V: Lanes>(left: &[V], right: &[V], order: usize, start: V) -> V {
    const BINOMIALS: [[f64; 6]; 6] = [
        [1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        [1.0, 1.0, 0.0, 0.0, 0.0, 0.0],
        [1.0, 2.0, 1.0, 0.0, 0.0, 0.0],
        [1.0, 3.0, 3.0, 1.0, 0.0, 0.0],
        [1.0, 4.0, 6.0, 4.0, 1.0, 0.0],
        [1.0, 5.0, 10.0, 10.0, 5.0, 1.0],
    ];
    let mut sum = start;
    for on_left in 0..order + 1 {
        sum = (left[on_left] * V::constant(BINOMIALS[order][on_left]))
            .mul_add(right[order - on_left], sum);
    }
    sum
}

/// The derivatives of two harmonics in a row.
pub(super) struct Ladder<V: Lanes> {
    pub here: Buffer<V>,
    before: Buffer<V>,
}

impl<V: Lanes> Ladder<V> {
    /// Starts from the derivatives of the lowest harmonic's shape.
    #[inline(always)]
    pub fn new(shape: &[V], norm: V) -> Self {
        let mut here = Buffer::new();
        for &value in shape {
            here.push(value * norm);
        }
        let before = Buffer::filled(shape.len(), V::integer(0));
        Self { here, before }
    }

    /// Goes one degree up. `cosine` holds the derivatives of cos θ, and `above` is `below(l + 1)`.
    #[inline(always)]
    pub fn climb(&mut self, cosine: &[V], below: V, level: V, above: V) {
        let scale = V::integer(1) / above;
        for (order, before) in self.before.iter_mut().enumerate() {
            let lower = level.mul_add(self.here[order], below * *before);
            *before = leibniz(cosine, &self.here, order, -lower) * scale;
        }
        std::mem::swap(&mut self.before, &mut self.here);
    }
}
