use super::*;
use crate::Pattern;
use polyspeed_engine::internals::PatternInternals;

/// The first empty pad, from 0.
const EMPTY: usize = 32;
const LAG: &str = "Lag curve";
const LEVEL: &str = "Level curve";

impl Session {
    fn drawing() -> Self {
        let mut session = Self::open();
        session.click("Pad 33: ");
        session.calls();
        session
    }

    fn pattern(&self, index: usize) -> Pattern {
        Pattern::clone(&self.plugin.parameters().patterns.get(index))
    }

    /// Its points as they are stored, on one line.
    fn drawn(&self) -> String {
        let text = self.pattern(EMPTY).to_string();
        text.lines().skip(3).collect::<Vec<_>>().join(", ").replace("lag: ", "")
    }

    /// Across and down a lane, each from 0 to 1. It comes after a pause, so it is no double click.
    fn place(&mut self, lane: &str, [across, down]: [f32; 2]) -> Pos2 {
        let area = self.window.get_by_label(lane).rect().shrink(7.0);
        let place = area.min + vec2(across, down) * area.size();
        self.window.hover_at(place);
        self.window.run_steps(40);
        place
    }

    fn tap(&mut self, lane: &str, at: [f32; 2], times: usize) {
        let place = self.place(lane, at);
        [true, false].repeat(times).into_iter().for_each(|pressed| self.button(place, pressed));
        self.window.step();
    }

    fn pull(&mut self, lane: &str, from: [f32; 2], to: [f32; 2]) {
        let [to, from] = [to, from].map(|at| self.place(lane, at));
        self.button(from, true);
        for step in 1..=20 {
            self.window.hover_at(from.lerp(to, step as f32 / 20.0));
            self.window.step();
        }
        self.button(to, false);
        self.window.step();
    }
}

#[test]
fn one_click_plays_half_time_and_the_pads_show_what_plays() {
    let mut session = Session::open();
    session.click("Pad 1: Half time");
    assert_eq!((session.value(Control::Pattern), session.calls().as_str()), (1.0, "bse"));
    assert!(session.text("Pad 1: Half time, waiting").is_some());
    session.play_until("Pad 1: Half time, playing");
    session.click("Pattern Off");
    assert_eq!(session.value(Control::Pattern), 0.0);
}

#[test]
fn points_are_added_moved_bent_and_deleted_and_each_is_one_step_to_undo() {
    let mut session = Session::drawing();
    let mut stages = vec![session.drawn()];
    let mut expect = |session: &Session, points: &str| {
        assert_eq!((session.drawn().as_str(), session.calls().as_str()), (points, "m"));
        stages.push(points.to_owned());
    };
    session.tap(LAG, [0.51, 0.255], 2);
    expect(&session, "0 0, 1/2 1/4, 1 0");
    session.pull(LAG, [0.5, 0.25], [0.74, 0.495]);
    expect(&session, "0 0, 3/4 1/2, 1 0");
    session.pull(LAG, [0.375, 0.25], [0.375, 0.13]);
    expect(&session, "0 0 bend -1/8, 3/4 1/2, 1 0");
    session.tap(LAG, [0.75, 0.8125], 1);
    expect(&session, "0 0 bend -1/8, 3/4 1/2, 3/4 13/16, 1 0");
    session.tap(LAG, [0.75, 0.5], 2);
    expect(&session, "0 0, 3/4 13/16, 1 0");
    for stage in stages.iter().rev().skip(1) {
        session.click("Undo");
        assert_eq!(session.drawn(), *stage);
    }
    for stage in &stages[1..] {
        session.click("Redo");
        assert_eq!(session.drawn(), *stage);
    }
}

#[test]
fn points_snap_to_triplets_unless_shift_frees_them() {
    let mut session = Session::drawing();
    session.pick("Grid", "1/8 T");
    session.tap(LAG, [0.34, 0.17], 1);
    assert_eq!(session.drawn(), "0 0, 1/3 1/6, 1 0");
    session.window.event(Event::ModifiersChanged(Modifiers::SHIFT));
    session.pull(LAG, [1.0 / 3.0, 1.0 / 6.0], [0.44, 0.31]);
    meter::assert_close(session.pattern(EMPTY).lag().points()[1].phase, 0.44, 1e-3, "the phase");
}

