//! A recorder's `bext` and iXML. All that does not depend on the change is left byte for byte.

use super::Change;
use crate::fields::little;
use std::collections::BTreeSet;
use std::ops::Range;

/// In `bext`, as EBU Tech 3285 lays it out.
const TIME_REFERENCE: Range<usize> = 338..346;
const VERSION_AT: usize = 346;
const LOUDNESS: Range<usize> = 412..422;
const NOT_MEASURED: [u8; 2] = [0xff, 0x7f];

/// A time stamp counts samples since midnight. The file keeps its time of day.
fn restamp(samples: u64, change: &Change) -> u64 {
    let (input_hz, output_hz) = change.timing.sample_rates();
    (samples as f64 * output_hz / input_hz).round() as u64
}

pub fn follow_bext(bext: &mut [u8], change: &Change) {
    if let Some(stamp) = bext.get_mut(TIME_REFERENCE) {
        let samples = restamp(little(stamp, 0, 8), change);
        stamp.copy_from_slice(&samples.to_le_bytes());
    }
    let is_stale = !change.keeps_level && little(bext, VERSION_AT, 2) >= 2;
    if let Some(loudness) = bext.get_mut(LOUDNESS).filter(|_| is_stale) {
        loudness.as_chunks_mut().0.fill(NOT_MEASURED);
    }
}

/// Returns how many sync points were dropped.
pub fn follow_ixml(ixml: &mut Vec<u8>, change: &Change, warnings: &mut BTreeSet<String>) -> usize {
    // One letter for each byte, so that any encoding comes through.
    let mut xml: String = ixml.iter().copied().map(char::from).collect();
    let (input_hz, output_hz) = change.timing.sample_rates();
    let stamp_hz = number(&xml, "TIMESTAMP_SAMPLE_RATE").filter(|hz| *hz > 0.0).unwrap_or(input_hz);
    // A stamp may count at another rate than the file's, and then keeps that relation.
    set(&mut xml, "TIMESTAMP_SAMPLE_RATE", (stamp_hz * output_hz / input_hz).round());
    set(&mut xml, "FILE_SAMPLE_RATE", output_hz);
    set(&mut xml, "AUDIO_BIT_DEPTH", change.bits.into());
    for names in [
        ["TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO"],
        ["BWF_TIME_REFERENCE_HIGH", "BWF_TIME_REFERENCE_LOW"],
    ] {
        let samples = restamp(long_number(&xml, names), change);
        set_long(&mut xml, names, samples);
    }

    let mut lost = 0;
    rewrite_each(&mut xml, "SYNC_POINT", |point| {
        let is_kept = follow_sync_point(point, change);
        lost += usize::from(!is_kept);
        is_kept
    });
    if let Some(count) = number(&xml, "SYNC_POINT_COUNT") {
        set(&mut xml, "SYNC_POINT_COUNT", (count - lost as f64).max(0.0));
    }

    // Steinberg's programs and Sony's ASWG fields each keep a tempo here.
    let mut follow_tempo = |xml: &mut String, name: &str| {
        let Some(tempo) = number(xml, name) else { return true };
        let Some(rate) = change.timing.steady_rate() else {
            warnings.insert("the tempo in its iXML cannot follow a curve, and was dropped".into());
            return false;
        };
        set(xml, name, tempo * rate.abs());
        true
    };
    rewrite_each(&mut xml, "tempo", |tempo| follow_tempo(tempo, "tempo"));
    rewrite_each(&mut xml, "ATTR", |attribute| {
        !attribute.contains(">MusicalTempo<") || follow_tempo(attribute, "VALUE")
    });
    *ixml = xml.chars().map(|letter| letter as u8).collect();
    lost
}

/// False if it is never heard.
fn follow_sync_point(point: &mut String, change: &Change) -> bool {
    let names = ["SYNC_POINT_HIGH", "SYNC_POINT_LOW"];
    let frame = long_number(point, names);
    if point.contains(">ABSOLUTE<") {
        set_long(point, names, restamp(frame, change));
        return true;
    }
    let length = number(point, "SYNC_POINT_EVENT_DURATION").unwrap_or(0.0) as u64;
    let moved = change.stretch(frame, frame.saturating_add(length));
    let Some((start, end)) = moved.or_else(|| change.point(frame).map(|at| (at, at))) else {
        return false;
    };
    set_long(point, names, start);
    set(point, "SYNC_POINT_EVENT_DURATION", (end - start) as f64);
    true
}

/// Where the first element of this name lies, and its content.
fn element(xml: &str, name: &str) -> Option<(Range<usize>, Range<usize>)> {
    let (opening, closing) = (format!("<{name}>"), format!("</{name}>"));
    let start = xml.find(&opening)?;
    let end = start + xml[start..].find(&closing)?;
    Some((start..end + closing.len(), start + opening.len()..end))
}

/// Removes those for which `rewrite` returns false.
fn rewrite_each(xml: &mut String, name: &str, mut rewrite: impl FnMut(&mut String) -> bool) {
    let (mut done, mut rest) = (String::new(), xml.as_str());
    while let Some((whole, _)) = element(rest, name) {
        let mut rewritten = rest[whole.clone()].to_owned();
        done += &rest[..whole.start];
        if rewrite(&mut rewritten) {
            done += &rewritten;
        }
        rest = &rest[whole.end..];
    }
    *xml = done + rest;
}

fn number(xml: &str, name: &str) -> Option<f64> {
    xml[element(xml, name)?.1].trim().parse().ok().filter(|value: &f64| value.is_finite())
}

fn set(xml: &mut String, name: &str, value: f64) {
    if let Some((_, content)) = element(xml, name)
        && number(xml, name).is_some_and(|old| old != value)
    {
        xml.replace_range(content, &value.to_string());
    }
}

/// A count of samples is written as its upper and lower 32 bits.
fn long_number(xml: &str, names: [&str; 2]) -> u64 {
    let [high, low] = names.map(|name| u64::from(number(xml, name).unwrap_or(0.0) as u32));
    high << 32 | low
}

fn set_long(xml: &mut String, [high, low]: [&str; 2], value: u64) {
    set(xml, high, (value >> 32) as f64);
    set(xml, low, (value & 0xffff_ffff) as f64);
}
