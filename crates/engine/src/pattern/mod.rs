//! What a pattern is: lag and level, drawn against one cycle of the song.

#[doc(hidden)]
pub mod curve;
mod factory;
#[doc(hidden)]
pub mod length;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod text;

pub use text::PatternError;

use curve::{Curve, Lane};
use length::Length;

/// How many an engine holds.
pub const PATTERNS: usize = 36;
/// A longer name is cut.
pub const MAX_NAME_CHARACTERS: usize = 80;

/// A drawing of where the head is, and how loud, over one cycle of the song.
///
/// It is read from text and printed as text, in the format that the editor copies:
///
/// ```
/// let text = "Polyspeed pattern 1\nname: Half time\nlength: 1 bar\nlag: 0 0\nlag: 1 1/2";
/// let pattern: polyspeed_engine::Pattern = text.parse()?;
/// assert_eq!(pattern, polyspeed_engine::Pattern::factory()[0]);
/// # Ok::<(), polyspeed_engine::PatternError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    name: String,
    pub(crate) length: Length,
    /// In cycles behind live.
    pub(crate) lag: Curve,
    /// As a gain.
    pub(crate) level: Curve,
}

impl Pattern {
    /// The 36 that the plugin starts with.
    pub fn factory() -> Vec<Self> {
        factory::all()
    }

    /// One line of text, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One bar, live and at full level.
    pub(crate) fn empty() -> Self {
        let [lag, level] = [Lane::Lag, Lane::Level].map(Curve::at_rest);
        Self { name: String::new(), length: Length::BAR, lag, level }
    }

    /// Whether they differ in name at most.
    pub(crate) fn sounds_like(&self, other: &Self) -> bool {
        (self.length, &self.lag, &self.level) == (other.length, &other.lag, &other.level)
    }

    /// So that [`Pattern::copy_sound`] never allocates.
    pub(crate) fn make_room(&mut self) {
        self.lag.make_room();
        self.level.make_room();
    }

    /// Copies all but the name.
    pub(crate) fn copy_sound(&mut self, other: &Self) {
        self.length = other.length;
        self.lag.copy_from(&other.lag);
        self.level.copy_from(&other.level);
    }

    pub(crate) fn rename(&mut self, name: &str) {
        self.name = one_line(name);
    }

    pub(crate) fn curve_mut(&mut self, lane: Lane) -> &mut Curve {
        match lane {
            Lane::Lag => &mut self.lag,
            Lane::Level => &mut self.level,
        }
    }
}

/// A name as it can be stored: on one line, and of limited length.
pub fn one_line(name: &str) -> String {
    let letters = name.trim().chars().take(MAX_NAME_CHARACTERS);
    let line: String = letters.map(|it| if it.is_control() { ' ' } else { it }).collect();
    line.trim().to_owned()
}
