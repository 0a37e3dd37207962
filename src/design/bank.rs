//! Every filter that the engine can need, designed once and shared by all instances. Band edges are
//! relative to the sample rate, so one set serves every rate.

use super::band::Band;
use super::lowpass::{Lowpass, convolve};
use super::pre_emphasis;
use crate::kernel::{Kernel, Oversampling, Polynomial};
use std::sync::OnceLock;

/// Kaiser's β for a stopband at about −150 dB.
const FIRST_BETA: f64 = 15.6;
/// About −165 dB, since some kernels amplify what lies between their bands by up to 12 dB.
const LATER_BETA: f64 = 17.5;
const DECIMATOR_BETA: f64 = 15.4;

/// The anti-alias filter's delay, in output frames.
pub const DECIMATOR_REACH: usize = 96;
/// The half-length of the filters that follow the first doubling, in samples at 2x.
pub const LATER_REACH: usize = 12;
/// The most points that any kernel in the catalogue reads.
pub const MAX_POINTS: usize = 8;

/// Taps in order of input: output `n` starts from input `n − behind`.
#[derive(Clone)]
pub struct Fir<const PHASES: usize> {
    pub taps: Vec<[f32; PHASES]>,
    pub behind: usize,
}

impl<const PHASES: usize> Fir<PHASES> {
    /// Splits symmetric taps at `PHASES` times the input rate, whose two ends are zero.
    fn new(taps: &[f64]) -> Self {
        let centre = taps.len() / 2;
        let behind = centre / PHASES - 1;
        let row =
            |input: usize| std::array::from_fn(|phase| taps[(input + 1) * PHASES - phase] as f32);
        Self { taps: (0..2 * behind + PHASES).map(row).collect(), behind }
    }

    pub fn ahead(&self) -> usize {
        self.taps.len() - 1 - self.behind
    }
}

/// What the tape goes through first.
#[derive(Clone)]
pub enum FirstFilter {
    None,
    AtTapeRate(Fir<1>),
    Doubling(Fir<2>),
}

/// A kernel's z-form in the precision that it runs in.
pub struct Weights<T> {
    pub points: usize,
    pub z_form: Vec<[T; MAX_POINTS / 2]>,
}

impl<T: Default> Weights<T> {
    pub fn new(polynomial: &Polynomial, round: impl Fn(f64) -> T) -> Self {
        let row = |weights: &Vec<f64>| {
            std::array::from_fn(|pair| {
                weights.get(pair).map_or(T::default(), |&weight| round(weight))
            })
        };
        Self { points: polynomial.points, z_form: polynomial.z_form.iter().map(row).collect() }
    }
}

/// Goes from 2x straight to a high ratio, for a few neighbouring points at a time.
pub struct SparseFir {
    pub ratio: usize,
    /// The whole impulse response, each tap once per channel, with `2·ratio` zeros at both ends.
    pub taps: Vec<[f32; 2]>,
}

impl SparseFir {
    fn new(ratio: usize) -> Self {
        let padding = vec![0.0; 2 * ratio];
        let taps =
            [&padding[..], &Lowpass::interpolating(LATER_REACH, LATER_BETA).taps(ratio), &padding]
                .concat();
        Self { ratio, taps: taps.into_iter().map(|tap| [tap as f32; 2]).collect() }
    }
}

struct Entry {
    weights: Weights<f32>,
    /// By band; empty where the kernel takes no pre-emphasis.
    emphasised: Vec<FirstFilter>,
}

pub struct Bank {
    /// By kernel, then ratio.
    entries: Vec<Entry>,
    /// Without pre-emphasis: at 1x, and at higher ratios; each by band.
    plain: [Vec<FirstFilter>; 2],
    /// From 2x to 4x, and from 4x to 8x.
    doublers: [Fir<2>; 2],
    /// From 2x to 16x, and from 2x to 32x.
    sparse: [SparseFir; 2],
    /// The anti-alias filter's taps for reads on the output's frames, and for those between them.
    pub decimator: [Vec<[f32; 1]>; 2],
}

