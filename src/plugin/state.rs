//! Saved state: the framework's JSON of parameter values by id, plus our own fields.

use super::controls::{Kind, SPECS};
use super::patterns::Patterns;
use crate::Pattern;
use nice_plug::plugin::{ParamValue, PluginState};
use polyspeed_engine::internals::PATTERNS;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

/// Raise it when a stored value changes meaning, and migrate the older formats in [`repair`].
const FORMAT_VERSION: u32 = 2;
const FORMAT_FIELD: &str = "format";
const WINDOW_FIELD: &str = "window";

/// The editor's size in points. Zero until it has been opened.
#[derive(Default)]
pub struct WindowSize([AtomicU32; 2]);

impl WindowSize {
    pub fn get(&self) -> Option<[u32; 2]> {
        Some(self.0.each_ref().map(|side| side.load(Ordering::Relaxed)))
            .filter(|size| !size.contains(&0))
    }

    pub fn set(&self, size: [u32; 2]) {
        self.0.iter().zip(size).for_each(|(side, points)| side.store(points, Ordering::Relaxed));
    }
}

/// A line of text that only the editor reads.
#[derive(Default)]
pub struct Words(Mutex<String>);

impl Words {
    pub fn get(&self) -> String {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, words: String) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = words;
    }
}

pub fn fields(window_size: &WindowSize) -> BTreeMap<String, String> {
    let window = window_size
        .get()
        .map(|[width, height]| (WINDOW_FIELD.to_owned(), format!("{width}x{height}")));
    [(FORMAT_FIELD.to_owned(), FORMAT_VERSION.to_string())].into_iter().chain(window).collect()
}

pub fn read_fields(fields: &BTreeMap<String, String>, window_size: &WindowSize) {
    let sides = fields.get(WINDOW_FIELD).and_then(|size| size.split_once('x'));
    let size = sides.and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    window_size.set(size.unwrap_or_default());
}

fn pattern_field(index: usize) -> String {
    format!("pattern-{:02}", index + 1)
}

/// All of them, so that a later factory cannot change a project.
pub fn pattern_fields(patterns: &Patterns) -> impl Iterator<Item = (String, String)> {
    (0..PATTERNS).map(|index| (pattern_field(index), patterns.get(index).to_string()))
}

/// Format 1 has none. One that is missing or damaged is the factory's, and the user is told.
pub fn read_patterns(fields: &BTreeMap<String, String>, patterns: &Patterns, notice: &Words) {
    let (mut all, mut damage) = (Pattern::factory(), None);
    for (index, pattern) in all.iter_mut().enumerate() {
        match fields.get(&pattern_field(index)).map(|text| text.parse()) {
            Some(Ok(stored)) => *pattern = stored,
            Some(Err(error)) => damage = damage.or(Some((index + 1, error))),
            None => {}
        }
    }
    if let Some((number, error)) = damage {
        let words = format!(
            "The project's pattern {number} could not be read, so the factory's is in its place: {error}."
        );
        nice_plug::nice_error!("Polyspeed: {words}");
        notice.set(words);
    }
    patterns.set_each(all.into_iter().enumerate());
}

/// Gives every parameter a value of the right type and range. The framework would take a value as
/// it comes, and leave a missing one as it was.
pub fn repair(state: &mut PluginState) {
    for spec in SPECS {
        let stored = match state.params.get(spec.id) {
            Some(&ParamValue::F32(number)) if !number.is_nan() => f64::from(number),
            Some(&ParamValue::I32(index)) => f64::from(index),
            Some(&ParamValue::Bool(on)) => f64::from(on),
            Some(ParamValue::String(text)) => spec.read(text).unwrap_or(spec.default()),
            _ => spec.default(),
        };
        let value = stored.clamp(*spec.range().start(), *spec.range().end());
        let repaired = match spec.kind {
            Kind::Number { .. } => ParamValue::F32(value as f32),
            Kind::Switch => ParamValue::Bool(value >= 0.5),
            Kind::Choice { .. } => ParamValue::I32(value as i32),
        };
        state.params.insert(spec.id.to_owned(), repaired);
    }
}
