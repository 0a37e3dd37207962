//! The table of parameters. Hosts, saved state and scripts rely on every id, name, range, curve and
//! order of choices here, so none of them may ever change.

use super::note_names;
use super::units::Unit;
use crate::{
    DelayChange, Kernel, Keys, Listen, Oversampling, PatternClock, PatternStart, Resync, Settings,
    text,
};
use crate::{Gaps, HitBand, Hits, PatternPlay, PatternTrigger};
use polyspeed_engine::internals::SOURCES;
use polyspeed_engine::internals::{HitSource, NoteValue};
use polyspeed_engine::internals::{PATTERNS, range};
use polyspeed_resample::internals::Baseline;
use std::ops::RangeInclusive;

/// How a number is spread over a control's travel.
#[derive(Clone, Copy)]
pub enum Curve {
    Linear,
    /// Travel raised to this power, which gives finer steps at the bottom.
    Power(f32),
    /// Finer steps around this value, which is at the centre of travel.
    Centred(f32),
}

pub enum Kind {
    Number { range: RangeInclusive<f64>, curve: Curve, unit: Unit },
    Switch,
    Choice { count: usize, name: fn(usize) -> &'static str },
}

pub struct Spec {
    pub control: Control,
    pub id: &'static str,
    pub name: &'static str,
    /// One sentence, for the tooltip.
    pub help: &'static str,
    pub kind: Kind,
    /// A switch is 0 or 1, and a choice is its place in the list.
    pub get: fn(&Settings) -> f64,
    pub set: fn(&mut Settings, f64),
}

const RESYNCS: [Resync; 4] = [Resync::Auto, Resync::Beat, Resync::Bar, Resync::Off];
const DELAY_CHANGES: [DelayChange; 2] = [DelayChange::Glide, DelayChange::Fade];
const LISTENS: [Listen; 3] = [Listen::A, Listen::B, Listen::Difference];
const PATTERN_STARTS: [PatternStart; 4] =
    [PatternStart::Now, PatternStart::Sixteenth, PatternStart::Beat, PatternStart::Bar];
const PATTERN_CLOCKS: [PatternClock; 2] = [PatternClock::Song, PatternClock::Trigger];
const KEYS: [Keys; 3] = [Keys::Off, Keys::Patterns, Keys::Pitch];
const LOOK_AHEADS: [(&str, f64); 7] = [
    ("Off", 0.0),
    ("20 ms", 20.0),
    ("100 ms", 100.0),
    ("500 ms", 500.0),
    ("1 s", 1000.0),
    ("2 s", 2000.0),
    ("4 s", 4000.0),
];
const HITS: [Hits; 3] = [Hits::Ignore, Hits::Keep, Hits::Resync];
const HIT_SOURCES: [HitSource; 2] = [HitSource::Input, HitSource::Sidechain];
const HIT_BANDS: [HitBand; 4] = [HitBand::Full, HitBand::Low, HitBand::Mid, HitBand::High];
const GAPS: [Gaps; 2] = [Gaps::Live, Gaps::Silent];
const PATTERN_TRIGGERS: [PatternTrigger; 2] = [PatternTrigger::Off, PatternTrigger::Hits];
const PATTERN_PLAYS: [PatternPlay; 2] = [PatternPlay::Loop, PatternPlay::Once];
const BASELINES: [(&str, Option<Baseline>); 6] = [
    ("Off", None),
    baseline(Baseline::Gaussian4),
    baseline(Baseline::Sinc8),
    baseline(Baseline::Sinc16),
    baseline(Baseline::Sinc32),
    baseline(Baseline::Sinc64),
];
const ALIASING: [(&str, bool); 2] = [("Shared", false), ("Off", true)];
const POLARITIES: [(&str, bool); 2] = [("Normal", false), ("Inverted", true)];
const PATTERN_NAMES: [&str; PATTERNS + 1] = [
    "Off", "1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14", "15", "16",
    "17", "18", "19", "20", "21", "22", "23", "24", "25", "26", "27", "28", "29", "30", "31", "32",
    "33", "34", "35", "36",
];

const fn baseline(baseline: Baseline) -> (&'static str, Option<Baseline>) {
    (baseline.name(), Some(baseline))
}

/// Gives a kind with the accessors for its field of [`Settings`].
macro_rules! field {
    ($($field:ident).+, number($range:expr, $curve:expr, $unit:ident)) => {
        (Kind::Number { range: $range, curve: $curve, unit: Unit::$unit }, |settings| settings.$($field).+, |settings, value| settings.$($field).+ = value)
    };
    // The control goes one unit below the range, and all of that is Off.
    ($($field:ident).+, number_or_off($range:expr, $curve:expr, $unit:ident)) => {
        (
            Kind::Number { range: *$range.start() - 1.0..=*$range.end(), curve: $curve, unit: Unit::$unit },
            |settings| settings.$($field).+.max(*$range.start() - 1.0),
            |settings, value| settings.$($field).+ = if value < *$range.start() { 0.0 } else { value },
        )
    };
    ($($field:ident).+, numbered($names:expr)) => {
        (
            Kind::Choice { count: $names.len(), name: |index| $names[index] },
            |settings| settings.$($field).+ as f64,
            |settings, value| settings.$($field).+ = value as usize,
        )
    };
    ($($field:ident).+, listed($named:expr $(, $slot:literal)?)) => {
        (
            Kind::Choice { count: $named.len(), name: |index| $named[index].0 },
            |settings| $named.iter().position(|(_, it)| *it == settings.$($field).+$([$slot])?).unwrap_or(0) as f64,
            |settings, value| settings.$($field).+$([$slot])? = $named[(value as usize).min($named.len() - 1)].1,
        )
    };
    ($($field:ident).+, note()) => {
        (
            Kind::Choice { count: NoteValue::COUNT, name: |index| NoteValue(index).name() },
            |settings| settings.$($field).+.0 as f64,
            |settings, value| settings.$($field).+ = NoteValue((value as usize).min(NoteValue::COUNT - 1)),
        )
    };
    ($($field:ident).+, switch()) => {
        (Kind::Switch, |settings| f64::from(settings.$($field).+), |settings, value| settings.$($field).+ = value >= 0.5)
    };
    ($($field:ident).+, choice($all:expr, $name:expr)) => {
        (
            Kind::Choice { count: $all.len(), name: $name },
            |settings| settings.$($field).+ as usize as f64,
            |settings, value| settings.$($field).+ = $all[(value as usize).min($all.len() - 1)],
        )
    };
}

type Field = (Kind, fn(&Settings) -> f64, fn(&mut Settings, f64));

macro_rules! controls {
    ($($control:ident $id:literal $name:literal $($field:ident).+ = $kind:ident $details:tt $help:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Control { $($control),+ }

        /// In the order of [`Control`].
        pub static SPECS: &[Spec] = &[$({
            let (kind, get, set): Field = field!($($field).+, $kind $details);
            Spec { control: Control::$control, id: $id, name: $name, help: $help, kind, get, set }
        }),+];
    };
}

controls! {
    Rate "rate" "Rate" rate = number(range::RATE, Curve::Centred(1.0), Rate)
        "Playback speed: 0.5× is an octave down, and below zero the tape runs backwards.";
    Inertia "inertia" "Inertia" inertia_ms = number(range::INERTIA_MS, Curve::Power(3.0), Milliseconds)
        "The time taken to reach a new speed or delay.";
    TapeStop "tape-stop" "Tape Stop" tape_stop = switch()
        "Winds the speed down to zero, and up again when released.";
    StopTime "stop-time" "Stop Time" stop_time_ms = number(range::WIND_MS, Curve::Power(3.0), Milliseconds)
        "The time Tape Stop takes to wind down.";
    StartTime "start-time" "Start Time" start_time_ms = number(range::WIND_MS, Curve::Power(3.0), Milliseconds)
        "The time taken to wind up again after Tape Stop.";
    MaxLag "max-lag" "Max Lag" max_lag_ms = number(range::MAX_LAG_MS, Curve::Power(3.0), Milliseconds)
        "How far a slow or reversed head may fall behind before it jumps to live.";
    Splice "splice" "Splice" splice_ms = number(range::SPLICE_MS, Curve::Power(3.0), Milliseconds)
        "How far a fast head jumps back each time it catches up with live.";
    Resync "resync" "Resync" resync = choice(RESYNCS, |index| ["Auto", "Beat", "Bar", "Off"][index])
        "When the head returns to live: after resting at 1×, on each beat or bar, or never.";
    CatchUp "catch-up" "Catch Up" catch_up = switch()
        "Brings the head back to live at once.";
    Delay "delay" "Delay" delay_ms = number(range::DELAY_MS, Curve::Power(3.0), PreciseMilliseconds)
        "Delays the head, without rounding to whole samples. Type a time, samples or a distance.";
    Fine "fine" "Fine" fine_samples = number(range::FINE_SAMPLES, Curve::Linear, Samples)
        "Shifts the head by fractions of a sample; below zero it is earlier than the dry signal.";
    DelayChange "delay-change" "Delay Change" delay_change = choice(DELAY_CHANGES, |index| ["Glide", "Fade"][index])
        "Glide bends the pitch on the way to a new delay, and Fade crossfades to it.";
    AKernel "a-kernel" "A Kernel" a.kernel = choice(Kernel::ALL, |index| Kernel::ALL[index].name())
        "The interpolator of slot A: 4p3o reads four points with a third-order curve.";
    AOversampling "a-oversampling" "A Oversampling" a.oversampling = choice(Oversampling::ALL, |index| Oversampling::ALL[index].name())
        "How far slot A raises the sample rate before its kernel reads.";
    APreEmphasis "a-pre-emphasis" "A Pre-emphasis" a.pre_emphasis = switch()
        "Makes up for the treble that slot A's kernel loses.";
    BKernel "b-kernel" "B Kernel" b.kernel = choice(Kernel::ALL, |index| Kernel::ALL[index].name())
        "The interpolator of slot B: 4p3o reads four points with a third-order curve.";
    BOversampling "b-oversampling" "B Oversampling" b.oversampling = choice(Oversampling::ALL, |index| Oversampling::ALL[index].name())
        "How far slot B raises the sample rate before its kernel reads.";
    BPreEmphasis "b-pre-emphasis" "B Pre-emphasis" b.pre_emphasis = switch()
        "Makes up for the treble that slot B's kernel loses.";
    AntiAlias "anti-alias" "Anti-alias" anti_alias = switch()
        "Removes what speeding up pushes past the top of the spectrum.";
    Listen "listen" "Listen" listen = choice(LISTENS, |index| ["A", "B", "Difference"][index])
        "Hear slot A, slot B, or only what differs between them.";
    DifferenceGain "difference-gain" "Difference Gain" difference_gain_db = number(range::DIFFERENCE_GAIN_DB, Curve::Linear, Decibels)
        "Amplifies the difference between the slots, which is limited to −6 dBFS.";
    Source "source" "Source" source = choice(SOURCES, |index| ["Input", "Sine", "Sweep", "Noise", "Demo"][index])
        "What goes onto the tape: the track, or a built-in signal.";
    SineFrequency "sine-frequency" "Sine Frequency" sine_frequency_hz = number(range::SINE_HZ, Curve::Power(3.0), Hertz)
        "The frequency of the Sine source.";
    Mix "mix" "Mix" mix_percent = number(range::MIX_PERCENT, Curve::Linear, Percent)
        "Blends the tape with the dry signal.";
    Output "output" "Output" output_db = number(range::OUTPUT_DB, Curve::Linear, Decibels)
        "The output level.";
    Bypass "bypass" "Bypass" bypass = switch()
        "Passes the input untouched, while the tape keeps recording.";
    Pitch "pitch" "Pitch" pitch_semitones = number(range::PITCH_SEMITONES, Curve::Linear, Semitones)
        "Multiplies Rate, in semitones.";
    Hold "hold" "Hold" hold = switch()
        "Loops the tape behind the head, at any speed and in either direction.";
    LoopLength "loop-length" "Loop Length" loop_length_ms = number(range::LOOP_MS, Curve::Power(3.0), Milliseconds)
        "How much tape Hold loops.";
    Wow "wow" "Wow" wow_cents = number(range::WOW_CENTS, Curve::Power(2.0), Cents)
        "A slow swing of pitch; with Mix at 50 % it is a chorus or flanger.";
    WowFrequency "wow-frequency" "Wow Frequency" wow_frequency_hz = number(range::WOW_HZ, Curve::Power(3.0), Hertz)
        "How fast Wow swings.";
    Flutter "flutter" "Flutter" flutter_cents = number(range::FLUTTER_CENTS, Curve::Power(2.0), Cents)
        "A quick, irregular swing of pitch.";
    Sync "sync" "Sync" sync = switch()
        "Makes Delay, Stop Time, Start Time and Loop Length note values at the host's tempo.";
    Pattern "pattern" "Pattern" pattern = numbered(PATTERN_NAMES)
        "The pattern that places the head against the song's bars.";
    PatternStart "pattern-start" "Pattern Start" pattern_start = choice(PATTERN_STARTS, |index| ["Now", "1/16", "Beat", "Bar"][index])
        "When a change of pattern takes effect.";
    PatternClock "pattern-clock" "Pattern Clock" pattern_clock = choice(PATTERN_CLOCKS, |index| ["Song", "Trigger"][index])
        "Song keeps cycles on the song's bars, and Trigger restarts the cycle at each change or key.";
    Smooth "smooth" "Smooth" smooth_ms = number(range::SMOOTH_MS, Curve::Power(2.0), Milliseconds)
        "The crossfade for a pattern's jumps and steps of level.";
    Keys "keys" "Keys" keys = choice(KEYS, |index| ["Off", "Patterns", "Pitch"][index])
        "What MIDI notes play: patterns from note 36 up, or pitch around note 60.";
    KeepBass "keep-bass" "Keep Bass" keep_bass_hz = number_or_off(range::KEEP_BASS_HZ, Curve::Power(2.0), HertzOrOff)
        "Below this frequency the dry signal passes in place of the tape.";
    StopCurve "stop-curve" "Stop Curve" stop_curve_percent = number(range::STOP_CURVE_PERCENT, Curve::Linear, Percent)
        "Above zero Tape Stop holds its speed and then falls; below zero it drops and then trails.";
    ACustom "a-custom" "A Custom" internal.a_custom = switch()
        "Slot A uses its custom kernel in place of the one from the list.";
    BCustom "b-custom" "B Custom" internal.b_custom = switch()
        "Slot B uses its custom kernel in place of the one from the list.";
    LookAhead "look-ahead" "Look Ahead" internal.look_ahead_ms = listed(LOOK_AHEADS)
        "Lets a fast head or a pattern run this far ahead of the song, for that much more latency.";
    Hits "hits" "Hits" hits = choice(HITS, |index| ["Ignore", "Keep", "Resync"][index])
        "Keep plays each drum hit once. Resync also plays it on time, so only the pitch changes.";
    HitSource "hit-source" "Hit Source" internal.hit_source = choice(HIT_SOURCES, |index| ["Input", "Sidechain"][index])
        "Whose hits restart a pattern, or bring the head back to live.";
    HitBand "hit-band" "Hit Band" hit_band = choice(HIT_BANDS, |index| ["Full", "Low", "Mid", "High"][index])
        "Where hits are looked for: Low picks out a kick, and High the hats.";
    HitThreshold "hit-threshold" "Hit Threshold" hit_threshold_db = number(range::HIT_THRESHOLD_DB, Curve::Linear, Decibels)
        "The level that a hit must reach. The Tape panel marks each one.";
    Gaps "gaps" "Gaps" gaps = choice(GAPS, |index| ["Live", "Silent"][index])
        "What is heard while a pattern, or a reversed or fast head, wants tape that is not there.";
    PatternTrigger "pattern-trigger" "Pattern Trigger" pattern_trigger = choice(PATTERN_TRIGGERS, |index| ["Off", "Hits"][index])
        "On Hits, each hit restarts the pattern.";
    PatternPlay "pattern-play" "Pattern Play" pattern_play = choice(PATTERN_PLAYS, |index| ["Loop", "Once"][index])
        "On Once, a key, a hit or a change of pattern plays one whole cycle, and then the track is live.";
    LevelPattern "level-pattern" "Level Pattern" level_pattern = numbered(PATTERN_NAMES)
        "Multiplies the result by this pattern's level curve: a gate over any other pattern.";
    LoopNote "loop-note" "Loop Note" internal.loop_note = note()
        "With Sync on, the note that Loop Length is.";
    DelayNote "delay-note" "Delay Note" internal.delay_note = note()
        "With Sync on, the note that Delay is.";
    StopNote "stop-note" "Stop Note" internal.stop_note = note()
        "With Sync on, the note that Stop Time is.";
    StartNote "start-note" "Start Note" internal.start_note = note()
        "With Sync on, the note that Start Time is.";
    ABaseline "a-baseline" "A Baseline" internal.baselines = listed(BASELINES, 0)
        "In place of slot A's kernel, a table of taps at 1x, as samplers and game consoles use.";
    BBaseline "b-baseline" "B Baseline" internal.baselines = listed(BASELINES, 1)
        "In place of slot B's kernel, a table of taps at 1x, as samplers and game consoles use.";
    AAntiAlias "a-anti-alias" "A Anti-alias" internal.aliasing = listed(ALIASING, 0)
        "Shared follows Anti-alias. Off lets slot A alone fold back above 1×, as a simple sampler does.";
    BAntiAlias "b-anti-alias" "B Anti-alias" internal.aliasing = listed(ALIASING, 1)
        "Shared follows Anti-alias. Off lets slot B alone fold back above 1×, as a simple sampler does.";
    Polarity "polarity" "Polarity" internal.is_inverted = listed(POLARITIES)
        "Inverted turns the tape's signal upside down, and leaves the dry signal as it is.";
}

/// The kernel, oversampling, pre-emphasis and Custom switch of slots A and B.
pub const SLOT_CONTROLS: [[Control; 4]; 2] = [
    [Control::AKernel, Control::AOversampling, Control::APreEmphasis, Control::ACustom],
    [Control::BKernel, Control::BOversampling, Control::BPreEmphasis, Control::BCustom],
];

/// The Baseline and Anti-alias of slots A and B.
pub const SLOT_EXTRAS: [[Control; 2]; 2] =
    [[Control::ABaseline, Control::AAntiAlias], [Control::BBaseline, Control::BAntiAlias]];

impl Control {
    pub fn spec(self) -> &'static Spec {
        &SPECS[self as usize]
    }
}

impl Spec {
    /// In a new instance.
    pub fn default(&self) -> f64 {
        let mut settings = Settings::default();
        (settings.hits, settings.gaps) = (Hits::Keep, Gaps::Live);
        (self.get)(&settings)
    }

