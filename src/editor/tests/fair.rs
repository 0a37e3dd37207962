//! That a comparison is fair, or says that it is not.

use super::*;
use crate::CustomKernel;

impl Session {
    /// The number before the last " dB" in the text that has these words.
    fn decibels(&self, words: &str) -> f64 {
        let text = self.text(words).unwrap_or_else(|| panic!("nothing says {words:?}"));
        text.rsplit_once(" dB").unwrap().0.rsplit(' ').next().unwrap().parse().unwrap()
    }
}

#[test]
fn a_speed_with_too_few_phases_is_called_unfair_and_one_click_mends_that() {
    let mut session = Session::comparing();
    for (control, typed) in [
        (Control::Inertia, "0"),
        (Control::BKernel, "Drop-sample"),
        (Control::BOversampling, "2x"),
        (Control::BPreEmphasis, "On"),
        (Control::Rate, "-1"),
        (Control::Pitch, "-12"),
    ] {
        session.plugin.set(control, typed);
    }
    session.click("Blind test");
    assert!(session.text("At 0.5× a slot reads only 1 phase").is_some());
    session.click("Use 0.51×");
    meter::assert_close(session.value(Control::Rate), -1.02, 1e-5, "Pitch and the direction stay");
    assert!(session.text("Unfair speed").is_none());

    session.plugin.set(Control::Rate, "1");
    session.play_until("Misleads: this speed reads only 1 phase");
    assert!(session.text("Heard Measured SNR: unfair").is_some());
    session.click("Use 0.51×");
    session.play_until("B Measured SNR: 14 dB");
    assert!(session.text("Misleads").is_none() && session.text("Average").is_some());
}

#[test]
fn a_key_is_judged_by_the_speed_that_it_plays() {
    let mut session = Session::comparing();
    session.plugin.set(Control::Keys, "Pitch");
    session.click("Blind test");
    session.plugin.press_key(48);
    session.play_until("At 0.5× a slot reads only 1 phase");
    assert!(session.text("Use 0.51×").is_none(), "Rate does not move a key");
    session.plugin.press_key(67);
    session.plugin.play(signal::silence(4800));
    session.window.run_steps(2);
    assert!(session.text("Unfair speed").is_none());
}

#[test]
fn a_slot_at_1x_is_a_simple_sampler_only_without_our_filters() {
    let mut session = Session::comparing();
    session.plugin.set(Control::Rate, "1.51");
    session.window.run_steps(2);
    assert!(session.text("which a simple sampler lacks").is_some());
    session.plugin.set(Control::BAntiAlias, "Off");
    session.window.run_steps(2);
    assert!(session.text("as a simple sampler does").is_some());
    assert!(session.text("The choices have no Anti-alias, as B").is_some());
    session.plugin.set(Control::BPreEmphasis, "On");
    session.window.run_steps(2);
    assert!(session.text("our pre-emphasis filter, which a simple sampler lacks").is_some());
}

#[test]
fn slots_of_different_ratios_are_drawn_against_the_tapes_rate() {
    let mut session = Session::comparing();
    session.click("Kernel");
    session.play_until("multiples of the tape's sample rate");
    let [Some(at_2x), Some(at_1x)] = session.window.state().worker.findings().ratings.slots else {
        panic!()
    };
    assert_eq!((at_2x.figures.stopbands[0], at_1x.figures.stopbands[0]), ([1.5, 2.5], [0.5, 1.5]));
    session.plugin.set(Control::BOversampling, "2x");
    session.play_until("multiples of the oversampled rate");
}

#[test]
fn choose_ranks_every_slot_on_the_audio_that_has_played() {
    let mut session = Session::comparing();
    session.plugin.set(Control::Rate, "0.8409");
    session.click("On this audio");
    assert!(session.text("Nothing to measure on yet").is_some());
    // The tone's sudden start is no tone, so the head passes it while the editor is hidden.
    session.plugin.link().set_hidden(true);
    session.plugin.play(signal::tone(10_000.0 / 48_000.0, 48_000));
    session.plugin.link().set_hidden(false);
    session.play_until("Pick: ");
    // A tone's error is the gain that it loses, and all of its images.
    let gain =
        |turns: f64| Kernel::Linear.response(Oversampling::X1, std::f64::consts::TAU * turns);
    let tone = 10_000.0 / 48_000.0;
    let images =
        (1..200).flat_map(|band| [-tone, tone].map(|it| gain(f64::from(band) + it).powi(2)));
    let expected = -meter::db(((1.0 - gain(tone)).powi(2) + images.sum::<f64>()).sqrt());
    meter::assert_close(session.decibels("Point B"), expected, 0.3, "Linear at 1x");
    assert!(session.decibels("Point A") > 120.0 && session.decibels("Sinc 64 at 1x, ") > 85.0);

    session.click("Spectrum");
    session.click("Show Sweep");
    session.play_until("Sweep through B  Linear at 1x");
}

