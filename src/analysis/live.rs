//! Measuring both slots on the audio that is playing.
//!
//! The audio thread copies out the tape behind the head. Here it is played again through slot A,
//! slot B and the most exact path, at the head's speed and from its exact position.

use super::passage::{MARGIN_FRAMES, SILENT_POWER, reference_for};
use super::phases;
use super::spectrum::{self, Analyser, FRAMES};
use polyspeed_engine::internals::{Observation, SILENT_BELOW, SettingsInternals};
use polyspeed_resample::internals::{
    AnySlot, Frame, PASSBAND_EDGE, Recording, SILENCE, TOP_SPEED, play_steady, real,
};

#[derive(Clone)]
pub struct Snapshot {
    observation: Option<(Observation, [AnySlot; 2])>,
    /// The first `count` end at the frame under the head.
    frames: Vec<Frame>,
    count: usize,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self { observation: None, frames: vec![SILENCE; Self::frames_at(TOP_SPEED)], count: 0 }
    }
}

impl Snapshot {
    fn frames_at(speed: f64) -> usize {
        (speed.abs().min(TOP_SPEED) * FRAMES as f64) as usize + 2 * MARGIN_FRAMES
    }

    /// Real-time safe.
    pub fn take(&mut self, tape: &impl Recording, observation: Observation, slots: [AnySlot; 2]) {
        (self.observation, self.count) =
            (Some((observation, slots)), Self::frames_at(observation.speed));
        let end = observation.front_frame - observation.lag_frames.ceil() as i64;
        tape.copy(end - self.count as i64, &mut self.frames[..self.count]);
    }

    pub fn tape(&self) -> &[Frame] {
        &self.frames[..self.count]
    }
}

/// Over the passband.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Powers {
    signal: f64,
    error: f64,
}

impl Powers {
    pub fn snr_db(self) -> f64 {
        spectrum::power_db(self.signal) - spectrum::power_db(self.error)
    }

    /// As one measurement of all that audio would give.
    pub fn total(all: impl Iterator<Item = Self>) -> Self {
        all.fold(Self::default(), |sum, it| Self {
            signal: sum.signal + it.signal,
            error: sum.error + it.error,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// Slots A and B.
    Measured([Powers; 2]),
    /// The head sits on whole samples at 1×.
    NotInterpolating,
    Silent,
    Stopped,
}

pub struct Measurement {
    pub sample_rate_hz: f64,
    pub slots: [AnySlot; 2],
    pub verdict: Verdict,
    /// For each slot, how many phases it visits at this speed, if they are too few.
    pub too_few_phases: [Option<usize>; 2],
    /// For each slot, the mean power of the channels in each bin.
    pub spectra: [Vec<f64>; 2],
    /// The same for each slot's error. Empty unless that was measured.
    pub errors: [Vec<f64>; 2],
}

pub fn measure(snapshot: &Snapshot, analyser: &Analyser) -> Option<Measurement> {
    let (observation, slots) = snapshot.observation.clone()?;
    let settings = observation.settings;
    let speed = observation.speed.abs().min(TOP_SPEED);
    let fraction = observation.lag_frames.ceil() - observation.lag_frames;
    let tape = snapshot.tape();
    let play = |slot: &AnySlot, anti_alias| {
        play_steady(tape, slot, anti_alias, MARGIN_FRAMES as f64 + fraction, speed, FRAMES)
            .expect("the speed is limited, and the position small")
    };
    let power = |sample: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
        let [left, right] =
            [0, 1].map(|channel| analyser.power((0..FRAMES).map(|frame| sample(frame, channel))));
        left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).collect()
    };
    let in_passband = |power: &[f64]| -> f64 {
        let bins = power
            .iter()
            .enumerate()
            .take_while(|(bin, _)| spectrum::bin_frequency(*bin) <= PASSBAND_EDGE);
        bins.map(|(_, power)| power).sum()
    };

    let played = [0, 1].map(|index| play(&slots[index], settings.anti_aliases(index)));
    let stopped = speed < real(SILENT_BELOW);
    let mut spectra =
        played.each_ref().map(|played| power(&|frame, channel| played[frame][channel].into()));
    let mut errors = [Vec::new(), Vec::new()];
    let verdict = if stopped {
        spectra.iter_mut().for_each(|spectrum| spectrum.fill(0.0));
        Verdict::Stopped
    } else if speed == 1.0 && fraction == 0.0 {
        Verdict::NotInterpolating
    } else {
        let powers = [0, 1].map(|index| {
            let (played, exact) = (&played[index], play(&reference_for(&slots[index]), true));
            let signal = in_passband(&power(&|frame, channel| exact[frame][channel].into()));
            errors[index] = power(&|frame, channel| {
                f64::from(played[frame][channel]) - f64::from(exact[frame][channel])
            });
            Powers { signal, error: in_passband(&errors[index]) }
        });
        if powers[0].signal < SILENT_POWER { Verdict::Silent } else { Verdict::Measured(powers) }
    };
    let too_few_phases =
        [0, 1].map(|it| phases::too_few(speed, slots[it].oversampling, settings.anti_aliases(it)));
    let sample_rate_hz = observation.sample_rate_hz;
    Some(Measurement { sample_rate_hz, slots, verdict, too_few_phases, spectra, errors })
}
