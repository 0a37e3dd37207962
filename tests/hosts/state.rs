//! State through the streams that hosts really have.

use crate::playing::*;
use rig::live::{Format, Hosted, Library, Pipe};
use rig::meter::assert_close;
use std::sync::atomic::Ordering::SeqCst;

/// A state that differs from the defaults.
fn slowed(library: &Library) -> Vec<u8> {
    let mut plugin = library.instance();
    let mut processor = start(&mut *plugin, RATE);
    play(&mut *processor, &[plugin.set("Rate", "0.75")], 0.0, 1);
    plugin.deactivate(processor);
    assert_ne!(plugin.save(), library.instance().save());
    plugin.save()
}

fn with_format(state: &[u8], format: &str) -> Vec<u8> {
    let field = br#""format":""#;
    let at = state.windows(field.len()).position(|it| it == field).unwrap() + field.len();
    [&state[..at], format.as_bytes(), &state[at + 1..]].concat()
}

#[test]
fn state_loads_from_a_stream_that_cannot_seek_reads_short_or_is_padded() {
    for format in FORMATS {
        let library = Library::load(format);
        let state = slowed(&library);
        for (most_per_call, can_seek, padding) in [
            (usize::MAX, false, &[][..]),
            (7, true, &[]),
            (usize::MAX, true, &[0; 4096]),
            (1, false, b"\xffJUCEPrivateData"),
        ] {
            let plugin = library.instance();
            let mut pipe =
                Pipe { most_per_call, can_seek, ..Pipe::holding(&[&state, padding].concat()) };
            assert!(plugin.load_from(&mut pipe), "{format:?}, {most_per_call}, {can_seek}");
            assert!(plugin.save() == state);
        }
    }
}

#[test]
fn state_is_written_whole_or_reported_as_failed() {
    for format in FORMATS {
        let library = Library::load(format);
        let plugin = library.instance();
        let mut short = Pipe { most_per_call: 100, can_seek: false, ..Pipe::holding(&[]) };
        assert!(
            plugin.save_to(&mut short) && *short.bytes.get_ref() == plugin.save(),
            "{format:?}"
        );
        let room = plugin.save().len() - 1;
        assert!(!plugin.save_to(&mut Pipe { room, ..Pipe::holding(&[]) }), "{format:?}");
    }
}

#[test]
fn the_host_is_told_to_read_the_values_again_after_a_load() {
    for format in FORMATS {
        let library = Library::load(format);
        let plugin = library.instance();
        assert!(plugin.load(&slowed(&library)));
        plugin.idle();
        assert_eq!(plugin.heard().rereads.load(SeqCst), 1, "{format:?}");
    }
}

#[test]
fn a_vst3_host_that_stops_its_blocks_without_saying_so_saves_the_values_that_it_has_set() {
    let library = Library::load(Format::Vst3);
    let (mut plugin, reopened) = (library.instance(), library.instance());
    let mut processor = start(&mut *plugin, RATE);
    let id = plugin.parameter("Output").id;
    play(&mut *processor, &[], 1.0, 4);
    plugin.show_value(id, 0.25);
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert!(reopened.load(&plugin.save()));
    assert_close(reopened.value(id), 0.25, 1e-6, "Output");
    plugin.deactivate(processor);
}

fn refuses_and_keeps_all(plugin: &dyn Hosted, state: &[u8], format: Format) {
    let before = plugin.save();
    assert!(!plugin.load(state), "{format:?}");
    assert!(plugin.save() == before, "{format:?}");
}

#[test]
#[cfg(any(target_os = "linux", windows))]
fn state_that_is_newer_cut_short_or_past_the_limit_is_refused_by_name_and_changes_nothing() {
    use rig::live::child::{Display, in_each_format};
    let logs = in_each_format(Display::None, |format| {
        let library = Library::load(format);
        let (plugin, state) = (library.instance(), slowed(&library));
        refuses_and_keeps_all(&*plugin, &with_format(&state, "9"), format);
        refuses_and_keeps_all(&*plugin, &state[..state.len() - 1], format);
        refuses_and_keeps_all(&*plugin, &[state, vec![0; 256 << 20]].concat(), format);
    });
    for log in logs {
        for cause in ["newer Polyspeed, in format 9", "damaged", "larger than 256 MB"] {
            assert!(log.contains(cause), "{cause:?} is not in:\n{log}");
        }
    }
}
