//! CLAP's notes, in its own dialect and in MIDI's.

use crate::plugin::notes::{KeyEvent, named_note};
use clap_sys::events::*;

pub unsafe fn key_event(event: *const clap_event_header) -> Option<KeyEvent> {
    // SAFETY: see the note of the module above.
    let note = || {
        let event = unsafe { &*event.cast::<clap_event_note>() };
        named_note(event.key, event.channel, event.note_id)
    };
    // SAFETY: as above.
    unsafe {
        match (*event).type_ {
            CLAP_EVENT_NOTE_ON => Some(KeyEvent::Press(note())),
            CLAP_EVENT_NOTE_OFF => Some(KeyEvent::Release(note())),
            CLAP_EVENT_NOTE_CHOKE => Some(KeyEvent::Choke(note())),
            CLAP_EVENT_MIDI => KeyEvent::from_midi((*event.cast::<clap_event_midi>()).data),
            _ => None,
        }
    }
}
