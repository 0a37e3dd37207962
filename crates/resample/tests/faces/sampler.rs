use crate::without_allocating;
use polyspeed_resample::internals::{AnySlot, ResamplerInternals};
use polyspeed_resample::{
    Audio, Baseline, CustomKernel, Kernel, Loop, Mixer, Oversampling, Resampler, SamplerError,
    Slot, Sound, Voice,
};
use rig::meter::{
    assert_below, assert_close, click_db, db, difference_db, line_db, peak, strongest_line,
};
use rig::{Frame, signal};
use std::f64::consts::TAU;

const LATENCY: usize = Mixer::LATENCY_FRAMES;
const FULL: [[f32; 2]; 1] = [[1.0; 2]];

fn stereo(frames: &[Frame]) -> Sound {
    Sound::new(2, frames.as_flattened()).unwrap()
}

/// What one voice plays, in blocks of random sizes, with the latency taken off.
fn play(sound: &Sound, start: f64, speeds: &[f64]) -> Vec<Frame> {
    let (mut mixer, mut voice) = (Mixer::new(2, 300).unwrap(), Voice::at(start).unwrap());
    let (mut output, mut random) = (signal::silence(speeds.len()), fastrand::Rng::with_seed(1));
    let mut done = 0;
    while done < speeds.len() {
        let block = done..speeds.len().min(done + random.usize(..=300));
        mixer.add(sound, &mut voice, 0..block.len(), &speeds[block.clone()], &FULL).unwrap();
        done = block.end;
        mixer.take(output[block].as_flattened_mut()).unwrap();
    }
    output.split_off(LATENCY)
}

/// The position of each frame, from speeds rounded as a voice rounds them.
fn positions(start: f64, speeds: &[f64]) -> Vec<f64> {
    let step = |speed: f64| (speed * 2_f64.powi(32)).round() / 2_f64.powi(32);
    speeds.iter().scan(start, |at, speed| Some(std::mem::replace(at, *at + step(*speed)))).collect()
}

/// From `1×` up by so many octaves, down as far below, and back.
fn swoop(octaves: f64, frames: usize) -> Vec<f64> {
    (0..frames).map(|frame| (octaves * (TAU * frame as f64 / frames as f64).sin()).exp2()).collect()
}

#[test]
fn at_any_steady_speed_either_way_it_is_clean_and_flat() {
    const PERIOD: usize = 10_007;
    let speeds: [f64; 15] = [
        0.0625, 0.251, 0.77, 1.0, -1.03, 1.5, 2.69, 2.71, -4.0, 5.39, 5.5, 10.7, 16.0, -43.3, 64.0,
    ];
    for speed in speeds {
        // Up to the top of what is heard, then just beyond it, and the top of the sound's own band.
        let heard = [0.031, 0.29, 0.4534, 0.503, 0.71, 1.37].map(|it| it / speed.abs().max(1.0));
        for wanted in heard.into_iter().chain([0.497]).filter(|it| *it < 0.5) {
            let cycles = wanted * PERIOD as f64;
            let frequency = if wanted * speed.abs() > 0.5 { cycles.ceil() } else { cycles.floor() }
                / PERIOD as f64;
            let tone = signal::tone(frequency, PERIOD);
            let sound =
                Sound::builder().looping(Loop::Forwards(0..PERIOD)).prepare(2, tone.as_flattened());
            let output =
                play(&sound.unwrap(), 17.3, &[speed; 4096 + 2 * LATENCY]).split_off(LATENCY);
            let played = Some(frequency * speed.abs()).filter(|played| *played < 0.5);
            assert_below(strongest_line(&output, played).1, -140.0, (speed, frequency));
            if let Some(played) = played.filter(|it| it.max(frequency) <= 0.4535 && *it > 0.005) {
                assert_close(line_db(&output, played), 0.0, 0.005, (speed, frequency));
            }
        }
    }
}

