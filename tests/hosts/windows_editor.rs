//! The editor on Windows: that it is seen, its presets' folder, and windows that come and go.
//! `window.rs` has the pointer and the keys.
#![cfg(windows)]

use rig::editor_map::{self as map, PATTERN_COLOUR};
use rig::live::Library;
use rig::live::child::{Display, in_each_format};
use rig::live::frame::dispatch_messages;
use rig::live::track::{Track, tone};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

fn open(library: &Library) -> Track {
    let mut track = Track::new(library.instance());
    track.play(48_000.0, |_| {});
    track.open_and_wait(None);
    track
}

fn wait_for_value(track: &Track, name: &str, typed: &str) {
    let id = track.plugin.parameter(name).id;
    let expected = track.plugin.read(id, typed);
    track.wait_for(name, || (track.plugin.value(id) - expected).abs() < 1e-6);
}

#[test]
fn a_click_on_a_pad_is_seen_and_heard_and_space_then_reaches_the_host() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let (mut track, is_changed) = (open(&library), Arc::new(AtomicBool::new(false)));
        let (seen_by_audio, mut latest) = (Arc::clone(&is_changed), [tone(); 2]);
        // Every block of the tone is the same, and so is every block that comes out at rest.
        track.play_with(48_000.0, move |processor, audio| {
            processor.process(&[], audio);
            seen_by_audio.store(std::mem::replace(&mut latest, *audio) != *audio, SeqCst);
        });
        track.wait_for_sound(200);
        let is_lit = || {
            let is_on_pad = |[x, y]: &&[u32; 2]| *x < 320 && y.abs_diff(381) < 12;
            track.window().find(PATTERN_COLOUR).iter().filter(is_on_pad).count() > 1000
        };
        assert!(!is_lit() && !is_changed.load(SeqCst));
        track.click(map::SCRATCH_PAD);
        wait_for_value(&track, "Pattern", "19");
        track.wait_for("the pad to light", is_lit);
        track.wait_for_sound(200);
        track.wait_for("the scratch", || is_changed.load(SeqCst));
        assert_eq!(track.keys_passed("space"), 1);
        if let Some(folder) = std::env::var_os(rig::SCREENSHOTS_VARIABLE) {
            track.window().photograph(&PathBuf::from(folder).join(format!("{format:?}.ppm")));
        }
    });
}

#[test]
fn presets_are_saved_in_and_loaded_from_the_roaming_folder() {
    in_each_format(Display::Usual, |format| {
        let roaming = tempfile::Builder::new().prefix("Пётр 音 ").tempdir().unwrap();
        // SAFETY: on Windows the environment is safe to change from any thread.
        unsafe { std::env::set_var("APPDATA", roaming.path()) };
        let (library, folder) = (Library::load(format), roaming.path().join(r"Polyspeed\Presets"));
        let track = open(&library);
        track.click(map::HOLD);
        wait_for_value(&track, "Hold", "On");
        track.click(map::SAVE_PRESET);
        // Windows keeps this name for a device.
        track.act("sleep 0.5 key --delay 100 n u l Return");
        let file = folder.join("%6Eul.txt");
        track.wait_for("the preset's file", || file.exists());
        drop(track);

        let text = "Polyspeed preset 1\r\nRate: 0.75\r\n[end]\r\n";
        std::fs::write(folder.join("Медленно 遅い.txt"), text).unwrap();
        let track = open(&library);
        track.click(map::PREVIOUS_PRESET);
        wait_for_value(&track, "Rate", "0.75");
    });
}

#[test]
fn space_reaches_the_host_once_from_either_of_two_editors() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let (older, mut newer) = (open(&library), open(&library));
        newer.click(map::NOTHING);
        assert_eq!(newer.keys_passed("space"), 1);
        newer.close();
        older.click(map::NOTHING);
        assert_eq!(older.keys_passed("space"), 1);
    });
}

/// Under Wine a host has per-monitor DPI awareness v1, in which baseview reports a scale of 1. A
/// window that believed it would save its pixels as points, and grow by half at each opening.
#[test]
#[ignore = "it needs a screen of 144 DPI, which `cargo xtask test --windows` sets up"]
fn at_144_dpi_the_window_keeps_its_size_in_a_host_that_sends_no_scale() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = Track::new(library.instance());
        let scaled = map::SIZE.map(|side| 3 * side / 2);
        for opening in 1..=3 {
            track.open_and_wait(None);
            track.wait_for(&format!("{scaled:?} at opening {opening}"), || {
                track.window().size() == scaled && track.window().editor_size() == Some(scaled)
            });
            // Long enough for the editor to have saved the size that it believes it has.
            track.act("sleep 0.5");
        }
    });
}

/// A hook, timer or window that outlived the library would run its unloaded code.
#[test]
fn the_host_goes_on_after_the_library_is_unloaded_however_its_window_went() {
    in_each_format(Display::Usual, |format| {
        for ending in ["closed", "removed while open", "destroyed by the host"] {
            let library = Library::load(format);
            let mut track = open(&library);
            track.click(map::NOTHING);
            match ending {
                "closed" => track.close(),
                "destroyed by the host" => {
                    track.frame = None;
                    track.idle();
                    track.plugin.destroy_view();
                }
                _ => {}
            }
            drop(track);
            assert!(Library::is_loaded(format));
            drop(library);
            assert!(!Library::is_loaded(format), "{ending}");
            let frame = rig::live::frame::Frame::new(map::SIZE);
            rig::live::frame::xdotool("key space");
            for _ in 0..30 {
                dispatch_messages();
                std::thread::sleep(Duration::from_millis(10));
            }
            assert_eq!(frame.take_keys(), b" ", "{ending}");
        }
    });
}
