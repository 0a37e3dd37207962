//! `polyspeed table`.

use super::arguments;
use super::progress::Progress;
use super::rows::{self, Format, rounded};
use crate::analysis::cost::Costs;
use crate::analysis::ideal;
use crate::analysis::survey::{self, Entry, Surveyor};
use crate::{Oversampling, text};
use anyhow::Result;
use polyspeed_resample::internals::Shape;
use serde_json::{Value, json};

const COLUMNS: [&str; 9] = [
    "kernel",
    "oversampling",
    "modified_snr_db",
    "measured_snr_db",
    "worst_spur_db",
    "multiplications",
    "operations",
    "ns_per_frame",
    "treble_loss_db",
];

const HELP: &str = "\
Columns:
  modified_snr_db  the paper's measure, from the frequency response; empty at 1x
  measured_snr_db  the same by experiment, through the engine's interpolation code in f64;
                   empty where f64 cannot tell
  worst_spur_db    the strongest unwanted line of the whole f32 path, at 0.84x and 1.5x speed
  multiplications, operations
                   for one sample of the kernel, as the paper counts them
  ns_per_frame     the slot's time on this machine: stereo, at 0.84x speed, filters included
  treble_loss_db   with 1x in the list: what it loses at 0.4535 of the sample rate. A kernel that
                   takes no pre-emphasis there has quiet spurs only because it is dull

Examples:
  polyspeed table --min-snr 100
  polyspeed table --oversampling 1
  polyspeed table --format csv > kernels.csv";

/// List the quality and cost of every kernel and baseline
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Options {
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: Format,
    /// Keep only rows with at least this modified SNR, cheapest first
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true)]
    min_snr: Option<f64>,
    /// The ratios to list, such as 1,2. The baselines are at 1 [default: 2,4,8,16,32]
    #[arg(long, value_name = "N", value_parser = arguments::oversampling, value_delimiter = ',')]
    oversampling: Vec<Oversampling>,
}

fn decibels(typed: &str) -> Result<f64, &'static str> {
    text::quantity(typed, text::DECIBELS).ok_or("expected a number of decibels, such as 100")
}

type Row = [Value; COLUMNS.len()];

pub fn run(options: &Options) -> Result<()> {
    let is_asked_for = |ratio: &Oversampling| match options.oversampling.is_empty() {
        true => *ratio != Oversampling::X1,
        false => options.oversampling.contains(ratio),
    };
    let ratios: Vec<_> = Oversampling::ALL.into_iter().filter(is_asked_for).collect();
    let rows = measure(&ratios, options.min_snr);
    if let (Some(min_snr), true) = (options.min_snr, rows.is_empty()) {
        super::report(&format!("no kernel reaches a modified SNR of {min_snr} dB"));
    }
    // From 2x up pre-emphasis makes up for all of the treble, so the last column would be all 0.
    let count = COLUMNS.len() - usize::from(!ratios.contains(&Oversampling::X1));
    rows::print(options.format, &COLUMNS[..count], rows.iter().map(|row| &row[..count]))
}

fn measure(ratios: &[Oversampling], min_snr: Option<f64>) -> Vec<Row> {
    let mut slots = survey::slots(ratios);
    slots.retain(|slot| min_snr.is_none() || slot.modified_snr_db() >= min_snr);
    let (surveyor, mut progress) = (Surveyor::new(), Progress::new("Measuring"));
    let mut measured: Vec<(Entry, Option<f64>)> = Vec::new();
    for slot in &slots {
        progress.show(Some(measured.len() as f64 / slots.len() as f64), slot.kernel.id());
        let measured_snr_db = match (slot.shape(), slot.oversampling.ratio()) {
            (Shape::Polynomial(polynomial), ratio @ 2..) => {
                ideal::measured_snr_db(&polynomial, ratio)
            }
            _ => None,
        };
        measured.push((surveyor.measure(slot.clone()), measured_snr_db));
    }
    let costs = Costs::settled(arguments::USUAL_SPEED, true, &slots);
    let ns_per_frame =
        |entry: &Entry| costs.ns_per_frame(&entry.slot, true).expect("all were timed");
    if min_snr.is_some() {
        measured
            .sort_by(|first, second| ns_per_frame(&first.0).total_cmp(&ns_per_frame(&second.0)));
    }
    let row = |(entry, measured_snr_db): (Entry, Option<f64>)| {
        let kernel = &entry.slot.kernel;
        [
            json!(kernel.id()),
            json!(entry.slot.oversampling.ratio()),
            json!(entry.modified_snr_db.map(rounded)),
            json!(measured_snr_db.map(rounded)),
            json!(rounded(entry.worst_spur_db)),
            json!(kernel.multiplications()),
            json!(kernel.operations()),
            json!(rounded(ns_per_frame(&entry))),
            json!(rounded(entry.treble_loss_db()) + 0.0),
        ]
    };
    measured.into_iter().map(row).collect()
}
