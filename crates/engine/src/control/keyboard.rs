//! The keys that are held, and what they make of the settings.

use crate::pattern::PATTERNS;
use crate::settings::{Keys, Settings};

const FIRST_PATTERN_KEY: u8 = 36;
const FIRST_LEVEL_KEY: u8 = FIRST_PATTERN_KEY + PATTERNS as u8;
const UNITY_KEY: u8 = 60;
/// With more than this held, the oldest is let go.
pub const MAX_HELD: usize = 128;

/// As a host names it. In a release, what is left out matches anything.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Note {
    pub key: Option<u8>,
    pub channel: Option<u8>,
    pub id: Option<i32>,
}

impl Note {
    fn is_released_by(&self, release: &Self) -> bool {
        // Some hosts give an id only with one of the two events.
        let matches_id = release.id.is_none()
            || release.id == self.id
            || (self.id.is_none() && release.key.is_some());
        matches_id
            && release.key.is_none_or(|key| self.key == Some(key))
            && release.channel.zip(self.channel).is_none_or(|(first, second)| first == second)
    }
}

/// What a key plays. Patterns are counted from 1.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Pitch(i8),
    Pattern(usize),
    LevelPattern(usize),
}

fn role(note: Note, keys: Keys) -> Option<Role> {
    let from = |first: u8| {
        Some(usize::from(note.key?.checked_sub(first)?) + 1).filter(|it| *it <= PATTERNS)
    };
    match keys {
        Keys::Off => None,
        Keys::Patterns => from(FIRST_PATTERN_KEY)
            .map(Role::Pattern)
            .or(from(FIRST_LEVEL_KEY).map(Role::LevelPattern)),
        Keys::Pitch => Some(Role::Pitch(i8::try_from(note.key?).ok()? - UNITY_KEY as i8)),
    }
}

pub struct Keyboard {
    /// Oldest first. A key that is struck again before its release is here twice.
    held: Vec<(Note, Role)>,
    pub bend_semitones: f64,
}

impl Keyboard {
    pub fn new() -> Self {
        Self { held: Vec::with_capacity(MAX_HELD), bend_semitones: 0.0 }
    }

    /// Returns what the key plays, if anything.
    pub fn press(&mut self, note: Note, keys: Keys) -> Option<Role> {
        let role = role(note, keys)?;
        if self.held.len() == MAX_HELD {
            self.held.remove(0);
        }
        self.held.push((note, role));
        Some(role)
    }

    /// A release that names a key ends its oldest press on each channel. Returns whether another
    /// key, or none, now wins the pitch or the pattern, and the same for the level pattern.
    pub fn release(&mut self, release: Note) -> [bool; 2] {
        let winners = |this: &Self| [false, true].map(|is_level| this.winner(is_level));
        let (before, mut ended_channels) = (winners(self), 0_u32);
        self.held.retain(|(note, _)| {
            let channel = 1 << note.channel.map_or(16, |channel| channel % 16);
            let ends = note.is_released_by(&release)
                && (release.key.is_none() || ended_channels & channel == 0);
            ended_channels |= if ends { channel } else { 0 };
            !ends
        });
        [0, 1].map(|index| winners(self)[index] != before[index])
    }

    fn winner(&self, is_level: bool) -> Option<Role> {
        self.held
            .iter()
            .map(|(_, role)| *role)
            .rfind(|role| matches!(role, Role::LevelPattern(_)) == is_level)
    }

    #[inline(always)]
    pub fn play(&self, settings: &mut Settings) {
        settings.key_semitones = None;
        settings.bend_semitones =
            if settings.keys == Keys::Pitch { self.bend_semitones } else { 0.0 };
        for role in [false, true].into_iter().filter_map(|is_level| self.winner(is_level)) {
            match role {
                Role::Pitch(semitones) => settings.key_semitones = Some(semitones),
                Role::Pattern(number) => settings.pattern = number,
                Role::LevelPattern(number) => settings.level_pattern = number,
            }
        }
    }
}
