//! What a path over the score comes to: for each voice, a path over the tape and its gains.

use super::score::{Score, Window};
use super::spline::Spline;
use super::voice::{Sound, Voice};
use crate::control::fade::smooth_step;
use crate::control::gains::{FULL, Gains, scale};
use crate::input::gap;
use crate::input::tape::Tape;
use crate::input::visible::Visible;
use crate::motion::SpeedRange;
use crate::units::SampleRate;
use polyspeed_resample::internals::{
    BLOCK, FRACTION_BITS, Fixed, ONE, Path, REACH_FRAMES, TOP_SPEED, real, whole_frames,
};
use std::ops::Range;

/// The fastest at which the anti-alias route keeps the whole band.
const FULL_BAND_SPEED: f64 = 3.0;
/// Rounding in the knots must not count as being faster than 1×.
const SPEED_TOLERANCE: f64 = 1e-5;

pub struct Part<'a> {
    pub voice: &'a Voice,
    pub path: Path,
    /// `None` for unity.
    pub gains: Option<Gains>,
    pub visible: Visible,
}

impl Part<'_> {
    /// How much of the dry signal takes its place at each frame, if any does.
    #[inline(always)]
    pub fn gap(&self, sample_rate: SampleRate) -> Option<Gains> {
        // A gap in the dry voice is the head's own, which the deck fills.
        let is_filled = self.voice.fills_gaps && self.voice.sound != Sound::Dry;
        is_filled.then(|| gap::along(&self.path, &[0; BLOCK + 1], self.visible, sample_rate))?
    }
}

#[inline(always)]
pub fn frames_of(path: &Path) -> Range<i64> {
    path.origin + whole_frames(path.lowest)..path.origin + whole_frames(path.highest) + 1
}

impl Score {
    /// Calls `hear` with each part that sounds along `path`, for a head that may hear `visible`.
    #[inline(always)]
    pub fn each_part(
        &self,
        tape: &Tape,
        path: &Path,
        visible: Visible,
        mut hear: impl FnMut(&mut Part),
    ) {
        let (frames, mut left) = (frames_of(path), None);
        for voice in self.voices_over(frames.start - 1..frames.end) {
            let is_fading = frames.start < voice.full_from();
            let gains = match is_fading {
                true => Some(voice.fade_along(path, left.get_or_insert(FULL))),
                false => left,
            };
            let visible = Visible { end: visible.end.min(voice.until), ..visible };
            let mut part = Part { voice, path: path.clone(), gains, visible };
            if voice.sound == Sound::Dry
                || (voice.start >= visible.start && self.draw(&mut part, tape, path))
            {
                hear(&mut part);
            }
            if !is_fading {
                break;
            }
        }
    }

    /// The level over a block from frame `start`, for a score of levels. `None` is unity.
    #[inline(always)]
    pub fn levels(&self, tape: &Tape, start: i64, count: usize) -> Option<[f32; BLOCK]> {
        if self.is_dry_from(start - 1) {
            return None;
        }
        let (mut path, mut levels) = (Path::steady(start, 0, ONE), [0.0; BLOCK]);
        path.park(count);
        path.highest = path.positions[count];
        self.each_part(
            tape,
            &path,
            Visible { start: i64::MIN, full_from: i64::MIN, ..Visible::ALL },
            |part| {
                let gains = part.gains.unwrap_or(FULL);
                // After a start in silence, the new voice is at full level at once.
                let frames = part.voice.until.saturating_sub(start).clamp(0, BLOCK as i64) as usize;
                levels[..frames]
                    .iter_mut()
                    .zip(&gains[1..])
                    .for_each(|(level, gain)| *level += gain);
            },
        );
        Some(levels)
    }

