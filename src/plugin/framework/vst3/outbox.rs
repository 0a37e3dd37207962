//! Edits on their way to a VST3 host, which takes them on its UI thread only.

use crate::plugin::Instance;
use crate::plugin::face::Edit;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use vst3::ComPtr;
use vst3::Steinberg::Vst::{IComponentHandler, IComponentHandlerTrait, ParamID};

pub struct Outbox {
    instance: Arc<Instance>,
    /// In the order of `Control`.
    ids: Vec<ParamID>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    edits: Mutex<VecDeque<Edit>>,
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Outbox {
    pub fn new(instance: Arc<Instance>, ids: Vec<ParamID>) -> Self {
        Self { instance, ids, handler: Mutex::default(), edits: Mutex::default() }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    pub fn push(&self, edit: Edit) {
        lock(&self.edits).push_back(edit);
    }

    /// A host passes an edit back only with a block, and some stop those without saying so.
    pub fn apply(&self, edit: Edit) {
        if let Edit::Set(control, travel) = edit {
            self.instance.parameters.move_to(control, travel);
        }
    }

    /// For the UI thread. No lock is held while the host runs, since it may call back.
    pub fn send(&self) {
        let handler = lock(&self.handler).clone();
        let next = || lock(&self.edits).pop_front();
        while let Some(edit) = next() {
            self.apply(edit);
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
