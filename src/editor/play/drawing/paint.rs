//! Painting a lane, from the back to the front.

use super::plot::Plot;
use crate::editor::canvas::Canvas;
use crate::editor::theme;
use crate::editor::theme::NOTE;
use crate::plugin::link::Link;
use egui::{Align2, Pos2, Rect, pos2, vec2};
use polyspeed_engine::internals::{
    Curve, Lane, MAX_SPEED, Observation, PATTERN_REACH_MS, Point, REACH_MS, Stretch,
};

const TICK: theme::Type = NOTE.sized(10.5);
const COLUMN_WIDTH: f32 = 2.0;
/// Each with the slope of lag that it shows.
const GUIDES: [(&str, f64); 3] = [("half speed", 0.5), ("standstill", 1.0), ("reverse", 2.0)];

/// The multiples of `step` from 0 to `end`, unless they would lie closer than `least` in `length`.
fn marks(step: f64, end: f64, length: f32, least: f32) -> impl Iterator<Item = f64> {
    let count =
        if (step / end) as f32 * length >= least { (end / step + 1e-9) as usize + 1 } else { 0 };
    (0..count).map(move |index| index as f64 * step)
}

/// A number of beats that leaves room for a label.
fn label_step(end_beats: f64, length: f32) -> f64 {
    let steps = [0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0];
    steps.into_iter().find(|step| (step / end_beats) as f32 * length >= 44.0).unwrap_or(32.0)
}

pub fn grid(canvas: &Canvas, plot: &Plot) {
    let (area, beat) = (plot.area, 1.0 / plot.cycle_beats);
    canvas.fill(area, 0.0, theme::WELL);
    let (whole_width, clipped) = (plot.x(1.0) - plot.x(0.0), |phase: &f64| {
        (plot.view.start..=plot.view.end()).contains(phase)
    });
    // The multiples of `step` among the values in view.
    let values = |step: f64, least: f32| {
        let first = (plot.bottom / step).ceil() * step;
        marks(step, plot.top - first, area.height(), least).map(move |value| first + value)
    };
    let faint = theme::WELL.lerp_to_gamma(theme::GRID, 0.6);
    for (step, colour) in
        [(plot.step, faint), (beat, theme::RAISED), (beat * plot.bar_beats, theme::HOVERED)]
    {
        for phase in marks(step, 1.0, whole_width, 4.0).filter(clipped) {
            canvas.line(
                [pos2(plot.x(phase), area.top()), pos2(plot.x(phase), area.bottom())],
                1.0,
                colour,
            );
        }
        let step = if plot.lane == Lane::Lag { step } else { 0.5 };
        for value in values(step, 6.0) {
            canvas.line(
                [pos2(area.left(), plot.y(value)), pos2(area.right(), plot.y(value))],
                1.0,
                colour,
            );
        }
    }
    let left = |y: f32, text: &str| {
        canvas.text(pos2(area.left() - 8.0, y), Align2::RIGHT_CENTER, text, TICK)
    };
    if plot.lane == Lane::Level {
        left(area.center().y, "Level");
        left(area.top() - 12.0, "beats");
        return;
    }
    for lag in
        values(label_step((plot.top - plot.bottom) * plot.cycle_beats, area.height()) * beat, 1.0)
    {
        let beats = (lag * plot.cycle_beats * 1000.0).round() / 1000.0;
        left(
            plot.y(lag),
            &if beats == 0.0 { "live".into() } else { format!("{:+}", -beats).replace('-', "−") },
        );
    }
    if plot.bottom < 0.0 {
        canvas.line(
            [pos2(area.left(), plot.y(0.0)), pos2(area.right(), plot.y(0.0))],
            1.0,
            theme::FAINT,
        );
    }
    let beats =
        marks(label_step(plot.cycle_beats, whole_width), plot.cycle_beats, whole_width, 1.0);
    for beats in beats.filter(|beats| {
        (plot.view.start..plot.view.end() - 0.03 * plot.view.span).contains(&(beats * beat))
    }) {
        canvas.text(
            pos2(plot.x(beats * beat) + 3.0, area.bottom() + 10.0),
            Align2::LEFT_CENTER,
            1.0 + beats,
            TICK,
        );
    }
}

/// The phase at the left of each column.
fn columns(plot: &Plot) -> (impl Iterator<Item = f64>, f64) {
    let count = (plot.area.width() / COLUMN_WIDTH).max(1.0) as usize;
    let (start, width) = (plot.view.start, plot.view.span / count as f64);
    ((0..count).map(move |column| start + column as f64 * width), width)
}

/// The newest input at each phase, where the song is at `now`.
pub fn waveform(canvas: &Canvas, plot: &Plot, link: &Link, seen: &Observation, now: f64) {
    let ((phases, width), frames_per_ms) = (columns(plot), seen.sample_rate_hz / 1000.0);
    for phase in phases {
        let oldest = (now - phase).rem_euclid(1.0);
        let [newest, oldest] = [(oldest - width).max(0.0), oldest].map(|age| age * plot.cycle_ms);
        let peak = if oldest < REACH_MS {
            link.peak(seen, newest * frames_per_ms, oldest * frames_per_ms)
        } else {
            0.0
        };
        let size = vec2(COLUMN_WIDTH, peak.min(1.0) * plot.area.height());
        let centre = pos2(plot.x(phase + width / 2.0), plot.area.center().y);
        canvas.fill(Rect::from_center_size(centre, size), 0.0, theme::FAINT.gamma_multiply(0.45));
    }
}

