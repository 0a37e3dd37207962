//! A pattern as text, for the clipboard, files, presets and saved state.

use super::Pattern;
use super::curve::{Curve, Lane, MAX_POINTS, Point};
use super::length::Length;
use std::collections::HashMap;
use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

pub const HEADING: &str = "Polyspeed pattern";
/// Format 2 adds lags below 0. A pattern with none is written as format 1, which older releases read.
const FORMAT_VERSION: u32 = 2;
/// A number that is a fraction of this is printed as one. It covers triplets of 1/64 in 8 bars.
pub const FINEST_FRACTION: f64 = 3072.0;
const LANES: [(&str, Lane); 2] = [("lag", Lane::Lag), ("level", Lane::Level)];
/// Spaces of no width, which come along with text that is copied from a page.
const INVISIBLE: [char; 3] = ['\u{200b}', '\u{2060}', '\u{feff}'];
#[rustfmt::skip]
const FRACTION_GLYPHS: [(char, u64, u64); 18] = [
    ('½', 1, 2), ('⅓', 1, 3), ('⅔', 2, 3), ('¼', 1, 4), ('¾', 3, 4), ('⅕', 1, 5), ('⅖', 2, 5),
    ('⅗', 3, 5), ('⅘', 4, 5), ('⅙', 1, 6), ('⅚', 5, 6), ('⅐', 1, 7), ('⅛', 1, 8), ('⅜', 3, 8),
    ('⅝', 5, 8), ('⅞', 7, 8), ('⅑', 1, 9), ('⅒', 1, 10),
];

/// Why a text is not a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PatternError {
    /// From 1.
    pub(crate) line: usize,
    pub(crate) cause: String,
}

/// For a format that holds patterns among lines of its own.
pub fn fault(line: usize, cause: String) -> PatternError {
    PatternError { line, cause }
}

impl Display for PatternError {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "line {}: {}", self.line, self.cause)
    }
}

impl std::error::Error for PatternError {}

impl Display for Pattern {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{HEADING} {}", if self.lag.leads() { 2 } else { 1 })?;
        writeln!(formatter, "name: {}\nlength: {}", self.name, self.length.name())?;
        for ((key, lane), curve) in LANES.into_iter().zip([&self.lag, &self.level]) {
            for point in curve.points().iter().filter(|_| *curve != Curve::at_rest(lane)) {
                write!(formatter, "{key}: {} {}", print(point.phase), print(point.value))?;
                match point.bend == 0.0 {
                    true => writeln!(formatter)?,
                    false => writeln!(formatter, " bend {}", print(point.bend))?,
                }
            }
        }
        Ok(())
    }
}

/// As a fraction, where that is exact.
fn print(number: f64) -> String {
    let (mut above, mut below) = ((number * FINEST_FRACTION).round(), FINEST_FRACTION);
    for factor in [2.0, 3.0] {
        while above % factor == 0.0 && below % factor == 0.0 {
            (above, below) = (above / factor, below / factor);
        }
    }
    if below > 1.0 && above / below == number {
        format!("{above}/{below}")
    } else {
        number.to_string()
    }
}

/// Typed text with ASCII in place of any dash, fraction glyph or full-width form. `1½` is `3/2`.
pub fn plain(typed: &str) -> String {
    let mut letters = typed.chars().filter(|letter| !INVISIBLE.contains(letter)).peekable();
    let mut text = String::new();
    while let Some(letter) = letters.next() {
        if let Some((_, above, below)) = FRACTION_GLYPHS.iter().find(|it| it.0 == letter) {
            let before = text.trim_end_matches(|it: char| it.is_ascii_digit());
            // Amid another number, a glyph is left as it is, to be refused.
            let stands_alone = !before.ends_with(['.', ',', '/'])
                && !letters.peek().is_some_and(|it| it.is_numeric() || ['.', ','].contains(it));
            if stands_alone && let Ok(whole) = format!("0{}", &text[before.len()..]).parse::<u32>()
            {
                text.truncate(before.len());
                text += &format!("{}/{below}", u64::from(whole) * below + above);
                continue;
            }
        }
        text.push(match letter {
            '‐'..='―' | '−' | '﹘' | '﹣' | '➖' => '-',
            '⁄' | '∕' => '/',
            // As East Asian keyboards type them.
            '！'..='～' => char::from((letter as u32 - '！' as u32) as u8 + b'!'),
            _ if letter.is_whitespace() => ' ',
            _ => letter,
        });
    }
    text
}

/// A line in its plain form, without any comment at its end.
pub fn uncommented(line: &str) -> String {
    let line = plain(line);
    let end = ["#", "//"].iter().filter_map(|mark| line.find(mark)).min();
    line[..end.unwrap_or(line.len())].trim().to_owned()
}

/// A decimal or a fraction.
pub fn read_number(word: &str) -> Option<f64> {
    let word = &plain(word);
    let plain = |word: &str| word.trim().replace(',', ".").parse::<f64>().ok();
    let number = match word.split_once('/') {
        Some((above, below)) => plain(above)? / plain(below)?,
        None => plain(word)?,
    };
    number.is_finite().then_some(number)
}

/// The lines that are not blank or comments, each with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.trim_start_matches('\u{feff}').lines().flat_map(|line| line.split('\r'));
    (1..).zip(lines.map(str::trim)).filter(|(_, line)| !uncommented(line).is_empty())
}

