//! A read-only view of the engine, for the editor. Looking never changes the sound.

use super::Engine;
use super::heads::head::Anchor;
pub use super::heads::jump::Reason;
pub use super::input::tape::PATTERN_REACH_MS;
use super::input::tape::Tape;
use super::input::visible::Visible;
use super::settings::{HitSource, Settings};
use polyspeed_resample::internals::{AnySlot, Recording, real};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PatternState {
    /// Counted from 0.
    pub playing: Option<usize>,
    /// A change that is waiting for its line.
    pub waiting: Option<Option<usize>>,
    /// What Level Pattern plays, counted from 0.
    pub level_playing: Option<usize>,
    /// From 0 to 1.
    pub phase: f64,
    /// From where Song cycles count. It runs on while the host is stopped.
    pub song_beats: f64,
    pub tempo_bpm: f64,
    pub bar_beats: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub sample_rate_hz: f64,
    /// The settings at the head, with Sync applied.
    pub settings: Settings,
    /// The frame that is live, or the end of the loop while one is held.
    pub front_frame: i64,
    pub is_holding: bool,
    /// The length of the held loop, if it is a passage of a file.
    pub passage_frames: Option<f64>,
    /// How far the tape is recorded beyond live.
    pub look_ahead_frames: i64,
    /// How much further ahead the head may still get.
    pub lead_left_frames: f64,
    /// How far the head is behind the front, with a pattern's lag. Below 0 it is ahead.
    pub lag_frames: f64,
    /// How fast the tape passes the head, with glides of the delay and a pattern included.
    pub speed: f64,
    /// With its age in frames.
    pub last_jump: Option<(Reason, i64)>,
    /// At the live frame, even while a loop is held.
    pub patterns: PatternState,
}

impl Observation {
    /// How much tape there is beyond the front.
    pub fn future_frames(&self) -> i64 {
        if self.is_holding { 0 } else { self.look_ahead_frames }
    }
}

impl Engine {
    pub(crate) fn observe(&self) -> Observation {
        let deck = &self.deck;
        let next = deck.now();
        let head = deck.heads.current();
        let (frame, fraction) = head.place(next);
        let front_frame = match head.anchor {
            Anchor::Live => next.frame() - 1,
            Anchor::Held(end) => end,
        };
        let (pattern_lag, pattern_speed) = deck.score.lag_and_speed(frame);
        let passage = deck.heads.held_loop().filter(|it| it.is_passage);
        Observation {
            sample_rate_hz: deck.sample_rate.hz,
            settings: deck.settings,
            front_frame,
            look_ahead_frames: deck.sample_rate.look_ahead_frames,
            lead_left_frames: real(head.lead + head.drift).max(0.0),
            is_holding: head.anchor != Anchor::Live,
            passage_frames: passage.map(|it| real(it.longest)),
            lag_frames: (front_frame - frame) as f64 - real(fraction) + pattern_lag,
            speed: real(deck.heads.motion().tape_speed()) * pattern_speed,
            last_jump: deck.heads.last_jump.map(|(jump, frame)| (jump, next.frame() - frame)),
            patterns: self.pattern_state(next.frame() - 1),
        }
    }

    fn pattern_state(&self, frame: i64) -> PatternState {
        let (song, selector) = (self.player.song(), &self.player.time.selector);
        let beats = song.tempo.beats_at(frame);
        let cycle = self.player.time.cycle_at(frame, &self.player.context);
        PatternState {
            playing: selector.playing,
            waiting: selector.waiting,
            level_playing: self.player.level.selector.playing,
            phase: cycle.map_or(0.0, |it| ((beats - it.origin) / it.beats).rem_euclid(1.0)),
            song_beats: beats - song.origin_at(beats),
            tempo_bpm: song.tempo_bpm(),
            bar_beats: song.bar_beats(),
        }
    }

    /// Slots A and B, as they are at the head.
    pub(crate) fn slots(&self) -> [AnySlot; 2] {
        [0, 1].map(|index| self.deck.settings.slot(index, &self.deck.slot_mixer.kernels))
    }

    /// The first hit after a frame of the tape: on the tape itself, or on the sidechain.
    pub(crate) fn hit_after(&self, frame: i64, source: HitSource) -> Option<i64> {
        self.deck.hits.of(source).first_after(frame)
    }

    pub(crate) fn tape(&self) -> impl Recording {
        // A loop from outside lies before the first frame that was recorded.
        let guest = self.deck.heads.held_loop().filter(|it| Tape::is_guest(it.end));
        self.deck.tape.view(guest.map_or(Visible::ALL, |it| it.visible))
    }
}
