//! What a batch of modes adds to an observable, and to its average over the orbit in particular.

use super::batch::Integrals;
use super::scan::Measure;
use crate::number::{Complex, Lanes, Size};

/// One observable's terms in each lane.
#[derive(Clone, Copy)]
pub(super) struct Terms<V> {
    pub value: V,
    /// At least the absolute value, and with fewer zeros.
    pub size: V,
    pub noise: V,
    pub alias: V,
}

impl<V: Lanes> Terms<V> {
    #[inline(always)]
    pub fn zero() -> Self {
        let zero = V::integer(0);
        Self {
            value: zero,
            size: zero,
            noise: zero,
            alias: zero,
        }
    }

    pub fn measure(&self, lane: usize) -> Measure {
        let [size, noise, alias] =
            [self.size, self.noise, self.alias].map(|part| Size::of(part.lane(lane)));
        Measure { size, noise, alias }
    }
}

/// The terms of each averaged observable. `hertz` turns ψ₀ into the Hertz potential.
///
/// Each side's field is continued over the whole orbit, so its average is its amplitude times the
/// observable's own integral. The mean of the two sides of twice the real part is their plain sum.
pub(super) fn averaged<V: Lanes>(integrals: &Integrals<V>, hertz: Complex<V>) -> Vec<Terms<V>> {
    let mut all = Vec::with_capacity(integrals.observables.len());
    V::vectorize(
        #[inline(always)]
        || {
            for observable in &integrals.observables {
                let mut terms = Terms::<V>::zero();
                for (psi0, own) in integrals.psi0.iter().zip(observable) {
                    let potential = psi0.times(hertz);
                    let (product, size) = (potential.value * own.value, potential.value.size());
                    let response = own.value.size() + own.noise + own.alias;
                    terms.value = terms.value + product.re;
                    terms.size = terms.size + product.size();
                    terms.noise = terms.noise + potential.noise.mul_add(response, own.noise * size);
                    terms.alias = terms.alias + potential.alias.mul_add(response, own.alias * size);
                }
                all.push(terms);
            }
        },
    );
    all
}
