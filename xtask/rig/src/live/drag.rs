//! A file manager's side of a drag on X11, by the XDND protocol.

use super::track::Track;
use std::path::Path;
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;

/// Where a program looks for a window that takes drops.
#[derive(Clone, Copy, Debug)]
pub enum Aim {
    /// As GTK does.
    TopLevel,
    /// At the window under the pointer.
    Innermost,
}

/// A file that is held over the editor, and that the editor has accepted.
pub struct Drag<'a> {
    track: &'a Track,
    connection: RustConnection,
    source: Window,
    target: Window,
    /// The target, or its proxy.
    recipient: Window,
    list: String,
}

impl<'a> Drag<'a> {
    pub fn over(track: &'a Track, aim: Aim, file: &Path) -> Self {
        let (connection, screen) = RustConnection::connect(None).unwrap();
        let (source, root) =
            (connection.generate_id().unwrap(), connection.setup().roots[screen].root);
        let (class, plain) = (WindowClass::INPUT_ONLY, CreateWindowAux::new());
        connection.create_window(0, source, root, 0, 0, 1, 1, 0, class, 0, &plain).unwrap();
        let target = match aim {
            Aim::TopLevel => track.window().handle().addr() as Window,
            Aim::Innermost => track.window().editor().unwrap(),
        };
        let escape = |byte: u8| if byte == b'/' { "/".into() } else { format!("%{byte:02X}") };
        let path: String = file.to_str().unwrap().bytes().map(escape).collect();
        let list = format!("file://{path}\r\n");
        let mut drag = Self { track, connection, source, target, recipient: target, list };
        let recipient = || drag.property(target, "XdndProxy").unwrap_or(target);
        track.wait_for("a window that takes drops", || {
            drag.property(recipient(), "XdndAware").is_some()
        });
        drag.recipient = recipient();
        drag.connection
            .set_selection_owner(source, drag.atom("XdndSelection"), x11rb::CURRENT_TIME)
            .unwrap();
        drag.send("XdndEnter", [5 << 24, drag.atom("text/uri-list"), 0, 0]);
        drag.send("XdndPosition", [0, 300 << 16 | 300, 0, drag.atom("XdndActionCopy")]);
        drag.wait_for_yes("XdndStatus");
        drag
    }

    pub fn let_go(self) {
        self.send("XdndDrop", [0; 4]);
        self.wait_for_yes("XdndFinished");
    }

    fn atom(&self, name: &str) -> Atom {
        self.connection.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom
    }

    fn property(&self, window: Window, name: &str) -> Option<u32> {
        let asked =
            self.connection.get_property(false, window, self.atom(name), AtomEnum::ANY, 0, 1);
        asked.unwrap().reply().unwrap().value32()?.next()
    }

    fn send(&self, kind: &str, [a, b, c, d]: [u32; 4]) {
        let message =
            ClientMessageEvent::new(32, self.target, self.atom(kind), [self.source, a, b, c, d]);
        let sent = self.connection.send_event(false, self.recipient, EventMask::NO_EVENT, message);
        sent.unwrap().check().unwrap();
    }

    /// Meanwhile it gives the file's name to whoever asks.
    fn wait_for_yes(&self, kind: &str) {
        self.track.wait_for(kind, || match self.connection.poll_for_event().unwrap() {
            Some(Event::SelectionRequest(request)) => {
                self.give_list(request);
                false
            }
            Some(Event::ClientMessage(message)) if message.type_ == self.atom(kind) => {
                let [sender, flags, ..] = message.data.as_data32();
                assert_eq!((sender, flags & 1), (self.target, 1), "{kind}");
                true
            }
            _ => false,
        });
    }

    fn give_list(&self, request: SelectionRequestEvent) {
        let SelectionRequestEvent { requestor, selection, target, property, time, .. } = request;
        let (mode, list) = (PropMode::REPLACE, self.list.as_bytes());
        self.connection.change_property8(mode, requestor, property, target, list).unwrap();
        let (response_type, sequence) = (SELECTION_NOTIFY_EVENT, 0);
        let notice = SelectionNotifyEvent {
            response_type,
            sequence,
            time,
            requestor,
            selection,
            target,
            property,
        };
        let sent = self.connection.send_event(false, requestor, EventMask::NO_EVENT, notice);
        sent.unwrap().check().unwrap();
    }
}
