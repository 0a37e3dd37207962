//! Analysis that only one view needs, and that is therefore done only while that view shows.

use super::listener::{KEPT_SCRAPS, Listener};
use super::setup::Setup;
use super::survey::Ratings;
use crate::analysis::passage::{Clip, Passage};
use crate::analysis::sweep::Spectrogram;
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use polyspeed_engine::internals::{LoopAudio, SILENT_BELOW};
use polyspeed_resample::internals::{AnySlot, real};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Enough for a steady figure, and so few that every slot is measured in about a second.
const PASSAGE_FRAMES: usize = 1 << 16;
/// Levels follow the music this often.
const LEVELS_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Errand {
    #[default]
    None,
    Sweeps,
    Levels,
    /// Each choice as the slot `target` would play it. A new `round` takes fresh audio.
    Ranking {
        target: usize,
        round: u32,
    },
}

pub struct Sweeps {
    pub setup: Setup,
    pub pictures: [Spectrogram; 2],
}

pub struct Levels {
    pub setup: Setup,
    pub b_over_a_db: f64,
    pub audio: &'static str,
}

impl Levels {
    /// `None` on silence.
    pub fn on(clips: &[Clip], audio: &'static str, setup: &Setup) -> Option<Self> {
        let passage = passage(clips, setup.speed)?;
        let [a, b] = [0, 1].map(|it| passage.null(&setup.slots[it], setup.anti_alias[it]).level_db);
        Some(Self { setup: setup.clone(), b_over_a_db: b - a, audio })
    }
}

/// The SNR of slots on the user's audio.
#[derive(Clone)]
pub struct Ranking {
    pub speed: f64,
    pub audio: &'static str,
    /// Each with whether it was anti-aliased.
    measured: Vec<(AnySlot, bool, f64)>,
    /// From 0 to 1.
    pub progress: f32,
}

impl Ranking {
    pub fn snr_db(&self, slot: &AnySlot, anti_alias: bool) -> Option<f64> {
        self.measured.iter().find(|it| it.0 == *slot && it.1 == anti_alias).map(|it| it.2)
    }
}

#[derive(Clone, Default)]
pub struct Results {
    pub sweeps: Option<Arc<Sweeps>>,
    pub levels: Option<Arc<Levels>>,
    pub ranking: Option<Arc<Ranking>>,
    /// Grows with every change to the rest.
    pub revision: u64,
}

/// What a ranking is of. A change to it begins a new one.
#[derive(PartialEq)]
struct Subject {
    speed: f64,
    round: u32,
    /// The address tells one loop from the next.
    held_loop: Option<*const LoopAudio>,
}

#[derive(Default)]
pub struct Errands {
    /// With the loop, so that no other takes its address.
    ranked: Option<(Subject, Passage, Option<Arc<LoopAudio>>)>,
    /// What the levels were last measured for, and when.
    levelled: Option<(Setup, Instant)>,
}

impl Errands {
    /// Takes a fifth of a second at most. Returns whether it did anything.
    pub fn step(
        &mut self,
        errand: Errand,
        (parameters, link): (&Parameters, &Link),
        (listener, ratings): (&Listener, &Ratings),
        results: &mut Results,
    ) -> bool {
        let setup = Setup::of(parameters);
        let held_loop = || parameters.held_loop.passage();
        match errand {
            Errand::Sweeps if results.sweeps.as_ref().is_none_or(|it| it.setup != setup) => {
                let pictures = [0, 1].map(|it| {
                    Spectrogram::new(&setup.slots[it], setup.anti_alias[it], setup.speed)
                });
                results.sweeps = Some(Arc::new(Sweeps { setup, pictures }));
            }
            Errand::Levels => {
                let setup = Setup::heard(parameters, link);
                let is_fresh =
                    |(of, at): &(Setup, Instant)| *of == setup && at.elapsed() < LEVELS_INTERVAL;
                if self.levelled.as_ref().is_some_and(is_fresh) {
                    return false;
                }
                let held_loop = held_loop();
                let (clips, audio) = clips(held_loop.as_deref(), listener);
                results.levels = Levels::on(&clips, audio, &setup).map(Arc::new);
                self.levelled = Some((setup, Instant::now()));
            }
            Errand::Ranking { target, round } => {
                let held_loop = held_loop();
                let subject = Subject {
                    speed: setup.speed,
                    round,
                    held_loop: held_loop.as_ref().map(Arc::as_ptr),
                };
                if self.ranked.as_ref().is_none_or(|(ranked, ..)| *ranked != subject) {
                    let had_one = results.ranking.is_some();
                    results.ranking =
                        self.begin_ranking(subject, held_loop, listener).map(Arc::new);
                    if !had_one && results.ranking.is_none() {
                        return false;
                    }
                } else if !self.rank_next(&setup, target, ratings, results) {
                    return false;
                }
            }
            _ => return false,
        }
        results.revision += 1;
        true
    }

    fn begin_ranking(
        &mut self,
        subject: Subject,
        held_loop: Option<Arc<LoopAudio>>,
        listener: &Listener,
    ) -> Option<Ranking> {
        self.ranked = None;
        let (clips, audio) = clips(held_loop.as_deref(), listener);
        // The first moments of a song are too little to judge by.
        if held_loop.is_none() && clips.len() < KEPT_SCRAPS / 4 {
            return None;
        }
        let (speed, passage) = (subject.speed, passage(&clips, subject.speed)?);
        self.ranked = Some((subject, passage, held_loop));
        Some(Ranking { speed, audio, measured: Vec::new(), progress: 0.0 })
    }

    /// Returns whether there was a slot left to measure.
    fn rank_next(
        &self,
        setup: &Setup,
        target: usize,
        ratings: &Ratings,
        results: &mut Results,
    ) -> bool {
        let (Some((_, passage, _)), Some(ranking)) = (&self.ranked, &mut results.ranking) else {
            return false;
        };
        let choices = ratings.choices().map(|entry| (&entry.slot, setup.anti_alias[target]));
        let all: Vec<_> = setup.slots.iter().zip(setup.anti_alias).chain(choices).collect();
        let waiting = |ranking: &Ranking| -> Vec<(&AnySlot, bool)> {
            all.iter()
                .copied()
                .filter(|(slot, anti_alias)| ranking.snr_db(slot, *anti_alias).is_none())
                .collect()
        };
        let Some(&(slot, anti_alias)) = waiting(ranking).first() else { return false };
        let ranking = Arc::make_mut(ranking);
        ranking.measured.push((slot.clone(), anti_alias, passage.null(slot, anti_alias).snr_db));
        ranking.progress = 1.0 - waiting(ranking).len() as f32 / all.len() as f32;
        true
    }
}

/// The user's audio, and its name.
fn clips<'a>(
    held_loop: Option<&'a LoopAudio>,
    listener: &'a Listener,
) -> (Vec<Clip<'a>>, &'static str) {
    match held_loop {
        Some(it) => (vec![Clip { frames: &it.frames, heard: it.passage_frames() }], "the passage"),
        None => (listener.last_seconds(), "the tape's last seconds"),
    }
}

/// `None` on silence, as from a tape that stands still.
fn passage(clips: &[Clip], speed: f64) -> Option<Passage> {
    (speed >= real(SILENT_BELOW)).then(|| Passage::new(clips, speed, PASSAGE_FRAMES))?
}
