//! Playing one voice into the mix, a run of frames at a time.
//!
//! Every loop here has the full length of a run, which lets the compiler vectorise it. A shorter
//! run is filled up with frames that stand still and have no gain.

use super::octave::{Points, SILENT_POINTS, TRAVEL_FRAMES};
use super::octave_fade::{FadeCurve, OctaveFade};
use super::sound::Sound;
use super::voice::{FadeOut, Past, Voice};
use super::{MAX_POINTS, OCTAVES, RUN_FRAMES};
use crate::design::bank::GROUP_POINTS;
use crate::kernel::Oversampling;
use crate::resample::read::interpolator::{first_point_of, split};
use crate::resample::simd;
use crate::resample::units::{FRACTION_BITS, Fixed, ONE, whole_frames};
use fearless_simd::{Level, Simd, prelude::*};

/// Something for each read of a run: on the output's frames, then half a frame before each.
type Phases<T> = [[T; RUN_FRAMES]; 2];
/// The mix at twice the output's rate: by side, then phase, then frame.
pub type Bus = [[Vec<[f32; 1]>; 2]; 2];
/// By side.
type Gains = [Phases<[f32; 1]>; 2];

/// Offsets have this many more bits of fraction than a position. Then one shift to the right turns
/// them into points of any copy, at any ratio.
const EXTRA_BITS: u32 = Oversampling::X32 as u32;
/// They count from this far before the voice, which is further than a run can go. So they are
/// never below 0, where AVX2 could not shift them.
const BEFORE: Fixed = (TRAVEL_FRAMES << OCTAVES) * ONE;

/// A voice that runs on outside its sound stops here, far short of an overflow.
const MAX_POSITION: Fixed = (MAX_POINTS as Fixed * 3 / 2) << FRACTION_BITS;

/// Room for the work on one run.
#[repr(C, align(64))]
pub struct Run {
    offsets: Phases<u64>,
    first_points: Phases<u32>,
    z: Phases<[f32; 1]>,
    /// Of the voice's octave and of one that is fading out; each by channel.
    reads: [[Phases<[f32; 1]>; 2]; 2],
    fade_curve: FadeCurve,
    level: Level,
}

/// As `units::fixed` for a speed, in a way that AVX2 can vectorise: a float this large has just
/// 32 bits of fraction.
#[inline(always)]
fn step_of(speed: f64) -> Fixed {
    const LARGE: f64 = (3 << (f64::MANTISSA_DIGITS - 2 - FRACTION_BITS)) as f64;
    (speed + LARGE).to_bits() as Fixed - LARGE.to_bits() as Fixed
}

/// A run's values from frame `done` on, where there is one for each frame or one for all.
#[inline(always)]
fn values_from<T: Copy>(values: &[T], done: usize) -> [T; RUN_FRAMES] {
    match values.get(done..).and_then(|rest| rest.first_chunk()) {
        Some(run) => *run,
        None if values.len() == 1 => [values[0]; RUN_FRAMES],
        None => std::array::from_fn(|frame| values[(done + frame).min(values.len() - 1)]),
    }
}

impl Run {
    pub fn new(level: Level) -> Self {
        Self {
            offsets: [[0; RUN_FRAMES]; 2],
            first_points: [[0; RUN_FRAMES]; 2],
            z: [[[0.0]; RUN_FRAMES]; 2],
            reads: [[[[[0.0]; RUN_FRAMES]; 2]; 2]; 2],
            fade_curve: FadeCurve::new(),
            level,
        }
    }

