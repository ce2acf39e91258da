//! Pass 2: names, indices and spin weights are checked, and syntax becomes graph nodes.

mod builtins;
mod declarations;
mod definitions;
mod evaluate;
mod generalization;
mod geometry;
mod observables;
mod scope;
mod tensor;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Result, Span};
use crate::graph::{Graph, Id};
use crate::model::Model;
use crate::source::Source;
use crate::syntax::ast::Statement;
use generalization::{Selection, variant_of};
use scope::{Definition, Scopes};
use tensor::Value;

/// The variants that the files name, or one default.
pub(crate) fn variants(files: &[Vec<Statement>]) -> Vec<String> {
    let mut names: Vec<String> = files
        .iter()
        .filter_map(|file| variant_of(file))
        .map(str::to_owned)
        .collect();
    names.sort();
    names.dedup();
    if names.is_empty() {
        vec!["main".to_owned()]
    } else {
        names
    }
}

/// Resolves the files that belong to `variant`, or to every variant.
pub(crate) fn resolve(
    sources: &[Source],
    files: &[Vec<Statement>],
    variant: &str,
) -> std::result::Result<Model, Vec<Diagnostic>> {
    let selection = Selection::of(files, variant).map_err(|error| vec![*error])?;
    let resolver = Resolver {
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
    };
    resolver.into_model(variant)
}

struct Resolver<'a> {
    graph: Graph,
    statements: Vec<&'a Statement>,
    /// The statements of the variant that this one generalizes, if it does.
    base: Option<Vec<&'a Statement>>,
    scopes: Scopes<'a>,
    /// Definitions already evaluated, by where their names stand.
    values: FxHashMap<(usize, usize), Result<Value>>,
    /// Definitions being evaluated, outermost first.
    active: Vec<Definition<'a>>,
    steps: usize,
    divisors: FxHashMap<Id, Span>,
    christoffels: FxHashMap<Vec<Id>, Vec<Id>>,
}

impl Resolver<'_> {
    /// Blames `span` for any failure of the graph since the last check.
    fn checked<T>(&mut self, value: T, span: Span) -> Result<T> {
        self.graph
            .check()
            .map(|()| value)
            .map_err(|fault| fault.at(span))
    }
}
