//! Carries out the policy's orders. One head is current; the others are fading out after a jump.

use super::head::{Anchor, Head, Moment};
use super::held_loop::Loop;
use super::hold::Hold;
use super::jump::{Glides, Jump, Order, Reason};
use super::policy::Policy;
use super::scene::Scene;
use crate::control::crossfade::Crossfade;
use crate::control::cue::{Cue, Cut};
use crate::control::gains::Gains;
use crate::hits::Detectors;
use crate::input::marks::Marks;
use crate::input::tape::Tape;
use crate::input::visible::Visible;
use crate::motion::{Motion, SpeedRange, Speeds};
use crate::patterns::part::frames_of;
use crate::patterns::score::Score;
use crate::patterns::writer::HINDSIGHT_MS;
use crate::settings::{PatternTrigger, Settings};
use crate::units::{LIVE_LAG, SampleRate};
use fearless_simd::Level;
use polyspeed_resample::internals::{BLOCK, FRACTION_BITS, Fixed};

const MAX_HEADS: usize = 4;
/// Enough for the beats within Look Ahead at any usual tempo.
const MAX_LINES: usize = 256;

pub struct Heads {
    sample_rate: SampleRate,
    stack: Crossfade<Head>,
    motion: Motion,
    policy: Policy,
    /// The tape since the host last started.
    since_start: Visible,
    /// The last start that was recorded, and whether it follows silence. Live may not be there yet.
    recorded_start: (i64, bool),
    /// The beats or bars to resync on that have been recorded.
    lines: Marks,
    /// Why the head last jumped, and at which frame.
    pub last_jump: Option<(Reason, i64)>,
}

