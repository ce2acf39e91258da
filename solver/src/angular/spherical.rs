//! Spin-weighted spherical harmonics at the equator.

use selfforce_expressions::Prepared;
use selfforce_expressions::kernels::spherical_harmonic::{Output, program};

use crate::Error;
use crate::kernel::{CircularKernels, Staged, run};
use crate::number::{Arithmetic, Lanes, Real, Wide};

pub(super) struct Spherical<V: Lanes> {
    kernel: Prepared<Wide<V>>,
    /// The roots of (k-1)!!/k!! for even k, and of k!!/(k-1)!! for odd k.
    wallis: Vec<V::Scalar>,
}

impl<V: Lanes> Spherical<V> {
    pub fn new(orbit: &CircularKernels<Wide<V>>, highest_degree: u32) -> Result<Self, Error> {
        let mut square = Wide::<V>::integer(1);
        let mut wallis = vec![V::Scalar::integer(1)];
        for k in 1..=2 * highest_degree as i32 {
            square = if k % 2 == 0 {
                square / Wide::<V>::integer(k)
            } else {
                square * Wide::<V>::integer(k)
            };
            wallis.push(V::Scalar::narrow(square).sqrt());
        }
        Ok(Self {
            kernel: orbit.kernel(program)?,
            wallis,
        })
    }

    pub fn degree(&self, l: u32) -> Staged<V> {
        Staged::shared(&self.kernel, l)
    }

    /// The harmonic of degree `l`, whose kernel is `staged`. It is zero in lanes where m > l.
    #[inline(always)]
    pub fn at_equator(&self, staged: &Staged<V>, l: u32, orders: &[u32], em: V) -> Output<V> {
        // The Legendre function is even or odd, so one of its value and slope vanishes.
        let mut lower = [V::integer(0); 2];
        for (parity, part) in lower.iter_mut().enumerate() {
            *part = V::from_fn(|lane| match orders[lane] {
                m if m <= l && (l + m) as usize % 2 == parity => self.wallis[(l - m) as usize],
                _ => V::Scalar::integer(0),
            });
        }
        let upper = V::from_fn(|lane| {
            let sum = l + orders[lane].min(l);
            if sum.div_ceil(2).is_multiple_of(2) {
                self.wallis[sum as usize]
            } else {
                -self.wallis[sum as usize]
            }
        });
        run!(spherical_harmonic, V, staged, { em, legendre: lower[0] * upper, legendre_slope: lower[1] * upper })
    }
}
