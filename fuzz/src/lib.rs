//! The readers of the `selfforce` program, compiled as a library for the fuzz targets.

#[path = "../../solver/src/cli"]
pub mod cli {
    pub mod failure;
    pub mod input;
    pub mod results;
}
