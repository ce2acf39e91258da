//! The (l, m, k, n)-modes of an eccentric or inclined orbit, as tables and as JSON.

use std::io::{self, Write};

use selfforce::{ComplexEstimate, Decimal, Estimate, Wave};

use crate::cli::results::Value;
use crate::cli::results::table::{Aligner, correct_digits, signed};

/// The most that a table shows. JSON and CSV give all, with errors.
const DIGITS: u32 = 12;

/// Its frequency, its fluxes, and the observables that have a value for each mode.
pub fn reals(wave: &Wave) -> impl Iterator<Item = (&str, &Estimate)> {
    let fluxes = wave
        .fluxes
        .iter()
        .chain(&wave.values)
        .map(|(name, flux)| (name.as_str(), flux));
    [("frequency", &wave.frequency)].into_iter().chain(fluxes)
}

pub fn complexes(wave: &Wave) -> [(&'static str, &ComplexEstimate); 4] {
    [
        ("amplitude_infinity", &wave.amplitude_infinity),
        ("amplitude_horizon", &wave.amplitude_horizon),
        ("strain_spheroidal", &wave.strain_spheroidal),
        ("strain_spherical", &wave.strain_spherical),
    ]
}

/// One JSON object, whose numbers have all their digits.
pub fn json(wave: &Wave) -> String {
    let reals = reals(wave).map(|(name, real)| (name, real.value.to_string(), &real.error));
    let complexes = complexes(wave).map(|(name, ComplexEstimate { value, error, .. })| {
        (name, format!("[{},{}]", value.re, value.im), error)
    });
    let member =
        |(name, value, error)| (format!("\"{name}\":{value}"), format!("\"{name}\":{error}"));
    let (values, errors): (Vec<String>, Vec<String>) = reals.chain(complexes).map(member).unzip();
    let (Wave { l, m, k, n, .. }, values, errors) = (wave, values.join(","), errors.join(","));
    format!(r#"{{"l":{l},"m":{m},"k":{k},"n":{n},{values},"errors":{{{errors}}}}}"#)
}

pub fn write_tables(waves: &[Wave], out: &mut dyn Write) -> io::Result<()> {
    let fluxes = |wave: &Wave| {
        let cell = |(name, real): (&str, &Estimate)| (name.into(), shown(&real.value, &real.error));
        reals(wave).map(cell).collect()
    };
    let amplitudes = |wave: &Wave| {
        let cell = |(name, ComplexEstimate { value, error, .. }): (&str, &ComplexEstimate)| {
            let (re, im) = (shown(&value.re, error), shown(&value.im, error));
            let plus = if im.starts_with('-') { "" } else { "+" };
            (name.into(), format!("{re}{plus}{}i", im.trim_start()))
        };
        complexes(wave).map(cell).into()
    };
    write_table("frequencies and fluxes", waves, &fluxes, out)?;
    write_table("amplitudes", waves, &amplitudes, out)
}

/// The name and the text of each of a wave's cells.
type Cells<'a> = &'a dyn Fn(&Wave) -> Vec<(String, String)>;

fn write_table(title: &str, waves: &[Wave], cells: Cells, out: &mut dyn Write) -> io::Result<()> {
    let Some(first) = waves.first() else {
        return Ok(());
    };
    writeln!(out, "# (l, m, k, n)-modes: {title}")?;
    let mut names = ["l", " m", " k", " n"].map(String::from).to_vec();
    names.extend(cells(first).iter().map(|cell| format!(" {}", cell.0)));
    let mut rows = vec![names];
    for wave in waves {
        let mut row = vec![wave.l.to_string()];
        row.extend([wave.m, wave.k, wave.n].map(|number| signed(number.to_string())));
        row.extend(cells(wave).into_iter().map(|cell| cell.1));
        rows.push(row);
    }
    Aligner::default().write(&rows, out)?;
    writeln!(out)
}

/// Only right digits.
fn shown(number: &Decimal, error: &Decimal) -> String {
    if &number.abs() <= error && !error.is_zero() {
        return "~0".into();
    }
    let least = number.abs().times_power_of_ten(-i64::from(DIGITS) - 1);
    let (decimal, error) = (number.clone(), least.max(error.clone()));
    signed(correct_digits(&Value { decimal, error }))
}
