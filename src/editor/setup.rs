//! All that decides how the two slots sound on a given tape.

use crate::analysis::phases;
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_resample::internals::{AnySlot, TOP_SPEED};

#[derive(Clone, PartialEq)]
pub struct Setup {
    pub slots: [AnySlot; 2],
    pub anti_alias: [bool; 2],
    /// Without its sign.
    pub speed: f64,
}

impl Setup {
    /// At the speed that Rate and Pitch ask for.
    pub fn of(parameters: &Parameters) -> Self {
        let settings = parameters.settings();
        Self {
            slots: parameters.slots(),
            anti_alias: [0, 1].map(|index| settings.anti_aliases(index)),
            speed: settings.speed().abs().min(TOP_SPEED),
        }
    }

    /// At the speed that is heard, which a key or the pitch wheel may have set.
    pub fn heard(parameters: &Parameters, link: &Link) -> Self {
        let asked = Self::of(parameters);
        Self { speed: played_speed(parameters, link).unwrap_or(asked.speed), ..asked }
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

/// The speed without its sign, if a key or the pitch wheel has moved it. Only the engine knows of them.
pub fn played_speed(parameters: &Parameters, link: &Link) -> Option<f64> {
    let (played, mut asked) = (link.observation()?.settings, parameters.settings());
    // The engine has a change of these two later than the editor does.
    (asked.rate, asked.pitch_semitones) = (played.rate, played.pitch_semitones);
    (played.speed() != asked.speed()).then(|| played.speed().abs().min(TOP_SPEED))
}
