//! A VST3 host's audio thread.

use super::pointer;
use crate::live::{BLOCK, Buffers, Event, MAX_EVENTS, Outcome, Processor};
use std::cell::{Cell, RefCell};
use std::mem::zeroed;
use std::ptr::null_mut;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

const MAX_LANES: usize = 64;

/// One parameter's points in a block.
struct Lane {
    id: Cell<ParamID>,
    points: RefCell<Vec<(int32, ParamValue)>>,
}

impl Class for Lane {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Lane {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id.get()
    }

    unsafe fn getPointCount(&self) -> int32 {
        self.points.borrow().len() as int32
    }

    unsafe fn getPoint(&self, index: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe { (*frame, *value) = self.points.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

struct Changes {
    lanes: Vec<ComWrapper<Lane>>,
    used: Cell<usize>,
}

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl Changes {
    fn add(&self, id: ParamID, point: (int32, ParamValue)) {
        let known = self.lanes[..self.used.get()].iter().find(|lane| lane.id.get() == id);
        let lane = known.unwrap_or_else(|| {
            let lane = &self.lanes[self.used.replace(self.used.get() + 1)];
            lane.id.set(id);
            lane.points.borrow_mut().clear();
            lane
        });
        lane.points.borrow_mut().push(point);
    }
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        self.used.get() as int32
    }

    unsafe fn getParameterData(&self, index: int32) -> *mut IParamValueQueue {
        pointer(&self.lanes[index as usize])
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        null_mut()
    }
}

type Echoes = std::sync::Arc<std::sync::Mutex<Vec<(ParamID, ParamValue)>>>;

struct Notes(RefCell<Vec<Vst::Event>>);

impl Class for Notes {
    type Interfaces = (IEventList,);
}

impl Notes {
    fn add(&self, frame: u32, channel: i16, pitch: i16, is_on: bool) {
        let mut event = Vst::Event { sampleOffset: frame as int32, ..unsafe { zeroed() } };
        let (velocity, tuning) = (0.8, 0.0);
        if is_on {
            event.r#type = Event_::EventTypes_::kNoteOnEvent as _;
            event.__field0.noteOn =
                NoteOnEvent { channel, pitch, tuning, velocity, length: 0, noteId: -1 };
        } else {
            event.r#type = Event_::EventTypes_::kNoteOffEvent as _;
            event.__field0.noteOff = NoteOffEvent { channel, pitch, tuning, velocity, noteId: -1 };
        }
        self.0.borrow_mut().push(event);
    }
}

impl IEventListTrait for Notes {
    unsafe fn getEventCount(&self) -> int32 {
        self.0.borrow().len() as int32
    }

    unsafe fn getEvent(&self, index: int32, event: *mut Vst::Event) -> tresult {
        unsafe { *event = self.0.borrow()[index as usize] };
        kResultOk
    }

    unsafe fn addEvent(&self, _: *mut Vst::Event) -> tresult {
        kNotImplemented
    }
}

pub struct Active {
    plugin: ComPtr<IAudioProcessor>,
    changes: ComWrapper<Changes>,
    notes: ComWrapper<Notes>,
    echoes: Echoes,
    sample_rate: f64,
    frame: i64,
}

// SAFETY: nothing else points to the changes or the notes.
unsafe impl Send for Active {}

impl Active {
    pub fn new(plugin: ComPtr<IAudioProcessor>, echoes: Echoes) -> Self {
        let lane =
            |_| ComWrapper::new(Lane { id: 0.into(), points: Vec::with_capacity(BLOCK).into() });
        let changes = Changes { lanes: (0..MAX_LANES).map(lane).collect(), used: 0.into() };
        let notes = ComWrapper::new(Notes(Vec::with_capacity(MAX_EVENTS).into()));
        Self {
            plugin,
            changes: ComWrapper::new(changes),
            notes,
            echoes,
            sample_rate: 48_000.0,
            frame: 0,
        }
    }
}

impl Processor for Active {
    fn set_up(&mut self, sample_rate: f64) -> bool {
        self.sample_rate = sample_rate;
        let mut setup = ProcessSetup {
            processMode: ProcessModes_::kRealtime as _,
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as _,
            maxSamplesPerBlock: BLOCK as _,
            sampleRate: sample_rate,
        };
        unsafe { self.plugin.setupProcessing(&mut setup) == kResultOk }
    }

    fn arrange(&mut self, channels: u32) -> bool {
        let [mut input, mut output] = [(1 << channels) - 1; 2];
        unsafe { self.plugin.setBusArrangements(&mut input, 1, &mut output, 1) == kResultOk }
    }

    fn set_active(&mut self, is_on: bool) -> bool {
        unsafe { self.plugin.cast::<IComponent>().unwrap().setActive(is_on.into()) == kResultOk }
    }

    fn reset(&mut self) {
        self.set_processing(false);
        self.set_processing(true);
    }

    fn set_processing(&mut self, is_on: bool) {
        assert_eq!(unsafe { self.plugin.setProcessing(is_on.into()) }, kResultOk);
    }

    unsafe fn call(&mut self, events: &[Event], buffers: Buffers) -> Outcome {
        self.changes.used.set(0);
        self.notes.0.borrow_mut().clear();
        if let Ok(mut echoes) = self.echoes.try_lock() {
            echoes.drain(..).for_each(|(id, value)| self.changes.add(id, (0, value)));
        }
        for event in events {
            match *event {
                Event::Value { frame, id, value } => self.changes.add(id, (frame as int32, value)),
                Event::PitchWheel(value) => {
                    let (mapping, mut id) = (self.plugin.cast::<IMidiMapping>().unwrap(), 0);
                    let wheel = ControllerNumbers_::kPitchBend as _;
                    assert_eq!(
                        unsafe { mapping.getMidiControllerAssignment(0, 0, wheel, &mut id) },
                        kResultOk
                    );
                    self.changes.add(id, (0, f64::from(value) / 16_383.0));
                }
                Event::Modulation { .. } => {}
                Event::Note { frame, channel, key, is_on } => {
                    self.notes.add(frame, channel, key, is_on)
                }
            }
        }
        let bus = |channels: Option<&[*mut f32]>, silenceFlags| {
            let channels = channels.unwrap_or_default();
            let __field0 =
                AudioBusBuffers__type0 { channelBuffers32: channels.as_ptr().cast_mut() };
            AudioBusBuffers { numChannels: channels.len() as int32, silenceFlags, __field0 }
        };
        let (mut inputs, mut output) =
            ([buffers.inputs, buffers.sidechain].map(|it| bus(it, 0)), bus(buffers.outputs, !0));
        let mut context = ProcessContext {
            state: ProcessContext_::StatesAndFlags_::kPlaying as _,
            sampleRate: self.sample_rate,
            projectTimeSamples: self.frame,
            ..unsafe { zeroed() }
        };
        let mut block = ProcessData {
            numSamples: buffers.frames as _,
            numInputs: buffers.input_buses().into(),
            numOutputs: buffers.outputs.is_some().into(),
            inputs: inputs.as_mut_ptr(),
            outputs: &mut output,
            inputParameterChanges: pointer(&self.changes),
            inputEvents: pointer(&self.notes),
            processContext: &mut context,
            ..unsafe { zeroed() }
        };
        let is_success = unsafe { self.plugin.process(&mut block) } == kResultOk;
        self.frame += buffers.frames as i64;
        Outcome { is_success, is_marked_silent: output.silenceFlags != 0 }
    }
}
