//! Changing parameters and patterns. Every edit of a parameter is a begin, set, end gesture, so that hosts record automation.

use super::history::{History, Item, Step};
use crate::plugin::controls::{Control, SLOT_CONTROLS, SLOT_EXTRAS};
use crate::plugin::face::{Edit, Host};
use crate::plugin::params::Parameters;
use crate::plugin::presets::Preset;
use crate::{CustomKernel, Pattern, Settings};
use polyspeed_resample::internals::{AnyKernel, AnySlot};
use std::collections::HashMap;
use std::sync::Arc;

/// These are played, and undo leaves them alone.
const PLAYED: [Control; 2] = [Control::CatchUp, Control::Pattern];

pub struct Edits {
    pub parameters: Arc<Parameters>,
    host: Arc<dyn Host>,
    /// Gestures that have begun and not ended.
    open: Vec<Control>,
    pub history: History,
    /// What `set` last sent, which the host may not have applied yet.
    sent: HashMap<Control, f64>,
}

impl Edits {
    pub fn new(parameters: Arc<Parameters>, host: Arc<dyn Host>) -> Self {
        Self {
            parameters,
            host,
            open: Vec::new(),
            history: History::default(),
            sent: HashMap::new(),
        }
    }

    pub fn value(&self, control: Control) -> f64 {
        self.parameters.value(control)
    }

    pub fn settings(&self) -> Settings {
        self.parameters.settings()
    }

    pub fn is_open(&self, control: Control) -> bool {
        self.open.contains(&control)
    }

    /// Moves a control along its travel, from 0 to 1, within a gesture that it begins if need be.
    pub fn drag(&mut self, control: Control, travel: f32) {
        if !PLAYED.contains(&control) {
            self.note(Item::Control(control, self.value(control)));
        }
        self.send(control, travel);
    }

    fn note(&mut self, before: Item) {
        self.history.forget_unless(self.parameters.loads());
        self.history.note(before);
    }

    fn send(&mut self, control: Control, travel: f32) {
        if !self.is_open(control) {
            self.open.push(control);
            self.host.edit(Edit::Begin(control));
        }
        self.host.edit(Edit::Set(control, travel.clamp(0.0, 1.0)));
    }

    pub fn release(&mut self, control: Control) {
        if self.is_open(control) {
            self.open.retain(|open| *open != control);
            self.host.edit(Edit::End(control));
        }
    }

    /// One whole gesture, unless the control has that value already.
    pub fn set(&mut self, control: Control, value: f64) {
        let last_sent = self.sent.insert(control, value);
        if value != self.value(control) || last_sent.is_some_and(|sent| sent != value) {
            self.drag(control, self.parameters.travel_of(control, value));
            self.release(control);
        }
    }

    pub fn load_slot(&mut self, index: usize, slot: &AnySlot) {
        let [listed, oversampling, pre_emphasis, custom] = SLOT_CONTROLS[index];
        let [baseline, _] = SLOT_EXTRAS[index];
        match &slot.kernel {
            AnyKernel::Listed(kernel) => {
                self.set(listed, *kernel as usize as f64);
                self.set(custom, 0.0);
            }
            AnyKernel::Custom(kernel) => {
                self.change_kernels(vec![(index, Some(kernel.clone()))]);
                self.set(custom, 1.0);
            }
            // The rest of the slot stays, for when the baseline is turned off.
            AnyKernel::Baseline(table) => return self.set(baseline, (*table as usize + 1) as f64),
        }
        self.set(oversampling, slot.oversampling as usize as f64);
        self.set(pre_emphasis, slot.pre_emphasis.into());
        self.set(baseline, 0.0);
    }

    pub fn load_preset(&mut self, preset: &Preset) {
        self.change_patterns(
            preset.patterns.iter().map(|it| Pattern::clone(it)).enumerate().collect(),
        );
        self.change_kernels(preset.kernels_to_set().collect());
        // A pad is played, and is no step to undo, but a preset's choice of one is.
        self.note(Item::Control(Control::Pattern, self.value(Control::Pattern)));
        preset.values.iter().for_each(|(control, value)| self.set(*control, *value));
        self.end_drawing();
    }

    /// Changes a pattern. All changes until no button or key is down are one step to undo.
    pub fn draw_pattern(&mut self, index: usize, pattern: Pattern) {
        self.change_patterns(vec![(index, pattern)]);
    }

    fn change_patterns(&mut self, patterns: Vec<(usize, Pattern)>) {
        for (index, pattern) in &patterns {
            let before = self.parameters.patterns.get(*index);
            if *before != *pattern {
                self.note(Item::Pattern(*index, before));
            }
        }
        self.parameters.patterns.set_each(patterns);
    }

    fn change_kernels(&mut self, kernels: Vec<(usize, Option<CustomKernel>)>) {
        let before = self.parameters.kernels.get();
        for (slot, _) in kernels.iter().filter(|(slot, kernel)| before[*slot] != *kernel) {
            self.note(Item::Kernel(*slot, before[*slot].clone()));
        }
        self.parameters.kernels.set(kernels);
    }

    /// One whole step, unless nothing changes.
    pub fn set_pattern(&mut self, index: usize, pattern: Pattern) {
        if *self.parameters.patterns.get(index) != pattern {
            self.end_drawing();
            self.draw_pattern(index, pattern);
            self.end_drawing();
        }
    }

    /// Ends the step to undo.
    pub fn end_drawing(&mut self) {
        if self.history.close_step() {
            self.mark_modified();
        }
    }

    pub fn can_undo_and_redo(&mut self) -> [bool; 2] {
        self.history.forget_unless(self.parameters.loads());
        self.history.can_step()
    }

    /// Returns what it put in force.
    pub fn undo(&mut self, is_redo: bool) -> Step {
        let mut history = std::mem::take(&mut self.history);
        history.forget_unless(self.parameters.loads());
        let step = history.step(is_redo, |item| match item {
            Item::Pattern(index, pattern) => {
                let before = self.parameters.patterns.get(index);
                self.parameters.patterns.set_each([(index, Arc::unwrap_or_clone(pattern))]);
                Item::Pattern(index, before)
            }
            Item::Kernel(slot, kernel) => {
                let before = self.parameters.kernels.get()[slot].clone();
                self.parameters.kernels.set([(slot, kernel)]);
                Item::Kernel(slot, before)
            }
            Item::Control(control, value) => {
                let before = self.value(control);
                self.sent.insert(control, value);
                self.send(control, self.parameters.travel_of(control, value));
                self.release(control);
                Item::Control(control, before)
            }
        });
        self.history = history;
        if step.iter().any(Item::is_hidden_from_host) {
            self.mark_modified();
        }
        step
    }

    pub fn mark_modified(&self) {
        self.host.mark_modified();
    }

    /// For when no button is down, since a control may leave the view while it is dragged.
    pub fn release_drags(&mut self) {
        while let Some(&control) = self.open.iter().find(|open| **open != Control::CatchUp) {
            self.release(control);
        }
    }

    pub fn release_all(&mut self) {
        self.end_drawing();
        while let Some(&control) = self.open.last() {
            // A button that acts only while it is pressed must not stay on.
            if control == Control::CatchUp {
                self.drag(control, 0.0);
            }
            self.release(control);
        }
    }
}
