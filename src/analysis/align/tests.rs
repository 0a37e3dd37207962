use super::*;
use rig::meter::assert_close;
use rig::microphones::{self as mic, Tone};
use std::f64::consts::TAU;

const HZ: f64 = 48_000.0;
const FRAMES: usize = 3 * 48_000;

fn sounds(seed: u64, hz: f64) -> [(&'static str, Vec<f32>); 3] {
    let frames = (3.0 * hz) as usize;
    [
        ("noise", mic::noise(seed, frames)),
        ("drums", mic::drums(seed, hz, frames)),
        ("voice", mic::voice(seed, hz, frames)),
    ]
}

/// Both are cut at both ends, as a take is from a song.
#[track_caller]
fn best(track: &[f32], reference: &[f32], hz: f64) -> Peak {
    let middle = track.len() / 10..track.len() * 9 / 10;
    find(&track[middle.clone()], &reference[middle], hz).unwrap().peaks[0]
}

#[test]
fn a_delayed_copy_is_found_within_a_hundredth_of_a_sample() {
    let cases =
        [(HZ, 4800.0, 1.0), (HZ, -0.37, -0.1), (44_100.0, -4409.5, 1.0), (96e3, 733.21, -2.0)];
    for (hz, delay_frames, gain) in cases {
        for (name, sound) in sounds(1, hz) {
            let peak = best(&sound, &mic::echoes(&sound, &[(delay_frames, gain)]), hz);
            assert_close(peak.delay_frames, delay_frames, 0.01, (name, hz));
            assert_close(peak.height, gain.signum(), 0.02, (name, hz));
        }
    }
}

#[test]
fn the_direct_sound_is_found_within_a_quarter_sample_through_noise_colour_and_a_room() {
    for (seed, tone) in (2..).zip([Tone::Same, Tone::Shelf, Tone::HighPass, Tone::LinearLowPass]) {
        for (name, sound) in sounds(seed, HZ) {
            let delay_frames = 701.3 * seed as f64;
            let far = mic::with_tone(&mic::in_room(&sound, seed, HZ, delay_frames, 0.5), tone, HZ);
            let (near, far) = (mic::with_noise(&sound, 10), mic::with_noise(&far, 11));
            let (peak, expected) = match seed % 2 {
                0 => (best(&near, &far, HZ), delay_frames),
                _ => (best(&far, &near, HZ), -delay_frames),
            };
            assert_close(peak.delay_frames, expected, 0.25, (name, tone));
            assert!(!peak.is_inverted(), "{name}, {tone:?}");
        }
    }
}

#[test]
fn a_kick_whose_reflections_fit_it_equally_well_is_no_steady_tone() {
    let sound = mic::drums(1, HZ, 4 * 48_000);
    let far = mic::with_tone(&mic::in_room(&sound, 1, HZ, 701.3, 0.5), Tone::HighPass, HZ);
    let (near, far) = (mic::with_noise(&sound, 91), mic::with_noise(&far, 12));
    let found = find(&far[9000..186_000], &near[9000..186_000], HZ).unwrap();
    assert_close(found.peaks[0].delay_frames, -701.3, 0.25, "drums");
}

#[test]
fn a_low_pass_filters_own_delay_is_left_out() {
    let sound = mic::noise(1, FRAMES);
    let dull = mic::with_tone(&mic::in_room(&sound, 1, HZ, 250.4, 0.5), Tone::LowPass, HZ);
    assert_close(best(&sound, &mic::with_noise(&dull, 2), HZ).delay_frames, 250.4, 0.25, "noise");
}

#[test]
fn a_louder_reflection_is_offered_second() {
    let sound = mic::drums(1, HZ, FRAMES);
    let heard = mic::echoes(&sound, &[(120.5, 0.8), (410.25, -1.0)]);
    let peaks = find(&sound, &heard, HZ).unwrap().peaks;
    assert_close(peaks[0].delay_frames, 120.5, 0.05, "the direct sound");
    assert_close(peaks[1].delay_frames, 410.25, 0.05, "the reflection");
    assert!(!peaks[0].is_inverted() && peaks[1].is_inverted());
}

#[test]
fn one_clap_is_enough_and_so_is_a_kick_with_nothing_but_bass() {
    let mut clap = vec![0.0; FRAMES];
    clap[60_000..60_900].copy_from_slice(&mic::noise(1, 900));
    let bass = |cycles: f64| (1.0 + (cycles * HZ / 150.0).powi(8)).recip().into();
    let kick = mic::filtered(&mic::drums(1, HZ, FRAMES), bass);
    for (name, sound) in [("clap", clap), ("kick", kick)] {
        let peak = best(&sound, &mic::echoes(&sound, &[(333.3, -1.0)]), HZ);
        assert_close(peak.delay_frames, 333.3, 0.05, name);
        assert!(peak.is_inverted(), "{name}");
    }
}

/// As a host plays it: silence, a start in mid-note, and a loop.
fn with_cuts(samples: &[f32]) -> Vec<f32> {
    [&[0.0; 9000][..], &samples[20_000..66_001], &samples[23_456..70_000]].concat()
}

#[test]
fn a_start_and_a_loop_of_the_host_do_not_pull_a_bass_to_a_delay_of_0() {
    let bass = |cycles: f64| (1.0 + (cycles * HZ / 300.0).powi(8)).recip().into();
    for (name, sound) in sounds(1, HZ) {
        let near = mic::filtered(&sound, bass);
        let [near, far] = [&near, &mic::echoes(&near, &[(333.3, 1.0)])].map(|it| with_cuts(it));
        assert_close(find(&near, &far, HZ).unwrap().peaks[0].delay_frames, 333.3, 0.25, name);
    }
}

#[test]
fn clicks_that_are_in_line_already_are_not_lost_as_cuts() {
    let mut clicks = vec![0.0; FRAMES];
    [20_000, 51_000, 90_500].into_iter().for_each(|frame| clicks[frame] = 0.5);
    assert_close(best(&clicks, &clicks, HZ).delay_frames, 0.0, 0.001, "clicks");
}

#[test]
fn silence_and_unrelated_sounds_are_refused() {
    let refusal = |track: &[f32], reference: &[f32]| find(track, reference, HZ).err();
    let (silence, dc, noise) = (vec![0.0; FRAMES], vec![0.3; FRAMES], mic::noise(1, FRAMES));
    assert_eq!(refusal(&silence, &[]), Some(Refusal::BothSilent));
    assert_eq!(refusal(&dc, &noise), Some(Refusal::TrackSilent));
    assert_eq!(refusal(&noise, &silence), Some(Refusal::ReferenceSilent));
    for (name, track) in sounds(1, HZ) {
        for (other, reference) in sounds(2, HZ) {
            assert_eq!(refusal(&track, &reference), Some(Refusal::Unrelated), "{name}, {other}");
        }
    }
}

#[test]
fn a_steady_tone_is_refused_whatever_its_pitch_shape_and_noise() {
    for (pitch_hz, harmonics) in [(41.2, 30), (110.0, 1), (220.0, 20), (1000.0, 1), (9973.0, 1)] {
        let tone = |delay_frames: f64| -> Vec<f32> {
            let sample = |frame: usize| {
                let phase = TAU * pitch_hz * (frame as f64 - delay_frames) / HZ;
                (1..=harmonics).map(f64::from).map(|it| 0.3 / it * (it * phase).sin()).sum::<f64>()
            };
            (0..FRAMES / 2).map(|frame| sample(frame) as f32).collect()
        };
        let (track, reference) = (tone(0.0), tone(1234.5));
        assert_eq!(find(&track, &reference, HZ).err(), Some(Refusal::ManyFits), "{pitch_hz}");
        let [near, far] = [&track, &tone(7.3)].map(|it| with_cuts(it));
        assert_eq!(find(&near, &far, HZ).err(), Some(Refusal::ManyFits), "{pitch_hz}, cut");
        let [track, reference] =
            [(track, 1), (reference, 2)].map(|(it, seed)| mic::with_noise(&it, seed));
        assert_eq!(
            find(&track, &reference, HZ).err(),
            Some(Refusal::ManyFits),
            "{pitch_hz}, noisy"
        );
    }
}

#[test]
fn no_length_or_sample_rate_makes_it_panic_or_give_what_is_not_a_number() {
    for (hz, frames) in [(1.0, 50), (100.0, 400), (8000.0, 2), (8000.0, 700), (HZ, 30), (HZ, 3000)]
    {
        let sound = mic::noise(1, frames);
        let peaks = find(&sound, &sound[..frames - frames / 4], hz).map(|found| found.peaks);
        assert!(peaks.iter().flatten().all(|it| (it.delay_frames + it.height).is_finite()), "{hz}");
        assert!(frames < 700 || peaks.is_ok_and(|it| it[0].delay_frames.abs() < 0.01), "{hz}");
    }
}
