//! The page for playing: the pads, the drawing of one pattern, and the controls that move the head.

mod drawing;
mod pads;
mod strip;
pub mod synced;
mod timing;
mod toolbar;
mod transform;

use super::GAP;
use super::canvas::{Canvas, Cut};
use super::edits::Edits;
use crate::plugin::controls::Control;
use crate::plugin::link::Link;
use drawing::Drawing;
pub use drawing::{has_focus, uses_key};
use egui::{Context, Key, Popup, Rect};
use polyspeed_engine::internals::PatternState;

/// For an editor that has not heard from the audio thread.
pub const USUAL_SONG: PatternState = PatternState {
    playing: None,
    waiting: None,
    level_playing: None,
    phase: 0.0,
    song_beats: 0.0,
    tempo_bpm: 120.0,
    bar_beats: 4.0,
};

#[derive(Default)]
pub struct PlayPage {
    drawing: Drawing,
    /// Whether the drawing stays on its pattern when another begins to play.
    is_pinned: bool,
    last_playing: Option<usize>,
    /// Whether the last click was on the pads or the drawing. Their shortcuts then work.
    has_keys: bool,
}

impl PlayPage {
    /// `shown` is the pattern that is drawn.
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        edits: &mut Edits,
        link: &Link,
        shown: &mut usize,
    ) {
        let seen = link.observation();
        let chosen = (edits.value(Control::Pattern) as usize).checked_sub(1);
        let mut song = seen.map_or(USUAL_SONG, |seen| seen.patterns);
        // A host may not be processing, and the pads must still answer.
        if seen.is_none_or(|seen| seen.settings.pattern.checked_sub(1) != chosen) {
            song.waiting = Some(chosen);
        }
        let context = canvas.ui.ctx().clone();
        let is_busy = Popup::is_any_open(&context) || context.text_edit_focused();
        if std::mem::replace(&mut self.last_playing, song.playing) != song.playing
            && !(self.is_pinned || is_busy)
        {
            *shown = song.playing.unwrap_or(*shown);
        }

        strip::show(canvas, room.cut_bottom(84.0, 4.0), edits, &song);
        timing::show(canvas, room.cut_bottom(36.0, GAP), edits);
        self.share_keys(&context, room * canvas.scale);
        if let Some((index, is_played)) =
            pads::show(canvas, room.cut_left(456.0, GAP), edits, &song, *shown)
        {
            (*shown, self.is_pinned) = (index, !is_played);
            self.drawing.deselect();
        }
        let mut room = canvas.panel(room).expand2(egui::vec2(2.0, 2.0));
        let revision = edits.parameters.patterns.revision();
        toolbar::show(
            canvas,
            room.cut_top(26.0, 6.0),
            edits,
            &mut self.drawing,
            shown,
            song.bar_beats,
        );
        self.drawing.show(canvas, room, edits, (link, seen.as_ref(), &song), shown);
        self.is_pinned |=
            revision != edits.parameters.patterns.revision() || self.drawing.has_selection();
    }

    fn share_keys(&mut self, context: &Context, room: Rect) {
        if Popup::is_any_open(context) {
            return;
        }
        context.input(|input| {
            if input.pointer.any_pressed() {
                self.has_keys = input.pointer.interact_pos().is_some_and(|it| room.contains(it));
            }
            self.has_keys &= !input.key_pressed(Key::Escape);
        });
        if self.has_keys && context.memory(|memory| memory.focused().is_none()) {
            self.drawing.take_keys(context);
        }
    }
}
