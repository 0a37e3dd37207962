//! A VST3 block, split at its automation points and notes.

use super::controller::Controller;
use crate::Transport;
use crate::plugin::controls::{Control, SPECS};
use crate::plugin::framework::gate::Gate;
use crate::plugin::framework::ports::{Bus, Ports};
use crate::plugin::notes::{KeyEvent, NoteQueue, named_note};
use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, kResultFalse, kResultOk, tresult};

// SAFETY, for all below: see the note of the module above.

/// VST3 sends the pitch wheel as a parameter. The framework's ids are hashes, and none is this one.
pub const PITCH_WHEEL_ID: ParamID = 1;

pub unsafe fn process(
    gate: &Gate,
    controller: &Controller,
    data: &ProcessData,
    has_sidechain: bool,
) -> tresult {
    let is_usable = data.symbolicSampleSize == SymbolicSampleSizes_::kSample32 as int32;
    let bus = |buses: *mut AudioBusBuffers, count: int32| unsafe {
        let main = buses.as_ref().filter(|_| is_usable && count > 0);
        main.map_or(Bus::NONE, |main| {
            Bus::new(main.__field0.channelBuffers32, main.numChannels.max(0) as usize)
        })
    };
    let (input, output) = (bus(data.inputs, data.numInputs), bus(data.outputs, data.numOutputs));
    let sidechain = match has_sidechain && !data.inputs.is_null() {
        true => bus(data.inputs.wrapping_add(1), data.numInputs.saturating_sub(1)),
        false => Bus::NONE,
    };
    let ports = Ports { input, sidechain, output, frames: data.numSamples.max(0) as usize };
    unsafe {
        let context = data.processContext.as_ref();
        let report = context.map(|it| transport(it, gate.instance.sample_rate_hz()));
        let mut block = gate.block(ports, report.unwrap_or_default());
        let mut lanes = [const { None }; SPECS.len() + 1];
        let lanes = Lane::gather(data.inputParameterChanges, controller, &mut lanes);
        let mut notes = Notes::new(data.inputEvents);
        while let Some(frame) =
            lanes.iter().flatten().map(|lane| lane.frame).chain(notes.next_frame).min()
        {
            block.play_to(frame.max(0) as usize);
            for place in lanes.iter_mut() {
                if let Some(lane) = place.take_if(|lane| lane.frame == frame) {
                    match lane.control {
                        Some(control) => controller.automate(control, lane.value),
                        None => gate.instance.notes.push(KeyEvent::bend(lane.value)),
                    }
                    *place = Lane::at(lane.points, lane.control, lane.index + 1);
                }
            }
            notes.play_at(frame, &gate.instance.notes);
        }
        block.finish();
        if let Some(main) = data.outputs.as_mut().filter(|_| data.numOutputs > 0) {
            main.silenceFlags = 0;
        }
    }
    if is_usable || data.numSamples == 0 { kResultOk } else { kResultFalse }
}

/// One parameter's next automation point.
struct Lane<'a> {
    points: ComRef<'a, IParamValueQueue>,
    /// `None` for the pitch wheel.
    control: Option<Control>,
    index: int32,
    frame: int32,
    value: ParamValue,
}

impl<'a> Lane<'a> {
    unsafe fn at(
        points: ComRef<'a, IParamValueQueue>,
        control: Option<Control>,
        index: int32,
    ) -> Option<Self> {
        let (mut frame, mut value) = (0, 0.0);
        let exists = unsafe {
            index < points.getPointCount()
                && points.getPoint(index, &mut frame, &mut value) == kResultOk
        };
        exists.then_some(Self { points, control, index, frame, value })
    }

