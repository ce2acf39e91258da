//! Wave amplitudes, and the observables made from them.

use selfforce_expressions::Observable;
use selfforce_expressions::bound::kernels::{corotation, strain_factor, wave_amplitudes, waves};

use super::Terms;
use super::absorption::Absorption;
use crate::buffer::Buffer;
use crate::geodesic::{Geodesic, needs_stability};
use crate::kernel::{Folded, Specialization, Table, TableInput};
use crate::modes::bound::mode::source_integral::{Integral, least_divisor};
use crate::modes::bound::mode::{Batch, Integrals};
use crate::number::{Arithmetic, Beside, Complex, Lanes, Real, Size, UnitCircle, Wide};
use crate::{Error, margins};

/// Amplitudes come in the order of the solutions that reach each end.
pub(super) const HORIZON: usize = 0;
pub(super) const INFINITY: usize = 1;

pub(in crate::modes::bound) struct WaveObservables<V: Lanes> {
    /// It carries ψ₀ to the horizon and to infinity, each from the nearer turning point.
    limits: Table<V>,
    corotation: Table<V>,
    strain: Table<V>,
    /// It has one output for each, and the amplitudes are its late parameters.
    observables: Table<V>,
    apastron: f64,
    /// Ω_θ, the least frequency that is typical of the orbit.
    polar_frequency: f64,
}

/// For each end, the amplitude of a mode whose ψ₀ is 1 at the nearer turning point, with its
/// relative error.
pub(in crate::modes::bound) struct Transfer<V>([(Complex<V>, V); 2]);

#[inline(always)]
fn of_degree<V: Lanes>(l: u32, parameters: &[V]) -> TableInput<'_, V> {
    TableInput {
        parameters,
        degree: Some(V::integer(l as i32)),
        angle: None,
    }
}

