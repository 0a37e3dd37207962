//! The host's notes, on their way to the engine.

use crate::Engine;
use crossbeam_queue::ArrayQueue;
use nice_plug::prelude::NoteEvent;
use polyspeed_engine::internals::EngineInternals;
use polyspeed_engine::internals::Note;

/// Far more than a host sends for one frame.
const CAPACITY: usize = 512;
/// All Sound Off, and from All Notes Off up.
const SILENCING_CONTROLLERS: [u8; 6] = [120, 123, 124, 125, 126, 127];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyEvent {
    Press(Note),
    Release(Note),
}

impl KeyEvent {
    pub const RELEASE_ALL: Self = Self::Release(Note { key: None, channel: None, id: None });

    pub fn from_midi([status, number, value]: [u8; 3]) -> Option<Self> {
        let note = Note { key: Some(number), channel: Some(status & 0x0f), id: None };
        match status >> 4 {
            0x9 if value > 0 => Some(Self::Press(note)),
            0x8 | 0x9 => Some(Self::Release(note)),
            0xb if SILENCING_CONTROLLERS.contains(&number) => {
                Some(Self::Release(Note { key: None, ..note }))
            }
            _ => None,
        }
    }

    /// For the VST3 and the standalone.
    pub fn from_framework(event: &NoteEvent<()>) -> Option<Self> {
        match *event {
            NoteEvent::NoteOn { voice_id, channel, key, .. }
            | NoteEvent::NoteOff { voice_id, channel, key, .. }
            | NoteEvent::Choke { voice_id, channel, key, .. } => {
                let note = Note { key: key.number(), channel: channel.number(), id: voice_id.id() };
                // Some VST3 hosts pass on MIDI's way to release a key.
                let is_down =
                    matches!(*event, NoteEvent::NoteOn { velocity, .. } if velocity > 0.0);
                Some(if is_down { Self::Press(note) } else { Self::Release(note) })
            }
            NoteEvent::MidiCC { channel, cc, .. } => Self::from_midi([0xb0 | channel, cc, 0]),
            _ => None,
        }
    }

    pub fn play(self, engine: &mut Engine) {
        match self {
            Self::Press(note) => engine.press(note),
            Self::Release(note) => engine.release(note),
        }
    }
}

/// The CLAP's notes for the next frame. They pass the framework by.
pub struct NoteQueue(ArrayQueue<KeyEvent>);

impl Default for NoteQueue {
    fn default() -> Self {
        Self(ArrayQueue::new(CAPACITY))
    }
}

impl NoteQueue {
    pub fn push(&self, event: KeyEvent) {
        if self.0.is_full() {
            // A lost release would leave its note stuck.
            self.clear();
            _ = self.0.push(KeyEvent::RELEASE_ALL);
        }
        _ = self.0.push(event);
    }

    pub fn clear(&self) {
        while self.0.pop().is_some() {}
    }

    pub fn play(&self, engine: &mut Engine) {
        while !self.0.is_empty()
            && let Some(event) = self.0.pop()
        {
            event.play(engine);
        }
    }
}
