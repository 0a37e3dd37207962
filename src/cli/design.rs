//! `polyspeed design`.

use super::kernel_choice::{self, KernelChoice};
use super::progress::Progress;
use crate::design::delay_error::{BANDS, SHARE, USUAL_BAND};
use crate::design::listing::{self, Design, Precision};
use crate::design::search::cheapest::{self, MOST_DB, Wish};
use crate::design::search::problem::Shape;
use crate::design::search::watch::{Brake, Step, Watch};
use crate::design::search::{evolution, minimax};
use crate::{Slot, text};
use anyhow::{Context, Result, bail, ensure};
use polyspeed_resample::internals::{
    AnyKernel, CustomKernelInternals, KernelInternals, Polynomial, nearest_oversampling,
};

const HELP: &str = "\
From 2x up the goal is modified SNR. At 1x it is the least worst error from an ideal delay, up to
--band, with no pre-emphasis. The gain outside the band is held below +6 dB. The search stops at
about 270 dB, where f64 runs out of digits.

Examples:
  polyspeed design --points 8 --order 7 --oversampling 2
  polyspeed design --points 4 --order 4 --oversampling 4 --format rust > kernel.rs
  polyspeed design --points 4 --order 3 --oversampling 1 --band 0.3
  polyspeed design --min-snr 120 --format c --precision float > kernel.h
  polyspeed design --kernel optimal-4p4o --oversampling 4 --format c
  polyspeed design --points 6 --order 5 --oversampling 2 --method de --seed 7";

/// Design a kernel by size or by quality, or write a listed one as code
#[derive(clap::Args)]
#[command(after_help = HELP, allow_negative_numbers = true)]
pub struct Options {
    /// How many samples it reads: 2, 4, 6, 8 or 10
    #[arg(long, value_name = "P")]
    points: Option<i64>,
    /// The order of its polynomial, up to 9
    #[arg(long, value_name = "O")]
    order: Option<i64>,
    /// In place of a size, find the one with the fewest operations that reaches this many dB
    #[arg(long, value_name = "DB", value_parser = min_snr, conflicts_with_all = ["points", "order", "trade"])]
    min_snr: Option<f64>,
    /// Design nothing, and write this kernel: an id from `polyspeed table`, or a JSON file
    #[arg(long, value_name = "ID|FILE", value_parser = kernel_choice::parser(), conflicts_with_all = ["points", "order", "min_snr", "method", "seed", "trade"])]
    kernel: Option<KernelChoice>,
    /// The oversampling ratio of its input, from 1 to 64 [default: with --min-snr, the lowest from 2 that can; with --kernel, 2 or the file's own]
    #[arg(long, value_name = "N", value_parser = ratio)]
    oversampling: Option<usize>,
    /// At 1x, the share of the sample rate up to which the error counts, such as 0.3
    #[arg(long, value_name = "SHARE", value_parser = band)]
    band: Option<f64>,
    #[arg(long, value_enum, default_value = "minimax", ignore_case = true)]
    method: Method,
    /// Seeds the `de` method; the same seed gives the same kernel
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Give up this much modified SNR, up to 3 dB, for lower spurs at speeds such as 1/4 and 3/4
    #[arg(long, value_name = "DB", value_parser = trade)]
    trade: Option<f64>,
    #[arg(long, value_enum, default_value = "json", ignore_case = true)]
    format: Format,
    /// The numbers that Rust or C computes with [default: double]
    #[arg(long, value_enum, ignore_case = true)]
    precision: Option<Precision>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Method {
    /// Solves for the optimum with convex programs
    Minimax,
    /// Differential Evolution, as in the paper
    De,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Json,
    Rust,
    C,
}

fn ratio(typed: &str) -> Result<usize, &'static str> {
    super::arguments::ratio(typed)
        .filter(|ratio| (1..=64).contains(ratio))
        .ok_or("expected a whole number from 1 to 64")
}

fn band(typed: &str) -> Result<f64, String> {
    text::quantity(typed, SHARE).filter(|band| BANDS.contains(band)).ok_or(format!(
        "expected a share of the sample rate from {} to {}; 14.4 kHz at 48 kHz is 0.3",
        BANDS.start(),
        BANDS.end()
    ))
}

fn min_snr(typed: &str) -> Result<f64, String> {
    text::quantity(typed, text::DECIBELS)
        .filter(|db| (0.0..=MOST_DB).contains(db))
        .ok_or(format!("expected 0 to {MOST_DB} dB"))
}

fn trade(typed: &str) -> Result<f64, &'static str> {
    text::quantity(typed, text::DECIBELS)
        .filter(|db| (0.0..=3.0).contains(db))
        .ok_or("expected 0 to 3 dB")
}

