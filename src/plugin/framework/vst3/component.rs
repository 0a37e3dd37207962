//! One instance of the VST3.

use super::controller::Controller;
use super::process::{PITCH_WHEEL_ID, process};
use super::stream::Stream;
use super::view::{Embedding, View};
use crate::plugin::controls::{Kind, SPECS};
use crate::plugin::face::Face;
use crate::plugin::framework::gate::Gate;
use crate::plugin::framework::window::Gui;
use crate::plugin::framework::with_gate;
use crate::plugin::{Polyspeed, state};
use atomic_float::AtomicF64;
use nice_plug::wrapper::vst3::Wrapper;
use std::cell::RefCell;
use std::io::Write;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComRef, ComWrapper};

pub struct Component<F: Face> {
    inner: Wrapper<Polyspeed<F>>,
    gate: Arc<Gate>,
    /// For the next activation.
    sample_rate_hz: AtomicF64,
    controller: Arc<Controller>,
    has_sidechain: AtomicBool,
    /// For the UI thread alone. A host may hold a view for longer than its plugin.
    views: RefCell<Vec<Weak<Embedding>>>,
}

impl<F: Face> Class for Component<F> {
    type Interfaces = (
        IComponent,
        IEditController,
        IAudioProcessor,
        IProcessContextRequirements,
        IUnitInfo,
        IMidiMapping,
    );
}

impl<F: Face> Component<F> {
    pub fn new() -> Self {
        let (inner, gate) = with_gate(Wrapper::new);
        let id = |index| {
            // SAFETY: the struct is plain data, and the index is in range.
            unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                inner.getParameterInfo(index, &mut info);
                info.id
            }
        };
        let ids = (0..SPECS.len() as int32).map(id).collect();
        let controller = Arc::new(Controller::new(Arc::clone(&gate), ids));
        let sample_rate_hz = gate.instance.sample_rate_hz().into();
        Self {
            inner,
            gate,
            sample_rate_hz,
            controller,
            has_sidechain: false.into(),
            views: RefCell::default(),
        }
    }

    fn close_views(&self) {
        self.views.take().iter().filter_map(Weak::upgrade).for_each(|view| view.abandon());
    }
}

impl<F: Face> Drop for Component<F> {
    fn drop(&mut self) {
        // The host may have let go of its handler's own plugin already.
        self.controller.set_handler(None);
        self.close_views();
    }
}

fn is_sidechain(media: MediaType, way: BusDirection, bus: int32) -> bool {
    (media, way, bus)
        == (MediaTypes_::kAudio as MediaType, BusDirections_::kInput as BusDirection, 1)
}

fn text_128(text: &str) -> String128 {
    let mut units = [0; 128];
    units.iter_mut().zip(text.encode_utf16()).for_each(|(unit, letter)| *unit = letter as _);
    units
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
            self.gate.meet_host(&String::from_utf16_lossy(&name));
        }
        unsafe { self.inner.initialize(context) }
    }

    unsafe fn terminate(&self) -> tresult {
        self.close_views();
        self.controller.set_handler(None);
        unsafe { self.inner.terminate() }
    }
}

impl<F: Face> IComponentTrait for Component<F> {
    pass_on! { IComponentTrait:
        getControllerClassId(id: *mut TUID) -> tresult;
        setIoMode(mode: IoMode) -> tresult;
        getBusCount(media: MediaType, way: BusDirection) -> int32;
        getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
    }

    unsafe fn getBusInfo(
        &self,
        media: MediaType,
        way: BusDirection,
        bus: int32,
        info: *mut BusInfo,
    ) -> tresult {
        let result = unsafe { self.inner.getBusInfo(media, way, bus, info) };
        if result == kResultOk && is_sidechain(media, way, bus) {
            // It is off until the host connects it.
            unsafe { (*info).flags = 0 };
        }
        result
    }

    unsafe fn activateBus(
        &self,
        media: MediaType,
        way: BusDirection,
        bus: int32,
        on: TBool,
    ) -> tresult {
        if is_sidechain(media, way, bus) {
            self.has_sidechain.store(on != 0, Relaxed);
        }
        unsafe { self.inner.activateBus(media, way, bus, on) }
    }

    /// Hosts take a refusal here as a broken plugin, so at a sample rate that the engine does not
    /// support the instance is active but silent.
    unsafe fn setActive(&self, on: TBool) -> tresult {
        self.controller.set_processing(false);
        if on != 0 {
            self.gate.open(self.sample_rate_hz.load(Relaxed));
        } else {
            self.gate.close();
        }
        kResultOk
    }

    unsafe fn setState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        if !state::load(&self.gate.instance.parameters, Stream(stream), 0) {
            return kResultFalse;
        }
        self.controller.note_loaded();
        kResultOk
    }

    unsafe fn getState(&self, stream: *mut IBStream) -> tresult {
        let Some(stream) = (unsafe { ComRef::from_raw(stream) }) else { return kInvalidArgument };
        self.controller.keep_promises_if_asleep();
        self.gate.fetch_held_loop();
        let write = |json: &[u8]| Stream(stream).write_all(json);
        if state::save(&self.gate.instance.parameters, write) { kResultOk } else { kResultFalse }
    }
}

impl<F: Face> IEditControllerTrait for Component<F> {
    pass_on! { IEditControllerTrait:
        setState(stream: *mut IBStream) -> tresult;
        getState(stream: *mut IBStream) -> tresult;
        getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
    }

