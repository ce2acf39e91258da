//! Which files and statements belong to a variant.
//!
//! A variant that generalizes another sees that one's definitions, but compiles only what its own
//! files declare or inherit. So a file written for the special case is never asked to hold in general.

use crate::diagnostic::Result;
use crate::syntax::ast::{Name, Output, Statement, StatementKind};

pub(super) struct Selection<'a> {
    /// `None` for the files that the variant cannot see.
    pub files: Vec<Option<&'a [Statement]>>,
    /// Marks the variant's own files, if it generalizes another.
    pub is_general: Vec<bool>,
    /// What is to be compiled.
    pub statements: Vec<&'a Statement>,
    pub base: Option<Vec<&'a Statement>>,
}

pub(crate) fn variant_of(file: &[Statement]) -> Option<&str> {
    file.iter().find_map(|statement| match &statement.kind {
        StatementKind::Variant(name) => Some(name.text.as_str()),
        _ => None,
    })
}

/// The variant that `variant` generalizes.
pub(crate) fn base_of<'a>(files: &'a [Vec<Statement>], variant: &str) -> Option<&'a Name> {
    let own = files
        .iter()
        .filter(|file| variant_of(file) == Some(variant));
    own.flatten().find_map(|statement| match &statement.kind {
        StatementKind::Generalizes(base) => Some(base),
        _ => None,
    })
}

/// Whether the variant can see the file.
pub(crate) fn belongs_to(all: &[Vec<Statement>], file: &[Statement], variant: &str) -> bool {
    variant_of(file).is_none_or(|own| {
        own == variant || base_of(all, variant).is_some_and(|base| base.text == own)
    })
}

impl<'a> Selection<'a> {
    pub fn of(
        all: &'a [Vec<Statement>],
        variant: &str,
        is_hidden: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        let base = base_of(all, variant);
        if let Some(base) = base
            && (base_of(all, &base.text).is_some()
                || !all.iter().any(|file| variant_of(file) == Some(&base.text)))
        {
            return Err(base.span.error(
                format!("`{}` cannot be generalized", base.text),
                "name a variant that generalizes no other",
            ));
        }
        let is_seen = |file: usize| !is_hidden(file) && belongs_to(all, &all[file], variant);
        let files: Vec<_> = (0..all.len())
            .map(|file| is_seen(file).then_some(&all[file][..]))
            .collect();
        let is_general: Vec<bool> = all
            .iter()
            .map(|file| base.is_some() && variant_of(file) == Some(variant))
            .collect();
        let (own, shared): (Vec<&Statement>, Vec<&Statement>) = files
            .iter()
            .flatten()
            .copied()
            .flatten()
            .partition(|statement| is_general[statement.span.file]);
        if let Some(stray) = shared.iter().find(|statement| needs_base(statement)) {
            return Err(stray.span.error(
                "there is no variant to build on here",
                "this belongs in a file of a variant that `generalizes` another",
            ));
        }
        if base.is_none() {
            return Ok(Self {
                files,
                is_general,
                statements: shared,
                base: None,
            });
        }
        let moves_point = own.iter().any(|statement| {
            statement.overrides && matches!(statement.kind, StatementKind::Point { .. })
        });
        let is_foundation = |statement: &&Statement| match statement.kind {
            StatementKind::Coordinates(_)
            | StatementKind::Input { .. }
            | StatementKind::Solved { .. }
            | StatementKind::Verify { .. }
            | StatementKind::Perturbation(_) => true,
            StatementKind::Let { is_metric, .. } => is_metric,
            StatementKind::Point { .. } => !moves_point,
            _ => false,
        };
        let mut statements: Vec<&Statement> =
            shared.iter().copied().filter(is_foundation).collect();
        for statement in own {
            match &statement.kind {
                StatementKind::InheritObservables(names) => {
                    for name in names {
                        statements.push(inherited_observable(&shared, name)?);
                    }
                }
                _ => statements.push(statement),
            }
        }
        Ok(Self {
            files,
            is_general,
            statements,
            base: Some(shared),
        })
    }
}

fn needs_base(statement: &Statement) -> bool {
    statement.overrides
        || matches!(
            statement.kind,
            StatementKind::Generalizes(_)
                | StatementKind::InheritKernel(_)
                | StatementKind::InheritObservables(_)
        )
}

fn inherited_observable<'a>(base: &[&'a Statement], wanted: &Name) -> Result<&'a Statement> {
    let declares = |statement: &&Statement| matches!(&statement.kind, StatementKind::Observable { name, .. } if name.text == wanted.text);
    base.iter().copied().find(declares).ok_or_else(|| {
        wanted.span.error(
            format!("no observable `{}` to inherit", wanted.text),
            "name one of the base variant",
        )
    })
}

pub(super) fn inherited_outputs<'a>(
    base: Option<&[&'a Statement]>,
    wanted: &Name,
) -> Result<&'a [Output]> {
    let outputs = |statement: &&'a Statement| match &statement.kind {
        StatementKind::Kernel { signature, outputs } if signature.name.text == wanted.text => {
            Some(&outputs[..])
        }
        _ => None,
    };
    base.unwrap_or_default()
        .iter()
        .find_map(outputs)
        .ok_or_else(|| {
            wanted.span.error(
                format!("no kernel `{}` to inherit", wanted.text),
                "name one of the base variant",
            )
        })
}
