//! A quick look at a row of waves that is expected to be faint.
//!
//! Its neighbour tells where in n its weight lies. One batch is spread over that range, and if all of
//! it is far below the threshold, the row is left out and charged to the error.

use super::effort::Effort;
use crate::margins;
use crate::modes::bound::budget::{ErrorBudget, TermSize};
use crate::modes::bound::terms::absorption::Absorption;
use crate::number::Size;

/// A row's weight lies where its modes are above this share of its largest.
const WEIGHTY: Size = Size(-6.0);
/// A row is expected to be faint if its neighbour is within this factor of the threshold, for each
/// step between them.
const FALL_PER_STEP: Size = Size(4.0);
/// The horizon flux may peak anywhere in a row, so in the neighbour it must be this far from counting.
const HORIZON_CLEARANCE: Size = Size(8.0);
/// The last mode of a probe must be below this share of its largest, or the peak may lie beyond.
const LAST_SHARE: Size = Size(-2.0);

/// What a row tells of its neighbours.
#[derive(Clone, Copy)]
pub(super) struct Lead {
    /// What its first batch needed.
    pub effort: Effort,
    pub weight: Option<Weight>,
}

/// Where the flux to infinity lies in a row, and how strong it is.
#[derive(Clone, Copy)]
pub(super) struct Weight {
    /// The range of n, from the top of its band.
    range: [i32; 2],
    /// Its size over the threshold, in the observable where that is greatest.
    excess: Size,
}

/// The modes of a probe.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub first: i32,
    pub stride: i32,
}

fn excess(budgets: &[ErrorBudget], thresholds: &[Size]) -> Size {
    let each = budgets
        .iter()
        .zip(thresholds)
        .map(|(budget, &threshold)| budget.size / threshold);
    each.fold(Size::ZERO, Size::max)
}

impl Lead {
    /// For a row that is so many steps away.
    pub fn at_distance(self, steps: i32) -> Self {
        let is_faint = |weight: &Weight| weight.excess.0 <= FALL_PER_STEP.0 * f64::from(steps);
        Self {
            weight: self.weight.filter(is_faint),
            ..self
        }
    }
}

impl Weight {
    /// `spectrum` holds each n, from the top of the band, with its flux to infinity.
    pub fn of(
        spectrum: &[(i32, Size)],
        budgets: &[ErrorBudget],
        thresholds: &[Size],
        absorption: &Absorption,
    ) -> Option<Self> {
        if absorption.counts(
            budgets[absorption.horizon].size * HORIZON_CLEARANCE,
            thresholds,
        ) {
            return None;
        }
        let largest = (spectrum.iter()).fold(Size::ZERO, |largest, mode| largest.max(mode.1));
        let weighty = spectrum
            .iter()
            .filter(|mode| mode.1 >= largest * WEIGHTY)
            .map(|mode| mode.0);
        Some(Self {
            range: [weighty.clone().min()?, weighty.max()?],
            excess: excess(budgets, thresholds),
        })
    }

    /// For the row whose band has this `top`, unless its modes are so few that it may as well be summed.
    pub fn probe(&self, top: i32, least: i32, lanes: usize) -> Option<Probe> {
        let (first, gaps) = ((top + self.range[0]).max(least), lanes as i32 - 1);
        let length = top + self.range[1] - first;
        (gaps > 2 && length > gaps).then(|| Probe {
            first,
            stride: length / gaps + 1,
        })
    }
}

impl Probe {
    /// The row's budgets, from those of the probe and the `sizes` of its terms, if it is faint.
    pub fn verdict(
        &self,
        mut budgets: Vec<ErrorBudget>,
        sizes: &[TermSize],
        thresholds: &[Size],
        absorption: &Absorption,
    ) -> Option<Vec<ErrorBudget>> {
        let mut fluxes = sizes
            .chunks_exact(thresholds.len())
            .map(|mode| mode[absorption.infinity].size);
        let largest = fluxes.clone().fold(Size::ZERO, Size::max);
        if fluxes.next_back()? > largest * LAST_SHARE {
            return None;
        }
        for (budget, &threshold) in budgets.iter_mut().zip(thresholds) {
            let size = (budget.size + budget.omitted + budget.noise) * f64::from(self.stride);
            if size * margins::PROBED_ROW > threshold {
                return None;
            }
            *budget = ErrorBudget {
                size: budget.size * f64::from(self.stride),
                noise: budget.noise * f64::from(self.stride),
                ..ErrorBudget::omitting(size * margins::PROBED_ROW)
            };
        }
        Some(budgets)
    }
}
