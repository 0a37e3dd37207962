//! The last stage: the difference's gain and limiter, Level Pattern, Polarity, Mix, Keep Bass,
//! Output and Bypass.

use super::keep_bass::KeepBass;
use super::slot_mixer::Heard;
use crate::control::cue::{Cue, Cut};
use crate::control::cue_queue::CueQueue;
use crate::control::smoother::Smoother;
use crate::input::recorder::sanitised;
use crate::input::tape::{Tape, touched};
use crate::input::visible::Visible;
use crate::settings::Settings;
use crate::units::{LATENCY_FRAMES, SampleRate, gain_from_db};
use polyspeed_resample::internals::{BLOCK, DelayLine, Frame, SILENCE};
use std::ops::Range;

const SMOOTHING_MS: f64 = 10.0;
/// −6 dBFS.
const DIFFERENCE_LIMIT: f64 = 0.5;
const LIMITER_RELEASE_MS: f64 = 200.0;

#[derive(Clone, Copy, PartialEq)]
struct Controls {
    difference_gain_db: f64,
    is_inverted: bool,
    mix_percent: f64,
    output_db: f64,
    bypass: bool,
    keep_bass_hz: f64,
    keeps_bass_of_pattern: bool,
}

impl From<&Settings> for Controls {
    fn from(settings: &Settings) -> Self {
        let &Settings { difference_gain_db, mix_percent, output_db, bypass, keep_bass_hz, .. } =
            settings;
        let keeps_bass_of_pattern =
            keep_bass_hz > 0.0 && (settings.pattern > 0 || settings.level_pattern > 0);
        Self {
            difference_gain_db,
            is_inverted: settings.internal.is_inverted,
            mix_percent,
            output_db,
            bypass,
            keep_bass_hz,
            keeps_bass_of_pattern,
        }
    }
}

pub struct Output {
    sample_rate: SampleRate,
    /// Each with the frames that it takes.
    cues: CueQueue<(Controls, i64)>,
    cued: Option<Controls>,
    difference_gain_db: Smoother,
    /// 1 or −1. It passes through 0 on its way, so as not to click.
    polarity: Smoother,
    wet_share: Smoother,
    gain: Smoother,
    bypassed_share: Smoother,
    keep_bass: KeepBass,
    /// The recent peak of the amplified difference.
    envelope: f64,
    /// The input exactly as it came, while Bypass is on, fading or about to be.
    untouched: DelayLine,
    /// The same over the length of Look Ahead, as a ring, and the place of its oldest frame.
    early: (Vec<Frame>, usize),
    /// How many of its frames are from before the last reset.
    stale_frames: usize,
}

impl Output {
    pub fn new(sample_rate: SampleRate) -> Self {
        let smoother = Smoother::default();
        Self {
            sample_rate,
            cues: CueQueue::new(),
            cued: None,
            difference_gain_db: smoother,
            polarity: smoother,
            wet_share: smoother,
            gain: smoother,
            bypassed_share: smoother,
            keep_bass: KeepBass::new(sample_rate),
            envelope: 0.0,
            untouched: DelayLine::new(LATENCY_FRAMES - BLOCK),
            early: (touched(sample_rate.look_ahead_frames as usize), 0),
            stale_frames: 0,
        }
    }

    pub fn reset(&mut self, settings: &Settings) {
        self.cues.clear();
        self.untouched.clear();
        self.stale_frames = self.early.0.len();
        (self.cued, self.envelope) = (None, 0.0);
        self.keep_bass = KeepBass::new(self.sample_rate);
        self.aim(settings.into(), 0);
    }

    pub fn cue(&mut self, frame: i64, cue: &Cue) {
        let controls = Controls::from(&cue.settings);
        if self.cued.replace(controls) != Some(controls) || cue.signals.cut.is_some() {
            self.cues.push(frame, (controls, self.sample_rate.frames(SMOOTHING_MS)));
        }
    }

    /// For a cut that has been cued already.
    pub fn obey_cut(&mut self, frame: i64, cut: Cut) {
        if let Some((_, frames)) = self.cues.at(frame) {
            *frames = cut.fade_frames;
        }
    }

    fn aim(&mut self, controls: Controls, frames: i64) {
        self.difference_gain_db.aim(controls.difference_gain_db, frames);
        self.polarity.aim(if controls.is_inverted { -1.0 } else { 1.0 }, frames);
        self.wet_share.aim(controls.mix_percent / 100.0, frames);
        self.gain.aim(gain_from_db(controls.output_db), frames);
        self.bypassed_share.aim(f64::from(controls.bypass), frames);
        self.keep_bass.aim(controls.keep_bass_hz, controls.keeps_bass_of_pattern, frames);
    }

