//! An orbit's spin, p, e and x, and what follows from them in closed form.

use selfforce_expressions::Catalogue;
use selfforce_expressions::bound::PerOrbit;
use selfforce_expressions::bound::kernels::turning_points;

use super::Motions;
use crate::Error;
use crate::kernel::{BoundKernels, Guard};
use crate::number::{Arithmetic, Big, Elementary, Lanes, Real, Size, Widest, bisect, secants};

/// No separatrix lies further out.
const OUTERMOST_SEPARATRIX: f64 = 12.0;
/// An orbit is stable if its periastron clears the next root by more than this. The margin keeps
/// rounding from admitting the separatrix itself.
const LEAST_CLEARANCE: Size = Size(-200.0);
/// Constants cancel as powers of an orbit's nearness to some limit. They need few guard digits if it
/// keeps this far from all, and they are wanted to no more than these bits.
const ORDINARY: f64 = 1.0 / 1024.0;
const MOST_ORDINARY_BITS: u32 = 100;
/// Its bracket is cut to this share, and then it is found to this accuracy.
const BISECTED: Size = Size(-29.5);
pub(super) const SEPARATRIX_ERROR: Size = Size(-1130.0);
const ROUGH_SEPARATRIX_ERROR: Size = Size(-150.0);
/// The step of a difference that gives a slope to the accuracy of a double.
const SLOPE_STEP: Size = Size(-120.0);

#[derive(Clone, Copy)]
pub(crate) struct Elements {
    pub spin: Widest,
    pub p: Widest,
    pub e: Widest,
    pub x: Widest,
    pub formulas: &'static Catalogue,
}

/// The size of a factor, which is left out if it is zero.
fn unless_zero(factor: Widest) -> Size {
    Some(Size::of(factor))
        .filter(|&size| size > Size::ZERO)
        .unwrap_or(Size::ONE)
}

impl Elements {
    pub fn using(self, formulas: &'static Catalogue) -> Self {
        Self { formulas, ..self }
    }

    pub fn is_spherical(&self) -> bool {
        self.e == Widest::integer(0)
    }

    pub fn is_equatorial(&self) -> bool {
        self.x.abs() == Widest::integer(1)
    }

    /// Whether r and θ stand still.
    pub fn is_still(&self) -> Motions<bool> {
        Motions {
            radial: self.is_spherical(),
            polar: self.is_equatorial(),
        }
    }

    pub fn has_spin(&self) -> bool {
        self.spin != Widest::integer(0)
    }

    /// The sign of x, which a polar orbit takes to be 1.
    pub fn sense(&self) -> i32 {
        if self.x < Widest::integer(0) { -1 } else { 1 }
    }

    /// The largest |cos θ|.
    pub fn tilt(&self) -> Widest {
        (Widest::integer(1) - self.x * self.x).sqrt()
    }

    /// The amplitude of the faintest first sideband, in n or in k, over that of its carrier.
    pub fn sidebands(&self) -> Size {
        unless_zero(self.e) * unless_zero(self.tilt())
    }

    /// How far below its terms a sum may lie that would vanish if e, the tilt, x or the spin did.
    pub fn nearness_to_symmetry(&self) -> Size {
        self.sidebands() * self.sidebands() * unless_zero(self.x) * unless_zero(self.spin)
    }

    pub fn kernels(&self) -> BoundKernels {
        let unknown = Widest::constant(f64::NAN);
        BoundKernels {
            inputs: PerOrbit {
                black_hole_spin: self.spin,
                p: self.p,
                e_squared: self.e * self.e,
                inverse_e: if self.is_spherical() {
                    self.e
                } else {
                    Widest::integer(1) / self.e
                },
                cos_iota: self.x,
                sense: Widest::integer(self.sense()),
                last_stable_p: unknown,
                upsilon_r: unknown,
                upsilon_t: unknown,
                upsilon_tau: unknown,
                mean_radial_azimuth: unknown,
                mean_polar_azimuth: unknown,
                mean_z_squared: unknown,
                mean_weighted_azimuth: unknown,
                mean_mass_response: unknown,
                mean_momentum_response: unknown,
                time_by_spin: unknown,
                time_by_p: unknown,
                time_by_e_squared: unknown,
                azimuth_by_spin: unknown,
                azimuth_by_p: unknown,
                azimuth_by_e_squared: unknown,
            },
            formulas: self.formulas,
            guard: Guard::Widest,
        }
    }

