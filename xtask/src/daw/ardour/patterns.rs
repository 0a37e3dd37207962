//! A MIDI track fires patterns, the export equals playback, and a drawn point is saved.

use super::Ardour;
use super::launch::Launch;
use crate::desktop::{Desktop, wait_for};
use crate::wav;
use anyhow::{Context, Result, ensure};
use rig::{Frame, editor_map as map, meter, signal};
use std::ops::Range;

/// Frames, at 120 BPM.
const BAR: usize = 96_000;
const EIGHTH: usize = BAR / 8;
/// Clear of the crossfade at a jump, and of Ardour's at the ends of a region.
const MARGIN: usize = 1000;
const LIMIT_DB: f64 = -70.0;

/// Note 36 is held for the second bar, and note 39 for the third. A tick is a quarter note.
fn midi_file() -> Vec<u8> {
    let events =
        [4, 0x90, 36, 100, 4, 0x80, 36, 0, 0, 0x90, 39, 100, 4, 0x80, 39, 0, 4, 0xff, 0x2f, 0];
    [b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk\0\0\0".as_slice(), &[events.len() as u8], &events]
        .concat()
}

/// Against the chord as a head would play it that lags so, give or take a frame. The lag is by the
/// frame within `frames`.
fn error_db(heard: &[Frame], frames: Range<usize>, lag: impl Fn(usize) -> f64) -> f64 {
    let error_db = |extra_lag: f64| {
        let is_clear = |frame: &usize| (MARGIN..EIGHTH - MARGIN).contains(&(frame % EIGHTH));
        let error = |frame: usize| {
            let expected = signal::chord_at(frame as f64 - lag(frame - frames.start) - extra_lag);
            [heard[frame][0] - expected[0]; 2]
        };
        let errors: Vec<_> = frames.clone().filter(is_clear).map(error).collect();
        meter::db(meter::rms(&errors) / meter::rms(&signal::chord(BAR)))
    };
    [-1.0, -0.5, 0.0, 0.5, 1.0].map(error_db).into_iter().fold(f64::INFINITY, f64::min)
}

pub fn check(ardour: &Ardour) -> Result<()> {
    let [audio, keys] = ["chord.wav", "keys.mid"].map(|name| ardour.home.join(name));
    wav::write(&audio, 48_000, &signal::chord(4 * BAR))?;
    std::fs::write(&keys, midi_file())?;
    ardour.make_session("patterns.lua", &[audio.as_os_str(), keys.as_os_str()])?;

    let exported = ardour.export()?;
    ensure!(exported.len() >= 4 * BAR, "the export is too short");
    let lags: [fn(usize) -> f64; 4] =
        [|_| 0.0, |at| at as f64 / 2.0, |at| (at - at % EIGHTH) as f64, |_| 0.0];
    let errors: [_; 4] =
        std::array::from_fn(|bar| error_db(&exported, bar * BAR..(bar + 1) * BAR, lags[bar]));
    let report =
        format!("Live, Half time, Stutter and live again, by MIDI: errors of {errors:.0?} dB");
    ensure!(errors.iter().all(|error| *error < LIMIT_DB), report);
    println!("{report}.");

    let takes = ardour.session().join("interchange/session/audiofiles").read_dir()?.flatten();
    let take = takes.max_by_key(|take| take.metadata().map_or(0, |it| it.len()));
    let played = wav::read(&take.context("playback was not recorded")?.path())?;
    // Ardour fades playback in, but not an export.
    let span = EIGHTH / 2..4 * BAR - EIGHTH;
    ensure!(played.len() >= span.end, "the recording of playback is too short");
    // The mono track is on the left of the export alone.
    let left: Vec<Frame> = exported[span.clone()].iter().map(|frame| [frame[0]; 2]).collect();
    let difference_db = meter::difference_db(&played[span], &left);
    ensure!(difference_db < -120.0, "the export differs from playback by {difference_db:.0} dBFS");
    println!("The export equals playback: they differ by {difference_db:.0} dBFS.");

    in_three_four(ardour)?;
    draw_a_point(ardour)?;
    let error_db = error_db(&ardour.export()?, BAR..BAR + 6 * EIGHTH, |at| at as f64 / 3.0);
    ensure!(error_db < LIMIT_DB, "the drawn point was lost: the error is {error_db:.0} dB");
    println!("A drawn point marked the session modified, and was heard after reopening it.");
    Ok(())
}

/// The first key now comes one beat into the second bar, and is held past the third's line.
fn in_three_four(ardour: &Ardour) -> Result<()> {
    let saved = std::fs::read_to_string(ardour.session_file())?;
    let waltz = saved.replace(r#"divisions-per-bar="4""#, r#"divisions-per-bar="3""#);
    std::fs::write(ardour.session_file(), waltz)?;
    let lag = |at| ((BAR + at) % (6 * EIGHTH)) as f64 / 2.0;
    let error_db = error_db(&ardour.export()?, BAR..2 * BAR, lag);
    std::fs::write(ardour.session_file(), saved)?;
    ensure!(error_db < LIMIT_DB, "in 3/4, Half time has an error of {error_db:.0} dB");
    println!("In 3/4, Half time has an error of {error_db:.0} dB.");
    Ok(())
}

/// Half time becomes two thirds of full speed, for three beats.
fn draw_a_point(ardour: &Ardour) -> Result<()> {
    let desktop = Desktop::start(1)?;
    let launch = Launch::new(ardour, &desktop)?;
    launch.open(0)?;
    let is_modified = || !desktop.windows("^\\*test - Ardour$").is_empty();
    launch.host.press("ctrl+s")?;
    wait_for("the session to be saved", || (!is_modified()).then_some(()))?;
    launch.click_editor(map::LAG_ON_BEAT_4)?;
    launch.host.photograph()?;
    wait_for("the session to be marked as modified", || is_modified().then_some(()))?;
    launch.quit()
}
