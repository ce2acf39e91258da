//! A kernel's table of operations, run on lanes.
//!
//! Whatever depends on the orbit alone is worked out once, with guard digits, and then rounded.

use selfforce_expressions::{Function, Prepared, Step};

use super::circle::Circle;
use crate::number::{Arithmetic, Elementary, Lanes, Real, Widest};

/// After a kernel's parameters come these inputs: the degree, and the sine and cosine of its angle.
pub(super) const EXTRA_INPUTS: usize = 3;

/// Every table's constants start with these.
const UNITS: [i32; 3] = [0, 1, -1];

#[derive(Clone, Copy)]
enum Operation {
    Input(usize),
    Add(u32, u32),
    Subtract(u32, u32),
    Multiply(u32, u32),
    Divide(u32, u32),
    Negate(u32),
    Call(Function, u32),
}

impl Operation {
    fn fused(self) -> Option<[u32; 3]> {
        let [zero, one, minus_one] = [0, 1, 2];
        match self {
            Self::Add(a, b) => Some([a, one, b]),
            Self::Subtract(a, b) => Some([b, minus_one, a]),
            Self::Multiply(a, b) => Some([a, b, zero]),
            Self::Negate(a) => Some([a, minus_one, zero]),
            _ => None,
        }
    }
}

/// How a kernel is to be cut down.
#[derive(Clone, Copy, Default)]
pub(super) struct Fixing<'a> {
    /// Parameters whose values are known, by position.
    pub known: &'a [(usize, Widest)],
    /// A parameter whose sine and cosine are given as inputs.
    pub angle: Option<usize>,
    /// The real outputs that are wanted, if not all.
    pub outputs: Option<&'a [usize]>,
}

/// A table before its constants are rounded. Operands count through the constants and then the operations.
pub(super) struct Folded {
    constants: Vec<Widest>,
    operations: Vec<Operation>,
    outputs: Vec<u32>,
}

fn operands(step: Step) -> [Option<usize>; 2] {
    match step {
        Step::Add(a, b) | Step::Subtract(a, b) | Step::Multiply(a, b) | Step::Divide(a, b) => {
            [Some(a), Some(b)]
        }
        Step::Negate(a) | Step::Call(_, a) => [Some(a), None],
        _ => [None; 2],
    }
}

/// The value of a step whose operands are all known.
fn fold<W: Real + Elementary>(
    step: Step,
    known: &[(usize, Widest)],
    at: impl Fn(usize) -> Option<W>,
) -> Option<W> {
    Some(match step {
        Step::Input { stage, place } => {
            W::from_widest(known.iter().find(|known| stage == 2 && known.0 == place)?.1)
        }
        Step::Integer(value) => W::long_integer(value),
        Step::Pi => W::pi(),
        Step::Add(a, b) => at(a)? + at(b)?,
        Step::Subtract(a, b) => at(a)? - at(b)?,
        Step::Multiply(a, b) => at(a)? * at(b)?,
        Step::Divide(a, b) => at(a)? / at(b)?,
        Step::Negate(a) => -at(a)?,
        Step::Call(function, a) => function.of(at(a)?),
    })
}

impl Folded {
    pub fn new<W: Real + Elementary>(prepared: &Prepared<W>, fixing: Fixing<'_>) -> Self {
        let (program, start) = (prepared.program, prepared.constants().len());
        let mut steps: Vec<Step> = program.later_steps().collect();
        let is_angle = |step: Option<&Step>| matches!(step, Some(&Step::Input { stage: 2, place }) if Some(place) == fixing.angle);
        let mut values = prepared.constants().to_vec();
        let mut value_of: Vec<Option<usize>> = (0..start).map(Some).collect();
        for place in 0..steps.len() {
            if let Step::Call(function @ (Function::Sin | Function::Cos), operand) = steps[place]
                && is_angle(operand.checked_sub(start).map(|operand| &steps[operand]))
            {
                let extra = if function == Function::Sin { 1 } else { 2 };
                steps[place] = Step::Input {
                    stage: 2,
                    place: program.parameters + extra,
                };
            }
            let value = fold(steps[place], fixing.known, |operand| {
                value_of[operand].map(|place| values[place])
            });
            value_of.push(value.map(|_| values.len()));
            values.extend(value);
        }

        let exports = program.exports();
        let wanted: Vec<usize> = fixing.outputs.map_or(exports.to_vec(), |places| {
            places.iter().map(|&place| exports[place]).collect()
        });
        let mut needed = vec![false; value_of.len()];
        wanted.iter().for_each(|&output| needed[output] = true);
        for place in (start..needed.len()).rev() {
            if needed[place] && value_of[place].is_none() {
                operands(steps[place - start])
                    .into_iter()
                    .flatten()
                    .for_each(|operand| needed[operand] = true);
            }
        }
        let (fixed, varying): (Vec<usize>, Vec<usize>) = (0..needed.len())
            .filter(|&place| needed[place])
            .partition(|&place| value_of[place].is_some());
        let mut new = vec![0; needed.len()];
        (UNITS.len() as u32..)
            .zip(fixed.iter().chain(&varying))
            .for_each(|(position, &old)| new[old] = position);
        let operation = |&place: &usize| match steps[place - start] {
            Step::Input { stage: 2, place } => Operation::Input(place),
            Step::Add(a, b) => Operation::Add(new[a], new[b]),
            Step::Subtract(a, b) => Operation::Subtract(new[a], new[b]),
            Step::Multiply(a, b) => Operation::Multiply(new[a], new[b]),
            Step::Divide(a, b) => Operation::Divide(new[a], new[b]),
            Step::Negate(a) => Operation::Negate(new[a]),
            Step::Call(function, a) => Operation::Call(function, new[a]),
            // Numbers have been folded, which leaves the degree.
            _ => Operation::Input(program.parameters),
        };
        Self {
            constants: UNITS
                .map(Widest::integer)
                .into_iter()
                .chain(
                    fixed
                        .iter()
                        .filter_map(|&place| Some(values[value_of[place]?].to_widest())),
                )
                .collect(),
            operations: varying.iter().map(operation).collect(),
            outputs: wanted.iter().map(|&output| new[output]).collect(),
        }
    }

