//! What the threads of one instance share.

use super::controls::Control;
use super::link::Link;
use super::notes::NoteQueue;
use super::params::Parameters;
use super::tap::Tap;
use polyspeed_engine::internals::SampleRate;
use std::any::Any;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

pub struct Instance {
    pub parameters: Arc<Parameters>,
    pub link: Arc<Link>,
    /// Written by whichever thread takes the host's events.
    pub notes: NoteQueue,
    pub tap: Tap,
    /// What the editor remembers from one window to the next.
    pub editors_memory: Mutex<Option<Box<dyn Any + Send>>>,
    pub offered_file: OfferedFile,
}

/// A file for the editor to open: one that was dropped on it, or named on the command line.
#[derive(Default)]
pub struct OfferedFile(Mutex<Option<PathBuf>>);

impl OfferedFile {
    pub fn offer(&self, path: PathBuf) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(path);
    }

    pub fn is_waiting(&self) -> bool {
        self.0.lock().is_ok_and(|path| path.is_some())
    }

    pub fn take(&self) -> Option<PathBuf> {
        self.0.lock().ok()?.take()
    }
}

impl Instance {
    pub fn new(link: Arc<Link>) -> Self {
        Self {
            parameters: Arc::default(),
            link,
            notes: NoteQueue::default(),
            tap: Tap::default(),
            editors_memory: Mutex::default(),
            offered_file: OfferedFile::default(),
        }
    }

    pub fn sample_rate_hz(&self) -> f64 {
        self.parameters.sample_rate_hz()
    }

    /// With the Look Ahead that is set, which an engine has only after a restart.
    pub fn wanted_time_scale(&self) -> SampleRate {
        let settings = self.parameters.settings_of([Control::LookAhead]);
        SampleRate::new(self.sample_rate_hz()).with_look_ahead(settings.internal.look_ahead_ms)
    }

    /// As CLAP gives it: the largest number means for ever.
    pub fn tail_frames(&self) -> u32 {
        // This is asked after every block, so only the controls that matter are read.
        let settings = self.parameters.settings_of([Control::Hold, Control::Source]);
        polyspeed_engine::internals::tail_frames(&settings, self.wanted_time_scale())
            .map_or(u32::MAX, |frames| frames as u32)
    }
}
