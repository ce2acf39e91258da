//! A kernel's table of operations, cut down to one orbit.
//!
//! Whatever depends on the orbit alone is worked out once, with guard digits, and then rounded.

use selfforce_expressions::{Function, Op, Prepared, Request, Stage, Step, interpret};

use crate::number::{Arithmetic, Elementary, Real, Widest};

/// Every table's constants start with these.
pub(super) const UNITS: [i32; 3] = [0, 1, -1];
/// Nothing is left of the orbit's stage, so its inputs stand for the sine and cosine of the angle.
const SINE: Op = Op::Input(Stage::Orbit, 0);
const COSINE: Op = Op::Input(Stage::Orbit, 1);

/// How a kernel is to be cut down. A parameter is named by its module's `PLACES`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Specialization<'a> {
    /// A parameter whose value is known, with that value.
    pub fixed: Option<(usize, Widest)>,
    /// A parameter whose sine and cosine will be given.
    pub angle: Option<usize>,
    /// The real outputs that are wanted, if not all.
    pub outputs: Option<&'a [usize]>,
}

/// A table before its constants are rounded. Operands count through the constants and then the operations.
pub(crate) struct Folded {
    pub(super) constants: Vec<Widest>,
    pub(super) operations: Vec<Op>,
    pub(super) outputs: Vec<usize>,
}

impl Folded {
    pub fn new<W: Real + Elementary>(prepared: &Prepared<W>, wanted: Specialization<'_>) -> Self {
        let earlier = prepared.constants();
        let later = with_angle(
            prepared.program.later_operations().collect(),
            earlier.len(),
            wanted.angle,
        );
        let varies = varying(&later, earlier.len(), wanted.fixed.map(|(place, _)| place));
        let constant = |(&op, &varies): (&Op, &bool)| if varies { Op::Integer(0) } else { op };
        let constants: Vec<Op> = later
            .iter()
            .zip(&varies[earlier.len()..])
            .map(constant)
            .collect();
        let fixed = wanted
            .fixed
            .map_or(W::integer(0), |(_, value)| W::from_widest(value));
        let (mut values, supply) = (vec![W::integer(0); later.len()], |request: Request<W>| {
            request.answer(|_, _| fixed)
        });
        interpret(
            &constants,
            |&op| Step::Plain(op),
            earlier,
            &mut values,
            supply,
        );
        let value = |place: usize| match place.checked_sub(earlier.len()) {
            Some(place) => values[place].to_widest(),
            None => earlier[place].to_widest(),
        };
        let exports = prepared.program.exports();
        let outputs = (wanted.outputs).map_or(exports.to_vec(), |places| {
            places.iter().map(|&place| exports[place]).collect()
        });
        Self::pruned(&later, &varies, &outputs, &value)
    }

    /// Keeps what the outputs need. `later` are the last of the operations that `varies` covers.
    fn pruned(
        later: &[Op],
        varies: &[bool],
        outputs: &[usize],
        value: &dyn Fn(usize) -> Widest,
    ) -> Self {
        let (start, mut needed) = (varies.len() - later.len(), vec![false; varies.len()]);
        outputs.iter().for_each(|&output| needed[output] = true);
        for place in (start..varies.len()).rev() {
            if needed[place] && varies[place] {
                later[place - start]
                    .operands()
                    .for_each(|operand| needed[operand] = true);
            }
        }
        let (varying, fixed): (Vec<usize>, Vec<usize>) = (0..needed.len())
            .filter(|&place| needed[place])
            .partition(|&place| varies[place]);
        let mut new = vec![0; needed.len()];
        for (position, &old) in (UNITS.len()..).zip(fixed.iter().chain(&varying)) {
            new[old] = position;
        }
        let operation = |place: usize| later[place - start].renumbered(|operand| new[operand]);
        Self {
            constants: (UNITS.map(Widest::integer).into_iter())
                .chain(fixed.into_iter().map(value))
                .collect(),
            operations: varying.into_iter().map(operation).collect(),
            outputs: outputs.iter().map(|&output| new[output]).collect(),
        }
    }

    /// One table with the outputs of all, in which what they have in common is worked out once.
    pub fn merged(all: &[Self]) -> Self {
        let mut constants: Vec<Widest> = Vec::new();
        let places: Vec<Vec<usize>> = (all.iter())
            .map(|own| {
                own.constants
                    .iter()
                    .map(|&value| place_in(&mut constants, value))
                    .collect()
            })
            .collect();
        let (mut operations, mut outputs) = (Vec::new(), Vec::new());
        for (own, mut places) in all.iter().zip(places) {
            for op in &own.operations {
                let op = op.renumbered(|operand| places[operand]);
                places.push(constants.len() + place_in(&mut operations, op));
            }
            outputs.extend(own.outputs.iter().map(|&output| places[output]));
        }
        Self {
            constants,
            operations,
            outputs,
        }
    }

    pub fn output_count(&self) -> usize {
        self.outputs.len()
    }

    /// Whether every output vanishes, whatever the inputs.
    pub fn is_zero(&self) -> bool {
        let zero = Widest::integer(0);
        (self.outputs.iter()).all(|&output| self.constants.get(output) == Some(&zero))
    }

    pub fn is_finite(&self) -> bool {
        self.constants.iter().all(|constant| constant.is_finite())
    }

    /// Whether any output depends on this parameter, other than through a given sine or cosine.
    pub fn reads(&self, parameter: usize) -> bool {
        self.operations.contains(&Op::Input(Stage::Call, parameter))
    }
}

/// Adds an entry to a list unless it is there.
fn place_in<T: PartialEq>(list: &mut Vec<T>, entry: T) -> usize {
    list.iter()
        .position(|own| *own == entry)
        .unwrap_or_else(|| {
            list.push(entry);
            list.len() - 1
        })
}

/// Turns the sine and cosine of the parameter `angle` into inputs. The operations count from `start`.
fn with_angle(mut operations: Vec<Op>, start: usize, angle: Option<usize>) -> Vec<Op> {
    let input = angle.map(|place| Op::Input(Stage::Call, place));
    if let Some(place) = operations.iter().position(|&op| Some(op) == input) {
        for op in &mut operations {
            match *op {
                Op::Call(Function::Sin, operand) if operand == start + place => *op = SINE,
                Op::Call(Function::Cos, operand) if operand == start + place => *op = COSINE,
                _ => {}
            }
        }
    }
    operations
}

/// For `start` constants and then each operation, whether it depends on an input other than `fixed`.
fn varying(operations: &[Op], start: usize, fixed: Option<usize>) -> Vec<bool> {
    let mut varies = vec![false; start];
    for &op in operations {
        varies.push(match op {
            Op::Input(stage, place) => stage != Stage::Call || Some(place) != fixed,
            _ => op.operands().any(|operand| varies[operand]),
        });
    }
    varies
}
