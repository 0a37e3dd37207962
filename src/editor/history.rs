//! Changing patterns, with undo and redo.

use crate::Pattern;
use crate::plugin::patterns::Patterns;
use std::sync::Arc;

const MAX_STEPS: usize = 200;

/// Each pattern that a step changed, as it was on the other side of that step.
type Step = Vec<(usize, Arc<Pattern>)>;

#[derive(Default)]
pub struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// Whether the last step still takes changes, as during a drag.
    is_open: bool,
    /// The patterns' revision after the last change made here.
    revision: u64,
}

impl History {
    /// Steps from before the host loaded other patterns no longer apply.
    fn forget_if_stale(&mut self, store: &Patterns) {
        if self.revision != store.revision() {
            *self = Self { revision: store.revision(), ..Self::default() };
        }
    }

    /// Returns what it replaced.
    fn swap(&mut self, store: &Patterns, step: Step) -> Step {
        let before = step.iter().map(|(index, _)| (*index, store.get(*index))).collect();
        store.set_each(step.into_iter().map(|(index, it)| (index, Arc::unwrap_or_clone(it))));
        self.revision = store.revision();
        before
    }

    /// Adds to the open step, or opens one.
    pub fn change(&mut self, store: &Patterns, mut patterns: Step) {
        self.forget_if_stale(store);
        patterns.retain(|(index, pattern)| store.get(*index) != *pattern);
        if patterns.is_empty() {
            return;
        }
        let mut before = self.swap(store, patterns);
        if std::mem::replace(&mut self.is_open, true) {
            let earlier = self.done.pop().unwrap_or_default();
            before.retain(|(index, _)| earlier.iter().all(|(its, _)| its != index));
            before.extend(earlier);
        }
        self.done.push(before);
        self.done.drain(..self.done.len().saturating_sub(MAX_STEPS));
        self.undone.clear();
    }

    /// Returns whether a step was open.
    pub fn close_step(&mut self) -> bool {
        std::mem::take(&mut self.is_open)
    }

    /// Whether there is something to undo, and to redo.
    pub fn can_step(&mut self, store: &Patterns) -> [bool; 2] {
        self.forget_if_stale(store);
        [!self.done.is_empty(), !self.undone.is_empty()]
    }

    /// Returns the patterns that it changed.
    pub fn step(&mut self, store: &Patterns, is_redo: bool) -> Vec<usize> {
        self.forget_if_stale(store);
        self.is_open = false;
        let Some(step) = (if is_redo { self.undone.pop() } else { self.done.pop() }) else {
            return Vec::new();
        };
        let replaced = self.swap(store, step);
        let changed = replaced.iter().map(|(index, _)| *index).collect();
        if is_redo {
            self.done.push(replaced)
        } else {
            self.undone.push(replaced)
        }
        changed
    }
}
