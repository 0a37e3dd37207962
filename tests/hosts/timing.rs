//! Look Ahead's latency, the sidechain and the pitch wheel, in both formats.

use crate::playing::*;
use polyspeed::LATENCY_FRAMES;
use rig::live::{BLOCK, Buffers, Event, Library};
use rig::meter::{assert_close, strongest_line};
use rig::signal;
use std::sync::atomic::Ordering::SeqCst;

#[test]
fn a_change_of_look_ahead_asks_for_one_restart_and_the_new_latency_is_true() {
    for format in FORMATS {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        assert_eq!(plugin.latency() as usize, LATENCY_FRAMES);
        let event @ Event::Value { id, value, .. } = plugin.set("Look Ahead", "100 ms") else {
            panic!()
        };
        plugin.show_value(id, value);
        play(&mut *processor, &[event], 1.0, 3);
        assert_eq!(plugin.heard().restarts.load(SeqCst), 1, "{format:?}");
        plugin.deactivate(processor);
        let mut processor = start(&mut *plugin, RATE);
        let latency = plugin.latency() as usize;
        assert_eq!(latency, LATENCY_FRAMES + 4800);
        let (output, input) = (play(&mut *processor, &[], 1.0, 40), noise(1.0, 40).concat());
        assert!(output[latency..] == input[..input.len() - latency]);
        assert_eq!(plugin.heard().restarts.load(SeqCst), 1, "{format:?}");

        let mut reopened = library.instance();
        let other = start(&mut *reopened, RATE);
        assert!(reopened.load(&plugin.save()));
        assert_eq!(reopened.heard().restarts.load(SeqCst), 1, "{format:?}, after a load");
        reopened.deactivate(other);
        plugin.deactivate(processor);
    }
}

#[test]
fn a_kick_on_the_sidechain_ducks_the_track_and_is_not_heard() {
    for format in FORMATS {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        let setup = [
            ("Pattern", "32"),
            ("Pattern Trigger", "Hits"),
            ("Pattern Play", "Once"),
            ("Hit Source", "Sidechain"),
        ];
        let mut events = &setup.map(|(name, typed)| plugin.set(name, typed))[..];
        let mut output = Vec::new();
        for block in signal::drums([20_000], 300 * BLOCK).as_chunks::<BLOCK>().0 {
            let (mut kicks, mut audio) = (block.map(|frame| frame[0]), [0.25; BLOCK]);
            let (sidechain, main) = ([kicks.as_mut_ptr()], [audio.as_mut_ptr()]);
            let buffers = Buffers {
                inputs: Some(&main),
                sidechain: Some(&sidechain),
                outputs: Some(&main),
                frames: BLOCK,
            };
            // SAFETY: the channels are a block long.
            unsafe { processor.call(std::mem::take(&mut events), buffers) };
            output.extend(audio);
        }
        let output = &output[LATENCY_FRAMES..];
        assert!(
            output[..20_000].iter().chain(&output[50_000..]).all(|sample| *sample == 0.25),
            "{format:?}"
        );
        assert!(peak(&output[20_576..21_000]) < 0.1 && peak(output) <= 0.2501, "{format:?}");
        plugin.deactivate(processor);
    }
}

#[test]
fn the_pitch_wheel_bends_a_key_by_two_semitones_only_with_keys_on_pitch() {
    for format in FORMATS {
        let library = Library::load(format);
        for (keys, wheel, semitones) in
            [("Pitch", 0, -7.0), ("Pitch", 16_383, -3.0), ("Pitch", 8192, -5.0), ("Off", 0, 0.0)]
        {
            let mut plugin = library.instance();
            let mut processor = start(&mut *plugin, RATE);
            let key = Event::Note { frame: 0, channel: 0, key: 55, is_on: true };
            let events = [
                plugin.set("Source", "Sine"),
                plugin.set("Keys", keys),
                key,
                Event::PitchWheel(wheel),
            ];
            let output: Vec<_> =
                play(&mut *processor, &events, 0.0, 64).into_iter().map(|it| [it; 2]).collect();
            let hz = RATE * strongest_line(&output[32 * BLOCK..], None).0;
            assert_close(12.0 * (hz / 1000.0).log2(), semitones, 0.005, (format, keys, wheel));
            plugin.deactivate(processor);
        }
    }
}

#[test]
fn a_vst3_host_that_asks_before_it_activates_gets_the_latency_for_its_own_sample_rate() {
    let library = Library::load(rig::live::Format::Vst3);
    let plugin = library.instance();
    let Event::Value { id, value, .. } = plugin.set("Look Ahead", "1 s") else { panic!() };
    plugin.show_value(id, value);
    assert!(plugin.processor().set_up(44_100.0));
    assert_eq!(plugin.latency() as usize, LATENCY_FRAMES + 44_100);
}
