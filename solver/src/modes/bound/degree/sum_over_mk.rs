//! The sum over the rows (m, k) of one degree, and where it stops.
//!
//! It spreads outwards from a few rows until a rim of faint ones encloses the rest. The rim is two
//! rows thick, since parity and the zeros of the harmonics can make any one row faint.
//!
//! Corotation cuts a valley through the horizon flux, which at high spin is wider than any rim. So
//! the search also starts on each side of it, and climbs to that side's peak.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::horizon_peaks::HorizonPeaks;
use super::probe::Lead;
use crate::modes::bound::budget::{ErrorBudget, add_all};
use crate::modes::bound::summary::{OrbitSummary, Row};
use crate::modes::bound::task::Degree;
use crate::modes::bound::terms::absorption::Absorption;
use crate::number::{Lanes, Size};
use crate::{Error, margins};

/// The steps from m = −l to l in which the peaks are first looked for.
const TRANSECT_STEPS: i32 = 8;

pub(super) struct SolvedRow<'a> {
    /// One for each observable.
    pub budgets: Vec<ErrorBudget>,
    pub lead: Option<Lead>,
    /// Adds its values to the degree's. Rows are added in a fixed order, so that the sum does not
    /// depend on the threads.
    pub add: Box<dyn FnOnce() + Send + 'a>,
}

impl SolvedRow<'_> {
    /// One that adds only to the errors.
    pub fn left_out(budgets: Vec<ErrorBudget>) -> Self {
        Self {
            budgets,
            lead: None,
            add: Box::new(|| ()),
        }
    }
}

pub(super) struct SumOverMk<'a> {
    pub l: i32,
    pub summary: &'a OrbitSummary,
    /// Whether only k = 0 is wanted.
    pub is_planar: bool,
    /// Whether every harmonic of the orbital plane matters, and not just the fastest ones.
    pub is_near_field: bool,
    pub thresholds: &'a [Size],
    /// For the waves of a hole that spins.
    pub absorption: Option<&'a Absorption>,
}

impl SumOverMk<'_> {
    pub fn sense(&self) -> i32 {
        self.summary.elements.sense()
    }

    /// The row in which the harmonic of order j in the orbit's own plane has this m.
    fn row(&self, j: i32, m: f64) -> Row {
        let m = if self.is_planar {
            self.sense() * j
        } else {
            m.round() as i32
        };
        Row {
            m,
            k: j - self.sense() * m,
        }
    }

    /// The harmonic of order j is strongest near m = j x.
    fn seeds(&self) -> Vec<Row> {
        let x = self.summary.elements.x.rough();
        (if self.is_near_field { -1 } else { self.l - 1 }..=self.l)
            .map(|j| self.row(j, f64::from(j) * x))
            .collect()
    }

    /// Rows from which to climb to the peaks of the horizon flux. On an inclined orbit they are a
    /// transect through all m at j = l, which crosses the valley and the flank of the quasinormal
    /// peak, and slow rows at high |m|, where the response is greatest.
    fn trial_rows(&self) -> Vec<Row> {
        if self.absorption.is_none() {
            return Vec::new();
        } else if self.is_planar {
            return vec![self.row(0, 0.0), self.row(-(2 * self.l + 1) / 3, 0.0)];
        }
        let (degree, steps) = (f64::from(self.l), TRANSECT_STEPS.min(self.l));
        let order = |step: i32| degree * f64::from(2 * step - steps) / f64::from(steps);
        let transect = (0..=steps).map(|step| self.row(self.l, order(step)));
        // The orders of the parity of l are the stronger ones.
        let slow = self.l - 2 * (3 * self.l / 8);
        let slow_rows = [1.0, -0.5, -1.0].map(|share| {
            let Row { m, k } = self.row(slow, share * degree * f64::from(self.sense()));
            // The precession of the nodes may take the frequency of such a row below zero.
            let k = k.max(self.summary.first_polar_harmonic(m) + 1);
            Row { m, k }
        });
        transect.chain(slow_rows).collect()
    }

    fn neighbours(&self, Row { m, k }: Row) -> impl Iterator<Item = Row> + use<> {
        let (l, directions) = (self.l, [(1, 0), (0, 1), (1, -self.sense())]);
        let rows = (0..if self.is_planar { 4 } else { 12 }).map(move |place: usize| {
            let ((across, up), steps) = (directions[place / 4], [-2, -1, 1, 2][place % 4]);
            Row {
                m: m + steps * across,
                k: k + steps * up,
            }
        });
        rows.filter(move |row| row.m.abs() <= l)
    }

    /// Gives the degree without its values, which `solve`'s rows add up themselves. Each gets the lead
    /// of the row from which it was reached.
    pub fn run<'a>(
        &self,
        solve: &(dyn Fn(Row, Option<Lead>) -> Result<SolvedRow<'a>, Error> + Sync),
    ) -> Result<Degree, Error> {
        let observable_count = self.thresholds.len();
        let mut found = Degree {
            values: Vec::new(),
            budgets: vec![ErrorBudget::default(); observable_count],
            off_plane: vec![Size::ZERO; observable_count],
        };
        let seeds = self.seeds();
        let mut seen: BTreeSet<Row> = seeds
            .iter()
            .flat_map(|&seed| self.neighbours(seed))
            .chain(seeds.iter().copied())
            .chain(self.trial_rows())
            .collect();
        let mut frontier: Vec<(Row, Option<Lead>)> = seen.iter().map(|&row| (row, None)).collect();
        let mut peaks = HorizonPeaks::new(self);
        while !frontier.is_empty() {
            let solved: Vec<SolvedRow<'a>> = frontier
                .par_iter()
                .with_max_len(1)
                .map(|&(row, lead)| solve(row, lead))
                .collect::<Result<_, _>>()?;
            for (
                (row, _),
                SolvedRow {
                    mut budgets,
                    lead,
                    add,
                },
            ) in std::mem::take(&mut frontier).into_iter().zip(solved)
            {
                add();
                let counts = |(budget, &threshold): (&ErrorBudget, &Size)| {
                    budget.size > threshold.max(budget.noise)
                };
                if budgets.iter().zip(self.thresholds).any(counts) {
                    frontier.extend(self.neighbours(row).filter(|&next| seen.insert(next)).map(
                        |next| {
                            let steps = (next.m - row.m).abs().max((next.k - row.k).abs());
                            (next, lead.map(|lead| lead.at_distance(steps)))
                        },
                    ));
                } else if !seeds.contains(&row)
                    && self.neighbours(row).any(|next| !seen.contains(&next))
                {
                    for budget in budgets
                        .iter_mut()
                        .filter(|budget| budget.size > budget.noise)
                    {
                        budget.omitted = budget.omitted + budget.size * margins::BEYOND_RIM;
                    }
                }
                if let Some(peaks) = &mut peaks {
                    peaks.raise(row, lead, &budgets);
                }
                add_all(&mut found.budgets, &budgets);
                if row.k != 0 {
                    for (size, budget) in found.off_plane.iter_mut().zip(&budgets) {
                        *size = *size + budget.size;
                    }
                }
            }
            for (peak, lead) in peaks.iter().flat_map(HorizonPeaks::worth_climbing) {
                frontier.extend(
                    self.neighbours(peak)
                        .filter(|&next| seen.insert(next))
                        .map(|next| (next, lead)),
                );
            }
        }
        if let Some(peaks) = peaks {
            peaks.bound_plateaus(&mut found.budgets);
        }
        Ok(found)
    }
}
