//! A passage of an audio file, as a loop. All of this is slow, and belongs on a thread of its own.

use super::at_sample_rate;
use polyspeed_audio_file::internals::Input;
use polyspeed_engine::internals::{LoopAudio, LoopShape, sanitised};
use polyspeed_resample::internals::{Frame, SILENCE};
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub const PASSAGE_SECONDS: RangeInclusive<f64> = 0.05..=16.0;
const MAX_MINUTES: u64 = 30;
const MAX_GIGABYTES: u64 = 2;
/// What a seam may read on each side of the passage, at any speed.
const MARGIN_SECONDS: f64 = 0.1;
/// The overview has one peak for each stretch this long.
const PEAK_SECONDS: f64 = 0.002;
/// −60 dB. A long file's first passage begins where it first gets this loud.
const AUDIBLE: f32 = 1e-3;
/// Between two looks at whether the work is still wanted.
const CHUNK_FRAMES: u64 = 1 << 14;

/// A stretch of a file, in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub start: f64,
    pub length: f64,
}

impl Span {
    pub fn end(self) -> f64 {
        self.start + self.length
    }
}

/// What one reading of a whole file tells.
pub struct Overview {
    pub path: PathBuf,
    pub sample_rate_hz: u32,
    /// What was odd about it, in words for a user.
    pub warnings: Vec<String>,
    frames: u64,
    peaks: Vec<f32>,
    peak_frames: u64,
}

/// Says whether the work is still wanted. If not, it ends with an error.
pub type GoesOn<'a> = &'a dyn Fn() -> bool;

/// An open file. Each error is in words that follow the file's name.
pub struct File(Input);

impl File {
    /// Reads only the header, so a file that is past a limit is refused at once.
    pub fn open(path: &Path) -> Result<Self, String> {
        if let Ok(about) = path.metadata() {
            // Opening a pipe waits for its other end, and nothing could cancel that.
            if !about.is_file() && !about.is_dir() {
                return Err("it is a pipe or a device".into());
            } else if about.len() > MAX_GIGABYTES * 1_000_000_000 {
                return Err(too_much(&format!("larger than {MAX_GIGABYTES} GB")));
            }
        }
        let file = Self(Input::open(path).map_err(|error| format!("{error:#}"))?);
        file.check_length(file.0.expected_frames().unwrap_or(0))?;
        Ok(file)
    }

    fn check_length(&self, frames: u64) -> Result<(), String> {
        match frames <= MAX_MINUTES * 60 * u64::from(self.0.format.sample_rate) {
            true => Ok(()),
            false => Err(too_much(&format!("longer than {MAX_MINUTES} minutes"))),
        }
    }

    /// As many of these frames as there are. Mono is on both sides, and of more channels the first two.
    fn read(&mut self, frames: Range<u64>, goes_on: GoesOn) -> Result<Vec<Frame>, String> {
        if !goes_on() {
            return Err("it was cancelled".into());
        }
        let (mut samples, channels) = (Vec::new(), self.0.format.channels);
        self.0.read(frames, &mut samples).map_err(|error| format!("{error:#}"))?;
        let stereo = |all: &[f32]| [all[0], all[channels.min(2) - 1]].map(sanitised);
        Ok(samples.chunks_exact(channels).map(stereo).collect())
    }
}

fn too_much(how: &str) -> String {
    format!("it is {how}. Save the part that you want as a file of its own")
}

impl Overview {
    pub fn read(path: &Path, goes_on: GoesOn) -> Result<Self, String> {
        let mut file = File::open(path)?;
        let (sample_rate_hz, channels) = (file.0.format.sample_rate, file.0.format.channels);
        let peak_frames = (PEAK_SECONDS * f64::from(sample_rate_hz)).ceil() as u64;
        let (mut frames, mut peaks) = (0, Vec::new());
        loop {
            let wanted = frames..frames + CHUNK_FRAMES.next_multiple_of(peak_frames);
            let chunk = file.read(wanted.clone(), goes_on)?;
            let peak = |part: &[Frame]| part.as_flattened().iter().fold(0.0, |a, b| b.abs().max(a));
            peaks.extend(chunk.chunks(peak_frames as usize).map(peak));
            frames += chunk.len() as u64;
            // Not every header gives a length.
            file.check_length(frames)?;
            if frames < wanted.end {
                break;
            }
        }
        if peaks.iter().all(|peak| *peak == 0.0) {
            let which = if channels > 2 { "its first two channels hold" } else { "it holds" };
            return Err(format!("{which} only silence"));
        }
        let mut warnings = file.0.notes.warnings;
        if channels > 2 {
            warnings.push(format!("only the first two of its {channels} channels play"));
        }
        let path = path.to_owned();
        Ok(Self { path, sample_rate_hz, warnings, frames, peaks, peak_frames })
    }

