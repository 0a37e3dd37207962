//! Reading a curve as an editor or a spreadsheet saves it.

use super::Curve;
use super::heading::Layout;
use crate::cli::render::{MAX_SECONDS, within_range};
use crate::text;
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::io::Read;
use std::path::Path;

const MAX_BYTES: u64 = 64 << 20;
/// In milliseconds.
pub const LONG_TIMES: text::Units = &[
    (&["min", "mins", "minute", "minutes"], |minutes| minutes * 60_000.0),
    (&["h", "hour", "hours"], |hours| hours * 3_600_000.0),
];

/// Also returns warnings. A time in samples counts them at `sample_rate`.
pub fn read(path: &Path, sample_rate: f64) -> Result<(Curve, Vec<String>)> {
    let mut bytes = Vec::new();
    let loaded =
        std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    loaded.with_context(|| format!("cannot read the curve {}", path.display()))?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "the curve {} is larger than 64 MiB", path.display());
    let name = format!("the curve {}", path.display());
    let (curve, warnings) = parse(&bytes, sample_rate).context(name.clone())?;
    Ok((curve, warnings.iter().map(|warning| format!("{name}: {warning}")).collect()))
}

pub fn parse(bytes: &[u8], sample_rate: f64) -> Result<(Curve, Vec<String>)> {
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
        lines
            .iter()
            .take(8)
            .any(|(_, line)| point(&cells(line, *separator), Layout::PLAIN, sample_rate).is_ok())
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
    let (mut warnings, mut doubt) = (Vec::new(), None);
    let fits_the_data = |cells: usize| {
        // A spreadsheet's last columns may be blank below their headings.
        rows[headers..]
            .iter()
            .any(|row| row.len() == cells || (separator != b' ' && row.len() < cells))
    };
    let layout = Layout::from_headers(&rows[..headers], fits_the_data, &mut warnings)?;
    let mut points: Vec<(f64, f64)> = Vec::new();
    for ((number, _), row) in lines.iter().zip(&rows).skip(headers) {
        let (seconds, rate) =
            point(row, layout, sample_rate).with_context(|| format!("line {number}"))?;
        doubt = doubt.or_else(|| {
            let cell = &row[layout.rate.index];
            let doubt = text::fader_doubt(&format!("{cell}{}", layout.rate.unit))
                .or_else(|| text::fader_doubt(cell))?;
            Some(format!("line {number}: {doubt}"))
        });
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
    warnings.extend(doubt);
    Ok((Curve::new(points), warnings))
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
    let reads = |units: text::Units| text::quantity(&format!("1{unit}"), units).is_some();
    // In a heading, as in `time (min)`.
    let is_bracketed = unit.starts_with(['(', '[']) && number.ends_with(char::is_alphabetic);
    is_bracketed
        || (number.ends_with(|letter: char| letter.is_ascii_digit())
            && !unit.contains(char::is_numeric)
            && [text::RATE, text::MILLISECONDS, LONG_TIMES, text::SAMPLES].into_iter().any(reads))
}

fn point(cells: &[String], layout: Layout, sample_rate: f64) -> Result<(f64, f64)> {
    let (Some(time), Some(rate)) = (cells.get(layout.time.index), cells.get(layout.rate.index))
    else {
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
    let read = |cell: &str, value: Option<f64>, what: &str| {
        // Here a space is more likely to part two numbers than to group thousands.
        let is_one_number =
            cell.split_whitespace().filter(|word| word.contains(char::is_numeric)).count() == 1;
        value.filter(|_| is_one_number).with_context(|| {
            format!("{:?} is not a {what}", cell.chars().take(24).collect::<String>())
        })
    };
    let rate_in = |unit| text::quantity(&format!("{rate}{unit}"), text::RATE);
    Ok((
        read(time, seconds(time, layout.time.unit, sample_rate)?, "time")?,
        read(rate, rate_in(layout.rate.unit).or_else(|| rate_in("")), "rate")?,
    ))
}

fn seconds(cell: &str, bare_unit: &str, sample_rate: f64) -> Result<Option<f64>> {
    if cell.contains(':') {
        let is_hours_and_minutes = bare_unit == "h" && cell.matches(':').count() == 1;
        return Ok(clock_seconds(cell)
            .map(|seconds| if is_hours_and_minutes { 60.0 * seconds } else { seconds }));
    }
    for typed in [&format!("{cell}{bare_unit}"), cell] {
        if let Some(ms) =
            text::quantity(typed, text::MILLISECONDS).or_else(|| text::quantity(typed, LONG_TIMES))
        {
            return Ok(Some(ms / 1000.0));
        }
        if let Some(samples) = text::quantity(typed, text::SAMPLES) {
            // A count of samples is large, and seldom has a fraction, so a point is in doubt too.
            let is_short = cell.find([',', '.']).is_some_and(|at| at <= 3);
            ensure!(
                !(is_short && text::comma_may_group(&cell.replace('.', ","))),
                "the mark in {cell:?} could be for thousands or decimals; leave it out"
            );
            return Ok(Some(samples / sample_rate));
        }
    }
    Ok(None)
}

/// `1:02.5`, or with hours `1:00:02.5`.
pub fn clock_seconds(cell: &str) -> Option<f64> {
    let (larger, seconds) = cell.rsplit_once(':')?;
    let (hours, minutes) = larger.split_once(':').unwrap_or(("0", larger));
    let (hours, minutes) = (hours.parse::<u32>().ok()?, minutes.parse::<u32>().ok()?);
    let seconds = seconds
        .replace(',', ".")
        .parse::<f64>()
        .ok()
        .filter(|seconds| (0.0..60.0).contains(seconds))?;
    (hours == 0 || minutes < 60)
        .then(|| 3600.0 * f64::from(hours) + 60.0 * f64::from(minutes) + seconds)
}
