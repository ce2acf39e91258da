//! Solving the modes of a row: those of its lattice, and then any between them that are wanted.

use super::Solver;
use super::batches::RowSum;
use super::lattice::{Between, Lattice, Sample};
use super::sum_over_n::SumOverN;
use crate::Error;
use crate::buffer::Buffer;
use crate::modes::bound::budget::{ErrorBudget, TermSize, add_all};
use crate::modes::bound::mode::BatchLabel;
use crate::number::{Lanes, Real, Size};

impl<T: Real, V: Lanes<Scalar = T>> Solver<'_, V> {
    /// The modes that are tried first.
    fn lattice(&self, sum: &RowSum<'_, V>, over_n: &SumOverN<'_>) -> Lattice {
        // A resonance can be narrower than the step in n. Only types on lanes have terms in a double's range.
        let may_resonate = over_n.has_sharp_resonances && over_n.corotation.is_some();
        let may_skip =
            V::COUNT > 1 && over_n.absorption.is_some() && sum.waves.is_none() && !may_resonate;
        let burst = match may_skip {
            true => 1.0 / self.problem.summary.greatest_speed(),
            false => 1.0,
        };
        Lattice::widest(over_n.first, burst)
    }

    /// Adds the modes of a row until `over_n` stops, and gives the budgets of those that were left out.
    /// `spectrum` gets each n, from the top of the band, with its flux to infinity.
    pub(super) fn add_row(
        &self,
        sum: &mut RowSum<'_, V>,
        over_n: SumOverN<'_>,
        spectrum: &mut Buffer<(i32, Size)>,
    ) -> Result<Buffer<ErrorBudget>, Error> {
        let lattice = self.lattice(sum, &over_n);
        let (stride, top, absorption) = (lattice.stride, over_n.band[1], over_n.absorption);
        let (share, count) = (1.0 / f64::from(stride), over_n.thresholds.len());
        let thresholds = Buffer::from_iter(over_n.thresholds.iter().map(|&own| own * share));
        sum.samples = (stride > 1).then(Buffer::new);
        let mut solve = |place: i32, modes: usize, sizes: &mut Buffer<TermSize>| {
            let (label, known) = (sum.label(lattice.n(place), modes), sizes.len());
            let label = BatchLabel { stride, ..label };
            self.add_modes(sum, label, sizes)?;
            if let Some(absorption) = absorption {
                for (lane, mode) in sizes[known..].chunks_exact(count).enumerate() {
                    spectrum.push((label.n(lane) - top, mode[absorption.infinity].size));
                }
            }
            Ok(())
        };
        let mut tails = lattice.coarsen(over_n, &thresholds).run(&mut solve)?;
        if let Some(mut samples) = sum.samples.take() {
            for tail in tails.iter_mut() {
                *tail = tail.repeated(stride);
            }
            let skipped = self.skip_or_fill(sum, lattice, &mut samples)?;
            add_all(&mut tails, &skipped);
        }
        Ok(tails)
    }

    /// Lets the samples stand for the modes between them, or else solves those. Gives the budgets of
    /// what is still left out.
    fn skip_or_fill(
        &self,
        sum: &mut RowSum<'_, V>,
        lattice: Lattice,
        samples: &mut [Sample],
    ) -> Result<Buffer<ErrorBudget>, Error> {
        let stride = lattice.stride;
        match lattice.judge(samples, &sum.truncation.thresholds) {
            Between::Skipped(budgets) => {
                sum.sums.iter_mut().for_each(|sums| sums.repeat(stride));
                Ok(budgets)
            }
            Between::Wanted(after, budgets) => {
                let runs = after.chunk_by(|&n, &next| next == n + stride);
                for batch in runs.flat_map(|run| run.chunks(V::COUNT)) {
                    for offset in 1..stride {
                        let label = sum.label(batch[0] + offset, batch.len());
                        self.add_modes(sum, BatchLabel { stride, ..label }, &mut Buffer::new())?;
                    }
                }
                Ok(budgets)
            }
        }
    }
}
