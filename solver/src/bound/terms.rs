//! What a batch of modes adds to an observable, and to its average over the orbit in particular.

use super::batch::Integrals;
use super::tally::Measure;
use crate::Sides;
use crate::number::{Bounded, Complex, Lanes, Size, Widest};

/// One observable's terms in each lane.
#[derive(Clone, Copy)]
pub(super) struct Terms<V> {
    pub value: V,
    /// For an average, half the outer value less half the inner one.
    pub half_jump: V,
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
            half_jump: zero,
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

/// One degree or the completion, in the sum for an average or a flux.
#[derive(Clone, Copy)]
pub(crate) struct Contribution {
    /// What it adds to the sum.
    pub mean: Bounded<Widest>,
    /// Its limits from inside and outside, without any part that is free of h.
    pub sides: Sides<Bounded<Widest>>,
}

impl Contribution {
    /// `half_jump` is for a field that has two sides. The error of their mean is half the sum of theirs.
    pub(super) fn new(mean: Bounded<Widest>, half_jump: Option<Widest>) -> Self {
        let [inner, outer] = half_jump.map_or([mean; 2], |half_jump| {
            [mean.value - half_jump, mean.value + half_jump].map(|value| Bounded {
                value,
                error: mean.error * 2.0,
            })
        });
        Self {
            mean,
            sides: Sides { inner, outer },
        }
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
                    // The inner side comes first, so this leaves the outer one less that.
                    terms.half_jump = product.re - terms.half_jump;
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
