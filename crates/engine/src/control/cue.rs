//! What the engine tells its stages about one input frame.

use crate::settings::Settings;

#[derive(Clone, Copy)]
pub struct Cue {
    /// With Sync and the keys applied, and with no Sync or Resync that the transport cannot serve.
    pub settings: Settings,
    pub signals: Signals,
}

/// What happens at one frame, besides a change of settings.
#[derive(Clone, Copy, Default)]
pub struct Signals {
    pub to_live: bool,
    /// The frame of a coming beat or bar, at which the head is to be live.
    pub line: Option<i64>,
    pub restart: Option<Restart>,
    /// A key that plays something has gone down.
    pub is_struck: bool,
    /// The slot mixer is to take the next custom kernels that it was given.
    pub new_kernels: bool,
}

/// A reason to end every glide at once.
#[derive(Clone, Copy, PartialEq)]
pub enum Restart {
    /// Saved state was loaded. The head stays where it is.
    Load,
    /// The host started or relocated. `hushed` if nothing was recorded just before.
    Start { hushed: bool },
    /// The first frame after a reset.
    First,
}

impl Restart {
    pub fn follows_silence(self) -> bool {
        matches!(self, Self::First | Self::Start { hushed: true })
    }
}
