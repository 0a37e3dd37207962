//! The heads. One is current; the others are fading out after a splice, a resync or another jump.

mod head;
mod hold;
mod jumps;
mod matcher;

pub use head::{Anchor, Head, Moment};

use super::control::crossfade::{Crossfade, Fade};
use super::input::tape::Tape;
use super::motion::Motion;
use super::settings::{Resync, Settings};
use super::units::{LOOK_AHEAD, MAX_FINE_FRAMES, SampleRate};
use crate::resample::units::{BLOCK, FRACTION_BITS, Fixed, ONE};
use fearless_simd::Level;
use hold::Hold;
use matcher::Matcher;

const MAX_HEADS: usize = 4;
/// Short, to spare the attack of the beat that a resync lands on.
pub const RESYNC_FADE_MS: f64 = 5.0;
/// Roughly the time constant with which a head eases up to live.
const BRAKING_MS: f64 = 2.0;

/// A reason to end every glide at once.
#[derive(Clone, Copy, PartialEq)]
pub enum Restart {
    /// Saved state was loaded. The head stays where it is.
    Load,
    /// The host started or relocated. `hushed` if nothing was recorded just before.
    Start { hushed: bool },
    /// The first frame after a reset.
    First,
}

/// Why the head jumped, for the editor to say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Jump {
    Splice,
    MaxLag,
    ToLive,
    NewDelay,
    Loop,
}

pub struct Heads {
    sample_rate: SampleRate,
    stack: Crossfade<Head>,
    motion: Motion,
    matcher: Matcher,
    braking_bits: u32,
    /// The frame at which the host last started. No jump reaches back before it.
    floor: i64,
    hold: Hold,
    /// Jumps that wait for room in the stack.
    restart: Option<(Restart, i64)>,
    wants_live: bool,
    /// With the frame at which it was made.
    pub last_jump: Option<(Jump, i64)>,
}