/// A line's key, in lower case, and its value. A name is any text, so it is taken as it stands.
fn key_and_value(line: &str) -> (String, String) {
    let (key, value) = line.split_once([':', '：']).unwrap_or((line, ""));
    let key = uncommented(key).to_lowercase();
    let value = if key == "name" { value.to_owned() } else { uncommented(value) };
    (key, value)
}

/// Warnings of the lines in a pattern's text that give again what an earlier one gave.
pub fn repeats(text: &str) -> Vec<String> {
    let mut seen = HashMap::new();
    let warning = |(line, text)| {
        let (key, value) = key_and_value(text);
        let is_point = LANES.iter().any(|(its, _)| *its == key);
        let numbers = value.split_whitespace().filter_map(read_number).filter(|_| is_point);
        let earlier =
            seen.insert((key.clone(), Vec::from_iter(numbers.map(f64::to_bits))), line)?;
        Some(match is_point {
            true => format!("line {line} repeats the point of line {earlier}"),
            false => format!("line {line} gives the {key} again, and replaces line {earlier}"),
        })
    };
    lines(text).filter_map(warning).collect()
}

/// Checks a first line, which is `heading` and a version up to `newest`. Returns the version.
pub fn check_heading(line: &str, heading: &str, newest: u32) -> Result<u32, String> {
    let line = uncommented(line).to_lowercase();
    match line.strip_prefix(&heading.to_lowercase()).and_then(|rest| rest.trim().parse().ok()) {
        Some(version) if (1..=newest).contains(&version) => Ok(version),
        Some(version @ 1..) => Err(format!("it is in format {version}, from a newer Polyspeed")),
        _ => Err(format!("it does not begin with “{heading} 1”")),
    }
}

/// Enough of a line for a message.
pub fn quoted(text: &str) -> String {
    let start: String = super::one_line(text).chars().take(40).collect();
    format!("“{start}{}”", if text.chars().count() > 40 { "…" } else { "" })
}

impl FromStr for Pattern {
    type Err = PatternError;

    fn from_str(text: &str) -> Result<Self, PatternError> {
        read(lines(text))
    }
}

pub fn read<'a>(
    mut lines: impl Iterator<Item = (usize, &'a str)>,
) -> Result<Pattern, PatternError> {
    let (line, heading) = lines.next().unwrap_or((1, ""));
    let version = check_heading(heading, HEADING, FORMAT_VERSION)
        .map_err(|cause| PatternError { line, cause })?;
    let (mut pattern, mut points) = (Pattern::empty(), [Vec::new(), Vec::new()]);
    let mut last_lines = [line; 2];
    for (line, text) in lines {
        let (key, value) = key_and_value(text);
        let value = value.as_str();
        let outcome = match (key.as_str(), LANES.iter().position(|(its, _)| *its == key)) {
            ("name", _) => {
                pattern.rename(value);
                Ok(())
            }
            ("length", _) => Length::named(value).map(|it| pattern.length = it).ok_or_else(|| {
                let all: Vec<_> = Length::all().map(Length::name).collect();
                format!("the length {} is not one of {}", quoted(value), all.join(", "))
            }),
            (_, Some(index)) => {
                last_lines[index] = line;
                add_point(&mut points[index], LANES[index].1, value, version)
            }
            _ => Err(format!("{} is not a name, length, lag or level", quoted(text))),
        };
        outcome.map_err(|cause| PatternError { line, cause })?;
    }
    for (((key, lane), points), line) in LANES.into_iter().zip(points).zip(last_lines) {
        // A text that was cut short must not pass for a pattern.
        if points.last().is_some_and(|last| last.phase < 1.0) {
            return Err(PatternError { line, cause: format!("{key} ends before a phase of 1") });
        }
        *pattern.curve_mut(lane) = Curve::new(lane, points);
    }
    Ok(pattern)
}

fn add_point(points: &mut Vec<Point>, lane: Lane, text: &str, version: u32) -> Result<(), String> {
    let number =
        |word| read_number(word).ok_or_else(|| format!("{} is not a number", quoted(word)));
    let point = match text.split_whitespace().take(5).collect::<Vec<_>>()[..] {
        [phase, value] => Point::new(number(phase)?, number(value)?),
        [phase, value, word, bend] if word.eq_ignore_ascii_case("bend") => {
            Point { bend: number(bend)?, ..Point::new(number(phase)?, number(value)?) }
        }
        _ => return Err("a point is a phase and a value, then perhaps “bend” and a number".into()),
    };
    let earliest = points.last().map_or(0.0, |last| last.phase);
    let bottom = if version > 1 { lane.bottom() } else { 0.0 };
    if points.len() == MAX_POINTS {
        Err(format!("a curve may have at most {MAX_POINTS} points"))
    } else if !(earliest..=1.0).contains(&point.phase) || (points.is_empty() && point.phase > 0.0) {
        Err("phases must run in order from 0 to 1".into())
    } else if (lane.bottom()..bottom).contains(&point.value) {
        Err(format!("a lag below 0 needs the first line to be “{HEADING} 2”"))
    } else if !(bottom..=lane.top()).contains(&point.value) {
        Err(format!("the value must be from {bottom} to {}", lane.top()))
    } else {
        points.push(point);
        Ok(())
    }
}
