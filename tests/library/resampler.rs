//! The library's resampler: any channels, position, speed and slot.

use crate::common::*;
use polyspeed::{Audio, Kernel, Oversampling, ResampleError, Resampler, Slot};
use rig::meter::{assert_below, assert_close, db, line_db, strongest_line};
use rig::signal;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// Another tone in each channel, low enough for the passband at `fastest`.
fn sample_at(position: f64, channel: usize, fastest: f64) -> f32 {
    (0.5 * (TAU * (0.05 + 0.03 * channel as f64) / fastest.max(1.0) * position).sin()) as f32
}

fn play_in_blocks(
    resampler: &mut Resampler,
    input: Audio,
    speeds: &[f64],
    channels: usize,
    block: usize,
) -> Vec<f32> {
    let mut output = vec![0.0; speeds.len() * channels];
    for (speeds, output) in speeds.chunks(block).zip(output.chunks_mut(block * channels)) {
        resampler.process(input, speeds, output).unwrap();
    }
    output
}

#[test]
fn every_channel_is_read_where_the_speeds_add_up_to_in_blocks_of_any_size() {
    let ranges: [(f64, f64); 7] = [
        (0.3, 0.9),
        (-1.0, 1.0),
        (0.5, 2.0),
        (-3.0, -1.5),
        (-4.0, 4.0),
        (7.0, 11.0),
        (200.0, 210.0),
    ];
    for ((from, to), channels) in
        ranges.into_iter().flat_map(|range| [1, 2, 5].map(|count| (range, count)))
    {
        let fastest = from.abs().max(to.abs());
        let slowest = if from * to < 0.0 { 0.0 } else { from.abs().min(to.abs()) };
        let speeds: Vec<f64> =
            (0..2000).map(|frame| from + (to - from) * f64::from(frame) / 2000.0).collect();
        let start = 1e9 + 0.37;
        let position = |time: f64| {
            let (whole, part) = (time as usize, time.fract());
            start + (speeds[..whole].iter().sum::<f64>() + part * speeds[whole])
        };
        for block in [1, 37, 64, 2000] {
            let mut resampler =
                Resampler::new(channels, Slot::default(), slowest..=fastest).unwrap();
            resampler.seek(start).unwrap();
            let needed = resampler.input_needed(&speeds, speeds.len()).unwrap();
            let input: Vec<f32> = needed
                .clone()
                .flat_map(|frame| {
                    (0..channels).map(move |channel| sample_at(frame as f64, channel, fastest))
                })
                .collect();
            let input = Audio::interleaved(&input).starting_at(needed.start);
            let output = play_in_blocks(&mut resampler, input, &speeds, channels, block);
            let errors = (400 * channels..output.len()).map(|index| {
                let time = (index / channels) as f64 - resampler.latency_frames();
                (output[index] - sample_at(position(time), index % channels, fastest)).abs()
            });
            // Between frames the path is straight, which a changing speed leaves a trace of.
            assert_below(db(errors.fold(0.0, f32::max).into()), -85.0, (from, to, channels, block));
            assert_close(
                resampler.position(),
                start + speeds.iter().sum::<f64>(),
                1e-6,
                (from, to),
            );
        }
    }
}

#[test]
fn no_slot_reads_more_input_than_it_says() {
    let noise = signal::noise(1, 4000);
    for (kernel, oversampling) in
        Kernel::ALL.into_iter().flat_map(|kernel| Oversampling::ALL.map(|ratio| (kernel, ratio)))
    {
        for speed in [0.61_f64, -1.1, 4.2] {
            let slot = Slot { kernel, oversampling, pre_emphasis: true };
            let [whole, piece] = [false, true].map(|only_needed| {
                let mut resampler = Resampler::new(2, slot, speed.abs()..=speed.abs()).unwrap();
                resampler.seek(2000.9).unwrap();
                let given = if only_needed {
                    resampler.input_needed(&[speed], 150).unwrap()
                } else {
                    0..4000
                };
                let input = noise[given.start as usize..given.end as usize].as_flattened();
                let mut output = vec![0.0; 2 * 350];
                let (now, later) = output.split_at_mut(2 * 150);
                resampler
                    .process(Audio::interleaved(input).starting_at(given.start), &[speed], now)
                    .unwrap();
                // What is still in the anti-alias filter.
                resampler.process(Audio::interleaved(&[]), &[speed], later).unwrap();
                output
            });
            assert!(
                whole == piece && whole.iter().any(|sample| sample.abs() > 0.05),
                "{slot:?} at {speed}"
            );
        }
    }
}

