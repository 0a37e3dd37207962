//! A VST3 host. Each `unsafe` here rests on the plugin keeping VST3's rules for pointers.
#![allow(non_snake_case, reason = "the format names these methods")]

mod audio;
mod objects;

use super::{Habits, Heard, Hosted, Parameter, Pipe, Processor};
use libloading::Library;
use objects::{FirstHandler, Host, Stream};
use std::ffi::c_void;
use std::mem::zeroed;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use vst3::Steinberg::Linux::ITimerHandlerTrait;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper, Interface};

const PLATFORM: FIDString =
    if cfg!(windows) { kPlatformTypeHWND } else { kPlatformTypeX11EmbedWindowID };

pub fn binary(bundle: &Path) -> PathBuf {
    let (system, extension) = if cfg!(windows) { ("win", "vst3") } else { ("linux", "so") };
    bundle.join(format!("Contents/{}-{system}/Polyspeed.{extension}", std::env::consts::ARCH))
}

pub fn enter(library: &Library) {
    let name = if cfg!(windows) { "InitDll" } else { "ModuleEntry" };
    assert!(
        unsafe { library.get::<extern "C" fn(*mut c_void) -> bool>(name) }.unwrap()(null_mut())
    );
}

pub fn leave(library: &Library) {
    let name = if cfg!(windows) { "ExitDll" } else { "ModuleExit" };
    assert!(unsafe { library.get::<extern "C" fn() -> bool>(name) }.unwrap()());
}

fn pointer<I: Interface, C: Class>(object: &ComWrapper<C>) -> *mut I {
    object.as_com_ref::<I>().unwrap().as_ptr()
}

fn text(units: &[TChar]) -> String {
    String::from_utf16_lossy(units.split(|unit| *unit == 0).next().unwrap())
}

pub struct Instance {
    view: Option<ComPtr<IPlugView>>,
    component: ComPtr<IComponent>,
    controller: ComPtr<IEditController>,
    processor: ComPtr<IAudioProcessor>,
    host: ComWrapper<Host>,
}

impl Instance {
    pub fn new(library: &Library, habits: Habits) -> Self {
        unsafe {
            let factory = library.get::<extern "C" fn() -> *mut IPluginFactory>("GetPluginFactory");
            let factory = ComPtr::from_raw(factory.unwrap()()).unwrap();
            let (mut class, mut object): (PClassInfo, _) = (zeroed(), null_mut());
            factory.getClassInfo(0, &mut class);
            factory.createInstance(class.cid.as_ptr(), IComponent_iid.as_ptr(), &mut object);
            let component = ComPtr::<IComponent>::from_raw(object.cast()).unwrap();
            assert_eq!(component.initialize(null_mut()), kResultOk);
            let controller: ComPtr<IEditController> = component.cast().unwrap();
            let host = ComWrapper::new(Host { habits, ..Host::default() });
            host.plugin.replace(Some(controller.clone()));
            let first_only = ComWrapper::new(FirstHandler(host.to_com_ptr().unwrap()));
            let is_markable = habits != Habits::Unmarkable;
            controller.setComponentHandler(if is_markable {
                pointer(&host)
            } else {
                pointer(&first_only)
            });
            component.activateBus(MediaTypes_::kAudio as _, BusDirections_::kInput as _, 1, 1);
            let processor = component.cast().unwrap();
            Self { view: None, component, controller, processor, host }
        }
    }

    fn view(&self) -> &ComPtr<IPlugView> {
        self.view.as_ref().expect("there is a view")
    }

    fn group(&self, unit: UnitID) -> String {
        let units: ComPtr<IUnitInfo> = self.controller.cast().unwrap();
        let describe = |index| unsafe {
            let mut info: UnitInfo = zeroed();
            assert_eq!(units.getUnitInfo(index, &mut info), kResultOk);
            info
        };
        let found = (0..unsafe { units.getUnitCount() }).map(describe).find(|it| it.id == unit);
        found.filter(|_| unit != kRootUnitId).map(|info| text(&info.name)).unwrap_or_default()
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        unsafe { self.component.terminate() };
        self.host.plugin.take();
    }
}

impl Hosted for Instance {
    fn heard(&self) -> &Heard {
        &self.host.heard
    }

