//! A bound geodesic of Kerr: its averages and frequencies, and points along it.
//!
//! In Mino time λ the radial and the polar motion separate. Each has a phase, q_r or q_θ, that grows
//! uniformly. t and φ grow uniformly too, but for a periodic part from each motion.

mod constants;
mod elements;
mod jacobi;
mod path;
mod periodic;
mod phase_grid;
mod state;
#[cfg(test)]
pub(crate) mod tests;

use selfforce_expressions::bound::kernels::{
    frequencies, oscillations, polar_path, polar_rates, radial_path, radial_rates, turning_points,
};

use crate::Error;
use crate::kernel::{BoundKernels, Lookup, Specialization, Table, TableInput};
use crate::number::{Angle, Arithmetic, Complex, Elementary, Lanes, Real, Widest};
pub(crate) use constants::{bounded_inputs, constants, needs_stability, with_averages};
pub(crate) use elements::Elements;
use jacobi::JacobiAmplitude;
pub(crate) use path::{OrbitPoint, Path, PolarPoint, RadialPoint, Turns};
use periodic::Rates;
pub(crate) use phase_grid::{phase_grid, positions};
pub(crate) use state::{PointKernel, State};

/// The geodesic is known to this many bits more than the modes.
pub(crate) const GUARD_BITS: u32 = 16;

/// Ω_φ, Ω_θ and Ω_r, which go with m, k and n.
pub(crate) type Frequencies<W> = frequencies::Output<W>;

/// One thing for each of the two motions.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Motions<T> {
    pub radial: T,
    pub polar: T,
}

/// The kernels of one motion.
struct Motion<W: Lanes> {
    amplitude: JacobiAmplitude<W>,
    path: Table<W>,
    rates: Table<W>,
}

/// Runs a kernel of one angle, from exp(i angle).
fn of_angle<W: Real>(table: &Table<W>, Complex { re, im }: Complex<W>) -> Vec<W> {
    let input = TableInput {
        parameters: &[],
        degree: None,
        angle: Some(Angle {
            sine: im,
            cosine: re,
        }),
    };
    table.run_on(&input).to_vec()
}

impl<W: Real + Elementary> Motion<W> {
    /// `parameter` is the m of its elliptic functions, unless it stands still.
    fn new(parameter: Option<Widest>, path: Table<W>, rates: Table<W>) -> Self {
        let complement =
            parameter.map_or(W::integer(1), |m| W::from_widest(Widest::integer(1) - m));
        Self {
            amplitude: JacobiAmplitude::new(complement),
            path,
            rates,
        }
    }

    /// For the radial motion, at exp(i q_r/2).
    fn place(&self, elements: &Elements, phase: Complex<W>) -> radial_path::Output<W> {
        // The general form has no value on a circular orbit that is not bound.
        if elements.is_spherical() {
            return radial_path::Output {
                radius: W::from_widest(elements.p),
                momentum: W::integer(0),
            };
        }
        radial_path::gather(&of_angle(&self.path, self.amplitude.at(phase)))
    }
}

fn widened<W: Real>(numbers: &[W]) -> Vec<Widest> {
    numbers.iter().map(|number| number.to_widest()).collect()
}

pub(crate) struct Geodesic<W: Lanes> {
    pub elements: Elements,
    /// With the averages filled in.
    pub kernels: BoundKernels,
    pub turning: turning_points::Output<W>,
    motions: Motions<Motion<W>>,
    rates: Motions<Rates<W>>,
    /// The rates in Mino time of q_r/2 and of q_θ.
    phase_rates: Motions<W>,
}

