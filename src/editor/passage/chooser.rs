//! Choosing a passage on a file's waveform.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{self, BODY, NOTE};
use crate::editor::widgets::field::Field;
use crate::plugin::held_loop::file::{Overview, PASSAGE_SECONDS, Span};
use crate::text;
use egui::{Align2, CursorIcon, Rect, Response, Role, Sense, Vec2, WidgetInfo, pos2, vec2};
use std::sync::Arc;

pub const SIZE: Vec2 = vec2(820.0, 330.0);
/// The most that the close view shows: the longest passage, and room to drag its ends.
const VIEW_SECONDS: f64 = 22.0;
/// How near to an end of the passage a drag takes hold of it.
const GRIP: f32 = 8.0;
const BAR_WIDTH: f32 = 2.0;
const SECONDS: text::Units =
    &[(&["", "s", "sec", "secs", "second", "seconds"], |it| it), (&["ms"], |ms| ms / 1000.0)];

pub struct Chooser {
    pub file: Arc<Overview>,
    pub span: Span,
    /// What the close view shows. It stays put while the passage is drawn within it.
    view: Span,
    /// During a drag there, the end of the passage that does not move.
    anchor: f64,
}

impl Chooser {
    pub fn new(file: Arc<Overview>, span: Span) -> Self {
        let mut chooser = Self { file, span, view: span, anchor: 0.0 };
        chooser.move_to(span);
        chooser
    }

    /// The close view follows.
    fn move_to(&mut self, span: Span) {
        self.span = self.file.fit(span);
        let length = self.file.seconds().min(VIEW_SECONDS);
        let start = self.span.start - (length - self.span.length) / 2.0;
        self.view = Span { start: start.clamp(0.0, self.file.seconds() - length), length };
    }

    /// Returns whether another passage has been settled on.
    pub fn show(&mut self, canvas: &mut Canvas, mut room: Rect) -> bool {
        let mut is_settled = self.fields(canvas, room.cut_bottom(26.0, 8.0));
        for warning in &self.file.warnings {
            room =
                canvas.paragraph(room, &format!("Note: {warning}."), NOTE.coloured(theme::WARNING));
            room.cut_top(4.0, 0.0);
        }
        if self.view.length < self.file.seconds() {
            is_settled |= self.whole_file(canvas, room.cut_top(64.0, 8.0));
        }
        is_settled | self.close_view(canvas, room)
    }

    fn whole_file(&mut self, canvas: &Canvas, rect: Rect) -> bool {
        let strip = Strip { rect, shown: Span { start: 0.0, length: self.file.seconds() } };
        let response = strip.sense(canvas, "Whole file", Sense::click_and_drag());
        if let Some(pointer) = response.interact_pointer_pos() {
            self.move_to(Span { start: strip.time_at(pointer.x / canvas.scale), ..self.span });
        }
        strip.paint(canvas, &self.file, self.span);
        let response = response.on_hover_text("Click where the passage is to start.");
        response.clicked() || response.drag_stopped()
    }

    fn close_view(&mut self, canvas: &Canvas, rect: Rect) -> bool {
        let strip = Strip { rect, shown: self.view };
        let response = strip.sense(canvas, "Close view", Sense::click_and_drag());
        let ends = [self.span.start, self.span.end()];
        let other_end = |x: f32| {
            let distances = ends.map(|end| (strip.x_of(end) - x / canvas.scale).abs());
            let near = usize::from(distances[1] < distances[0]);
            (distances[near] <= GRIP).then_some(ends[1 - near])
        };
        let origin = canvas.ui.input(|input| input.pointer.press_origin());
        if let Some(origin) = origin.filter(|_| response.drag_started()) {
            self.anchor = other_end(origin.x).unwrap_or(strip.time_at(origin.x / canvas.scale));
        }
        let is_drawn = response.dragged() || response.drag_stopped();
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| is_drawn) {
            let most = *PASSAGE_SECONDS.end();
            let reach = (strip.time_at(pointer.x / canvas.scale) - self.anchor).clamp(-most, most);
            let start = self.anchor + reach.min(0.0);
            self.span = self.file.fit(Span { start, length: reach.abs() });
        }
        strip.paint(canvas, &self.file, self.span);
        let is_at_an_end = response.hover_pos().and_then(|it| other_end(it.x)).is_some();
        let cursor = if is_at_an_end { CursorIcon::ResizeHorizontal } else { CursorIcon::Text };
        response.on_hover_cursor(cursor).drag_stopped()
    }

    fn fields(&mut self, canvas: &mut Canvas, mut row: Rect) -> bool {
        let mut field = |name: &str, text: String| {
            canvas.text(row.cut_left(46.0, 0.0).left_center(), Align2::LEFT_CENTER, name, BODY);
            let rect = row.cut_left(84.0, 16.0);
            canvas.fill(rect, 5.0, theme::WELL);
            let field =
                Field { name: &format!("Passage {name}"), about: [0; 2], text: &text, style: BODY };
            field.show(canvas, rect, read_time)
        };
        let start = field("Start", clock(self.span.start, 3));
        let length = field("Length", format!("{:.3} s", self.span.length));
        let help =
            format!("Drag across the waveform, or drag an end. Up to {} s.", PASSAGE_SECONDS.end());
        canvas.text_within(row, Align2::RIGHT_CENTER, &help, NOTE);
        let Some(span) = start
            .map(|start| Span { start, ..self.span })
            .or(length.map(|length| Span { length, ..self.span }))
        else {
            return false;
        };
        // A typed start stays, though the file may then end before the passage would.
        self.move_to(Span { length: span.length.min(self.file.seconds() - span.start), ..span });
        true
    }
}

