//! The error for a kernel that needs an input which it is not given.
//!
//! That shows only once the kernel is lowered. The line to mend is the one at which a user's file
//! brought the input in, which may be far from the kernel.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, Span};
use crate::graph::{Graph, Id, Node};
use crate::model::Kernel;

/// For each statement, those that it has read.
#[derive(Default)]
pub(crate) struct Reads(FxHashMap<Span, FxHashSet<Span>>);

impl Reads {
    pub fn note(&mut self, reader: Span, read: Span) {
        self.0.entry(reader).or_default().insert(read);
    }

    /// The statement, and those that it has read, directly or through others.
    pub fn from(&self, statement: Span) -> FxHashSet<Span> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![statement]);
        while let Some(span) = pending.pop() {
            if seen.insert(span) {
                pending.extend(self.0.get(&span).into_iter().flatten());
            }
        }
        seen
    }
}

/// A name or an operator, where a user's file uses it.
pub(crate) struct Mention {
    pub name: String,
    pub statement: Span,
    pub value: Vec<Id>,
}

/// What resolving has seen of how the formulas came about.
#[derive(Default)]
pub(crate) struct Trail {
    pub reads: Reads,
    /// In the order of evaluation, so that each comes after those that it is made from.
    pub mentions: indexmap::IndexMap<Span, Mention, rustc_hash::FxBuildHasher>,
    /// The inputs that are declared `unavailable`, each with its advice.
    pub unavailable: FxHashMap<Id, String>,
}

impl Trail {
    /// `span` is the kernel, or the output, that needs the symbol.
    pub fn blame(
        &self,
        graph: &Graph,
        kernel: &Kernel,
        symbol: usize,
        span: Span,
    ) -> Box<Diagnostic> {
        let is_it = |node: &Id| graph[*node] == Node::Symbol(symbol);
        let read = self.reads.from(kernel.span);
        let first = self.mentions.iter().find(|(_, mention)| {
            read.contains(&mention.statement) && graph.reachable(&mention.value).iter().any(is_it)
        });
        // The several kernels of one observable give one message.
        let owner = kernel.name.split('.').next().unwrap_or_default();
        let (place, name) = first.map_or((span, owner), |(&place, mention)| {
            (place, mention.name.as_str())
        });
        let mut error = match self.unavailable.iter().find(|input| is_it(input.0)) {
            Some((_, advice)) => {
                place.error(format!("`{name}` has no meaning in this variant"), advice)
            }
            None => place.error(
                format!(
                    "`{owner}` depends on `{}`, which it is not given",
                    graph.symbols[symbol].name
                ),
                "list it among the parameters; an observable may use only the geometry, the orbit and the perturbation",
            ),
        };
        error.caller = (!span.holds(place)).then_some(span);
        error
    }
}
