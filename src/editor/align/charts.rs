//! The correlation against delay, whole and close up, and its likely peaks.

use super::{is_in_force, is_within_reach};
use crate::analysis::align::{Alignment, Peak, REACH_MS};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{self, HEADING, NOTE};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::chart::{Axis, Chart};
use egui::{Align2, CursorIcon, Rect, Role, Sense, Vec2, WidgetInfo, pos2, vec2};

/// To each side of the chosen peak.
const CLOSE_UP_MS: f64 = 0.5;
const PEAK_HELP: &str = "Sets Delay, Fine and Polarity for this peak.";

/// `found` comes with its sample rate. Returns the place of a peak that was clicked.
pub fn show(
    canvas: &Canvas,
    rect: Rect,
    found: Option<(&Alignment, f64)>,
    chosen: usize,
    head: Peak,
) -> Option<usize> {
    let mut room = canvas.panel(rect);
    let upper = room.cut_top(0.5 * room.height(), 10.0);
    let highest = found.map_or(1.0, |(found, _)| {
        found.correlation.points().fold(0.1, |most, point| point.height.abs().max(most))
    });
    let heights = || Axis::linear(-1.15 * highest..=1.15 * highest, 6.0);
    let name =
        "Correlation, against this track's delay in ms. A downward peak has opposite polarity.";
    let delays = Axis::linear(-REACH_MS..=REACH_MS, 11.0);
    let whole = Chart::draw(canvas, upper, (delays, name), heights());

    let list = room.cut_right(270.0, 18.0);
    let frames_per_ms = found.map_or(48.0, |(_, hz)| hz / 1000.0);
    let reach = CLOSE_UP_MS * frames_per_ms;
    let name = "Close up, in samples from the chosen peak. The line is Delay and Fine.";
    let close = Chart::draw(canvas, room, (Axis::linear(-reach..=reach, 11.0), name), heights());
    let Some((found, _)) = found else {
        canvas.text(whole.area.center(), Align2::CENTER_CENTER, "Nothing has been found yet", NOTE);
        return None;
    };

    let in_ms = |point: Peak| [point.delay_frames / frames_per_ms, point.height];
    let points: Vec<_> = found.correlation.points().map(in_ms).collect();
    mark_head(canvas, &whole, in_ms(head)[0]);
    envelope(canvas, &whole, &points);
    let centre = found.peaks[chosen].delay_frames;
    let near = found.correlation.points().map(|point| [point.delay_frames - centre, point.height]);
    let near: Vec<_> = near.filter(|[frames, _]| frames.abs() <= reach).collect();
    close.curve(canvas, &near, 1.6, theme::MODULATION);
    if (head.delay_frames - centre).abs() <= reach {
        mark_head(canvas, &close, head.delay_frames - centre);
    }

    let mut clicked = peak_buttons(canvas, list, &found.peaks, frames_per_ms, head);
    // The best is drawn last, so that it is on top.
    for (place, peak) in found.peaks.iter().enumerate().rev() {
        let at = whole.place(in_ms(*peak));
        let area = Rect::from_center_size(at, Vec2::splat(18.0));
        let response = canvas.interact(area, ("peak", place), Sense::CLICK);
        response
            .widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Mark {}", place + 1)));
        let is_lit = is_in_force(*peak, head) || response.hovered();
        let (fill, ink) =
            if is_lit { (theme::TEXT, theme::BACKGROUND) } else { (theme::HOVERED, theme::TEXT) };
        canvas.disc(at, 8.0, fill);
        canvas.text(at, Align2::CENTER_CENTER, place + 1, HEADING.sized(11.0).coloured(ink));
        if response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(PEAK_HELP).clicked() {
            clicked = Some(place);
        }
    }
    clicked
}

fn mark_head(canvas: &Canvas, chart: &Chart, at: f64) {
    let x = chart.place([at, 0.0]).x;
    canvas.line([pos2(x, chart.area.top()), pos2(x, chart.area.bottom())], 1.2, theme::MUTED);
}

/// The range of the points in each column, since a peak is far narrower than one.
fn envelope(canvas: &Canvas, chart: &Chart, points: &[[f64; 2]]) {
    for column in points.chunks(points.len().div_ceil(chart.area.width() as usize)) {
        let heights = column.iter().map(|[_, height]| *height);
        let ends = [heights.clone().fold(0.0, f64::min), heights.fold(0.0, f64::max)];
        let [low, high] = ends.map(|height| chart.place([column[column.len() / 2][0], height]));
        canvas.fill(Rect::from_two_pos(low, high).expand2(vec2(0.8, 0.6)), 0.0, theme::MODULATION);
    }
}

fn peak_buttons(
    canvas: &Canvas,
    mut room: Rect,
    peaks: &[Peak],
    frames_per_ms: f64,
    head: Peak,
) -> Option<usize> {
    canvas.text(
        room.cut_top(14.0, 6.0).left_center(),
        Align2::LEFT_CENTER,
        "Likely peaks",
        HEADING,
    );
    let mut clicked = None;
    for (place, &peak) in peaks.iter().enumerate() {
        let polarity = if peak.is_inverted() { ", inverted" } else { "" };
        let (number, ms) = (place + 1, peak.delay_frames / frames_per_ms);
        let label = format!("{number}:  {ms:.3} ms{polarity}, height {:.2}", peak.height.abs());
        let label = label.replace('-', "−");
        let name = format!("Peak {label}");
        let (colour, help) = match is_within_reach(peak) {
            true => (theme::TEXT, PEAK_HELP),
            false => (theme::MUTED, "Here this track is later than Fine can reach."),
        };
        let button = Button::new(&label, help).named(&name).coloured(colour);
        if button.lit(is_in_force(peak, head)).show(canvas, room.cut_top(26.0, 4.0)).clicked() {
            clicked = Some(place);
        }
    }
    clicked
}
