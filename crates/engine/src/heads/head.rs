//! One head: a place on the tape that follows the shared movement.

use super::corner::Corner;
use super::track::Track;
use crate::control::gains::Gains;
use crate::input::visible::Visible;
use crate::motion::standstill::StandstillFade;
use crate::motion::{Motion, Movement, Step};
use crate::patterns::voice::LANES;
use crate::units::{MAX_FINE_FRAMES, SampleRate};
use polyspeed_resample::internals::{BLOCK, FRACTION_BITS, Fixed, ONE, Path, real, whole_frames};

/// Roughly the time constant with which a head eases up to live.
const BRAKING_MS: f64 = 2.0;
/// A faster head would click if it braked all at once, so its brake comes on gradually.
const GENTLE_BRAKING_FROM: Fixed = 2 * ONE;

/// What a head's drift is measured from.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Live,
    /// A frame of the tape: the end of a held loop.
    Held(i64),
}

/// A moment within a block.
#[derive(Clone, Copy)]
pub struct Moment {
    /// The live frame at the start of the block.
    pub block_start: i64,
    pub index: usize,
}

impl Moment {
    pub fn frame(self) -> i64 {
        self.block_start + self.index as i64
    }
}

#[derive(Clone)]
pub struct Head {
    pub anchor: Anchor,
    /// How far it is behind its anchor.
    pub drift: Fixed,
    /// How far ahead of live it may get.
    pub lead: Fixed,
    /// Delay, Fine, Wow and Flutter. A held head counts them as drift instead.
    pub delay: Fixed,
    /// The delay as it would be if the head did not coast, and its growth at the last frame.
    /// What fills a gap follows this one, so that it does not step when the head begins to coast.
    asked_delay: Fixed,
    asked_growth: Fixed,
    /// `asked_delay` at each position of the path.
    pub asked_delays: [Fixed; BLOCK + 1],
    /// Set on a head that is ahead of the score, and so must not hear what is written there.
    pub ignores_score: bool,
    pub visible: Visible,
    /// Set on a live head while it meets a line.
    pub corner: Option<Corner>,
    braking_bits: u32,
    /// Set on a head that is fading out after the shared movement has jumped.
    coasting: Option<(Fixed, StandstillFade)>,
    /// How far it moved at the last frame.
    last_step: Option<Fixed>,
    pub path: Path,
    /// The frame of the block from which it moves. That is 0, except in its first block.
    pub first_index: usize,
    /// Whether the shared movement was a steady 1× at `first_index`.
    pub is_unity: bool,
    /// For each lane of the score, and then for what fills the patterns' gaps.
    pub tracks: [Option<Track>; LANES + 1],
    levels: Gains,
    /// The level of the whole block so far, as long as it has not changed.
    steady_level: Option<f32>,
}

impl Head {
    /// A head that will first be heard at `now`.
    pub fn new(
        anchor: Anchor,
        drift: Fixed,
        visible: Visible,
        motion: &Motion,
        now: Moment,
        sample_rate: SampleRate,
    ) -> Self {
        let (delay, level) = (motion.delay(), motion.level());
        let (origin, position) = match anchor {
            Anchor::Live => {
                (now.block_start, ((now.index as i64 - 1) << FRACTION_BITS) - drift - delay)
            }
            Anchor::Held(frame) => (frame, -drift),
        };
        Self {
            anchor,
            drift,
            lead: 0,
            delay,
            asked_delay: delay,
            asked_growth: 0,
            asked_delays: [delay; BLOCK + 1],
            ignores_score: false,
            visible,
            corner: None,
            braking_bits: Self::braking_bits(sample_rate),
            coasting: None,
            last_step: None,
            path: Path::steady(origin, position, 0),
            first_index: now.index,
            is_unity: motion.is_unity(),
            tracks: [None; LANES + 1],
            levels: [level; BLOCK + 1],
            steady_level: Some(level),
        }
    }

    /// Speed is capped at about `1 + room / 2^braking_bits`, which eases a head up to the end of its lead and
    /// never past it.
    pub fn braking_bits(sample_rate: SampleRate) -> u32 {
        sample_rate.frames(BRAKING_MS).ilog2()
    }

    /// Where the head was at the frame before `now`: a tape frame, and the distance from there.
    pub fn place(&self, now: Moment) -> (i64, Fixed) {
        self.place_at(now.index)
    }

    /// As [`Head::place`], for the frame before `index` in the block.
    pub fn place_at(&self, index: usize) -> (i64, Fixed) {
        let position = self.path.positions[index];
        (self.path.origin + whole_frames(position), position & (ONE - 1))
    }

