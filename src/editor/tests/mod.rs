//! The real widgets, driven by `egui_kittest`, over the real engine.

mod align;
mod compare;
mod design;
mod fair;
mod passage;
mod patterns;
mod playing;
mod presets;

use super::presets::PresetBar;
use super::{DESIGN_SIZE, Editor, theme};
use crate::plugin::controls::{Control, SPECS};
use crate::plugin::face::{self, Edit, Face};
use crate::plugin::params::Parameters;
use crate::plugin::presets::factory::RECIPES;
use crate::plugin::presets::folder::Folder;
use crate::plugin::tests::Bench;
use crate::{Kernel, Oversampling, Slot};
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use rig::{meter, signal};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Applies edits, and keeps a letter for each call: begin, set, end or modified.
struct Host(Mutex<String>, Arc<Parameters>);

impl face::Host for Host {
    fn edit(&self, edit: Edit) {
        self.0.lock().unwrap().push(match edit {
            Edit::Begin(_) => 'b',
            Edit::Set(control, travel) => {
                self.1.move_to(control, travel);
                's'
            }
            Edit::End(_) => 'e',
        });
    }

    fn mark_modified(&self) {
        self.0.lock().unwrap().push('m');
    }

    fn resize(&self, _: [u32; 2]) -> bool {
        false
    }
}

struct Session {
    window: Harness<'static, Editor>,
    plugin: Bench,
    host: Arc<Host>,
    presets: tempfile::TempDir,
}

impl Session {
    fn open() -> Self {
        let plugin = Bench::new();
        let host = Arc::new(Host(Mutex::default(), plugin.parameters()));
        let (mut editor, presets) =
            (Editor::open(plugin.instance(), host.clone()).unwrap(), tempfile::tempdir().unwrap());
        editor.presets = PresetBar::new(Some(Folder(presets.path().to_owned())));
        let builder = Harness::builder()
            .with_size(DESIGN_SIZE)
            .with_step_dt(0.02)
            .with_context_setup(theme::install);
        Self {
            window: builder.build_ui_state(|ui, editor: &mut Editor| editor.show(ui), editor),
            plugin,
            host,
            presets,
        }
    }

    fn comparing() -> Self {
        let mut session = Self::open();
        session.click("Compare");
        session
    }

    fn click(&mut self, label: &str) {
        self.window.get_by_label(label).click();
        self.window.run_steps(3);
    }

    fn press(&mut self, key: Key) {
        self.window.key_press(key);
        self.window.run_steps(2);
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.window.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.window.step();
    }

    fn dial(&mut self, name: &str) -> Pos2 {
        let centre = self.window.get_by_role_and_label(Role::Slider, name).rect().center();
        self.window.hover_at(centre);
        self.window.run_steps(2);
        centre
    }

    fn drag_up(&mut self, name: &str) {
        let from = self.dial(name);
        self.button(from, true);
        for step in 1..=4 {
            self.window.hover_at(from - vec2(0.0, 13.0 * step as f32));
            self.window.step();
        }
        self.button(from - vec2(0.0, 52.0), false);
        self.window.step();
    }

    /// The text that contains these words, if any is shown.
    fn text(&self, words: &str) -> Option<String> {
        let node = self.window.query_all_by_label_contains(words).next()?;
        node.accesskit_node().label().or(node.value())
    }

