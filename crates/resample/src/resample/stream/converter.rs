//! From queued input to blocks of output, a window of the input at a time.
//!
//! The windows lie at fixed places in the input, and each is filtered only when it is whole. So how
//! the input arrives changes no sample.

use super::clock::{Clock, FRAME, Fine, frames_in};
use super::filter::Filter;
use crate::design::bank::{Bank, Weights};
use crate::resample::read::interpolator::{first_point_of, interpolate, split};
use crate::resample::simd::{self, MAX_LANES};
use crate::resample::slot::Slot;
use crate::resample::units::{Fixed, ONE};
use fearless_simd::{Level, dispatch};
use std::collections::VecDeque;

/// Output is made up to this many frames at a time.
pub const BLOCK_FRAMES: usize = 256;

pub struct Channel {
    /// From the start of the present window, its margin included.
    pub input: VecDeque<f32>,
    /// The present window, filtered.
    points: Vec<[f32; 1]>,
    /// The block last made.
    pub output: [[f32; 1]; BLOCK_FRAMES],
}

pub struct Converter {
    pub channels: Vec<Channel>,
    /// It counts from the end of the present window's first margin.
    pub clock: Clock,
    pub has_ended: bool,
    /// `None` where the input is only copied.
    filter: Option<Filter>,
    is_filtered: bool,
    level: Level,
    weights: &'static Weights<f32>,
    positions: [Fixed; BLOCK_FRAMES],
    first_points: [u32; BLOCK_FRAMES],
    z: [[f32; 1]; BLOCK_FRAMES],
}

impl Converter {
    /// `fastest` is `None` if the speed is always 1.
    pub fn new(channels: usize, speed: Fine, fastest: Option<f64>) -> Self {
        let level = simd::chosen_level();
        let filter = fastest.map(|fastest| Filter::new(level, fastest));
        let channel = |_| Channel {
            input: VecDeque::new(),
            points: filter.as_ref().map_or(Vec::new(), Filter::new_points),
            output: [[0.0]; BLOCK_FRAMES],
        };
        let mut converter = Self {
            channels: (0..channels).map(channel).collect(),
            clock: Clock::new(speed),
            has_ended: false,
            filter,
            is_filtered: false,
            level,
            weights: &Bank::shared().listed(Slot::CLEAN.kernel, Slot::CLEAN.oversampling).weights,
            positions: [0; BLOCK_FRAMES],
            first_points: [0; BLOCK_FRAMES],
            z: [[0.0]; BLOCK_FRAMES],
        };
        converter.reset(speed);
        converter
    }

    pub fn reset(&mut self, speed: Fine) {
        let margin = self.margin_frames();
        for Channel { input, .. } in &mut self.channels {
            input.clear();
            input.resize(margin, 0.0);
        }
        (self.clock, self.has_ended, self.is_filtered) = (Clock::new(speed), false, false);
    }

    pub fn window_frames(&self) -> usize {
        self.filter.as_ref().map_or(0, Filter::window_frames)
    }

    pub fn margin_frames(&self) -> usize {
        self.filter.as_ref().map_or(0, |filter| filter.margin_frames)
    }

    /// The input from where the clock counts.
    fn input_frames(&self) -> usize {
        self.channels[0].input.len() - self.margin_frames()
    }

    pub fn backlog_frames(&self) -> f64 {
        (self.input_frames() as f64 - frames_in(self.clock.position)).max(0.0)
    }

    /// Makes up to `most` frames in each channel's output, and returns how many. That is 0 only if
    /// none is ready, or none is asked for.
    pub fn make_block(&mut self, most: usize) -> usize {
        let most = most.min(BLOCK_FRAMES);
        if self.filter.is_none() {
            return self.copy(most);
        }
        let hop = self.window_frames() - 2 * self.margin_frames();
        if self.clock.position >= hop as Fine * FRAME && self.input_frames() >= hop {
            self.channels.iter_mut().for_each(|channel| drop(channel.input.drain(..hop)));
            self.clock.position -= hop as Fine * FRAME;
            self.is_filtered = false;
        }
        if !self.has_ended && self.channels[0].input.len() < self.window_frames() {
            return 0;
        }
        if let (Some(filter), false) = (&mut self.filter, self.is_filtered) {
            for Channel { input, points, .. } in &mut self.channels {
                filter.apply(input, points);
            }
            self.is_filtered = true;
        }
        let end = hop.min(self.input_frames());
        let count = self.clock.walk(end, &mut self.positions[..most]);
        dispatch!(self.level, _ => self.read(count));
        count
    }

    /// Runs the kernel at the first `count` positions, and at as many old ones as fill a vector.
    #[inline(always)]
    fn read(&mut self, count: usize) {
        let count = count.next_multiple_of(2 * MAX_LANES);
        let Some(Filter { margin_frames, halvings, .. }) = self.filter else { return };
        let margin = ((2 * margin_frames) >> halvings) as Fixed * ONE;
        let origin = first_point_of(margin, self.weights.points);
        let (first_points, z) = (&mut self.first_points[..count], &mut self.z[..count]);
        for ((point, [z]), &position) in first_points.iter_mut().zip(&mut *z).zip(&self.positions) {
            // AVX2 can shift only unsigned numbers of this size.
            (*point, *z) = split(origin + ((2 * position as u64) >> halvings) as Fixed);
        }
        for Channel { points, output, .. } in &mut self.channels {
            interpolate(self.level, self.weights, points, first_points, z, output);
        }
    }

    fn copy(&mut self, most: usize) -> usize {
        let count = most.min(self.input_frames());
        for Channel { input, output, .. } in &mut self.channels {
            for (out, sample) in output.iter_mut().zip(input.drain(..count)) {
                *out = [if sample.is_finite() { sample } else { 0.0 }];
            }
        }
        count
    }
}