    pub fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.sample_rate_hz)
    }

    fn peak_seconds(&self) -> f64 {
        self.peak_frames as f64 / f64::from(self.sample_rate_hz)
    }

    /// The highest level between two times.
    pub fn peak(&self, seconds: Range<f64>) -> f32 {
        let [first, end] =
            [seconds.start, seconds.end].map(|it| (it / self.peak_seconds()) as usize);
        let peaks = self.peaks.iter().skip(first).take(end.saturating_sub(first).max(1));
        peaks.copied().fold(0.0, f32::max)
    }

    /// The nearest passage that the file has. It keeps its length before its start.
    pub fn fit(&self, Span { start, length }: Span) -> Span {
        let length = length.clamp(*PASSAGE_SECONDS.start(), *PASSAGE_SECONDS.end());
        let length = length.min(self.seconds());
        Span { start: start.clamp(0.0, self.seconds() - length), length }
    }

    /// The whole file, or else as much as may be held from its first sound.
    pub fn first_passage(&self) -> Span {
        let first_sound = self.peaks.iter().position(|peak| *peak >= AUDIBLE).unwrap_or(0);
        self.fit(Span { start: first_sound as f64 * self.peak_seconds(), length: f64::INFINITY })
    }

    /// Reads a passage from the file again, and converts it to the engine's sample rate.
    pub fn cut(&self, span: Span, hz: f64, goes_on: GoesOn) -> Result<Arc<LoopAudio>, String> {
        let (span, own_hz) = (self.fit(span), f64::from(self.sample_rate_hz));
        let length = ((span.length * own_hz).round() as u64).clamp(1, self.frames);
        let start = ((span.start * own_hz).round() as u64).min(self.frames - length);
        let margin = (MARGIN_SECONDS * own_hz).ceil() as u64;
        let wanted = start.saturating_sub(margin)..(start + length + margin).min(self.frames);

        let (mut file, mut audio) = (File::open(&self.path)?, Vec::new());
        // Compressed audio is decoded from its start, so the way there is taken in steps too.
        for first in (0..wanted.end).step_by(CHUNK_FRAMES as usize) {
            let end = (first + CHUNK_FRAMES).min(wanted.end);
            audio.extend(file.read(wanted.start.clamp(first, end)..end, goes_on)?);
        }
        if audio.len() as u64 != wanted.end - wanted.start
            || file.0.format.sample_rate != self.sample_rate_hz
        {
            return Err("it has changed since it was opened".into());
        }

        // A file that was made to loop goes on round its ends. Any other has silence there.
        let wraps = length == self.frames && ends_meet(&audio);
        let least = (PASSAGE_SECONDS.start() * own_hz).round() as u64;
        let length =
            if wraps { least.next_multiple_of(length).max(length) } else { least.max(length) };
        let first = (start - wanted.start) as i64 - margin as i64;
        let frame = |index: i64| {
            let index = if wraps { index.rem_euclid(audio.len() as i64) } else { index };
            usize::try_from(index).ok().and_then(|it| audio.get(it).copied()).unwrap_or(SILENCE)
        };
        let shape = LoopShape {
            sample_rate_hz: own_hz,
            end: (margin + length - 1) as i64,
            longest: length as f64,
            oldest: (margin + length - 1) as f64,
            is_passage: true,
        };
        let frames = (first..first + (length + 2 * margin) as i64).map(frame).collect();
        at_sample_rate(&Arc::new(LoopAudio { shape, frames }), hz)
            .ok_or_else(|| format!("its sample rate is too far above this track's {hz} Hz"))
    }
}

/// Whether its end runs into its start with no more of a kink than the sound on either side has.
fn ends_meet(audio: &[Frame]) -> bool {
    const NEAR: i64 = 64;
    // The third difference, as a click is measured elsewhere.
    let kink = |first: i64| {
        let at = |offset: i64| audio[(first + offset).rem_euclid(audio.len() as i64) as usize];
        let third = |side: usize| at(3)[side] - at(0)[side] - 3.0 * (at(2)[side] - at(1)[side]);
        third(0).abs().max(third(1).abs())
    };
    let worst = |firsts: Range<i64>| firsts.map(kink).fold(0.0, f32::max);
    let near = NEAR.min(audio.len() as i64 - 3);
    worst(-3..0) <= 2.0 * worst(-3 - near..-3).max(worst(0..near))
}
