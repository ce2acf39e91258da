//! The equations of an inspiral, with s = ln(δ₀/δ) in place of time, where δ = p − separatrix.
//!
//! The rates diverge at the separatrix, but every slope by s is smooth up to it. e and x are
//! replaced by variables without limits, so no guess of a path can leave the bound orbits.

use crate::geodesic::{Elements, GUARD_BITS, Geodesic};
use crate::number::{Arithmetic, Big, Bounded, Lanes, Widest};
use crate::{Error, margins};

/// How far each of the quantities below has changed since the start.
pub(super) type State = [f64; COMPONENTS];

/// ln(e/√(1 − e²)) and artanh x. The slopes depend on these two alone.
pub(super) const ECCENTRICITY: usize = 0;
pub(super) const INCLINATION: usize = 1;
pub(super) const SEPARATRIX: usize = 2;
pub(super) const TIME: usize = 3;
pub(super) const RADIAL_PHASE: usize = 4;
pub(super) const POLAR_PHASE: usize = 5;
/// The integral of Ω_φ ∓ Ω_θ, which unlike Ω_φ does not jump where x changes its sign.
pub(super) const PRECESSION: usize = 6;
pub(super) const COMPONENTS: usize = 7;

/// The rates of ln e and of artanh x are taken no nearer to zero e or tilt than this, where they
/// would be costly. Relative to δ and to 1, that changes them by less than the round-off.
const LEAST_ECCENTRICITY: f64 = 1e-8;
const GREATEST_COSINE: f64 = 1.0 - 1e-15;

/// Gives the rates of p, e and x.
pub(crate) trait Rates: Sync {
    /// `delta_p` is the orbit's distance from the separatrix.
    fn at(&self, orbit: &Elements, delta_p: f64, digits: f64) -> Result<[Bounded<f64>; 3], Error>;

    /// The digits beyond which they get no better.
    fn most_digits(&self) -> f64;
}

/// The derivatives of a state by s.
pub(super) struct Slopes {
    pub values: State,
    /// What the error of each rate does to them.
    pub errors: [State; 3],
}

/// The orbits that an inspiral may pass.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    pub start: Elements,
    pub separatrix: Widest,
    /// The first two variables at the start. Each is infinite if its element stays at a limit.
    pub origin: [f64; 2],
}

impl Flow {
    pub fn new(start: Elements) -> Result<Self, Error> {
        let (one, Elements { e, x, .. }) = (Widest::integer(1), start);
        let tilt = (one - x.abs()).rough();
        Ok(Self {
            start,
            separatrix: start.rough_separatrix()?,
            origin: [
                e.rough().ln() - 0.5 * (one - e * e).rough().ln(),
                0.5 * (2.0 * x.abs().rough() / tilt).ln_1p() * f64::from(start.sense()),
            ],
        })
    }

    /// Whether e and x change at all.
    pub fn moves(&self) -> [bool; 2] {
        let is_tilted = !self.start.is_equatorial() && self.start.has_spin();
        [!self.start.is_spherical(), is_tilted]
    }

    pub fn distance(&self, s: f64) -> f64 {
        (self.start.p - self.separatrix).rough() * (-s).exp()
    }

    /// The s at which the distance from the separatrix is `delta_p`.
    pub fn reach(&self, delta_p: Widest) -> f64 {
        let excess = self.start.p - self.separatrix - delta_p;
        (excess / delta_p).rough().ln_1p()
    }

    /// e and x, each with its derivative by its variable.
    pub fn shape(&self, state: &State) -> [[f64; 2]; 2] {
        let [stretch, rapidity] =
            [ECCENTRICITY, INCLINATION].map(|own| self.origin[own] + state[own]);
        let ratio = stretch.exp();
        let (e, binding) = (ratio / ratio.hypot(1.0), ratio.hypot(1.0).powi(-2));
        [
            [e, e * binding],
            [rapidity.tanh(), rapidity.cosh().powi(-2)],
        ]
    }

    pub fn slopes(
        &self,
        s: f64,
        state: &State,
        rates: &dyn Rates,
        digits: f64,
    ) -> Result<Slopes, Error> {
        let ([[e, e_slope], [x, x_slope]], moves) = (self.shape(state), self.moves());
        let with_shape = |orbit: Elements, e: f64, x: f64| Elements {
            e: if moves[0] {
                Widest::constant(e)
            } else {
                orbit.e
            },
            x: if moves[1] {
                Widest::constant(x)
            } else {
                orbit.x
            },
            ..orbit
        };
        let (mut orbit, delta_p) = (with_shape(self.start, e, x), self.distance(s));
        orbit.p = orbit.rough_separatrix()?;
        let [by_e, by_x] = orbit.separatrix_slopes()?;
        orbit.p = orbit.p + Widest::constant(delta_p);
        let geodesic = Geodesic::<Big<3>>::new(orbit, f64::MANTISSA_DIGITS + GUARD_BITS)?;
        let frequencies = geodesic.all_frequencies()?;
        let sense = Big::integer(orbit.sense());
        let precession = frequencies.azimuthal - sense * frequencies.polar;

        let e = e.max(LEAST_ECCENTRICITY * delta_p.min(1.0));
        let x = x.clamp(-GREATEST_COSINE, GREATEST_COSINE);
        let found = rates.at(&with_shape(orbit, e, x), delta_p, digits)?;
        let slopes = |[p_dot, e_dot, x_dot]: [f64; 3]| {
            let stretch = if moves[0] {
                e_dot / (e * (1.0 - e) * (1.0 + e))
            } else {
                0.0
            };
            let rapidity = if moves[1] {
                x_dot / ((1.0 - x) * (1.0 + x))
            } else {
                0.0
            };
            let separatrix = by_e * e_slope * stretch + by_x * x_slope * rapidity;
            let [radial, polar, precession] =
                [frequencies.radial, frequencies.polar, precession].map(Lanes::rough);
            [
                stretch, rapidity, separatrix, 1.0, radial, polar, precession,
            ]
            .map(|rate| rate * delta_p / (separatrix - p_dot))
        };
        let central = found.map(|rate| rate.value);
        let values = slopes(central);
        if !(values[TIME] > 0.0 && values.iter().all(|slope| slope.is_finite())) {
            let p = orbit.p.rough();
            return Err(Error::Numerical(format!(
                "at p = {p:.6}, e = {e:.6}, x = {x:.6} the rates do not lead towards the separatrix"
            )));
        }
        let errors = std::array::from_fn(|rate| {
            let mut moved = central;
            let round_off = margins::PATH_NOISE * f64::EPSILON * central[rate].abs();
            moved[rate] += found[rate].error.to_f64() + round_off;
            let moved = slopes(moved);
            std::array::from_fn(|place| moved[place] - values[place])
        });
        Ok(Slopes { values, errors })
    }
}
