//! Taking dropped files on X11, by the XDND protocol.
//!
//! baseview marks the editor's own window as a target. But GTK, which most file managers use, looks
//! only at top-level windows, and that one is the host's. The protocol lets a window name a proxy
//! that takes its drops, so while the editor fills most of a top-level window, this is its proxy.

use super::drag::Drag;
use super::system::{Fallible, id_of};
use baseview::WindowContext;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, ClientMessageEvent, ConnectionExt, EventMask, PropMode, Window, WindowClass,
};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::XCBConnection;

const XDND_VERSION: u32 = 5;
/// A host may move the editor into another window at any time.
const LOOK_INTERVAL: Duration = Duration::from_millis(500);
/// Of a property, in units of four bytes.
const MAX_LENGTH: u32 = 1 << 16;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        WM_STATE,
        XdndActionCopy,
        XdndAware,
        XdndDrop,
        XdndEnter,
        XdndFinished,
        XdndLeave,
        XdndPosition,
        XdndProxy,
        XdndSelection,
        XdndStatus,
        XdndTypeList,
        UriList: b"text/uri-list",
    }
}

pub struct DropProxy {
    connection: XCBConnection,
    atoms: Atoms,
    editor: Window,
    proxy: Window,
    /// The top-level window that names the proxy.
    served: Option<Window>,
    next_look: Instant,
    /// The window that is dragging files.
    source: Option<Window>,
}

impl DropProxy {
    pub fn new(window: &WindowContext) -> Fallible<Self> {
        let (editor, (connection, screen)) = (id_of(window)?, XCBConnection::connect(None)?);
        let (atoms, proxy) = (Atoms::new(&connection)?.reply()?, connection.generate_id()?);
        let (root, class) = (connection.setup().roots[screen].root, WindowClass::INPUT_ONLY);
        connection.create_window(0, proxy, root, 0, 0, 1, 1, 0, class, 0, &Default::default())?;
        let next_look = Instant::now();
        let this = Self { connection, atoms, editor, proxy, served: None, next_look, source: None };
        this.set(proxy, atoms.XdndAware, AtomEnum::ATOM, XDND_VERSION)?;
        this.set(proxy, atoms.XdndProxy, AtomEnum::WINDOW, proxy)?;
        Ok(this)
    }

    /// The last thing that a drag has done since the last call.
    pub fn poll(&mut self) -> Option<Drag> {
        // Each of these fails only while the host's window, or the source's, is going away.
        if Instant::now() >= self.next_look {
            self.next_look = Instant::now() + LOOK_INTERVAL;
            _ = self.serve_top_level();
        }
        let mut news = None;
        while !matches!(news, Some(Drag::Dropped(_)))
            && let Ok(Some(event)) = self.connection.poll_for_event()
        {
            news = self.answer(event).unwrap_or(Some(Drag::Gone)).or(news);
        }
        news
    }

    fn get(&self, window: Window, property: Atom) -> Fallible<Vec<u32>> {
        let asked =
            self.connection.get_property(false, window, property, AtomEnum::ANY, 0, MAX_LENGTH);
        Ok(asked?.reply()?.value32().into_iter().flatten().collect())
    }

    fn set(&self, window: Window, property: Atom, kind: AtomEnum, value: u32) -> Fallible<()> {
        let asked =
            self.connection.change_property32(PropMode::REPLACE, window, property, kind, &[value]);
        Ok(asked?.check()?)
    }

    fn area(&self, window: Window) -> Fallible<u64> {
        let geometry = self.connection.get_geometry(window)?.reply()?;
        Ok(u64::from(geometry.width) * u64::from(geometry.height))
    }

    /// A window manager marks it, and puts a frame of its own around it.
    fn top_level(&self) -> Fallible<Window> {
        let mut window = self.editor;
        loop {
            let tree = self.connection.query_tree(window)?.reply()?;
            if tree.parent == tree.root || !self.get(window, self.atoms.WM_STATE)?.is_empty() {
                return Ok(window);
            }
            window = tree.parent;
        }
    }

    fn serve_top_level(&mut self) -> Fallible<()> {
        let top = self.top_level()?;
        // A window that is mostly the host's own keeps its drops.
        let wanted = (2 * self.area(self.editor)? >= self.area(top)?).then_some(top);
        if wanted != self.served {
            _ = self.resign();
            if wanted.is_some() && self.get(top, self.atoms.XdndProxy)?.is_empty() {
                self.set(top, self.atoms.XdndProxy, AtomEnum::WINDOW, self.proxy)?;
                self.served = wanted;
            }
        }
        Ok(())
    }

