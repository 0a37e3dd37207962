//! What is heard where there is no tape.

use crate::song::*;
use polyspeed_engine::{Gaps, Settings};
use rig::meter::{assert_below, difference_db, peak, rms};
use rig::{Frame, signal};

/// From beat 3 of a bar, at 95 BPM.
fn from_beat_3(gaps: Gaps, input: &[Frame], set: fn(&mut Settings)) -> Vec<Frame> {
    let mut song = Song { tempo_bpm: 95.0, beats: 6.0, ..Song::new(RATE, 0.0, set) };
    song.settings.gaps = gaps;
    song.play(input)
}

#[test]
fn a_pattern_or_a_head_that_wants_tape_from_before_the_start_plays_live() {
    let input = signal::noise(1, ms(6000.0));
    let setups: [fn(&mut Settings); 5] = [
        |it| it.pattern = 1,
        |it| it.pattern = 2,
        |it| it.pattern = 5,
        |it| it.rate = -1.0,
        |it| (it.rate, it.splice_ms) = (2.0, 2000.0),
    ];
    for (index, set) in setups.into_iter().enumerate() {
        let [silent, live] = [Gaps::Silent, Gaps::Live].map(|gaps| from_beat_3(gaps, &input, set));
        let early = ms(50.0)..ms(300.0);
        assert_eq!(peak(&silent[early.clone()]), 0.0, "{index}");
        assert_below(difference_db(&live[early.clone()], &input[early]), -120.0, index);
        assert!(live[ms(50.0)..ms(5900.0)].chunks(ms(20.0)).all(|part| rms(part) > 0.1), "{index}");
    }
}

#[test]
fn silence_that_was_asked_for_stays() {
    let input = signal::noise(1, ms(1000.0));
    let setups: [fn(&mut Settings); 2] = [|it| it.delay_ms = 500.0, |it| it.rate = 0.0];
    for set in setups {
        assert_eq!(peak(&from_beat_3(Gaps::Live, &input, set)[..ms(490.0)]), 0.0);
    }
    let mut song =
        Song { beats: 2.0, ..Song::new(RATE, 0.0, |it| (it.pattern, it.gaps) = (1, Gaps::Live)) };
    let gated = "Polyspeed pattern 1\nlag: 0 1\nlag: 1 1\nlevel: 0 1\nlevel: 5/8 1\nlevel: 5/8 0\nlevel: 1 0";
    song.engine.set_pattern(1, &gated.parse().unwrap());
    let output = song.play(&input);
    assert!(rms(&output[ms(50.0)..ms(240.0)]) > 0.2 && peak(&output[ms(251.0)..ms(990.0)]) == 0.0);
}
