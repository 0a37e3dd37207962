//! nice-plug splits a VST3 block at each automation point. For every part but the first it
//! replaces the host's start of the bar with a guess: whole bars of the present metre from zero.

use crate::Transport;
use polyspeed_engine::internals::TransportInternals;

/// Leaves out a bar start that may be the guess. The engine then keeps the bars that it knows, and
/// failing that counts them from zero too.
pub fn without_guess(mut transport: Transport) -> Transport {
    let is_from_zero = |start: &f64| {
        let bars = start / transport.bar_beats();
        (bars - (bars + 0.5_f64.copysign(bars)) as i64 as f64).abs() <= 1e-6
    };
    transport.bar_start_beats = transport.bar_start_beats.filter(|start| !is_from_zero(start));
    transport
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Engine, LATENCY_FRAMES, Resync, Settings};
    use rig::meter::assert_close;
    use rig::signal::{lag_frames, ramp};

    #[test]
    fn split_blocks_keep_the_bars_of_a_song_with_a_pickup_beat() {
        let mut engine = Engine::new(48_000.0).unwrap();
        let mut settings = Settings::default();
        settings.rate = 0.5;
        settings.resync = Resync::Bar;
        engine.set(&settings);
        let mut frames = ramp(110_000);
        for (index, [sample, _]) in frames.iter_mut().enumerate() {
            let beats = index as f64 / 24_000.0;
            let origin = if index % 4096 == 0 { 1.0 } else { 0.0 };
            let mut report = Transport::default();
            report.playing = true;
            report.beats = Some(beats);
            report.tempo_bpm = Some(120.0);
            report.bar_start_beats = Some(origin + 4.0 * ((beats - origin) / 4.0).floor());
            engine.set_transport(&without_guess(report));
            engine.process_mono(std::slice::from_mut(sample));
        }
        let since_bar = 100_000.0 - 24_000.0;
        assert_close(lag_frames(&frames[LATENCY_FRAMES..], 100_000), since_bar / 2.0, 1.0, "lag");
    }
}
