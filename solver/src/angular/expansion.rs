//! A spheroidal harmonic, as an eigenvector in the basis of the spherical ones of nearby degree.
//!
//! It solves (Λ + c₀ + c₁ C + c₂ C²) b = λ b. Λ holds the spherical eigenvalues, C is the tridiagonal
//! matrix of cos θ, and the c are what the spin adds to the angular equation.

use super::band::Pentadiagonal;
use crate::Error;
use crate::buffer::Buffer;
use crate::number::{Lanes, Real};

/// Keeps a bracket open where the potential vanishes.
const BRACKET_MARGIN: f64 = 0.125;

/// A harmonic as coefficients of the spherical ones from degree `first` on.
pub(crate) struct Expansion<V: Lanes> {
    pub eigenvalue: V,
    pub first: u32,
    pub coefficients: Buffer<V>,
}

/// How many degrees on each side of `l` carry weight, from perturbation theory in the potential.
pub(crate) fn half_width(l: u32, linear: f64, quadratic: f64, bits: u32) -> u32 {
    // The weights are kept in range by taking out so many bits at a time.
    const PIECE: u32 = 64;
    let (mut previous, mut current, mut distance, mut left) = (0.0_f64, 1.0_f64, 0, bits);
    while left > 0 {
        let least = f64::power_of_two(-(left.min(PIECE) as i32));
        while previous > least || current > least {
            distance += 1;
            let gap = f64::from(distance)
                * f64::from((2 * l).saturating_sub(distance).max(l).max(distance));
            let next = (linear / 2.0 * current + quadratic / 4.0 * previous) / gap;
            (previous, current) = (current, next.min(f64::MAX));
        }
        (previous, current, left) = (
            previous / least,
            current / least,
            left.saturating_sub(PIECE),
        );
    }
    distance.max(2)
}

/// The entries of cos(theta) in the row of one spherical degree, with that degree's eigenvalue.
#[derive(Clone, Copy)]
pub(crate) struct CosineRow<V> {
    pub below: V,
    pub level: V,
    pub spherical_eigenvalue: V,
}

/// The angular equation of degree `l`, in each lane.
pub(crate) struct Eigenproblem<V> {
    pub l: u32,
    /// |m|.
    pub orders: V,
    /// The range of spherical degrees whose rows can be asked for.
    pub lowest: u32,
    pub highest: u32,
    /// What the spin adds, in powers of cos(theta).
    pub potential: [V; 3],
    /// Where the expansion is cut off.
    pub bits: u32,
}

impl<V: Lanes> Eigenproblem<V> {
    /// The expansion, of either sign. It starts with `width` degrees on each side, and widens as needed.
    pub fn solve(
        &self,
        mut width: u32,
        row: impl Fn(u32) -> CosineRow<V>,
    ) -> Result<Expansion<V>, Error> {
        let l = self.l;
        V::vectorize(
            #[inline(always)]
            || {
                let negligible = V::splat(V::Scalar::power_of_two(2 - self.bits as i32));
                while l + width < self.highest {
                    let first = l.saturating_sub(width).max(self.lowest);
                    let (matrix, offset) = self.matrix(first, l + width, &row);
                    let rank = V::Rough::splat(l.into())
                        - self.orders.rough().max(V::Rough::splat(first.into()));
                    let (place, spacing) = ((l - first) as usize, f64::from(2 * l));
                    let Some((eigenvalue, coefficients)) =
                        matrix.eigenpair(rank, place, spacing, self.bracket(spacing), self.bits)
                    else {
                        break;
                    };
                    let (last, mut edge) = (coefficients.len() - 1, V::integer(0));
                    for inwards in 0..2 {
                        edge = edge.max(coefficients[last - inwards].abs());
                        if first > self.lowest {
                            edge = edge.max(coefficients[inwards].abs());
                        }
                    }
                    if edge.all_at_most(negligible) {
                        return Ok(Expansion {
                            eigenvalue: eigenvalue + offset,
                            first,
                            coefficients,
                        });
                    }
                    width += width / 2;
                }
                Err(self.failure())
            },
        )
    }

    #[cold]
    fn failure(&self) -> Error {
        let (l, m) = (self.l, self.orders.lane(0).rough());
        Error::Numerical(format!(
            "the spheroidal harmonic l = {l}, m = {m} did not converge"
        ))
    }

    /// The potential moves each eigenvalue by no more than its own range. If that is below their
    /// `spacing`, it holds just the wanted one.
    #[inline(always)]
    fn bracket(&self, spacing: f64) -> Option<(V, V)> {
        let ([_, linear, quadratic], zero) = (self.potential, V::integer(0));
        let reach = linear.abs() + V::constant(BRACKET_MARGIN);
        let (low, high) = (quadratic.min(zero) - reach, quadratic.max(zero) + reach);
        (high - low)
            .all_at_most(V::constant(spacing))
            .then_some((low, high))
    }

    /// The angular operator on degrees `first..=last`, less the spherical eigenvalue of `l`, which is returned too.
    #[inline(always)]
    fn matrix(
        &self,
        first: u32,
        last: u32,
        row: &impl Fn(u32) -> CosineRow<V>,
    ) -> (Pentadiagonal<V>, V) {
        let mut rows = Buffer::new();
        let (zero, [constant, linear, quadratic]) = (V::integer(0), self.potential);
        let offset = row(self.l).spherical_eigenvalue;
        let mut here = row(first);
        let (mut level_before, mut below_before) = (zero, zero);
        for j in first..=last {
            let above = row(j + 1);
            let square = here.below.mul_add(
                here.below,
                here.level.mul_add(here.level, above.below * above.below),
            );
            let diagonal = quadratic.mul_add(
                square,
                linear.mul_add(here.level, here.spherical_eigenvalue - offset),
            );
            // Degrees below m do not exist. Their rows are lifted far above the spectrum.
            let absent = (self.orders - V::integer(j as i32)).max(zero) * V::constant(1e12);
            let below = if j == first { zero } else { here.below };
            let near = below * quadratic.mul_add(here.level + level_before, linear);
            rows.push([diagonal + absent, near, quadratic * below * below_before]);
            (level_before, below_before, here) = (here.level, below, above);
        }
        (Pentadiagonal(rows), offset + constant)
    }
}
