//! The host's notes, on their way to the engine.

use super::try_lock::TryLock;
use crate::Engine;
use nice_plug::prelude::NoteEvent;
use polyspeed_engine::internals::EngineInternals;
use polyspeed_engine::internals::{MAX_HELD, Note};
use std::sync::MutexGuard;
use std::sync::atomic::{AtomicBool, Ordering};

/// Far more than a host sends for one frame.
const CAPACITY: usize = 512;
const BEND_SEMITONES: f64 = 2.0;
/// All Sound Off, and from All Notes Off up.
const SILENCING_CONTROLLERS: [u8; 6] = [120, 123, 124, 125, 126, 127];

/// As CLAP and VST3 name one: any number below zero is a wildcard.
pub fn named_note(key: i16, channel: i16, id: i32) -> Note {
    let named = |number: i16| (number >= 0).then_some(number.min(u8::MAX.into()) as u8);
    Note { key: named(key), channel: named(channel), id: Some(id).filter(|id| *id >= 0) }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeyEvent {
    Press(Note),
    Release(Note),
    /// Ends every press that it names, since no release will follow.
    Choke(Note),
    /// The pitch wheel, from −1 to 1.
    Bend(f64),
}

impl KeyEvent {
    const RELEASE_ALL: Self = Self::Release(Note { key: None, channel: None, id: None });

    pub fn from_midi([status, number, value]: [u8; 3]) -> Option<Self> {
        let note = Note { key: Some(number), channel: Some(status & 0x0f), id: None };
        match status >> 4 {
            0x9 if value > 0 => Some(Self::Press(note)),
            0x8 | 0x9 => Some(Self::Release(note)),
            0xb if SILENCING_CONTROLLERS.contains(&number) => {
                Some(Self::Release(Note { key: None, ..note }))
            }
            0xe => Some(Self::bend((f64::from(value) * 128.0 + f64::from(number)) / 16_383.0)),
            _ => None,
        }
    }

    /// `travel` runs from 0 to 1. MIDI's centre is half a step above the middle of that.
    pub fn bend(travel: f64) -> Self {
        let bend = (2.0 * travel - 1.0).clamp(-1.0, 1.0);
        Self::Bend(if bend.abs() > 1e-4 { bend } else { 0.0 })
    }

    /// For the standalone.
    pub fn from_framework(event: &NoteEvent<()>) -> Option<Self> {
        match *event {
            NoteEvent::NoteOn { voice_id, channel, key, .. }
            | NoteEvent::NoteOff { voice_id, channel, key, .. }
            | NoteEvent::Choke { voice_id, channel, key, .. } => {
                let note = Note { key: key.number(), channel: channel.number(), id: voice_id.id() };
                let is_down =
                    matches!(*event, NoteEvent::NoteOn { velocity, .. } if velocity > 0.0);
                Some(if is_down { Self::Press(note) } else { Self::Release(note) })
            }
            NoteEvent::MidiPitchBend { value, .. } => Some(Self::bend(value.into())),
            NoteEvent::MidiCC { channel, cc, .. } => Self::from_midi([0xb0 | channel, cc, 0]),
            _ => None,
        }
    }

    fn is_bend(&self) -> bool {
        matches!(self, Self::Bend(_))
    }

    fn play(self, engine: &mut Engine) {
        match self {
            Self::Press(note) => engine.press(note),
            Self::Release(note) => engine.release(note),
            Self::Choke(note) => (0..MAX_HELD).for_each(|_| engine.release(note)),
            Self::Bend(bend) => engine.bend(BEND_SEMITONES * bend),
        }
    }
}

/// The notes for the next frame that is played. No thread waits for it.
pub struct NoteQueue {
    events: TryLock<Vec<KeyEvent>>,
    /// Two threads came at once, so an event was lost. If it was a release its note would stick.
    has_lost_one: AtomicBool,
}

impl Default for NoteQueue {
    fn default() -> Self {
        Self { events: TryLock::new(Vec::with_capacity(CAPACITY)), has_lost_one: false.into() }
    }
}

impl NoteQueue {
    pub fn push(&self, event: KeyEvent) {
        let Some(mut events) = self.enter() else {
            return self.has_lost_one.store(true, Ordering::Relaxed);
        };
        // While no frames are played, a moving wheel would soon fill the queue. Only its last
        // place counts.
        if event.is_bend() {
            events.retain(|earlier| !earlier.is_bend());
        }
        events.push(event);
    }

    pub fn release_all(&self) {
        self.push(KeyEvent::RELEASE_ALL);
    }

    pub fn play(&self, engine: &mut Engine) {
        if let Some(mut events) = self.enter() {
            events.drain(..).for_each(|event| event.play(engine));
        }
    }

    /// With room for one more.
    fn enter(&self) -> Option<MutexGuard<'_, Vec<KeyEvent>>> {
        let mut events = self.events.try_lock()?;
        if events.len() == CAPACITY || self.has_lost_one.load(Ordering::Relaxed) {
            self.has_lost_one.store(false, Ordering::Relaxed);
            events.retain(KeyEvent::is_bend);
            events.push(KeyEvent::RELEASE_ALL);
        }
        Some(events)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn while_no_frames_are_played_the_wheel_crowds_out_no_key_and_keys_do_not_crowd_it_out() {
        let (queue, press) = (NoteQueue::default(), KeyEvent::Press(named_note(60, 0, -1)));
        queue.push(press);
        (0..2 * CAPACITY).for_each(|_| queue.push(KeyEvent::Bend(0.5)));
        queue.push(KeyEvent::Bend(0.0));
        assert_eq!(*queue.events.wait(), [press, KeyEvent::Bend(0.0)]);
        (0..2 * CAPACITY).for_each(|_| queue.push(press));
        assert_eq!(queue.events.wait()[..2], [KeyEvent::Bend(0.0), KeyEvent::RELEASE_ALL]);
    }
}
