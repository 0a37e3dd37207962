//! Passes keys on to the host. X11 gives a key to one window only, and baseview drops those that its
//! window does not want. It hides the raw event too, so a second connection hears the same keys.

use baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::cell::Cell;
use std::error::Error;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KeyPressEvent, Window,
};
use x11rb::rust_connection::RustConnection;

type Fallible<T> = Result<T, Box<dyn Error>>;

const SENT_BY_A_PROGRAM: u8 = 0x80;

pub struct KeyRelay(Option<Listener>);

struct Listener {
    connection: RustConnection,
    window: Window,
    /// A press that was read before the window got it.
    early_press: Cell<Option<KeyPressEvent>>,
}

impl KeyRelay {
    pub fn new(window: &WindowContext) -> Self {
        Self(super::guard("pass keys to the host", || listen(window)))
    }

    /// Call once for each key event that the window gets.
    pub fn pass_on_unless(&self, is_used: bool, is_press: bool) {
        // It fails only while the host's window is going away.
        let _ = self.0.as_ref().map(|listener| listener.pass_on(is_used, is_press));
    }
}

fn listen(window: &WindowContext) -> Fallible<Listener> {
    let RawWindowHandle::Xlib(handle) = window.window_handle()?.as_raw() else {
        return Err("its window is not an X11 one".into());
    };
    let (window, (connection, _)) = (handle.window as Window, RustConnection::connect(None)?);
    let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
    connection
        .change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(keys))?
        .check()?;
    Ok(Listener { connection, window, early_press: Cell::new(None) })
}

impl Listener {
    fn pass_on(&self, is_used: bool, is_press: bool) -> Fallible<()> {
        // The server sent the key to both connections at once, so it is here after a round trip.
        let heir = nearest_listener(&self.connection, self.window)?;
        // A key that the host sent here itself would go to and fro for ever.
        let is_real = |key: &KeyPressEvent| key.response_type & SENT_BY_A_PROGRAM == 0;
        let key = self.next_key(is_press)?.filter(|key| !is_used && is_real(key));
        let Some((key, (heir, is_selected))) = key.zip(heir) else { return Ok(()) };
        let mask = match (is_selected, is_press) {
            // With no mask, it goes to the program that made the window.
            (false, _) => EventMask::NO_EVENT,
            (true, true) => EventMask::KEY_PRESS,
            (true, false) => EventMask::KEY_RELEASE,
        };
        let key = KeyPressEvent { event: heir, child: x11rb::NONE, ..key };
        Ok(self.connection.send_event(false, heir, mask, key)?.check()?)
    }

    /// Both connections get every press, but the server may put a release before it for just one.
    fn next_key(&self, is_press: bool) -> Fallible<Option<KeyPressEvent>> {
        while self.early_press.get().is_none() {
            match self.connection.poll_for_event()? {
                Some(Event::KeyPress(key)) => self.early_press.set(Some(key)),
                Some(Event::KeyRelease(key)) if !is_press => return Ok(Some(key)),
                Some(_) => {}
                None => break,
            }
        }
        Ok(if is_press { self.early_press.take() } else { None })
    }
}

/// The window that would have had the key, were ours not there, and whether it asks for core key
/// events. If none does, as in a host that uses XInput 2, it is our parent.
fn nearest_listener(
    connection: &RustConnection,
    mut window: Window,
) -> Fallible<Option<(Window, bool)>> {
    let mut parent = None;
    loop {
        let tree = connection.query_tree(window)?.reply()?;
        if tree.parent == tree.root {
            return Ok(parent.map(|parent| (parent, false)));
        }
        window = tree.parent;
        parent.get_or_insert(window);
        let masks = connection.get_window_attributes(window)?.reply()?.all_event_masks;
        if masks.contains(EventMask::KEY_PRESS) {
            return Ok(Some((window, true)));
        }
    }
}
