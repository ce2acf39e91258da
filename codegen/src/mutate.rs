//! Tests the identities: changes one sign or number at a time, and sees whether a claim fails.

use std::fmt;
use std::ops::Range;

use num_traits::One;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, Span};
use crate::graph::Rational;
use crate::numeric::{Trial, draw};
use crate::resolve::{self, Claims};
use crate::source::Source;
use crate::syntax::ast::{Expr, ExprKind, Statement, StatementKind};
use crate::syntax::parse;

/// A change that no claim notices.
pub struct Survivor {
    /// The file's name.
    pub file: String,
    /// The line's number.
    pub line: usize,
    /// The line as changed, without its indentation.
    pub text: String,
}

impl fmt::Display for Survivor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.file, self.line, self.text)
    }
}

struct Mutation {
    statement: Span,
    range: Range<usize>,
    replacement: String,
}

/// A claim, by its place among those of its variant.
#[derive(Clone, Copy, PartialEq)]
struct Witness {
    variant: usize,
    claim: usize,
}

/// Each written sign flipped, and each number raised by one.
fn collect(expr: &Expr, text: &str, statement: Span, mutations: &mut Vec<Mutation>) {
    let mut change = |range: Range<usize>, replacement: String| {
        mutations.push(Mutation {
            statement,
            range,
            replacement,
        });
    };
    match &expr.kind {
        ExprKind::Number(number) => {
            let raised = Rational::new(
                number.numer().saturating_add(*number.denom()),
                *number.denom(),
            );
            let written = &text[expr.span.start..expr.span.end];
            let bare = raised.is_integer() && !written.starts_with('(');
            let replacement = if bare {
                raised.to_string()
            } else {
                format!("({raised})")
            };
            change(expr.span.start..expr.span.end, replacement);
        }
        ExprKind::Sum(terms) => {
            for (place, (negative, term)) in terms.iter().enumerate() {
                let sign = text[..term.span.start].rfind(if *negative { '-' } else { '+' });
                let replacement = match (place, negative) {
                    (0, false) => continue,
                    (0, true) => "",
                    (_, true) => "+",
                    (_, false) => "-",
                };
                if let Some(start) = sign {
                    change(start..start + 1, replacement.to_owned());
                }
            }
        }
        _ => {}
    }
    for child in expr.children() {
        collect(child, text, statement, mutations);
    }
}

/// Claims are not formulas, and an assumption only says which roots may be split.
fn mutations(sources: &[Source], files: &[Vec<Statement>]) -> Vec<Mutation> {
    let mut mutations = Vec::new();
    for statement in files.iter().flatten() {
        let source = &sources[statement.span.file];
        let is_claim = matches!(
            statement.kind,
            StatementKind::Identity { .. } | StatementKind::Gauge { .. } | StatementKind::Assume(_)
        );
        if !is_claim && !source.is_check() {
            for formula in statement.kind.formulas() {
                collect(formula, &source.text, statement.span, &mut mutations);
            }
        }
    }
    // Any power of one is one.
    let is_one = |statement: &Statement| match &statement.kind {
        StatementKind::Let { name, value, .. } => {
            matches!(value.kind, ExprKind::Number(number) if number.is_one())
                .then(|| format!("{}^", name.text))
        }
        _ => None,
    };
    let ones: Vec<String> = files.iter().flatten().filter_map(is_one).collect();
    mutations.retain(|mutation| {
        let before = &sources[mutation.statement.file].text[..mutation.range.start];
        let mut stems = ones.iter().filter_map(|one| before.strip_suffix(one));
        stems.all(|stem| stem.ends_with(|c: char| c.is_alphanumeric() || c == '_'))
    });
    mutations
}

/// For each statement, the claims that read it, the smallest first.
fn witnesses(
    sources: &[Source],
    files: &[Vec<Statement>],
    variants: &[String],
) -> Result<FxHashMap<Span, Vec<Witness>>, Vec<Diagnostic>> {
    let mut found: Vec<(usize, Witness, FxHashSet<Span>)> = Vec::new();
    for (variant, name) in variants.iter().enumerate() {
        let mut claims = Claims::new(sources, files, name)?;
        for (place, claim) in claims.list.clone().into_iter().enumerate() {
            let sides = claims.sides(claim).map_err(|error| vec![*error])?;
            let roots: Vec<_> = sides
                .iter()
                .flat_map(|&(left, right)| [left, right])
                .collect();
            let witness = Witness {
                variant,
                claim: place,
            };
            found.push((
                claims.graph().reachable(&roots).len(),
                witness,
                claims.reads(claim),
            ));
        }
    }
    found.sort_by_key(|entry| entry.0);
    let mut witnesses: FxHashMap<Span, Vec<Witness>> = FxHashMap::default();
    for (_, witness, reads) in found {
        for statement in reads {
            witnesses.entry(statement).or_default().push(witness);
        }
    }
    Ok(witnesses)
}

/// The place of the first witness that fails, or that can no longer be resolved.
fn first_failure(
    sources: &[Source],
    files: &[Vec<Statement>],
    variants: &[String],
    witnesses: &[Witness],
) -> Option<usize> {
    let mut started = FxHashMap::default();
    witnesses.iter().position(|witness| {
        let (claims, trial) = started.entry(witness.variant).or_insert_with(|| {
            (
                Claims::new(sources, files, &variants[witness.variant]),
                Trial::new(),
            )
        });
        let Ok(claims) = claims else { return true };
        match claims.sides(claims.list[witness.claim]) {
            Ok(sides) => trial.difference(claims.graph(), &sides).is_some(),
            Err(_) => true,
        }
    })
}

/// Tries every change, or a sample of some size from a seed.
/// Returns how many it tried, and those that no claim noticed.
pub(crate) fn mutate(
    sources: &[Source],
    files: &mut [Vec<Statement>],
    sample: Option<(usize, u64)>,
) -> Result<(usize, Vec<Survivor>), Vec<Diagnostic>> {
    let variants = resolve::variants(files);
    let mut witnesses = witnesses(sources, files, &variants)?;
    let mut mutations = mutations(sources, files);
    if let Some((size, seed)) = sample {
        mutations.sort_by_cached_key(|mutation| {
            let key = (
                seed,
                &sources[mutation.statement.file].name,
                mutation.range.start,
            );
            draw(key, (0.0, 1.0)).to_bits()
        });
        mutations.truncate(size);
    }
    mutations.sort_by_key(|mutation| (mutation.statement.file, mutation.range.start));
    let mut survivors = Vec::new();
    for mutation in &mutations {
        let file = mutation.statement.file;
        let mut text = sources[file].text.clone();
        text.replace_range(mutation.range.clone(), &mutation.replacement);
        let changed = parse(file, &text).map_err(|error| vec![*error])?;
        let original = std::mem::replace(&mut files[file], changed);
        let witnesses = witnesses.entry(mutation.statement).or_default();
        match first_failure(sources, files, &variants, witnesses) {
            // What caught one change in a statement is likely to catch the next.
            Some(place) => witnesses[..=place].rotate_right(1),
            None => {
                let line = sources[file].line_of(mutation.range.start);
                survivors.push(Survivor {
                    file: sources[file].name.clone(),
                    line,
                    text: text
                        .lines()
                        .nth(line - 1)
                        .unwrap_or_default()
                        .trim()
                        .to_owned(),
                });
            }
        }
        files[file] = original;
    }
    Ok((mutations.len(), survivors))
}
