use crate::without_allocating;
use polyspeed_resample::audioadapter_buffers::direct::{
    InterleavedSlice, SequentialSlice, SequentialSliceOfVecs,
};
use polyspeed_resample::audioadapter_buffers::number_to_float::InterleavedNumbers;
use polyspeed_resample::{Stream, StreamError};
use rig::meter::{assert_below, assert_close, difference_db, line_db, peak, strongest_line};
use rig::{Frame, signal};

const RATES: [(u32, u32); 9] = [
    (44_100, 48_000),
    (48_000, 44_100),
    (48_000, 96_000),
    (48_000, 32_000),
    (96_000, 48_000),
    (96_000, 44_100),
    (48_000, 16_000),
    (8000, 192_000),
    (192_000, 11_025),
];

fn adapter(frames: &[Frame]) -> InterleavedSlice<&[f32]> {
    InterleavedSlice::new(frames.as_flattened(), 2, frames.len()).unwrap()
}

pub fn convert(clip: &[Frame], from_hz: u32, to_hz: u32) -> Vec<Frame> {
    Stream::convert(&adapter(clip), from_hz, to_hz).unwrap().as_chunks().0.to_vec()
}

fn take_into(stream: &mut Stream, output: &mut [Frame]) -> usize {
    let frames = output.len();
    stream
        .take(&mut InterleavedSlice::new_mut(output.as_flattened_mut(), 2, frames).unwrap())
        .unwrap()
}

fn take(stream: &mut Stream, most: usize) -> Vec<Frame> {
    let mut output = signal::silence(most);
    let made = take_into(stream, &mut output);
    output.truncate(made);
    output
}

#[test]
fn every_conversion_is_clean_and_flat() {
    for (from, to) in RATES {
        let speed = f64::from(from) / f64::from(to);
        let shares = [0.013, 0.125, 0.25, 0.3719, 0.4535, 0.497, 0.502, 0.9, 1.7];
        let tones = shares.map(|share| share / speed.max(1.0));
        for frequency in tones.into_iter().chain([0.49]).filter(|it| *it < 0.5) {
            let tone = signal::tone(frequency, (speed * 14_000.0) as usize);
            let (middle, played) = (&convert(&tone, from, to)[2900..][..8192], frequency * speed);
            let spur_db = strongest_line(middle, Some(played).filter(|it| *it < 0.5)).1;
            assert_below(spur_db, -140.0, (from, to, frequency));
            if frequency.max(played) < 0.4536 && played > 0.002 {
                assert_close(line_db(middle, played), 0.0, 0.005, (from, to, frequency));
            }
        }
    }
}

#[test]
fn the_output_is_aligned_with_the_input() {
    for (from, to) in RATES {
        let speed = f64::from(from) / f64::from(to);
        let chord = |position: f64| signal::chord_at(position / speed.max(1.0));
        let input: Vec<_> =
            (0..(speed * 9000.0) as usize).map(|frame| chord(frame as f64)).collect();
        let expected: Vec<_> = (3000..6000).map(|frame| chord(f64::from(frame) * speed)).collect();
        assert_below(
            difference_db(&convert(&input, from, to)[3000..6000], &expected),
            -120.0,
            (from, to),
        );
    }
}

#[test]
fn both_ends_are_converted_as_if_silence_lay_beyond_them() {
    let (noise, silence) = (signal::noise(1, 1470), signal::silence(1470));
    let padded = convert(&[&silence[..], &noise, &silence].concat(), 44_100, 48_000);
    assert_below(difference_db(&convert(&noise, 44_100, 48_000), &padded[1600..3200]), -120.0, ());
}

