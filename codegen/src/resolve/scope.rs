//! Which definition a name means: the file's own, or else the nearest one that it imports.

use rustc_hash::FxHashMap;

use super::builtins;
use crate::diagnostic::{Result, Span, suggest};
use crate::source::Source;
use crate::syntax::ast::{Expr, ExprKind, Name, Statement, StatementKind};

#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub name: &'a Name,
    pub statement: &'a Statement,
}

impl Definition<'_> {
    pub fn key(self) -> (usize, usize) {
        (self.name.span.file, self.name.span.start)
    }
}

pub(super) struct Scopes<'a> {
    sources: &'a [Source],
    definitions: Vec<FxHashMap<&'a str, Definition<'a>>>,
    /// For each file, the files it sees, grouped by distance. The first group is the file itself.
    visible: Vec<Vec<Vec<usize>>>,
}

pub(super) fn defined_names(statement: &Statement) -> Vec<&Name> {
    match &statement.kind {
        StatementKind::Coordinates(variables) | StatementKind::Input { variables, .. } => {
            variables.iter().map(|variable| &variable.name).collect()
        }
        StatementKind::Let { name, .. }
        | StatementKind::Operator { name, .. }
        | StatementKind::Field { name, .. }
        | StatementKind::Perturbation(name)
        | StatementKind::Ode { name, .. } => vec![name],
        _ => Vec::new(),
    }
}

impl<'a> Scopes<'a> {
    /// `files` holds `None` for the files of other variants. `is_general` marks those of a
    /// variant that generalizes another.
    pub fn new(
        sources: &'a [Source],
        files: &[Option<&'a [Statement]>],
        is_general: &[bool],
    ) -> Result<Self> {
        let mut definitions = vec![FxHashMap::default(); files.len()];
        let mut imports = vec![Vec::new(); files.len()];
        for statement in files.iter().flatten().copied().flatten() {
            let file = statement.span.file;
            for name in defined_names(statement) {
                if builtins::CONSTANTS.contains(&name.text.as_str()) {
                    return Err(name.span.error(
                        format!("`{}` is built in", name.text),
                        "choose another name",
                    ));
                }
                if let Some(first) =
                    definitions[file].insert(name.text.as_str(), Definition { name, statement })
                {
                    let hint = format!(
                        "the first definition is at {}",
                        first.name.span.place(sources)
                    );
                    return Err(name
                        .span
                        .error(format!("`{}` is defined twice", name.text), hint));
                }
            }
            if let StatementKind::Use(names) = &statement.kind {
                for name in names {
                    // Each side looks among its own files first, so that their names cannot clash.
                    let own_side: Vec<_> = (0..files.len())
                        .map(|other| files[other].filter(|_| is_general[other] == is_general[file]))
                        .collect();
                    imports[file].push(
                        find_file(name, sources, &own_side)
                            .or_else(|_| find_file(name, sources, files))?,
                    );
                }
            }
        }
        let visible: Vec<_> = (0..files.len())
            .map(|file| by_distance(file, &imports))
            .collect();
        for statement in files
            .iter()
            .flatten()
            .copied()
            .flatten()
            .filter(|statement| statement.overrides)
        {
            let file = statement.span.file;
            for name in defined_names(statement) {
                let holds_it = |other: &&usize| {
                    !is_general[**other] && definitions[**other].contains_key(name.text.as_str())
                };
                let holder = visible[file]
                    .iter()
                    .flatten()
                    .find(holds_it)
                    .filter(|_| is_general[file])
                    .ok_or_else(|| {
                        name.span.error(
                        format!("there is no `{}` to override", name.text),
                        "import the file that defines it, in a variant that `generalizes` another",
                    )
                    })?;
                definitions[*holder].insert(name.text.as_str(), Definition { name, statement });
            }
        }
        Ok(Self {
            sources,
            definitions,
            visible,
        })
    }

    pub fn find(&self, name: &str, span: Span) -> Result<Option<Definition<'a>>> {
        for files in &self.visible[span.file] {
            let mut found = files
                .iter()
                .filter_map(|&file| self.definitions[file].get(name));
            match (found.next(), found.next()) {
                (Some(first), Some(second)) if first.key() != second.key() => {
                    let [first, second] =
                        [first, second].map(|found| found.name.span.place(self.sources));
                    let hint = format!("it is defined at {first} and at {second}; rename one");
                    return Err(span.error(format!("`{name}` is ambiguous"), hint));
                }
                (Some(&only), _) => return Ok(Some(only)),
                _ => {}
            }
        }
        Ok(None)
    }

