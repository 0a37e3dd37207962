//! Opening a file, and holding a passage of it.

use super::*;
use crate::LATENCY_FRAMES;
use nice_plug::prelude::Params;
use rig::Frame;
use std::path::{Path, PathBuf};

const SECOND: usize = 48_000;
/// The seam's fade, and the filters' reach.
const SEAM: usize = 900;

impl Session {
    fn save_wav(&self, name: &str, sample_rate: u32, frames: &[Frame]) -> PathBuf {
        let (path, sample_format) = (self.presets.path().join(name), hound::SampleFormat::Float);
        let spec = hound::WavSpec { channels: 2, sample_rate, bits_per_sample: 32, sample_format };
        let mut writer = hound::WavWriter::create(&path, spec).unwrap();
        frames.as_flattened().iter().for_each(|sample| writer.write_sample(*sample).unwrap());
        writer.finalize().unwrap();
        path
    }

    fn step_until(&mut self, what: &str, is_so: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !is_so(self) {
            assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
            std::thread::sleep(Duration::from_millis(5));
            self.window.step();
        }
        self.window.run_steps(3);
    }

    fn finish_reading(&mut self) {
        self.window.run_steps(2);
        self.step_until("the file", |it| it.text("Reading…").is_none());
    }

    fn drop_file(&mut self, path: &Path) {
        self.plugin.instance().offered_file.offer(path.to_owned());
        assert!(self.window.state_mut().has_news());
        self.finish_reading();
    }

    fn type_time(&mut self, field: &str, typed: &str) {
        self.window.get_by_label_contains(field).click();
        self.window.run_steps(3);
        self.window.event(Event::Text(typed.to_owned()));
        self.press(Key::Enter);
        self.finish_reading();
    }

    /// From the frame at which the last change is heard, over other input.
    fn hear(&mut self, frames: usize) -> Vec<Frame> {
        self.plugin.play(signal::noise(9, LATENCY_FRAMES + frames)).split_off(LATENCY_FRAMES)
    }

    fn span(&self) -> [f64; 2] {
        let span = self.plugin.parameters().held_loop.origin().unwrap().span;
        [span.start, span.length]
    }
}

#[track_caller]
fn assert_two_passes(heard: &[Frame], passage: &[Frame]) {
    for pass in heard.chunks(passage.len()).take(2) {
        assert!(pass[SEAM..passage.len() - SEAM] == passage[SEAM..passage.len() - SEAM]);
    }
}

#[test]
fn a_long_files_passage_plays_bit_for_bit_for_16_s_and_comes_back_with_the_project() {
    let (mut session, song) = (Session::open(), signal::noise(1, 25 * SECOND));
    session.plugin.set(Control::Sync, "On");
    session.drop_file(&session.save_wav("song.wav", 48_000, &song));
    assert_eq!((session.calls().as_str(), session.span()), ("bsem", [0.0, 16.0]));
    session.type_time("Passage Start", "0:07.5");
    let passage = &song[15 * SECOND / 2..][..16 * SECOND];
    assert_two_passes(&session.hear(32 * SECOND), passage);
    let held = session.plugin.parameters().held_loop.passage().unwrap();
    assert!(held.frames[held.passage_frames()] == *passage);
    session.window.step();
    assert!(session.text("Holding song.wav").is_some());
    let (link, lag) = (session.plugin.link(), 15.0 * SECOND as f64);
    assert!(link.peak(&link.observation().unwrap(), lag, lag + 960.0) > 0.1, "the tape draws it");

    let fields = session.plugin.parameters().serialize_fields();
    drop(session);
    let mut reopened = Session::open();
    reopened.plugin.set(Control::Hold, "On");
    reopened.plugin.parameters().deserialize_fields(&fields);
    assert_two_passes(&reopened.hear(32 * SECOND), passage);
    assert_eq!(reopened.plugin.parameters().serialize_fields()["loop"], fields["loop"]);
    reopened.window.step();
    reopened.click("Passage");
    reopened.finish_reading();
    assert!(reopened.text("“song.wav” was not opened: there is no such file").is_some());
    assert!(reopened.text("Open an audio file").is_some() && reopened.span() == [7.5, 16.0]);
}

#[test]
fn a_drag_chooses_a_passage_and_an_end_can_be_moved() {
    let (mut session, song) = (Session::open(), signal::noise(1, 20 * SECOND));
    session.drop_file(&session.save_wav("song.wav", 48_000, &song));
    let strip = session.window.get_by_label("Close view").rect();
    let at = |seconds: f32| strip.left_center() + vec2(strip.width() * seconds / 20.0, 0.0);
    for (from, to, expected) in
        [(5.0, 3.0, [3.0, 2.0]), (5.0, 9.0, [3.0, 6.0]), (19.0, 1.0, [3.0, 16.0])]
    {
        session.window.hover_at(at(from));
        session.window.run_steps(2);
        session.button(at(from), true);
        session.window.hover_at(at(to));
        session.window.run_steps(2);
        session.button(at(to), false);
        session.finish_reading();
        for (actual, expected) in session.span().into_iter().zip(expected) {
            meter::assert_close(actual, expected, 0.03, (from, to));
        }
    }
}

