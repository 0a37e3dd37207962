//! The anti-alias filter: reads at twice the output rate go in, and the output's band comes out.

use super::sums::Sums;
use super::{Reads, Route, convert};
use crate::design::band::Band;
use crate::design::bank::Bank;
use crate::design::decimator::{
    BROAD, DECIMATOR_REACH, DecimatorTaps, EDGE, EDGE_BAND_TAPS, EDGE_STRIDE,
};
use crate::resample::delay_line::DelayLine;
use crate::resample::simd;
use crate::resample::units::{BLOCK, Frame};
use fearless_simd::{Level, Simd, dispatch, prelude::*};

impl Route {
    /// The cheapest route that is clean at these speeds.
    pub fn cheapest(slowest: f64, fastest: f64) -> Self {
        if Self::Direct.covers(slowest, fastest) {
            Self::Direct
        } else {
            Self::AntiAliased(Band::cheapest(slowest, fastest))
        }
    }

    pub fn covers(self, slowest: f64, fastest: f64) -> bool {
        match self {
            Self::Direct => fastest <= 1.0,
            Self::AntiAliased(band) => band.covers(slowest, fastest),
        }
    }
}

/// Halves the rate, and delays by [`DECIMATOR_REACH`] output frames.
pub struct Decimator {
    level: Level,
    taps: &'static DecimatorTaps,
    stereo: Memory<2>,
    mono: Memory<1>,
    was_mono: bool,
}

impl Decimator {
    /// How long a read takes to leave the filter.
    pub const MEMORY_FRAMES: usize = 2 * DECIMATOR_REACH;

    pub fn new(level: Level) -> Self {
        let taps = &Bank::shared().decimator;
        Self { level, taps, stereo: Memory::new(), mono: Memory::new(), was_mono: false }
    }

    pub fn clear(&mut self) {
        self.stereo.lines().for_each(DelayLine::clear);
        self.mono.lines().for_each(DelayLine::clear);
    }

    /// Takes `count` frames of reads, and adds as many to `out`. The rest of `out` is spoilt.
    /// In mono, the left channel serves for both.
    pub fn add_to(&mut self, reads: &Reads, count: usize, is_mono: bool, out: &mut [Frame; BLOCK]) {
        let Self { level, taps, stereo, mono, was_mono } = self;
        if std::mem::replace(was_mono, is_mono) != is_mono {
            for (stereo, mono) in stereo.lines().zip(mono.lines()) {
                if is_mono { mono.take_over(stereo) } else { stereo.take_over(mono) }
            }
        }
        match is_mono {
            true => dispatch!(*level, simd => mono.add_to(simd, taps, reads, count, out)),
            false => dispatch!(*level, simd => stereo.add_to(simd, taps, reads, count, out)),
        }
    }
}

struct Memory<const CHANNELS: usize> {
    phases: [DelayLine<CHANNELS>; 2],
    edge: DelayLine<CHANNELS>,
}

impl<const CHANNELS: usize> Memory<CHANNELS> {
    fn new() -> Self {
        let phases = [0, 1].map(|_| DelayLine::new(Decimator::MEMORY_FRAMES));
        Self { phases, edge: DelayLine::new(EDGE_BAND_TAPS - 1) }
    }

    fn lines(&mut self) -> impl Iterator<Item = &mut DelayLine<CHANNELS>> {
        self.phases.iter_mut().chain([&mut self.edge])
    }

    #[inline(always)]
    fn add_to<S: Simd>(
        &mut self,
        simd: S,
        taps: &DecimatorTaps,
        reads: &Reads,
        count: usize,
        out: &mut [Frame; BLOCK],
    ) {
        for (line, reads) in self.phases.iter_mut().zip(&reads.0) {
            convert(reads, line.next_block());
        }
        let [on, between] = &mut self.phases;
        let phases = [on.advance(count), between.advance(count)];

        let edge = self.edge.next_block();
        edge.fill([0.0; CHANNELS]);
        for (taps, layout) in taps.edge.iter().zip(EDGE) {
            let input = &phases[layout.phase][layout.first..];
            add_filtered::<S, CHANNELS, EDGE_STRIDE>(simd, taps, input, edge);
        }
        let mut sum = [[0.0; CHANNELS]; BLOCK];
        add_filtered::<S, CHANNELS, 1>(simd, &taps.edge_band, self.edge.advance(count), &mut sum);
        let [centre, half_band] = BROAD.map(|layout| &phases[layout.phase][layout.first..]);
        add_filtered::<S, CHANNELS, 1>(simd, &taps.broad[1], half_band, &mut sum);
        const { assert!(BROAD[0].count == 1) };
        let [centre_tap] = taps.broad[0][0];
        for (sum, centre) in sum.as_flattened_mut().iter_mut().zip(centre[..BLOCK].as_flattened()) {
            *sum += centre_tap * centre;
        }
        for (out, sum) in out.iter_mut().zip(&sum) {
            *out = [out[0] + sum[0], out[1] + sum[CHANNELS - 1]];
        }
    }
}

/// Adds one block of `Σ taps[k]·input[n + STRIDE·k]` to `out`.
#[inline(always)]
fn add_filtered<S: Simd, const CHANNELS: usize, const STRIDE: usize>(
    simd: S,
    taps: &[[f32; 1]],
    input: &[[f32; CHANNELS]],
    out: &mut [[f32; CHANNELS]],
) {
    if const { 8 * S::f32s::LEN <= BLOCK * CHANNELS } {
        add_groups::<S, CHANNELS, STRIDE, 8>(simd, taps, input, out);
    } else {
        add_groups::<S, CHANNELS, STRIDE, 4>(simd, taps, input, out);
    }
}

#[inline(always)]
fn add_groups<S: Simd, const CHANNELS: usize, const STRIDE: usize, const VECTORS: usize>(
    simd: S,
    taps: &[[f32; 1]],
    input: &[[f32; CHANNELS]],
    out: &mut [[f32; CHANNELS]],
) {
    let lanes = S::f32s::LEN / CHANNELS;
    for (group, out) in out[..BLOCK].chunks_exact_mut(VECTORS * lanes).enumerate() {
        let input = &input[group * VECTORS * lanes..];
        let mut sums = Sums::<S, CHANNELS, 1, VECTORS, STRIDE>::new(simd, taps, input);
        if STRIDE > 1 {
            sums.apply_ends::<4>(0);
        } else {
            sums.apply_ends::<3>(4);
        }
        sums.apply_rest();
        for (out, [sum]) in out.chunks_exact_mut(lanes).zip(sums.sums) {
            simd::store::<S, CHANNELS>(simd::load(simd, out) + sum, out);
        }
    }
}
