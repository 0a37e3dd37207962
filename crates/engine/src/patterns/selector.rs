//! Which pattern plays, and when a change of pattern takes effect.

use crate::settings::{PatternClock, PatternStart, Settings};
use crate::transport::song::Song;

/// Holds sixteenths and their triplets.
const FINEST_GRID_BEATS: f64 = 1.0 / 12.0;

#[derive(Clone, Copy, Default)]
enum Change {
    #[default]
    None,
    /// Its fade is to begin at frame `due`.
    Waiting { to: Option<usize>, due: i64 },
}

/// Patterns are counted from 0.
#[derive(Clone, Copy, Default)]
pub struct Selector {
    pub playing: Option<usize>,
    /// Where the last change took effect, in the tape's beats.
    pub triggered_at: f64,
    /// How long after its place in the song the host may send a change.
    pub late_frames: i64,
    change: Change,
}

impl Selector {
    pub fn reset(&mut self) {
        *self = Self { late_frames: self.late_frames, ..Self::default() };
    }

    pub fn waiting(&self) -> Option<Option<usize>> {
        match self.change {
            Change::None => None,
            Change::Waiting { to, .. } => Some(to),
        }
    }

    /// When to call [`Selector::follow`] again, if nothing changes.
    pub fn due(&self) -> i64 {
        match self.change {
            Change::None => i64::MAX,
            Change::Waiting { due, .. } => due,
        }
    }

    /// Puts the pattern of these settings in force at once.
    pub fn force(&mut self, settings: &Settings, restarts: bool, now_beats: f64) {
        let pattern = settings.pattern.checked_sub(1);
        if restarts || pattern != self.playing {
            (self.playing, self.triggered_at) = (pattern, now_beats);
        }
        self.change = Change::None;
    }

    /// Returns whether a change begins its fade, of `fade_frames`, at frame `now`.
    pub fn follow(
        &mut self,
        settings: &Settings,
        is_struck: bool,
        song: &Song,
        (now, fade_frames): (i64, i64),
    ) -> bool {
        let to = settings.pattern.checked_sub(1);
        let restarts = is_struck && settings.pattern_clock == PatternClock::Trigger;
        let is_waiting = matches!(self.change, Change::Waiting { to: same, .. } if same == to);
        self.change = Change::None;
        if to == self.playing && !restarts && !is_waiting {
            return false;
        }
        let meant = now - self.late_frames;
        let line = match settings.pattern_start {
            PatternStart::Now if meant == now => song.tempo.beats_at(now),
            // Not every change is late, so only one that closely follows a line is moved back to it.
            PatternStart::Now => {
                song.next_line(meant, FINEST_GRID_BEATS).min(song.tempo.beats_at(now))
            }
            PatternStart::Sixteenth => song.next_line(meant, 0.25),
            PatternStart::Beat => song.next_line(meant, song.count_beats()),
            PatternStart::Bar => song.next_line(meant, song.bar_beats()),
        };
        let due = song.frame_of(line) - fade_frames;
        if due > now {
            self.change = Change::Waiting { to, due };
            return false;
        }
        (self.playing, self.triggered_at) = (to, line);
        true
    }
}
