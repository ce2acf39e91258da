//! The modes and totals at one precision.

use super::plan::{Forecast, LEAST_LMAX};
use crate::Error;
use crate::angular::LOWEST_DEGREE;
use crate::modes::completion::{Completion, Completions};
use crate::modes::{Degree, Degrees, Task};
use crate::number::{NumberType, Size};
use crate::sum::{Regularization, Total};

pub(crate) struct Attempt {
    pub number: NumberType,
    pub lmax: u32,
    /// From the lowest degree up, to `lmax` at least.
    pub degrees: Vec<Degree>,
    pub completions: Vec<Completion>,
    pub totals: Vec<Total>,
}

impl Attempt {
    pub(super) fn new(number: NumberType) -> Self {
        Self {
            number,
            lmax: 0,
            degrees: Vec::new(),
            completions: Vec::new(),
            totals: Vec::new(),
        }
    }

    /// Solves the degrees that are missing up to `lmax`, and sums again.
    pub(super) fn extended(
        mut self,
        task: &Task<'_>,
        lmax: u32,
        lmin: Option<u32>,
        forecast: &Forecast,
    ) -> Result<Self, Error> {
        let solved = lmax.max(LEAST_LMAX);
        self.number.run(Degrees {
            task,
            known: &mut self.degrees,
            lmax: solved,
        })?;
        if self.completions.is_empty() {
            self.completions = self.complete(task)?;
        }
        self.lmax = lmax;
        self.totals = (0..task.observables.len())
            .map(|place| self.total(task, place, lmin, forecast))
            .collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// The dipole's matching cancels far from the hole. It is cheap, so it gets a better type
    /// of its own wherever it would be noisier than the modes.
    fn complete(&self, task: &Task<'_>) -> Result<Vec<Completion>, Error> {
        let mut completions = Vec::new();
        for number in NumberType::available().filter(|&number| number >= self.number) {
            completions = number.run(Completions(task))?;
            let quiet = |(completion, share): (&Completion, &crate::modes::Share)| {
                completion
                    .pieces
                    .iter()
                    .all(|piece| piece.noise <= share.noise * 1000.0)
            };
            if completions.iter().zip(&self.degrees[0].shares).all(quiet) {
                break;
            }
        }
        Ok(completions)
    }

    fn total(
        &self,
        task: &Task<'_>,
        place: usize,
        lmin: Option<u32>,
        forecast: &Forecast,
    ) -> Result<Total, Error> {
        let observable = task.observables[place];
        let sum_to = |lmax: u32, asymptotic: bool| {
            let modes = self.degrees[..(lmax + 1 - LOWEST_DEGREE) as usize]
                .iter()
                .map(|degree| &degree.shares[place])
                .collect();
            self.number.run(Regularization {
                observable,
                modes,
                completion: &self.completions[place],
                lmin,
                asymptotic,
                detailed: task.detailed,
            })
        };
        let solved = self.lmax.max(LEAST_LMAX);
        let mut total = sum_to(solved, forecast.is_asymptotic(solved))?;
        total.result.error = forecast.vouch(observable, &total, solved);
        if self.lmax < solved {
            // So few degrees say nothing about their own error, which comes from a longer sum.
            let short = sum_to(self.lmax, false)?;
            total.result.error =
                total.result.error + Size::of(short.result.value - total.result.value);
            (total.result.value, total.fit) = (short.result.value, short.fit);
        }
        Ok(total)
    }
}
