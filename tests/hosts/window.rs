//! The editor in a host's window, in each format, with a real pointer and keyboard.
#![cfg(any(target_os = "linux", windows))]

use rig::editor_map::{self as map, PATTERN_COLOUR};
use rig::live::child::{Display, in_child, in_each_format};
use rig::live::frame::Frame;
use rig::live::track::Track;
use rig::live::{Edit, Event, Format, Habits, Library};
use std::sync::atomic::Ordering::SeqCst;

fn playing(library: &Library) -> Track {
    let mut track = Track::new(library.instance());
    track.play(48_000.0, |_| {});
    track
}

#[test]
fn keys_reach_the_host_unless_the_editor_has_a_use_for_them() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = playing(&library);
        track.open_and_wait(None);
        track.act("mousemove 300 300");
        assert_eq!(track.keys_passed("space a 1 Return Tab Left"), 6, "under the pointer");
        track.click(map::NOTHING);
        assert_eq!(track.keys_passed("space a 1 Return Left"), 5, "after a click");
        assert_eq!(track.keys_passed("Tab Escape"), 0, "moving between controls");
        track.click(map::HOLD);
        track.act("mousemove 2000 1500");
        assert_eq!(track.keys_passed("space a"), 2, "after a button, with the pointer away");
        assert_eq!(track.edits().len(), 3, "Space pressed the button again");

        track.click(map::RATE_VALUE);
        assert_eq!(
            track.keys_passed("5 0 space x BackSpace BackSpace BackSpace BackSpace 2 Return"),
            0
        );
        let rate = track.plugin.parameter("Rate").id;
        let typed = track.plugin.read(rate, "2");
        track.wait_for("the typed value", || (track.plugin.value(rate) - typed).abs() < 1e-6);
        assert_eq!(track.keys_passed("space"), 1, "after typing");

        map::START_BLIND_TEST.into_iter().for_each(|place| track.click(place));
        assert_eq!(track.keys_passed("a b x 1 2 space"), 1, "in a blind test");
    });
}

/// Each gesture's parameter, if every edit lies within one and all have ended.
fn gestures(edits: &[Edit]) -> Option<Vec<u32>> {
    let whole = |gesture: &[Edit]| match gesture {
        [Edit::Begin(id), sets @ .., Edit::End(ended)] if id == ended && !sets.is_empty() => {
            sets.iter().all(|set| matches!(set, Edit::Set(its, _) if its == id)).then_some(*id)
        }
        _ => None,
    };
    edits.split_inclusive(|edit| matches!(edit, Edit::End(_))).map(whole).collect()
}

#[test]
fn each_edit_reaches_the_host_within_one_gesture_however_it_ends() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = playing(&library);
        let [rate, pad] = ["Rate", "Pattern"].map(|name| track.plugin.parameter(name).id);
        track.open_and_wait(None);
        let [x, y] = map::RATE_KNOB;
        let drag = format!(
            "mousemove {x} {y} sleep 0.3 mousedown 1 sleep 0.3 mousemove_relative 0 20 sleep 0.3 \
             mousemove_relative 0 20 sleep 0.3"
        );
        track.click(map::FIRST_PAD);
        track.act(&format!("{drag} mousemove 2000 200 sleep 0.3 mouseup 1"));
        track.wait_for("a release outside", || gestures(&track.edits()) == Some(vec![pad, rate]));
        track.act(&drag);
        track.wait_for("a drag", || matches!(track.edits().last(), Some(Edit::Set(..))));
        track.close();
        track.wait_for("its end", || gestures(&track.edits()) == Some(vec![pad, rate, rate]));

        assert!(*track.plugin.heard().worst_readback.lock().unwrap() < 1e-6);
        let edits = track.plugin.heard().edits.lock().unwrap();
        let ui_thread = std::thread::current().id();
        assert!(format == Format::Clap || edits.iter().all(|(_, thread)| *thread == ui_thread));
    });
}

