//! Every parameter that is not always in view.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, HEADING, NOTE};
use crate::editor::widgets::{button, knob, menu};
use crate::engine::observe::Observation;
use crate::plugin::controls::Control::{self, *};
use crate::plugin::controls::Kind;
use egui::{Align2, Rect, vec2};

type Group = (&'static str, &'static [Control]);

const ROWS: [&[Group]; 2] = [
    &[
        ("Speed", &[Pitch, Inertia, AntiAlias]),
        ("Tape Stop", &[StopTime, StartTime]),
        ("Jumps", &[MaxLag, Splice, Resync]),
        ("Test tone", &[SineFrequency]),
    ],
    &[
        ("Delay", &[Delay, Fine, DelayChange]),
        ("Hold and tempo", &[LoopLength, Sync]),
        ("Wow and Flutter", &[Wow, WowFrequency, Flutter]),
    ],
];
const COLUMNS: f32 = 9.0;
const GAP: f32 = 8.0;

pub fn show(canvas: &mut Canvas, mut room: Rect, edits: &mut Edits, seen: Option<&Observation>) {
    let (row_height, column_width) = ((room.height() - GAP) / 2.0, (room.width() + GAP) / COLUMNS);
    for groups in ROWS {
        let mut row = room.cut_top(row_height, GAP);
        for (index, (name, controls)) in groups.iter().enumerate() {
            let width = if index + 1 == groups.len() {
                row.width()
            } else {
                controls.len() as f32 * column_width - GAP
            };
            let mut group = row.cut_left(width, GAP);
            canvas.fill(group, 6.0, theme::WELL.lerp_to_gamma(theme::PANEL, 0.4));
            canvas.text(
                group.cut_top(26.0, 0.0).left_center() + vec2(10.0, 2.0),
                Align2::LEFT_CENTER,
                name,
                HEADING,
            );
            let cell_width = group.width() / controls.len() as f32;
            for &control in *controls {
                let cell = Rect::from_center_size(
                    group.cut_left(cell_width, 0.0).center() - vec2(0.0, 6.0),
                    vec2(100.0, knob::HEIGHT),
                );
                show_control(canvas, cell, edits, control);
                show_snapped(canvas, cell, edits, control, seen);
            }
        }
    }
}

fn show_control(canvas: &mut Canvas, cell: Rect, edits: &mut Edits, control: Control) {
    let middle = Rect::from_center_size(cell.center(), vec2(88.0, 28.0));
    match control.spec().kind {
        Kind::Number { .. } => knob::knob(canvas, cell, edits, control),
        Kind::Switch => button::latching(canvas, middle, edits, control, theme::TEXT),
        Kind::Choice { .. } => {
            canvas.text(
                cell.center_top() + vec2(0.0, 8.0),
                Align2::CENTER_CENTER,
                control.spec().name,
                NOTE,
            );
            menu::choice(canvas, middle, edits, control);
        }
    }
}

/// The time that Sync has put in force, where it differs from the knob.
fn show_snapped(
    canvas: &Canvas,
    cell: Rect,
    edits: &Edits,
    control: Control,
    seen: Option<&Observation>,
) {
    let spec = control.spec();
    let synced = seen.filter(|seen| {
        seen.settings.sync && matches!(control, Delay | StopTime | StartTime | LoopLength)
    });
    let in_force = synced.map(|seen| spec.print((spec.get)(&seen.settings)));
    if let Some(in_force) =
        in_force.filter(|in_force| *in_force != spec.print(edits.value(control)))
    {
        canvas.text(
            cell.center_bottom(),
            Align2::CENTER_TOP,
            format!("snaps to {in_force}"),
            NOTE.sized(11.0),
        );
    }
}
