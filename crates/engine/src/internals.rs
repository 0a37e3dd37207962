//! What Polyspeed's plugin, editor and program need of this crate. It is not for other programs, and
//! may change in any release.

#![allow(missing_docs, reason = "this is not part of the documented API")]

pub use crate::control::keyboard::Note;
pub use crate::engine::tail_frames;
pub use crate::input::recorder::sanitised;
pub use crate::input::tape::REACH_MS;
pub use crate::motion::standstill::{SILENT_BELOW, StandstillFade};
pub use crate::observe::{Observation, PATTERN_REACH_MS, PatternState, Reason};
pub use crate::pattern::curve::{Curve, Lane, MAX_POINTS, Point, Stretch};
pub use crate::pattern::length::Length;
pub use crate::pattern::{MAX_NAME_CHARACTERS, PATTERNS, one_line, text};
pub use crate::settings::{Audition, CustomKernels, InternalSettings, SOURCES, range};
pub use crate::transport::report::{TEMPOS_BPM, USUAL_TEMPO_BPM};
pub use crate::units::{MAX_SAMPLE_RATE_HZ, MAX_SPEED, SampleRate};

use crate::{Engine, Pattern, Settings};
use polyspeed_resample::internals::{AnySlot, Recording};

// Each of these traits lends out private methods and fields of the same names, which say what they do.

pub trait EngineInternals {
    fn press(&mut self, note: Note);
    fn release(&mut self, note: Note);
    fn set_custom_kernels(&mut self, kernels: &CustomKernels);
    fn expect_changes_late(&mut self, frames: usize);
    fn observe(&self) -> Observation;
    fn slots(&self) -> [AnySlot; 2];
    fn tape(&self) -> impl Recording;
}

impl EngineInternals for Engine {
    fn press(&mut self, note: Note) {
        Engine::press(self, note)
    }

    fn release(&mut self, note: Note) {
        Engine::release(self, note)
    }

    fn set_custom_kernels(&mut self, kernels: &CustomKernels) {
        Engine::set_custom_kernels(self, kernels)
    }

    fn expect_changes_late(&mut self, frames: usize) {
        Engine::expect_changes_late(self, frames)
    }

    fn observe(&self) -> Observation {
        Engine::observe(self)
    }

    fn slots(&self) -> [AnySlot; 2] {
        Engine::slots(self)
    }

    fn tape(&self) -> impl Recording {
        Engine::tape(self)
    }
}

pub trait SettingsInternals {
    fn speed(&self) -> f64;
    fn slot(&self, index: usize, kernels: &CustomKernels) -> AnySlot;
}

impl SettingsInternals for Settings {
    fn speed(&self) -> f64 {
        Settings::speed(self)
    }

    fn slot(&self, index: usize, kernels: &CustomKernels) -> AnySlot {
        Settings::slot(self, index, kernels)
    }
}

pub trait PatternInternals {
    fn empty() -> Self;
    fn rename(&mut self, name: &str);
    fn sounds_like(&self, other: &Self) -> bool;
    fn length(&self) -> Length;
    fn length_mut(&mut self) -> &mut Length;
    fn lag(&self) -> &Curve;
    fn level(&self) -> &Curve;
    fn curve_mut(&mut self, lane: Lane) -> &mut Curve;
}

impl PatternInternals for Pattern {
    fn empty() -> Self {
        Pattern::empty()
    }

    fn rename(&mut self, name: &str) {
        Pattern::rename(self, name)
    }

    fn sounds_like(&self, other: &Self) -> bool {
        Pattern::sounds_like(self, other)
    }

    fn length(&self) -> Length {
        self.length
    }

    fn length_mut(&mut self) -> &mut Length {
        &mut self.length
    }

    fn lag(&self) -> &Curve {
        &self.lag
    }

    fn level(&self) -> &Curve {
        &self.level
    }

    fn curve_mut(&mut self, lane: Lane) -> &mut Curve {
        Pattern::curve_mut(self, lane)
    }
}
