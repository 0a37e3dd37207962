//! How each kind of number is printed and read back.

use crate::{delay_text, text};
use polyspeed_engine::internals::range::KEEP_BASS_HZ;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Rate,
    Milliseconds,
    /// Printed finely enough to align tracks by, and read from a distance too.
    PreciseMilliseconds,
    Samples,
    Hertz,
    /// Off below the range of Keep Bass.
    HertzOrOff,
    Decibels,
    Percent,
    Semitones,
    Cents,
}

impl Unit {
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Rate => "×",
            Self::Milliseconds | Self::PreciseMilliseconds => " ms",
            Self::Samples => " samples",
            Self::Hertz => " Hz",
            Self::HertzOrOff => "",
            Self::Decibels => " dB",
            Self::Percent => " %",
            Self::Semitones => " st",
            Self::Cents => " ct",
        }
    }

    /// The number without its suffix.
    pub fn print(self, value: f64) -> String {
        let significant = |digits: i32, most_decimals: i32| {
            (digits - 1 - value.abs().log10().floor().max(-9.0) as i32).clamp(0, most_decimals)
        };
        let decimals = match self {
            Self::Rate => 4,
            Self::Milliseconds | Self::Percent | Self::Cents => significant(3, 2),
            Self::PreciseMilliseconds => significant(5, 4),
            Self::Samples => 3,
            Self::Hertz => significant(4, 2),
            Self::HertzOrOff if value < *KEEP_BASS_HZ.start() => return "Off".to_owned(),
            Self::HertzOrOff => return Self::Hertz.print(value) + Self::Hertz.suffix(),
            Self::Decibels => 1,
            Self::Semitones => 2,
        };
        let scale = 10_f64.powi(decimals);
        // Adding zero turns −0 into 0.
        ((value * scale).round() / scale + 0.0).to_string()
    }

    pub fn read(self, typed: &str, range: &RangeInclusive<f64>) -> Option<f64> {
        let units = match self {
            Self::Rate => text::RATE,
            Self::Milliseconds | Self::PreciseMilliseconds => text::MILLISECONDS,
            Self::Samples => text::SAMPLES,
            Self::HertzOrOff if typed.trim().eq_ignore_ascii_case("off") => {
                return Some(*range.start());
            }
            Self::Hertz | Self::HertzOrOff => text::HERTZ,
            Self::Decibels => text::DECIBELS,
            Self::Percent => text::PERCENT,
            Self::Semitones => text::PITCH_SEMITONES,
            Self::Cents => text::PITCH_CENTS,
        };
        let value = match self {
            Self::Rate => text::rate(typed),
            Self::PreciseMilliseconds => delay_text::milliseconds(typed),
            _ => text::quantity(typed, units),
        }?;
        // In "10,000 Hz" a decimal comma gives a value out of range, so it groups thousands.
        let groups = typed
            .split_once(',')
            .is_some_and(|(_, rest)| rest.chars().take_while(char::is_ascii_digit).count() == 3);
        let grouped = text::quantity(&typed.replace(',', ""), units)
            .filter(|grouped| groups && range.contains(grouped));
        Some(
            grouped
                .filter(|_| !range.contains(&value))
                .unwrap_or(value)
                .clamp(*range.start(), *range.end()),
        )
    }

    /// Undoes the rounding of a host's 32-bit, normalised value: a typed 0.5× or 1234.5 ms is then
    /// exactly that, and stays in time however long it plays.
    pub fn restore(self, value: f32) -> f64 {
        let value = f64::from(value);
        let (steps_per_unit, tolerance) = match self {
            Self::Rate => (1e4, 1e-6),
            Self::Samples | Self::Semitones | Self::Decibels => (1e3, 8e-6),
            _ if value >= 100.0 => (1e2, 6e-7 * value),
            _ => (1e3, 6e-7 * value),
        };
        let round =
            (value * steps_per_unit + 0.5_f64.copysign(value)) as i64 as f64 / steps_per_unit;
        if (round - value).abs() <= tolerance { round } else { value }
    }
}