    /// The component has loaded it already, though perhaps on another thread.
    unsafe fn setComponentState(&self, _: *mut IBStream) -> tresult {
        self.controller.send_if_on_ui_thread();
        kResultOk
    }

    /// The last is the pitch wheel.
    unsafe fn getParameterCount(&self) -> int32 {
        SPECS.len() as int32 + 1
    }

    unsafe fn getParamNormalized(&self, id: ParamID) -> ParamValue {
        let promised = self.controller.control(id).and_then(|it| self.controller.promised(it));
        promised.unwrap_or_else(|| unsafe { self.inner.getParamNormalized(id) })
    }

    unsafe fn setParamNormalized(&self, id: ParamID, value: ParamValue) -> tresult {
        match self.controller.control(id).filter(|_| value.is_finite()) {
            Some(control) => self.controller.show(control, value.clamp(0.0, 1.0)),
            None if id == PITCH_WHEEL_ID => {}
            None => return kInvalidArgument,
        }
        kResultOk
    }

    /// The framework would panic at one past the end, and does not say which are lists.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        if let Some(info) = unsafe { info.as_mut() }.filter(|_| index as usize == SPECS.len()) {
            let (title, flags) =
                (text_128("Pitch Wheel"), ParameterInfo_::ParameterFlags_::kIsHidden);
            *info = ParameterInfo {
                id: PITCH_WHEEL_ID,
                title,
                shortTitle: title,
                units: text_128(""),
                stepCount: 0,
                defaultNormalizedValue: 0.5,
                unitId: kRootUnitId,
                flags,
            };
            return kResultOk;
        }
        let Some(spec) = SPECS.get(index as usize) else { return kInvalidArgument };
        let result = unsafe { self.inner.getParameterInfo(index, info) };
        if result == kResultOk && matches!(spec.kind, Kind::Choice { .. }) {
            unsafe { (*info).flags |= ParameterInfo_::ParameterFlags_::kIsList };
        }
        result
    }

    unsafe fn setComponentHandler(&self, handler: *mut IComponentHandler) -> tresult {
        self.controller.set_handler(unsafe { ComRef::from_raw(handler) }.map(|it| it.to_com_ptr()));
        kResultOk
    }

    unsafe fn createView(&self, _name: FIDString) -> *mut IPlugView {
        let gui = Gui::new::<F>(Arc::clone(&self.gate.instance));
        let embedding = Rc::new(Embedding::new(gui, Arc::clone(&self.controller)));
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
        getBusArrangement(way: BusDirection, bus: int32, speakers: *mut SpeakerArrangement) -> tresult;
        canProcessSampleSize(size: int32) -> tresult;
    }

    /// A host may leave out the sidechain. The framework insists on it, and takes its width from
    /// the main input's.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        if inputs.is_null() || !(1..=2).contains(&input_count) {
            return kResultFalse;
        }
        unsafe {
            let (main, sidechain) = (*inputs, *inputs.add(input_count as usize - 1));
            let bus_count =
                self.inner.getBusCount(MediaTypes_::kAudio as _, BusDirections_::kInput as _);
            let result = self.inner.setBusArrangements(
                [main; 2].as_mut_ptr(),
                bus_count,
                outputs,
                output_count,
            );
            // For a sidechain of another width, the host is to read back the one that it has got.
            if sidechain == 0 || sidechain.count_ones() == main.count_ones() {
                result
            } else {
                kResultFalse
            }
        }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        let Some(data) = (unsafe { data.as_ref() }) else { return kInvalidArgument };
        self.controller.note_block();
        unsafe { process(&self.gate, &self.controller, data, self.has_sidechain.load(Relaxed)) }
    }

    unsafe fn getLatencySamples(&self) -> uint32 {
        self.controller.tell_latency() as uint32
    }

    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        let Some(setup) = (unsafe { setup.as_ref() }) else { return kInvalidArgument };
        let result = unsafe { self.canProcessSampleSize(setup.symbolicSampleSize) };
        if result == kResultOk {
            self.sample_rate_hz.store(setup.sampleRate, Relaxed);
            self.gate.expect_sample_rate(setup.sampleRate);
        }
        result
    }

    /// Starting resets the plugin, since hosts use it for that too and a pause cannot be told apart.
    unsafe fn setProcessing(&self, on: TBool) -> tresult {
        self.controller.set_processing(on != 0);
        if on != 0 {
            self.gate.reset();
        } else {
            self.gate.instance.notes.release_all();
        }
        kResultOk
    }

    /// VST3 cannot announce a new tail. A host that slept after a finite one would cut a loop that
    /// is held later, and never start a built-in source.
    unsafe fn getTailSamples(&self) -> uint32 {
        kInfiniteTail
    }
}

impl<F: Face> IMidiMappingTrait for Component<F> {
    unsafe fn getMidiControllerAssignment(
        &self,
        bus: int32,
        _: int16,
        controller: CtrlNumber,
        id: *mut ParamID,
    ) -> tresult {
        let is_wheel = bus == 0 && controller == ControllerNumbers_::kPitchBend as CtrlNumber;
        let Some(id) = unsafe { id.as_mut() }.filter(|_| is_wheel) else { return kResultFalse };
        *id = PITCH_WHEEL_ID;
        kResultOk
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
        let name = text_128("Root");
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
