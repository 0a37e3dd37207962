//! Work with files, on a thread of its own, so that a slow disk never stops the window.

use crate::plugin::held_loop::file::GoesOn;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;

/// Dropping it cancels the work, and joins the thread: the plugin may be unloaded next.
pub struct Task<T> {
    is_cancelled: Arc<AtomicBool>,
    /// Gone once the outcome has been taken.
    thread: Option<std::io::Result<JoinHandle<Result<T, String>>>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(work: impl FnOnce(GoesOn) -> Result<T, String> + Send + 'static) -> Self {
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_cancelled);
        let thread = std::thread::Builder::new().name("polyspeed-file".to_owned());
        Self { is_cancelled, thread: Some(thread.spawn(move || work(&|| !flag.load(Relaxed)))) }
    }

    pub fn has_outcome(&self) -> bool {
        self.thread.as_ref().is_some_and(|it| it.as_ref().map_or(true, JoinHandle::is_finished))
    }

    pub fn take_outcome(&mut self) -> Option<Result<T, String>> {
        let has_outcome = self.has_outcome();
        Some(match self.thread.take_if(|_| has_outcome)? {
            Ok(thread) => thread.join().unwrap_or(Err("there was an internal fault".into())),
            Err(error) => Err(error.to_string()),
        })
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Relaxed);
        if let Some(Ok(thread)) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
