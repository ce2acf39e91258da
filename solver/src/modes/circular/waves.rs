//! Wave amplitudes, and the observables made from them.
//!
//! They are taken in the wide type, for its range and its guard digits. That would cost a sum in
//! doubles most of its time, so there the same kernels first run on doubles that track their error.

use std::cell::OnceCell;
use std::ops::RangeInclusive;

use selfforce_expressions::kernels::{cosine_matrix, wave_amplitudes};
use selfforce_expressions::{Prepared, Program, Variant};

use super::batch::Batch;
use crate::angular::eigenvalue_error;
use crate::kernel::{CircularKernels, Role, Staged, run, run_cold};
use crate::number::{Bounded, Complex, Elementary, Lanes, Real, Size, Tracked, UnitCircle, Wide};
use crate::values::report::{ModeValue, Waves};
use crate::{Error, margins};

/// The amplitudes whose fourth powers, as in the variance of a flux, stay well inside a double.
const QUICK_AMPLITUDES: RangeInclusive<f64> = 1e-50..=1e50;
const LEAST_QUICK_VALUE: f64 = 1e-120;
/// A value that loses more than this factor to round-off gets the wide type's guard digits.
const MOST_QUICK_LOSS: f64 = 1e5;

type Quick = Tracked<f64>;

pub(super) struct WaveObservables<W> {
    amplitudes: Prepared<W>,
    quick_amplitudes: Prepared<Quick>,
    /// The fluxes to infinity and into the horizon, which go with each listed mode.
    fluxes: Vec<WaveKernel<W>>,
    /// Gives the eigenvalue without spin, where the harmonics leave it out.
    spherical: Option<Prepared<W>>,
}

/// A kernel of the amplitudes. Its nudged twin shows where the orbit's constants cancel,
/// as they do when the particle corotates with the horizon.
pub(super) struct WaveKernel<W> {
    exact: Prepared<W>,
    nudged: Prepared<W>,
    quick: Prepared<Quick>,
}

impl<W: Real + Elementary> WaveKernel<W> {
    pub fn new(orbit: &CircularKernels<W>, program: &'static Program) -> Self {
        let (exact, nudged) = (orbit.prepare(program), orbit.prepare_nudged(program));
        let margin = (margins::DRIFT / Size::round_off::<f64>()).0.exp2();
        let quick = exact.map(|(place, &constant)| {
            let drift = (nudged.constants()[place] - constant).rough().abs();
            Tracked::new(
                constant.rough(),
                0.5 * constant.rough().abs() + drift * margin,
            )
        });
        Self {
            exact,
            nudged,
            quick,
        }
    }
}

/// One radiating mode. Its amplitudes are at infinity and at the horizon.
struct Wave<W> {
    l: u32,
    em: W,
    eigenvalue: W,
    eigenvalue_error: Size,
    amplitudes: [Complex<W>; 2],
    relative_errors: [Size; 2],
}

impl<W: Real + Elementary> WaveObservables<W> {
    pub fn new(orbit: &CircularKernels<W>) -> Result<Self, Error> {
        let fluxes = Role::EnergyFluxes
            .observables(orbit.formulas, orbit.variant)
            .into_iter();
        let fluxes = fluxes.map(|observable| WaveKernel::new(orbit, observable.modes));
        let amplitudes = orbit.kernel(wave_amplitudes::program)?;
        Ok(Self {
            quick_amplitudes: amplitudes.map(|(_, constant)| Tracked::rounded(constant.rough())),
            amplitudes,
            fluxes: fluxes.collect(),
            spherical: (orbit.variant == Variant::Schwarzschild)
                .then(|| orbit.kernel(cosine_matrix::program))
                .transpose()?,
        })
    }

