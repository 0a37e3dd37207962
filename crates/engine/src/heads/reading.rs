//! What a head reads from the tape in one block: one reading for each voice of the score.

use super::head::{Anchor, Head};
use super::rest::Rest;
use super::track::Track;
use crate::control::gains::{Gains, add_product, scale};
use crate::control::smoother::Smoother;
use crate::input::tape::Tape;
use crate::input::visible::Visible;
use crate::patterns::part::{Part, frames_of};
use crate::patterns::score::Score;
use crate::patterns::voice::{LANES, Sound};
use crate::units::{MAX_READ_SPEED, SampleRate};
use polyspeed_resample::internals::{BLOCK, ONE, Path, TOP_SPEED, real};

const MUTE_MS: f64 = 5.0;
/// The speed by which a part is to have faded out. The margin is for noticing a block late.
const TOP_FADING_SPEED: f64 = 0.75 * MAX_READ_SPEED;

pub struct Reading<'a> {
    pub path: &'a Path,
    pub visible: Visible,
    pub rest: Option<Rest>,
    /// Their product counts, and `None` is unity.
    pub gains: [Option<&'a Gains>; 2],
}

/// What fills the patterns' gaps has a track too, under a family that no voice has.
const FILL_FAMILY: u64 = u64::MAX;

impl Head {
    /// Calls `read` for each of its readings over a block of `count` frames.
    #[inline(always)]
    pub fn read(
        &mut self,
        (tape, score): (&Tape, &Score),
        fade_gains: Option<&Gains>,
        count: usize,
        mut read: impl FnMut(Reading),
    ) {
        let (newest, sample_rate) = (score.newest(), score.sample_rate);
        let mut tracks = [None; LANES + 1];
        let is_only_dry = score.is_dry_from(frames_of(&self.path).start)
            && self.tracks[newest.lane].is_none_or(|it| it.level.settled() == Some(1.0));
        if is_only_dry || self.ignores_score {
            // The quick way to what the rest of this function would give.
            let (track, rest) = self.follow(newest.family, &self.path, true, count, sample_rate);
            self.tracks.fill(None);
            self.tracks[newest.lane] = Some(track);
            let (path, gains) = (&self.path, [fade_gains, self.levels()]);
            return read(Reading { path, visible: self.visible, rest, gains });
        }
        let (end, mut gap_gains) = (self.place_at(count), None);
        score.each_part(
            tape,
            &self.path,
            self.visible,
            #[inline(always)]
            |part| {
                let (voice, is_dry) = (part.voice, part.voice.sound == Sound::Dry);
                // Both sides of a handover with no fade must be read alike, or it would click.
                let is_other_side = |it: &&Track| it.goes_on_at.0 == voice.family;
                let is_playable = match tracks.iter().flatten().find(is_other_side) {
                    Some(other_side) => other_side.level.target() == 1.0,
                    None => is_dry || self.can_play(part, (tape, score), count),
                };
                let path = &part.path;
                let (track, rest) =
                    self.follow(voice.family, path, is_playable, count, sample_rate);
                let voice_reached = (voice.start <= end.0).then_some(voice.number);
                let track = tracks[voice.lane].insert(Track { voice_reached, ..track });
                if let Some(shares) = part.gap(sample_rate) {
                    add_product(
                        &mut gap_gains,
                        [Some(&shares), part.gains.as_ref(), self.levels()],
                    );
                }
                match track.level.settled() {
                    Some(0.0) => return,
                    Some(_) => {}
                    None => scale(&mut part.gains, track.level.gains(count)),
                }
                if real(path.highest - path.lowest) > MAX_READ_SPEED * BLOCK as f64 {
                    return;
                }
                if let Some(levels) = self.levels() {
                    scale(&mut part.gains, *levels);
                }
                let gains = [fade_gains, part.gains.as_ref()];
                read(Reading { path, visible: part.visible, rest, gains });
            },
        );
        if let Some(gap_gains) = &gap_gains {
            let (track, rest) = self.follow(FILL_FAMILY, &self.path, true, count, sample_rate);
            tracks[LANES] = Some(track);
            // The head's edge at a start is in the gains already.
            let visible = Visible { end: self.visible.end, ..Visible::ALL };
            read(Reading { path: &self.path, visible, rest, gains: [fade_gains, Some(gap_gains)] });
        }
        self.tracks = tracks;
    }

    /// Whether a part is slow enough to be read, and on tape that is still there.
    #[inline(always)]
    fn can_play(&self, part: &Part, (tape, score): (&Tape, &Score), count: usize) -> bool {
        let frames = (count - self.first_index) as f64;
        let speed_along = |path: &Path| real(path.highest - path.lowest) / frames;
        let step = |index: usize| self.path.positions[index + 1] - self.path.positions[index];
        let growth = real(step(count - 1) - step(self.first_index)).abs() / frames;
        // The fade must be over by the time that the head gets to a stretch that is too fast.
        let (speed, mute_frames) =
            (speed_along(&self.path), score.sample_rate.exact_frames(MUTE_MS));
        let speed_by_then = (speed + growth * mute_frames).min(TOP_SPEED);
        let reach = speed_by_then * mute_frames;
        // It must also be over before the head's own acceleration takes the part past reading.
        let speed = speed.max(speed_by_then * TOP_SPEED / TOP_FADING_SPEED);
        speed_along(&part.path) <= TOP_SPEED
            && frames_of(&part.path).start >= tape.oldest_for(self.anchor != Anchor::Live)
            && !score.is_too_fast(part.voice, &self.path, speed, reach as i64)
    }

    /// Carries the track of a voice of this family over a block of `count` frames along `path`.
    /// Also gives its rest during that block.
    #[inline(always)]
    fn follow(
        &self,
        family: u64,
        path: &Path,
        is_playable: bool,
        count: usize,
        sample_rate: SampleRate,
    ) -> (Track, Option<Rest>) {
        // After a handover, the side that the head is on goes on for both.
        let sides = self.tracks.iter().flatten();
        let sides = sides.filter(|it| it.goes_on_at == (family, self.place_at(0)));
        let known = sides.max_by_key(|it| it.voice_reached);
        let mut level = known.map_or_else(Smoother::default, |known| known.level);
        level.aim(is_playable.into(), known.map_or(0, |_| sample_rate.frames(MUTE_MS)));

        let first = self.first_index;
        let sets_off_at_1x = |path: &Path| path.positions[first + 1] - path.positions[first] == ONE;
        // A head that is held to 1× by live, or by a coming line, is about to leave it.
        let is_held_back = || !self.is_unity && sets_off_at_1x(&self.path);
        let mut rest = known.and_then(|known| known.rest);
        if rest.is_none() && sets_off_at_1x(path) && !is_held_back() {
            rest = Rest::begin(path, first, known.is_none(), sample_rate);
        }
        if let Some(rest) = &mut rest {
            rest.watch(path, first..count);
        }
        let (goes_on_at, next) =
            ((family, self.place_at(count)), rest.and_then(|it| it.after(count)));
        (Track { goes_on_at, voice_reached: None, rest: next, level }, rest)
    }
}
