//! All that a decision about a jump may depend on, and the jumps that it can choose from.

use super::head::{Anchor, Head, Moment};
use super::jump::{Glides, Jump, Reason};
use crate::control::crossfade::Fade;
use crate::input::tape::Tape;
use crate::input::visible::Visible;
use crate::motion::Motion;
use crate::patterns::played::Played;
use crate::patterns::score::Score;
use crate::settings::Settings;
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
    pub head: &'a Head,
    /// How many heads are heard, the current one included.
    pub depth: usize,
    pub now: Moment,
    /// Whether the head has already jumped at this moment.
    pub has_jumped: bool,
}

impl Scene<'_> {
    /// For what falls due gradually, which is looked for once a block. In between, a change of
    /// settings counts only if it is the cause, or a control with no effect would move the jump.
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
            fade: Fade::Cross(fade_frames),
            ends: Glides::None,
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
        let fade = Fade::Cross(fade_frames);
        Jump { reason: None, anchor, drift, visible, corner, fade, ends: Glides::None }
    }

    /// Whether a head that sets off from live moves away from a start of the host just behind it.
    /// It then need not be cut off from the old tape, nor hear the new fade in.
    pub fn stays_clear(&self, speed: Fixed, delay: Fixed) -> bool {
        (0..=ONE).contains(&speed) && delay <= MAX_FINE_FRAMES << FRACTION_BITS
    }
}