    pub fn get(&self, name: &str, span: Span) -> Result<Definition<'a>> {
        self.find(name, span)?.ok_or_else(|| {
            let hint = match self
                .definitions
                .iter()
                .position(|names| names.contains_key(name))
            {
                Some(file) => format!(
                    "it is defined in another file: add `use {};`",
                    self.sources[file].stem()
                ),
                None => {
                    let files = self.visible[span.file].iter().flatten();
                    let names = files.flat_map(|&file| self.definitions[file].keys().copied());
                    suggest(
                        name,
                        names.chain(builtins::names()),
                        "define it with `let` or `operator`",
                    )
                }
            };
            span.error(format!("unknown name `{name}`"), hint)
        })
    }

    /// Checks the names in an operator's body, which is otherwise read only when it is applied.
    pub fn check_names(&self, expr: &Expr, parameters: &[Name]) -> Result<()> {
        let (name, children): (Option<(&str, Span)>, Vec<&Expr>) = match &expr.kind {
            ExprKind::Number(_) => (None, Vec::new()),
            ExprKind::Name(name) => (Some((name, expr.span)), Vec::new()),
            ExprKind::Sum(items) | ExprKind::Product(items) => {
                (None, items.iter().map(|item| &item.1).collect())
            }
            ExprKind::Power(base, exponent) => (None, vec![base, exponent]),
            ExprKind::Call {
                name, arguments, ..
            } => (Some((&name.text, name.span)), arguments.iter().collect()),
            ExprKind::Indexed(inner, _) | ExprKind::At(inner, _) => (None, vec![inner]),
            ExprKind::List(items) => (None, items.iter().collect()),
            ExprKind::Where(inner, pairs) => (
                None,
                pairs.iter().map(|pair| &pair.1).chain([&**inner]).collect(),
            ),
        };
        if let Some((name, span)) = name
            && !parameters.iter().any(|parameter| parameter.text == name)
            && !builtins::names().any(|builtin| builtin == name)
        {
            self.get(name, span)?;
        }
        children
            .into_iter()
            .try_for_each(|child| self.check_names(child, parameters))
    }
}

fn find_file(name: &Name, sources: &[Source], files: &[Option<&[Statement]>]) -> Result<usize> {
    let present = || (0..files.len()).filter(|&file| files[file].is_some());
    let matches: Vec<usize> = present()
        .filter(|&file| sources[file].stem() == name.text)
        .collect();
    match matches[..] {
        [file] => Ok(file),
        [] => {
            let hint = if sources.iter().any(|source| source.stem() == name.text) {
                "that file belongs to one variant; start this file with the same `variant` line"
                    .to_owned()
            } else {
                suggest(
                    &name.text,
                    present().map(|file| sources[file].stem()),
                    "`use name;` imports `name.sf`",
                )
            };
            Err(name
                .span
                .error(format!("no formula file `{}.sf`", name.text), hint))
        }
        _ => Err(name.span.error(
            format!("several files are called `{}.sf`", name.text),
            "rename all but one",
        )),
    }
}

fn by_distance(file: usize, imports: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut groups = vec![vec![file]];
    loop {
        let mut next: Vec<usize> = groups[groups.len() - 1]
            .iter()
            .flat_map(|&file| imports[file].clone())
            .collect();
        next.sort_unstable();
        next.dedup();
        next.retain(|file| !groups.iter().any(|group| group.contains(file)));
        if next.is_empty() {
            return groups;
        }
        groups.push(next);
    }
}
