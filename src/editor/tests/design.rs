//! Designing, pasting, loading and copying kernels.

use super::*;
use crate::CustomKernel;
use crate::design::search::problem::Shape;
use crate::design::tests::b_spline;
use crate::editor::views::design::job::{Job, Request};
use crate::plugin::presets::Preset;
use polyspeed_resample::internals::CustomKernelInternals;

impl Session {
    fn designing() -> Self {
        let mut session = Self::comparing();
        session.click("Design");
        session
    }

    fn choose(&mut self, menu: &str, item: &str) {
        self.window.get_by_role_and_label(Role::ComboBox, menu).click();
        self.window.run_steps(3);
        self.window.get_by_role_and_label(Role::Button, item).click();
        self.window.run_steps(30);
    }

    fn paste_kernel(&mut self, json: &str) {
        self.window.event(Event::Paste(json.to_owned()));
        self.window.run_steps(2);
    }

    fn copy_as(&mut self, format: &str) -> String {
        self.window.get_by_label(&format!("Copy as {format}")).click();
        self.window.step();
        match &self.window.output().platform_output.commands[..] {
            [egui::OutputCommand::CopyText(text)] => text.clone(),
            _ => panic!("nothing was copied"),
        }
    }

    /// Draws only when the editor has news, as its window does.
    fn finish_design(&mut self) {
        let start = Instant::now();
        while self.text("Cancel the design").is_some() {
            assert!(start.elapsed() < Duration::from_secs(120), "the design never ended");
            std::thread::sleep(Duration::from_millis(20));
            if self.window.state_mut().has_news() {
                self.window.step();
            }
        }
    }
}

#[test]
fn a_design_beats_the_papers_kernel_and_one_click_makes_it_heard() {
    let mut session = Session::designing();
    session.plugin.set(Control::Rate, "0.99");
    session.plugin.set(Control::Listen, "B");
    session.click("Design it");
    session.finish_design();
    assert!(session.text("The paper's Optimal 6p5o at 2x: 111.4 dB").is_some());
    assert!(
        session.text("Custom 6p5o at 2x: 113.3 dB").is_some() && sounds_like_b(&mut session.plugin)
    );

    session.click("Load into B");
    assert_eq!(session.calls(), "bsebsebsem");
    assert!(
        !sounds_like_b(&mut session.plugin) && session.text("B Modified SNR: 113.3 dB").is_some()
    );
    session.play_until("B Measured SNR: 1");
    let copied = CustomKernel::from_json(session.copy_as("JSON")).ok();
    assert_eq!(session.plugin.parameters().kernels.get(), [None, copied]);

    session.choose("B Oversampling", "8x");
    assert!(session.text("designed for 2x, not 8x").is_some());
    session.choose("B Kernel", "Linear");
    assert_eq!(session.value(Control::BCustom), 0.0);
    session.click("B Custom");
    assert_eq!(session.window.get_by_label("B Kernel").value().as_deref(), Some("Custom 6p5o"));
    session.click("A Custom");
    assert!(session.text("no custom kernel here yet").is_some());
}

#[test]
fn the_cheapest_design_is_the_smallest_that_reaches_the_figure() {
    // In the paper at 2x, 4p2o reaches 45.1 dB and 4p3o 65.9 dB; at 4x, 4p2o reaches 64.6 dB.
    for (ratio, expected) in [("Lowest", "Custom 4p3o at 2x"), ("4x", "Custom 4p2o at 4x")] {
        let mut session = Session::designing();
        session.click("By quality");
        session.choose("Oversampling", ratio);
        session.click("At least");
        session.window.event(Event::Text("60".to_owned()));
        session.press(Key::Enter);
        session.click("Design it");
        session.finish_design();
        assert!(session.text(expected).is_some(), "{:?}", session.text("Custom "));
    }
}

#[test]
fn a_design_shows_its_progress_and_ends_when_cancelled_or_hidden() {
    let mut session = Session::designing();
    session.paste_kernel(&b_spline(4, 2).to_json());
    for (menu, item) in [("Points", "10"), ("Order", "9"), ("Method", "Evolution")] {
        session.choose(menu, item);
    }
    session.click("Design it");
    let first = session.play_until("of at most 8000");
    while session.play_until("of at most 8000") == first {}
    assert!(session.text("Custom 10p9o at 2x: ").is_some());
    session.click("Cancel the design");
    assert!(session.text("Custom 4p3o at 2x: 38.2 dB").is_some(), "the last result stays");

    session.click("Design it");
    session.plugin.link().set_hidden(true);
    session.finish_design();
    assert!(session.text("the design was cancelled").is_some());
}

