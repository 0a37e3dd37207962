//! One instance of the VST3.

use super::outbox::Outbox;
use super::view::{Embedding, View};
use crate::LATENCY_FRAMES;
use crate::plugin::controls::SPECS;
use crate::plugin::face::Face;
use crate::plugin::framework::window::Gui;
use crate::plugin::framework::{ardour, with_instance};
use crate::plugin::notes::KeyEvent;
use crate::plugin::{Instance, Polyspeed};
use nice_plug::wrapper::vst3::Wrapper;
use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

pub struct Component<F: Face> {
    inner: Wrapper<Polyspeed<F>>,
    instance: Arc<Instance>,
    outbox: Arc<Outbox>,
    /// For the UI thread alone. A host may hold a view for longer than its plugin.
    views: RefCell<Vec<Weak<Embedding>>>,
}

impl<F: Face> Class for Component<F> {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

impl<F: Face> Component<F> {
    pub fn new() -> Self {
        let (inner, instance) = with_instance(Wrapper::new);
        let id = |index| {
            // SAFETY: the struct is plain data, and the index is in range.
            unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                inner.getParameterInfo(index, &mut info);
                info.id
            }
        };
        let ids = (0..SPECS.len() as int32).map(id).collect();
        let outbox = Arc::new(Outbox::new(Arc::clone(&instance), ids));
        Self { inner, instance, outbox, views: RefCell::default() }
    }

    fn close_views(&self) {
        self.views.take().iter().filter_map(Weak::upgrade).for_each(|view| view.abandon());
    }
}

impl<F: Face> Drop for Component<F> {
    fn drop(&mut self) {
        // The host may have let go of its handler's own plugin already.
        self.outbox.set_handler(None);
        self.close_views();
    }
}

/// Methods that the framework answers well.
macro_rules! pass_on {
    ($interface:ident: $($method:ident($($name:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe fn $method(&self, $($name: $type),*) -> $result {
            unsafe { $interface::$method(&self.inner, $($name),*) }
        }
    )+};
}

// SAFETY, for all below: see the note of the module above.

impl<F: Face> IPluginBaseTrait for Component<F> {
    unsafe fn initialize(&self, context: *mut FUnknown) -> tresult {
        let host =
            unsafe { ComRef::from_raw(context) }.and_then(|it| it.cast::<IHostApplication>());
        let mut name = [0; 128];
        if host.is_some_and(|host| unsafe { host.getName(&mut name) } == kResultOk) {
            let is_ardour = ardour::is_ardour(&String::from_utf16_lossy(&name));
            self.instance.is_in_ardour.store(is_ardour, Relaxed);
        }
        unsafe { self.inner.initialize(context) }
    }

    unsafe fn terminate(&self) -> tresult {
        self.close_views();
        self.outbox.set_handler(None);
        unsafe { self.inner.terminate() }
    }
}

impl<F: Face> IComponentTrait for Component<F> {
    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getBusInfo(media: MediaType, way: BusDirection, bus: int32, info: *mut BusInfo) -> tresult;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        activateBus(media: MediaType, way: BusDirection, bus: int32, on: TBool) -> tresult;
        setActive(on: TBool) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
    }
}

impl<F: Face> IEditControllerTrait for Component<F> {
    pass_on! { IEditControllerTrait:
        setComponentState(stream: *mut IBStream) -> tresult;
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParameterCount() -> int32;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        getParamNormalized(id: ParamID) -> ParamValue;
        setParamNormalized(id: ParamID, value: ParamValue) -> tresult;
    }

    /// The framework would panic at one past the end.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        match index < SPECS.len() as int32 {
            true => unsafe { self.inner.getParameterInfo(index, info) },
            false => kInvalidArgument,
        }
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        self.outbox.set_handler(unsafe { ComRef::from_raw(handler) }.map(|it| it.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        let gui = Gui::new::<F>(Arc::clone(&self.instance));
        let embedding = Rc::new(Embedding::new(gui, Arc::clone(&self.outbox)));
        let mut views = self.views.borrow_mut();
        views.retain(|view| view.strong_count() > 0);
        views.push(Rc::downgrade(&embedding));
        let view = ComWrapper::new(View(Rc::clone(&embedding))).to_com_ptr::<IPlugView>();
        let view = view.map_or(std::ptr::null_mut(), |view| view.into_raw());
        embedding.view.set(view);
        view
    }
}

impl<F: Face> IAudioProcessorTrait for Component<F> {
    pass_on! { IAudioProcessorTrait:
        setBusArrangements(
            inputs: *mut SpeakerArrangement, input_count: int32,
            outputs: *mut SpeakerArrangement, output_count: int32
        ) -> tresult;
        getBusArrangement(way: BusDirection, bus: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        self.outbox.note_block();
        // The framework drops the notes of a call with no audio, and a lost release would stick.
        let empty = unsafe { data.as_ref() }.filter(|it| it.numSamples == 0 || it.numOutputs == 0);
        let events = empty.and_then(|data| unsafe { ComRef::from_raw(data.inputEvents) });
        if events.is_some_and(|events| unsafe { events.getEventCount() } > 0) {
            self.instance.notes.push(KeyEvent::RELEASE_ALL);
        }
        unsafe { self.inner.process(data) }
    }

    /// Telling the framework would make it post a task, which can outlive the instance.
    unsafe fn getLatencySamples(&self) -> uint32 {
        LATENCY_FRAMES as uint32
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        if let Some(setup) = unsafe { setup.as_ref() } {
            self.instance.set_sample_rate(setup.sampleRate);
        }
        unsafe { self.inner.setupProcessing(setup) }
    }

    /// This erases the tape: hosts use it to reset too, so a pause cannot be told from that.
    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        unsafe { self.inner.setProcessing(on) }
    }

    /// The framework knows the tail only from the last block.
    unsafe fn getTailSamples(&self) -> uint32 {
        self.instance.tail_frames()
    }
}

impl<F: Face> IProcessContextRequirementsTrait for Component<F> {
    pass_on! { IProcessContextRequirementsTrait: getProcessContextRequirements() -> uint32; }
}

/// The framework leaves out the root, and JUCE hosts then lose the first group.
impl<F: Face> IUnitInfoTrait for Component<F> {
    unsafe fn getUnitCount(&self) -> int32 {
        unsafe { self.inner.getUnitCount() + 1 }
    }

    unsafe fn getUnitInfo(&self, index: int32, info: *mut UnitInfo) -> tresult {
        if index != 0 || info.is_null() {
            return unsafe { self.inner.getUnitInfo(index.saturating_sub(1), info) };
        }
        let mut name = [0; 128];
        name.iter_mut().zip("Root".encode_utf16()).for_each(|(unit, letter)| *unit = letter as _);
        let (id, parentUnitId, programListId) = (kRootUnitId, kNoParentUnitId, kNoProgramListId);
        unsafe { info.write(UnitInfo { id, parentUnitId, name, programListId }) };
        kResultOk
    }

    pass_on! { IUnitInfoTrait:
        getProgramListCount() -> int32;
        getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        getProgramInfo(list: ProgramListID, index: int32, key: Vst::CString, value: *mut String128) -> tresult;
        hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        getSelectedUnit() -> UnitID;
        selectUnit(id: UnitID) -> tresult;
        getUnitByBus(media: MediaType, way: BusDirection, bus: int32, channel: int32, id: *mut UnitID) -> tresult;
        setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
