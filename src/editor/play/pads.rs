//! The patterns as pads, an octave of keys to a column, and how they are fired.

use crate::Pattern;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::theme::{BODY, NOTE};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::menu;
use crate::plugin::controls::Control;
use egui::{Align2, Color32, Rect, Role, Sense, WidgetInfo, vec2};
use polyspeed_engine::internals::PatternInternals;
use polyspeed_engine::internals::PatternState;

const FIRST_NOTE: usize = 36;
const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const THUMBNAIL_STEPS: usize = 64;

/// The pad that is being dragged onto another.
struct Dragged(usize);

/// Returns the pad that was picked, and whether to play it as well as draw it.
pub fn show(
    canvas: &Canvas,
    rect: Rect,
    edits: &mut Edits,
    song: &PatternState,
    shown: usize,
) -> Option<(usize, bool)> {
    let mut room = canvas.panel(rect).expand2(vec2(4.0, 2.0));
    let mut row = room.cut_top(26.0, 6.0);
    let off =
        Button::new("Off", "Plays no pattern.").named("Pattern Off").lit(song.playing.is_none());
    let off_rect = row.cut_left(56.0, 4.0);
    if off.show(canvas, off_rect).clicked() {
        edits.set(Control::Pattern, 0.0);
    }
    if song.waiting == Some(None) && song.playing.is_some() {
        canvas.outline(off_rect, 6.0, theme::PATTERN);
    }
    let firing = [
        (Control::PatternStart, "Start"),
        (Control::PatternClock, "Clock"),
        (Control::Keys, "Keys"),
    ];
    for (rect, (control, label)) in row.columns::<3>(4.0).into_iter().zip(firing) {
        menu::labelled_choice(canvas, rect, edits, control, &format!("{label}: "));
    }

    let has_keys = edits.settings().keys == crate::Keys::Patterns;
    let (mut picked, height) = (None, (room.height() + 2.0) / 12.0 - 2.0);
    for (octave, mut column) in room.columns::<3>(4.0).into_iter().enumerate() {
        for index in 12 * octave..12 * (octave + 1) {
            let (rect, pattern) =
                (column.cut_top(height, 2.0), edits.parameters.patterns.get(index));
            let response = canvas.interact(rect, ("pad", index), Sense::click_and_drag());
            response.dnd_set_drag_payload(Dragged(index));
            let (is_playing, is_waiting) =
                (song.playing == Some(index), song.waiting == Some(Some(index)));
            response.widget_info(|| {
                let state = if is_waiting {
                    ", waiting"
                } else if is_playing {
                    ", playing"
                } else {
                    ""
                };
                let words = format!("Pad {}: {}{state}", index + 1, pattern.name());
                WidgetInfo::selected(Role::Button, true, is_playing, words)
            });
            let (fill, ink) = match (is_playing, response.hovered() || index == shown) {
                (true, _) => (theme::PATTERN, theme::BACKGROUND),
                _ if is_waiting => {
                    (theme::RAISED.lerp_to_gamma(theme::PATTERN, 0.25), theme::PATTERN)
                }
                (false, true) => (theme::HOVERED, theme::TEXT),
                (false, false) if NOTE_NAMES[index % 12].len() > 1 => (theme::GRID, theme::TEXT),
                (false, false) => (theme::RAISED, theme::TEXT),
            };
            canvas.fill(rect, 4.0, fill);
            paint(canvas, rect, &pattern, (index, has_keys), song.bar_beats, ink);
            if song.level_playing == Some(index) {
                canvas.disc(rect.left_top() + vec2(4.0, 4.0), 3.0, theme::MODULATION);
            }
            if response.dnd_hover_payload::<Dragged>().is_some_and(|from| from.0 != index) {
                canvas.outline(rect, 4.0, theme::PATTERN);
            }
            if let Some(from) = response.dnd_release_payload::<Dragged>() {
                edits.set_pattern(index, Pattern::clone(&edits.parameters.patterns.get(from.0)));
                picked = Some((index, false));
            }
            if is_waiting || index == shown || response.has_focus() {
                canvas.outline(rect, 4.0, if is_waiting { theme::PATTERN } else { theme::TEXT });
            }
            let response = response.on_hover_ui(|ui| {
                let (number, note) = (index + 1, FIRST_NOTE + index);
                ui.label(format!("{number}  {}\nMIDI note {note}. Click to play it; right-click only to edit it; drag it onto another to copy it.", pattern.name()));
            });
            if response.clicked() {
                edits.set(Control::Pattern, (index + 1) as f64);
            }
            if response.clicked() || response.secondary_clicked() {
                picked = Some((index, response.clicked()));
            }
        }
    }
    picked
}

fn paint(
    canvas: &Canvas,
    rect: Rect,
    pattern: &Pattern,
    (index, has_keys): (usize, bool),
    bar_beats: f64,
    ink: Color32,
) {
    let mut room = rect.shrink2(vec2(4.0, 3.0));
    let thumbnail = room.cut_left(26.0, 4.0);
    let faint = ink.gamma_multiply(0.55);
    // Note 60 is C3, as in most DAWs.
    let key = format!("{}{}", NOTE_NAMES[index % 12], (FIRST_NOTE + index) / 12 - 2);
    let taken = canvas.text(
        room.right_center(),
        Align2::RIGHT_CENTER,
        if has_keys { key } else { (index + 1).to_string() },
        NOTE.sized(9.5).coloured(faint),
    );
    let (name, colour) =
        if pattern.name().is_empty() { ("Untitled", faint) } else { (pattern.name(), ink) };
    canvas.text_within(
        room.with_max_x(taken.left() - 2.0),
        Align2::LEFT_CENTER,
        name,
        BODY.sized(11.0).coloured(colour),
    );

    // A short pattern repeats to fill a bar, and a long one has a tick under each of its bars.
    let bars = pattern.length().beats(bar_beats) / bar_beats;
    let own = |phase: f64| (phase * bars.recip().clamp(1.0, 8.0)).fract();
    for bar in (0..bars as usize).filter(|_| bars >= 2.0) {
        let x = thumbnail.left() + (bar as f32 + 0.5) * thumbnail.width() / bars as f32;
        canvas.disc(egui::pos2(x, thumbnail.bottom()), 1.0, ink);
    }
    let phases = || (0..THUMBNAIL_STEPS).map(|step| (step as f64 + 0.5) / THUMBNAIL_STEPS as f64);
    let place = |phase: f64, depth: f64| {
        thumbnail.min + vec2(phase as f32, depth as f32) * thumbnail.size()
    };
    if pattern.level().points().iter().any(|point| point.value < 1.0) {
        let half = 0.5 / THUMBNAIL_STEPS as f64;
        for phase in phases() {
            let top = place(phase - half, 1.0 - pattern.level().value(own(phase)));
            canvas.fill(
                Rect::from_min_max(top, place(phase + half, 1.0)),
                0.0,
                ink.gamma_multiply(0.3),
            );
        }
    }
    let values = || pattern.lag().points().iter().map(|point| point.value);
    let (least, deepest) = (values().fold(0.0, f64::min), values().fold(0.0, f64::max));
    // A root keeps small lags in sight, and still tells a deep one from a shallow one.
    let depth = ((deepest - least) / 2.0).sqrt().clamp(0.35, 1.0) / (deepest - least).max(0.05);
    let lag = phases()
        .map(|phase| place(phase, ((pattern.lag().value(own(phase)) - least) * depth).min(1.0)));
    canvas.line(lag, 1.3, ink);
}