    /// The wave in one lane of a batch that was solved for values.
    fn wave<V: Lanes<Scalar: Real<Wide = W>>>(
        &self,
        l: u32,
        batch: &Batch<V>,
        lane: usize,
    ) -> Wave<Wide<V>> {
        let psi0 = [batch.fields.psi0_outer, batch.fields.psi0_inner]
            .map(|psi0| Complex::from(psi0).wide_lane(lane));
        let reduced = [1, 0].map(|end| batch.reduced[end].value.wide(lane));
        let em = batch.em.lane(lane).widen();
        let limits = run_cold!(wave_amplitudes, self.amplitudes, l, {
            em,
            psi0_outer: psi0[0].into(),
            psi0_inner: psi0[1].into(),
            reduced_up: reduced[0].0.into(),
            reduced_in: reduced[1].0.into(),
        });
        let tracked = [batch.tracked.psi0_outer, batch.tracked.psi0_inner];
        let relative_errors = [0, 1].map(|end| {
            let error = Size::of((tracked[end].re.error() + tracked[end].im.error()).lane(lane));
            error * Size::round_off::<V::Scalar>() / Size::of(psi0[end].size()) + reduced[end].1
        });
        let eigenvalue = batch.harmonic.eigenvalue.lane(lane).widen();
        Wave {
            l,
            em,
            eigenvalue,
            eigenvalue_error: eigenvalue_error::<V::Scalar>(l, Size::of(eigenvalue)),
            amplitudes: [limits.infinity.into(), limits.horizon.into()],
            relative_errors,
        }
    }

    /// What `modes` lists for a wave. The kernels count m and -m together, so they are halved.
    fn listed(&self, wave: &Wave<W>) -> Option<Waves> {
        let flux = |end: usize| {
            let (value, error) = wave.observe(self.fluxes.get(end)?);
            let value = (value / W::integer(2)).to_widest();
            Some(Bounded {
                value,
                error: error * 0.5,
            })
        };
        let fluxes = [flux(0)?, flux(1)?];
        // The flux's error also shows where the orbit's constants cancel.
        let amplitudes = [0, 1].map(|end| {
            let of_flux = fluxes[end].error / Size::of(fluxes[end].value);
            let relative = wave.relative_errors[end].max(Size(of_flux.0.min(8.0)) * 0.5);
            ModeValue {
                value: wave.amplitudes[end].to_widest(),
                noise: Size::of(wave.amplitudes[end].size()) * relative,
            }
        });
        let eigenvalue = Bounded {
            value: wave.eigenvalue.to_widest(),
            error: wave.eigenvalue_error,
        };
        Some(Waves {
            amplitudes,
            fluxes,
            eigenvalue,
        })
    }
}

impl<W: Real + Elementary> Wave<W> {
    fn value(&self, kernel: &Prepared<W>, amplitudes: [Complex<W>; 2]) -> W {
        let [amplitude_infinity, amplitude_horizon] = amplitudes.map(Into::into);
        run_cold!(waves, *kernel, self.l, { em: self.em, eigenvalue: self.eigenvalue, amplitude_infinity, amplitude_horizon }).value
    }

    /// An observable's value, and how far the errors of the amplitudes and the orbit move it.
    fn observe(&self, kernel: &WaveKernel<W>) -> (W, Size) {
        const NUDGE: i32 = -40;
        let [exact, twin] =
            [&kernel.exact, &kernel.nudged].map(|kernel| self.value(kernel, self.amplitudes));
        // A divisor may also cancel to exactly zero.
        let (kernel, value, drift) = if exact.is_finite() {
            (&kernel.exact, exact, twin - exact)
        } else {
            (&kernel.nudged, twin, twin)
        };
        let response = |end: usize| {
            let mut nudged = self.amplitudes;
            nudged[end] = nudged[end]
                * Complex {
                    re: W::integer(1) + W::power_of_two(NUDGE),
                    im: W::power_of_two(NUDGE),
                };
            Size::of(self.value(kernel, nudged) - value) / Size(NUDGE.into())
                * self.relative_errors[end]
        };
        (
            value,
            response(0) + response(1) + Size::of(drift) * margins::DRIFT,
        )
    }
}

/// The waves of a batch that was solved for values.
pub(super) struct BatchWaves<'a, V: Lanes> {
    observables: &'a WaveObservables<Wide<V>>,
    l: u32,
    batch: &'a Batch<V>,
    /// One over each solution's value, if doubles are to be tried.
    reciprocals: Option<[Complex<V>; 2]>,
}

/// One of them.
pub(super) struct LaneWave<'a, V: Lanes> {
    waves: &'a BatchWaves<'a, V>,
    lane: usize,
    quick: Option<[num_complex::Complex<Quick>; 2]>,
    wide: OnceCell<Wave<Wide<V>>>,
}