    /// Whether every output vanishes, whatever the inputs.
    pub fn is_zero(&self) -> bool {
        let zero = Widest::integer(0);
        (self.outputs.iter()).all(|&output| self.constants.get(output as usize) == Some(&zero))
    }

    pub fn is_finite(&self) -> bool {
        self.constants.iter().all(|constant| constant.is_finite())
    }
}

pub(super) struct Table<V: Lanes> {
    constants: Vec<V>,
    operations: Vec<Operation>,
    /// For doubles, each operation that has the form a b + c, as those three operands. Running these
    /// without a branch is several times faster than telling the operations apart.
    fused: Vec<Option<[u32; 3]>>,
    outputs: Vec<u32>,
    circle: Option<Circle<V::Scalar>>,
}

impl<V: Lanes> Table<V> {
    pub fn new(folded: Folded) -> Self {
        let turns = |operation: &Operation| {
            matches!(operation, Operation::Call(Function::Sin | Function::Cos, _))
        };
        Self {
            constants: folded
                .constants
                .iter()
                .map(|&constant| V::splat(Real::from_widest(constant)))
                .collect(),
            circle: folded.operations.iter().any(turns).then(Circle::new),
            fused: folded
                .operations
                .iter()
                .map(|operation| operation.fused())
                .collect(),
            operations: folded.operations,
            outputs: folded.outputs,
        }
    }

    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// Whether any output depends on this input.
    pub fn reads(&self, input: usize) -> bool {
        self.operations
            .iter()
            .any(|operation| matches!(operation, &Operation::Input(place) if place == input))
    }

    /// The outputs, which are left at the end of `room`. Inputs that are not given are NaN.
    pub fn run<'r>(&self, inputs: &[V], room: &'r mut Vec<V>) -> &'r [V] {
        let length = self.constants.len() + self.operations.len();
        V::vectorize(
            #[inline(always)]
            || {
                if room.len() < length + self.outputs.len() {
                    room.resize(length + self.outputs.len(), V::integer(0));
                }
                let room = &mut room[..];
                room[..self.constants.len()].copy_from_slice(&self.constants);
                for (place, (operation, fused)) in
                    (self.constants.len()..).zip(self.operations.iter().zip(&self.fused))
                {
                    if V::COUNT > 1
                        && V::Scalar::BITS == f64::MANTISSA_DIGITS
                        && let &Some([a, b, c]) = fused
                    {
                        room[place] = room[a as usize].mul_add(room[b as usize], room[c as usize]);
                        continue;
                    }
                    room[place] = match *operation {
                        Operation::Input(place) if place < inputs.len() => inputs[place],
                        Operation::Input(_) => V::constant(f64::NAN),
                        Operation::Add(a, b) => room[a as usize] + room[b as usize],
                        Operation::Subtract(a, b) => room[a as usize] - room[b as usize],
                        Operation::Multiply(a, b) => room[a as usize] * room[b as usize],
                        Operation::Divide(a, b) => room[a as usize] / room[b as usize],
                        Operation::Negate(a) => -room[a as usize],
                        Operation::Call(function, a) => self.call(function, room[a as usize]),
                    };
                }
                for (place, &output) in (length..).zip(&self.outputs) {
                    room[place] = room[output as usize];
                }
            },
        );
        &room[length..length + self.outputs.len()]
    }

    #[inline(always)]
    fn call(&self, function: Function, x: V) -> V {
        match (function, &self.circle) {
            (Function::Sqrt, _) => x.sqrt(),
            (Function::Sin | Function::Cos, Some(circle)) => {
                let point = circle.point(x * V::splat(circle.turns_per_radian));
                if function == Function::Sin {
                    point.im
                } else {
                    point.re
                }
            }
            _ => lane_by_lane(function, x),
        }
    }
}

#[inline(never)]
fn lane_by_lane<V: Lanes>(function: Function, x: V) -> V {
    let is_double = V::Scalar::BITS == f64::MANTISSA_DIGITS;
    V::from_fn(|lane| match (function, x.lane(lane)) {
        (Function::Exp, x) if is_double => Lanes::constant(x.rough().exp()),
        (Function::Ln, x) if is_double => Lanes::constant(x.rough().ln()),
        (_, x) => Real::narrow(function.of(x.widen())),
    })
}
