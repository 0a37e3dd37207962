//! The CLAP: the framework's, with some of its functions replaced.
//!
//! Each `unsafe` here rests on the host keeping CLAP's rules for pointers and threads.

pub mod entry;
mod gui;
mod notes;
mod params;
mod process;
mod state;

use super::gate::Gate;
use super::window::Gui;
use crate::plugin::face::Face;
use crate::plugin::{Instance, Polyspeed};
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency, clap_plugin_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::render::CLAP_EXT_RENDER;
use clap_sys::ext::state::CLAP_EXT_STATE;
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail, clap_plugin_tail};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use gui::Outbox;
use nice_plug::wrapper::clap::Wrapper;
use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

/// The host's pointer is to the first field, whose data is still the framework's wrapper. So the
/// functions that are not replaced work as they are.
#[repr(C)]
struct Plugin {
    exposed: clap_plugin,
    inner: clap_plugin,
    inner_params: clap_plugin_params,
    host: *const clap_host,
    gate: Arc<Gate>,
    instance: Arc<Instance>,
    /// In the order of `Control`.
    ids: Vec<u32>,
    /// These need the host's extensions, which may not be asked for before `init`.
    outbox: OnceLock<Arc<Outbox>>,
    host_tail: OnceLock<clap_host_tail>,
    /// The tail that the host may still believe in. Written by the audio thread.
    known_tail: AtomicU32,
    /// The latency that the host was last told of.
    known_latency: AtomicUsize,
    has_asked_for_restart: AtomicBool,
    /// For the main thread alone.
    gui: Gui,
}

/// Calls a function of a CLAP table, or gives the default if the table lacks it.
macro_rules! call {
    ($table:expr, $function:ident($($argument:expr),*)) => {
        $table.$function.map(|function| function($($argument),*)).unwrap_or_default()
    };
}
use call;

impl Plugin {
    unsafe fn create<F: Face>(host: *const clap_host) -> *const clap_plugin {
        // SAFETY: the host is not null. The wrapper's count is given back in its own `destroy`.
        unsafe {
            let (wrapper, gate) = super::with_gate(|| Wrapper::<Polyspeed<F>>::new(host));
            let instance = Arc::clone(&gate.instance);
            let inner = *(*Arc::into_raw(wrapper)).clap_plugin.borrow();
            let inner_params =
                *call!(inner, get_extension(&inner, CLAP_EXT_PARAMS.as_ptr())).cast();
            let plugin = Self {
                exposed: clap_plugin {
                    init: Some(init),
                    destroy: Some(destroy),
                    activate: Some(activate),
                    deactivate: Some(deactivate),
                    reset: Some(reset),
                    start_processing: Some(start_processing),
                    stop_processing: Some(stop_processing),
                    process: Some(process::process),
                    get_extension: Some(get_extension),
                    on_main_thread: Some(on_main_thread),
                    ..inner
                },
                ids: params::ids(&inner, &inner_params),
                inner_params,
                inner,
                host,
                outbox: OnceLock::new(),
                host_tail: OnceLock::new(),
                known_tail: AtomicU32::new(instance.tail_frames()),
                known_latency: gate.latency_frames().into(),
                has_asked_for_restart: false.into(),
                gui: Gui::new::<F>(Arc::clone(&instance)),
                gate,
                instance,
            };
            Box::into_raw(Box::new(plugin)).cast()
        }
    }

    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: the host passes back the pointer that `create` gave it.
        unsafe { &*plugin.cast() }
    }

    unsafe fn host_extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: the caller pairs the id with its type.
        unsafe { call!(*self.host, get_extension(self.host, id.as_ptr())).cast::<T>().as_ref() }
            .copied()
    }

    /// For any thread.
    unsafe fn ask_for_restart_if_needed(&self) {
        if self.gate.needs_restart() && !self.has_asked_for_restart.swap(true, Ordering::Relaxed) {
            // SAFETY: see the module's note.
            unsafe { call!(*self.host, request_restart(self.host)) };
        }
    }

    /// For the audio thread, after a block.
    unsafe fn tell_of_new_tail(&self) {
        // SAFETY: see the module's note.
        unsafe {
            let tail = self.instance.tail_frames();
            if self.known_tail.swap(tail, Ordering::Relaxed) != tail
                && let Some(host_tail) = self.host_tail.get()
            {
                call!(host_tail, changed(self.host));
            }
        }
    }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: see the module's note.
    unsafe {
        let this = Plugin::of(plugin);
        this.outbox.get_or_init(|| Arc::new(Outbox::new(this)));
        if let Some(host_tail) = this.host_extension(CLAP_EXT_TAIL) {
            this.host_tail.get_or_init(|| host_tail);
        }
        call!(this.inner, init(plugin))
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: this is the host's last use of the pointer.
    unsafe {
        let this = Box::from_raw(plugin.cast::<Plugin>().cast_mut());
        // The window may still be open, and its last edits must not call a host that is letting go.
        this.outbox.get().into_iter().for_each(|outbox| outbox.hang_up());
        this.gui.close();
        call!(this.inner, destroy(&this.inner));
    }
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, hz: f64, _: u32, _: u32) -> bool {
    // SAFETY: see the module's note.
    unsafe {
        let this = Plugin::of(plugin);
        let (is_open, latency) = (this.gate.open(hz), this.gate.latency_frames());
        this.has_asked_for_restart.store(false, Ordering::Relaxed);
        // CLAP lets the latency change only here.
        if this.known_latency.swap(latency, Ordering::Relaxed) != latency
            && let Some(host_latency) = this.host_extension::<clap_host_latency>(CLAP_EXT_LATENCY)
        {
            call!(host_latency, changed(this.host));
        }
        is_open
    }
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: see the module's note.
    unsafe { Plugin::of(plugin) }.gate.close();
}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: see the module's note.
    let this = unsafe { Plugin::of(plugin) };
    this.instance.notes.release_all();
    this.gate.reset();
}

/// The tape is kept, and with it a held loop. CLAP has `reset` to erase it.
extern "C" fn start_processing(_: *const clap_plugin) -> bool {
    true
}

/// The host may drop the releases of notes that are held.
unsafe extern "C" fn stop_processing(plugin: *const clap_plugin) {
    // SAFETY: see the module's note.
    unsafe { Plugin::of(plugin) }.instance.notes.release_all();
}

unsafe extern "C" fn get_extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
    static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
    // SAFETY: see the module's note.
    unsafe {
        match (!id.is_null()).then(|| CStr::from_ptr(id)) {
            Some(id) if id == CLAP_EXT_GUI => (&raw const gui::TABLE).cast(),
            Some(id) if id == CLAP_EXT_PARAMS => (&raw const params::TABLE).cast(),
            Some(id) if id == CLAP_EXT_STATE => (&raw const state::TABLE).cast(),
            // A bounce is rendered as playback is. The framework would restart, and erase the tape.
            Some(id) if id == CLAP_EXT_RENDER => std::ptr::null(),
            Some(id) if id == CLAP_EXT_TAIL => (&raw const TAIL).cast(),
            Some(id) if id == CLAP_EXT_LATENCY => (&raw const LATENCY).cast(),
            _ => call!(Plugin::of(plugin).inner, get_extension(plugin, id)),
        }
    }
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: see the module's note.
    unsafe {
        let this = Plugin::of(plugin);
        gui::pass_on_requests(this);
        call!(this.inner, on_main_thread(plugin));
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: see the module's note.
    unsafe { Plugin::of(plugin) }.instance.tail_frames()
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: see the module's note.
    unsafe { Plugin::of(plugin) }.gate.latency_frames() as u32
}