impl Heads {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        let motion = Motion::new(sample_rate);
        Self {
            sample_rate,
            stack: Crossfade::new(Self::first_head(&motion, sample_rate), MAX_HEADS),
            motion,
            policy: Policy::new(sample_rate, level),
            since_start: Visible::ALL,
            recorded_start: (0, true),
            lines: Marks::new(MAX_LINES),
            last_jump: None,
        }
    }

    fn first_head(motion: &Motion, sample_rate: SampleRate) -> Head {
        let now = Moment { block_start: -sample_rate.live_lag(), index: 0 };
        Head::new(Anchor::Live, 0, Visible::ALL, motion, now, sample_rate)
    }

    /// One live head at 1×, which runs up to the first frame.
    pub fn reset(&mut self, settings: &Settings) {
        self.motion.reset(settings);
        self.stack.reset(Self::first_head(&self.motion, self.sample_rate));
        self.policy.reset();
        self.lines.clear();
        (self.since_start, self.last_jump) = (Visible::ALL, None);
    }

    /// Takes note of a cue as its frame is recorded. A head that leads live must not run into it.
    #[inline(always)]
    pub fn foresee(&mut self, cue: &Cue, frame: i64) {
        if let Some(cut) = cue.signals.start() {
            self.recorded_start = (frame, cut.is_after_silence);
        }
        if let Some(line) = cue.signals.line.filter(|line| Some(*line) > self.lines.newest()) {
            self.lines.add(line);
        }
    }

    /// How far ahead of live a head may get. Beyond a start lies another part of the song, and a
    /// pattern that is drawn ahead of live needs the Look Ahead for itself.
    #[inline(always)]
    pub fn lead(&self, settings: &Settings, score: &Score, now: i64) -> Fixed {
        let frames = match settings.pattern_trigger {
            _ if now < self.recorded_start.0.max(score.leads_until) => 0,
            PatternTrigger::Hits => {
                self.sample_rate.look_ahead_frames - self.sample_rate.frames(HINDSIGHT_MS)
            }
            PatternTrigger::Off => self.sample_rate.look_ahead_frames,
        };
        frames.max(0) << FRACTION_BITS
    }

    pub fn held_loop(&self) -> Option<Loop> {
        self.policy.hold.held()
    }

    /// Returns whether the cue changes how the heads move.
    #[inline(always)]
    pub fn take_cue(&mut self, cue: &Cue, tape: &mut Tape, now: Moment) -> bool {
        if cue.signals.start().is_some() {
            self.since_start =
                Visible::since(now.frame(), &tape.view(Visible::ALL), self.sample_rate);
        }
        if cue.signals.rewinds_loop
            && let Some((audio, first_frame)) = tape.take_new_guest().filter(|_| cue.settings.hold)
        {
            self.policy.hold = Hold::Looping(Loop::of(audio, first_frame));
        }
        self.policy.ask(cue.signals, now.frame());
        self.motion.aim(&cue.settings, now.frame())
            || cue.signals.cut.is_some()
            || cue.signals.rewinds_loop
    }

    pub fn current(&self) -> &Head {
        self.stack.current()
    }

    pub fn motion(&self) -> &Motion {
        &self.motion
    }

    /// The cut at `now`, corrected for what the heads play. So far it has gone by the input alone.
    #[cold]
    pub fn settle(&self, cut: Cut, settings: &Settings, score: &Score, now: Moment) -> Cut {
        let heads = || self.stack.layers().map(|(head, _)| (head.anchor, head.place(now).0));
        // A pattern that leads may already be playing what follows the silence.
        let live = now.frame() - 1 - settings.fine_samples.min(0.0).floor() as i64;
        let mut places = heads().map(|(_, place)| place).chain([live]);
        let is_after_silence =
            cut.is_after_silence && !places.any(|place| score.leads_past(now.frame(), place));
        let sounds = |(anchor, place): (Anchor, i64)| {
            let next = place + 1;
            let around = next - LIVE_LAG..(next + LIVE_LAG).min(now.frame().max(next));
            // A held loop may be older than anything that the map of sound remembers.
            anchor != Anchor::Live || score.sound().has_sound(around)
        };
        let is_silent = is_after_silence && !heads().any(sounds);
        Cut { is_after_silence, fade_frames: if is_silent { 0 } else { cut.fade_frames }, ..cut }
    }

    /// Each head that can be heard in this block, with its crossfade gains unless it is alone.
    pub fn audible(&mut self) -> impl Iterator<Item = (&mut Head, Option<&Gains>)> {
        self.stack.layers_mut().filter(|(head, _)| head.is_audible())
    }

    /// How fast the tape has passed the heads in this block, if any of them is over a pattern.
    #[inline(always)]
    pub fn speeds_over(&self, score: &Score, own: SpeedRange) -> Option<SpeedRange> {
        let paths = || self.stack.layers().map(|(head, _)| &head.path);
        if paths().all(|path| score.is_dry_from(frames_of(path).start)) {
            return None;
        }
        paths().filter_map(|path| score.speeds(path, own)).reduce(SpeedRange::with)
    }

    /// Makes any jump that is due, then moves every head on by `frames`. `earlier` is the settings
    /// until now, if a cue has broken into the block without changing how the heads move.
    #[inline(always)]
    pub fn advance(
        &mut self,
        settings: &Settings,
        earlier: Option<&Settings>,
        (tape, score, hits): (&mut Tape, &mut Score, &Detectors),
        now: Moment,
        frames: usize,
    ) -> Speeds {
        let (mut has_jumped, lead) = (false, self.lead(settings, score, now.frame()));
        if score.stops_at_live && lead == 0 {
            self.stack.items_mut().for_each(|head| {
                head.ignores_score |= head.lead > 0 && head.drift < 0 && head.anchor == Anchor::Live
            });
        }
        let (start, is_after_silence) = self.recorded_start;
        let silent_start = (is_after_silence && start > now.frame()).then_some(start);
        while self.stack.has_room() {
            let (motion, head, depth) = (&self.motion, self.stack.current(), self.stack.depth());
            let scene = Scene {
                sample_rate: self.sample_rate,
                since_start: self.since_start,
                hits,
                lines: &self.lines,
                lead,
                silent_start,
                settings,
                earlier,
                motion,
                tape,
                score,
                head,
                depth,
                now,
                has_jumped,
            };
            match self.policy.next(&scene) {
                None => break,
                Some(Order::Jump(jump)) => {
                    if let Anchor::Held(end) = jump.anchor {
                        tape.keep(end);
                        score.keep(end);
                    }
                    self.jump(&jump, lead, now);
                    has_jumped = true;
                }
                Some(Order::Lead(lead)) => self.stack.current_mut().lead = lead,
                Some(Order::Arrive) => self.motion.arrive(),
                Some(Order::SlipToLive) => self.stack.current_mut().slip_to_live(),
                Some(Order::Hide(visible)) => self.stack.current_mut().visible = visible,
            }
        }
        let (movement, speeds) = self.motion.advance(frames, earlier.is_none());
        for head in self.stack.items_mut() {
            head.advance(movement, now, frames);
        }
        self.stack.advance(now.index..now.index + frames);
        speeds
    }

    #[cold]
    fn jump(&mut self, jump: &Jump, lead: Fixed, now: Moment) {
        let motion = &mut self.motion;
        let coasts =
            jump.ends == Glides::All || (jump.ends == Glides::Delay && motion.delay_is_underway());
        for head in self.stack.items_mut() {
            if coasts {
                head.coast(motion.tape_speed(), motion.level);
            }
            head.visible.end = head.visible.end.min(jump.old_tape_ends);
        }
        match jump.ends {
            Glides::None => {}
            Glides::Delay => motion.jump_to_delay(),
            Glides::All => motion.arrive(),
        }
        let mut head =
            Head::new(jump.anchor, jump.drift, jump.visible, motion, now, self.sample_rate);
        head.corner = jump.corner;
        // A loop may have been taken from ahead of live.
        head.lead = if jump.anchor == Anchor::Live {
            lead
        } else {
            self.sample_rate.look_ahead_frames << FRACTION_BITS
        };
        self.stack.push(head, jump.fade);
        self.last_jump = jump.reason.map(|reason| (reason, now.frame())).or(self.last_jump);
    }

    pub fn end_block(&mut self, count: usize) {
        if count < BLOCK {
            self.stack.items_mut().for_each(|head| head.path.park(count));
        }
    }

    /// Call once the block of `count` frames has been read.
    #[inline(always)]
    pub fn begin_block(&mut self, block_start: i64, count: usize) {
        self.stack.prune();
        for head in self.stack.items_mut() {
            head.begin_block(block_start, count);
            head.is_unity = self.motion.is_unity();
        }
    }
}