    fn needs_untouched(&self) -> bool {
        self.bypassed_share.settled() != Some(0.0) || !self.cues.is_empty()
    }

    /// Whether nothing that the heads read now can be heard. A cue gets here longer before its
    /// frame than the anti-alias filter takes to fill, but Keep Bass remembers for longer still.
    #[inline(always)]
    pub fn ignores_heads(&self) -> bool {
        self.bypassed_share.settled() == Some(1.0)
            && self.cues.is_empty()
            && !self.keep_bass.is_running()
    }

    /// Call with each block of input, before [`Output::render`].
    #[inline(always)]
    pub fn keep_untouched(&mut self, [left, right]: [&[f32]; 2]) {
        let (is_needed, (ring, oldest)) = (self.needs_untouched(), &mut self.early);
        if !is_needed && ring.is_empty() {
            return;
        }
        let count = left.len();
        let block = &mut self.untouched.next_block()[..count];
        for (frame, (&left, &right)) in block.iter_mut().zip(left.iter().zip(right)) {
            *frame = [left, right];
        }
        if !ring.is_empty() {
            let mut rest = &mut *block;
            while let Some(part) = rest
                .split_off_mut(..rest.len().min(ring.len() - *oldest))
                .filter(|it| !it.is_empty())
            {
                part.swap_with_slice(&mut ring[*oldest..][..part.len()]);
                *oldest = (*oldest + part.len()) % ring.len();
            }
            let stale = self.stale_frames.min(count);
            block[..stale].fill(SILENCE);
            self.stale_frames -= stale;
        }
        self.untouched.advance(count);
    }

    /// Makes the output for the input frames from `start`. The dry signal comes from the tape.
    #[inline(always)]
    pub fn render(
        &mut self,
        heard: &Heard,
        levels: Option<[f32; BLOCK]>,
        tape: &Tape,
        start: i64,
        [left, right]: [&mut [f32]; 2],
    ) {
        let (count, mut done) = (left.len(), 0);
        while done < count {
            if let Some((controls, smoothing_frames)) = self.cues.take_due(start + done as i64) {
                self.aim(controls, smoothing_frames);
            }
            let span = self.cues.next_span(start, done, count);
            done = span.end;
            let out = [&mut left[span.clone()], &mut right[span.clone()]];
            let slots = heard.slots.unwrap_or(&[SILENCE; BLOCK]);
            if heard.difference.is_none() && levels.is_none() && self.is_neutral() {
                self.skip_difference(span.len());
                self.write_wet_or_bypassed(count, span.clone(), &slots[span], out);
                continue;
            }
            let mut copy = *slots;
            let wet = &mut copy[span.clone()];
            match heard.difference {
                Some(difference) => self.add_difference(&difference[span.clone()], wet),
                None => self.skip_difference(span.len()),
            }
            Self::scale_tape(levels.as_ref().map(|levels| &levels[span.clone()]), wet);
            self.apply_polarity(wet);
            self.mix(tape, start + span.start as i64, wet);
            self.write_wet_or_bypassed(count, span, wet, out);
        }
    }

    /// Whether Polarity, Mix, Keep Bass and Output all leave the tape's signal as it is.
    #[inline(always)]
    fn is_neutral(&self) -> bool {
        [&self.polarity, &self.wet_share, &self.gain].iter().all(|it| it.settled() == Some(1.0))
            && !self.keep_bass.is_running()
    }

    #[inline(always)]
    fn skip_difference(&mut self, frames: usize) {
        self.envelope = 0.0;
        self.difference_gain_db.skip(frames);
    }

    #[inline(always)]
    fn add_difference(&mut self, difference: &[Frame], out: &mut [Frame]) {
        let steady_gain = self.difference_gain_db.settled().map(gain_from_db);
        let release = 1.0 - (self.sample_rate.frames(LIMITER_RELEASE_MS) as f64).recip();
        for (out, difference) in out.iter_mut().zip(difference) {
            let gain = steady_gain.unwrap_or_else(|| gain_from_db(self.difference_gain_db.next()));
            let peak = gain * f64::from(difference[0].abs().max(difference[1].abs()));
            self.envelope = (self.envelope * release).max(peak).max(DIFFERENCE_LIMIT);
            let gain = gain * DIFFERENCE_LIMIT / self.envelope;
            *out =
                [0, 1].map(|channel| out[channel] + (f64::from(difference[channel]) * gain) as f32);
        }
    }

