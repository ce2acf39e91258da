//! Homogeneous radial solutions. The equations come from the formula files, as polynomials.

mod dense;
mod equation;
mod integrate;
mod normalized;
mod panel;
mod path;
mod series;

use selfforce_expressions::Prepared;
use selfforce_expressions::kernels::{
    regge_wheeler_equation, sasaki_nakamura_slope, teukolsky_equation, teukolsky_slope,
};

use crate::kernel::{CircularKernels, Field, Staged, run};
use crate::number::{Complex, Lanes, Real, Wide};
use crate::{Error, RadialForm};
pub(crate) use dense::{DensePair, Purpose};
pub(crate) use equation::Equation;
pub(crate) use integrate::{Goal, Homogeneous, solve};
pub(crate) use panel::DenseEquation;
pub(crate) use series::{End, Reciprocals};

/// The solution that is ingoing at the horizon, and the one that is outgoing at infinity.
pub(crate) type Pair<V> = [Homogeneous<V>; 2];

/// The radial solver for one orbit.
pub(crate) struct Radial<V: Lanes> {
    form: RadialForm,
    spin_weight: i32,
    equation: Prepared<Wide<V>>,
    slope: Prepared<Wide<V>>,
    reciprocals: Reciprocals<V::Scalar>,
    /// Where solutions are wanted, as a distance from the horizon.
    x: V,
}

/// The radial solver for one degree.
pub(crate) struct RadialDegree<'a, V: Lanes> {
    radial: &'a Radial<V>,
    equation: Staged<V>,
    slope: Staged<V>,
}

impl<V: Lanes> Radial<V> {
    pub fn new(
        orbit: &CircularKernels<Wide<V>>,
        form: RadialForm,
        radius: Wide<V>,
    ) -> Result<Self, Error> {
        let (equation, slope) = match form {
            RadialForm::Teukolsky => (
                orbit.kernel(teukolsky_equation::program)?,
                orbit.kernel(teukolsky_slope::program)?,
            ),
            RadialForm::SasakiNakamura => (
                orbit.kernel(regge_wheeler_equation::program)?,
                orbit.kernel(sasaki_nakamura_slope::program)?,
            ),
        };
        let x = V::splat(Real::narrow(radius - orbit.orbit()?.horizon));
        Ok(Self {
            form,
            spin_weight: Field::of(orbit.formulas)?.spin_weight,
            equation,
            slope,
            reciprocals: Reciprocals::new(),
            x,
        })
    }

    pub fn degree(&self, l: u32) -> RadialDegree<'_, V> {
        RadialDegree {
            radial: self,
            equation: Staged::new(&self.equation, l),
            slope: Staged::new(&self.slope, l),
        }
    }
}

impl<V: Lanes> RadialDegree<'_, V> {
    fn both_ends<const N: usize>(
        &self,
        equation: &Equation<V, N>,
        goal: Goal,
    ) -> Result<Pair<V>, Error> {
        let radial = self.radial;
        let solve = |end: End| {
            integrate::solve(
                equation,
                &radial.reciprocals,
                end,
                radial.x,
                goal,
                V::Scalar::BITS,
            )
        };
        Ok([solve(End::Horizon)?, solve(End::Infinity)?])
    }

    /// The reduced solutions Y of this form of the equation, for orders m >= 0.
    pub fn reduced(&self, em: V, eigenvalue: V, goal: Goal) -> Result<Pair<V>, Error> {
        if self.radial.form == RadialForm::SasakiNakamura {
            return self.regge_wheeler(
                em,
                V::integer(self.radial.spin_weight.pow(2)),
                V::integer(0),
                goal,
            );
        }
        let equation = run!(teukolsky_equation, V, self.equation, { em, eigenvalue });
        self.both_ends(
            &Equation::<V, 3>::new(&equation.second, &equation.first, &equation.zeroth),
            goal,
        )
    }

    /// The reduced solutions for any spin. The form must be Sasaki-Nakamura's.
    pub fn regge_wheeler(
        &self,
        em: V,
        spin_squared: V,
        mass_squared: V,
        goal: Goal,
    ) -> Result<Pair<V>, Error> {
        let equation =
            run!(regge_wheeler_equation, V, self.equation, { em, spin_squared, mass_squared });
        self.both_ends(
            &Equation::<V, 5>::new(&equation.second, &equation.first, &equation.zeroth),
            goal,
        )
    }

    /// R'/R at the particle for the Teukolsky equation, from the slope of a reduced solution.
    pub fn teukolsky_slope(&self, em: V, reduced_slope: Complex<V>) -> Complex<V> {
        let reduced_slope = reduced_slope.into();
        match self.radial.form {
            RadialForm::Teukolsky => run!(teukolsky_slope, V, self.slope, { em, reduced_slope })
                .slope
                .into(),
            RadialForm::SasakiNakamura => {
                run!(sasaki_nakamura_slope, V, self.slope, { em, reduced_slope })
                    .slope
                    .into()
            }
        }
    }
}
