//! End-to-end tests of the `selfforce` program.

mod along;
mod bad_input;
mod bound;
mod commands;
mod edited_results;
mod first_release;
mod input;
mod layout;
mod orbit_files;
mod paper;
mod plots;
mod provenance;
mod resume;
mod run;
mod sandbox;
mod second_release;
mod shards;
mod waveforms;
