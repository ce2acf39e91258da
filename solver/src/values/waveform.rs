//! The modes of a waveform, and their amplitudes.

use std::collections::BTreeSet;
use std::fmt;

use num_complex::Complex64;

/// The label of one term of h₊ − ih× = (μ/r) Σ amplitude · ₋₂Y_ℓm(θ, φ) exp(−i(mΦ_φ + kΦ_θ + nΦ_r)).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ModeIndex {
    /// The degree of the spherical harmonic.
    pub l: u32,
    /// Its order.
    pub m: i32,
    /// The polar harmonic.
    pub k: i32,
    /// The radial harmonic.
    pub n: i32,
}

impl ModeIndex {
    /// The mode of the opposite frequency.
    pub(crate) fn mirrored(self) -> Self {
        let Self { l, m, k, n } = self;
        Self {
            l,
            m: -m,
            k: -k,
            n: -n,
        }
    }

    /// Of this mode and its mirror image, the one that stands for both.
    pub(crate) fn canonical(self) -> Self {
        self.max(self.mirrored())
    }
}

/// One of each mirror pair among these modes, in order.
pub(crate) fn canonical(modes: &[ModeIndex]) -> Vec<ModeIndex> {
    let distinct: BTreeSet<_> = modes.iter().map(|mode| mode.canonical()).collect();
    distinct.into_iter().collect()
}

pub(crate) fn with_images(modes: &BTreeSet<ModeIndex>) -> Vec<ModeIndex> {
    let all: BTreeSet<_> = modes
        .iter()
        .flat_map(|&own| [own, own.mirrored()])
        .collect();
    all.into_iter().collect()
}

impl fmt::Display for ModeIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {}, {}, {})", self.l, self.m, self.k, self.n)
    }
}

/// Which modes to give. At least one of the two must be set.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ModeChoice {
    /// A fixed set of modes. If it is empty, the tolerance chooses them.
    pub modes: Vec<ModeIndex>,
    /// The error to allow in the strain, over the strain, as a root mean square over the sky and the
    /// time. With a fixed set it is the accuracy of their amplitudes, in place of the digits.
    pub tolerance: Option<f64>,
}

/// The amplitudes of the same modes on several orbits.
///
/// Each orbit starts at periastron and at its least θ, with t = φ = 0, and the harmonics are
/// spherical. So an amplitude is a continuous function of the orbit, on either side of x = 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Amplitudes {
    /// The fixed set, or those that the tolerance chose, in order and with their mirror images.
    pub modes: Vec<ModeIndex>,
    /// For each orbit, the amplitude of each mode.
    pub values: Vec<Vec<Complex64>>,
    /// Bounds on the sizes of their errors.
    pub errors: Vec<Vec<f64>>,
    /// For each orbit, a bound on the strain's relative error, from these errors and from the modes
    /// that are left out. It is empty for a fixed set.
    pub strain_errors: Vec<f64>,
    /// What to change, if the errors on some orbit are too large. The digits or the tolerance count
    /// from the root sum square of its amplitudes.
    pub shortfall: Option<String>,
}

/// The limit at which an inspiral ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The least distance from the separatrix.
    Separatrix,
    /// The least p.
    P,
    /// The duration.
    Duration,
}

impl End {
    /// `delta_p`, `p` or `duration`, after the limit of the course.
    pub fn name(self) -> &'static str {
        match self {
            Self::Separatrix => "delta_p",
            Self::P => "p",
            Self::Duration => "duration",
        }
    }
}
