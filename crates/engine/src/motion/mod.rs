//! How the heads move from frame to frame: speed, delay, Wow and Flutter. Jumps are not made here.

mod delay;
mod glide;
mod speed;
pub mod standstill;
mod wobble;

use super::settings::{DelayChange, Settings};
use super::units::SampleRate;
use delay::Delay;
use polyspeed_resample::internals::{BLOCK, Fixed, ONE, fixed, real};
use speed::Speed;
use standstill::StandstillFade;
use wobble::Wobble;

/// How far ahead the anti-alias route is chosen, so that its crossfade is over in time.
const FORESIGHT_MS: f64 = 12.0;

/// One frame of movement.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub speed: Fixed,
    /// How much Delay, Fine, Wow and Flutter together grow.
    pub delay_growth: Fixed,
    pub level: f32,
}

/// The movement over a span of frames.
#[derive(Clone, Copy)]
pub enum Movement<'a> {
    /// The usual case: only the speed changes, and in a straight line.
    Line {
        speed: Fixed,
        slope: Fixed,
        level: f32,
    },
    Steps(&'a [Step]),
}

/// How fast the tape passes the head over a span of frames, and soon after it.
#[derive(Clone, Copy)]
pub struct Speeds {
    first: Fixed,
    soon: Fixed,
    /// The extremes, without their sign, of any frames off the line from `first` to `soon`.
    slowest: Fixed,
    fastest: Fixed,
    /// How far Wow and Flutter move the speed, as a share of it.
    swing: f64,
}

/// The slowest and the fastest of some speeds, without their sign.
#[derive(Clone, Copy)]
pub struct SpeedRange {
    pub slowest: f64,
    pub fastest: f64,
}

impl SpeedRange {
    pub fn with(self, other: Self) -> Self {
        Self { slowest: self.slowest.min(other.slowest), fastest: self.fastest.max(other.fastest) }
    }
}

impl Speeds {
    /// As if the two spans had been one.
    pub fn then(self, next: Self) -> Self {
        let (slowest, fastest) = (self.slowest.min(next.slowest), self.fastest.max(next.fastest));
        Self { soon: next.soon, slowest, fastest, ..self }
    }

    pub fn range(self) -> SpeedRange {
        let Self { first, soon, swing, .. } = self;
        let slowest = if (first < 0) == (soon < 0) { first.abs().min(soon.abs()) } else { 0 };
        let fastest = first.abs().max(soon.abs()).max(self.fastest);
        let slowest = real(slowest.min(self.slowest)) * (1.0 - swing);
        SpeedRange { slowest, fastest: real(fastest) * (1.0 + swing) }
    }
}

pub struct Motion {
    sample_rate: SampleRate,
    speed: Speed,
    delay: Delay,
    wobble: Wobble,
    pub level: StandstillFade,
    steps: [Step; BLOCK],
    /// Delay and Fine as set.
    delay_setting: Fixed,
    /// How fast the tape last passed the head, with changes of delay included.
    last_tape_speed: Fixed,
    /// Whether speed was steady, and what it was, when a block or a change of course last began.
    set_off: (bool, Fixed),
    /// How long speed has been steady at 1×.
    pub unity_frames: i64,
    /// How long speed has been too low to hear.
    pub still_frames: i64,
}

