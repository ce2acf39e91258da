//! Formula files in, Rust kernels out. This crate knows algebra and calculus, and no black holes.
//!
//! The passes, one module each: `syntax` parses; `resolve` checks names, indices and weights and
//! builds the `graph`, which differentiates and reduces by the ODEs; `algebra` collects and
//! cancels; `lower` nests and stages; `emit` writes Rust. `numeric` evaluates the graph directly.
//!
//! This is a build tool of `selfforce`, which pins its version. Its Rust API is not stable.

mod algebra;
mod check;
mod compile;
mod diagnostic;
mod emit;
mod fault;
mod fingerprint;
mod graph;
mod inspect;
mod layers;
mod limits;
mod lower;
mod model;
mod mutate;
mod numeric;
mod resolve;
mod source;
mod spelling;
mod syntax;
mod tables;
pub mod tool;

pub use diagnostic::Report;
pub use emit::export::Language;
pub use emit::tape::Table;
pub use fingerprint::export_source_hash;
pub use lower::OperationCount;
pub use model::Observable;
pub use mutate::Survivor;
pub use numeric::Tree;
pub use source::{Origin, Source, hash};
pub use tables::Tables;

use compile::{extent, on_deep_stacks};
use diagnostic::{Diagnostic, suggest};
use emit::Variant;
use graph::Stage;
use syntax::ast::Statement;

/// A hash of this crate's source.
pub const SOURCE_HASH: &str = env!("SOURCE_HASH");

/// Parses one formula file and does nothing more.
pub fn check_syntax(text: &str) -> Result<(), Report> {
    let sources = [Source::new("formula.sf", text)];
    syntax::parse(0, &sources[0].text)
        .map(drop)
        .map_err(|error| Report::new(&[*error], &sources))
}

/// Compiled formula files.
pub struct Formulas {
    sources: Vec<Source>,
    files: Vec<Vec<Statement>>,
    variants: Vec<Variant>,
    /// Whether only what a user's files add or can change was compiled.
    is_partial: bool,
    /// The variants that could not be built on a user's files, and so have no observables.
    lost: Vec<String>,
    /// The optional files that could not be built on them.
    dropped: Vec<usize>,
}

/// Identifies one kernel of one variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KernelId {
    variant: usize,
    kernel: usize,
}

fn parse_all(sources: &[Source]) -> Result<Vec<Vec<Statement>>, Report> {
    let mut errors: Vec<Diagnostic> = Vec::new();
    let parse = |(file, source): (usize, &Source)| {
        syntax::parse(file, &source.text)
            .map_err(|error| errors.push(*error))
            .ok()
    };
    let mut files: Vec<Vec<Statement>> = sources.iter().enumerate().filter_map(parse).collect();
    if !errors.is_empty() {
        return Err(Report::new(&errors, sources));
    }
    layers::prefer_own_observables(sources, &mut files);
    Ok(files)
}

impl Formulas {
    /// Tries the identities of one variant, and builds no kernel.
    pub fn check(sources: Vec<Source>, variant: &str) -> Result<usize, Report> {
        let files = parse_all(&sources)?;
        on_deep_stacks([|| check::check(&sources, &files, variant, &vec![true; files.len()])])
            .remove(0)
            .map_err(|errors| Report::new(&errors, &sources))
    }

    /// Checks the files and builds every kernel.
    pub fn compile(sources: Vec<Source>) -> Result<Self, Report> {
        Self::build(sources, false)
    }

    /// Builds only what a user's files add or can change.
    pub fn compile_own(sources: Vec<Source>) -> Result<Self, Report> {
        Self::build(sources, true)
    }

    fn build(sources: Vec<Source>, is_partial: bool) -> Result<Self, Report> {
        let (mut files, mut dropped) = (parse_all(&sources)?, Vec::new());
        loop {
            let errors = match compile::variants(&sources, &files, is_partial) {
                Ok((variants, lost)) => {
                    return Ok(Self {
                        sources,
                        files,
                        variants,
                        is_partial,
                        lost,
                        dropped,
                    });
                }
                Err(errors) => errors,
            };
            let spared = layers::optional_files_at(&sources, &files, &errors);
            if spared.is_empty() {
                return Err(Report::new(&errors, &sources));
            }
            spared.iter().for_each(|&file| files[file].clear());
            dropped.extend(spared);
        }
    }

