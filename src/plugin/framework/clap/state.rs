//! CLAP's `state` extension. The state is preceded by its length, in eight little-endian bytes.

use super::{Plugin, call};
use crate::plugin::state;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};
use std::io::{self, Read, Write};

pub static TABLE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

// SAFETY, for all below: see the note of the module above.

struct Stream<'a, T>(&'a T);

fn outcome(count: Option<i64>, most: usize) -> io::Result<usize> {
    let count = count.and_then(|count| usize::try_from(count).ok()).filter(|count| *count <= most);
    count.ok_or_else(|| io::Error::other("the host's stream failed"))
}

impl Read for Stream<'_, clap_istream> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (start, length) = (bytes.as_mut_ptr().cast(), bytes.len());
        outcome(self.0.read.map(|read| unsafe { read(self.0, start, length as u64) }), length)
    }
}

impl Write for Stream<'_, clap_ostream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (start, length) = (bytes.as_ptr().cast(), bytes.len());
        outcome(self.0.write.map(|write| unsafe { write(self.0, start, length as u64) }), length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    let (this, Some(stream)) = (unsafe { (Plugin::of(plugin), stream.as_ref()) }) else {
        return false;
    };
    this.gate.fetch_held_loop();
    state::save(&this.instance.parameters, |json| {
        Stream(stream).write_all(&(json.len() as u64).to_le_bytes())?;
        Stream(stream).write_all(json)
    })
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    let (this, Some(stream)) = (unsafe { (Plugin::of(plugin), stream.as_ref()) }) else {
        return false;
    };
    // The JSON says where it ends, so the length is not needed.
    let is_loaded = state::load(&this.instance.parameters, Stream(stream), size_of::<u64>());
    unsafe {
        let host_params = this.host_extension::<clap_host_params>(CLAP_EXT_PARAMS);
        if let Some(host_params) = host_params.filter(|_| is_loaded) {
            call!(host_params, rescan(this.host, CLAP_PARAM_RESCAN_VALUES));
        }
        this.ask_for_restart_if_needed();
    }
    is_loaded
}
