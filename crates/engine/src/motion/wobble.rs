//! Wow and Flutter. Each is a delay that swings up from zero, so neither ever drifts.

use crate::settings::Settings;
use crate::units::{SampleRate, advance_turns, sine_of_turns};
use polyspeed_resample::internals::{Fixed, fixed};
use std::f64::consts::TAU;

/// Flutter's partials: frequency in Hz, and share of the swing. No two are in a simple ratio.
const FLUTTER: [(f64, f64); 3] = [(7.31, 0.40), (11.93, 0.35), (19.07, 0.25)];
const SMOOTHING_MS: f64 = 15.0;
/// A change of depth moves the head too. It may add this share of the swing, so it takes about a period.
const GROWTH_SHARE: f64 = 0.3;
const LONGEST_UNWINDING_MS: f64 = 2500.0;
/// In frames; far below anything audible.
const NEGLIGIBLE: f64 = 1e-7;

#[derive(Clone, Copy, Default)]
struct Partial {
    /// The peak change of speed wanted, as a share of the speed.
    swing: f64,
    target_turns_per_frame: f64,
    turns_per_frame: f64,
    turns: f64,
    /// The peak delay in frames: on its way to what `swing` needs, and that smoothed.
    slewed_depth: f64,
    depth: f64,
    /// The depth for each unit of speed.
    depth_per_speed: f64,
    /// The most that the depth changes in a frame, for each unit of speed.
    max_growth: f64,
}

impl Partial {
    fn is_idle(&self) -> bool {
        self.swing == 0.0 && self.depth == 0.0
    }

    /// Starts the swing over from no delay, at its full depth.
    fn restart(&mut self, speed: f64) {
        let depth = self.depth_per_speed * speed.abs();
        (self.turns, self.turns_per_frame) = (0.0, self.target_turns_per_frame);
        (self.slewed_depth, self.depth) = (depth, depth);
    }

    #[inline(always)]
    fn next(&mut self, speed: f64, smoothing: f64) -> f64 {
        let target = self.depth_per_speed * speed;
        let mut max_growth = self.max_growth * speed.max(0.25);
        if self.swing == 0.0 {
            // Turned off near the bottom of its swing, it is as good as live. It need not linger.
            let share = sine_of_turns(self.turns / 2.0).powi(2);
            if self.depth * share < 1.0 {
                max_growth /= share.max(f64::EPSILON);
            }
        }
        self.slewed_depth +=
            ((target - self.slewed_depth) * smoothing).clamp(-max_growth, max_growth);
        self.depth += (self.slewed_depth - self.depth) * smoothing;
        if target == 0.0 && self.depth.max(self.slewed_depth) < NEGLIGIBLE {
            (self.depth, self.slewed_depth) = (0.0, 0.0);
        }
        // A quicker wobble needs less depth. It waits for that, or the pitch would swing wildly.
        let excess = if self.depth > target { (target + 1.0) / (self.depth + 1.0) } else { 1.0 };
        self.turns_per_frame +=
            (self.target_turns_per_frame * excess - self.turns_per_frame) * smoothing;
        advance_turns(&mut self.turns, self.turns_per_frame);
        self.depth * sine_of_turns(self.turns / 2.0).powi(2)
    }
}

pub struct Wobble {
    partials: [Partial; 4],
    smoothing: f64,
    /// Wow in cents and Hz, and Flutter in cents.
    aimed: [f64; 3],
    /// The delay in force.
    pub value: Fixed,
}

impl Wobble {
    pub fn new(sample_rate: SampleRate) -> Self {
        let smoothing = (sample_rate.frames(SMOOTHING_MS) as f64).recip();
        Self { partials: Default::default(), smoothing, aimed: [0.0; 3], value: 0 }
    }

    /// Sets off towards these settings. Returns whether that changes the delay at any frame to come.
    #[inline(always)]
    pub fn aim(&mut self, settings: &Settings, speed: f64, sample_rate: SampleRate) -> bool {
        let aimed = [settings.wow_cents, settings.wow_frequency_hz, settings.flutter_cents];
        if std::mem::replace(&mut self.aimed, aimed) == aimed {
            return false;
        }
        // Speeding up and slowing down by this are as many cents on average.
        let swing = |cents: f64| (cents / 1200.0 * std::f64::consts::LN_2).tanh();
        let flutter = FLUTTER.map(|(hz, share)| (hz, share * swing(settings.flutter_cents)));
        let wanted =
            [(settings.wow_frequency_hz, swing(settings.wow_cents))].into_iter().chain(flutter);
        let mut has_changed = false;
        for (partial, (hz, swing)) in self.partials.iter_mut().zip(wanted) {
            let turns_per_frame = (hz / sample_rate.hz).min(0.25);
            if (partial.swing, partial.target_turns_per_frame) == (swing, turns_per_frame) {
                continue;
            }
            let was_idle = partial.is_idle();
            (partial.swing, partial.target_turns_per_frame) = (swing, turns_per_frame);
            partial.depth_per_speed = 2.0 * swing / (TAU * turns_per_frame);
            // On the way down, the swing that it had still sets the pace.
            let is_unwinding = partial.slewed_depth > partial.depth_per_speed * speed.abs();
            partial.max_growth =
                (GROWTH_SHARE * swing).max(if is_unwinding { partial.max_growth } else { 0.0 });
            if was_idle {
                partial.restart(speed);
            }
            has_changed |= !partial.is_idle();
        }
        has_changed
    }

    pub fn restart(&mut self, speed: f64) {
        self.partials.iter_mut().for_each(|partial| partial.restart(speed));
        self.value = 0;
    }

    pub fn is_idle(&self) -> bool {
        self.partials.iter().all(Partial::is_idle)
    }

    /// Whether a deep, slow Wow has been turned so far down that unwinding it would take seconds.
    pub fn is_far_too_deep(&self, speed: f64, sample_rate: SampleRate) -> bool {
        let wow = &self.partials[0];
        let unwound_in_time = wow.max_growth * sample_rate.exact_frames(LONGEST_UNWINDING_MS);
        wow.depth > (4.0 * wow.depth_per_speed + unwound_in_time) * speed.abs().max(1.0) + 1.0
    }

    /// The peak change of speed, as a share of the speed.
    pub fn swing(&self) -> f64 {
        self.partials.iter().map(|partial| partial.swing).sum()
    }

    /// How much the delay grows at the next frame. The swing scales with speed, as on a real
    /// machine, so that it is the same in cents at any rate.
    pub fn next(&mut self, speed: f64) -> Fixed {
        let active = self.partials.iter_mut().filter(|partial| !partial.is_idle());
        let delay = fixed(active.map(|partial| partial.next(speed.abs(), self.smoothing)).sum());
        delay - std::mem::replace(&mut self.value, delay)
    }
}
