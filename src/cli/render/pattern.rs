//! `--pattern`: the input as the plugin would play it, which the rest of a render then takes as its tape.

use super::options::Options;
use crate::{Engine, Pattern, Settings, Transport, text};
use anyhow::{Context, Result, bail, ensure};
use polyspeed_audio_file::internals::{Input, Spool};
use polyspeed_engine::internals::text::repeats;
use polyspeed_engine::internals::{EngineInternals, MAX_LOOK_AHEAD_MS, PatternInternals};
use polyspeed_resample::internals::AnyKernel;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

/// Several times the largest pattern.
const MAX_BYTES: u64 = 1 << 20;
/// Channels times sample rate. Each channel needs a tape, and this many take about 400 MB.
const MAX_SAMPLES_PER_SECOND: f64 = 32.0 * 48_000.0;
const STRIDE_FRAMES: u64 = 1 << 14;

/// One of the factory's, by name or number, or else a file.
pub fn find(name_or_file: &Path, warnings: &mut Vec<String>) -> Result<Pattern> {
    let (typed, factory) = (name_or_file.to_string_lossy(), Pattern::factory());
    let filled = || (1..).zip(&factory).filter(|(_, pattern)| !pattern.name().is_empty());
    let is_meant = |(number, pattern): &(usize, &Pattern)| {
        typed.trim().parse() == Ok(*number)
            || text::name_key(&typed) == text::name_key(pattern.name())
    };
    let is_path = typed.contains(['.', '\\']) || typed.starts_with('/');
    if let Some((_, pattern)) = filled().find(is_meant).filter(|_| !is_path) {
        return Ok(pattern.clone());
    }
    if !is_path && !name_or_file.exists() {
        let names: Vec<_> = filled().map(|(_, pattern)| pattern.name()).collect();
        bail!("the pattern “{typed}” is not a file, nor one of: {}", names.join(", "));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(name_or_file)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read the pattern {typed}"))?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "the pattern {typed} is larger than 1 MiB");
    let written = text::decode(&bytes);
    warnings.extend(repeats(&written).iter().map(|repeat| format!("{typed}: {repeat}")));
    written.parse().with_context(|| format!("the pattern {typed}"))
}

/// As long as the input, whose first frame is the first of a bar.
pub struct Patterned {
    /// One for each pair of channels.
    engines: Vec<Engine>,
    /// The result so far. It is kept, as the head may go back.
    spool: Spool,
    /// What the engines have taken: the input, and then silence.
    fed_frames: u64,
    input_frames: Option<u64>,
    /// Samples that were NaN or infinite, and are played as silence.
    pub invalid_samples: usize,
}

impl Patterned {
    pub fn new(
        pattern: &Pattern,
        tempo_bpm: f64,
        input: &Input,
        options: &Options,
        folder: &Path,
    ) -> Result<Self> {
        let (channels, hz) = (input.format.channels, f64::from(input.format.sample_rate));
        ensure!(
            channels as f64 * hz <= MAX_SAMPLES_PER_SECOND,
            "a pattern takes at most {} channels at {hz} Hz",
            (MAX_SAMPLES_PER_SECOND / hz).floor()
        );
        let (slot, anti_alias) = (options.slot(), !options.no_anti_alias);
        let mut settings = Settings::default();
        settings.pattern = 1;
        settings.anti_alias = anti_alias;
        (settings.a.oversampling, settings.a.pre_emphasis) = (slot.oversampling, slot.pre_emphasis);
        let mut kernels = [None, None];
        match slot.kernel {
            AnyKernel::Listed(kernel) => settings.a.kernel = kernel,
            AnyKernel::Baseline(baseline) => settings.internal.baselines[0] = Some(baseline),
            AnyKernel::Custom(kernel) => {
                (settings.internal.a_custom, kernels[0]) = (true, Some(kernel))
            }
        }
        let leads = pattern.lag().leads();
        let engine = |_| {
            let look_ahead_ms = if leads { MAX_LOOK_AHEAD_MS } else { 0.0 };
            let mut engine = Engine::with_look_ahead(hz, look_ahead_ms)?;
            engine.set_pattern(1, pattern);
            engine.set_custom_kernels(&kernels);
            engine.set(&settings);
            let mut report = Transport::default();
            report.tempo_bpm = Some(tempo_bpm);
            engine.set_transport(&report);
            Ok(engine)
        };
        let engines = (0..channels.div_ceil(2)).map(engine).collect::<Result<_>>()?;
        let spool = Spool::new(folder)?;
        Ok(Self { engines, spool, fed_frames: 0, input_frames: None, invalid_samples: 0 })
    }

    /// As [`Input::read`].
    pub fn read(
        &mut self,
        input: &mut Input,
        frames: Range<u64>,
        samples: &mut Vec<f32>,
    ) -> Result<()> {
        let within = |frame: u64, length: Option<u64>| frame.min(length.unwrap_or(u64::MAX));
        while self.fed_frames < within(frames.end, self.input_frames) + self.latency_frames() {
            super::interrupt::check()?;
            self.play_more(input)?;
        }
        let [start, end] = [frames.start, frames.end]
            .map(|frame| within(frame, self.input_frames) * input.format.channels as u64);
        self.spool.read(start..end, samples)
    }

    fn latency_frames(&self) -> u64 {
        self.engines.first().map_or(0, Engine::latency_frames) as u64
    }

    fn play_more(&mut self, input: &mut Input) -> Result<()> {
        let (channels, mut samples) = (input.format.channels, Vec::new());
        if self.input_frames.is_none() {
            input.read(self.fed_frames..self.fed_frames + STRIDE_FRAMES, &mut samples)?;
            let frames = (samples.len() / channels) as u64;
            self.input_frames = (frames < STRIDE_FRAMES).then_some(self.fed_frames + frames);
            self.invalid_samples += samples.iter().filter(|sample| !sample.is_finite()).count();
        }
        samples.resize(STRIDE_FRAMES as usize * channels, 0.0);
        for (first, engine) in (0..).step_by(2).zip(&mut self.engines) {
            let pair = [first, (first + 1).min(channels - 1)];
            let [mut left, mut right]: [Vec<f32>; 2] =
                pair.map(|channel| samples[channel..].iter().step_by(channels).copied().collect());
            engine.process_stereo(&mut left, &mut right);
            for (frame, played) in
                samples.chunks_exact_mut(channels).zip(left.into_iter().zip(right))
            {
                (frame[pair[0]], frame[pair[1]]) = played;
            }
        }
        let early = self.latency_frames().saturating_sub(self.fed_frames).min(STRIDE_FRAMES);
        self.fed_frames += STRIDE_FRAMES;
        self.spool.append(&samples[early as usize * channels..])
    }
}
