//! Times as note values, for Sync.

use crate::pattern::length::Length;
use std::ops::RangeInclusive;

/// The notes that are shorter than any pattern, in quarter notes.
const SHORT_NOTES: [(&str, f64); 6] = [
    ("1/64", 1.0 / 16.0),
    ("1/32 triplet", 1.0 / 12.0),
    ("1/64 dotted", 3.0 / 32.0),
    ("1/32", 1.0 / 8.0),
    ("1/16 triplet", 1.0 / 6.0),
    ("1/32 dotted", 3.0 / 16.0),
];
/// Of the lengths of patterns, those up to 4 bars.
const LONG_NOTES: usize = 18;

/// What Sync does with one time. It is the place in the list that hosts show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoteValue(pub usize);

/// A time after Sync.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Synced {
    pub ms: f64,
    /// How often its note was doubled to fit the control's range. Below 0, it was halved.
    pub doublings: i32,
}

impl NoteValue {
    /// The time is snapped to the nearest note.
    pub const NEAREST: Self = Self(0);
    /// The time is left alone.
    pub const FREE: Self = Self(1);
    /// The notes follow those two, from the shortest.
    pub const COUNT: usize = 2 + SHORT_NOTES.len() + LONG_NOTES;

    fn long(self) -> Option<Length> {
        Length::all().nth(self.0.checked_sub(2 + SHORT_NOTES.len())?)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::NEAREST => "Nearest",
            Self::FREE => "Free",
            _ => self.long().map_or_else(|| SHORT_NOTES[self.0 - 2].0, Length::name),
        }
    }

    /// In quarter notes, if it is a note.
    pub fn beats(self, bar_beats: f64) -> Option<f64> {
        let short = || Some(SHORT_NOTES.get(self.0.checked_sub(2)?)?.1);
        self.long().map(|length| length.beats(bar_beats)).or_else(short)
    }

    /// For a control that is set to `ms`, and has this range.
    pub fn apply(
        self,
        ms: f64,
        range: RangeInclusive<f64>,
        tempo_bpm: f64,
        bar_beats: f64,
    ) -> Synced {
        let Some(beats) = self.beats(bar_beats) else {
            let snaps = self == Self::NEAREST && ms > 0.0;
            return Synced {
                ms: if snaps { nearest_note_ms(ms, tempo_bpm, range) } else { ms },
                doublings: 0,
            };
        };
        let mut synced = Synced { ms: beats * 60_000.0 / tempo_bpm, doublings: 0 };
        while !range.contains(&synced.ms) {
            let step = if synced.ms > *range.end() { -1 } else { 1 };
            synced =
                Synced { ms: synced.ms * 2.0_f64.powi(step), doublings: synced.doublings + step };
        }
        synced
    }
}

/// From a 128th note to eight whole notes: straight, dotted and triplet.
fn nearest_note_ms(ms: f64, tempo_bpm: f64, range: RangeInclusive<f64>) -> f64 {
    let shortest_ms = 60_000.0 / tempo_bpm / 32.0;
    let octave = ((ms / shortest_ms) as u32).clamp(1, 1 << 10).ilog2();
    (octave.saturating_sub(2)..=(octave + 2).min(10))
        .map(|doublings| shortest_ms * f64::from(1 << doublings))
        .flat_map(|straight| [straight, straight * 1.5, straight * 2.0 / 3.0])
        .filter(|note| range.contains(note))
        .min_by(|first, second| (first - ms).abs().total_cmp(&(second - ms).abs()))
        .unwrap_or(ms)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(name: &str) -> NoteValue {
        (0..NoteValue::COUNT).map(NoteValue).find(|note| note.name() == name).unwrap()
    }

    #[test]
    fn the_notes_run_in_order_from_a_64th_to_four_bars() {
        let beats: Vec<_> =
            (0..NoteValue::COUNT).filter_map(|it| NoteValue(it).beats(4.0)).collect();
        assert!(beats.is_sorted() && beats[0] == 1.0 / 16.0 && beats[beats.len() - 1] == 16.0);
    }

    #[test]
    fn a_bar_follows_the_metre_and_is_halved_until_it_fits() {
        let bar = |tempo, beats| named("1 bar").apply(1.0, 0.0..=2000.0, tempo, beats);
        assert_eq!(bar(120.0, 3.0), Synced { ms: 1500.0, doublings: 0 });
        assert_eq!(bar(50.0, 4.0), Synced { ms: 1200.0, doublings: -2 });
    }
}
