//! Ardour, and Mixbus which is built on it, describe the song in a way of their own.
//!
//! They give a plugin the position at its output, not its input. Automation and the notes of a
//! sidechain go by that clock too, but not the notes of the plugin's own track. They also round
//! beats to ticks, and place bars as if each had four beats.

use crate::Transport;

const TICK_BEATS: f64 = 1.0 / 1920.0;

/// By the name that a VST3 host gives.
pub fn is_ardour(host_name: &str) -> bool {
    ["Ardour", "Mixbus"].iter().any(|name| host_name.starts_with(name))
}

/// Where the song is `latency_seconds` nearer the input. Look Ahead is no part of that, as the engine
/// then takes the transport and the automation as they come.
pub fn at_input(mut report: Transport, latency_seconds: f64) -> Transport {
    report.bar_start_beats = None;
    let (Some(seconds), Some(rounded), Some(tempo_bpm), true) =
        (report.seconds, report.beats, report.tempo_bpm, report.playing)
    else {
        return report;
    };
    let beat_seconds = 60.0 / tempo_bpm;
    // Until the song's first change of tempo, the seconds say what was rounded away.
    let exact = seconds / beat_seconds;
    let beats = if (exact - rounded).abs() <= TICK_BEATS { exact } else { rounded };
    let mut ahead_beats = latency_seconds / beat_seconds;
    if let Some((start, end)) = report.loop_beats
        && (beats..=beats + ahead_beats).contains(&end)
    {
        ahead_beats -= end - start;
    }
    let (seconds, beats) = (seconds + ahead_beats * beat_seconds, beats + ahead_beats);
    report.seconds = Some(seconds);
    report.beats = Some(beats);
    report
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Engine, Keys, LATENCY_FRAMES, PatternClock, PatternStart, Settings};
    use polyspeed_engine::internals::EngineInternals;
    use rig::meter::assert_close;
    use rig::signal::{lag_frames, ramp};

    const LATENCY_SECONDS: f64 = LATENCY_FRAMES as f64 / 48_000.0;
    const BEAT: usize = 24_000;
    const BAR: usize = 3 * BEAT;

    fn as_ardour_reports(input_frame: usize) -> Transport {
        let frame = input_frame as f64 - LATENCY_FRAMES as f64;
        let mut report = Transport::default();
        report.playing = true;
        report.seconds = Some(frame / 48_000.0);
        report.beats = Some((frame / BEAT as f64 / TICK_BEATS).round() * TICK_BEATS);
        report.tempo_bpm = Some(120.0);
        report.time_signature = Some((3, 4));
        report.bar_start_beats = Some(4.0 * (frame / BAR as f64).floor());
        report
    }

    #[test]
    fn half_time_from_a_key_on_the_second_bar_of_a_waltz_starts_on_that_line() {
        for (pattern_start, pattern_clock, key_late_frames) in [
            (PatternStart::Now, PatternClock::Song, LATENCY_FRAMES),
            (PatternStart::Bar, PatternClock::Song, LATENCY_FRAMES),
            (PatternStart::Now, PatternClock::Trigger, LATENCY_FRAMES),
            (PatternStart::Bar, PatternClock::Trigger, 0),
            (PatternStart::Now, PatternClock::Trigger, 0),
        ] {
            let mut engine = Engine::new(48_000.0).unwrap();
            engine.expect_changes_late();
            let keys = Keys::Patterns;
            let mut settings = Settings::default();
            settings.keys = keys;
            settings.pattern_start = pattern_start;
            settings.pattern_clock = pattern_clock;
            engine.set(&settings);
            let mut frames = ramp(2 * BAR);
            for (index, [sample, _]) in frames.iter_mut().enumerate() {
                if index % 1001 == 0 {
                    engine.set_transport(&at_input(as_ardour_reports(index), LATENCY_SECONDS));
                }
                if index == BAR + key_late_frames {
                    engine.note_on(36);
                }
                engine.process_mono(std::slice::from_mut(sample));
            }
            let lag = lag_frames(&frames[LATENCY_FRAMES..], BAR + 2 * BEAT);
            assert_close(lag, BEAT as f64, 1.0, (pattern_start, pattern_clock, key_late_frames));
        }
    }

    #[test]
    fn the_input_goes_round_the_loop_before_the_output_does() {
        let mut report = as_ardour_reports(BAR + 120);
        report.loop_beats = Some((1.0, 3.0));
        let corrected = at_input(report, LATENCY_SECONDS);
        assert_close(corrected.beats.unwrap(), 1.005, 1e-9, "beats");
        assert_close(corrected.seconds.unwrap(), 0.5025, 1e-9, "seconds");
    }
}