    pub fn levels(&self) -> Option<&Gains> {
        (self.steady_level != Some(1.0)).then_some(&self.levels)
    }

    pub fn is_audible(&self) -> bool {
        self.steady_level != Some(0.0)
    }

    /// Carries on as it is going, whatever the shared movement does next.
    pub fn coast(&mut self, shared_speed: Fixed, level: StandstillFade) {
        if self.coasting.is_none() && self.anchor == Anchor::Live {
            // It may now use up its delay too, but no more.
            let earliest = -MAX_FINE_FRAMES << FRACTION_BITS;
            (self.drift, self.delay) = (self.drift + self.delay - earliest, earliest);
        }
        self.coasting.get_or_insert((self.last_step.unwrap_or(shared_speed), level));
        self.corner = None;
    }

    /// Moves a silent head to live, with no fade. Call it only at the start of a block.
    pub fn slip_to_live(&mut self) {
        let position = self.path.positions[0] + std::mem::take(&mut self.drift);
        self.begin_path(position);
        self.corner = None;
    }

    /// Starts a block at live frame `block_start`, after one of `count` frames.
    pub fn begin_block(&mut self, block_start: i64, count: usize) {
        let mut position = self.path.positions[count];
        if self.anchor == Anchor::Live {
            position -= (block_start - std::mem::replace(&mut self.path.origin, block_start))
                << FRACTION_BITS;
        }
        self.begin_path(position);
        self.corner.take_if(|corner| corner.is_over(block_start));
        (self.levels[0], self.asked_delays[0]) = (self.levels[count], self.asked_delay);
        self.first_index = 0;
    }

    fn begin_path(&mut self, position: Fixed) {
        let path = &mut self.path;
        (path.positions[0], path.lowest, path.highest) = (position, position, position);
    }

    #[inline(always)]
    pub fn advance(&mut self, movement: Movement, now: Moment, frames: usize) {
        match movement {
            _ if self.coasting.is_some() => self.coast_on(now, frames),
            Movement::Steps(steps) => self.take_steps(steps, now),
            Movement::Line { speed, slope, level } => {
                if now.index == 0 && self.steady_level != Some(level) {
                    (self.levels, self.steady_level) = ([level; BLOCK + 1], Some(level));
                } else if self.steady_level != Some(level) {
                    self.levels[now.index + 1..].fill(level);
                    self.steady_level = None;
                }
                if self.corner.is_some() || !self.travel_line(speed, slope, now, frames) {
                    let steps = (0..frames as i64).map(|index| Step {
                        speed: speed + index * slope,
                        delay_growth: 0,
                        level,
                    });
                    self.travel_steps(steps, now);
                }
            }
        }
        let last = now.index + frames;
        self.last_step = Some(self.path.positions[last] - self.path.positions[last - 1]);
    }

    #[cold]
    fn coast_on(&mut self, now: Moment, frames: usize) {
        let Some((speed, level)) = &mut self.coasting else { return };
        let steps = &mut [Step::default(); BLOCK][..frames];
        steps.fill_with(|| Step {
            speed: *speed,
            delay_growth: 0,
            level: level.next(*speed) as f32,
        });
        self.take_steps(steps, now);
    }

    /// Not inlined, or the compiler would do the setup for its loops in every block, even for a line.
    #[inline(never)]
    fn take_steps(&mut self, steps: &[Step], now: Moment) {
        let levels = self.levels[now.index + 1..].iter_mut();
        levels.zip(steps).for_each(|(level, step)| *level = step.level);
        self.steady_level =
            self.steady_level.filter(|&level| steps.iter().all(|step| step.level == level));
        self.travel_steps(steps.iter().copied(), now);
    }

    /// Gives the same positions as `travel_steps`, more quickly, unless the head has to brake or turn.
    #[inline(always)]
    fn travel_line(&mut self, speed: Fixed, slope: Fixed, now: Moment, frames: usize) -> bool {
        let count = frames as i64;
        let last_speed = speed + (count - 1) * slope;
        let gain_on_live = (speed.max(last_speed) - ONE).max(0);
        let room = match self.anchor {
            Anchor::Live => self.drift + self.lead,
            Anchor::Held(_) => self.room_when_held(now.frame() - 1) + self.drift,
        };
        if room < gain_on_live * (count + (1 << self.braking_bits))
            || (speed < 0) != (last_speed < 0)
        {
            return false;
        }
        self.asked_delays[now.index..].fill(self.asked_delay);
        self.asked_growth = 0;
        let path = &mut self.path;
        let start = path.positions[now.index];
        let (mut position, mut step) = (start, speed);
        let positions = &mut path.positions[now.index + 1..][..frames];
        if slope == 0 {
            // On its own, this case vectorises.
            for stored in positions {
                position += speed;
                *stored = position;
            }
        } else {
            for stored in positions {
                (position, step) = (position + step, step + slope);
                *stored = position;
            }
        }
        let moved = position - start;
        (path.lowest, path.highest) =
            (path.lowest.min(start + moved), path.highest.max(start + moved));
        self.drift += if self.anchor == Anchor::Live { count * ONE - moved } else { -moved };
        true
    }

