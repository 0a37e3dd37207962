//! What a head reads from the tape in one block. Over a pattern, that is one reading for each voice.

use super::gap;
use super::head::{Anchor, Head};
use super::rest::Rest;
use super::track::{MUTE_MS, Place, Track};
use crate::input::tape::Tape;
use crate::input::visible::Visible;
use crate::patterns::part::{frames_of, scale};
use crate::patterns::score::Score;
use crate::patterns::voice::LANES;
use crate::units::MAX_READ_SPEED;
use polyspeed_resample::internals::{BLOCK, Path, TOP_SPEED, real};

pub struct Reading<'a> {
    pub path: &'a Path,
    pub visible: Visible,
    pub rest: Option<Rest>,
    /// Their product counts, and `None` is unity.
    pub gains: [Option<&'a [f32; BLOCK]>; 2],
}

impl Head {
    /// Calls `read` for each of its readings over a block of `count` frames.
    #[inline(always)]
    pub fn read(
        &mut self,
        (tape, score): (&Tape, &Score),
        fade_gains: Option<&[f32; BLOCK]>,
        count: usize,
        mut read: impl FnMut(Reading),
    ) {
        let places = [0, count].map(|index| self.place_at(index));
        let newest = score.newest();
        if self.ignores_score
            || (score.is_dry_from(frames_of(&self.path).start)
                && self.tracks[newest.lane].is_none_or(|it| it.level.settled() == Some(1.0)))
        {
            self.tracks = [None; LANES];
            self.tracks[newest.lane] =
                Some(Track::dry((newest.family, places[1]), self.rest, count));
            let (path, gains) = (&self.path, [fade_gains, self.levels()]);
            return read(Reading { path, visible: self.visible, rest: self.rest, gains });
        }
        let oldest = tape.oldest_for(self.anchor != Anchor::Live);
        let speed_along = |path: &Path| real(path.highest - path.lowest) / count as f64;
        let (speed, mute_frames) = (speed_along(&self.path), score.sample_rate.frames(MUTE_MS));
        let (mut tracks, mut own_rest) = ([None::<Track>; LANES], self.rest);
        let mut gap_gains = None;
        score.each_part(
            tape,
            &self.path,
            self.visible,
            #[inline(always)]
            |mut part| {
                let [from, to] = places.map(|place| (part.voice.family, place));
                let can_play = |path: &Path| {
                    speed_along(path) <= TOP_SPEED
                        && frames_of(path).start >= oldest
                        && !score.is_too_fast(part.voice, &self.path, speed, mute_frames)
                };
                // Both sides of a handover with no fade must be read alike, or it would click.
                let is_playable = match tracks.iter().flatten().find(|it| it.goes_on_at == to) {
                    Some(other_side) => other_side.level.target() == 1.0,
                    None => part.path.as_ref().is_none_or(can_play),
                };
                let path = part.path.as_ref().unwrap_or(&self.path);
                let track = self.follow_voice([from, to], (path, count), is_playable, score);
                let track = tracks[part.voice.lane].insert(track);
                track.is_dry = part.path.is_none();
                track.voice_reached =
                    (part.voice.start <= places[1].0).then_some(part.voice.number);
                if track.is_dry {
                    own_rest = track.rest;
                }
                if part.voice.fills_gaps
                    && part.path.is_some()
                    && let Some(shares) =
                        gap::along(path, &[0; BLOCK], part.visible, score.sample_rate)
                {
                    gap::add(&mut gap_gains, shares, [part.gains.as_ref(), self.levels()]);
                }
                match track.level.settled() {
                    Some(0.0) => return,
                    Some(_) => {}
                    None => scale(&mut part.gains, (0..count).map(|_| track.level.next() as f32)),
                }
                if real(path.highest - path.lowest) > MAX_READ_SPEED * BLOCK as f64 {
                    return;
                }
                if let Some(levels) = self.levels() {
                    scale(&mut part.gains, *levels);
                }
                let gains = [fade_gains, part.gains.as_ref()];
                read(Reading { path, visible: part.visible, rest: track.rest, gains });
            },
        );
        (self.tracks, self.rest) = (tracks, own_rest);
        if let Some(gap_gains) = &gap_gains {
            // The head's edge at a start is in the gains already.
            let visible = Visible { end: self.visible.end, ..Visible::ALL };
            read(Reading {
                path: &self.path,
                visible,
                rest: self.rest,
                gains: [fade_gains, Some(gap_gains)],
            });
        }
    }

    /// Carries a voice's track over a block of `count` frames along `path`.
    #[inline(always)]
    fn follow_voice(
        &self,
        [from, to]: [Place; 2],
        (path, count): (&Path, usize),
        is_playable: bool,
        score: &Score,
    ) -> Track {
        // After a handover, the side that the head is on goes on for both.
        let family = self.tracks.iter().flatten().filter(|it| it.goes_on_at == from);
        let known = family.max_by_key(|it| it.voice_reached).copied();
        let mut track = Track::follow(known, (path, count), is_playable, to, score.sample_rate);
        let is_live = || (path.origin, path.positions) == (self.path.origin, self.path.positions);
        if known.is_none_or(|it| it.is_dry) && is_live() {
            track.rest = self.rest;
        } else if self.corner.is_some() && known.is_none_or(|it| it.rest.is_none()) {
            // A head that waits for its line is about to set off.
            track.rest = None;
        }
        track
    }
}
