//! The window's own thread: it passes events to the editor, and draws. egui-baseview would do that,
//! but it lets panics into the host, keeps every key, and loses a release outside the window.

use super::drag::Drag;
#[cfg(not(any(target_os = "windows", target_os = "macos")))]
use super::drop_proxy::DropProxy;
use super::input::Input;
use super::keystroke::Keystroke;
use super::surface::Surface;
use super::system::{self, Keyboard};
use super::{HOSTS_USE_POINTS, Orders, SYSTEM_SCALE, guard, lock};
use crate::plugin::Instance;
use crate::plugin::face::{Face, Host};
use baseview::{
    DropEffect, Event, EventStatus, HandlerError, MouseEvent, TimerHandle, WindowContext,
    WindowHandler, WindowSize,
};
use egui::{FullOutput, OutputCommand, Pos2, Rect, ViewportCommand, ViewportId, vec2};
use keyboard_types::KeyboardEvent;
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

const FRAME_INTERVAL: Duration = Duration::from_millis(25);

pub struct Handler {
    window: WindowContext,
    host: Arc<dyn Host>,
    instance: Arc<Instance>,
    orders: Arc<Orders>,
    /// Gone once it has failed.
    editor: RefCell<Option<Running>>,
    /// Events that came while the editor was busy, as when the host shows a dialog during an edit.
    waiting: RefCell<Vec<Event>>,
    keyboard: Keyboard,
    #[cfg(not(any(target_os = "windows", target_os = "macos")))]
    drop_proxy: Option<RefCell<DropProxy>>,
    /// On X11 the first frame comes when the window is mapped, and none may be asked for before.
    may_redraw: Cell<bool>,
    _timer: TimerHandle,
}

struct Running {
    face: Box<dyn Face>,
    context: egui::Context,
    surface: Surface,
    input: Input,
    /// What has been laid out and not yet painted.
    output: FullOutput,
    opened: Instant,
    /// When egui next wants a frame, for an animation or a tooltip.
    due: Option<Instant>,
    orders: Arc<Orders>,
    /// Made when first used, since on X11 it has a thread.
    clipboard: Option<arboard::Clipboard>,
}

impl Handler {
    pub fn new(
        window: WindowContext,
        face: Box<dyn Face>,
        host: Arc<dyn Host>,
        instance: Arc<Instance>,
        orders: Arc<Orders>,
    ) -> Result<Self, HandlerError> {
        SYSTEM_SCALE.store(system::scale(&window), Relaxed);
        let start =
            || Running::new(&window, face, Arc::clone(&orders)).map_err(|error| error.to_string());
        let editor = guard("start", start).ok_or(std::io::Error::other("it did not start"))?;
        Ok(Self {
            editor: RefCell::new(Some(editor)),
            waiting: RefCell::default(),
            keyboard: Keyboard::new(&window),
            #[cfg(not(any(target_os = "windows", target_os = "macos")))]
            drop_proxy: guard("take drops", || DropProxy::new(&window).map(RefCell::new)),
            may_redraw: Cell::new(cfg!(any(target_os = "windows", target_os = "macos"))),
            _timer: window.create_timer(FRAME_INTERVAL)?,
            window,
            host,
            instance,
            orders,
        })
    }

    fn scale(&self) -> f32 {
        self.orders.scale(system::scale(&self.window)) as f32
    }

    /// After a failure the editor is dropped, and the window stays blank until it is opened again.
    fn with_editor<T>(
        &self,
        action: impl FnOnce(&mut Running) -> Result<T, HandlerError>,
    ) -> Option<T> {
        // The system may call back from within a call, as when the window takes focus.
        let mut slot = self.editor.try_borrow_mut().ok()?;
        let waiting = self.waiting.take();
        let editor = slot.as_mut()?;
        waiting.iter().for_each(|event| editor.input.add(event, self.scale()));
        let result = guard("go on", || action(editor));
        if result.is_none() {
            guard("be closed", || Ok::<_, HandlerError>(slot.take().map(drop)));
        }
        result
    }

    fn redraw(&self) {
        if self.may_redraw.get() {
            self.window.request_redraw();
        }
    }

    /// Windows and macOS deliver a drop only where the drag was accepted.
    fn on_drag(&self, drag: Drag) -> EventStatus {
        self.redraw();
        let (is_over, is_gone) = (matches!(drag, Drag::Over), matches!(drag, Drag::Gone));
        self.with_editor(|editor| {
            editor.input.has_file_above = is_over;
            Ok(())
        });
        if let Drag::Dropped(path) = drag {
            self.instance.offered_file.offer(path);
        }
        if is_gone { EventStatus::Ignored } else { EventStatus::AcceptDrop(DropEffect::Copy) }
    }

    fn on_key(&self, event: &KeyboardEvent) -> EventStatus {
        let is_used = self.keyboard.deal(event, |stroke| {
            let offer = |editor: &mut Running| Ok(editor.offer(stroke, &self.window, self.scale()));
            self.with_editor(offer).unwrap_or(false)
        });
        if is_used { EventStatus::Captured } else { EventStatus::Ignored }
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        self.may_redraw.set(true);
        let wanted = self.with_editor(|editor| editor.draw(&self.window, self.scale()));
        if let Some(points) = wanted.flatten() {
            let units = if HOSTS_USE_POINTS { points } else { points * self.scale() };
            let size = [units.x, units.y].map(|side| side.round() as u32);
            if !self.host.resize(size) {
                guard("be resized", || self.window.resize(super::host_size(size)));
            }
        }
        Ok(())
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.redraw();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        self.redraw();
        if let Event::Keyboard(key) = &event {
            return self.on_key(key);
        }
        if let Some(drag) = Drag::of(&event) {
            return self.on_drag(drag);
        }
        // An embedded window gets no keys until it asks. It may have been hidden meanwhile.
        if let Event::Mouse(MouseEvent::ButtonPressed { modifiers, .. }) = event {
            let _ = self.window.focus();
            let moved = |position| Event::Mouse(MouseEvent::CursorMoved { position, modifiers });
            self.waiting.borrow_mut().extend(system::unreported_pointer(&self.window).map(moved));
        }
        self.waiting.borrow_mut().push(event);
        self.with_editor(|_| Ok(()));
        EventStatus::Captured
    }

