//! The order in which a table's operations run, and the fusing of products into sums.

use selfforce_expressions::{Op, Stage, Step};

use super::folded::{Folded, UNITS};

/// Operands count through the constants and then the steps.
pub(super) struct Schedule {
    pub steps: Vec<Step>,
    /// The steps from here on read a late parameter.
    pub first_late: usize,
    pub outputs: Vec<usize>,
}

/// The operation as a b + c, if it has that form.
fn as_fused(op: Op) -> Step {
    let [zero, one, minus_one] = std::array::from_fn::<usize, { UNITS.len() }, _>(|place| place);
    let operands = match op {
        Op::Add(a, b) => [a, one, b],
        Op::Subtract(a, b) => [b, minus_one, a],
        Op::Multiply(a, b) => [a, b, zero],
        Op::Negate(a) => [a, minus_one, zero],
        _ => return Step::Plain(op),
    };
    Step::MulAdd(operands.map(|operand| operand as u32))
}

fn renumbered(step: Step, mut new: impl FnMut(usize) -> usize) -> Step {
    match step {
        Step::Plain(op) => Step::Plain(op.renumbered(new)),
        Step::MulAdd([a, b, c]) => {
            let mut new = |operand: u32| new(operand as usize) as u32;
            Step::MulAdd([new(a), new(b), new(c)])
        }
    }
}

/// Each operation as a step, or `None` for a product that went into the one sum that reads it.
fn fused(folded: &Folded) -> Vec<Option<Step>> {
    let (start, operations) = (folded.constants.len(), &folded.operations);
    let mut readers = vec![0; start + operations.len()];
    folded
        .outputs
        .iter()
        .for_each(|&output| readers[output] += 1);
    for op in operations {
        op.renumbered(|operand| {
            readers[operand] += 1;
            operand
        });
    }
    let mut steps: Vec<Option<Step>> = operations.iter().map(|&op| Some(as_fused(op))).collect();
    for (place, &op) in operations.iter().enumerate() {
        let Op::Add(left, right) = op else { continue };
        for (product, addend) in [(left, right), (right, left)] {
            if let Some(own) = product.checked_sub(start)
                && let Op::Multiply(a, b) = operations[own]
                && readers[product] == 1
            {
                let operands = [a as u32, b as u32, addend as u32];
                (steps[place], steps[own]) = (Some(Step::MulAdd(operands)), None);
                break;
            }
        }
    }
    steps
}

impl Schedule {
    /// Each step waits for its operands to pass through memory, so they go breadth first. Those that
    /// depend on the parameters from `late` on come last.
    pub fn new(folded: &Folded, fuses: bool, late: usize) -> Self {
        let start = folded.constants.len();
        let steps = match fuses {
            true => fused(folded),
            false => (folded.operations.iter().map(|&op| Some(Step::Plain(op)))).collect(),
        };
        // For each result, whether it is late and how many steps lead to it.
        let mut ranks = vec![(false, 0_u32); start + steps.len()];
        let mut order: Vec<usize> = Vec::with_capacity(steps.len());
        for (place, &step) in (start..).zip(&steps) {
            let Some(step) = step else { continue };
            let is_late = matches!(step, Step::Plain(Op::Input(Stage::Call, own)) if own >= late);
            let mut rank = (is_late, 0);
            renumbered(step, |operand| {
                rank = rank.max(ranks[operand]);
                operand
            });
            ranks[place] = (rank.0, rank.1 + 1);
            order.push(place);
        }
        order.sort_by_key(|&place| ranks[place]);
        let mut new: Vec<usize> = (0..ranks.len()).collect();
        (start..)
            .zip(&order)
            .for_each(|(position, &old)| new[old] = position);
        let in_order = order.iter().filter_map(|&place| steps[place - start]);
        Self {
            steps: in_order
                .map(|step| renumbered(step, |operand| new[operand]))
                .collect(),
            first_late: order.partition_point(|&place| !ranks[place].0),
            outputs: folded.outputs.iter().map(|&output| new[output]).collect(),
        }
    }
}
