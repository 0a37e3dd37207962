//! What passes between the audio thread and the editor. The audio thread never waits on any of it,
//! and does none of this work while the editor is shut.

use crate::Engine;
use crate::analysis::live::Snapshot;
use atomic_float::AtomicF32;
use polyspeed_engine::internals::EngineInternals;
use polyspeed_engine::internals::{
    Audition, HitSource, MAX_LOOK_AHEAD_MS, Observation, REACH_MS, SampleRate,
};
use polyspeed_resample::internals::{Recording, SILENCE};
use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex};
use triple_buffer::{Input, Output, triple_buffer};

/// The waveform is kept as one peak for each stretch of tape this long.
const PEAK_MS: f64 = 2.0;
const PEAKS: usize = ((REACH_MS + MAX_LOOK_AHEAD_MS) / PEAK_MS) as usize + 512;
const HIT_LAG_PEAKS: i64 = 4;
/// Bounds the work in one block while the waveform catches up with the tape.
const MAX_PEAKS_PER_BLOCK: usize = 64;
/// The output meter falls by 63 % in this time.
const METER_FALL_MS: f64 = 300.0;
/// After this much silence, the sidechain counts as not connected.
const SIDECHAIN_PATIENCE_MS: f64 = 4000.0;
const SNAPSHOT_INTERVAL_MS: f64 = 60.0;

pub struct Link {
    /// Written by the editor.
    open_editors: AtomicUsize,
    /// Written by the main thread.
    is_hidden: AtomicBool,
    /// Written by the editor: 0 outside a blind test, else its count of switches and then one bit for the slot.
    audition: AtomicU32,
    /// Written by the editor just before each switch of a blind test.
    audition_b_over_a: AtomicF32,
    /// Written by the audio thread, as is all below. A ring of peaks, by their place on the tape.
    peaks: Vec<AtomicF32>,
    /// For the same stretches, a bit for a hit on the tape and one for a hit on the sidechain.
    hits: Vec<AtomicU8>,
    output_levels: [AtomicF32; 2],
    has_sidechain: AtomicBool,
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
    silent_sidechain_ms: f64,
}

impl Default for Reporter {
    fn default() -> Self {
        let (observations, observations_out) = triple_buffer(&None);
        let (snapshots, snapshots_out) = triple_buffer(&Snapshot::default());
        let link = Arc::new(Link {
            open_editors: AtomicUsize::new(0),
            is_hidden: AtomicBool::new(false),
            audition: AtomicU32::new(0),
            audition_b_over_a: AtomicF32::new(1.0),
            peaks: (0..PEAKS).map(|_| AtomicF32::new(0.0)).collect(),
            hits: (0..PEAKS).map(|_| AtomicU8::new(0)).collect(),
            output_levels: Default::default(),
            has_sidechain: AtomicBool::new(false),
            observations: Mutex::new(observations_out),
            snapshots: Mutex::new(snapshots_out),
        });
        Self {
            link,
            observations,
            snapshots,
            next_peak: i64::MIN,
            frames_to_snapshot: 0,
            silent_sidechain_ms: SIDECHAIN_PATIENCE_MS,
        }
    }
}

impl Reporter {
    pub fn audition(&self) -> Option<Audition> {
        let bits = self.link.audition.load(Acquire);
        let b_over_a = self.link.audition_b_over_a.load(Relaxed);
        (bits != 0).then_some(Audition { plays_b: bits & 1 == 1, switches: bits >> 1, b_over_a })
    }

    /// Call after each block.
    pub fn report(&mut self, engine: &Engine, output: [&[f32]; 2], sidechain: Option<[&[f32]; 2]>) {
        if self.link.open_editors.load(Relaxed) == 0 || self.link.is_hidden.load(Relaxed) {
            self.next_peak = i64::MIN;
            return;
        }
        let observation = engine.observe();
        self.observations.write(Some(observation));
        self.update_peaks(engine, &observation);
        self.update_levels(output, sidechain, observation.sample_rate_hz);
        self.frames_to_snapshot -= output[0].len() as i64;
        if self.frames_to_snapshot > 0 {
            return;
        }
        self.frames_to_snapshot =
            SampleRate::new(observation.sample_rate_hz).frames(SNAPSHOT_INTERVAL_MS);
        self.snapshots.input_buffer_mut().take(&engine.tape(), observation, engine.slots());
        self.snapshots.publish();
    }

