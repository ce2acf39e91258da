//! Compiled formulas as plain data, for a program that runs them without a rebuild.

use crate::Formulas;
use crate::diagnostic::Report;
use crate::emit::signature::{name_in, signatures};
use crate::emit::tape::{Table, table};
use crate::model::Observable;
use crate::resolve::{base_of, variant_of};
use crate::source::Origin;
use crate::syntax::ast::StatementKind;

/// All that was compiled for one variant.
pub struct Tables<'a> {
    /// Every kernel.
    pub programs: Vec<Table>,
    /// The positions of those that a `kernel` statement declares.
    pub declared: Vec<usize>,
    /// The observables.
    pub observables: &'a [Observable],
    /// The names of the built-in observables that the user's files leave as they are.
    pub left_out: &'a [String],
    /// Why the variant cannot be built on those files, if it cannot.
    pub loss: Option<Report>,
}

impl Formulas {
    /// Whether a built-in file still declares the kernel for this variant. Otherwise the compiled
    /// one would stand in for one that a user has removed.
    fn declares_kernel(&self, variant: &str, name: &str) -> bool {
        let is_general = base_of(&self.files, variant).is_some();
        self.files
            .iter()
            .filter(|file| variant_of(file).map_or(!is_general, |own| own == variant))
            .flatten()
            .any(|statement| match &statement.kind {
                StatementKind::Kernel { signature, .. }
                | StatementKind::InheritKernel(signature) => {
                    self.sources[statement.span.file].origin == Origin::BuiltIn
                        && signature.name.text == name
                }
                _ => false,
            })
    }

    /// Fails unless the variant still has the signatures that the program was compiled against.
    pub fn tables(&self, variant: &str, compiled: &[&str]) -> Result<Tables<'_>, Report> {
        let hint = "files that are loaded at run time must keep this; `cargo build` can change it";
        let Some(variant) = self
            .variants
            .iter()
            .find(|own| own.model.variant == variant)
        else {
            return Err(Report::plain(format!(
                "the solver needs the variant `{variant}`"
            )));
        };
        let (model, own) = (&variant.model, signatures(&variant.model));
        for expected in compiled {
            let message = format!("the solver expects `{expected}`");
            match own
                .iter()
                .find(|own| name_in(&own.text) == name_in(expected))
            {
                Some(found) if found.text == *expected => {}
                None if self.declares_kernel(&model.variant, name_in(expected)) => {}
                found => {
                    return Err(match found.and_then(|found| found.span) {
                        Some(span) => Report::new(&[*span.error(message, hint)], &self.sources),
                        None => Report::plain(format!("{message}: {hint}")),
                    });
                }
            }
        }
        Ok(Tables {
            programs: (0..variant.programs.len())
                .map(|kernel| table(variant, kernel))
                .collect(),
            declared: model
                .interfaces
                .iter()
                .filter_map(|interface| interface.kernel)
                .collect(),
            observables: &model.observables,
            left_out: &model.left_out,
            loss: variant.loss(&self.sources),
        })
    }
}
