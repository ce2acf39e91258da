//! Line charts as SVG.

mod axis;

use std::error::Error;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::cli::failure::{Failure, printable};
use crate::cli::output::Destination;
use axis::Axis;

/// Tells our pictures from files that must not be overwritten.
const MARK: &str = "<!-- drawn by selfforce -->";
/// plotters draws in whole pixels. Drawing large and scaling down keeps the curves smooth.
const ZOOM: u32 = 4;
const WIDTH: u32 = 860;
const PANEL_HEIGHT: u32 = 420;
/// Curves with more points than this are drawn without a dot at each.
const MAX_DOTS: usize = 100;
/// After Okabe and Ito, for colour-blind readers, with two more.
const COLOURS: [RGBColor; MAX_CURVES] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(120, 60, 160),
    RGBColor(140, 140, 140),
];
/// The most curves in a chart that have colours of their own.
pub const MAX_CURVES: usize = 9;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Scale {
    Linear,
    /// The logarithm of the absolute value
    Log,
}

impl Scale {
    fn position(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log => value.abs().log10(),
        }
    }
}

pub struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub x_scale: Scale,
    pub y_scale: Scale,
    pub curves: Vec<Curve>,
}

impl Chart {
    /// The points that have a place on the axes, after the scales.
    fn placed(&self, curve: &Curve) -> Vec<(f64, f64)> {
        let scaled = |&(x, y): &(f64, f64)| (self.x_scale.position(x), self.y_scale.position(y));
        let points = curve.points.iter().map(scaled);
        // The bound keeps the differences between values finite too.
        points
            .filter(|(x, y)| x.abs() < 1e300 && y.abs() < 1e300)
            .collect()
    }

    /// The number of points that are left out.
    pub fn unplaced(&self) -> usize {
        let lost = |curve: &Curve| curve.points.len() - self.placed(curve).len();
        self.curves.iter().map(lost).sum()
    }
}

pub struct Curve {
    /// Its entry in the legend, or empty for none.
    pub label: String,
    /// Points that have no place on the axes, such as zero on a logarithmic one, are left out.
    pub points: Vec<(f64, f64)>,
}

/// The place for a picture, unless it is taken by a file that this program did not draw.
pub fn claim(path: &Path) -> Result<Destination, Failure> {
    if path
        .extension()
        .is_some_and(|extension| !extension.eq_ignore_ascii_case("svg"))
    {
        return Err(Failure::in_file(
            path,
            "plots are SVG, so end the name in .svg",
        ));
    }
    Destination::claim(Some(path), &[MARK])
}

/// Writes one picture with the charts under one another.
pub fn save(charts: &[Chart], destination: &Destination) -> Result<(), Failure> {
    let svg = render(charts).map_err(|error| Failure::Failed(format!("cannot draw: {error}")))?;
    destination.write(&mut |out| out.write_all(svg.as_bytes()))
}

fn render(charts: &[Chart]) -> Result<String, Box<dyn Error>> {
    let height = PANEL_HEIGHT * charts.len() as u32;
    let mut svg = String::new();
    {
        let page =
            SVGBackend::with_string(&mut svg, (WIDTH * ZOOM, height * ZOOM)).into_drawing_area();
        page.fill(&WHITE)?;
        for (chart, panel) in charts.iter().zip(page.split_evenly((charts.len(), 1))) {
            draw(chart, &panel)?;
        }
        page.present()?;
    }
    let size = |zoom| format!("width=\"{}\" height=\"{}\"", WIDTH * zoom, height * zoom);
    Ok(svg
        .replacen(&size(ZOOM), &size(1), 1)
        .replacen('\n', &format!("\n{MARK}\n"), 1))
}

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into()
}

fn draw(chart: &Chart, panel: &Panel) -> Result<(), Box<dyn Error>> {
    let curves: Vec<_> = chart
        .curves
        .iter()
        .map(|curve| chart.placed(curve))
        .collect();
    let (xs, ys): (Vec<f64>, Vec<f64>) = curves.iter().flatten().copied().unzip();
    let (x_axis, y_axis) = (
        Axis::covering(&xs, chart.x_scale),
        Axis::covering(&ys, chart.y_scale),
    );

    let longest_label = chart
        .curves
        .iter()
        .map(|curve| curve.label.chars().count())
        .max();
    let legend_width = match longest_label.unwrap_or(0).min(40) as u32 {
        0 => 10,
        characters => 45 + 7 * characters,
    };
    let (area, legend) = panel.split_horizontally((WIDTH - legend_width) * ZOOM);
    let label_width = (40 + 8 * y_axis.label_length()) * ZOOM;
    let corner = ((label_width + 12 * ZOOM) as i32, 12 * ZOOM as i32);
    panel.draw_text(&printable(&chart.title), &font(20), corner)?;
    let mut plot = ChartBuilder::on(&area)
        .margin(12 * ZOOM)
        .margin_top(40 * ZOOM)
        .x_label_area_size(46 * ZOOM)
        .y_label_area_size(label_width)
        .build_cartesian_2d(x_axis, y_axis)?;
    plot.configure_mesh()
        .x_desc(printable(&chart.x_label))
        .y_desc(printable(&chart.y_label))
        .axis_desc_style(font(18))
        .label_style(font(16))
        .set_all_tick_mark_size(4 * ZOOM)
        .axis_style(BLACK.stroke_width(ZOOM))
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(225, 225, 225).stroke_width(ZOOM))
        .draw()?;

    for (index, (curve, mut points)) in chart.curves.iter().zip(curves).enumerate() {
        let colour = COLOURS[index % MAX_CURVES];
        let line = colour.stroke_width(2 * ZOOM);
        // A long sweep has many points to a pixel.
        points.dedup_by_key(|point| plot.backend_coord(point));
        if points.len() <= MAX_DOTS {
            plot.draw_series(
                points
                    .iter()
                    .map(|&point| Circle::new(point, 5 * ZOOM / 2, colour.filled())),
            )?;
        }
        plot.draw_series([PathElement::new(points, line)])?;
        if !curve.label.is_empty() {
            let zoomed = |x: i32, y: i32| (x * ZOOM as i32, (y + 22 * index as i32) * ZOOM as i32);
            legend.draw(&PathElement::new([zoomed(2, 56), zoomed(24, 56)], line))?;
            legend.draw_text(&printable(&curve.label), &font(16), zoomed(30, 50))?;
        }
    }
    Ok(())
}
