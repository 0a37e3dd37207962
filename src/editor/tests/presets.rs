use super::*;
use polyspeed_engine::internals::PatternInternals;
use polyspeed_resample::internals::CustomKernelInternals;

impl Session {
    fn preset(&self) -> String {
        self.window.get_by_label("Presets").value().unwrap()
    }

    pub(super) fn pick(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.window.get_by_role_and_label(Role::Button, item).click();
        self.window.run_steps(4);
    }

    fn name_it(&mut self, name: &str) {
        self.window.event(Event::Text(name.to_owned()));
        self.press(Key::Enter);
        self.window.run_steps(3);
    }

    fn files(&self) -> Vec<String> {
        Folder(self.presets.path().to_owned()).list().into_iter().map(|it| it.name).collect()
    }
}

#[test]
fn every_factory_preset_loads_and_sounds() {
    let mut session = Session::open();
    for recipe in RECIPES.iter().rev() {
        session.pick("Presets", recipe.name);
        session.window.run_steps(16);
        assert_eq!(session.preset(), recipe.name);
        assert!(session.calls().replace("bse", "") == "m");
        let output = session.plugin.play(signal::noise(1, 200_000));
        assert!(meter::rms(&output) > 0.001, "{} is silent", recipe.name);
    }
}

#[test]
fn a_preset_is_saved_changed_replaced_renamed_and_deleted() {
    let mut session = Session::open();
    assert_eq!(session.preset(), "Default");
    session.plugin.set(Control::Rate, "0.75");
    session.pick("More for this pattern", "Clear");
    assert_eq!(session.preset(), "• Default");
    session.click("Save");
    session.name_it("Slow/dub");
    assert_eq!(
        (session.preset(), session.files()),
        ("Slow/dub".to_owned(), vec!["Slow/dub".to_owned()])
    );

    session.click("Undo");
    assert_eq!(session.preset(), "• Slow/dub");
    session.click("Next preset");
    assert_eq!((session.preset().as_str(), session.value(Control::Rate)), ("Default", 1.0));
    session.click("Previous preset");
    assert_eq!(session.value(Control::Rate), 0.75);
    assert_eq!(*session.plugin.parameters().patterns.get(0), crate::Pattern::empty());

    session.plugin.set(Control::Rate, "2");
    for (answer, shown) in [("Cancel", "• Slow/dub"), ("Replace it", "Slow/dub")] {
        session.click("Save");
        session.name_it("SLOW/DUB");
        session.click(answer);
        assert_eq!(session.preset(), shown);
    }
    session.pick("More for presets", "Rename…");
    session.name_it("Fast");
    assert_eq!((session.preset(), session.files()), ("Fast".to_owned(), vec!["Fast".to_owned()]));
    session.pick("More for presets", "Delete…");
    session.click("Delete it");
    assert!(session.files().is_empty() && session.value(Control::Rate) == 2.0);
}

#[test]
fn a_damaged_preset_says_why_changes_nothing_and_can_be_passed() {
    let mut session = Session::open();
    let text = "Polyspeed preset 1\nRate: 2\nMix: loud\n[end]";
    std::fs::write(session.presets.path().join("Broken.txt"), text).unwrap();
    session.click("Previous preset");
    assert!(session.text("line 3: “loud” is not a value for Mix").is_some());
    assert_eq!((session.calls().as_str(), session.value(Control::Rate)), ("", 1.0));
    session.click("OK");
    session.click("Previous preset");
    assert_eq!(session.preset(), RECIPES[RECIPES.len() - 1].name);
}

#[test]
fn a_preset_asks_before_it_replaces_unsaved_drawings() {
    let mut session = Session::open();
    std::fs::write(session.presets.path().join("Plain.txt"), "Polyspeed preset 1\n[end]").unwrap();
    session.pick("More for this pattern", "Clear");
    for (answer, name) in [("Cancel", ""), ("Load it", "Half time")] {
        session.click("Previous preset");
        session.click(answer);
        assert_eq!(session.plugin.parameters().patterns.get(0).name(), name);
    }
}

#[test]
fn a_preset_asks_before_it_replaces_an_unsaved_custom_kernel() {
    use crate::design::tests::b_spline;
    let mut session = Session::open();
    let text = format!("Polyspeed preset 1\nA Custom Kernel: {}\n[end]", b_spline(4, 2).to_json());
    std::fs::write(session.presets.path().join("Cubic.txt"), text).unwrap();
    session.plugin.parameters().kernels.set([(0, Some(b_spline(6, 2)))]);
    for (answer, points) in [("Cancel", 6), ("Load it", 4)] {
        session.click("Previous preset");
        session.click(answer);
        assert_eq!(session.plugin.parameters().kernels.get()[0], Some(b_spline(points, 2)));
    }
}

#[test]
fn a_pattern_that_a_project_has_lost_is_told_of() {
    use nice_plug::prelude::Params;
    let mut session = Session::open();
    let fields = [("pattern-03".to_owned(), "Polyspeed pattern 7".to_owned())];
    session.plugin.parameters().deserialize_fields(&fields.into());
    session.window.run_steps(3);
    assert!(session.text("pattern 3 could not be read").is_some());
}
