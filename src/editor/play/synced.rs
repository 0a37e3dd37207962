//! The knobs for times. With Sync on, each shows and sets its note.

use crate::editor::canvas::Canvas;
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY};
use crate::editor::widgets::field::Field;
use crate::editor::widgets::knob;
use crate::plugin::controls::Control;
use crate::plugin::note_names;
use egui::Rect;
use polyspeed_engine::internals::{NoteValue, PatternState};

/// The control that holds the note of a time.
pub fn note_control(time: Control) -> Option<Control> {
    match time {
        Control::LoopLength => Some(Control::LoopNote),
        Control::Delay => Some(Control::DelayNote),
        Control::StopTime => Some(Control::StopNote),
        Control::StartTime => Some(Control::StartNote),
        _ => None,
    }
}

enum Typed {
    Note(NoteValue),
    Ms(f64),
}

pub fn show(
    canvas: &mut Canvas,
    [dial, value]: [Rect; 2],
    edits: &mut Edits,
    [time, note]: [Control; 2],
    song: &PatternState,
) {
    let (spec, chosen) = (time.spec(), NoteValue(edits.value(note) as usize));
    let is_synced = edits.value(Control::Sync) != 0.0;
    let ms_of = |note: NoteValue| {
        note.apply(edits.value(time), spec.range(), song.tempo_bpm, song.bar_beats)
    };
    let in_force = ms_of(chosen);
    let is_it = |note: &NoteValue| {
        let synced = ms_of(*note);
        note.beats(song.bar_beats).is_some()
            && synced.doublings == 0
            && (synced.ms - in_force.ms).abs() < 1e-6
    };
    let heard = match chosen {
        NoteValue::FREE => None,
        _ if is_it(&chosen) => Some(chosen),
        _ => (0..NoteValue::COUNT).map(NoteValue).find(is_it),
    };
    let short = |note: NoteValue| note.name().replace(" triplet", " T").replace(" dotted", " D");
    let (text, colour) = match is_synced {
        false => (spec.print(edits.value(time)), theme::TEXT),
        true if chosen == NoteValue::FREE => (spec.print(in_force.ms), theme::TEXT),
        true => (
            heard.map_or_else(|| spec.print(in_force.ms), short),
            if in_force.doublings == 0 { theme::PATTERN } else { theme::WARNING },
        ),
    };
    if is_synced && chosen != NoteValue::FREE {
        let shown = heard.filter(|_| chosen == NoteValue::NEAREST).unwrap_or(chosen);
        let help = match in_force.doublings {
            0 => format!("{} With Sync on it is a note; type Free for any time in ms.", spec.help),
            ..0 => format!(
                "{} is too long for {} at this tempo, so it is halved until it fits.",
                chosen.name(),
                spec.name
            ),
            _ => format!(
                "{} is too short for {} at this tempo, so it is doubled until it fits.",
                chosen.name(),
                spec.name
            ),
        };
        // The notes follow Free, which would turn this knob into the one for milliseconds.
        let values = [shown.0, NoteValue::FREE.0 + 1].map(|place| place as f64);
        knob::dial_at(canvas, dial, edits, note, values, &help);
    } else {
        knob::dial(canvas, dial, edits, time);
    }
    let hz = edits.parameters.sample_rate_hz();
    let read = |typed: &str| {
        note_names::read(typed).map(Typed::Note).or_else(|| spec.read_at(typed, hz).map(Typed::Ms))
    };
    let field = Field {
        name: spec.name,
        about: [0; 2],
        text: &text,
        style: BODY.sized(11.5).coloured(colour),
    };
    match field.show(canvas, value, read) {
        Some(Typed::Note(typed)) => {
            edits.set(note, typed.0 as f64);
            if typed.beats(song.bar_beats).is_some() {
                edits.set(Control::Sync, 1.0);
            }
        }
        Some(Typed::Ms(ms)) => {
            edits.set(time, ms);
            if is_synced {
                edits.set(note, NoteValue::FREE.0 as f64);
            }
        }
        None => {}
    }
}
