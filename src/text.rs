//! Reading numbers as people type them.

use polyspeed_engine::internals::text::plain;

/// A unit's spellings, in lower case and without spaces, and how it converts to the plain unit.
pub type Units = &'static [(&'static [&'static str], fn(f64) -> f64)];

/// How far a turntable's pitch fader reaches, either way.
const FADER_PERCENT: f64 = 25.0;

/// How far the widest faders reach.
#[cfg(feature = "cli")]
const WIDEST_FADER_PERCENT: f64 = 50.0;

const SEMITONES: &[&str] = &["st", "semi", "semis", "semitone", "semitones"];
const CENTS: &[&str] = &["ct", "c", "cts", "cent", "cents", "¢"];
const OCTAVES: &[&str] = &["oct", "octave", "octaves"];

pub const RATE: Units = &[
    (&["", "x", "×", "*"], |rate| rate),
    (&["%"], |percent| percent / 100.0),
    (SEMITONES, |semitones| (semitones / 12.0).exp2()),
    (CENTS, |cents| (cents / 1200.0).exp2()),
    (OCTAVES, f64::exp2),
];
pub const MILLISECONDS: Units = &[
    (&["", "ms", "msec", "millisecond", "milliseconds"], |ms| ms),
    (&["s", "sec", "secs", "second", "seconds"], |seconds| seconds * 1000.0),
    (&["us", "µs", "μs"], |microseconds| microseconds / 1000.0),
];
pub const SAMPLES: Units =
    &[(&["", "smp", "smps", "spl", "samp", "sample", "samples"], |samples| samples)];
pub const HERTZ: Units = &[(&["", "hz"], |hz| hz), (&["k", "khz"], |khz| khz * 1000.0)];
pub const DECIBELS: Units = &[(&["", "db"], |db| db)];
#[cfg(feature = "plugin")]
pub const PERCENT: Units = &[(&["", "%"], |percent| percent)];
#[cfg(feature = "plugin")]
pub const PITCH_SEMITONES: Units = &[
    (&[""], |st| st),
    (SEMITONES, |st| st),
    (CENTS, |cents| cents / 100.0),
    (OCTAVES, |octaves| octaves * 12.0),
];
#[cfg(feature = "plugin")]
pub const PITCH_CENTS: Units =
    &[(&[""], |cents| cents), (CENTS, |cents| cents), (SEMITONES, |st| st * 100.0)];

/// A finite number or fraction with one of these units, in any letter case and spacing, with a
/// decimal point or comma.
pub fn quantity(text: &str, units: Units) -> Option<f64> {
    let text = plain(text);
    // A space between digits may group thousands. Any other, as in "1 1/2", is not to be dropped.
    let words: Vec<&str> = text.split_whitespace().collect();
    let leading_digits = |word: &str| word.chars().take_while(char::is_ascii_digit).count();
    if words.windows(2).any(|pair| {
        pair[0].ends_with(char::is_numeric) && !matches!(leading_digits(pair[1]), 0 | 3)
    }) {
        return None;
    }
    let text = words.concat().to_lowercase();
    let (number, unit) = match text.strip_prefix(['x', '×']) {
        Some(number) => (number, "x"),
        None => text.split_at(
            text.rfind(|letter: char| letter.is_ascii_digit() || letter == '.')
                .map_or(0, |last| last + 1),
        ),
    };
    let (_, convert) = units.iter().find(|(spellings, _)| spellings.contains(&unit))?;
    let value = match number.split_once('/') {
        Some((above, below)) => decimal(above)? / decimal(below)?,
        None => decimal(number)?,
    };
    Some(convert(value)).filter(|converted| value.is_finite() && converted.is_finite())
}

/// A text file, in any encoding and with any line ends that an editor or a spreadsheet saves.
pub fn decode(bytes: &[u8]) -> String {
    let guess = match bytes {
        [0, _, ..] => encoding_rs::UTF_16BE,
        [_, 0, ..] => encoding_rs::UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    guess.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

/// A rate on its own. From `+0%` to `+25%` it is a change of speed, as on a pitch fader.
pub fn rate(text: &str) -> Option<f64> {
    match signed_percent(text) {
        Some(percent @ 0.0..=FADER_PERCENT) if percent.is_sign_positive() => {
            Some((100.0 + percent) / 100.0)
        }
        _ => quantity(text, RATE),
    }
}

/// A signed percentage that a pitch fader could mean, in either direction.
#[cfg(feature = "plugin")]
pub fn fader_rate(text: &str) -> Option<f64> {
    signed_percent(text)
        .filter(|percent| percent.abs() <= FADER_PERCENT)
        .map(|it| (100.0 + it) / 100.0)
}

/// A warning for a percentage that is read as a share of normal speed, if a fader may be meant.
#[cfg(feature = "cli")]
pub fn fader_doubt(text: &str) -> Option<String> {
    let percent = signed_percent(text)
        .filter(|percent| (-FADER_PERCENT..=WIDEST_FADER_PERCENT).contains(percent))?;
    let tidy = |value: f64| (value * 1e9).round() / 1e9;
    let direction = if percent < 0.0 { "backwards " } else { "" };
    Some(format!(
        "{percent:+}% plays {direction}at {}×; for a pitch fader's {percent:+} %, write {}%",
        tidy(percent.abs() / 100.0),
        tidy(100.0 + percent)
    ))
}

/// The number of a percentage that is written with its sign.
fn signed_percent(text: &str) -> Option<f64> {
    plain(text).trim_start().strip_prefix(['+', '-'])?;
    quantity(text, &[(&["%"], |percent| percent)])
}

/// Whether it is like `1,024`, which is one number in English and another in German.
#[cfg(feature = "cli")]
pub fn comma_may_group(text: &str) -> bool {
    let could_group = |(whole, rest): (&str, &str)| {
        !whole.trim_start_matches(['0', '-', '+', ' ']).is_empty()
            && rest.chars().take_while(char::is_ascii_digit).count() == 3
    };
    text.split_once(',').is_some_and(could_group) && !text.contains('.')
}

/// Letters and digits only, so that `B-spline 4p3o` and `bspline-4p3o` are the same name.
pub fn name_key(name: &str) -> String {
    name.chars()
        .map(|letter| if letter == '×' { 'x' } else { letter })
        .filter(|letter| letter.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

fn decimal(text: &str) -> Option<f64> {
    if !text.chars().all(|letter| letter.is_ascii_digit() || "+-.,e".contains(letter)) {
        return None;
    }
    // With both marks, the earlier one groups thousands.
    let grouping = match (text.rfind('.'), text.rfind(',')) {
        (Some(point), Some(comma)) => Some(if point < comma { '.' } else { ',' }),
        _ => None,
    };
    if let Some(mark) = grouping {
        let whole = &text[..text.rfind(['.', ','])?];
        if whole.split(mark).skip(1).any(|group| group.len() != 3) {
            return None;
        }
    }
    text.replace(|letter| Some(letter) == grouping, "").replace(',', ".").parse().ok()
}
