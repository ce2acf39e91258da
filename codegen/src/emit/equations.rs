//! A kernel's operations as a short list of equations, in the notation of any language.

use crate::graph::{Function, Stage};
use crate::lower::{Op, Program};

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Sum,
    Product,
    Atom,
}

#[derive(Clone)]
pub(super) struct Text {
    pub text: String,
    pub binding: Binding,
}

pub(super) trait Notation {
    /// The length up to which a value that is used once is written in place.
    const WIDTH: usize;
    const TIMES: &str;

    fn temporary(&self, number: usize) -> String;
    fn integer(&self, value: i128) -> String;
    fn pi(&self) -> String;
    fn call(&self, function: Function, argument: &str) -> String;

    fn bracket(&self, inner: &str) -> String {
        format!("({inner})")
    }

    fn operand(&self, operand: &Text, least: Binding) -> String {
        if operand.binding < least {
            self.bracket(&operand.text)
        } else {
            operand.text.clone()
        }
    }

    /// Brackets keep the order of the operations, and with it the round-off.
    fn product(&self, a: &Text, b: &Text) -> String {
        self.operand(a, Binding::Product) + Self::TIMES + &self.operand(b, Binding::Atom)
    }

    fn quotient(&self, a: &Text, b: &Text) -> String {
        self.operand(a, Binding::Product) + " / " + &self.operand(b, Binding::Atom)
    }
}

pub(super) struct Equations {
    /// The stage, the name and the value of each temporary.
    pub steps: Vec<(Stage, String, String)>,
    /// One for each real number among the outputs.
    pub outputs: Vec<String>,
}

/// `inputs` are the names of the inputs of each stage.
pub(super) fn equations<N: Notation>(
    program: &Program,
    inputs: &[Vec<String>; 3],
    notation: &N,
) -> Equations {
    // A value that a later stage reads gets a name, so that the stages stay apart.
    let mut uses = vec![0; program.ops.len()];
    for &(op, stage) in &program.ops {
        for operand in op.operands() {
            uses[operand] += if program.ops[operand].1 == stage {
                1
            } else {
                2
            };
        }
    }
    program.outputs.iter().for_each(|&output| uses[output] += 1);
    let (mut texts, mut steps) = (Vec::<Text>::new(), Vec::new());
    for (&(op, stage), uses) in program.ops.iter().zip(uses) {
        let sum = |a: usize, sign: &str, b: usize| {
            texts[a].text.clone() + sign + &notation.operand(&texts[b], Binding::Product)
        };
        let (text, binding) = match op {
            Op::Input(stage, place) => (inputs[stage as usize][place].clone(), Binding::Atom),
            Op::Integer(value) => (notation.integer(value), Binding::Atom),
            Op::Pi => (notation.pi(), Binding::Atom),
            Op::Add(a, b) => (sum(a, " + ", b), Binding::Sum),
            Op::Subtract(a, b) => (sum(a, " - ", b), Binding::Sum),
            Op::Multiply(a, b) => (notation.product(&texts[a], &texts[b]), Binding::Product),
            Op::Divide(a, b) => (notation.quotient(&texts[a], &texts[b]), Binding::Product),
            Op::Negate(a) => (
                format!("-{}", notation.operand(&texts[a], Binding::Product)),
                Binding::Sum,
            ),
            Op::Call(function, a) => (notation.call(function, &texts[a].text), Binding::Atom),
        };
        let in_place = op.operands().len() == 0 || uses == 1 && text.len() <= N::WIDTH;
        texts.push(if in_place {
            Text { text, binding }
        } else {
            let name = notation.temporary(steps.len() + 1);
            steps.push((stage, name.clone(), text));
            Text {
                text: name,
                binding: Binding::Atom,
            }
        });
    }
    let outputs = program.outputs.iter();
    Equations {
        steps,
        outputs: outputs.map(|&output| texts[output].text.clone()).collect(),
    }
}
