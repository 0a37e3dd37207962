//! A spectrogram of a sweep for each kernel, two to a row.

use super::chart::{Area, FONT, Subject, chart};
use crate::analysis::sweep::{self, COLUMNS, FLOOR_DB, ROWS, Spectrogram};
use anyhow::Result;
use plotters::prelude::*;
use std::fmt::Write;
use std::ops::Range;

/// In pixels.
const ROW_HEIGHT: u32 = 420;
const HEADING_HEIGHT: u32 = 64;
/// Levels are drawn in steps of this, so that neighbours join into runs and the file stays small.
const STEP_DB: f64 = 5.0;

pub fn height(kernels: usize) -> u32 {
    HEADING_HEIGHT + ROW_HEIGHT * kernels.div_ceil(2) as u32
}

/// Draws their axes, and returns the pictures as SVG to lay over those.
pub fn draw(area: &Area, subjects: &[Subject], speed: f64, anti_alias: bool) -> Result<String> {
    let (heading, area) = area.split_vertically(HEADING_HEIGHT);
    let aliases = if speed > 1.0 && !anti_alias { ", with no anti-alias filter" } else { "" };
    let speed_shown = (speed * 1e4).round() / 1e4;
    heading.draw(&Text::new(
        format!("A sweep at {speed_shown}×{aliases}"),
        (76, 22),
        (FONT, 22),
    ))?;
    key(&heading.margin(14, 0, 540, 0))?;

    let mut pictures = String::new();
    let panels = area.split_evenly((subjects.len().div_ceil(2), subjects.len().min(2)));
    for (panel, subject) in panels.iter().zip(subjects) {
        let (tape, heard) = ("On the tape, as a share of the sample rate", "Heard");
        let chart = chart(panel, &subject.title, (0.0..0.5, tape), (0.0..0.5, heard))?;
        let spectrogram = Spectrogram::new(&subject.slot, anti_alias, speed);
        pictures += &picture(&spectrogram, chart.plotting_area().get_pixel_range())?;
    }
    Ok(pictures)
}

fn key(area: &Area) -> Result<()> {
    const STEP_WIDTH: i32 = 11;
    for step in 0..=(-FLOOR_DB / STEP_DB) as i32 {
        let (left, level_db) = (step * STEP_WIDTH, FLOOR_DB + f64::from(step) * STEP_DB);
        let [red, green, blue] = sweep::colour(level_db);
        area.draw(&Rectangle::new(
            [(left, 0), (left + STEP_WIDTH, 14)],
            RGBColor(red, green, blue).filled(),
        ))?;
        if step % 8 == 0 {
            area.draw(&Text::new(format!("{level_db} dB"), (left - 10, 20), (FONT, 15)))?;
        }
    }
    Ok(())
}

/// One path for each step of level, made of the runs along each row that have it.
fn picture(spectrogram: &Spectrogram, (x, y): (Range<i32>, Range<i32>)) -> Result<String> {
    let steps: Vec<usize> =
        spectrogram.levels_db().map(|db| (-db / STEP_DB).round() as usize).collect();
    let mut paths = vec![String::new(); (-FLOOR_DB / STEP_DB) as usize + 1];
    for (row, steps) in steps.chunks(COLUMNS).enumerate() {
        let mut column = 0;
        for run in steps.chunk_by(|first, second| first == second) {
            write!(paths[run[0]], "M{column} {row}h{}", run.len())?;
            column += run.len();
        }
    }
    let mut svg = format!(
        r#"<svg x="{}" y="{}" width="{}" height="{}" viewBox="0 -0.5 {COLUMNS} {ROWS}" preserveAspectRatio="none" shape-rendering="crispEdges">"#,
        x.start,
        y.start,
        x.len(),
        y.len()
    );
    for (step, path) in paths.iter().enumerate().rev().filter(|(_, path)| !path.is_empty()) {
        let [red, green, blue] = sweep::colour(-STEP_DB * step as f64);
        // A little too wide, so that no viewer shows a gap between two rows.
        write!(
            svg,
            r##"<path stroke="#{red:02x}{green:02x}{blue:02x}" stroke-width="1.2" d="{path}"/>"##
        )?;
    }
    Ok(svg + "</svg>\n")
}
