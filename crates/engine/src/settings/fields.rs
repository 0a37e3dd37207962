//! Settings taken apart, so that a change can be stored without all that stayed the same.

use super::*;

macro_rules! fields {
    ($($field:ident: $type:ty),+; $($inner:ident: $inner_type:ty),+) => {
        #[derive(Clone, Copy)]
        #[allow(non_camel_case_types, reason = "each is named after its field")]
        pub enum FieldValue { $($field($type),)+ $($inner($inner_type),)+ }

        pub const FIELDS: usize = [$(stringify!($field),)+ $(stringify!($inner),)+].len();

        impl Settings {
            pub(crate) fn each_change_from(&self, old: &Self, mut note: impl FnMut(FieldValue)) {
                // With every field named, one that is missing below does not compile.
                let Self { $($field,)+ internal: InternalSettings { $($inner),+ } } = *self;
                $(if $field != old.$field { note(FieldValue::$field($field)) })+
                $(if $inner != old.internal.$inner { note(FieldValue::$inner($inner)) })+
            }

            pub(crate) fn put(&mut self, value: FieldValue) {
                match value {
                    $(FieldValue::$field(value) => self.$field = value,)+
                    $(FieldValue::$inner(value) => self.internal.$inner = value,)+
                }
            }
        }
    };
}

fields! {
    rate: f64, inertia_ms: f64, tape_stop: bool, stop_time_ms: f64, start_time_ms: f64,
    max_lag_ms: f64, splice_ms: f64, resync: Resync, catch_up: bool, delay_ms: f64,
    fine_samples: f64, delay_change: DelayChange, a: Slot, b: Slot, anti_alias: bool,
    listen: Listen, difference_gain_db: f64, source: Source, sine_frequency_hz: f64,
    mix_percent: f64, output_db: f64, bypass: bool, pitch_semitones: f64, hold: bool,
    loop_length_ms: f64, wow_cents: f64, wow_frequency_hz: f64, flutter_cents: f64, sync: bool,
    pattern: usize, pattern_start: PatternStart, pattern_clock: PatternClock, smooth_ms: f64,
    keys: Keys, keep_bass_hz: f64, stop_curve_percent: f64, hits: Hits, hit_band: HitBand,
    hit_threshold_db: f64, gaps: Gaps, pattern_trigger: PatternTrigger,
    pattern_play: PatternPlay, level_pattern: usize, bend_semitones: f64,
    key_semitones: Option<i8>;
    a_custom: bool, b_custom: bool, audition: Option<Audition>, look_ahead_ms: f64,
    hit_source: HitSource, loop_note: NoteValue, delay_note: NoteValue, stop_note: NoteValue,
    start_note: NoteValue, baselines: [Option<Baseline>; 2], aliasing: [bool; 2],
    is_inverted: bool
}
