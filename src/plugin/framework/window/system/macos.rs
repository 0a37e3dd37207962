//! What the window needs on macOS.

use super::keystroke::Keystroke;
use baseview::WindowContext;
use baseview::dpi::{LogicalPosition, PhysicalPosition};
use keyboard_types::KeyboardEvent;
use objc2::{ClassType, sel};
use objc2_app_kit::NSView;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

/// baseview calls this method, and where it is missing the exception ends the host.
pub fn check() -> Result<(), &'static str> {
    let has_display_link = NSView::class().responds_to(sel!(displayLinkWithTarget:selector:));
    has_display_link.then_some(()).ok_or("it needs macOS 14 or later")
}

pub fn scale(window: &WindowContext) -> f64 {
    window.scale_factor()
}

/// A window that is not in front is told of no movement, so its first click would land where the
/// pointer last was.
pub fn unreported_pointer(window: &WindowContext) -> Option<PhysicalPosition<f64>> {
    let RawWindowHandle::AppKit(handle) = window.window_handle().ok()?.as_raw() else {
        return None;
    };
    // SAFETY: the view is alive while it handles an event, and this is the main thread.
    let view = unsafe { handle.ns_view.cast::<NSView>().as_ref() };
    let point = view.convertPoint_fromView(view.window()?.currentEvent()?.locationInWindow(), None);
    Some(LogicalPosition::new(point.x, point.y).to_physical(window.scale_factor()))
}

pub struct Keyboard;

impl Keyboard {
    pub fn new(_: &WindowContext) -> Self {
        Self
    }

    /// Returns whether `offer` took the key. If not, baseview itself passes it on to the host.
    pub fn deal(&self, event: &KeyboardEvent, offer: impl Fn(Keystroke) -> bool) -> bool {
        offer(Keystroke::from_window(event))
    }
}
