//! The built-in sources. Each plays the same from every start.

mod demo;
pub mod pink;

use crate::control::smoother::Smoother;
use crate::settings::Source;
use crate::units::{SampleRate, advance_turns, sine_of_turns};
use demo::Demo;
use pink::Pink;
use polyspeed_resample::internals::{Frame, PASSBAND_EDGE, SILENCE};

/// −6 dBFS.
const TONE_LEVEL: f64 = 0.5;
const SWEEP_HZ: (f64, f64) = (20.0, 20_000.0);
const SWEEP_ONE_WAY_MS: f64 = 8000.0;
const RESTART_FADE_MS: f64 = 5.0;

pub struct Generators {
    sample_rate: SampleRate,
    sine: Restartable<Sine>,
    sweep: Restartable<Sweep>,
    pink: Pink,
    demo: Demo,
}

impl Generators {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            sample_rate,
            sine: Restartable::new(Sine::default()),
            sweep: Restartable::new(Sweep::new(sample_rate)),
            pink: Pink::new(sample_rate),
            demo: Demo::new(sample_rate),
        }
    }

    pub fn tune_sine(&mut self, hz: f64, glide_frames: i64) {
        let sine = &mut self.sine.playing;
        sine.step = (hz / self.sample_rate.hz).min(0.499);
        sine.pitch.aim(sine.step.ln(), glide_frames);
    }

    pub fn start_over(&mut self, source: Source, is_heard: bool) {
        let fade_frames = if is_heard { self.sample_rate.frames(RESTART_FADE_MS) } else { 0 };
        match source {
            Source::Input => {}
            Source::Sine => {
                self.sine.restart(Sine { turns: 0.0, ..self.sine.playing }, fade_frames)
            }
            Source::Sweep => self.sweep.restart(Sweep::new(self.sample_rate), fade_frames),
            Source::Noise => self.pink = Pink::new(self.sample_rate),
            Source::Demo => self.demo = Demo::new(self.sample_rate),
        }
    }

    /// Up to a block.
    pub fn fill(&mut self, source: Source, out: &mut [Frame]) {
        match source {
            Source::Input => out.fill(SILENCE),
            Source::Sine => out.fill_with(|| self.sine.next(Sine::next)),
            Source::Sweep => out.fill_with(|| self.sweep.next(Sweep::next)),
            Source::Noise => out.fill_with(|| [self.pink.next_sample(); 2]),
            Source::Demo => self.demo.fill(out),
        }
    }
}

/// A tone that crossfades when it starts over, as a cut in one would click.
struct Restartable<T> {
    playing: T,
    leaving: T,
    leaving_share: Smoother,
}

impl<T: Copy> Restartable<T> {
    fn new(tone: T) -> Self {
        Self { playing: tone, leaving: tone, leaving_share: Smoother::default() }
    }

    fn restart(&mut self, tone: T, fade_frames: i64) {
        self.leaving = std::mem::replace(&mut self.playing, tone);
        self.leaving_share.aim(1.0, 0);
        self.leaving_share.aim(0.0, fade_frames);
    }

    fn next(&mut self, next: impl Fn(&mut T) -> f64) -> Frame {
        let mut sample = next(&mut self.playing);
        if self.leaving_share.settled().is_none() {
            sample += self.leaving_share.next() * (next(&mut self.leaving) - sample);
        }
        [sample as f32; 2]
    }
}

#[derive(Clone, Copy, Default)]
struct Sine {
    /// The logarithm of the frequency in turns per frame, and the frequency itself once it has settled.
    pitch: Smoother,
    step: f64,
    turns: f64,
}

impl Sine {
    fn next(&mut self) -> f64 {
        let gliding = self.pitch.settled().is_none();
        let step = if gliding { self.pitch.next().exp().min(0.5) } else { self.step };
        tone(&mut self.turns, step)
    }
}

fn tone(turns: &mut f64, step: f64) -> f64 {
    let sample = TONE_LEVEL * sine_of_turns(*turns);
    advance_turns(turns, step);
    sample
}

/// Up and down again, so that it never jumps.
#[derive(Clone, Copy)]
struct Sweep {
    turns: f64,
    step: f64,
    growth: f64,
    one_way_frames: i64,
    remaining_frames: i64,
}

impl Sweep {
    fn new(sample_rate: SampleRate) -> Self {
        let top = (SWEEP_HZ.1 / sample_rate.hz).min(PASSBAND_EDGE);
        let step = (SWEEP_HZ.0 / sample_rate.hz).min(top);
        let one_way_frames = sample_rate.frames(SWEEP_ONE_WAY_MS);
        let growth = (top / step).powf((one_way_frames as f64).recip());
        Self { turns: 0.0, step, growth, one_way_frames, remaining_frames: one_way_frames }
    }

    fn next(&mut self) -> f64 {
        if self.remaining_frames == 0 {
            (self.growth, self.remaining_frames) = (self.growth.recip(), self.one_way_frames);
        }
        self.remaining_frames -= 1;
        self.step *= self.growth;
        tone(&mut self.turns, self.step)
    }
}
