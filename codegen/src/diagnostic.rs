//! Mistakes in formulas, and how they are shown.

use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::source::Source;

/// A range of bytes in one of the source files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub file: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Self) -> Self {
        Self {
            end: last.end.max(self.end),
            ..self
        }
    }

    pub fn holds(self, other: Self) -> bool {
        self.file == other.file && (self.start..self.end).contains(&other.start)
    }

    pub fn error(self, message: impl Into<String>, hint: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic {
            span: self,
            message: message.into(),
            hint: hint.into(),
            caller: None,
        })
    }

    /// `file:line`.
    pub fn place(self, sources: &[Source]) -> String {
        let source = &sources[self.file];
        format!("{}:{}", source.name, source.line_of(self.start))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Diagnostic {
    pub span: Span,
    pub message: String,
    pub hint: String,
    /// The outermost use of an operator whose body holds `span`.
    pub caller: Option<Span>,
}

impl Diagnostic {
    /// The same on one line, for a warning.
    pub fn brief(&self, sources: &[Source]) -> String {
        let place = self.span.place(sources);
        format!("{place}: {} ({})", self.message, self.hint)
    }
}

pub(crate) type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// A hint that names the closest of `known`, or else `fallback`.
pub(crate) fn suggest<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    fallback: &str,
) -> String {
    known
        .into_iter()
        .map(|candidate| (strsim::damerau_levenshtein(name, candidate), candidate))
        .filter(|&(distance, _)| distance <= name.len().div_ceil(3) && distance < name.len())
        .min()
        .map_or(fallback.to_owned(), |(_, closest)| {
            format!("did you mean `{closest}`?")
        })
}

/// Mistakes in the formulas, each with its file, line, a caret and a hint.
pub struct Report(String);

impl Report {
    pub(crate) fn new(diagnostics: &[Diagnostic], sources: &[Source]) -> Self {
        let mut rendered: Vec<String> = Vec::new();
        for text in diagnostics
            .iter()
            .map(|diagnostic| render(diagnostic, sources))
        {
            if !rendered.contains(&text) {
                rendered.push(text);
            }
        }
        Self(rendered.join("\n\n"))
    }

    pub(crate) fn with_note(self, note: &str) -> Self {
        Self(format!("{}\n\nnote: {note}", self.0))
    }

    pub(crate) fn plain(message: String) -> Self {
        Self(format!("error: {message}"))
    }
}

fn render(diagnostic: &Diagnostic, sources: &[Source]) -> String {
    let snippet = |span: Span, kind: AnnotationKind, label: Option<&'static str>| {
        let source = &sources[span.file];
        let range =
            source.text.floor_char_boundary(span.start)..source.text.ceil_char_boundary(span.end);
        Snippet::source(source.text.as_str())
            .path(source.path.to_string_lossy())
            .annotation(kind.span(range).label(label))
    };
    let group = Level::ERROR
        .primary_title(diagnostic.message.as_str())
        .element(snippet(diagnostic.span, AnnotationKind::Primary, None))
        .elements(
            diagnostic
                .caller
                .map(|span| snippet(span, AnnotationKind::Context, Some("used here"))),
        )
        .element(Level::HELP.message(diagnostic.hint.as_str()));
    Renderer::plain().render(&[group])
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Report {}