fn tone_through(mut resampler: Resampler, frequency: f64, speed: f64) -> Vec<rig::Frame> {
    let (input, mut output) =
        (signal::tone(frequency, 100_000), signal::silence(1000 + SPECTRUM_FRAMES));
    resampler
        .process(Audio::interleaved(input.as_flattened()), &[speed], output.as_flattened_mut())
        .unwrap();
    output.split_off(1000)
}

#[test]
fn it_is_clean_and_flat_whatever_range_it_was_made_for() {
    let cases: [(RangeInclusive<f64>, f64); 5] = [
        (0.0..=1.0, 0.8409),
        (0.0..=2.0, 0.8409),
        (0.0..=2.0, 1.4983),
        (0.0..=4.0, 3.7),
        (0.0..=10.0, 9.1),
    ];
    for (speeds, speed) in cases {
        let resampler = || Resampler::new(2, Slot::default(), speeds.clone()).unwrap();
        let frequency = 0.4297 / f64::max(speed, 1.0);
        let output = tone_through(resampler(), frequency, speed);
        assert_close(line_db(&output, frequency * speed), 0.0, 0.005, (&speeds, speed));
        assert_below(strongest_line(&output, Some(frequency * speed)).1, -140.0, (&speeds, speed));
        if speed > 1.1 {
            assert_below(
                strongest_line(&tone_through(resampler(), 0.51 / speed, speed), None).1,
                -140.0,
                speed,
            );
        }
    }
    let aliasing = Resampler::without_anti_alias(2, Slot::default(), 2.0..=2.0).unwrap();
    assert_eq!(aliasing.latency_frames(), 0.0);
    assert_close(line_db(&tone_through(aliasing, 0.35, 2.0), 0.3), 0.0, 0.005, "the alias");
}

#[test]
fn made_for_1x_alone_it_copies_whole_samples_in_either_direction() {
    let noise = signal::noise(1, 300);
    let mut resampler = Resampler::new(2, Slot::default(), 1.0..=1.0).unwrap();
    let (input, mut output) = (Audio::interleaved(noise.as_flattened()), signal::silence(300));
    resampler.process(input, &[1.0], output.as_flattened_mut()).unwrap();
    assert!(output == noise);
    resampler.seek(299.0).unwrap();
    resampler.process(input, &[-1.0], output.as_flattened_mut()).unwrap();
    assert!(output.iter().eq(noise.iter().rev()));
}

#[test]
fn a_reset_forgets_what_was_read() {
    let mut resampler = Resampler::new(1, Slot::default(), 0.0..=8.0).unwrap();
    let mut output = [0.0; 300];
    resampler.process(Audio::interleaved(&[f32::NAN; 1000]), &[1.5], &mut output).unwrap();
    resampler.reset();
    resampler.process(Audio::interleaved(&[]), &[1.5], &mut output).unwrap();
    assert_eq!((output, resampler.position()), ([0.0; 300], 450.0));
}

#[test]
fn bad_calls_are_refused_by_name_and_change_nothing() {
    let refusal = |channels, speeds| {
        Resampler::new(channels, Slot::default(), speeds).err().unwrap().to_string()
    };
    assert!(refusal(0, 0.0..=1.0).contains("0 channels"));
    for (slowest, fastest) in [(-1.0, 1.0), (2.0, 1.0), (0.0, f64::NAN), (0.0, 1e9)] {
        assert!(refusal(1, slowest..=fastest).contains(&format!("{slowest} to {fastest}")));
    }
    let mut resampler = Resampler::new(2, Slot::default(), 0.5..=2.0).unwrap();
    let (input, mut output) = (Audio::interleaved(&[0.5; 8]), [7.0; 6]);
    let refusals = [
        (resampler.process(input, &[1.0, 1.0, 0.1], &mut output), "speed 0.1"),
        (resampler.process(input, &[f64::NAN], &mut output), "speed NaN"),
        (resampler.process(input, &[1.0, 1.0], &mut output), "2 speeds for 3 frames"),
        (resampler.process(input, &[1.0], &mut output[..5]), "5 samples"),
        (resampler.process(Audio::interleaved(&[0.5; 3]), &[1.0], &mut output), "3 samples"),
        (resampler.seek(f64::INFINITY), "position inf"),
    ];
    for (result, cause) in refusals {
        assert!(result.unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert_eq!(resampler.input_needed(&[-2.5], 1), Err(ResampleError::Speed(-2.5)));
    assert_eq!((output, resampler.position()), ([7.0; 6], 0.0));

    resampler.process(input, &[], &mut []).unwrap();
    for start in [i64::MIN, i64::MAX] {
        resampler.process(input.starting_at(start), &[2.0], &mut output).unwrap();
        assert_eq!(output, [0.0; 6]);
    }
}
