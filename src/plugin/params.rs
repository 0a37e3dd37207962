//! The table of controls, as the framework's parameters.

use super::controls::{Control, Curve, Kind, SLOT_CONTROLS, SLOT_EXTRAS, SPECS, Spec};
use super::fields::{self, WindowSize};
use super::held_loop::HeldLoop;
use super::kernels::Kernels;
use super::layout;
use super::patterns::Patterns;
use super::words::Words;
use crate::Settings;
use atomic_float::{AtomicF32, AtomicF64};
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param, ParamPtr, Params,
    RemoteControlsPage,
};
use nice_plug_core::params::InternalParamMut;
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_resample::internals::AnySlot;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Set in the mask of changes when saved state has been loaded.
const LOADED: u64 = 1 << 63;
const _: () = assert!(SPECS.len() <= 63, "each control needs a bit of its own in that mask");

/// For a host that asks for the tail, or reads a value, before it has named a sample rate.
const USUAL_SAMPLE_RATE_HZ: f64 = 48_000.0;

enum Parameter {
    Number(FloatParam),
    Switch(BoolParam),
    /// Not an `EnumParam`, which reads a typed name only in its exact letter case.
    Choice(IntParam),
}

pub struct Parameters {
    /// In the order of `Control`.
    parameters: Vec<Parameter>,
    /// What the host adds to each control's travel. Written by whichever thread takes its events.
    modulations: Vec<AtomicF32>,
    changes: Arc<Changes>,
    /// Written by the main thread, while the plugin is not active. Delay reads samples by it.
    sample_rate_hz: Arc<AtomicF64>,
    /// Written by the editor, and by the main thread when it loads state.
    pub window_size: WindowSize,
    /// Likewise.
    pub patterns: Patterns,
    pub kernels: Kernels,
    pub held_loop: HeldLoop,
    /// Likewise: where the user was in the editor, and the preset that was last loaded.
    pub view: Words,
    pub preset: Words,
    /// What went wrong with saved state or the host, until the editor has told the user.
    pub notice: Words,
}

/// Written by any thread that changes a control.
#[derive(Default)]
struct Changes {
    /// A bit for each control. The audio thread clears them, and so reads only what has changed.
    unread: AtomicU64,
    /// Counts changes to the slots' controls and to Anti-alias, and loads.
    to_slots: AtomicU64,
    loads: AtomicU64,
}

impl Changes {
    fn mark(&self, control: Control) {
        if SLOT_CONTROLS.as_flattened().contains(&control)
            || SLOT_EXTRAS.as_flattened().contains(&control)
            || control == Control::AntiAlias
        {
            self.to_slots.fetch_add(1, Ordering::Relaxed);
        }
        self.unread.fetch_or(1 << control as u64, Ordering::Release);
    }

    fn mark_loaded(&self) {
        self.loads.fetch_add(1, Ordering::Relaxed);
        self.to_slots.fetch_add(1, Ordering::Relaxed);
        self.unread.fetch_or(LOADED, Ordering::Release);
    }
}

pub enum Change {
    Edited,
    Loaded,
}

impl Default for Parameters {
    fn default() -> Self {
        let changes = Arc::new(Changes::default());
        let sample_rate_hz = Arc::new(AtomicF64::new(USUAL_SAMPLE_RATE_HZ));
        let parameter = |spec| parameter(spec, Arc::clone(&changes), Arc::clone(&sample_rate_hz));
        let parameters = SPECS.iter().map(parameter).collect();
        let modulations = SPECS.iter().map(|_| AtomicF32::new(0.0)).collect();
        Self {
            parameters,
            modulations,
            changes,
            sample_rate_hz,
            window_size: WindowSize::default(),
            patterns: Patterns::default(),
            view: Words::default(),
            preset: Words::default(),
            notice: Words::default(),
            kernels: Kernels::default(),
            held_loop: HeldLoop::default(),
        }
    }
}

