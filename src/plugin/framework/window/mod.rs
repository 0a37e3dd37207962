//! The editor's window as a host's UI thread sees it: its size and scale, opening and closing.

mod claims;
mod drag;
#[cfg(not(any(target_os = "windows", target_os = "macos")))]
#[path = "system/x11_drops.rs"]
mod drop_proxy;
mod handler;
mod input;
pub mod keystroke;
mod surface;
#[cfg_attr(target_os = "windows", path = "system/windows.rs")]
#[cfg_attr(target_os = "macos", path = "system/macos.rs")]
#[cfg_attr(not(any(target_os = "windows", target_os = "macos")), path = "system/x11.rs")]
mod system;
#[cfg(all(test, target_os = "linux"))]
mod tests;

use super::lock;
use crate::plugin::Instance;
use crate::plugin::face::{Face, Host, Sizes};
use atomic_float::AtomicF64;
use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use baseview::{Window, WindowSettings};
use claims::Claims;
use egui::{Vec2, vec2};
use handler::Handler;
use keystroke::Keystroke;
use nice_plug::editor::ParentWindowHandle;
use nice_plug::nice_error;
use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Hosts measure windows in points on macOS, and in pixels elsewhere.
const HOSTS_USE_POINTS: bool = cfg!(target_os = "macos");
const SCALES: std::ops::RangeInclusive<f64> = 0.25..=8.0;
/// No graphics driver draws a longer side.
const MAX_SIDE: u32 = 16_384;
/// For a window's thread to end by itself. After that, stopping it is left to baseview.
const CLOSE_PATIENCE: Duration = Duration::from_secs(5);

/// Known once any window has been open. Written by each window as it opens.
static SYSTEM_SCALE: AtomicF64 = AtomicF64::new(1.0);

type OpenFace = fn(Arc<Instance>, Arc<dyn Host>) -> std::io::Result<Box<dyn Face>>;

/// What passes between the host's UI thread and the window's.
#[derive(Default)]
struct Orders {
    /// Pixels per point; 0 leaves that to the system. baseview would put X11's setting first.
    host_scale: AtomicF64,
    must_close: AtomicBool,
    claims: Mutex<Claims>,
    /// Those that the host offered by a call, and that were claimed.
    keys: Mutex<Vec<Keystroke>>,
}

impl Orders {
    fn scale(&self, system_scale: f64) -> f64 {
        Some(self.host_scale.load(Relaxed)).filter(|scale| *scale > 0.0).unwrap_or(system_scale)
    }
}

/// Sizes here are in the host's units.
pub struct Gui {
    instance: Arc<Instance>,
    open_face: OpenFace,
    sizes: Sizes,
    orders: Arc<Orders>,
    /// The size while the host is asked for another: some hosts do nothing if we have it already.
    unanswered_frame: Cell<Option<[u32; 2]>>,
    /// The size that the host last had from us, or gave us, with no window open.
    expected_frame: Cell<Option<[u32; 2]>>,
    /// Shared with the call in progress, since a host may call back from within one.
    window: RefCell<Option<Rc<OpenWindow>>>,
}

impl Gui {
    pub fn new<F: Face>(instance: Arc<Instance>) -> Self {
        Self {
            instance,
            open_face: |instance, host| Ok(Box::new(F::open(instance, host)?)),
            sizes: F::sizes(),
            orders: Arc::default(),
            unanswered_frame: Cell::new(None),
            expected_frame: Cell::new(None),
            window: RefCell::new(None),
        }
    }

    fn window(&self) -> Option<Rc<OpenWindow>> {
        self.window.borrow().clone()
    }

    fn units_per_point(&self) -> f32 {
        if HOSTS_USE_POINTS { 1.0 } else { self.orders.scale(SYSTEM_SCALE.load(Relaxed)) as f32 }
    }

    fn in_units(&self, points: Vec2) -> [u32; 2] {
        let points = points.clamp(self.sizes.least, self.sizes.most);
        [points.x, points.y].map(|side| (side * self.units_per_point()).round() as u32)
    }

    fn saved_points(&self) -> Vec2 {
        let saved = self.instance.parameters.window_size.get();
        let points = saved.map(|[width, height]| vec2(width as f32, height as f32));
        points.unwrap_or(self.sizes.usual).clamp(self.sizes.least, self.sizes.most)
    }

