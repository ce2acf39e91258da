//! The peaks of the horizon flux in (m, k), which the search for rows climbs.

use super::probe::Lead;
use super::sum_over_mk::SumOverMk;
use crate::modes::bound::budget::ErrorBudget;
use crate::modes::bound::summary::Row;
use crate::modes::bound::terms::absorption::Absorption;
use crate::number::Size;

/// A peak may lie above the strongest row that is known near it by this many digits, and by this
/// many more for each degree.
const CLIMB_DIGITS: f64 = 1.0;
const CLIMB_DIGITS_PER_DEGREE: f64 = 0.25;

/// The row with the greatest horizon flux so far, in one region.
#[derive(Clone, Copy)]
struct Peak {
    row: Row,
    lead: Option<Lead>,
    flux: Size,
}

/// One for each region of (m, k) in which the horizon flux may have a peak of its own.
pub(super) struct HorizonPeaks<'a> {
    search: &'a SumOverMk<'a>,
    absorption: &'a Absorption,
    superradiant: Option<Peak>,
    absorbed: Option<Peak>,
    /// Absorbed too, and at orders j from l up, where the quasinormal modes resonate.
    ringing: Option<Peak>,
}

impl<'a> HorizonPeaks<'a> {
    /// `None` unless the search is for the waves of a hole that spins.
    pub fn new(search: &'a SumOverMk<'a>) -> Option<Self> {
        Some(Self {
            search,
            absorption: search.absorption?,
            superradiant: None,
            absorbed: None,
            ringing: None,
        })
    }

    fn known(&self) -> impl Iterator<Item = Peak> {
        [self.superradiant, self.absorbed, self.ringing]
            .into_iter()
            .flatten()
    }

    pub fn raise(&mut self, row: Row, lead: Option<Lead>, budgets: &[ErrorBudget]) {
        let ErrorBudget { size, noise, .. } = budgets[self.absorption.horizon];
        let peak = if self.search.summary.is_superradiant(row) {
            &mut self.superradiant
        } else if self.search.sense() * row.m + row.k >= self.search.l {
            &mut self.ringing
        } else {
            &mut self.absorbed
        };
        if size > noise && peak.is_none_or(|peak| size > peak.flux) {
            *peak = Some(Peak {
                row,
                lead: lead.map(|lead| Lead {
                    weight: None,
                    ..lead
                }),
                flux: size,
            });
        }
    }

    /// Whether a peak may count, from the strongest row that is known near it.
    fn may_count(&self, peak: &Peak) -> bool {
        let digits = CLIMB_DIGITS + CLIMB_DIGITS_PER_DEGREE * f64::from(self.search.l);
        let top = peak.flux / Size::from_digits(digits);
        self.absorption.counts(top, self.search.thresholds)
    }

    /// The rows whose neighbours are to be tried.
    pub fn worth_climbing(&self) -> impl Iterator<Item = (Row, Option<Lead>)> {
        // On an inclined orbit either side of corotation may be the stronger, so any peak vouches for both.
        let climbs_both = !self.search.is_planar && self.known().any(|own| self.may_count(&own));
        let sides = [self.superradiant, self.absorbed].into_iter().flatten();
        sides
            .filter(move |side| climbs_both || self.may_count(side))
            .chain(self.ringing.filter(|ringing| self.may_count(ringing)))
            .map(|peak| (peak.row, peak.lead))
    }

    /// A peak is broad. Where even its top is faint, no rim measures the rest, which is up to l rows
    /// wide in each direction.
    pub fn bound_plateaus(&self, budgets: &mut [ErrorBudget]) {
        let directions = if self.search.is_planar { 1 } else { 2 };
        let rows = f64::from(self.search.l).powi(directions);
        for peak in self.known() {
            if !self.absorption.counts(peak.flux, self.search.thresholds) {
                self.absorption.leave_out(peak.flux * rows, budgets);
            }
        }
    }
}
