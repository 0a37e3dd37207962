//! All that the plugin and its editor know of each other.

use super::Instance;
use super::controls::Control;
use egui::{Context, Key, Modifiers, Ui, Vec2};
use std::sync::Arc;

/// One step of a gesture. A control's travel runs from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub enum Edit {
    Begin(Control),
    Set(Control, f32),
    End(Control),
}

/// The host, for the window's thread.
pub trait Host: Send + Sync {
    fn edit(&self, edit: Edit);

    /// For a change to what is saved, other than to a parameter.
    fn mark_modified(&self);

    /// Asks for a size, in the host's units. `false` means that the window has no frame to ask.
    fn resize(&self, size: [u32; 2]) -> bool;
}

/// In points.
pub struct Sizes {
    pub least: Vec2,
    pub usual: Vec2,
    pub most: Vec2,
}

/// The editor, from the opening of its window to its closing.
pub trait Face: Send + 'static {
    fn sizes() -> Sizes
    where
        Self: Sized;

    fn open(instance: Arc<Instance>, host: Arc<dyn Host>) -> std::io::Result<Self>
    where
        Self: Sized;

    /// Sets fonts and style, before the first frame.
    fn prepare(&self, context: &Context);

    fn show(&mut self, ui: &mut Ui);

    /// Whether a new frame would differ from the last, with no input.
    fn has_news(&mut self) -> bool;

    /// Whether it has a use for this key now, outside a text field. The host gets all others.
    fn uses_key(
        &self,
        context: &Context,
        key: Key,
        modifiers: Modifiers,
        was_clicked: bool,
    ) -> bool;

    /// Ends every gesture.
    fn let_go(&mut self);
}
