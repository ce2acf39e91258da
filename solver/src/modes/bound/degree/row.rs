//! One row (m, k) of a degree: its sum over n, or a probe that stands in for that.

use std::sync::{Mutex, PoisonError};

use super::batches::RowSum;
use super::probe::{Lead, Weight};
use super::sum_over_mk::SolvedRow;
use super::sum_over_n::SumOverN;
use super::{Solver, Summand, Totals};
use crate::Error;
use crate::buffer::Buffer;
use crate::modes::bound::budget::{ErrorBudget, add_all};
use crate::modes::bound::mode::BatchLabel;
use crate::modes::bound::summary::Row;
use crate::modes::bound::task::{Kind, Problem};
use crate::modes::bound::terms::absorption::Absorption;
use crate::number::{Beside, Complex, Lanes, Real};

impl<T: Real, V: Lanes<Scalar = T>> Solver<'_, V> {
    /// What a row adds to the degree's values, and then to the excess of its blend's twin over them.
    pub(super) fn values(&self, sum: &mut RowSum<'_, V>) -> Buffer<V> {
        if let Summand::Along(profile) = &self.summand {
            return profile.finish(sum.row.m, &mut sum.field);
        }
        let count = sum.sums.len();
        let value = |place: usize| {
            let terms = &sum.sums[place % count].terms;
            [terms.value, terms.half_jump, terms.twin_excess][place / count]
        };
        (0..self.value_count(sum.truncation)).map(value).collect()
    }

    /// Whether a row whose frequencies turn positive at its `first` n has all of its band. Otherwise it
    /// is strongest where it starts, and its spectrum is not like those of its neighbours.
    fn has_whole_band(&self, row: Row, first: i32) -> bool {
        first < self.problem.summary.band(row)[0]
    }

    /// The budgets of a row that a probe finds faint.
    pub(super) fn probed(
        &self,
        mut sum: RowSum<'_, V>,
        weight: Weight,
        absorption: &Absorption,
    ) -> Result<Option<Vec<ErrorBudget>>, Error> {
        let (top, least) = (
            self.problem.summary.band(sum.row)[1],
            self.modes.first_mode(sum.row, false),
        );
        let least = least.filter(|&least| self.has_whole_band(sum.row, least));
        let Some(probe) = least.and_then(|least| weight.probe(top, least, V::COUNT)) else {
            return Ok(None);
        };
        let (label, mut sizes) = (
            BatchLabel {
                stride: probe.stride,
                ..sum.label(probe.first, V::COUNT)
            },
            Buffer::new(),
        );
        self.add_modes(&mut sum, label, &mut sizes)?;
        Ok(probe.verdict(
            sum.budgets(),
            &sizes,
            &sum.truncation.thresholds,
            absorption,
        ))
    }

    /// The whole sum of a row from its `first` n on.
    fn sum_over_n<'a>(
        &self,
        sum: &RowSum<'a, V>,
        first: i32,
        absorption: Option<&'a Absorption>,
    ) -> SumOverN<'a> {
        let Problem { task, summary, .. } = &*self.problem;
        let (row, l, band) = (sum.row, sum.harmonics.l, summary.band(sum.row));
        let blueshifted = absorption.map_or(0, |_| summary.blueshifted_top(row, l));
        SumOverN {
            first,
            band,
            last_possible_peak: band[1].max(blueshifted),
            window: (sum.truncation.blend.as_ref())
                .map_or(summary.window(), |blend| summary.blended_window(blend)),
            lanes: V::COUNT,
            thresholds: &sum.truncation.thresholds,
            is_flux: task.kind == Kind::Waves,
            has_low_order: task.elements.sense() * row.m + row.k < l as i32 - 1,
            corotation: absorption.and(Some(summary.corotation(row)).filter(|&n| n > first)),
            absorption,
            enters_barrier: summary.enters_barrier(),
            has_sharp_resonances: summary.has_sharp_resonances(),
            bits: sum.truncation.bits,
        }
    }

    /// Sums one row over n.
    pub(super) fn row<'t>(
        &self,
        mut sum: RowSum<'_, V>,
        absorption: Option<&Absorption>,
        totals: &'t Mutex<Totals<V>>,
    ) -> Result<SolvedRow<'t>, Error> {
        let (task, thresholds) = (&self.problem.task, &sum.truncation.thresholds);
        let nothing = || SolvedRow::left_out(vec![ErrorBudget::default(); thresholds.len()]);
        let Some(first) = self.modes.first_mode(sum.row, task.kind != Kind::Waves) else {
            return Ok(nothing());
        };
        if let Summand::Along(profile) = &self.summand {
            let count = profile.field_count() * (1 + usize::from(sum.weights.is_some()));
            sum.field = Buffer::filled(count, Complex::integer(0));
        }
        let mut spectrum = Buffer::new();
        let tails = if task.elements.is_spherical() {
            let label = sum.label(0, 1);
            self.add_modes(&mut sum, label, &mut Buffer::new())?;
            Buffer::new()
        } else {
            let over_n = self.sum_over_n(&sum, first, absorption);
            if over_n.is_out_of_reach(first) {
                return Ok(nothing());
            }
            self.add_row(&mut sum, over_n, &mut spectrum)?
        };
        let (mut budgets, values) = (sum.budgets(), self.values(&mut sum));
        add_all(&mut budgets, &tails);
        let weight = absorption
            .filter(|_| self.has_whole_band(sum.row, first))
            .and_then(|absorption| Weight::of(&spectrum, &budgets, thresholds, absorption));
        let lead = sum.opening.map(|effort| Lead { effort, weight });
        let waves = sum.waves.unwrap_or_default();
        let add = Box::new(move || {
            let mut totals = totals.lock().unwrap_or_else(PoisonError::into_inner);
            totals.waves.extend(waves);
            V::vectorize(
                #[inline(always)]
                || {
                    for (total, &value) in totals.values.iter_mut().beside(values.iter()) {
                        *total = *total + value;
                    }
                },
            );
        });
        Ok(SolvedRow { budgets, lead, add })
    }
}
