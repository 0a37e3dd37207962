//! What an X11 key event means, from the modifiers that the event itself carries.
//!
//! baseview counts the presses and releases that its window sees instead. That count goes wrong
//! when Shift is released in another window, or when the host sends a key back to us.

use super::super::keystroke::{Keystroke, Meaning};
use egui::{Key, Modifiers};
use x11rb::protocol::xproto::{KEY_PRESS_EVENT, KeyButMask, KeyPressEvent};
use x11rb::xcb_ffi::XCBConnection;
use xkbcommon_dl::x11::xkbcommon_x11_option;
use xkbcommon_dl::{keysyms, xkb_context_flags, xkb_keymap_compile_flags, xkbcommon_option};

/// The first key code of each row of letters, with the letters that a US keyboard has there.
const ROWS: [(u8, &str); 3] = [(24, "QWERTYUIOP"), (38, "ASDFGHJKL"), (52, "ZXCVBNM")];

pub fn is_available() -> bool {
    xkbcommon_option().is_some() && xkbcommon_x11_option().is_some()
}

pub fn keystroke(connection: &XCBConnection, event: &KeyPressEvent) -> Keystroke {
    let held = |mask| event.state.contains(mask);
    let (ctrl, shift) = (held(KeyButMask::CONTROL), held(KeyButMask::SHIFT));
    let modifiers =
        Modifiers { alt: held(KeyButMask::MOD1), ctrl, shift, mac_cmd: false, command: ctrl };
    let place = ROWS.iter().find_map(|(first, letters)| {
        let index = usize::from(event.detail.checked_sub(*first)?);
        Key::from_name(letters.get(index..=index)?)
    });
    let meaning = match symbol(connection, event) {
        Some((symbol, _)) if let Some(key) = named_key(symbol) => Meaning::Named(key),
        Some((_, letter)) if letter != '\0' => Meaning::Text(letter.into(), place),
        _ => Meaning::Other,
    };
    Keystroke::new(event.detail.into(), meaning, modifiers, event.response_type == KEY_PRESS_EVENT)
}

/// The key's symbol, and the character that it types. The layout is fetched for each key, since the
/// user can change it at any time.
fn symbol(connection: &XCBConnection, event: &KeyPressEvent) -> Option<(u32, char)> {
    let (xkb, x11) = (xkbcommon_option()?, xkbcommon_x11_option()?);
    let (state_bits, raw) = (u32::from(event.state), connection.get_raw_xcb_connection());
    let (held, group) = (state_bits & 0xff, state_bits >> 13 & 3);
    // SAFETY: the connection is alive. Each object holds the one that it is made from, so our own
    // hold on that is given up at once.
    unsafe {
        let context = (xkb.xkb_context_new)(xkb_context_flags::XKB_CONTEXT_NO_DEFAULT_INCLUDES);
        if context.is_null() {
            return None;
        }
        let device = (x11.xkb_x11_get_core_keyboard_device_id)(raw);
        let flags = xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS;
        let keymap = (x11.xkb_x11_keymap_new_from_device)(context, raw, device, flags);
        (xkb.xkb_context_unref)(context);
        if keymap.is_null() {
            return None;
        }
        let state = (xkb.xkb_state_new)(keymap);
        (xkb.xkb_keymap_unref)(keymap);
        if state.is_null() {
            return None;
        }
        (xkb.xkb_state_update_mask)(state, held, 0, 0, 0, 0, group);
        let symbol = (xkb.xkb_state_key_get_one_sym)(state, event.detail.into());
        (xkb.xkb_state_unref)(state);
        Some((symbol, char::from_u32((xkb.xkb_keysym_to_utf32)(symbol))?))
    }
}

fn named_key(symbol: u32) -> Option<Key> {
    Some(match symbol {
        keysyms::BackSpace => Key::Backspace,
        keysyms::Tab | keysyms::ISO_Left_Tab => Key::Tab,
        keysyms::Return | keysyms::KP_Enter => Key::Enter,
        keysyms::Escape => Key::Escape,
        keysyms::Delete | keysyms::KP_Delete => Key::Delete,
        keysyms::Insert | keysyms::KP_Insert => Key::Insert,
        keysyms::Home | keysyms::KP_Home => Key::Home,
        keysyms::End | keysyms::KP_End => Key::End,
        keysyms::Left | keysyms::KP_Left => Key::ArrowLeft,
        keysyms::Right | keysyms::KP_Right => Key::ArrowRight,
        keysyms::Up | keysyms::KP_Up => Key::ArrowUp,
        keysyms::Down | keysyms::KP_Down => Key::ArrowDown,
        _ => return None,
    })
}
