//! Text and shortcuts reach the editor as they were typed, whatever the host does with keys.
#![cfg(target_os = "linux")]

use rig::editor_map as map;
use rig::live::child::{Display, in_child, in_each_format};
use rig::live::track::Track;
use rig::live::{Format, Library};

/// X11's codes for the left Shift and Ctrl, and for the key that is Z on a US keyboard.
const SHIFT: u8 = 50;
const CTRL: u8 = 37;
const Z: u8 = 52;

fn open(library: &Library) -> Track {
    let mut track = Track::new(library.instance());
    track.play(48_000.0, |_| {});
    track.open_and_wait(None);
    track
}

fn wait_for_rate(track: &Track, typed: &str) {
    let id = track.plugin.parameter("Rate").id;
    let expected = track.plugin.read(id, typed);
    track.wait_for(typed, || (track.plugin.value(id) - expected).abs() < 1e-6);
}

#[test]
fn keys_that_the_host_sends_back_type_nothing_and_leave_no_modifier_stuck() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let track = open(&library);
        for (echoed, keys, typed) in
            [(SHIFT, "0 period 7 5", "0.75"), (CTRL, "1 period 5", "1.5"), (Z, "2", "2")]
        {
            track.click(map::RATE_VALUE);
            track.window().echo_press(echoed);
            assert_eq!(track.keys_passed(&format!("{keys} Return")), 0);
            wait_for_rate(&track, typed);
        }
    });
}

#[test]
fn a_field_gets_its_keys_even_if_the_host_takes_the_focus_during_the_click() {
    in_child("focus", Display::Usual, || {
        let library = Library::load(Format::Clap);
        let (track, [x, y]) = (open(&library), map::RATE_VALUE);
        track.act(&format!("mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.1"));
        track.window().take_focus();
        // With the pointer off the editor, only the focus can bring it keys.
        track.act("mouseup 1 sleep 0.4 mousemove 2000 1500 sleep 0.6");
        assert_eq!(track.keys_passed("0 period 5 Return"), 0);
        wait_for_rate(&track, "0.5");
    });
}

#[test]
fn undo_is_where_z_would_be_on_a_cyrillic_layout_chosen_while_the_window_is_open() {
    in_child("cyrillic", Display::Usual, || {
        let library = Library::load(Format::Clap);
        let track = open(&library);
        let has_point =
            || String::from_utf8_lossy(&track.plugin.save()).contains("lag: 3/4 1/4\\nlag: 1 1/2");
        track.click(map::LAG_ON_BEAT_4);
        track.wait_for("the point", has_point);
        // The first key makes xdotool's keyboard the one whose layout is then changed.
        track.act("key F9");
        assert!(std::process::Command::new("setxkbmap").arg("ru").status().unwrap().success());
        track.act(&format!("key {CTRL}+{Z}"));
        track.wait_for("undo", || !has_point());
    });
}

#[test]
fn a_vst3_host_may_offer_keys_by_a_call() {
    const BACKSPACE: i16 = 1;
    const RETURN: i16 = 4;
    const SPACE: i16 = 7;
    const COMMAND: i16 = 4;
    in_child("offered", Display::Usual, || {
        let library = Library::load(Format::Vst3);
        let track = open(&library);
        let offer = |letter, code, modifiers| track.plugin.offer_key(letter, code, modifiers);
        assert!(!offer(' ', SPACE, 0) && !offer('1', 0, 0), "they are the host's outside a field");
        track.click(map::RATE_VALUE);
        track.wait_for("the field", || offer('1', 0, 0));
        assert!(".59".chars().all(|letter| offer(letter, 0, 0)));
        assert!(offer('\0', BACKSPACE, 0) && offer('\0', RETURN, 0));
        wait_for_rate(&track, "1.5");
        // The value is set during a frame, and the keys are given back at its end.
        track.wait_for("Space to be the host's again", || !offer(' ', SPACE, 0));

        let before = track.plugin.save();
        // The key that is Z on a US keyboard, in a Latin, a Russian and a Greek layout.
        for letter in ['z', 'я', 'ζ'] {
            track.click(map::LAG_ON_BEAT_4);
            track.wait_for("the point", || track.plugin.save() != before);
            track.wait_for("a use for undo", || offer(letter, 0, COMMAND));
            track.wait_for("undo", || track.plugin.save() == before);
        }
    });
}
