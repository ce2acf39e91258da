//! What every panel has: a title, two axes and their labels.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::Axis;
use crate::cli::failure::printable;

/// plotters draws in whole pixels. Drawing large and scaling down keeps the curves smooth.
pub const ZOOM: u32 = 4;
pub const WIDTH: u32 = 860;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Axis, Axis>>;

pub fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * ZOOM).into()
}

/// Draws the frame, with the labels of the horizontal and the vertical axis.
pub fn draw<'a, 'b>(
    area: &'a Area<'b>,
    title: &str,
    [x_label, y_label]: [&str; 2],
    [x_axis, y_axis]: [Axis; 2],
) -> Result<Plot<'a, 'b>, Box<dyn Error>> {
    let label_width = (40 + 8 * y_axis.label_length()) * ZOOM;
    let corner = ((label_width + 12 * ZOOM) as i32, 12 * ZOOM as i32);
    area.draw_text(&printable(title), &font(20), corner)?;
    let mut plot = ChartBuilder::on(area)
        .margin(12 * ZOOM)
        .margin_top(40 * ZOOM)
        .x_label_area_size(46 * ZOOM)
        .y_label_area_size(label_width)
        .build_cartesian_2d(x_axis, y_axis)?;
    plot.configure_mesh()
        .x_desc(printable(x_label))
        .y_desc(printable(y_label))
        .axis_desc_style(font(18))
        .label_style(font(16))
        .set_all_tick_mark_size(4 * ZOOM)
        .axis_style(BLACK.stroke_width(ZOOM))
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(225, 225, 225).stroke_width(ZOOM))
        .draw()?;
    Ok(plot)
}
