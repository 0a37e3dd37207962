//! The host's transport.

use clack_host::events::event_types::{TransportEvent, TransportFlags};
use clack_host::events::{EventFlags, EventHeader};
use clack_host::utils::{BeatTime, SecondsTime};

#[derive(Clone, Copy, Debug)]
pub struct Playhead {
    pub playing: bool,
    pub seconds: f64,
    pub beats: f64,
    /// Without one, the host reports seconds alone.
    pub tempo_bpm: Option<f64>,
    pub time_signature: (u16, u16),
    /// Where some bar began, in beats.
    pub bar_origin_beats: f64,
    pub loop_beats: Option<(f64, f64)>,
    /// Added to the reported position, with alternating sign.
    pub jitter_seconds: f64,
}

impl Playhead {
    /// From the top, in 4/4.
    pub fn playing(tempo_bpm: f64) -> Self {
        Self {
            playing: true,
            seconds: 0.0,
            beats: 0.0,
            tempo_bpm: Some(tempo_bpm),
            time_signature: (4, 4),
            bar_origin_beats: 0.0,
            loop_beats: None,
            jitter_seconds: 0.0,
        }
    }

    pub fn locate(&mut self, seconds: f64) {
        (self.seconds, self.beats) = (seconds, seconds * self.beats_per_second());
    }

    fn beats_per_second(&self) -> f64 {
        self.tempo_bpm.unwrap_or(0.0) / 60.0
    }

    pub fn advance(&mut self, seconds: f64) {
        if self.playing {
            self.seconds += seconds;
            self.beats += seconds * self.beats_per_second();
            self.jitter_seconds = -self.jitter_seconds;
        }
    }

    pub fn event(&self, frame_in_block: u32) -> TransportEvent {
        let mut flags = TransportFlags::HAS_SECONDS_TIMELINE;
        let musical = TransportFlags::HAS_TEMPO
            | TransportFlags::HAS_BEATS_TIMELINE
            | TransportFlags::HAS_TIME_SIGNATURE;
        flags.set(musical, self.tempo_bpm.is_some());
        flags.set(TransportFlags::IS_PLAYING, self.playing);
        flags.set(TransportFlags::IS_LOOP_ACTIVE, self.loop_beats.is_some());
        let (loop_start, loop_end) = self.loop_beats.unwrap_or_default();
        let in_seconds =
            |beats: f64| SecondsTime::from_float(beats / self.beats_per_second().max(1e-3));
        let bar_beats = 4.0 * f64::from(self.time_signature.0) / f64::from(self.time_signature.1);
        let bars = ((self.beats - self.bar_origin_beats) / bar_beats + 1e-9).floor();
        TransportEvent {
            header: EventHeader::new_core(frame_in_block, EventFlags::empty()),
            flags,
            song_pos_beats: BeatTime::from_float(
                self.beats + self.jitter_seconds * self.beats_per_second(),
            ),
            song_pos_seconds: SecondsTime::from_float(self.seconds + self.jitter_seconds),
            tempo: self.tempo_bpm.unwrap_or(0.0),
            tempo_inc: 0.0,
            loop_start_beats: BeatTime::from_float(loop_start),
            loop_end_beats: BeatTime::from_float(loop_end),
            loop_start_seconds: in_seconds(loop_start),
            loop_end_seconds: in_seconds(loop_end),
            bar_start: BeatTime::from_float(self.bar_origin_beats + bars * bar_beats),
            bar_number: bars as i32,
            time_signature_numerator: self.time_signature.0,
            time_signature_denominator: self.time_signature.1,
        }
    }
}
