//! Edits on their way to a VST3 host, which takes them on its UI thread only.

use crate::plugin::Instance;
use crate::plugin::controls::Control;
use crate::plugin::face::Edit;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;
use vst3::ComPtr;
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait, ParamID,
};

/// With no block for this long, the host has stopped processing.
const ASLEEP_AFTER_MS: u64 = 200;

pub struct Outbox {
    instance: Arc<Instance>,
    /// In the order of `Control`.
    ids: Vec<ParamID>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    edits: Mutex<VecDeque<Edit>>,
    is_modified: AtomicBool,
    made: Instant,
    /// In ms since then. Written by the audio thread.
    asleep_from: AtomicU64,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Outbox {
    pub fn new(instance: Arc<Instance>, ids: Vec<ParamID>) -> Self {
        let (handler, edits, is_modified, asleep_from) = Default::default();
        Self { instance, ids, handler, edits, is_modified, made: Instant::now(), asleep_from }
    }

    fn age_ms(&self) -> u64 {
        self.made.elapsed().as_millis() as u64
    }

    pub fn note_block(&self) {
        self.asleep_from.store(self.age_ms() + ASLEEP_AFTER_MS, Ordering::Relaxed);
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    pub fn mark_modified(&self) {
        self.is_modified.store(true, Ordering::Relaxed);
    }

    /// A host that cannot be told so takes a gesture as a change, even one that moves nothing.
    fn send_modified(&self, handler: &ComPtr<IComponentHandler>) {
        if let Some(handler) = handler.cast::<IComponentHandler2>() {
            // SAFETY: the handler is counted, and this is the UI thread.
            unsafe { handler.setDirty(1) };
            return;
        }
        let (parameters, control) = (&self.instance.parameters, Control::PatternClock);
        let travel = parameters.travel_of(control, parameters.value(control));
        lock(&self.edits).extend([
            Edit::Begin(control),
            Edit::Set(control, travel),
            Edit::End(control),
        ]);
    }

    pub fn push(&self, edit: Edit) {
        lock(&self.edits).push_back(edit);
    }

    pub fn apply(&self, edit: Edit) {
        if let Edit::Set(control, travel) = edit {
            self.instance.parameters.move_to(control, travel);
        }
    }

    /// For the UI thread. No lock is held while the host runs, since it may call back.
    pub fn send(&self) {
        let handler = lock(&self.handler).clone();
        if let Some(handler) = &handler
            && self.is_modified.swap(false, Ordering::Relaxed)
        {
            self.send_modified(handler);
        }
        let next = || lock(&self.edits).pop_front();
        while let Some(edit) = next() {
            // A host passes an edit back only with a block, and some stop those without saying so.
            if handler.is_none() || self.age_ms() >= self.asleep_from.load(Ordering::Relaxed) {
                self.apply(edit);
            }
            let Some(handler) = &handler else { continue };
            // SAFETY: the handler is counted, and this is the UI thread.
            unsafe {
                match edit {
                    Edit::Begin(control) => handler.beginEdit(self.ids[control as usize]),
                    Edit::Set(control, travel) => {
                        handler.performEdit(self.ids[control as usize], travel.into())
                    }
                    Edit::End(control) => handler.endEdit(self.ids[control as usize]),
                };
            }
        }
    }
}
