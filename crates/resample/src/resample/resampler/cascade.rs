//! From reads to output frames, for any range of speeds.
//!
//! One anti-alias filter serves up to 4.4×. For more, or for a range that no single band covers,
//! the input is read at a higher rate still, and that is halved as often as it takes.

use crate::design::band::Band;
use crate::design::decimator::DECIMATOR_REACH;
use crate::resample::read::anti_alias::Decimator;
use crate::resample::read::{Path, Reader, Reads, Route};
use crate::resample::recording::Recording;
use crate::resample::units::{BLOCK, Frame, SILENCE, whole_frames};
use crate::resample::{AnySlot, simd};

/// The filters for one pair of channels.
struct Track {
    /// Each with its next input. The first takes reads, and each further one the output before it.
    stages: Vec<(Decimator, Reads)>,
    /// What the stage that ran last has made.
    out: Reads,
}

pub struct Cascade {
    pub slot: AnySlot,
    route: Route,
    /// How many stages follow the first.
    halvings: u32,
    reader: Reader,
    path: Path,
    tracks: Vec<Track>,
}

impl Cascade {
    pub fn new(pairs: usize, slot: AnySlot, slowest: f64, fastest: f64, anti_alias: bool) -> Self {
        let step = |halvings: u32| fastest / f64::from(1 << halvings);
        let band_for = |halvings: u32| {
            let band = Band::cheapest(slowest, step(halvings));
            band.covers(slowest, step(halvings)).then_some((Route::AntiAliased(band), halvings))
        };
        let (route, halvings) = (0..30)
            .find_map(band_for)
            .filter(|_| anti_alias && !Route::Direct.covers(slowest, fastest))
            .unwrap_or((Route::Direct, 0));
        let (level, stages) = (simd::chosen_level(), halvings + u32::from(route != Route::Direct));
        let track = |_| Track {
            stages: (0..stages).map(|_| (Decimator::new(level), Reads::SILENT)).collect(),
            out: Reads::SILENT,
        };
        Self {
            slot,
            route,
            halvings,
            reader: Reader::new(level, step(halvings)),
            path: Path::steady(0, 0, 0),
            tracks: (0..pairs).map(track).collect(),
        }
    }

    pub fn halvings(&self) -> u32 {
        self.halvings
    }

    /// Each stage delays half as long as the next.
    pub fn latency_frames(&self) -> f64 {
        match self.route {
            Route::Direct => 0.0,
            Route::AntiAliased(_) => {
                DECIMATOR_REACH as f64 * (2.0 - f64::from(1 << self.halvings).recip())
            }
        }
    }

    pub fn clear(&mut self) {
        let stages = self.tracks.iter_mut().flat_map(|track| &mut track.stages);
        stages.for_each(|(decimator, _)| decimator.clear());
    }

    /// The block last made, for each pair.
    pub fn blocks(&self) -> impl Iterator<Item = &[Frame; BLOCK]> {
        self.tracks.iter().map(|track| &track.out.0[0])
    }

    /// Makes up to a block of frames. `walk` gives the path for so many further steps.
    pub fn filter<R: Recording>(
        &mut self,
        count: usize,
        walk: &mut impl FnMut(usize, &mut Path),
        input: &impl Fn(usize) -> R,
    ) {
        self.run_stage(self.halvings as usize, count, walk, input);
    }

    /// As [`Cascade::filter`] for a path that stays on whole frames at 1×, with no filter at all.
    pub fn copy<R: Recording>(
        &mut self,
        count: usize,
        walk: &mut impl FnMut(usize, &mut Path),
        input: &impl Fn(usize) -> R,
    ) {
        walk(count, &mut self.path);
        let (path, mut stretch) = (&self.path, [SILENCE; BLOCK + 1]);
        for (pair, track) in self.tracks.iter_mut().enumerate() {
            input(pair).copy(path.origin + whole_frames(path.lowest), &mut stretch);
            for (out, position) in track.out.0[0].iter_mut().zip(&path.positions[1..]) {
                *out = stretch[whole_frames(position - path.lowest) as usize];
            }
        }
    }

    fn run_stage<R: Recording>(
        &mut self,
        stage: usize,
        count: usize,
        walk: &mut impl FnMut(usize, &mut Path),
        input: &impl Fn(usize) -> R,
    ) {
        if stage == 0 {
            walk(count, &mut self.path);
            for (pair, track) in self.tracks.iter_mut().enumerate() {
                let reads = track.stages.first_mut().map_or(&mut track.out, |(_, reads)| reads);
                if !self.reader.read(&input(pair), &self.path, &self.slot, self.route, reads) {
                    *reads = Reads::SILENT;
                }
            }
        } else {
            for done in (0..count).step_by(BLOCK / 2) {
                let part = (count - done).min(BLOCK / 2);
                self.run_stage(stage - 1, 2 * part, walk, input);
                for Track { stages, out } in &mut self.tracks {
                    let [on, between] = &mut stages[stage].1.0;
                    for (index, frames) in out.0[0].as_chunks().0[..part].iter().enumerate() {
                        [between[done + index], on[done + index]] = *frames;
                    }
                }
            }
        }
        for (pair, Track { stages, out }) in self.tracks.iter_mut().enumerate() {
            if let Some((decimator, reads)) = stages.get_mut(stage) {
                out.0[0] = [SILENCE; BLOCK];
                decimator.add_to(reads, count, input(pair).is_mono(), &mut out.0[0]);
            }
        }
    }
}
