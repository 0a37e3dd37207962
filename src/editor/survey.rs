//! Rating and timing the listed kernels, and those in the slots, a little at a time.

use crate::Oversampling;
use crate::analysis::cost::{Costs, Stopwatch};
use crate::analysis::figures::{Axes, Figures};
use crate::analysis::survey;
use crate::analysis::survey::{Entry, Surveyor};
use crate::plugin::params::Parameters;
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_resample::internals::AnySlot;
use std::sync::Arc;
use std::time::{Duration, Instant};

const TIMING_PASSES: usize = 40;
/// These come at once, so that the first figure is near the last.
const FIRST_PASSES: usize = 3;
const PASS_INTERVAL: Duration = Duration::from_millis(50);
/// While Rate moves, timing starts over no more often than this.
const AIM_INTERVAL: Duration = Duration::from_millis(400);

pub struct Study {
    pub entry: Entry,
    pub figures: Figures,
    /// Those of its figures, which suit both slots.
    pub axes: Axes,
}

#[derive(Clone)]
pub struct Ratings {
    /// A and B as they are set.
    pub slots: [Option<Arc<Study>>; 2],
    /// The slots' custom kernels at their own ratios, in use or not.
    customs: [Option<Arc<Entry>>; 2],
    listed: Arc<Vec<Entry>>,
    /// At the speed that Rate and Pitch ask for.
    pub costs: Arc<Costs>,
    /// From 0 to 1.
    pub progress: f32,
    /// Grows with every change to the rest.
    pub revision: u64,
}

impl Default for Ratings {
    fn default() -> Self {
        let (slots, customs, listed) = Default::default();
        Self {
            slots,
            customs,
            listed,
            costs: Arc::new(Costs::new(1.0)),
            progress: 0.0,
            revision: 0,
        }
    }
}

impl Ratings {
    /// What can be loaded into a slot.
    pub fn choices(&self) -> impl Iterator<Item = &Entry> {
        self.customs.iter().flatten().map(Arc::as_ref).chain(self.listed.iter())
    }

    /// Each both with and without the anti-alias filter, since a slot may have either.
    fn every_slot(&self) -> impl Iterator<Item = (&AnySlot, bool)> {
        let in_slots = self.slots.iter().flatten().map(|study| &study.entry);
        in_slots.chain(self.choices()).flat_map(|entry| [(&entry.slot, true), (&entry.slot, false)])
    }
}

pub struct Survey {
    surveyor: Surveyor,
    stopwatch: Stopwatch,
    listed: Vec<AnySlot>,
    /// The speed that the costs are for, and since when.
    aim: Option<(f64, Instant)>,
    passes: usize,
    timed_at: Instant,
}

impl Survey {
    pub fn new() -> Self {
        Self {
            surveyor: Surveyor::new(),
            stopwatch: Stopwatch::new(),
            listed: survey::slots(&Oversampling::ALL),
            aim: None,
            passes: 0,
            timed_at: Instant::now(),
        }
    }

    /// Takes some milliseconds at most. Returns whether more is waiting to be done.
    pub fn step(&mut self, parameters: &Parameters, ratings: &mut Ratings) -> bool {
        self.study_slots(parameters, ratings);
        let next = self.listed.get(ratings.listed.len()).cloned();
        let is_busy = next.is_some();
        if let Some(slot) = next {
            Arc::make_mut(&mut ratings.listed).push(self.surveyor.measure(slot));
            ratings.progress = ratings.listed.len() as f32 / self.listed.len() as f32;
            ratings.revision += 1;
        }
        self.time(parameters, ratings);
        is_busy
    }

    fn study_slots(&self, parameters: &Parameters, ratings: &mut Ratings) {
        let slots = parameters.slots();
        let axes = Axes::common_to(&slots);
        for (study, slot) in ratings.slots.iter_mut().zip(slots) {
            if study.as_ref().is_none_or(|study| study.entry.slot != slot || study.axes != axes) {
                let (figures, entry) = (Figures::of(&slot, axes), self.surveyor.measure(slot));
                *study = Some(Arc::new(Study { entry, figures, axes }));
                ratings.revision += 1;
            }
        }
        for (entry, kernel) in ratings.customs.iter_mut().zip(parameters.kernels.get()) {
            let slot = kernel.as_ref().map(AnySlot::made_for);
            if entry.as_ref().map(|entry| &entry.slot) != slot.as_ref() {
                *entry = slot.map(|slot| Arc::new(self.surveyor.measure(slot)));
                ratings.revision += 1;
            }
        }
    }

    fn time(&mut self, parameters: &Parameters, ratings: &mut Ratings) {
        let wanted = parameters.settings().speed().abs();
        let is_new_aim =
            self.aim.is_none_or(|(aim, since)| aim != wanted && since.elapsed() >= AIM_INTERVAL);
        let is_untimed =
            |(slot, anti_alias)| ratings.costs.ns_per_frame(slot, anti_alias).is_none();
        if is_new_aim || ratings.every_slot().any(is_untimed) {
            self.passes = 0;
        } else if self.passes == TIMING_PASSES || self.timed_at.elapsed() < PASS_INTERVAL {
            return;
        }
        let mut costs = Costs::clone(&ratings.costs);
        if is_new_aim {
            (costs, self.aim) = (Costs::new(wanted), Some((wanted, Instant::now())));
        }
        for _ in 0..if is_new_aim { FIRST_PASSES } else { 1 } {
            costs.time(&mut self.stopwatch, ratings.every_slot());
        }
        (self.passes, self.timed_at) = (self.passes + 1, Instant::now());
        if costs != *ratings.costs {
            (ratings.costs, ratings.revision) = (Arc::new(costs), ratings.revision + 1);
        }
    }
}
