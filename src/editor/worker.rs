//! The editor's thread for analysis. It runs while the window is open, and is joined when it closes.

use super::survey::{Ratings, Survey};
use crate::analysis::live::{Measurement, Verdict};
use crate::analysis::spectrum::Analyser;
use crate::analysis::{live, spectrum};
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use polyspeed_resample::internals::AnySlot;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const IDLE_WAIT: Duration = Duration::from_millis(15);
/// With no new audio for this long, the host has stopped calling the plugin.
const STALE_AFTER: Duration = Duration::from_millis(1500);
/// The share of each new SNR figure that is taken, which keeps the display readable.
const SNR_SMOOTHING: f64 = 0.25;
pub const SPECTRUM_FROM_HZ: f64 = 30.0;
const SPECTRUM_COLUMNS: usize = 900;

pub struct Live {
    pub sample_rate_hz: f64,
    /// The slots that these figures are of.
    pub slots: [AnySlot; 2],
    pub verdict: Verdict,
    /// For each slot, points of hertz and dB.
    pub spectra: [Vec<[f64; 2]>; 2],
}

/// The latest of everything that the worker works out.
#[derive(Clone, Default)]
pub struct Findings {
    pub live: Option<Arc<Live>>,
    pub ratings: Ratings,
}

pub struct Worker {
    findings: Arc<Mutex<Findings>>,
    /// Dropping the sender stops the thread.
    thread: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Worker {
    pub fn start(parameters: Arc<Parameters>, link: Arc<Link>) -> std::io::Result<Self> {
        let findings = Arc::new(Mutex::new(Findings::default()));
        let (stop, stopped) = mpsc::channel();
        let shared = Arc::clone(&findings);
        let thread =
            std::thread::Builder::new().name("polyspeed-editor".to_owned()).spawn(move || {
                let (mut current, mut listener, mut survey) =
                    (Findings::default(), Listener::new(), Survey::new());
                loop {
                    listener.update(&link, &mut current.live);
                    let is_busy = survey.step(&parameters, &mut current.ratings);
                    let wait = if is_busy { IDLE_WAIT / 5 } else { IDLE_WAIT };
                    *shared.lock().unwrap_or_else(PoisonError::into_inner) = current.clone();
                    if stopped.recv_timeout(wait) != Err(RecvTimeoutError::Timeout) {
                        return;
                    }
                }
            })?;
        Ok(Self { findings, thread: Some((stop, thread)) })
    }

    pub fn findings(&self) -> Findings {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.thread.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Turns the audio thread's snapshots into steady figures.
struct Listener {
    analyser: Analyser,
    last_heard: Instant,
}

impl Listener {
    fn new() -> Self {
        Self { analyser: Analyser::new(), last_heard: Instant::now() }
    }

    fn update(&mut self, link: &Link, live: &mut Option<Arc<Live>>) {
        let Some(measurement) =
            link.with_new_snapshot(|snapshot| live::measure(snapshot, &self.analyser))
        else {
            live.take_if(|_| self.last_heard.elapsed() > STALE_AFTER);
            return;
        };
        self.last_heard = Instant::now();
        let Measurement { sample_rate_hz, slots, mut verdict, spectra } = measurement;
        let before = live.as_deref().filter(|before| before.slots == slots);
        if let (Verdict::Snr(now), Some(Verdict::Snr(before))) =
            (&mut verdict, before.map(|before| before.verdict))
        {
            *now = [0, 1].map(|slot| before[slot] + SNR_SMOOTHING * (now[slot] - before[slot]));
        }
        let spectra = spectra.map(|power| peaks_by_column(&power, sample_rate_hz));
        *live = Some(Arc::new(Live { sample_rate_hz, slots, verdict, spectra }));
    }
}

/// The strongest bin in each column of a logarithmic axis, so that no narrow line is lost.
fn peaks_by_column(power: &[f64], sample_rate_hz: f64) -> Vec<[f64; 2]> {
    let columns_per_neper =
        SPECTRUM_COLUMNS as f64 / (sample_rate_hz / 2.0 / SPECTRUM_FROM_HZ).ln();
    let column = |hz: f64| ((hz / SPECTRUM_FROM_HZ).ln() * columns_per_neper).floor();
    let bins: Vec<[f64; 2]> = power
        .iter()
        .enumerate()
        .skip(1)
        .map(|(bin, &power)| [spectrum::bin_frequency(bin) * sample_rate_hz, power])
        .collect();
    let columns = bins.chunk_by(|first, second| column(first[0]) == column(second[0]));
    let strongest = columns
        .filter_map(|bins| bins.iter().max_by(|first, second| first[1].total_cmp(&second[1])));
    strongest.map(|&[hz, power]| [hz, spectrum::power_db(power)]).collect()
}
