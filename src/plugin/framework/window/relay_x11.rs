//! Passes keys on to the host. X11 gives a key to one window only, and baseview drops those that its
//! window does not want. It hides the raw event too, so a second connection hears the same keys.

use baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::error::Error;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent, Window,
};
use x11rb::rust_connection::RustConnection;

type Fallible<T> = Result<T, Box<dyn Error>>;

pub struct KeyRelay(Option<(RustConnection, Window)>);

impl KeyRelay {
    pub fn new(window: &WindowContext) -> Self {
        Self(super::guard("pass keys to the host", || listen(window)))
    }

    /// Call once for each key event that the window gets.
    pub fn pass_on_unless(&self, is_used: bool) {
        if let Some((connection, window)) = &self.0 {
            // It fails only while the host's window is going away.
            let _ = pass_on(connection, *window, is_used);
        }
    }
}

fn listen(window: &WindowContext) -> Fallible<(RustConnection, Window)> {
    let RawWindowHandle::Xlib(handle) = window.window_handle()?.as_raw() else {
        return Err("its window is not an X11 one".into());
    };
    let (window, (connection, _)) = (handle.window as Window, RustConnection::connect(None)?);
    let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
    connection
        .change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(keys))?
        .check()?;
    Ok((connection, window))
}

fn pass_on(connection: &RustConnection, window: Window, is_used: bool) -> Fallible<()> {
    // The server sent the key to both connections at once, so it is here by the end of a round trip.
    let listener = nearest_listener(connection, window)?;
    while let Some(event) = connection.poll_for_event()? {
        let (key, mask) = match event {
            Event::KeyPress(key) => (key, EventMask::KEY_PRESS),
            Event::KeyRelease(key) => (key, EventMask::KEY_RELEASE),
            _ => continue,
        };
        // A key that the host sent here itself would go to and fro for ever.
        if let Some(listener) = listener.filter(|_| !is_used && !event.sent_event()) {
            let key = KeyPressEvent { event: listener, child: x11rb::NONE, ..key };
            connection.send_event(false, listener, mask, key)?.check()?;
        }
        break;
    }
    Ok(())
}

/// The window that would have had the key, were ours not there.
fn nearest_listener(connection: &RustConnection, mut window: Window) -> Fallible<Option<Window>> {
    loop {
        let tree = connection.query_tree(window)?.reply()?;
        if tree.parent == tree.root {
            return Ok(None);
        }
        window = tree.parent;
        let masks = connection.get_window_attributes(window)?.reply()?.all_event_masks;
        if masks.contains(EventMask::KEY_PRESS) {
            return Ok(Some(window));
        }
    }
}
