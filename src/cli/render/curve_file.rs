//! Reading a curve as an editor or a spreadsheet saves it.

use super::curve::Curve;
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

fn decode(bytes: &[u8]) -> String {
    let guess = match bytes {
        [0, _, ..] => encoding_rs::UTF_16BE,
        [_, 0, ..] => encoding_rs::UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    guess.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

pub fn parse(bytes: &[u8]) -> Result<Curve> {
    let text = decode(bytes);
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
        lines
            .iter()
            .take(8)
            .any(|(_, line)| point(&cells(line, *separator), Layout::default()).is_ok())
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
            super::within_range(rate).map_err(|reason| anyhow!("line {number}: {reason}"))?,
        ));
    }
    ensure!(!points.is_empty(), "it is empty; each line needs a time in seconds and a rate");
    Ok(Curve::new(points))
}

/// What the header rows say about the columns.
#[derive(Clone, Copy, Default)]
struct Layout {
    rate_first: bool,
    milliseconds: bool,
    columns: usize,
}

impl Layout {
    fn from_headers(rows: &[Vec<String>]) -> Self {
        let names = |column: usize, words: &[&str]| {
            let mut cells =
                rows.iter().filter(|row| row.len() > 1).map(|row| row[column].to_lowercase());
            cells.any(|cell| {
                cell.split(|letter: char| !letter.is_alphabetic()).any(|word| words.contains(&word))
            })
        };
        let rate_first =
            names(0, &["rate", "speed"]) && names(1, &["time", "t", "seconds", "s", "ms"]);
        let milliseconds = names(usize::from(rate_first), &["ms", "milliseconds"]);
        Self { rate_first, milliseconds, columns: rows.iter().map(Vec::len).max().unwrap_or(0) }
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
    let [first, second, rest @ ..] = cells else { bail!("expected a time and a rate") };
    // A further number that no header accounts for is more likely half of a decimal comma.
    let stray = rest.iter().any(|cell| text::quantity(cell, text::RATE).is_some());
    ensure!(
        !stray || cells.len() <= layout.columns,
        "expected a time and a rate, but there are {} values",
        cells.len()
    );
    let (time, rate) = if layout.rate_first { (second, first) } else { (first, second) };
    let shown = |cell: &str| cell.chars().take(24).collect::<String>();
    // A space inside a number would be dropped, and run two numbers together.
    let is_one_number = |cell: &str| {
        cell.split_whitespace().filter(|word| word.contains(char::is_numeric)).count() == 1
    };
    let default_unit = if layout.milliseconds { "ms" } else { "s" };
    let ms = [format!("{time}{default_unit}"), time.clone()]
        .iter()
        .find_map(|time| text::quantity(time, text::MILLISECONDS));
    let ms = ms
        .filter(|_| is_one_number(time))
        .with_context(|| format!("{:?} is not a time", shown(time)))?;
    let rate = text::quantity(rate, text::RATE)
        .filter(|_| is_one_number(rate))
        .with_context(|| format!("{:?} is not a rate", shown(rate)))?;
    Ok((ms / 1000.0, rate))
}
