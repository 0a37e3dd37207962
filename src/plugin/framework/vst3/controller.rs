//! The parameters as a VST3 host sees them.
//!
//! The host takes the editor's edits on its UI thread only. While audio runs, every change reaches
//! the engine with a block, at its frame, but the host must read the new value back at once.

use crate::plugin::Instance;
use crate::plugin::controls::{Control, SPECS};
use crate::plugin::face::Edit;
use crate::plugin::framework::gate::Gate;
use crate::plugin::framework::lock;
use atomic_float::AtomicF64;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::ThreadId;
use std::time::Instant;
use vst3::ComPtr;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
    ParamID, RestartFlags_,
};

/// With no block for this long, the host has stopped processing.
const ASLEEP_AFTER_MS: u64 = 200;

pub struct Controller {
    gate: Arc<Gate>,
    instance: Arc<Instance>,
    /// The latency that the host last read, or was told to read.
    known_latency: AtomicUsize,
    /// In the order of `Control`.
    ids: Vec<ParamID>,
    promises: Vec<Promise>,
    /// With the thread that set it, which is the UI thread.
    handler: Mutex<Option<(ComPtr<IComponentHandler>, ThreadId)>>,
    edits: Mutex<VecDeque<Edit>>,
    is_modified: AtomicBool,
    /// State was loaded, and the host has not been told yet.
    is_loaded: AtomicBool,
    /// Between the host's calls to start and to stop processing.
    is_processing: AtomicBool,
    made: Instant,
    /// In ms since then. Written by the audio thread.
    asleep_from: AtomicU64,
}

/// A value that is on its way to the engine.
struct Promise {
    /// Not a number if there is none.
    value: AtomicF64,
    /// During a gesture, the blocks bring values that are already out of date.
    is_in_gesture: AtomicBool,
    /// Whether a block has brought a value since this one was promised.
    is_overtaken: AtomicBool,
}

impl Promise {
    fn take(&self) -> Option<f64> {
        Some(self.value.swap(f64::NAN, Ordering::Relaxed)).filter(|value| !value.is_nan())
    }
}

impl Controller {
    pub fn new(gate: Arc<Gate>, ids: Vec<ParamID>) -> Self {
        let promise = |_| Promise {
            value: f64::NAN.into(),
            is_in_gesture: false.into(),
            is_overtaken: false.into(),
        };
        Self {
            instance: Arc::clone(&gate.instance),
            known_latency: gate.latency_frames().into(),
            gate,
            ids,
            promises: SPECS.iter().map(promise).collect(),
            handler: Mutex::default(),
            edits: Mutex::default(),
            is_modified: false.into(),
            is_loaded: false.into(),
            is_processing: false.into(),
            made: Instant::now(),
            asleep_from: 0.into(),
        }
    }

    pub fn control(&self, id: ParamID) -> Option<Control> {
        self.ids.iter().position(|known| *known == id).map(|index| SPECS[index].control)
    }

    pub fn promised(&self, control: Control) -> Option<f64> {
        Some(self.promises[control as usize].value.load(Ordering::Relaxed))
            .filter(|it| !it.is_nan())
    }

    /// A value from the host's UI thread. During playback that may only be showing a lane, some
    /// time after the engine has played it, so then it must not reach the engine.
    pub fn show(&self, control: Control, value: f64) {
        self.promise(control, value);
        if !self.is_processing.load(Ordering::Relaxed) || control == Control::LookAhead {
            self.keep_promise(control);
        }
        if control == Control::LookAhead {
            self.send_if_on_ui_thread();
        }
    }

    pub fn tell_latency(&self) -> usize {
        let latency = self.gate.latency_frames();
        self.known_latency.store(latency, Ordering::Relaxed);
        latency
    }

    fn promise(&self, control: Control, value: f64) {
        let promise = &self.promises[control as usize];
        promise.is_overtaken.store(false, Ordering::Relaxed);
        promise.value.store(value, Ordering::Relaxed);
    }

    /// For when no block will bring the value.
    fn keep_promise(&self, control: Control) {
        if let Some(value) = self.promises[control as usize].take() {
            self.instance.parameters.move_to(control, value as f32);
        }
    }

    /// A value from a block.
    pub fn automate(&self, control: Control, value: f64) {
        if value.is_finite() {
            self.instance.parameters.move_to(control, value as f32);
        }
        let promise = &self.promises[control as usize];
        promise.is_overtaken.store(true, Ordering::Relaxed);
        if !promise.is_in_gesture.load(Ordering::Relaxed) {
            promise.take();
        }
    }