    /// What its constants need, if they are to be right to so many bits.
    pub(super) fn guard(&self, bits: u32) -> Result<Guard, Error> {
        if bits > MOST_ORDINARY_BITS {
            return Ok(Guard::Widest);
        }
        let roots = self.turning_points::<Big<6>>()?;
        let [spin, p, e, x] =
            [self.spin, self.p, self.e, self.x].map(|element| element.rough().abs());
        let clearance = (roots.periastron - roots.third_root).rough();
        let is_clear = [1.0 / p, e, 1.0 - e, x, 1.0 - spin, clearance]
            .iter()
            .all(|&own| own > ORDINARY);
        let symmetries = [(spin, !self.has_spin()), (1.0 - x, self.is_equatorial())];
        Ok(
            match symmetries.map(|(nearness, is_exact)| (nearness > ORDINARY, is_exact)) {
                [(true, _), (true, _)] if is_clear => Guard::Generic,
                both if is_clear && !both.contains(&(false, false)) => Guard::Symmetric,
                _ => Guard::Widest,
            },
        )
    }

    pub fn turning_points<W: Real + Elementary>(&self) -> Result<turning_points::Output<W>, Error> {
        let roots = self.kernels().outputs(turning_points::program)?;
        Ok(turning_points::gather(&roots))
    }

    /// Whether the formulas describe a stable orbit here. Far inside the separatrix this may be a spurious one.
    fn looks_stable<W: Real + Elementary>(&self) -> Result<bool, Error> {
        let roots = self.turning_points::<W>()?;
        let clearance = roots.periastron - roots.third_root;
        Ok(roots.periastron > roots.horizon
            && roots.binding > W::integer(0)
            && clearance > W::integer(0)
            && Size::of(clearance) > LEAST_CLEARANCE)
    }

    fn with_p(&self, p: Widest) -> Self {
        Self { p, ..*self }
    }

    /// A p just inside the separatrix and one just outside. The search walks inwards, in steps
    /// that shrink towards the horizon, so it cannot leap to a spurious orbit.
    fn bracket(&self) -> Result<[Widest; 2], Error> {
        let mut outside = Widest::constant(OUTERMOST_SEPARATRIX);
        let horizon = self.with_p(outside).turning_points::<Big<6>>()?.horizon;
        let floor = horizon.to_widest() * (Widest::integer(1) + self.e);
        loop {
            let inside = floor + (outside - floor) * Widest::constant(0.8);
            if !self.with_p(inside).looks_stable::<Big<6>>()? {
                return Ok([inside, outside]);
            }
            outside = inside;
        }
    }

    /// Whether p lies outside the separatrix.
    pub fn is_stable(&self) -> Result<bool, Error> {
        Ok(self.p.rough() >= OUTERMOST_SEPARATRIX
            || self.p > self.bracket()?[0] && self.looks_stable::<Big<6>>()?)
    }

    /// The least stable p for this spin, e and x.
    pub fn separatrix(&self) -> Result<Widest, Error> {
        self.separatrix_in::<Widest>(SEPARATRIX_ERROR)
    }

    /// The same to 45 digits, which is quicker.
    pub fn rough_separatrix(&self) -> Result<Widest, Error> {
        self.separatrix_in::<Big<6>>(ROUGH_SEPARATRIX_ERROR)
    }

    /// The derivatives of the separatrix by e and by x, as doubles. `self.p` must lie on it.
    pub fn separatrix_slopes(&self) -> Result<[f64; 2], Error> {
        // Each step leads away from the limit of its element.
        let step = SLOPE_STEP.to_widest();
        let inwards = -step * Widest::integer(self.sense());
        let (e, x) = (self.e + step, self.x + inwards);
        let here = self.clearance::<Big<6>>()?;
        let slope = |moved: Self, step: Widest| {
            (moved.clearance::<Big<6>>()).map(|there| ((there - here) / step).rough())
        };
        let by_p = slope(self.with_p(self.p + step), step)?;
        let slopes = [
            slope(Self { e, ..*self }, step)?,
            slope(Self { x, ..*self }, inwards)?,
        ];
        Ok(slopes.map(|slope| -slope / by_p))
    }

    /// How far the periastron lies outside r₃.
    fn clearance<W: Real + Elementary>(&self) -> Result<Widest, Error> {
        let roots = self.turning_points::<W>()?;
        Ok((roots.periastron - roots.third_root).to_widest())
    }

    /// The root of the clearance, by bisection and then secants.
    fn separatrix_in<W: Real + Elementary>(&self, error: Size) -> Result<Widest, Error> {
        let bracket = self.bracket()?;
        let width = Size::of(bracket[1] - bracket[0]) * BISECTED;
        let is_narrow = |[inside, outside]: [Widest; 2]| Size::of(outside - inside) <= width;
        let [inside, outside] = bisect(bracket, is_narrow, |p| {
            self.with_p(p).looks_stable::<Big<6>>()
        })?;
        let clearance = |p: Widest| self.with_p(p).clearance::<W>();
        secants([outside + outside - inside, outside], error, clearance)?.ok_or_else(|| {
            Error::Numerical("the search for the separatrix did not converge".into())
        })
    }
}
