//! What hosts count on apart from the window: sound, the tail, pauses, modulation, groups and pages.

use crate::playing::*;
use rig::live::{BLOCK, Event, Format, Hosted, Library};
use rig::meter::{assert_below, assert_close, line_db, strongest_line};
use rig::signal;
use std::sync::atomic::Ordering::SeqCst;

/// The furthest that the head can lag: Max Lag and Delay at their most.
const REACH_SECONDS: f64 = 18.0;

#[test]
fn each_format_plays_a_tone_an_octave_down_at_half_speed() {
    let tone = signal::tone(0.02, 64 * BLOCK);
    for format in FORMATS {
        let library = Library::load(format);
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        let mut events = &[plugin.set("Inertia", "0"), plugin.set("Rate", "0.5")][..];
        let mut output = Vec::new();
        for block in tone.as_chunks::<BLOCK>().0 {
            let mut audio = [0, 1].map(|channel| block.map(|frame| frame[channel]));
            processor.process(std::mem::take(&mut events), &mut audio);
            output.extend((0..BLOCK).map(|frame| [audio[0][frame], audio[1][frame]]));
        }
        plugin.deactivate(processor);
        let settled = &output[32 * BLOCK..];
        assert_close(line_db(settled, 0.01), 0.0, 0.005, format);
        assert_below(strongest_line(settled, Some(0.01)).1, -140.0, format);
    }
}

#[test]
fn a_clap_host_finds_the_right_tail_whenever_it_asks() {
    let library = Library::load(Format::Clap);
    let mut plugin = library.instance();
    let covers_the_tape = |plugin: &dyn Hosted, hz: f64| {
        (REACH_SECONDS..2.0 * REACH_SECONDS).contains(&(f64::from(plugin.tail()) / hz))
    };
    let mut processor = start(&mut *plugin, 96_000.0);
    assert!(covers_the_tape(&*plugin, 96_000.0), "before the first block");
    let changes = |plugin: &dyn Hosted| plugin.heard().tail_changes.load(SeqCst);
    play(&mut *processor, &[], 1.0, 2);
    let known = changes(&*plugin);
    play(&mut *processor, &[plugin.set("Hold", "On")], 1.0, 4);
    assert_eq!((plugin.tail(), changes(&*plugin) - known), (u32::MAX, 1), "holding");
    processor.set_processing(false);
    processor.set_processing(true);
    assert_eq!(plugin.tail(), u32::MAX, "after a pause");

    let mut reopened = library.instance();
    assert!(reopened.load(&plugin.save()));
    let other = start(&mut *reopened, RATE);
    assert_eq!(reopened.tail(), u32::MAX, "reopened with Hold on");
    reopened.deactivate(other);

    play(&mut *processor, &[plugin.set("Hold", "Off")], 1.0, 4);
    assert!(covers_the_tape(&*plugin, 96_000.0), "released");
    assert_eq!(changes(&*plugin) - known, 2);
    play(&mut *processor, &[plugin.set("Source", "Demo")], 1.0, 4);
    assert_eq!(plugin.tail(), u32::MAX, "with a built-in source");
    plugin.deactivate(processor);
}

#[test]
fn a_vst3_host_that_asks_only_once_is_told_that_the_tail_never_ends() {
    let library = Library::load(Format::Vst3);
    assert_eq!(library.instance().tail(), u32::MAX);
}

#[test]
fn a_clap_host_has_no_render_mode_to_set_that_could_erase_the_tape() {
    let library = Library::load(Format::Clap);
    assert!(!library.instance().has_render_modes());
}

#[test]
fn a_vst3_host_reads_back_what_it_set_and_the_sound_changes_only_with_the_block() {
    let library = Library::load(Format::Vst3);
    let render = |is_shown_first: bool| {
        let mut plugin = library.instance();
        let mut processor = start(&mut *plugin, RATE);
        let id = plugin.parameter("Output").id;
        let mut output = play(&mut *processor, &[], 1.0, 4);
        if is_shown_first {
            plugin.show_value(id, 0.25);
            assert_eq!(plugin.value(id), 0.25);
        }
        output.extend(play(
            &mut *processor,
            &[Event::Value { frame: 200, id, value: 0.25 }],
            1.0,
            9,
        ));
        assert_close(plugin.value(id), 0.25, 1e-6, "after the block");
        play(&mut *processor, &[Event::Value { frame: 0, id, value: 0.5 }], 1.0, 1);
        assert_close(plugin.value(id), 0.5, 1e-6, "after later automation");
        plugin.deactivate(processor);
        output
    };
    let output = render(true);
    assert!(peak(&output) > 0.4 && output == render(false));
}

