use super::Gui;
use crate::plugin::Instance;
use crate::plugin::face::{Edit, Face, Host, Sizes};
use crate::plugin::link::Reporter;
use egui::{Context, Key, Modifiers, Ui, vec2};
use rig::live::child::{Display, in_child, threads};
use rig::live::frame::{Frame, xdotool};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

const STAGES: [&str; 5] = ["open", "prepare", "show", "has_news", "drop"];
static STAGE: AtomicUsize = AtomicUsize::new(0);
static PANICS: AtomicUsize = AtomicUsize::new(0);

fn fail_in(stage: &str) {
    if STAGES[STAGE.load(SeqCst)] == stage {
        PANICS.fetch_add(1, SeqCst);
        panic!("a fault in {stage}");
    }
}

struct Faulty;

impl Face for Faulty {
    fn sizes() -> Sizes {
        let size = vec2(200.0, 100.0);
        Sizes { least: size, usual: size, most: size }
    }

    fn open(_: Arc<Instance>, _: Arc<dyn Host>) -> std::io::Result<Self> {
        fail_in("open");
        Ok(Self)
    }

    fn prepare(&self, _: &Context) {
        fail_in("prepare");
    }

    fn show(&mut self, _: &mut Ui) {
        fail_in("show");
    }

    fn has_news(&mut self) -> bool {
        fail_in("has_news");
        false
    }

    fn uses_key(&self, _: &Context, _: Key, _: Modifiers, _: bool) -> bool {
        false
    }

    fn let_go(&mut self) {}
}

impl Drop for Faulty {
    fn drop(&mut self) {
        fail_in("drop");
    }
}

struct Deaf;

impl Host for Deaf {
    fn edit(&self, _: Edit) {}

    fn mark_modified(&self) {}

    fn resize(&self, _: [u32; 2]) -> bool {
        true
    }
}

fn wait_for(mut is_so: impl FnMut() -> bool) {
    assert!((0..3000).any(|_| is_so() || (std::thread::sleep(Duration::from_millis(10)), false).1));
}

#[test]
fn a_panic_in_the_editor_costs_only_the_editor_and_is_logged() {
    let log = in_child("faulty", Display::Usual, || {
        nice_plug::wrapper::setup_logger::<crate::plugin::Polyspeed<Faulty>>();
        let before = threads().len();
        let gui = Gui::new::<Faulty>(Arc::new(Instance::new(Reporter::default().link)));
        for (index, stage) in STAGES.into_iter().enumerate() {
            STAGE.store(index, SeqCst);
            let frame = Frame::new(gui.size());
            let is_open = gui.open_in(frame.handle(), Arc::new(Deaf), |_| true);
            assert_eq!(is_open, index > 1, "{stage}");
            if is_open {
                wait_for(|| stage == "drop" || PANICS.load(SeqCst) > index);
                gui.set_size([300, 200]);
                xdotool("mousemove 20 20 sleep 0.2 key space");
                wait_for(|| frame.take_keys().len() == 1);
            }
            gui.close();
            assert_eq!(PANICS.load(SeqCst), index + 1, "{stage}");
        }
        wait_for(|| threads().len() == before);
    });
    for (log, stage) in log.iter().flat_map(|log| STAGES.map(|stage| (log, stage))) {
        assert!(log.contains(&format!("a fault in {stage}. Audio and settings go on.")), "{log}");
    }
}
