//! A held loop is saved with the project, and outlives whatever the host does to the tape.

use crate::playing::*;
use polyspeed::LATENCY_FRAMES;
use rig::live::{BLOCK, Hosted, Library, Processor};
use rig::meter::{assert_close, line_db};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// 160 ms, which is 30 blocks.
const LOOP: usize = 7680;
/// The seam's fade, and the filters' reach.
const SEAM: usize = 900;

/// Holds a loop of noise, and returns it as far as its seam.
fn freeze(plugin: &dyn Hosted, processor: &mut dyn Processor) -> Vec<f32> {
    play(processor, &[plugin.set("Loop Length", "160 ms")], 1.0, 100);
    play(processor, &[plugin.set("Hold", "On")], 0.0, 60);
    noise(1.0, 100).concat()[100 * BLOCK - LOOP..][..LOOP - SEAM].to_vec()
}

/// The first pass, over other input.
fn first_pass(processor: &mut dyn Processor) -> Vec<f32> {
    play(processor, &[], 0.3, 40)[LATENCY_FRAMES..][..LOOP - SEAM].to_vec()
}

fn loop_in(state: &[u8]) -> String {
    let text = String::from_utf8_lossy(state);
    let (_, rest) = text.split_once(r#""loop":""#).expect("the state has no loop");
    rest[..rest.find('"').unwrap()].to_owned()
}

#[test]
fn a_loaded_loop_replaces_a_held_one_and_state_with_none_leaves_it() {
    for format in FORMATS {
        let library = Library::load(format);
        let (mut first, mut second) = (library.instance(), library.instance());
        let mut processor = start(&mut *first, RATE);
        freeze(&*first, &mut *processor);
        first.deactivate(processor);
        let state = first.save();

        let mut processor = start(&mut *second, RATE);
        play(&mut *processor, &[], 0.5, 50);
        play(&mut *processor, &[second.set("Hold", "On")], 0.0, 60);
        assert!(second.load(&state));
        assert!(loop_in(&second.save()) == loop_in(&state), "{format:?}, before any block");
        play(&mut *processor, &[], 0.0, 10);
        let mut without_loop = state.clone();
        let field = state.windows(7).position(|it| it == br#""loop":"#).unwrap();
        without_loop[field + 1] = b'x';
        assert!(second.load(&without_loop));
        assert!(peak(&play(&mut *processor, &[], 0.0, 10)) > 0.2);
        assert!(loop_in(&second.save()) == loop_in(&state), "{format:?}, what is heard is saved");
        second.deactivate(processor);
    }
}

#[test]
fn a_loop_that_finds_hold_off_does_not_come_back_at_the_next_freeze() {
    for format in FORMATS {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        freeze(&*plugin, &mut *processor);
        plugin.deactivate(processor);
        let mut processor = start(&mut *plugin, RATE);
        play(&mut *processor, &[plugin.set("Hold", "Off")], 0.0, 10);
        assert_eq!(peak(&play(&mut *processor, &[plugin.set("Hold", "On")], 0.0, 40)), 0.0);
        plugin.deactivate(processor);
    }
}

#[test]
fn it_is_saved_bit_for_bit_while_the_song_plays_or_stands_and_plays_from_the_first_frame() {
    for (format, is_playing) in
        FORMATS.into_iter().flat_map(|format| [(format, true), (format, false)])
    {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let (small, mut processor) = (plugin.save().len(), start(&mut *plugin, RATE));
        let held = freeze(&*plugin, &mut *processor);
        let is_saved = AtomicBool::new(!is_playing);
        let state = std::thread::scope(|scope| {
            scope.spawn(|| {
                while !is_saved.load(SeqCst) {
                    assert!(peak(&play(&mut *processor, &[], 0.0, 1)) > 0.2, "a block was lost");
                    std::thread::sleep(std::time::Duration::from_millis(1));
                }
            });
            let state = plugin.save();
            is_saved.store(true, SeqCst);
            state
        });
        let mut reopened = library.instance();
        assert!(reopened.load(&state));
        let mut other = start(&mut *reopened, RATE);
        assert!(first_pass(&mut *other) == held, "{format:?}, {is_playing}");
        assert!(loop_in(&reopened.save()) == loop_in(&state), "it is saved again as it was");
        reopened.deactivate(other);

        play(&mut *processor, &[plugin.set("Hold", "Off")], 0.0, 4);
        assert!(plugin.save().len() < small + 100, "with Hold off, the state is small");
        plugin.deactivate(processor);
    }
}

#[test]
fn it_survives_a_reset_and_a_reactivation_and_ends_with_hold() {
    for format in FORMATS {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        let held = freeze(&*plugin, &mut *processor);
        processor.reset();
        assert!(first_pass(&mut *processor)[SEAM..] == held[SEAM..], "{format:?}, after a reset");
        plugin.deactivate(processor);
        let mut processor = start(&mut *plugin, RATE);
        assert!(first_pass(&mut *processor) == held, "{format:?}, after a reactivation");
        play(&mut *processor, &[plugin.set("Hold", "Off")], 0.0, 100);
        play(&mut *processor, &[plugin.set("Hold", "On")], 0.0, 4);
        plugin.deactivate(processor);
        let mut processor = start(&mut *plugin, RATE);
        assert_eq!(peak(&play(&mut *processor, &[], 0.0, 40)), 0.0, "{format:?}, after a release");
        plugin.deactivate(processor);
    }
}

#[test]
fn it_keeps_its_pitch_at_another_sample_rate_and_damage_costs_only_the_loop() {
    for format in FORMATS {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        play(&mut *processor, &[plugin.set("Source", "Sine")], 0.0, 500);
        play(&mut *processor, &[plugin.set("Hold", "On"), plugin.set("Source", "Input")], 0.0, 60);
        plugin.deactivate(processor);
        let mut state = plugin.save();
        for hz in [44_100.0, 96_000.0] {
            assert!(plugin.load(&state));
            let mut processor = start(&mut *plugin, hz);
            let output: Vec<_> =
                play(&mut *processor, &[], 0.0, 40).into_iter().map(|it| [it; 2]).collect();
            assert_close(line_db(&output[4 * BLOCK..], 1000.0 / hz), 0.0, 0.01, (format, hz));
            plugin.deactivate(processor);
        }
        let middle = state.len() / 2;
        state[middle] = if state[middle] == b'A' { b'B' } else { b'A' };
        let mut damaged = library.instance();
        assert!(damaged.load(&state) && damaged.value(damaged.parameter("Hold").id) == 1.0);
        let mut processor = start(&mut *damaged, RATE);
        assert_eq!(peak(&play(&mut *processor, &[], 0.0, 40)), 0.0);
        damaged.deactivate(processor);
    }
}
