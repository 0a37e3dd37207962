//! Changing parameters. Every edit is a begin, set, end gesture, so that hosts record automation.

use crate::plugin::controls::Control;
use crate::plugin::face::{Edit, Host};
use crate::plugin::params::Parameters;
use crate::{Settings, Slot};
use std::sync::Arc;

/// The kernel, oversampling and pre-emphasis of slots A and B.
pub const SLOT_CONTROLS: [[Control; 3]; 2] = [
    [Control::AKernel, Control::AOversampling, Control::APreEmphasis],
    [Control::BKernel, Control::BOversampling, Control::BPreEmphasis],
];

pub struct Edits {
    pub parameters: Arc<Parameters>,
    host: Arc<dyn Host>,
    /// Gestures that have begun and not ended.
    open: Vec<Control>,
}

impl Edits {
    pub fn new(parameters: Arc<Parameters>, host: Arc<dyn Host>) -> Self {
        Self { parameters, host, open: Vec::new() }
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
        if value != self.value(control) {
            self.drag(control, self.parameters.travel_of(control, value));
            self.release(control);
        }
    }

    pub fn load_slot(&mut self, index: usize, slot: Slot) {
        let values = [slot.kernel as usize, slot.oversampling as usize, slot.pre_emphasis.into()];
        for (control, value) in SLOT_CONTROLS[index].into_iter().zip(values) {
            self.set(control, value as f64);
        }
    }

    /// For when no button is down, since a control may leave the view while it is dragged.
    pub fn release_drags(&mut self) {
        while let Some(&control) = self.open.iter().find(|open| **open != Control::CatchUp) {
            self.release(control);
        }
    }

    pub fn release_all(&mut self) {
        while let Some(&control) = self.open.last() {
            // A button that acts only while it is pressed must not stay on.
            if control == Control::CatchUp {
                self.drag(control, 0.0);
            }
            self.release(control);
        }
    }
}
