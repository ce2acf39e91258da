//! Wave amplitudes, and the observables made from them. All in the wide type, for its range.

use selfforce_expressions::kernels::wave_amplitudes;
use selfforce_expressions::{Prepared, Program};

use super::{Batch, Field, Waves};
use crate::Error;
use crate::angular::eigenvalue_error;
use crate::kernel::{Bound, run_cold};
use crate::number::{Bounded, Complex, Elementary, Lanes, Real, Size, Wide};

pub(super) struct Radiator<W> {
    amplitudes: Prepared<W>,
    /// The fluxes to infinity and into the horizon, which go with each listed mode.
    fluxes: Vec<WaveKernel<W>>,
}

/// A kernel of the amplitudes. Its nudged twin shows where the orbit's constants cancel,
/// as they do when the particle corotates with the horizon.
pub(super) struct WaveKernel<W> {
    exact: Prepared<W>,
    nudged: Prepared<W>,
}

impl<W: Real + Elementary> WaveKernel<W> {
    pub fn new(orbit: &Bound<W>, program: &'static Program) -> Self {
        Self {
            exact: orbit.prepare(program),
            nudged: orbit.prepare_nudged(program),
        }
    }
}

/// One radiating mode. Its amplitudes are at infinity and at the horizon.
pub(super) struct Wave<W> {
    l: u32,
    em: W,
    eigenvalue: W,
    eigenvalue_error: Size,
    amplitudes: [Complex<W>; 2],
    relative_errors: [Size; 2],
}

impl<W: Real + Elementary> Radiator<W> {
    pub fn new(orbit: &Bound<W>) -> Result<Self, Error> {
        let flux = |name: &str| orbit.formulas.find(name, orbit.variant);
        let fluxes = ["flux_infinity", "flux_horizon"]
            .into_iter()
            .filter_map(flux)
            .map(|observable| WaveKernel::new(orbit, observable.modes));
        Ok(Self {
            amplitudes: orbit.kernel(wave_amplitudes::program)?,
            fluxes: fluxes.collect(),
        })
    }

    /// The wave in one lane of a batch that was solved for values.
    pub fn wave<V: Lanes<Scalar: Real<Wide = W>>>(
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
    pub fn listed(&self, wave: &Wave<W>) -> Option<Waves> {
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
            Field {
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
    pub fn observe(&self, kernel: &WaveKernel<W>) -> (W, Size) {
        const NUDGE: i32 = -40;
        /// Where a constant is all round-off, the twins differ only by about their own size.
        const MARGIN: Size = Size(16.0);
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
        (value, response(0) + response(1) + Size::of(drift) * MARGIN)
    }
}
