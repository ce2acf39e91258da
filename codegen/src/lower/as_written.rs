//! Lowering without multiplying out.
//!
//! With a free point and a free velocity the expanded forms are far larger than the graph, and
//! they cancel worse. The graph's own sharing, and the hoisting of each step to its stage, remain.

use rustc_hash::FxHashMap;

use super::horner::Inputs;
use super::program::{Builder, Op, Program, Signed};
use crate::diagnostic::{Result, Span};
use crate::fault::Fault;
use crate::graph::{Function, Graph, I, Id, Jet, Node, Rational, Stage, Substitution};
use crate::missing::Trail;
use crate::model::{Form, Kernel, Output, Shape};

/// The real and the imaginary part, where `None` is zero.
type Parts = [Option<Signed>; 2];

/// `point` fixes the coordinates that are not parameters.
pub(super) fn program(
    graph: &mut Graph,
    trail: &Trail,
    point: &[(Id, Id)],
    inputs: &Inputs,
    kernel: &Kernel,
) -> Result<Program> {
    let mut walk = Walk {
        graph,
        trail,
        inputs,
        kernel,
        span: kernel.span,
        builder: Builder::default(),
        known: FxHashMap::default(),
    };
    let (mut to_point, mut outputs) = (Substitution::to_point(point), Vec::new());
    for output in &kernel.outputs {
        walk.span = output.span;
        for value in values(walk.graph, output) {
            let value = walk.graph.substitute(value, &mut to_point);
            walk.graph.check().map_err(|fault| fault.at(output.span))?;
            let parts = walk.parts(value)?;
            if output.shape == Shape::Real && parts[1].is_some() {
                return Err(output.span.error(
                    "this value is not real",
                    "take `Re(...)` or `Im(...)` of it",
                ));
            }
            for part in &parts[..if output.shape == Shape::Real { 1 } else { 2 }] {
                outputs.push(part.unwrap_or_else(|| walk.builder.integer(0)));
            }
        }
    }
    Ok(walk.builder.finish(outputs))
}

/// The numbers that make up an output.
fn values(graph: &mut Graph, output: &Output) -> Vec<Id> {
    match &output.form {
        Form::Whole | Form::Coefficients(_) => vec![output.value],
        Form::Background => vec![graph.background(output.value)],
        Form::Response(fields) => vec![graph.response(output.value, fields)],
        Form::Jets(fields, order) => Jet::up_to(*order)
            .into_iter()
            .map(|orders| coefficient(graph, output.value, fields, orders))
            .collect(),
    }
}

/// For a complex field this is the derivative with its conjugate held fixed.
fn coefficient(
    graph: &mut Graph,
    value: Id,
    fields: &[usize],
    orders: [u8; crate::limits::DIMENSIONS],
) -> Id {
    let mut by = |field: usize| {
        let parts = [false, true].map(|pinned| {
            let jet = graph.intern(Node::Jet(Jet {
                field,
                orders,
                pinned,
            }));
            graph.derivative(value, jet)
        });
        graph.sum(parts)
    };
    let [re, im] = match *fields {
        [re, im] => [by(re), by(im)],
        _ => return by(fields[0]),
    };
    let turned = graph.multiply(I, im);
    graph.weighted_sum([(re, Rational::new(1, 2)), (turned, Rational::new(-1, 2))])
}

struct Walk<'a> {
    graph: &'a mut Graph,
    trail: &'a Trail,
    inputs: &'a Inputs,
    kernel: &'a Kernel,
    span: Span,
    builder: Builder,
    known: FxHashMap<Id, Parts>,
}

