//! The row of controls for the head.

use super::synced;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::theme::{BODY, NOTE};
use crate::editor::widgets::button::{self, Button};
use crate::editor::widgets::{knob, menu};
use crate::plugin::controls::Control::*;
use crate::plugin::controls::{Control, Kind};
use egui::{Align2, Rect, Vec2, vec2};
use polyspeed_engine::internals::PatternState;

const GROUPS: [&[Control]; 7] = [
    &[Smooth, KeepBass],
    &[Pitch, Inertia],
    &[StopTime, StartTime, StopCurve],
    &[LoopLength, Sync],
    &[MaxLag, Splice, Resync],
    &[Delay, Fine, DelayChange, Polarity],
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
        Polarity => ("Polarity", 0.8),
        Wow | Flutter | Sync | Pitch => (control.spec().name, 0.88),
        _ => (control.spec().name, 1.0),
    }
}

pub fn show(canvas: &mut Canvas, mut row: Rect, edits: &mut Edits, song: &PatternState) {
    let shares = |group: &[Control]| group.iter().map(|control| cell(*control).1).sum::<f32>();
    let gaps = GAP * (GROUPS.len() - 1) as f32;
    let unit = (row.width() - gaps) / GROUPS.into_iter().map(shares).sum::<f32>();
    for group in GROUPS {
        let mut panel = row.cut_left(unit * shares(group), GAP);
        canvas.fill(panel, 9.0, theme::PANEL);
        for &control in group {
            let (label, share) = cell(control);
            let mut cell = panel.cut_left(unit * share, 0.0).shrink2(vec2(1.0, 6.0));
            let heading = cell.cut_top(14.0, 3.0);
            canvas.text(heading.center(), Align2::CENTER_CENTER, label, LABEL);
            let middle = Rect::from_center_size(
                cell.center() - vec2(0.0, 8.0),
                vec2(cell.width() - 8.0, 26.0),
            );
            match control.spec().kind {
                _ if control == Polarity => polarity(canvas, middle, edits),
                Kind::Switch => button::latching(canvas, middle, edits, control, theme::TEXT),
                Kind::Choice { .. } => menu::choice(canvas, middle, edits, control),
                Kind::Number { .. } => {
                    let value = cell.cut_bottom(16.0, 0.0);
                    let dial = Rect::from_center_size(cell.center(), Vec2::splat(cell.height()));
                    if let Some(note) = synced::note_control(control) {
                        synced::show(canvas, [dial, value], edits, [control, note], song);
                    } else {
                        knob::dial(canvas, dial, edits, control);
                        knob::value(canvas, value, edits, control, BODY.sized(11.5));
                    }
                }
            }
        }
    }
}

/// With the sign that mixing desks use.
fn polarity(canvas: &Canvas, rect: Rect, edits: &mut Edits) {
    let (spec, is_inverted) = (Polarity.spec(), edits.value(Polarity) != 0.0);
    if Button::new("Ø", spec.help).named(spec.name).lit(is_inverted).show(canvas, rect).clicked() {
        edits.set(Polarity, f64::from(!is_inverted));
    }
}
