//! The window, for the framework's standalone wrapper. Only that needs the `editor` feature.

use super::gate::Gate;
use super::window::Gui;
use crate::plugin::controls::Control;
use crate::plugin::face::{Edit, Face, Host};
use baseview::{Error, Window};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{Editor, EditorHandle, HostMethods, ParentWindowHandle, SpawnedEditor};
use std::marker::PhantomData;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// It opens on the demo loop, slowed so that there is something to measure.
const OPENING: [(Control, f64); 2] =
    [(Control::Source, crate::Source::Demo as usize as f64), (Control::Rate, 0.84)];

/// To be held in place of the demo loop. The framework makes the plugin, and passes it no arguments.
pub static OPENING_FILE: OnceLock<PathBuf> = OnceLock::new();

pub struct OwnWindow<F>(pub Arc<Gate>, pub PhantomData<F>);

struct Program {
    gate: Arc<Gate>,
    wrapper: GuiContext,
}

impl Host for Program {
    fn edit(&self, edit: Edit) {
        let parameters = &self.gate.instance.parameters;
        if let Edit::Set(Control::LookAhead, travel) = edit {
            parameters.move_to(Control::LookAhead, travel);
            self.gate.restart_if_needed();
        }
        let pointer = |control| parameters.pointer(control);
        // SAFETY: the parameters are this wrapper's own, and `self` keeps them alive.
        unsafe {
            match edit {
                Edit::Begin(control) => self.wrapper.raw_begin_set_parameter(pointer(control)),
                Edit::Set(control, travel) => {
                    self.wrapper.raw_set_parameter_normalized(pointer(control), travel);
                }
                Edit::End(control) => self.wrapper.raw_end_set_parameter(pointer(control)),
            }
        }
    }

    fn mark_modified(&self) {}

    fn resize(&self, _: [u32; 2]) -> bool {
        false
    }
}

impl<F: Face> Editor for OwnWindow<F> {
    type Handle = Handle;

    fn spawn(
        &self,
        _: Option<ParentWindowHandle>,
        _: bool,
        _: Option<f64>,
        wrapper: GuiContext,
        _: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn std::error::Error>> {
        let host = Program { gate: Arc::clone(&self.0), wrapper };
        let file = OPENING_FILE.get();
        file.into_iter().for_each(|path| self.0.instance.offered_file.offer(path.clone()));
        let is_wanted = |(control, _): &_| *control != Control::Source || file.is_none();
        for (control, value) in OPENING.into_iter().filter(is_wanted) {
            let travel = self.0.instance.parameters.travel_of(control, value);
            let gesture = [Edit::Begin(control), Edit::Set(control, travel), Edit::End(control)];
            gesture.into_iter().for_each(|edit| host.edit(edit));
        }
        let window = Gui::new::<F>(Arc::clone(&self.0.instance)).open_alone(Arc::new(host))?;
        Ok(SpawnedEditor { handle: Handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        let [width, height] = Gui::new::<F>(Arc::clone(&self.0.instance)).size();
        NativeSize::new(width, height)
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller makes the promise that this needs.
        unsafe { baseview::assume_standalone_in_process() };
    }
}

/// The editor finds changes by itself, so it needs no notice of them.
pub struct Handle;

impl EditorHandle for Handle {
    type Window = Window;
    type Error = Error;

    fn run_until_closed(window: Window) -> Result<(), Error> {
        window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Error> {
        window.set_parent(&parent)
    }

    fn show(&self, window: &Window) -> Result<(), Error> {
        window.show()
    }

    fn hide(&self, window: &Window) -> Result<(), Error> {
        window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Error> {
        window.resize(size)
    }

    fn host_main_thread_callback(&self, _: &Window) {}

    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}
