//! The keys that the editor would take now. A host that offers keys by a call needs its answer at
//! once, on a thread where the editor cannot be asked.

use super::keystroke::Keystroke;
use egui::{Key, Modifiers};

#[derive(Default)]
pub struct Claims {
    is_typing: bool,
    shortcuts: Vec<(Key, Modifiers)>,
    /// Keys whose press was taken, so that their release is too.
    held: Vec<u32>,
}

impl Claims {
    pub fn renew(&mut self, is_typing: bool, uses_key: impl Fn(Key, Modifiers) -> bool) {
        let plain = [Modifiers::NONE, Modifiers::SHIFT];
        let all =
            plain.into_iter().flat_map(|it| [it, it | Modifiers::COMMAND, it | Modifiers::ALT]);
        let strokes = all.flat_map(|held| Key::ALL.iter().map(move |key| (*key, held)));
        self.is_typing = is_typing;
        self.shortcuts.clear();
        self.shortcuts.extend(strokes.filter(|(key, held)| uses_key(*key, *held)));
    }

    /// Returns whether the key is the editor's.
    pub fn take(&mut self, stroke: &Keystroke) -> bool {
        let was_held = self.held.contains(&stroke.id);
        self.held.retain(|id| *id != stroke.id);
        if !stroke.is_press {
            return was_held;
        }
        let is_this = |(key, held): &(Key, Modifiers)| {
            stroke.key == Some(*key) && stroke.modifiers.matches_exact(*held)
        };
        let is_taken =
            if self.is_typing { stroke.edits_text() } else { self.shortcuts.iter().any(is_this) };
        self.held.extend(is_taken.then_some(stroke.id));
        is_taken
    }
}
