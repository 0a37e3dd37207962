use super::*;
use rig::microphones as mic;

const HZ: f64 = 48_000.0;
const FRAMES: usize = 6 * 48_000;

fn aligning() -> Session {
    let mut session = Session::open();
    session.click("Align");
    session
}

impl Session {
    /// Plays them round and round, slowly enough for Align's thread, until these words show.
    fn play_both_until(&mut self, [track, sidechain]: [&[f32]; 2], words: &str) -> String {
        let start = Instant::now();
        for (track, sidechain) in track.chunks(4800).zip(sidechain.chunks(4800)).cycle() {
            self.plugin.play_with_sidechain(track, sidechain);
            self.window.step();
            if let Some(text) = self.text(words) {
                return text.replace('\u{a0}', " ");
            }
            assert!(
                start.elapsed().as_secs() < 60,
                "no {words:?}, but {:?}",
                self.text("sidechain")
            );
            std::thread::sleep(Duration::from_millis(10));
        }
        unreachable!("the cycle has no end")
    }

    fn align(&mut self, both: [&[f32]; 2], words: &str) -> String {
        self.click("Listen and align");
        self.play_both_until(both, words)
    }

    fn head_frames(&self, hz: f64) -> f64 {
        let heard = self.plugin.link().observation().unwrap().settings;
        heard.delay_ms * hz / 1000.0 + heard.fine_samples
    }
}

/// Noise that the plugin passes whole, and copies of it. Both loop without a seam.
fn noise_and(copies: &[(f64, f64)]) -> [Vec<f32>; 2] {
    let noise = mic::noise(1, FRAMES).repeat(3);
    let track = mic::filtered(&noise, |cycles| (1.0 + (cycles / 0.35).powi(40)).recip().into());
    [&track, &mic::echoes(&track, copies)].map(|it| it[FRAMES..2 * FRAMES].to_vec())
}

#[test]
fn align_is_one_step_that_sync_leaves_alone_and_the_meter_follows_fine() {
    let mut session = aligning();
    let [track, sidechain] = &noise_and(&[(4799.25, -0.5)]);
    session.plugin.set(Control::Sync, "On");
    let said = session.align([track, sidechain], "This track is earlier");
    assert!(said.contains("4799.25 samples") && said.contains("opposite"), "{said}");
    session.play_both_until([track, sidechain], "Agreement: +1.000");
    meter::assert_close(session.head_frames(HZ), 4799.25, 0.002, "the head");
    assert_eq!((session.value(Control::Polarity), session.calls()), (1.0, "bse".repeat(4)));
    for shown in ["Time: 99.9844 ms", "Samples: 4799.25 samples", "Distance: 34.295 m (112.52 ft)"]
    {
        assert!(session.text(shown).is_some(), "{shown}");
    }

    // Noise up to 0.34 of the sample rate, one frame apart: sin(2π·0.34) / (2π·0.34) is 0.39.
    session.plugin.set(Control::Fine, "1.25");
    session.play_both_until([track, sidechain], "Agreement: +0.39");
    session.click("Undo");
    let controls = [Control::Delay, Control::Fine, Control::Polarity, Control::DelayNote];
    assert_eq!(controls.map(|it| session.value(it)), [0.0; 4]);
}

#[test]
fn a_reflection_can_be_clicked_and_a_slightly_later_track_takes_a_negative_fine() {
    let mut session = aligning();
    let [track, sidechain] = &noise_and(&[(-20.5, 1.0), (480.0, -0.6)]);
    session.align([track, sidechain], "This track is later than");
    let set = |session: &Session| {
        [Control::Delay, Control::Fine, Control::Polarity].map(|it| session.value(it))
    };
    let assert_set = |session: &Session, wanted: [f64; 3]| {
        assert!(
            set(session).iter().zip(wanted).all(|(it, wanted)| (it - wanted).abs() < 0.02),
            "{:?}",
            set(session)
        );
    };
    assert_set(&session, [0.0, -20.5, 0.0]);
    session.click("Mark 2");
    assert_set(&session, [10.0, 0.0, 1.0]);
    session.window.get_by_label_contains("Peak 1:").click();
    session.window.run_steps(3);
    assert_set(&session, [0.0, -20.5, 0.0]);
}

#[test]
fn peaks_are_forgotten_when_the_sample_rate_changes() {
    let mut session = aligning();
    let [track, sidechain] = &noise_and(&[(-20.5, 1.0)]);
    session.align([track, sidechain], "This track is later than");
    session.plugin.restart_at(96_000.0, false);
    session.window.run_steps(3);
    assert!(session.text("This track is later than").is_none());
}

#[test]
fn it_changes_nothing_and_says_why() {
    let [noise, earlier] = &noise_and(&[(-480.0, 1.0)]);
    let (silence, other) = (&vec![0.0; FRAMES], &mic::drums(2, HZ, FRAMES));
    let tone = &signal::tone(0.01, FRAMES).iter().map(|frame| frame[0]).collect::<Vec<_>>();
    for (track, sidechain, reason) in [
        (noise, silence, "There is no sidechain"),
        (silence, noise, "This track was silent"),
        (noise, other, "unrelated"),
        (tone, tone, "steady tone"),
        (
            noise,
            earlier,
            "by 10 ms, which is 480 samples, or 3.43 m (11.25 ft). That is more than Fine can reach, so put Polyspeed on the other",
        ),
    ] {
        let mut session = aligning();
        let said = session.align([track, sidechain], "Nothing was changed");
        assert!(said.contains(reason) && session.calls().is_empty(), "{said}");
    }
}

#[test]
fn look_ahead_and_a_host_that_sends_the_sidechain_late_are_allowed_for_from_any_page() {
    for (is_in_ardour, late_frames) in [(false, 0.0), (true, 320.0 + 4410.0)] {
        let mut session = aligning();
        session.plugin.set(Control::LookAhead, "100 ms");
        session.plugin.restart_at(44_100.0, is_in_ardour);
        let [track, sidechain] = &noise_and(&[(100.4 + late_frames, 1.0)]);
        ["Listen and align", "Play"].into_iter().for_each(|label| session.click(label));
        session.play_both_until([track, sidechain], "Fine: 0.4 smp");
        session.click("Align");
        session.play_both_until([track, sidechain], "Agreement: +1.000");
        meter::assert_close(session.head_frames(44_100.0), 100.4, 0.002, is_in_ardour);
    }
}

#[test]
fn delay_takes_samples_and_distances_in_the_editor() {
    let mut session = Session::open();
    for (shown, typed) in [("0 ms", "96 samples"), ("2 ms", "343 cm"), ("10 ms", "0")] {
        session.window.run_steps(30);
        session.click(&format!("Delay: {shown}"));
        session.window.event(Event::Text(typed.to_owned()));
        session.press(Key::Enter);
    }
    assert_eq!(session.calls(), "bse".repeat(3));
}
