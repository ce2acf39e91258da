//! Checks the formula files' identities, and turns the files into this crate's kernels.

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use selfforce_codegen::{Formulas, Source};

/// Names a directory of further formula files, which may replace this crate's own.
const EXTRA_FORMULAS: &str = "SELFFORCE_FORMULAS";

fn generate() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed={EXTRA_FORMULAS}");
    selfforce_codegen::export_source_hash(selfforce_codegen::SOURCE_HASH, &[])?;
    let mut directories = vec![PathBuf::from(
        env::var_os("CARGO_MANIFEST_DIR").ok_or("run this through cargo")?,
    )];
    if let Some(extra) = env::var_os(EXTRA_FORMULAS)
        .filter(|extra| !extra.is_empty())
        .map(PathBuf::from)
    {
        if extra.is_relative() {
            return Err(format!("error: {EXTRA_FORMULAS} must be an absolute path").into());
        }
        directories.push(extra);
    }
    for directory in &directories {
        println!("cargo::rerun-if-changed={}", directory.display());
    }
    let formulas = Formulas::compile(Source::read_directories(&directories)?)?;
    let checked = formulas.check_identities()?;
    for warning in [formulas.warnings(), checked.warnings].concat() {
        println!("cargo::warning={warning}");
    }
    let rust = formulas.rust()?;
    let output = PathBuf::from(env::var_os("OUT_DIR").ok_or("run this through cargo")?);
    Ok(fs::write(output.join("kernels.rs"), rust)?)
}

fn main() -> ExitCode {
    generate().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
