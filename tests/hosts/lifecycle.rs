//! Activation and processing in any order, from any thread.
#![cfg(any(target_os = "linux", windows))]

use crate::playing::*;
use fastrand::Rng;
use polyspeed::LATENCY_FRAMES;
use rig::live::child::{Display, in_each_format};
use rig::live::{BLOCK, Buffers, Event, Format, Library, Parameter, Processor};
use std::ptr::null_mut;

const UNSUPPORTED_HZ: f64 = 1_234_567.8;

#[test]
fn a_block_before_activation_is_silent_and_its_notes_and_values_count() {
    in_each_format(Display::None, |format| {
        let library = Library::load(format);
        let render = |is_early: bool| {
            let plugin = library.instance();
            let mut processor = plugin.processor();
            let note = Event::Note { frame: 0, channel: 0, key: 48, is_on: true };
            let events = [plugin.set("Keys", "Pitch"), note];
            let (early, late) =
                if is_early { (&events[..], &[][..]) } else { (&[][..], &events[..]) };
            if is_early {
                assert_eq!(peak(&play(&mut *processor, early, 1.0, 4)), 0.0, "before setting up");
            }
            assert!(processor.set_up(RATE));
            if is_early {
                assert_eq!(peak(&play(&mut *processor, &[], 1.0, 4)), 0.0, "before activation");
            }
            assert!(processor.set_active(true));
            processor.set_processing(true);
            let output = play(&mut *processor, late, 1.0, 20);
            assert!(processor.set_active(false));
            assert_eq!(peak(&play(&mut *processor, &[], 1.0, 4)), 0.0, "after deactivation");
            output
        };
        let output = render(true);
        assert!(peak(&output) > 0.1 && output == render(false));
    });
}

#[test]
fn an_unsupported_sample_rate_gives_silence_and_its_cause_until_the_next_activation() {
    let logs = in_each_format(Display::None, |format| {
        let library = Library::load(format);
        let plugin = library.instance();
        let mut processor = plugin.processor();
        assert!(processor.set_up(UNSUPPORTED_HZ));
        assert_eq!(processor.set_active(true), format == Format::Vst3);
        assert_eq!(peak(&play(&mut *processor, &[], 1.0, 4)), 0.0);
        assert!(
            processor.set_active(false) && processor.set_up(RATE) && processor.set_active(true)
        );
        assert!(peak(&play(&mut *processor, &[], 1.0, 4)) > 0.4);
    });
    logs.iter().for_each(|log| assert!(log.contains("outside 1 Hz to 768 kHz"), "{log}"));
}

/// A block of any shape. The samples beyond its frames must be left alone.
fn any_block(processor: &mut dyn Processor, parameters: &[Parameter], random: &mut Rng) {
    const MOST_FRAMES: usize = 4 * BLOCK;
    let frames = [0, 1, BLOCK, random.usize(..MOST_FRAMES)][random.usize(..4)];
    let mut memory = [[0.25_f32; MOST_FRAMES]; 6];
    let channels = memory.each_mut().map(|channel| channel.as_mut_ptr());
    let [inputs, sidechain, outputs] = [(); 3].map(|()| {
        let (has_bus, count) = (random.u8(..8) > 0, random.usize(..5));
        let channel = |_| channels.get(random.usize(..7)).copied().unwrap_or(null_mut());
        has_bus.then(|| (0..count).map(channel).collect::<Vec<_>>())
    });
    let events: Vec<_> = (0..random.usize(..6))
        .map(|_| {
            let (frame, parameter) = (random.u32(..2000), random.choice(parameters).unwrap());
            match random.bool() {
                true => {
                    Event::Value { frame, id: parameter.id, value: random.f64() * parameter.max }
                }
                false => {
                    Event::Note { frame, channel: 0, key: random.i16(36..72), is_on: random.bool() }
                }
            }
        })
        .collect();
    let buffers = Buffers {
        sidechain: sidechain.as_deref(),
        inputs: inputs.as_deref(),
        outputs: outputs.as_deref(),
        frames,
    };
    // SAFETY: every channel has room for the frames.
    unsafe { processor.call(&events, buffers) };
    for channel in &memory {
        assert!(channel[..frames].iter().all(|sample| sample.is_finite()));
        assert!(channel[frames..].iter().all(|sample| *sample == 0.25));
    }
}

fn any_calls(processor: &mut dyn Processor, parameters: &[Parameter], random: &mut Rng) {
    for _ in 0..600 {
        match random.u8(..24) {
            0 => {
                _ = processor
                    .set_up(random.choice([8000.0, 44_100.0, RATE, 0.0, UNSUPPORTED_HZ]).unwrap())
            }
            1 | 2 => _ = processor.set_active(random.u8(..4) > 0),
            3 => processor.set_processing(random.bool()),
            4 => processor.reset(),
            5 => _ = processor.arrange(random.u32(..7)),
            _ => any_block(processor, parameters, random),
        }
    }
}

#[test]
fn calls_in_random_order_from_two_threads_leave_a_plugin_that_works() {
    let logs = in_each_format(Display::None, |format| {
        let library = Library::load(format);
        for seed in 0..8 {
            let mut plugin = library.instance();
            let (parameters, defaults) = (plugin.parameters(), plugin.save());
            std::thread::scope(|scope| {
                let threads = [2 * seed, 2 * seed + 1].map(|seed| {
                    let (mut processor, parameters) = (plugin.processor(), &parameters);
                    scope.spawn(move || {
                        any_calls(&mut *processor, parameters, &mut Rng::with_seed(seed))
                    })
                });
                while !threads.iter().all(|thread| thread.is_finished()) {
                    assert!(plugin.load(&plugin.save()));
                    std::thread::sleep(std::time::Duration::from_millis(10));
                }
            });
            assert!(plugin.load(&defaults));
            let mut processor = start(&mut *plugin, RATE);
            let output = play(&mut *processor, &[], 1.0, 8);
            let input = noise(1.0, 8).concat();
            assert!(
                output[LATENCY_FRAMES..] == input[..input.len() - LATENCY_FRAMES],
                "seed {seed}"
            );
            plugin.deactivate(processor);
        }
    });
    logs.iter().for_each(|log| assert!(!log.contains("internal fault"), "{log}"));
}
