//! One press or release of a key, however it reached us.

use egui::{Key, Modifiers};
use keyboard_types::{KeyState, KeyboardEvent};

pub struct Keystroke {
    /// The same for a key's press and its release, whatever the modifiers do between them.
    pub id: u32,
    pub key: Option<Key>,
    /// What it types, unless it is a shortcut.
    pub text: Option<String>,
    pub modifiers: Modifiers,
    pub is_press: bool,
}

/// What a key stands for in the user's layout.
pub enum Meaning {
    Named(Key),
    /// With the letter that the key has on a US keyboard.
    Text(String, Option<Key>),
    Other,
}

impl Keystroke {
    pub fn new(id: u32, meaning: Meaning, modifiers: Modifiers, is_press: bool) -> Self {
        let (key, text) = match meaning {
            Meaning::Named(key) => (Some(key), None),
            // A layout with no Latin letters has its shortcuts where a US keyboard does.
            Meaning::Text(text, place) if text.chars().any(is_beyond_latin) => (place, Some(text)),
            Meaning::Text(text, _) => (Key::from_name(&text), Some(text)),
            Meaning::Other => (None, None),
        };
        // Windows reports AltGr, which types, as Ctrl and Alt together.
        let is_shortcut = modifiers.mac_cmd || (modifiers.ctrl && !modifiers.alt);
        let text = text.filter(|text| !is_shortcut && !text.contains(char::is_control));
        Self { id, key, text, modifiers, is_press }
    }

    pub fn from_window(event: &KeyboardEvent) -> Self {
        let meaning = match &event.key {
            keyboard_types::Key::Character(text) => {
                let place = event.code.to_string().strip_prefix("Key").and_then(Key::from_name);
                Meaning::Text(text.clone(), place)
            }
            named => Key::from_name(&named.to_string()).map_or(Meaning::Other, Meaning::Named),
        };
        let is_press = event.state == KeyState::Down;
        Self::new(event.code as u32, meaning, modifiers(event.modifiers), is_press)
    }

    pub fn is_paste(&self) -> bool {
        self.is_press && self.modifiers.command_only() && self.key == Some(Key::V)
    }

    /// Whether a text field has a use for it.
    pub fn edits_text(&self) -> bool {
        use Key::*;
        match self.key {
            _ if self.text.is_some() => true,
            Some(A | C | V | X | Y | Z) => self.modifiers.command,
            Some(ArrowLeft | ArrowRight | ArrowUp | ArrowDown | Home | End) => true,
            Some(Backspace | Delete | Enter | Escape | Tab) => true,
            _ => false,
        }
    }
}

/// Greek is the first script in Unicode after the Latin letters and their accents.
fn is_beyond_latin(letter: char) -> bool {
    letter >= '\u{370}'
}

pub fn modifiers(keys: keyboard_types::Modifiers) -> Modifiers {
    let mac_cmd = cfg!(target_os = "macos") && keys.meta();
    let command = if cfg!(target_os = "macos") { mac_cmd } else { keys.ctrl() };
    Modifiers { alt: keys.alt(), ctrl: keys.ctrl(), shift: keys.shift(), mac_cmd, command }
}

#[cfg(test)]
mod tests {
    use super::*;
    use keyboard_types::Code;

    fn key_of(typed: &str, code: Code) -> Option<Key> {
        let key = keyboard_types::Key::Character(typed.to_owned());
        Keystroke::from_window(&KeyboardEvent { key, code, ..KeyboardEvent::default() }).key
    }

    #[test]
    fn a_shortcut_goes_by_its_letter_in_a_latin_layout_and_by_its_place_in_any_other() {
        assert_eq!(key_of("z", Code::KeyY), Some(Key::Z), "German");
        assert_eq!(key_of("я", Code::KeyZ), Some(Key::Z), "Russian");
        assert_eq!(key_of("é", Code::KeyW), None, "French, in the Bépo layout");
    }
}
