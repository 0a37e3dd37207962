//! Plays patterns as the input comes in. It holds what its two writers share: the 36 patterns and
//! the song. One writer follows Pattern, and the other Level Pattern.

use super::choices::Choices;
use super::pen::{Context, Cycle};
use super::score::Score;
use super::writer::Writer;
use crate::control::cue::Cue;
use crate::pattern::Pattern;
use crate::transport::report::{Event, Transport};
use crate::transport::song::Song;
use crate::transport::tempo_map::TempoMap;
use crate::units::SampleRate;

/// What keys and the user have picked at one frame.
#[derive(Clone, Copy, Default)]
pub struct Picks {
    /// A pattern, counted from 1, that a key or a change of Pattern has asked for.
    pub pattern: Option<usize>,
    /// Whether a key for Level Pattern has gone down.
    pub is_level_struck: bool,
}

pub struct Player {
    pub context: Context,
    pub time: Writer,
    pub level: Writer,
}

impl Player {
    pub fn new(sample_rate: SampleRate) -> Self {
        let mut patterns = Pattern::factory();
        patterns.iter_mut().for_each(Pattern::make_room);
        let context =
            Context { patterns, song: Song::new(sample_rate), sample_rate, late_frames: 0 };
        Self { context, time: Writer::new(), level: Writer::new() }
    }

    pub fn song(&self) -> &Song {
        &self.context.song
    }

    /// The scores must be reset along with it.
    pub fn reset(&mut self) {
        self.context.song.reset();
        (self.time, self.level) = (Writer::new(), Writer::new());
    }

    // In each of these methods, `now` is the frame up to which the scores have been written.

    pub fn set_pattern(&mut self, index: usize, pattern: &Pattern, now: i64) {
        let own = self.context.patterns.get_mut(index);
        if let Some(own) = own.filter(|own| !own.sounds_like(pattern)) {
            own.copy_sound(pattern);
            for writer in [&mut self.time, &mut self.level] {
                writer.redraw(|cycle| cycle.pattern == index, now);
            }
        }
    }

    /// Takes the host's report, and says what the host has done.
    pub fn follow_host(&mut self, report: &Transport, now: i64) -> Option<Event> {
        let song = &mut self.context.song;
        let before = song.tempo.frames_per_beat();
        let (event, is_unforeseen) = song.take_report(report, now);
        let after = song.tempo.frames_per_beat();
        for writer in [&mut self.time, &mut self.level].into_iter().filter(|_| is_unforeseen) {
            writer.look_again(now, before != after);
            if before != after {
                // The tape ahead of live is laid out by the present tempo.
                let leads = |cycle: &Cycle| self.context.patterns[cycle.pattern].lag.leads();
                writer.redraw(|cycle| TempoMap::is_leap(before, after) || leads(cycle), now);
            }
        }
        event
    }

    #[inline(always)]
    pub fn cue(&mut self, cue: &Cue, picks: Picks, now: i64) {
        let (settings, signals) = (&cue.settings, cue.signals);
        let is_struck = signals.is_struck && settings.keys == crate::Keys::Patterns;
        self.time.cue(
            Choices::of_time(settings),
            signals.cut,
            (is_struck, picks.pattern),
            now,
            &self.context,
        );
        self.level.cue(
            Choices::of_level(settings),
            signals.cut,
            (picks.is_level_struck, None),
            now,
            &self.context,
        );
    }

    /// Writes the scores for the input before frame `until`.
    #[inline(always)]
    pub fn advance(&mut self, time: &mut Score, level: &mut Score, until: i64) {
        self.time.advance(time, until, &self.context);
        self.level.advance(level, until, &self.context);
    }
}
