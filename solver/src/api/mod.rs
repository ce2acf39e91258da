//! The types and functions that users of the library see.

pub mod along;
pub mod amplitudes;
pub mod catalogue;
pub mod compute;
pub mod formulas;
pub mod fourier;
pub mod given;
pub mod inspiral;
pub mod isco;
pub mod listing;
pub mod mode;
pub mod names;
pub mod orbit;
pub mod per_mode;
pub mod request;
pub mod results;
pub mod sample;
pub mod settings;
pub mod status;
pub mod table;
pub mod tabulate;

use crate::values::report;
