//! Four bars of plucked strings, bass and percussion, as sums of decaying sines.
//!
//! Nothing in it is noise, and its partials reach the top of the passband, so whatever a kernel adds
//! between them is exposed.

use crate::units::SampleRate;
use polyspeed_resample::internals::{BLOCK, Frame, PASSBAND_EDGE, SILENCE};
use std::array::from_fn;
use std::f32::consts::TAU;

/// A sixteenth note at 120 beats per minute, so that the default Loop Length is one bar.
const STEP_MS: f64 = 125.0;
const STEPS_PER_BAR: usize = 16;
/// For each bar, as MIDI notes: the bass, then the chord. A minor 9, F major 7, C add 9, G 6.
const HARMONY: [(u8, [u8; 4]); 4] = [
    (45, [69, 72, 76, 83]),
    (41, [69, 72, 76, 77]),
    (48, [67, 72, 74, 79]),
    (43, [67, 71, 74, 76]),
];
/// The chord note plucked on each step.
const ARPEGGIO: [Option<usize>; STEPS_PER_BAR] = [
    Some(0),
    None,
    Some(2),
    Some(1),
    None,
    Some(3),
    Some(2),
    None,
    Some(0),
    Some(1),
    None,
    Some(3),
    None,
    Some(2),
    Some(1),
    None,
];
const PARTIALS: usize = 40;
/// Partials are summed in this many lanes, which vectorises.
const GROUP: usize = 8;
const STRINGS: usize = 4;
const BASS: usize = STRINGS;
const KICK: usize = STRINGS + 1;
const CHIME: usize = STRINGS + 2;

/// One decaying sine.
struct Partial {
    hz: f32,
    level: f32,
    decay_seconds: f32,
}

/// Each partial is a phasor that turns and shrinks a little every frame.
#[derive(Clone, Copy)]
struct Voice {
    phasors: [[f32; PARTIALS]; 2],
    turn: [[f32; PARTIALS]; 2],
    pan: Frame,
}

impl Voice {
    /// `partial` describes each by its number, from 1.
    fn strike(&mut self, sample_rate: SampleRate, pan: f32, partial: impl Fn(f32) -> Partial) {
        let rate_hz = sample_rate.hz as f32;
        for index in 0..PARTIALS {
            let Partial { hz, level, decay_seconds } = partial(index as f32 + 1.0);
            let (sin, cos) = (TAU * hz / rate_hz).sin_cos();
            let shrink = (-1.0 / (decay_seconds * rate_hz)).exp();
            (self.turn[0][index], self.turn[1][index]) = (shrink * cos, shrink * sin);
            let fits = hz < (PASSBAND_EDGE as f32 * rate_hz).min(20_000.0);
            // What still rings is kept, so that a new note does not cut the old one with a click.
            self.phasors[0][index] = if fits { level } else { 0.0 };
        }
        self.pan = [1.0 - pan, 1.0 + pan];
    }

    /// Adds up to a block of its sound.
    #[inline(always)]
    fn add_to(&mut self, out: &mut [Frame]) {
        let mut sums = [[0.0; GROUP]; BLOCK];
        let [real, imaginary] =
            self.phasors.each_mut().map(|parts| parts.as_chunks_mut::<GROUP>().0);
        let [cos, sin] = self.turn.each_ref().map(|parts| parts.as_chunks::<GROUP>().0);
        for sums in &mut sums[..out.len()] {
            for group in 0..PARTIALS / GROUP {
                let (x, y, cos, sin) = (real[group], imaginary[group], cos[group], sin[group]);
                real[group] = from_fn(|lane| x[lane] * cos[lane] - y[lane] * sin[lane]);
                imaginary[group] = from_fn(|lane| x[lane] * sin[lane] + y[lane] * cos[lane]);
                *sums = from_fn(|lane| sums[lane] + imaginary[group][lane]);
            }
        }
        for (out, sums) in out.iter_mut().zip(sums) {
            let sample: f32 = sums.iter().sum();
            *out = [out[0] + sample * self.pan[0], out[1] + sample * self.pan[1]];
        }
    }
}

pub struct Demo {
    sample_rate: SampleRate,
    voices: [Voice; STRINGS + 3],
    step: usize,
    frame: i64,
    next_step_frame: i64,
    plucks: usize,
}

impl Demo {
    pub fn new(sample_rate: SampleRate) -> Self {
        let voice =
            Voice { phasors: [[0.0; PARTIALS]; 2], turn: [[0.0; PARTIALS]; 2], pan: [0.0; 2] };
        Self {
            sample_rate,
            voices: [voice; STRINGS + 3],
            step: 0,
            frame: 0,
            next_step_frame: 0,
            plucks: 0,
        }
    }

    /// Up to a block.
    pub fn fill(&mut self, mut out: &mut [Frame]) {
        out.fill(SILENCE);
        while !out.is_empty() {
            if self.frame >= self.next_step_frame {
                self.play_step();
                self.step += 1;
                self.next_step_frame =
                    self.sample_rate.exact_frames(STEP_MS * self.step as f64).round() as i64;
            }
            let (now, later) = out.split_at_mut(
                (self.next_step_frame - self.frame).clamp(1, out.len() as i64) as usize,
            );
            self.voices.iter_mut().for_each(|voice| voice.add_to(now));
            self.frame += now.len() as i64;
            out = later;
        }
    }

    fn play_step(&mut self) {
        // Stop faded partials before they turn denormal.
        let parts = self.voices.iter_mut().flat_map(|voice| voice.phasors.as_flattened_mut());
        parts.filter(|part| part.abs() < 1e-9).for_each(|part| *part = 0.0);

        let step = self.step % STEPS_PER_BAR;
        let (bass, chord) = HARMONY[self.step / STEPS_PER_BAR % HARMONY.len()];
        let note_hz = |note: u8| 440.0 * ((f32::from(note) - 69.0) / 12.0).exp2();
        if let Some(index) = ARPEGGIO[step] {
            let string = self.plucks % STRINGS;
            self.plucks += 1;
            self.voices[string].strike(
                self.sample_rate,
                [-0.4, 0.25, -0.15, 0.45][string],
                |number| Partial {
                    hz: note_hz(chord[index]) * number,
                    level: 0.085 * (0.85 * number).sin() / number.powf(0.8),
                    decay_seconds: 0.26 / (1.0 + 0.02 * number),
                },
            );
        }
        if matches!(step, 0 | 6 | 10 | 14) {
            self.voices[BASS].strike(self.sample_rate, 0.0, |number| Partial {
                hz: note_hz(bass + if step == 14 { 12 } else { 0 }) * number,
                level: 0.14 / number.powf(1.5),
                decay_seconds: 0.3 / number.sqrt(),
            });
        }
        if step.is_multiple_of(4) {
            self.voices[KICK].strike(self.sample_rate, 0.0, |number| Partial {
                hz: 52.0 * number.powf(1.2),
                level: 0.2 / (number * number),
                decay_seconds: (0.09 / number).max(0.008),
            });
        }
        if step % 4 == 2 {
            self.voices[CHIME].strike(self.sample_rate, 0.2, |number| Partial {
                hz: 5100.0 + 610.0 * number + 290.0 * (2.4 * number).sin(),
                level: 0.009 * (1.9 * number * number).cos(),
                decay_seconds: if step == 14 { 0.14 } else { 0.05 },
            });
        }
    }
}