    /// The first point of each of our parameters that has any, at the front of `room`.
    unsafe fn gather<'r>(
        changes: *mut IParameterChanges,
        controller: &Controller,
        room: &'r mut [Option<Self>],
    ) -> &'r mut [Option<Self>] {
        let Some(changes) = (unsafe { ComRef::from_raw(changes) }) else { return &mut [] };
        let lanes = (0..unsafe { changes.getParameterCount() }).filter_map(|index| unsafe {
            let points = ComRef::from_raw(changes.getParameterData(index))?;
            let id = points.getParameterId();
            Self::at(
                points,
                if id == PITCH_WHEEL_ID { None } else { Some(controller.control(id)?) },
                0,
            )
        });
        let count = room.iter_mut().zip(lanes).map(|(place, lane)| *place = Some(lane)).count();
        &mut room[..count]
    }
}

/// The block's notes.
struct Notes<'a> {
    list: Option<ComRef<'a, IEventList>>,
    /// A host that merges several tracks need not list them in order. Then each frame takes a
    /// search of the whole list.
    is_in_order: bool,
    /// The index before which all have been played.
    first_unplayed: int32,
    next_frame: Option<int32>,
}

impl<'a> Notes<'a> {
    unsafe fn new(list: *mut IEventList) -> Self {
        let list = unsafe { ComRef::from_raw(list) };
        let mut notes = Self { list, is_in_order: false, first_unplayed: 0, next_frame: None };
        notes.is_in_order = notes.unplayed().is_sorted_by_key(|(_, frame, _)| frame);
        notes.next_frame = notes.unplayed().map(|(_, frame, _)| frame).min();
        notes
    }

    /// Each with its index and its frame.
    fn unplayed(&self) -> impl Iterator<Item = (int32, int32, KeyEvent)> + use<'a> {
        let first = self.first_unplayed;
        self.list.into_iter().flat_map(move |list| {
            (first..unsafe { list.getEventCount() }).filter_map(move |index| unsafe {
                let mut event: Event = std::mem::zeroed();
                (list.getEvent(index, &mut event) == kResultOk).then_some(())?;
                Some((index, event.sampleOffset, key_event(&event)?))
            })
        })
    }

    fn play_at(&mut self, frame: int32, queue: &NoteQueue) {
        if self.next_frame.take_if(|next| *next == frame).is_none() {
            return;
        }
        for (index, at, event) in self.unplayed() {
            if at == frame {
                queue.push(event);
            } else if at > frame {
                self.next_frame = Some(self.next_frame.map_or(at, |next| next.min(at)));
                if self.is_in_order {
                    self.first_unplayed = index;
                    return;
                }
            }
        }
    }
}

unsafe fn key_event(event: &Event) -> Option<KeyEvent> {
    if event.r#type == Event_::EventTypes_::kNoteOnEvent as u16 {
        let on = unsafe { event.__field0.noteOn };
        let note = named_note(on.pitch, on.channel, on.noteId);
        // Some hosts pass on MIDI's way to release a key.
        Some(if on.velocity > 0.0 { KeyEvent::Press(note) } else { KeyEvent::Release(note) })
    } else if event.r#type == Event_::EventTypes_::kNoteOffEvent as u16 {
        let off = unsafe { event.__field0.noteOff };
        Some(KeyEvent::Release(named_note(off.pitch, off.channel, off.noteId)))
    } else {
        None
    }
}

#[allow(clippy::unnecessary_cast, reason = "the flags are signed on Windows")]
fn transport(host: &ProcessContext, sample_rate_hz: f64) -> Transport {
    let has = |flags| host.state & flags as u32 == flags as u32;
    let mut report = Transport::default();
    report.playing = has(kPlaying);
    report.seconds = Some(host.projectTimeSamples as f64 / sample_rate_hz);
    report.beats = has(kProjectTimeMusicValid).then_some(host.projectTimeMusic);
    report.tempo_bpm = has(kTempoValid).then_some(host.tempo);
    report.time_signature = has(kTimeSigValid)
        .then_some((host.timeSigNumerator as u32, host.timeSigDenominator as u32));
    report.bar_start_beats = has(kBarPositionValid).then_some(host.barPositionMusic);
    report.loop_beats =
        has(kCycleActive | kCycleValid).then_some((host.cycleStartMusic, host.cycleEndMusic));
    report
}
