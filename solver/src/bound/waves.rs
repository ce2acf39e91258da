//! Wave amplitudes, and the observables made from them.

use selfforce_expressions::Observable;
use selfforce_expressions::bound::kernels::{corotation, strain_factor, wave_amplitudes, waves};

use super::absorption::{Absorption, ENERGY_FLUXES};
use super::batch::{Batch, Integrals, Room};
use super::elements::program;
use super::geodesic::Geodesic;
use super::quadrature::{Integral, least_divisor};
use super::table::{Fixing, Folded, Table};
use super::terms::Terms;
use crate::Error;
use crate::number::{Complex, Lanes, Real, Size, Wide};

/// Amplitudes come at infinity and then at the horizon. These are the solutions that reach there.
const SOLUTIONS: [usize; 2] = [1, 0];

pub(super) struct Radiator<V: Lanes> {
    limits: [Table<V>; 2],
    corotation: Table<V>,
    strain: Table<V>,
    observables: Vec<Table<V>>,
    apastron: f64,
    /// Ω_θ, the least frequency that is typical of the orbit.
    polar_frequency: f64,
}

/// For each end, the amplitude of a mode whose ψ₀ is 1 at the nearer turning point, with its
/// relative error.
pub(super) struct Transfer<V>([(Complex<V>, V); 2]);

/// Why an observable has no value on an unstable circular orbit.
pub(super) fn needs_stability(observable: &Observable) -> Error {
    Error::Unavailable {
        name: observable.name.to_owned(),
        reason: "it has no finite value here; on a circular orbit it needs one outside the ISCO"
            .into(),
    }
}

