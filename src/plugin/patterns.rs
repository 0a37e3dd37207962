//! An instance's patterns, and their way to the audio thread.

use crate::{Engine, Pattern};
use polyspeed_engine::internals::PATTERNS;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use triple_buffer::{Input, Output, triple_buffer};

/// Each pattern, with the revision at which it was last changed.
type Revised = Vec<(u64, Arc<Pattern>)>;

/// For any thread but the audio thread.
pub struct Patterns(Mutex<Store>);

struct Store {
    patterns: Revised,
    revision: u64,
    /// Whoever writes to it frees what the audio thread has done with.
    to_engine: Option<Input<Revised>>,
}

impl Default for Patterns {
    fn default() -> Self {
        let patterns = Pattern::factory().into_iter().map(|it| (0, Arc::new(it))).collect();
        Self(Mutex::new(Store { patterns, revision: 0, to_engine: None }))
    }
}

impl Patterns {
    fn store(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `index` counts from 0.
    pub fn get(&self, index: usize) -> Arc<Pattern> {
        Arc::clone(&self.store().patterns[index].1)
    }

    #[cfg(test)]
    pub fn set(&self, index: usize, pattern: Pattern) {
        self.set_each([(index, pattern)]);
    }

    /// The audio thread gets them all at once.
    pub fn set_each(&self, patterns: impl IntoIterator<Item = (usize, Pattern)>) {
        let store = &mut *self.store();
        let revision = store.revision + 1;
        for (index, pattern) in patterns {
            if *store.patterns[index].1 != pattern {
                (store.patterns[index], store.revision) = ((revision, Arc::new(pattern)), revision);
            }
        }
        if let Some(to_engine) = &mut store.to_engine {
            to_engine.write(store.patterns.clone());
        }
    }

    /// Changes whenever a pattern does.
    pub fn revision(&self) -> u64 {
        self.store().revision
    }

    /// For a new engine. An earlier feed gets nothing more.
    pub fn feed(&self) -> PatternFeed {
        let store = &mut *self.store();
        let (mut to_engine, from_store) = triple_buffer(&Revised::new());
        to_engine.write(store.patterns.clone());
        store.to_engine = Some(to_engine);
        PatternFeed { from_store, given: [0; PATTERNS] }
    }
}

/// The audio thread's end.
pub struct PatternFeed {
    from_store: Output<Revised>,
    /// The revision of each pattern that the engine has. It starts with the factory's.
    given: [u64; PATTERNS],
}

impl PatternFeed {
    pub fn update(&mut self, engine: &mut Engine) {
        if !self.from_store.updated() {
            return;
        }
        for (index, (revision, pattern)) in self.from_store.read().iter().enumerate() {
            if std::mem::replace(&mut self.given[index], *revision) != *revision {
                engine.set_pattern(index + 1, pattern);
            }
        }
    }
}
