//! `cargo xtask minimax`.

use crate::{project, system};
use anyhow::{Context, Result};
use serde_json::Value;
use std::fmt::Write;
use std::process::Command;

/// Beyond this, f64 can no longer tell a better design from a worse one.
const PRECISION_RUNS_OUT_DB: f64 = 260.0;

pub fn run() -> Result<()> {
    let mut source = "//! Our own kernels: z-form weights for 2x to 32x. `cargo xtask minimax` writes this file.\n\nuse super::Family;\n".to_owned();
    for (points, order) in [(6, 5), (8, 7)] {
        write!(
            source,
            "\n#[rustfmt::skip]\npub(super) const MINIMAX_{points}P{order}O: Family = [\n"
        )?;
        let mut design = Value::Null;
        for ratio in [2, 4, 8, 16, 32] {
            if design["modified_snr_db"].as_f64().is_some_and(|db| db >= PRECISION_RUNS_OUT_DB) {
                writeln!(
                    source,
                    "    // {ratio}x keeps the design for {}x, where precision runs out.",
                    design["oversampling"]
                )?;
            } else {
                // The default slot must be clean at simple speeds too, where its images add up.
                let trade = if (points, ratio) == (8, 2) { "--trade 0.3" } else { "" };
                let request = format!(
                    "design --points {points} --order {order} --oversampling {ratio} {trade}"
                );
                let mut command: Command = project::cargo(&format!(
                    "run --quiet --release --package polyspeed -- {request}"
                ));
                design = serde_json::from_str(&system::output(&mut command)?)?;
                println!(
                    "{points}p{order}o at {ratio}x: {:.1} dB",
                    design["modified_snr_db"].as_f64().unwrap_or(f64::NAN)
                );
                writeln!(source, "    // {ratio}x")?;
            }
            source += "    &[\n";
            for row in design["z_form"].as_array().context("the design has no z-form")? {
                writeln!(
                    source,
                    "        &{:?},",
                    serde_json::from_value::<Vec<f64>>(row.clone())?
                )?;
            }
            source += "    ],\n";
        }
        source += "];\n";
    }
    Ok(std::fs::write("crates/resample/src/kernel/minimax.rs", source)?)
}
