//! What a flux into the horizon is worth to each observable.
//!
//! The searches follow the two energy fluxes to find what lies beyond corotation, whatever was asked for.

use super::tally::Tally;
use crate::number::Size;

/// The names of the energy fluxes that follow the wanted observables in every search for waves.
pub(crate) const ENERGY_FLUXES: [&str; 2] = ["flux_infinity", "flux_horizon"];

pub(super) struct Absorption {
    /// The places of the energy fluxes among the observables.
    pub infinity: usize,
    pub horizon: usize,
    /// About the most that each observable gains from a unit of energy into the horizon.
    pub weights: Vec<Size>,
}

impl Absorption {
    /// Whether this much energy would pass some observable's threshold.
    pub fn counts(&self, flux: Size, thresholds: &[Size]) -> bool {
        let passes = |(&weight, &threshold): (&Size, &Size)| flux * weight > threshold;
        self.weights.iter().zip(thresholds).any(passes)
    }

    /// Adds this much energy to what was left out of each observable.
    pub fn leave_out(&self, flux: Size, tallies: &mut [Tally]) {
        for (tally, &weight) in tallies.iter_mut().zip(&self.weights) {
            tally.truncation = tally.truncation + flux * weight;
        }
    }
}
