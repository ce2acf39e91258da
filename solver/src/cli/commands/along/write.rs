//! The values along an orbit as a table, as JSON and as CSV.

use std::collections::BTreeMap;
use std::io::{self, Write};

use selfforce::{Curve, FourierTerm, Phase};
use serde::Serialize;
use serde_json::value::RawValue;

use super::Report;
use crate::cli::results::csv::{self, ORIGIN_COLUMNS, OUTCOME_COLUMNS};
use crate::cli::results::digits::{Medium, spelled};
use crate::cli::results::json::{OrbitMembers, StoredValue, header_members, number};
use crate::cli::results::table::{Aligner, cells, heading};
use crate::cli::results::{Layout, Value};

const JSON_MARK: &str = "\"content\":\"along\"";
const POINT_COLUMNS: &str = "q_r,q_theta,r,theta";
const FOURIER_COLUMNS: &str = "name,n,k,value,imaginary,error";
/// What the output has near its start, in each format.
pub const MARKS: [&str; 4] = [
    "# selfforce along:",
    JSON_MARK,
    POINT_COLUMNS,
    FOURIER_COLUMNS,
];

fn coordinates(phase: &Phase) -> [f64; 4] {
    [phase.q_r, phase.q_theta, phase.r, phase.theta]
}

/// Each observable's name and its value at one point.
fn values_at(report: &Report, point: usize) -> impl Iterator<Item = (&str, Value)> {
    let curves = report.profile.curves.iter();
    curves.map(move |curve| (curve.name.as_str(), Value::from(&curve.values[point])))
}

fn terms(report: &Report) -> impl Iterator<Item = (&str, &FourierTerm)> {
    let curves = report.profile.curves.iter();
    curves.flat_map(|curve| curve.fourier.iter().map(|term| (curve.name.as_str(), term)))
}

/// The real and the imaginary part.
fn parts(term: &FourierTerm) -> [Value; 2] {
    let coefficient = &term.coefficient;
    [&coefficient.value.re, &coefficient.value.im].map(|part| Value {
        decimal: part.clone(),
        error: coefficient.error.clone(),
    })
}

/// How to show a curve's numbers. The digits demanded count from its largest value.
fn shown(report: &Report, curve: &Curve) -> impl Fn(&Value) -> [String; 2] + use<> {
    let exponents = curve.values.iter().map(|point| point.value.exponent());
    let largest = exponents.max().flatten();
    let digits = i64::from(report.header.settings.digits.unwrap_or(0));
    move |value| {
        let behind = largest
            .zip(value.decimal.exponent())
            .map_or(0, |(largest, own)| largest - own);
        cells(value, u32::try_from(digits - behind).unwrap_or(0))
    }
}

pub fn table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", report.header.comment("along"))?;
    writeln!(out, "# {}\n", heading(&report.record))?;
    let mut names: Vec<String> = POINT_COLUMNS.split(',').map(Into::into).collect();
    for curve in &report.profile.curves {
        names.extend([format!(" {}", curve.name), "error".into()]);
    }
    let mut rows = vec![names];
    let curves: Vec<_> = (report.profile.curves.iter())
        .map(|curve| (curve, shown(report, curve)))
        .collect();
    for (index, phase) in report.profile.points.iter().enumerate() {
        let place = coordinates(phase).map(|coordinate| format!("{coordinate:.6}"));
        let values =
            (curves.iter()).flat_map(|(curve, show)| show(&Value::from(&curve.values[index])));
        rows.push(place.into_iter().chain(values).collect());
    }
    Aligner::default().write(&rows, out)?;
    if !report.with_fourier {
        return Ok(());
    }
    writeln!(out, "\n# coefficients of exp(i (n q_r + k q_theta))")?;
    let names = ["name", "n", "k", " real", "error", " imaginary", "error"];
    let mut rows = vec![names.map(String::from).to_vec()];
    for (curve, show) in &curves {
        for term in &curve.fourier {
            let place = vec![curve.name.clone(), term.n.to_string(), term.k.to_string()];
            rows.push([place, parts(term).map(|part| show(&part)).concat()].concat());
        }
    }
    Aligner::default().write(&rows, out)
}

