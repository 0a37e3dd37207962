//! Hits: sudden rises in level, such as a drum, a pluck or a consonant.
//!
//! [`meter`] measures the energy of each millisecond in three views of the sound, and [`detector`]
//! looks for a rise in any of them. One detector listens to the tape, and another to the sidechain.

pub mod detector;
mod meter;

use crate::input::marks::Marks;
use crate::settings::{HitSource, Settings};
use crate::units::SampleRate;
use detector::Detector;

pub struct Detectors {
    /// Splices always go by these, since the tape is what they cut.
    pub tape: Detector,
    pub sidechain: Detector,
}

impl Detectors {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self { tape: Detector::new(sample_rate), sidechain: Detector::new(sample_rate) }
    }

    pub fn reset(&mut self) {
        self.tape.reset();
        self.sidechain.reset();
    }

    pub fn tune(&mut self, settings: &Settings) {
        self.tape.tune(settings.hit_band, settings.hit_threshold_db);
        self.sidechain.tune(settings.hit_band, settings.hit_threshold_db);
    }

    /// The hits that restart a pattern, or bring the head back to live.
    pub fn triggers(&self, settings: &Settings) -> &Marks {
        self.of(settings.internal.hit_source)
    }

    pub fn of(&self, source: HitSource) -> &Marks {
        match source {
            HitSource::Input => &self.tape.hits,
            HitSource::Sidechain => &self.sidechain.hits,
        }
    }
}
