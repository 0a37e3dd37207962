//! Keeps hits, on loose drums over a chord.

use crate::song::*;
use polyspeed_engine::internals::{EngineInternals, HitSource};
use polyspeed_engine::{HitBand, Hits, Resync, Settings};
use rig::meter::{assert_below, assert_close, db, envelope_db};
use rig::music::{Drums, chord};
use rig::{Frame, signal};
use std::f64::consts::TAU;

const SAMPLE_RATES: [f64; 3] = [44_100.0, 48_000.0, 96_000.0];

/// Hit Band and Hit Threshold, at their defaults.
const FULL: (HitBand, f64) = (HitBand::Full, -36.0);

/// In seconds.
fn found(hz: f64, block_frames: usize, band: (HitBand, f64), input: &[Frame]) -> Vec<f64> {
    let mut song =
        Song { block_frames, ..Song::new(hz, 0.0, |it| (it.hit_band, it.hit_threshold_db) = band) };
    song.play(input);
    let next = |frame: &i64| song.engine.hit_after(*frame, HitSource::Input);
    std::iter::successors(next(&i64::MIN), next).map(|frame| frame as f64 / hz).collect()
}

#[test]
fn every_hit_is_found_where_it_begins_at_any_sample_rate_and_block_size() {
    for hz in [44_100.0, 48_000.0, 96_000.0, 192_000.0] {
        let drums = Drums::loose(hz, 1);
        let hits = found(hz, 256, FULL, &drums.track);
        assert_eq!(hits, found(hz, 37, FULL, &drums.track));
        let hits: Vec<_> = hits.into_iter().filter(|seconds| *seconds > 0.3).collect();
        assert_eq!(hits.len(), drums.hits.len(), "{hz}");
        hits.iter()
            .zip(&drums.hits)
            .for_each(|(found, hit)| assert_close(*found, *hit, 0.0015, hz));
    }
}

#[test]
fn steady_tones_steady_noise_and_slow_swells_have_no_hits() {
    let frames = ms(20_000.0);
    let mut state = [0.0; 2];
    let mut leaky = |noise: &Frame| {
        state = [0, 1].map(|side| 0.99 * state[side] + 0.1 * noise[0]);
        state
    };
    let swell = |(index, frame): (usize, Frame)| {
        frame.map(|it| it * (index % 96_000).min(96_000 - index % 96_000) as f32 / 48_000.0)
    };
    let saw = |index: usize| [((index as f64 * 41.2 / RATE).fract() - 0.5) as f32; 2];
    let sounds = [
        ("a low tone", signal::tone(25.0 / RATE, frames)),
        ("a high tone", signal::tone(9000.0 / RATE, frames)),
        ("a sawtooth", (0..frames).map(saw).collect()),
        ("a chord", chord(RATE, frames)),
        ("white noise", signal::noise(1, frames)),
        ("brown noise", signal::noise(2, frames).iter().map(&mut leaky).collect()),
        ("swells", chord(RATE, frames).into_iter().enumerate().map(swell).collect()),
    ];
    for (name, sound) in sounds {
        let hits = found(RATE, 256, FULL, &sound);
        assert!(hits.iter().all(|seconds| !(0.05..19.99).contains(seconds)), "{name}: {hits:?}");
    }
}

#[test]
fn low_picks_out_a_kick_and_high_a_hat() {
    let burst = |hz: f64, start: usize, index: usize| {
        let age = index.saturating_sub(start) as f64 / RATE;
        0.5 * (1.0 - (-age / 0.001).exp()) * (-age / 0.04).exp() * (TAU * hz * age).sin()
    };
    let bursts = [(60.0, 24_000), (1000.0, 48_000), (10_000.0, 72_000)];
    let sum =
        |index| [bursts.iter().map(|(hz, start)| burst(*hz, *start, index)).sum::<f64>() as f32; 2];
    let input: Vec<_> = (0..96_000).map(sum).collect();
    for (band, seconds) in [(HitBand::Low, 0.5), (HitBand::Mid, 1.0), (HitBand::High, 1.5)] {
        let hits = found(RATE, 256, (band, -24.0), &input);
        assert_eq!(hits.len(), 1, "{band:?}: {hits:?}");
        assert_close(hits[0], seconds, 0.006, band);
    }
}

