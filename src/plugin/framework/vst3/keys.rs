//! Keys that a VST3 host offers by a call, as REAPER does on a Mac.

use crate::plugin::framework::window::keystroke::{Keystroke, Meaning, modifiers};
use egui::Key;
use keyboard_types::Modifiers;
use vst3::Steinberg::KeyModifier_::*;
use vst3::Steinberg::VirtualKeyCodes_::*;
use vst3::Steinberg::{KeyModifier, VirtualKeyCodes, char16, int16};

/// Sets these keys' ids apart from those of the window's own keys.
const FIRST_ID: u32 = 1 << 31;
/// What the keys from A to Z type in the Russian and the Greek layout.
const LAYOUTS: [&str; 2] = ["фисвуапршолдьтщзйкыегмцчня", "αβψδεφγηιξκλμνοπ;ρστθωςχυζ"];

pub fn keystroke(letter: char16, code: int16, flags: int16, is_press: bool) -> Keystroke {
    // VST3's Command is Ctrl off the Mac, and its Control is then the Windows key.
    let (command, control) = match cfg!(target_os = "macos") {
        true => (Modifiers::META, Modifiers::CONTROL),
        false => (Modifiers::CONTROL, Modifiers::META),
    };
    let all = [
        (kShiftKey, Modifiers::SHIFT),
        (kAlternateKey, Modifiers::ALT),
        (kCommandKey, command),
        (kControlKey, control),
    ];
    let held = all.into_iter().filter(|(flag, _)| flags as KeyModifier & flag != 0);
    let held = modifiers(held.map(|(_, key)| key).collect());
    let letter = char::from_u32(letter.into()).filter(|letter| !letter.is_control());
    let small = letter.and_then(|letter| letter.to_lowercase().next());
    let place = small.and_then(usual_place);
    let meaning = match (code as VirtualKeyCodes, letter) {
        (KEY_BACK, _) => Meaning::Named(Key::Backspace),
        (KEY_TAB, _) => Meaning::Named(Key::Tab),
        (KEY_RETURN | KEY_ENTER, _) => Meaning::Named(Key::Enter),
        (KEY_ESCAPE, _) => Meaning::Named(Key::Escape),
        (KEY_DELETE, _) => Meaning::Named(Key::Delete),
        (KEY_INSERT, _) => Meaning::Named(Key::Insert),
        (KEY_HOME, _) => Meaning::Named(Key::Home),
        (KEY_END, _) => Meaning::Named(Key::End),
        (KEY_LEFT, _) => Meaning::Named(Key::ArrowLeft),
        (KEY_RIGHT, _) => Meaning::Named(Key::ArrowRight),
        (KEY_UP, _) => Meaning::Named(Key::ArrowUp),
        (KEY_DOWN, _) => Meaning::Named(Key::ArrowDown),
        (KEY_SPACE, _) => Meaning::Text(" ".into(), None),
        (code @ KEY_NUMPAD0..=KEY_DIVIDE, _) => {
            let index = (code - KEY_NUMPAD0) as usize;
            Meaning::Text("0123456789*+,-./"[index..=index].into(), None)
        }
        // Some hosts give the small letter, and leave Shift to us.
        (_, Some(letter)) if held.shift => Meaning::Text(letter.to_uppercase().collect(), place),
        (_, Some(letter)) => Meaning::Text(letter.into(), place),
        (_, None) => Meaning::Other,
    };
    let id = FIRST_ID | u32::from(code as u8) << 21 | small.map_or(0, u32::from);
    Keystroke::new(id, meaning, held, is_press)
}

/// The call does not say where a key is, so a letter counts as being where its script usually has it.
fn usual_place(letter: char) -> Option<Key> {
    let mut keys = LAYOUTS.iter().flat_map(|layout| layout.chars().zip('A'..='Z'));
    let (_, latin) = keys.find(|(typed, _)| *typed == letter)?;
    Key::from_name(latin.encode_utf8(&mut [0; 4]))
}
