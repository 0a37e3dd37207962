//! The quality and cost of every kernel at every ratio, on this machine.

use super::cost::Stopwatch;
use super::spectrum::{self, Analyser, FRAMES, LINE_HALF_WIDTH};
use crate::design::PASSBAND_EDGE;
use crate::resample::play_steady;
use crate::resample::read::Route;
use crate::resample::units::Frame;
use crate::{Kernel, Oversampling, Slot};
use std::collections::HashMap;
use std::f64::consts::TAU;

/// Costs are compared at this speed, where no anti-alias filter adds to them all alike.
pub const COST_SPEED: f64 = 0.84;
/// One on each route, and far from simple ratios, so that no image hides under its tone.
const SPUR_SPEEDS: [f64; 2] = [0.8409, 1.4983];
/// In cycles per frame.
const SPUR_TONES: [f64; 5] = [0.0227, 0.1361, 0.2837, 0.3911, PASSBAND_EDGE];
const LEAD_FRAMES: usize = 512;
const TIMINGS_PER_PASS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// With pre-emphasis on.
    pub slot: Slot,
    pub modified_snr_db: Option<f64>,
    /// The strongest unwanted line of the whole f32 path, relative to the input tone.
    pub worst_spur_db: f64,
    /// The quickest timing so far: anything slower was disturbed.
    pub ns_per_frame: f64,
}

pub struct Surveyor {
    analyser: Analyser,
    stopwatch: Stopwatch,
    tones: [Vec<Frame>; SPUR_TONES.len()],
}

pub fn slots(ratios: &[Oversampling]) -> Vec<Slot> {
    let at_each_ratio = |kernel| {
        ratios.iter().map(move |&oversampling| Slot { kernel, oversampling, pre_emphasis: true })
    };
    Kernel::ALL.into_iter().flat_map(at_each_ratio).collect()
}

/// All that a slot's cost depends on.
fn shape(slot: Slot) -> (usize, usize, Oversampling, bool) {
    let polynomial = slot.kernel.polynomial(slot.oversampling);
    (polynomial.points, polynomial.order(), slot.oversampling, slot.effective().pre_emphasis)
}

impl Surveyor {
    pub fn new() -> Self {
        let frames = 2 * (FRAMES + LEAD_FRAMES);
        let tone = |frequency: f64| {
            (0..frames).map(|frame| [(TAU * frequency * frame as f64).sin() as f32; 2]).collect()
        };
        Self { analyser: Analyser::new(), stopwatch: Stopwatch::new(), tones: SPUR_TONES.map(tone) }
    }

    pub fn measure(&mut self, slot: Slot) -> Entry {
        let modified_snr_db = slot.kernel.modified_snr_db(slot.oversampling);
        Entry {
            slot,
            modified_snr_db,
            worst_spur_db: self.worst_spur_db(slot),
            ns_per_frame: self.time(slot),
        }
    }

    /// Times every entry once more. Doing so several times over is fair to all when the machine's
    /// speed varies. Kernels of one size run the very same code, so they pool their timings.
    pub fn retime(&mut self, entries: &mut [Entry]) {
        let shapes: Vec<_> = entries.iter().map(|entry| shape(entry.slot)).collect();
        let mut quickest = HashMap::new();
        for (entry, shape) in entries.iter().zip(&shapes) {
            let ns = quickest.entry(shape).or_insert_with(|| self.time(entry.slot));
            *ns = entry.ns_per_frame.min(*ns);
        }
        entries
            .iter_mut()
            .zip(&shapes)
            .for_each(|(entry, shape)| entry.ns_per_frame = quickest[shape]);
    }

    fn time(&mut self, slot: Slot) -> f64 {
        let timings = (0..TIMINGS_PER_PASS)
            .map(|_| self.stopwatch.ns_per_frame(slot, COST_SPEED, Route::Direct));
        timings.fold(f32::INFINITY, f32::min).into()
    }

    fn worst_spur_db(&self, slot: Slot) -> f64 {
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

#[cfg(feature = "plugin")]
impl Entry {
    /// Modified SNR, or at 1x, where there is none, the measured figure. Like modified SNR, that gives
    /// a kernel no credit for spurs that are quiet only because it has lost the treble.
    pub fn rated_db(&self) -> f64 {
        let Slot { kernel, oversampling, pre_emphasis } = self.slot.effective();
        let treble_db = || {
            spectrum::power_db(kernel.response(oversampling, TAU * PASSBAND_EDGE).powi(2)).min(0.0)
        };
        self.modified_snr_db
            .unwrap_or_else(|| -self.worst_spur_db + if pre_emphasis { 0.0 } else { treble_db() })
    }

    /// Cheapest first; and of those that cost the same, the cleanest.
    fn by_cost(&self, other: &Self) -> std::cmp::Ordering {
        self.ns_per_frame
            .total_cmp(&other.ns_per_frame)
            .then_with(|| other.rated_db().total_cmp(&self.rated_db()))
    }

    /// What the slot really delivers: no more than the f32 path allows.
    pub fn delivered_db(&self) -> f64 {
        self.rated_db().min(-self.worst_spur_db)
    }
}

#[cfg(feature = "plugin")]
pub fn cheapest_above(entries: &[Entry], snr_db: f64) -> Option<&Entry> {
    let qualifying = entries
        .iter()
        .filter(|entry| entry.modified_snr_db.is_some() && entry.delivered_db() >= snr_db);
    qualifying.min_by(|first, second| first.by_cost(second))
}

/// The entries that no cheaper one beats, cheapest first.
#[cfg(feature = "plugin")]
pub fn best_trade_offs(entries: &[Entry]) -> Vec<Entry> {
    let mut sorted = entries.to_vec();
    sorted.sort_by(Entry::by_cost);
    let mut best_db = f64::NEG_INFINITY;
    sorted.retain(|entry| {
        let improves = entry.rated_db() > best_db;
        best_db = best_db.max(entry.rated_db());
        improves
    });
    sorted
}
