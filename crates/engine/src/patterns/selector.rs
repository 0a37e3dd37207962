//! Which pattern plays, and when a change of pattern takes effect.

use super::choices::Choices;
use super::pen::Context;
use crate::settings::{PatternClock, PatternStart};

/// Holds sixteenths and their triplets.
const FINEST_GRID_BEATS: f64 = 1.0 / 12.0;

/// Patterns are counted from 0.
#[derive(Clone, Copy, Default)]
pub struct Selector {
    pub playing: Option<usize>,
    /// Where the last change took effect, in the tape's beats.
    pub triggered_at: f64,
    /// A change that waits for its line.
    pub waiting: Option<Option<usize>>,
    /// With Pattern Play on Once, the pattern that has been fired and is not yet over.
    fired: Option<usize>,
    /// When to call [`Selector::follow`] again, if nothing changes.
    due: Option<i64>,
}

/// What has happened since the last decision.
#[derive(Clone, Copy, Default)]
pub struct Prompts {
    pub is_struck: bool,
    /// By a key or a change of Pattern.
    pub picked: Option<usize>,
    /// The frame of a hit that restarts the pattern.
    pub hit: Option<i64>,
}

impl Selector {
    pub fn due(&self) -> i64 {
        self.due.unwrap_or(i64::MAX)
    }

    /// Puts the chosen pattern in force at once. Played once, it is fired by a start of the host,
    /// unless it waits for a hit.
    pub fn force(&mut self, choices: &Choices, starts: bool, now_beats: f64) {
        self.fired =
            choices.pattern.filter(|_| starts && choices.plays_once && !choices.follows_hits);
        let pattern = if choices.plays_once { self.fired } else { choices.pattern };
        if starts || pattern != self.playing {
            (self.playing, self.triggered_at) = (pattern, now_beats);
        }
        self.waiting = None;
    }

    /// Returns whether a change begins its fade, of `fade_frames`, at frame `now`.
    pub fn follow(
        &mut self,
        choices: &Choices,
        prompts: Prompts,
        context: &Context,
        (now, fade_frames): (i64, i64),
    ) -> bool {
        let song = &context.song;
        let fires = prompts.picked.or(prompts.hit.and(choices.pattern));
        self.fired = fires.or(self.fired).filter(|_| choices.plays_once);
        let to = if choices.plays_once { self.fired } else { choices.pattern };
        let restarts = match choices.plays_once {
            true => fires.is_some(),
            false => prompts.is_struck && choices.clock == PatternClock::Trigger,
        };
        let was_waiting = self.waiting.take() == Some(to);
        self.due = None;
        let mut changes = false;
        if let Some(hit) = prompts.hit.filter(|_| choices.pattern.is_some()) {
            (self.playing, self.triggered_at, changes) = (to, song.tempo.beats_at(hit), true);
        } else if to != self.playing || restarts || was_waiting {
            let line = self.line_for_change(choices, context, now);
            let due = song.frame_of(line) - fade_frames;
            if due > now {
                (self.waiting, self.due) = (Some(to), Some(due));
            } else {
                (self.playing, self.triggered_at, changes) = (to, line, true);
            }
        }
        let Some(playing) = self.playing.filter(|_| choices.plays_once) else { return changes };
        let end = self.triggered_at + context.patterns[playing].length.beats(song.bar_beats());
        let due = song.frame_of(end) - fade_frames;
        if due > now {
            self.due = Some(self.due().min(due));
            return changes;
        }
        (self.playing, self.fired) = (None, self.waiting.flatten());
        true
    }

    fn line_for_change(&self, choices: &Choices, context: &Context, now: i64) -> f64 {
        let (song, meant) = (&context.song, now - context.late_frames);
        match choices.start {
            PatternStart::Now if meant == now => song.tempo.beats_at(now),
            // Not every change is late, so only one that closely follows a line is moved back to it.
            PatternStart::Now => {
                song.next_line(meant, FINEST_GRID_BEATS).min(song.tempo.beats_at(now))
            }
            PatternStart::Sixteenth => song.next_line(meant, 0.25),
            PatternStart::Beat => song.next_line(meant, song.count_beats()),
            PatternStart::Bar => song.next_line(meant, song.bar_beats()),
        }
    }
}
