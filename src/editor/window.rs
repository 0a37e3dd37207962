//! The editor's window: its size, its keys, and when it redraws.

use super::edits::Edits;
use super::handle::Handle;
use super::{DESIGN_SIZE, Editor, theme};
use crate::Source;
use crate::analysis::survey::COST_SPEED;
use crate::plugin::Face;
use crate::plugin::controls::Control;
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use egui::{Vec2, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, RepaintNotifier,
};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const MIN_SIZE: Vec2 = vec2(896.0, 624.0);
const MAX_SIZE: Vec2 = vec2(2240.0, 1560.0);
const FRAME_INTERVAL: Duration = Duration::from_millis(25);
/// On X11, a redraw asked for before the window is mapped is never answered, and baseview then
/// waits for that answer for ever: a blank editor. The framework's timer for polling does just that
/// when a host is slow to map the window, so it is set never to fire. Each frame asks for the next.
const NEVER: Duration = Duration::from_secs(7 * 24 * 3600);

/// With `STANDALONE`, it opens on the demo loop.
pub struct Window<const STANDALONE: bool> {
    parameters: Arc<Parameters>,
    link: Arc<Link>,
    /// Pixels per point. Written by the window's thread.
    scale_factor: Arc<atomic_float::AtomicF64>,
}

impl<const STANDALONE: bool> Face for Window<STANDALONE> {
    fn new(parameters: Arc<Parameters>, link: Arc<Link>) -> Self {
        Self { parameters, link, scale_factor: Arc::new(1.0.into()) }
    }
}

fn logical(size: Vec2) -> LogicalSize<f32> {
    LogicalSize::new(size.x, size.y)
}

impl<const STANDALONE: bool> Window<STANDALONE> {
    fn saved_size(&self) -> LogicalSize<f32> {
        let saved = self
            .parameters
            .window_size
            .get()
            .map(|[width, height]| vec2(width as f32, height as f32));
        logical(saved.unwrap_or(DESIGN_SIZE).clamp(MIN_SIZE, MAX_SIZE))
    }
}

impl<const STANDALONE: bool> nice_plug::editor::Editor for Window<STANDALONE> {
    type Handle = Handle;

    /// Each window gets an app of its own, which is dropped when it closes: the framework gives no
    /// other notice of that.
    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        host: GuiContext,
        host_methods: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn std::error::Error>> {
        let mut edits = Edits::new(Arc::clone(&self.parameters), host.clone());
        if STANDALONE {
            edits.set(Control::Source, Source::Demo as usize as f64);
            edits.set(Control::Rate, COST_SPEED);
        }
        let app = App {
            editor: Editor::open(edits, Arc::clone(&self.link))?,
            scale_factor: Arc::clone(&self.scale_factor),
        };
        let settings = EguiNiceSettings::new()
            .with_tile("Polyspeed")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(NEVER);
        let editor = nice_plug_egui::create_egui_editor(
            EguiEditorState::from_size(self.saved_size(), 1.0),
            RepaintNotifier::new(),
            settings,
            app,
        );
        let editor = editor.ok_or("the editor could not be made")?;
        let SpawnedEditor { handle, window } =
            editor.spawn(parent, wait_for_parent, fallback_scale_factor, host, host_methods)?;
        Ok(SpawnedEditor { handle: Handle { inner: handle, link: Arc::clone(&self.link) }, window })
    }

    fn size(&self) -> NativeSize<u32> {
        NativeSize::from_size(self.saved_size().into(), self.scale_factor.load(Relaxed))
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(MIN_SIZE)), Some(logical(MAX_SIZE)))
    }

    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the caller makes the promise that this needs.
        unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
    }
}

struct App {
    editor: Editor,
    scale_factor: Arc<atomic_float::AtomicF64>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::install(&context);
        self.scale_factor.store(frame.baseview_window().scale_factor(), Relaxed);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        ResizableWindow::new("window")
            .min_size(MIN_SIZE)
            .max_size(MAX_SIZE)
            .show(ui, |ui| self.editor.show(ui));
        frame.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            self.keys_in_use()
        });
        ui.ctx().request_repaint_after(FRAME_INTERVAL);
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale_factor.store(size.scale_factor, Relaxed);
        self.editor
            .edits
            .parameters
            .window_size
            .set([size.logical.width, size.logical.height].map(|side| side.round() as u32));
    }
}

impl App {
    fn keys_in_use(&self) -> KeyCapture {
        let navigation =
            ["Tab", "Enter", "Escape", "ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"]
                .into_iter();
        let blind_test = ["a", "b", "x", "A", "B", "X", "1", "2"]
            .into_iter()
            .filter(|_| self.editor.blind.is_running());
        KeyCapture::CaptureKeys(
            navigation.chain(blind_test).filter_map(|name| name.parse::<Key>().ok()).collect(),
        )
    }
}
