//! What passes between the audio thread and the editor. The audio thread never waits on any of it,
//! and does none of this work while the editor is shut.

use crate::Engine;
use crate::analysis::live::Snapshot;
use atomic_float::AtomicF32;
use polyspeed_engine::internals::EngineInternals;
use polyspeed_engine::internals::{Audition, Observation, REACH_MS, SampleRate};
use polyspeed_resample::internals::{Recording, SILENCE};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex};
use triple_buffer::{Input, Output, triple_buffer};

/// The waveform is kept as one peak for each stretch of tape this long.
const PEAK_MS: f64 = 2.0;
const PEAKS: usize = (REACH_MS / PEAK_MS) as usize + 512;
/// Bounds the work in one block while the waveform catches up with the tape.
const MAX_PEAKS_PER_BLOCK: usize = 64;
const SNAPSHOT_INTERVAL_MS: f64 = 60.0;

pub struct Link {
    /// Written by the editor.
    open_editors: AtomicUsize,
    /// Written by the main thread.
    is_hidden: AtomicBool,
    /// Written by the editor: 0 outside a blind test, else its count of switches and then one bit for the slot.
    audition: AtomicU32,
    /// Written by the audio thread, as is all below. A ring of peaks, by their place on the tape.
    peaks: Vec<AtomicF32>,
    /// Only the editor's threads take these locks.
    observations: Mutex<Output<Option<Observation>>>,
    snapshots: Mutex<Output<Snapshot>>,
}

/// The audio thread's end of the link.
pub struct Reporter {
    pub link: Arc<Link>,
    observations: Input<Option<Observation>>,
    snapshots: Input<Snapshot>,
    /// The first peak that is not up to date.
    next_peak: i64,
    frames_to_snapshot: i64,
}

impl Default for Reporter {
    fn default() -> Self {
        let (observations, observations_out) = triple_buffer(&None);
        let (snapshots, snapshots_out) = triple_buffer(&Snapshot::default());
        let link = Arc::new(Link {
            open_editors: AtomicUsize::new(0),
            is_hidden: AtomicBool::new(false),
            audition: AtomicU32::new(0),
            peaks: (0..PEAKS).map(|_| AtomicF32::new(0.0)).collect(),
            observations: Mutex::new(observations_out),
            snapshots: Mutex::new(snapshots_out),
        });
        Self { link, observations, snapshots, next_peak: i64::MIN, frames_to_snapshot: 0 }
    }
}

impl Reporter {
    pub fn audition(&self) -> Option<Audition> {
        let bits = self.link.audition.load(Relaxed);
        (bits != 0).then_some(Audition { plays_b: bits & 1 == 1, switches: bits >> 1 })
    }

    /// Call after each block of `frames`.
    pub fn report(&mut self, engine: &Engine, frames: usize) {
        if self.link.open_editors.load(Relaxed) == 0 || self.link.is_hidden.load(Relaxed) {
            self.next_peak = i64::MIN;
            return;
        }
        let observation = engine.observe();
        self.observations.write(Some(observation));
        self.update_peaks(&engine.tape(), &observation);
        self.frames_to_snapshot -= frames as i64;
        if self.frames_to_snapshot > 0 || observation.settings.internal.audition.is_some() {
            return;
        }
        self.frames_to_snapshot =
            SampleRate::new(observation.sample_rate_hz).frames(SNAPSHOT_INTERVAL_MS);
        self.snapshots.input_buffer_mut().take(&engine.tape(), observation, engine.slots());
        self.snapshots.publish();
    }

    fn update_peaks(&mut self, tape: &impl Recording, observation: &Observation) {
        let peak_frames = peak_frames(observation.sample_rate_hz);
        let end = observation.front_frame.div_euclid(peak_frames);
        // The front moves back a little when a loop is held, and to the start on a reset.
        let oldest = end - PEAKS as i64;
        self.next_peak = if self.next_peak > end + 1 { oldest } else { self.next_peak.max(oldest) };
        let mut budget = MAX_PEAKS_PER_BLOCK + (end - self.next_peak).clamp(0, 8) as usize;
        while self.next_peak < end && budget > 0 {
            let frames = self.next_peak * peak_frames..(self.next_peak + 1) * peak_frames;
            let mut peak = 0.0_f32;
            if !tape.is_silent(frames.clone()) {
                budget -= 1;
                for start in frames.clone().step_by(128) {
                    let part = &mut [SILENCE; 128][..(frames.end - start).min(128) as usize];
                    tape.copy(start, part);
                    peak = part
                        .as_flattened()
                        .iter()
                        .fold(peak, |peak, sample| peak.max(sample.abs()));
                }
            }
            self.link.peak_slot(self.next_peak).store(peak, Relaxed);
            self.next_peak += 1;
        }
    }
}

fn peak_frames(sample_rate_hz: f64) -> i64 {
    SampleRate::new(sample_rate_hz).frames(PEAK_MS)
}

impl Link {
    pub fn editor_opened(&self) {
        self.set_hidden(false);
        self.open_editors.fetch_add(1, Relaxed);
    }

    pub fn editor_closed(&self) {
        self.set_audition(None);
        self.open_editors.fetch_sub(1, Relaxed);
    }

    pub fn set_hidden(&self, is_hidden: bool) {
        self.is_hidden.store(is_hidden, Relaxed);
        if is_hidden {
            self.set_audition(None);
        }
    }

    pub fn is_hidden(&self) -> bool {
        self.is_hidden.load(Relaxed)
    }

    pub fn is_auditioning(&self) -> bool {
        self.audition.load(Relaxed) != 0
    }

    /// `switches` counts from 1.
    pub fn set_audition(&self, audition: Option<Audition>) {
        self.audition.store(
            audition.map_or(0, |audition| audition.switches << 1 | u32::from(audition.plays_b)),
            Relaxed,
        );
    }

    pub fn observation(&self) -> Option<Observation> {
        *self.observations.lock().ok()?.read()
    }

    /// Calls `analyse` if there is a snapshot that it has not had.
    pub fn with_new_snapshot<T>(&self, analyse: impl FnOnce(&Snapshot) -> Option<T>) -> Option<T> {
        let mut snapshots = self.snapshots.lock().ok()?;
        snapshots.updated().then(|| analyse(snapshots.read()))?
    }

    /// The tape's peak level over a range of frames, each counted back from the front.
    pub fn peak(&self, observation: &Observation, newest_lag: f64, oldest_lag: f64) -> f32 {
        let peak_frames = peak_frames(observation.sample_rate_hz);
        let index = |lag: f64| (observation.front_frame - lag as i64).div_euclid(peak_frames);
        let indices =
            index(oldest_lag).max(0)..index(newest_lag).max(index(oldest_lag) + 1).min(index(0.0));
        indices.map(|index| self.peak_slot(index).load(Relaxed)).fold(0.0, f32::max)
    }

    fn peak_slot(&self, index: i64) -> &AtomicF32 {
        &self.peaks[index.rem_euclid(PEAKS as i64) as usize]
    }
}