/// The box round all that has the drawing's colour, and how many pixels have it exactly.
fn drawing(track: &Track) -> ([u32; 2], usize) {
    let pixels = track.window().find(PATTERN_COLOUR);
    ([0, 1].map(|axis| pixels.iter().map(|it| it[axis]).max().unwrap_or(0)), pixels.len())
}

#[test]
fn the_window_follows_a_scale_sent_before_or_after_it_is_attached() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = playing(&library);
        track.open_and_wait(None);
        assert_eq!(track.window().editor_size(), Some(map::SIZE));
        let (reach, area) = drawing(&track);
        for (is_sent_first, habits) in
            [(false, Habits::Usual), (false, Habits::Terse), (true, Habits::Usual)]
        {
            let mut track = Track::new(library.instance_in(habits));
            track.open_and_wait(is_sent_first.then_some(2.0));
            if !is_sent_first {
                track.plugin.set_scale(2.0);
            }
            let doubled = map::SIZE.map(|side| 2 * side);
            track.wait_for("a frame and an editor of twice the size", || {
                track.window().size() == doubled && track.window().editor_size() == Some(doubled)
            });
            // Stretching a small picture would blur its edges, and leave fewer pure pixels.
            track.wait_for("a sharp picture of twice the size", || {
                let (new_reach, new_area) = drawing(&track);
                new_reach[0].abs_diff(2 * reach[0]) <= 3 && new_area > 4 * area
            });
        }
        let mut track = Track::new(library.instance_in(Habits::Stubborn));
        track.open_and_wait(None);
        track.plugin.set_scale(2.0);
        track.act("sleep 0.5");
        assert_eq!(track.window().editor_size(), Some(map::SIZE), "it must not be cropped");
    });
}

#[test]
fn the_frame_is_refitted_for_a_scale_that_comes_after_the_host_has_asked_for_the_size() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = playing(&library);
        track.plugin.create_view();
        let parent = track.frame.insert(Frame::new(track.plugin.size())).handle();
        track.plugin.set_scale(1.5);
        assert!(track.plugin.attach(parent));
        let scaled = map::SIZE.map(|side| 3 * side / 2);
        track.wait_for("a frame and an editor that fit", || {
            track.window().size() == scaled && track.window().editor_size() == Some(scaled)
        });
    });
}

#[test]
fn the_corner_resizes_the_hosts_window_and_the_size_is_saved() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = playing(&library);
        track.open_and_wait(None);
        let [x, y] = map::SIZE.map(|side| side - 4);
        track.act(&format!(
            "mousemove {x} {y} sleep 0.3 mousedown 1 sleep 0.3 mousemove_relative 50 25 sleep 0.3 \
             mousemove_relative 50 25 sleep 0.3 mouseup 1"
        ));
        let grown = [map::SIZE[0] + 100, map::SIZE[1] + 50];
        track.wait_for("the host", || track.window().size() == grown);
        let mut reopened = playing(&library);
        assert!(reopened.plugin.load(&track.plugin.save()));
        reopened.open_and_wait(None);
        assert_eq!(reopened.window().editor_size(), Some(grown));
    });
}

#[test]
fn a_host_with_no_extensions_or_a_timer_that_never_runs_can_use_the_editor() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        for habits in [Habits::Bare, Habits::Drowsy] {
            let mut track = Track::new(library.instance_in(habits));
            track.play(48_000.0, |_| {});
            track.open_and_wait(None);
            track.click(map::HOLD);
            track.wait_for("Hold", || track.plugin.value(track.plugin.parameter("Hold").id) == 1.0);
        }
    });
}

