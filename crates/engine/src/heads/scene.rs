//! All that a decision about a jump may depend on, and the jumps that it can choose from.

use super::head::{Anchor, Head, Moment};
use super::jump::{Glides, Jump, Reason};
use crate::control::fade::Fade;
use crate::hits::Detectors;
use crate::input::marks::Marks;
use crate::input::tape::Tape;
use crate::input::visible::Visible;
use crate::motion::Motion;
use crate::patterns::played::Played;
use crate::patterns::score::Score;
use crate::settings::{Hits, Settings};
use crate::units::{MAX_FINE_FRAMES, SampleRate};
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE};

pub struct Scene<'a> {
    pub sample_rate: SampleRate,
    pub settings: &'a Settings,
    /// The settings until now, if their change is the only reason for looking.
    pub earlier: Option<&'a Settings>,
    pub motion: &'a Motion,
    pub tape: &'a Tape,
    /// The heads move over this. With no pattern it is the same as the tape.
    pub score: &'a Score,
    /// The tape since the host last started. No jump reaches back before it, except within a loop.
    pub since_start: Visible,
    pub hits: &'a Detectors,
    /// The beats or bars on which the head is to be live.
    pub lines: &'a Marks,
    /// How far ahead of live a head may get now.
    pub lead: Fixed,
    /// A start of the host, after silence, that has been recorded and that live has yet to reach.
    pub silent_start: Option<i64>,
    pub head: &'a Head,
    /// How many heads are heard, the current one included.
    pub depth: usize,
    pub now: Moment,
    /// Whether the head has already jumped at this moment.
    pub has_jumped: bool,
}

impl Scene<'_> {
    /// Applies a rule that says when a jump is due. Rules are tried once a block, and at each cue.
    /// At a cue, the jump counts only if the earlier settings would not have called for it too.
    /// Otherwise moving a control that has no effect would make the jump come sooner.
    #[inline(always)]
    pub fn due<T>(&self, rule: impl Fn(&Settings) -> Option<T>) -> Option<T> {
        rule(self.settings).filter(|_| self.has_jumped || self.earlier.and_then(&rule).is_none())
    }

    #[inline(always)]
    pub fn frames(&self, ms: f64) -> i64 {
        self.sample_rate.frames(ms)
    }

    /// The frame of the tape that the head last read.
    pub fn place(&self) -> i64 {
        self.head.place(self.now).0
    }

    pub fn played(&self, visible: Visible) -> Played<'_> {
        Played { tape: self.tape, score: self.score, visible }
    }

    /// A jump to this far behind live.
    pub fn jump(&self, reason: Reason, drift: Fixed, fade_frames: i64) -> Jump {
        Jump {
            reason: Some(reason),
            anchor: Anchor::Live,
            drift,
            visible: self.since_start,
            corner: None,
            fade: Fade::over(fade_frames),
            ends: Glides::None,
            old_tape_ends: i64::MAX,
        }
    }

    pub fn jump_to_live(&self, fade_frames: i64) -> Jump {
        let motion = self.motion;
        let stays_clear =
            self.stays_clear(motion.speed_after(1), motion.delay().max(motion.delay_setting()));
        let visible = if stays_clear { self.head.visible } else { self.since_start };
        Jump { visible, ..self.jump(Reason::ToLive, 0, fade_frames) }
    }

    /// A jump to where the head is.
    pub fn same_place(&self, fade_frames: i64) -> Jump {
        let &Head { anchor, drift, visible, corner, .. } = self.head;
        Jump {
            reason: None,
            anchor,
            visible,
            corner,
            ..self.jump(Reason::ToLive, drift, fade_frames)
        }
    }

    /// Whether a head that sets off from live moves away from a start of the host just behind it.
    /// It then need not be cut off from the old tape, nor hear the new fade in.
    pub fn stays_clear(&self, speed: Fixed, delay: Fixed) -> bool {
        speed >= 0 && !self.starts_behind(speed) && delay <= MAX_FINE_FRAMES << FRACTION_BITS
    }

    /// Whether a head that is to set off from live at this speed would splice at once.
    pub fn starts_behind(&self, speed: Fixed) -> bool {
        speed > ONE && self.lead == 0 && self.settings.hits == Hits::Ignore
    }

    /// Whether the score has the tape's hits in their own places. A pattern moves them on purpose.
    pub fn is_in_time_with_tape(&self) -> bool {
        self.score.is_dry_from(self.place()) || self.score.lag_and_speed(self.place()) == (0.0, 1.0)
    }

    #[inline(always)]
    pub fn keeps_hits(&self) -> bool {
        self.settings.hits != Hits::Ignore
            && self.motion.speed_after(1) > 0
            && self.is_in_time_with_tape()
    }

    /// The last hit that the head has reached since the host started.
    pub fn last_hit(&self) -> Option<i64> {
        self.hits.tape.hits.last_up_to(self.place()).filter(|hit| *hit >= self.since_start.start)
    }

    /// Every hit before this frame of the tape is known.
    pub fn hits_known_until(&self) -> i64 {
        self.hits.tape.known_until(self.now.frame() + self.sample_rate.live_lag())
    }
}