pub fn run(options: &Options) -> Result<()> {
    // Only 1x has a band, so that alone says which ratio is meant.
    let ratio = options.oversampling.or(options.band.map(|_| 1));
    ensure!(
        options.band.is_none() || ratio == Some(1),
        "--band is for --oversampling 1; an oversampled kernel serves the whole band"
    );
    ensure!(
        options.precision.is_none() || options.format != Format::Json,
        "--precision is for --format c or --format rust"
    );
    let its_band = options.kernel.as_ref().and_then(|choice| choice.band);
    let band = options.band.or(its_band).unwrap_or(USUAL_BAND);
    let (polynomial, ratio) = match &options.kernel {
        Some(choice) => existing(&choice.kernel, ratio)?,
        None => search(options, ratio, band)?,
    };
    let design = Design::new(polynomial, ratio, band);
    let precision = options.precision.unwrap_or(Precision::Double);
    super::print(&match options.format {
        Format::Rust => listing::rust(&design, precision),
        Format::C => listing::c(&design, precision),
        Format::Json => listing::json(&design),
    })
}

fn existing(kernel: &AnyKernel, ratio: Option<usize>) -> Result<(Polynomial, usize)> {
    match kernel {
        AnyKernel::Listed(listed) if *listed != crate::Kernel::DropSample => {
            let ratio = ratio.unwrap_or(Slot::default().oversampling.ratio());
            let oversampling = nearest_oversampling(ratio);
            ensure!(
                oversampling.ratio() == ratio || !listed.is_designed_per_ratio(),
                "{} has weights only for 2, 4, 8, 16 and 32x; for {ratio}x, design one with --points and --order",
                listed.name()
            );
            if ratio == 1 && !kernel.takes_pre_emphasis(oversampling) {
                super::report(&format!(
                    "warning: {} is made for oversampled audio, and at 1x it is dull; design one with --points, --order and --band",
                    listed.name()
                ));
            }
            Ok((listed.polynomial(oversampling), ratio))
        }
        AnyKernel::Custom(custom) => {
            let (polynomial, ratio) = (custom.polynomial(), ratio.unwrap_or(custom.ratio()));
            // At another ratio it may have no pre-emphasis that makes it flat.
            crate::CustomKernel::new(polynomial.clone(), ratio)?;
            Ok((polynomial.clone(), ratio))
        }
        _ => bail!("{} has no polynomial to write", kernel.name()),
    }
}

fn search(options: &Options, ratio: Option<usize>, band: f64) -> Result<(Polynomial, usize)> {
    let is_evolution = options.method == Method::De;
    if ratio == Some(1) {
        ensure!(
            options.band.is_some(),
            "modified SNR is not defined without oversampling; say how far up the kernel must be right, such as --band 0.3 of the sample rate"
        );
        ensure!(
            !is_evolution && options.trade.is_none(),
            "--method de and --trade work on modified SNR, so they need --oversampling 2 or more"
        );
    }
    let mut progress = Progress::new("Designing");
    let mut report = |step: Step| {
        // Minimax mostly ends long before its last round.
        let share = is_evolution.then(|| step.round as f64 / step.most_rounds as f64);
        let Shape { points, order, ratio, .. } = step.shape;
        progress.show(share, &format!("{points}p{order}o at {ratio}x: {:.1} dB", step.snr_db));
    };
    let watch = &mut Watch { brake: Brake::default(), report: &mut report };
    if let Some(snr_db) = options.min_snr {
        ensure!(!is_evolution, "--min-snr searches by minimax; --method de needs a size");
        return cheapest::design(Wish { snr_db, ratio, band }, watch).map_err(anyhow::Error::msg);
    }
    let (points, order) = (options.points.zip(options.order)).context(
        "give a size with --points and --order, a quality with --min-snr, or a --kernel",
    )?;
    ensure!(
        points % 2 == 0 && (2..=10).contains(&points),
        "--points must be 2, 4, 6, 8 or 10, not {points}"
    );
    ensure!((0..=9).contains(&order), "--order must be from 0 to 9, not {order}");
    let ratio = ratio.context("give the ratio of the kernel's input, such as --oversampling 2")?;
    let shape = Shape { points: points as usize, order: order as usize, ratio, band };
    let best = match options.method {
        Method::Minimax => minimax::design(shape, watch),
        Method::De => evolution::design(shape, options.seed, watch),
    };
    let traded = options.trade.map(|db| minimax::trade_for_simple_speeds(shape, &best, db));
    Ok((traded.unwrap_or(best), ratio))
}
