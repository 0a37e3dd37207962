//! What the window needs on X11.
//!
//! X11 gives a key to one window only, and baseview drops those that its window does not want. It
//! hides the raw event too. So a second connection hears the same keys, reads their meaning, and
//! passes on to the host those that the editor has no use for.

#[path = "x11_layout.rs"]
mod layout;

use super::keystroke::Keystroke;
use baseview::WindowContext;
use baseview::dpi::PhysicalPosition;
use keyboard_types::{KeyState, KeyboardEvent};
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use std::cell::Cell;
use std::error::Error;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xkb::{BoolCtrl, ConnectionExt as _, ID, PerClientFlag};
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KeyPressEvent, Window,
};
use x11rb::xcb_ffi::XCBConnection;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

const SENT_BY_A_PROGRAM: u8 = 0x80;

pub fn check() -> Result<(), &'static str> {
    Ok(())
}

pub fn scale(window: &WindowContext) -> f64 {
    window.scale_factor()
}

/// X11 reports every movement.
pub fn unreported_pointer(_: &WindowContext) -> Option<PhysicalPosition<f64>> {
    None
}

pub struct Keyboard(Option<Listener>);

struct Listener {
    connection: XCBConnection,
    window: Window,
    /// A press that was read before the window got it.
    early_press: Cell<Option<KeyPressEvent>>,
}

impl Keyboard {
    pub fn new(window: &WindowContext) -> Self {
        Self(super::guard("pass keys to the host", || listen(window)))
    }

    /// Call for each key event that the window gets. That may be one which the host sent back to
    /// us, as Ardour does, so it only says when to look for real keys.
    pub fn deal(&self, event: &KeyboardEvent, offer: impl Fn(Keystroke) -> bool) -> bool {
        let Some(listener) = &self.0 else { return offer(Keystroke::from_window(event)) };
        let is_used = (!layout::is_available()).then(|| offer(Keystroke::from_window(event)));
        // It fails only while the host's window is going away.
        let _ = listener.deal(event.state == KeyState::Down, |key| {
            is_used.unwrap_or_else(|| offer(layout::keystroke(&listener.connection, key)))
        });
        true
    }
}

pub fn id_of(window: &WindowContext) -> Fallible<Window> {
    match window.window_handle()?.as_raw() {
        RawWindowHandle::Xlib(handle) => Ok(handle.window as Window),
        _ => Err("its window is not an X11 one".into()),
    }
}

fn listen(window: &WindowContext) -> Fallible<Listener> {
    let (window, (connection, _)) = (id_of(window)?, XCBConnection::connect(None)?);
    // With this, events say which layout is in use, and a held key repeats without releases.
    connection.xkb_use_extension(1, 0)?.reply()?;
    let (flag, none) = (PerClientFlag::DETECTABLE_AUTO_REPEAT, BoolCtrl::default());
    connection
        .xkb_per_client_flags(ID::USE_CORE_KBD.into(), flag, flag, none, none, none)?
        .reply()?;
    let keys = EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
    connection
        .change_window_attributes(window, &ChangeWindowAttributesAux::new().event_mask(keys))?
        .check()?;
    Ok(Listener { connection, window, early_press: Cell::new(None) })
}

impl Listener {
    /// Takes a press only for one that the window got, so that keys stay in order with clicks.
    fn deal(&self, takes_press: bool, offer: impl Fn(&KeyPressEvent) -> bool) -> Fallible<()> {
        // The server sent the key to both connections at once, so it is here after a round trip.
        let heir = nearest_listener(&self.connection, self.window)?;
        while let Some(key) = self.next_real_key()? {
            let is_press = key.response_type == KEY_PRESS_EVENT;
            if is_press && !takes_press {
                self.early_press.set(Some(key));
                break;
            }
            if let (false, Some((heir, is_selected))) = (offer(&key), heir) {
                let mask = match (is_selected, is_press) {
                    // With no mask, it goes to the program that made the window.
                    (false, _) => EventMask::NO_EVENT,
                    (true, true) => EventMask::KEY_PRESS,
                    (true, false) => EventMask::KEY_RELEASE,
                };
                let key = KeyPressEvent { event: heir, child: x11rb::NONE, ..key };
                self.connection.send_event(false, heir, mask, key)?.check()?;
            }
            if is_press {
                break;
            }
        }
        Ok(())
    }

    /// A key that the host sent here itself would go to and fro for ever.
    fn next_real_key(&self) -> Fallible<Option<KeyPressEvent>> {
        let mut key = self.early_press.take();
        while key.is_none() {
            match self.connection.poll_for_event()? {
                Some(Event::KeyPress(event) | Event::KeyRelease(event)) => {
                    key = Some(event).filter(|it| it.response_type & SENT_BY_A_PROGRAM == 0);
                }
                Some(_) => {}
                None => break,
            }
        }
        Ok(key)
    }
}

/// The window that would have had the key, were ours not there, and whether it asks for core key
/// events. If none does, as in a host that uses XInput 2, it is our parent.
fn nearest_listener(
    connection: &XCBConnection,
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
