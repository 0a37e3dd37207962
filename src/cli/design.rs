//! `polyspeed design`.

use super::progress::Progress;
use crate::design::listing;
use crate::design::listing::Design;
use crate::design::search::problem::Shape;
use crate::design::search::watch::{Brake, Step, Watch};
use crate::design::search::{evolution, minimax};
use crate::text;
use anyhow::{Result, ensure};

const HELP: &str = "\
The gain between the bands is held below +6 dB, and reported. The search stops at about 270 dB,
where f64 runs out of digits.

Examples:
  polyspeed design --points 8 --order 7 --oversampling 2
  polyspeed design --points 4 --order 4 --oversampling 4 --format rust > kernel.rs
  polyspeed design --points 6 --order 5 --oversampling 2 --method de --seed 7";

/// Design the kernel with the best modified SNR for a given size
#[derive(clap::Args)]
#[command(after_help = HELP, allow_negative_numbers = true)]
pub struct Options {
    /// How many samples it reads: 2, 4, 6, 8 or 10
    #[arg(long, value_name = "P")]
    points: i64,
    /// The order of its polynomial, up to 9
    #[arg(long, value_name = "O")]
    order: i64,
    /// The oversampling ratio of its input, from 2 to 64
    #[arg(long, value_name = "N", value_parser = ratio)]
    oversampling: usize,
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
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Solves for the optimum with linear programs
    Minimax,
    /// Differential Evolution, as in the paper
    De,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Json,
    Rust,
    C,
}

fn ratio(typed: &str) -> Result<usize, &'static str> {
    match super::arguments::ratio(typed) {
        Some(1) => Err("modified SNR is not defined without oversampling; use 2 to 64"),
        ratio => ratio
            .filter(|ratio| (2..=64).contains(ratio))
            .ok_or("expected a whole number from 2 to 64"),
    }
}

fn trade(typed: &str) -> Result<f64, &'static str> {
    text::quantity(typed, text::DECIBELS)
        .filter(|db| (0.0..=3.0).contains(db))
        .ok_or("expected 0 to 3 dB")
}

pub fn run(options: &Options) -> Result<()> {
    let &Options { points, order, oversampling: ratio, .. } = options;
    ensure!(
        points % 2 == 0 && (2..=10).contains(&points),
        "--points must be 2, 4, 6, 8 or 10, not {points}"
    );
    ensure!((0..=9).contains(&order), "--order must be from 0 to 9, not {order}");
    let shape = Shape { points: points as usize, order: order as usize, ratio };

    let mut progress = Progress::new("Designing");
    let mut report = |step: Step| {
        // Minimax mostly ends long before its last round.
        let share = matches!(options.method, Method::De)
            .then(|| step.round as f64 / step.most_rounds as f64);
        progress.show(share, &format!("{:.1} dB", step.snr_db));
    };
    let watch = &mut Watch { brake: Brake::default(), report: &mut report };
    let best = match options.method {
        Method::Minimax => minimax::design(shape, watch),
        Method::De => evolution::design(shape, options.seed, watch),
    };
    let polynomial =
        options.trade.map(|db| minimax::trade_for_simple_speeds(shape, &best, db)).unwrap_or(best);
    drop(progress);

    let design = Design::new(polynomial, ratio);
    super::print(&match options.format {
        Format::Rust => listing::rust(&design),
        Format::C => listing::c(&design),
        Format::Json => listing::json(&design),
    })
}
