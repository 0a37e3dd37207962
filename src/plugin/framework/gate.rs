//! The one way from a host to the processor, for every format.
//!
//! Hosts call `process` before, during and after activation, from any thread, with buffers of any
//! shape. The gate never makes that call wait. If the processor cannot run, the block is silent,
//! and its notes and parameter changes still count.

use super::ardour;
use super::ports::Ports;
use crate::plugin::Instance;
use crate::plugin::processor::{Channels, Processor};
use crate::plugin::try_lock::TryLock;
use crate::{LATENCY_FRAMES, Transport};
use polyspeed_engine::internals::MAX_SAMPLE_RATE_HZ;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, MutexGuard};
use std::time::{Duration, Instant};

const CHUNK_FRAMES: usize = 256;
/// With no block for this long, and for three times the last one's length, the host has stopped.
const IDLE: Duration = Duration::from_millis(300);
/// The longest that a save waits for the audio thread to copy a held loop.
const SAVE_PATIENCE: Duration = Duration::from_secs(5);

pub struct Gate {
    pub instance: Arc<Instance>,
    /// Written by the main thread. While it is clear, no block takes the processor.
    is_open: AtomicBool,
    wants_reset: AtomicBool,
    /// Of the engine, while the gate is open.
    latency_frames: AtomicUsize,
    /// Written by the audio thread: the frames so far, and those of the last block.
    played_frames: AtomicU64,
    block_frames: AtomicUsize,
    /// Written by the main thread, before the plugin is first active.
    is_in_ardour: AtomicBool,
    inside: TryLock<Inside>,
}

struct Inside {
    processor: Processor,
    /// The two channels, and then the sidechain's.
    chunk: [[f32; CHUNK_FRAMES]; 4],
    /// After a panic the engine cannot be trusted until it is reset.
    has_panicked: bool,
}

impl Default for Gate {
    fn default() -> Self {
        let processor = Processor::default();
        let (is_open, wants_reset, latency_frames, played_frames, block_frames, is_in_ardour) =
            Default::default();
        let instance = Arc::clone(&processor.instance);
        let inside = Inside { processor, chunk: [[0.0; CHUNK_FRAMES]; 4], has_panicked: false };
        Self {
            instance,
            is_open,
            wants_reset,
            latency_frames,
            played_frames,
            block_frames,
            is_in_ardour,
            inside: TryLock::new(inside),
        }
    }
}

impl Gate {
    /// By the name that the host gives itself.
    pub fn meet_host(&self, name: &str) {
        self.is_in_ardour.store(ardour::is_ardour(name), Ordering::Relaxed);
    }

    /// For the main thread. Returns whether the sample rate is supported; if not, the user is told.
    pub fn open(&self, sample_rate_hz: f64) -> bool {
        let mut inside = self.shut_and_enter();
        let is_in_ardour = self.is_in_ardour.load(Ordering::Relaxed);
        inside.has_panicked = false;
        let mut started = Ok(LATENCY_FRAMES);
        inside.attempt(|inside| started = inside.processor.start(sample_rate_hz, is_in_ardour));
        if let Err(error) = started {
            let words = format!("No audio can play: {error}.");
            nice_plug::nice_warn!("Polyspeed: {words}");
            self.instance.parameters.notice.set(words);
            return false;
        }
        self.latency_frames.store(started.unwrap_or(LATENCY_FRAMES), Ordering::Relaxed);
        self.is_open.store(true, Ordering::Release);
        true
    }

    /// For the main thread.
    pub fn close(&self) {
        let mut inside = self.shut_and_enter();
        inside.salvage(|inside| inside.processor.stop());
        self.instance.notes.release_all();
    }

    /// For a host that names its sample rate, and asks for the latency before it activates.
    pub fn expect_sample_rate(&self, hz: f64) {
        if !self.is_open.load(Ordering::Acquire) && (1.0..=MAX_SAMPLE_RATE_HZ).contains(&hz) {
            self.instance.parameters.set_sample_rate(hz);
        }
    }

    /// The engine's, or else the one that the next activation will give.
    pub fn latency_frames(&self) -> usize {
        match self.is_open.load(Ordering::Acquire) {
            true => self.latency_frames.load(Ordering::Relaxed),
            false => self.instance.wanted_time_scale().latency_frames(),
        }
    }

