//! Straight-line programs of real operations, with every operation done once.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::graph::{Function, Stage};

/// One real operation. Operands are positions of earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The input at this position among those of its stage.
    Input(Stage, usize),
    Integer(i128),
    Pi,
    Add(usize, usize),
    Subtract(usize, usize),
    Multiply(usize, usize),
    Divide(usize, usize),
    Negate(usize),
    Call(Function, usize),
}

impl Op {
    #[inline]
    pub fn operands(self) -> impl ExactSizeIterator<Item = usize> {
        let (mut operands, mut count) = ([0; 2], 0);
        self.renumbered(|operand| {
            (operands[count], count) = (operand, count + 1);
            operand
        });
        (0..count).map(move |place| operands[place])
    }

    #[inline]
    pub fn renumbered(self, mut new: impl FnMut(usize) -> usize) -> Self {
        match self {
            Self::Add(a, b) => Self::Add(new(a), new(b)),
            Self::Subtract(a, b) => Self::Subtract(new(a), new(b)),
            Self::Multiply(a, b) => Self::Multiply(new(a), new(b)),
            Self::Divide(a, b) => Self::Divide(new(a), new(b)),
            Self::Negate(a) => Self::Negate(new(a)),
            Self::Call(function, a) => Self::Call(function, new(a)),
            leaf => leaf,
        }
    }
}

/// Operations sorted by stage.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub ops: Vec<(Op, Stage)>,
    /// One for each real number among the kernel's outputs.
    pub outputs: Vec<usize>,
}

/// Real operations by kind. A change of sign is free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperationCount {
    /// Additions and subtractions.
    pub additions: usize,
    /// Multiplications.
    pub multiplications: usize,
    /// Divisions.
    pub divisions: usize,
    /// Roots and other functions.
    pub calls: usize,
}

impl OperationCount {
    /// All kinds together.
    pub fn total(self) -> usize {
        self.additions + self.multiplications + self.divisions + self.calls
    }
}

impl fmt::Display for OperationCount {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            additions,
            multiplications,
            divisions,
            calls,
        } = self;
        write!(
            formatter,
            "{} operations: {additions} add, {multiplications} multiply, {divisions} divide, {calls} call",
            self.total()
        )
    }
}

impl Program {
    /// The position after the last operation of `stage`.
    pub fn end_of(&self, stage: Stage) -> usize {
        self.ops.partition_point(|op| op.1 <= stage)
    }

    pub fn count(&self, stage: Stage) -> OperationCount {
        let mut count = OperationCount::default();
        for (op, _) in self.ops.iter().filter(|op| op.1 == stage) {
            match op {
                Op::Add(..) | Op::Subtract(..) => count.additions += 1,
                Op::Multiply(..) => count.multiplications += 1,
                Op::Divide(..) => count.divisions += 1,
                Op::Call(..) => count.calls += 1,
                _ => {}
            }
        }
        count
    }
}

/// The result of an operation, or its negative. Carrying the sign apart lets x and -x share work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Signed {
    op: usize,
    pub negative: bool,
}

impl Signed {
    pub fn flipped(self, flip: bool) -> Self {
        Self {
            negative: self.negative != flip,
            ..self
        }
    }
}

#[derive(Default)]
pub(super) struct Builder {
    ops: Vec<(Op, Stage)>,
    positions: FxHashMap<Op, usize>,
}

impl Builder {
    pub fn push(&mut self, op: Op) -> Signed {
        let position = *self.positions.entry(op).or_insert_with(|| {
            let own = if let Op::Input(stage, _) = op {
                stage
            } else {
                Stage::Orbit
            };
            let stage = op
                .operands()
                .map(|operand| self.ops[operand].1)
                .fold(own, Stage::max);
            self.ops.push((op, stage));
            self.ops.len() - 1
        });
        Signed {
            op: position,
            negative: false,
        }
    }

    pub fn integer(&mut self, value: i128) -> Signed {
        self.push(Op::Integer(value.abs())).flipped(value < 0)
    }

    pub fn stage(&self, value: Signed) -> Stage {
        self.ops[value.op].1
    }

    fn is_one(&self, value: Signed) -> bool {
        self.ops[value.op].0 == Op::Integer(1)
    }

    pub fn add(&mut self, a: Signed, b: Signed) -> Signed {
        let (a, b) = if a.op <= b.op { (a, b) } else { (b, a) };
        let op = if a.negative == b.negative {
            Op::Add(a.op, b.op)
        } else {
            Op::Subtract(a.op, b.op)
        };
        self.push(op).flipped(a.negative)
    }

    pub fn multiply(&mut self, a: Signed, b: Signed) -> Signed {
        match (self.is_one(a), self.is_one(b)) {
            (true, _) => b.flipped(a.negative),
            (_, true) => a.flipped(b.negative),
            _ => self
                .push(Op::Multiply(a.op.min(b.op), a.op.max(b.op)))
                .flipped(a.negative != b.negative),
        }
    }

    pub fn divide(&mut self, a: Signed, b: Signed) -> Signed {
        if self.is_one(b) {
            a.flipped(b.negative)
        } else {
            self.push(Op::Divide(a.op, b.op))
                .flipped(a.negative != b.negative)
        }
    }

    pub fn power(&mut self, base: Signed, exponent: i32) -> Signed {
        match exponent {
            0 => self.integer(1),
            1 => base,
            ..0 => {
                let one = self.integer(1);
                let reciprocal = self.divide(one, base);
                self.power(reciprocal, -exponent)
            }
            _ => {
                let (low, high) = (
                    self.power(base, exponent / 2),
                    self.power(base, exponent - exponent / 2),
                );
                self.multiply(low, high)
            }
        }
    }

    /// The position of an operation that gives the value with its sign.
    pub fn settled(&mut self, value: Signed) -> usize {
        match self.ops[value.op].0 {
            _ if !value.negative => value.op,
            Op::Subtract(a, b) => self.push(Op::Subtract(b, a)).op,
            _ => self.push(Op::Negate(value.op)).op,
        }
    }

    /// Drops what the outputs do not need, and hoists each operation to its stage.
    pub fn finish(mut self, outputs: Vec<Signed>) -> Program {
        let outputs: Vec<usize> = outputs
            .into_iter()
            .map(|output| self.settled(output))
            .collect();
        let mut needed = vec![false; self.ops.len()];
        outputs.iter().for_each(|&output| needed[output] = true);
        for position in (0..self.ops.len()).rev() {
            if needed[position] {
                self.ops[position]
                    .0
                    .operands()
                    .for_each(|operand| needed[operand] = true);
            }
        }
        let mut order: Vec<usize> = (0..self.ops.len())
            .filter(|&position| needed[position])
            .collect();
        order.sort_by_key(|&position| self.ops[position].1);
        let mut new = vec![0; self.ops.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(position, &old)| new[old] = position);
        Program {
            ops: order
                .iter()
                .map(|&old| {
                    (
                        self.ops[old].0.renumbered(|operand| new[operand]),
                        self.ops[old].1,
                    )
                })
                .collect(),
            outputs: outputs.into_iter().map(|old| new[old]).collect(),
        }
    }
}
