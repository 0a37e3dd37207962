//! What goes onto the tape: the input, made safe, or a built-in source.

use super::sources::Generators;
use super::tape::QUIETEST;
use crate::control::cue::{Cue, Cut};
use crate::control::cue_queue::CueQueue;
use crate::control::smoother::Smoother;
use crate::settings::SOURCES;
use crate::settings::Source;
use crate::units::SampleRate;
use polyspeed_resample::internals::{BLOCK, Frame, SILENCE};

const FADE_MS: f64 = 10.0;
/// +120 dB. Nothing downstream can overflow from here.
const LOUDEST: f32 = 1e6;

/// NaN, infinity and whatever is too faint to filter become silence.
#[inline(always)]
pub fn sanitised(sample: f32) -> f32 {
    if sample.abs() >= QUIETEST { recordable(sample) } else { 0.0 }
}

/// NaN, infinity and denormals become silence. A zero keeps its sign.
#[inline(always)]
pub fn recordable(sample: f32) -> f32 {
    if (f32::MIN_POSITIVE..f32::INFINITY).contains(&sample.abs()) {
        sample.clamp(-LOUDEST, LOUDEST)
    } else {
        0.0_f32.copysign(sample)
    }
}

#[derive(Clone, Copy)]
struct SourceChange {
    source: Source,
    sine_hz: f64,
    /// Set at a start of the host, where the built-in sources start over too.
    start: Option<Cut>,
}

pub struct Recorder {
    sample_rate: SampleRate,
    cues: CueQueue<SourceChange>,
    cued: Option<(Source, f64)>,
    generators: Generators,
    /// In the order of `SOURCES`.
    gains: [Smoother; SOURCES.len()],
}

impl Recorder {
    pub fn new(sample_rate: SampleRate) -> Self {
        let (cues, generators) = (CueQueue::new(), Generators::new(sample_rate));
        Self { sample_rate, cues, cued: None, generators, gains: Default::default() }
    }

    pub fn reset(&mut self) {
        self.cues.clear();
        self.cued = None;
    }

    pub fn cue(&mut self, frame: i64, cue: &Cue) {
        let (source, sine_hz) = (cue.settings.source, cue.settings.sine_frequency_hz);
        let start = cue.signals.start();
        if self.cued.replace((source, sine_hz)) != Some((source, sine_hz)) || start.is_some() {
            self.cues.push(frame, SourceChange { source, sine_hz, start });
        }
    }

    /// Puts the chosen source in place of the input, in a block that begins at frame `start`.
    /// The input must be [`recordable`] already, and the result is then too.
    #[inline(always)]
    pub fn choose_source(&mut self, block: &mut [Frame], start: i64) {
        let mut done = 0;
        while done < block.len() {
            if let Some(cue) = self.cues.take_due(start + done as i64) {
                self.change_source(cue);
            }
            let span = self.cues.next_span(start, done, block.len());
            done = span.end;
            if self.gains[Source::Input as usize].settled() != Some(1.0) {
                self.add_sources(&mut block[span]);
            }
        }
    }

    fn change_source(&mut self, cue: SourceChange) {
        let is_after_silence = cue.start.is_some_and(|cut| cut.is_after_silence);
        let frames = if is_after_silence { 0 } else { self.sample_rate.frames(FADE_MS) };
        let is_silent =
            |source: Source| is_after_silence || self.gains[source as usize].settled() == Some(0.0);
        let starts_over = cue.start.is_some() || is_silent(cue.source);
        if starts_over {
            self.generators.start_over(cue.source, !is_silent(cue.source));
        }
        let is_new_sine = is_silent(Source::Sine) || (starts_over && cue.source == Source::Sine);
        self.generators.tune_sine(cue.sine_hz, if is_new_sine { 0 } else { frames });
        for (gain, source) in self.gains.iter_mut().zip(SOURCES) {
            gain.aim(f64::from(source == cue.source), frames);
        }
    }

    fn add_sources(&mut self, block: &mut [Frame]) {
        let [input_gain, gains @ ..] = &mut self.gains;
        for frame in block.iter_mut() {
            let gain = input_gain.next() as f32;
            *frame = frame.map(|sample| sample * gain);
        }
        for (gain, &source) in
            gains.iter_mut().zip(&SOURCES[1..]).filter(|(gain, _)| gain.settled() != Some(0.0))
        {
            let made = &mut [SILENCE; BLOCK][..block.len()];
            self.generators.fill(source, made);
            for (frame, made) in block.iter_mut().zip(made) {
                let gain = gain.next() as f32;
                *frame = [0, 1].map(|channel| sanitised(frame[channel] + made[channel] * gain));
            }
        }
    }
}
