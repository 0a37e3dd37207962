//! The pointer and the keyboard, through the system's own input queue.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;
use windows_sys::Win32::Foundation::POINT;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::{GetCursorPos, SetCursorPos};

/// Of the host's message loop. Written by the UI thread.
static TURNS: AtomicUsize = AtomicUsize::new(0);

pub fn note_turn() {
    TURNS.fetch_add(1, SeqCst);
}

/// Takes those of xdotool's commands that the tests use, so that they read the same on X11.
/// `sleep` needs the host's loop to be running on another thread.
pub fn xdotool(commands: &str) {
    let mut words = commands.split(' ');
    while let Some(command) = words.next() {
        let mut number = || words.next().and_then(|it| it.parse::<f64>().ok()).expect("a number");
        match command {
            "sleep" => pause(number()),
            "mousemove" => move_pointer(POINT::default(), [number(), number()]),
            "mousemove_relative" => move_pointer(pointer(), [number(), number()]),
            "mousedown" => button(number(), MOUSEEVENTF_LEFTDOWN),
            "mouseup" => button(number(), MOUSEEVENTF_LEFTUP),
            "key" => return type_keys(&words.collect::<Vec<_>>()),
            _ => panic!("there is no command {command:?}"),
        }
    }
}

/// Lasts until the host has caught up. Wine hears of each move again from X11, and an echo that
/// came after the next move would put the pointer back.
fn pause(seconds: f64) {
    let caught_up = TURNS.load(SeqCst) + 4;
    std::thread::sleep(Duration::from_secs_f64(seconds));
    while TURNS.load(SeqCst) < caught_up {
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn pointer() -> POINT {
    let mut place = POINT::default();
    // SAFETY: the point outlives the call.
    unsafe { GetCursorPos(&mut place) };
    place
}

fn move_pointer(from: POINT, [x, y]: [f64; 2]) {
    // SAFETY: it takes no pointers.
    assert_ne!(unsafe { SetCursorPos(from.x + x as i32, from.y + y as i32) }, 0);
}

fn button(number: f64, action: MOUSE_EVENT_FLAGS) {
    assert_eq!(number, 1.0, "only the left button is known");
    send(INPUT_MOUSE, INPUT_0 { mi: MOUSEINPUT { dwFlags: action, ..Default::default() } });
}

fn type_keys(words: &[&str]) {
    let (delay_ms, chords) = match words {
        ["--delay", delay_ms, chords @ ..] => (delay_ms.parse().unwrap(), chords),
        chords => (12, chords),
    };
    for chord in chords {
        let presses = chord.split('+').map(|name| (name, 0));
        for (name, action) in presses.chain(chord.rsplit('+').map(|name| (name, KEYEVENTF_KEYUP))) {
            key(name, action);
            std::thread::sleep(Duration::from_millis(delay_ms / 2));
        }
    }
}

fn key(name: &str, action: KEYBD_EVENT_FLAGS) {
    let code = match (name, name.as_bytes()) {
        (_, [letter]) => letter.to_ascii_uppercase().into(),
        ("space", _) => VK_SPACE,
        ("ctrl", _) => VK_CONTROL,
        ("Return", _) => VK_RETURN,
        ("Tab", _) => VK_TAB,
        ("Escape", _) => VK_ESCAPE,
        ("BackSpace", _) => VK_BACK,
        ("Left", _) => VK_LEFT,
        ("F9", _) => VK_F9,
        _ => panic!("there is no key {name:?}"),
    };
    // SAFETY: it takes no pointers.
    let scan_code = unsafe { MapVirtualKeyW(code.into(), MAPVK_VK_TO_VSC) } as u16;
    let flags = action | if code == VK_LEFT { KEYEVENTF_EXTENDEDKEY } else { 0 };
    let ki = KEYBDINPUT { wVk: code, wScan: scan_code, dwFlags: flags, ..Default::default() };
    send(INPUT_KEYBOARD, INPUT_0 { ki });
}

fn send(kind: INPUT_TYPE, event: INPUT_0) {
    let input = INPUT { r#type: kind, Anonymous: event };
    // SAFETY: there is one input, of the kind that it says.
    assert_eq!(unsafe { SendInput(1, &input, size_of::<INPUT>() as i32) }, 1);
}