#[test]
fn selected_points_move_together_by_pointer_keys_and_typing() {
    let mut session = Session::drawing();
    [[0.25, 0.25], [0.5, 0.5]].into_iter().for_each(|at| session.tap(LAG, at, 1));
    session.pull(LAG, [0.1, 0.9], [0.6, 0.15]);
    session.pull(LAG, [0.25, 0.25], [0.375, 0.5]);
    assert_eq!(session.drawn(), "0 0, 3/8 1/2, 5/8 3/4, 1 0");
    session.press(Key::ArrowRight);
    assert_eq!(session.drawn(), "0 0, 7/16 1/2, 11/16 3/4, 1 0");
    session.tap(LAG, [11.0 / 16.0, 0.75], 1);
    for (field, typed) in [("Point's Beat: 3.75", "4"), ("Point's Lag: 3 beats", "2/3")] {
        session.window.run_steps(30);
        session.click(field);
        session.window.event(Event::Text(typed.to_owned()));
        session.press(Key::Enter);
    }
    assert_eq!(session.drawn(), "0 0, 7/16 1/2, 3/4 1/6, 1 0");
    session.tap(LAG, [7.0 / 16.0, 0.5], 1);
    session.press(Key::Delete);
    assert_eq!(session.drawn(), "0 0, 3/4 1/6, 1 0");
}

#[test]
fn the_step_tools_paint_a_stutter_and_a_gate() {
    let mut session = Session::drawing();
    session.pick("Grid", "1/8");
    session.click("Repeat");
    session.pull(LAG, [0.01, 0.5], [0.99, 0.5]);
    assert_eq!(session.pattern(EMPTY).lag(), session.pattern(3).lag(), "the factory's Stutter");
    session.click("Undo");
    session.click("Steps");
    session.pull(LEVEL, [0.26, 1.0], [0.49, 1.0]);
    assert_eq!(session.drawn().replace("level: ", ""), "0 1, 1/4 1, 1/4 0, 1/2 0, 1/2 1, 1 1");
}

#[test]
fn the_pointer_tells_speed_and_pitch_and_what_cannot_be_played() {
    let mut session = Session::open();
    session.place(LAG, [0.5, 0.7]);
    assert!(session.text("Speed 0.5×, −12.00 st; lag 1.00 beats").is_some());
    session.tap(LAG, [0.0625, 0.75], 1);
    session.place(LAG, [0.03, 0.9]);
    assert!(session.text("faster than 4×").is_some());
    session.click("Pad 2: Reverse");
    session.pick("Pattern length", "8 bars");
    session.place(LAG, [0.9, 0.1]);
    assert!(session.text("the tape does not reach").is_some());
}

#[test]
fn a_pattern_is_copied_between_instances_duplicated_renamed_and_restored() {
    let (mut first, mut second, factory) = (Session::open(), Session::open(), Pattern::factory());
    first.click("Pad 18: Baby scratch");
    first.click("More for this pattern");
    first.window.get_by_label("Copy").click();
    first.window.step();
    let [egui::OutputCommand::CopyText(text)] = &first.window.output().platform_output.commands[..]
    else {
        panic!("nothing was copied")
    };
    for (pasted, expected) in [("a shopping list", 0), (text, 17)] {
        second.window.event(Event::Paste(pasted.to_owned()));
        second.window.run_steps(2);
        assert_eq!(second.pattern(0), factory[expected]);
        assert_eq!(second.text("holds no pattern").is_some(), expected == 0);
    }
    second.pick("More for this pattern", "Back to the factory's");
    second.pick("More for this pattern", "Duplicate");
    second.pick("More for this pattern", "Rename");
    second.window.event(Event::Text("Mine".to_owned()));
    second.press(Key::Enter);
    assert_eq!(
        (second.pattern(EMPTY).name(), second.pattern(EMPTY).lag()),
        ("Mine", factory[0].lag())
    );
}

#[test]
fn shortcuts_are_the_patterns_after_a_click_on_them_and_otherwise_the_hosts() {
    let mut session = Session::open();
    let takes = |session: &Session, key, was_clicked| {
        session.window.state().uses_key(&session.window.ctx, key, Modifiers::COMMAND, was_clicked)
    };
    let takes_undo = |session: &Session| takes(session, Key::Z, true);
    assert!(!takes(&session, Key::C, true));
    session.click("Pad 2: Reverse");
    session.pick("More for this pattern", "Clear");
    assert!(takes_undo(&session) && takes(&session, Key::C, true));
    session.window.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    session.window.run_steps(2);
    assert_eq!(session.pattern(1).name(), "Reverse");
    session.click("Hold");
    assert!(takes_undo(&session) && !takes(&session, Key::C, true));
    assert!(!takes(&session, Key::Z, false), "before any click, undo is the host's");
}

#[test]
fn a_name_that_is_being_typed_does_not_land_on_another_pad() {
    let mut session = Session::open();
    session.click("Pattern name: Half time");
    session.click("Pad 2: Reverse");
    assert_eq!(session.pattern(1).name(), "Reverse");
}
