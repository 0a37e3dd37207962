//! Everything that a user can set.

mod choices;
mod fields;

pub use choices::*;
pub use fields::{FIELDS, FieldValue};

use super::units::{MAX_FINE_FRAMES, MAX_SPEED};
use crate::pattern::PATTERNS;
use crate::transport::note_values::NoteValue;
use polyspeed_resample::internals::CLEAN_SLOT;
use polyspeed_resample::internals::{AnySlot, Baseline};
use polyspeed_resample::{CustomKernel, Kernel, Oversampling, Slot};
use std::ops::RangeInclusive;

/// The plugin's parameters, in plain units. Start from [`Settings::default`].
///
/// The default keeps `hits` on `Ignore` and `gaps` on `Silent`, where a new instance of the plugin
/// has `Keep` and `Live`. A number out of range is clamped, and NaN counts as the default.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// Playback speed, −4 to 4. Within 0.0005 of 1 counts as 1.
    pub rate: f64,
    /// Time to reach a new speed or delay, 0 to 2000.
    pub inertia_ms: f64,
    /// Winds speed down to 0, and up again when released.
    pub tape_stop: bool,
    /// 10 to 8000.
    pub stop_time_ms: f64,
    /// 10 to 8000.
    pub start_time_ms: f64,
    /// How far a slow head falls behind before it jumps to live, 50 to 16000.
    pub max_lag_ms: f64,
    /// How far a fast head jumps back, 40 to 2000.
    pub splice_ms: f64,
    /// When the head returns to live.
    pub resync: Resync,
    /// Returns the head to live each time it turns on.
    pub catch_up: bool,
    /// 0 to 2000.
    pub delay_ms: f64,
    /// Added to the delay, −32 to 32.
    pub fine_samples: f64,
    /// How the head gets to a new delay.
    pub delay_change: DelayChange,
    /// Slot A.
    pub a: Slot,
    /// Slot B.
    pub b: Slot,
    /// Removes what speeding up pushes past Nyquist.
    pub anti_alias: bool,
    /// What is heard.
    pub listen: Listen,
    /// 0 to 140.
    pub difference_gain_db: f64,
    /// What goes onto the tape.
    pub source: Source,
    /// 20 to 20000.
    pub sine_frequency_hz: f64,
    /// 0 to 100.
    pub mix_percent: f64,
    /// −24 to 12.
    pub output_db: f64,
    /// Passes the input bit for bit, delayed by the latency. The tape keeps recording.
    pub bypass: bool,
    /// Multiplies the rate, −24 to 24. The product is limited to ±4.
    pub pitch_semitones: f64,
    /// Loops the tape behind the head.
    pub hold: bool,
    /// 50 to 8000.
    pub loop_length_ms: f64,
    /// Peak pitch swing of a slow sine, 0 to 100.
    pub wow_cents: f64,
    /// 0.1 to 20.
    pub wow_frequency_hz: f64,
    /// Peak pitch swing of a quick, irregular wobble, 0 to 50.
    pub flutter_cents: f64,
    /// Snaps the delay, the stop and start times and the loop length to note values.
    pub sync: bool,
    /// The pattern that plays, 1 to 36, or 0 for none.
    pub pattern: usize,
    /// When a change of pattern takes effect.
    pub pattern_start: PatternStart,
    /// Where a pattern's cycles count from.
    pub pattern_clock: PatternClock,
    /// The crossfade for a pattern's jumps and steps of level, 1 to 50.
    pub smooth_ms: f64,
    /// What keys play.
    pub keys: Keys,
    /// Below this the dry signal takes the tape's place, 20 to 1000. Anything lower is off.
    pub keep_bass_hz: f64,
    /// −100 to 100. Above 0 Tape Stop holds its speed and then falls; below, it drops and trails.
    pub stop_curve_percent: f64,
    /// How jumps treat hits.
    pub hits: Hits,
    /// Where hits are looked for.
    pub hit_band: HitBand,
    /// The level that a hit must reach, −60 to 0.
    pub hit_threshold_db: f64,
    /// What is heard where there is no tape.
    pub gaps: Gaps,
    /// Whether hits restart the pattern.
    pub pattern_trigger: PatternTrigger,
    /// Whether the pattern repeats.
    pub pattern_play: PatternPlay,
    /// The pattern whose level curve multiplies the result, 1 to 36, or 0 for none.
    pub level_pattern: usize,
    /// The pitch wheel, while keys play the pitch.
    pub(crate) bend_semitones: f64,
    /// The key that plays the pitch, in semitones from 1×. It takes the place of Rate and Pitch.
    pub(crate) key_semitones: Option<i8>,
    #[doc(hidden)]
    pub internal: InternalSettings,
}

