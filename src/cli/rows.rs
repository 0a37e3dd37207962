//! Printing a table of figures, for people or for programs.

use anyhow::Result;
use serde_json::Value;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Csv,
    Json,
}

/// To two decimals.
pub fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// The first column is a name, and the rest are numbers or null.
pub fn print<'a>(
    format: Format,
    columns: &[&str],
    rows: impl Iterator<Item = &'a [Value]>,
) -> Result<()> {
    let rows: Vec<_> = rows.collect();
    let cells = rows.iter().map(|row| row.iter().map(cell_text).collect());
    let heading = columns.iter().map(|name| name.to_string()).collect();
    let lines: Vec<Vec<String>> = [heading].into_iter().chain(cells).collect();
    super::print(&match format {
        Format::Text => {
            let name_width =
                lines.iter().map(|cells| cells[0].chars().count()).fold(15, usize::max);
            lines.iter().map(|cells| aligned(cells, columns, name_width)).collect()
        }
        Format::Csv => {
            let mut writer = csv::Writer::from_writer(Vec::new());
            for mut cells in lines {
                // A spreadsheet would run a file's name such as `=mine.json` as a formula.
                if cells[0].starts_with(['=', '+', '-', '@', '\t', '\r']) {
                    cells[0].insert_str(0, "./");
                }
                writer.write_record(cells)?;
            }
            String::from_utf8(writer.into_inner()?)?
        }
        Format::Json => {
            let objects: Vec<Value> = rows
                .iter()
                .map(|row| columns.iter().copied().zip(row.to_vec()).collect())
                .collect();
            serde_json::to_string_pretty(&objects)? + "\n"
        }
    })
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

fn aligned(cells: &[String], columns: &[&str], name_width: usize) -> String {
    let numbers = cells
        .iter()
        .zip(columns)
        .skip(1)
        .map(|(cell, column)| format!("  {cell:>0$}", column.len()));
    let name = cells[0].replace(char::is_control, "\u{fffd}");
    format!("{name:<name_width$}{}\n", numbers.collect::<String>())
}
