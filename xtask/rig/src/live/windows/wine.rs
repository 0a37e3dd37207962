//! Debian 12's Wine 8.0 gives a child window's device context no X11 window to draw on. So it
//! copies each OpenGL frame to nowhere, and the child stays black, whichever program drew it.
//! Where a minimal child shows that fault, the host names the X11 window itself.

use super::{Frame, area_of, create_window, screen};
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::time::Duration;
use windows_sys::Win32::Foundation::{HANDLE, HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::{GetDC, HDC, ReleaseDC};
use windows_sys::Win32::Graphics::OpenGL::*;
use windows_sys::Win32::UI::WindowsAndMessaging::{GA_PARENT, GetAncestor, GetPropW, WS_CHILD};
use windows_sys::w;

const X11_DRIVER_ESCAPE: i32 = 6789;
const SET_DRAWABLE: i32 = 0;
const INCLUDE_INFERIORS: i32 = 1;

#[repr(C)]
struct Escape {
    code: i32,
    drawable: HANDLE,
    mode: i32,
    area: RECT,
}

// windows-sys has this behind a feature that would make the tests build every dependency again.
#[link(name = "gdi32")]
unsafe extern "system" {
    fn ExtEscape(
        to: HDC,
        code: i32,
        size: i32,
        input: *const Escape,
        room: i32,
        out: *mut u8,
    ) -> i32;
}

pub fn hides_opengl_children() -> bool {
    static HIDES: OnceLock<bool> = OnceLock::new();
    *HIDES.get_or_init(|| {
        let hides = !minimal_child_shows(|_| ());
        assert!(!hides || minimal_child_shows(name_drawable), "no OpenGL child window is shown");
        hides
    })
}

/// Call before each frame, since Wine forgets it whenever a window moves.
pub fn show_opengl_child(window: HWND) {
    if hides_opengl_children() {
        name_drawable(window);
    }
}

/// For a child at the top left of its parent.
fn name_drawable(child: HWND) {
    // SAFETY: the escape has the layout that Wine's X11 driver expects, and outlives the call.
    unsafe {
        let drawable = GetPropW(GetAncestor(child, GA_PARENT), w!("__wine_x11_whole_window"));
        let Some(area) = area_of(child).filter(|_| !drawable.is_null()) else { return };
        let escape = Escape { code: SET_DRAWABLE, drawable, mode: INCLUDE_INFERIORS, area };
        let (context, size) = (GetDC(child), size_of::<Escape>() as i32);
        ExtEscape(context, X11_DRIVER_ESCAPE, size, &escape, 0, null_mut());
        ReleaseDC(child, context);
    }
}

/// Whether a child window that only clears itself to magenta comes to be on the screen.
fn minimal_child_shows(before_frame: fn(HWND)) -> bool {
    const SIZE: [u32; 2] = [64, 64];
    let frame = Frame::without_keyboard(SIZE);
    let child = create_window(WS_CHILD, frame.0, SIZE);
    let format = PIXELFORMATDESCRIPTOR {
        nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
        nVersion: 1,
        dwFlags: PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
        cColorBits: 32,
        ..Default::default()
    };
    // SAFETY: the OpenGL context is current for every call that needs it.
    unsafe {
        let surface = GetDC(child);
        SetPixelFormat(surface, ChoosePixelFormat(surface, &format), &format);
        let context = wglCreateContext(surface);
        assert_ne!(wglMakeCurrent(surface, context), 0, "there is no OpenGL");
        let is_shown = (0..20).any(|_| {
            before_frame(child);
            glClearColor(1.0, 0.0, 1.0, 1.0);
            glClear(GL_COLOR_BUFFER_BIT);
            SwapBuffers(surface);
            std::thread::sleep(Duration::from_millis(25));
            screen::pixels(SIZE).contains(&[255, 0, 255])
        });
        wglMakeCurrent(null_mut(), null_mut());
        wglDeleteContext(context);
        is_shown
    }
}
