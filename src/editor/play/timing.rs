//! The row of choices for Look Ahead, hits and gaps, and for how patterns are fired.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY, NOTE};
use crate::editor::widgets::{knob, menu};
use crate::plugin::controls::Control::{self, *};
use egui::{Align2, Rect, Vec2, vec2};

const GAP: f32 = 4.0;
/// Each control with its label, and its share of the row.
const GROUPS: [&[(Control, &str, f32)]; 3] = [
    &[(LookAhead, "Look Ahead: ", 1.38), (Gaps, "Gaps: ", 0.92)],
    &[
        (Hits, "Hits: ", 0.95),
        (HitSource, "From: ", 1.14),
        (HitBand, "Band: ", 0.88),
        (HitThreshold, "Threshold", 1.22),
    ],
    &[
        (PatternTrigger, "Trigger: ", 0.98),
        (PatternPlay, "Play: ", 0.86),
        (LevelPattern, "Level Pattern: ", 1.26),
    ],
];

pub fn show(canvas: &mut Canvas, mut row: Rect, edits: &mut Edits) {
    let shares =
        |group: &[(Control, &str, f32)]| group.iter().map(|(.., share)| share).sum::<f32>();
    let unit = (row.width() - GAP * (2 * GROUPS.len() - 1) as f32)
        / GROUPS.into_iter().map(shares).sum::<f32>();
    for group in GROUPS {
        let panel = row.cut_left(unit * shares(group) + GAP, GAP);
        canvas.fill(panel, 9.0, theme::PANEL);
        let mut room = panel.shrink2(vec2(GAP, 5.0));
        for &(control, label, share) in group {
            let mut cell = room.cut_left(unit * share - GAP, GAP);
            if control == HitThreshold {
                canvas.text(cell.cut_left(64.0, 0.0).center(), Align2::CENTER_CENTER, label, NOTE);
                let dial =
                    Rect::from_center_size(cell.cut_left(28.0, 0.0).center(), Vec2::splat(28.0));
                knob::dial(canvas, dial, edits, control);
                knob::value(canvas, cell, edits, control, BODY.sized(11.5));
            } else {
                menu::labelled_choice(canvas, cell, edits, control, label);
            }
        }
    }
}
