//! What a CLAP host finds in the library.

use super::Plugin;
use crate::plugin::Polyspeed;
use crate::plugin::face::Face;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use nice_plug::wrapper::clap::PluginDescriptor;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::OnceLock;

pub const fn entry<F: Face>() -> clap_plugin_entry {
    clap_plugin_entry {
        clap_version: clap_sys::version::CLAP_VERSION,
        init: Some(init::<F>),
        deinit: Some(deinit),
        get_factory: Some(factory::<F>),
    }
}

fn descriptor<F: Face>() -> &'static PluginDescriptor {
    static DESCRIPTOR: OnceLock<PluginDescriptor> = OnceLock::new();
    DESCRIPTOR.get_or_init(PluginDescriptor::for_plugin::<Polyspeed<F>>)
}

unsafe fn is(id: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: hosts pass C strings.
    !id.is_null() && unsafe { CStr::from_ptr(id) } == wanted
}

extern "C" fn init<F: Face>(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Polyspeed<F>>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory<F: Face>(id: *const c_char) -> *const c_void {
    let factory: &'static clap_plugin_factory = const {
        &clap_plugin_factory {
            get_plugin_count: Some(count),
            get_plugin_descriptor: Some(describe::<F>),
            create_plugin: Some(create::<F>),
        }
    };
    // SAFETY: the id is the host's.
    match unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } {
        true => std::ptr::from_ref(factory).cast(),
        false => null(),
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe<F: Face>(
    _: *const clap_plugin_factory,
    index: u32,
) -> *const clap_plugin_descriptor {
    if index == 0 { descriptor::<F>().clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create<F: Face>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the id and the host are the host's.
    unsafe {
        let is_ours = !host.is_null() && is(id, descriptor::<F>().clap_id());
        if is_ours { Plugin::create::<F>(host) } else { null() }
    }
}
