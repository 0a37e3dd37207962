//! The keys that are held, and what they make of the settings.

use crate::pattern::PATTERNS;
use crate::settings::{Keys, Settings};

const FIRST_PATTERN_KEY: u8 = 36;
const UNITY_KEY: u8 = 60;
/// With more than this held, the oldest is let go.
const MAX_HELD: usize = 128;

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

/// Oldest first.
pub struct Keyboard(Vec<Note>);

impl Keyboard {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MAX_HELD))
    }

    /// Returns whether the key plays anything.
    pub fn press(&mut self, note: Note, keys: Keys) -> bool {
        let playable = match keys {
            Keys::Off => 0..0,
            Keys::Patterns => FIRST_PATTERN_KEY..FIRST_PATTERN_KEY + PATTERNS as u8,
            Keys::Pitch => 0..128,
        };
        if !note.key.is_some_and(|key| playable.contains(&key)) {
            return false;
        }
        // A key that is struck twice needs only one release.
        self.release(Note { id: None, ..note });
        if self.0.len() == MAX_HELD {
            self.0.remove(0);
        }
        self.0.push(note);
        true
    }

    /// Returns whether another key, or none, now wins.
    pub fn release(&mut self, release: Note) -> bool {
        let winner = self.winner();
        self.0.retain(|note| !note.is_released_by(&release));
        self.winner() != winner
    }

    fn winner(&self) -> Option<u8> {
        self.0.last()?.key
    }

    #[inline(always)]
    pub fn play(&self, settings: &mut Settings) {
        settings.key_semitones = None;
        match (settings.keys, self.winner()) {
            (Keys::Patterns, Some(key)) => settings.pattern = (key + 1 - FIRST_PATTERN_KEY).into(),
            (Keys::Pitch, Some(key)) => settings.key_semitones = Some(key as i8 - UNITY_KEY as i8),
            _ => {}
        }
    }
}
