//! The modes of one circular orbit, which are kept as long as only `lmax` grows.

use super::{Effort, ModeSource, Series};
use crate::Error;
use crate::modes::completion::{Completion, Completions};
use crate::modes::{Degree, Degrees, Share, Task};
use crate::number::NumberType;

/// A completion may have this many times the round-off of the lowest degree. It is summed once,
/// and no fit amplifies it.
const COMPLETION_NOISE: f64 = 1000.0;

pub(crate) struct Attempt<'a> {
    task: Task<'a>,
    number: Option<NumberType>,
    /// From the lowest degree up.
    pub degrees: Vec<Degree>,
    pub completions: Vec<Completion>,
}

impl<'a> Attempt<'a> {
    pub fn new(task: Task<'a>) -> Self {
        Self {
            task,
            number: None,
            degrees: Vec::new(),
            completions: Vec::new(),
        }
    }

    /// The dipole's matching cancels far from the hole. It is cheap, so it gets a better type
    /// of its own wherever it would be noisier than the modes.
    fn complete(&mut self, least: NumberType) -> Result<(), Error> {
        let is_quiet = |(completion, share): (&Completion, &Share)| {
            let mut pieces = completion.pieces.iter();
            pieces.all(|piece| piece.noise <= share.noise * COMPLETION_NOISE)
        };
        for number in NumberType::available().filter(|&number| number >= least) {
            self.completions = number.run(Completions(&self.task))?;
            if self
                .completions
                .iter()
                .zip(&self.degrees[0].shares)
                .all(is_quiet)
            {
                break;
            }
        }
        Ok(())
    }
}

impl ModeSource for Attempt<'_> {
    fn solve(&mut self, Effort { lmax, number }: Effort) -> Result<(), Error> {
        let starts_anew = self.number.replace(number) != Some(number);
        if starts_anew {
            self.degrees.clear();
        }
        number.run(Degrees {
            task: &self.task,
            known: &mut self.degrees,
            lmax,
        })?;
        if starts_anew {
            self.complete(number)?;
        }
        Ok(())
    }

    fn series(&self) -> Vec<Series<'_>> {
        let series = |place: usize| Series {
            observable: self.task.observables[place],
            modes: (self.degrees.iter().map(|degree| &degree.shares[place])).collect(),
            completion: &self.completions[place],
        };
        (0..self.task.observables.len()).map(series).collect()
    }
}
