//! Runs a kernel's table of operations on lanes.

use std::ops::Deref;

use selfforce_expressions::{Function, Op, Request, Stage, call, interpret};

use super::folded::Folded;
use super::schedule::Schedule;
use crate::buffer::Buffer;
use crate::number::{Angle, Beside, Lanes, Real, UnitCircle, Widest, logarithm};

/// What a table runs on. Whatever it reads and is not given is NaN.
#[derive(Clone, Copy)]
pub(crate) struct TableInput<'a, V> {
    /// The flattened `Input` of the kernel's module.
    pub parameters: &'a [V],
    pub degree: Option<V>,
    pub angle: Option<Angle<V>>,
}

pub(crate) struct Table<V: Lanes> {
    constants: Vec<V::Scalar>,
    schedule: Schedule,
    circle: Option<UnitCircle<V::Scalar>>,
}

/// The real outputs of a table, with the results that led to them.
pub(crate) struct Outputs<V: Lanes> {
    results: Buffer<V>,
    start: usize,
}

impl<V: Lanes> Deref for Outputs<V> {
    type Target = [V];

    #[inline(always)]
    fn deref(&self) -> &[V] {
        &self.results[self.start..]
    }
}

const fn is_on_doubles<V: Lanes>() -> bool {
    V::COUNT > 1 && V::Scalar::BITS == f64::MANTISSA_DIGITS
}

impl<V: Lanes> Table<V> {
    pub fn new(folded: Folded) -> Self {
        Self::with_late_parameters(folded, usize::MAX)
    }

    /// A table that can [`run_again`](Self::run_again) with other values of the parameters from `late` on.
    pub fn with_late_parameters(folded: Folded, late: usize) -> Self {
        let turns = |op: &Op| matches!(op, Op::Call(Function::Sin | Function::Cos, _));
        let round = |&constant: &Widest| Real::from_widest(constant);
        Self {
            constants: folded.constants.iter().map(round).collect(),
            circle: folded.operations.iter().any(turns).then(UnitCircle::new),
            schedule: Schedule::new(&folded, is_on_doubles::<V>(), late),
        }
    }

    #[inline]
    pub fn output_count(&self) -> usize {
        self.schedule.outputs.len()
    }

    /// For a kernel that takes neither the degree nor an angle.
    #[inline(always)]
    pub fn run(&self, parameters: &[V]) -> Outputs<V> {
        self.run_on(&TableInput {
            parameters,
            degree: None,
            angle: None,
        })
    }

    #[inline]
    pub fn run_on(&self, input: &TableInput<'_, V>) -> Outputs<V> {
        let start = self.constants.len() + self.schedule.steps.len();
        let mut outputs = Outputs {
            results: Buffer::new(),
            start,
        };
        self.run_from(None, input, &mut outputs);
        outputs
    }

    /// Changes this table's `outputs` to those for an input that differs only in the late parameters.
    #[inline]
    pub fn run_again(&self, input: &TableInput<'_, V>, outputs: &mut Outputs<V>) {
        self.run_from(Some(self.schedule.first_late), input, outputs);
    }

    /// Runs the steps from the `first` on, or else fills in the constants and runs all.
    #[inline(never)]
    fn run_from(&self, first: Option<usize>, input: &TableInput<'_, V>, outputs: &mut Outputs<V>) {
        let steps = &self.schedule.steps[first.unwrap_or(0)..];
        V::vectorize(
            #[inline(always)]
            move || {
                outputs
                    .results
                    .set_length(outputs.start + self.output_count(), V::integer(0));
                let (results, outputs) = outputs.results.split_at_mut(outputs.start);
                if first.is_none() {
                    for (place, &constant) in results.iter_mut().beside(&self.constants) {
                        *place = V::splat(constant);
                    }
                }
                interpret(
                    steps,
                    |&step| step,
                    &[],
                    results,
                    #[inline(always)]
                    |request| self.supply(request, input),
                );
                for (output, &place) in outputs.iter_mut().beside(&self.schedule.outputs) {
                    *output = results[place];
                }
            },
        );
    }

    #[inline(always)]
    fn supply(&self, request: Request<V>, input: &TableInput<'_, V>) -> V {
        match (request, input.degree, input.angle) {
            (Request::Call(function, x), ..) => self.call(function, x),
            (Request::Input(Stage::Call, place), ..) if place < input.parameters.len() => {
                input.parameters[place]
            }
            (Request::Input(Stage::Degree, _), Some(degree), _) => degree,
            (Request::Input(Stage::Orbit, place), _, Some(angle)) => {
                [angle.sine, angle.cosine][place]
            }
            _ => V::constant(f64::NAN),
        }
    }

    #[inline(always)]
    fn call(&self, function: Function, x: V) -> V {
        match (function, &self.circle) {
            (Function::Sin | Function::Cos, Some(circle)) => {
                let point = circle.point(x * V::splat(circle.turns_per_radian));
                if function == Function::Sin {
                    point.im
                } else {
                    point.re
                }
            }
            (Function::Exp, _) if is_on_doubles::<V>() => V::from_rough(logarithm::exp(x.rough())),
            (Function::Ln, _)
                if is_on_doubles::<V>()
                    && V::constant(f64::MIN_POSITIVE).all_at_most(x)
                    && x.all_at_most(V::constant(f64::MAX)) =>
            {
                V::from_rough(logarithm::ln(x.rough()))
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
        (_, x) => Real::narrow(call(function, x.widen())),
    })
}
