//! The slot that is heard, and its figures.

use super::slot::SlotPanel;
use crate::Listen;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{BODY, HEADING, NOTE, SLOT_COLOURS, SLOT_NAMES, Type, WARNING};
use crate::editor::worker::Findings;
use egui::{Align2, Rect};
use polyspeed_engine::internals::SettingsInternals;

pub fn show(
    canvas: &Canvas,
    rect: Rect,
    edits: &Edits,
    slots: &mut [SlotPanel; 2],
    findings: &Findings,
    is_blind: bool,
) {
    let mut room = canvas.panel(rect);
    if is_blind {
        canvas.text(room.center(), Align2::CENTER_CENTER, "Blind test", NOTE);
        return;
    }
    let listen = edits.settings().listen;
    let index = usize::from(listen == Listen::B);
    let title = match listen {
        Listen::Difference => "Hearing A minus B; A has".to_owned(),
        _ => format!("Hearing slot {}", SLOT_NAMES[index]),
    };
    canvas.text(room.cut_top(14.0, 8.0).left_center(), Align2::LEFT_CENTER, title, HEADING);
    let style = Type { bold: true, ..BODY.sized(15.0).coloured(SLOT_COLOURS[index]) };
    // With Rate at 1× nobody is comparing, and the figure is true for the delay or pattern in use.
    let has_chosen_a_speed = edits.settings().speed() != 1.0;
    for figure in slots[index].figures(edits, findings) {
        let row = room.cut_top(22.0, 0.0);
        canvas.text(row.left_center(), Align2::LEFT_CENTER, figure.name, NOTE);
        let (value, style) = match figure.misleads && has_chosen_a_speed {
            true => ("unfair", NOTE.coloured(WARNING)),
            false => (figure.value.as_str(), style),
        };
        canvas.text(row.right_center(), Align2::RIGHT_CENTER, value, style);
        canvas
            .describe(row, ("heard", figure.name), &format!("Heard {}: {value}", figure.name))
            .on_hover_text(format!("{}\n\n{}", figure.help, figure.note));
    }
}
