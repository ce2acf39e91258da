//! Refuses to vary an input where something depends on it in a way that no formula gives.
//!
//! The graph would treat that thing as a constant, and the result would be wrong.

use super::resolver::Resolver;
use crate::diagnostic::{Result, Span};
use crate::graph::{Id, Node, Stage};

const SOLVED_HINT: &str = "the solver finds it anew for each orbit; declare the quantity itself as \
    an observable, and differentiate that by its name, as in `value = per_frequency(redshift);`";

impl Resolver<'_> {
    /// Checks that `values` may be differentiated by the symbol `input`, or have it replaced.
    pub(super) fn check_dependence(&mut self, values: &[Id], input: Id, span: Span) -> Result<()> {
        let Node::Symbol(symbol) = self.graph[input] else {
            return Ok(());
        };
        if self.graph.coordinates.contains(&input) {
            return Ok(());
        }
        let (name, stage) = {
            let symbol = &self.graph.symbols[symbol];
            (symbol.name.clone(), symbol.stage)
        };
        let refuse = |what: &str, hint: &str| {
            let message = format!("{what} depends on `{name}` in a way that no formula gives");
            Err(span.error(message, hint))
        };
        let nodes = self.graph.reachable(values);
        for &node in &nodes {
            match self.graph[node] {
                Node::Jet(jet)
                    if stage == Stage::Orbit && self.graph.fields[jet.field].is_perturbation =>
                {
                    return refuse("the perturbation", SOLVED_HINT);
                }
                Node::Symbol(other) if stage == Stage::Orbit && self.solved.contains(&node) => {
                    return refuse(
                        &format!("`{}`", self.graph.symbols[other].name),
                        SOLVED_HINT,
                    );
                }
                Node::OdeSolution(solution) if self.graph.ode_holds(solution.ode, input) => {
                    let hint = "declare another `ode` for the changed solution";
                    return refuse("the solution of an ODE", hint);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Refuses a derivative by an input that this variant has replaced by a number.
    pub(super) fn check_in_use(&mut self, values: &[Id], input: Id, span: Span) -> Result<()> {
        let Node::Symbol(symbol) = self.graph[input] else {
            return Ok(());
        };
        let holds =
            |resolver: &Self, roots: &[Id]| resolver.graph.reachable(roots).contains(&input);
        if self.graph.symbols[symbol].stage != Stage::Orbit || holds(self, values) {
            return Ok(());
        }
        let (Ok(mut geometry), Ok(point)) = (self.metric(span), self.point(None)) else {
            return Ok(());
        };
        geometry.extend(point.iter().map(|pair| pair.1));
        if holds(self, &geometry) {
            return Ok(());
        }
        Err(span.error(
            format!(
                "`{}` is fixed in this variant, so a derivative by it would be lost",
                self.graph.symbols[symbol].name
            ),
            "start this file with the `variant` line of one in which it varies",
        ))
    }
}