    pub fn note_loaded(&self) {
        self.promises.iter().for_each(|promise| _ = promise.take());
        self.is_loaded.store(true, Ordering::Relaxed);
        self.send_if_on_ui_thread();
    }

    /// Some hosts load state on another thread, where their handler may not be called.
    pub fn send_if_on_ui_thread(&self) {
        let ui_thread = lock(&self.handler).as_ref().map(|(_, thread)| *thread);
        if ui_thread == Some(std::thread::current().id()) {
            self.send();
        }
    }

    fn age_ms(&self) -> u64 {
        self.made.elapsed().as_millis() as u64
    }

    pub fn note_block(&self) {
        self.asleep_from.store(self.age_ms() + ASLEEP_AFTER_MS, Ordering::Relaxed);
    }

    /// Some hosts stop their blocks without saying so.
    fn is_asleep(&self) -> bool {
        self.age_ms() >= self.asleep_from.load(Ordering::Relaxed)
    }

    /// Stores every value that waits for a block, if no blocks are coming.
    pub fn keep_promises_if_asleep(&self) {
        if self.is_asleep() {
            SPECS.iter().for_each(|spec| self.keep_promise(spec.control));
        }
    }

    pub fn set_processing(&self, is_on: bool) {
        self.is_processing.store(is_on, Ordering::Relaxed);
        if !is_on {
            self.asleep_from.store(0, Ordering::Relaxed);
            self.keep_promises_if_asleep();
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        // A host reads every value when it connects.
        self.is_loaded.store(false, Ordering::Relaxed);
        *lock(&self.handler) = handler.map(|handler| (handler, std::thread::current().id()));
    }

    pub fn mark_modified(&self) {
        self.is_modified.store(true, Ordering::Relaxed);
    }

    pub fn push(&self, edit: Edit) {
        lock(&self.edits).push_back(edit);
    }

    pub fn apply(&self, edit: Edit) {
        if let Edit::Set(control, travel) = edit {
            // An older value, if it were stored later, would undo this edit.
            self.promises[control as usize].take();
            self.instance.parameters.move_to(control, travel);
        }
    }

    /// For the UI thread. No lock is held while the host runs, since it may call back.
    pub fn send(&self) {
        let handler = lock(&self.handler).clone().map(|(handler, _)| handler);
        if let Some(handler) = &handler {
            if self.is_modified.swap(false, Ordering::Relaxed) {
                send_modified(handler);
            }
            if self.is_loaded.swap(false, Ordering::Relaxed) {
                // SAFETY: the handler is counted, and this is the UI thread.
                unsafe { handler.restartComponent(RestartFlags_::kParamValuesChanged) };
            }
        }
        let next = || lock(&self.edits).pop_front();
        while let Some(edit) = next() {
            match &handler {
                Some(handler) => self.send_edit(handler, edit),
                None => self.apply(edit),
            }
        }
        // Some hosts only read the latency again, and do not restart the plugin as they should.
        self.gate.restart_if_needed();
        let was_known = self.known_latency.load(Ordering::Relaxed);
        if let Some(handler) = handler.filter(|_| self.tell_latency() != was_known) {
            // SAFETY: the handler is counted, and this is the UI thread.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
    }

    fn send_edit(&self, handler: &ComPtr<IComponentHandler>, edit: Edit) {
        let (Edit::Begin(control) | Edit::Set(control, _) | Edit::End(control)) = edit;
        let (id, promise) = (self.ids[control as usize], &self.promises[control as usize]);
        promise.is_in_gesture.store(!matches!(edit, Edit::End(_)), Ordering::Relaxed);
        // SAFETY: the handler is counted, and this is the UI thread.
        unsafe {
            match edit {
                Edit::Begin(_) => handler.beginEdit(id),
                Edit::Set(_, travel) => {
                    self.promise(control, travel.into());
                    if self.is_asleep() || control == Control::LookAhead {
                        self.keep_promise(control);
                    }
                    handler.performEdit(id, travel.into())
                }
                Edit::End(_) => {
                    if promise.is_overtaken.load(Ordering::Relaxed) {
                        promise.take();
                    }
                    handler.endEdit(id)
                }
            };
        }
    }
}

/// A host that cannot be told so is asked to read the values again, which is the nearest thing. An
/// edit that moves nothing would be written to a lane, and make its control the last one touched.
fn send_modified(handler: &ComPtr<IComponentHandler>) {
    // SAFETY: the handler is counted, and this is the UI thread.
    unsafe {
        match handler.cast::<IComponentHandler2>() {
            Some(handler) => handler.setDirty(1),
            None => handler.restartComponent(RestartFlags_::kParamValuesChanged),
        }
    };
}
