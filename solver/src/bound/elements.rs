//! An orbit's spin, p, e and x, and what follows from them in closed form.

use selfforce_expressions::bound::PerOrbit;
use selfforce_expressions::bound::kernels::turning_points;
use selfforce_expressions::{Catalogue, PerDegree, Prepared, Program, Variant};

use super::table::{Fixing, Folded};
use crate::Error;
use crate::number::{Arithmetic, Big, Elementary, Lanes, Real, Size, Widest};

/// No separatrix lies further out.
const OUTERMOST_SEPARATRIX: f64 = 12.0;
/// An orbit is stable if its periastron clears the next root by more than this. The margin keeps
/// rounding from admitting the separatrix itself.
const LEAST_CLEARANCE: Size = Size(-200.0);
/// The separatrix is found to this relative accuracy.
pub(super) const SEPARATRIX_ERROR: Size = Size(-1130.0);

/// A kernel's `program` function.
pub(super) type Lookup = fn(Variant) -> Option<&'static Program>;

#[derive(Clone, Copy)]
pub(crate) struct Elements {
    pub spin: Widest,
    pub p: Widest,
    pub e: Widest,
    pub x: Widest,
    pub formulas: &'static Catalogue,
}

/// What the formula files take per orbit. The averages are filled in as they become known.
#[derive(Clone, Copy)]
pub(super) struct Inputs(pub PerOrbit<Widest>, &'static Catalogue);

pub(super) fn program(lookup: Lookup) -> Result<&'static Program, Error> {
    lookup(Variant::Bound)
        .ok_or_else(|| Error::Numerical("the formula files lack a kernel for bound orbits".into()))
}

/// The size of a factor, which is left out if it is zero.
fn unless_zero(factor: Widest) -> Size {
    Some(Size::of(factor))
        .filter(|&size| size > Size::ZERO)
        .unwrap_or(Size(0.0))
}

impl Inputs {
    pub fn prepare(&self, program: &'static Program) -> Prepared<Widest> {
        self.1.program(program).prepare_flat(&self.0.flatten())
    }

    /// For a kernel whose constants do not cancel, and whose functions are slow in the widest type.
    pub fn prepare_in<W: Real + Elementary>(&self, program: &'static Program) -> Prepared<W> {
        self.1
            .program(program)
            .prepare_flat(&self.0.flatten().map(W::from_widest))
    }

    /// The outputs of a program that has no parameters.
    pub fn constants(&self, program: &'static Program) -> Vec<Widest> {
        self.prepare(program).finish(
            &PerDegree {
                ell: Widest::integer(0),
            },
            &[],
        )
    }

    pub fn fold(&self, program: &'static Program, fixing: Fixing<'_>) -> Folded {
        Folded::new(&self.prepare(program), fixing)
    }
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

    pub fn has_spin(&self) -> bool {
        self.spin != Widest::integer(0)
    }

    pub(super) fn sense(&self) -> i32 {
        if self.x < Widest::integer(0) { -1 } else { 1 }
    }

    /// The largest |cos θ|.
    pub(super) fn tilt(&self) -> Widest {
        (Widest::integer(1) - self.x * self.x).sqrt()
    }

    /// The amplitude of the faintest first sideband, in n or in k, over that of its carrier.
    pub(super) fn sidebands(&self) -> Size {
        unless_zero(self.e) * unless_zero(self.tilt())
    }

    /// How far below its terms a sum may lie that would vanish if e, the tilt, x or the spin did.
    pub(super) fn nearness_to_symmetry(&self) -> Size {
        self.sidebands() * self.sidebands() * unless_zero(self.x) * unless_zero(self.spin)
    }

    pub(super) fn inputs(&self) -> Inputs {
        let unknown = Widest::constant(f64::NAN);
        Inputs(
            PerOrbit {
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
            self.formulas,
        )
    }

    pub(super) fn turning_points<W: Real + Elementary>(
        &self,
    ) -> Result<turning_points::Output<W>, Error> {
        let prepared = self
            .inputs()
            .prepare_in::<W>(program(turning_points::program)?);
        Ok(turning_points::gather(
            &prepared.finish(&PerDegree { ell: W::integer(0) }, &[]),
        ))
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
        let floor = self.with_p(outside).turning_points::<Widest>()?.horizon
            * (Widest::integer(1) + self.e);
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
        let [mut inside, mut outside] = self.bracket()?;
        for _ in 0..30 {
            let middle = (inside + outside) * Widest::constant(0.5);
            *(if self.with_p(middle).looks_stable::<Big<6>>()? {
                &mut outside
            } else {
                &mut inside
            }) = middle;
        }
        let clearance = |p: Widest| {
            self.with_p(p)
                .turning_points::<Widest>()
                .map(|roots| roots.periastron - roots.third_root)
        };
        let (mut before, mut here) = (outside + outside - inside, outside);
        let mut at_before = clearance(before)?;
        for _ in 0..60 {
            if Size::of(here - before) < SEPARATRIX_ERROR {
                return Ok(here);
            }
            let at_here = clearance(here)?;
            (before, here, at_before) = (
                here,
                here - at_here * (here - before) / (at_here - at_before),
                at_here,
            );
        }
        Err(Error::Numerical(
            "the search for the separatrix did not converge".into(),
        ))
    }
}
