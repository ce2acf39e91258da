//! The kernels of a bound orbit, which all run as tables.

use selfforce_expressions::bound::PerOrbit;
use selfforce_expressions::{Catalogue, Prepared, Program, Variant};

use super::{Folded, Lookup, Specialization, Table, degree, program};
use crate::Error;
use crate::number::{Big, Elementary, Lanes, Real, Widest};

#[derive(Clone, Copy)]
pub(crate) struct BoundKernels {
    /// The geodesic's averages are NaN until they are known.
    pub inputs: PerOrbit<Widest>,
    pub formulas: &'static Catalogue,
    pub guard: Guard,
}

/// How much may cancel in a kernel's constants, which the widest type would take long over.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Guard {
    /// Any amount may, or they are wanted to many bits.
    Widest,
    /// Only what a symmetry of the orbit makes exactly zero. In an observable that must stay so.
    Symmetric,
    /// No more than [`Modest`] holds.
    Generic,
}

type Modest = Big<6>;

impl BoundKernels {
    pub fn program(&self, lookup: Lookup) -> Result<&'static Program, Error> {
        program(self.formulas, lookup, Variant::Bound)
    }

    /// A type below the widest serves only where the kernel's constants do not cancel.
    pub fn prepare<W: Real + Elementary>(&self, program: &'static Program) -> Prepared<W> {
        program.prepare_flat(&self.inputs.flatten().map(W::from_widest))
    }

    /// The real outputs of a kernel that has no parameters, for its module's `gather`.
    pub fn outputs<W: Real + Elementary>(&self, lookup: Lookup) -> Result<Vec<W>, Error> {
        Ok(self.prepare(self.program(lookup)?).finish(&degree(0), &[]))
    }

    /// The same, with all the guard digits that the orbit needs.
    pub fn guarded_outputs(&self, lookup: Lookup) -> Result<Vec<Widest>, Error> {
        match self.guard {
            Guard::Widest => self.outputs(lookup),
            _ => Ok(self
                .outputs::<Modest>(lookup)?
                .into_iter()
                .map(Real::to_widest)
                .collect()),
        }
    }

    fn fold_with(
        &self,
        is_modest: bool,
        program: &'static Program,
        specialization: Specialization<'_>,
    ) -> Folded {
        match is_modest {
            true => Folded::new(&self.prepare::<Modest>(program), specialization),
            false => Folded::new(&self.prepare::<Widest>(program), specialization),
        }
    }

    /// For an observable.
    pub fn fold(&self, program: &'static Program, specialization: Specialization<'_>) -> Folded {
        self.fold_with(self.guard == Guard::Generic, program, specialization)
    }

    /// For a kernel of the solver's own.
    pub fn folded(
        &self,
        lookup: Lookup,
        specialization: Specialization<'_>,
    ) -> Result<Folded, Error> {
        Ok(self.fold_with(
            self.guard > Guard::Widest,
            self.program(lookup)?,
            specialization,
        ))
    }

    pub fn table<V: Lanes>(&self, lookup: Lookup) -> Result<Table<V>, Error> {
        self.special_table(lookup, Specialization::default())
    }

    pub fn special_table<V: Lanes>(
        &self,
        lookup: Lookup,
        specialization: Specialization<'_>,
    ) -> Result<Table<V>, Error> {
        Ok(Table::new(self.folded(lookup, specialization)?))
    }
}
