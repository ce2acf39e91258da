//! `selfforce observables`.

use std::io::{self, Write};

use selfforce::{Formulas, Observable, Status};

use crate::cli::failure::Failure;
use crate::cli::output::Destination;
use crate::cli::results::Format;
use crate::cli::results::csv::{text_cell, write_row};

/// The name of a member or column, and its value.
type Flag = (&'static str, fn(&Observable) -> bool);

const FLAGS: [Flag; 5] = [
    ("with_spin", |entry| entry.with_spin),
    ("eccentric", |entry| entry.eccentric),
    ("inclined", |entry| entry.inclined),
    ("bound_with_spin", |entry| entry.bound_with_spin),
    ("along", |entry| entry.along),
];

pub fn run(format: Format, with_orbits: bool, formulas: Formulas) -> Result<Status, Failure> {
    let observables = formulas.observables();
    let flags = &FLAGS[..if with_orbits { FLAGS.len() } else { 1 }];
    Destination::Stdout.write(&mut |out| match format {
        Format::Table => write_list(&observables, out),
        Format::Json => write_json(&observables, flags, out),
        Format::Csv => write_csv(&observables, flags, out),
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
            "{:width$}  units: {units}; gauge: {gauge}; spin: {spins}; orbits: {}",
            "",
            orbits(entry)
        )?;
    }
    Ok(())
}

fn orbits(entry: &Observable) -> String {
    let others = match (entry.eccentric, entry.inclined) {
        (false, false) => return "circular only".into(),
        (true, false) => "eccentric",
        (false, true) => "inclined",
        (true, true) => "eccentric, inclined",
    };
    let limit = if entry.with_spin && !entry.bound_with_spin {
        " (without spin)"
    } else {
        ""
    };
    let along = if entry.along {
        "; also `along` them"
    } else {
        ""
    };
    format!("circular, {others}{limit}{along}")
}

fn write_json(observables: &[Observable], flags: &[Flag], out: &mut dyn Write) -> io::Result<()> {
    let objects = observables.iter().map(|entry| {
        let mut object = serde_json::json!({
            "name": entry.name,
            "meaning": entry.meaning,
            "units": entry.units,
            "gauge": entry.gauge,
        });
        for (name, value) in flags {
            object[name] = value(entry).into();
        }
        object
    });
    writeln!(out, "{:#}", objects.collect::<serde_json::Value>())
}

fn write_csv(observables: &[Observable], flags: &[Flag], out: &mut dyn Write) -> io::Result<()> {
    let mut names = vec!["name", "meaning", "units", "gauge"];
    names.extend(flags.iter().map(|flag| flag.0));
    write_row(out, &names)?;
    for entry in observables {
        let mut cells = [entry.name, entry.meaning, entry.units, entry.gauge]
            .map(text_cell)
            .to_vec();
        cells.extend(flags.iter().map(|flag| flag.1(entry).to_string()));
        write_row(out, &cells)?;
    }
    Ok(())
}
