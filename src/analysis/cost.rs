//! What a slot costs: the engine's own reading code, timed on a scrap of noise.

use crate::Oversampling;
use polyspeed_resample::internals::{
    AnySlot, BLOCK, Band, Bank, Decimator, Excerpt, Frame, Path, Reader, Reads, Route, SILENCE,
    TOP_SPEED, fixed, simd,
};
use std::collections::{HashMap, HashSet};
use std::hint::black_box;
use std::time::Instant;

const TAPE_FRAMES: usize = 1024;
const TIMED_BLOCKS: usize = 4;
const TIMINGS_PER_PASS: usize = 3;

/// All that a slot's cost depends on. Slots that agree in it run the very same code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Workload {
    points: usize,
    powers: usize,
    oversampling: Oversampling,
    first_taps: usize,
}

/// The cost of slots at one speed. Everything that shows a cost looks it up here, so that a slot
/// has only one.
#[derive(Clone, PartialEq)]
pub struct Costs {
    pub speed: f64,
    route: Route,
    /// Anything slower was disturbed.
    quickest_ns: HashMap<Workload, f64>,
}

impl Costs {
    pub fn new(speed: f64, anti_alias: bool) -> Self {
        let speed = speed.abs().min(TOP_SPEED);
        let route = if anti_alias { Route::cheapest(speed, speed) } else { Route::Direct };
        Self { speed, route, quickest_ns: HashMap::new() }
    }

    /// For one stereo frame, if such a slot has been timed.
    pub fn ns_per_frame(&self, slot: &AnySlot) -> Option<f64> {
        self.quickest_ns.get(&self.workload(slot)).copied()
    }

    /// Times these slots in turn. Doing so many times over is fair to all when the machine's speed
    /// varies.
    pub fn time<'a>(
        &mut self,
        stopwatch: &mut Stopwatch,
        slots: impl IntoIterator<Item = &'a AnySlot>,
    ) {
        let mut timed = HashSet::new();
        for slot in slots {
            let workload = self.workload(slot);
            if timed.insert(workload) {
                let ns = stopwatch.ns_per_frame(slot, self.speed, self.route);
                let quickest = self.quickest_ns.entry(workload).or_insert(ns);
                *quickest = quickest.min(ns);
            }
        }
    }

    fn workload(&self, slot: &AnySlot) -> Workload {
        let (bank, oversampling) = (Bank::shared(), slot.oversampling);
        let band = match self.route {
            Route::Direct => Band::FULL,
            Route::AntiAliased(band) => band,
        };
        let kernel = slot.kernel.filters(bank, oversampling);
        Workload {
            points: kernel.weights.points,
            powers: kernel.weights.z_form.len(),
            oversampling,
            first_taps: bank.first_filter(kernel, oversampling, slot.pre_emphasis, band).taps(),
        }
    }
}

pub struct Stopwatch {
    tape: Vec<Frame>,
    reader: Reader,
    decimator: Decimator,
    reads: Box<Reads>,
}

impl Stopwatch {
    pub fn new() -> Self {
        let level = simd::chosen_level();
        let mut random = fastrand::Rng::with_seed(1);
        Self {
            tape: (0..TAPE_FRAMES).map(|_| [random.f32() - 0.5, random.f32() - 0.5]).collect(),
            reader: Reader::new(level, TOP_SPEED),
            decimator: Decimator::new(level),
            reads: Box::new(Reads::SILENT),
        }
    }

    /// The quickest of a few timings, so that none pays for a cold cache.
    fn ns_per_frame(&mut self, slot: &AnySlot, speed: f64, route: Route) -> f64 {
        let path = Path::steady(TAPE_FRAMES as i64 / 2, fixed(0.3), fixed(speed));
        let tape = Excerpt { start: 0, frames: &self.tape };
        let timings = [(); TIMINGS_PER_PASS].map(|()| {
            let start = Instant::now();
            for _ in 0..TIMED_BLOCKS {
                self.reader.read(&tape, black_box(&path), slot, route, &mut self.reads);
                if route != Route::Direct {
                    self.decimator.add_to(
                        &self.reads,
                        BLOCK,
                        false,
                        black_box(&mut [SILENCE; BLOCK]),
                    );
                }
                black_box(&self.reads);
            }
            start.elapsed().as_nanos() as f64 / (TIMED_BLOCKS * BLOCK) as f64
        });
        timings.into_iter().fold(f64::INFINITY, f64::min)
    }
}

/// With its unit.
#[cfg(feature = "plugin")]
pub fn print(ns: f64) -> String {
    format!("{ns:.*} ns", usize::from(ns < 100.0))
}
