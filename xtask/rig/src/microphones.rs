//! Sounds in mono, and what a second microphone makes of them.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use std::f64::consts::{PI, SQRT_2, TAU};

/// Forked, since the streams of neighbouring seeds are correlated enough to be aligned.
fn random(seed: u64) -> fastrand::Rng {
    fastrand::Rng::with_seed(seed).fork()
}

pub fn noise(seed: u64, frames: usize) -> Vec<f32> {
    let mut random = random(seed);
    (0..frames).map(|_| 0.5 * (random.f32() - 0.5)).collect()
}

/// A kick, a snare and a hat, in random order and 100 to 300 ms apart.
pub fn drums(seed: u64, hz: f64, frames: usize) -> Vec<f32> {
    let (mut random, mut track) = (random(seed), vec![0.0; frames]);
    let mut start = (0.06 * hz) as usize;
    while start < frames {
        let drum = random.usize(..3);
        for (age, sample) in track[start..].iter_mut().take((0.4 * hz) as usize).enumerate() {
            let (age, hiss) = (age as f64 / hz, random.f64() - 0.5);
            let fading = |per_second: f64| (-age * per_second).exp();
            *sample += match drum {
                0 => 0.5 * fading(18.0) * (TAU * (55.0 * age + 2.0 - 2.0 * fading(40.0))).sin(),
                1 => fading(30.0) * (0.6 * hiss + 0.2 * (TAU * 190.0 * age).sin()),
                _ => 0.3 * fading(90.0) * hiss,
            } as f32;
        }
        start += ((0.1 + 0.2 * random.f64()) * hz) as usize;
    }
    track
}

/// Syllables: a hiss, and then a vowel of three formants on a gliding pitch, with pauses between.
pub fn voice(seed: u64, hz: f64, frames: usize) -> Vec<f32> {
    let (mut random, mut track) = (random(seed), vec![0.0; frames]);
    for syllable in track.chunks_mut((0.3 * hz) as usize) {
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let (pitch_hz, glide) = (between(100.0, 180.0), between(-0.3, 0.3));
        let formants_hz = [between(300.0, 800.0), between(900.0, 2200.0), between(2400.0, 3200.0)];
        let (mut rings, mut phase) = ([Complex64::ZERO; 3], 0.0);
        for (age, sample) in syllable.iter_mut().enumerate() {
            let share = age as f64 / (0.3 * hz);
            phase += pitch_hz * (1.0 + glide * share) / hz;
            let is_voiced = (0.15..0.75).contains(&share);
            let pulse = if phase >= 1.0 && is_voiced { (PI * share).sin() } else { 0.0 };
            phase = phase.fract();
            let mut value = if share < 0.15 { 0.03 * between(-1.0, 1.0) } else { 0.0 };
            for (ring, formant_hz) in rings.iter_mut().zip(formants_hz) {
                *ring = *ring * (Complex64::new(-300.0, TAU * formant_hz) / hz).exp() + pulse;
                value += 100.0 / formant_hz * ring.im;
            }
            *sample = value as f32;
        }
    }
    track
}

/// Through a response that is given against frequency, in cycles per frame.
pub fn filtered(samples: &[f32], response: impl Fn(f64) -> Complex64) -> Vec<f32> {
    let (length, mut planner) = ((2 * samples.len()).next_power_of_two(), RealFftPlanner::new());
    let mut padded: Vec<f64> = samples.iter().map(|sample| f64::from(*sample)).collect();
    padded.resize(length, 0.0);
    let mut bins = vec![Complex64::ZERO; length / 2 + 1];
    planner.plan_fft_forward(length).process(&mut padded, &mut bins).unwrap();
    for (index, bin) in bins.iter_mut().enumerate() {
        *bin *= response(index as f64 / length as f64) / length as f64;
    }
    (bins[0].im, bins[length / 2].im) = (0.0, 0.0);
    planner.plan_fft_inverse(length).process(&mut bins, &mut padded).unwrap();
    padded[..samples.len()].iter().map(|sample| *sample as f32).collect()
}

/// The sum of copies, each with its delay in frames and its gain.
pub fn echoes(samples: &[f32], copies: &[(f64, f64)]) -> Vec<f32> {
    filtered(samples, |cycles| {
        copies.iter().map(|(frames, gain)| gain * Complex64::cis(-TAU * cycles * frames)).sum()
    })
}

/// The direct sound, three reflections within 30 ms, and a tail with this level against the first.
pub fn in_room(samples: &[f32], seed: u64, hz: f64, delay_frames: f64, tail: f64) -> Vec<f32> {
    let mut random = random(seed);
    let mut after = |low: f64, high: f64| delay_frames + (low + (high - low) * random.f64()) * hz;
    let early =
        [(after(0.001, 0.004), 0.6), (after(0.004, 0.012), -0.5), (after(0.012, 0.03), 0.4)];
    let mut heard = echoes(samples, &[&[(delay_frames, 1.0)], &early[..]].concat());
    // Each is as loud as its age allows, with 60 dB of decay in 0.4 s.
    for _ in 0..300 {
        let age = 0.01 + 0.3 * random.f64();
        let gain = 0.22 * tail * (-17.0 * age).exp() * if random.bool() { 1.0 } else { -1.0 };
        let shift = (delay_frames + age * hz) as isize;
        let pairs = heard.iter_mut().skip(shift.max(0) as usize);
        for (sum, sample) in pairs.zip(samples.iter().skip((-shift).max(0) as usize)) {
            *sum += gain as f32 * sample;
        }
    }
    heard
}

/// Ways in which one microphone's tone may differ from another's.
#[derive(Clone, Copy, Debug)]
pub enum Tone {
    Same,
    /// 9 dB less treble above 3 kHz, as an analogue equaliser gives it.
    Shelf,
    /// Second order, at 150 Hz.
    HighPass,
    /// First order, at 5 kHz, with linear phase.
    LinearLowPass,
    /// Second order, at 6 kHz, which delays the bass by 1.7 frames at 48 kHz.
    LowPass,
}

pub fn with_tone(samples: &[f32], tone: Tone, hz: f64) -> Vec<f32> {
    filtered(samples, |cycles| {
        let s =
            |corner_hz: f64| Complex64::new(0.0, (PI * cycles).tan() / (PI * corner_hz / hz).tan());
        let butterworth = |s: Complex64| (1.0 + SQRT_2 * s + s * s).inv();
        match tone {
            Tone::Same => Complex64::ONE,
            Tone::Shelf => (1.0 + 0.355 * s(3000.0)) / (1.0 + s(3000.0)),
            Tone::HighPass => s(150.0).powi(2) * butterworth(s(150.0)),
            Tone::LinearLowPass => (1.0 + s(5000.0)).norm().recip().into(),
            Tone::LowPass => butterworth(s(6000.0)),
        }
    })
}

/// With white noise added, 20 dB below its RMS.
pub fn with_noise(samples: &[f32], seed: u64) -> Vec<f32> {
    let rms = |samples: &[f32]| samples.iter().map(|it| f64::from(*it).powi(2)).sum::<f64>().sqrt();
    let hiss = noise(seed, samples.len());
    let gain = (0.1 * rms(samples) / rms(&hiss)) as f32;
    samples.iter().zip(hiss).map(|(sample, hiss)| sample + gain * hiss).collect()
}