#[test]
fn a_bend_over_eight_octaves_has_no_step_and_no_alias_and_keeps_time() {
    let speeds = swoop(4.2, 24_000);
    for (frequency, sign) in [(0.011, 1.0), (0.043, -1.0), (0.087, 1.0), (0.17, -1.0), (0.39, 1.0)]
    {
        let (start, sound) = (
            if sign > 0.0 { 500.5 } else { 129_000.25 },
            stereo(&signal::tone(frequency, 130_000)),
        );
        let speeds: Vec<f64> = speeds.iter().map(|speed| sign * speed).collect();
        let (output, positions) = (play(&sound, start, &speeds), positions(start, &speeds));
        for frame in LATENCY..output.len() {
            // Between these, the anti-alias filter is taking the tone away.
            let level = match frequency * speeds[frame].abs() {
                ..0.37 => signal::TONE_LEVEL,
                0.56.. => 0.0,
                _ => continue,
            };
            let error =
                f64::from(output[frame][1]) - level * (TAU * frequency * positions[frame]).sin();
            assert_below(db(error.abs() / signal::TONE_LEVEL), -110.0, (frequency, speeds[frame]));
        }
    }
}

#[test]
fn a_voice_turns_round_through_a_standstill() {
    let speeds: Vec<f64> = (0..6000).map(|frame| 1.8 * (f64::from(frame) / 500.0).cos()).collect();
    let output = play(&stereo(&signal::chord(4000)), 2000.0, &speeds);
    let expected: Vec<Frame> =
        positions(2000.0, &speeds).into_iter().map(signal::chord_at).collect();
    assert_below(difference_db(&output[LATENCY..], &expected[LATENCY..output.len()]), -120.0, ());
}

#[test]
fn hits_at_every_pitch_line_up() {
    let mut click = signal::silence(40_000);
    click[20_000] = [1.0; 2];
    let sound = stereo(&click);
    for speed in [0.0625, 0.5, 1.0, -2.0, 3.0, 7.0, -16.0, 50.0] {
        let output = play(&sound, 20_000.0 - 300.0 * speed, &[speed; 601 + LATENCY]);
        let (top, backwards) = (peak(&output), Vec::from_iter(output.iter().rev().copied()));
        assert!(top > 0.9 / speed.abs().max(1.0) && f64::from(output[300][0]) == top, "{speed}");
        let middle = LATENCY..601 - LATENCY;
        assert_below(
            difference_db(&output[middle.clone()], &backwards[middle]) - db(top),
            -80.0,
            speed,
        );
    }
}

#[test]
fn a_loop_sounds_as_if_it_were_written_out() {
    let (noise, speeds) = (signal::noise(2, 3000), swoop(4.0, 6000));
    for range in [700..701, 700..702, 0..37, 1000..1600, 150..3000] {
        let back = (range.start + 1..range.end - 1).rev();
        let cases = [
            (Loop::Forwards(range.clone()), Vec::from_iter(range.clone())),
            (Loop::BackAndForth(range.clone()), range.clone().chain(back).collect()),
        ];
        for (looped, cycle) in cases {
            let order = (0..range.start).chain(cycle.iter().copied().cycle());
            let written_out =
                stereo(&order.take(60_000).map(|frame| noise[frame]).collect::<Vec<_>>());
            let sound =
                Sound::builder().looping(looped.clone()).prepare(2, noise.as_flattened()).unwrap();
            for (start, sign) in [(-20.5, 1.0), (50_000.0, -1.0)] {
                let speeds: Vec<f64> = speeds.iter().map(|speed| sign * speed).collect();
                let [heard, expected] = [&sound, &written_out].map(|it| play(it, start, &speeds));
                assert!(peak(&expected) > 0.01);
                assert_below(difference_db(&heard, &expected), -120.0, (&looped, sign));
            }
        }
    }
}

#[test]
fn a_voice_tells_where_in_the_loop_it_is() {
    let mut mixer = Mixer::new(1, 1000).unwrap();
    for (looped, expected) in
        [(Loop::Forwards(100..201), 140.5), (Loop::BackAndForth(100..201), 150.5)]
    {
        let sound = Sound::builder().looping(looped).prepare(1, &[0.5; 300]).unwrap();
        let mut voice = Voice::at(0.5).unwrap();
        mixer.add(&sound, &mut voice, 0..575, &[2.0], &FULL).unwrap();
        assert_eq!((voice.position(), voice.is_finished()), (expected, false));
    }
}

