//! Align's thread. It meters the output against the sidechain, and records a take when asked to.

use crate::analysis::align::agreement::Agreement;
use crate::analysis::align::{self, Alignment, Refusal, SILENCE};
use crate::plugin::Instance;
use crate::plugin::tap::{Tapped, Timing};
use rtrb::Consumer;
use std::collections::VecDeque;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub const TAKE_SECONDS: f64 = 4.0;
/// How long a take waits for sound, after the latency. It leaves time to start the song.
const PATIENCE_SECONDS: f64 = 6.0;
/// Kept from before the first sound, so that its attack is whole.
const LEAD_IN_SECONDS: f64 = 0.3;
const POLL: Duration = Duration::from_millis(10);
/// With no audio for this long, the host has stopped calling the plugin.
const STALE_AFTER: Duration = Duration::from_millis(1500);

pub struct Outcome {
    pub sample_rate_hz: f64,
    pub found: Result<Alignment, Refusal>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Readings {
    /// Of the output with the sidechain.
    pub correlation: Option<f64>,
    /// How much of the take there is, from 0 to 1.
    pub progress: f32,
    pub has_outcome: bool,
}

#[derive(Default)]
struct Report {
    readings: Readings,
    outcome: Option<Outcome>,
}

pub struct Listener {
    report: Arc<Mutex<Report>>,
    /// Each message says whether a new take is wanted. Dropping the sender stops the thread.
    thread: Option<(mpsc::Sender<bool>, JoinHandle<()>)>,
}

impl Listener {
    pub fn start(instance: Arc<Instance>) -> std::io::Result<Self> {
        let (report, (orders, received)) = (Arc::<Mutex<Report>>::default(), mpsc::channel());
        let shared = Arc::clone(&report);
        let builder = std::thread::Builder::new().name("polyspeed-align".to_owned());
        let thread = builder.spawn(move || {
            listen(&instance, instance.tap.open(), &received, &shared);
            instance.tap.close();
        })?;
        Ok(Self { report, thread: Some((orders, thread)) })
    }

    /// Drops any take that is under way, and begins another if `is_wanted`.
    pub fn order_take(&self, is_wanted: bool) {
        self.thread.iter().for_each(|(orders, _)| _ = orders.send(is_wanted));
    }

    pub fn readings(&self) -> Readings {
        let report = lock(&self.report);
        Readings { has_outcome: report.outcome.is_some(), ..report.readings }
    }

    pub fn take_outcome(&self) -> Option<Outcome> {
        lock(&self.report).outcome.take()
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Some((orders, thread)) = self.thread.take() {
            drop(orders);
            let _ = thread.join();
        }
    }
}

fn lock(report: &Mutex<Report>) -> MutexGuard<'_, Report> {
    report.lock().unwrap_or_else(PoisonError::into_inner)
}

fn listen(
    instance: &Instance,
    mut ring: Consumer<Tapped>,
    orders: &mpsc::Receiver<bool>,
    report: &Mutex<Report>,
) {
    let new_stream = |timing| Stream::new(timing, instance.parameters.sample_rate_hz());
    let (mut stream, mut take) = (new_stream(instance.tap.timing()), None::<Take>);
    let mut last_heard = Instant::now();
    loop {
        match orders.recv_timeout(POLL) {
            Ok(is_wanted) => take = is_wanted.then(Take::new),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        let frames: Vec<_> = ring.read_chunk(ring.slots()).into_iter().flatten().collect();
        let timing = instance.tap.timing();
        if timing != stream.timing {
            // A break would click in both at once, which looks like a delay of 0.
            (stream, take) = (new_stream(timing), take.map(|_| Take::new()));
            continue;
        }
        if !frames.is_empty() {
            last_heard = Instant::now();
        }
        let pairs: Vec<_> = frames.into_iter().map(|frame| stream.next(frame)).collect();
        let hz = stream.sample_rate_hz;
        take.iter_mut().for_each(|take| take.add(&pairs, hz));
        lock(report).readings = Readings {
            correlation: stream
                .agreement
                .correlation()
                .filter(|_| last_heard.elapsed() < STALE_AFTER),
            progress: take.as_ref().map_or(0.0, |take| take.progress(hz)),
            has_outcome: false,
        };
        if let Some(take) = take.take_if(|take| take.is_over(hz, timing.latency_frames)) {
            let outcome = Outcome { sample_rate_hz: hz, found: take.analyse(hz) };
            lock(report).outcome = Some(outcome);
        }
    }
}

/// An unbroken run of audio, with the plugin's latency allowed for.
struct Stream {
    timing: Timing,
    sample_rate_hz: f64,
    /// As many frames as the latency, the oldest first.
    earlier: VecDeque<Tapped>,
    agreement: Agreement,
}

impl Stream {
    fn new(timing: Timing, sample_rate_hz: f64) -> Self {
        let earlier = vec![Tapped::default(); timing.latency_frames].into();
        Self { timing, sample_rate_hz, earlier, agreement: Agreement::new(sample_rate_hz) }
    }

    /// Returns the track and the sidechain, from one moment of the song.
    fn next(&mut self, now: Tapped) -> [f32; 2] {
        self.earlier.push_back(now);
        let then = self.earlier.pop_front().unwrap_or(now);
        let sidechain = if self.timing.is_sidechain_late { now.sidechain } else { then.sidechain };
        self.agreement.add([now.output, sidechain]);
        [then.track, sidechain]
    }
}

/// A recording of the track and the sidechain, from just before both have been heard.
struct Take {
    pairs: Vec<[f32; 2]>,
    have_sound: [bool; 2],
    /// When it began, or last grew.
    waiting_since: Instant,
    /// A host may play faster than the clock, so the wait is counted in frames too.
    waited_frames: usize,
}

impl Take {
    fn new() -> Self {
        let waiting_since = Instant::now();
        Self { pairs: Vec::new(), have_sound: [false; 2], waiting_since, waited_frames: 0 }
    }

    fn has_begun(&self) -> bool {
        self.have_sound == [true; 2]
    }

    fn add(&mut self, pairs: &[[f32; 2]], hz: f64) {
        for (side, has_sound) in self.have_sound.iter_mut().enumerate() {
            *has_sound |= pairs.iter().any(|pair| pair[side].abs() > SILENCE);
        }
        self.pairs.extend(pairs);
        if !self.has_begun() {
            self.pairs.drain(..self.pairs.len().saturating_sub((LEAD_IN_SECONDS * hz) as usize));
            self.waited_frames += pairs.len();
        } else if !pairs.is_empty() {
            (self.waiting_since, self.waited_frames) = (Instant::now(), 0);
        }
    }

    fn progress(&self, hz: f64) -> f32 {
        let share = self.pairs.len() as f64 / (TAKE_SECONDS * hz);
        if self.has_begun() { share.min(1.0) as f32 } else { 0.0 }
    }

    fn is_over(&self, hz: f64, latency_frames: usize) -> bool {
        let waited_seconds =
            self.waiting_since.elapsed().as_secs_f64().max(self.waited_frames as f64 / hz);
        self.progress(hz) == 1.0 || waited_seconds > PATIENCE_SECONDS + latency_frames as f64 / hz
    }

    fn analyse(self, hz: f64) -> Result<Alignment, Refusal> {
        Refusal::for_silence(self.have_sound).map_or(Ok(()), Err)?;
        let [track, sidechain] =
            [0, 1].map(|side| self.pairs.iter().map(|pair| pair[side]).collect::<Vec<_>>());
        align::find(&track, &sidechain, hz)
    }
}
