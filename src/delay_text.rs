//! A delay as people state it: a time, a number of samples, or the distance that sound covers in it.

use crate::text::{self, Units};

/// In air at 20 °C.
const METRES_PER_MS: f64 = 0.343;
const METRES_PER_INCH: f64 = 0.0254;
const METRES_PER_FOOT: f64 = 12.0 * METRES_PER_INCH;

const METRES: Units = &[
    (&["m", "metre", "metres", "meter", "meters"], |metres| metres),
    (&["cm", "centimetre", "centimetres", "centimeter", "centimeters"], |cm| cm / 100.0),
    (&["mm", "millimetre", "millimetres", "millimeter", "millimeters"], |mm| mm / 1000.0),
    (INCHES, |inches| inches * METRES_PER_INCH),
    (&["ft", "foot", "feet", "'", "’", "′"], |feet| feet * METRES_PER_FOOT),
];
const INCHES: &[&str] = &["in", "inch", "inches", "\"", "”", "″"];

/// From a time or a distance. A bare number is in milliseconds already.
pub fn milliseconds(typed: &str) -> Option<f64> {
    let metres = || text::quantity(typed, METRES).or_else(|| feet_and_inches(typed));
    text::quantity(typed, text::MILLISECONDS).or_else(|| Some(metres()? / METRES_PER_MS))
}

/// In metres, from `3 ft 6 in` or `3'6"`.
fn feet_and_inches(typed: &str) -> Option<f64> {
    let typed = typed.to_lowercase();
    let (feet, inches) = typed.split_once("ft").or(typed.split_once(['\'', '’', '′']))?;
    let inches = text::quantity(inches, &[(&[""], |inches| inches), (INCHES, |inches| inches)]);
    let inches = inches.filter(|inches| (0.0..12.0).contains(inches))?;
    Some(f64::from(feet.trim().parse::<u16>().ok()?) * METRES_PER_FOOT + inches * METRES_PER_INCH)
}

/// As a time, a number of samples and a distance, each with its unit.
pub fn in_each_unit(frames: f64, sample_rate_hz: f64) -> [String; 3] {
    // Adding zero turns −0 into 0.
    let rounded = |value: f64, decimals: i32| {
        (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals) + 0.0
    };
    let ms = 1000.0 * frames / sample_rate_hz;
    let metres = ms * METRES_PER_MS;
    let distance = match metres.abs() {
        ..1.0 => {
            let (cm, inches) = (100.0 * metres, metres / METRES_PER_INCH);
            format!("{} cm ({} in)", rounded(cm, 1), rounded(inches, 2))
        }
        _ => format!("{} m ({} ft)", rounded(metres, 3), rounded(metres / METRES_PER_FOOT, 2)),
    };
    [format!("{} ms", rounded(ms, 4)), format!("{} samples", rounded(frames, 3)), distance]
}