impl<W: Real + Elementary> Geodesic<W> {
    /// The averages are right to `bits`, which must leave `W` some to spare.
    pub fn new(elements: Elements, bits: u32) -> Result<Self, Error> {
        let (mut kernels, is_still) = (elements.kernels(), elements.is_still());
        kernels.guard = elements.guard(bits)?;
        let swings = oscillations::gather(&kernels.guarded_outputs(oscillations::program)?);
        let table = |lookup: Lookup, angle: usize| {
            let angle = Some(angle);
            kernels.special_table(
                lookup,
                Specialization {
                    angle,
                    ..Default::default()
                },
            )
        };
        let radial = Motion::new(
            (!is_still.radial).then_some(swings.radial_parameter),
            table(radial_path::program, radial_path::PLACES.angle)?,
            kernels.table(radial_rates::program)?,
        );
        let polar = Motion::new(
            (!is_still.polar).then_some(swings.polar_parameter),
            table(polar_path::program, polar_path::PLACES.angle)?,
            table(polar_rates::program, polar_rates::PLACES.angle)?,
        );
        let rates = Motions {
            radial: Rates::sample(bits, &mut |phase| {
                let r = radial.place(&elements, phase).radius;
                radial.rates.run(&[r]).to_vec()
            })?,
            polar: Rates::sample(bits, &mut |phase| {
                of_angle(&polar.rates, polar.amplitude.at(phase))
            })?,
        };
        let along_r = radial_rates::gather(&widened(&rates.radial.means));
        let along_theta = polar_rates::gather(&widened(&rates.polar.means));
        let known = &mut kernels.inputs;
        known.upsilon_t = along_r.time + along_theta.time;
        known.upsilon_tau = along_r.proper + along_theta.proper;
        known.mean_radial_azimuth = along_r.azimuth;
        known.mean_polar_azimuth = along_theta.azimuth;
        known.mean_z_squared = along_theta.z_squared;
        known.mean_weighted_azimuth = along_theta.weighted_azimuth;
        if elements.is_stable()? {
            known.upsilon_r = swings.radial_rate;
        }
        let roots = kernels
            .guarded_outputs(turning_points::program)?
            .into_iter();
        Ok(Self {
            elements,
            kernels,
            turning: turning_points::gather(&roots.map(W::from_widest).collect::<Vec<_>>()),
            motions: Motions { radial, polar },
            rates,
            phase_rates: Motions {
                radial: W::from_widest(swings.radial_rate * Widest::constant(0.5)),
                polar: W::from_widest(swings.polar_rate),
            },
        })
    }

    /// Those of the motions, or of small oscillations where one stands still.
    pub fn all_frequencies(&self) -> Result<Frequencies<W>, Error> {
        let all = self
            .kernels
            .guarded_outputs(frequencies::program)?
            .into_iter();
        Ok(frequencies::gather(
            &all.map(W::from_widest).collect::<Vec<_>>(),
        ))
    }

    /// Ω_r is given as zero where n is.
    pub fn frequencies(&self) -> Result<Frequencies<W>, Error> {
        let mut all = self.all_frequencies()?;
        if self.elements.is_spherical() {
            all.radial = W::integer(0);
        }
        Ok(all)
    }

    /// The radial period in Mino time, over that of a small oscillation.
    pub fn period_ratio(&self) -> W {
        self.motions.radial.amplitude.period()
    }

    /// The radial parts of dt/dλ, dφ/dλ and dτ/dλ.
    pub fn radial_rates(&self, r: W) -> radial_rates::Output<W> {
        radial_rates::gather(&self.motions.radial.rates.run(&[r]))
    }

    pub fn mean_radial_rates(&self) -> radial_rates::Output<W> {
        radial_rates::gather(&self.rates.radial.means)
    }

    /// The radius and its momentum at exp(i q_r/2).
    pub fn radial_place(&self, phase: Complex<W>) -> radial_path::Output<W> {
        self.motions.radial.place(&self.elements, phase)
    }

    /// Samples are even in an anomaly ψ, with tan(q_r/2) = stretch × tan(ψ/2). This choice is near
    /// the eccentric anomaly, in which the waves' phase turns most evenly.
    pub fn stretch(&self) -> f64 {
        (self.turning.apastron / self.mean_radial_rates().proper.sqrt()).rough()
    }
}
