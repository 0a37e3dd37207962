//! What a head remembers of a pattern's voice from block to block.

use super::rest::Rest;
use crate::control::smoother::Smoother;
use crate::units::SampleRate;
use polyspeed_resample::internals::{Fixed, ONE, Path};

pub const MUTE_MS: f64 = 5.0;

/// The family of a voice, and a head's place on the score.
pub type Place = (u64, (i64, Fixed));

#[derive(Clone, Copy)]
pub struct Track {
    pub goes_on_at: Place,
    /// Over the last block, which had `frames`.
    pub rest: Option<Rest>,
    frames: usize,
    /// Falls to 0 while head and voice together are too fast, or too far back.
    pub level: Smoother,
    /// The dry voice has no rest of its own, but the head's.
    pub is_dry: bool,
    /// The voice's number, unless the head is before its start.
    pub voice_reached: Option<u64>,
}

impl Track {
    /// For the dry voice at full level.
    #[inline(always)]
    pub fn dry(goes_on_at: Place, rest: Option<Rest>, frames: usize) -> Self {
        let mut level = Smoother::default();
        level.aim(1.0, 0);
        Self { goes_on_at, rest, frames, level, is_dry: true, voice_reached: None }
    }

    /// For a block of `frames` along `path`, which is muted unless it `is_playable`.
    #[inline(always)]
    pub fn follow(
        known: Option<Self>,
        (path, frames): (&Path, usize),
        is_playable: bool,
        goes_on_at: Place,
        sample_rate: SampleRate,
    ) -> Self {
        let mut level = known.map_or_else(Smoother::default, |known| known.level);
        level.aim(is_playable.into(), known.map_or(0, |_| sample_rate.frames(MUTE_MS)));

        let mut rest = known.and_then(|known| known.rest?.after(known.frames));
        if rest.is_none() && path.positions[frames] - path.positions[0] == frames as i64 * ONE {
            rest = Rest::begin(path, 0, known.is_none(), sample_rate);
        }
        if let Some(rest) = &mut rest {
            rest.watch(path, 0..frames);
        }
        Self { goes_on_at, rest, frames, level, is_dry: false, voice_reached: None }
    }
}
