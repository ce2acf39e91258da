//! Spin-weighted spheroidal harmonics, expanded in the spherical ones of nearby degree.

use std::sync::OnceLock;

use selfforce_expressions::Prepared;
use selfforce_expressions::kernels::{angular_potential, cosine_matrix};

use super::expansion::{CosineRow, Eigenproblem, Expansion, half_width};
use super::spherical::Spherical;
use super::{Harmonic, conventional_sign};
use crate::Error;
use crate::kernel::{CircularKernels, Field, Staged, run};
use crate::number::{Arithmetic, Beside, Lanes, Real, Wide};

/// The kernels of one spherical degree.
struct Basis<V: Lanes> {
    cosine: Staged<V>,
    harmonic: Staged<V>,
}

pub(super) struct Spheroidal<V: Lanes> {
    pub field: Field,
    cosine: Prepared<Wide<V>>,
    potential: Staged<V>,
    bases: Vec<OnceLock<Basis<V>>>,
}

impl<V: Lanes> Spheroidal<V> {
    /// Also gives the highest spherical degree that harmonics up to `lmax` may need.
    pub fn new(orbit: &CircularKernels<Wide<V>>, lmax: u32) -> Result<(Self, u32), Error> {
        let potential = Staged::new(&orbit.kernel(angular_potential::program)?, 0);
        let mut spheroidal = Self {
            field: Field::of(orbit.formulas)?,
            cosine: orbit.kernel(cosine_matrix::program)?,
            potential,
            bases: Vec::new(),
        };
        let highest = lmax + 4 * spheroidal.half_width(lmax, V::integer(lmax as i32)) + 1;
        spheroidal
            .bases
            .resize_with(highest as usize + 1, OnceLock::new);
        Ok((spheroidal, highest))
    }

    /// The first lane must hold the highest order.
    fn half_width(&self, l: u32, em: V) -> u32 {
        let potential = run!(angular_potential, V, self.potential, { em });
        let [linear, quadratic] =
            [potential.linear, potential.quadratic].map(|term| term.lane(0).rough().abs());
        half_width(l, linear, quadratic, V::Scalar::BITS)
    }

    fn basis(&self, spherical: &Spherical<V>, j: u32) -> &Basis<V> {
        self.bases[j as usize].get_or_init(|| Basis {
            cosine: Staged::shared(&self.cosine, j),
            harmonic: spherical.degree(j),
        })
    }

    /// The entries of cos(theta) in the row of degree `j`, which couple to nothing where m > j.
    #[inline(always)]
    pub fn cosine(&self, spherical: &Spherical<V>, j: u32, em: V) -> cosine_matrix::Output<V> {
        run!(cosine_matrix, V, self.basis(spherical, j).cosine, { em: em.min(V::integer(j as i32)) })
    }

    /// The expansion, of either sign. `orders` descend.
    pub fn expand(
        &self,
        spherical: &Spherical<V>,
        l: u32,
        orders: &[u32],
        em: V,
    ) -> Result<Expansion<V>, Error> {
        let potential = run!(angular_potential, V, self.potential, { em });
        let problem = Eigenproblem {
            l,
            orders: em,
            lowest: self.field.lowest_harmonic(orders[V::COUNT - 1] as i32),
            highest: self.bases.len() as u32 - 1,
            potential: [potential.constant, potential.linear, potential.quadratic],
            bits: V::Scalar::BITS,
        };
        problem.solve(
            self.half_width(l, em),
            #[inline(always)]
            |j| {
                let row = self.cosine(spherical, j, em);
                CosineRow {
                    below: row.below,
                    level: row.level,
                    spherical_eigenvalue: row.spherical_eigenvalue,
                }
            },
        )
    }

    /// Sums the expansion at the equator, and fixes its sign.
    pub fn at_equator(
        &self,
        spherical: &Spherical<V>,
        l: u32,
        orders: &[u32],
        em: V,
        expansion: &mut Expansion<V>,
    ) -> Harmonic<V> {
        V::vectorize(
            #[inline(always)]
            || {
                let (zero, rough_zero) = (V::integer(0), V::Rough::integer(0));
                let (mut value, mut slope, mut value_size, mut slope_size) =
                    (zero, zero, rough_zero, rough_zero);
                let mut own = [zero; 2];
                for (j, &coefficient) in (expansion.first..).beside(expansion.coefficients.iter()) {
                    let term =
                        spherical.at_equator(&self.basis(spherical, j).harmonic, j, orders, em);
                    (value, slope) = (
                        coefficient.mul_add(term.value, value),
                        coefficient.mul_add(term.slope, slope),
                    );
                    value_size = value_size + (coefficient.rough() * term.value.rough()).abs();
                    slope_size = slope_size + (coefficient.rough() * term.slope.rough()).abs();
                    if j == l {
                        own = [term.value, term.slope];
                    }
                }
                let sign = conventional_sign(l, em, [value, slope], own);
                for coefficient in expansion.coefficients.iter_mut() {
                    *coefficient = *coefficient * sign;
                }
                // Rounding the matrix turns the vector by its size over the gap between eigenvalues.
                let quadratic = run!(angular_potential, V, self.potential, { em })
                    .quadratic
                    .rough()
                    .abs();
                let turn =
                    quadratic.mul_add(Lanes::constant(0.5 / f64::from(l)), V::Rough::integer(3));
                let wavenumber = (V::integer((l * (l + 1)) as i32) - em * em).rough().sqrt();
                let error = value_size.max(slope_size / wavenumber) * turn;
                Harmonic {
                    eigenvalue: expansion.eigenvalue,
                    value: value * sign,
                    slope: slope * sign,
                    value_error: error,
                    slope_error: error * wavenumber,
                }
            },
        )
    }
}