    /// Adds the voice to these frames of the bus, of which there is at least one.
    #[inline(always)]
    pub fn play<S: Simd>(
        &mut self,
        simd: S,
        (sound, voice): (&Sound, &mut Voice),
        (speeds, gains): (&[f64], &[[f32; 2]]),
        (bus, frames): (&mut Bus, std::ops::Range<usize>),
    ) {
        voice.follow(sound.cycle);
        let mut past = voice.past.unwrap_or_else(|| {
            let (steps, octaves) = ([step_of(speeds[0]); 2], OctaveFade::at(speeds[0]));
            Past { steps, gains: gains[0], octaves }
        });
        let mut done = 0;
        while done < frames.len() {
            let mut speeds = values_from(speeds, done);
            let count = begin(&mut past.octaves, &mut speeds, frames.len() - done);
            let travelled = self.walk(&mut past.steps, &speeds, count);
            if let Some(position) = sound.repeated(voice, past.octaves.octave) {
                (voice.position, voice.is_in_loop) = (position, true);
            }
            self.read(sound, voice, past.octaves.octave, 0);
            self.prefetch_next(sound, past.octaves.octave, travelled);
            self.fade_from_old_octave(sound, voice, &past.octaves);

            let gains = gains_of(gains, voice.fade_out, &mut past.gains, (done, count));
            self.mix(simd, sound.channels(), &gains, bus, frames.start + done);
            if let Some(fade) = &mut voice.fade_out {
                fade.frames_left = fade.frames_left.saturating_sub(count);
            }
            past.octaves.advance(count);
            voice.position = (voice.position + travelled).clamp(-MAX_POSITION, MAX_POSITION);
            done += count;
        }
        let (extent, frame) = (sound.extent(past.octaves.octave), whole_frames(voice.position));
        voice.has_left_sound = match past.steps[1] {
            ..0 => frame < extent.start,
            0.. => frame >= extent.end && sound.cycle.is_none(),
        };
        voice.past = Some(past);
    }

    /// Adds the speeds up into offsets. Returns how far the voice moves in `count` frames.
    #[inline(always)]
    fn walk(&mut self, past: &mut [Fixed; 2], speeds: &[f64; RUN_FRAMES], count: usize) -> Fixed {
        let mut steps = [0; 2 + RUN_FRAMES];
        steps[..2].copy_from_slice(past);
        for (step, speed) in steps[2..].iter_mut().zip(speeds) {
            *step = step_of(*speed);
        }
        let (mut offsets, mut offset) = ([0; RUN_FRAMES], BEFORE);
        for (own, step) in offsets.iter_mut().zip(&steps[2..]) {
            *own = offset;
            offset += step;
        }
        // A cubic through four positions. A straight line would be off by an eighth of each change
        // of speed at every other read, which folds a bent tone from above the band back into it.
        for frame in 0..RUN_FRAMES {
            let on = offsets[frame] << EXTRA_BITS;
            let sixteenths = 8 * steps[frame + 1] + steps[frame + 2] - steps[frame];
            self.offsets[0][frame] = on as u64;
            self.offsets[1][frame] = (on - (sixteenths << (EXTRA_BITS - 4))) as u64;
        }
        *past = [steps[count], steps[count + 1]];
        offset - BEFORE
    }

    /// Reads one octave's copy at the offsets, into one of the two sets of `reads`.
    #[inline(always)]
    fn read(&mut self, sound: &Sound, voice: &Voice, octave: usize, set: usize) {
        let position = sound.repeated(voice, octave).unwrap_or(voice.position);
        // Further out there is the same silence, and the arithmetic could overflow.
        let (extent, travel) = (sound.extent(octave), TRAVEL_FRAMES << octave);
        let position = position.clamp((extent.start - travel) * ONE, (extent.end + travel) * ONE);

        let (copy, interpolator) = (&sound.copies[octave], sound.interpolator());
        let origin = ((position - BEFORE) << sound.doublings()) >> octave;
        let origin = first_point_of(origin, interpolator.points()) - copy[0].start * ONE;
        let to_points = EXTRA_BITS + octave as u32 - sound.doublings();
        let last = (copy[0].samples.len() - SILENT_POINTS) as i32;
        let (first_points, z) = (self.first_points.as_flattened_mut(), self.z.as_flattened_mut());
        for (read, offset) in self.offsets.as_flattened().iter().enumerate() {
            let (point, fraction) = split(origin + (offset >> to_points) as Fixed);
            (first_points[read], z[read]) = ((point as i32).max(0).min(last) as u32, [fraction]);
        }
        for (channel, out) in copy.iter().zip(&mut self.reads[set]) {
            let out = out.as_flattened_mut();
            interpolator.run(self.level, &channel.samples, first_points, z, out);
        }
    }

