//! Every filter that the engine can need, designed once and shared by all instances. Band edges are
//! relative to the sample rate, so one set serves every rate.

use super::band::Band;
use super::decimator::DecimatorTaps;
use super::lowpass::{Lowpass, convolve, symmetric_gain};
use super::table::Table;
use super::{band_lowpass, pre_emphasis};
use crate::kernel::baseline::Baseline;
use crate::kernel::{Kernel, Oversampling, Polynomial, response};
use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::OnceLock;

/// Kaiser's β for a stopband at about −150 dB.
pub const FIRST_BETA: f64 = 15.6;
/// About −165 dB, since some kernels amplify what lies between their bands by up to 12 dB.
const LATER_BETA: f64 = 17.5;

/// The half-length of the filters that follow the first doubling, in samples at 2x.
const LATER_REACH: usize = 12;
/// Neighbouring points are computed and loaded in groups of this many, which fill the widest vector.
pub const GROUP_POINTS: usize = 8;
pub const MAX_PAIRS: usize = Polynomial::MAX_POINTS / 2;
/// A smaller weight cannot be heard, and its products would be denormal and slow.
const LEAST_WEIGHT: f64 = 1e-20;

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
        let row = |input: usize| from_fn(|phase| taps[(input + 1) * PHASES - phase] as f32);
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

impl FirstFilter {
    pub fn taps(&self) -> usize {
        match self {
            Self::None => 0,
            Self::AtTapeRate(fir) => fir.taps.len(),
            Self::Doubling(fir) => 2 * fir.taps.len(),
        }
    }
}

/// A kernel's z-form in the precision that it runs in.
pub struct Weights<T> {
    pub points: usize,
    pub z_form: Vec<[T; MAX_PAIRS]>,
}

impl<T: Default> Weights<T> {
    pub fn new(polynomial: &Polynomial, round: impl Fn(f64) -> T) -> Self {
        let row = |weights: &Vec<f64>| {
            from_fn(|pair| weights.get(pair).map_or(T::default(), |&weight| round(weight)))
        };
        Self { points: polynomial.points, z_form: polynomial.z_form.iter().map(row).collect() }
    }
}

/// The taps of one input frame for each point of a group, once for each channel.
#[repr(align(64))]
pub struct PointTaps(pub [[f32; 2]; GROUP_POINTS]);

/// Goes from 2x straight to a high ratio, for a few neighbouring points at a time.
pub struct SparseFir {
    /// For each place of the first point between two input frames; as many as the ratio.
    pub phases: Vec<[PointTaps; Self::TAPS]>,
}

impl SparseFir {
    /// Input frames read before and after the one at or below the first point.
    pub const BEHIND: usize = LATER_REACH - 1;
    pub const AHEAD: usize = LATER_REACH + 2;
    pub const TAPS: usize = Self::BEHIND + 1 + Self::AHEAD;

    fn new(ratio: usize) -> Self {
        let taps = Lowpass::interpolating(LATER_REACH, LATER_BETA).taps(ratio);
        let tap = |input: usize, point: usize| {
            ((input + 1) * ratio).checked_sub(point).and_then(|index| taps.get(index))
        };
        let row = |input, first: usize| {
            PointTaps(from_fn(|point| {
                [tap(input, first + point).map_or(0.0, |tap| *tap as f32); 2]
            }))
        };
        Self { phases: (0..ratio).map(|first| from_fn(|input| row(input, first))).collect() }
    }

    pub fn doublings(&self) -> u32 {
        self.phases.len().ilog2()
    }
}

/// What follows the first filter.
pub enum LaterFilter {
    None,
    /// From 2x to 4x, where it is cheaper to compute every point.
    Doubling(Fir<2>),
    Sparse(SparseFir),
}

/// All that one kernel needs at one ratio, whether it is listed or custom.
pub struct KernelFilters {
    pub weights: Weights<f32>,
    /// By band; empty where the kernel takes no pre-emphasis.
    emphasised: Vec<FirstFilter>,
}

impl KernelFilters {
    /// `emphasis` has the taps of the pre-emphasis for each band, or nothing.
    pub fn design(polynomial: &Polynomial, ratio: usize, emphasis: &[Vec<f64>]) -> Self {
        let round = |weight: f64| if weight.abs() < LEAST_WEIGHT { 0.0 } else { weight as f32 };
        Self {
            weights: Weights::new(polynomial, round),
            emphasised: first_filters(ratio, emphasis.iter().map(Vec::as_slice)),
        }
    }

    pub fn takes_pre_emphasis(&self) -> bool {
        !self.emphasised.is_empty()
    }
}

pub struct Bank {
    /// By kernel, then ratio.
    listed: Vec<KernelFilters>,
    /// Without pre-emphasis: at 1x, and at higher ratios; each by band.
    plain: [Vec<FirstFilter>; 2],
    /// By baseline.
    tables: [Table; Baseline::ALL.len()],
    /// By ratio.
    later: [LaterFilter; 6],
    pub decimator: DecimatorTaps,
}

