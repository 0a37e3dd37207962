//! The paper's figures, with all the kernels on the same axes.

use super::chart::{Area, Chart, Subject, chart};
use crate::analysis::figures::{Axes, Curve, Figures, impulse_ranges};
use anyhow::Result;
use plotters::prelude::*;

/// In pixels.
pub const HEIGHT: u32 = 960;
const TOP_DB: f64 = 20.0;
/// Each has a panel of its own, since a derivative can be many times the size of the response.
const DERIVATIVES: [&str; 3] = ["Impulse response", "First derivative", "Second derivative"];

pub fn draw(area: &Area, subjects: &[Subject]) -> Result<()> {
    let axes = Axes::common_to(&subjects.iter().map(|it| it.slot.clone()).collect::<Vec<_>>());
    // The first kernel is drawn last, and so lies on top.
    let all: Vec<_> =
        subjects.iter().rev().map(|it| (Figures::of(&it.slot, axes), it.colour)).collect();
    let rows = area.split_evenly((3, 1));

    let time_name = format!("Time, in {}", axes.time_name());
    for (derivative, panel) in rows[0].split_evenly((1, 3)).iter().enumerate() {
        let curves = all.iter().map(|(figures, _)| &figures.impulse[derivative]);
        let [times, values] = impulse_ranges(curves).map(|range| *range.start()..*range.end());
        let mut chart = chart(panel, DERIVATIVES[derivative], (times, &time_name), (values, ""))?;
        for (figures, colour) in &all {
            line(&mut chart, &figures.impulse[derivative], *colour)?;
        }
    }

    let floor_db = all.iter().map(|(figures, _)| figures.floor_db()).fold(0.0, f64::min);
    let frequency_name =
        format!("Frequency, in multiples of {} (stopbands shaded)", axes.rate_name());
    let spectrum = |panel, caption: &str| -> Result<Chart> {
        let mut chart =
            chart(panel, caption, (0.0..axes.span, &frequency_name), (floor_db..TOP_DB, "dB"))?;
        for (figures, colour) in &all {
            let shade = |&[from, to]: &[f64; 2]| {
                Rectangle::new([(from, floor_db), (to, TOP_DB)], colour.mix(0.07).filled())
            };
            chart.draw_series(figures.stopbands.iter().map(shade))?;
        }
        Ok(chart)
    };
    let mut response = spectrum(&rows[1], "Frequency response")?;
    let mut modified = spectrum(
        &rows[2],
        "Modified response: the images of pink noise. A ring marks the peak that sets the SNR",
    )?;
    for (figures, colour) in &all {
        line(&mut response, &figures.response, *colour)?;
        figures.modified.iter().try_for_each(|band| line(&mut modified, band, *colour))?;
        modified.draw_series(
            figures.peak.map(|[x, y]| Circle::new((x, y), 6, colour.stroke_width(2))),
        )?;
    }
    Ok(())
}

fn line(chart: &mut Chart, curve: &Curve, colour: RGBColor) -> Result<()> {
    let values = chart.y_range();
    let points = curve.iter().map(|[x, y]| (*x, y.clamp(values.start, values.end)));
    chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
    Ok(())
}
