//! Saved state: JSON in nice-plug's shape, with parameter values by id, plus our own fields.

use super::controls::{Kind, SPECS, Spec};
use super::fields::{FORMAT_FIELD, FORMAT_VERSION};
use super::params::Parameters;
use nice_plug::plugin::{ParamValue, PluginState};
use nice_plug::prelude::Params;
use serde_json::Value;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

const MAX_MEGABYTES: usize = 256;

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
