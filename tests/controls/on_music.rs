//! A new instance on drums, from the middle of a bar, and at other tempos. The engine's own tests
//! go through every speed and sample rate.

use crate::common::*;
use rig::meter::{assert_close, rms};
use rig::music::Drums;
use rig::{Plugin, signal};

#[test]
fn a_new_instance_plays_each_hit_once_and_on_resync_with_look_ahead_on_time() {
    let drums = Drums::loose(RATE, 3);
    let heard = |settings| Drums::heard(RATE, &song(97.0, settings).run_compensated(&drums.track));
    assert_eq!(heard(&[("Rate", "1.5")]).len(), drums.hits.len());
    assert!(heard(&[("Rate", "1.5"), ("Hits", "Ignore")]).len() > drums.hits.len() + 20);
    let in_time = heard(&[("Pitch", "3"), ("Hits", "Resync"), ("Look Ahead", "100 ms")]);
    assert_eq!(in_time.len(), drums.hits.len());
    in_time.iter().zip(&drums.hits).for_each(|((at, _), hit)| assert_close(*at, *hit, 0.0015, hit));
}

#[test]
fn a_new_instance_has_no_gap_when_the_song_starts_on_beat_3() {
    for pattern in ["1", "2", "5"] {
        let mut plugin = song(120.0, &[("Pattern", pattern)]);
        plugin.playhead.iter_mut().for_each(|playhead| playhead.locate(3.0));
        let output = plugin.run_compensated(&signal::noise(1, ms(4000.0)));
        assert!(output[..ms(3900.0)].chunks(ms(20.0)).all(|part| rms(part) > 0.1), "{pattern}");
    }
}

#[test]
fn a_note_is_that_note_at_any_tempo_and_free_is_left_alone() {
    let lag = |plugin: &mut Plugin| {
        signal::lag_frames(&plugin.run_compensated(&signal::ramp(ms(2100.0))), ms(2050.0))
    };
    for tempo in [95.0, 174.0] {
        let beat_ms = 60_000.0 / tempo;
        for (note, expected_ms) in [
            ("1/8", beat_ms / 2.0),
            ("1/8.", 0.75 * beat_ms),
            ("1/8T", beat_ms / 3.0),
            ("Free", 2.86),
        ] {
            let mut plugin =
                song(tempo, &[("Sync", "On"), ("Delay", "2.86"), ("Delay Note", note)]);
            assert_close(lag(&mut plugin), expected_ms * RATE / 1000.0, 0.05, (tempo, note));
        }
    }
}