impl Motion {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            sample_rate,
            speed: Speed::unity(),
            delay: Delay::new(sample_rate),
            wobble: Wobble::new(sample_rate),
            level: StandstillFade::at(ONE, sample_rate),
            steps: [Step::default(); BLOCK],
            delay_setting: 0,
            last_tape_speed: ONE,
            set_off: (true, ONE),
            unity_frames: 0,
            still_frames: 0,
        }
    }

    /// Runs at 1×, with the delay of these settings.
    pub fn reset(&mut self, settings: &Settings) {
        (self.speed, self.wobble) = (Speed::unity(), Wobble::new(self.sample_rate));
        self.delay_setting = self.delay_of(settings);
        self.arrive();
    }

    fn delay_of(&self, settings: &Settings) -> Fixed {
        fixed(self.sample_rate.exact_frames(settings.delay_ms) + settings.fine_samples)
    }

    /// Sets off towards these settings. Returns whether that changes the movement.
    pub fn aim(&mut self, settings: &Settings, now: i64) -> bool {
        let inertia_frames = if settings.inertia_ms > 0.0 {
            self.sample_rate.frames(settings.inertia_ms)
        } else {
            0
        };
        let speed_changes = self.speed.aim(settings, now, inertia_frames, self.sample_rate);
        let old_delay = self.delay_setting;
        self.delay_setting = self.delay_of(settings);
        if settings.delay_change == DelayChange::Glide {
            let has_pattern = settings.pattern > 0;
            self.delay.aim(self.delay_setting, now, inertia_frames, has_pattern, self.sample_rate);
        }
        let wobble_changes = self.wobble.aim(settings, real(self.speed_after(0)), self.sample_rate);
        speed_changes || wobble_changes || self.delay_setting != old_delay
    }

    /// Ends every glide at once, and starts Wow and Flutter over.
    pub fn arrive(&mut self) {
        self.speed.arrive();
        self.jump_to_delay();
        self.last_tape_speed = self.speed_after(0);
        self.wobble.restart(real(self.last_tape_speed));
        self.level = StandstillFade::at(self.last_tape_speed, self.sample_rate);
        (self.unity_frames, self.still_frames) = (0, 0);
    }

    /// Puts Delay and Fine in force at once, and a Wow that is due.
    pub fn jump_to_delay(&mut self) {
        self.delay.jump_to(self.delay_setting);
        if self.wobble_is_due() {
            self.wobble.restart(real(self.speed_after(0)));
        }
    }

    /// Whether [`Motion::jump_to_delay`] would change anything.
    pub fn delay_is_underway(&self) -> bool {
        !self.delay.is_steady() || self.delay_to_go() != 0 || self.wobble_is_due()
    }

    pub fn delay_setting(&self) -> Fixed {
        self.delay_setting
    }

    pub fn speed_is_steady(&self) -> bool {
        self.speed.is_steady()
    }

    /// Whether the tape passes the head at exactly 1×, and will go on doing so.
    #[inline(always)]
    pub fn is_unity(&self) -> bool {
        self.speed_after(0) == ONE
            && self.speed.is_steady()
            && self.delay.is_steady()
            && self.wobble.is_idle()
    }

    pub fn final_speed(&self) -> Fixed {
        self.speed.target()
    }

    pub fn wobble_is_due(&self) -> bool {
        self.wobble.is_far_too_deep(real(self.speed_after(0)), self.sample_rate)
    }

    pub fn delay_to_go(&self) -> Fixed {
        self.delay_setting - self.delay.value
    }

    /// Delay, Fine, Wow and Flutter together.
    pub fn delay(&self) -> Fixed {
        self.delay.value + self.wobble.value
    }

    pub fn speed_after(&self, frames: i64) -> Fixed {
        self.speed.after(frames)
    }

    pub fn tape_speed(&self) -> Fixed {
        self.last_tape_speed
    }

    pub fn level(&self) -> f32 {
        self.level.value() as f32
    }

    /// Moves on by `frames`. Unless it `sets_off` anew, this span only continues the last, and the
    /// outcome is the same as if they had been one.
    #[inline(always)]
    pub fn advance(&mut self, frames: usize, sets_off: bool) -> (Movement<'_>, Speeds) {
        let count = frames as i64;
        let (first, soon) =
            (self.speed_after(1), self.speed_after(count + self.sample_rate.frames(FORESIGHT_MS)));
        if sets_off {
            self.set_off = (self.speed.is_steady(), first);
        }
        let (mut slowest, mut fastest) = (Fixed::MAX, 0);

        let only_speed = self.delay.is_steady() && self.wobble.is_idle();
        let holds_level =
            |&(speed, slope): &(Fixed, Fixed)| self.level.holds(speed, speed + (count - 1) * slope);
        let line = self.speed.line(count).filter(|line| only_speed && holds_level(line));
        let mut swing = 0.0;
        if line.is_some() {
            self.last_tape_speed = self.speed.advance(count);
        } else {
            swing = self.wobble.swing();
            for step in &mut self.steps[..frames] {
                let speed = self.speed.advance(1);
                let glide = if self.delay.is_steady() { 0 } else { self.delay.next(speed) };
                let heard = (speed - glide).abs();
                (slowest, fastest) = (slowest.min(heard), fastest.max(heard));
                let delay_growth = glide + self.wobble.next(real(speed));
                *step = Step {
                    speed,
                    delay_growth,
                    level: self.level.next(heard.min(speed.abs())) as f32,
                };
                self.last_tape_speed = speed - delay_growth;
            }
        }

        let ((was_steady, set_off_at), last) = (self.set_off, self.speed_after(0));
        self.unity_frames = if was_steady && last == ONE { self.unity_frames + count } else { 0 };
        self.still_frames = if set_off_at.abs().max(last.abs()) < standstill::SILENT_BELOW {
            self.still_frames + count
        } else {
            0
        };
        let movement = match line {
            Some((speed, slope)) => Movement::Line { speed, slope, level: self.level() },
            None => Movement::Steps(&self.steps[..frames]),
        };
        (movement, Speeds { first, soon, slowest, fastest, swing })
    }
}
