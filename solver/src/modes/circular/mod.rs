//! The degrees of a circular equatorial orbit. Each is a sum over m, with an order in each lane.
//!
//! The particle stays at one point, so a mode's source integral is the value of a kernel there.

mod batch;
mod completion;
pub(crate) mod fields;
mod sum_over_m;
mod waves;

use selfforce_expressions::Observable;

use super::{
    CommonPrecision, Completion, Demand, Gap, ModeSource, Outlook, Refinement, Series, Term,
};
use crate::kernel::{CircularOrbit, Field};
use crate::number::NumberType;
use crate::{Error, HarmonicMode, Monitor, RadialForm};
use completion::Completions;
use sum_over_m::Degrees;

/// A completion may have this many times the round-off of the lowest degree. It is summed once,
/// and no fit amplifies it.
const COMPLETION_NOISE: f64 = 1000.0;

/// What is to be computed, at whatever precision.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub orbit: CircularOrbit,
    pub field: Field,
    pub observables: &'a [&'static Observable],
    pub form: RadialForm,
    /// Whether to keep every (l, m)-mode and every named term.
    pub detailed: bool,
    pub monitor: &'a dyn Monitor,
}

/// Everything about one degree l.
pub(crate) struct Degree {
    /// One for each observable.
    pub terms: Vec<Term>,
    /// The named shares of each, if the task is detailed.
    pub named_terms: Vec<Vec<Term>>,
    pub harmonics: Vec<HarmonicMode>,
}

pub(crate) struct CircularModes<'a> {
    task: Task<'a>,
    precision: CommonPrecision,
    /// From the lowest up. They are kept as long as the number type stays.
    pub degrees: Vec<Degree>,
    completions: Vec<Completion>,
}

impl<'a> CircularModes<'a> {
    pub fn new(task: Task<'a>, demand: Demand) -> Result<Self, Error> {
        Ok(Self {
            task,
            precision: CommonPrecision::new(&task.orbit, task.observables, demand)?,
            degrees: Vec::new(),
            completions: Vec::new(),
        })
    }

    /// The dipole's matching cancels far from the hole. It is cheap, so it gets a better type
    /// of its own wherever it would be noisier than the modes.
    fn complete(&mut self) -> Result<(), Error> {
        let is_quiet = |(completion, lowest): (&Completion, &Term)| {
            (completion.pieces.iter()).all(|piece| piece.noise <= lowest.noise * COMPLETION_NOISE)
        };
        let serves =
            |&number: &NumberType| number >= self.precision.number && number.among_few() == number;
        for number in NumberType::available().filter(serves) {
            self.completions = number.run(Completions(&self.task))?;
            if self
                .completions
                .iter()
                .zip(&self.degrees[0].terms)
                .all(is_quiet)
            {
                break;
            }
        }
        Ok(())
    }
}

impl ModeSource for CircularModes<'_> {
    fn outlook(&self) -> &Outlook {
        &self.precision.outlook
    }

    fn solve(&mut self, lmax: u32) -> Result<(), Error> {
        if self.precision.advance() {
            self.degrees.clear();
        }
        let starts_anew = self.degrees.is_empty();
        self.precision.number.run(Degrees {
            task: &self.task,
            known: &mut self.degrees,
            lmax,
        })?;
        if starts_anew { self.complete() } else { Ok(()) }
    }

    fn number(&self) -> NumberType {
        self.precision.number
    }

    fn series(&self, observable: usize, _point: usize) -> Series {
        Series::new(
            self.task.observables[observable],
            self.task.field.lowest_degree,
            self.degrees
                .iter()
                .map(|degree| degree.terms[observable])
                .collect(),
            self.completions[observable].clone(),
            self.number(),
        )
    }

    fn refine(&mut self, gap: &Gap<'_>) -> Refinement {
        self.precision.refine(gap)
    }
}