#[test]
fn a_voice_leaves_its_loop_for_the_same_place_in_another_sound() {
    let chord = signal::chord(4000);
    let builder = Sound::builder().looping(Loop::Forwards(500..1500));
    let (held, released) = (builder.prepare(2, chord.as_flattened()).unwrap(), stereo(&chord));
    let (mut mixer, mut voice) = (Mixer::new(2, 4000).unwrap(), Voice::default());
    mixer.add(&held, &mut voice, 0..2700, &[1.0], &FULL).unwrap();
    assert_eq!(voice.position(), 700.0);
    mixer.add(&released, &mut voice, 2700..4000, &[1.0], &FULL).unwrap();
    assert_eq!(voice.position(), 2000.0);

    let mut output = signal::silence(4000);
    mixer.take(output.as_flattened_mut()).unwrap();
    assert_below(difference_db(&output[2690 + LATENCY..], &chord[690..2000 - LATENCY]), -100.0, ());
}

#[test]
fn a_gain_that_is_not_a_number_spoils_only_the_frames_near_it() {
    let (sound, mut gains) = (stereo(&signal::chord(999)), [[1.0; 2]; 600]);
    gains[100] = [f32::NAN, f32::INFINITY];
    let (mut mixer, mut output) = (Mixer::new(2, 600).unwrap(), signal::silence(600));
    mixer.add(&sound, &mut Voice::default(), 0..600, &[1.0], &gains).unwrap();
    mixer.take(output.as_flattened_mut()).unwrap();
    assert!(output[300..] == play(&sound, 0.0, &[1.0; 600])[300 - LATENCY..]);
}

