//! An instance's custom kernels, and their way to the audio thread.

use super::words::Words;
use crate::CustomKernel;
use polyspeed_engine::internals::CustomKernels;
use polyspeed_resample::internals::CustomKernelInternals;
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use triple_buffer::{Input, Output, triple_buffer};

/// Their names in saved state.
const FIELDS: [&str; 2] = ["a-custom-kernel", "b-custom-kernel"];

/// For any thread but the audio thread.
#[derive(Default)]
pub struct Kernels(Mutex<Store>);

#[derive(Default)]
struct Store {
    kernels: CustomKernels,
    revision: u64,
    /// Replaced kernels stay here until nothing else holds them, so that the audio thread, which
    /// may still be fading one out, never frees it.
    retired: Vec<CustomKernel>,
    to_engine: Option<Input<CustomKernels>>,
}

impl Kernels {
    fn store(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self) -> CustomKernels {
        self.store().kernels.clone()
    }

    /// Each is given with its slot. The audio thread gets them all at once.
    pub fn set(&self, kernels: impl IntoIterator<Item = (usize, Option<CustomKernel>)>) {
        let store = &mut *self.store();
        for (slot, kernel) in kernels {
            if store.kernels[slot] != kernel {
                let kernel = kernel.map(|kernel| store.take_back(kernel));
                let old = std::mem::replace(&mut store.kernels[slot], kernel);
                store
                    .retired
                    .extend(old.filter(|old| !store.kernels.iter().flatten().any(|it| it == old)));
                store.revision += 1;
            }
        }
        if let Some(to_engine) = &mut store.to_engine {
            to_engine.write(store.kernels.clone());
        }
        store.retired.retain(|kernel| !kernel.is_last_clone());
    }

    /// Changes whenever a kernel does.
    pub fn revision(&self) -> u64 {
        self.store().revision
    }

    /// For a new engine. An earlier feed gets nothing more.
    pub fn feed(&self) -> Output<CustomKernels> {
        let store = &mut *self.store();
        let (mut to_engine, feed) = triple_buffer(&CustomKernels::default());
        to_engine.write(store.kernels.clone());
        store.to_engine = Some(to_engine);
        feed
    }

    pub fn fields(&self) -> impl Iterator<Item = (String, String)> {
        let named = FIELDS.into_iter().zip(self.get());
        named.filter_map(|(field, kernel)| Some((field.to_owned(), kernel?.to_json())))
    }

    /// A slot whose kernel is missing or damaged is left with none, and so plays its listed one.
    pub fn read_fields(&self, fields: &BTreeMap<String, String>, notice: &Words) {
        let read = |slot: usize| {
            let complain = |error: &_| {
                let name = ["A", "B"][slot];
                let words = format!(
                    "The project's custom kernel {name} could not be read, so the listed one plays: {error}."
                );
                notice.report(words);
            };
            CustomKernel::from_json(fields.get(FIELDS[slot])?).inspect_err(complain).ok()
        };
        self.set([0, 1].map(|slot| (slot, read(slot))));
    }
}

impl Store {
    /// The store's own copy of an equal kernel, if it has one. Two retired clones of one kernel would
    /// each keep the other for ever.
    fn take_back(&mut self, kernel: CustomKernel) -> CustomKernel {
        match self.retired.iter().position(|retired| *retired == kernel) {
            Some(index) => self.retired.swap_remove(index),
            None => {
                self.kernels.iter().flatten().find(|it| **it == kernel).cloned().unwrap_or(kernel)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::design::tests::b_spline;
    use crate::plugin::controls::Control;
    use crate::plugin::tests::Bench;

    #[test]
    fn replaced_kernels_do_not_pile_up() {
        let mut bench = Bench::new();
        bench.set(Control::ACustom, "On");
        for ratio in (2..30).flat_map(|ratio| [ratio, 2]) {
            let kernel = Some(b_spline(4, ratio));
            bench.parameters().kernels.set([(0, kernel.clone()), (1, kernel)]);
            bench.play(rig::signal::noise(1, 2000));
        }
        // The triple buffer holds two besides the newest.
        assert!(bench.parameters().kernels.store().retired.len() <= 2);
    }
}
