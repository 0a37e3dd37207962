//! The factory presets, each as what differs from the defaults, in the words a user would type.

use super::Preset;
use crate::plugin::controls::Control::{self, *};
use crate::plugin::controls::SPECS;

pub struct Recipe {
    pub name: &'static str,
    pub help: &'static str,
    values: &'static [(Control, &'static str)],
}

const fn preset(
    name: &'static str,
    help: &'static str,
    values: &'static [(Control, &'static str)],
) -> Recipe {
    Recipe { name, help, values }
}

/// Each group, by its first preset.
const GROUPS: [(&str, &str); 5] = [
    ("Default", "Patterns"),
    ("Sampler", "Tape"),
    ("Octave up", "Speed and pitch"),
    ("Worn cassette", "Colour"),
    ("Aliasing tour 1: images", "Interpolators"),
];

/// The group that begins at this preset, if one does.
pub fn heading(recipe: &Recipe) -> Option<&'static str> {
    GROUPS.iter().find(|(first, _)| *first == recipe.name).map(|(_, heading)| *heading)
}

pub const RECIPES: &[Recipe] = &[
    preset("Default", "Every control at its default.", &[]),
    preset(
        "Half time, bass kept",
        "Pattern 1 above 150 Hz, with the bass left in time.",
        &[(Pattern, "1"), (KeepBass, "150 Hz")],
    ),
    preset(
        "Patterns on keys",
        "Send it MIDI: notes 36 to 71 play the pads, from the next 1/16.",
        &[(Keys, "Patterns"), (PatternStart, "1/16")],
    ),
    preset(
        "Duck from the sidechain",
        "Each kick on the sidechain plays Pump once. Look Ahead puts it right on the kick.",
        &[
            (Pattern, "32"),
            (PatternTrigger, "Hits"),
            (PatternPlay, "Once"),
            (HitSource, "Sidechain"),
            (HitBand, "Low"),
            (LookAhead, "20 ms"),
        ],
    ),
    preset(
        "Sampler",
        "Holds the last two seconds. Send it MIDI: note 60 is 1×.",
        &[(Keys, "Pitch"), (Hold, "On"), (Inertia, "5 ms")],
    ),
    preset(
        "Frozen bar",
        "Holds one bar and plays it a fourth down.",
        &[(Hold, "On"), (Sync, "On"), (LoopNote, "1 bar"), (Pitch, "-5 st"), (Inertia, "300 ms")],
    ),
    preset(
        "Tape stop",
        "Press Tape Stop: it winds down over two beats, and is back in time soon after you let go.",
        &[
            (StopTime, "1000 ms"),
            (StartTime, "125 ms"),
            (Sync, "On"),
            (StopNote, "1/2"),
            (StartNote, "1/16"),
        ],
    ),
    preset(
        "Half time on the bar",
        "Plays the first half of every bar, an octave down.",
        &[(Rate, "0.5x"), (Inertia, "0 ms"), (Resync, "Bar")],
    ),
    preset(
        "Reverse",
        "Plays each bar backwards during the next.",
        &[(Rate, "-1x"), (Inertia, "0 ms"), (Resync, "Bar")],
    ),
    preset(
        "Octave up",
        "A splicing pitch shifter, an octave up.",
        &[(Rate, "2x"), (Splice, "60 ms")],
    ),
    preset(
        "Octave down, in time",
        "An octave down that never falls far behind.",
        &[(Rate, "0.5x"), (MaxLag, "70 ms")],
    ),
    preset(
        "Drums up, in time",
        "Three semitones up, with every hit where the drummer put it.",
        &[(Pitch, "3 st"), (Hits, "Resync"), (LookAhead, "100 ms")],
    ),
    preset(
        "Drums down, in time",
        "Five semitones down, with every hit where the drummer put it.",
        &[(Pitch, "-5 st"), (Hits, "Resync"), (LookAhead, "100 ms"), (MaxLag, "250 ms")],
    ),
    preset(
        "DJ nudge",
        "Push Rate by a few percent and let it back to 1×: the track stays ahead or behind, with no splice.",
        &[(LookAhead, "500 ms"), (Resync, "Off"), (Inertia, "150 ms")],
    ),
    preset(
        "Riser",
        "Automate Pitch upwards into the drop, and back to 0 there: it speeds up with no splice.",
        &[(LookAhead, "4 s"), (Inertia, "5 ms")],
    ),
    preset(
        "Worn cassette",
        "An uneven capstan and a dull, gritty read.",
        &[
            (Wow, "18 ct"),
            (WowFrequency, "0.9 Hz"),
            (Flutter, "12 ct"),
            (AKernel, "B-spline 6p5o"),
            (AOversampling, "1x"),
            (APreEmphasis, "Off"),
        ],
    ),
    preset(
        "Flanger",
        "Tape flanging that sweeps through zero.",
        &[(Wow, "3 ct"), (WowFrequency, "0.2 Hz"), (Fine, "-16"), (Mix, "50 %")],
    ),
    preset(
        "Chorus",
        "A second, wavering voice just behind the first.",
        &[
            (Delay, "14 ms"),
            (Wow, "12 ct"),
            (WowFrequency, "0.8 Hz"),
            (Flutter, "2 ct"),
            (Mix, "50 %"),
        ],
    ),
    preset(
        "Sub-sample alignment",
        "Half a sample late: turn Fine, or let the Align page find the delay.",
        &[(Fine, "0.5"), (DelayChange, "Fade")],
    ),
    preset(
        "90s sampler",
        "Five semitones down with no interpolation to speak of; B is the clean version.",
        &[
            (Pitch, "-5 st"),
            (Resync, "Beat"),
            (MaxLag, "250 ms"),
            (AKernel, "Drop-sample"),
            (AOversampling, "1x"),
            (APreEmphasis, "Off"),
            (AntiAlias, "Off"),
            (BKernel, "Minimax 8p7o"),
            (BOversampling, "2x"),
            (BPreEmphasis, "On"),
        ],
    ),
    preset(
        "Aliasing tour 1: images",
        "One sweep goes in, and B adds others that cross it; switch to A to lose them.",
        &[(Source, "Sweep"), (Rate, "0.84x"), (Listen, "B"), (MaxLag, "16 s"), (Output, "-18 dB")],
    ),
    preset(
        "Aliasing tour 2: folding",
        "At the top the sweep turns round and comes back down; turn Anti-alias on to stop it.",
        &[(Source, "Sweep"), (Rate, "2x"), (AntiAlias, "Off"), (Output, "-18 dB")],
    ),
    preset(
        "Aliasing tour 3: the error alone",
        "Only what a common interpolator adds to music, amplified.",
        &[
            (Source, "Demo"),
            (Rate, "0.84x"),
            (Listen, "Difference"),
            (DifferenceGain, "24 dB"),
            (BKernel, "Hermite 4p3o"),
            (BOversampling, "2x"),
            (BPreEmphasis, "On"),
        ],
    ),
];

impl Recipe {
    /// It leaves Bypass to the host, and the
    /// Source alone unless it names one, so that presets can be tried on the demo loop.
    pub fn preset(&self) -> Preset {
        let values = SPECS.iter().filter_map(|spec| {
            match self.values.iter().find(|(control, _)| *control == spec.control) {
                Some((control, typed)) => Some((*control, spec.read(typed)?)),
                None => (spec.control != Bypass
                    && (spec.control != Source || self.values.is_empty()))
                .then(|| (spec.control, spec.default())),
            }
        });
        Preset { values: values.collect(), patterns: Vec::new(), kernels: [None, None] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_in_a_preset_can_be_read() {
        for preset in RECIPES {
            for (control, typed) in preset.values {
                assert!(control.spec().read(typed).is_some(), "{}: {typed}", preset.name);
            }
        }
    }
}
