//! `polyspeed table`.

use super::progress::Progress;
use crate::analysis::cost::{Costs, Stopwatch};
use crate::analysis::ideal;
use crate::analysis::survey::{self, Entry, Surveyor};
use crate::{Kernel, Oversampling, text};
use anyhow::Result;
use polyspeed_resample::internals::KernelInternals;
use serde_json::{Value, json};

/// Costs are compared at this speed, where no anti-alias filter adds to them all alike.
const COST_SPEED: f64 = 0.84;
const TIMING_PASSES: usize = 200;
const COLUMNS: [&str; 8] = [
    "kernel",
    "oversampling",
    "modified_snr_db",
    "measured_snr_db",
    "worst_spur_db",
    "multiplications",
    "operations",
    "ns_per_frame",
];

const HELP: &str = "\
Columns:
  modified_snr_db  the paper's measure, from the frequency response
  measured_snr_db  the same by experiment, through the engine's interpolation code in f64;
                   empty where f64 cannot tell
  worst_spur_db    the strongest unwanted line of the whole f32 path, at 0.84x and 1.5x speed
  multiplications, operations
                   for one sample of the kernel, as the paper counts them
  ns_per_frame     the slot's time on this machine: stereo, at 0.84x speed, filters included

Examples:
  polyspeed table --min-snr 100
  polyspeed table --format csv > kernels.csv";

/// List the quality and cost of every kernel at every ratio from 2 to 32
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Options {
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: Format,
    /// Keep only rows with at least this modified SNR, cheapest first
    #[arg(long, value_name = "DB", value_parser = decibels, allow_hyphen_values = true)]
    min_snr: Option<f64>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    Json,
}

fn decibels(typed: &str) -> Result<f64, &'static str> {
    text::quantity(typed, text::DECIBELS).ok_or("expected a number of decibels, such as 100")
}

type Row = [Value; COLUMNS.len()];

pub fn run(options: &Options) -> Result<()> {
    let rows = measure(options.min_snr);
    if let (Some(min_snr), true) = (options.min_snr, rows.is_empty()) {
        super::report(&format!("no kernel reaches a modified SNR of {min_snr} dB"));
    }
    let lines = || {
        [COLUMNS.map(str::to_owned)]
            .into_iter()
            .chain(rows.iter().map(|row| row.each_ref().map(cell_text)))
    };
    super::print(&match options.format {
        Format::Text => lines().map(|cells| aligned(&cells)).collect(),
        Format::Csv => lines().map(|cells| cells.join(",") + "\n").collect(),
        Format::Json => {
            let objects: Vec<Value> =
                rows.iter().map(|row| COLUMNS.into_iter().zip(row.clone()).collect()).collect();
            serde_json::to_string_pretty(&objects)? + "\n"
        }
    })
}

fn measure(min_snr: Option<f64>) -> Vec<Row> {
    let mut slots = survey::slots(&Oversampling::ALL[1..]);
    slots.retain(|slot| {
        min_snr.is_none() || slot.kernel.modified_snr_db(slot.oversampling) >= min_snr
    });
    let (surveyor, mut progress) = (Surveyor::new(), Progress::new("Measuring"));
    let mut measured: Vec<(Kernel, Entry, Option<f64>)> = Vec::new();
    for slot in &slots {
        progress.show(Some(measured.len() as f64 / slots.len() as f64), slot.kernel.id());
        let polynomial = slot.kernel.polynomial(slot.oversampling);
        let measured_snr_db = ideal::measured_snr_db(&polynomial, slot.oversampling.ratio());
        measured.push((slot.kernel, surveyor.measure((*slot).into()), measured_snr_db));
    }
    let (mut costs, mut stopwatch) = (Costs::new(COST_SPEED, true), Stopwatch::new());
    for _ in 0..TIMING_PASSES {
        costs.time(&mut stopwatch, measured.iter().map(|(_, entry, _)| &entry.slot));
    }
    let ns_per_frame = |entry: &Entry| costs.ns_per_frame(&entry.slot).expect("all were timed");
    if min_snr.is_some() {
        measured
            .sort_by(|first, second| ns_per_frame(&first.1).total_cmp(&ns_per_frame(&second.1)));
    }
    let rounded = |value: f64| (value * 100.0).round() / 100.0;
    let row = |(kernel, entry, measured_snr_db): (Kernel, Entry, Option<f64>)| {
        [
            json!(kernel.id()),
            json!(entry.slot.oversampling.ratio()),
            json!(entry.modified_snr_db.map(rounded)),
            json!(measured_snr_db.map(rounded)),
            json!(rounded(entry.worst_spur_db)),
            json!(kernel.multiplications()),
            json!(kernel.operations()),
            json!(rounded(ns_per_frame(&entry))),
        ]
    };
    measured.into_iter().map(row).collect()
}

fn cell_text(cell: &Value) -> String {
    match cell {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        number => number
            .as_f64()
            .filter(|_| number.is_f64())
            .map_or_else(|| number.to_string(), |value| format!("{value:.2}")),
    }
}

fn aligned(cells: &[String]) -> String {
    let numbers = cells
        .iter()
        .zip(COLUMNS)
        .skip(1)
        .map(|(cell, column)| format!("  {cell:>0$}", column.len()));
    format!("{:<15}{}\n", cells[0], numbers.collect::<String>())
}