/// What only Polyspeed's own plugin and program set.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs, reason = "each is the plugin's control of that name")]
pub struct InternalSettings {
    /// Slot A uses its custom kernel, if it has one.
    pub a_custom: bool,
    /// The same for slot B.
    pub b_custom: bool,
    /// Set during a blind test.
    pub audition: Option<Audition>,
    /// An engine does not read this: it has the Look Ahead that it was made with.
    pub look_ahead_ms: f64,
    pub hit_source: HitSource,
    pub loop_note: NoteValue,
    pub delay_note: NoteValue,
    pub stop_note: NoteValue,
    pub start_note: NoteValue,
    /// For slots A and B. A baseline takes the place of all the rest of its slot.
    pub baselines: [Option<Baseline>; 2],
    /// For slots A and B: whether it does without the anti-alias filter, even if that is on.
    pub aliasing: [bool; 2],
    /// Polarity, of the tape's signal.
    pub is_inverted: bool,
}

/// Those of slots A and B. They stand apart from [`Settings`], which is `Copy`.
pub type CustomKernels = [Option<CustomKernel>; 2];

impl Default for Settings {
    fn default() -> Self {
        DEFAULT
    }
}

const DEFAULT: Settings = Settings {
    rate: 1.0,
    inertia_ms: 20.0,
    tape_stop: false,
    stop_time_ms: 600.0,
    start_time_ms: 200.0,
    max_lag_ms: 8000.0,
    splice_ms: 80.0,
    resync: Resync::Auto,
    catch_up: false,
    delay_ms: 0.0,
    fine_samples: 0.0,
    delay_change: DelayChange::Glide,
    a: CLEAN_SLOT,
    b: Slot { kernel: Kernel::Linear, oversampling: Oversampling::X1, pre_emphasis: false },
    anti_alias: true,
    listen: Listen::A,
    difference_gain_db: 0.0,
    source: Source::Input,
    sine_frequency_hz: 1000.0,
    mix_percent: 100.0,
    output_db: 0.0,
    bypass: false,
    pitch_semitones: 0.0,
    hold: false,
    loop_length_ms: 2000.0,
    wow_cents: 0.0,
    wow_frequency_hz: 0.6,
    flutter_cents: 0.0,
    sync: false,
    pattern: 0,
    pattern_start: PatternStart::Now,
    pattern_clock: PatternClock::Song,
    smooth_ms: 5.0,
    keys: Keys::Off,
    keep_bass_hz: 0.0,
    stop_curve_percent: 0.0,
    hits: Hits::Ignore,
    hit_band: HitBand::Full,
    hit_threshold_db: -36.0,
    gaps: Gaps::Silent,
    pattern_trigger: PatternTrigger::Off,
    pattern_play: PatternPlay::Loop,
    level_pattern: 0,
    bend_semitones: 0.0,
    key_semitones: None,
    internal: InternalSettings {
        a_custom: false,
        b_custom: false,
        audition: None,
        look_ahead_ms: 0.0,
        hit_source: HitSource::Input,
        loop_note: NoteValue::NEAREST,
        delay_note: NoteValue::NEAREST,
        stop_note: NoteValue::NEAREST,
        start_note: NoteValue::NEAREST,
        baselines: [None; 2],
        aliasing: [false; 2],
        is_inverted: false,
    },
};