    /// Whether Look Ahead has been changed since the engine was made.
    pub fn needs_restart(&self) -> bool {
        self.latency_frames() != self.instance.wanted_time_scale().latency_frames()
    }

    /// For the main thread, in a host that cannot be relied on to restart the plugin.
    pub fn restart_if_needed(&self) {
        if self.needs_restart() {
            self.open(self.instance.sample_rate_hz());
        }
    }

    /// For the main thread, before it saves. While blocks come, they do the copying, and it keeps
    /// out of their way.
    pub fn fetch_held_loop(&self) {
        if !self.instance.parameters.is_hold_stored() {
            return;
        }
        let (start, played) = (Instant::now(), || self.played_frames.load(Ordering::Relaxed));
        let mut last_block = (played(), start);
        self.instance.parameters.held_loop.fetch(|| {
            std::thread::sleep(Duration::from_millis(2));
            if played() != last_block.0 {
                last_block = (played(), Instant::now());
            }
            let block_seconds =
                self.block_frames.load(Ordering::Relaxed) as f64 / self.instance.sample_rate_hz();
            let waited = last_block.1.elapsed();
            let is_playing = waited < IDLE || waited.as_secs_f64() < 3.0 * block_seconds;
            if is_playing && start.elapsed() < SAVE_PATIENCE {
                return true;
            }
            // No blocks are coming, so the rest is copied here. The lock is only tried, since a
            // thread that stops the plugin may hold it while it waits for this save.
            let has_copied = self.inside.try_lock().map(|mut inside| {
                inside.salvage(|inside| inside.processor.copy_loop());
            });
            has_copied.is_none() && start.elapsed() < SAVE_PATIENCE
        });
    }

    /// The processor is reset before the next block. For any thread.
    pub fn reset(&self) {
        self.wants_reset.store(true, Ordering::Release);
    }

    /// Begins a block, at whose first frame the host is at `transport`.
    pub fn block(&self, ports: Ports, transport: Transport) -> Block<'_> {
        let may_enter = ports.have_audio() && self.is_open.load(Ordering::Acquire);
        let inside = may_enter.then(|| self.inside.try_lock()).flatten();
        if inside.as_ref().is_some_and(|inside| !inside.has_panicked) {
            self.played_frames.fetch_add(ports.frames as u64, Ordering::Relaxed);
            self.block_frames.store(ports.frames, Ordering::Relaxed);
        }
        let mut block = Block { gate: self, inside, ports, done: 0, transport: None };
        block.follow(transport);
        block
    }

    /// Waits for a block that is under way.
    fn shut_and_enter(&self) -> MutexGuard<'_, Inside> {
        self.is_open.store(false, Ordering::Release);
        self.inside.wait()
    }
}

/// One call of `process`. Play up to each event, apply it, and then finish.
pub struct Block<'a> {
    gate: &'a Gate,
    inside: Option<MutexGuard<'a, Inside>>,
    ports: Ports,
    done: usize,
    /// A report that the engine has not had yet.
    transport: Option<Transport>,
}

impl Block<'_> {
    /// Where the host is at the next frame.
    pub fn follow(&mut self, mut transport: Transport) {
        let from_seconds = || Some(transport.seconds? / 60.0 * transport.tempo_bpm?);
        transport.beats = transport.beats.or_else(from_seconds);
        if self.gate.is_in_ardour.load(Ordering::Relaxed) {
            transport = ardour::at_input(
                transport,
                LATENCY_FRAMES as f64 / self.gate.instance.sample_rate_hz(),
            );
        }
        self.transport = Some(transport);
    }

    /// A frame that is past, or beyond the block, counts as the nearest that is not.
    pub fn play_to(&mut self, frame: usize) {
        let frames = self.done..frame.clamp(self.done, self.ports.frames);
        self.done = frames.end;
        if frames.is_empty() {
            return;
        }
        let (ports, transport) = (&self.ports, &mut self.transport);
        let wants_reset = &self.gate.wants_reset;
        let has_played = self.inside.as_mut().is_some_and(|inside| {
            if wants_reset.load(Ordering::Relaxed) && wants_reset.swap(false, Ordering::Acquire) {
                inside.processor.reset();
                if std::mem::take(&mut inside.has_panicked) {
                    inside.attempt(|inside| inside.processor.recover());
                }
            }
            inside.attempt(|inside| inside.play(ports, frames.clone(), transport))
        });
        if !has_played {
            self.ports.silence(0, frames);
        }
    }

    pub fn finish(mut self) {
        self.play_to(self.ports.frames);
    }
}