impl<'a, V: Lanes> BatchWaves<'a, V> {
    /// Waves that are to be `listed` are always taken in the wide type.
    pub fn new(
        observables: &'a WaveObservables<Wide<V>>,
        l: u32,
        batch: &'a Batch<V>,
        circle: &UnitCircle<V::Scalar>,
        listed: bool,
    ) -> Self {
        let is_quick = const { V::Scalar::BITS == f64::MANTISSA_DIGITS } && !listed;
        Self {
            observables,
            l,
            batch,
            reciprocals: is_quick
                .then(|| [0, 1].map(|end| batch.reduced[end].value.reciprocal(circle))),
        }
    }

    pub fn lane(&self, lane: usize) -> LaneWave<'_, V> {
        LaneWave {
            waves: self,
            lane,
            quick: self.quick_amplitudes(lane),
            wide: OnceCell::new(),
        }
    }

    fn quick_amplitudes(&self, lane: usize) -> Option<[num_complex::Complex<Quick>; 2]> {
        let (batch, reciprocals) = (self.batch, self.reciprocals?);
        let rough = |z: Complex<V>| z.lane(lane).rough();
        let (fields, tracked) = (&batch.fields, &batch.tracked);
        let ends = [
            (fields.psi0_inner, tracked.psi0_inner),
            (fields.psi0_outer, tracked.psi0_outer),
        ];
        let [psi0_inner, psi0_outer] = [0, 1].map(|end| {
            let (psi0, tracked) = (rough(ends[end].0.into()), ends[end].1);
            let own = tracked.re.lane_error(lane) + tracked.im.lane_error(lane);
            let loss = own / psi0.size() + batch.reduced[end].value.error.lane(lane);
            let scaled = psi0 * rough(reciprocals[end]);
            Tracked::complex(scaled, loss * scaled.norm())
        });
        let (em, one) = (
            Quick::exact(batch.em.lane(lane).rough()),
            Tracked::complex(Complex::integer(1), 0.0),
        );
        let limits = run_cold!(wave_amplitudes, self.observables.quick_amplitudes, self.l, { em, psi0_inner, psi0_outer, reduced_in: one, reduced_up: one });
        let fits = |z: &num_complex::Complex<Quick>| {
            QUICK_AMPLITUDES.contains(&(z.re.value().abs() + z.im.value().abs()))
        };
        let amplitudes = [limits.infinity, limits.horizon];
        amplitudes
            .iter()
            .chain(&[psi0_inner, psi0_outer])
            .all(fits)
            .then_some(amplitudes)
    }
}

impl<V: Lanes> LaneWave<'_, V> {
    fn wide(&self) -> &Wave<Wide<V>> {
        let all = self.waves;
        (self.wide).get_or_init(|| all.observables.wave(all.l, all.batch, self.lane))
    }

    /// An observable's value and error.
    pub fn observe(&self, kernel: &WaveKernel<Wide<V>>) -> (Wide<V>, Size) {
        if let Some([amplitude_infinity, amplitude_horizon]) = self.quick {
            let (batch, lane) = (self.waves.batch, self.lane);
            let em = Quick::exact(batch.em.lane(lane).rough());
            let eigenvalue = Quick::rounded(batch.harmonic.eigenvalue.lane(lane).rough());
            let found = run_cold!(waves, kernel.quick, self.waves.l, { em, eigenvalue, amplitude_infinity, amplitude_horizon }).value;
            let (size, error) = (found.value().abs(), found.error());
            if size >= LEAST_QUICK_VALUE && error < MOST_QUICK_LOSS * size {
                return (
                    Lanes::constant(found.value()),
                    Size::of(error) * Size::round_off::<f64>(),
                );
            }
        }
        self.wide().observe(kernel)
    }

    /// What `modes` lists for it.
    pub fn listed(&self) -> Option<Waves> {
        let (observables, batch) = (self.waves.observables, self.waves.batch);
        let mut listed = observables.listed(self.wide())?;
        if let Some(kernel) = &observables.spherical {
            let kernel = Staged::<V>::new(kernel, self.waves.l);
            let row = run!(cosine_matrix, V, kernel, { em: batch.em });
            listed.eigenvalue.value = row.spherical_eigenvalue.lane(self.lane).to_widest();
        }
        Some(listed)
    }
}
