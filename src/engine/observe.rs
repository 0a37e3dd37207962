//! A read-only view of the engine, for the editor. Looking never changes the sound.

use super::Engine;
use super::heads::head::{Anchor, Moment};
pub use super::heads::jump::Reason;
use super::input::visible::Visible;
use super::settings::Settings;
use super::units::LOOK_AHEAD;
use crate::resample::read::Route;
use crate::resample::recording::Recording;
use crate::resample::units::real;

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub sample_rate_hz: f64,
    /// The settings at the head, with Sync applied.
    pub settings: Settings,
    /// The frame that is live, or the end of the loop while one is held.
    pub front_frame: i64,
    pub is_holding: bool,
    /// How far the head is behind the front.
    pub lag_frames: f64,
    /// How fast the tape passes the head, with glides of the delay included.
    pub speed: f64,
    pub route: Route,
    /// With its age in frames.
    pub last_jump: Option<(Reason, i64)>,
}

impl Engine {
    pub(crate) fn observe(&self) -> Observation {
        let deck = &self.deck;
        let next = Moment { block_start: deck.tape.written() - LOOK_AHEAD, index: 0 };
        let head = deck.heads.current();
        let (frame, fraction) = head.place(next);
        let front_frame = match head.anchor {
            Anchor::Live => next.frame() - 1,
            Anchor::Held(end) => end,
        };
        Observation {
            sample_rate_hz: deck.sample_rate.hz,
            settings: deck.settings,
            front_frame,
            is_holding: head.anchor != Anchor::Live,
            lag_frames: (front_frame - frame) as f64 - real(fraction),
            speed: real(deck.heads.motion().tape_speed()),
            route: deck.slot_mixer.route(),
            last_jump: deck.heads.last_jump.map(|(jump, frame)| (jump, next.frame() - frame)),
        }
    }

    pub(crate) fn tape(&self) -> impl Recording {
        self.deck.tape.view(Visible::ALL)
    }
}
