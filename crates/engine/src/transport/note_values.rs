//! Snapping times to note values.

use crate::settings::{Settings, range};
use std::ops::RangeInclusive;

impl Settings {
    /// With Sync on and a tempo to go by, snaps the times that it governs. With no tempo,
    /// turns Sync off.
    #[inline]
    pub(crate) fn snap_to_notes(&mut self, tempo_bpm: Option<f64>) {
        self.sync &= tempo_bpm.is_some();
        let Some(tempo_bpm) = tempo_bpm.filter(|_| self.sync) else { return };
        let snap = |ms: &mut f64, range| *ms = nearest_note_ms(*ms, tempo_bpm, range);
        if self.delay_ms > 0.0 {
            snap(&mut self.delay_ms, range::DELAY_MS);
        }
        snap(&mut self.stop_time_ms, range::WIND_MS);
        snap(&mut self.start_time_ms, range::WIND_MS);
        snap(&mut self.loop_length_ms, range::LOOP_MS);
    }
}

/// From a 128th note to eight whole notes: straight, dotted and triplet.
fn nearest_note_ms(ms: f64, tempo_bpm: f64, range: RangeInclusive<f64>) -> f64 {
    let shortest_ms = 60_000.0 / tempo_bpm / 32.0;
    let octave = ((ms / shortest_ms) as u32).clamp(1, 1 << 10).ilog2();
    (octave.saturating_sub(2)..=(octave + 2).min(10))
        .map(|doublings| shortest_ms * f64::from(1 << doublings))
        .flat_map(|straight| [straight, straight * 1.5, straight * 2.0 / 3.0])
        .filter(|note| range.contains(note))
        .min_by(|first, second| (first - ms).abs().total_cmp(&(second - ms).abs()))
        .unwrap_or(ms)
}
