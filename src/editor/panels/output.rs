use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::NOTE;
use crate::editor::widgets::{knob, menu};
use crate::plugin::controls::Control;
use egui::{Align2, Rect, vec2};

pub fn show(canvas: &mut Canvas, rect: Rect, edits: &mut Edits) {
    let mut room = canvas.panel(rect);
    let mut source = room.cut_left(82.0, 8.0);
    canvas.text(source.cut_top(16.0, 0.0).center(), Align2::CENTER_CENTER, "Source", NOTE);
    let source = Rect::from_center_size(source.center() - vec2(0.0, 7.0), vec2(82.0, 28.0));
    menu::choice(canvas, source, edits, Control::Source);
    let [mix, output] = room.columns(4.0);
    knob::knob(canvas, mix, edits, Control::Mix);
    knob::knob(canvas, output, edits, Control::Output);
}
