//! How long a cycle lasts.

#[derive(Clone, Copy, Debug, PartialEq)]
enum Span {
    Quarters(f64),
    Bars(f64),
}
use Span::{Bars, Quarters};

/// Stored patterns hold these names.
const LENGTHS: [(&str, Span); 20] = [
    ("1/16", Quarters(0.25)),
    ("1/8 triplet", Quarters(1.0 / 3.0)),
    ("1/16 dotted", Quarters(0.375)),
    ("1/8", Quarters(0.5)),
    ("1/4 triplet", Quarters(2.0 / 3.0)),
    ("1/8 dotted", Quarters(0.75)),
    ("1/4", Quarters(1.0)),
    ("1/2 triplet", Quarters(4.0 / 3.0)),
    ("1/4 dotted", Quarters(1.5)),
    ("1/2", Quarters(2.0)),
    ("1 bar triplet", Bars(2.0 / 3.0)),
    ("1/2 dotted", Quarters(3.0)),
    ("1 bar", Bars(1.0)),
    ("2 bars triplet", Bars(4.0 / 3.0)),
    ("1 bar dotted", Bars(1.5)),
    ("2 bars", Bars(2.0)),
    ("3 bars", Bars(3.0)),
    ("4 bars", Bars(4.0)),
    ("6 bars", Bars(6.0)),
    ("8 bars", Bars(8.0)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length(usize);

impl Length {
    pub const BAR: Self = Self(12);

    /// From the shortest, in 4/4.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..LENGTHS.len()).map(Self)
    }

    pub fn named(name: &str) -> Option<Self> {
        let key = |name: &str| name.to_lowercase().replace("bars", "bar").replace(' ', "");
        Self::all().find(|length| key(length.name()) == key(name))
    }

    pub fn name(self) -> &'static str {
        LENGTHS[self.0].0
    }

    /// In quarter notes, where a bar has `bar_beats` of them.
    pub fn beats(self, bar_beats: f64) -> f64 {
        match LENGTHS[self.0].1 {
            Quarters(count) => count,
            Bars(count) => count * bar_beats,
        }
    }
}