    fn poll(&self) {
        if self.orders.must_close.load(Relaxed) {
            self.window.request_close();
        }
    }

    fn on_timer(&self, _: &TimerHandle) {
        #[cfg(not(any(target_os = "windows", target_os = "macos")))]
        if let Some(drag) = self.drop_proxy.as_ref().and_then(|it| it.borrow_mut().poll()) {
            self.on_drag(drag);
        }
        let is_due = self.with_editor(|editor| {
            // A hidden window is sent no release of the button, and draws no frame to act on one.
            if self.instance.link.is_hidden() {
                editor.input.release_buttons();
                editor.face.let_go();
                return Ok(false);
            }
            let from_host = std::mem::take(&mut *lock(&self.orders.keys));
            for stroke in from_host {
                // The drawing takes one key in each frame.
                editor.lay_out(&self.window, self.scale());
                editor.press(stroke);
            }
            let is_due = editor.due.is_some_and(|due| due <= Instant::now());
            Ok(is_due || editor.input.is_pending() || editor.face.has_news())
        });
        if is_due == Some(true) {
            self.redraw();
        }
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        guard("be closed", || Ok::<_, HandlerError>(self.editor.take().map(drop)));
    }
}

impl Running {
    fn new(
        window: &WindowContext,
        face: Box<dyn Face>,
        orders: Arc<Orders>,
    ) -> Result<Self, HandlerError> {
        let context = egui::Context::default();
        context.options_mut(|options| options.zoom_with_keyboard = false);
        face.prepare(&context);
        Ok(Self {
            face,
            context,
            surface: Surface::new(window)?,
            input: Input::default(),
            output: FullOutput::default(),
            opened: Instant::now(),
            due: Some(Instant::now()),
            orders,
            clipboard: None,
        })
    }

    fn lay_out(&mut self, window: &WindowContext, scale: f32) {
        let pixels = window.size().physical;
        let points = vec2(pixels.width as f32, pixels.height as f32) / scale;
        let mut input = egui::RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, points)),
            max_texture_side: Some(self.surface.max_texture_side()),
            time: Some(self.opened.elapsed().as_secs_f64()),
            events: self.input.take(),
            hovered_files: Vec::from_iter(self.input.has_file_above.then(Default::default)),
            ..Default::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(scale);
        let was_typing = self.context.text_edit_focused();
        let output = self.context.run_ui(input, |ui| self.face.show(ui));
        // A window manager may answer the click that opened a field by giving the focus to the
        // host's own window, just after the editor has taken it.
        if self.context.text_edit_focused() && !was_typing {
            let _ = window.focus();
        }
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|root| root.repaint_delay);
        self.due = delay.and_then(|delay| Instant::now().checked_add(delay));
        self.output.append(output);
        // Until it has been clicked, the pointer merely lies over the editor.
        let uses_key =
            |key, held| self.face.uses_key(&self.context, key, held, self.input.was_clicked);
        lock(&self.orders.claims).renew(self.context.text_edit_focused(), uses_key);
    }

    /// Returns the size, in points, that the editor asks for.
    fn draw(
        &mut self,
        window: &WindowContext,
        scale: f32,
    ) -> Result<Option<egui::Vec2>, HandlerError> {
        self.lay_out(window, scale);
        self.surface.paint(window, &self.context, &mut self.output)?;
        let mut output = std::mem::take(&mut self.output);
        for command in output.platform_output.commands.drain(..) {
            if let (OutputCommand::CopyText(text), Some(clipboard)) = (command, self.clipboard()) {
                guard("copy", || clipboard.set_text(text));
            }
        }
        let mut wanted = None;
        for command in output.viewport_output.values().flat_map(|viewport| &viewport.commands) {
            match command {
                ViewportCommand::InnerSize(points) => wanted = Some(*points),
                ViewportCommand::RequestPaste => self.paste(),
                _ => {}
            }
        }
        Ok(wanted)
    }

    fn clipboard(&mut self) -> Option<&mut arboard::Clipboard> {
        if self.clipboard.is_none() {
            self.clipboard = guard("reach the clipboard", arboard::Clipboard::new);
        }
        self.clipboard.as_mut()
    }

    fn paste(&mut self) {
        let text = self.clipboard().and_then(|clipboard| clipboard.get_text().ok());
        self.input.push(egui::Event::Paste(text.unwrap_or_default()));
    }

    /// Returns whether the editor took the key.
    fn offer(&mut self, stroke: Keystroke, window: &WindowContext, scale: f32) -> bool {
        // The answer depends on all that came before. A field takes focus a frame after its click.
        if stroke.is_press {
            (0..2).for_each(|_| self.lay_out(window, scale));
        }
        self.input.set_modifiers(stroke.modifiers);
        let is_used = lock(&self.orders.claims).take(&stroke);
        if is_used {
            self.press(stroke);
        }
        is_used
    }

    fn press(&mut self, stroke: Keystroke) {
        if stroke.is_paste() { self.paste() } else { self.input.add_keystroke(stroke) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.output.textures_delta.clear();
        *lock(&self.orders.claims) = Default::default();
        lock(&self.orders.keys).clear();
    }
}
