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
    pub cut: Option<Cut>,
    /// A key that plays something has gone down.
    pub is_struck: bool,
    /// The slot mixer is to take the next custom kernels that it was given.
    pub new_kernels: bool,
    /// The held loop is to play from its start: the one that was given to the tape, if that is new.
    pub rewinds_loop: bool,
}

/// The host started or jumped, or state was loaded. Every glide ends, and every stage takes its
/// fade from here.
#[derive(Clone, Copy, PartialEq)]
pub struct Cut {
    pub cause: Cause,
    /// The tape is silent just before the cut. What plays the tape from here on then needs no
    /// fade in, and a hit at the top of the song keeps its attack.
    pub is_after_silence: bool,
    /// How long gains and filters take to change. It is 0 only when nothing sounds, on the input or
    /// from the tape. That is known when the heads reach the cut, so the deck settles it then.
    pub fade_frames: i64,
}

/// Why there is a cut. If two fall on one frame, the one further down this list counts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Cause {
    /// Saved state was loaded. The head stays where it is.
    Load,
    /// The host started or relocated.
    Start,
    /// The first frame after a reset.
    Reset,
}

/// Short, so that little of the sound on either side of a cut is lost.
pub const CUT_FADE_MS: f64 = 5.0;

impl Signals {
    /// Merges these signals with `later` ones, as if they had come on one frame.
    pub fn then(self, later: Self) -> Self {
        Self {
            to_live: self.to_live || later.to_live,
            line: later.line.or(self.line),
            cut: later.start().or(self.cut).or(later.cut),
            is_struck: self.is_struck || later.is_struck,
            new_kernels: self.new_kernels || later.new_kernels,
            rewinds_loop: self.rewinds_loop || later.rewinds_loop,
        }
    }

    /// The cut, if the song begins anew here.
    pub fn start(&self) -> Option<Cut> {
        self.cut.filter(|cut| cut.cause != Cause::Load)
    }
}
