//! The source or an averaged observable, as a sum of coefficients times derivatives of a mode.

use super::couplings::Couplings;
use super::jet::Jet;
use crate::geodesic::{PointKernel, State};
use crate::kernel::Field;
use crate::number::{Arithmetic, Complex, Lanes};

/// A state may be reversed in r and in θ, and reflected in the equator.
const REFLECTIONS: usize = 8;

pub(super) struct Functional<V: Lanes> {
    kernel: PointKernel<V>,
    /// The source takes the conjugate of a mode's wave. An observable takes the wave, and its mirror image too.
    is_source: bool,
    pub jets: Vec<Jet>,
    /// The largest coefficient, with lengths in units of the periastron.
    pub scale: V::Scalar,
    /// For each number of r derivatives.
    pub couplings: Vec<[Couplings<V::Scalar>; 2]>,
}

impl<V: Lanes> Functional<V> {
    pub fn new(kernel: PointKernel<V>, field: Field, is_source: bool) -> Self {
        Self {
            jets: Jet::first(kernel.output_count() / 2, field),
            kernel,
            is_source,
            scale: V::Scalar::integer(1),
            couplings: Vec::new(),
        }
    }

    /// The sign of the phase n q_r + k q_θ + ωΔt − mΔφ in the integrand.
    pub fn sign(&self) -> i32 {
        if self.is_source { 1 } else { -1 }
    }

    /// The derivatives of a mode that it takes along any one coordinate, the zeroth included.
    pub fn orders(&self) -> usize {
        Jet::orders(&self.jets)
    }

    /// At each of a state's [`with_reflections`](State::with_reflections) in turn.
    pub fn coefficients(&self, states: &[State<V::Scalar>; REFLECTIONS]) -> Vec<V::Scalar> {
        let (count, is_equatorial) = (self.kernel.output_count(), states[0].is_equatorial());
        let values = match is_equatorial {
            true => self
                .kernel
                .at(&[states[0], states[REFLECTIONS / 2]])
                .chunks(count)
                .flat_map(|own| own.repeat(REFLECTIONS / 2))
                .collect(),
            false => self.kernel.at(states),
        };
        if self.is_source {
            return values;
        }
        let mut sums = Vec::with_capacity(values.len());
        for state in 0..REFLECTIONS {
            // The mirror image is reflected, and runs the other way in θ.
            let [own, image] =
                [state, state ^ 3].map(|state| values[state * count..].as_chunks::<2>().0);
            for ((own, &[re, im]), jet) in own.iter().zip(image).zip(&self.jets) {
                let image = jet.mirror(Complex { re, im });
                sums.extend([own[0] + image.re, own[1] + image.im]);
            }
        }
        sums
    }
}
