use super::looping::Cycle;
use super::octave_fade::OctaveFade;
use super::{MAX_POINTS, SamplerError};
use crate::resample::units::{Fixed, ONE, fixed, real};

/// One note: a place in a [`Sound`](super::Sound), which a [`Mixer`](super::Mixer) moves along.
///
/// It is a small value that owns nothing, so starting one, or stopping it by dropping it, is safe
/// on an audio thread. The default one is at the start.
///
/// Given another sound, it goes on from the same [`position`](Self::position), with no crossfade.
/// So to leave a [forwards loop](super::Loop::Forwards) for a release, play the voice on with the
/// same recording prepared without one.
#[derive(Clone, Debug, Default)]
pub struct Voice {
    /// Of the next frame, with a loop counted as if it were written out.
    pub(super) position: Fixed,
    /// That of the sound last played.
    pub(super) cycle: Option<Cycle>,
    /// Whether it is past all that came before the loop, and so can never leave.
    pub(super) is_in_loop: bool,
    /// `None` until it has played.
    pub(super) past: Option<Past>,
    pub(super) fade_out: Option<FadeOut>,
    pub(super) has_left_sound: bool,
}

/// What the reads between the next frames depend on.
#[derive(Clone, Copy, Debug)]
pub struct Past {
    /// The speeds of the last two frames, the later one last.
    pub steps: [Fixed; 2],
    pub gains: [f32; 2],
    pub octaves: OctaveFade,
}

#[derive(Clone, Copy, Debug)]
pub struct FadeOut {
    pub frames_left: usize,
    /// How far along the curve each frame goes. The curve runs from 1 down to 0.
    step: f32,
}

impl FadeOut {
    /// The gain so many frames from now. It is a smoothstep, which has no corner at either end.
    #[inline(always)]
    pub fn gain(&self, frames: usize) -> f32 {
        let left = (self.frames_left as f32 - frames as f32).max(0.0) * self.step;
        left * left * (3.0 - 2.0 * left)
    }
}

impl Voice {
    /// A voice that starts at this frame of its sound, or between two.
    ///
    /// It sets in at once. Before frame 0 and after the end there is silence, apart from the
    /// filters' ringing. A position after the start of a loop is counted round the loop.
    pub fn at(position: f64) -> Result<Self, SamplerError> {
        if !(..=MAX_POINTS as f64).contains(&position.abs()) {
            return Err(SamplerError::Position(position));
        }
        Ok(Self { position: fixed(position), ..Self::default() })
    }

    /// The frame of the sound at which the next output frame is read.
    pub fn position(&self) -> f64 {
        real(self.folded_position())
    }

    fn folded_position(&self) -> Fixed {
        self.cycle.map_or(self.position, |cycle| cycle.fold(self.position))
    }

    /// Takes on the loop of the sound that it is about to play. A position on one written-out loop
    /// would be somewhere else on another.
    #[inline(always)]
    pub(super) fn follow(&mut self, cycle: Option<Cycle>) {
        if self.cycle != cycle {
            (self.position, self.cycle) = (self.folded_position(), cycle);
            self.is_in_loop = cycle.is_some_and(|cycle| self.position >= cycle.start * ONE);
        }
    }

    /// Fades to silence over the next `frames` that it plays, and is then finished. 240 frames are
    /// enough to stop without a click. A second call can hasten the fade, but not prolong it.
    pub fn fade_out(&mut self, frames: usize) {
        let left = match self.fade_out {
            Some(fade) if fade.frames_left <= frames => return,
            Some(fade) => fade.frames_left as f32 * fade.step,
            None => 1.0,
        };
        self.fade_out = Some(FadeOut { frames_left: frames, step: left / frames.max(1) as f32 });
    }

    /// Whether it has faded out, or has run off an end of its sound. It can then be dropped: the
    /// mixer still plays out what it holds of it.
    pub fn is_finished(&self) -> bool {
        self.has_left_sound || self.fade_out.is_some_and(|fade| fade.frames_left == 0)
    }
}