#[test]
fn every_slot_custom_kernel_and_baseline_sounds_as_it_does_in_a_resampler() {
    let custom = CustomKernel::from_json(r#"{"oversampling": 8, "z_form": [[0.5], [1]]}"#).unwrap();
    let slots = Kernel::ALL.into_iter().flat_map(|kernel| {
        let pre_emphasis =
            |oversampling| (kernel as usize + oversampling as usize).is_multiple_of(2);
        Oversampling::ALL.map(|it| Slot {
            kernel,
            oversampling: it,
            pre_emphasis: pre_emphasis(it),
        })
    });
    let mut cases: Vec<_> = slots.map(|slot| (Sound::builder().slot(slot), slot.into())).collect();
    cases.extend(Baseline::ALL.map(|it| (Sound::builder().baseline(it), it.into())));
    let own = Slot { oversampling: Oversampling::X8, ..Slot::default() };
    cases.push((
        Sound::builder().slot(own).custom_kernel(&custom),
        AnySlot::new(own, Some(&custom)),
    ));

    let (noise, speed) = (signal::noise(3, 1500), 1.371);
    for (builder, slot) in cases {
        let heard =
            play(&builder.prepare(2, noise.as_flattened()).unwrap(), -200.1, &[speed; 1500]);
        let mut resampler = Resampler::with(2, slot.clone(), 0.0..=3.0, true).unwrap();
        let mut expected = signal::silence(1500);
        resampler.seek(-200.1).unwrap();
        let input = Audio::interleaved(noise.as_flattened());
        resampler.process(input, &[speed], expected.as_flattened_mut()).unwrap();
        assert!(peak(&heard) > 0.1);
        assert_below(difference_db(&heard, &expected[LATENCY..]), -110.0, slot);
    }
}

#[test]
fn voices_add_up_each_from_its_own_frame_with_its_own_gains() {
    let chord = signal::chord(5000);
    let left: Vec<f32> = chord.iter().map(|frame| frame[0]).collect();
    let (both, mono) = (stereo(&chord), Sound::new(1, &left).unwrap());
    let swell = |frame: usize| (1.0 - (frame as f32 / 200.0).cos()) / 2.0;
    let gains: Vec<_> = (0..900).map(|frame| [swell(frame), -0.5 * swell(frame)]).collect();
    let expected = |frame: usize| {
        let [left, right] = signal::chord_at(1000.0 + 0.7 * frame as f64);
        let late = signal::chord_at(4100.0 - frame as f64)[0] * swell(frame.saturating_sub(100));
        [0.25 * left + late, right - 0.5 * late]
    };
    for channels in [1, 2] {
        let (mut mixer, mut output) =
            (Mixer::new(channels, 1000).unwrap(), vec![0.0; 1000 * channels]);
        mixer.add(&both, &mut Voice::at(1000.0).unwrap(), 0..1000, &[0.7], &[[0.25, 1.0]]).unwrap();
        mixer.add(&mono, &mut Voice::at(4000.0).unwrap(), 100..1000, &[-1.0], &gains).unwrap();
        output.chunks_mut(333 * channels).for_each(|part| mixer.take(part).unwrap());
        for (frame, heard) in output.chunks(channels).skip(LATENCY).enumerate().skip(LATENCY) {
            let [left, right] = expected(frame);
            let expected = if channels == 1 { [(left + right) / 2.0; 2] } else { [left, right] };
            assert_below(
                difference_db(&[[heard[0], heard[channels - 1]]], &[expected]),
                -100.0,
                frame,
            );
        }
    }
}

#[test]
fn a_voice_fades_out_with_no_click_and_is_then_finished() {
    let (sound, mut mixer) =
        (stereo(&signal::tone(220.0 / 48_000.0, 9000)), Mixer::new(2, 100).unwrap());
    let (mut voice, mut output) = (Voice::default(), signal::silence(4000));
    for (index, block) in output.chunks_mut(100).enumerate() {
        if index >= 20 {
            voice.fade_out(240);
        }
        assert_eq!(voice.is_finished(), index >= 23);
        mixer.add(&sound, &mut voice, 0..100, &[1.0], &FULL).unwrap();
        mixer.take(block.as_flattened_mut()).unwrap();
    }
    assert_below(click_db(&output[500..], 6000.0 / 48_000.0), -80.0, ());
    assert!(peak(&output[1800..2000]) > 0.49 && peak(&output[2240 + 2 * LATENCY..]) == 0.0);
}

#[test]
fn a_voice_is_finished_off_either_end_and_nothing_of_it_is_lost() {
    let (sound, mut mixer) = (stereo(&signal::noise(4, 1000)), Mixer::new(2, 16).unwrap());
    for (start, speed) in [(-900.0, 1.0), (0.0, 40.0), (2000.0, -0.9), (999.0, -6.0)] {
        let (mut voice, mut frames) = (Voice::at(start).unwrap(), 0);
        while !voice.is_finished() {
            mixer.add(&sound, &mut voice, 0..16, &[speed], &FULL).unwrap();
            frames += 16;
            assert!(frames < 3000, "{speed}");
        }
        assert!(peak(&play(&sound, start, &[speed; 3000])) > 0.05);
        assert_eq!(peak(&play(&sound, voice.position(), &[speed; 3000])), 0.0);
    }
}

#[test]
fn whatever_is_played_it_does_not_allocate_and_stays_finite() {
    let mut spoilt = signal::noise(5, 3000).into_flattened();
    spoilt[100..104].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MAX, 1e-40]);
    let wide = Slot { oversampling: Oversampling::X32, ..Slot::default() };
    let sounds = [
        Sound::new(1, &[]),
        Sound::new(2, &spoilt),
        Sound::builder().looping(Loop::BackAndForth(5..6)).slot(wide).prepare(1, &spoilt),
        Sound::builder()
            .looping(Loop::Forwards(9..2000))
            .baseline(Baseline::Sinc64)
            .prepare(2, &spoilt),
    ]
    .map(Result::unwrap);
    let (mut mixer, mut random) = (Mixer::new(2, 200).unwrap(), fastrand::Rng::with_seed(1));
    let (mut voice, mut output, mut loudest) = (Voice::default(), [[0.0; 2]; 200], 0.0);
    without_allocating(|| {
        for _ in 0..5000 {
            match random.u8(..20) {
                0 => voice = Voice::at(2_f64.powi(30) * f64::from(random.i8(-1..=1))).unwrap(),
                1..4 => voice = Voice::at(4000.0 * random.f64() - 500.0).unwrap(),
                4 => voice.fade_out(random.usize(..) >> random.u32(..usize::BITS)),
                5 => mixer.reset(),
                _ => {}
            }
            let (end, top) = (random.usize(..=200), 64.0 / f64::from(1 << random.u8(..8)));
            let speeds: [f64; 200] =
                std::array::from_fn(|_| top * (3.0 * random.f64() - 1.5).clamp(-1.0, 1.0));
            let frames = random.usize(..=end)..end;
            let speeds = &speeds[..if random.bool() { 1 } else { frames.len() }];
            mixer.add(&sounds[random.usize(..4)], &mut voice, frames, speeds, &FULL).unwrap();
            mixer.take(output[..random.usize(..=200)].as_flattened_mut()).unwrap();
            assert!(peak(&output) < 10.0);
            loudest = peak(&output).max(loudest);
        }
    });
    assert!(loudest > 0.3);
}

