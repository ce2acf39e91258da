//! The generated kernels, bound to one orbit and one number type.

mod bound;
mod circular;
mod field;
mod folded;
mod roles;
mod schedule;
mod table;
#[cfg(test)]
mod tests;

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::sync::LazyLock;

use selfforce_expressions::{Catalogue, PerDegree, Prepared, Program, Target, Variant};

use crate::Error;
use crate::buffer::Buffer;
use crate::memo::Memo;
use crate::number::{DoubleDouble, Elementary, Lanes, Real, Tracked, Wide};
pub(crate) use bound::{BoundKernels, Guard};
pub(crate) use circular::{CircularKernels, CircularOrbit};
pub(crate) use field::Field;
pub(crate) use folded::{Folded, Specialization};
pub(crate) use roles::Part;
pub use roles::Role;
pub(crate) use table::{Outputs, Table, TableInput};

/// Beyond this the modes of a degree cost far more than its constants.
const MOST_SHARED_DEGREE: u32 = 128;

/// The `program` function of a kernel's module.
pub(crate) type Lookup = fn(Variant) -> Option<&'static Program>;

/// The kernel as these formulas have it, which may be a user's.
fn program(
    formulas: &Catalogue,
    lookup: Lookup,
    variant: Variant,
) -> Result<&'static Program, Error> {
    let missing = || Error::Numerical(format!("the formula files lack a kernel for {variant:?}"));
    Ok(formulas.program(lookup(variant).ok_or_else(missing)?))
}

/// Compiles a kernel for the instruction set of `V`.
pub(crate) struct On<V>(PhantomData<V>);

impl<V: Lanes> Target for On<V> {
    const INLINES_OPERATIONS: bool = V::Scalar::BITS <= DoubleDouble::<f64>::BITS;

    #[inline(always)]
    fn run<R>(work: impl FnOnce() -> R) -> R {
        V::vectorize(work)
    }
}

pub(crate) fn degree<W: Elementary>(l: u32) -> PerDegree<W> {
    PerDegree {
        ell: W::long_integer(l.into()),
    }
}

/// A compiled kernel with its constants for one degree, each rounded once from guard digits.
pub(crate) struct Staged<V: Copy + 'static> {
    pub program: &'static Program,
    pub constants: Buffer<V>,
}

impl<V: Lanes> Staged<V> {
    pub fn new(prepared: &Prepared<Wide<V>>, l: u32) -> Self {
        let constants = prepared.finish(&degree(l), &[]).into_iter();
        Self {
            program: prepared.program,
            constants: constants.map(|own| V::splat(Real::narrow(own))).collect(),
        }
    }

    /// The same for a kernel that as a rule depends on the degree alone. All orbits then share it.
    pub fn shared(prepared: &Prepared<Wide<V>>, l: u32) -> Self {
        type Constants = Box<dyn Any + Send + Sync>;
        static KNOWN: LazyLock<Memo<(TypeId, usize, u32), Constants>> = LazyLock::new(Memo::new);
        let program = prepared.program;
        if l > MOST_SHARED_DEGREE || program.reads_orbit() {
            return Self::new(prepared, l);
        }
        let key = (TypeId::of::<V>(), std::ptr::from_ref(program).addr(), l);
        let known = KNOWN.get(key, || Box::new(Self::new(prepared, l).constants.to_vec()));
        let constants: &Vec<V> = known.downcast_ref().expect("the key names the type");
        Self {
            program,
            constants: constants.iter().copied().collect(),
        }
    }

    /// The same kernel, for estimating its round-off.
    pub fn tracked(&self) -> Staged<Tracked<V::Rough>> {
        let mut constants = Buffer::new();
        V::vectorize(
            #[inline(always)]
            || {
                for constant in self.constants.iter() {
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
