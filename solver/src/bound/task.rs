//! What is asked of a bound orbit, and what one degree gives.

use selfforce_expressions::Observable;

use super::elements::Elements;
use super::tally::Tally;
use crate::Monitor;
use crate::number::{Size, Widest};

/// The geodesic is known to this many bits more than the modes.
pub(super) const GUARD_BITS: u32 = 16;

/// How the modes make up the observables.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// From the wave amplitudes.
    Waves,
    /// From the metric, averaged over the orbit.
    Averages,
    /// From the metric, at so many values of each phase. `reversal` picks a part: 1 for the one
    /// that keeps the observable's symmetry in time, and −1 for the one that breaks it.
    Along {
        points: usize,
        reversal: Option<i32>,
    },
}

/// The part of the observables that take a spinning body's displacement. Its formulas hold only on
/// an eccentric orbit without spin.
pub(crate) const DISPLACED: &str = "displaced";

pub(crate) struct Task<'a> {
    pub elements: Elements,
    pub kind: Kind,
    /// The first `wanted` are asked for. The others only keep the search from stopping too soon.
    /// With waves, they start with the energy flux to infinity.
    pub observables: &'a [&'static Observable],
    pub wanted: usize,
    pub monitor: &'a dyn Monitor,
    /// Tells this task's degrees from all others that a monitor may have kept.
    pub label: &'a str,
}

impl Task<'_> {
    /// The values of q_r and of q_θ at which each observable is wanted. An average counts as one.
    pub fn point_counts(&self) -> [usize; 2] {
        let is_still = [self.elements.is_spherical(), self.elements.is_equatorial()];
        is_still.map(|is_still| match self.kind {
            Kind::Along { points, .. } if !is_still => points,
            _ => 1,
        })
    }

    pub fn point_count(&self) -> usize {
        self.point_counts().iter().product()
    }
}

/// What to leave out of a degree.
#[derive(Clone, PartialEq)]
pub(super) struct Cut {
    /// For each observable, the size of a row or a tail that no longer counts.
    pub thresholds: Vec<Size>,
    /// Whether to take k = 0 alone.
    pub is_planar: bool,
    /// Where the radial series are cut off. It may be short of the number type's precision.
    pub bits: u32,
}

/// The sums over m, k and n for one degree.
pub(super) struct Degree {
    /// For each observable, one value or one at each point. Averages are followed by the half jump
    /// of each across the orbit.
    pub values: Vec<Widest>,
    pub tallies: Vec<Tally>,
    /// For each observable, the size of the terms with k ≠ 0.
    pub off_plane: Vec<Size>,
}
