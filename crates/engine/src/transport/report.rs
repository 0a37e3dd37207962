//! What a host says about its transport, and how two such reports compare.

use crate::units::SampleRate;

/// Any other counts as no tempo.
pub const TEMPOS_BPM: std::ops::RangeInclusive<f64> = 1.0..=10_000.0;
/// For patterns, until there has been a tempo.
pub const USUAL_TEMPO_BPM: f64 = 120.0;
/// Hosts round their position, and some drift and correct it.
pub const JITTER_FRAMES: f64 = 32.0;
/// Some hosts go round their loop only at the end of a block.
const LATEST_WRAP_FRAMES: f64 = 8192.0;

/// Where the host is at the first frame of a block. Start from [`Transport::default`], and leave
/// out what the host does not know. Beats are quarter notes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// Whether the host is playing.
    pub playing: bool,
    /// The position in seconds.
    pub seconds: Option<f64>,
    /// The position in beats.
    pub beats: Option<f64>,
    /// Beats per minute.
    pub tempo_bpm: Option<f64>,
    /// Numerator and denominator.
    pub time_signature: Option<(u32, u32)>,
    /// Where the current bar began, in beats.
    pub bar_start_beats: Option<f64>,
    /// The start and end of the host's loop in beats, while it is on.
    pub loop_beats: Option<(f64, f64)>,
    /// The same in seconds, for a host that has no beats.
    pub loop_seconds: Option<(f64, f64)>,
}

/// What the host has done between two reports.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// A start or a relocation.
    Start,
    /// A stop, or a turn of its loop that the heads were not told of beforehand.
    Break,
}

/// One of a report's two timelines, seconds or beats, in frames.
#[derive(Clone, Copy)]
pub struct Timeline {
    /// Where an earlier report would have got to by now.
    expected: f64,
    actual: f64,
    looped: Option<(f64, f64)>,
}

impl Timeline {
    pub fn runs_on(self) -> bool {
        (self.actual - self.expected).abs() <= JITTER_FRAMES
    }

    /// If the host has gone round its loop, how many frames ago. `elapsed_frames` have passed
    /// since the earlier report.
    pub fn wrap(self, elapsed_frames: i64) -> Option<i64> {
        let (start, end) = self.looped?;
        let (frames_past_end, frames_past_start) = (self.expected - end, self.actual - start);
        let near =
            -JITTER_FRAMES - elapsed_frames as f64..=LATEST_WRAP_FRAMES.max(elapsed_frames as f64);
        (near.contains(&frames_past_end) && near.contains(&frames_past_start))
            .then_some(frames_past_start as i64)
    }
}

impl Transport {
    /// Without whatever in it makes no sense.
    #[inline]
    pub(crate) fn usable(&self) -> Self {
        let is_plausible = |position: &f64| position.abs() < 1e9;
        Self {
            seconds: self.seconds.filter(is_plausible),
            beats: self.beats.filter(is_plausible),
            bar_start_beats: self.bar_start_beats.filter(is_plausible),
            tempo_bpm: self.tempo_bpm.filter(|tempo| TEMPOS_BPM.contains(tempo)),
            time_signature: self
                .time_signature
                .filter(|(above, below)| (1..=1024).contains(above) && (1..=128).contains(below)),
            ..*self
        }
    }

    /// Seconds and beats, as far as both reports have them. Beats count at the earlier tempo.
    #[inline]
    pub(crate) fn timelines(
        &self,
        earlier: &Self,
        elapsed_frames: i64,
        sample_rate: SampleRate,
    ) -> [Option<Timeline>; 2] {
        let in_frames =
            |scale: Option<f64>, was: Option<f64>, is: Option<f64>, looped: Option<(f64, f64)>| {
                let scale = scale?;
                Some(Timeline {
                    expected: was? * scale + elapsed_frames as f64,
                    actual: is? * scale,
                    looped: looped.map(|(start, end)| (start * scale, end * scale)),
                })
            };
        [
            in_frames(Some(sample_rate.hz), earlier.seconds, self.seconds, self.loop_seconds),
            in_frames(
                earlier.frames_per_beat(sample_rate),
                earlier.beats,
                self.beats,
                self.loop_beats,
            ),
        ]
    }

    pub(crate) fn frames_per_beat(&self, sample_rate: SampleRate) -> Option<f64> {
        Some(sample_rate.hz * 60.0 / self.tempo_bpm?)
    }

    /// The length of the time signature's lower note, in beats.
    pub(crate) fn count_beats(&self) -> f64 {
        self.time_signature.map_or(1.0, |(_, below)| 4.0 / f64::from(below))
    }

    pub(crate) fn bar_beats(&self) -> f64 {
        self.count_beats() * self.time_signature.map_or(4.0, |(above, _)| f64::from(above))
    }
}
