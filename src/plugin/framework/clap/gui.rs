//! CLAP's `gui` extension, and what the editor asks of a CLAP host.

use super::{Plugin, call};
use crate::plugin::face::{Edit, Host};
use crate::plugin::framework::lock;
use crate::plugin::try_lock::TryLock;
use clap_sys::ext::gui::*;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use std::ffi::{CStr, c_char};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

const API: &CStr = if cfg!(target_os = "windows") {
    CLAP_WINDOW_API_WIN32
} else if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else {
    CLAP_WINDOW_API_X11
};
/// Over a minute of dragging, for a host that has stopped taking edits.
const MAX_EDITS: usize = 4096;

pub struct Outbox {
    host: *const clap_host,
    host_params: Option<clap_host_params>,
    host_gui: Option<clap_host_gui>,
    host_state: Option<clap_host_state>,
    is_modified: AtomicBool,
    is_connected: AtomicBool,
    /// Locked by the editor alone.
    edits_in: Mutex<rtrb::Producer<Edit>>,
    /// For whichever thread the host lets process or flush.
    edits_out: TryLock<rtrb::Consumer<Edit>>,
    wanted_size: Mutex<Option<[u32; 2]>>,
}

// SAFETY: off the main thread, only the host's functions that CLAP marks as safe there are called.
unsafe impl Send for Outbox {}
// SAFETY: as above.
unsafe impl Sync for Outbox {}

impl Outbox {
    pub(super) unsafe fn new(plugin: &Plugin) -> Self {
        // SAFETY: each id is paired with its type.
        let (host_params, host_gui) = unsafe {
            (plugin.host_extension(CLAP_EXT_PARAMS), plugin.host_extension(CLAP_EXT_GUI))
        };
        let (edits_in, edits_out) = rtrb::RingBuffer::new(MAX_EDITS);
        Self {
            host: plugin.host,
            host_params,
            host_gui,
            // SAFETY: as above.
            host_state: unsafe { plugin.host_extension(CLAP_EXT_STATE) },
            is_modified: AtomicBool::new(false),
            is_connected: AtomicBool::new(true),
            edits_in: Mutex::new(edits_in),
            edits_out: TryLock::new(edits_out),
            wanted_size: Mutex::new(None),
        }
    }

    pub fn next_edit(&self) -> Option<Edit> {
        self.edits_out.try_lock()?.pop().ok()
    }

    pub fn hang_up(&self) {
        self.is_connected.store(false, Ordering::Release);
    }

    fn host(&self) -> Option<&clap_host> {
        // SAFETY: the host outlives the plugin, which hangs up first.
        self.is_connected.load(Ordering::Acquire).then(|| unsafe { &*self.host })
    }

    fn wake_main_thread(&self) {
        if let Some(host) = self.host() {
            // SAFETY: any thread may ask.
            unsafe { call!(host, request_callback(host)) };
        }
    }

    /// For the main thread. A host that cannot be asked reads the size by itself.
    fn resize_frame(&self, [width, height]: [u32; 2]) -> bool {
        // SAFETY: the host is alive during its own call.
        self.host_gui
            .is_none_or(|gui| unsafe { call!(gui, request_resize(self.host, width, height)) })
    }
}

impl Host for Outbox {
    fn edit(&self, edit: Edit) {
        let mut edits = lock(&self.edits_in);
        // Values are dropped first, so that every gesture still ends.
        if !matches!(edit, Edit::Set(..)) || edits.slots() > MAX_EDITS / 4 {
            let _ = edits.push(edit);
        }
        drop(edits);
        if let Some((host, params)) = self.host().zip(self.host_params) {
            // SAFETY: any thread but the audio thread may ask.
            unsafe { call!(params, request_flush(host)) };
        }
    }

    fn resize(&self, size: [u32; 2]) -> bool {
        *lock(&self.wanted_size) = Some(size);
        self.wake_main_thread();
        true
    }

    fn mark_modified(&self) {
        self.is_modified.store(true, Ordering::Release);
        self.wake_main_thread();
    }
}

/// For the main thread.
pub(super) fn pass_on_requests(plugin: &Plugin) {
    let Some(outbox) = plugin.outbox.get() else { return };
    if let Some(state) =
        outbox.host_state.filter(|_| outbox.is_modified.swap(false, Ordering::AcqRel))
    {
        // SAFETY: the host is alive during its own call.
        unsafe { call!(state, mark_dirty(outbox.host)) };
    }
    let wanted = lock(&outbox.wanted_size).take();
    if let Some(size) = wanted.filter(|_| outbox.host_gui.is_some()) {
        plugin.gui.ask_for(size, |size| outbox.resize_frame(size));
    }
}

pub static TABLE: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_api_supported),
    get_preferred_api: Some(get_preferred_api),
    // The window is made when it gets its parent.
    create: Some(is_api_supported),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(get_size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(get_resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(set_visible::<true>),
    hide: Some(set_visible::<false>),
};

// SAFETY, for all below: see the note of the module above.

unsafe extern "C" fn is_api_supported(
    _: *const clap_plugin,
    api: *const c_char,
    is_floating: bool,
) -> bool {
    !is_floating && !api.is_null() && unsafe { CStr::from_ptr(api) } == API
}

unsafe extern "C" fn get_preferred_api(
    _: *const clap_plugin,
    api: *mut *const c_char,
    is_floating: *mut bool,
) -> bool {
    unsafe { (*api, *is_floating) = (API.as_ptr(), false) };
    true
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    unsafe { Plugin::of(plugin) }.gui.close();
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    let this = unsafe { Plugin::of(plugin) };
    this.outbox.get().is_some_and(|out| this.gui.set_scale(scale, |size| out.resize_frame(size)))
}

unsafe extern "C" fn get_size(plugin: *const clap_plugin, x: *mut u32, y: *mut u32) -> bool {
    unsafe { [*x, *y] = Plugin::of(plugin).gui.tell_size() };
    true
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn get_resize_hints(
    _: *const clap_plugin,
    hints: *mut clap_gui_resize_hints,
) -> bool {
    let free = clap_gui_resize_hints {
        can_resize_horizontally: true,
        can_resize_vertically: true,
        preserve_aspect_ratio: false,
        aspect_ratio_width: 1,
        aspect_ratio_height: 1,
    };
    unsafe { hints.write(free) };
    true
}

unsafe extern "C" fn adjust_size(plugin: *const clap_plugin, x: *mut u32, y: *mut u32) -> bool {
    unsafe { [*x, *y] = Plugin::of(plugin).gui.constrain([*x, *y]) };
    true
}

unsafe extern "C" fn set_size(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    unsafe { Plugin::of(plugin) }.gui.set_size([width, height])
}

unsafe extern "C" fn set_parent(plugin: *const clap_plugin, parent: *const clap_window) -> bool {
    let (this, parent) = unsafe { (Plugin::of(plugin), parent.as_ref()) };
    let Some((outbox, parent)) = this.outbox.get().zip(parent) else { return false };
    this.gui.close();
    // Every kind of handle is the size of a pointer.
    let handle = unsafe { parent.specific.ptr };
    this.gui.open_in(handle, Arc::clone(outbox) as _, |size| outbox.resize_frame(size))
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn set_visible<const IS_VISIBLE: bool>(plugin: *const clap_plugin) -> bool {
    unsafe { Plugin::of(plugin) }.gui.set_visible(IS_VISIBLE)
}