    pub fn is_open(&self) -> bool {
        self.window().is_some()
    }

    /// For the host, which may make its frame this size and only then send a scale.
    pub fn tell_size(&self) -> [u32; 2] {
        self.expected_frame.set((!self.is_open()).then(|| self.size()));
        self.size()
    }

    pub fn size(&self) -> [u32; 2] {
        if let Some(frame) = self.unanswered_frame.get() {
            return frame;
        }
        match self.window().and_then(|window| window.try_to("be measured", |it| Ok(it.size()))) {
            Some(size) if HOSTS_USE_POINTS => size.logical.cast::<u32>().into(),
            Some(size) => size.physical.into(),
            None => self.in_units(self.saved_points()),
        }
    }

    /// The nearest size that the editor is laid out for.
    pub fn constrain(&self, [width, height]: [u32; 2]) -> [u32; 2] {
        self.in_units(vec2(width as f32, height as f32) / self.units_per_point())
    }

    /// Takes any size, since the layout scales and a host may not ask first.
    pub fn set_size(&self, size: [u32; 2]) -> bool {
        if !size.iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return false;
        }
        let points = size.map(|side| (side as f32 / self.units_per_point()).round() as u32);
        self.instance.parameters.window_size.set(points);
        self.unanswered_frame.set(None);
        self.expected_frame.set((!self.is_open()).then_some(size));
        self.resize_window(size)
    }

    fn resize_window(&self, size: [u32; 2]) -> bool {
        self.window().is_none_or(|window| {
            window.try_to("be resized", |window| window.resize(host_size(size))).is_some()
        })
    }

    /// `resize_frame` asks the host to fit an open window's new size, and says whether it agreed.
    pub fn set_scale(&self, scale: f64, resize_frame: impl FnOnce([u32; 2]) -> bool) -> bool {
        if HOSTS_USE_POINTS || !SCALES.contains(&scale) {
            return false;
        }
        let before = self.size();
        let points = vec2(before[0] as f32, before[1] as f32) / self.units_per_point();
        self.orders.host_scale.store(scale, Relaxed);
        self.fit_frame(before, self.in_units(points), resize_frame);
        true
    }

    /// Asks the host for a size that the editor wants.
    pub fn ask_for(&self, wanted: [u32; 2], resize_frame: impl FnOnce([u32; 2]) -> bool) {
        self.fit_frame(self.size(), wanted, resize_frame);
    }

    /// If the host keeps its frame, the window keeps to it, and so is never cropped.
    fn fit_frame(
        &self,
        frame: [u32; 2],
        wanted: [u32; 2],
        ask: impl FnOnce([u32; 2]) -> bool,
    ) -> bool {
        if !self.is_open() || frame == wanted {
            return true;
        }
        self.unanswered_frame.set(Some(frame));
        let is_agreed = ask(wanted);
        // Not every host that agrees sets the size itself.
        if self.unanswered_frame.take().is_some() {
            _ = if is_agreed { self.set_size(wanted) } else { self.resize_window(frame) };
        }
        is_agreed
    }

    /// Opens the window within a host's, or logs why it cannot.
    pub fn open_in(
        &self,
        parent: *mut c_void,
        host: Arc<dyn Host>,
        resize_frame: impl FnOnce([u32; 2]) -> bool,
    ) -> bool {
        let Some(parent) = std::ptr::NonNull::new(parent).filter(|_| !self.is_open()) else {
            return false;
        };
        let parent = match std::env::consts::OS {
            "windows" => ParentWindowHandle::Win32Hwnd(parent.addr().cast_signed()),
            "macos" => ParentWindowHandle::AppKitNsView(parent),
            _ => ParentWindowHandle::XlibWindow(parent.addr().get() as _),
        };
        let frame = self.expected_frame.take().unwrap_or_else(|| self.size());
        // A host may resize the window as it opens, which must not replace the saved size.
        let points = self.saved_points();
        let open = || {
            let settings = WindowSettings::new().with_parent(&parent).with_size(host_size(frame));
            let window = self.create(settings, Arc::clone(&host))?;
            let window = OpenWindow(Some(window), Arc::clone(&self.orders));
            // On X11 a window that is asked to draw before it is mapped stays blank for ever.
            window.0.iter().try_for_each(Window::show)?;
            Ok::<_, Box<dyn Error>>(window)
        };
        let Some(window) = guard("be opened", open) else { return false };
        self.window.replace(Some(Rc::new(window)));
        // Only now is the system's scale known.
        let wanted = self.in_units(points);
        if !self.fit_frame(frame, wanted, resize_frame) {
            // Some hosts refuse until the window has been shown.
            host.resize(wanted);
        }
        true
    }

    /// A window of its own, for the standalone.
    #[cfg(feature = "standalone")]
    pub fn open_alone(&self, host: Arc<dyn Host>) -> Result<Window, Box<dyn Error>> {
        let settings = WindowSettings::new()
            .with_size(logical(self.saved_points()))
            .with_min_size(logical(self.sizes.least))
            .with_max_size(logical(self.sizes.most));
        self.create(settings, host)
    }

    fn create(
        &self,
        settings: WindowSettings,
        host: Arc<dyn Host>,
    ) -> Result<Window, Box<dyn Error>> {
        system::check()?;
        self.orders.must_close.store(false, Relaxed);
        let face = (self.open_face)(Arc::clone(&self.instance), Arc::clone(&host))?;
        let (instance, orders) = (Arc::clone(&self.instance), Arc::clone(&self.orders));
        let settings = settings
            .with_title("Polyspeed")
            .with_resizable(true)
            .with_gl_config(baseview::gl::GlConfig::default());
        Window::create(settings, move |window| Handler::new(window, face, host, instance, orders))
            .map_err(|error| format!("it needs a display with OpenGL ({error})").into())
    }

    /// For a host that offers keys by a call. Returns whether the editor takes this one.
    pub fn offer(&self, stroke: Keystroke) -> bool {
        let is_taken = lock(&self.orders.claims).take(&stroke);
        lock(&self.orders.keys).extend(is_taken.then_some(stroke));
        is_taken
    }

    /// Some hosts close a window by hiding it, which must also stop the analysis and end a blind test.
    pub fn set_visible(&self, is_visible: bool) -> bool {
        self.instance.link.set_hidden(!is_visible);
        self.window().is_none_or(|window| {
            let change = if is_visible { Window::show } else { Window::hide };
            window.try_to("be shown or hidden", change).is_some()
        })
    }

    pub fn close(&self) {
        drop(self.window.take());
    }
}

