//! The safety factors of the error bars. Each multiplies an estimate, whose form is explained where
//! it is made. None rests on a forecast.
//!
//! [`sum::error_bar`](crate::sum) puts a result's error together. These are the smallest round
//! numbers with which the trials passed on their seeds for calibration, such as that of `full_trial`.
//! After changing one, run those of `docs/validation.md` on fresh seeds.

use crate::number::Size;

// The sum over l.

/// The fewest degrees from which an error can be estimated, and the fewest if their sizes are known.
pub const LEAST_LMAX: u32 = 12;
pub const LEAST_LMAX_WITH_ENVELOPE: u32 = 5;
/// A fit needs this many degrees above its first.
pub const LEAST_FIT_SPAN: u32 = 4;
/// Multiplies what the next order of a fit would add, and the distance to the next best fit.
pub const FIT_SPREAD: f64 = 8.0;
/// Multiplies the error of a fit. Deep in the field, successive orders agree better than they are
/// accurate, so the orbit's beaming degree is added to it, up to the limit.
pub const FIT: f64 = 2.0;
pub const MOST_BEAMING: f64 = 30.0;
/// Multiplies the error of a sum whose terms fall exponentially, but may be near a change of sign.
pub const EXPONENTIAL: f64 = 1.5;
/// Multiplies the round-off of the terms, which is a typical size and no bound.
pub const NOISE: f64 = 2.0;
/// The share of a bound on a degree's error that a fit takes for its typical size.
pub const TYPICAL_SHARE: f64 = 0.25;
/// Below this many beaming degrees the terms are not asymptotic, and a fit can settle on a wrong value.
pub const ASYMPTOTIC_BEAMINGS: f64 = 2.5;
/// The terms still to come may then be this many times those seen. Below this share of that
/// degree they may grow, as this power of the ratio.
pub const UNSEEN: f64 = 100.0;
pub const UNSEEN_PEAK: f64 = 0.5;
pub const UNSEEN_POWER: i32 = 3;
/// From this many beaming degrees on, a fit may contradict a formula file, by so many of its errors.
pub const CONTRADICTION_BEAMINGS: f64 = 5.0;
pub const CONTRADICTION: f64 = 10.0;
/// A term is clear of its round-off once it is this many times that.
pub const CLEAR_OF_NOISE: f64 = 4.0;
/// Of the last rate at which terms fell, a remainder relies on this share. A falling power of l in
/// front of the exponential makes the rate look steeper, so up to the second share comes off too.
pub const TRUSTED_RATE: f64 = 0.9;
pub const MOST_POWER_SHARE: f64 = 0.75;
/// Multiplies the geometric series of that remainder.
pub const REMAINDER: f64 = 3.0;
/// The remainder of a flux is added to it if each of its last terms is below this share of the one before.
pub const SLOWEST_EXTRAPOLATED: f64 = 0.8;
/// Its error is then this many times what the sum is still expected to move, and this share of the
/// bound on the whole remainder, in case it stands still by chance.
pub const EXTRAPOLATED_DRIFT: f64 = 3.0;
pub const EXTRAPOLATED_SHARE: f64 = 0.03;
/// Where each of the last few degrees of a flux is far smaller than its terms, as the change of the
/// inclination is at small spin, the later ones keep at most this many times that share.
pub const CANCELLING_DEGREES: usize = 4;
pub const CANCELLATION: f64 = 10.0;

// One degree of a bound orbit.

/// The round-off of a field's modes adds in quadrature. That of each is a bound, which it seldom nears,
/// so this share of the sum is still one.
pub const ROUND_OFF: f64 = 0.5;
/// A window in n is this many of the orbit's bandwidths, which is the width of a peak in the spectrum.
pub const WINDOW: f64 = 0.6;
/// With a blend it is at least this share of the blend's sharpness, as a harmonic of Ω_r.
pub const BLENDED_WINDOW: f64 = 0.25;
/// A tail in n must fall by this factor from one window to the next before it is extrapolated.
pub const SLOWEST_FALL: f64 = 0.6;
/// A faster fall than this may be a zero of the spectrum, and is not relied on.
pub const FASTEST_FALL: f64 = 0.1;
/// Nor is a faster one than this in a flux that does not fall steadily, since a fringe may follow.
pub const FRINGE_FALL: f64 = 0.5;
/// Multiplies the geometric series of that tail, whose fall may slow down.
pub const TAIL_IN_N: f64 = 2.5;
/// Modes that beat under a falling envelope have at most this share of its start, on average.
pub const ENVELOPE_SHARE: f64 = 0.5;
/// That envelope may be this many times the last fringe of a band, and so many times any fringe in a
/// row of low order. The two multiply.
pub const FRINGE_RISE: f64 = 5.0;
/// The peak in n beyond corotation is at most about this many windows wide.
pub const PLATEAU_WINDOWS: f64 = 5.0;
/// No corotating wave has the top of its barrier beyond this radius, the light ring without spin.
pub const BARRIER_RADIUS: f64 = 3.0;
/// Above this spin, the peak beyond corotation may stand far above the trend of its row.
pub const RESONANT_SPIN: f64 = 0.97;
/// A sum may skip modes while the orbit's burst fills at most this share of the period over the stride.
pub const BURST_SHARE: f64 = 0.6;
/// Multiplies the part of its samples that alternates.
pub const SKIPPED_MODES: f64 = 2.0;
/// A row that was only probed is counted as this many times what the probe makes of it.
pub const PROBED_ROW: f64 = 3.0;
/// The rows (m, k) beyond the rim of faint ones are counted as this many times the rim.
pub const BEYOND_RIM: f64 = 1.0;

