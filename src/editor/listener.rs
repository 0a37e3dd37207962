//! Turns the audio thread's snapshots into steady figures, and keeps some of the tape that they show.

use super::setup::Setup;
use crate::Source;
use crate::analysis::live::{self, Measurement, Powers, Verdict};
use crate::analysis::passage::{Clip, MARGIN_FRAMES};
use crate::analysis::spectrum::{self, Analyser};
use crate::plugin::link::Link;
use polyspeed_resample::internals::{AnySlot, Frame};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// With no new audio for this long, the host has stopped calling the plugin.
const STALE_AFTER: Duration = Duration::from_millis(1500);
/// The share of each new SNR figure that is taken, which keeps the display readable.
const SNR_SMOOTHING: f64 = 0.25;
/// Snapshots come every 60 ms, so the average is over the last 10 s of sound.
const AVERAGED_SNAPSHOTS: usize = 167;
/// A scrap of tape is kept from each snapshot of the last 4 s of sound.
pub const KEPT_SCRAPS: usize = 64;
const SCRAP_FRAMES: usize = 2048 + 2 * MARGIN_FRAMES;
/// −140 dBFS. A scrap with no louder sample is not kept.
const AUDIBLE: f32 = 1e-7;
pub const SPECTRUM_FROM_HZ: f64 = 30.0;
const SPECTRUM_COLUMNS: usize = 900;

/// Points of hertz and dB.
pub type Spectrum = Vec<[f64; 2]>;

/// Each pair is for slots A and B.
pub struct Live {
    pub sample_rate_hz: f64,
    /// The slots that these figures are of.
    pub slots: [AnySlot; 2],
    pub verdict: Verdict,
    /// It counts only if the verdict is that they were measured.
    pub snr_db: [f64; 2],
    /// It stands through a pause.
    pub average_snr_db: Option<[f64; 2]>,
    pub too_few_phases: [Option<usize>; 2],
    pub spectra: [Spectrum; 2],
    pub errors: [Spectrum; 2],
}

pub struct Listener {
    analyser: Analyser,
    last_heard: Instant,
    /// What the average is of. A change to it begins a new one.
    subject: Option<(Setup, Source)>,
    averaged: VecDeque<[Powers; 2]>,
    scraps: VecDeque<Vec<Frame>>,
}

impl Listener {
    pub fn new() -> Self {
        let (subject, averaged, scraps) = Default::default();
        Self { analyser: Analyser::new(), last_heard: Instant::now(), subject, averaged, scraps }
    }

    pub fn update(&mut self, link: &Link, subject: (Setup, Source), live: &mut Option<Arc<Live>>) {
        if self.subject.as_ref() != Some(&subject) {
            self.averaged.clear();
            if self.subject.replace(subject.clone()).is_some_and(|before| before.1 != subject.1) {
                self.scraps.clear();
            }
        }
        let measurement = link.with_new_snapshot(|snapshot| {
            self.keep_scrap(snapshot.tape());
            live::measure(snapshot, &self.analyser)
        });
        let Some(Measurement { sample_rate_hz, slots, verdict, too_few_phases, spectra, errors }) =
            measurement
        else {
            live.take_if(|_| self.last_heard.elapsed() > STALE_AFTER);
            return;
        };
        self.last_heard = Instant::now();
        let mut snr_db = [0.0; 2];
        if let Verdict::Measured(powers) = verdict {
            let before = live
                .as_deref()
                .filter(|it| it.slots == slots && matches!(it.verdict, Verdict::Measured(_)));
            snr_db = [0, 1].map(|slot| {
                let now = powers[slot].snr_db();
                before.map_or(now, |it| it.snr_db[slot] + SNR_SMOOTHING * (now - it.snr_db[slot]))
            });
            if self.averaged.len() == AVERAGED_SNAPSHOTS {
                self.averaged.pop_front();
            }
            // The audio thread has a change of slot later than the editor does.
            if live.as_ref().is_some_and(|it| it.slots != slots) {
                self.averaged.clear();
            }
            self.averaged.push_back(powers);
        }
        let average = |slot: usize| Powers::total(self.averaged.iter().map(|it| it[slot])).snr_db();
        let [spectra, errors] =
            [spectra, errors].map(|both| both.map(|power| peaks_by_column(&power, sample_rate_hz)));
        let average_snr_db = (!self.averaged.is_empty()).then(|| [0, 1].map(average));
        *live = Some(Arc::new(Live {
            sample_rate_hz,
            slots,
            verdict,
            snr_db,
            average_snr_db,
            too_few_phases,
            spectra,
            errors,
        }));
    }

    fn keep_scrap(&mut self, tape: &[Frame]) {
        let scrap = &tape[tape.len().saturating_sub(SCRAP_FRAMES)..];
        let is_new = self.scraps.back().is_none_or(|last| last != scrap);
        // With sound only in its margins, all that would be measured is a filter's ringing.
        let heard = scrap.get(MARGIN_FRAMES..scrap.len().saturating_sub(MARGIN_FRAMES));
        if is_new && heard.unwrap_or_default().as_flattened().iter().any(|it| it.abs() > AUDIBLE) {
            if self.scraps.len() == KEPT_SCRAPS {
                self.scraps.pop_front();
            }
            self.scraps.push_back(scrap.to_vec());
        }
    }

    /// Samples of the last seconds of sound that the head has passed over.
    pub fn last_seconds(&self) -> Vec<Clip<'_>> {
        let clip =
            |frames| Clip { frames, heard: MARGIN_FRAMES..<[Frame]>::len(frames) - MARGIN_FRAMES };
        self.scraps.iter().map(|scrap| clip(scrap)).collect()
    }
}

/// The strongest bin in each column of a logarithmic axis, so that no narrow line is lost.
fn peaks_by_column(power: &[f64], sample_rate_hz: f64) -> Spectrum {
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