#[cfg(feature = "standalone")]
fn logical(points: Vec2) -> Size {
    LogicalSize::new(points.x, points.y).into()
}

fn host_size([width, height]: [u32; 2]) -> Size {
    match HOSTS_USE_POINTS {
        true => LogicalSize::new(width, height).into(),
        false => PhysicalSize::new(width, height).into(),
    }
}

/// Keeps an error or a panic in the editor from the host, and logs it.
fn guard<T, E: std::fmt::Display>(what: &str, action: impl FnOnce() -> Result<T, E>) -> Option<T> {
    let cause = match catch_unwind(AssertUnwindSafe(action)) {
        Ok(Ok(value)) => return Some(value),
        Ok(Err(error)) => error.to_string(),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            text.or(panic.downcast_ref().copied()).unwrap_or("it panicked").to_owned()
        }
    };
    nice_error!("Polyspeed's editor could not {what}: {cause}. Audio and settings go on.");
    None
}

/// A window that is closed, and its thread joined, when this is dropped.
struct OpenWindow(Option<Window>, Arc<Orders>);

impl OpenWindow {
    fn try_to<T>(
        &self,
        what: &str,
        action: impl FnOnce(&Window) -> Result<T, baseview::Error>,
    ) -> Option<T> {
        let window = self.0.as_ref()?;
        guard(what, || action(window))
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        let Some(window) = self.0.take() else { return };
        // On X11, baseview joins the window's thread only if that has already stopped by itself.
        if cfg!(not(any(target_os = "windows", target_os = "macos"))) {
            self.1.must_close.store(true, Relaxed);
            let start = Instant::now();
            while window.is_open() && start.elapsed() < CLOSE_PATIENCE {
                let _ = window.request_poll();
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        guard("be closed", || {
            window.close();
            Ok::<_, baseview::Error>(())
        });
    }
}