impl Bank {
    /// The first call designs the filters, so it is not for the audio thread.
    pub fn shared() -> &'static Self {
        static BANK: OnceLock<Bank> = OnceLock::new();
        BANK.get_or_init(Self::design)
    }

    pub fn weights(&self, kernel: Kernel, oversampling: Oversampling) -> &Weights<f32> {
        &self.entry(kernel, oversampling).weights
    }

    pub fn first_filter(
        &self,
        kernel: Kernel,
        oversampling: Oversampling,
        pre_emphasis: bool,
        band: Band,
    ) -> &FirstFilter {
        match self.entry(kernel, oversampling).emphasised.get(band.index()) {
            Some(filter) if pre_emphasis => filter,
            _ => &self.plain[oversampling.doublings().min(1)][band.index()],
        }
    }

    /// What follows the first filter: further doublings, or else a filter for single points.
    pub fn later_filters(&self, oversampling: Oversampling) -> (&[Fir<2>], Option<&SparseFir>) {
        match oversampling.doublings() {
            doublings @ ..=3 => (&self.doublers[..doublings.saturating_sub(1)], None),
            doublings => (&[], Some(&self.sparse[doublings - 4])),
        }
    }

    fn entry(&self, kernel: Kernel, oversampling: Oversampling) -> &Entry {
        &self.entries[kernel as usize * Oversampling::ALL.len() + oversampling as usize]
    }

    fn design() -> Self {
        let lowpasses = [1, 2]
            .map(|ratio| Band::all().map(|band| first_lowpass(band, ratio)).collect::<Vec<_>>());
        let first_filters = |ratio: usize, emphasis: &[f64]| -> Vec<FirstFilter> {
            let with_emphasis = |lowpass: &Vec<f64>| match (ratio, convolve(lowpass, emphasis)) {
                (1, taps) if taps.len() == 3 => FirstFilter::None,
                (1, taps) => FirstFilter::AtTapeRate(Fir::new(&taps)),
                (_, taps) => FirstFilter::Doubling(Fir::new(&taps)),
            };
            lowpasses[ratio.min(2) - 1].iter().map(with_emphasis).collect()
        };
        let entry = |kernel: Kernel, oversampling: Oversampling| {
            let (polynomial, ratio) = (kernel.polynomial(oversampling), oversampling.ratio());
            let emphasised = match kernel.takes_pre_emphasis(oversampling) {
                true => first_filters(ratio, &pre_emphasis::taps(&polynomial, ratio)),
                false => Vec::new(),
            };
            Entry { weights: Weights::new(&polynomial, |weight| weight as f32), emphasised }
        };
        let decimator = Lowpass::stopping_at(0.5, DECIMATOR_REACH, DECIMATOR_BETA).taps(2);
        let decimator_phase =
            |phase| decimator[phase..].iter().step_by(2).map(|tap| [(tap / 2.0) as f32]).collect();
        Self {
            entries: Kernel::ALL
                .iter()
                .flat_map(|&kernel| Oversampling::ALL.map(|ratio| entry(kernel, ratio)))
                .collect(),
            plain: [1, 2].map(|ratio| first_filters(ratio, &[1.0])),
            doublers: [LATER_REACH, 8]
                .map(|reach| Fir::new(&Lowpass::interpolating(reach, LATER_BETA).taps(2))),
            sparse: [8, 16].map(SparseFir::new),
            decimator: [0, 1].map(decimator_phase),
        }
    }
}

fn first_lowpass(band: Band, ratio: usize) -> Vec<f64> {
    // At 1x there are no images to remove, only what would fold back at the highest speeds.
    if ratio == 1 && band.stop() >= 0.5 {
        return vec![0.0, 1.0, 0.0];
    }
    Lowpass::between(band.pass(), band.stop(), FIRST_BETA).taps(ratio)
}
