use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::HEADING;
use crate::editor::widgets::{knob, menu};
use crate::plugin::controls::Control;
use egui::{Align2, Rect};

pub fn show(canvas: &mut Canvas, rect: Rect, edits: &mut Edits) {
    let mut room = canvas.panel(rect);
    let mut source = room.cut_top(28.0, 0.0);
    canvas.text(source.cut_left(52.0, 0.0).left_center(), Align2::LEFT_CENTER, "Source", HEADING);
    menu::choice(canvas, source, edits, Control::Source);
    let [mix, output] = room.cut_bottom(knob::HEIGHT + 10.0, 0.0).columns(4.0);
    knob::knob(canvas, mix, edits, Control::Mix);
    knob::knob(canvas, output, edits, Control::Output);
}