impl Walk<'_> {
    fn parts(&mut self, id: Id) -> Result<Parts> {
        if let Some(&known) = self.known.get(&id) {
            return Ok(known);
        }
        let mut parts = match self.graph[id].clone() {
            Node::Number(value) => self.number(value),
            Node::ImaginaryUnit => [None, Some(self.builder.integer(1))],
            Node::Pi => [Some(self.builder.push(Op::Pi)), None],
            Node::Symbol(symbol) => [Some(self.input(symbol)?), None],
            Node::Jet(_) => return Err(Fault::Nonlinear.at(self.span)),
            Node::OdeSolution(solution) => {
                let value = self.graph.solution_value(solution);
                self.parts(value)?
            }
            Node::Sum(terms) => {
                let mut scaled = Vec::new();
                for (term, coefficient) in terms {
                    let factors = [self.parts(term)?, self.number(coefficient)];
                    scaled.push(self.multiply(factors[0], factors[1]));
                }
                self.combine(scaled, Self::add)
            }
            Node::Product(factors) => {
                let mut powers = Vec::new();
                for (base, exponent) in factors {
                    let base = self.parts(base)?;
                    powers.push(self.power(base, exponent)?);
                }
                self.combine(powers, Self::multiply)
            }
            Node::Call(function, argument) => {
                let argument = self.parts(argument)?;
                self.call(function, argument)?
            }
        };
        if parts[1].is_some() && self.graph.conjugate(id) == id {
            parts[1] = None;
        }
        self.known.insert(id, parts);
        Ok(parts)
    }

    fn input(&mut self, symbol: usize) -> Result<Signed> {
        let Some(&input) = self.inputs.get(&symbol) else {
            return Err(self.trail.blame(self.graph, self.kernel, symbol, self.span));
        };
        Ok(self.builder.push(input))
    }

    fn number(&mut self, value: Rational) -> Parts {
        let [top, bottom] = [*value.numer(), *value.denom()].map(|part| self.builder.integer(part));
        [
            (*value.numer() != 0).then(|| self.builder.divide(top, bottom)),
            None,
        ]
    }

    /// Takes the earlier stages first, so that what they share is done once, and real numbers before complex ones.
    fn combine(
        &mut self,
        mut items: Vec<Parts>,
        join: fn(&mut Self, Parts, Parts) -> Parts,
    ) -> Parts {
        let stage = |parts: &Parts| {
            parts
                .iter()
                .flatten()
                .map(|&part| self.builder.stage(part))
                .fold(Stage::Orbit, Stage::max)
        };
        items.sort_by_key(|parts| (stage(parts), parts.iter().flatten().count()));
        items
            .into_iter()
            .reduce(|a, b| join(self, a, b))
            .unwrap_or_default()
    }

    fn plus(&mut self, a: Option<Signed>, b: Option<Signed>) -> Option<Signed> {
        match (a, b) {
            (Some(a), Some(b)) if a == b.flipped(true) => None,
            (Some(a), Some(b)) => Some(self.builder.add(a, b)),
            _ => a.or(b),
        }
    }

    fn times(&mut self, a: Option<Signed>, b: Option<Signed>) -> Option<Signed> {
        Some(self.builder.multiply(a?, b?))
    }

    fn add(&mut self, a: Parts, b: Parts) -> Parts {
        [0, 1].map(|part| self.plus(a[part], b[part]))
    }

    fn multiply(&mut self, a: Parts, b: Parts) -> Parts {
        let by_real = [self.times(a[0], b[0]), self.times(a[1], b[0])];
        let by_imaginary = [self.times(negated(a[1]), b[1]), self.times(a[0], b[1])];
        self.add(by_real, by_imaginary)
    }

    fn power(&mut self, base: Parts, exponent: i32) -> Result<Parts> {
        Ok(match (base, exponent) {
            ([Some(real), None], _) => [Some(self.builder.power(real, exponent)), None],
            (_, 1) => base,
            (_, ..=0) => {
                let conjugate = [base[0], negated(base[1])];
                let norm = self.multiply(base, conjugate)[0]
                    .ok_or_else(|| Fault::DivisionByZero.at(self.span))?;
                let scale = [Some(self.builder.power(norm, -1)), None];
                let reciprocal = self.multiply(conjugate, scale);
                self.power(reciprocal, -exponent)?
            }
            _ => {
                let (low, high) = (
                    self.power(base, exponent / 2)?,
                    self.power(base, exponent - exponent / 2)?,
                );
                self.multiply(low, high)
            }
        })
    }

    fn call(&mut self, function: Function, argument: Parts) -> Result<Parts> {
        let mut apply = |function: Function, part: Option<Signed>| {
            let part = part.unwrap_or_else(|| self.builder.integer(0));
            let operand = self.builder.settled(part);
            Some(self.builder.push(Op::Call(function, operand)))
        };
        Ok(match (function, argument) {
            (Function::Hold, _) => argument,
            (_, [re, None]) => [apply(function, re), None],
            (Function::Exp, [None, im]) => [apply(Function::Cos, im), apply(Function::Sin, im)],
            (Function::Exp, [re, im]) => {
                let (size, turn) = (
                    [apply(function, re), None],
                    [apply(Function::Cos, im), apply(Function::Sin, im)],
                );
                self.multiply(size, turn)
            }
            _ => return Err(Fault::ComplexArgument.at(self.span)),
        })
    }
}

fn negated(part: Option<Signed>) -> Option<Signed> {
    part.map(|part| part.flipped(true))
}