#[test]
fn choices_are_marked_as_lists() {
    for format in FORMATS {
        let library = Library::load(format);
        let plugin = library.instance();
        let lists = ["A Kernel", "Source", "Rate", "Hold"].map(|it| plugin.parameter(it).is_list);
        assert_eq!(lists, [true, true, false, false], "{format:?}");
    }
}

#[test]
fn a_held_loop_survives_a_clap_host_that_pauses_processing() {
    let library = Library::load(Format::Clap);
    let mut plugin = library.instance();
    let mut processor = start(&mut *plugin, RATE);
    play(&mut *processor, &[plugin.set("Loop Length", "200 ms")], 1.0, 100);
    play(&mut *processor, &[plugin.set("Hold", "On")], 1.0, 10);
    processor.set_processing(false);
    processor.set_processing(true);
    assert!(peak(&play(&mut *processor, &[], 0.0, 200)[150 * BLOCK..]) > 0.3);
    plugin.deactivate(processor);
}

#[test]
fn modulation_sounds_as_the_sum_would_and_leaves_the_stored_value() {
    let library = Library::load(Format::Clap);
    let continuous = library.instance().parameters().into_iter().filter(|it| it.is_continuous);
    for parameter in continuous {
        assert!(parameter.is_modulatable, "{}", parameter.name);
        let id = parameter.id;
        let render = |events: &[Event]| {
            let mut plugin = library.instance();
            let mut processor = start(&mut *plugin, RATE);
            let busy = [("Rate", "1.5"), ("Wow", "10"), ("Flutter", "5"), ("Mix", "70")];
            play(&mut *processor, &busy.map(|(name, typed)| plugin.set(name, typed)), 1.0, 40);
            let output = play(&mut *processor, events, 1.0, 60);
            plugin.deactivate(processor);
            (output, plugin.value(id), plugin.save())
        };
        let value = |frame, value| Event::Value { frame, id, value };
        let offset = |frame, amount| Event::Modulation { frame, id, amount };
        let plain = render(&[value(0, 0.5)]);
        let modulated = render(&[value(0, 0.5), offset(100, 0.25)]);
        let summed = render(&[value(0, 0.5), value(100, 0.75)]);
        let error: Vec<_> = modulated.0.iter().zip(&summed.0).map(|(a, b)| a - b).collect();
        assert!(peak(&error) < 1e-3, "{}: {}", parameter.name, peak(&error));
        assert_eq!((modulated.1, modulated.2), (plain.1, plain.2), "{}", parameter.name);
        // A value that comes while modulation holds the sum at its end is still stored.
        let pinned = render(&[value(0, 0.75), offset(0, 1.0), value(50, 0.5), offset(100, 0.0)]);
        assert_eq!(pinned.1, plain.1, "{}", parameter.name);
    }
}

#[test]
fn parameters_come_in_unbroken_groups_and_each_is_on_a_remote_page() {
    for format in FORMATS {
        let library = Library::load(format);
        let plugin = library.instance();
        let parameters = plugin.parameters();
        let mut groups: Vec<_> = parameters.iter().map(|it| it.group.as_str()).collect();
        groups.dedup();
        let runs = groups.len();
        groups.sort_unstable();
        groups.dedup();
        assert!(runs == groups.len() && runs > 4 && !groups.contains(&""), "{groups:?}");
        if format == Format::Clap {
            let paged: Vec<_> = plugin.pages().into_iter().flat_map(|(_, ids)| ids).collect();
            parameters.iter().for_each(|it| assert!(paged.contains(&it.id), "{}", it.name));
        }
    }
}
