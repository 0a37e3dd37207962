//! The host's own X11 window, which holds the editor's, with a pointer and a keyboard.

pub(super) use super::x_server::reserve_screen;
use std::ffi::c_void;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;

/// As [`Frame::take_keys`] gives it.
pub const F9_CODE: u8 = 75;

/// It lies at the top left of the screen.
pub struct Frame {
    connection: RustConnection,
    window: Window,
}

impl Frame {
    pub fn new([width, height]: [u32; 2]) -> Self {
        let (connection, screen) = RustConnection::connect(None).unwrap();
        let (window, root) =
            (connection.generate_id().unwrap(), connection.setup().roots[screen].root);
        let keys = CreateWindowAux::new().event_mask(EventMask::KEY_PRESS).background_pixel(0);
        let (width, height, class) =
            (width.max(1) as u16, height.max(1) as u16, WindowClass::INPUT_OUTPUT);
        connection.create_window(0, window, root, 0, 0, width, height, 0, class, 0, &keys).unwrap();
        connection.map_window(window).unwrap();
        let frame = Self { connection, window };
        frame.take_focus();
        frame
    }

    pub fn take_focus(&self) {
        let focus =
            self.connection.set_input_focus(InputFocus::PARENT, self.window, x11rb::CURRENT_TIME);
        focus.unwrap().check().unwrap();
    }

    pub fn handle(&self) -> *mut c_void {
        std::ptr::without_provenance_mut(self.window as usize)
    }

    pub fn resize(&self, [width, height]: [u32; 2]) {
        let size = ConfigureWindowAux::new().width(width).height(height);
        self.connection.configure_window(self.window, &size).unwrap().check().unwrap();
    }

    fn size_of(&self, window: Window) -> Option<[u32; 2]> {
        let geometry = self.connection.get_geometry(window).ok()?.reply().ok()?;
        Some([geometry.width.into(), geometry.height.into()])
    }

    pub fn size(&self) -> [u32; 2] {
        self.size_of(self.window).unwrap()
    }

    pub fn editor(&self) -> Option<Window> {
        self.connection.query_tree(self.window).ok()?.reply().ok()?.children.last().copied()
    }

    pub fn editor_size(&self) -> Option<[u32; 2]> {
        self.size_of(self.editor()?)
    }

    /// The place of each pixel that has this colour.
    pub fn find(&self, [red, green, blue]: [u8; 3]) -> Vec<[u32; 2]> {
        let ([width, height], format) = (self.size(), ImageFormat::Z_PIXMAP);
        let image =
            self.connection.get_image(format, self.window, 0, 0, width as _, height as _, !0);
        let pixels = image.unwrap().reply().unwrap().data;
        let found =
            (0..).zip(pixels.chunks(4)).filter(|(_, pixel)| pixel[..3] == [blue, green, red]);
        found.map(|(index, _)| [index % width, index / width]).collect()
    }

    /// Sends a key's press to the editor's window, as Ardour does with those that it has no use for.
    pub fn echo_press(&self, code: u8) {
        let editor = self.editor().unwrap();
        let press = KeyPressEvent {
            response_type: KEY_PRESS_EVENT,
            detail: code,
            event: editor,
            ..Default::default()
        };
        self.connection
            .send_event(false, editor, EventMask::NO_EVENT, press)
            .unwrap()
            .check()
            .unwrap();
    }

    /// The codes of the keys whose presses have reached the host since it was last asked.
    pub fn take_keys(&self) -> Vec<u8> {
        let code = |event| if let Event::KeyPress(key) = event { Some(key.detail) } else { None };
        std::iter::from_fn(|| self.connection.poll_for_event().unwrap()).filter_map(code).collect()
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        self.connection.destroy_window(self.window).unwrap().check().unwrap();
    }
}

/// Moves the real pointer, or presses real keys.
pub fn xdotool(commands: &str) {
    let status = std::process::Command::new("xdotool").args(commands.split(' ')).status();
    assert!(status.expect("xdotool is installed, as `cargo xtask test` would do").success());
}
