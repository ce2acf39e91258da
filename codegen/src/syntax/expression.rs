//! Expressions. From loosest to tightest: `where` and `at`, `+ -`, `* /`, a sign, `^`, indices.

use num_traits::{CheckedMul, checked_pow};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Ident, Lit, Token, bracketed, parenthesized, token};

use super::ast::{Expr, ExprKind, Index, Name};
use super::{Parser, error, too_deep};
use crate::graph::Rational;
use crate::limits;
use crate::spelling::{foreign_name, spelled_out};

/// Consumes `word` if it comes next.
pub(super) fn eat(input: ParseStream<'_>, word: &str) -> bool {
    let found = input
        .cursor()
        .ident()
        .is_some_and(|(ident, _)| ident == word);
    found && Ident::parse_any(input).is_ok()
}

/// Items between commas, to the end of `input`.
pub(super) fn separated<T>(
    input: ParseStream<'_>,
    item: impl Fn(ParseStream<'_>) -> syn::Result<T>,
) -> syn::Result<Vec<T>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(item(input)?);
        if !input.is_empty() {
            input.parse::<Token![,]>()?;
        }
    }
    Ok(items)
}

/// Items between commas, in parentheses.
pub(super) fn in_parentheses<T>(
    input: ParseStream<'_>,
    item: impl Fn(ParseStream<'_>) -> syn::Result<T>,
) -> syn::Result<Vec<T>> {
    let content;
    parenthesized!(content in input);
    separated(&content, item)
}

fn deeper(input: ParseStream<'_>, depth: usize) -> syn::Result<usize> {
    if depth >= limits::NESTING {
        let (message, hint) = too_deep();
        return Err(error(input.span(), &message, hint));
    }
    Ok(depth + 1)
}

impl Parser {
    pub(super) fn name(self, input: ParseStream<'_>) -> syn::Result<Name> {
        let ident = Ident::parse_any(input)?;
        Ok(Name {
            text: ident.unraw().to_string(),
            span: self.span(ident.span()),
        })
    }

    /// `[a, ^b]`, or nothing.
    pub(super) fn indices(self, input: ParseStream<'_>) -> syn::Result<Vec<Index>> {
        if !input.peek(token::Bracket) {
            return Ok(Vec::new());
        }
        let content;
        let bracket = bracketed!(content in input);
        if content.is_empty() {
            return Err(error(
                bracket.span.join(),
                "empty index list",
                "write `u[a]` or `u[^a]`",
            ));
        }
        let indices = separated(&content, |input| {
            let upper = input.parse::<Option<Token![^]>>()?.is_some();
            let mut name = self.name(input)?;
            name.text = spelled_out(&name.text).into_owned();
            Ok(Index { name, upper })
        });
        indices.map_err(|failure| {
            let hint = "an index is a letter or the name of a coordinate, as in `h[t,t]` or `u[^a]`; \
                        a function takes round brackets";
            error(failure.span(), "expected an index", hint)
        })
    }

    /// `(name = value, ...)`.
    pub(super) fn bindings(
        self,
        input: ParseStream<'_>,
        depth: usize,
    ) -> syn::Result<Vec<(Name, Expr)>> {
        in_parentheses(input, |input| {
            let name = self.name(input)?;
            input.parse::<Token![=]>()?;
            Ok((name, self.nested(input, depth)?))
        })
    }

    pub(super) fn expression(self, input: ParseStream<'_>) -> syn::Result<Expr> {
        self.nested(input, 0)
    }

    fn nested(self, input: ParseStream<'_>, depth: usize) -> syn::Result<Expr> {
        let mut depth = deeper(input, depth)?;
        let mut value = self.sum(input, depth)?;
        loop {
            let start = value.span;
            value = if eat(input, "where") {
                let span = start.to(self.span(input.span()));
                Expr {
                    kind: ExprKind::Where(value.into(), self.bindings(input, depth)?),
                    span,
                }
            } else if eat(input, "at") {
                let point = self.name(input)?;
                Expr {
                    span: start.to(point.span),
                    kind: ExprKind::At(value.into(), point),
                }
            } else {
                return Ok(value);
            };
            depth = deeper(input, depth)?;
        }
    }

    fn sum(self, input: ParseStream<'_>, depth: usize) -> syn::Result<Expr> {
        chain(
            input,
            ['+', '-'],
            |input| self.product(input, depth),
            ExprKind::Sum,
        )
    }

    fn product(self, input: ParseStream<'_>, depth: usize) -> syn::Result<Expr> {
        chain(
            input,
            ['*', '/'],
            |input| self.signed(input, depth),
            ExprKind::Product,
        )
    }

    fn signed(self, input: ParseStream<'_>, depth: usize) -> syn::Result<Expr> {
        if let Some(minus) = input.parse::<Option<Token![-]>>()? {
            let operand = self.signed(input, deeper(input, depth)?)?;
            let span = self.span(minus.span).to(operand.span);
            return Ok(Expr {
                kind: ExprKind::Sum(vec![(true, operand)]),
                span,
            });
        }
        let base = self.indexed(input, depth)?;
        if input.parse::<Option<Token![^]>>()?.is_none() {
            return Ok(base);
        }
        let exponent = self.signed(input, deeper(input, depth)?)?;
        Ok(Expr {
            span: base.span.to(exponent.span),
            kind: ExprKind::Power(base.into(), exponent.into()),
        })
    }

    fn indexed(self, input: ParseStream<'_>, depth: usize) -> syn::Result<Expr> {
        let operand = self.primary(input, depth)?;
        if !input.peek(token::Bracket) {
            return Ok(operand);
        }
        let span = operand.span.to(self.span(input.span()));
        let indices = self.indices(input).map_err(|failure| match &operand.kind {
            ExprKind::Name(name) => foreign_name(name).map_or(failure.clone(), |hint| {
                error(failure.span(), "a function takes round brackets", &hint)
            }),
            _ => failure,
        })?;
        Ok(Expr {
            kind: ExprKind::Indexed(operand.into(), indices),
            span,
        })
    }

    fn primary(self, input: ParseStream<'_>, depth: usize) -> syn::Result<Expr> {
        let span = self.span(input.span());
        let content;
        if input.peek(token::Paren) {
            parenthesized!(content in input);
            let inner = self.nested(&content, depth)?;
            if !content.is_empty() {
                return Err(content.error("expected an operator or `)`"));
            }
            return Ok(Expr { span, ..inner });
        }
        if input.peek(token::Bracket) {
            bracketed!(content in input);
            let items = separated(&content, |input| self.nested(input, depth))?;
            return Ok(Expr {
                kind: ExprKind::List(items),
                span,
            });
        }
        if input.cursor().literal().is_some() {
            return Ok(Expr {
                kind: ExprKind::Number(number(input)?),
                span,
            });
        }
        if !input.peek(Ident::peek_any) {
            let hint = "a number, a name or a bracket belongs here; a power is written `x^2`";
            return Err(error(input.span(), "expected an expression", hint));
        }
        let mut name = self.name(input)?;
        if input.peek(Token![.]) && input.peek2(Ident::peek_any) {
            input.parse::<Token![.]>()?;
            let member = self.name(input)?;
            name.text = format!("{}.{}", name.text, member.text);
            name.span = span.to(member.span);
        }
        let span = name.span;
        if !(input.peek(token::Paren) || input.peek(token::Bracket) && input.peek2(token::Paren)) {
            return Ok(Expr {
                kind: ExprKind::Name(name.text),
                span,
            });
        }
        let indices = self.indices(input)?;
        let span = span.to(self.span(input.span()));
        let arguments = in_parentheses(input, |input| self.nested(input, depth))?;
        Ok(Expr {
            kind: ExprKind::Call {
                name,
                indices,
                arguments,
            },
            span,
        })
    }
}

/// Operands joined by an operator and its inverse.
fn chain(
    input: ParseStream<'_>,
    [direct, inverse]: [char; 2],
    operand: impl Fn(ParseStream<'_>) -> syn::Result<Expr>,
    kind: fn(Vec<(bool, Expr)>) -> ExprKind,
) -> syn::Result<Expr> {
    let first = operand(input)?;
    let mut span = first.span;
    let mut operands = vec![(false, first)];
    while let Some(symbol) = input.cursor().punct().map(|(punct, _)| punct.as_char())
        && (symbol == direct || symbol == inverse)
    {
        input.parse::<proc_macro2::Punct>()?;
        let next = operand(input)?;
        span = span.to(next.span);
        operands.push((symbol == inverse, next));
    }
    Ok(if operands.len() == 1 {
        operands.remove(0).1
    } else {
        Expr {
            kind: kind(operands),
            span,
        }
    })
}

/// A decimal literal, exactly.
pub(super) fn number(input: ParseStream<'_>) -> syn::Result<Rational> {
    const LONGEST: usize = 100;
    let span = input.span();
    let too_long = || {
        error(
            span,
            "this number has too many digits",
            "numbers are exact, and limited to 38 digits",
        )
    };
    if input
        .cursor()
        .literal()
        .is_some_and(|(literal, _)| literal.to_string().len() > LONGEST)
    {
        return Err(too_long());
    }
    let literal: Lit = input.parse()?;
    let (digits, suffix) = match &literal {
        Lit::Int(integer) => (integer.base10_digits(), integer.suffix()),
        Lit::Float(float) => (float.base10_digits(), float.suffix()),
        _ => {
            return Err(error(
                span,
                "expected a number",
                "text belongs only in `units` and `gauge`",
            ));
        }
    };
    if !suffix.is_empty() {
        return Err(error(
            span,
            "a name follows a number",
            &format!(
                "write `{digits}*{}`",
                if suffix == "j" { "i" } else { suffix }
            ),
        ));
    }
    decimal(digits).ok_or_else(too_long)
}

fn decimal(text: &str) -> Option<Rational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
    let digits = Rational::from(format!("{whole}{fraction}").parse::<i128>().ok()?);
    let scale = Rational::from(checked_pow(10_i128, exponent.unsigned_abs() as usize)?);
    digits.checked_mul(&if exponent < 0 { scale.recip() } else { scale })
}