#[test]
#[cfg(target_os = "linux")]
fn without_opengl_or_a_display_audio_and_state_go_on_and_the_log_says_why() {
    for display in [Display::WithoutOpenGl, Display::None] {
        for format in [Format::Clap, Format::Vst3] {
            let log = in_child(&format!("{display:?} {format:?}"), display, || {
                let library = Library::load(format);
                let mut track = playing(&library);
                let state = track.plugin.save();
                if display == Display::None {
                    track.plugin.create_view();
                    assert!(!track.plugin.attach(std::ptr::dangling_mut()));
                    track.plugin.destroy_view();
                } else {
                    assert!(!track.open(None));
                }
                track.wait_for_sound(50);
                assert_eq!(track.plugin.save(), state);
            });
            log.into_iter().for_each(|log| {
                assert!(
                    log.contains("needs a display with OpenGL") && !log.contains("panicked"),
                    "{log}"
                );
            });
        }
    }
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
fn automation_makes_no_system_call_and_no_edit_while_the_editor_is_open() {
    use rig::live::{BLOCK, system_calls};
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = Track::new(library.instance());
        let moved = ["Rate", "Pitch", "Wow", "A Kernel", "Listen", "Delay"];
        let moved = moved.map(|name| track.plugin.parameter(name));
        let mut random = fastrand::Rng::with_seed(1);
        track.play_with(48_000.0, move |processor, audio| {
            let events: [_; 4] = std::array::from_fn(|index| {
                let (parameter, frame) =
                    (random.choice(&moved).unwrap(), (index * BLOCK / 4) as u32);
                Event::Value { frame, id: parameter.id, value: random.f64() * parameter.max }
            });
            system_calls::forbidden(|| processor.process(&events, audio));
        });
        track.open_and_wait(None);
        track.wait_for_sound(300);
        assert_eq!(track.edits(), []);
    });
}

#[test]
fn a_knob_shows_its_modulation() {
    in_child("modulation", Display::Usual, || {
        let library = Library::load(Format::Clap);
        let mut track = playing(&library);
        track.open_and_wait(None);
        assert!(track.window().find(map::MODULATION_COLOUR).is_empty());
        let id = track.plugin.parameter("Rate").id;
        track.play(48_000.0, move |it| it.push(Event::Modulation { frame: 0, id, amount: 0.25 }));
        track.wait_for("an arc", || track.window().find(map::MODULATION_COLOUR).len() > 20);
    });
}

#[test]
fn a_host_that_cannot_be_told_of_a_change_gets_no_edit_in_its_place() {
    in_child("unmarkable", Display::Usual, || {
        let library = Library::load(Format::Vst3);
        let mut track = Track::new(library.instance_in(Habits::Unmarkable));
        track.open_and_wait(None);
        track.click(map::LAG_ON_BEAT_4);
        let is_told = || track.plugin.heard().rereads.load(SeqCst) > 0;
        track.wait_for("word of the point", || is_told() || !track.edits().is_empty());
        assert_eq!(track.edits(), []);
    });
}

#[test]
fn a_drawn_point_marks_the_project_modified_is_saved_and_goes_over_the_clipboard() {
    in_each_format(Display::Usual, |format| {
        let library = Library::load(format);
        let mut track = playing(&library);
        let has_point = |track: &Track| {
            String::from_utf8_lossy(&track.plugin.save()).contains("lag: 3/4 1/4\\nlag: 1 1/2")
        };
        let modifications = |track: &Track| track.plugin.heard().modifications.load(SeqCst);
        track.open_and_wait(None);
        assert!(!has_point(&track));
        track.click(map::LAG_ON_BEAT_4);
        track.wait_for("the point", || has_point(&track) && modifications(&track) == 1);
        assert_eq!(track.keys_passed("ctrl+c ctrl+z space"), 3, "Ctrl twice, and Space");
        track.wait_for("undo", || !has_point(&track) && modifications(&track) == 2);
        track.act("key ctrl+v");
        track.wait_for("the pasted point", || has_point(&track));
        assert_eq!(track.edits(), []);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn closing_the_window_or_removing_the_plugin_ends_a_design() {
    use rig::live::child::threads;
    in_each_format(Display::Usual, |format| {
        let is_designing = || threads().iter().any(|name| name.starts_with("polyspeed-desig"));
        let library = Library::load(format);
        for is_removed in [false, true] {
            let mut track = playing(&library);
            track.open_and_wait(None);
            map::START_DESIGN.into_iter().for_each(|place| track.click(place));
            track.wait_for("a design", is_designing);
            if is_removed {
                drop(track)
            } else {
                track.close()
            }
            assert!(!is_designing());
        }
    });
}
