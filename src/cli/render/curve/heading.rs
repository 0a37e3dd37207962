//! What a curve's header rows say about its columns.

use anyhow::{Result, bail};

/// Words that give a column's unit, each with that unit as it would be typed. The first to match counts.
type UnitWords = [(&'static [&'static str], &'static str)];

const TIME_UNITS: &UnitWords = &[
    (&["ms", "msec", "millis", "millisecond", "milliseconds"], "ms"),
    (&["s", "sec", "secs", "second", "seconds", "ss"], "s"),
    (&["h", "hh", "hour", "hours"], "h"),
    (&["min", "mins", "minute", "minutes"], "min"),
    (&["samples", "sample", "smp", "smps", "samp", "spl"], "samples"),
    (&["us", "µs", "μs", "microseconds"], "us"),
];
const RATE_UNITS: &UnitWords = &[
    (&["st", "semitones", "semitone", "semi", "semis"], "st"),
    (&["ct", "cents", "cent", "cts"], "ct"),
    (&["%", "percent", "percentage", "pct"], "%"),
    (&["oct", "octave", "octaves"], "oct"),
    (&["transpose", "transposition"], "st"),
];
/// Words that are believed wherever they stand, the surest first. Others need a clear heading.
const TIME_NAMES: &UnitWords =
    &[(&["ms", "milliseconds"], "ms"), (&["time", "t", "s", "sec", "seconds"], "s")];
const RATE_NAMES: &UnitWords = &[
    (&["st", "semitones"], "st"),
    (&["ct", "cents"], "ct"),
    (&["%", "percent"], "%"),
    (&["rate", "speed"], ""),
];
const SECONDS: &[&str] = &["s", "sec", "secs", "seconds"];
/// A word before one of these, as in `frame time`, tells what is measured and not in what.
const QUANTITIES: [&str; 3] = ["time", "rate", "speed"];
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

/// What a column's heading says.
#[derive(PartialEq)]
enum Meaning {
    Plain,
    Unit(&'static str),
    Unconvertible(String),
    Unknown,
}

impl Meaning {
    fn of(heading: &str, names: &UnitWords, units: &UnitWords) -> Self {
        let all: Vec<String> = words(heading).collect();
        let is_name = |word: &str| names.iter().any(|(names, _)| names.contains(&word));
        let qualifies =
            |at: usize| all.get(at + 1).is_some_and(|next| QUANTITIES.contains(&next.as_str()));
        let candidates: Vec<&str> = (0..all.len())
            .filter(|at| is_name(&all[*at]) || !qualifies(*at))
            .map(|at| all[at].as_str())
            .collect();
        if let Some((_, unit)) =
            units.iter().find(|(words, _)| candidates.iter().any(|word| words.contains(word)))
        {
            Self::Unit(unit)
        } else if let Some(unit) = candidates.iter().find(|word| UNCONVERTIBLE.contains(word)) {
            Self::Unconvertible((*unit).to_owned())
        } else if all.iter().all(|word| PLAIN_WORDS.contains(&word.as_str())) {
            Self::Plain
        } else {
            Self::Unknown
        }
    }
}

/// Where a word was found, and the unit that it implies.
#[derive(Clone, Copy)]
struct Place {
    row: usize,
    column: Column,
}

struct Headers<'a>(&'a [Vec<String>]);

impl Headers<'_> {
    /// A title has one cell, unless spaces separate. The names and units are nearest the numbers.
    fn wide_rows(&self) -> impl Iterator<Item = (usize, &Vec<String>)> {
        let is_wide = |row: &[String]| row.iter().filter(|cell| !cell.is_empty()).count() > 1;
        self.0.iter().enumerate().rev().filter(move |(_, row)| is_wide(row))
    }

    fn find(&self, kinds: &UnitWords) -> Option<Place> {
        kinds.iter().find_map(|(words, unit)| {
            self.wide_rows().find_map(|(row, cells)| {
                let index = cells.iter().position(|cell| has_any(cell, words))?;
                Some(Place { row, column: Column { index, unit } })
            })
        })
    }

    /// A column of seconds is preferred to a time in any other unit.
    fn find_time(&self) -> Option<Place> {
        let place = self.find(TIME_NAMES).or_else(|| self.find(TIME_UNITS))?;
        let meaning = Meaning::of(&self.heading(place.row, place.column), TIME_NAMES, TIME_UNITS);
        if matches!(meaning, Meaning::Plain | Meaning::Unit("s" | "ms")) {
            return Some(place);
        }
        self.find(&[(SECONDS, "s")]).or(Some(place))
    }

    fn heading(&self, first_row: usize, column: Column) -> String {
        let cells =
            self.0[first_row..].iter().filter_map(|row| Some(row.get(column.index)?.as_str()));
        cells.collect::<Vec<_>>().join(" ")
    }

    fn layout(&self, time: Option<Place>, rate: Option<Place>) -> Layout {
        match (time.map(|place| place.column), rate.map(|place| place.column)) {
            (Some(time), Some(rate)) if time.index != rate.index => {
                let named_columns = self.wide_rows().map(|(_, row)| row.len()).max().unwrap_or(0);
                Layout { time, rate, named_columns }
            }
            (Some(time @ Column { index: 0, .. }), _) => Layout { time, ..Layout::PLAIN },
            (_, Some(rate @ Column { index: 1, .. })) => Layout { rate, ..Layout::PLAIN },
            _ => Layout::PLAIN,
        }
    }

    /// For the time and the rate, the heading as it is shown and what it means.
    fn meanings(&self, first_row: usize, layout: Layout) -> [(String, Meaning); 2] {
        [(layout.time, TIME_NAMES, TIME_UNITS), (layout.rate, RATE_NAMES, RATE_UNITS)].map(
            |(column, names, units)| {
                let heading = self.heading(first_row, column);
                (heading.trim().chars().take(40).collect(), Meaning::of(&heading, names, units))
            },
        )
    }
}

