//! Measuring slots on real audio, by a null against the most exact path.

use super::spectrum;
use crate::{Oversampling, Slot};
use polyspeed_resample::internals::{AnySlot, CLEAN_SLOT, Frame, play_steady};
use std::cell::OnceCell;
use std::ops::Range;

/// Tape on both sides of what is played, for the filters to reach into.
pub const MARGIN_FRAMES: usize = 640;
/// A mean power of −140 dBFS. Quieter audio is not worth a figure.
pub const SILENT_POWER: f64 = 1e-14;
/// What a perfect null reads. Rounding in 32-bit floats keeps any other well below it.
const NO_ERROR_DB: f64 = 200.0;
/// Audio that is too long to play whole is sampled in stretches of this many output frames.
const STRETCH_FRAMES: usize = 512;
/// The golden ratio's fraction. Stretches that are offset by its multiples fall on no beat.
const SCATTER: f64 = 0.618_033_988_749_895;

/// A stretch of audio, with whatever lies around it.
pub struct Clip<'a> {
    pub frames: &'a [Frame],
    pub heard: Range<usize>,
}

/// The most exact path. For a slot that is that path, its neighbour, so that rounding still shows.
pub fn reference_for(slot: &AnySlot) -> AnySlot {
    let best = exact(Oversampling::X8);
    let is_best = slot.oversampling == best.oversampling && slot.shape() == best.shape();
    if is_best { exact(Oversampling::X4) } else { best }
}

fn exact(oversampling: Oversampling) -> AnySlot {
    AnySlot::from(Slot { oversampling, ..CLEAN_SLOT })
}

#[derive(Clone, Copy, Debug)]
pub struct Null {
    pub snr_db: f64,
    /// How much louder than the most exact path the slot is.
    pub level_db: f64,
}

struct Stretch {
    tape: Vec<Frame>,
    start: f64,
    output_frames: usize,
}

/// Audio to be played at one speed through slot after slot.
pub struct Passage {
    speed: f64,
    stretches: Vec<Stretch>,
    /// As each of the two exact paths plays it.
    references: [OnceCell<Vec<Frame>>; 2],
}

impl Passage {
    /// It plays about `most_frames` of output at most, from all over the clips. `speed` is above 0,
    /// and at most 4. `None` if all that is silent.
    pub fn new(clips: &[Clip], speed: f64, most_frames: usize) -> Option<Self> {
        let share = most_frames / clips.len().max(1);
        let stretches = clips.iter().flat_map(|clip| stretches(clip, speed, share)).collect();
        let passage = Self { speed, stretches, references: Default::default() };
        let is_heard = mean_power(passage.reference(&exact(Oversampling::X8))) >= SILENT_POWER;
        is_heard.then_some(passage)
    }

    pub fn null(&self, slot: &AnySlot, anti_alias: bool) -> Null {
        let (mut played, exact) =
            (self.play(slot, anti_alias), self.reference(&reference_for(slot)));
        let [signal_db, played_db] = [exact, &played].map(|it| spectrum::power_db(mean_power(it)));
        let samples = played.as_flattened_mut().iter_mut();
        samples.zip(exact.as_flattened()).for_each(|(played, exact)| *played -= exact);
        let snr_db = (signal_db - spectrum::power_db(mean_power(&played))).min(NO_ERROR_DB);
        Null { snr_db, level_db: played_db - signal_db }
    }

    fn reference(&self, slot: &AnySlot) -> &[Frame] {
        let kept = &self.references[usize::from(slot.oversampling != Oversampling::X8)];
        kept.get_or_init(|| self.play(slot, true))
    }

    fn play(&self, slot: &AnySlot, anti_alias: bool) -> Vec<Frame> {
        let play = |Stretch { tape, start, output_frames }: &Stretch| {
            play_steady(tape, slot, anti_alias, *start, self.speed, *output_frames)
                .expect("the speed is in range, and the position small")
        };
        self.stretches.iter().flat_map(play).collect()
    }
}

/// They keep the phases that a head would have which played the clip from its start.
fn stretches(Clip { frames, heard }: &Clip, speed: f64, most_frames: usize) -> Vec<Stretch> {
    let stretch = |first_output: usize, output_frames: usize| {
        let start = heard.start as f64 + first_output as f64 * speed;
        let end = (start + output_frames as f64 * speed) as usize + MARGIN_FRAMES;
        let first = (start as usize).saturating_sub(MARGIN_FRAMES);
        let tape = frames[first..end.min(frames.len())].to_vec();
        Stretch { tape, start: start - first as f64, output_frames }
    };
    let whole = (heard.len() as f64 / speed).ceil() as usize;
    if whole <= most_frames.max(STRETCH_FRAMES) {
        return vec![stretch(0, whole)];
    }
    let count = (most_frames / STRETCH_FRAMES).max(1);
    let spacing = whole as f64 / count as f64;
    let sampled = (0..count).map(|index| {
        let offset = (index as f64 * SCATTER).fract() * (spacing - STRETCH_FRAMES as f64);
        stretch((index as f64 * spacing + offset) as usize, STRETCH_FRAMES)
    });
    sampled.collect()
}

fn mean_power(frames: &[Frame]) -> f64 {
    let sum: f64 = frames.as_flattened().iter().map(|it| f64::from(*it).powi(2)).sum();
    sum / (2 * frames.len()).max(1) as f64
}