    /// Gives a part its voice's lag and level. Returns whether it has any level.
    #[inline(always)]
    fn draw(&self, part: &mut Part, tape: &Tape, over: &Path) -> bool {
        let (voice, frames) = (part.voice, frames_of(over));
        let window = self.window(voice, frames.clone());
        // The first knot's place on the path's scale.
        let zero = (self.knot_frame(voice, window.first_knot) - over.origin) << FRACTION_BITS;
        let knots = || (0..window.count).map(|index| self.knot(voice, window.first_knot + index));
        match window.level {
            Some(0.0) => return false,
            Some(1.0) => {}
            Some(level) => scale(&mut part.gains, [level; BLOCK + 1]),
            None => {
                let spline = Spline::new(knots().map(|it| it.level.into()), self.knot_frames);
                let levels = spline.along(&over.positions, zero);
                scale(&mut part.gains, levels.map(|level| level as f32));
            }
        }
        let path = &mut part.path;
        let lag = match window.line {
            Some((lag, 0)) => lag,
            Some((lag, step)) => {
                let slope = i128::from(step / self.knot_frames);
                let less_growth = |place: Fixed| {
                    place - ((slope * i128::from(place - zero)) >> FRACTION_BITS) as Fixed
                };
                path.positions.iter_mut().for_each(|place| *place = less_growth(*place));
                let [first, second] = [path.lowest, path.highest].map(less_growth);
                (path.lowest, path.highest) = (first.min(second), first.max(second));
                lag
            }
            None => {
                let lag = self.knot(voice, window.first_knot).lag;
                let spline = Spline::new(knots().map(|it| (it.lag - lag) as f64), self.knot_frames);
                (path.lowest, path.highest) = (Fixed::MAX, Fixed::MIN);
                for (position, lag) in
                    path.positions.iter_mut().zip(spline.along(&over.positions, zero))
                {
                    *position -= lag as Fixed;
                    path.lowest = path.lowest.min(*position);
                    path.highest = path.highest.max(*position);
                }
                lag
            }
        };
        path.origin -= whole_frames(lag);
        if lag & (ONE - 1) != 0 {
            let places = path.positions.iter_mut().chain([&mut path.lowest, &mut path.highest]);
            places.for_each(|place| *place -= lag & (ONE - 1));
        }
        // A head's edge at a start of the host lies on the score, and the voice's own on the tape.
        let (edge, read_from) = (part.visible, frames_of(path).start);
        if frames.start < edge.full_from && edge.start < edge.full_from {
            let start = (edge.start - over.origin) << FRACTION_BITS;
            let length = (edge.full_from - edge.start) as f64;
            let fade = |place: &Fixed| smooth_step(real(place - start) / length) as f32;
            scale(&mut part.gains, over.positions.iter().map(fade));
        }
        let own = match is_clear_of(voice.since, read_from, self.sample_rate) {
            true => Visible::ALL,
            false => Visible::since(voice.since, &tape.view(Visible::ALL), self.sample_rate),
        };
        part.visible = Visible { end: edge.end, ..own };
        true
    }

    /// The speeds at which the tape passes along `path`, where the score passes at `head`.
    #[inline(always)]
    pub fn speeds(&self, path: &Path, head: SpeedRange) -> Option<SpeedRange> {
        let frames = frames_of(path);
        let speeds = |voice: &Voice| {
            let (slowest, fastest) = voice.sound.speeds()?;
            let here = self.speeds_in(&self.window(voice, frames.clone()));
            // The whole run is provided for, as the score does not go far enough ahead.
            let slowest = here.slowest.min(slowest) * head.slowest;
            let foreseen = (fastest * head.fastest).min(FULL_BAND_SPEED);
            let fastest = foreseen.max((here.fastest - SPEED_TOLERANCE) * head.fastest);
            let own = (here.slowest * head.slowest <= TOP_SPEED)
                .then_some(SpeedRange { slowest, fastest });
            // A gap is filled along the head's own path. At 1× that is a copy, on any route.
            let is_near_gap = || {
                let read = frames.start - whole_frames(self.near(voice, frames.start).lag);
                !is_clear_of(voice.since.max(0), read, self.sample_rate)
            };
            let fills =
                voice.fills_gaps && (head.slowest, head.fastest) != (1.0, 1.0) && is_near_gap();
            own.into_iter().chain(fills.then_some(head)).reduce(SpeedRange::with)
        };
        self.voices_over(frames.start - 1..frames.end).filter_map(speeds).reduce(SpeedRange::with)
    }

    #[inline(always)]
    fn speeds_in(&self, window: &Window) -> SpeedRange {
        let speed = |step: Fixed| 1.0 - real(step) / self.knot_frames as f64;
        let (first, last) = (speed(window.steps.0), speed(window.steps.1));
        let slowest = if first * last < 0.0 { 0.0 } else { first.abs().min(last.abs()) };
        SpeedRange { slowest, fastest: first.abs().max(last.abs()) }
    }

    /// Whether a voice is too fast for a head at `speed`, within `reach` frames of a path.
    #[inline(always)]
    pub fn is_too_fast(&self, voice: &Voice, path: &Path, speed: f64, reach: i64) -> bool {
        let frames = frames_of(path);
        let around = || self.window(voice, frames.start - reach..frames.end + reach);
        real(voice.longest_stride) * speed > TOP_SPEED * self.knot_frames as f64
            && self.speeds_in(&around()).fastest * speed > TOP_SPEED
    }

    /// The lag and the speed of the newest voice at a frame, near enough to show.
    pub fn lag_and_speed(&self, frame: i64) -> (f64, f64) {
        let Some(voice) = self.voices_over(frame - 1..frame).next() else { return (0.0, 1.0) };
        let [lag, next] = [frame, frame + 1].map(|frame| real(self.near(voice, frame).lag));
        (lag, 1.0 - (next - lag))
    }
}

/// Whether a read at `frame` hears nothing of the edge that a start of the host leaves.
#[inline(always)]
pub fn is_clear_of(start: i64, frame: i64, sample_rate: SampleRate) -> bool {
    frame - REACH_FRAMES - Visible::longest_fade_frames(sample_rate) > start
}
