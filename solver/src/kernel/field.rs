//! The field whose modes are summed, as `waves/field_traits.sf` declares it.
//!
//! The rest of it comes through kernels: its equations, its source, and the map from the solution
//! of the Teukolsky equation to the potential that observables are made from. A field that needs
//! no Hertz potential makes that map the identity.

use num_complex::Complex64;
use selfforce_expressions::kernels::field_traits;
use selfforce_expressions::{Catalogue, PerOrbit, Variant};

use super::{program, run_cold};
use crate::number::{Arithmetic, Tracked};
use crate::{Error, ModeIndex};

/// The derivatives of a harmonic that the solver can take bound the spin weight.
const MOST_SPIN_WEIGHT: f64 = 2.0;
/// A sum needs several degrees below the least `lmax`.
const HIGHEST_LOWEST_DEGREE: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub spin_weight: i32,
    /// The sums over l start here.
    pub lowest_degree: u32,
    /// The mode of the opposite frequency is this times the conjugate of a mode at π − θ.
    pub image_sign: i32,
    /// By whether l, m and k are odd, which are the bits of the index.
    parities: [i32; 8],
}

impl Field {
    pub fn of(formulas: &'static Catalogue) -> Result<Self, Error> {
        let integer = Tracked::<f64>::integer;
        let kernel = program(formulas, field_traits::program, Variant::Kerr)?.prepare(&PerOrbit {
            v: integer(0),
            black_hole_spin: integer(0),
        });
        let at = |bits: i32| {
            let (em, polar_number) = (integer(bits >> 1 & 1), integer(bits >> 2));
            run_cold!(field_traits, kernel, bits as u32 & 1, { em, polar_number })
        };
        let traits = at(0);
        let [spin_weight, lowest_degree, image_sign] =
            [traits.spin_weight, traits.lowest_degree, traits.image_sign].map(Tracked::value);
        let exponents: [f64; 8] =
            std::array::from_fn(|bits| at(bits as i32).parity_exponent.value());
        let mut numbers = exponents.iter().chain([&spin_weight, &lowest_degree]);
        if !(numbers.all(|number| number.fract() == 0.0)
            && spin_weight.abs() <= MOST_SPIN_WEIGHT
            && (spin_weight.abs()..=HIGHEST_LOWEST_DEGREE).contains(&lowest_degree)
            && image_sign.abs() == 1.0)
        {
            return Err(Error::Formula(format!(
                "the outputs of `{}` must be integers, with |spin_weight| <= {MOST_SPIN_WEIGHT}, \
                 |spin_weight| <= lowest_degree <= {HIGHEST_LOWEST_DEGREE} and image_sign = 1 or -1",
                field_traits::NAME
            )));
        }
        Ok(Self {
            spin_weight: spin_weight as i32,
            lowest_degree: lowest_degree as u32,
            image_sign: image_sign as i32,
            parities: exponents.map(|exponent| if exponent % 2.0 == 0.0 { 1 } else { -1 }),
        })
    }

    /// The lowest degree of a harmonic of order `m`.
    pub fn lowest_harmonic(&self, m: i32) -> u32 {
        m.unsigned_abs().max(self.spin_weight.unsigned_abs())
    }

    /// The sign that a mode takes under reflection in the equator.
    pub fn parity(&self, l: u32, m: i32, k: i32) -> i32 {
        self.parities[(l as i32 & 1 | (m & 1) << 1 | (k & 1) << 2) as usize]
    }

    /// The strain of the mode (−m, −k, −n) over the conjugate of that of (m, k, n).
    fn mirror_sign(&self, l: u32, m: i32, k: i32) -> i32 {
        self.parity(l, m, k) * self.parity(0, m, 0)
    }

    /// That strain, from the mode's own.
    pub fn mirror_image(
        &self,
        ModeIndex { l, m, k, .. }: ModeIndex,
        strain: Complex64,
    ) -> Complex64 {
        strain.conj() * f64::from(self.mirror_sign(l, m, k))
    }

    /// How many degrees a sum up to `lmax` has.
    pub fn degree_count(&self, lmax: u32) -> usize {
        (lmax + 1 - self.lowest_degree) as usize
    }
}
