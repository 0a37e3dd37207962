//! The built-in sources. Each plays the same from every start.

mod demo;
mod pink;

use crate::design::PASSBAND_EDGE;
use crate::engine::control::smoother::Smoother;
use crate::engine::settings::Source;
use crate::engine::units::{SampleRate, advance_turns, sine_of_turns};
use crate::resample::units::{Frame, SILENCE};
use demo::Demo;
use pink::Pink;

/// −6 dBFS.
const TONE_LEVEL: f64 = 0.5;
const SWEEP_HZ: (f64, f64) = (20.0, 20_000.0);
const SWEEP_ONE_WAY_MS: f64 = 8000.0;

pub struct Generators {
    sample_rate: SampleRate,
    /// The logarithm of the frequency in turns per frame, and the frequency itself once it has settled.
    sine_pitch: Smoother,
    sine_step: f64,
    sine_turns: f64,
    sweep: Sweep,
    pink: Pink,
    demo: Demo,
}

impl Generators {
    pub fn new(sample_rate: SampleRate) -> Self {
        let (sweep, pink, demo) =
            (Sweep::new(sample_rate), Pink::new(sample_rate), Demo::new(sample_rate));
        Self {
            sample_rate,
            sine_pitch: Smoother::default(),
            sine_step: 0.0,
            sine_turns: 0.0,
            sweep,
            pink,
            demo,
        }
    }

    pub fn tune_sine(&mut self, hz: f64, glide_frames: i64) {
        self.sine_step = (hz / self.sample_rate.hz).min(0.499);
        self.sine_pitch.aim(self.sine_step.ln(), glide_frames);
    }

    pub fn start_over(&mut self, source: Source) {
        match source {
            Source::Input => {}
            Source::Sine => self.sine_turns = 0.0,
            Source::Sweep => self.sweep = Sweep::new(self.sample_rate),
            Source::Noise => self.pink = Pink::new(self.sample_rate),
            Source::Demo => self.demo = Demo::new(self.sample_rate),
        }
    }

    /// Up to a block.
    pub fn fill(&mut self, source: Source, out: &mut [Frame]) {
        match source {
            Source::Input => out.fill(SILENCE),
            Source::Sine => out.fill_with(|| {
                let gliding = self.sine_pitch.settled().is_none();
                let step =
                    if gliding { self.sine_pitch.next().exp().min(0.5) } else { self.sine_step };
                tone(&mut self.sine_turns, step)
            }),
            Source::Sweep => out.fill_with(|| self.sweep.next()),
            Source::Noise => out.fill_with(|| [self.pink.next(); 2]),
            Source::Demo => self.demo.fill(out),
        }
    }
}

fn tone(turns: &mut f64, step: f64) -> Frame {
    let sample = TONE_LEVEL * sine_of_turns(*turns);
    advance_turns(turns, step);
    [sample as f32; 2]
}

/// Up and down again, so that it never jumps.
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

    fn next(&mut self) -> Frame {
        if self.remaining_frames == 0 {
            (self.growth, self.remaining_frames) = (self.growth.recip(), self.one_way_frames);
        }
        self.remaining_frames -= 1;
        self.step *= self.growth;
        tone(&mut self.turns, self.step)
    }
}
