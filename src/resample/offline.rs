//! Playing a whole recording through a slot, with no splices and no latency, at any speed.
//!
//! Beyond the plugin's speeds, as when converting to a much lower sample rate, the head is read at a
//! higher rate still, and the anti-alias filter halves that as often as it takes.

use super::Slot;
use super::read::anti_alias::Decimator;
use super::read::{Path, Reader, Reads, Route};
use super::recording::Recording;
use super::simd;
use super::units::{BLOCK, Frame, SILENCE, fixed};
use crate::design::band::Band;
use crate::design::bank::DECIMATOR_REACH;

/// Output frames dropped at the start, while the anti-alias filters fill.
const PRIMING_FRAMES: usize = 4 * DECIMATOR_REACH;

/// The filtering for one channel pair.
struct Track {
    /// The first takes reads. Each further one takes what the one before has left waiting.
    stages: Vec<(Decimator, Vec<Frame>)>,
    to_drop: usize,
}

pub struct Player {
    slot: Slot,
    route: Route,
    reader: Reader,
    reads: Reads,
    tracks: Vec<Track>,
    /// The head takes this many steps for each output frame.
    steps_per_frame: f64,
    /// The next step, counted from the first output frame.
    step: i64,
    path: Path,
    /// The distance from the path's origin to the head's last position.
    offset: f64,
}

impl Player {
    /// `speeds` are the slowest and fastest that will be used, without their sign, in tape frames
    /// per output frame. The first output frame is read at tape frame `start`, at `first_speed`.
    pub fn new(
        slot: Slot,
        anti_alias: bool,
        (slowest, fastest): (f64, f64),
        start: f64,
        first_speed: f64,
        pairs: usize,
    ) -> Self {
        let band_for = |halvings: u32| {
            let step = fastest / f64::from(1 << halvings);
            Some(Band::cheapest(slowest, step))
                .filter(|band| band.covers(slowest, step))
                .map(|band| (halvings, band))
        };
        let filtering = (0..30)
            .find_map(band_for)
            .filter(|_| anti_alias && !Route::Direct.covers(slowest, fastest));
        let (route, stages) = filtering.map_or((Route::Direct, 0), |(halvings, band)| {
            (Route::AntiAliased(band), halvings + 1)
        });
        let steps_per_frame = 1_i64 << stages.saturating_sub(1);
        let to_drop = if stages == 0 { 0 } else { PRIMING_FRAMES };
        let reach = DECIMATOR_REACH as i64;
        // A later stage takes its first frame as a read between frames, which gains one step.
        let filter_delay =
            if stages == 0 { 0 } else { reach + (steps_per_frame - 1) * (2 * reach - 1) };
        let step = filter_delay - to_drop as i64 * steps_per_frame;

        let level = simd::chosen_level();
        let track = |_| Track {
            stages: (0..stages).map(|_| (Decimator::new(level), Vec::new())).collect(),
            to_drop,
        };
        let origin = start.floor();
        Self {
            slot,
            route,
            reader: Reader::new(level, fastest / steps_per_frame as f64),
            reads: Reads::SILENT,
            tracks: (0..pairs).map(track).collect(),
            steps_per_frame: steps_per_frame as f64,
            step,
            path: Path::steady(origin as i64, 0, 0),
            offset: start - origin + first_speed * (step - 1) as f64 / steps_per_frame as f64,
        }
    }

    /// Moves the head on by a block, at the speed that `speed_at` gives for a time in output frames.
    /// Returns the tape frames that it passed, without the filters' reach.
    pub fn advance(&mut self, mut speed_at: impl FnMut(f64) -> f64) -> std::ops::Range<i64> {
        let path = &mut self.path;
        let whole = self.offset.floor();
        (path.origin, self.offset) = (path.origin + whole as i64, self.offset - whole);
        path.positions[0] = fixed(self.offset);
        let step_frames = self.steps_per_frame.recip();
        let (mut offset, first_time) = (self.offset, self.step as f64 - 0.5);
        (path.lowest, path.highest) = (path.positions[0], path.positions[0]);
        for (step, position) in (0..).zip(&mut path.positions[1..]) {
            offset += speed_at((first_time + f64::from(step)) * step_frames) * step_frames;
            *position = fixed(offset);
            (path.lowest, path.highest) = (path.lowest.min(*position), path.highest.max(*position));
        }
        (self.offset, self.step) = (offset, self.step + BLOCK as i64);
        let frame = |position| path.origin + super::units::whole_frames(position);
        frame(path.lowest)..frame(path.highest) + 1
    }

    /// Reads that block for one channel pair, and appends whatever output it completes.
    pub fn play(&mut self, pair: usize, tape: &impl Recording, out: &mut Vec<Frame>) {
        if !self.reader.read(tape, &self.path, self.slot, self.route, &mut self.reads) {
            self.reads = Reads::SILENT;
        }
        let track = &mut self.tracks[pair];
        let mut block = self.reads.0[0];
        for (index, (decimator, waiting)) in track.stages.iter_mut().enumerate() {
            if index > 0 {
                waiting.extend(block);
                if waiting.len() < 2 * BLOCK {
                    return;
                }
                self.reads = Reads(
                    [1, 0].map(|phase| std::array::from_fn(|frame| waiting[2 * frame + phase])),
                );
                waiting.clear();
            }
            block = [SILENCE; BLOCK];
            decimator.add_to(&self.reads, BLOCK, &mut block);
        }
        let dropped = track.to_drop.min(BLOCK);
        track.to_drop -= dropped;
        out.extend(&block[dropped..]);
    }
}

/// Plays `frames` output frames at one speed, by the same route as the plugin would.
pub fn play_steady(
    tape: &impl Recording,
    slot: Slot,
    anti_alias: bool,
    start: f64,
    speed: f64,
    frames: usize,
) -> Vec<Frame> {
    let mut player = Player::new(slot, anti_alias, (speed.abs(), speed.abs()), start, speed, 1);
    let mut out = Vec::with_capacity(frames + BLOCK);
    while out.len() < frames {
        player.advance(|_| speed);
        player.play(0, tape, &mut out);
    }
    out.truncate(frames);
    out
}
