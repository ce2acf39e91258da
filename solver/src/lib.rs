//! Gravitational self-force and its invariants on bound orbits around a black hole,
//! to any number of digits and with error bars.
//!
//! Make an [`Orbit`], say what you want in [`Settings`], and call [`compute`]:
//!
//! ```
//! use selfforce::{Orbit, Settings, compute};
//!
//! let orbit = Orbit::new(10.into(), 0.into())?;
//! let mut settings = Settings::default();
//! settings.digits = Some(20);
//!
//! let solution = compute(&orbit, &settings)?;
//! let redshift = solution.get("redshift").unwrap();
//! assert_eq!(redshift.value.to_significant(18), "-0.129122274392049459");
//! # Ok::<(), selfforce::Error>(())
//! ```
//!
//! [`Orbit::bound`] makes an eccentric or inclined orbit, and [`along`] gives the force at each of its points.
//! [`inspiral()`] evolves an orbit, [`amplitudes()`] gives its waveform's modes, and [`tabulate()`] interpolates both.
//! [`observables`] lists what can be computed, [`modes()`] gives the terms of the sums, and [`Mode`]
//! gives the fields away from the particle. Units are G = c = M = 1, results are scaled by the
//! particle's mass, and the signature is (-+++). Numbers go in and come out as exact [`Decimal`]s.

#![warn(missing_docs)]

// In the order in which data flows. Each imports only from the groups above it.
mod buffer;
mod chebyshev;
mod memo;
mod number;

mod margins;

mod values;

mod kernel;

mod angular;
mod geodesic;
mod radial;

mod modes;

mod sum;

mod search;

mod derived;
mod inspiral;
mod table;

mod api;

#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(clippy::field_reassign_with_default, reason = "as other clients must")]
pub mod cli;
// Lets the program name the library as its other clients do.
#[cfg(feature = "cli")]
extern crate self as selfforce;

pub use api::along::{Curve, ForcePart, FourierTerm, MAX_POINTS, Phase, Profile, Sampling, along};
pub use api::amplitudes::amplitudes;
pub use api::catalogue::{FORMULA_HASH, observables};
pub use api::compute::{compute, compute_with, modes, printed_force_offset};
pub use api::formulas::Formulas;
#[doc(hidden)]
pub use api::given::sum_of_waves;
pub use api::inspiral::{
    Course, Inspiral, InspiralPoint, Masses, Resonance, SECONDS_PER_YEAR, inspiral,
};
pub use api::isco::isco_shift;
pub use api::mode::{AngularValue, MetricValue, Mode, RadialValue};
pub use api::orbit::{Orbit, rough_frequency, separatrix};
pub use api::results::{DegreeMode, Modes, Observable, ObservableModes, Outcome, Solution};
pub use api::settings::Settings;
pub use api::status::{Status, isolated};
pub use api::table::Table;
pub use api::tabulate::tabulate;
#[doc(hidden)]
pub use api::tabulate::{Tabulation, solve_sample};
#[doc(hidden)]
pub use table::Workers;
pub use table::{Lookup, Region};
pub use values::choices::{MAX_BITS, MAX_DIGITS, MAX_LMAX, Precision, RadialForm};
pub use values::decimal::{ComplexDecimal, Decimal};
pub use values::error::Error;
pub use values::listed::{
    ComplexEstimate, Estimate, HarmonicMode, Parameter, RadialCheck, Radiation, Sides, TailFit,
    Wave,
};
pub use values::monitor::Monitor;
pub use values::version::version;
pub use values::waveform::{Amplitudes, End, ModeChoice, ModeIndex};
#[doc(hidden)]
pub use {kernel::Role, modes::bound::ModeRange};