    /// Each frame depends on the last, so inlining it into the vector code would gain nothing.
    #[inline(never)]
    fn travel_steps(&mut self, steps: impl Iterator<Item = Step>, now: Moment) {
        for (index, step) in (now.index..BLOCK).zip(steps) {
            let position = match self.anchor {
                Anchor::Live => {
                    let growth = ONE - self.braked(step.speed, self.drift + self.lead);
                    self.drift += match &mut self.corner {
                        Some(corner) => corner.round(now.block_start + index as i64, growth),
                        None => growth,
                    };
                    self.delay += step.delay_growth;
                    if self.coasting.is_none() {
                        self.asked_growth = step.delay_growth;
                    }
                    self.asked_delay += self.asked_growth;
                    self.asked_delays[index + 1] = self.asked_delay;
                    let lag = (self.drift + self.delay)
                        .max((-(MAX_FINE_FRAMES + 1) << FRACTION_BITS) - self.lead);
                    ((index as i64) << FRACTION_BITS) - lag
                }
                Anchor::Held(_) => {
                    let room = self.room_when_held(now.block_start + index as i64 - 1) + self.drift;
                    self.drift -= self.braked(step.speed - step.delay_growth, room);
                    -self.drift
                }
            };
            let path = &mut self.path;
            path.positions[index + 1] = position;
            (path.lowest, path.highest) = (path.lowest.min(position), path.highest.max(position));
        }
    }

    /// As much of `speed` as the head may have with this much `room` in front of it.
    #[inline(always)]
    fn braked(&self, speed: Fixed, room: Fixed) -> Fixed {
        let limit = ONE + (room.max(0) >> self.braking_bits);
        if speed <= limit || limit <= GENTLE_BRAKING_FROM {
            return speed.min(limit);
        }
        let share = real(limit - GENTLE_BRAKING_FROM) / real(speed - GENTLE_BRAKING_FROM);
        limit + ((speed - limit) as f64 * share * share) as Fixed
    }

    /// How far past its anchor a held head can read at live frame `frame`.
    fn room_when_held(&self, frame: i64) -> Fixed {
        ((frame + MAX_FINE_FRAMES + 1 - self.path.origin).min(1 << 24) << FRACTION_BITS) + self.lead
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A head at 48 kHz that is `drift` behind live, after `blocks` of this movement.
    fn after(blocks: i64, drift: Fixed, movement: Movement, look: impl Fn(&Head)) -> Head {
        let sample_rate = SampleRate::new(48_000.0);
        let (motion, mut now) = (Motion::new(sample_rate), Moment { block_start: 0, index: 0 });
        let mut head = Head::new(Anchor::Live, drift, Visible::ALL, &motion, now, sample_rate);
        for _ in 0..blocks {
            head.begin_block(now.block_start, if now.block_start == 0 { 0 } else { BLOCK });
            head.advance(movement, now, BLOCK);
            look(&head);
            now.block_start += BLOCK as i64;
        }
        head
    }

    #[test]
    fn the_quick_way_along_a_line_gives_the_same_places_as_frame_by_frame() {
        for (speed, slope) in [(ONE / 3, 0), (-3 * ONE, 12_345), (7 * ONE / 2, -99_999)] {
            let step =
                |index| Step { speed: speed + index as i64 * slope, delay_growth: 0, level: 1.0 };
            let steps: [Step; BLOCK] = std::array::from_fn(step);
            let [quick, slow] =
                [Movement::Line { speed, slope, level: 1.0 }, Movement::Steps(&steps)]
                    .map(|movement| after(3, 5000 * ONE, movement, |_| {}));
            assert_eq!((quick.path.positions, quick.drift), (slow.path.positions, slow.drift));
        }
    }

    #[test]
    fn a_fast_head_eases_up_to_live_and_never_passes_it() {
        for speed in [ONE + ONE / 25, 2 * ONE, 4 * ONE] {
            let line = Movement::Line { speed, slope: 0, level: 1.0 };
            let head = after(500, 1000 * ONE, line, |head| assert!(head.drift >= 0));
            assert!(head.drift < ONE / 1000);
        }
    }
}
