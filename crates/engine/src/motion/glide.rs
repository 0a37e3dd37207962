use crate::units::SampleRate;
use polyspeed_resample::internals::Fixed;

/// Changes closer together than this are a run, as when a host steps its automation once per block.
const RUN_MS: f64 = 100.0;

/// A straight line to a target, in whole steps, so that it arrives exactly.
#[derive(Clone, Copy)]
pub struct Glide {
    pub value: Fixed,
    pub target: Fixed,
    /// Change per frame.
    pub slope: Fixed,
    pub remaining_frames: i64,
    changed_at_frame: Option<i64>,
}

impl Glide {
    pub fn at(value: Fixed) -> Self {
        Self { value, target: value, slope: 0, remaining_frames: 0, changed_at_frame: None }
    }

    /// A lone change takes `inertia_frames`. One in a run takes at least as long as the last step
    /// did, so that a staircase becomes a line; unless the inertia is 0.
    pub fn aim(&mut self, target: Fixed, now: i64, inertia_frames: i64, sample_rate: SampleRate) {
        if target == self.target {
            return;
        }
        let spacing = self.changed_at_frame.replace(now).map(|then| now - then);
        let run_spacing =
            spacing.filter(|&spacing| inertia_frames > 0 && spacing < sample_rate.frames(RUN_MS));
        self.remaining_frames = inertia_frames.max(run_spacing.unwrap_or(1));
        self.target = target;
        self.slope = (target - self.value) / self.remaining_frames;
    }

    /// The next change is a lone one, however soon it comes.
    pub fn end_run(&mut self) {
        self.changed_at_frame = None;
    }

    pub fn value_after(&self, frames: i64) -> Fixed {
        if frames >= self.remaining_frames { self.target } else { self.value + frames * self.slope }
    }

    pub fn advance(&mut self, frames: i64) -> Fixed {
        self.value = self.value_after(frames);
        self.remaining_frames = (self.remaining_frames - frames).max(0);
        self.value
    }
}
