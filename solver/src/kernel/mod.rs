//! The generated kernels, bound to one orbit and one number type.

#[cfg(test)]
mod tests;

use std::marker::PhantomData;

use selfforce_expressions::kernels::orbit;
use selfforce_expressions::{
    BUILT_IN, Catalogue, PerDegree, PerOrbit, Prepared, Program, Target, Variant,
};

use crate::Error;
use crate::number::{Arithmetic, Bounded, Elementary, Lanes, Real, Size, Tracked, Wide, Widest};

/// Compiles a kernel for the instruction set of `V`.
pub(crate) struct On<V>(PhantomData<V>);

impl<V: Lanes> Target for On<V> {
    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        V::vectorize(work)
    }
}

/// The orbit, as the formula files see it.
#[derive(Clone, Copy)]
pub(crate) struct Background {
    pub variant: Variant,
    pub radius: Widest,
    pub spin: Widest,
    pub formulas: &'static Catalogue,
}

impl Background {
    pub fn new(radius: Widest, spin: Widest) -> Self {
        let spinning = spin.log2_magnitude().is_finite();
        Self {
            variant: if spinning {
                Variant::Kerr
            } else {
                Variant::Schwarzschild
            },
            radius,
            spin,
            formulas: &BUILT_IN,
        }
    }

    pub fn using(self, formulas: &'static Catalogue) -> Self {
        Self { formulas, ..self }
    }

    /// The outputs of a kernel that depends only on the orbit and `parameters`, with their errors.
    pub fn closed_forms<W: Real + Elementary>(
        &self,
        program: &'static Program,
        parameters: &[Bounded<W>],
    ) -> Vec<Bounded<W>> {
        program
            .prepare(&self.bounded_inputs())
            .finish(&degree(0), parameters)
    }

    pub fn bounded_inputs<W: Real + Elementary>(&self) -> PerOrbit<Bounded<W>> {
        // An input is rounded on its way from decimal, and again here.
        let input = |x: Widest| {
            Bounded::rounded(
                W::from_widest(x),
                Size::of(x) * Size::round_off::<W>() * 16.0,
            )
        };
        PerOrbit {
            v: Bounded::integer(1) / input(self.radius).sqrt(),
            black_hole_spin: input(self.spin),
        }
    }

    pub fn bind<W: Real + Elementary>(&self) -> CircularOrbit<W> {
        let radius = W::from_widest(self.radius);
        let inputs = PerOrbit {
            v: W::integer(1) / radius.sqrt(),
            black_hole_spin: W::from_widest(self.spin),
        };
        CircularOrbit {
            variant: self.variant,
            formulas: self.formulas,
            radius,
            inputs,
        }
    }
}

/// The orbit at one precision.
pub(crate) struct CircularOrbit<W> {
    pub variant: Variant,
    pub formulas: &'static Catalogue,
    pub radius: W,
    inputs: PerOrbit<W>,
}

impl<W: Real + Elementary> CircularOrbit<W> {
    pub fn prepare(&self, program: &'static Program) -> Prepared<W> {
        program.prepare(&self.inputs)
    }

    /// Prepares a kernel for an orbit that differs from this one by a little more than round-off.
    pub fn prepare_nudged(&self, program: &'static Program) -> Prepared<W> {
        program.prepare(&PerOrbit {
            v: self.inputs.v * (W::integer(1) + W::power_of_two(8 - W::BITS as i32)),
            ..self.inputs
        })
    }

    /// Prepares the kernel that a module's `program` function gives for this variant.
    pub fn kernel(
        &self,
        program: fn(Variant) -> Option<&'static Program>,
    ) -> Result<Prepared<W>, Error> {
        let missing = || {
            Error::Numerical(format!(
                "the formula files lack a kernel for {:?}",
                self.variant
            ))
        };
        let compiled = program(self.variant).ok_or_else(missing)?;
        Ok(self.prepare(self.formulas.program(compiled)))
    }

    pub fn orbit(&self) -> Result<orbit::Output<W>, Error> {
        Ok(orbit::evaluate(
            &self.kernel(orbit::program)?,
            &degree(0),
            &orbit::Input::none(),
        ))
    }
}

pub(crate) fn degree<W: Elementary>(l: u32) -> PerDegree<W> {
    PerDegree {
        ell: W::long_integer(l.into()),
    }
}

/// A compiled kernel with its constants for one degree, each rounded once from guard digits.
pub(crate) struct Staged<V> {
    pub program: &'static Program,
    pub constants: Vec<V>,
}

impl<V: Lanes> Staged<V> {
    pub fn new(prepared: &Prepared<Wide<V>>, l: u32) -> Self {
        let constants = prepared
            .finish(&degree(l), &[])
            .into_iter()
            .map(|constant| V::splat(Real::narrow(constant)));
        Self {
            program: prepared.program,
            constants: constants.collect(),
        }
    }

    /// The same kernel, for estimating its round-off.
    pub fn tracked(&self) -> Staged<Tracked<V::Rough>> {
        let mut constants = Vec::with_capacity(self.constants.len());
        V::vectorize(
            #[inline(always)]
            || {
                for constant in &self.constants {
                    constants.push(Tracked::rounded(constant.rough()));
                }
            },
        );
        Staged {
            program: self.program,
            constants,
        }
    }
}

/// Runs a compiled kernel: `run!(module, lanes, staged, { field: value, ... })`.
macro_rules! run {
    ($module:ident, $lanes:ty, $staged:expr, $fields:tt) => {{
        use selfforce_expressions::kernels::$module::{Input, evaluate};
        evaluate::<_, $crate::kernel::On<$lanes>>($staged.program, &$staged.constants, &Input $fields)
    }};
}

/// Runs a cold kernel: `run_cold!(module, prepared, l, { field: value, ... })`.
macro_rules! run_cold {
    ($module:ident, $prepared:expr, $l:expr, $fields:tt) => {{
        use selfforce_expressions::kernels::$module::{Input, evaluate};
        evaluate(&$prepared, &$crate::kernel::degree($l), &Input $fields)
    }};
}

pub(crate) use {run, run_cold};
