//! One module for each subcommand.

pub mod completions;
pub mod isco;
pub mod merge;
pub mod modes;
pub mod observables;
pub mod paper;
pub mod plot;
pub mod run;