/// The range of each number in [`Settings`].
#[doc(hidden)]
pub mod range {
    use super::*;

    pub const RATE: RangeInclusive<f64> = -MAX_SPEED..=MAX_SPEED;
    pub const INERTIA_MS: RangeInclusive<f64> = 0.0..=2000.0;
    pub const WIND_MS: RangeInclusive<f64> = 10.0..=8000.0;
    pub const MAX_LAG_MS: RangeInclusive<f64> = 50.0..=16_000.0;
    pub const SPLICE_MS: RangeInclusive<f64> = 40.0..=2000.0;
    pub const DELAY_MS: RangeInclusive<f64> = 0.0..=2000.0;
    pub const FINE_SAMPLES: RangeInclusive<f64> = -MAX_FINE_FRAMES as f64..=MAX_FINE_FRAMES as f64;
    pub const DIFFERENCE_GAIN_DB: RangeInclusive<f64> = 0.0..=140.0;
    pub const SINE_HZ: RangeInclusive<f64> = 20.0..=20_000.0;
    pub const MIX_PERCENT: RangeInclusive<f64> = 0.0..=100.0;
    pub const OUTPUT_DB: RangeInclusive<f64> = -24.0..=12.0;
    pub const PITCH_SEMITONES: RangeInclusive<f64> = -24.0..=24.0;
    pub const LOOP_MS: RangeInclusive<f64> = 50.0..=8000.0;
    pub const WOW_CENTS: RangeInclusive<f64> = 0.0..=100.0;
    pub const WOW_HZ: RangeInclusive<f64> = 0.1..=20.0;
    pub const FLUTTER_CENTS: RangeInclusive<f64> = 0.0..=50.0;
    pub const SMOOTH_MS: RangeInclusive<f64> = 1.0..=50.0;
    pub const KEEP_BASS_HZ: RangeInclusive<f64> = 20.0..=1000.0;
    pub const HIT_THRESHOLD_DB: RangeInclusive<f64> = -60.0..=0.0;
    pub const STOP_CURVE_PERCENT: RangeInclusive<f64> = -100.0..=100.0;
}

/// A speed this close to 1 counts as 1.
const UNITY_TOLERANCE: f64 = 0.0005;

impl Settings {
    pub(crate) fn clamp(&mut self) {
        let limit = |value: &mut f64, range: RangeInclusive<f64>, default: f64| {
            if !range.contains(value) {
                *value = if value.is_nan() {
                    default
                } else {
                    value.clamp(*range.start(), *range.end())
                };
            }
        };
        limit(&mut self.rate, range::RATE, DEFAULT.rate);
        limit(&mut self.inertia_ms, range::INERTIA_MS, DEFAULT.inertia_ms);
        limit(&mut self.stop_time_ms, range::WIND_MS, DEFAULT.stop_time_ms);
        limit(&mut self.start_time_ms, range::WIND_MS, DEFAULT.start_time_ms);
        limit(&mut self.max_lag_ms, range::MAX_LAG_MS, DEFAULT.max_lag_ms);
        limit(&mut self.splice_ms, range::SPLICE_MS, DEFAULT.splice_ms);
        limit(&mut self.delay_ms, range::DELAY_MS, DEFAULT.delay_ms);
        limit(&mut self.fine_samples, range::FINE_SAMPLES, DEFAULT.fine_samples);
        limit(&mut self.difference_gain_db, range::DIFFERENCE_GAIN_DB, DEFAULT.difference_gain_db);
        limit(&mut self.sine_frequency_hz, range::SINE_HZ, DEFAULT.sine_frequency_hz);
        limit(&mut self.mix_percent, range::MIX_PERCENT, DEFAULT.mix_percent);
        limit(&mut self.output_db, range::OUTPUT_DB, DEFAULT.output_db);
        limit(&mut self.pitch_semitones, range::PITCH_SEMITONES, DEFAULT.pitch_semitones);
        limit(&mut self.loop_length_ms, range::LOOP_MS, DEFAULT.loop_length_ms);
        limit(&mut self.wow_cents, range::WOW_CENTS, DEFAULT.wow_cents);
        limit(&mut self.wow_frequency_hz, range::WOW_HZ, DEFAULT.wow_frequency_hz);
        limit(&mut self.flutter_cents, range::FLUTTER_CENTS, DEFAULT.flutter_cents);
        limit(&mut self.smooth_ms, range::SMOOTH_MS, DEFAULT.smooth_ms);
        limit(&mut self.stop_curve_percent, range::STOP_CURVE_PERCENT, DEFAULT.stop_curve_percent);
        self.keep_bass_hz = match self.keep_bass_hz >= *range::KEEP_BASS_HZ.start() {
            true => self.keep_bass_hz.min(*range::KEEP_BASS_HZ.end()),
            false => 0.0,
        };
        limit(&mut self.hit_threshold_db, range::HIT_THRESHOLD_DB, DEFAULT.hit_threshold_db);
        self.pattern = self.pattern.min(PATTERNS);
        self.level_pattern = self.level_pattern.min(PATTERNS);
    }