fn parameter(spec: &'static Spec, changes: Arc<Changes>, hz: Arc<AtomicF64>) -> Parameter {
    let mark = move || changes.mark(spec.control);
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
                    .with_string_to_value(Arc::new(move |typed| {
                        spec.read_at(typed, hz.load(Ordering::Relaxed)).map(|value| value as f32)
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
        Kind::Choice { count, .. } => {
            let choice = IntParam::new(
                spec.name,
                spec.default() as i32,
                IntRange::Linear { min: 0, max: *count as i32 - 1 },
            )
            .with_value_to_string(Arc::new(|index| spec.print(index.into())))
            .with_string_to_value(Arc::new(|typed| spec.read(typed).map(|index| index as i32)))
            .with_callback(Arc::new(move |_| mark()));
            // It changes the latency, which takes a restart.
            Parameter::Choice(if spec.control == Control::LookAhead {
                choice.non_automatable()
            } else {
                choice
            })
        }
    }
}

impl Parameters {
    pub fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz.load(Ordering::Relaxed)
    }

    pub fn set_sample_rate(&self, hz: f64) {
        self.sample_rate_hz.store(hz, Ordering::Relaxed);
    }

    /// The stored value, without modulation.
    pub fn value(&self, control: Control) -> f64 {
        match (&self.parameters[control as usize], &control.spec().kind) {
            (Parameter::Number(number), Kind::Number { unit, .. }) => unit.restore(number.value()),
            (Parameter::Number(number), _) => number.value().into(),
            (Parameter::Switch(switch), _) => switch.value().into(),
            (Parameter::Choice(choice), _) => choice.value().into(),
        }
    }

    /// Whether Hold is on as stored. The engine may not have that setting yet.
    pub fn is_hold_stored(&self) -> bool {
        self.value(Control::Hold) != 0.0
    }

    /// Where modulation has taken a control on its travel, if it has any.
    pub fn modulated_travel(&self, control: Control) -> Option<f32> {
        let offset = self.modulations[control as usize].load(Ordering::Relaxed);
        (offset != 0.0)
            .then(|| (self.travel_of(control, self.value(control)) + offset).clamp(0.0, 1.0))
    }

    /// The value that is heard.
    fn modulated_value(&self, control: Control) -> f64 {
        let travel = self.modulated_travel(control);
        travel.map_or_else(|| self.value(control), |travel| self.value_at(control, travel))
    }

    fn value_at(&self, control: Control, travel: f32) -> f64 {
        // SAFETY: the pointer is into `self`.
        let value = unsafe { self.pointer(control).preview_plain(travel) };
        match &control.spec().kind {
            Kind::Number { unit, .. } => unit.restore(value),
            Kind::Switch => (travel > 0.5).into(),
            Kind::Choice { .. } => value.into(),
        }
    }

    /// Stores a value, by its place on the control's travel.
    pub fn move_to(&self, control: Control, travel: f32) {
        // SAFETY: the pointer is into `self`, and all that it writes is atomic.
        unsafe { self.pointer(control)._internal_set_normalized_value(travel) };
    }

    /// Stores a value exactly. It must be within the control's range.
    pub fn store(&self, control: Control, value: f64) {
        // SAFETY: all that these write is atomic.
        unsafe {
            match &self.parameters[control as usize] {
                Parameter::Number(number) => number._internal_set_plain_value(value as f32),
                Parameter::Switch(switch) => switch._internal_set_plain_value(value >= 0.5),
                Parameter::Choice(choice) => choice._internal_set_plain_value(value as i32),
            }
        };
    }

    pub fn modulate(&self, control: Control, offset: f32) {
        if self.modulations[control as usize].swap(offset, Ordering::Relaxed) != offset {
            self.changes.mark(control);
        }
    }

    /// As they are heard.
    pub fn settings(&self) -> Settings {
        self.settings_of(SPECS.iter().map(|spec| spec.control))
    }

    /// As these are heard, with the defaults for the rest.
    pub fn settings_of(&self, controls: impl IntoIterator<Item = Control>) -> Settings {
        let mut settings = Settings::default();
        for control in controls {
            (control.spec().set)(&mut settings, self.modulated_value(control));
        }
        settings
    }

    /// As they are heard. Not for the audio thread.
    pub fn slots(&self) -> [AnySlot; 2] {
        let (settings, kernels) = (self.settings(), self.kernels.get());
        [0, 1].map(|index| settings.slot(index, &kernels))
    }

    /// Grows with every change to a slot, even one that has been undone since.
    pub fn slot_revision(&self) -> u64 {
        self.changes.to_slots.load(Ordering::Relaxed) + self.kernels.revision()
    }

    /// Grows whenever the host loads state.
    pub fn loads(&self) -> u64 {
        self.changes.loads.load(Ordering::Relaxed)
    }

    /// Brings `settings` up to date. For the audio thread alone.
    pub fn take_changes(&self, settings: &mut Settings) -> Option<Change> {
        if self.changes.unread.load(Ordering::Relaxed) == 0 {
            return None;
        }
        let changes = self.changes.unread.swap(0, Ordering::Acquire);
        let mut remaining = changes & !LOADED;
        while let Some(spec) = SPECS.get(remaining.trailing_zeros() as usize) {
            (spec.set)(settings, self.modulated_value(spec.control));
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

    /// What a number becomes on its way through a host, which keeps its travel in 32 bits.
    pub fn as_kept(&self, control: Control, value: f64) -> f64 {
        self.value_at(control, self.travel_of(control, value))
    }

    pub fn add_to(&self, page: &mut impl RemoteControlsPage, control: Control) {
        match &self.parameters[control as usize] {
            Parameter::Number(number) => page.add_param(number),
            Parameter::Switch(switch) => page.add_param(switch),
            Parameter::Choice(choice) => page.add_param(choice),
        }
    }

    /// Each by its name in saved state.
    fn words(&self) -> [(&str, &Words); 2] {
        [("view", &self.view), ("preset", &self.preset)]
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
            .map(|spec| (spec.id, spec.control))
            .map(|(id, it)| (id.to_owned(), self.pointer(it), layout::group(it).to_owned()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = fields::basic_fields(&self.window_size);
        fields.extend(self.words().map(|(name, words)| (name.to_owned(), words.get())));
        fields.extend(fields::pattern_fields(&self.patterns));
        fields.extend(self.kernels.fields());
        fields.extend(fields::loop_fields(&self.held_loop, self.is_hold_stored()));
        fields
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        // The parameters are set already, and must not glide while a kernel's filters are designed.
        self.changes.mark_loaded();
        fields::read_window(fields, &self.window_size);
        for (name, words) in self.words() {
            words.set(fields.get(name).cloned().unwrap_or_default());
        }
        fields::read_patterns(fields, &self.patterns, &self.notice);
        self.kernels.read_fields(fields, &self.notice);
        fields::read_loop(fields, &self.held_loop, self.is_hold_stored(), &self.notice);
        self.changes.mark_loaded();
    }
}
