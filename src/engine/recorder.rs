//! What goes onto the tape: the input, made safe, or a built-in source.

use super::settings::{Settings, Source};
use super::smoother::Smoother;
use super::sources::Generators;
use super::tape::Tape;
use super::timeline::Timeline;
use super::units::{BLOCK, Frame, SILENCE, SampleRate};

const FADE_MS: f64 = 10.0;
/// −300 dB. Anything quieter would turn denormal, and slow, inside the filters.
const QUIETEST: f32 = 1e-15;
/// +120 dB. Nothing downstream can overflow from here.
const LOUDEST: f32 = 1e6;
const SOURCES: [Source; 5] =
    [Source::Input, Source::Sine, Source::Sweep, Source::Noise, Source::Demo];

/// NaN, infinity and denormals become silence.
#[inline(always)]
pub fn sanitised(sample: f32) -> f32 {
    if (QUIETEST..f32::INFINITY).contains(&sample.abs()) {
        sample.clamp(-LOUDEST, LOUDEST)
    } else {
        0.0
    }
}

#[derive(Clone, Copy)]
struct Cue {
    source: Source,
    sine_hz: f64,
    start_over: bool,
}

pub struct Recorder {
    rate: SampleRate,
    timeline: Timeline<Cue>,
    cued: Option<(Source, f64)>,
    generators: Generators,
    /// In the order of `SOURCES`.
    gains: [Smoother; 5],
}

impl Recorder {
    pub fn new(rate: SampleRate) -> Self {
        let (timeline, generators) = (Timeline::new(), Generators::new(rate));
        Self { rate, timeline, cued: None, generators, gains: Default::default() }
    }

    pub fn reset(&mut self) {
        self.timeline.clear();
        self.cued = None;
    }

    pub fn cue(&mut self, frame: i64, settings: &Settings, start_over: bool) {
        let (source, sine_hz) = (settings.source, settings.sine_frequency_hz);
        if self.cued.replace((source, sine_hz)) != Some((source, sine_hz)) || start_over {
            self.timeline.push(frame, Cue { source, sine_hz, start_over });
        }
    }

    #[inline(always)]
    pub fn record(&mut self, block: &mut [Frame], tape: &mut Tape) {
        block.as_flattened_mut().iter_mut().for_each(|sample| *sample = sanitised(*sample));
        let mut done = 0;
        while done < block.len() {
            let (cue, span) = self.timeline.next_span(tape.written(), done, block.len());
            if let Some(cue) = cue {
                self.follow(cue);
            }
            done = span.end;
            if self.gains[Source::Input as usize].settled() != Some(1.0) {
                self.add_sources(&mut block[span]);
            }
        }
        let has_sound =
            block.as_flattened().iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 != 0;
        tape.record(block, has_sound);
    }

    fn follow(&mut self, cue: Cue) {
        let frames = if cue.start_over { 0 } else { self.rate.frames(FADE_MS) };
        let is_silent = |gain: &Smoother| gain.settled() == Some(0.0);
        self.generators.tune_sine(
            cue.sine_hz,
            if is_silent(&self.gains[Source::Sine as usize]) { 0 } else { frames },
        );
        if cue.start_over || is_silent(&self.gains[cue.source as usize]) {
            self.generators.start_over(cue.source);
        }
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
