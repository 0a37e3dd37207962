//! The settings that a writer of a score follows: those of Pattern, or those of Level Pattern.

use super::pen::Mode;
use crate::settings::{Gaps, PatternClock, PatternPlay, PatternStart, PatternTrigger, Settings};

#[derive(Clone, Copy, PartialEq)]
pub struct Choices {
    /// Counted from 0.
    pub pattern: Option<usize>,
    pub start: PatternStart,
    pub clock: PatternClock,
    pub follows_hits: bool,
    pub plays_once: bool,
    pub smooth_ms: f64,
    pub mode: Mode,
}

impl Choices {
    pub fn of_time(settings: &Settings) -> Self {
        let follows_hits = settings.pattern_trigger == PatternTrigger::Hits;
        let plays_once = settings.pattern_play == PatternPlay::Once;
        Self {
            pattern: settings.pattern.checked_sub(1),
            clock: if follows_hits || plays_once {
                PatternClock::Trigger
            } else {
                settings.pattern_clock
            },
            follows_hits,
            plays_once,
            mode: if settings.gaps == Gaps::Live { Mode::FillsGaps } else { Mode::LeavesGaps },
            ..Self::of_level(settings)
        }
    }

    pub fn of_level(settings: &Settings) -> Self {
        Self {
            pattern: settings.level_pattern.checked_sub(1),
            start: settings.pattern_start,
            clock: settings.pattern_clock,
            follows_hits: false,
            plays_once: false,
            smooth_ms: settings.smooth_ms,
            mode: Mode::LevelOnly,
        }
    }
}
