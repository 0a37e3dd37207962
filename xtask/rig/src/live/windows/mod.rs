//! The host's own Win32 window, which holds the editor's, with a pointer and a keyboard.
//! Each `unsafe` in this folder is a call to Windows, which checks the handles that it is given.

mod hand;
mod screen;
mod wine;

use super::child::Display;
pub use hand::xdotool;
use std::cell::RefCell;
use std::ffi::c_void;
use std::path::Path;
use std::process::Command;
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};
use windows_sys::Win32::Foundation::{HWND, LPARAM, LRESULT, RECT, WPARAM};
use windows_sys::Win32::Graphics::Gdi::{BLACK_BRUSH, GetStockObject};
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{SetFocus, VK_F9};
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

/// As [`Frame::take_keys`] gives it.
pub const F9_CODE: u8 = VK_F9 as u8;

thread_local! {
    static KEYS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// There is one screen, so children take turns. Each has it until the result is dropped.
pub(super) fn reserve_screen(display: Display, _: &mut Command) -> MutexGuard<'static, ()> {
    static SCREEN: Mutex<()> = Mutex::new(());
    // It cannot be taken away, but a test that asks for no display opens no window on it.
    assert_ne!(display, Display::WithoutOpenGl, "Windows has no such display");
    SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// One turn of the thread's message loop.
pub fn dispatch_messages() {
    hand::note_turn();
    let mut message = MSG::default();
    // An editor that always has another frame to draw must not keep the test from looking.
    for _ in 0..8 {
        // SAFETY: the message outlives the calls.
        unsafe {
            // Otherwise Wine reads X11's events only when it has no message, and so may be late.
            MsgWaitForMultipleObjects(0, null(), 0, 0, QS_ALLINPUT);
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) == 0 {
                return;
            }
            if message.message == WM_PAINT {
                wine::show_opengl_child(message.hwnd);
            }
            TranslateMessage(&message);
            DispatchMessageW(&message);
        }
    }
}

extern "system" fn note_keys(window: HWND, message: u32, key: WPARAM, more: LPARAM) -> LRESULT {
    if message == WM_KEYDOWN {
        KEYS.with_borrow_mut(|keys| keys.push(key as u8));
    }
    // SAFETY: the arguments are those that Windows gave.
    unsafe { DefWindowProcW(window, message, key, more) }
}

fn create_window(style: WINDOW_STYLE, parent: HWND, [width, height]: [u32; 2]) -> HWND {
    let (name, width, height) = (w!("Polyspeed test host"), width as i32, height as i32);
    // SAFETY: the name is static. A class that is already registered stays as it is.
    let window = unsafe {
        RegisterClassW(&WNDCLASSW {
            style: CS_OWNDC,
            lpfnWndProc: Some(note_keys),
            hbrBackground: GetStockObject(BLACK_BRUSH),
            lpszClassName: name,
            ..Default::default()
        });
        let (style, none) = (style | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        CreateWindowExW(0, name, name, style, 0, 0, width, height, parent, none, none, null())
    };
    assert!(!window.is_null(), "cannot open a window: {}", std::io::Error::last_os_error());
    window
}

fn area_of(window: HWND) -> Option<RECT> {
    let mut area = RECT::default();
    // SAFETY: the rectangle outlives the call.
    (unsafe { GetClientRect(window, &mut area) } != 0).then_some(area)
}

fn size_of_window(window: HWND) -> Option<[u32; 2]> {
    area_of(window).map(|area| [area.right as u32, area.bottom as u32])
}

/// It lies at the top left of the screen.
pub struct Frame(HWND);

impl Frame {
    pub fn new(size: [u32; 2]) -> Self {
        wine::hides_opengl_children();
        let frame = Self::without_keyboard(size);
        // SAFETY: the window is this thread's.
        unsafe {
            SetForegroundWindow(frame.0);
            SetFocus(frame.0);
        }
        frame
    }

    fn without_keyboard(size: [u32; 2]) -> Self {
        Self(create_window(WS_POPUP, null_mut(), size))
    }

    pub fn handle(&self) -> *mut c_void {
        self.0
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        // SAFETY: the window is this thread's.
        assert_ne!(unsafe { MoveWindow(self.0, 0, 0, width as i32, height as i32, 1) }, 0);
    }

    pub fn size(&self) -> [u32; 2] {
        size_of_window(self.0).unwrap()
    }

    pub fn editor_size(&self) -> Option<[u32; 2]> {
        // SAFETY: the window is this thread's.
        size_of_window(unsafe { GetWindow(self.0, GW_CHILD) })
    }

    /// The place of each pixel that has this colour.
    pub fn find(&self, colour: [u8; 3]) -> Vec<[u32; 2]> {
        let size = self.size();
        let found = (0..).zip(screen::pixels(size)).filter(|(_, pixel)| *pixel == colour);
        found.map(|(index, _)| [index % size[0], index / size[0]]).collect()
    }

    /// Writes a PPM file.
    pub fn photograph(&self, file: &Path) {
        let [width, height] = self.size();
        let (heading, pixels) = (format!("P6 {width} {height} 255\n"), screen::pixels(self.size()));
        std::fs::write(file, [heading.as_bytes(), pixels.as_flattened()].concat()).unwrap();
    }

    /// The codes of the keys whose presses have reached the host since it was last asked.
    pub fn take_keys(&self) -> Vec<u8> {
        KEYS.take()
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        // SAFETY: the window is this thread's.
        unsafe { DestroyWindow(self.0) };
    }
}
