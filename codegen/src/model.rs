//! The resolved formulas of one variant: what is to be computed, as graph nodes.

use rustc_hash::FxHashMap;

use crate::diagnostic::Span;
use crate::graph::{Graph, Id};
use crate::missing::Trail;

pub(crate) struct Model {
    pub variant: String,
    /// Whether it generalizes another variant. All its kernels are then tables, evaluated as written.
    pub is_general: bool,
    pub graph: Graph,
    /// The values of the coordinates wherever a kernel does not take them as parameters.
    pub point: Vec<(Id, Id)>,
    pub positive: Vec<(Id, Span)>,
    /// Where each divisor was written, to blame it if it turns out to vanish.
    pub divisors: FxHashMap<Id, Span>,
    pub trail: Trail,
    pub interfaces: Vec<Interface>,
    pub kernels: Vec<Kernel>,
    pub observables: Vec<Observable>,
    /// The observables that the files declare, but that were not wanted.
    pub left_out: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Real,
    Complex,
    /// So many complex numbers.
    Array(usize),
}

impl Shape {
    /// How many real numbers it consists of.
    pub fn reals(self) -> usize {
        match self {
            Self::Real => 1,
            Self::Complex => 2,
            Self::Array(length) => 2 * length,
        }
    }
}

/// The signature that a declaration gives to one kernel or to a family of them.
#[derive(Clone, Debug)]
pub(crate) struct Interface {
    pub name: String,
    pub doc: String,
    pub span: Span,
    pub cold: bool,
    pub parameters: Vec<(String, Shape)>,
    /// The real symbols behind the parameters, in order.
    pub symbols: Vec<Id>,
    pub outputs: Vec<(String, Shape)>,
    /// The one kernel, where this is not a family.
    pub kernel: Option<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Kernel {
    pub name: String,
    pub span: Span,
    pub cold: bool,
    /// Whether its last stage runs from a table though it is not cold, which saves build time.
    pub is_table: bool,
    pub parameters: Vec<Id>,
    pub outputs: Vec<Output>,
}

#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub name: String,
    pub span: Span,
    pub shape: Shape,
    pub value: Id,
    pub form: Form,
}

/// What an output takes from its value.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Whole,
    /// The coefficients of the powers of a symbol.
    Coefficients(Id),
    /// The part free of the perturbation.
    Background,
    /// The part linear in the perturbation, given a value for each of its fields.
    Response(Vec<(usize, Id)>),
    /// The coefficients of a field's derivatives up to this order. A complex field is two real ones.
    Jets(Vec<usize>, u32),
}

/// Refers to its kernels by their positions among those of its variant.
#[derive(Clone, Debug)]
pub struct Observable {
    pub name: String,
    pub meaning: String,
    pub units: String,
    pub gauge: String,
    /// The highest power of L in the modes, or none if they fall exponentially.
    pub growth: Option<i32>,
    /// The most derivatives that act on the perturbation.
    pub derivatives: u32,
    pub sides: String,
    /// `even`, `odd` or `unknown`, under the reversal of time.
    pub reversal: String,
    /// Whether it does not depend on the orbit's plane where the background is spherical.
    pub any_plane: bool,
    /// Whether it has a value for each mode, and no sum.
    pub per_mode: bool,
    pub part: String,
    pub modes: usize,
    pub terms: Vec<(String, usize)>,
    /// The names of the pieces, and a kernel with an inner and an outer output for each.
    pub completion: (Vec<String>, usize),
    /// The powers of L with known coefficients, and a kernel with the background part first
    /// and those coefficients after it.
    pub constants: (Vec<i32>, usize),
    /// If it is made from others, the parameters of `modes`: each an observable, and the inputs
    /// that it is differentiated by.
    pub uses: Vec<(String, Vec<String>)>,
    /// Whether `modes` has a second output, which must vanish on the orbit.
    pub has_condition: bool,
}
