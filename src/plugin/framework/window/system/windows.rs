//! What the window needs on Windows.

use super::keystroke::Keystroke;
use baseview::WindowContext;
use baseview::dpi::PhysicalPosition;
use keyboard_types::KeyboardEvent;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::cell::Cell;
use std::ptr::null_mut;
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::HiDpi::GetDpiForWindow;
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CallNextHookEx, GA_PARENT, GetAncestor, HC_ACTION, HHOOK, MSG, PostMessageW, SetWindowsHookExW,
    UnhookWindowsHookEx, WH_GETMESSAGE, WM_KEYDOWN, WM_KEYUP, WM_SYSKEYDOWN, WM_SYSKEYUP,
};

/// The same key again within this time has come back from the host: a held one repeats more slowly.
const ECHO_MS: u32 = 20;

thread_local! {
    static LATEST_KEY: Cell<Option<MSG>> = const { Cell::new(None) };
}

pub fn check() -> Result<(), &'static str> {
    Ok(())
}

/// baseview says 1 in a host that has only the first kind of per-monitor awareness.
pub fn scale(window: &WindowContext) -> f64 {
    // SAFETY: the call checks its handle, and gives 0 for a bad one.
    f64::from(unsafe { GetDpiForWindow(handle(window)) }.max(96)) / 96.0
}

/// Windows reports every movement.
pub fn unreported_pointer(_: &WindowContext) -> Option<PhysicalPosition<f64>> {
    None
}

fn handle(window: &WindowContext) -> HWND {
    match window.window_handle().map(|handle| handle.as_raw()) {
        Ok(RawWindowHandle::Win32(handle)) => handle.hwnd.get() as HWND,
        _ => null_mut(),
    }
}

/// Passes keys on to the host. baseview's hook takes every key message for its window out of the
/// queue, and hides it. Ours is newer and so runs first, and keeps a copy to post to the parent.
pub struct Keyboard {
    window: HWND,
    hook: HHOOK,
    last_passed: Cell<Option<MSG>>,
}

impl Keyboard {
    pub fn new(window: &WindowContext) -> Self {
        // SAFETY: the hook is for this thread, and is removed on drop.
        let hook = unsafe {
            SetWindowsHookExW(WH_GETMESSAGE, Some(note), null_mut(), GetCurrentThreadId())
        };
        Self { window: handle(window), hook, last_passed: Cell::new(None) }
    }

    /// Call once for each key event that the window gets. Returns whether `offer` took the key.
    pub fn deal(&self, event: &KeyboardEvent, offer: impl Fn(Keystroke) -> bool) -> bool {
        let is_used = offer(Keystroke::from_window(event));
        self.pass_on_unless(is_used);
        is_used
    }

    fn pass_on_unless(&self, is_used: bool) {
        if let Some(key) = LATEST_KEY.take().filter(|key| key.hwnd == self.window && !is_used) {
            let is_echo = self.last_passed.replace(Some(key)).is_some_and(|last| {
                (last.message, last.wParam) == (key.message, key.wParam)
                    && key.time.wrapping_sub(last.time) < ECHO_MS
            });
            if is_echo {
                return;
            }
            // SAFETY: both calls check their handles.
            unsafe {
                let parent = GetAncestor(self.window, GA_PARENT);
                PostMessageW(parent, key.message, key.wParam, key.lParam);
            }
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        // SAFETY: the hook is ours.
        unsafe { UnhookWindowsHookEx(self.hook) };
    }
}

unsafe extern "system" fn note(code: i32, removal: WPARAM, message: LPARAM) -> LRESULT {
    // SAFETY: for `HC_ACTION`, Windows passes a pointer to the message.
    unsafe {
        if code == HC_ACTION as i32 {
            let key = *(message as *const MSG);
            if matches!(key.message, WM_KEYDOWN | WM_KEYUP | WM_SYSKEYDOWN | WM_SYSKEYUP) {
                LATEST_KEY.set(Some(key));
            }
        }
        CallNextHookEx(null_mut(), code, removal, message)
    }
}