    fn update_levels(&mut self, output: [&[f32]; 2], sidechain: Option<[&[f32]; 2]>, hz: f64) {
        let ms = 1000.0 * output[0].len() as f64 / hz;
        let peak = |samples: &[f32]| samples.iter().fold(0.0_f32, |peak, it| peak.max(it.abs()));
        for (level, samples) in self.link.output_levels.iter().zip(output) {
            let fallen = level.load(Relaxed) * (1.0 - ms / METER_FALL_MS).max(0.0) as f32;
            level.store(
                peak(samples).min(4.0).max(if fallen > 1e-5 { fallen } else { 0.0 }),
                Relaxed,
            );
        }
        let is_heard =
            sidechain.is_some_and(|channels| channels.into_iter().any(|it| peak(it) > 0.0));
        self.silent_sidechain_ms = if is_heard { 0.0 } else { self.silent_sidechain_ms + ms };
        self.link.has_sidechain.store(self.silent_sidechain_ms < SIDECHAIN_PATIENCE_MS, Relaxed);
    }

    fn update_peaks(&mut self, engine: &Engine, observation: &Observation) {
        let (tape, peak_frames) = (engine.tape(), peak_frames(observation.sample_rate_hz));
        let end = (observation.front_frame + observation.future_frames()).div_euclid(peak_frames);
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
            self.link.peaks[slot(self.next_peak)].store(peak, Relaxed);
            // A hit is found a little after it begins, so its mark is set late too.
            let start = (self.next_peak - HIT_LAG_PEAKS) * peak_frames;
            let has_hit = |source| {
                engine.hit_after(start - 1, source).is_some_and(|it| it < start + peak_frames)
            };
            let bits =
                u8::from(has_hit(HitSource::Input)) | u8::from(has_hit(HitSource::Sidechain)) << 1;
            self.link.hits[slot(self.next_peak - HIT_LAG_PEAKS)].store(bits, Relaxed);
            self.link.hits[slot(self.next_peak)].store(0, Relaxed);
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
        if let Some(audition) = audition {
            self.audition_b_over_a.store(audition.b_over_a, Relaxed);
        }
        self.audition.store(
            audition.map_or(0, |audition| audition.switches << 1 | u32::from(audition.plays_b)),
            Release,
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
    pub fn peak(&self, seen: &Observation, newest_lag: f64, oldest_lag: f64) -> f32 {
        let (first, end) = (seen_index(seen, oldest_lag), seen_index(seen, newest_lag));
        let indices = recorded(seen, first..end.max(first + 1));
        indices.map(|index| self.peaks[slot(index)].load(Relaxed)).fold(0.0, f32::max)
    }

    /// Whether a hit begins in such a range.
    pub fn has_hit(
        &self,
        seen: &Observation,
        source: HitSource,
        newest_lag: f64,
        oldest_lag: f64,
    ) -> bool {
        let mut indices =
            recorded(seen, seen_index(seen, oldest_lag)..seen_index(seen, newest_lag));
        indices.any(|index| self.hits[slot(index)].load(Relaxed) >> source as u8 & 1 == 1)
    }

    /// The recent peak of each channel.
    pub fn output_levels(&self) -> [f32; 2] {
        self.output_levels.each_ref().map(|level| level.load(Relaxed))
    }

    pub fn has_sidechain(&self) -> bool {
        self.has_sidechain.load(Relaxed)
    }
}

fn seen_index(seen: &Observation, lag: f64) -> i64 {
    (seen.front_frame - lag as i64).div_euclid(peak_frames(seen.sample_rate_hz))
}

/// As many of these peaks as are up to date. A loop from a project lies before the first frame.
fn recorded(seen: &Observation, indices: Range<i64>) -> Range<i64> {
    let first = if seen.is_holding { i64::MIN } else { 0 };
    indices.start.max(first)..indices.end.min(seen_index(seen, -seen.future_frames() as f64))
}

fn slot(index: i64) -> usize {
    index.rem_euclid(PEAKS as i64) as usize
}
