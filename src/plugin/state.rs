//! Saved state: JSON in nice-plug's shape, with parameter values by id, plus our own fields.

use super::controls::{Control, Kind, SPECS, Spec};
use super::held_loop::{self, Origin};
use super::params::Parameters;
use super::patterns::Patterns;
use crate::Pattern;
use nice_plug::plugin::{ParamValue, PluginState};
use nice_plug::prelude::Params;
use polyspeed_engine::internals::PATTERNS;
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

/// Raise it when a stored value changes meaning, and migrate the older formats in [`load`].
const FORMAT_VERSION: u32 = 4;
const MAX_MEGABYTES: usize = 256;
const FORMAT_FIELD: &str = "format";
const LOOP_FIELD: &str = "loop";
const ORIGIN_FIELD: &str = "loop-file";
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

    /// As `set`, with the same line in the log.
    pub fn report(&self, words: String) {
        nice_plug::nice_error!("Polyspeed: {words}");
        self.set(words);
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
        notice.report(words);
    }
    patterns.set_each(all.into_iter().enumerate());
}

/// The loop, while Hold is on, and the file that the last passage came from.
pub fn loop_fields(parameters: &Parameters) -> impl Iterator<Item = (String, String)> {
    let audio = parameters.held_loop.get().filter(|_| parameters.value(Control::Hold) != 0.0);
    let audio = audio.map(|audio| (LOOP_FIELD.to_owned(), held_loop::print(&audio)));
    let origin = parameters.held_loop.origin().map(|it| (ORIGIN_FIELD.to_owned(), it.print()));
    audio.into_iter().chain(origin)
}

/// State that has Hold on and no loop leaves alone any loop that is held already.
pub fn read_loop(fields: &BTreeMap<String, String>, parameters: &Parameters) {
    let audio = fields.get(LOOP_FIELD).and_then(|text| held_loop::read(text));
    if audio.is_none() && fields.contains_key(LOOP_FIELD) {
        parameters.notice.report("The project's held loop is damaged, and was left out.".into());
    }
    if audio.is_some() || parameters.value(Control::Hold) == 0.0 {
        let origin = fields.get(ORIGIN_FIELD).and_then(|text| Origin::read(text));
        parameters.held_loop.set(audio, origin);
    }
}

/// Hands the state to `write`. Returns whether that took it whole; if not, the user is told.
pub fn save(parameters: &Parameters, write: impl FnOnce(&[u8]) -> std::io::Result<()>) -> bool {
    let stored = |spec: &Spec| match (&spec.kind, parameters.value(spec.control)) {
        (Kind::Number { .. }, value) => ParamValue::F32(value as f32),
        (Kind::Switch, value) => ParamValue::Bool(value != 0.0),
        (Kind::Choice { .. }, value) => ParamValue::I32(value as i32),
    };
    let gather = || PluginState {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        params: SPECS.iter().map(|spec| (spec.id.to_owned(), stored(spec))).collect(),
        fields: parameters.serialize_fields(),
    };
    // A panic must not reach the host.
    let state = catch_unwind(AssertUnwindSafe(gather))
        .map_err(|_| std::io::Error::other("there was an internal fault"));
    let written = state.and_then(|state| write(&serde_json::to_vec(&state)?));
    let complain =
        |error| parameters.notice.report(format!("The settings were not saved: {error}."));
    written.map_err(complain).is_ok()
}

/// Reads to the end of a stream whose state follows `header_bytes` of something else. Returns
/// whether it was loaded; if not, nothing has changed, and the user is told.
pub fn load(parameters: &Parameters, stream: impl Read, header_bytes: usize) -> bool {
    let complain =
        |cause| parameters.notice.report(format!("The saved settings were not loaded: {cause}."));
    let apply = |state: PluginState| {
        for spec in SPECS {
            parameters.store(spec.control, usable_value(spec, state.params.get(spec.id)));
        }
        parameters.deserialize_fields(&state.fields);
    };
    // A panic must not reach the host.
    let loaded = catch_unwind(AssertUnwindSafe(|| read(stream, header_bytes).map(apply)));
    loaded.unwrap_or_else(|_| Err("there was an internal fault".into())).map_err(complain).is_ok()
}

fn read(stream: impl Read, header_bytes: usize) -> Result<PluginState, String> {
    let (mut bytes, most) = (Vec::new(), MAX_MEGABYTES << 20);
    // Some hosts report the end as a failure. A true one shows as state that is cut short.
    _ = stream.take(most as u64 + 1).read_to_end(&mut bytes);
    if bytes.len() > most {
        return Err(format!("they are larger than {MAX_MEGABYTES} MB"));
    }
    let damaged = |error| format!("they are damaged ({error})");
    // Some hosts pad the end, so only the first value counts.
    let json = serde_json::Deserializer::from_slice(bytes.get(header_bytes..).unwrap_or_default());
    let state: Value = json.into_iter().next().ok_or("they are empty")?.map_err(damaged)?;
    // A newer format may differ in any other way, so this comes first.
    let format = &state["fields"][FORMAT_FIELD];
    let format = format.as_f64().or_else(|| format.as_str()?.trim().parse().ok());
    if let Some(format) = format.filter(|format| *format > FORMAT_VERSION.into()) {
        return Err(format!(
            "they are from a newer Polyspeed, in format {format}, and this one reads up to \
             format {FORMAT_VERSION}. Update Polyspeed before you save this project again"
        ));
    }
    serde_json::from_value(state).map_err(damaged)
}

/// Within the parameter's range, whatever the stored type. One that is missing is from an older format.
fn usable_value(spec: &Spec, stored: Option<&ParamValue>) -> f64 {
    let value = match stored {
        Some(&ParamValue::F32(number)) if !number.is_nan() => f64::from(number),
        Some(&ParamValue::I32(index)) => f64::from(index),
        Some(&ParamValue::Bool(on)) => f64::from(on),
        Some(ParamValue::String(text)) => spec.read(text).unwrap_or(spec.default()),
        _ => spec.value_before_it_existed(),
    };
    value.clamp(*spec.range().start(), *spec.range().end())
}