    #[inline(always)]
    fn scale_tape(levels: Option<&[f32]>, out: &mut [Frame]) {
        for (frame, level) in out.iter_mut().zip(levels.unwrap_or_default()) {
            *frame = frame.map(|sample| sample * level);
        }
    }

    #[inline(always)]
    fn apply_polarity(&mut self, out: &mut [Frame]) {
        if self.polarity.settled() != Some(1.0) {
            for out in out {
                let gain = self.polarity.next() as f32;
                *out = out.map(|sample| sample * gain);
            }
        }
    }

    #[inline(always)]
    fn mix(&mut self, tape: &Tape, start: i64, out: &mut [Frame]) {
        if self.keep_bass.is_running() {
            return self.mix_with_bass(tape, start, out);
        }
        if let (Some(1.0), Some(gain)) = (self.wet_share.settled(), self.gain.settled()) {
            if gain != 1.0 {
                out.as_flattened_mut().iter_mut().for_each(|sample| *sample *= gain as f32);
            }
            return;
        }
        let dry = &mut [SILENCE; BLOCK][..out.len()];
        tape.view(Visible::ALL).copy_exactly(start, dry);
        for (out, dry) in out.iter_mut().zip(dry) {
            let (wet_share, gain) = (self.wet_share.next(), self.gain.next());
            let (wet_gain, dry_gain) =
                ((gain * wet_share) as f32, (gain * (1.0 - wet_share)) as f32);
            // The two gains are rounded, so they would not quite add up for a head at rest.
            *out = [0, 1].map(|channel| match out[channel] == dry[channel] {
                true => dry[channel] * gain as f32,
                false => out[channel] * wet_gain + dry[channel] * dry_gain,
            });
        }
    }

    /// The crossover comes after Mix, or its phase would cancel the dry share.
    fn mix_with_bass(&mut self, tape: &Tape, start: i64, out: &mut [Frame]) {
        let dry = &mut [SILENCE; BLOCK][..out.len()];
        tape.view(Visible::ALL).copy_exactly(start, dry);
        if self.wet_share.settled() != Some(1.0) {
            for (out, dry) in out.iter_mut().zip(&*dry) {
                let share = self.wet_share.next() as f32;
                *out = [0, 1].map(|channel| dry[channel] + share * (out[channel] - dry[channel]));
            }
        }
        self.keep_bass.apply(out, dry);
        if self.gain.settled() != Some(1.0) {
            for out in out {
                let gain = self.gain.next() as f32;
                *out = out.map(|sample| sample * gain);
            }
        }
    }

    /// Writes this span of a block of `count` frames: the wet signal, or the untouched input.
    #[inline(always)]
    fn write_wet_or_bypassed(
        &mut self,
        count: usize,
        span: Range<usize>,
        wet: &[Frame],
        out: [&mut [f32]; 2],
    ) {
        let untouched = &self.untouched.before(count)[span];
        match self.bypassed_share.settled() {
            Some(0.0) => {
                write(wet.iter().map(|&[left, right]| [flushed(left), flushed(right)]), out)
            }
            Some(_) => write(untouched.iter().copied(), out),
            None => {
                let fade =
                    |(wet, untouched): (&Frame, &Frame)| match self.bypassed_share.next() as f32 {
                        1.0 if self.bypassed_share.settled().is_some() => *untouched,
                        share => [0, 1].map(|channel| {
                            let (wet, dry) = (flushed(wet[channel]), sanitised(untouched[channel]));
                            flushed(wet + share * (dry - wet))
                        }),
                    };
                write(wet.iter().zip(untouched).map(fade), out);
            }
        }
    }
}

#[inline(always)]
fn write(frames: impl Iterator<Item = Frame>, [left, right]: [&mut [f32]; 2]) {
    for (frame, (left, right)) in frames.zip(left.iter_mut().zip(right)) {
        [*left, *right] = frame;
    }
}

/// A gain can turn the faintest input denormal, which would slow down the host's next plugin.
#[inline(always)]
fn flushed(sample: f32) -> f32 {
    if sample.abs() < f32::MIN_POSITIVE { 0.0_f32.copysign(sample) } else { sample }
}
