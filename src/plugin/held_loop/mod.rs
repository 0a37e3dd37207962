//! The held loop outside the engine, so that it is saved with the project and outlives the tape.
//!
//! A loop that was recorded lies on the engine's tape. Only when it is to be saved is it copied
//! from there: the main thread makes room, and the audio thread fills that a little in each block.
//! A passage of a file goes the other way, as does a loop from a project.

pub mod file;
mod origin;
mod text;

use super::try_lock::TryLock;
use crate::{Audio, Engine, Resampler, Slot};
use polyspeed_engine::internals::{
    EngineInternals, LoopAudio, LoopCopier, LoopShape, RecordedLoop,
};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use triple_buffer::{Input, Output, triple_buffer};

pub use origin::{Origin, file_name};
pub use text::{print, read};

/// The frames that a block copies for each that it plays. A whole loop then takes a quarter of a second.
const COPY_SPEED: usize = 32;
/// By then a loop that another has replaced has faded out.
const FADED_SECONDS: f64 = 0.05;

pub struct HeldLoop {
    /// For any thread but the audio thread.
    store: Mutex<Store>,
    exchange: TryLock<Exchange>,
    /// Whether the exchange holds a copier that is not done.
    is_copying: AtomicBool,
    /// Written by the audio thread when Hold goes off: the stored loop is over.
    is_released: AtomicBool,
    /// The stored loop is the editor's, whose edit of Hold may still be on its way through the host.
    awaits_hold: AtomicBool,
    /// That of the last passage. It outlasts Hold, so that the passage can be held again.
    origin: Mutex<Option<Origin>>,
}

#[derive(Default)]
struct Store {
    /// At the sample rate that it was recorded at.
    audio: Option<Arc<LoopAudio>>,
    /// The number of a recorded loop that need not be fetched: `audio` is a whole copy of it, or
    /// was loaded to replace it.
    stands_for: Option<u64>,
    /// Sends loops to the running engine. The number is that engine's sample rate, in Hz.
    to_engine: Option<(Input<Option<Arc<LoopAudio>>>, f64)>,
    /// What engines were given stays here until they have let go, so that they never free it.
    lent: Vec<Arc<LoopAudio>>,
}

#[derive(Default)]
struct Exchange {
    /// The loop that the engine holds now, if it recorded that itself.
    recorded: Option<RecordedLoop>,
    /// Counts the changes to that.
    number: u64,
    copier: Option<LoopCopier>,
}

impl Default for HeldLoop {
    fn default() -> Self {
        let (store, is_copying, is_released, awaits_hold, origin) = Default::default();
        let exchange = TryLock::new(Exchange::default());
        Self { store, exchange, is_copying, is_released, awaits_hold, origin }
    }
}

impl HeldLoop {
    fn store(&self) -> MutexGuard<'_, Store> {
        let mut store = self.store.lock().unwrap_or_else(PoisonError::into_inner);
        if self.is_released.swap(false, Relaxed) {
            (store.audio, store.stands_for) = (None, None);
        }
        store
    }

    pub fn get(&self) -> Option<Arc<LoopAudio>> {
        self.store().audio.clone()
    }

    /// The held loop, if it is a passage of a file.
    pub fn passage(&self) -> Option<Arc<LoopAudio>> {
        self.get().filter(|audio| audio.shape.is_passage)
    }

    /// The engine holds it from its start. If Hold is off by then, it is dropped.
    pub fn set(&self, audio: Option<LoopAudio>, origin: Option<Origin>) {
        self.replace(audio.map(Arc::new), origin, false);
    }

    /// The engine holds it from its start, as soon as Hold is on.
    pub fn hold_passage(&self, audio: Arc<LoopAudio>, origin: Origin) {
        self.replace(Some(audio), Some(origin), true);
    }

    fn replace(&self, audio: Option<Arc<LoopAudio>>, origin: Option<Origin>, awaits_hold: bool) {
        let mut store = self.store();
        (store.audio, store.stands_for) = (audio, Some(self.exchange.wait().number));
        *self.origin.lock().unwrap_or_else(PoisonError::into_inner) = origin;
        self.awaits_hold.store(awaits_hold, Relaxed);
        store.lend();
    }

    pub fn origin(&self) -> Option<Origin> {
        self.origin.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// For a new engine. An earlier feed gets nothing more.
    pub fn feed(&self, sample_rate_hz: f64) -> LoopFeed {
        let ((to_engine, from_store), mut store) = (triple_buffer(&None), self.store());
        store.to_engine = Some((to_engine, sample_rate_hz));
        store.lend();
        LoopFeed {
            from_store,
            is_waiting: false,
            was_held: false,
            recorded_end: None,
            fade_frames: (FADED_SECONDS * sample_rate_hz) as usize,
            frames_until_room: 0,
        }
    }

    /// Brings the store up to date with a loop that the engine has recorded. `wait` lets the copying
    /// go on, and returns whether there is any use in waiting longer.
    pub fn fetch(&self, mut wait: impl FnMut() -> bool) {
        let mut store = self.store();
        let (recorded, number) = {
            let exchange = self.exchange.wait();
            (exchange.recorded, exchange.number)
        };
        let Some(recorded) = recorded.filter(|_| store.stands_for != Some(number)) else { return };
        let copier = LoopCopier::new(recorded);
        self.exchange.wait().copier = Some(copier);
        self.is_copying.store(true, Relaxed);
        let mut is_of_use = true;
        while is_of_use && self.is_copying.load(Relaxed) {
            is_of_use = wait();
        }
        let is_whole = !self.is_copying.swap(false, Relaxed);
        let mut exchange = self.exchange.wait();
        let copier = exchange.copier.take().filter(|_| exchange.number == number);
        drop(exchange);
        // What follows a loop that was only just held may not be recorded yet, so a part will do.
        if let Some(audio) = copier.and_then(LoopCopier::finish) {
            (store.audio, store.stands_for) = (Some(Arc::new(audio)), is_whole.then_some(number));
        }
    }

    /// For whichever thread has the engine.
    pub fn copy_more(&self, engine: &Engine, frames: usize) {
        if self.is_copying.load(Relaxed)
            && let Some(mut exchange) = self.exchange.try_lock()
        {
            let is_gone = exchange.recorded.is_none();
            if exchange.copier.as_mut().is_none_or(|it| is_gone || engine.copy_loop(it, frames)) {
                self.is_copying.store(false, Relaxed);
            }
        }
    }

    /// For when the engine is dropped.
    pub fn forget_tape(&self) {
        let mut exchange = self.exchange.wait();
        (exchange.recorded, exchange.number) = (None, exchange.number + 1);
    }
}