impl<T: Real, V: Lanes<Scalar = T>> Radiator<V> {
    pub fn new(
        geodesic: &Geodesic<Wide<V>>,
        observables: &[&'static Observable],
    ) -> Result<Self, Error> {
        let (inputs, amplitudes) = (&geodesic.inputs, program(wave_amplitudes::program)?);
        let amplitudes = inputs.prepare_in::<Wide<V>>(amplitudes);
        let limit = |radius: Wide<V>, outputs: &[usize]| {
            Table::new(Folded::new(
                &amplitudes,
                Fixing {
                    known: &[(0, radius.to_widest())],
                    outputs: Some(outputs),
                    angle: None,
                },
            ))
        };
        let observe = |observable: &&Observable| {
            let folded = inputs.fold(observable.modes, Fixing::default());
            if folded.is_finite() {
                Ok(Table::new(folded))
            } else {
                Err(needs_stability(observable))
            }
        };
        Ok(Self {
            limits: [
                limit(geodesic.turning.apastron, &[0, 1]),
                limit(geodesic.turning.periastron, &[2, 3]),
            ],
            corotation: Table::new(inputs.fold(program(corotation::program)?, Fixing::default())),
            strain: Table::new(inputs.fold(program(strain_factor::program)?, Fixing::default())),
            observables: observables.iter().map(observe).collect::<Result<_, _>>()?,
            apastron: geodesic.turning.apastron.rough(),
            polar_frequency: geodesic.frequencies()?[1].rough(),
        })
    }

    /// `None` unless the energy fluxes follow the `wanted` observables. The weights are the largest
    /// among some slow modes with high mode numbers.
    pub fn absorption(&self, l: u32, wanted: usize) -> Option<Absorption> {
        if self.observables.len() < wanted + ENERGY_FLUXES.len() {
            return None;
        }
        let (degree, mut room) = (l as i32, Vec::new());
        let mut weights = vec![Size::ZERO; self.observables.len()];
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
            let inputs = [&parameters.flatten()[..], &[V::integer(degree)]].concat();
            let term = |table: &Table<V>| Size::of(table.run(&inputs, &mut room)[0].lane(0));
            let terms: Vec<Size> = self.observables.iter().map(term).collect();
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
    pub fn transfer(&self, batch: &Batch<V>, room: &mut Room<V>) -> Transfer<V> {
        let (em, frequency, one) = (
            V::integer(batch.row.m),
            batch.frequency,
            Complex::<V>::integer(1).into(),
        );
        let cancellation = self.corotation.run(
            &corotation::Input { em, frequency }.flatten(),
            &mut room.table,
        )[0];
        let round_off = V::splat(batch.round_off);
        Transfer([0, 1].map(|end| {
            let value = &batch.reduced[SOLUTIONS[end]].value;
            let psi0 = value.reciprocal().into();
            let input = wave_amplitudes::Input {
                radius: em,
                em,
                frequency,
                psi0_inner: psi0,
                psi0_outer: psi0,
                reduced_in: one,
                reduced_up: one,
            };
            let limit = self.limits[end].run(&input.flatten(), &mut room.table);
            let error = V::Rough::from_fn(|lane| {
                let phases = frequency.lane(lane).rough() * self.apastron + f64::from(batch.l);
                value.error.lane(lane) * batch.coarseness
                    + 4.0 * (phases + end as f64 * cancellation.lane(lane).rough().abs())
            });
            (
                Complex {
                    re: limit[0],
                    im: limit[1],
                },
                V::vectorize(
                    #[inline(always)]
                    || V::from_rough(error) * round_off,
                ),
            )
        }))
    }

    /// What turns the amplitude of ψ₀ at infinity into that of the strain.
    pub fn strain_factor(&self, batch: &Batch<V>, room: &mut Room<V>) -> Complex<V> {
        strain_factor::gather(
            self.strain
                .run(&batch.inversion_input().flatten(), &mut room.table),
        )
        .strain
        .into()
    }

    /// Each observable's terms. Their errors come from moving each amplitude by its own.
    pub fn terms(
        &self,
        batch: &Batch<V>,
        amplitudes: &[Integral<V>; 2],
        room: &mut Room<V>,
    ) -> Vec<Terms<V>> {
        let Batch {
            row, en, frequency, ..
        } = *batch;
        let mut all = Vec::with_capacity(self.observables.len());
        V::vectorize(
            #[inline(always)]
            || {
                let (mut inputs, mut alias_shares) =
                    ([[V::integer(batch.l as i32); 10]; 3], [V::integer(0); 2]);
                for (moved, input) in inputs.iter_mut().enumerate() {
                    let mut values = [amplitudes[0].value, amplitudes[1].value];
                    if let Some(Integral {
                        value,
                        noise,
                        alias,
                    }) = amplitudes.get(moved).copied()
                    {
                        let error = noise + alias;
                        values[moved] = value
                            + Complex {
                                re: error.with_sign_of(value.re),
                                im: error.with_sign_of(value.im),
                            };
                        alias_shares[moved] = alias / error.max(least_divisor());
                    }
                    let (em, kay, eigenvalue) = (
                        V::integer(row.m),
                        V::integer(row.k),
                        batch.harmonic.eigenvalue,
                    );
                    let (amplitude_infinity, amplitude_horizon) =
                        (values[0].into(), values[1].into());
                    let parameters = waves::Input {
                        em,
                        kay,
                        en,
                        frequency,
                        eigenvalue,
                        amplitude_infinity,
                        amplitude_horizon,
                    }
                    .flatten();
                    // The degree stays in the last place.
                    input[..parameters.len()].copy_from_slice(&parameters);
                }
                for table in &self.observables {
                    let value = table.run(&inputs[2], &mut room.table)[0];
                    let mut terms = Terms {
                        value,
                        size: value.abs(),
                        ..Terms::zero()
                    };
                    for end in 0..2 {
                        let change = (table.run(&inputs[end], &mut room.table)[0] - value).abs();
                        terms.alias = change.mul_add(alias_shares[end], terms.alias);
                        terms.noise =
                            change.mul_add(V::integer(1) - alias_shares[end], terms.noise);
                    }
                    all.push(terms);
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
                let mut amplitudes = [integrals.psi0[SOLUTIONS[0]], integrals.psi0[SOLUTIONS[1]]];
                for (amplitude, &(factor, error)) in amplitudes.iter_mut().zip(&self.0) {
                    *amplitude = amplitude.times(factor);
                    amplitude.noise = amplitude.value.size().mul_add(error, amplitude.noise);
                }
                amplitudes
            },
        )
    }
}
