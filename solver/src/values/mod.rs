//! The public types that the solver's modules speak too. They know nothing of orbits or searches.

pub mod choices;
pub mod decimal;
pub mod error;
pub mod listed;
pub mod monitor;
mod precision;
pub mod report;
pub mod shortfall;
pub mod version;
pub mod waveform;
