//! Buffers in every shape that hosts give. Each case runs in a process of its own, since the wrong
//! outcome is a crash.
#![cfg(any(target_os = "linux", windows))]

use crate::playing::*;
use polyspeed::LATENCY_FRAMES;
use rig::live::child::{Display, in_each_format};
use rig::live::{BLOCK, Buffers, Event, Format, Hosted, Library, Processor};
use std::ptr::null_mut;

/// What the host's output buffers hold before the call.
const STALE: f32 = 9.0;

/// The last sample of each output channel, once constant inputs have come through. `None` is a
/// null channel.
fn settle(processor: &mut dyn Processor, inputs: &[Option<f32>], outputs: &[bool]) -> Vec<f32> {
    let mut last = Vec::new();
    for _ in 0..=LATENCY_FRAMES / BLOCK + 1 {
        let mut ins: Vec<_> = inputs.iter().map(|level| level.map(|it| [it; BLOCK])).collect();
        let mut outs: Vec<_> = outputs.iter().map(|it| it.then_some([STALE; BLOCK])).collect();
        let [input_pointers, output_pointers] = [&mut ins, &mut outs].map(|channels| {
            let pointer = |it: &mut Option<[f32; BLOCK]>| it.as_mut().map(|it| it.as_mut_ptr());
            channels.iter_mut().map(|it| pointer(it).unwrap_or(null_mut())).collect::<Vec<_>>()
        });
        let (inputs, outputs) = (Some(&input_pointers[..]), Some(&output_pointers[..]));
        // SAFETY: the channels are a block long.
        let outcome = unsafe {
            processor.call(&[], Buffers { sidechain: None, inputs, outputs, frames: BLOCK })
        };
        assert!(outcome.is_success);
        last = outs.iter().flatten().map(|channel| channel[BLOCK - 1]).collect();
    }
    last
}

fn with_active(test: impl Fn(&dyn Hosted, &mut dyn Processor)) {
    in_each_format(Display::None, |format| {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        test(&*plugin, &mut *processor);
        plugin.deactivate(processor);
    });
}

#[test]
fn any_count_of_channels_is_adapted_in_either_layout() {
    let (left, right) = (Some(0.5), Some(0.25));
    with_active(|_, processor| {
        for layout in [2, 1] {
            // While it is active, which the formats forbid.
            assert!(processor.arrange(layout));
            assert_eq!(settle(processor, &[left, right], &[true; 2]), [0.5, 0.25]);
            assert_eq!(settle(processor, &[left, right], &[true]), [0.375]);
            assert_eq!(settle(processor, &[left], &[true; 2]), [0.5, 0.5]);
            assert_eq!(settle(processor, &[left], &[true]), [0.5]);
            let six = [left, right, left, left, left, left];
            assert_eq!(settle(processor, &six, &[true; 4]), [0.5, 0.25, 0.0, 0.0]);
        }
    });
}

#[test]
fn a_null_channel_is_silent_as_an_input_and_skipped_as_an_output() {
    with_active(|_, processor| {
        assert_eq!(settle(processor, &[None, Some(0.25)], &[true; 2]), [0.0, 0.25]);
        assert_eq!(settle(processor, &[Some(0.5), Some(0.25)], &[false, true]), [0.25]);
        assert!(settle(processor, &[None; 2], &[false; 2]).is_empty());
    });
}

#[test]
fn with_no_input_channels_the_input_is_silence() {
    with_active(|_, processor| {
        assert_eq!(settle(processor, &[Some(0.5); 2], &[true; 2]), [0.5; 2]);
        assert_eq!(settle(processor, &[], &[true; 2]), [0.0; 2]);
        // Now there is not even a bus.
        for _ in 0..=LATENCY_FRAMES / BLOCK + 1 {
            let mut audio = [[STALE; BLOCK]; 2];
            let outputs = Some(&audio.each_mut().map(|it| it.as_mut_ptr())[..]);
            let buffers = Buffers { sidechain: None, inputs: None, outputs, frames: BLOCK };
            // SAFETY: the channels are a block long.
            assert!(unsafe { processor.call(&[], buffers) }.is_success);
            assert_eq!(audio, [[0.0; BLOCK]; 2]);
        }
    });
}

#[test]
fn outputs_may_be_the_inputs_crossed_and_are_not_left_marked_as_silent() {
    with_active(|_, processor| {
        let mut last = [0.0; 2];
        for _ in 0..4 {
            let mut audio = [[0.5; BLOCK], [0.25; BLOCK]];
            let [a, b] = audio.each_mut().map(|channel| channel.as_mut_ptr());
            let buffers = Buffers {
                sidechain: None,
                inputs: Some(&[a, b]),
                outputs: Some(&[b, a]),
                frames: BLOCK,
            };
            // SAFETY: the channels are a block long.
            assert!(!unsafe { processor.call(&[], buffers) }.is_marked_silent);
            last = audio.map(|channel| channel[BLOCK - 1]);
        }
        assert_eq!(last, [0.25, 0.5]);
    });
}

#[test]
fn a_call_with_frames_but_no_channels_loses_no_note_and_no_value() {
    with_active(|plugin, processor| {
        let setup = [plugin.set("Keys", "Patterns"), plugin.set("Pattern Start", "Now")];
        let dry = play(processor, &setup, 1.0, 200);
        let is_dry = |processor: &mut dyn Processor| {
            play(processor, &[], 1.0, 200)[150 * BLOCK..] == dry[150 * BLOCK..]
        };
        let key = |is_on| Event::Note { frame: 3, channel: 0, key: 36, is_on };
        for channels in [None, Some(&[][..])] {
            let send = |processor: &mut dyn Processor, event| {
                let buffers =
                    Buffers { sidechain: None, inputs: channels, outputs: channels, frames: BLOCK };
                // SAFETY: there are no channels.
                assert!(unsafe { processor.call(&[event], buffers) }.is_success);
            };
            send(processor, key(true));
            assert!(!is_dry(processor), "the press was lost");
            send(processor, key(false));
            assert!(is_dry(processor), "the release was lost");
            send(processor, plugin.set("Output", "-6"));
            assert!(!is_dry(processor), "the value was lost");
            send(processor, plugin.set("Output", "0"));
        }
    });
}

#[test]
fn a_vst3_block_may_list_its_notes_out_of_order() {
    let library = Library::load(Format::Vst3);
    let render = |notes: [(u32, bool); 3]| {
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        play(&mut *processor, &[plugin.set("Keys", "Pitch")], 1.0, 20);
        let notes = notes.map(|(frame, is_on)| Event::Note { frame, channel: 0, key: 48, is_on });
        let output = play(&mut *processor, &notes, 1.0, 20);
        plugin.deactivate(processor);
        output
    };
    let in_order = render([(10, true), (50, false), (100, true)]);
    assert!(peak(&in_order) > 0.1 && in_order == render([(10, true), (100, true), (50, false)]));
}
