//! A running measure of how alike two signals are.

use super::SILENCE;
use std::collections::VecDeque;

const SLICE_SECONDS: f64 = 0.05;
/// A reading covers this many slices with sound in both. A window that ends, unlike one that decays,
/// shows a deep null as soon as it is there.
const SLICES: usize = 8;
/// The reading outlasts this many silent slices, so that it holds between drum hits.
const PATIENCE_SLICES: usize = 40;

/// The sums of the first signal squared, the second squared, and their product.
type Sums = [f64; 3];

pub struct Agreement {
    slice_frames: usize,
    slices: VecDeque<Sums>,
    newest: Sums,
    newest_frames: usize,
    silent_slices: usize,
}

impl Agreement {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            slice_frames: (SLICE_SECONDS * sample_rate_hz) as usize,
            slices: VecDeque::new(),
            newest: Sums::default(),
            newest_frames: 0,
            silent_slices: 0,
        }
    }

    pub fn add(&mut self, pair: [f32; 2]) {
        let [first, second] = pair.map(f64::from);
        add_to(&mut self.newest, [first * first, second * second, first * second]);
        self.newest_frames += 1;
        if self.newest_frames < self.slice_frames {
            return;
        }
        let least = f64::from(SILENCE).powi(2) * std::mem::take(&mut self.newest_frames) as f64;
        let sums = std::mem::take(&mut self.newest);
        if sums[0].min(sums[1]) > least {
            self.slices.truncate(SLICES - 1);
            self.slices.push_front(sums);
            self.silent_slices = 0;
        } else if self.silent_slices == PATIENCE_SLICES {
            self.slices.clear();
        } else {
            self.silent_slices += 1;
        }
    }

    /// From −1 to 1, unless one of them is silent.
    pub fn correlation(&self) -> Option<f64> {
        let mut total = Sums::default();
        self.slices.iter().for_each(|sums| add_to(&mut total, *sums));
        let [first, second, product] = total;
        (first > 0.0).then(|| (product / (first * second).sqrt()).clamp(-1.0, 1.0))
    }
}

/// What is left when one signal, at its best level, is taken from another with this correlation.
pub fn null_db(correlation: f64) -> f64 {
    10.0 * (1.0 - correlation.max(0.0).powi(2)).max(1e-14).log10()
}

fn add_to(total: &mut Sums, sums: Sums) {
    total.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
}