// One mode.

/// The share of the largest error in the source's factors that an average over the orbit keeps.
pub const SOURCE_NOISE: f64 = 0.125;
/// Where the source's factors stop, in units of the round-off. The kernels' own noise lies below it.
pub const SOURCE_TOLERANCE: f64 = 32.0;
/// Twice the samples at least square the error of the trapezoid rule. This power is relied on, and
/// `Harmonics::integral` takes it by two roots.
pub const ALIAS_POWER: f64 = 1.75;
/// Alternate samples of the orbit must agree to this, or their difference says nothing of the error.
pub const RESOLVED: f64 = 1e-2;
/// The round-off of a phase that went through a filter, over that of a plain one.
pub const FILTERED_PHASE: f64 = 4.0;
/// The round-off of a wave's phase, for each radian of it.
pub const PHASE_NOISE: f64 = 4.0;
/// Where a constant is all round-off, a kernel and its nudged twin differ only by about their own
/// size. This is 2¹⁶.
pub const DRIFT: Size = Size(16.0);
/// The round-off of a separation constant, in units of that of its terms.
pub const EIGENVALUE: f64 = 64.0;
/// The round-off of the dipole's derivative by the mass, over that of the dipole.
pub const MASS_DERIVATIVE: i32 = 8;
/// The bits that the averages of a geodesic and of a completion fall short of those aimed at.
pub const GEODESIC_BITS: f64 = 4.0;
pub const COMPLETION_BITS: f64 = 8.0;

// Inspirals, tables and amplitudes.

/// Multiplies the last two Chebyshev coefficients of a slope, to bound what its series lacks.
pub const SLOPE_TAIL: f64 = 1.5;
/// The error of the slopes' derivatives by e and x, over their size and that of the slope.
pub const JACOBIAN: f64 = 0.02;
/// The round-off of an inspiral's slopes and values, in units of the last place.
pub const PATH_NOISE: f64 = 16.0;
/// Multiplies the most that the last terms of a table add anywhere.
pub const TABLE_FRONTIER: f64 = 0.6;
/// Multiplies the largest error of a table at the orbits that it was checked on, of which it has so
/// many for each axis. It is 4 for 16 of them, and falls with their spacing.
pub fn table_check(checks: f64) -> f64 {
    (4.0 * (16.0 / checks).cbrt()).clamp(2.0, 4.0)
}
/// Multiplies the largest share of the strain that a table's modes lacked at the orbits that checked them.
pub const OMITTED_STRAIN: f64 = 1.5;
/// The share of the strain's power in the modes that a search left out, over their share of the flux.
/// Most have high frequencies, which carry less strain for their flux.
pub const UNLISTED_STRAIN: f64 = 2.0;
/// Multiplies what the last two spheroidal degrees on each side added to a spherical strain.
pub const MIXING_TAIL: f64 = 2.0;

// What is listed and printed.

/// Covers rounding a value, and its error to two digits.
pub const ROUNDING: f64 = 1.07;
/// The last bits of a listed mode, which its decimal may lose.
pub const LISTED_BITS: f64 = 3.0;
/// Makes a bound of a circular mode's typical round-off, and of a bound orbit's amplitude's.
pub const LISTED_MODE: f64 = 6.0;
pub const LISTED_AMPLITUDE: f64 = 2.0;
/// The round-off of mixing a spheroidal strain into a spherical one, in units of the last place.
pub const MIXING_NOISE: f64 = 16.0;
/// Multiplies what a degree that was left out would add to a spherical strain.
pub const MISSING_DEGREE: f64 = 4.0;
/// What aliases onto a Fourier coefficient is at most this many times the grid's highest harmonics.
pub const FOURIER_ALIAS: f64 = 4.0;
/// The error of a difference between orbits, over what the finer rule adds to the coarser.
pub const DIFFERENCE: f64 = 2.0;
/// A field's error in the wider of two number types, over their difference.
pub const WIDER_TYPE: f64 = 1e-6;
