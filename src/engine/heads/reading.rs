//! What a head reads from the tape in one block. Over a pattern, that is one reading for each voice.

use super::head::{Anchor, Head};
use super::rest::Rest;
use super::track::{MUTE_MS, Track};
use crate::design::band::TOP_SPEED;
use crate::engine::input::tape::Tape;
use crate::engine::input::visible::Visible;
use crate::engine::patterns::part::{frames_of, scale};
use crate::engine::patterns::score::Score;
use crate::engine::patterns::voice::LANES;
use crate::engine::units::MAX_READ_SPEED;
use crate::resample::read::Path;
use crate::resample::units::{BLOCK, real};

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
        if score.is_dry_from(frames_of(&self.path).start) {
            let (path, gains) = (&self.path, [fade_gains, self.levels()]);
            return read(Reading { path, visible: self.visible, rest: self.rest, gains });
        }
        let oldest = tape.oldest_for(self.anchor != Anchor::Live);
        let speed_along = |path: &Path| real(path.highest - path.lowest) / count as f64;
        let (speed, mute_frames) = (speed_along(&self.path), score.sample_rate.frames(MUTE_MS));
        let mut tracks = [None; LANES];
        let places = [0, count].map(|index| self.place_at(index));
        score.each_part(
            tape,
            &self.path,
            self.visible,
            #[inline(always)]
            |mut part| {
                let mut rest = self.rest;
                if let Some(path) = &part.path {
                    let is_playable = speed_along(path) <= TOP_SPEED
                        && frames_of(path).start >= oldest
                        && !score.is_too_fast(part.voice, &self.path, speed, mute_frames);
                    let [from, to] = places.map(|place| (part.voice.family, place));
                    // Both sides of a handover with no fade must be read alike, or it would click.
                    let known =
                        self.tracks.iter().flatten().find(|it| it.goes_on_at == from).copied();
                    let track =
                        Track::follow(known, (path, count), is_playable, to, score.sample_rate);
                    let track = tracks[part.voice.lane].insert(track);
                    let is_live =
                        || (path.origin, path.positions) == (self.path.origin, self.path.positions);
                    if known.is_none() && is_live() {
                        track.rest = self.rest;
                    } else if self.corner.is_some() && known.is_none_or(|it| it.rest.is_none()) {
                        // A head that waits for its line is about to set off.
                        track.rest = None;
                    }
                    match track.level.settled() {
                        Some(0.0) => return,
                        Some(_) => {}
                        None => {
                            scale(&mut part.gains, (0..count).map(|_| track.level.next() as f32))
                        }
                    }
                    if real(path.highest - path.lowest) > MAX_READ_SPEED * BLOCK as f64 {
                        return;
                    }
                    rest = track.rest;
                }
                if let Some(levels) = self.levels() {
                    scale(&mut part.gains, *levels);
                }
                let (path, gains) =
                    (part.path.as_ref().unwrap_or(&self.path), [fade_gains, part.gains.as_ref()]);
                read(Reading { path, visible: part.visible, rest, gains });
            },
        );
        self.tracks = tracks;
    }
}