#[test]
fn a_tone_of_whole_cycles_loops_with_no_seam_at_any_sample_rate_and_speed() {
    for (hz, frames, rate) in [
        (44_100, 11_025, 0.84),
        (96_000, 24_000, -1.5),
        (8_000, 2_000, 4.0),
        // One cycle, which is far shorter than a loop can be.
        (48_000, 48, 0.84),
    ] {
        let mut session = Session::open();
        session.plugin.set(Control::Inertia, "0");
        session.plugin.set(Control::Rate, &rate.to_string());
        let tone = signal::tone(1000.0 / f64::from(hz), frames);
        session.drop_file(&session.save_wav("tone.wav", hz, &tone));
        assert!(session.text("Close view").is_none(), "there is nothing to choose");
        let (heard, pitch) = (session.hear(2 * SECOND), f64::abs(rate) * 1000.0 / 48_000.0);
        meter::assert_close(meter::line_db(&heard[SECOND..], pitch), 0.0, 0.01, hz);
        meter::assert_below(meter::strongest_line(&heard[SECOND..], Some(pitch)).1, -110.0, hz);
    }
}

#[test]
fn a_hit_at_the_top_of_a_file_keeps_its_time_and_its_peak_at_any_sample_rate() {
    for hz in [22_050, 48_000, 96_000, 192_000] {
        let mut session = Session::open();
        // A smooth pulse that peaks after 1 ms.
        let pulse = |frame| [(-(4000.0 * frame as f32 / hz as f32 - 4.0).powi(2)).exp(); 2];
        let frames: Vec<Frame> = (0..hz / 2).map(pulse).collect();
        session.drop_file(&session.save_wav("hit.wav", hz, &frames));
        let heard = session.plugin.play(signal::silence(SECOND)).split_off(LATENCY_FRAMES);
        for first in [0, SECOND / 2] {
            meter::assert_close(heard[first + 48][0].into(), 1.0, 0.002, (hz, first));
        }
    }
}

#[test]
fn a_passage_waits_for_a_slow_host_to_turn_hold_on_and_ends_with_it() {
    let (mut session, song) = (Session::open(), signal::noise(1, SECOND));
    session.drop_file(&session.save_wav("song.wav", 48_000, &song));
    session.plugin.set(Control::Hold, "Off");
    session.hear(SECOND / 10);
    session.plugin.set(Control::Hold, "On");
    assert_two_passes(&session.hear(2 * SECOND), &song);
    session.plugin.set(Control::Hold, "Off");
    session.hear(SECOND / 10);
    assert!(session.plugin.parameters().held_loop.get().is_none());

    session.click("Passage");
    session.finish_reading();
    assert_eq!(session.value(Control::Hold), 0.0, "looking changes nothing");
    session.click("Hold it");
    session.finish_reading();
    assert_two_passes(&session.hear(2 * SECOND), &song);
}

#[test]
fn passages_chosen_within_the_look_ahead_follow_each_other_with_no_click() {
    let mut session = Session::open();
    session.plugin.set(Control::LookAhead, "1 s");
    session.plugin.restart();
    let (mut heard, pitches) = (Vec::new(), [220.0, 200.0, 180.0, 160.0].map(|hz| hz / 48_000.0));
    for (pitch, frames) in pitches.into_iter().zip([2 * SECOND, 7001, 7001, 4 * SECOND]) {
        session.drop_file(&session.save_wav("tone.wav", 48_000, &signal::tone(pitch, SECOND)));
        heard.extend(session.plugin.play(signal::silence(frames)));
    }
    meter::assert_below(
        meter::click_db(&heard[3 * SECOND / 2..], 6000.0 / 48_000.0),
        -80.0,
        "a click",
    );
    meter::assert_close(meter::line_db(&heard[5 * SECOND..], pitches[3]), 0.0, 0.01, "the last");
}

#[test]
fn the_browser_lists_audio_and_takes_a_path_as_it_is_pasted() {
    let mut session = Session::open();
    let folder = session.presets.path().join("My takes");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("notes.txt"), "x").unwrap();
    session.save_wav("My takes/Ünï 1.WAV", 48_000, &signal::noise(1, SECOND));
    session.click("Open file");
    session.step_until("a folder", |it| it.window.get_by_label("Path").is_focused());
    session.window.event(Event::Paste(format!("\"{}\" ", folder.display())));
    session.press(Key::Enter);
    session.step_until("the list", |it| it.text("Ünï 1.WAV").is_some());
    assert!(session.text("notes.txt").is_none());
    session.window.get_by_label_contains("Ünï 1.WAV").click();
    session.step_until("the loop", |it| it.value(Control::Hold) == 1.0);
    assert!(session.text("Open an audio file").is_none() && session.span() == [0.0, 1.0]);
}

#[test]
fn a_bad_or_huge_file_gets_a_message_and_changes_nothing() {
    let (mut session, song) = (Session::open(), signal::noise(1, SECOND));
    session.drop_file(&session.save_wav("song.wav", 48_000, &song));
    let (before, _) = (session.plugin.parameters().serialize_fields(), session.calls());
    let folder = session.presets.path().to_owned();
    let written = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.join(name), bytes).unwrap();
        folder.join(name)
    };
    let huge = written("huge.wav", b"RIFF");
    std::fs::File::options().write(true).open(&huge).unwrap().set_len(2_000_000_001).unwrap();
    for (path, cause) in [
        (folder.join("gone.wav"), "“gone.wav” was not opened: there is no such file."),
        (folder.clone(), "it is a folder"),
        (written("empty.wav", b""), "it is empty"),
        (written("words.wav", b"This is not audio at all."), "“words.wav” was not opened: it"),
        (session.save_wav("quiet.wav", 48_000, &signal::silence(100)), "only silence"),
        (session.save_wav("long.wav", 10, &song[..18_001]), "longer than 30 minutes"),
        (huge, "larger than 2 GB"),
    ] {
        session.drop_file(&path);
        assert!(session.text(cause).is_some(), "{:?} for {cause}", session.text("not opened"));
        session.click("OK");
    }
    assert!(session.plugin.parameters().serialize_fields() == before && session.calls().is_empty());
    assert_two_passes(&session.hear(2 * SECOND), &song);
}
