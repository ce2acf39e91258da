//! Checks every identity, and every observable's claim to a gauge.

use crate::diagnostic::{Diagnostic, Result, Span};
use crate::layers::is_optional;
use crate::numeric::Trial;
use crate::resolve::{Claim, Claims};
use crate::source::{Origin, Source};
use crate::syntax::ast::{Statement, StatementKind};

/// Tries the claims of one variant in the `wanted` files, and returns how many it tried.
pub(crate) fn check(
    sources: &[Source],
    files: &[Vec<Statement>],
    variant: &str,
    wanted: &[bool],
) -> std::result::Result<usize, Vec<Diagnostic>> {
    let mut claims = Claims::new(sources, files, variant)?;
    let is_own = |span: Span| sources[span.file].origin == Origin::Own;
    let any_replaced = sources.iter().any(|source| source.replaced.is_some());
    let own_observables: Vec<Span> = files
        .iter()
        .flatten()
        .filter(|statement| matches!(statement.kind, StatementKind::Observable { .. }))
        .map(|statement| statement.span)
        .filter(|&span| is_own(span))
        .collect();
    if claims.list.iter().any(|claim| is_own(claim.statement.span)) {
        claims.define_in_order(|file| sources[file].origin == Origin::Own);
    }
    let (mut trial, mut count, mut errors) = (Trial::new(), 0, Vec::new());
    for claim in claims.list.clone() {
        let span = claim.statement.span;
        if !wanted[span.file] {
            continue;
        }
        let resolved = claims.sides(claim);
        // A built-in check says nothing about a user's own observable, or about names that the
        // user's version of a file does not have.
        let is_built_in_check = |span: Span| {
            sources[span.file].is_check() && !is_own(span) || is_optional(sources, files, span.file)
        };
        let reads = claims.reads(claim);
        let foreign =
            is_built_in_check(span) && own_observables.iter().any(|own| reads.contains(own));
        let stale = any_replaced
            && resolved
                .as_ref()
                .is_err_and(|error| is_built_in_check(error.span) || is_built_in_check(span));
        if foreign || stale {
            continue;
        }
        count += 1;
        let verdict: Result<()> = resolved.and_then(|sides| {
            trial
                .difference(claims.graph(), &sides)
                .map_or(Ok(()), |difference| {
                    Err(refutation(claim, variant, &difference, sources))
                })
        });
        errors.extend(verdict.err().map(|error| *error));
        if claims.graph().is_full() {
            break;
        }
    }
    if errors.is_empty() {
        Ok(count)
    } else {
        Err(errors)
    }
}

fn refutation(
    claim: Claim<'_>,
    variant: &str,
    difference: &str,
    sources: &[Source],
) -> Box<Diagnostic> {
    let span = claim.statement.span;
    match claim.gauge.map(|test| (test.span, &test.kind)) {
        Some((test, StatementKind::Gauge { name, .. })) => span.error(
            format!("this observable declares `gauge = \"{name}\"`, which is false for {variant}"),
            format!(
                "it responds to the pure gauge perturbation at {}; mend its value, or name the gauge that it is in",
                test.place(sources)
            ),
        ),
        _ => span.error(
            format!("this identity is false for {variant}"),
            format!("{difference}; a formula that it uses is wrong, or else the identity"),
        ),
    }
}
