use crate::Listen;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, HEADING};
use crate::editor::widgets::{button, knob};
use crate::plugin::controls::Control;
use egui::{Align2, Rect, vec2};

pub fn show(canvas: &mut Canvas, rect: Rect, edits: &mut Edits, is_blind: bool) {
    let mut room = canvas.panel(rect);
    if is_blind {
        canvas.text(room.center(), Align2::CENTER_CENTER, "Blind test", theme::NOTE);
        return;
    }
    canvas.text(room.cut_top(12.0, 8.0).left_center(), Align2::LEFT_CENTER, "Listen", HEADING);
    for index in [0, 1] {
        let colour = theme::SLOT_COLOURS[index];
        button::option(canvas, room.cut_left(48.0, 5.0), edits, Control::Listen, index, colour);
    }
    let difference = Listen::Difference as usize;
    button::option(
        canvas,
        room.cut_left(92.0, 8.0),
        edits,
        Control::Listen,
        difference,
        theme::TEXT,
    );
    button::latching(canvas, room.cut_right(92.0, 8.0), edits, Control::AntiAlias, theme::TEXT);
    let gain = Rect::from_x_y_ranges(room.x_range(), rect.shrink2(vec2(0.0, 4.0)).y_range());
    knob::knob(canvas, gain, edits, Control::DifferenceGain);
}
