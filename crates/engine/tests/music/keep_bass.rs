//! Keep Bass comes and goes without a dip.

use crate::song::*;
use rig::meter::peak;
use rig::{Frame, signal};

/// The lowest and highest peak of any period, in dB.
fn swing_db(frames: &[Frame], hz: f64) -> (f64, f64) {
    let period = (RATE / hz).ceil().max(48.0) as usize;
    let levels = frames
        .windows(period)
        .step_by(period / 8)
        .map(|it| rig::meter::db(peak(it) / signal::TONE_LEVEL));
    levels.fold((0.0, 0.0), |(low, high), level| (level.min(low), level.max(high)))
}

#[test]
fn no_steady_tone_moves_by_more_than_one_and_a_half_db_as_it_comes_in_or_steps_aside() {
    let mut worst = 0.0_f64;
    for crossover_hz in [40.0, 120.0, 1000.0] {
        for hz in [30.0, 40.0, 60.0, 110.0, 120.0, 200.0, 450.0, 1000.0, 3001.0, 7001.0] {
            let tone = signal::tone(hz / RATE, ms(6000.0));
            let mut song = Song::new(RATE, 0.0, |_| {});
            let mut output = Vec::new();
            // It is switched on, called in by an empty pattern, left idle, called in and switched off.
            for (part, (is_on, pattern)) in
                tone.chunks(ms(1000.0)).zip([(0, 0), (1, 0), (1, 36), (1, 0), (1, 36), (0, 0)])
            {
                (song.settings.keep_bass_hz, song.settings.pattern) =
                    (f64::from(is_on) * crossover_hz, pattern);
                output.extend(song.run(part));
            }
            let (low, high) = swing_db(&output[ms(500.0)..], hz);
            assert!(low > -1.5 && high < 1.5, "{hz} Hz at {crossover_hz} Hz: {low} to {high}");
            worst = worst.max(-low).max(high);
            let idle = ms(3900.0)..ms(4000.0);
            assert!(output[idle.clone()] == tone[idle.start - 320..idle.end - 320]);
        }
    }
    println!("at worst {worst:.2} dB");
}