impl Store {
    fn lend(&mut self) {
        if let Some((to_engine, hz)) = &mut self.to_engine {
            let audio = self.audio.as_ref().and_then(|audio| at_sample_rate(audio, *hz));
            self.lent.extend(
                audio.clone().filter(|new| !self.lent.iter().any(|it| Arc::ptr_eq(it, new))),
            );
            to_engine.write(audio);
        }
        self.lent.retain(|audio| Arc::strong_count(audio) > 1);
    }
}

/// The same loop at the same pitch. `None` if the two rates are too far apart.
fn at_sample_rate(audio: &Arc<LoopAudio>, hz: f64) -> Option<Arc<LoopAudio>> {
    let shape = audio.shape;
    if shape.sample_rate_hz == hz {
        return Some(Arc::clone(audio));
    }
    let speed = shape.sample_rate_hz / hz;
    // The loop ends on a whole frame at both rates.
    let end = ((shape.end + 1) as f64 / speed) as i64;
    let mut resampler = Resampler::new(2, Slot::default(), speed..=speed).ok()?;
    // What comes out before the latency is over is left off.
    let late = resampler.latency_frames().ceil();
    let first = end as f64 + late - resampler.latency_frames();
    resampler.seek((shape.end + 1) as f64 - first * speed).ok()?;
    let mut frames = vec![[0.0; 2]; (audio.frames.len() as f64 / speed + late) as usize];
    resampler
        .process(
            Audio::interleaved(audio.frames.as_flattened()),
            &[speed],
            frames.as_flattened_mut(),
        )
        .ok()?;
    frames.drain(..late as usize);
    let (longest, oldest) = (shape.longest / speed, shape.oldest / speed);
    Some(Arc::new(LoopAudio {
        shape: LoopShape { sample_rate_hz: hz, end: end - 1, longest, oldest, ..shape },
        frames,
    }))
}

/// The audio thread's end.
pub struct LoopFeed {
    from_store: Output<Option<Arc<LoopAudio>>>,
    /// Whether the store's loop has yet to be given to the engine.
    is_waiting: bool,
    was_held: bool,
    /// The last frame of the loop that the main thread was last told of. It shows when the loop changes.
    recorded_end: Option<i64>,
    fade_frames: usize,
    /// The tape has room for two loops from outside. Both are taken until the newer one is heard,
    /// which with Look Ahead is seconds after it was given.
    frames_until_room: usize,
}

impl LoopFeed {
    /// Call before each stretch of frames, once the engine has its settings. `is_held` is Hold in
    /// those, and `is_hold_stored` looks at the parameter, which may have changed since.
    pub fn update(
        &mut self,
        held_loop: &HeldLoop,
        engine: &mut Engine,
        is_held: bool,
        is_hold_stored: impl Fn() -> bool,
    ) {
        if self.from_store.updated() {
            self.is_waiting = self.from_store.read().is_some();
        }
        let was_held = std::mem::replace(&mut self.was_held, is_held);
        let awaits_hold = &held_loop.awaits_hold;
        if is_held {
            if self.is_waiting && (self.frames_until_room == 0 || !awaits_hold.load(Relaxed)) {
                self.is_waiting = false;
                self.frames_until_room = engine.latency_frames() + self.fade_frames;
                awaits_hold.store(false, Relaxed);
                self.from_store.read().iter().for_each(|audio| engine.hold_loop(Arc::clone(audio)));
            }
            return;
        }
        // A load sets Hold before it sends its loop, but the engine may not have that setting yet.
        let is_being_loaded =
            self.is_waiting && ((awaits_hold.load(Relaxed) && !was_held) || is_hold_stored());
        if !is_being_loaded && (std::mem::take(&mut self.is_waiting) || was_held) {
            held_loop.is_released.store(true, Relaxed);
        }
    }

    /// Call after each stretch of `frames`.
    pub fn serve(&mut self, held_loop: &HeldLoop, engine: &Engine, frames: usize) {
        self.frames_until_room = self.frames_until_room.saturating_sub(frames);
        let recorded = engine.recorded_loop();
        let end = recorded.map(|it| it.end_frame());
        if end != self.recorded_end
            && let Some(mut exchange) = held_loop.exchange.try_lock()
        {
            (exchange.recorded, exchange.number, self.recorded_end) =
                (recorded, exchange.number + 1, end);
        }
        held_loop.copy_more(engine, COPY_SPEED * frames);
    }
}
