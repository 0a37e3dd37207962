use crate::stream::convert;
use crate::without_allocating;
use polyspeed_resample::RodioSource;
use rig::{Frame, signal};
use rodio::buffer::SamplesBuffer;
use rodio::{ChannelCount, Sample, SampleRate, Source, nz};
use std::time::Duration;

fn buffer(frames: &[Frame]) -> SamplesBuffer {
    SamplesBuffer::new(nz!(2), nz!(44_100), frames.as_flattened().to_vec())
}

#[test]
fn it_gives_what_a_stream_does_with_no_allocation() {
    let (noise, mut heard) = (signal::noise(1, 5000), Vec::with_capacity(20_000));
    let mut source = RodioSource::new(buffer(&noise), nz!(48_000)).unwrap();
    without_allocating(|| heard.extend(&mut source));
    assert!(heard == convert(&noise, 44_100, 48_000).as_flattened());
}

#[test]
fn a_seek_forgets_what_was_read_ahead_and_keeps_the_channels_in_place() {
    let noise = signal::noise(1, 50_000);
    let mut source = RodioSource::new(buffer(&noise), nz!(48_000)).unwrap();
    source.nth(1000);
    source.try_seek(Duration::from_secs(1)).unwrap();
    assert!(source.skip(1).eq(convert(&noise[44_100..], 44_100, 48_000).into_flattened()));
}

#[test]
fn it_plays_on_after_a_rate_that_changes_and_changes_back() {
    let noise = signal::noise(1, 8820);
    let mut source = RodioSource::new(buffer(&noise).speed(1.0), nz!(48_000)).unwrap();
    source.nth(999);
    source.inner_mut().set_factor(2.0);
    // The stream holds more than this, so the old rate is still being played out.
    source.nth(999);
    source.inner_mut().set_factor(1.0);
    assert!((2000 + source.count()).abs_diff(2 * 9600) <= 2);
}

/// Spans of their own formats, one after another, as a decoder of chained files gives them.
struct Spans(Vec<(ChannelCount, SampleRate, Vec<Sample>)>, usize);

impl Iterator for Spans {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        let sample = *self.0[0].2.get(self.1)?;
        self.1 += 1;
        if self.1 == self.0[0].2.len() && self.0.len() > 1 {
            self.0.remove(0);
            self.1 = 0;
        }
        Some(sample)
    }
}

impl Source for Spans {
    fn current_span_len(&self) -> Option<usize> {
        Some(self.0[0].2.len())
    }

    fn channels(&self) -> ChannelCount {
        self.0[0].0
    }

    fn sample_rate(&self) -> SampleRate {
        self.0[0].1
    }

    fn total_duration(&self) -> Option<Duration> {
        None
    }
}

#[test]
fn it_follows_a_change_of_rate_or_channels_and_has_no_seam_at_any_other_span() {
    let (first, second) = (signal::noise(1, 2048), signal::tone(0.1, 1000));
    let spans = vec![
        (nz!(2), nz!(44_100), first[..700].as_flattened().to_vec()),
        (nz!(2), nz!(44_100), first[700..].as_flattened().to_vec()),
        (nz!(1), nz!(32_000), second.iter().map(|frame| frame[0]).collect()),
    ];
    let expected = [convert(&first, 44_100, 48_000), convert(&second, 32_000, 48_000)].concat();
    assert!(RodioSource::new(Spans(spans, 0), nz!(48_000)).unwrap().eq(expected.into_flattened()));
}
