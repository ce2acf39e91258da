//! Reads a TOML config.
//!
//! It works from the parser's events rather than from decoded values. So a number keeps the digits
//! that were typed, and `10M`, `isco` or `6:100:50` need no quotes.

use toml_parser::parser::{Event, EventKind, RecursionGuard, parse_document};
use toml_parser::{Expected, ParseError, Source, Span};

use super::request::{Request, Typed, names_file};
use super::{number, spelling, text};

pub const MAX_MEGABYTES: u64 = 4;
/// Only flat lists are valid. The slack lets small mistakes get the more exact message.
const MAX_NESTING: u32 = 8;

/// Sets the config's keys in `request`.
pub fn parse(text: &str, mut request: Request) -> Result<Request, String> {
    let text = repaired(text);
    if !text.contains('=') && text.lines().any(number::starts_like_number) {
        return Err(
            "this looks like a list of orbits, not a config; read it with --r0-file".into(),
        );
    }
    let config = Config {
        source: Source::new(&text),
    };
    let mut seen: Vec<String> = Vec::new();
    let mut key = None;
    let mut list_start = 0;
    let mut list: Option<Vec<String>> = None;
    for event in config.events()? {
        let here = |problem: &str| config.at(event.span(), problem);
        let value = match (event.kind(), &mut list) {
            (EventKind::SimpleKey, _) => {
                key = Some((config.text_of(&event)?, event.span()));
                continue;
            }
            (EventKind::ArrayOpen, None) => {
                list = Some(Vec::new());
                list_start = event.span().start();
                continue;
            }
            (EventKind::Scalar, Some(items)) => {
                items.push(config.text_of(&event)?);
                continue;
            }
            (EventKind::Scalar, None) => Typed::Text(config.text_of(&event)?),
            (EventKind::ArrayClose, _) => {
                let typed = text.get(list_start..event.span().end()).unwrap_or_default();
                request
                    .remarks
                    .extend(number::doubt_about(typed).map(|doubt| here(&doubt)));
                Typed::List(list.take().unwrap_or_default())
            }
            (EventKind::ArrayOpen, Some(_)) => return Err(here("lists cannot be nested")),
            (EventKind::InlineTableOpen, _) => {
                return Err(here(
                    "tables are not used; write a range as \"FROM:TO:COUNT\"",
                ));
            }
            (EventKind::StdTableOpen | EventKind::ArrayTableOpen | EventKind::KeySep, _) => {
                return Err(here(
                    "a config has no sections; put every key at the top level",
                ));
            }
            _ => continue,
        };
        let (key, span) = key.take().ok_or_else(|| here("a value without a key"))?;
        let at_key = |problem: &str| config.at(span, problem);
        let name = spelling::normalized(&text::plain(&key));
        if seen.contains(&name) {
            return Err(at_key(&format!("`{name}` is given twice")));
        }
        if let Typed::Text(text) = &value
            && !names_file(&name)
            && number::may_have_decimal_comma(&text::plain(text))
        {
            return Err(at_key(&number::ambiguous_comma(text)));
        }
        request
            .set(&name, &value)
            .map_err(|problem| at_key(&problem))?;
        request.check_names(&name, |problem| at_key(&format!("{name}: {problem}")));
        seen.push(name);
    }
    Ok(request)
}

/// Undoes what pasting does to quotes, dashes and spaces, and turns a Markdown fence into a comment.
/// A proper string is left alone, so valid TOML keeps its meaning.
fn repaired(text: &str) -> String {
    let repair = |part: &str| text::straight_quotes(&text::plain(part)).replace("```", "#");
    let mut whole = String::new();
    let mut done = 0;
    for token in Source::new(text).lex() {
        let span = token.span().start()..token.span().end();
        let is_string = |quote: char| {
            let inside = text[span.clone()].strip_prefix(quote);
            inside.is_some_and(|rest| rest.ends_with(quote))
        };
        if is_string('"') || is_string('\'') {
            whole += &repair(&text[done..span.start]);
            done = span.end;
            whole += &text[span];
        }
    }
    whole + &repair(&text[done..])
}

struct Config<'a> {
    source: Source<'a>,
}

impl Config<'_> {
    fn events(&self) -> Result<Vec<Event>, String> {
        let tokens = self.source.lex().into_vec();
        let mut events = Vec::new();
        let mut error = None;
        parse_document(
            &tokens,
            &mut RecursionGuard::new(&mut events, MAX_NESTING),
            &mut error,
        );
        error.map_or(Ok(events), |error| Err(self.explain(&error)))
    }

    /// A key or a value, with its quotes and escapes resolved.
    fn text_of(&self, event: &Event) -> Result<String, String> {
        let Some(raw) = self.source.get(event) else {
            return Ok(String::new());
        };
        if event.encoding().is_none() {
            return Ok(raw.as_str().into());
        }
        let mut text = String::new();
        let mut error = None;
        let _ = raw.decode_scalar(&mut text, &mut error);
        error.map_or(Ok(text), |error| Err(self.explain(&error)))
    }

    fn explain(&self, error: &ParseError) -> String {
        let span = error.unexpected().or(error.context()).unwrap_or_default();
        let (_, line) = self.line_of(span);
        let value = line.split_once('=').map_or("", |(_, rest)| rest);
        let value = value.split('#').next().unwrap_or_default().trim();
        if value.contains(',') && !value.contains(['[', ']', '{']) {
            let problem = "has a comma; write a decimal comma as a point, and a list in [brackets]";
            return self.at(span, &format!("`{value:.40}` {problem}"));
        }
        if error.description().contains("recurs") {
            return self.at(span, "lists cannot be nested");
        }
        let expected = match error.expected() {
            Some([Expected::Literal(text), ..]) => format!(", expected `{}`", text.escape_debug()),
            Some([Expected::Description(text), ..]) => format!(", expected {text}"),
            _ => String::new(),
        };
        self.at(
            span,
            &format!(
                "{}{expected}, in `{:.60}`",
                error.description(),
                line.trim()
            ),
        )
    }

    fn at(&self, span: Span, problem: &str) -> String {
        format!("line {}: {problem}", self.line_of(span).0)
    }

    fn line_of(&self, span: Span) -> (usize, &str) {
        let text = self.source.input();
        let before = text
            .bytes()
            .take(span.start())
            .filter(|&byte| byte == b'\n')
            .count();
        (before + 1, text.lines().nth(before).unwrap_or_default())
    }
}
