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
