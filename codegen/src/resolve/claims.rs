//! What the files claim to be true: each `identity`, and each observable's gauge.
//!
//! Claims are resolved one at a time, with only the definitions that each needs.

use rustc_hash::FxHashSet;

use super::members::members;
use super::resolver::Resolver;
use super::scope::Definition;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::graph::{Graph, Id, Substitution, ZERO};
use crate::source::Source;
use crate::syntax::ast::{Entry, Expr, Statement, StatementKind};

#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    /// The `identity` or the observable.
    pub statement: &'a Statement,
    /// For an observable, the `gauge` statement that it answers to.
    pub gauge: Option<&'a Statement>,
}

/// The claims of one variant.
pub(crate) struct Claims<'a> {
    resolver: Resolver<'a>,
    pub list: Vec<Claim<'a>>,
}

impl<'a> Claims<'a> {
    pub fn new(
        sources: &'a [Source],
        files: &'a [Vec<Statement>],
        variant: &str,
    ) -> std::result::Result<Self, Vec<Diagnostic>> {
        let mut resolver = Resolver::new(sources, files, variant, true)?;
        let statements = resolver.statements.clone();
        for &statement in &statements {
            resolver
                .declare_symbols(statement)
                .map_err(|error| vec![*error])?;
        }
        let mut list = Vec::new();
        for &statement in &statements {
            if matches!(statement.kind, StatementKind::Identity { .. }) {
                list.push(Claim {
                    statement,
                    gauge: None,
                });
            }
            let tests = statements.iter().filter(|test| {
                matches!(&test.kind, StatementKind::Gauge { name, .. } if declares_gauge(statement, name))
            });
            list.extend(tests.map(|&test| Claim {
                statement,
                gauge: Some(test),
            }));
        }
        Ok(Self { resolver, list })
    }

    /// Evaluates the definitions of these files in their order, as compiling does, so that a long
    /// chain of them does not count as deep. Compiling has reported their mistakes.
    pub fn define_in_order(&mut self, is_wanted: impl Fn(usize) -> bool) {
        for statement in self.resolver.statements.clone() {
            if let StatementKind::Let { name, .. } = &statement.kind
                && is_wanted(statement.span.file)
            {
                let _ = self
                    .resolver
                    .value_of(Definition { name, statement }, name.span);
            }
        }
    }

    pub fn graph(&mut self) -> &mut Graph {
        &mut self.resolver.graph
    }

    /// The pairs of components that the claim says are equal.
    pub fn sides(&mut self, claim: Claim<'a>) -> Result<Vec<(Id, Id)>> {
        let resolver = &mut self.resolver;
        resolver.claim = Some(claim.statement.span);
        match (&claim.statement.kind, claim.gauge.map(|test| &test.kind)) {
            (StatementKind::Identity { left, right }, _) => {
                let (mut first, second) = (
                    resolver.evaluate(left, &[])?,
                    resolver.evaluate(right, &[])?,
                );
                let second = first.align(&second, resolver.graph.coordinates.len(), right.span)?;
                Ok(first.components.into_iter().zip(second).collect())
            }
            (
                kind,
                Some(StatementKind::Gauge {
                    name: gauge,
                    perturbation,
                }),
            ) => {
                let name = members(kind).map_or("", |(name, _)| &name.text);
                let response =
                    resolver.response(name, claim.statement.span, gauge, perturbation)?;
                Ok(vec![(response, ZERO)])
            }
            _ => Ok(Vec::new()),
        }
    }

    /// The statements that resolving the claim has read, directly or through others.
    pub fn reads(&self, claim: Claim<'a>) -> FxHashSet<Span> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![claim.statement.span];
        while let Some(span) = pending.pop() {
            if seen.insert(span) {
                pending.extend(self.resolver.reads.get(&span).into_iter().flatten());
            }
        }
        seen
    }
}

fn declares_gauge(statement: &Statement, gauge: &str) -> bool {
    let (StatementKind::Observable { entries, .. } | StatementKind::Extend { entries, .. }) =
        &statement.kind
    else {
        return false;
    };
    entries.iter().any(|entry| {
        matches!(entry, Entry::Text(key, text) if key.text == "gauge" && text.trim().eq_ignore_ascii_case(gauge))
    })
}

impl Resolver<'_> {
    /// The first-order change of an observable at the point, under this perturbation.
    fn response(
        &mut self,
        observable: &str,
        span: Span,
        gauge: &str,
        perturbation: &Expr,
    ) -> Result<Id> {
        let value = self
            .member(&format!("{observable}.value"), span)?
            .as_plain(span)?;
        // One that is made from others can claim a gauge only through them.
        for used in self.results_in(&[value]) {
            let mut observables = self.usable_observables().map(|(definition, _)| definition);
            if !observables
                .any(|own| own.name.text == used.observable && declares_gauge(own.statement, gauge))
            {
                return Err(span.error(
                    format!(
                        "this claims the gauge \"{gauge}\", but `{}` does not",
                        used.observable
                    ),
                    "remove `gauge`, or give another",
                ));
            }
        }
        let (fields, point) = (self.perturbation_values(perturbation)?, self.point(None)?);
        let linear = self.graph.linearize(value);
        // At the point first, where the background is simplest.
        let linear = self
            .graph
            .substitute(linear, &mut Substitution::to_point(&point));
        let mut substitution = Substitution {
            fields: fields.into_iter().collect(),
            point,
            ..Substitution::default()
        };
        let response = self.graph.substitute(linear, &mut substitution);
        self.checked(response, span)
    }
}
