//! `selfforce observables`.

use std::io::{self, Write};

use selfforce::{Observable, Status};

use crate::cli::failure::Failure;
use crate::cli::output::Destination;
use crate::cli::results::Format;
use crate::cli::results::csv::{text_cell, write_row};

pub fn run(format: Format) -> Result<Status, Failure> {
    let observables = selfforce::observables();
    Destination::Stdout.write(&mut |out| match format {
        Format::Table => write_list(&observables, out),
        Format::Json => write_json(&observables, out),
        Format::Csv => write_csv(&observables, out),
    })?;
    Ok(Status::Ok)
}

fn write_list(observables: &[Observable], out: &mut dyn Write) -> io::Result<()> {
    let width = observables
        .iter()
        .map(|entry| entry.name.len())
        .max()
        .unwrap_or(0);
    for entry in observables {
        let (units, gauge) = (entry.units, entry.gauge);
        let spins = if entry.with_spin { "any" } else { "0 only" };
        writeln!(out, "{:width$}  {}", entry.name, entry.meaning)?;
        writeln!(
            out,
            "{:width$}  units: {units}; gauge: {gauge}; spin: {spins}",
            ""
        )?;
    }
    Ok(())
}

fn write_json(observables: &[Observable], out: &mut dyn Write) -> io::Result<()> {
    let objects = observables.iter().map(|entry| {
        serde_json::json!({
            "name": entry.name,
            "meaning": entry.meaning,
            "units": entry.units,
            "gauge": entry.gauge,
            "with_spin": entry.with_spin,
        })
    });
    writeln!(out, "{:#}", objects.collect::<serde_json::Value>())
}

fn write_csv(observables: &[Observable], out: &mut dyn Write) -> io::Result<()> {
    write_row(out, &["name", "meaning", "units", "gauge", "with_spin"])?;
    for entry in observables {
        let texts = [entry.name, entry.meaning, entry.units, entry.gauge].map(text_cell);
        write_row(out, &[&texts[..], &[entry.with_spin.to_string()]].concat())?;
    }
    Ok(())
}