#[test]
fn any_listed_kernel_can_be_copied_and_a_bad_paste_changes_nothing() {
    let mut session = Session::designing();
    session.choose("Open a kernel", "Optimal 4p4o");
    session.choose("Oversampling", "4x");
    assert!(session.text("Optimal 4p4o at 4x: 101.1 dB").is_some());
    let (json, c) = (session.copy_as("JSON"), session.copy_as("C"));
    assert!(c.contains("double interpolate_4p4o_4x("));
    session.choose("Precision", "float");
    assert!(session.copy_as("C").contains("float interpolate_4p4o_4x_f32("));
    session.choose("Precision", "double");
    assert!(session.copy_as("Rust").contains("pub fn interpolate_4p4o_4x("));

    session.paste_kernel(&c);
    assert!(
        session.text("Not pasted: it is not valid JSON").is_some()
            && session.copy_as("JSON") == json
    );
    session.paste_kernel(&json.replace("\"modified_snr_db\": 101", "\"modified_snr_db\": 200"));
    assert!(session.text("Custom 4p4o at 4x: 101.1 dB").is_some());
    assert_eq!(session.calls(), "");

    session.plugin.set(Control::AKernel, "Drop-sample");
    session.choose("Open a kernel", "Slot A's kernel");
    assert!(session.text("Drop-sample has no polynomial").is_some());
}

#[test]
fn a_kernel_for_1x_stays_one_when_it_is_pasted_opened_copied_and_loaded() {
    let mut session = Session::designing();
    session.choose("Open a kernel", "Slot B's kernel");
    // 1 − cos(0.3π), halfway between two samples.
    assert!(session.text("Linear at 1x: −7.7 dB. Error up to 0.3").is_some());
    assert!(session.copy_as("Rust").contains("interpolate_2p1o_1x"));

    let hermite = r#"{"oversampling": 1, "band": 0.1,
        "z_form": [[0.5625, -0.0625], [1.375, -0.125], [-0.25, 0.25], [-1.5, 0.5]]}"#;
    session.paste_kernel(hermite);
    assert!(session.text("Custom 4p3o at 1x").is_some_and(|it| it.contains("up to 0.1")));
    let (json, c) = (session.copy_as("JSON"), session.copy_as("C"));
    assert_eq!(CustomKernel::from_json(&json), CustomKernel::from_json(hermite));
    assert!(!json.contains("pre_emphasis") && !c.contains("PRE_EMPHASIS"), "{json}{c}");
    session.click("Load into A");
    let slot = &session.plugin.parameters().slots()[0];
    assert_eq!((slot.oversampling, slot.pre_emphasis), (Oversampling::X1, false));
    session.click("A Pre-emphasis");
    assert!(session.text("Pre-emphasis makes it another kernel").is_some());
}

#[test]
fn a_design_for_1x_is_judged_up_to_its_band_beside_the_papers_best() {
    let mut session = Session::designing();
    for (menu, item) in [("Points", "4"), ("Order", "3"), ("Oversampling", "1x")] {
        session.choose(menu, item);
    }
    session.click("Band");
    session.window.event(Event::Text("20 %".to_owned()));
    session.press(Key::Enter);
    session.click("Design it");
    session.finish_design();
    let [ours, papers] = ["Custom 4p3o at 1x", "The paper's "].map(|title| {
        let text = session.text(title).unwrap();
        assert!(text.contains("Error up to 0.2"), "{text}");
        text.split_once('−').unwrap().1.split(' ').next().unwrap().parse::<f64>().unwrap()
    });
    assert!(ours > papers + 6.0, "{ours} and {papers}");
}

#[test]
fn a_preset_brings_its_custom_kernel_and_one_without_leaves_the_users_alone() {
    let mut session = Session::designing();
    session.paste_kernel(&b_spline(8, 4).to_json());
    session.click("Load into A");
    let parameters = session.plugin.parameters();
    let (slots, saved) = (parameters.slots(), Preset::of(&parameters).to_string());
    session.window.state_mut().edits.load_preset(&RECIPES[0].preset());
    assert!(
        parameters.slots()[0] == Slot::default().into() && parameters.kernels.get()[0].is_some()
    );

    let mut other = Session::open();
    other.window.state_mut().edits.load_preset(&saved.parse().unwrap());
    assert_eq!(other.plugin.parameters().slots(), slots);
}

#[test]
#[ignore = "a benchmark: `cargo xtask bench` runs it"]
fn bench_cancelling_a_design() {
    let (plugin, shape) = (Bench::new(), Shape { points: 10, order: 9, ratio: 2, band: 0.3 });
    println!(
        "\nCancelling the largest design: ms to join its thread, median and worst (limit 100)"
    );
    for (name, request) in
        [("minimax", Request::Minimax(shape)), ("evolution", Request::Evolution(shape))]
    {
        let mut times: [Duration; 41] = std::array::from_fn(|index| {
            let job = Job::start(request, plugin.link()).unwrap();
            std::thread::sleep(Duration::from_millis(11 * index as u64));
            let start = Instant::now();
            drop(job);
            start.elapsed()
        });
        times.sort();
        let [median, worst] = [times[20], times[40]].map(|time| time.as_secs_f64() * 1e3);
        println!("  {name:<14}{median:.1}, {worst:.1}");
        assert!(worst < 100.0);
    }
}
