//! Unbreakable: any sample rate, any input, any state.

use crate::common::*;
use polyspeed::{Engine, Settings, Transport};
use rig::meter::{assert_below, assert_close, difference_db, peak, strongest_line};
use rig::{Plugin, signal};

#[test]
fn mono_and_stereo_play_at_every_sample_rate() {
    for (channels, sample_rate) in [1, 2].into_iter().flat_map(|channels| {
        [1234.57, 8000.0, 22_050.0, 96_000.0, 768_000.0].map(|rate| (channels, rate))
    }) {
        let mut plugin = Plugin::inactive(channels);
        assert!(plugin.activate(sample_rate));
        plugin.set_all(&[("Rate", "0.5"), ("Max Lag", "16000")]);
        let (frequency, level) =
            strongest_line(&plugin.run(&signal::tone(0.1, 12_000))[3000..], None);
        assert_close(frequency, 0.05, 1e-6, (channels, sample_rate));
        assert_close(level, 0.0, 0.05, (channels, sample_rate));
        let names = plugin.names();
        automate_randomly(&mut plugin, &names, &mut fastrand::Rng::with_seed(3), 200_000, 300);
        assert!(peak(&plugin.run(&signal::noise(1, 200_000))) < 50.0, "{channels} {sample_rate}");
    }
}

#[test]
fn other_sample_rates_are_refused_by_name() {
    assert!(!Plugin::inactive(2).activate(768_001.0));
    for sample_rate in [0.0, -48_000.0, f64::NAN, f64::INFINITY, 768_000.5] {
        assert!(
            Engine::new(sample_rate).err().unwrap().to_string().contains(&sample_rate.to_string())
        );
    }
}

#[test]
fn wild_input_neither_reaches_the_output_nor_damages_later_audio() {
    let clean = signal::chord(ms(1000.0));
    let mut wild = clean.clone();
    for (frame, value) in wild[1000..1400]
        .iter_mut()
        .zip([f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN].into_iter().cycle())
    {
        *frame = [value; 2];
    }
    let setups: [&[(&str, &str)]; 4] = [
        &[("Output", "12")],
        &[("Rate", "0.6"), ("Mix", "50")],
        &[("Rate", "2.2"), ("A Oversampling", "32x")],
        &[("Listen", "Difference"), ("Difference Gain", "40")],
    ];
    for settings in setups {
        // Back to live afterwards, since wild audio may rightly have moved a splice.
        let changes = [(300.0, "Rate", "1"), (310.0, "Listen", "A")];
        let (output, expected) =
            (play(settings, &changes, &wild), play(settings, &changes, &clean));
        assert!(peak(&output).is_finite(), "{settings:?}");
        assert_below(difference_db(&output[ms(500.0)..], &expected[ms(500.0)..]), -120.0, settings);
    }
}

#[test]
fn nonsense_in_settings_and_transport_is_harmless() {
    for nonsense in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1e300, -1e300, 0.0] {
        let (mut settings, mut transport) = (Settings::default(), Transport::default());
        [
            settings.rate,
            settings.delay_ms,
            settings.fine_samples,
            settings.output_db,
            settings.wow_cents,
            settings.wow_frequency_hz,
            settings.splice_ms,
        ] = [nonsense; 7];
        (settings.sync, settings.resync) = (true, polyspeed::Resync::Beat);
        [transport.seconds, transport.beats, transport.tempo_bpm, transport.bar_start_beats] =
            [Some(nonsense); 4];
        (transport.playing, transport.time_signature, transport.loop_beats) =
            (true, Some((0, 0)), Some((nonsense, nonsense)));
        let mut engine = Engine::new(RATE).unwrap();
        engine.set(&settings);
        for _ in 0..100 {
            let mut block = [0.25; 256];
            engine.set_transport(&transport);
            engine.process_mono(&mut block);
            assert!(block.iter().all(|sample| sample.abs() < 2.0), "{nonsense}");
        }
    }
}

#[test]
fn the_difference_never_exceeds_minus_6_dbfs() {
    let output = play(
        &[("Rate", "0.7"), ("Listen", "Difference"), ("Difference Gain", "140")],
        &[],
        &signal::noise(1, ms(500.0)),
    );
    assert_close(peak(&output), 0.5, 1e-6, "its peak");
}

#[test]
fn fuzz_state_loading() {
    let (mut plugin, input) = (Plugin::new(RATE, &[]), signal::noise(1, 96));
    let (names, json) = (plugin.names(), plugin.save().split_off(8));
    rig::fuzz::run(
        &[&json, include_bytes!("../fixtures/state-format-1.json")],
        20_000,
        |damaged| {
            // Mostly with a true length in front, or little would get past it.
            let length = if damaged.len() % 512 == 0 {
                damaged.len() as u64 * 0x0101_0101
            } else {
                damaged.len() as u64
            };
            let accepted = plugin.load(&[&length.to_le_bytes(), damaged].concat());
            if accepted {
                for name in &names {
                    let shown = plugin.shown(name);
                    assert!(
                        (0.0..=plugin.parameter(name).max).contains(&plugin.value(name))
                            && plugin.read(name, &shown).is_some(),
                        "{name}"
                    );
                }
                assert!(peak(&plugin.run(&input)) < 50.0);
                let saved = plugin.save();
                assert!(plugin.load(&saved));
            }
            accepted
        },
    );
}

#[test]
fn no_gain_makes_the_faintest_input_denormal() {
    let faint = |frame: &rig::Frame| frame.map(|sample| sample.signum() * 4e-38);
    let mut input: Vec<_> = signal::noise(1, ms(200.0)).iter().map(faint).collect();
    input.extend(signal::tone(0.01, ms(100.0)));
    for settings in [
        &[("Output", "-24")][..],
        &[("Mix", "90"), ("Rate", "0.5")],
        &[("Keep Bass", "200"), ("Delay", "1")],
    ] {
        let output =
            play(settings, &[(50.0, "Polarity", "Inverted"), (150.0, "Bypass", "On")], &input);
        assert!(!output.as_flattened().iter().any(|it| it.is_subnormal()), "{settings:?}");
        assert!(rig::meter::peak(&output) > 0.4, "{settings:?}");
    }
}
