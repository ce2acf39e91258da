//! Each printed number, beside ours.

use rayon::prelude::*;
use selfforce::{Decimal, Error, Mode, Orbit, compute, printed_force_offset, rough_frequency};

use super::matching::{COEFFICIENTS, LMAX, LMIN, Matching, orbit, settings};

const PRINTED: &str = include_str!("printed.txt");

pub struct Table {
    pub number: usize,
    pub caption: &'static str,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    /// What picks the row, such as `r0 = 10`.
    pub row: String,
    pub quantity: &'static str,
    /// Empty where the paper has no such number.
    pub printed: &'static str,
    pub ours: f64,
}

/// Gives our value for each quantity of a row, from the cells that pick the row.
type Recompute = fn(&[Decimal]) -> Result<Vec<f64>, Error>;

type Names = &'static [&'static str];

/// A caption, the names of the cells that pick a row, and the names of the quantities.
type Layout = (&'static str, Names, Names, Recompute);

const LAYOUTS: [Layout; 9] = [
    (
        "Relative spread of the Wronskian. Ours is from r0 to 2 r0, on the closest stable orbit that has this frequency",
        &["l", "omega"],
        &["Teukolsky", "Sasaki-Nakamura"],
        wronskians,
    ),
    (
        "Relative difference between the two forms of the radial equation. Ours compares R'/R",
        &["r0", "l", "m"],
        &["difference"],
        forms,
    ),
    (
        "The fitted regularization parameters of the force",
        &["r0"],
        &["A", "B", "A/A_analytic - 1", "B/B_analytic - 1"],
        force_parameters,
    ),
    (
        "The radial force. The print is the outer limit plus an offset from a wrong monopole; the self-force is the mean of the two sides",
        &["r0"],
        &["outer + offset", "mean"],
        force,
    ),
    (
        "Relative error of the fitted E_0",
        &["r0"],
        &["error"],
        leading_error,
    ),
    ("The redshift", &["r0"], &["Delta U"], redshift),
    (
        "E_0 at the k_max where it changes least, with l_min = 15",
        &["r0"],
        &["least change", "error"],
        least_change,
    ),
    (
        "Relative change of each coefficient with k_max, at r0 = 15",
        &["l_min"],
        &CHANGES,
        |row| changes(15, &row[0]),
    ),
    (
        "Relative change of each coefficient with k_max, at r0 = 10",
        &["l_min"],
        &CHANGES,
        |row| changes(10, &row[0]),
    ),
];
const CHANGES: [&str; COEFFICIENTS + 2] =
    ["E_0", "E_2", "E_4", "E_6", "E_8", "error of E_0", "k_max"];

pub fn all() -> Result<Vec<Table>, Error> {
    let table = |(number, (caption, keys, quantities, recompute)): (usize, Layout)| {
        let label = number.to_string();
        let rows: Vec<Vec<&'static str>> = PRINTED
            .lines()
            .map(|line| line.split(' ').collect::<Vec<_>>())
            .filter(|cells| cells[0] == label)
            .collect();
        let entries = rows.par_iter().map(|cells| {
            let (picks, printed) = cells[1..].split_at(keys.len());
            let ours = recompute(
                &picks
                    .iter()
                    .map(|pick| pick.parse())
                    .collect::<Result<Vec<_>, _>>()?,
            )?;
            let row = keys
                .iter()
                .zip(picks)
                .map(|(key, pick)| format!("{key} = {pick}"))
                .collect::<Vec<_>>()
                .join(", ");
            let entry = |(place, (&quantity, ours)): (usize, (&&'static str, f64))| Entry {
                row: row.clone(),
                quantity,
                printed: printed.get(place).copied().unwrap_or(""),
                ours,
            };
            Ok(quantities.iter().zip(ours).enumerate().map(entry).collect())
        });
        let entries: Vec<Vec<Entry>> = entries.collect::<Result<_, Error>>()?;
        Ok(Table {
            number,
            caption,
            entries: entries.into_iter().flatten().collect(),
        })
    };
    (1..).zip(LAYOUTS).map(table).collect()
}

fn wronskians(row: &[Decimal]) -> Result<Vec<f64>, Error> {
    // The paper's frequencies are those of orbits from the ISCO outwards, rounded.
    let m = (row[1].to_f64() / rough_frequency(6.0, 0.0) - 1e-3).ceil() as i32;
    let frequency = row[1].divided_by(&m.into(), 20).unwrap_or_default();
    let check = Mode::new(
        &Orbit::from_frequency(frequency, 0.into())?,
        row[0].to_f64() as u32,
        m,
        15,
    )?
    .radial_check()?;
    Ok([check.teukolsky_wronskian]
        .into_iter()
        .chain(check.sasaki_nakamura_wronskian)
        .collect())
}

fn forms(row: &[Decimal]) -> Result<Vec<f64>, Error> {
    let mode = Mode::new(
        &orbit(&row[0])?,
        row[1].to_f64() as u32,
        row[2].to_f64() as i32,
        15,
    )?;
    Ok(mode.radial_check()?.difference.into_iter().collect())
}

fn force_parameters(row: &[Decimal]) -> Result<Vec<f64>, Error> {
    let matching = Matching::new(&row[0], "radial_force", LMAX, None)?;
    let (a, b) = (
        &matching.parameter(1)?.fitted.value,
        &matching.parameter(0)?.fitted.value,
    );
    Ok(vec![
        a.to_f64(),
        b.to_f64(),
        matching.miss(1, a)?,
        matching.miss(0, b)?,
    ])
}

fn values(r0: &Decimal, observables: &[&str]) -> Result<Vec<f64>, Error> {
    let solution = compute(&orbit(r0)?, &settings(observables, LMAX, None))?;
    Ok(solution
        .outcomes
        .iter()
        .map(|outcome| outcome.estimate.value.to_f64())
        .collect())
}

fn force(row: &[Decimal]) -> Result<Vec<f64>, Error> {
    let forces = values(&row[0], &["radial_force_outer", "radial_force"])?;
    Ok(vec![
        forces[0] + printed_force_offset(&orbit(&row[0])?)?,
        forces[1],
    ])
}

fn leading_error(row: &[Decimal]) -> Result<Vec<f64>, Error> {
    let matching = Matching::new(&row[0], "h_renormalized", LMAX, None)?;
    Ok(vec![
        matching
            .miss(0, &matching.parameter(0)?.fitted.value)?
            .abs(),
    ])
}

fn redshift(row: &[Decimal]) -> Result<Vec<f64>, Error> {
    values(&row[0], &["redshift"])
}

fn least_change(row: &[Decimal]) -> Result<Vec<f64>, Error> {
    let matching = Matching::new(&row[0], "h_renormalized", LMAX, Some(LMIN))?;
    let (order, change) = matching.best_order()?;
    Ok(vec![
        change,
        matching
            .miss(0, &matching.parameter(0)?.by_order[order])?
            .abs(),
    ])
}

fn changes(r0: i32, lmin: &Decimal) -> Result<Vec<f64>, Error> {
    // These two tables stop one degree short of the others.
    let matching = Matching::new(
        &r0.into(),
        "h_renormalized",
        LMAX - 1,
        Some(lmin.to_f64() as u32),
    )?;
    let (order, _) = matching.best_order()?;
    let values = matching.in_papers_series(|parameter| parameter.by_order[order].to_f64())?;
    let steps = matching.in_papers_series(|parameter| {
        (&parameter.by_order[order + 1] - &parameter.by_order[order]).to_f64()
    })?;
    let error = matching
        .miss(0, &matching.parameter(0)?.by_order[order])?
        .abs();
    Ok(steps
        .iter()
        .zip(values)
        .map(|(step, value)| (step / value).abs())
        .chain([error, order as f64])
        .collect())
}
