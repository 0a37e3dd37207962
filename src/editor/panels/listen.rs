use crate::Listen;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, HEADING};
use crate::editor::widgets::{button, knob};
use crate::plugin::controls::Control;
use egui::{Align2, Rect};

pub fn show(canvas: &mut Canvas, rect: Rect, edits: &mut Edits, is_blind: bool) {
    let mut room = canvas.panel(rect);
    canvas.text(room.cut_top(12.0, 6.0).center(), Align2::CENTER_CENTER, "Listen", HEADING);
    if is_blind {
        canvas.text(room.center(), Align2::CENTER_CENTER, "Blind test", theme::NOTE);
        return;
    }
    for (index, rect) in room.cut_top(34.0, 5.0).columns::<2>(5.0).into_iter().enumerate() {
        button::option(canvas, rect, edits, Control::Listen, index, theme::SLOT_COLOURS[index]);
    }
    button::option(
        canvas,
        room.cut_top(26.0, 7.0),
        edits,
        Control::Listen,
        Listen::Difference as usize,
        theme::TEXT,
    );
    knob::knob(canvas, room, edits, Control::DifferenceGain);
}