#[test]
fn a_reset_silences_the_mixer_at_once() {
    let (sound, mut mixer, mut output) =
        (stereo(&signal::chord(999)), Mixer::new(2, 600).unwrap(), [[0.0; 2]; 300]);
    mixer.add(&sound, &mut Voice::default(), 0..600, &[1.0], &FULL).unwrap();
    mixer.take(output.as_flattened_mut()).unwrap();
    assert!(peak(&output) > 0.1);
    mixer.reset();
    mixer.take(output.as_flattened_mut()).unwrap();
    assert_eq!(peak(&output), 0.0);
}

#[test]
fn threads_share_a_sound() {
    let sound = stereo(&signal::chord(2000));
    let heard = || play(&sound, 0.0, &[1.5; 1000]);
    let elsewhere = std::thread::scope(|scope| scope.spawn(heard).join().unwrap());
    assert!(peak(&elsewhere) > 0.1 && elsewhere == heard());
}

#[test]
fn a_sound_takes_the_memory_that_its_documentation_says() {
    for (oversampling, looped) in
        [(Oversampling::X1, false), (Oversampling::X2, true), (Oversampling::X8, true)]
    {
        let builder = Sound::builder().slot(Slot { oversampling, ..Slot::default() });
        let builder = if looped { builder.looping(Loop::Forwards(0..48_000)) } else { builder };
        let bytes = builder.prepare(2, &[0.5; 2 * 48_000]).unwrap().memory_bytes();
        let for_each = bytes / 2 / oversampling.ratio();
        assert!(
            (7 * 48_000..8 * 48_000 + 30_000).contains(&for_each),
            "{oversampling:?}: {for_each}"
        );
    }
}

#[test]
fn bad_calls_are_refused_by_name_and_change_nothing() {
    fn words<T: std::fmt::Debug>(result: Result<T, SamplerError>) -> String {
        result.unwrap_err().to_string()
    }
    assert_eq!(words(Sound::new(3, &[0.0; 6])), "3 channels are neither 1 nor 2");
    assert_eq!(words(Sound::new(2, &[0.0; 3])), "3 samples are not whole frames of 2 channels");
    for range in [4..4, 2..7] {
        let builder = Sound::builder().looping(Loop::Forwards(range));
        assert!(words(builder.prepare(1, &[0.0; 6])).contains("within the sound's 6 frames"));
    }
    let wide = Sound::builder().slot(Slot { oversampling: Oversampling::X32, ..Slot::default() });
    assert!(words(wide.prepare(1, &vec![0.0; (1 << 25) + 1])).contains("33554432"));
    assert!(words(Voice::at(f64::NAN)).contains("position NaN"));
    assert!(
        words(Mixer::new(0, 64)).contains("0 channels")
            && words(Mixer::new(2, 0)).contains("0 frames")
    );

    let (sound, mut voice) = (stereo(&signal::chord(999)), Voice::at(5.0).unwrap());
    let mut mixer = Mixer::new(2, 4).unwrap();
    let mut add = |frames, speeds: &[f64], gains: &[_]| {
        words(mixer.add(&sound, &mut voice, frames, speeds, gains))
    };
    assert!(add(0..5, &[1.0], &FULL).contains("0..5"));
    assert!(add(0..4, &[1.0; 3], &FULL).contains("3 speeds for 4 frames"));
    assert!(add(0..4, &[1.0], &[]).contains("0 pairs of gains"));
    assert!(add(0..2, &[1.0, -65.0], &FULL).contains("speed -65"));
    assert!(add(0..4, &[f64::NAN], &FULL).contains("speed NaN"));
    let mut output = [[1.0; 2]; 300];
    assert!(words(mixer.take(&mut output.as_flattened_mut()[1..])).contains("599 samples"));
    mixer.take(output.as_flattened_mut()).unwrap();
    assert_eq!((voice.position(), peak(&output)), (5.0, 0.0));
}
