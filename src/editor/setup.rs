//! All that decides how the two slots sound on a given tape.

use crate::analysis::phases;
use crate::plugin::params::Parameters;
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_resample::internals::{AnySlot, TOP_SPEED};

#[derive(Clone, PartialEq)]
pub struct Setup {
    pub slots: [AnySlot; 2],
    pub anti_alias: [bool; 2],
    /// What Rate and Pitch ask for, without its sign.
    pub speed: f64,
}

impl Setup {
    pub fn of(parameters: &Parameters) -> Self {
        let settings = parameters.settings();
        Self {
            slots: parameters.slots(),
            anti_alias: [0, 1].map(|index| settings.anti_aliases(index)),
            speed: settings.speed().abs().min(TOP_SPEED),
        }
    }

    /// The fewest phases that either slot visits, if they are too few.
    pub fn too_few_phases(&self) -> Option<usize> {
        let slots = self.slots.iter().zip(self.anti_alias);
        slots
            .filter_map(|(slot, anti_alias)| {
                phases::too_few(self.speed, slot.oversampling, anti_alias)
            })
            .min()
    }
}
