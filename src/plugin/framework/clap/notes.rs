//! CLAP's notes, in its own dialect and in MIDI's.

use crate::plugin::notes::KeyEvent;
use clap_sys::events::*;
use polyspeed_engine::internals::Note;

pub unsafe fn key_event(event: *const clap_event_header) -> Option<KeyEvent> {
    // SAFETY: see the note of the module above.
    let note = || {
        let event = unsafe { &*event.cast::<clap_event_note>() };
        // Below zero is a wildcard.
        let named = |number: i16| (number >= 0).then_some(number.min(u8::MAX.into()) as u8);
        let id = Some(event.note_id).filter(|id| *id >= 0);
        Note { key: named(event.key), channel: named(event.channel), id }
    };
    // SAFETY: as above.
    unsafe {
        match (*event).type_ {
            CLAP_EVENT_NOTE_ON => Some(KeyEvent::Press(note())),
            CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE => Some(KeyEvent::Release(note())),
            CLAP_EVENT_MIDI => KeyEvent::from_midi((*event.cast::<clap_event_midi>()).data),
            _ => None,
        }
    }
}