impl Heads {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        Self {
            sample_rate,
            stack: Crossfade::new(Self::first_head(0), MAX_HEADS),
            motion: Motion::new(sample_rate),
            matcher: Matcher::new(sample_rate, level),
            braking_bits: sample_rate.frames(BRAKING_MS).ilog2(),
            floor: 0,
            hold: Hold::Off,
            restart: None,
            wants_live: false,
            last_jump: None,
        }
    }

    fn first_head(delay: Fixed) -> Head {
        Head::new(
            Anchor::Live,
            0,
            delay,
            0..i64::MAX,
            Moment { block_start: -LOOK_AHEAD, index: 0 },
            1.0,
        )
    }

    /// One live head at 1×, which runs up to the first frame.
    pub fn reset(&mut self, settings: &Settings) {
        self.motion.reset(settings);
        self.stack.reset(Self::first_head(self.motion.delay()));
        (self.floor, self.hold, self.restart, self.wants_live) = (0, Hold::Off, None, false);
        self.last_jump = None;
    }

    pub fn aim(&mut self, settings: &Settings, now: Moment) {
        self.motion.aim(settings, now.frame());
    }

    pub fn return_to_live(&mut self) {
        self.wants_live = true;
    }

    pub fn restart(&mut self, restart: Restart, now: Moment) {
        if restart == Restart::Load || !self.is_holding() {
            self.restart = Some((restart, now.frame()));
        }
    }

    pub fn is_holding(&self) -> bool {
        self.current().anchor != Anchor::Live
    }

    pub fn current(&self) -> &Head {
        self.stack.current()
    }

    #[cfg(feature = "plugin")]
    pub fn motion(&self) -> &Motion {
        &self.motion
    }

    /// Each head that can be heard in this block, with its crossfade gains unless it is alone.
    pub fn audible(&self) -> impl Iterator<Item = (&Head, Option<&[f32; BLOCK]>)> {
        self.stack.layers().filter(|(head, _)| head.is_audible())
    }

    /// Makes any jump that is due, then moves every head on by `frames`. Returns the slowest and
    /// fastest that the tape passes them.
    #[inline(always)]
    pub fn advance(
        &mut self,
        settings: &Settings,
        tape: &mut Tape,
        now: Moment,
        frames: usize,
    ) -> (f64, f64) {
        self.steer(settings, tape, now);
        let (movement, speeds) = self.motion.advance(frames);
        for head in self.stack.items_mut() {
            head.advance(movement, now, frames, self.braking_bits);
        }
        self.stack.advance(now.index..now.index + frames);
        speeds
    }

    pub fn end_block(&mut self, count: usize) {
        if count < BLOCK {
            self.stack.items_mut().for_each(|head| head.end_block(count));
        }
    }

    /// Call once the block of `count` frames has been read.
    pub fn begin_block(&mut self, block_start: i64, count: usize) {
        self.stack.prune();
        self.stack.items_mut().for_each(|head| head.begin_block(block_start, count));
    }

    #[inline(always)]
    fn steer(&mut self, settings: &Settings, tape: &mut Tape, now: Moment) {
        if !self.stack.has_room() {
            return;
        }
        if let Some((restart, frame)) = self.restart.take() {
            self.start_over(restart, frame, settings, now);
        }
        if settings.hold || self.hold != Hold::Off {
            self.steer_hold(settings, tape, now);
        }
        if !self.is_holding() {
            self.steer_live(settings, tape, now);
        }
    }

    fn start_over(&mut self, restart: Restart, frame: i64, settings: &Settings, now: Moment) {
        let (old_speed, old_level) = (self.motion.tape_speed(), self.motion.level);
        self.motion.arrive();
        let (speed, delay) = (self.motion.speed_after(0), self.motion.delay());
        let old = self.current();
        let (anchor, mut drift, mut visible) = (old.anchor, old.drift, old.visible.clone());
        let hushed = matches!(restart, Restart::First | Restart::Start { hushed: true });
        let to_live = restart == Restart::First
            || (restart != Restart::Load && settings.resync != Resync::Off);
        // A head that is about live does not get to the edge of the old audio, so it need not be cut off there.
        let stays_clear = speed <= ONE && delay <= MAX_FINE_FRAMES << FRACTION_BITS;
        if to_live {
            // The first frame is read at the start itself. A fast head would splice at once.
            drift = if speed > ONE { self.splice_distance(settings) } else { speed - ONE };
            visible.start = if stays_clear && !hushed { frame - LOOK_AHEAD } else { frame };
        }
        let undisturbed =
            (drift, delay, speed) == (old.drift, old.delay, old_speed) && (!to_live || stays_clear);
        if restart != Restart::Load {
            (self.floor, self.hold, self.wants_live) = (frame, Hold::Off, false);
        }
        if undisturbed {
            return;
        }
        let cut_off = hushed && to_live;
        for head in self.stack.items_mut() {
            head.coast(old_speed, old_level);
            if cut_off {
                head.visible.end = head.visible.end.min(frame);
            }
        }
        let fade_frames = self.sample_rate.frames(RESYNC_FADE_MS);
        let head = Head::new(anchor, drift, delay, visible, now, self.motion.level());
        self.stack
            .push(head, if cut_off { Fade::Under(fade_frames) } else { Fade::Cross(fade_frames) });
    }

    /// Ends any glide of the delay, for a new head to come. The old ones keep their speed.
    fn cut_to_delay(&mut self) {
        if self.motion.delay_is_gliding()
            || self.motion.delay_to_go() != 0
            || self.motion.wobble_is_due()
        {
            self.stack
                .items_mut()
                .for_each(|head| head.coast(self.motion.tape_speed(), self.motion.level));
        }
        self.motion.jump_to_delay();
    }

    /// Crossfades to a new head.
    fn jump(&mut self, jump: Jump, anchor: Anchor, drift: Fixed, fade_frames: i64, now: Moment) {
        self.last_jump = Some((jump, now.frame()));
        let head = Head::new(
            anchor,
            drift,
            self.motion.delay(),
            self.floor..i64::MAX,
            now,
            self.motion.level(),
        );
        self.stack.push(head, Fade::Cross(fade_frames));
    }
}
