//! The amplitudes of a waveform's modes, beside whatever tells their orbits.

use std::io::{self, Write};

use selfforce::{Amplitudes, Estimate, ModeIndex};

use super::{Cell, Row, json};

fn label(mode: &ModeIndex) -> Row {
    Row::of("l", mode.l)
        .with("m", mode.m)
        .with("k", mode.k)
        .with("n", mode.n)
}

/// The member `modes` of a JSON document.
pub fn write_modes(
    all: &Amplitudes,
    json: &mut json::Writer,
    out: &mut dyn Write,
) -> io::Result<()> {
    json.list("modes", all.modes.iter().map(label), out)
}

/// The members of one orbit in JSON. Its amplitudes are in the order of the modes.
pub fn members(all: &Amplitudes, orbit: usize) -> Row {
    let each = (all.values[orbit].iter().zip(&all.errors[orbit])).map(|(value, &error)| {
        Row::of("value", Cell::list([value.re, value.im])).with("error", error)
    });
    strain_error(all, orbit).with("amplitudes", Cell::list(each))
}

fn strain_error(all: &Amplitudes, orbit: usize) -> Row {
    let error = all.strain_errors.get(orbit).into_iter();
    error
        .map(|&error| ("strain_error", rounded(error)))
        .collect()
}

/// A bound, rounded up to two digits.
fn rounded(error: f64) -> Cell {
    Cell::Decimal(Estimate::from_f64(0.0, error).error)
}

/// A row for each mode of each orbit, which starts with that orbit's own.
pub fn rows(all: &Amplitudes, orbits: impl Iterator<Item = Row>) -> impl Iterator<Item = Row> {
    orbits.enumerate().flat_map(move |(orbit, row)| {
        let amplitudes = all
            .modes
            .iter()
            .zip(&all.values[orbit])
            .zip(&all.errors[orbit]);
        amplitudes.map(move |((mode, value), &error)| {
            let [re, im] = [value.re, value.im]
                .map(|part| Cell::estimate(&Estimate::from_f64(part, error), 0));
            let row = row
                .clone()
                .and(label(mode))
                .with("real", re)
                .with("imaginary", im);
            row.and(strain_error(all, orbit))
        })
    })
}