impl Layout {
    pub const PLAIN: Self = Self {
        time: Column { index: 0, unit: "s" },
        rate: Column { index: 1, unit: "" },
        named_columns: 0,
    };

    /// `fits_the_data` tells whether a row of so many cells lines up with the numbers.
    pub fn from_headers(
        rows: &[Vec<String>],
        fits_the_data: impl Fn(usize) -> bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let headers = Headers(rows);
        let Some((last_row, _)) = headers.wide_rows().next() else { return Ok(Self::PLAIN) };
        let time = headers.find_time();
        let rate = headers.find(RATE_NAMES).or_else(|| headers.find(RATE_UNITS));
        let first_row =
            [time, rate].iter().flatten().map(|place| place.row).fold(last_row, usize::min);

        let mut layout = headers.layout(time, rate);
        let meanings = headers.meanings(first_row, layout);
        // Anything less may be a title, such as `Two bars slowdown`.
        let is_clear = fits_the_data(rows[first_row].len())
            && meanings.iter().all(|(_, meaning)| *meaning != Meaning::Unknown);
        if is_clear {
            for (column, (shown, meaning)) in
                [&mut layout.time, &mut layout.rate].into_iter().zip(meanings)
            {
                match meaning {
                    Meaning::Unit(unit) => column.unit = unit,
                    Meaning::Unconvertible(unit) => bail!(
                        "the heading {shown:?} is in {unit}, which cannot be converted; give times in \
                         seconds, ms, minutes or samples, and rates as ratios, %, semitones, cents or octaves"
                    ),
                    Meaning::Plain | Meaning::Unknown => {}
                }
            }
            return Ok(layout);
        }

        let layout = headers.layout(headers.find(TIME_NAMES), headers.find(RATE_NAMES));
        let columns = [layout.time, layout.rate].into_iter();
        for (column, (shown, meaning)) in columns.zip(headers.meanings(first_row, layout)) {
            let doubt = match meaning {
                Meaning::Plain => continue,
                Meaning::Unit(unit) if unit == column.unit => continue,
                Meaning::Unknown => "is not known",
                _ => "may be part of a title, as its row is not just a time's and a rate's names",
            };
            let reading = match column.unit {
                "s" => "time in seconds",
                "" => "a rate, where 1 is normal speed and below 0 is backwards",
                unit => unit,
            };
            warnings.push(format!("the heading {shown:?} {doubt}, so it was read as {reading}"));
        }
        Ok(layout)
    }
}