pub fn csv(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let record = &report.record;
    let orbit_columns = csv::orbit_columns(&Layout::of_record(record));
    let shared = [
        csv::orbit_cells(record, &orbit_columns),
        csv::outcome_cells(record).into(),
        csv::origin_cells(&report.header).into(),
    ]
    .concat();
    let first = if report.with_fourier {
        FOURIER_COLUMNS
    } else {
        POINT_COLUMNS
    };
    let mut names: Vec<String> = first.split(',').map(Into::into).collect();
    for curve in report
        .profile
        .curves
        .iter()
        .filter(|_| !report.with_fourier)
    {
        names.extend([curve.name.clone(), format!("{}_error", curve.name)]);
    }
    let last = orbit_columns
        .into_iter()
        .chain(OUTCOME_COLUMNS)
        .chain(ORIGIN_COLUMNS);
    names.extend(last.map(Into::into));
    csv::write_row(out, &names)?;

    let mut row = |own: Vec<String>| csv::write_row(out, &[&own[..], &shared].concat());
    if report.with_fourier {
        return terms(report).try_for_each(|(name, term)| {
            let [re, im] = parts(term).map(|part| spelled(&part, Medium::Csv));
            let (n, k, error) = (term.n, term.k, &term.coefficient.error);
            row(vec![
                name.into(),
                n.to_string(),
                k.to_string(),
                re,
                im,
                error.to_string(),
            ])
        });
    }
    for (index, phase) in report.profile.points.iter().enumerate() {
        let place = coordinates(phase).map(|coordinate| coordinate.to_string());
        let values = values_at(report, index).flat_map(|(_, value)| csv::value_cells(&value));
        row(place.into_iter().chain(values).collect())?;
    }
    Ok(())
}

#[derive(Serialize)]
struct StoredSummary<'a> {
    #[serde(flatten)]
    orbit: OrbitMembers,
    lmax: u32,
    precision: String,
    status: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    message: &'a str,
}

#[derive(Serialize)]
struct StoredPoint<'a> {
    q_r: f64,
    q_theta: f64,
    r: f64,
    theta: f64,
    observables: BTreeMap<&'a str, StoredValue>,
}

#[derive(Serialize)]
struct StoredTerm {
    n: i32,
    k: i32,
    value: [Box<RawValue>; 2],
    error: Box<RawValue>,
}

/// A list with one item to a line.
fn write_list<T: Serialize>(items: impl Iterator<Item = T>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "[")?;
    for (index, item) in items.enumerate() {
        let comma = if index == 0 { "" } else { "," };
        write!(out, "{comma}\n{}", serde_json::to_string(&item)?)?;
    }
    write!(out, "\n]")
}

pub fn json(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let (record, profile) = (&report.record, &report.profile);
    let summary = serde_json::to_string(&StoredSummary {
        orbit: record.into(),
        lmax: profile.lmax,
        precision: profile.precision.to_string(),
        status: record.status.name(),
        message: &record.message,
    })?;
    writeln!(out, "{{{},{JSON_MARK},", header_members(&report.header))?;
    write!(
        out,
        "\"orbits\":[{},\n\"points\":",
        &summary[..summary.len() - 1]
    )?;
    let point = |(index, phase): (usize, &Phase)| StoredPoint {
        q_r: phase.q_r,
        q_theta: phase.q_theta,
        r: phase.r,
        theta: phase.theta,
        observables: (values_at(report, index).map(|(name, value)| (name, (&value).into())))
            .collect(),
    };
    write_list(profile.points.iter().enumerate().map(point), out)?;
    if report.with_fourier {
        let stored = |term: &FourierTerm| StoredTerm {
            n: term.n,
            k: term.k,
            value: parts(term).map(|part| number(&part.decimal)),
            error: number(&term.coefficient.error),
        };
        write!(out, ",\n\"fourier\":{{")?;
        for (index, curve) in profile.curves.iter().enumerate() {
            let comma = if index == 0 { "" } else { "," };
            write!(out, "{comma}\n{}:", serde_json::to_string(&curve.name)?)?;
            write_list(curve.fourier.iter().map(stored), out)?;
        }
        write!(out, "}}")?;
    }
    writeln!(out, "}}]}}")
}