impl<T: Real, V: Lanes<Scalar = T>> WaveObservables<V> {
    pub fn new(
        geodesic: &Geodesic<Wide<V>>,
        observables: &[&'static Observable],
    ) -> Result<Self, Error> {
        let (kernels, turning) = (&geodesic.kernels, geodesic.turning);
        let amplitudes = kernels.prepare::<Wide<V>>(kernels.program(wave_amplitudes::program)?);
        let place = wave_amplitudes::gather(&[0, 1, 2, 3]);
        let limit = |radius: Wide<V>, output: num_complex::Complex<usize>| {
            let specialization = Specialization {
                fixed: Some((wave_amplitudes::PLACES.radius, radius.to_widest())),
                outputs: Some(&[output.re, output.im]),
                angle: None,
            };
            Folded::new(&amplitudes, specialization)
        };
        let observe = |observable: &&Observable| {
            let folded = kernels.fold(observable.modes, Specialization::default());
            if folded.is_finite() {
                Ok(folded)
            } else {
                Err(needs_stability(observable))
            }
        };
        let observables: Vec<Folded> = observables.iter().map(observe).collect::<Result<_, _>>()?;
        let late = waves::PLACES
            .amplitude_infinity
            .re
            .min(waves::PLACES.amplitude_horizon.re);
        Ok(Self {
            limits: Table::new(Folded::merged(&[
                limit(turning.periastron, place.horizon),
                limit(turning.apastron, place.infinity),
            ])),
            corotation: kernels.table(corotation::program)?,
            strain: kernels.table(strain_factor::program)?,
            observables: Table::with_late_parameters(Folded::merged(&observables), late),
            apastron: turning.apastron.rough(),
            polar_frequency: geodesic.frequencies()?.polar.rough(),
        })
    }

    /// `None` unless the energy fluxes follow the `wanted` observables. The weights are the largest
    /// among some slow modes with high mode numbers.
    pub fn absorption(&self, l: u32, wanted: usize) -> Option<Absorption> {
        if self.observables.output_count() < wanted + 2 {
            return None;
        }
        let degree = l as i32;
        let mut weights = vec![Size::ZERO; self.observables.output_count()];
        for [m, k, n] in [[degree, 0, 0], [1, degree, 0], [1, 0, degree]] {
            let parameters = waves::Input {
                em: V::integer(m),
                kay: V::integer(k),
                en: V::integer(n),
                frequency: V::constant(self.polar_frequency),
                eigenvalue: V::integer(degree * degree),
                amplitude_infinity: Complex::<V>::integer(0).into(),
                amplitude_horizon: Complex::<V>::integer(1).into(),
            };
            let terms = self
                .observables
                .run_on(&of_degree(l, &parameters.flatten()));
            let terms: Vec<Size> = terms.iter().map(|term| Size::of(term.lane(0))).collect();
            for (weight, &term) in weights.iter_mut().zip(&terms) {
                *weight = weight.max(
                    Some(term / terms[wanted + 1])
                        .filter(|share| share.is_finite())
                        .unwrap_or(Size::ZERO),
                );
            }
        }
        Some(Absorption {
            infinity: wanted,
            horizon: wanted + 1,
            weights,
        })
    }

    /// The batch must have been solved for values.
    pub fn transfer(&self, batch: &Batch<V>, circle: &UnitCircle<T>) -> Transfer<V> {
        let (radial, frequency) = (&batch.radial, batch.frequency);
        V::vectorize(
            #[inline(always)]
            || {
                let (em, one) = (V::integer(batch.label.row.m), Complex::<V>::integer(1));
                let cancellation = self
                    .corotation
                    .run(&corotation::Input { em, frequency }.flatten())[0];
                let input = wave_amplitudes::Input {
                    radius: V::constant(f64::NAN),
                    em,
                    frequency,
                    psi0_inner: radial.reduced[HORIZON].value.reciprocal(circle).into(),
                    psi0_outer: radial.reduced[INFINITY].value.reciprocal(circle).into(),
                    reduced_in: one.into(),
                    reduced_up: one.into(),
                };
                let (limits, mut ends) = (self.limits.run(&input.flatten()), [(one, one.re); 2]);
                let degree = V::Rough::integer(batch.label.l as i32);
                for end in [HORIZON, INFINITY] {
                    let mut phases = frequency
                        .rough()
                        .mul_add(V::Rough::splat(self.apastron), degree);
                    if end == HORIZON {
                        phases = phases + cancellation.rough().abs();
                    }
                    let own = radial.reduced[end].value.error
                        * V::Rough::splat(radial.in_units(radial.boundary_bits));
                    let error =
                        V::from_rough(phases.mul_add(V::Rough::splat(margins::PHASE_NOISE), own));
                    let (re, im) = (limits[2 * end], limits[2 * end + 1]);
                    ends[end] = (Complex { re, im }, error * V::splat(radial.round_off()));
                }
                Transfer(ends)
            },
        )
    }

    /// What turns the amplitude of ψ₀ at infinity into that of the strain.
    pub fn strain_factor(&self, batch: &Batch<V>) -> Complex<V> {
        strain_factor::gather(&self.strain.run(&batch.inversion_input().flatten()))
            .strain
            .into()
    }

    /// Each observable's terms. Their errors come from moving each amplitude by its own.
    pub fn terms(&self, batch: &Batch<V>, amplitudes: &[Integral<V>; 2]) -> Buffer<Terms<V>> {
        let (l, row) = (batch.label.l, batch.label.row);
        let wave = waves::Input {
            em: V::integer(row.m),
            kay: V::integer(row.k),
            en: batch.en,
            frequency: batch.frequency,
            eigenvalue: batch.harmonic.eigenvalue,
            amplitude_infinity: amplitudes[INFINITY].value.into(),
            amplitude_horizon: amplitudes[HORIZON].value.into(),
        };
        let (mut all, mut values) = (
            Buffer::new(),
            self.observables.run_on(&of_degree(l, &wave.flatten())),
        );
        V::vectorize(
            #[inline(always)]
            || {
                for &value in values.iter() {
                    all.push(Terms {
                        value,
                        size: value.abs(),
                        ..Terms::zero()
                    });
                }
                for (end, own) in amplitudes.iter().enumerate() {
                    let (error, mut moved) = (own.noise + own.alias, wave);
                    let outwards = own.value.map(
                        #[inline(always)]
                        |part| error.with_sign_of(part),
                    );
                    let amplitude = match end {
                        INFINITY => &mut moved.amplitude_infinity,
                        _ => &mut moved.amplitude_horizon,
                    };
                    *amplitude = (own.value + outwards).into();
                    self.observables
                        .run_again(&of_degree(l, &moved.flatten()), &mut values);
                    let alias_share = own.alias / error.max(least_divisor());
                    for (terms, &value) in all.iter_mut().beside(values.iter()) {
                        let change = (value - terms.value).abs();
                        terms.alias = change.mul_add(alias_share, terms.alias);
                        terms.noise = change.mul_add(V::integer(1) - alias_share, terms.noise);
                    }
                }
            },
        );
        all
    }
}

impl<V: Lanes> Transfer<V> {
    pub fn amplitudes(&self, integrals: &Integrals<V>) -> [Integral<V>; 2] {
        V::vectorize(
            #[inline(always)]
            || {
                let mut amplitudes = integrals.psi0;
                for (amplitude, &(factor, error)) in amplitudes.iter_mut().beside(&self.0) {
                    *amplitude = amplitude.times(factor);
                    amplitude.noise = amplitude.value.size().mul_add(error, amplitude.noise);
                }
                amplitudes
            },
        )
    }
}
