//! How hosts present the parameters: in groups, and on pages for a hardware controller.

use super::controls::Control::{self, *};

/// Each group, by its first control. Some hosts list parameters group by group, so to keep their
/// order a group must be an unbroken run.
const GROUPS: &[(Control, &str)] = &[
    (Rate, "Speed"),
    (MaxLag, "Head"),
    (Delay, "Delay"),
    (AKernel, "Slot A"),
    (BKernel, "Slot B"),
    (AntiAlias, "Compare"),
    (Source, "Source"),
    (Mix, "Output"),
    (Pitch, "Pitch and Hold"),
    (Wow, "Wobble"),
    (Sync, "Tempo"),
    (Pattern, "Patterns"),
    (KeepBass, "Shaping"),
    (ACustom, "Custom kernels"),
    (LookAhead, "Hits and gaps"),
    (PatternTrigger, "Triggers and gates"),
    (LoopNote, "Note values"),
    (ABaseline, "Baselines"),
    (Polarity, "Alignment"),
];

/// At most eight controls each, the most played first.
pub const PAGES: &[(&str, &[Control])] = &[
    ("Perform", &[Rate, Pitch, Inertia, TapeStop, Hold, LoopLength, CatchUp, Mix]),
    ("Stop and Resync", &[TapeStop, StopTime, StartTime, Sync, Resync, MaxLag, Splice, CatchUp]),
    ("Delay and Wobble", &[Delay, Fine, DelayChange, Wow, WowFrequency, Flutter, Mix, Output]),
    (
        "Slots",
        &[AKernel, AOversampling, APreEmphasis, Listen, BKernel, BOversampling, BPreEmphasis],
    ),
    ("Measure", &[Source, SineFrequency, Listen, DifferenceGain, AntiAlias, Output, Bypass]),
    ("Patterns", &[Pattern, PatternStart, PatternClock, Smooth, Keys, KeepBass, StopCurve, Mix]),
    ("Custom kernels", &[ACustom, AOversampling, BCustom, BOversampling, Listen]),
    (
        "Hits",
        &[Hits, HitSource, HitBand, HitThreshold, Gaps, PatternTrigger, PatternPlay, LookAhead],
    ),
    ("Notes and gates", &[Sync, LoopNote, DelayNote, StopNote, StartNote, Pattern, LevelPattern]),
    ("Baselines", &[ABaseline, AAntiAlias, BBaseline, BAntiAlias, AntiAlias, Listen]),
    ("Alignment", &[Delay, Fine, Polarity, DelayChange, Output, Bypass]),
];

pub fn group(control: Control) -> &'static str {
    let begun = GROUPS.iter().rfind(|(first, _)| *first as usize <= control as usize);
    begun.map_or("", |(_, name)| name)
}
