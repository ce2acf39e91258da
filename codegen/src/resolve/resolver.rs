//! The state that every step of resolving shares.

use rustc_hash::{FxHashMap, FxHashSet};

use super::generalization::Selection;
use super::scope::{Definition, Scopes};
use super::tensor::Value;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::graph::{Graph, Id};
use crate::source::Source;
use crate::syntax::ast::Statement;

/// The arguments of the operator being applied.
pub(super) type Locals<'l> = &'l [(&'l str, Value)];

/// An observable's result, or a derivative of it.
#[derive(Clone)]
pub(super) struct ResultSymbol {
    pub symbol: Id,
    pub observable: String,
    /// The inputs that it is differentiated by, in order and with repeats.
    pub by: Vec<Id>,
}

pub(super) struct Resolver<'a> {
    pub graph: Graph,
    pub statements: Vec<&'a Statement>,
    /// The statements of the variant that this one generalizes, if it does.
    pub base: Option<Vec<&'a Statement>>,
    pub scopes: Scopes<'a>,
    /// Definitions already evaluated, by where their names stand.
    pub values: FxHashMap<(usize, usize), Result<Value>>,
    /// Definitions being evaluated, outermost first.
    pub active: Vec<Definition<'a>>,
    pub steps: usize,
    pub divisors: FxHashMap<Id, Span>,
    pub christoffels: FxHashMap<Vec<Id>, Vec<Id>>,
    /// The symbols of the inputs that are declared `solved`.
    pub solved: FxHashSet<Id>,
    /// The symbols that stand for observables and their derivatives.
    pub results: Vec<ResultSymbol>,
    /// The statement of the claim being resolved.
    pub claim: Option<Span>,
    /// For each statement, those that it has read.
    pub reads: FxHashMap<Span, FxHashSet<Span>>,
}

impl<'a> Resolver<'a> {
    pub fn new(
        sources: &'a [Source],
        files: &'a [Vec<Statement>],
        variant: &str,
        with_checks: bool,
    ) -> std::result::Result<Self, Vec<Diagnostic>> {
        let is_hidden = |file: usize| !with_checks && sources[file].is_check();
        let selection = Selection::of(files, variant, is_hidden).map_err(|error| vec![*error])?;
        Ok(Self {
            graph: Graph::new(),
            scopes: Scopes::new(sources, &selection.files, &selection.is_general)
                .map_err(|error| vec![*error])?,
            statements: selection.statements,
            base: selection.base,
            values: FxHashMap::default(),
            active: Vec::new(),
            steps: 0,
            divisors: FxHashMap::default(),
            christoffels: FxHashMap::default(),
            solved: FxHashSet::default(),
            results: Vec::new(),
            claim: None,
            reads: FxHashMap::default(),
        })
    }

    pub fn note_read(&mut self, definition: Definition<'a>) {
        let reader = self.active.last().map(|active| active.statement.span);
        if let Some(reader) = reader.or(self.claim) {
            let reads = self.reads.entry(reader).or_default();
            reads.insert(definition.statement.span);
        }
    }

    /// Blames `span` for any failure of the graph since the last check.
    pub fn checked<T>(&mut self, value: T, span: Span) -> Result<T> {
        self.graph
            .check()
            .map(|()| value)
            .map_err(|fault| fault.at(span))
    }
}
