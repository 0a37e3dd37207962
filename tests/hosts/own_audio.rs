//! A file that is dropped on the editor, or opened in it, becomes the held loop.
#![cfg(target_os = "linux")]

use crate::playing::*;
use rig::editor_map as map;
use rig::live::child::{Display, in_child, in_each_format, threads};
use rig::live::drag::{Aim, Drag};
use rig::live::track::Track;
use rig::live::{BLOCK, Event, Format, Library};
use rig::meter::{assert_close, line_db};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::SeqCst;

/// As VST3 numbers its keys.
const RETURN: i16 = 4;

/// Mono, in 16 bits at 44.1 kHz.
fn save_tone(path: PathBuf, hz: f64, seconds: usize) -> PathBuf {
    let sample_format = hound::SampleFormat::Int;
    let spec =
        hound::WavSpec { channels: 1, sample_rate: 44_100, bits_per_sample: 16, sample_format };
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    for [sample, _] in rig::signal::tone(hz / 44_100.0, seconds * 44_100) {
        writer.write_sample((sample * 32_768.0).round() as i16).unwrap();
    }
    writer.finalize().unwrap();
    path
}

fn open(library: &Library) -> Track {
    let mut track = Track::new(library.instance());
    track.play(RATE, |_| {});
    track.open_and_wait(None);
    track
}

fn wait_until_saved(track: &Track, file: &Path, changes: usize) -> Vec<u8> {
    let hold = track.plugin.parameter("Hold").id;
    track.wait_for("the loop", || {
        track.plugin.heard().modifications.load(SeqCst) >= changes
            && track.plugin.value(hold) == 1.0
    });
    let state = track.plugin.save();
    assert!(String::from_utf8_lossy(&state).contains(file.to_str().unwrap()));
    state
}

#[track_caller]
fn assert_tone(output: Vec<f32>, hz: f64) {
    let output: Vec<_> = output.into_iter().map(|it| [it; 2]).collect();
    assert_close(line_db(&output[40 * BLOCK..], hz / RATE), 0.0, 0.05, hz);
}

#[test]
fn a_dropped_file_is_held_is_saved_with_the_project_and_plays_from_keys() {
    in_each_format(Display::Usual, |format| {
        let (library, folder) = (Library::load(format), tempfile::tempdir().unwrap());
        let (track, mut state) = (open(&library), Vec::new());
        for (changes, aim, hz) in [(1, Aim::Innermost, 300.0), (2, Aim::TopLevel, 1000.0)] {
            let file = save_tone(folder.path().join(format!("Tön {hz} %41.wav")), hz, 1);
            let green = || track.window().find(map::MODULATION_COLOUR).len();
            let drag = Drag::over(&track, aim, &file);
            track.wait_for("the invitation", || green() > 2000);
            drag.let_go();
            state = wait_until_saved(&track, &file, changes);
            track.wait_for("the invitation to go", || green() < 2000);
        }
        drop((track, folder));

        let mut plugin = library.instance();
        assert!(plugin.load(&state));
        let mut processor = start(&mut *plugin, RATE);
        assert_tone(play(&mut *processor, &[plugin.set("Keys", "Pitch")], 0.3, 300), 1000.0);
        let octave_up = Event::Note { frame: 0, channel: 0, key: 72, is_on: true };
        assert_tone(
            play(&mut *processor, &[plugin.set("Inertia", "0"), octave_up], 0.3, 300),
            2000.0,
        );
        plugin.deactivate(processor);
    });
}

#[test]
fn a_typed_path_opens_and_the_plugin_can_be_removed_while_it_reads() {
    in_child("typed", Display::Usual, || {
        let (library, folder) = (Library::load(Format::Vst3), tempfile::tempdir().unwrap());
        let (track, file) = (open(&library), save_tone(folder.path().join("a.wav"), 440.0, 20));
        track.click(map::OPEN_FILE);
        // The field takes the focus once the first folder has been listed.
        track.wait_for("the field", || {
            let is_taken = track.plugin.offer_key('/', 0, 0);
            assert!(
                !is_taken
                    || file.to_str().unwrap()[1..]
                        .chars()
                        .all(|it| track.plugin.offer_key(it, 0, 0))
            );
            is_taken
        });
        assert!(track.plugin.offer_key('\0', RETURN, 0));
        wait_until_saved(&track, &file, 1);
        assert_eq!(track.keys_passed("Escape"), 0, "it closes the dialog");
        assert_eq!(track.keys_passed("space"), 1);

        // A header with no length, and then 25 minutes of zeros that take no room on the disk.
        let mut header = std::fs::read(&file).unwrap()[..44].to_vec();
        [4, 40].into_iter().for_each(|at| header[at..at + 4].fill(0xff));
        std::fs::write(&file, header).unwrap();
        std::fs::File::options().write(true).open(&file).unwrap().set_len(132_300_044).unwrap();
        Drag::over(&track, Aim::TopLevel, &file).let_go();
        let is_reading = || threads().iter().any(|name| name == "polyspeed-file");
        track.wait_for("the reading", is_reading);
        drop(track);
        assert!(!is_reading());
    });
}
