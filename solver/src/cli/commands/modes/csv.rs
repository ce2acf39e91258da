//! The modes as CSV, one number to a row.

use std::io::{self, Write};

use selfforce::{Decimal, ObservableModes};

use super::{Report, amplitudes, both, parts, reals};
use crate::cli::results::csv::{ORIGIN_COLUMNS, orbit_cells, origin_cells, text_cell, write_row};

pub const MARK: &str = "kind,name,term,l,m,";

/// The cells of a row, of which most kinds leave several empty.
#[derive(Clone, Copy, Default)]
struct Row<'a> {
    kind: &'a str,
    name: &'a str,
    term: &'a str,
    l: Option<u32>,
    m: Option<i32>,
    k: Option<i32>,
    n: Option<i32>,
    side: &'a str,
    error: Option<&'a Decimal>,
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    /// The last cells, which are the same in every row.
    origin: Vec<String>,
    /// Whether there are columns for k and n.
    has_shape: bool,
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (header, totals, modes) = (&report.header, &report.totals, &report.modes);
    let has_shape = totals.point.shape.is_some();
    let (harmonics, orbit): (&[&str], &[&str]) = match has_shape {
        true => (&["k", "n"], &["spin", "p", "e", "x"]),
        false => (&[], &["r0", "spin"]),
    };
    let names: [&[&str]; 5] = [
        &["kind", "name", "term", "l", "m"],
        harmonics,
        &["side", "value", "imaginary", "error"],
        orbit,
        &ORIGIN_COLUMNS,
    ];
    write_row(out, &names.concat())?;
    let mut writer = Writer {
        out,
        origin: [orbit_cells(totals, orbit), origin_cells(header).into()].concat(),
        has_shape,
    };

    for outcome in &modes.solution.outcomes {
        let error = Some(&outcome.estimate.error);
        writer.row(
            Row {
                kind: "total",
                name: &outcome.name,
                error,
                ..Row::default()
            },
            &[&outcome.estimate.value],
        )?;
    }
    modes
        .observables
        .iter()
        .try_for_each(|observable| writer.observable(observable))?;
    modes
        .spectrum
        .iter()
        .try_for_each(|wave| writer.wave(wave))?;
    for mode in &modes.harmonics {
        let row = Row {
            kind: "lm_mode",
            l: Some(mode.l),
            m: Some(mode.m),
            ..Row::default()
        };
        let row = |name, side, error| Row {
            name,
            side,
            error: Some(error),
            ..row
        };
        for (name, field, errors) in [
            ("psi0", &mode.psi0, &mode.psi0_error),
            ("hertz", &mode.hertz, &mode.hertz_error),
        ] {
            for ((side, value), (_, error)) in both(field).into_iter().zip(both(errors)) {
                writer.row(row(name, side, error), &parts(value))?;
            }
        }
        if let Some(wave) = &mode.radiation {
            for (name, value, error) in amplitudes(wave) {
                writer.row(row(name, "", error), &parts(value))?;
            }
            for (name, value, error) in reals(wave) {
                writer.row(row(name, "", error), &[value])?;
            }
        }
    }
    Ok(())
}

impl Writer<'_> {
    fn observable(&mut self, observable: &ObservableModes) -> io::Result<()> {
        let row = Row {
            name: &observable.name,
            ..Row::default()
        };
        for parameter in observable.fit.iter().flat_map(|fit| &fit.parameters) {
            let term = &format!("L^{}", parameter.power);
            let error = Some(&parameter.fitted.error);
            self.row(
                Row {
                    kind: "fitted",
                    term,
                    error,
                    ..row
                },
                &[&parameter.fitted.value],
            )?;
            if let Some(exact) = &parameter.analytic {
                self.row(
                    Row {
                        kind: "analytic",
                        term,
                        ..row
                    },
                    &[exact],
                )?;
            }
        }
        let mut two_sided = Vec::new();
        for ((term, sides), error) in observable
            .completion
            .iter()
            .zip(&observable.completion_errors)
        {
            two_sided.push((
                Row {
                    kind: "completion",
                    error: Some(error),
                    term,
                    ..row
                },
                sides,
            ));
        }
        for degree in &observable.degrees {
            let row = Row {
                kind: "l_mode",
                error: Some(&degree.round_off),
                l: Some(degree.l),
                ..row
            };
            two_sided.push((row, &degree.value));
            let terms = degree.terms.iter().zip(&degree.term_errors);
            two_sided.extend(terms.map(|((term, sides), error)| {
                (
                    Row {
                        kind: "l_term",
                        error: Some(error),
                        term,
                        ..row
                    },
                    sides,
                )
            }));
        }
        for (row, sides) in two_sided {
            for (side, value) in both(sides) {
                self.row(Row { side, ..row }, &[value])?;
            }
        }
        Ok(())
    }

    fn wave(&mut self, wave: &selfforce::Wave) -> io::Result<()> {
        let row = |name, error| Row {
            kind: "lmkn_mode",
            name,
            l: Some(wave.l),
            m: Some(wave.m),
            k: Some(wave.k),
            n: Some(wave.n),
            error: Some(error),
            ..Row::default()
        };
        for (name, real) in super::waves::reals(wave) {
            self.row(row(name, &real.error), &[&real.value])?;
        }
        for (name, complex) in super::waves::complexes(wave) {
            self.row(row(name, &complex.error), &parts(&complex.value))?;
        }
        Ok(())
    }

    /// `number` is a real part and perhaps an imaginary one.
    fn row(&mut self, row: Row, number: &[&Decimal]) -> io::Result<()> {
        let mut cells = vec![
            row.kind.into(),
            row.name.into(),
            text_cell(row.term),
            cell(row.l),
            cell(row.m),
        ];
        if self.has_shape {
            cells.extend([row.k, row.n].map(cell));
        }
        cells.push(row.side.into());
        cells.extend([number.first().copied(), number.get(1).copied(), row.error].map(cell));
        cells.extend_from_slice(&self.origin);
        write_row(self.out, &cells)
    }
}

fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