    fn parameters(&self) -> Vec<Parameter> {
        let describe = |index| {
            let mut info: ParameterInfo = unsafe { zeroed() };
            assert_eq!(unsafe { self.controller.getParameterInfo(index, &mut info) }, kResultOk);
            (info.flags & ParameterInfo_::ParameterFlags_::kIsHidden == 0).then(|| Parameter {
                id: info.id,
                name: text(&info.title),
                group: self.group(info.unitId),
                max: 1.0,
                is_continuous: info.stepCount == 0,
                is_modulatable: false,
                is_list: info.flags & ParameterInfo_::ParameterFlags_::kIsList != 0,
            })
        };
        (0..unsafe { self.controller.getParameterCount() }).filter_map(describe).collect()
    }

    fn pages(&self) -> Vec<(String, Vec<u32>)> {
        Vec::new()
    }

    fn value(&self, id: u32) -> f64 {
        unsafe { self.controller.getParamNormalized(id) }
    }

    fn read(&self, id: u32, typed: &str) -> f64 {
        let (mut value, mut typed): (_, Vec<_>) = (0.0, typed.encode_utf16().chain([0]).collect());
        let read =
            unsafe { self.controller.getParamValueByString(id, typed.as_mut_ptr(), &mut value) };
        assert_eq!(read, kResultOk);
        value
    }

    fn show_value(&self, id: u32, value: f64) {
        assert_eq!(unsafe { self.controller.setParamNormalized(id, value) }, kResultOk);
    }

    fn save_to(&self, pipe: &mut Pipe) -> bool {
        unsafe { self.component.getState(pointer(&ComWrapper::new(Stream(pipe)))) == kResultOk }
    }

    fn load_from(&self, pipe: &mut Pipe) -> bool {
        unsafe { self.component.setState(pointer(&ComWrapper::new(Stream(pipe)))) == kResultOk }
    }

    fn has_render_modes(&self) -> bool {
        false
    }

    fn tail(&self) -> u32 {
        unsafe { self.processor.getTailSamples() }
    }

    fn latency(&self) -> u32 {
        unsafe { self.processor.getLatencySamples() }
    }

    fn processor(&self) -> Box<dyn Processor> {
        Box::new(audio::Active::new(self.processor.clone(), self.host.echoes.clone()))
    }

    fn create_view(&mut self) {
        self.view = unsafe { ComPtr::from_raw(self.controller.createView(ViewType::kEditor)) };
        if self.host.habits != Habits::Bare {
            unsafe { self.view().setFrame(pointer(&self.host)) };
        }
    }

    fn attach(&mut self, parent: *mut c_void) -> bool {
        unsafe { self.view().attached(parent, PLATFORM) == kResultOk }
    }

    fn set_scale(&self, scale: f64) {
        let support: ComPtr<IPlugViewContentScaleSupport> = self.view().cast().unwrap();
        unsafe { support.setContentScaleFactor(scale as f32) };
    }

    fn size(&self) -> [u32; 2] {
        let mut rect = unsafe { zeroed() };
        unsafe { self.view().getSize(&mut rect) };
        objects::size_of(&rect)
    }

    fn resize(&self, [width, height]: [u32; 2]) -> [u32; 2] {
        let mut rect = ViewRect { left: 0, top: 0, right: width as _, bottom: height as _ };
        unsafe {
            self.view().checkSizeConstraint(&mut rect);
            self.view().onSize(&mut rect);
        }
        objects::size_of(&rect)
    }

    fn offer_key(&self, letter: char, code: i16, modifiers: i16) -> bool {
        unsafe {
            let answer = self.view().onKeyDown(letter as _, code, modifiers);
            assert_eq!(self.view().onKeyUp(letter as _, code, modifiers), answer);
            answer == kResultTrue
        }
    }

    fn destroy_view(&mut self) {
        unsafe {
            self.view().removed();
            self.view().setFrame(null_mut());
        }
        self.view = None;
    }

    fn idle(&self) {
        self.host.run_handlers();
        let timers = self.host.timers.borrow().clone();
        if self.host.habits != Habits::Drowsy {
            timers.iter().for_each(|timer| unsafe { timer.onTimer() });
        }
    }
}