impl Inside {
    /// Returns whether the work was done.
    fn attempt(&mut self, work: impl FnOnce(&mut Self)) -> bool {
        if !self.has_panicked && catch_unwind(AssertUnwindSafe(|| work(self))).is_err() {
            self.has_panicked = true;
            nice_plug::nice_error!(
                "Polyspeed: an internal fault has silenced this instance until the host reactivates it."
            );
        }
        !self.has_panicked
    }

    /// As `attempt`, but even after a panic, since the user's loop may still be on the tape.
    fn salvage(&mut self, work: impl FnOnce(&mut Self)) {
        let had_panicked = std::mem::take(&mut self.has_panicked);
        self.attempt(work);
        self.has_panicked |= had_panicked;
    }

    fn play(
        &mut self,
        ports: &Ports,
        frames: std::ops::Range<usize>,
        transport: &mut Option<Transport>,
    ) {
        for first_frame in frames.clone().step_by(CHUNK_FRAMES) {
            let count = (frames.end - first_frame).min(CHUNK_FRAMES);
            let [left, right, side_left, side_right] =
                self.chunk.each_mut().map(|channel| &mut channel[..count]);
            let mut right = ports.are_stereo().then_some(right);
            ports.read(ports.input, 0, first_frame, left);
            right.iter_mut().for_each(|right| ports.read(ports.input, 1, first_frame, right));
            let sidechain = ports.have_sidechain().then(|| {
                ports.read(ports.sidechain, 0, first_frame, side_left);
                ports.read(ports.sidechain, 1, first_frame, side_right);
                [&*side_left, side_right]
            });
            let channels = Channels { left, right: right.as_deref_mut(), sidechain };
            self.processor.run(channels, transport.take().as_ref());
            ports.write(first_frame, left, right.as_deref());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::controls::Control;
    use crate::plugin::framework::ports::Bus;

    /// The last sample that a block of constant input gives.
    fn last_sample(gate: &Gate) -> f32 {
        let mut samples = [0.5; 2 * LATENCY_FRAMES];
        let channels = [samples.as_mut_ptr()];
        // SAFETY: the samples outlive the block.
        let bus = unsafe { Bus::new(channels.as_ptr(), 1) };
        let ports = Ports { input: bus, sidechain: Bus::NONE, output: bus, frames: samples.len() };
        gate.block(ports, Transport::default()).finish();
        samples[samples.len() - 1]
    }

    #[test]
    fn a_panic_costs_silence_until_the_next_reset_or_activation() {
        let mends: [fn(&Gate); 2] = [Gate::reset, |gate| assert!(gate.open(48_000.0))];
        for mend in mends {
            let gate = Gate::default();
            assert!(gate.open(48_000.0));
            assert_eq!(last_sample(&gate), 0.5);
            assert!(!gate.inside.try_lock().unwrap().attempt(|_| panic!("a fault in the engine")));
            assert_eq!(last_sample(&gate), 0.0);
            mend(&gate);
            assert_eq!(last_sample(&gate), 0.5);
        }
    }

    #[test]
    fn after_a_panic_a_save_gets_the_held_loop_and_waits_for_no_block_to_copy_it() {
        let gate = Gate::default();
        let play = || (0..100).map(|_| last_sample(&gate)).fold(0.0, f32::max);
        assert!(gate.open(48_000.0));
        gate.instance.parameters.store(Control::LoopLength, 200.0);
        play();
        gate.instance.parameters.store(Control::Hold, 1.0);
        assert!(play() > 0.4);
        gate.inside.try_lock().unwrap().attempt(|_| panic!("a fault in the engine"));
        let played_frames = gate.played_frames.load(Ordering::Relaxed);
        assert_eq!(play(), 0.0);
        assert_eq!(gate.played_frames.load(Ordering::Relaxed), played_frames);
        gate.fetch_held_loop();
        assert!(gate.instance.parameters.held_loop.get().is_some());
        assert_eq!(play(), 0.0);
    }

    #[test]
    fn a_block_that_finds_the_processor_taken_is_silent_and_does_not_wait() {
        let gate = Gate::default();
        assert!(gate.open(48_000.0));
        let taken = gate.inside.try_lock();
        assert_eq!(last_sample(&gate), 0.0);
        drop(taken);
        assert_eq!(last_sample(&gate), 0.5);
    }
}
