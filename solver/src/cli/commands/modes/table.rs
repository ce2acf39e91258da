//! The modes as tables for people to read. The totals come last, where a terminal leaves them in view.

use std::io::{self, Write};

use selfforce::{ComplexDecimal, Decimal, HarmonicMode, ObservableModes, Sides};

use super::{Report, amplitudes, both, reals};
use crate::cli::results::table::{Aligner, cells, correct_digits, signed, write_single};
use crate::cli::results::{Layout, Value};

pub const MARK: &str = "# selfforce modes:";
/// The most that are shown. JSON and CSV give single modes at the working precision, with errors.
const DIGITS: u32 = 12;

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}\n", report.header.comment("modes"))?;
    write_harmonics(&report.modes.harmonics, out)?;
    super::waves::write_tables(&report.modes.spectrum, out)?;
    for observable in &report.modes.observables {
        write_observable(observable, out)?;
    }
    let layout = Layout::of_record(&report.totals);
    // An observable with a value for each mode has no total.
    let mut header = report.header.clone();
    let outcomes = report.modes.solution.outcomes.iter();
    header.settings.observables = outcomes.map(|outcome| outcome.name.clone()).collect();
    write_single(&report.totals, &layout.columns(&header), out)
}

fn write_harmonics(harmonics: &[HarmonicMode], out: &mut dyn Write) -> io::Result<()> {
    let row = |mode: &HarmonicMode, cells: Vec<String>| {
        [mode.l.to_string(), mode.m.to_string()]
            .into_iter()
            .chain(cells)
            .collect()
    };
    let fields = harmonics.iter().map(|mode| {
        let fields = [
            complex(&mode.psi0.inner, &mode.psi0_error.inner),
            complex(&mode.psi0.outer, &mode.psi0_error.outer),
            complex(&mode.hertz.inner, &mode.hertz_error.inner),
            complex(&mode.hertz.outer, &mode.hertz_error.outer),
        ];
        row(mode, fields.into())
    });
    let names = [
        "l",
        "m",
        " psi0 inner",
        " psi0 outer",
        " hertz inner",
        " hertz outer",
    ];
    section("(l, m)-modes", &names, fields.collect(), out)?;

    let waves = harmonics.iter().filter_map(|mode| {
        let wave = mode.radiation.as_ref()?;
        let amplitudes = amplitudes(wave).map(|(_, value, error)| complex(value, error));
        let reals = reals(wave).map(|(_, value, error)| real(value, error));
        Some(row(mode, amplitudes.into_iter().chain(reals).collect()))
    });
    let first = harmonics.iter().find_map(|mode| mode.radiation.as_ref());
    let reals: Vec<String> = first
        .into_iter()
        .flat_map(reals)
        .map(|real| format!(" {}", real.0))
        .collect();
    let mut names = vec!["l", "m", " amplitude_infinity", " amplitude_horizon"];
    names.extend(reals.iter().map(String::as_str));
    section("waves", &names, waves.collect(), out)
}

fn write_observable(observable: &ObservableModes, out: &mut dyn Write) -> io::Result<()> {
    let name = &observable.name;
    let row = |label: String, sides: &Sides<Decimal>, error: &Decimal| {
        vec![label, real(&sides.inner, error), real(&sides.outer, error)]
    };

    let terms = observable
        .degrees
        .first()
        .map_or(&[][..], |degree| &degree.terms);
    let term_names: Vec<String> = terms.iter().map(|(name, _)| format!(" {name}")).collect();
    let names: Vec<&str> = ["l", "side"]
        .into_iter()
        .chain(term_names.iter().map(String::as_str))
        .collect();
    let mut rows = Vec::new();
    for degree in observable
        .degrees
        .iter()
        .filter(|degree| !degree.terms.is_empty())
    {
        for (index, (side, _)) in both(&degree.value).into_iter().enumerate() {
            let cells = degree
                .terms
                .iter()
                .zip(&degree.term_errors)
                .map(|((_, term), error)| real(both(term)[index].1, error));
            rows.push(
                [degree.l.to_string(), side.into()]
                    .into_iter()
                    .chain(cells)
                    .collect(),
            );
        }
    }
    section(&format!("{name}: terms of the l-modes"), &names, rows, out)?;

    let rows = (observable.degrees.iter())
        .map(|degree| row(degree.l.to_string(), &degree.value, &degree.round_off));
    section(
        &format!("{name}: l-modes"),
        &["l", " inner", " outer"],
        rows.collect(),
        out,
    )?;

    let rows = observable
        .completion
        .iter()
        .zip(&observable.completion_errors)
        .map(|((part, sides), error)| row(part.clone(), sides, error));
    section(
        &format!("{name}: low multipoles"),
        &["part", " inner", " outer"],
        rows.collect(),
        out,
    )?;

    let Some(fit) = &observable.fit else {
        return Ok(());
    };
    let rows = fit.parameters.iter().map(|parameter| {
        let [fitted, error] = cells(&Value::from(&parameter.fitted), 0);
        vec![
            format!("L^{}", parameter.power),
            fitted,
            error,
            parameter
                .analytic
                .as_ref()
                .map(|exact| {
                    signed(exact.to_significant(DIGITS.max(parameter.fitted.correct_digits() + 2)))
                })
                .unwrap_or_default(),
        ]
    });
    let title = format!(
        "{name}: regularization parameters (lmin = {}, kmax = {})",
        fit.lmin, fit.kmax
    );
    section(
        &title,
        &["term", " fitted", "error", " analytic"],
        rows.collect(),
        out,
    )
}

fn section(
    title: &str,
    names: &[&str],
    mut rows: Vec<Vec<String>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    writeln!(out, "# {title}")?;
    rows.insert(0, names.iter().map(|&name| name.into()).collect());
    Aligner::default().write(&rows, out)?;
    writeln!(out)
}

/// Only right digits, and at most `digits` of them.
fn shown(number: &Decimal, error: &Decimal, digits: u32) -> String {
    if error.times_power_of_ten(i64::from(digits) + 1) < number.abs() {
        return signed(number.to_significant(digits));
    }
    if &number.abs() <= error && !error.is_zero() {
        return "~0".into();
    }
    let (decimal, error) = (number.clone(), error.clone());
    signed(correct_digits(&Value { decimal, error }))
}

fn real(number: &Decimal, error: &Decimal) -> String {
    shown(number, error, DIGITS)
}

/// Neither part goes past the decimal place at which the larger one ends.
fn complex(number: &ComplexDecimal, error: &Decimal) -> String {
    let leading = number.re.exponent().max(number.im.exponent());
    let [re, im] = [&number.re, &number.im].map(|part| {
        let behind = leading
            .zip(part.exponent())
            .map(|(leading, own)| leading - own);
        match behind.filter(|&behind| behind < DIGITS.into()) {
            Some(behind) => shown(part, error, DIGITS - behind as u32),
            None => " 0".into(),
        }
    });
    let plus = if im.starts_with('-') { "" } else { "+" };
    format!("{re}{plus}{}i", im.trim_start())
}
