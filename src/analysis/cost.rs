//! What a slot costs: the engine's own reading code, timed on a scrap of noise.

use polyspeed_resample::internals::{
    AnySlot, BLOCK, Decimator, Excerpt, Frame, Path, Reader, Reads, Route, SILENCE, TOP_SPEED,
    Workload, fixed, simd,
};
use std::collections::{HashMap, HashSet};
use std::hint::black_box;
use std::time::Instant;

const TAPE_FRAMES: usize = 1024;
const TIMED_BLOCKS: usize = 4;
const TIMINGS_PER_PASS: usize = 3;

/// The cost of slots at one speed. Everything that shows a cost looks it up here, so that a slot
/// has only one.
#[derive(Clone, PartialEq)]
pub struct Costs {
    pub speed: f64,
    /// Anything slower was disturbed.
    quickest_ns: HashMap<Workload, f64>,
}

impl Costs {
    pub fn new(speed: f64) -> Self {
        Self { speed: speed.abs().min(TOP_SPEED), quickest_ns: HashMap::new() }
    }

    /// With these slots timed so often that their figures are steady. It takes about a second.
    #[cfg(feature = "cli")]
    pub fn settled(speed: f64, anti_alias: bool, slots: &[AnySlot]) -> Self {
        let (mut costs, mut stopwatch) = (Self::new(speed), Stopwatch::new());
        (0..200).for_each(|_| costs.time(&mut stopwatch, slots.iter().map(|it| (it, anti_alias))));
        costs
    }

    /// For one stereo frame, if such a slot has been timed.
    pub fn ns_per_frame(&self, slot: &AnySlot, anti_alias: bool) -> Option<f64> {
        self.quickest_ns.get(&Workload::of(slot, self.route(anti_alias))).copied()
    }

    /// Times these slots in turn, each with whether it is anti-aliased. Doing so many times over is
    /// fair to all when the machine's speed varies.
    pub fn time<'a>(
        &mut self,
        stopwatch: &mut Stopwatch,
        slots: impl IntoIterator<Item = (&'a AnySlot, bool)>,
    ) {
        let mut timed = HashSet::new();
        for (slot, anti_alias) in slots {
            let route = self.route(anti_alias);
            let workload = Workload::of(slot, route);
            if timed.insert(workload) {
                let ns = stopwatch.ns_per_frame(slot, self.speed, route);
                let quickest = self.quickest_ns.entry(workload).or_insert(ns);
                *quickest = quickest.min(ns);
            }
        }
    }

    fn route(&self, anti_alias: bool) -> Route {
        if anti_alias { Route::cheapest(self.speed, self.speed) } else { Route::Direct }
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