impl Bank {
    /// The first call designs the filters, so it is not for the audio thread.
    pub fn shared() -> &'static Self {
        static BANK: OnceLock<Bank> = OnceLock::new();
        BANK.get_or_init(Self::design)
    }

    pub fn listed(&self, kernel: Kernel, oversampling: Oversampling) -> &KernelFilters {
        &self.listed[kernel as usize * Oversampling::ALL.len() + oversampling as usize]
    }

    pub fn first_filter<'a>(
        &'a self,
        kernel: &'a KernelFilters,
        oversampling: Oversampling,
        pre_emphasis: bool,
        band: Band,
    ) -> &'a FirstFilter {
        match kernel.emphasised.get(band.index()) {
            Some(filter) if pre_emphasis => filter,
            _ => self.plain_filter(oversampling, band),
        }
    }

    pub fn table(&self, baseline: Baseline) -> &Table {
        &self.tables[baseline as usize]
    }

    /// With no pre-emphasis.
    pub fn plain_filter(&self, oversampling: Oversampling, band: Band) -> &FirstFilter {
        &self.plain[oversampling.doublings().min(1)][band.index()]
    }

    pub fn later_filter(&self, oversampling: Oversampling) -> &LaterFilter {
        &self.later[oversampling as usize]
    }

    fn design() -> Self {
        let listed = |kernel: Kernel, oversampling: Oversampling| {
            let (polynomial, ratio) = (kernel.polynomial(oversampling), oversampling.ratio());
            let emphasis = match kernel.takes_pre_emphasis(oversampling) {
                true => pre_emphasis::for_each_band(&polynomial, ratio),
                false => Vec::new(),
            };
            KernelFilters::design(&polynomial, ratio, &emphasis)
        };
        Self {
            listed: Kernel::ALL
                .iter()
                .flat_map(|&kernel| Oversampling::ALL.map(|ratio| listed(kernel, ratio)))
                .collect(),
            plain: [1, 2].map(|ratio| first_filters(ratio, std::iter::repeat(&[1.0][..]))),
            tables: Baseline::ALL.map(Table::new),
            later: Oversampling::ALL.map(|oversampling| match oversampling.ratio() {
                1 | 2 => LaterFilter::None,
                4 => LaterFilter::Doubling(Fir::new(
                    &Lowpass::interpolating(LATER_REACH, LATER_BETA).taps(2),
                )),
                ratio => LaterFilter::Sparse(SparseFir::new(ratio / 2)),
            }),
            decimator: DecimatorTaps::design(),
        }
    }
}

/// Each band's lowpass, with that band's pre-emphasis folded in.
fn first_filters<'a>(ratio: usize, emphasis: impl Iterator<Item = &'a [f64]>) -> Vec<FirstFilter> {
    static LOWPASSES: OnceLock<[Vec<Vec<f64>>; 2]> = OnceLock::new();
    let lowpasses = LOWPASSES.get_or_init(|| {
        [1, 2].map(|ratio| Band::all().map(|band| first_lowpass(band, ratio)).collect())
    });
    let fold = |(lowpass, emphasis): (&Vec<f64>, &[f64])| match (ratio, convolve(lowpass, emphasis))
    {
        (1, taps) if taps.len() == 3 => FirstFilter::None,
        (1, taps) => FirstFilter::AtTapeRate(Fir::new(&taps)),
        (_, taps) => FirstFilter::Doubling(Fir::new(&taps)),
    };
    lowpasses[ratio.min(2) - 1].iter().zip(emphasis).map(fold).collect()
}

fn first_lowpass(band: Band, ratio: usize) -> Vec<f64> {
    // At 1x there are no images to remove, only what would fold back at the highest speeds.
    if ratio == 1 && band.stop() >= 0.5 {
        return vec![0.0, 1.0, 0.0];
    }
    if ratio == 1 {
        return Lowpass::between(band.pass(), band.stop(), FIRST_BETA).taps(ratio);
    }
    if band == Band::FULL {
        return Lowpass::stopping_at(band.stop(), band.reach(), FIRST_BETA).taps(ratio);
    }
    // At 2x the next stage is a kernel, of which the cleanest listed one sets the mark.
    let kernel = Kernel::Minimax8p7o.polynomial(Oversampling::X2);
    let later = Lowpass::interpolating(LATER_REACH, LATER_BETA).taps(2);
    band_lowpass::taps(band, |frequency| {
        let [own, image] = [frequency, 2.0 - frequency].map(|it| response::gain(&kernel, PI * it));
        (image / own).abs().max(symmetric_gain(&later, (2.0 - frequency) / 4.0).abs() / 2.0)
    })
}
