//! End-to-end tests of the `selfforce` program.

mod bad_input;
mod commands;
mod first_release;
mod input;
mod paper;
mod plots;
mod resume;
mod run;
mod sandbox;
mod shards;
