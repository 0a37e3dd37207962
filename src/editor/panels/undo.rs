//! The header's Undo and Redo, and the words that say what they did.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::history::Item;
use crate::editor::place::{Page, Place};
use crate::editor::widgets::button::Button;
use egui::{Key, Modifiers, Rect};
use std::time::Duration;

const SHOWN_SECONDS: f64 = 4.0;
const HELP: &str = "For knobs, switches, presets and drawings.";

pub fn uses_key(key: Key, held: Modifiers) -> bool {
    held.command && !held.alt && matches!(key, Key::Y | Key::Z)
}

#[derive(Default)]
pub struct UndoBar {
    /// With the time at which it was done.
    last: Option<(String, f64)>,
}

impl UndoBar {
    /// A pattern that it changes is brought into view. Returns what it has just done, in words.
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        rect: Rect,
        edits: &mut Edits,
        place: &mut Place,
    ) -> Option<&str> {
        let mut is_redo = shortcut(canvas);
        let buttons = rect.columns::<2>(3.0).into_iter().zip(["Undo", "Redo"]);
        for ((rect, name), is_possible) in buttons.zip(edits.can_undo_and_redo()) {
            canvas.enabled_if(is_possible, name, |canvas| {
                if Button::new(name, HELP).show(canvas, rect).clicked() {
                    is_redo = Some(name == "Redo");
                }
            });
        }
        let now = canvas.ui.input(|input| input.time);
        if let Some(is_redo) = is_redo {
            let step = edits.undo(is_redo);
            let what = match &step[..] {
                [] => None,
                [Item::Control(control, value)] => {
                    Some(format!("{} is {}", control.spec().name, control.spec().print(*value)))
                }
                [Item::Pattern(index, _)] => {
                    (place.page, place.pattern) = (Page::Play, *index);
                    Some(format!("pattern {}", index + 1))
                }
                [Item::Kernel(slot, _)] => Some(format!("slot {}'s kernel", ["A", "B"][*slot])),
                many => Some(format!("{} changes", many.len())),
            };
            self.last = what.map(|what| {
                (format!("{}: {what}", if is_redo { "Redone" } else { "Undone" }), now)
            });
        }
        self.last.take_if(|(_, then)| now - *then >= SHOWN_SECONDS);
        let (words, then) = self.last.as_ref()?;
        canvas.ui.ctx().request_repaint_after(Duration::from_secs_f64(then + SHOWN_SECONDS - now));
        Some(words)
    }
}

/// Whether it is for redo. A text field has an undo of its own.
fn shortcut(canvas: &Canvas) -> Option<bool> {
    if canvas.ui.ctx().text_edit_focused() || !canvas.ui.is_enabled() {
        return None;
    }
    let keys = [
        (true, Modifiers::COMMAND | Modifiers::SHIFT, Key::Z),
        (true, Modifiers::COMMAND, Key::Y),
        (false, Modifiers::COMMAND, Key::Z),
    ];
    let pressed = canvas
        .ui
        .input_mut(|input| keys.into_iter().find(|(_, held, key)| input.consume_key(*held, *key)));
    pressed.map(|(is_redo, ..)| is_redo)
}
