//! That the comparison can be read, and trusted.

use super::*;
use crate::design::tests::b_spline;
use nice_plug::prelude::Params;
use polyspeed_resample::internals::AnySlot;

#[test]
fn a_slot_has_one_cost_in_its_panel_and_in_choose() {
    let mut session = Session::comparing();
    session.plugin.parameters().kernels.set([(0, Some(b_spline(10, 2)))]);
    for (control, typed, title) in [
        (Control::Rate, "0.5", "Point B: Linear at 1x, no pre-emphasis"),
        (Control::Rate, "3", "Pick: "),
        (Control::ACustom, "On", "Point A: Custom 10p9o at 2x"),
    ] {
        session.plugin.set(control, typed);
        session.play_until(title);
        for name in ["A", "B"] {
            let panel = session.text(&format!("{name} CPU per frame")).unwrap();
            let point = session.text(&format!("Point {name}")).unwrap();
            assert_eq!(panel.rsplit(": ").next(), point.rsplit(", ").next());
        }
    }
}

#[test]
fn every_point_in_choose_stands_clear_of_the_rest_and_a_click_on_it_loads_it() {
    let mut session = Session::comparing();
    let custom = b_spline(6, 8);
    session.plugin.parameters().kernels.set([(0, Some(custom.clone()))]);
    session.plugin.set(Control::Rate, "2");
    session.play_until("Pick: ");
    // The timings are let settle, so that no point moves under the pointer.
    std::thread::sleep(Duration::from_secs(3));
    session.window.run_steps(2);
    let listed = crate::analysis::survey::slots(&Oversampling::ALL).into_iter();
    let slots: Vec<AnySlot> = listed
        .filter(|it| *it != Slot::default().into())
        .chain([AnySlot::made_for(&custom)])
        .collect();
    let places: Vec<Pos2> =
        slots.iter().map(|it| session.window.get_by_label(&it.title()).rect().center()).collect();
    for (index, place) in places.iter().enumerate() {
        let nearest =
            places[..index].iter().map(|other| other.distance(*place)).fold(99.0, f32::min);
        assert!(nearest >= 11.0, "{} is {nearest} from another", slots[index].title());
    }
    for slot in slots.iter().rev().step_by(9) {
        // A point can move while its cost is timed again, and then gets another click.
        let is_loaded = |_| {
            session.play_until(&slot.title());
            session.window.query_all_by_label_contains(&slot.title()).next().unwrap().click();
            session.window.run_steps(3);
            session.plugin.parameters().slots()[1] == *slot
        };
        assert!((0..3).any(is_loaded), "{}", slot.title());
    }
}

#[test]
fn nothing_that_could_reveal_x_leaves_the_score_standing() {
    let there_and_back = |control: Control| {
        move |parameters: &Parameters| {
            let travel = parameters.travel_of(control, parameters.value(control));
            [f32::from(travel < 0.5), travel]
                .into_iter()
                .for_each(|it| parameters.move_to(control, it));
        }
    };
    type Change = Box<dyn Fn(&Parameters)>;
    let mut changes: Vec<Change> = vec![
        Box::new(|it| [0.5, 0.0].into_iter().for_each(|by| it.modulate(Control::BKernel, by))),
        Box::new(|it| {
            [Some(b_spline(2, 2)), None]
                .into_iter()
                .for_each(|kernel| it.kernels.set([(0, kernel)]))
        }),
        Box::new(|it| it.deserialize_fields(&it.serialize_fields())),
    ];
    for spec in SPECS
        .iter()
        .filter(|spec| ["A ", "B ", "Anti-alias"].iter().any(|it| spec.name.starts_with(it)))
    {
        changes.push(Box::new(there_and_back(spec.control)));
    }
    let mut session = Session::comparing();
    session.click("Blind test");
    for (index, change) in changes.iter().enumerate() {
        ["Start the test", "Play"].into_iter().for_each(|label| session.click(label));
        change(&session.plugin.parameters());
        session.window.run_steps(2);
        assert!(!session.plugin.link().is_auditioning(), "change {index}");
        session.click("Compare");
        assert!(session.text("ended without a score").is_some(), "change {index}");
    }

    // A host may send a value again, and the other controls act on A, B and X alike.
    session.click("Start the test");
    session.plugin.set(Control::BKernel, "Linear");
    session.plugin.set(Control::Rate, "0.5");
    session.window.run_steps(2);
    assert!(session.text("Trial 1 of 16").is_some());
}
