//! The modes as CSV, one number to a row.

use std::io::{self, Write};

use selfforce::{Decimal, ObservableModes};

use super::{Report, amplitudes, both, fluxes, parts};
use crate::cli::results::csv::text_cell;

pub const NAMES: &str =
    "kind,name,term,l,m,side,value,imaginary,error,r0,spin,version,formula_hash,settings";

/// The cells of a row, of which most kinds leave several empty.
#[derive(Clone, Copy, Default)]
struct Row<'a> {
    kind: &'a str,
    name: &'a str,
    term: &'a str,
    l: Option<u32>,
    m: Option<i32>,
    side: &'a str,
    error: Option<&'a Decimal>,
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    /// The last cells, which are the same in every row.
    origin: String,
}

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (header, totals, modes) = (&report.header, &report.totals, &report.modes);
    writeln!(out, "{NAMES}")?;
    let orbit = format!("{},{}", cell(totals.radius.as_ref()), totals.point.spin);
    let origin = [
        &header.version,
        &header.formula_hash,
        &header.settings_text(),
    ]
    .map(|text| text_cell(text));
    let mut writer = Writer {
        out,
        origin: format!("{orbit},{}", origin.join(",")),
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
            for (name, value, error) in fluxes(wave) {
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

    /// `number` is a real part and perhaps an imaginary one.
    fn row(&mut self, row: Row, number: &[&Decimal]) -> io::Result<()> {
        let Row {
            kind,
            name,
            term,
            side,
            ..
        } = row;
        let (l, m) = (cell(row.l), cell(row.m));
        let [re, im, error] =
            [number.first().copied(), number.get(1).copied(), row.error].map(cell);
        writeln!(
            self.out,
            "{kind},{name},{},{l},{m},{side},{re},{im},{error},{}",
            text_cell(term),
            self.origin
        )
    }
}

fn cell(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}
