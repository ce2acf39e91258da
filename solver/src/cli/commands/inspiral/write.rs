//! An inspiral as a table, as JSON and as CSV.

use std::io::{self, Write};

use selfforce::{InspiralPoint, Resonance};

use super::Report;
use crate::cli::results::write::{Cell, Row, amplitudes, csv, json, orbits, table};

/// What the output has near its start, in each format.
pub const MARKS: [&str; 3] = [
    "# selfforce inspiral:",
    "\"content\":\"inspiral\"",
    "t,t_error,phase_r,",
];

fn point(point: &InspiralPoint) -> Row {
    (point
        .named()
        .into_iter()
        .map(|(name, own)| (name, Cell::estimate(own, 0))))
    .collect()
}

fn points(report: &Report) -> impl Iterator<Item = Row> {
    report.inspiral.points.iter().map(point)
}

fn ratio(
    Resonance {
        ratio: [radial, polar],
        ..
    }: &Resonance,
) -> String {
    format!("{radial}:{polar}")
}

/// What was asked for beside the settings, and what came of it.
fn summary(report: &Report) -> Row {
    let (course, masses) = (&report.course, report.course.masses);
    let text = |number: &Option<_>| number.as_ref().map(ToString::to_string);
    Row::of("spin", report.inspiral.orbit.spin().to_string())
        .with("mass", masses.map(|own| own.primary))
        .with("secondary_mass", masses.map(|own| own.secondary))
        .with("until_p", text(&course.until_p))
        .with("until_delta_p", text(&course.until_delta_p))
        .with("duration", course.duration)
        .with("end", report.inspiral.end.name())
        .and(orbits::verdict(
            report.status(),
            report.shortfall().as_deref(),
        ))
}

pub fn table(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let inspiral = &report.inspiral;
    let units = match report.course.masses {
        Some(own) => format!(
            "seconds and radians, for {} and {} solar masses",
            own.primary, own.secondary
        ),
        None => "t and phases times mu/M".into(),
    };
    writeln!(out, "{}", report.header.comment("inspiral"))?;
    writeln!(
        out,
        "# spin = {}, {units}; end: {}\n",
        inspiral.orbit.spin(),
        inspiral.end.name()
    )?;
    table::write(points(report), out)?;
    if !inspiral.resonances.is_empty() {
        writeln!(
            out,
            "\n# resonances omega_r:omega_theta that are crossed; their jumps are left out"
        )?;
        let rows = (inspiral.resonances.iter())
            .map(|own| Row::of("ratio", ratio(own)).and(point(&own.point)));
        table::write(rows, out)?;
    }
    if let Some(all) = &report.amplitudes {
        writeln!(out, "\n# amplitudes at each point, counted from 0")?;
        table::write(
            amplitudes::rows(
                all,
                (0..inspiral.points.len() as u32).map(|own| Row::of("point", own)),
            ),
            out,
        )?;
    }
    Ok(())
}

pub fn csv(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let crossed = report.inspiral.resonances.iter();
    let crossed =
        crossed.map(|own| format!("{} at p = {}", ratio(own), own.point.p.value.rounded(6)));
    let shared = summary(report)
        .with(
            "resonances",
            Cell::Text(crossed.collect::<Vec<_>>().join("; ")),
        )
        .and(orbits::origin(&report.header));
    match &report.amplitudes {
        Some(all) => csv::write(amplitudes::rows(all, points(report)), &shared, out),
        None => csv::write(points(report), &shared, out),
    }
}

pub fn json(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut json = json::Writer::start(&report.header.with_content("inspiral"), out)?;
    json.members(&summary(report), out)?;
    let resonance =
        |own: &Resonance| Row::of("ratio", Cell::list(own.ratio)).and(point(&own.point));
    json.list(
        "resonances",
        report.inspiral.resonances.iter().map(resonance),
        out,
    )?;
    match &report.amplitudes {
        Some(all) => {
            amplitudes::write_modes(all, &mut json, out)?;
            let rows = points(report)
                .enumerate()
                .map(|(place, row)| row.and(amplitudes::members(all, place)));
            json.list("points", rows, out)?;
        }
        None => json.list("points", points(report), out)?,
    }
    json.finish(out)
}