/// Why the head cannot play this phase.
pub fn fault(plot: &Plot, curve: &Curve, phase: f64) -> Option<&'static str> {
    let (_, stretch) = curve.stretch_at(phase);
    match plot.lane {
        Lane::Lag if (1.0 - stretch.slope(phase)).abs() > MAX_SPEED + 1e-9 => {
            Some("it is faster than 4×")
        }
        Lane::Lag if stretch.value(phase) * plot.cycle_ms > PATTERN_REACH_MS => {
            Some("the tape does not reach so far back")
        }
        Lane::Lag if -stretch.value(phase) * plot.cycle_ms > plot.look_ahead_ms + 1e-6 => {
            Some("it needs more Look Ahead")
        }
        _ => None,
    }
}

fn guides(canvas: &Canvas, plot: &Plot, from: Point) {
    for (name, slope) in GUIDES {
        let width = ((plot.top - from.value) / slope).min(plot.view.end() - from.phase).max(0.0);
        let (start, end) = (
            plot.place(from),
            plot.place(Point::new(from.phase + width, from.value + slope * width)),
        );
        canvas.dashes([start, end], theme::FAINT);
        if start.distance(end) > 130.0 {
            let align = if slope < 1.0 { Align2::RIGHT_BOTTOM } else { Align2::RIGHT_TOP };
            let at = start.lerp(end, 0.86) + vec2(if slope < 1.0 { 50.0 } else { -6.0 }, 0.0);
            canvas.text(pos2(at.x.min(plot.area.right()), at.y), align, name, TICK);
        }
    }
}

/// The corners of the line that draws a stretch. Zoomed in, some lie outside the plot.
fn path(plot: &Plot, stretch: Stretch) -> impl Iterator<Item = Pos2> {
    let width = plot.x(stretch.to.phase) - plot.x(stretch.from.phase);
    let pieces = if stretch.from.bend == 0.0 { 1 } else { (width / 4.0).min(2000.0) as usize + 2 };
    (0..=pieces).map(move |piece| {
        let phase = stretch.from.phase + stretch.width() * piece as f64 / pieces as f64;
        plot.place(Point::new(phase, stretch.value(phase)))
    })
}

pub fn curve(
    canvas: &Canvas,
    plot: &Plot,
    curve: &Curve,
    selected: &[usize],
    pointer: Option<Pos2>,
    playhead: Option<f64>,
) {
    let (area, (phases, width)) = (plot.area, columns(plot));
    for phase in phases.filter(|phase| fault(plot, curve, phase + width / 2.0).is_some()) {
        let column = Rect::from_x_y_ranges(plot.x(phase)..=plot.x(phase + width), area.y_range());
        canvas.fill(column, 0.0, theme::FAULT);
    }
    if plot.lane == Lane::Lag {
        let from =
            if let [index] = selected { curve.points()[*index] } else { Point::new(0.0, 0.0) };
        guides(canvas, plot, from);
    }
    let hot_point = pointer.and_then(|place| plot.point_near(curve, place));
    let hot_stretch =
        pointer.filter(|_| hot_point.is_none()).and_then(|place| plot.stretch_near(curve, place));
    for (index, stretch) in curve.stretches().enumerate() {
        let ends = [stretch.from, stretch.to].map(|end| plot.place(end));
        match stretch.width() > 0.0 {
            true => canvas.line(
                path(plot, stretch),
                if hot_stretch == Some(index) { 3.2 } else { 2.0 },
                theme::PATTERN,
            ),
            false => canvas.line(ends, 1.0, theme::PATTERN.gamma_multiply(0.5)),
        }
    }
    for (index, point) in curve.points().iter().enumerate() {
        let (place, radius) =
            (plot.place(*point), if hot_point == Some(index) { 5.0 } else { 3.4 });
        canvas.disc(
            place,
            radius,
            if selected.contains(&index) { theme::TEXT } else { theme::PATTERN },
        );
        if selected.contains(&index) {
            canvas.ring(place, radius + 2.5, 1.0, theme::TEXT);
        }
    }
    if let Some(phase) = playhead {
        canvas.line(
            [pos2(plot.x(phase), area.top()), pos2(plot.x(phase), area.bottom())],
            1.5,
            theme::TEXT,
        );
        canvas.ring(plot.place(Point::new(phase, curve.value(phase))), 4.0, 1.5, theme::TEXT);
    }
}

pub fn band(canvas: &Canvas, band: Rect) {
    canvas.fill(band, 0.0, theme::TEXT.gamma_multiply(0.08));
    canvas.outline(band, 0.0, theme::MUTED);
}

#[cfg(test)]
mod tests {
    use super::super::view::View;
    use super::*;

    #[test]
    fn zoomed_in_a_line_keeps_its_slope_though_its_ends_are_out_of_sight() {
        let plot = Plot {
            lane: Lane::Lag,
            area: Rect::from_min_size(Pos2::ZERO, vec2(100.0, 100.0)),
            view: View { start: 0.25, span: 0.25 },
            bottom: 0.0,
            top: 1.0,
            cycle_beats: 4.0,
            bar_beats: 4.0,
            cycle_ms: 2000.0,
            look_ahead_ms: 0.0,
            step: 0.25,
        };
        let reverse = Stretch { from: Point::new(0.0, 0.0), to: Point::new(1.0, 2.0) };
        let corners: Vec<_> = path(&plot, reverse).collect();
        assert_eq!(corners, [pos2(-100.0, 0.0), pos2(300.0, 200.0)]);
    }
}
