//! All that makes up for faults in nice-plug, baseview and hosts.
//!
//! nice-plug is built without its `editor` feature. With it, every automated change posts a task from
//! the audio thread, to a worker that can abort the host. So the window, and each format's calls for
//! it, are ours. They lie in a thin layer round the framework's wrappers, which also corrects the
//! few answers that those get wrong.

pub mod ardour;
pub mod bar_start;
pub mod clap;
#[cfg(feature = "standalone")]
pub mod standalone;
pub mod vst3;
mod window;

use super::Instance;
use std::cell::Cell;
use std::sync::{Arc, Weak};

thread_local! {
    static NEWEST: Cell<Weak<Instance>> = const { Cell::new(Weak::new()) };
}

/// A wrapper makes its plugin itself and never shows it, so each new plugin leaves word here.
pub fn announce(instance: &Arc<Instance>) {
    NEWEST.set(Arc::downgrade(instance));
}

/// A new wrapper, and what its plugin shares.
fn with_instance<W>(make_wrapper: impl FnOnce() -> W) -> (W, Arc<Instance>) {
    let wrapper = make_wrapper();
    (wrapper, NEWEST.take().upgrade().expect("a wrapper makes its plugin at once"))
}