    fn resign(&mut self) -> Fallible<()> {
        if let Some(top) = self.served.take()
            && self.get(top, self.atoms.XdndProxy)? == [self.proxy]
        {
            self.connection.delete_property(top, self.atoms.XdndProxy)?.check()?;
        }
        Ok(())
    }

    /// The source knows the target only as the top-level window.
    fn tell(&self, source: Window, kind: Atom, [a, b, c, d]: [u32; 4]) -> Fallible<()> {
        let data = [self.served.unwrap_or(self.proxy), a, b, c, d];
        let message = ClientMessageEvent::new(32, source, kind, data);
        Ok(self.connection.send_event(false, source, EventMask::NO_EVENT, message)?.check()?)
    }

    fn answer(&mut self, event: Event) -> Fallible<Option<Drag>> {
        let atoms = self.atoms;
        let message = match event {
            Event::ClientMessage(message) => message,
            Event::SelectionNotify(_) => return self.take_files().map(Some),
            _ => return Ok(None),
        };
        let (kind, [source, flags, data @ ..]) = (message.type_, message.data.as_data32());
        let has_files = self.source == Some(source);
        if kind == atoms.XdndEnter {
            let has_more_than_three = flags & 1 == 1;
            let types = if has_more_than_three {
                self.get(source, atoms.XdndTypeList)?
            } else {
                data.into()
            };
            self.source = types.contains(&atoms.UriList).then_some(source);
        } else if kind == atoms.XdndPosition {
            // Always a copy: after a move, the source might delete the file.
            let action = if has_files { atoms.XdndActionCopy } else { x11rb::NONE };
            self.tell(source, atoms.XdndStatus, [has_files.into(), 0, 0, action])?;
        } else if kind == atoms.XdndDrop && has_files {
            let (selection, time) = (atoms.XdndSelection, data[0]);
            let asked = self.connection.convert_selection(
                self.proxy,
                selection,
                atoms.UriList,
                selection,
                time,
            );
            asked?.check()?;
            return Ok(Some(Drag::Gone));
        } else if kind == atoms.XdndDrop {
            self.tell(source, atoms.XdndFinished, [0; 4])?;
        } else if kind == atoms.XdndLeave {
            self.source = None;
        }
        Ok(Some(if self.source.is_some() { Drag::Over } else { Drag::Gone }))
    }

    fn take_files(&mut self) -> Fallible<Drag> {
        let (atoms, any) = (self.atoms, AtomEnum::ANY);
        let list =
            self.connection.get_property(true, self.proxy, atoms.XdndSelection, any, 0, MAX_LENGTH);
        let file = first_file(&list?.reply()?.value);
        if let Some(source) = self.source.take() {
            // The file counts, even if its source has gone.
            _ = self.tell(
                source,
                atoms.XdndFinished,
                [file.is_some().into(), atoms.XdndActionCopy, 0, 0],
            );
        }
        Ok(file.map_or(Drag::Gone, Drag::Dropped))
    }
}

impl Drop for DropProxy {
    fn drop(&mut self) {
        _ = self.resign();
    }
}

/// From a list of addresses. One that is not a file's stays as it is, so that a message can name it.
fn first_file(list: &[u8]) -> Option<PathBuf> {
    let mut lines = list.split(|byte| b"\r\n\0".contains(byte));
    let address = lines.find(|line| !line.is_empty() && !line.starts_with(b"#"))?;
    let path = match (address.strip_prefix(b"file://"), address.strip_prefix(b"file:")) {
        // The name of this computer may come first.
        (Some(rest), _) => &rest[rest.iter().position(|byte| *byte == b'/')?..],
        (None, path) => path.unwrap_or(address),
    };
    Some(OsString::from_vec(percent_encoding::percent_decode(path).collect()).into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_address_is_read_as_each_file_manager_writes_it() {
        for list in [
            "file:///a%20b/%C3%A9.wav\r\nfile:///other.wav\r\n",
            "file://studio/a%20b/%C3%A9.wav\n",
            "# A comment\r\nfile:/a b/é.wav\0",
        ] {
            assert_eq!(super::first_file(list.as_bytes()), Some("/a b/é.wav".into()));
        }
        assert_eq!(super::first_file(b"\r\n"), None);
    }
}
