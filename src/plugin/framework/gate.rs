//! The one way from a host to the processor, for every format.
//!
//! Hosts call `process` before, during and after activation, from any thread, with buffers of any
//! shape. The gate never makes that call wait. If the processor cannot run, the block is silent,
//! and its notes and parameter changes still count.

use super::ardour;
use super::ports::Ports;
use crate::plugin::Instance;
use crate::plugin::processor::Processor;
use crate::plugin::try_lock::TryLock;
use crate::{LATENCY_FRAMES, Transport};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, MutexGuard};
use std::time::Duration;

const CHUNK_FRAMES: usize = 256;

pub struct Gate {
    pub instance: Arc<Instance>,
    /// Written by the main thread. While it is clear, no block takes the processor.
    is_open: AtomicBool,
    wants_reset: AtomicBool,
    /// Written by the main thread, before the plugin is first active.
    is_in_ardour: AtomicBool,
    inside: TryLock<Inside>,
}

struct Inside {
    processor: Processor,
    chunk: [[f32; CHUNK_FRAMES]; 2],
    /// After a panic the engine cannot be trusted until it is reset.
    has_panicked: bool,
}

impl Default for Gate {
    fn default() -> Self {
        let processor = Processor::default();
        let (is_open, wants_reset, is_in_ardour) = Default::default();
        let instance = Arc::clone(&processor.instance);
        let inside = Inside { processor, chunk: [[0.0; CHUNK_FRAMES]; 2], has_panicked: false };
        Self { instance, is_open, wants_reset, is_in_ardour, inside: TryLock::new(inside) }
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
        let late_frames =
            if self.is_in_ardour.load(Ordering::Relaxed) { LATENCY_FRAMES } else { 0 };
        inside.has_panicked = false;
        let mut started = Ok(());
        inside.attempt(|inside| started = inside.processor.start(sample_rate_hz, late_frames));
        if let Err(error) = started {
            let words = format!("No audio can play: {error}.");
            nice_plug::nice_warn!("Polyspeed: {words}");
            self.instance.parameters.notice.set(words);
            return false;
        }
        self.instance.set_sample_rate(sample_rate_hz);
        self.is_open.store(true, Ordering::Release);
        true
    }

    /// For the main thread.
    pub fn close(&self) {
        self.shut_and_enter().processor.stop();
        self.instance.notes.release_all();
    }

    /// The next block begins on an empty tape. For any thread.
    pub fn reset(&self) {
        self.wants_reset.store(true, Ordering::Release);
    }

    /// Begins a block, at whose first frame the host is at `transport`.
    pub fn block(&self, ports: Ports, transport: Transport) -> Block<'_> {
        let may_enter = ports.have_audio() && self.is_open.load(Ordering::Acquire);
        let inside = may_enter.then(|| self.inside.try_lock()).flatten();
        let mut block = Block { gate: self, inside, ports, done: 0, transport: None };
        block.follow(transport);
        block
    }

    /// Waits for a block that is under way.
    fn shut_and_enter(&self) -> MutexGuard<'_, Inside> {
        self.is_open.store(false, Ordering::Release);
        loop {
            match self.inside.try_lock() {
                Some(inside) => return inside,
                None => std::thread::sleep(Duration::from_micros(100)),
            }
        }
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
            transport = ardour::at_input(transport, self.gate.instance.sample_rate_hz());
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
                inside.has_panicked = false;
                inside.attempt(|inside| inside.processor.reset());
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

    fn play(
        &mut self,
        ports: &Ports,
        frames: std::ops::Range<usize>,
        transport: &mut Option<Transport>,
    ) {
        for first_frame in frames.clone().step_by(CHUNK_FRAMES) {
            let count = (frames.end - first_frame).min(CHUNK_FRAMES);
            let [left, right] = self.chunk.each_mut().map(|channel| &mut channel[..count]);
            let mut right = ports.are_stereo().then_some(right);
            ports.read(0, first_frame, left);
            right.iter_mut().for_each(|right| ports.read(1, first_frame, right));
            self.processor.run(left, right.as_deref_mut(), transport.take().as_ref());
            ports.write(first_frame, left, right.as_deref());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plugin::framework::ports::Bus;

    /// The last sample that a block of constant input gives.
    fn last_sample(gate: &Gate) -> f32 {
        let mut samples = [0.5; 2 * LATENCY_FRAMES];
        let channels = [samples.as_mut_ptr()];
        // SAFETY: the samples outlive the block.
        let bus = unsafe { Bus::new(channels.as_ptr(), 1) };
        let ports = Ports { input: bus, output: bus, frames: samples.len() };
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
    fn a_block_that_finds_the_processor_taken_is_silent_and_does_not_wait() {
        let gate = Gate::default();
        assert!(gate.open(48_000.0));
        let taken = gate.inside.try_lock();
        assert_eq!(last_sample(&gate), 0.0);
        drop(taken);
        assert_eq!(last_sample(&gate), 0.5);
    }
}