#[test]
fn chunks_change_no_sample_and_the_length_is_exact() {
    let mut random = fastrand::Rng::with_seed(1);
    for (from, to) in RATES.into_iter().chain([(48_000, 48_000), (1001, 1000), (256, 1), (1, 256)])
    {
        let mut stream = Stream::new(2, from, to).unwrap();
        let longest = (9000 * from / to) as usize;
        for frames in
            [0, 1, 147, 160, 2 * stream.latency_frames(), random.usize(..longest), longest]
        {
            let (input, mut output, mut pushed) = (signal::noise(2, frames), Vec::new(), 0);
            while pushed < frames {
                let chunk = pushed..frames.min(pushed + (random.usize(..3000) >> random.u8(..12)));
                pushed = chunk.end;
                stream.push(&adapter(&input[chunk])).unwrap();
                output.extend(take(&mut stream, random.usize(..3000) >> random.u8(..12)));
            }
            stream.flush();
            let length = (frames as u64 * u64::from(to)).div_ceil(from.into()) as usize;
            output.extend(take(&mut stream, length + 9));
            assert_eq!(output.len(), length, "{frames} frames from {from} to {to}");
            assert!(output == convert(&input, from, to), "{frames} frames from {from} to {to}");
            assert!(frames < longest || peak(&output) > 0.01);
            stream.reset();
        }
    }
}

#[test]
fn equal_rates_copy_at_once() {
    let (mut stream, noise) = (Stream::new(2, 44_100, 44_100).unwrap(), signal::noise(1, 700));
    stream.push(&adapter(&noise)).unwrap();
    assert_eq!((stream.latency_frames(), take(&mut stream, 999)), (0, noise));
}

#[test]
fn it_holds_back_no_more_than_its_latency() {
    for (from, to) in RATES {
        let mut stream = Stream::new(2, from, to).unwrap();
        let latency = stream.latency_frames() as f64;
        assert!(
            latency <= 1600.0 * (f64::from(from) / f64::from(to)).max(920.0 / 1600.0),
            "{from} to {to}"
        );
        for _ in 0..latency as usize {
            stream.push(&adapter(&[[0.5; 2]; 3])).unwrap();
            take(&mut stream, 100);
            assert!(stream.backlog_frames() < latency, "{from} to {to}");
        }
    }
}

#[test]
fn a_glide_is_a_straight_line_in_speed_whatever_the_chunks() {
    let (input, base) = (signal::chord(12_000), 44_100.0 / 48_000.0);
    let glides = [(1.2, 3000), (0.9, 1500), (1.0001, 3000)];
    let [whole, in_pieces] = [3000, 100].map(|piece| {
        let mut stream = Stream::with_drift(2, 44_100, 48_000, 0.25).unwrap();
        stream.push(&adapter(&input)).unwrap();
        let glide = |(speed, frames)| {
            stream.glide_to(speed, frames).unwrap();
            (0..3000 / piece).flat_map(|_| take(&mut stream, piece)).collect::<Vec<_>>()
        };
        glides.map(glide).concat()
    });
    let (mut expected, mut position, mut from) = (Vec::new(), 0.0, 1.0);
    for (to, frames) in glides {
        for frame in 1..=3000 {
            expected.push(signal::chord_at(position));
            position += base * (from + (to - from) * frame.min(frames) as f64 / frames as f64);
        }
        from = to;
    }
    assert_below(difference_db(&whole[200..], &expected[200..]), -120.0, ());
    assert!(whole == in_pieces);
}

#[test]
fn a_glide_sets_out_from_a_speed_that_was_set_at_once() {
    let mut stream = Stream::with_drift(2, 1, 1, 0.25).unwrap();
    stream.push(&adapter(&signal::chord(4000))).unwrap();
    stream.glide_to(1.2, 0).unwrap();
    stream.glide_to(1.0, 1000).unwrap();
    assert_eq!(take(&mut stream, 1000).len(), 1000);
    assert_close(4000.0 - stream.backlog_frames(), 1099.9, 1e-6, ());
}

#[test]
fn a_glide_can_reach_both_ends_of_the_drift_as_they_are_written() {
    let written = |thousandths: i32| f64::from(thousandths) / 1000.0;
    for thousandths in [1, 180, 360, 500] {
        let mut stream = Stream::with_drift(1, 1, 1, written(thousandths)).unwrap();
        for sign in [-1, 1] {
            stream.glide_to(written(1000 + sign * thousandths), 1).unwrap();
            stream.glide_to(written(1000 + sign * (thousandths + 1)), 1).unwrap_err();
        }
        stream.glide_to(f64::NAN, 1).unwrap_err();
    }
}