    /// Plays a 10 kHz tone until the editor shows these words.
    fn play_until(&mut self, words: &str) -> String {
        let start = Instant::now();
        loop {
            self.plugin.play(signal::tone(10_000.0 / 48_000.0, 4800));
            self.window.step();
            if let Some(text) = self.text(words) {
                return text;
            }
            assert!(
                start.elapsed() < Duration::from_secs(120),
                "the editor never showed {words:?}"
            );
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn value(&self, control: Control) -> f64 {
        self.plugin.parameters().value(control)
    }

    fn calls(&self) -> String {
        std::mem::take(&mut self.host.0.lock().unwrap())
    }
}

#[test]
fn switching_a_kernel_shows_the_papers_figure() {
    let mut session = Session::comparing();
    for (menu, item, figure) in [
        ("A Kernel", "Optimal 6p5o", "111.4 dB"),
        ("A Oversampling", "4x", "149.3 dB"),
        ("A Kernel", "Linear", "33.8 dB"),
    ] {
        session.click(menu);
        session.window.get_by_role_and_label(Role::Button, item).click();
        session.window.run_steps(3);
        assert_eq!(session.text("A Modified SNR"), Some(format!("A Modified SNR: {figure}")));
        assert_eq!(session.calls(), "bse");
    }
    assert!(
        session.text("Transparent for 6 bits").is_some()
            && session.text("Not defined at 1x").is_some()
    );
}

#[test]
fn a_badly_set_up_slot_says_so() {
    let mut session = Session::comparing();
    session.click("A Pre-emphasis");
    assert!(session.text("Without pre-emphasis it loses").is_some());
    session.plugin.set(Control::AOversampling, "1x");
    session.window.step();
    assert!(session.text("made for oversampled audio").is_some());
}

#[test]
fn measured_snr_is_what_the_kernels_response_predicts_and_both_slots_are_timed() {
    let mut session = Session::comparing();
    session.play_until("Nothing is interpolated");
    session.plugin.set(Control::Rate, "0.8409");
    session.plugin.set(Control::Inertia, "0");
    session.plugin.set(Control::BOversampling, "8x");
    session.plugin.set(Control::BPreEmphasis, "On");
    // Linear's images all fold into the output, and those below the passband's edge count.
    let frequency = 10_000.0 / 48_000.0;
    let gain = |cycles: f64| {
        Kernel::Linear.response(Oversampling::X8, std::f64::consts::TAU * cycles / 8.0)
    };
    let images = (1..200)
        .flat_map(|band| [8.0 * f64::from(band) - frequency, 8.0 * f64::from(band) + frequency]);
    let in_passband =
        images.filter(|image| (image * 0.8409 - (image * 0.8409).round()).abs() <= 0.4535);
    let predicted = meter::db(
        gain(frequency) / in_passband.map(|image| gain(image).powi(2)).sum::<f64>().sqrt(),
    );
    session.play_until(&format!("B Measured SNR: {predicted:.0} dB"));
    let figure = |name: &str| {
        session.text(name).unwrap().rsplit(' ').nth(1).unwrap().parse::<f64>().unwrap()
    };
    assert!(figure("A Measured SNR") > 120.0 && figure("A CPU") > 0.0 && figure("B CPU") > 0.0);
}

#[test]
fn a_click_in_choose_loads_a_slot_and_the_picker_keeps_to_its_threshold() {
    let mut session = Session::comparing();
    session.play_until("Pick: ");
    session.window.get_by_label_contains("Point A: Minimax 8p7o at 2x").click();
    session.window.run_steps(3);
    assert_eq!(
        session.plugin.parameters().settings().b,
        Slot { kernel: Kernel::Minimax8p7o, oversampling: Oversampling::X2, pre_emphasis: true }
    );

    session.click("A Pre-emphasis");
    session.click("Load into A");
    session.click("Use it in A");
    let picked = session.plugin.parameters().settings().a;
    assert!(
        picked.pre_emphasis && picked.kernel.modified_snr_db(picked.oversampling) >= Some(100.0)
    );

    // Several kernels have this modified SNR, but f32 does not.
    session.click("Cheapest above");
    session.window.event(Event::Text("190".to_owned()));
    session.press(Key::Enter);
    assert!(session.text("Nothing qualifies").is_some());
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_fine() {
    let mut session = Session::open();
    session.drag_up("Output");
    let (calls, coarse) = (session.calls(), session.value(Control::Output));
    assert!(
        calls.starts_with("bss") && calls.ends_with("se") && calls.matches(['b', 'e']).count() == 2,
        "{calls}"
    );
    meter::assert_close(coarse, 36.0 * 52.0 / 260.0, 0.01, "a fifth of the travel");
    session.window.event(Event::ModifiersChanged(Modifiers::SHIFT));
    session.drag_up("Output");
    meter::assert_close(session.value(Control::Output), 1.1 * coarse, 0.01, "a tenth as far again");
}

#[test]
fn wheel_arrows_double_click_and_typing_each_make_a_gesture() {
    let mut session = Session::open();
    let at = session.dial("Mix");
    let (unit, source, phase) =
        (egui::MouseWheelUnit::Line, egui::MouseWheelSource::Unknown, egui::TouchPhase::Move);
    session.window.event(Event::MouseWheel {
        unit,
        delta: vec2(0.0, -3.0),
        modifiers: Modifiers::NONE,
        phase,
        source,
    });
    session.window.step();
    assert_eq!((session.value(Control::Mix), session.calls().as_str()), (97.0, "bse"));
    session.window.get_by_role_and_label(Role::Slider, "Mix").focus();
    session.window.run_steps(2);
    session.press(Key::ArrowDown);
    assert_eq!((session.value(Control::Mix), session.calls().as_str()), (96.0, "bse"));
    [true, false, true, false].into_iter().for_each(|pressed| session.button(at, pressed));
    assert_eq!((session.value(Control::Mix), session.calls().as_str()), (100.0, "bse"));

    for (shown, typed, key, rate, calls) in [
        ("1×", "-12 st", Key::Enter, 0.5, "bse"),
        ("0.5×", "fast", Key::Enter, 0.5, ""),
        ("0.5×", "2", Key::Escape, 0.5, ""),
    ] {
        session.window.run_steps(30);
        session.click(&format!("Rate: {shown}"));
        session.window.event(Event::Text(typed.to_owned()));
        session.press(key);
        assert_eq!(
            (session.value(Control::Rate), session.calls().as_str()),
            (rate, calls),
            "{typed}"
        );
    }
}

#[test]
fn a_knob_shows_modulation_and_is_still_dragged_from_its_stored_value() {
    let mut session = Session::open();
    session.plugin.set(Control::Mix, "40");
    session.plugin.parameters().modulate(Control::Mix, 0.25);
    session.window.run_steps(2);
    assert!(
        session.text("Mix is modulated to 65 %").is_some() && session.text("Mix: 40 %").is_some()
    );
    assert_eq!(session.calls(), "");
    session.drag_up("Mix");
    meter::assert_close(session.value(Control::Mix), 60.0, 0.01, "a fifth of the travel");
}

#[test]
fn catch_up_is_on_long_enough_to_be_seen_and_closing_ends_its_gesture() {
    let mut session = Session::open();
    session.click("Catch Up");
    assert_eq!(session.value(Control::CatchUp), 1.0);
    session.window.run_steps(10);
    assert_eq!((session.value(Control::CatchUp), session.calls().as_str()), (0.0, "bsse"));
    session.click("Catch Up");
    drop(session.window);
    assert_eq!(
        (
            session.plugin.parameters().value(Control::CatchUp),
            session.host.0.lock().unwrap().as_str()
        ),
        (0.0, "bsse")
    );
}

#[test]
fn all_but_the_slots_controls_are_in_sight_at_first_and_those_are_on_the_other_page() {
    let mut session = Session::open();
    let is_shown =
        |session: &Session, control: Control| session.text(control.spec().name).is_some();
    let unseen = SPECS.iter().map(|spec| spec.control).filter(|it| !is_shown(&session, *it));
    // These are on the knobs of their times.
    let notes = [Control::LoopNote, Control::DelayNote, Control::StopNote, Control::StartNote];
    let unseen: Vec<_> = unseen.filter(|control| !notes.contains(control)).collect();
    ["Compare", "Spectrum"].into_iter().for_each(|label| session.click(label));
    for control in unseen {
        let is_for_comparing = control.spec().name.get(1..2) == Some(" ")
            || matches!(
                control,
                Control::AntiAlias
                    | Control::Listen
                    | Control::DifferenceGain
                    | Control::SineFrequency
            );
        assert!(is_for_comparing && is_shown(&session, control), "{control:?}");
    }
    assert!(
        ["Rate", "Heard Modified SNR", "Heard CPU"]
            .iter()
            .all(|words| session.text(words).is_some())
    );
}

#[test]
fn the_view_is_saved_with_the_project() {
    use nice_plug::prelude::Params;
    let mut session = Session::comparing();
    session.click("Blind test");
    let mut reopened = Session::open();
    reopened
        .plugin
        .parameters()
        .deserialize_fields(&session.plugin.parameters().serialize_fields());
    reopened.window.run_steps(2);
    assert!(reopened.text("Start the test").is_some());
}

#[test]
fn an_idle_editor_asks_for_no_frames_until_something_changes() {
    let mut session = Session::open();
    session.play_until("Heard Modified SNR");
    session.plugin.play(signal::silence(20 * 48_000));
    let has_news = |session: &mut Session, input: Vec<rig::Frame>| {
        session.window.run_steps(2);
        session.plugin.play(input);
        std::thread::sleep(Duration::from_millis(30));
        session.window.state_mut().has_news()
    };
    // The worker's first findings are news.
    assert!((0..500).any(|_| (0..10).all(|_| !has_news(&mut session, signal::silence(4800)))));
    assert!(!session.window.ctx.has_requested_repaint());
    session.plugin.set(Control::Mix, "50");
    assert!(
        session.window.state_mut().has_news() && has_news(&mut session, signal::noise(1, 4800))
    );
}

/// Whether what is playing has Linear's images in it.
fn sounds_like_b(plugin: &mut Bench) -> bool {
    let output = plugin.play(signal::tone(0.25, 8192));
    meter::strongest_line(&output[4096..], Some(0.25 * 0.99)).1 > -100.0
}

#[test]
fn a_whole_abx_run_scores_correctly_and_gives_nothing_away() {
    let mut session = Session::comparing();
    session.plugin.set(Control::Rate, "0.99");
    session.click("Blind test");
    session.click("Start the test");
    for trial in 1..=16 {
        assert!(
            session.text(&format!("Trial {trial} of 16")).is_some()
                && session.text("SNR").is_none()
                && session.text("CPU").is_none()
        );
        let heard = [Key::A, Key::B, Key::X].map(|key| {
            session.press(key);
            sounds_like_b(&mut session.plugin)
        });
        assert_eq!(heard[..2], [false, true]);
        // The first four answers are wrong on purpose.
        session.click(if heard[2] == (trial > 4) { "X is B" } else { "X is A" });
    }
    assert_eq!(session.calls(), "", "the host learns nothing of X");
    // (1820 + 560 + 120 + 16 + 1) / 65536
    assert!(session.text("12 of 16 correct").is_some() && session.text("p = 0.0384").is_some());
    session.window.get_by_label("Copy the log").click();
    session.window.step();
    let [egui::OutputCommand::CopyText(log)] =
        &session.window.output().platform_output.commands[..]
    else {
        panic!("nothing was copied")
    };
    assert!(log.matches(", wrong").count() == 4 && log.contains("B: Linear at 1x"), "{log}");
}

#[test]
fn hiding_or_closing_the_window_ends_a_blind_test() {
    let mut session = Session::comparing();
    session.plugin.set(Control::Rate, "0.99");
    ["Blind test", "Start the test", "Play B"].into_iter().for_each(|label| session.click(label));
    assert!(sounds_like_b(&mut session.plugin));
    [true, false].into_iter().for_each(|is_hidden| session.plugin.link().set_hidden(is_hidden));
    session.window.run_steps(2);
    assert!(!sounds_like_b(&mut session.plugin) && session.text("the test was ended").is_some());
    ["Start the test", "Play B"].into_iter().for_each(|label| session.click(label));
    assert!(sounds_like_b(&mut session.plugin));
    drop(session.window);
    assert!(!sounds_like_b(&mut session.plugin));
}

#[test]
#[ignore = "a benchmark: `cargo xtask bench` runs it"]
fn bench_editor_frame_time() {
    let mut session = Session::comparing();
    session.plugin.set(Control::Rate, "0.84");
    session.play_until("Pick: ");
    println!("\nEditor: median ms for a frame, with egui's layout and tessellation (limit 4)");
    let context = egui::Context::default();
    theme::install(&context);
    session.plugin.set(Control::Pattern, "19");
    let views = super::views::VIEWS.map(|(_, name, _)| format!("Compare/{name}"));
    for name in ["Play", "Align"].map(str::to_owned).into_iter().chain(views) {
        let editor = session.window.state_mut();
        editor.edits.parameters.view.set(name.clone());
        let mut times = [(); 101].map(|()| {
            session.plugin.play(signal::noise(1, 1024));
            let input = egui::RawInput {
                screen_rect: Some(egui::Rect::from_min_size(Pos2::ZERO, DESIGN_SIZE)),
                ..Default::default()
            };
            let start = Instant::now();
            let mut output = context.run_ui(input, |ui| editor.show(ui));
            assert!(!context.tessellate(std::mem::take(&mut output.shapes), 1.0).is_empty());
            output.drop_without_applying_deltas();
            start.elapsed()
        });
        times.sort();
        println!("  {name:<20}{:.2}", times[50].as_secs_f64() * 1e3);
    }
}
