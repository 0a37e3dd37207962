//! The last stage: the difference's gain and limiter, Mix, Output and Bypass.

use super::monitor::Heard;
use super::recorder::sanitised;
use super::settings::Settings;
use super::smoother::Smoother;
use super::tape::{Recording, Tape};
use super::timeline::Timeline;
use super::units::{BLOCK, Frame, SILENCE, SampleRate, gain_from_db};

const SMOOTHING_MS: f64 = 10.0;
/// −6 dBFS.
const DIFFERENCE_LIMIT: f64 = 0.5;
const LIMITER_RELEASE_MS: f64 = 200.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Controls {
    difference_gain_db: f64,
    mix_percent: f64,
    output_db: f64,
    bypass: bool,
}

impl From<&Settings> for Controls {
    fn from(settings: &Settings) -> Self {
        let &Settings { difference_gain_db, mix_percent, output_db, bypass, .. } = settings;
        Self { difference_gain_db, mix_percent, output_db, bypass }
    }
}

/// The signals that go into a block of output, lined up in time.
pub struct Inputs<'a> {
    pub heard: Heard<'a>,
    /// Holds the dry signal.
    pub tape: &'a Tape,
    /// The input exactly as it came.
    pub untouched: &'a [Frame],
}

pub struct Output {
    rate: SampleRate,
    /// Each with whether it applies at once.
    timeline: Timeline<(Controls, bool)>,
    cued: Option<Controls>,
    difference_gain_db: Smoother,
    wet_share: Smoother,
    gain: Smoother,
    bypassed_share: Smoother,
    /// The recent peak of the amplified difference.
    envelope: f64,
}

impl Output {
    pub fn new(rate: SampleRate) -> Self {
        let smoother = Smoother::default();
        Self {
            rate,
            timeline: Timeline::new(),
            cued: None,
            difference_gain_db: smoother,
            wet_share: smoother,
            gain: smoother,
            bypassed_share: smoother,
            envelope: 0.0,
        }
    }

    pub fn reset(&mut self, settings: &Settings) {
        self.timeline.clear();
        (self.cued, self.envelope) = (None, 0.0);
        self.aim(settings.into(), 0);
    }

    pub fn cue(&mut self, frame: i64, controls: Controls, at_once: bool) {
        if self.cued.replace(controls) != Some(controls) || at_once {
            self.timeline.push(frame, (controls, at_once));
        }
    }

    fn aim(&mut self, controls: Controls, frames: i64) {
        self.difference_gain_db.aim(controls.difference_gain_db, frames);
        self.wet_share.aim(controls.mix_percent / 100.0, frames);
        self.gain.aim(gain_from_db(controls.output_db), frames);
        self.bypassed_share.aim(f64::from(controls.bypass), frames);
    }

    /// Makes the output for the input frames from `start`.
    #[inline(always)]
    pub fn render(&mut self, inputs: &Inputs, start: i64, out: &mut [Frame]) {
        let mut done = 0;
        while done < out.len() {
            let (cue, span) = self.timeline.next_span(start, done, out.len());
            if let Some((controls, at_once)) = cue {
                self.aim(controls, if at_once { 0 } else { self.rate.frames(SMOOTHING_MS) });
            }
            done = span.end;
            let out = &mut out[span.clone()];
            match inputs.heard.slots {
                Some(slots) => out.copy_from_slice(&slots[span.clone()]),
                None => out.fill(SILENCE),
            }
            self.add_difference(
                inputs.heard.difference.map(|difference| &difference[span.clone()]),
                out,
            );
            self.mix(inputs.tape, start + span.start as i64, out);
            self.bypass(&inputs.untouched[span], out);
        }
    }

    #[inline(always)]
    fn add_difference(&mut self, difference: Option<&[Frame]>, out: &mut [Frame]) {
        let Some(difference) = difference else {
            self.envelope = 0.0;
            return self.difference_gain_db.skip(out.len());
        };
        let steady_gain = self.difference_gain_db.settled().map(gain_from_db);
        let release = 1.0 - (self.rate.frames(LIMITER_RELEASE_MS) as f64).recip();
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
    fn mix(&mut self, tape: &Tape, start: i64, out: &mut [Frame]) {
        if let (Some(1.0), Some(gain)) = (self.wet_share.settled(), self.gain.settled()) {
            if gain != 1.0 {
                out.as_flattened_mut().iter_mut().for_each(|sample| *sample *= gain as f32);
            }
            return;
        }
        let dry = &mut [SILENCE; BLOCK][..out.len()];
        tape.view(0..i64::MAX).copy(start, dry);
        for (out, dry) in out.iter_mut().zip(dry) {
            let (wet_share, gain) = (self.wet_share.next(), self.gain.next());
            let (wet_gain, dry_gain) =
                ((gain * wet_share) as f32, (gain * (1.0 - wet_share)) as f32);
            *out = [0, 1].map(|channel| out[channel] * wet_gain + dry[channel] * dry_gain);
        }
    }

    #[inline(always)]
    fn bypass(&mut self, untouched: &[Frame], out: &mut [Frame]) {
        match self.bypassed_share.settled() {
            Some(0.0) => {}
            Some(_) => out.copy_from_slice(untouched),
            None => {
                for (out, untouched) in out.iter_mut().zip(untouched) {
                    *out = match self.bypassed_share.next() as f32 {
                        1.0 if self.bypassed_share.settled().is_some() => *untouched,
                        share => [0, 1].map(|channel| {
                            out[channel] + share * (sanitised(untouched[channel]) - out[channel])
                        }),
                    };
                }
            }
        }
    }
}
