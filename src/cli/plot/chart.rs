//! What all of a plot's panels share.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use polyspeed_resample::internals::AnySlot;
use std::ops::Range;

pub const FONT: &str = "sans-serif";
/// From Okabe and Ito's palette, which is safe for colour-blind readers.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(0, 0, 0),
];

/// One of the kernels that are drawn.
pub struct Subject {
    pub slot: AnySlot,
    pub title: String,
    pub colour: RGBColor,
}

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Each axis is its range and its name.
pub fn chart<'a, 'b>(
    panel: &'a Area<'b>,
    caption: &str,
    (x, x_name): (Range<f64>, &str),
    (y, y_name): (Range<f64>, &str),
) -> Result<Chart<'a, 'b>> {
    let mut builder = ChartBuilder::on(panel);
    let mut chart = builder
        .caption(caption, (FONT, 20))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(62)
        .build_cartesian_2d(x, y)?;
    let plain = |value: &f64| ((value * 100.0).round() / 100.0 + 0.0).to_string();
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .x_labels(panel.dim_in_pixel().0 as usize / 60 + 1)
        .bold_line_style(BLACK.mix(0.12))
        .label_style((FONT, 15))
        .x_label_formatter(&plain)
        .y_label_formatter(&plain);
    mesh.x_desc(x_name).y_desc(y_name).draw()?;
    Ok(chart)
}
