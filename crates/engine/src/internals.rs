//! What Polyspeed's plugin, editor and program need of this crate. It is not for other programs, and
//! may change in any release.

#![allow(missing_docs, reason = "this is not part of the documented API")]

pub use crate::control::keyboard::{MAX_HELD, Note};
pub use crate::engine::tail_frames;
pub use crate::input::recorder::sanitised;
pub use crate::input::sources::pink::Pink;
pub use crate::input::tape::REACH_MS;
pub use crate::loop_audio::{LoopAudio, LoopShape};
pub use crate::loop_copier::{LoopCopier, RecordedLoop};
pub use crate::motion::standstill::{SILENT_BELOW, StandstillFade};
pub use crate::observe::{Observation, PATTERN_REACH_MS, PatternState, Reason};
pub use crate::pattern::curve::{Curve, Lane, MAX_POINTS, Point, Stretch};
pub use crate::pattern::length::Length;
pub use crate::pattern::{MAX_NAME_CHARACTERS, PATTERNS, one_line, text};
pub use crate::settings::{Audition, CustomKernels, HitSource, InternalSettings, SOURCES, range};
pub use crate::transport::note_values::{NoteValue, Synced};
pub use crate::transport::report::{TEMPOS_BPM, USUAL_TEMPO_BPM};
pub use crate::units::{MAX_LOOK_AHEAD_MS, MAX_SAMPLE_RATE_HZ, MAX_SPEED, SampleRate};

use crate::{Engine, Pattern, Settings};
use polyspeed_resample::internals::{AnySlot, Recording};
use std::sync::Arc;

/// Makes a trait that lends out private methods of the same names, which say what they do.
macro_rules! lend {
    ($name:ident for $owner:ident: $(fn $method:ident($this:ident: $receiver:ty $(, $argument:ident: $type:ty)*) $(-> $result:ty)?;)+) => {
        pub trait $name {
            $(fn $method($this: $receiver $(, $argument: $type)*) $(-> $result)?;)+
        }

        impl $name for $owner {
            $(fn $method($this: $receiver $(, $argument: $type)*) $(-> $result)? {
                $owner::$method($this $(, $argument)*)
            })+
        }
    };
}

lend! { EngineInternals for Engine:
    fn press(self: &mut Self, note: Note);
    fn release(self: &mut Self, note: Note);
    fn bend(self: &mut Self, semitones: f64);
    fn set_custom_kernels(self: &mut Self, kernels: &CustomKernels);
    fn expect_changes_late(self: &mut Self);
    fn process(self: &mut Self, left: &mut [f32], right: Option<&mut [f32]>, sidechain: Option<[&[f32]; 2]>);
    fn hold_loop(self: &mut Self, audio: Arc<LoopAudio>);
    fn reset_but_for_loop(self: &mut Self);
    fn recorded_loop(self: &Self) -> Option<RecordedLoop>;
    fn copy_loop(self: &Self, copier: &mut LoopCopier, frames: usize) -> bool;
    fn observe(self: &Self) -> Observation;
    fn slots(self: &Self) -> [AnySlot; 2];
    fn hit_after(self: &Self, frame: i64, source: HitSource) -> Option<i64>;
    fn tape(self: &Self) -> impl Recording;
}

lend! { SettingsInternals for Settings:
    fn speed(self: &Self) -> f64;
    fn anti_aliases(self: &Self, index: usize) -> bool;
    fn slot(self: &Self, index: usize, kernels: &CustomKernels) -> AnySlot;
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