    /// The value with which what was stored before this control existed sounds as it did.
    pub fn value_before_it_existed(&self) -> f64 {
        (self.get)(&Settings::default())
    }

    pub fn range(&self) -> RangeInclusive<f64> {
        match &self.kind {
            Kind::Number { range, .. } => range.clone(),
            Kind::Switch => 0.0..=1.0,
            Kind::Choice { count, .. } => 0.0..=(count - 1) as f64,
        }
    }

    /// From the first value to the last, unless it is continuous.
    pub fn steps(&self) -> Option<usize> {
        (!matches!(self.kind, Kind::Number { .. })).then(|| *self.range().end() as usize)
    }

    /// With its unit.
    pub fn print(&self, value: f64) -> String {
        match &self.kind {
            Kind::Number { unit, .. } => unit.print(value) + unit.suffix(),
            Kind::Switch => if value >= 0.5 { "On" } else { "Off" }.to_owned(),
            Kind::Choice { count, name } => name((value as usize).min(count - 1)).to_owned(),
        }
    }

    /// As [`Self::read`], and Delay takes a number of samples too.
    pub fn read_at(&self, typed: &str, sample_rate_hz: f64) -> Option<f64> {
        self.read(typed).or_else(|| {
            let is_delay = self.control == Control::Delay;
            let samples = text::quantity(typed, text::SAMPLES).filter(|_| is_delay)?;
            let (least, most) = self.range().into_inner();
            Some((samples * 1000.0 / sample_rate_hz).clamp(least, most))
        })
    }

    pub fn read(&self, typed: &str) -> Option<f64> {
        let key = text::name_key(typed);
        match &self.kind {
            Kind::Number { range, unit, .. } => unit.read(typed, range),
            Kind::Switch => match typed.trim().to_lowercase().as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Kind::Choice { .. } if self.id.ends_with("-note") => {
                note_names::read(typed).map(|it| it.0 as f64)
            }
            Kind::Choice { .. } if self.control == Control::LookAhead => {
                let ms = text::quantity(typed, text::MILLISECONDS);
                let is_it = |(name, its_ms): &(&str, f64)| {
                    ms == Some(*its_ms) || key == text::name_key(name)
                };
                LOOK_AHEADS.iter().position(is_it).map(|index| index as f64)
            }
            Kind::Choice { count, name } => {
                // A name that is a number goes by its value: a ratio with or without its "x".
                let number = text::quantity(typed, text::RATE);
                let matches = |index: &usize| match number {
                    Some(_) => number == text::quantity(name(*index), text::RATE),
                    None if key.starts_with(|it: char| it.is_ascii_digit()) => false,
                    None => key == text::name_key(name(*index)),
                };
                (0..*count).find(matches).map(|index| index as f64)
            }
        }
    }
}