    /// Slot A for 0, and B for 1.
    pub(crate) fn slot(&self, index: usize, kernels: &CustomKernels) -> AnySlot {
        if let Some(baseline) = self.internal.baselines[index] {
            return baseline.into();
        }
        let (slot, is_custom) =
            [(self.a, self.internal.a_custom), (self.b, self.internal.b_custom)][index];
        AnySlot::new(slot, kernels[index].as_ref().filter(|_| is_custom))
    }

    /// Whether slot A, for 0, or B, for 1, goes through the anti-alias filter above 1×.
    pub(crate) fn anti_aliases(&self, index: usize) -> bool {
        self.anti_alias && !self.internal.aliasing[index]
    }

    /// The speed that Rate and Pitch ask for together, or else a key.
    pub(crate) fn speed(&self) -> f64 {
        if let Some(semitones) = self.key_semitones {
            return ((f64::from(semitones) + self.bend_semitones) / 12.0).exp2().min(MAX_SPEED);
        }
        let settle = |speed: f64| if (speed - 1.0).abs() <= UNITY_TOLERANCE { 1.0 } else { speed };
        let semitones = self.pitch_semitones + self.bend_semitones;
        if semitones == 0.0 {
            return settle(self.rate);
        }
        let product = settle(self.rate) * (semitones / 12.0).exp2();
        // Half a cent of Pitch is meant, but Rate and Pitch that cancel to rounding error are 1×.
        if (product - 1.0).abs() < 1e-5 { 1.0 } else { product.clamp(-MAX_SPEED, MAX_SPEED) }
    }

    /// With Sync on and a tempo to go by, sets the times that it governs. With no tempo, turns Sync off.
    #[inline]
    pub(crate) fn snap_to_notes(&mut self, tempo_bpm: Option<f64>, bar_beats: f64) {
        self.sync &= tempo_bpm.is_some();
        let Some(tempo_bpm) = tempo_bpm.filter(|_| self.sync) else { return };
        let snap = |ms: &mut f64, note: NoteValue, range| {
            *ms = note.apply(*ms, range, tempo_bpm, bar_beats).ms
        };
        snap(&mut self.delay_ms, self.internal.delay_note, range::DELAY_MS);
        snap(&mut self.stop_time_ms, self.internal.stop_note, range::WIND_MS);
        snap(&mut self.start_time_ms, self.internal.start_note, range::WIND_MS);
        snap(&mut self.loop_length_ms, self.internal.loop_note, range::LOOP_MS);
        // A loop that is not a note has no line to keep to, so its seam may move to where it matches.
        self.sync = self.internal.loop_note != NoteValue::FREE;
    }
}
