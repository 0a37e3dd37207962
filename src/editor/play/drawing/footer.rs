//! Below the drawing: the selected point's numbers, and what the pointer is on.

use super::plot::{Plot, tidy};
use super::{Drawing, paint, reshape};
use crate::Pattern;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::panels::rate::in_semitones;
use crate::editor::theme;
use crate::editor::theme::{BODY, NOTE};
use crate::editor::widgets::field::Field;
use egui::{Align2, Pos2, Rect};
use polyspeed_engine::internals::PatternInternals;
use polyspeed_engine::internals::text::read_number;
use polyspeed_engine::internals::{Curve, Lane, Point};

fn short(number: f64) -> String {
    ((number * 1000.0).round() / 1000.0 + 0.0).to_string().replace('-', "−")
}

impl Drawing {
    pub(super) fn footer(
        &mut self,
        canvas: &mut Canvas,
        mut row: Rect,
        plots: &[Plot; 2],
        pattern: &mut Pattern,
        pointed_at: Option<(&Plot, Pos2)>,
        is_playing: bool,
    ) {
        let plot = &plots[usize::from(self.selection_in.1 == Lane::Level)];
        if let [index] = self.selected[..] {
            let curve = pattern.curve_mut(plot.lane);
            let change = typed_point(canvas, &mut row, plot, curve, [self.selection_in.0, index]);
            self.adopt(change, plot.lane, curve);
        }
        let (words, colour) = match (&self.notice, pointed_at) {
            (Some(notice), _) => (notice.clone(), theme::WARNING),
            (None, Some((plot, place))) => reading(plot, pattern.curve_mut(plot.lane), place),
            _ if is_playing => {
                ("Click to add a point. Drag a stretch to bend it.".into(), theme::MUTED)
            }
            _ => ("Click a pad to hear its pattern.".into(), theme::MUTED),
        };
        canvas.text_within(row, Align2::LEFT_CENTER, &words, NOTE.coloured(colour));
        canvas.describe(row, "reading", &words).on_hover_text(&words);
    }
}

/// Beats count from 1, as in a DAW's ruler.
fn typed_point(
    canvas: &mut Canvas,
    row: &mut Rect,
    plot: &Plot,
    curve: &Curve,
    [pattern, index]: [usize; 2],
) -> Option<reshape::Reshaped> {
    let point = curve.points()[index];
    let (label, unit, per_value) = match plot.lane {
        Lane::Lag => ("Lag", " beats", plot.cycle_beats),
        Lane::Level => ("Level", " %", 100.0),
    };
    let mut typed = |label: &str, number: f64, unit: &str, width: f32| {
        canvas.text(row.cut_left(32.0, 0.0).left_center(), Align2::LEFT_CENTER, label, NOTE);
        let (rect, name) = (row.cut_left(width, 8.0), format!("Point's {label}"));
        canvas.fill(rect, 4.0, theme::WELL);
        let (text, about) = (&(short(number) + unit), [pattern, index]);
        let field = Field { name: &name, about, text, style: BODY.sized(12.0) };
        field.show(canvas, rect, |typed| {
            read_number(typed.trim_end_matches(|it: char| !it.is_numeric()))
        })
    };
    let phase = typed("Beat", 1.0 + point.phase * plot.cycle_beats, "", 48.0)
        .map(|beat| (beat - 1.0) / plot.cycle_beats);
    let value = typed(label, point.value * per_value, unit, 76.0)
        .map(|value| if plot.bottom < 0.0 { value } else { value.abs() } / per_value);
    phase.or(value)?;
    let by = Point::new(
        tidy(phase.unwrap_or(point.phase)) - point.phase,
        value.unwrap_or(point.value) - point.value,
    );
    Some(reshape::shift(curve, &[index], by, [plot.lane.bottom(), plot.lane.top()]))
}

fn reading(plot: &Plot, curve: &Curve, place: Pos2) -> (String, egui::Color32) {
    let phase = plot.point_at(place).phase;
    let (stretch, value) = (curve.stretch_at(phase).1, curve.value(phase));
    let speed = 1.0 - stretch.slope(phase);
    match (plot.lane, paint::fault(plot, curve, phase)) {
        (_, Some(fault)) => (format!("Not played here: {fault}."), theme::WARNING),
        (Lane::Lag, None) => {
            let (speed, lag) = ((speed * 1e6).round() / 1e6, value * plot.cycle_beats);
            (
                format!("Speed {}×, {}; lag {lag:.2} beats", short(speed), in_semitones(speed)),
                theme::TEXT,
            )
        }
        (Lane::Level, None) if value < 1e-5 => ("Level 0 %, silent".into(), theme::TEXT),
        (Lane::Level, None) => (
            format!("Level {:.0} %, {:.1} dB", 100.0 * value, 20.0 * value.log10())
                .replace('-', "−"),
            theme::TEXT,
        ),
    }
}
