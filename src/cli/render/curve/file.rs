//! Reading a curve as an editor or a spreadsheet saves it.

use super::Curve;
use crate::cli::render::within_range;
use crate::text;
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 64 << 20;
/// A week.
const MAX_SECONDS: f64 = 604_800.0;

pub fn read(path: &Path) -> Result<Curve> {
    let mut bytes = Vec::new();
    let loaded =
        std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    loaded.with_context(|| format!("cannot read the curve {}", path.display()))?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "the curve {} is larger than 64 MiB", path.display());
    parse(&bytes).with_context(|| format!("the curve {}", path.display()))
}

pub fn parse(bytes: &[u8]) -> Result<Curve> {
    let text = crate::text::decode(bytes);
    ensure!(!text.contains('\0'), "it is not a text file; save it as CSV");
    let has_content = |line: &str| {
        !is_remark(line.trim())
            && line
                .contains(|letter: char| !letter.is_whitespace() && !",;\"\u{1a}".contains(letter))
    };
    let lines: Vec<(usize, &str)> =
        (1..).zip(text.lines()).filter(|(_, line)| has_content(line)).collect();

    // A comma may be a decimal mark, so it separates only if nothing surer does.
    let separates = |separator: &u8| {
        lines.iter().take(8).any(|(_, line)| point(&cells(line, *separator), Layout::PLAIN).is_ok())
    };
    let separator = [b';', b'\t', b',', b' '].into_iter().find(separates);
    let appears =
        |separator: &u8| lines.iter().any(|(_, line)| line.trim().contains(char::from(*separator)));
    let separator = separator.or([b';', b'\t', b','].into_iter().find(appears)).unwrap_or(b' ');

    let mut rows: Vec<Vec<String>> = lines.iter().map(|(_, line)| cells(line, separator)).collect();
    for column in [1, 0] {
        while !rows.is_empty()
            && rows.iter().all(|row| row.get(column).is_some_and(String::is_empty))
        {
            rows.iter_mut().for_each(|row| _ = row.remove(column));
        }
    }
    // A title, the columns' names and their units may each have a row.
    let headers = rows.iter().take_while(|row| is_header(row)).count();
    let layout = Layout::from_headers(&rows[..headers]);
    let mut points: Vec<(f64, f64)> = Vec::new();
    for ((number, _), row) in lines.iter().zip(&rows).skip(headers) {
        let (seconds, rate) = point(row, layout).with_context(|| format!("line {number}"))?;
        ensure!(
            (0.0..=MAX_SECONDS).contains(&seconds),
            "line {number}: the time {seconds} s is not between 0 and a week"
        );
        ensure!(
            points.last().is_none_or(|(last, _)| seconds >= *last),
            "line {number}: the time {seconds} s is earlier than the one before"
        );
        points.push((
            seconds,
            within_range(rate).map_err(|reason| anyhow!("line {number}: {reason}"))?,
        ));
    }
    ensure!(!points.is_empty(), "it is empty; each line needs a time in seconds and a rate");
    Ok(Curve::new(points))
}

