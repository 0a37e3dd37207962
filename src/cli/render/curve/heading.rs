//! What a curve's header rows say about its columns.

use anyhow::{Result, bail};

/// Words that give a column's unit, each with that unit as it would be typed. The first to match counts.
type UnitWords = [(&'static [&'static str], &'static str)];

const TIME_UNITS: &UnitWords = &[
    (&["ms", "msec", "millis", "millisecond", "milliseconds"], "ms"),
    (&["s", "sec", "secs", "second", "seconds", "ss"], "s"),
    (&["min", "mins", "minute", "minutes"], "min"),
    (&["samples", "sample", "smp", "smps", "samp", "spl"], "samples"),
    (&["us", "µs", "μs", "microseconds"], "us"),
    (&["h", "hour", "hours"], "h"),
];
const RATE_UNITS: &UnitWords = &[
    (&["st", "semitones", "semitone", "semi", "semis"], "st"),
    (&["ct", "cents", "cent", "cts"], "ct"),
    (&["%", "percent", "percentage", "pct"], "%"),
    (&["oct", "octave", "octaves"], "oct"),
    (&["transpose", "transposition"], "st"),
];
/// Words that pick a column out from many, the surest first. Any of its units serves after these.
const TIME_NAMES: [&[&str]; 2] = [&["ms", "milliseconds"], &["time", "t", "s", "sec", "seconds"]];
const RATE_NAMES: [&[&str]; 4] =
    [&["st", "semitones"], &["ct", "cents"], &["%", "percent"], &["rate", "speed"]];
/// Words that leave no doubt that a column is in seconds, or a plain ratio.
const PLAIN_WORDS: [&str; 11] = [
    "time",
    "t",
    "rate",
    "speed",
    "ratio",
    "factor",
    "multiplier",
    "x",
    "playback",
    "output",
    "in",
];
/// These need a tempo, a frame rate or a reference, which a curve does not have.
const UNCONVERTIBLE: [&str; 17] = [
    "bar", "bars", "beat", "beats", "measure", "measures", "tick", "ticks", "ppq", "frame",
    "frames", "bpm", "hz", "khz", "rpm", "ips", "db",
];

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    /// That of a bare number.
    pub unit: &'static str,
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub time: Column,
    pub rate: Column,
    /// How many there are, if those two are named.
    pub named_columns: usize,
}

fn words(cell: &str) -> impl Iterator<Item = String> {
    let words = cell.split(|letter: char| !letter.is_alphabetic() && letter != '%');
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn has_any(cell: &str, wanted: &[&str]) -> bool {
    words(cell).any(|word| wanted.contains(&word.as_str()))
}

impl Layout {
    pub const PLAIN: Self = Self {
        time: Column { index: 0, unit: "s" },
        rate: Column { index: 1, unit: "" },
        named_columns: 0,
    };

    pub fn from_headers(rows: &[Vec<String>], warnings: &mut Vec<String>) -> Result<Self> {
        // A title has one cell, and the names and units are nearest the numbers.
        let wide_rows = || {
            let is_wide = |row: &[String]| row.iter().filter(|cell| !cell.is_empty()).count() > 1;
            rows.iter().enumerate().rev().filter(move |(_, row)| is_wide(row))
        };
        // Gives a row and a column.
        let find = |words: &[&str]| {
            wide_rows()
                .find_map(|(at, row)| Some((at, row.iter().position(|cell| has_any(cell, words))?)))
        };
        let place = |names: &[&[&str]], units: &UnitWords| {
            names.iter().copied().chain(units.iter().map(|(words, _)| *words)).find_map(find)
        };
        let (time, rate) = (place(&TIME_NAMES, TIME_UNITS), place(&RATE_NAMES, RATE_UNITS));
        let mut layout = Self::PLAIN;
        if let (Some((_, time)), Some((_, rate))) = (time, rate)
            && time != rate
        {
            (layout.time.index, layout.rate.index) = (time, rate);
            layout.named_columns = wide_rows().map(|(_, row)| row.len()).max().unwrap_or(0);
        }

        let last_wide = wide_rows().next().map(|(at, _)| (at, 0));
        let first_row = [time, rate, last_wide].into_iter().flatten().map(|(at, _)| at).min();
        let headings = &rows[first_row.unwrap_or(rows.len())..];
        for (column, units, plain) in [
            (&mut layout.time, TIME_UNITS, "time in seconds"),
            (
                &mut layout.rate,
                RATE_UNITS,
                "a rate, where 1 is normal speed and below 0 is backwards",
            ),
        ] {
            let cells: Vec<&str> =
                headings.iter().filter_map(|row| Some(row.get(column.index)?.as_str())).collect();
            let heading = cells.join(" ");
            let shown: String = heading.trim().chars().take(40).collect();
            if let Some((_, unit)) = units.iter().find(|(words, _)| has_any(&heading, words)) {
                column.unit = unit;
            } else if let Some(unit) =
                words(&heading).find(|word| UNCONVERTIBLE.contains(&word.as_str()))
            {
                bail!(
                    "the heading {shown:?} is in {unit}, which cannot be converted; give times in \
                     seconds, ms, minutes or samples, and rates as ratios, %, semitones, cents or octaves"
                );
            } else if words(&heading).any(|word| !PLAIN_WORDS.contains(&word.as_str())) {
                warnings
                    .push(format!("the heading {shown:?} is not known, so it was read as {plain}"));
            }
        }
        Ok(layout)
    }
}
