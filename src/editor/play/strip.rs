//! The row of controls for the head.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::theme::{BODY, NOTE};
use crate::editor::widgets::{button, knob, menu};
use crate::plugin::controls::Control::*;
use crate::plugin::controls::{Control, Kind};
use egui::{Align2, Rect, Vec2, vec2};
use polyspeed_engine::internals::Observation;

const GROUPS: [&[Control]; 7] = [
    &[Smooth, KeepBass],
    &[Pitch, Inertia],
    &[StopTime, StartTime, StopCurve],
    &[LoopLength, Sync],
    &[MaxLag, Splice, Resync],
    &[Delay, Fine, DelayChange],
    &[Wow, WowFrequency, Flutter],
];
const GAP: f32 = 4.0;
const LABEL: theme::Type = NOTE.sized(11.0);

/// Its label, and its share of the row.
fn cell(control: Control) -> (&'static str, f32) {
    match control {
        LoopLength => ("Loop", 1.0),
        WowFrequency => ("Wow Freq", 1.0),
        DelayChange => ("Change", 1.15),
        Resync => ("Resync", 1.15),
        StopCurve => ("Stop Curve", 1.12),
        Fine => ("Fine", 1.3),
        Wow | Flutter | Sync | Pitch => (control.spec().name, 0.88),
        _ => (control.spec().name, 1.0),
    }
}

pub fn show(canvas: &mut Canvas, mut row: Rect, edits: &mut Edits, seen: Option<&Observation>) {
    let shares = |group: &[Control]| group.iter().map(|control| cell(*control).1).sum::<f32>();
    let gaps = GAP * (GROUPS.len() - 1) as f32;
    let unit = (row.width() - gaps) / GROUPS.into_iter().map(shares).sum::<f32>();
    for group in GROUPS {
        let mut panel = row.cut_left(unit * shares(group), GAP);
        canvas.fill(panel, 9.0, theme::PANEL);
        for &control in group {
            let (label, share) = cell(control);
            let mut cell = panel.cut_left(unit * share, 0.0).shrink2(vec2(1.0, 6.0));
            let snapped = snapped(edits, control, seen);
            let heading = cell.cut_top(14.0, 3.0);
            canvas.text(heading.center(), Align2::CENTER_CENTER, label, LABEL);
            let middle = Rect::from_center_size(
                cell.center() - vec2(0.0, 8.0),
                vec2(cell.width() - 8.0, 26.0),
            );
            match control.spec().kind {
                Kind::Switch => button::latching(canvas, middle, edits, control, theme::TEXT),
                Kind::Choice { .. } => menu::choice(canvas, middle, edits, control),
                Kind::Number { .. } => {
                    let value = cell.cut_bottom(16.0, 0.0);
                    let dial = Rect::from_center_size(cell.center(), Vec2::splat(cell.height()));
                    knob::dial(canvas, dial, edits, control);
                    match snapped.filter(|_| !is_pointed_at(canvas, value)) {
                        Some(time) => canvas.text_within(
                            value,
                            Align2::CENTER_CENTER,
                            &time,
                            BODY.sized(11.5).coloured(theme::PATTERN),
                        ),
                        None => knob::value(canvas, value, edits, control, BODY.sized(11.5)),
                    }
                }
            }
        }
    }
}

/// Then the knob's own value shows, and can be typed.
fn is_pointed_at(canvas: &Canvas, rect: Rect) -> bool {
    canvas.ui.ctx().text_edit_focused() || canvas.ui.rect_contains_pointer(rect * canvas.scale)
}

/// The time that Sync has put in force.
fn snapped(edits: &Edits, control: Control, seen: Option<&Observation>) -> Option<String> {
    let (spec, is_time) =
        (control.spec(), matches!(control, Delay | StopTime | StartTime | LoopLength));
    let in_force =
        spec.print((spec.get)(&seen.filter(|seen| seen.settings.sync && is_time)?.settings));
    (in_force != spec.print(edits.value(control))).then_some(in_force)
}
