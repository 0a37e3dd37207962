//! Changing parameters. Every edit is a begin, set, end gesture, so that hosts record automation.

use crate::plugin::controls::Control;
use crate::plugin::params::Parameters;
use crate::{Settings, Slot};
use nice_plug::context::gui::GuiContext;
use std::sync::Arc;

/// The kernel, oversampling and pre-emphasis of slots A and B.
pub const SLOT_CONTROLS: [[Control; 3]; 2] = [
    [Control::AKernel, Control::AOversampling, Control::APreEmphasis],
    [Control::BKernel, Control::BOversampling, Control::BPreEmphasis],
];

pub struct Edits {
    pub parameters: Arc<Parameters>,
    host: GuiContext,
    /// Gestures that have begun and not ended.
    open: Vec<Control>,
}

impl Edits {
    pub fn new(parameters: Arc<Parameters>, host: GuiContext) -> Self {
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
        let pointer = self.parameters.pointer(control);
        // SAFETY: the pointer is to a parameter of the host's own instance, which `self` keeps alive.
        unsafe {
            if !self.is_open(control) {
                self.open.push(control);
                self.host.raw_begin_set_parameter(pointer);
            }
            self.host.raw_set_parameter_normalized(pointer, travel.clamp(0.0, 1.0));
        }
    }

    pub fn release(&mut self, control: Control) {
        if self.is_open(control) {
            self.open.retain(|open| *open != control);
            // SAFETY: as in `drag`.
            unsafe { self.host.raw_end_set_parameter(self.parameters.pointer(control)) };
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
