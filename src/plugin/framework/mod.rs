//! What makes up for faults in nice-plug, baseview and hosts.
//!
//! nice-plug describes the plugin to a host: its parameters, buses and names. Its own ways to
//! activate, process and store state abort on calls that real hosts make, so in the CLAP and the
//! VST3 those are ours, in a thin layer round its wrappers.
//!
//! It is built without its `editor` feature. With it, every automated change posts a task from the
//! audio thread, to a worker that can abort the host. So the window is ours too.

mod ardour;
pub mod clap;
pub mod gate;
pub mod ports;
#[cfg(feature = "standalone")]
pub mod standalone;
pub mod vst3;
mod window;

use gate::Gate;
use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

thread_local! {
    static NEWEST: Cell<Weak<Gate>> = const { Cell::new(Weak::new()) };
}

/// A wrapper makes its plugin itself and never shows it, so each new plugin leaves word here.
pub fn announce(gate: &Arc<Gate>) {
    NEWEST.set(Arc::downgrade(gate));
}

/// A new wrapper, and its plugin's gate.
fn with_gate<W>(make_wrapper: impl FnOnce() -> W) -> (W, Arc<Gate>) {
    let wrapper = make_wrapper();
    (wrapper, NEWEST.take().upgrade().expect("a wrapper makes its plugin at once"))
}

/// A panic in the editor is survived, so it must not spoil a lock. Not for the audio thread.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
