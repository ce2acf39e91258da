//! The path of an inspiral, with the resonances that it crosses.

use selfforce::{InspiralPoint, SECONDS_PER_YEAR};

use super::Report;
use crate::cli::chart::{Chart, Line, MAX_CURVES, Panel, Scale};

type Coordinate<'a> = (&'a str, &'a dyn Fn(&InspiralPoint) -> f64);

pub fn panels(report: &Report) -> Vec<Panel> {
    let (label, unit) = match report.course.masses {
        Some(_) => ("t  [years]", SECONDS_PER_YEAR),
        None => ("t  [M²/μ]", 1.0),
    };
    let time: Coordinate = (label, &|point| point.t.value.to_f64() / unit);
    let p: Coordinate = ("p  [M]", &|point| point.p.value.to_f64());
    let (e, x): (Coordinate, Coordinate) = (
        ("e", &|point| point.e.value.to_f64()),
        ("x", &|point| point.x.value.to_f64()),
    );
    let points = &report.inspiral.points;
    let varies =
        |(_, up): &(Coordinate, Coordinate)| points.iter().any(|own| up.1(own) != up.1(&points[0]));
    let others = [(p, e), (p, x)].into_iter().filter(varies);
    [(time, p)]
        .into_iter()
        .chain(others)
        .map(|(across, up)| panel(report, across, up))
        .collect()
}

fn panel(report: &Report, across: Coordinate, up: Coordinate) -> Panel {
    let (inspiral, orbit) = (&report.inspiral, &report.inspiral.orbit);
    let place = |point: &InspiralPoint| (across.1(point), up.1(point));
    let path = Line {
        label: String::new(),
        points: inspiral.points.iter().map(place).collect(),
    };
    let resonances = inspiral.resonances.iter().map(|own| Line {
        label: format!("Ω_r:Ω_θ = {}:{}", own.ratio[0], own.ratio[1]),
        points: vec![place(&own.point)],
    });
    let [spin, p, e, x] = [orbit.spin(), orbit.p(), orbit.e(), orbit.x()].map(|own| own.rounded(6));
    Panel::Lines(Chart {
        title: format!("inspiral from p = {p}, e = {e}, x = {x}, spin = {spin}"),
        x_label: across.0.into(),
        y_label: up.0.into(),
        x_scale: Scale::Linear,
        y_scale: Scale::Linear,
        curves: [path]
            .into_iter()
            .chain(resonances)
            .take(MAX_CURVES)
            .collect(),
    })
}
