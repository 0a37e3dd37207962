//! The table of controls, as the framework's parameters.

use super::controls::{Control, Curve, Kind, SPECS, Spec};
use super::state::{self, WindowSize};
use crate::Settings;
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param, ParamPtr, Params,
};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Set in the mask of changes when saved state has been loaded.
const LOADED: u64 = 1 << 63;

enum Parameter {
    Number(FloatParam),
    Switch(BoolParam),
    /// Not an `EnumParam`, which reads a typed name only in its exact letter case.
    Choice(IntParam),
}

pub struct Parameters {
    /// In the order of `Control`.
    parameters: Vec<Parameter>,
    /// A bit for each control. Set by any thread that changes it, and cleared by the audio thread,
    /// which so reads only what has changed.
    changes: Arc<AtomicU64>,
    /// Written by the editor, and by the main thread when it loads state.
    pub window_size: WindowSize,
}

pub enum Change {
    Edited,
    Loaded,
}

impl Default for Parameters {
    fn default() -> Self {
        let changes = Arc::new(AtomicU64::new(0));
        let parameters = SPECS.iter().map(|spec| parameter(spec, Arc::clone(&changes))).collect();
        Self { parameters, changes, window_size: WindowSize::default() }
    }
}

fn parameter(spec: &'static Spec, changes: Arc<AtomicU64>) -> Parameter {
    let mark = move || _ = changes.fetch_or(1 << spec.control as u64, Ordering::Release);
    match &spec.kind {
        Kind::Number { range, curve, unit } => {
            let (min, max) = (*range.start() as f32, *range.end() as f32);
            let travel = match *curve {
                Curve::Linear => FloatRange::Linear { min, max },
                Curve::Power(power) => FloatRange::Skewed { min, max, factor: power.recip() },
                Curve::Centred(center) => {
                    FloatRange::SymmetricalSkewed { min, max, factor: 0.5, center }
                }
            };
            Parameter::Number(
                FloatParam::new(spec.name, spec.default() as f32, travel)
                    .with_unit(unit.suffix())
                    .with_value_to_string(Arc::new(|value| unit.print(unit.restore(value))))
                    .with_string_to_value(Arc::new(|typed| {
                        spec.read(typed).map(|value| value as f32)
                    }))
                    .with_callback(Arc::new(move |_| mark())),
            )
        }
        Kind::Switch => {
            let switch = BoolParam::new(spec.name, spec.default() != 0.0)
                .with_value_to_string(Arc::new(|on| spec.print(on.into())))
                .with_string_to_value(Arc::new(|typed| spec.read(typed).map(|value| value != 0.0)))
                .with_callback(Arc::new(move |_| mark()));
            Parameter::Switch(if spec.control == Control::Bypass {
                switch.make_bypass()
            } else {
                switch
            })
        }
        Kind::Choice { count, .. } => Parameter::Choice(
            IntParam::new(
                spec.name,
                spec.default() as i32,
                IntRange::Linear { min: 0, max: *count as i32 - 1 },
            )
            .with_value_to_string(Arc::new(|index| spec.print(index.into())))
            .with_string_to_value(Arc::new(|typed| spec.read(typed).map(|index| index as i32)))
            .with_callback(Arc::new(move |_| mark())),
        ),
    }
}

impl Parameters {
    pub fn value(&self, control: Control) -> f64 {
        match (&self.parameters[control as usize], &control.spec().kind) {
            (Parameter::Number(number), Kind::Number { unit, .. }) => unit.restore(number.value()),
            (Parameter::Number(number), _) => number.value().into(),
            (Parameter::Switch(switch), _) => switch.value().into(),
            (Parameter::Choice(choice), _) => choice.value().into(),
        }
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        SPECS.iter().for_each(|spec| (spec.set)(&mut settings, self.value(spec.control)));
        settings
    }

    /// Brings `settings` up to date. For the audio thread alone.
    pub fn take_changes(&self, settings: &mut Settings) -> Option<Change> {
        if self.changes.load(Ordering::Relaxed) == 0 {
            return None;
        }
        let changes = self.changes.swap(0, Ordering::Acquire);
        let mut remaining = changes & !LOADED;
        while let Some(spec) = SPECS.get(remaining.trailing_zeros() as usize) {
            (spec.set)(settings, self.value(spec.control));
            remaining &= remaining - 1;
        }
        Some(if changes & LOADED == 0 { Change::Edited } else { Change::Loaded })
    }

    /// Where a value lies on a control's travel, from 0 to 1.
    pub fn travel_of(&self, control: Control, value: f64) -> f32 {
        match &self.parameters[control as usize] {
            Parameter::Number(number) => number.preview_normalized(value as f32),
            Parameter::Switch(switch) => switch.preview_normalized(value >= 0.5),
            Parameter::Choice(choice) => choice.preview_normalized(value as i32),
        }
    }

    pub fn pointer(&self, control: Control) -> ParamPtr {
        match &self.parameters[control as usize] {
            Parameter::Number(number) => number.as_ptr(),
            Parameter::Switch(switch) => switch.as_ptr(),
            Parameter::Choice(choice) => choice.as_ptr(),
        }
    }
}

// SAFETY: the pointers lead into a vector that is never changed, so they live as long as `self`.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        SPECS
            .iter()
            .map(|spec| (spec.id.to_owned(), self.pointer(spec.control), String::new()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::fields(&self.window_size)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        state::read_fields(fields, &self.window_size);
        self.changes.fetch_or(LOADED, Ordering::Release);
    }
}