    /// Asks for the points that the next run will read if the speed holds. Many voices that take
    /// short turns are more streams than the processor follows by itself.
    #[inline(always)]
    fn prefetch_next(&self, sound: &Sound, octave: usize, travelled: Fixed) {
        let ahead = whole_frames((travelled << sound.doublings()) >> octave) as isize;
        for Points { samples, .. } in &sound.copies[octave] {
            let middle = samples.as_ptr().wrapping_offset(ahead + GROUP_POINTS as isize / 2);
            // At 2x, two frames never pass over a whole cache line.
            for [_, point] in self.first_points[0].as_chunks().0 {
                simd::prefetch_line(middle.wrapping_add(*point as usize));
            }
        }
    }

    #[inline(always)]
    fn fade_from_old_octave(&mut self, sound: &Sound, voice: &Voice, octaves: &OctaveFade) {
        let Some((old, _)) = octaves.fading(&self.fade_curve) else { return };
        self.read(sound, voice, old, 1);
        let (Some((_, shares)), [new, old]) = (octaves.fading(&self.fade_curve), &mut self.reads)
        else {
            return;
        };
        for (new, old) in new.iter_mut().zip(old).take(sound.channels()) {
            for (phase, shares) in shares.iter().enumerate() {
                for (([new], [old]), share) in new[phase].iter_mut().zip(old[phase]).zip(*shares) {
                    *new = old + (*new - old) * share;
                }
            }
        }
    }

    /// Adds the reads to the bus from frame `at`.
    #[inline(always)]
    fn mix<S: Simd>(&self, simd: S, channels: usize, gains: &Gains, bus: &mut Bus, at: usize) {
        for (side, (bus, gains)) in bus.iter_mut().zip(gains).enumerate() {
            let reads = &self.reads[0][side.min(channels - 1)];
            for ((bus, gains), reads) in bus.iter_mut().zip(gains).zip(reads) {
                let bus = &mut bus[at..][..RUN_FRAMES];
                for frame in (0..RUN_FRAMES).step_by(S::f32s::LEN) {
                    let [gain, read, sum] = [&gains[..], reads, bus].map(
                        #[inline(always)]
                        |values| simd::load(simd, &values[frame..]),
                    );
                    simd::store::<S, 1>(gain.mul_add(read, sum), &mut bus[frame..]);
                }
            }
        }
    }
}

/// The gains for each read of `count` frames from frame `done`. `last` are those of the frame
/// before, and become those of the last of these.
#[inline(always)]
fn gains_of(
    given: &[[f32; 2]],
    fade: Option<FadeOut>,
    last: &mut [f32; 2],
    (done, count): (usize, usize),
) -> Gains {
    if let ([steady], None, RUN_FRAMES) = (given, fade, count)
        && steady == last
    {
        return [[[[steady[0]]; RUN_FRAMES]; 2], [[[steady[1]]; RUN_FRAMES]; 2]];
    }
    let (given, mut gains) = (values_from(given, done), [[[[0.0]; RUN_FRAMES]; 2]; 2]);
    for (side, [on, between]) in gains.iter_mut().enumerate() {
        let mut line = [last[side]; 1 + RUN_FRAMES];
        for frame in 0..RUN_FRAMES {
            line[1 + frame] = given[frame][side] * fade.map_or(1.0, |fade| fade.gain(frame));
        }
        for frame in 0..RUN_FRAMES {
            let (before, own) =
                if frame < count { (line[frame], line[1 + frame]) } else { (0.0, 0.0) };
            (on[frame], between[frame]) = ([own], [0.5 * (before + own)]);
        }
        last[side] = line[count];
    }
    gains
}

/// Chooses the octave for a run. Returns how many frames, up to `most`, can be played from it, and
/// stops the speeds after those. So the octave changes at the very frame that calls for it.
#[inline(always)]
fn begin(octaves: &mut OctaveFade, speeds: &mut [f64; RUN_FRAMES], most: usize) -> usize {
    octaves.follow(speeds[0]);
    let ((slowest, fastest), mut count) = (octaves.speeds().into_inner(), octaves.run_frames());
    let is_outside = |speed: &f64| (speed.abs() < slowest) | (speed.abs() > fastest);
    if speeds.iter().fold(false, |any, speed| any | is_outside(speed)) {
        count = speeds[..count].iter().position(is_outside).unwrap_or(count);
    }
    count = count.min(most);
    if count < RUN_FRAMES {
        speeds[count..].fill(0.0);
    }
    count
}
