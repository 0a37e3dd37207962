//! What the policy can ask of the heads, and how long the fades take.

use super::corner::Corner;
use super::head::Anchor;
use crate::control::fade::Fade;
use crate::input::visible::Visible;
use crate::units::SampleRate;
use polyspeed_resample::internals::Fixed;

pub const FADE_MS: f64 = 10.0;
/// Short, so that little of the sound on either side of a beat is lost.
pub const RESYNC_FADE_MS: f64 = 5.0;
/// Any shorter would click.
pub const SHORTEST_FADE_MS: f64 = 4.0;
/// How long speed must stay at 1× for a resync, or near 0 for a standstill.
pub const SETTLED_MS: f64 = 50.0;
/// A crossfade takes at most this share of the time between jumps.
const MAX_FADE_SHARE: f64 = 0.4;

pub enum Order {
    /// Fade to a new head.
    Jump(Jump),
    /// End every glide. The head is already where that puts it.
    Arrive,
    /// Put the head at live with no fade, as it is silent.
    SlipToLive,
    /// Hide tape that the head is too far from to hear.
    Hide(Visible),
    /// Set how far ahead of live the head may get.
    Lead(Fixed),
}

pub struct Jump {
    /// What the editor shows. `None` for a jump that goes nowhere.
    pub reason: Option<Reason>,
    pub anchor: Anchor,
    pub drift: Fixed,
    pub visible: Visible,
    pub corner: Option<Corner>,
    pub fade: Fade,
    pub ends: Glides,
    /// The older heads hear no tape from this frame on.
    pub old_tape_ends: i64,
}

/// Why the head jumped, for the editor to say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    Splice,
    MaxLag,
    ToLive,
    NewDelay,
    Loop,
    Hit,
}

/// The glides that a jump ends. The older heads then keep the speed that they had.
#[derive(Clone, Copy, PartialEq)]
pub enum Glides {
    None,
    Delay,
    All,
}

/// The length of the crossfade for jumps that come `spacing_frames` apart.
pub fn fade_frames(spacing_frames: f64, sample_rate: SampleRate) -> i64 {
    ((MAX_FADE_SHARE * spacing_frames) as i64)
        .clamp(sample_rate.frames(SHORTEST_FADE_MS), sample_rate.frames(FADE_MS))
}