#[test]
fn every_layout_and_type_of_sample_gives_the_same_and_channels_stay_apart() {
    const FRAMES: usize = 3000;
    let mut random = fastrand::Rng::with_seed(1);
    let integers: Vec<[i16; 3]> =
        (0..FRAMES).map(|_| [random.i16(-9999..9999), 0, random.i16(-99..99)]).collect();
    let channel =
        |index: usize| integers.iter().map(|frame| f64::from(frame[index]) / 32_768.0).collect();
    let planar: [Vec<f64>; 3] = [0, 1, 2].map(channel);
    let alone = planar
        .each_ref()
        .map(|it| Stream::convert(&SequentialSlice::new(it, 1, FRAMES).unwrap(), 2, 3).unwrap());
    assert!(alone[1].iter().all(|it| *it == 0.0) && alone[0].iter().any(|it| *it > 0.1));

    let (mut stream, mut floats) = (Stream::new(3, 2, 3).unwrap(), vec![vec![0.0_f64; 4500]; 3]);
    stream
        .push(&InterleavedNumbers::<_, f32>::new(integers.as_flattened(), 3, FRAMES).unwrap())
        .unwrap();
    stream.flush();
    assert_eq!(
        stream.take(&mut SequentialSliceOfVecs::new_mut(&mut floats, 3, 4500).unwrap()),
        Ok(4500)
    );
    assert!(floats == alone);

    let mut rounded = [0_i16; 3 * 4500];
    stream.reset();
    stream.push(&SequentialSliceOfVecs::new(&planar, 3, FRAMES).unwrap()).unwrap();
    stream.flush();
    assert_eq!(
        stream.take(&mut InterleavedNumbers::<_, f32>::new_mut(&mut rounded[..], 3, 4500).unwrap()),
        Ok(4500)
    );
    for (index, sample) in rounded.into_iter().enumerate() {
        assert_close(sample.into(), alone[index % 3][index / 3] * 32_768.0, 1.0, index);
    }
}

#[test]
fn what_is_not_a_number_is_silence() {
    let (mut spoilt, mut mended) = (signal::chord(3000), signal::chord(3000));
    (spoilt[1000], mended[1000]) = ([f32::NAN, f32::NEG_INFINITY], [0.0; 2]);
    for to in [44_100, 48_000] {
        assert!(convert(&spoilt, 44_100, to) == convert(&mended, 44_100, to), "{to}");
    }
}

#[test]
fn within_its_room_it_does_not_allocate() {
    let (input, mut output) = (signal::noise(1, 20_000), signal::silence(500_000));
    for (from, to) in RATES {
        let mut stream = Stream::with_drift(2, from, to, 0.01).unwrap();
        for room in [8192, 20_000] {
            without_allocating(|| {
                for speed in [0.99, 1.01, 1.0] {
                    stream.glide_to(speed, 100).unwrap();
                    stream.push(&adapter(&input[..room])).unwrap();
                    take_into(&mut stream, &mut output);
                }
                stream.flush();
                assert!(take_into(&mut stream, &mut output) > 0);
                stream.reset();
            });
            stream.reserve(input.len());
        }
    }
}

#[test]
fn bad_calls_are_refused_by_name_and_change_nothing() {
    fn words<T: std::fmt::Debug>(result: Result<T, StreamError>) -> String {
        result.unwrap_err().to_string()
    }
    assert_eq!(words(Stream::new(0, 1, 2)), "0 channels are outside 1 to 1024");
    assert!(words(Stream::new(2, 0, 48_000)).contains("0 Hz to 48000 Hz"));
    assert!(words(Stream::new(2, 257, 1)).contains("256 times"));
    assert!(words(Stream::with_drift(2, 1, 1, f64::NAN)).contains("drift NaN"));

    let (mut stream, noise, mut mono) =
        (Stream::new(2, 2, 3).unwrap(), signal::noise(1, 99), [0.5_f32; 9]);
    stream.push(&adapter(&noise)).unwrap();
    assert!(words(stream.glide_to(1.0001, 9)).contains("with_drift"));
    let mut mono = InterleavedSlice::new_mut(&mut mono, 1, 9).unwrap();
    assert_eq!(words(stream.push(&mono)), "the buffer has 1 channels, and the stream 2");
    stream.flush();
    assert!(words(stream.take(&mut mono)).contains("1 channels"));
    assert_eq!(stream.push(&adapter(&noise)), Err(StreamError::Flushed));
    assert!(take(&mut stream, 999) == convert(&noise, 2, 3));
}