    /// What a user should know about the outcome.
    pub fn warnings(&self) -> Vec<String> {
        let variants = self
            .lost
            .iter()
            .map(|name| format!("the variant `{name}` has no observables"));
        let files = self
            .dropped
            .iter()
            .map(|&file| format!("{} is left out", self.sources[file].name));
        let reason = "since it cannot be built on the files that replace built-in ones; start again \
                      from their current versions to get it back";
        variants
            .chain(files)
            .map(|loss| format!("{loss}, {reason}"))
            .collect()
    }

    /// Tries every `identity` and every declared gauge at random points, and returns how many
    /// there are in all variants.
    pub fn check_identities(&self) -> Result<usize, Report> {
        let (sources, files) = (&self.sources, &self.files);
        let jobs = resolve::variants(files)
            .into_iter()
            .filter(|name| !self.lost.contains(name))
            .map(|name| {
                move || {
                    check::check(
                        sources,
                        files,
                        &name,
                        &extent(sources, files, &name, self.is_partial),
                    )
                }
            });
        let (mut count, mut errors) = (0, Vec::new());
        for outcome in on_deep_stacks(jobs) {
            match outcome {
                Ok(tried) => count += tried,
                Err(found) => errors.extend(found),
            }
        }
        if errors.is_empty() {
            Ok(count)
        } else {
            Err(Report::new(&errors, sources))
        }
    }

    /// Changes each sign and number in turn, or a sample of some size from a seed. Returns how
    /// many changes it tried, and those that no identity noticed.
    pub fn mutate(
        &mut self,
        sample: Option<(usize, u64)>,
    ) -> Result<(usize, Vec<Survivor>), Report> {
        self.check_identities()?;
        on_deep_stacks([|| mutate::mutate(&self.sources, &mut self.files, sample)])
            .remove(0)
            .map_err(|errors| Report::new(&errors, &self.sources))
    }

    /// The Rust source of all kernels.
    pub fn rust(&self) -> Result<String, Report> {
        emit::rust(&self.variants, &self.sources, &hash(&self.sources))
            .map(emit::pretty)
            .map_err(|error| Report::new(&[*error], &self.sources))
    }

    /// Every kernel, in the order of the generated `PROGRAMS`.
    pub fn kernels(&self) -> Vec<KernelId> {
        let of_variant = |(variant, own): (usize, &Variant)| {
            (0..own.programs.len()).map(move |kernel| KernelId { variant, kernel })
        };
        self.variants
            .iter()
            .enumerate()
            .flat_map(of_variant)
            .collect()
    }

    /// The names of a kernel's variant and of the kernel.
    pub fn name(&self, id: KernelId) -> (&str, &str) {
        let model = &self.variants[id.variant].model;
        (&model.variant, &model.kernels[id.kernel].name)
    }

    /// The kernels called `name`, or `variant/name`.
    pub fn find(&self, name: &str) -> Result<Vec<KernelId>, Report> {
        let mut kernels = self.kernels();
        let hint = suggest(
            name,
            kernels.iter().map(|&id| self.name(id).1),
            "`list` shows them all",
        );
        kernels.retain(|&id| {
            name.split_once('/')
                .map_or(self.name(id).1 == name, |both| self.name(id) == both)
        });
        if kernels.is_empty() {
            Err(Report::plain(format!("no kernel `{name}`; {hint}")))
        } else {
            Ok(kernels)
        }
    }

    /// The operations that run per orbit, per degree and per call.
    pub fn operations(&self, id: KernelId) -> [OperationCount; 3] {
        [Stage::Orbit, Stage::Degree, Stage::Call]
            .map(|stage| self.variants[id.variant].programs[id.kernel].count(stage))
    }
}
