//! The settings that are a choice from a list. Each is in the order that hosts show.

/// When the head returns to live by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resync {
    /// Once speed has rested at 1× for 50 ms.
    Auto,
    /// On each beat; as `Auto` while the transport is stopped or has no tempo.
    Beat,
    /// On each bar, likewise.
    Bar,
    /// Never.
    Off,
}

/// How the head gets to a new Delay or Fine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DelayChange {
    /// It moves there over Inertia, bending the pitch.
    Glide,
    /// It crossfades.
    Fade,
}

/// What is heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listen {
    /// Slot A.
    A,
    /// Slot B.
    B,
    /// A minus B, amplified by the difference gain and limited to −6 dBFS.
    Difference,
}

/// What goes onto the tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The audio passed in.
    Input,
    /// A tone at −6 dBFS.
    Sine,
    /// A tone that sweeps the passband, up and down.
    Sweep,
    /// Pink noise.
    Noise,
    /// A musical loop with bright partials.
    Demo,
}

/// In the order that hosts list them.
pub const SOURCES: [Source; 5] =
    [Source::Input, Source::Sine, Source::Sweep, Source::Noise, Source::Demo];

/// When a change of pattern takes effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternStart {
    /// At once.
    Now,
    /// On the next sixteenth note.
    Sixteenth,
    /// On the next beat.
    Beat,
    /// On the next bar.
    Bar,
}

/// Where a pattern's cycles count from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternClock {
    /// The song's first bar.
    Song,
    /// The last change of pattern, or key.
    Trigger,
}

/// What keys play. The last key that is still held wins; with none, the settings rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keys {
    /// Nothing.
    Off,
    /// MIDI notes 36 to 71 play patterns 1 to 36.
    Patterns,
    /// Note 60 is 1×, and each key a semitone.
    Pitch,
}

/// The slot heard in a blind test. It takes the place of Listen, and no host sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Audition {
    /// Otherwise slot A plays.
    pub plays_b: bool,
    /// Counts key presses. Each dips the sound alike, whether or not the slot changes.
    pub switches: u32,
    /// How much louder B is than A, as a ratio. The louder one is turned down to match.
    pub b_over_a: f32,
}

/// How jumps treat a hit: a sudden rise in level, such as a drum, a pluck or a consonant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hits {
    /// The head splices wherever the waveform matches.
    Ignore,
    /// No splice plays a hit twice. With Max Lag at 100 ms or less, no jump skips one.
    Keep,
    /// As `Keep`, and the head returns to live for each hit: the pitch changes, and the timing stays.
    Resync,
}

/// Which hits restart a pattern, or bring the head back to live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitSource {
    /// Those on the tape.
    Input,
    /// Those on the sidechain.
    Sidechain,
}

/// The part of the spectrum in which hits are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitBand {
    /// All of it.
    Full,
    /// Below 140 Hz, for a kick.
    Low,
    /// From 300 Hz to 3 kHz.
    Mid,
    /// Above 6 kHz, for hi-hats.
    High,
}

/// What is heard while a pattern, or a reversed or fast head, wants tape that is not there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gaps {
    /// The live input.
    Live,
    /// Nothing.
    Silent,
}

/// What restarts a pattern's cycle, besides keys and changes of pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternTrigger {
    /// Nothing.
    Off,
    /// Each hit.
    Hits,
}

/// How long a pattern plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PatternPlay {
    /// For as long as it is chosen.
    Loop,
    /// One whole cycle for each key, hit or change of pattern. Then the track is live.
    Once,
}
