//! An MP4's timestamps, which need not agree with what its packets hold.

use crate::input::Notes;
use crate::input::refusal::{clock, format_change};
use anyhow::{Result, ensure};

const USUAL_RATES: [u32; 14] = [
    8000, 11_025, 12_000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000,
    176_400, 192_000,
];
/// Half the step from 44.1 to 48 kHz.
const RATE_TOLERANCE: f64 = 0.04;
/// A row goes on through more, since its timestamps may have been rounded.
const ROW_TOLERANCE: f64 = 0.06;
/// So many packets in a row timed for another sample rate are no accident.
const CONVINCING_PACKETS: u32 = 16;
/// Timestamps that were once rounded to milliseconds are off by less.
const JITTER_SECONDS: f64 = 0.005;
/// Timestamps that were taken over from Vorbis's blocks slip, but come back within so many packets.
const PASSING_SLIP_PACKETS: u32 = 4;

#[derive(Default)]
pub struct Timeline {
    sample_rate: u32,
    frames_per_tick: f64,
    /// Where the next packet begins, in frames.
    position: f64,
    /// Where they last left the audio by a step, how many frames they lead it by, and for how many
    /// packets they have been off.
    slip: Option<(u64, f64, u32)>,
    has_warned: bool,
    /// A row of packets timed for another sample rate: that rate, the row's start, and its length.
    other_rate: Option<(u32, u64, u32)>,
}

impl Timeline {
    pub fn new(sample_rate: u32, ticks_per_second: u32) -> Self {
        let frames_per_tick = f64::from(sample_rate) / f64::from(ticks_per_second.max(1));
        Self { sample_rate, frames_per_tick, ..Self::default() }
    }

    pub fn frames(&self, ticks: u64) -> u64 {
        (ticks as f64 * self.frames_per_tick).round().min(1e15) as u64
    }

    pub fn position(&self) -> u64 {
        self.position.round() as u64
    }

    /// Moves past a packet that holds `frames` and lasts `ticks`, which is 0 if that is not stated.
    pub fn pass(&mut self, frames: u64, ticks: u64, notes: &mut Notes) -> Result<()> {
        if let Some((start, lead, PASSING_SLIP_PACKETS)) = self.slip.filter(|_| !self.has_warned) {
            self.has_warned = true;
            let oddity = if lead > 0.0 { "leave a gap" } else { "overlap" };
            notes.warn(format!(
                "its timestamps {oddity} at {}, and its audio was read straight through; if it \
                 was joined from files of different sample rates, the pitch is wrong from there",
                clock(start, self.sample_rate)
            ));
        }
        let (held, stated) = (frames as f64, ticks as f64 * self.frames_per_tick);
        // Within a tick, the count of frames is the more exact.
        let agrees = ticks == 0 || (stated - held).abs() < self.frames_per_tick;
        let duration = if agrees { held } else { stated };
        self.check_rate(f64::from(self.sample_rate) * held / duration)?;
        self.position += duration;
        let (start, lead, packets) = self.slip.unwrap_or((self.position(), 0.0, 0));
        self.slip = Some((start, lead + duration - held, packets.saturating_add(1)))
            .filter(|(_, lead, _)| lead.abs() > JITTER_SECONDS * f64::from(self.sample_rate));
        Ok(())
    }

    /// The packets themselves do not give their sample rate.
    fn check_rate(&mut self, implied_hz: f64) -> Result<()> {
        let is_within = |hz: u32, tolerance| (implied_hz / f64::from(hz) - 1.0).abs() < tolerance;
        let going_on = self.other_rate.take().filter(|(hz, ..)| is_within(*hz, ROW_TOLERANCE));
        self.other_rate = going_on.or_else(|| {
            let hz = USUAL_RATES.into_iter().find(|hz| is_within(*hz, RATE_TOLERANCE))?;
            (!is_within(self.sample_rate, ROW_TOLERANCE)).then(|| (hz, self.position(), 0))
        });
        if let Some((hz, start, packets)) = &mut self.other_rate {
            *packets += 1;
            let change = || format_change(*start, (self.sample_rate, 0), (*hz, 0));
            ensure!(*packets < CONVINCING_PACKETS, change());
        }
        Ok(())
    }
}
