//! Undo and redo, for controls, patterns and custom kernels. It outlives the window.

use crate::plugin::controls::Control;
use crate::{CustomKernel, Pattern};
use std::sync::Arc;

const MAX_STEPS: usize = 200;

/// Something that a step changed, as it was on the other side of that step.
#[derive(Clone)]
pub enum Item {
    Pattern(usize, Arc<Pattern>),
    Control(Control, f64),
    /// With its slot.
    Kernel(usize, Option<CustomKernel>),
}

impl Item {
    /// The host sees no edit of such a thing, so it must be told that the project has changed.
    pub fn is_hidden_from_host(&self) -> bool {
        !matches!(self, Self::Control(..))
    }

    fn is_about_the_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Pattern(first, _), Self::Pattern(second, _))
            | (Self::Kernel(first, _), Self::Kernel(second, _)) => first == second,
            (Self::Control(first, _), Self::Control(second, _)) => first == second,
            _ => false,
        }
    }
}

pub type Step = Vec<Item>;

#[derive(Default)]
pub struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// Whether the last step still takes changes, as during a drag.
    is_open: bool,
    /// How often the host had loaded state when the steps were made.
    loads: u64,
}

impl History {
    /// Steps from before the host loaded other settings no longer apply.
    pub fn forget_unless(&mut self, loads: u64) {
        if self.loads != loads {
            *self = Self { loads, ..Self::default() };
        }
    }

    /// Notes how something was before a change. It goes into the open step, or opens one.
    pub fn note(&mut self, before: Item) {
        if !std::mem::replace(&mut self.is_open, true) {
            self.done.push(Step::new());
            self.done.drain(..self.done.len().saturating_sub(MAX_STEPS));
            self.undone.clear();
        }
        let step = self
            .done
            .last_mut()
            .filter(|step| !step.iter().any(|it| it.is_about_the_same_as(&before)));
        step.into_iter().for_each(|step| step.push(before.clone()));
    }

    /// Returns whether a step was open, and changed something that the host cannot see.
    pub fn close_step(&mut self) -> bool {
        std::mem::take(&mut self.is_open)
            && self.done.last().is_some_and(|step| step.iter().any(Item::is_hidden_from_host))
    }

    /// Whether there is something to undo, and to redo.
    pub fn can_step(&self) -> [bool; 2] {
        [!self.done.is_empty(), !self.undone.is_empty()]
    }

    /// `swap` puts an item in force, and returns what it replaced. Returns what was put in force.
    pub fn step(&mut self, is_redo: bool, swap: impl FnMut(Item) -> Item) -> Step {
        self.is_open = false;
        let (from, to) = match is_redo {
            true => (&mut self.undone, &mut self.done),
            false => (&mut self.done, &mut self.undone),
        };
        let Some(step) = from.pop() else { return Step::new() };
        to.push(step.iter().cloned().map(swap).collect());
        step
    }
}
