//! Presets: the factory's, and the user's own in a folder of text files.

pub mod factory;
pub mod folder;
#[cfg(test)]
mod tests;
mod text;

use super::controls::Control::{self, Bypass, CatchUp, TapeStop};
use super::controls::SPECS;
use super::params::Parameters;
use crate::Pattern;
use crate::pattern::PATTERNS;
use std::sync::Arc;

/// These are played, or are the host's. They are no part of a sound.
const PLAYED: [Control; 3] = [Bypass, CatchUp, TapeStop];

/// What loading a preset sets.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub values: Vec<(Control, f64)>,
    /// Empty in the factory's presets, which leave a user's drawings alone.
    pub patterns: Vec<Arc<Pattern>>,
}

impl Preset {
    pub fn of(parameters: &Parameters) -> Self {
        Self {
            values: stored_controls().map(|it| (it, parameters.value(it))).collect(),
            patterns: (0..PATTERNS).map(|index| parameters.patterns.get(index)).collect(),
        }
    }

    pub fn is_in_force(&self, parameters: &Parameters) -> bool {
        // A value is rounded on its way through the host.
        let is_kept = |&(control, value): &(Control, f64)| {
            let travel = |value| parameters.travel_of(control, value);
            PLAYED.contains(&control)
                || (travel(parameters.value(control)) - travel(value)).abs() < 1e-5
        };
        self.values.iter().all(is_kept)
            && self
                .patterns
                .iter()
                .enumerate()
                .all(|(index, it)| *it == parameters.patterns.get(index))
    }
}

fn stored_controls() -> impl Iterator<Item = Control> {
    SPECS.iter().map(|spec| spec.control).filter(|control| !PLAYED.contains(control))
}