/// That each hit is heard once, with its peak within 3 dB. Returns how late each is, in ms.
#[track_caller]
fn lateness_ms(hz: f64, look_ahead_ms: f64, set: impl FnOnce(&mut Settings)) -> Vec<f64> {
    let (drums, mut song) = (Drums::loose(hz, 2), Song::new(hz, look_ahead_ms, set));
    let heard = Drums::heard(hz, &song.play(&drums.track));
    let what = (hz, look_ahead_ms, song.settings.rate, song.settings.hits);
    assert_eq!(heard.len(), drums.hits.len(), "{what:?}");
    heard.iter().for_each(|(at, peak)| assert_close(db(peak / Drums::PEAK), 0.0, 3.0, (what, at)));
    heard.iter().zip(&drums.hits).map(|((at, _), hit)| 1000.0 * (at - hit)).collect()
}

const RATES: [f64; 8] = [0.5, 0.71, 0.84, 0.96, 1.04, 1.19, 1.5, 2.0];

#[test]
fn on_keep_every_hit_is_heard_once_from_half_speed_to_double() {
    for (hz, rate) in SAMPLE_RATES.into_iter().flat_map(|hz| RATES.map(|rate| (hz, rate))) {
        for (look_ahead_ms, max_lag_ms) in [(0.0, 70.0), (0.0, 100.0), (100.0, 50.0)] {
            lateness_ms(hz, look_ahead_ms, |it| {
                (it.rate, it.hits, it.max_lag_ms) = (rate, Hits::Keep, max_lag_ms)
            });
        }
    }
}

#[test]
fn on_resync_every_hit_is_also_heard_on_time() {
    for (look_ahead_ms, limit_ms) in [(0.0, 12.0), (20.0, 12.0), (100.0, 1.5), (1000.0, 1.5)] {
        let mut worst = 0.0_f64;
        for (hz, rate) in SAMPLE_RATES.into_iter().flat_map(|hz| RATES.map(|rate| (hz, rate))) {
            let lateness =
                lateness_ms(hz, look_ahead_ms, |it| (it.rate, it.hits) = (rate, Hits::Resync));
            for (index, late) in lateness.into_iter().enumerate() {
                assert_below(late.abs(), limit_ms, (hz, rate, look_ahead_ms, index));
                worst = worst.max(late.abs());
            }
        }
        println!("Look Ahead {look_ahead_ms} ms: at worst {worst:.1} ms off");
    }
}

#[test]
fn with_resync_on_beat_the_hit_on_each_line_is_heard_once() {
    let drums = Drums::at(RATE, (0..16).map(|beat| 0.5 * f64::from(beat)).collect());
    for look_ahead_ms in [0.0, 500.0] {
        let count = |hits| {
            let mut song = Song::new(RATE, look_ahead_ms, |it| {
                (it.rate, it.resync, it.hits) = (1.06, Resync::Beat, hits)
            });
            Drums::heard(RATE, &song.play(&drums.track)).len()
        };
        assert_eq!(count(Hits::Keep), 16, "{look_ahead_ms}");
        assert!(count(Hits::Ignore) > 28);
    }
}

#[test]
fn a_steady_tone_is_spliced_as_smoothly_as_when_hits_are_ignored() {
    for (hz, rate) in
        [55.0, 220.0, 997.0].into_iter().flat_map(|hz| [0.5, 1.06, 1.5, 2.0].map(|rate| (hz, rate)))
    {
        let mut song = Song::new(RATE, 0.0, |it| {
            (it.rate, it.hits, it.max_lag_ms) = (rate, Hits::Resync, 70.0)
        });
        let output = song.play(&signal::tone(hz / RATE, ms(4000.0)));
        let (lowest, highest) = envelope_db(&output[ms(500.0)..ms(3900.0)], hz * rate / RATE);
        assert!(lowest > -1.0 && highest < 1.0, "{hz} Hz at {rate}: {lowest} to {highest}");
    }
}
