//! The framework's handle to an open window, with one addition: some hosts close a window by hiding
//! it, and that too must stop the analysis and end a blind test.

use crate::plugin::link::Link;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, ParentWindowHandle};
use nice_plug_egui::EguiEditorHandle;
use nice_plug_egui::baseview::{Error, Window};
use std::sync::Arc;

pub struct Handle {
    pub inner: EguiEditorHandle,
    pub link: Arc<Link>,
}

impl EditorHandle for Handle {
    type Window = Window;
    type Error = Error;

    fn show(&self, window: &Window) -> Result<(), Error> {
        self.link.set_hidden(false);
        self.inner.show(window)
    }

    fn hide(&self, window: &Window) -> Result<(), Error> {
        self.link.set_hidden(true);
        self.inner.hide(window)
    }

    fn run_until_closed(window: Window) -> Result<(), Error> {
        EguiEditorHandle::run_until_closed(window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Window) -> Result<(), Error> {
        self.inner.set_parent(parent, window)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Window) -> Result<(), Error> {
        self.inner.set_size(size, window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Window) -> Option<NativeSize<u32>> {
        self.inner.adjust_size(size, window)
    }

    fn set_fallback_scale_factor(&self, scale_factor: f64, window: &Window) -> Result<(), Error> {
        self.inner.set_fallback_scale_factor(scale_factor, window)
    }

    fn host_main_thread_callback(&self, window: &Window) {
        self.inner.host_main_thread_callback(window);
    }

    fn param_value_changed(&self, id: &str, travel: f32) {
        self.inner.param_value_changed(id, travel);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.inner.param_modulation_changed(id, offset);
    }
}
