//! Presets: the factory's, and the user's own in a folder of text files.

pub mod factory;
pub mod folder;
#[cfg(test)]
mod tests;
mod text;

use super::controls::Control::{self, Bypass, CatchUp, TapeStop};
use super::controls::{SLOT_CONTROLS, SPECS};
use super::params::Parameters;
use crate::{CustomKernel, Pattern};
use polyspeed_engine::internals::{CustomKernels, PATTERNS};
use std::sync::Arc;

/// These are played, or are the host's. They are no part of a sound.
const PLAYED: [Control; 3] = [Bypass, CatchUp, TapeStop];

/// What loading a preset sets.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub values: Vec<(Control, f64)>,
    /// Empty in the factory's presets, which leave a user's drawings alone.
    pub patterns: Vec<Arc<Pattern>>,
    pub kernels: CustomKernels,
}

impl Preset {
    pub fn of(parameters: &Parameters) -> Self {
        Self {
            values: stored_controls().map(|it| (it, parameters.value(it))).collect(),
            patterns: (0..PATTERNS).map(|index| parameters.patterns.get(index)).collect(),
            kernels: parameters.kernels.get(),
        }
    }

    /// Each with its slot. Where the preset has none, the user's stays, unless it would be heard.
    pub fn kernels_to_set(&self) -> impl Iterator<Item = (usize, Option<CustomKernel>)> {
        self.kernels.clone().into_iter().enumerate().filter(|(slot, kernel)| {
            let [.., custom] = SLOT_CONTROLS[*slot];
            kernel.is_some() || self.values.contains(&(custom, 1.0))
        })
    }

    pub fn is_in_force(&self, parameters: &Parameters) -> bool {
        // A value is rounded on its way through the host.
        let is_kept = |&(control, value): &(Control, f64)| {
            let travel = |value| parameters.travel_of(control, value);
            PLAYED.contains(&control)
                || (travel(parameters.value(control)) - travel(value)).abs() < 1e-5
        };
        let kernels = parameters.kernels.get();
        self.values.iter().all(is_kept)
            && self.kernels_to_set().all(|(slot, kernel)| kernels[slot] == kernel)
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
