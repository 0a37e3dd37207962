use crate::units::SampleRate;
use std::f64::consts::TAU;

/// Enough to reach Nyquist at 768 kHz.
const SECTIONS: usize = 9;
const LOWEST_POLE_HZ: f64 = 8.0;
/// Gives about −18 dBFS RMS at 48 kHz, which leaves the peaks room.
const LEVEL: f64 = 0.05;

/// White noise through poles and zeros that alternate every octave: −3 dB per octave on average.
pub struct Pink {
    random: fastrand::Rng,
    /// Each section's pole, zero and memory.
    sections: [(f64, f64, f64); SECTIONS],
    gain: f64,
}

impl Pink {
    pub fn new(sample_rate: SampleRate) -> Self {
        let radius = |octaves: usize| {
            (-TAU * LOWEST_POLE_HZ * f64::from(1 << octaves) / sample_rate.hz).exp()
        };
        let sections: [_; SECTIONS] =
            std::array::from_fn(|index| (radius(2 * index), radius(2 * index + 1), 0.0));
        let dc_gain: f64 =
            sections.iter().map(|(pole, zero, _)| (1.0 - zero) / (1.0 - pole)).product();
        Self {
            random: fastrand::Rng::with_seed(1),
            sections,
            gain: LEVEL * (sample_rate.hz / LOWEST_POLE_HZ).sqrt() / dc_gain,
        }
    }

    pub fn next_sample(&mut self) -> f32 {
        let mut sample = self.gain * (2.0 * self.random.f64() - 1.0);
        for (pole, zero, memory) in &mut self.sections {
            let filtered = sample + *memory;
            *memory = *pole * filtered - *zero * sample;
            sample = filtered;
        }
        sample as f32
    }
}
