//! A run of operations as Rust statements.

use std::ops::Range;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use crate::lower::{Op, Program};

pub(super) fn temporary(position: usize) -> TokenStream {
    let name = format_ident!("t{position}");
    quote!(#name)
}

/// One `let` for each operation in `range`, with products that are used once fused into their sums.
/// `name` spells an operand; inputs and integers have no statement of their own.
pub(super) fn statements(
    program: &Program,
    range: Range<usize>,
    name: &dyn Fn(usize) -> TokenStream,
) -> TokenStream {
    let mut uses = vec![0; program.ops.len()];
    for operand in program
        .ops
        .iter()
        .flat_map(|op| op.0.operands())
        .chain(program.outputs.iter().copied())
    {
        uses[operand] += 1;
    }
    let product = |operand: usize| match program.ops[operand].0 {
        Op::Multiply(a, b) if uses[operand] == 1 && range.contains(&operand) => {
            Some((operand, name(a), name(b)))
        }
        _ => None,
    };
    let mut values: Vec<Option<TokenStream>> = vec![None; program.ops.len()];
    for position in range.clone() {
        let op = program.ops[position].0;
        let operands: Vec<TokenStream> = op.operands().map(name).collect();
        let (x, y) = (operands.first(), operands.get(1));
        let fused = match op {
            Op::Add(a, b) => product(b)
                .map(|(used, p, q)| (used, quote!(#p.mul_add(#q, #x))))
                .or_else(|| product(a).map(|(used, p, q)| (used, quote!(#p.mul_add(#q, #y))))),
            Op::Subtract(a, b) => product(b)
                .map(|(used, p, q)| (used, quote!((-#p).mul_add(#q, #x))))
                .or_else(|| product(a).map(|(used, p, q)| (used, quote!(#p.mul_add(#q, -#y))))),
            _ => None,
        };
        values[position] = match (fused, op) {
            (Some((used, value)), _) => {
                values[used] = None;
                Some(value)
            }
            (_, Op::Input(..) | Op::Integer(_)) => None,
            (_, Op::Pi) => Some(quote!(V::pi())),
            (_, Op::Add(..)) => Some(quote!(#x + #y)),
            (_, Op::Subtract(..)) => Some(quote!(#x - #y)),
            (_, Op::Multiply(..)) => Some(quote!(#x * #y)),
            (_, Op::Divide(..)) => Some(quote!(#x / #y)),
            (_, Op::Negate(_)) => Some(quote!(-#x)),
            (_, Op::Call(function, _)) => {
                let function = format_ident!("{}", function.name());
                Some(quote!(#x.#function()))
            }
        };
    }
    let statement = |(position, value): (usize, Option<TokenStream>)| {
        let target = temporary(position);
        value.map(|value| quote!(let #target: V = #value;))
    };
    values
        .into_iter()
        .enumerate()
        .filter_map(statement)
        .collect()
}

pub(super) fn unsuffixed(number: usize) -> Literal {
    Literal::usize_unsuffixed(number)
}
