//! The louder of two sounds gives itself away, so the test plays both slots at one level.

use crate::analysis::passage::{Clip, MARGIN_FRAMES};
use crate::editor::errands::Levels;
use crate::editor::setup::Setup;
use polyspeed_engine::internals::{Pink, SampleRate};
use polyspeed_resample::internals::Frame;

/// Past this a slot is as good as silent, and nothing could hide that.
const MOST_DB: f64 = 60.0;
/// A match stands until it is this far out, so that the log is not filled with rounding.
const TOLERANCE_DB: f64 = 0.02;
const NOISE_FRAMES: usize = 1 << 15;

#[derive(Clone, Copy)]
pub struct LevelMatch {
    b_over_a_db: f64,
    /// What it was measured on.
    audio: &'static str,
}

impl From<&Levels> for LevelMatch {
    fn from(levels: &Levels) -> Self {
        Self { b_over_a_db: levels.b_over_a_db.clamp(-MOST_DB, MOST_DB), audio: levels.audio }
    }
}

impl LevelMatch {
    pub const WITHOUT_AUDIO: &str = "With no audio yet, levels will be matched on pink noise.";

    /// It takes a few milliseconds.
    pub fn on_pink_noise(setup: &Setup) -> Self {
        let mut noise = Pink::new(SampleRate::new(48_000.0));
        let frames: Vec<Frame> = (0..NOISE_FRAMES).map(|_| [noise.next_sample(); 2]).collect();
        let clip = Clip { frames: &frames, heard: MARGIN_FRAMES..NOISE_FRAMES - MARGIN_FRAMES };
        let levels = Levels::on(&[clip], "pink noise", setup);
        levels.as_ref().map_or(Self { b_over_a_db: 0.0, audio: "a stopped tape" }, Self::from)
    }

    /// Takes a later measurement, if that shows this one to be out.
    pub fn follow(&mut self, latest: Self) {
        if (latest.b_over_a_db - self.b_over_a_db).abs() > TOLERANCE_DB {
            *self = latest;
        }
    }

    /// As a ratio of amplitudes.
    pub fn b_over_a(&self) -> f32 {
        10_f64.powf(self.b_over_a_db / 20.0) as f32
    }

    /// Such as "B is turned down by 0.51 dB".
    pub fn trim(&self) -> String {
        let louder = if self.b_over_a_db > 0.0 { "B" } else { "A" };
        format!("{louder} is turned down by {:.2} dB", self.b_over_a_db.abs())
    }

    pub fn describe(&self) -> String {
        format!("Levels are matched on {}: {}.", self.audio, self.trim())
    }
}
