//! Undo for controls, note values, and what the Tape panel says.

use super::*;

impl Session {
    fn type_into(&mut self, name: &str, typed: &str) {
        self.window.run_steps(30);
        let label = format!("{name}: {}", self.shown(name));
        self.click(&label);
        self.window.event(Event::Text(typed.to_owned()));
        self.press(Key::Enter);
    }

    fn shown(&self, name: &str) -> String {
        let start = format!("{name}: ");
        let labels = self.window.query_all_by_label_contains(&start);
        let mut labels = labels.filter_map(|node| node.accesskit_node().label().or(node.value()));
        labels.find_map(|label| Some(label.strip_prefix(&start)?.to_owned())).unwrap()
    }
}

#[test]
fn undo_takes_back_the_last_change_whether_that_was_a_knob_or_a_drawing_and_says_which() {
    let mut session = Session::open();
    let name = |session: &Session| session.plugin.parameters().patterns.get(1).name().to_owned();
    session.click("Pad 2: Reverse");
    session.pick("More for this pattern", "Clear");
    session.drag_up("Wow");
    let wow = session.value(Control::Wow);
    assert!(wow > 0.0);
    session.click("Undo");
    assert_eq!((session.value(Control::Wow), name(&session).as_str()), (0.0, ""));
    assert!(session.text("Undone: Wow is 0").is_some());
    session.click("Undo");
    assert_eq!(name(&session), "Reverse");
    assert!(session.text("Undone: pattern 2").is_some());
    ["Redo", "Redo"].into_iter().for_each(|label| session.click(label));
    meter::assert_close(session.value(Control::Wow), wow, 1e-4, "after redo");
}

#[test]
fn a_note_that_is_typed_on_a_time_is_that_note_and_a_time_is_that_time() {
    let mut session = Session::open();
    for (typed, note) in [("1 bar", "1 bar"), ("1/8", "1/8"), ("1/8T", "1/8 triplet")] {
        session.type_into("Loop Length", typed);
        assert_eq!(Control::LoopNote.spec().print(session.value(Control::LoopNote)), note);
        assert_eq!(session.value(Control::Sync), 1.0);
    }
    session.type_into("Delay", "2.86 ms");
    assert_eq!(Control::DelayNote.spec().print(session.value(Control::DelayNote)), "Free");
    assert!(session.shown("Delay").starts_with("2.86"));
}

#[test]
fn a_small_negative_percentage_on_rate_slows_the_track_down() {
    let mut session = Session::open();
    for (typed, rate) in [("-3%", 0.97), ("+3%", 1.03), ("-25 %", 0.75), ("-50%", -0.5)] {
        session.type_into("Rate", typed);
        meter::assert_close(session.value(Control::Rate), rate, 1e-5, typed);
    }
}

#[test]
fn the_tape_panel_says_when_look_ahead_would_help_and_when_the_sidechain_is_missing() {
    let mut session = Session::open();
    session.plugin.set(Control::Rate, "1.5");
    session.play_until("Look Ahead would help");
    session.plugin.set(Control::Hits, "Resync");
    session.plugin.set(Control::HitSource, "Sidechain");
    session.play_until("No signal on the sidechain");
}

#[test]
fn undoing_a_preset_also_takes_back_the_pattern_that_it_chose() {
    let mut session = Session::open();
    session.pick("Presets", "Half time, bass kept");
    assert_eq!(session.value(Control::Pattern), 1.0);
    session.click("Undo");
    for control in [Control::Pattern, Control::KeepBass] {
        assert_eq!(session.value(control), control.spec().default());
    }
}

#[test]
fn with_sync_on_a_delay_of_nothing_is_dragged_up_to_a_note() {
    let mut session = Session::open();
    session.click("Sync");
    session.drag_up("Delay Note");
    let note = Control::DelayNote.spec().print(session.value(Control::DelayNote));
    assert!(note.starts_with("1/"), "{note}");
}