/// A stretch of the file, drawn across a rectangle.
struct Strip {
    rect: Rect,
    shown: Span,
}

impl Strip {
    fn x_of(&self, seconds: f64) -> f32 {
        let share = (seconds - self.shown.start) / self.shown.length;
        self.rect.left() + self.rect.width() * share as f32
    }

    fn time_at(&self, x: f32) -> f64 {
        let share = ((x - self.rect.left()) / self.rect.width()).clamp(0.0, 1.0);
        self.shown.start + self.shown.length * f64::from(share)
    }

    fn sense(&self, canvas: &Canvas, name: &str, sense: Sense) -> Response {
        let response = canvas.interact(self.rect, ("waveform", name), sense);
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, name));
        response
    }

    fn paint(&self, canvas: &Canvas, file: &Overview, passage: Span) {
        let mut room = self.rect;
        let ruler = room.cut_bottom(12.0, 3.0);
        canvas.fill(room, 4.0, theme::WELL);
        let [left, right] = [passage.start, passage.end()].map(|time| self.x_of(time));
        canvas.fill(room.with_min_x(left).with_max_x(right), 0.0, theme::RAISED);
        for bar in 0..(room.width() / BAR_WIDTH) as usize {
            let x = room.left() + bar as f32 * BAR_WIDTH;
            let peak = file.peak(self.time_at(x)..self.time_at(x + BAR_WIDTH));
            // A root shows quiet passages too.
            let height = (peak.min(1.0).sqrt() * (room.height() - 8.0)).max(1.0);
            let centre = pos2(x + BAR_WIDTH / 2.0, room.center().y);
            let colour =
                if (left..=right).contains(&centre.x) { theme::TEXT } else { theme::FAINT };
            canvas.fill(Rect::from_center_size(centre, vec2(BAR_WIDTH * 0.7, height)), 0.0, colour);
        }
        for x in [left, right] {
            canvas.line([pos2(x, room.top()), pos2(x, room.bottom())], 2.0, theme::MODULATION);
        }
        let steps = [0.01, 0.1, 0.5, 1.0, 2.0, 5.0, 15.0, 30.0, 60.0];
        let step = steps.into_iter().find(|it| self.shown.length / it <= 12.0).unwrap_or(300.0);
        let decimals = usize::from(step < 1.0) + usize::from(step < 0.1);
        for tick in (self.shown.start / step) as u32..=(self.shown.end() / step) as u32 {
            let time = f64::from(tick) * step;
            let place = pos2(self.x_of(time), ruler.center().y);
            if ruler.shrink2(vec2(16.0, 0.0)).contains(place) {
                canvas.text(place, Align2::CENTER_CENTER, clock(time, decimals), NOTE.sized(11.0));
            }
        }
    }
}

/// Such as `1:05.250`.
pub fn clock(seconds: f64, decimals: usize) -> String {
    let scale = 10_f64.powi(decimals as i32);
    let seconds = (seconds * scale).round() / scale;
    let width = if decimals == 0 { 2 } else { decimals + 3 };
    format!("{}:{:0width$.decimals$}", (seconds / 60.0).floor(), seconds % 60.0)
}

/// As [`clock`] prints it, or in seconds or milliseconds.
fn read_time(typed: &str) -> Option<f64> {
    let (minutes, seconds) = typed.split_once(':').unwrap_or(("0", typed));
    let minutes: u32 = minutes.trim().parse().ok()?;
    text::quantity(seconds, SECONDS)
        .filter(|it| *it >= 0.0)
        .map(|it| 60.0 * f64::from(minutes) + it)
}