#[test]
fn the_blind_test_matches_levels_and_says_by_how_much() {
    let louder =
        CustomKernel::from_json(r#"{"oversampling": 8, "z_form": [[0.53], [1.06]]}"#).unwrap();
    let mut session = Session::comparing();
    session.plugin.parameters().kernels.set([(1, Some(louder))]);
    for (control, typed) in
        [(Control::BCustom, "On"), (Control::BOversampling, "32x"), (Control::Rate, "0.99")]
    {
        session.plugin.set(control, typed);
    }
    session.click("Blind test");
    session.play_until("matched on the tape's last seconds: B is turned down");
    meter::assert_close(session.decibels("B is turned down"), meter::db(1.06), 0.01, "as it says");
    session.click("Start the test");
    let [a, b] = [Key::A, Key::B].map(|key| {
        session.press(key);
        let output = session.plugin.play(signal::tone(10_000.0 / 48_000.0, 16_384));
        meter::line_db(&output[8192..], 0.99 * 10_000.0 / 48_000.0)
    });
    meter::assert_close(a, 0.0, 0.01, "A");
    meter::assert_close(b, a, 0.05, "B");
}

#[test]
fn levels_are_matched_again_when_the_speed_and_the_audio_come_after_the_start() {
    // At 1× Linear loses nothing. Between samples it takes over 1 dB off this tone.
    let mut session = Session::comparing();
    ["Blind test", "Start the test"].into_iter().for_each(|label| session.click(label));
    session.plugin.set(Control::Rate, "0.9871");
    // The worker measures in its own time, and the tone's sudden start takes a while to be forgotten.
    let start = Instant::now();
    loop {
        let [a, b] = [Key::A, Key::B].map(|key| {
            session.press(key);
            let output = session.plugin.play(signal::tone(10_000.0 / 48_000.0, 9600));
            meter::db(meter::rms(&output[4800..]))
        });
        if a > -20.0 && (a - b).abs() < 0.05 {
            break;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "A is at {a} dB, and B at {b}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn the_log_has_the_conditions_and_their_changes_and_is_saved_beside_earlier_ones() {
    let (mut session, folder) = (Session::comparing(), tempfile::tempdir().unwrap());
    session.window.state_mut().blind.folder = Some(folder.path().to_owned());
    session.plugin.set(Control::Rate, "0.99");
    session.plugin.set(Control::BAntiAlias, "Off");
    session.plugin.play(signal::silence(4800));
    ["Blind test", "Start the test", "X is A"].into_iter().for_each(|label| session.click(label));
    session.plugin.set(Control::Rate, "0.7");
    session.plugin.set(Control::Source, "Demo");
    session.plugin.play(signal::silence(4800));
    (1..16).for_each(|_| session.click("X is A"));
    (0..2).for_each(|_| session.click("Save the log"));

    let files: Vec<_> = folder.path().read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    assert!(files.len() == 2 && session.text("Saved as").is_some());
    let log = std::fs::read_to_string(&files[0]).unwrap();
    for words in [
        "begun on 20",
        "Source Input, sample rate 48000 Hz, speed 0.99×",
        "A: Minimax 8p7o at 2x, pre-emphasis on, Anti-alias on",
        "B: Linear at 1x, pre-emphasis off, Anti-alias off",
        "matched on pink noise: A is turned down",
        "; speeds from 0.7× to 0.99×; Source Demo",
    ] {
        assert_eq!(log.matches(words).count(), 1, "{words}\n{log}");
    }
    assert_eq!(log.matches("; speed 0.7×").count(), 14, "{log}");
}
