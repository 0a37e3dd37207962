use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY, FIGURE, HEADING};
use crate::editor::widgets::field::Field;
use crate::editor::widgets::{button, knob};
use crate::plugin::controls::Control;
use egui::{Align2, Rect, vec2};
use polyspeed_engine::internals::SettingsInternals;

pub fn show(canvas: &mut Canvas, rect: Rect, edits: &mut Edits) {
    let mut room = canvas.panel(rect);
    let mut buttons = room.cut_right(80.0, 4.0);
    let [stop, catch_up, hold] = [(); 3].map(|()| buttons.cut_top(26.0, 5.0));
    let side = room.height();
    knob::dial(canvas, room.cut_left(side, 4.0).translate(vec2(0.0, 4.0)), edits, Control::Rate);
    canvas.text(room.cut_top(16.0, 0.0).center(), Align2::CENTER_CENTER, "Rate", HEADING);
    let spec = Control::Rate.spec();
    let text = &spec.print(edits.value(Control::Rate));
    let field = Field { name: spec.name, about: [0; 2], text, style: FIGURE.sized(27.0) };
    let read = |typed: &str| crate::text::fader_rate(typed).or_else(|| spec.read(typed));
    if let Some(rate) = field.show(canvas, room.cut_top(36.0, 0.0), read) {
        edits.set(Control::Rate, rate);
    }
    let settings = edits.settings();
    canvas.text(
        room.cut_top(20.0, 0.0).center(),
        Align2::CENTER_CENTER,
        in_semitones(settings.rate),
        BODY,
    );
    if settings.pitch_semitones != 0.0 {
        canvas.text(
            room.center(),
            Align2::CENTER_CENTER,
            format!("{:.3}× with Pitch", settings.speed()),
            theme::NOTE,
        );
    }
    button::latching(canvas, stop, edits, Control::TapeStop, theme::TEXT);
    button::momentary(canvas, catch_up, edits, Control::CatchUp);
    button::latching(canvas, hold, edits, Control::Hold, theme::TEXT);
}

pub fn in_semitones(rate: f64) -> String {
    if rate == 0.0 {
        return "stopped".to_owned();
    }
    let semitones = (1200.0 * rate.abs().log2()).round() / 100.0 + 0.0;
    format!("{semitones:+.2} st{}", if rate < 0.0 { ", reverse" } else { "" }).replace('-', "−")
}
