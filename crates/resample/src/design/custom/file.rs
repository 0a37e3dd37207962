//! Reading a kernel's JSON. Only its ratio and weights are believed.

use super::KernelError;
use crate::kernel::Polynomial;
use serde_json::{Map, Value};
use std::borrow::Cow;

/// The largest that `design` writes is under 3 kB.
pub const MAX_BYTES: usize = 64_000;
pub const MAX_RATIO: usize = 64;

macro_rules! refuse {
    ($($message:tt)+) => { return Err(KernelError(format!($($message)+))) };
}

/// The kernel, and the ratio that it was designed for.
pub fn read(bytes: &[u8]) -> Result<(Polynomial, usize), KernelError> {
    if bytes.len() > MAX_BYTES {
        refuse!("it is too large: a kernel's JSON takes at most {} kB", MAX_BYTES / 1000);
    }
    let object = object(&decode(bytes))?;
    let polynomial = z_form(object.get("z_form"))?;
    for (key, actual) in [("points", polynomial.points), ("order", polynomial.order())] {
        if object.get(key).is_some_and(|stated| stated.as_f64() != Some(actual as f64)) {
            refuse!("\"{key}\" does not agree with \"z_form\", which makes it {actual}");
        }
    }
    let ratio = object.get("oversampling").and_then(Value::as_f64);
    match ratio.filter(|ratio| ratio.fract() == 0.0 && (1.0..=MAX_RATIO as f64).contains(ratio)) {
        Some(ratio) => Ok((polynomial, ratio as usize)),
        None => refuse!(
            "\"oversampling\" must give the ratio that the kernel is for, as a whole number from 1 to {MAX_RATIO}"
        ),
    }
}

/// PowerShell's `>` writes UTF-16, and Notepad may add a byte-order mark.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes),
    };
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into()
}

fn object(text: &str) -> Result<Map<String, Value>, KernelError> {
    // As they come out of a web page, a paper or a word processor.
    let text =
        text.replace(['\u{feff}', '\u{a0}'], " ").replace(['“', '”'], "\"").replace('−', "-");
    let error = match serde_json::from_str(&text) {
        Ok(Value::Object(object)) => return Ok(object),
        Ok(_) => refuse!("a kernel is a JSON object with \"oversampling\" and \"z_form\""),
        Err(_) if text.trim().is_empty() => refuse!("it is empty"),
        Err(error) => error,
    };
    // Python writes such numbers as words, which JSON does not have.
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    if ["NaN", "Inf", "inf"].iter().any(|word| rest.starts_with(word))
        || error.to_string().starts_with("number out of range")
    {
        refuse!("the number at line {} column {} is not finite", error.line(), error.column());
    }
    refuse!("it is not valid JSON: {error}")
}

fn z_form(value: Option<&Value>) -> Result<Polynomial, KernelError> {
    let lists = value.and_then(Value::as_array).filter(|lists| !lists.is_empty());
    let lists: Option<Vec<_>> = lists.and_then(|lists| lists.iter().map(Value::as_array).collect());
    let Some(lists) = lists.filter(|lists| !lists[0].is_empty()) else {
        refuse!("\"z_form\" must hold a list of weights for each power of z");
    };
    let (points, order) = (2 * lists[0].len(), lists.len() - 1);
    if points > Polynomial::MAX_POINTS || order > Polynomial::MAX_ORDER {
        refuse!(
            "it is too large: {points} points and order {order}, where the most are {} points and order {}",
            Polynomial::MAX_POINTS,
            Polynomial::MAX_ORDER
        );
    }
    let mut polynomial = Polynomial::zero(points, order);
    for (power, (list, weights)) in lists.iter().zip(&mut polynomial.z_form).enumerate() {
        if list.len() != weights.len() {
            refuse!(
                "the lists in \"z_form\" differ in length: list 1 has {}, and list {} has {}",
                weights.len(),
                power + 1,
                list.len()
            );
        }
        for (pair, (value, weight)) in list.iter().zip(weights).enumerate() {
            let Some(number) = value.as_f64() else {
                refuse!(
                    "weight {} of list {} in \"z_form\" is not a finite number",
                    pair + 1,
                    power + 1
                );
            };
            *weight = number;
        }
    }
    Ok(polynomial)
}
