//! Real-time: nothing allocates or frees, and denormal input is silence.
//!
//! The plugin's own `process`, with its editor open, has the same test in `src/plugin`. The time
//! limit is measured by `cargo xtask bench`.

use crate::common::*;
use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use polyspeed::{
    Audio, Engine, Kernel, Keys, Oversampling, Pattern, Resampler, Settings, Slot, Transport,
};
use rig::meter::peak;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

#[test]
fn no_engine_method_allocates_even_with_a_change_at_every_frame() {
    let (mut engine, mut settings, mut transport) =
        (Engine::new(RATE).unwrap(), Settings::default(), Transport::default());
    let (mut random, patterns) = (fastrand::Rng::with_seed(1), Pattern::factory());
    assert_no_alloc(|| {
        for frame in 0..50_000 {
            (settings.rate, settings.output_db, settings.sine_frequency_hz) =
                (8.0 * random.f64() - 4.0, -random.f64(), 20.0 + random.f64());
            (settings.a.kernel, settings.a.oversampling) =
                (Kernel::ALL[frame % 21], Oversampling::ALL[frame / 21 % 6]);
            (transport.playing, transport.seconds) = (random.u8(..) > 0, Some(frame as f64 / RATE));
            (settings.pattern, settings.keys) =
                (frame / 50 % 37, [Keys::Patterns, Keys::Pitch][frame / 5000 % 2]);
            (settings.keep_bass_hz, transport.tempo_bpm) =
                (500.0 * random.f64(), Some(60.0 + 100.0 * random.f64()));
            engine.set_pattern(random.usize(..40), &patterns[random.usize(..36)]);
            engine.note_on(random.u8(..));
            engine.note_off(random.u8(..));
            if frame % 997 == 0 {
                engine.load(&settings)
            } else {
                engine.set(&settings)
            }
            engine.set_transport(&transport);
            engine.process_stereo(&mut [random.f32()], &mut [random.f32()]);
            if frame % 20_000 == 0 {
                engine.reset();
            }
        }
    });
    assert_eq!(violation_count(), 0);
    assert_no_alloc(|| drop(std::hint::black_box(Box::new(1))));
    assert!(violation_count() > 0, "the check itself works");
}

#[test]
fn no_resampler_method_allocates() {
    let input = rig::signal::noise(1, 3000);
    for fastest in [1.0, 3.0, 50.0] {
        let mut resampler = Resampler::new(3, Slot::default(), 0.0..=fastest).unwrap();
        let speeds: Vec<f64> = (0..500).map(|frame| fastest * f64::from(frame).sin()).collect();
        let (mut output, before) = (vec![0.0; 1500], violation_count());
        assert_no_alloc(|| {
            resampler.reset();
            resampler.seek(700.5).unwrap();
            resampler.input_needed(&speeds, 500).unwrap();
            resampler
                .process(Audio::interleaved(input.as_flattened()), &speeds, &mut output)
                .unwrap();
        });
        assert!(violation_count() == before && output.iter().any(|sample| sample.abs() > 0.01));
    }
}

#[test]
fn denormal_input_is_silence() {
    for mix in ["100 %", "0 %"] {
        let output = play(
            &[("Rate", "0.84"), ("Mix", mix), ("Output", "12")],
            &[],
            &vec![[1e-39, -1e-44]; 4000],
        );
        assert_eq!(peak(&output), 0.0);
    }
}
