//! The quality of every kernel at every ratio.

use super::spectrum::{self, Analyser, FRAMES, LINE_HALF_WIDTH};
use crate::{Kernel, Oversampling, Slot};
use polyspeed_resample::internals::{AnySlot, Baseline, Frame, PASSBAND_EDGE, play_steady};
use std::f64::consts::TAU;

/// One on each route, and far from simple ratios, so that no image hides under its tone.
const SPUR_SPEEDS: [f64; 2] = [0.8409, 1.4983];
/// In cycles per frame.
const SPUR_TONES: [f64; 5] = [0.0227, 0.1361, 0.2837, 0.3911, PASSBAND_EDGE];
const LEAD_FRAMES: usize = 512;

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub slot: AnySlot,
    pub modified_snr_db: Option<f64>,
    /// The strongest unwanted line of the whole f32 path, relative to the input tone.
    pub worst_spur_db: f64,
}

impl Entry {
    /// What is lost at the top of the passband, after any pre-emphasis.
    pub fn treble_loss_db(&self) -> f64 {
        if self.slot.is_emphasised() { 0.0 } else { self.slot.treble_loss_db() }
    }
}

pub struct Surveyor {
    analyser: Analyser,
    tones: [Vec<Frame>; SPUR_TONES.len()],
}

/// Every listed kernel at these ratios, with pre-emphasis on. With 1x come the baselines.
pub fn slots(ratios: &[Oversampling]) -> Vec<AnySlot> {
    let at_each_ratio = |kernel| {
        ratios.iter().map(move |&oversampling| Slot { kernel, oversampling, pre_emphasis: true })
    };
    let baselines = Baseline::ALL.into_iter().filter(|_| ratios.contains(&Oversampling::X1));
    let listed = Kernel::ALL.into_iter().flat_map(at_each_ratio);
    listed.map(AnySlot::from).chain(baselines.map(AnySlot::from)).collect()
}

impl Surveyor {
    pub fn new() -> Self {
        let frames = 2 * (FRAMES + LEAD_FRAMES);
        let tone = |frequency: f64| {
            (0..frames).map(|frame| [(TAU * frequency * frame as f64).sin() as f32; 2]).collect()
        };
        Self { analyser: Analyser::new(), tones: SPUR_TONES.map(tone) }
    }

    pub fn measure(&self, slot: AnySlot) -> Entry {
        Entry {
            modified_snr_db: slot.modified_snr_db(),
            worst_spur_db: self.worst_spur_db(&slot),
            slot,
        }
    }

    fn worst_spur_db(&self, slot: &AnySlot) -> f64 {
        let mut worst = 0.0_f64;
        for (frequency, frames) in SPUR_TONES.iter().zip(&self.tones) {
            for speed in SPUR_SPEEDS {
                let played = play_steady(frames, slot, true, LEAD_FRAMES as f64, speed, FRAMES)
                    .expect("the speeds are in range");
                let power = self.analyser.power(played.iter().map(|frame| frame[0].into()));
                let is_spur = |bin: &usize| {
                    (spectrum::bin_frequency(*bin) - frequency * speed).abs() > LINE_HALF_WIDTH
                };
                worst =
                    (0..power.len()).filter(is_spur).map(|bin| power[bin]).fold(worst, f64::max);
            }
        }
        spectrum::power_db(worst)
    }
}