/// What the header rows say about the columns.
#[derive(Clone, Copy)]
struct Layout {
    /// Where the time and the rate are, each with the unit of a bare number there.
    time: (usize, &'static str),
    rate: (usize, &'static str),
    /// How many there are, if those two are named.
    named_columns: usize,
}

/// Words that name a column, each with the unit that it implies. The first to match counts.
const TIME_WORDS: [(&[&str], &str); 2] =
    [(&["ms", "milliseconds"], "ms"), (&["time", "t", "s", "sec", "seconds"], "s")];
const RATE_WORDS: [(&[&str], &str); 4] = [
    (&["st", "semitones"], "st"),
    (&["ct", "cents"], "ct"),
    (&["%", "percent"], "%"),
    (&["rate", "speed"], ""),
];

impl Layout {
    const PLAIN: Self = Self { time: (0, "s"), rate: (1, ""), named_columns: 0 };

    fn from_headers(rows: &[Vec<String>]) -> Self {
        // A title has one cell, and the names and units are nearest the numbers.
        let rows = || {
            rows.iter().rev().filter(|row| row.iter().filter(|cell| !cell.is_empty()).count() > 1)
        };
        let find = |kinds: &[(&[&str], &'static str)]| {
            kinds.iter().find_map(|(words, unit)| {
                let names = |cell: &String| {
                    cell.to_lowercase()
                        .split(|letter: char| !letter.is_alphabetic() && letter != '%')
                        .any(|word| words.contains(&word))
                };
                Some((rows().find_map(|row| row.iter().position(names))?, *unit))
            })
        };
        match (find(&TIME_WORDS), find(&RATE_WORDS)) {
            (Some(time), Some(rate)) if time.0 != rate.0 => {
                Self { time, rate, named_columns: rows().map(Vec::len).max().unwrap_or(0) }
            }
            (Some(time @ (0, _)), _) => Self { time, ..Self::PLAIN },
            (_, Some(rate @ (1, _))) => Self { rate, ..Self::PLAIN },
            _ => Self::PLAIN,
        }
    }
}

fn is_remark(line: &str) -> bool {
    // A spreadsheet's #N/A or #DIV/0! is a faulty value, not a comment.
    let word = line.split([',', ';', '\t', ' ']).next().unwrap_or_default();
    let is_error = word.contains(char::is_uppercase)
        && !word.contains(char::is_lowercase)
        && word.len() < line.len();
    (line.starts_with('#') && !is_error) || line.trim_start_matches('"').starts_with("sep=")
}

fn is_header(cells: &[String]) -> bool {
    let looks_numeric = |cell: &String| {
        cell.trim_start_matches(['+', '-', '−', '.', ',']).starts_with(char::is_numeric)
    };
    !cells.iter().take(2).any(looks_numeric)
}

fn cells(line: &str, separator: u8) -> Vec<String> {
    let cells: Vec<String> = if separator == b' ' {
        line.split_whitespace().map(str::to_owned).collect()
    } else if line.contains('"') {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .delimiter(separator)
            .from_reader(line.trim().as_bytes());
        reader
            .records()
            .flatten()
            .flat_map(|record| record.iter().map(str::to_owned).collect::<Vec<_>>())
            .collect()
    } else {
        line.trim().split(char::from(separator)).map(str::to_owned).collect()
    };
    let mut cells: Vec<String> =
        cells.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect();
    // Tabs and spaces repeat to line columns up, and a spreadsheet pads rows with empty cells.
    cells.retain(|cell| !cell.is_empty() || !separator.is_ascii_whitespace());
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    // After a space, a unit belongs to the number before it.
    while let Some(unit) =
        (1..cells.len()).find(|&at| separator == b' ' && is_unit(&cells[at - 1], &cells[at]))
    {
        let unit_text = cells.remove(unit);
        cells[unit - 1] += &unit_text;
    }
    cells
}

fn is_unit(number: &str, unit: &str) -> bool {
    let reads = |units| text::quantity(&format!("1{unit}"), units).is_some();
    number.ends_with(|letter: char| letter.is_ascii_digit())
        && !unit.contains(char::is_numeric)
        && (reads(text::RATE) || reads(text::MILLISECONDS))
}

fn point(cells: &[String], layout: Layout) -> Result<(f64, f64)> {
    let (Some(time), Some(rate)) = (cells.get(layout.time.0), cells.get(layout.rate.0)) else {
        bail!("expected a time and a rate")
    };
    // A further number that no header accounts for is a row's index, or half of a decimal comma.
    let stray = cells
        .iter()
        .skip(layout.named_columns.max(2))
        .any(|cell| text::quantity(cell, text::RATE).is_some());
    ensure!(
        !stray,
        "expected a time and a rate, but there are {} values; head the two columns `time` and `rate`",
        cells.len()
    );
    let read = |cell: &str, bare_unit: &str, units, what: &str| {
        let value = text::quantity(&format!("{cell}{bare_unit}"), units)
            .or_else(|| text::quantity(cell, units));
        // Here a space is more likely to part two numbers than to group thousands.
        let is_one_number =
            cell.split_whitespace().filter(|word| word.contains(char::is_numeric)).count() == 1;
        value.filter(|_| is_one_number).with_context(|| {
            format!("{:?} is not a {what}", cell.chars().take(24).collect::<String>())
        })
    };
    Ok((
        read(time, layout.time.1, text::MILLISECONDS, "time")? / 1000.0,
        read(rate, layout.rate.1, text::RATE, "rate")?,
    ))
}
