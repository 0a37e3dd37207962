//! What a VST3 host hands to a plugin on its UI thread.

use crate::live::{Edit, Habits, Heard, Pipe};
use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef};

#[derive(Default)]
pub struct Host {
    pub habits: Habits,
    pub heard: Heard,
    pub plugin: RefCell<Option<ComPtr<IEditController>>>,
    /// Edits to pass back with the next block.
    pub echoes: Arc<Mutex<Vec<(ParamID, ParamValue)>>>,
    pub timers: RefCell<Vec<ComPtr<ITimerHandler>>>,
    pub handlers: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for Host {
    type Interfaces = (IComponentHandler, IComponentHandler2, IPlugFrame, IRunLoop);
}

impl Host {
    pub fn run_handlers(&self) {
        let handlers = self.handlers.borrow().clone();
        handlers.iter().for_each(|(handler, file)| unsafe { handler.onFDIsSet(*file) });
    }

    fn note(&self, edit: Edit) -> tresult {
        self.heard.note(edit);
        kResultOk
    }
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.note(Edit::Begin(id))
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        if let Some(plugin) = &*self.plugin.borrow() {
            let mut worst = self.heard.worst_readback.lock().unwrap();
            *worst = worst.max((unsafe { plugin.getParamNormalized(id) } - value).abs());
        }
        self.echoes.lock().unwrap().push((id, value));
        self.note(Edit::Set(id, value))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.note(Edit::End(id))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        if flags & RestartFlags_::kLatencyChanged != 0 {
            self.heard.restarts.fetch_add(1, std::sync::atomic::Ordering::SeqCst);
        }
        if flags & RestartFlags_::kParamValuesChanged != 0 {
            self.heard.rereads.fetch_add(1, std::sync::atomic::Ordering::SeqCst);
        }
        kResultOk
    }
}

/// The host with only the first of its two handlers.
pub struct FirstHandler(pub ComPtr<IComponentHandler>);

impl Class for FirstHandler {
    type Interfaces = (IComponentHandler,);
}

impl IComponentHandlerTrait for FirstHandler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        unsafe { self.0.beginEdit(id) }
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        unsafe { self.0.performEdit(id, value) }
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        unsafe { self.0.endEdit(id) }
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        unsafe { self.0.restartComponent(flags) }
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, _: TBool) -> tresult {
        self.heard.modifications.fetch_add(1, std::sync::atomic::Ordering::SeqCst);
        kResultOk
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

pub fn size_of(rect: &ViewRect) -> [u32; 2] {
    [(rect.right - rect.left) as u32, (rect.bottom - rect.top) as u32]
}

impl IPlugFrameTrait for Host {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        if self.habits == Habits::Stubborn {
            return kResultFalse;
        }
        unsafe {
            let (view, mut present) = (ComRef::from_raw(view).unwrap(), std::mem::zeroed());
            view.getSize(&mut present);
            // As in the format's own sample host.
            if size_of(&present) != size_of(&*size) {
                *self.heard.wanted_size.lock().unwrap() = Some(size_of(&*size));
                (self.habits == Habits::Usual).then(|| view.onSize(size));
            }
        }
        kResultOk
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(&self, it: *mut IEventHandler, file: FileDescriptor) -> tresult {
        self.handlers
            .borrow_mut()
            .push((unsafe { ComRef::from_raw(it) }.unwrap().to_com_ptr(), file));
        kResultOk
    }

    unsafe fn unregisterEventHandler(&self, it: *mut IEventHandler) -> tresult {
        self.handlers.borrow_mut().retain(|(handler, _)| handler.as_ptr() != it);
        kResultOk
    }

    unsafe fn registerTimer(&self, it: *mut ITimerHandler, _: TimerInterval) -> tresult {
        self.timers.borrow_mut().push(unsafe { ComRef::from_raw(it) }.unwrap().to_com_ptr());
        kResultOk
    }

    unsafe fn unregisterTimer(&self, it: *mut ITimerHandler) -> tresult {
        self.timers.borrow_mut().retain(|timer| timer.as_ptr() != it);
        kResultOk
    }
}

/// The pipe outlives the call that this is made for.
pub struct Stream(pub *mut Pipe);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, to: *mut c_void, size: int32, done: *mut int32) -> tresult {
        let room = unsafe { std::slice::from_raw_parts_mut(to.cast(), size as usize) };
        unsafe { answer(done, (*self.0).read(room).unwrap() as int32) }
    }

    unsafe fn write(&self, from: *mut c_void, size: int32, done: *mut int32) -> tresult {
        let bytes = unsafe { std::slice::from_raw_parts(from.cast(), size as usize) };
        unsafe { answer(done, (*self.0).write(bytes).unwrap() as int32) }
    }

    unsafe fn seek(&self, by: int64, mode: int32, place: *mut int64) -> tresult {
        if !unsafe { (*self.0).can_seek } {
            return kNotImplemented;
        }
        let to = [SeekFrom::Start(by as u64), SeekFrom::Current(by), SeekFrom::End(by)];
        unsafe { answer(place, (*self.0).bytes.seek(to[mode as usize]).unwrap() as int64) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        unsafe { answer(place, (*self.0).bytes.position() as int64) }
    }
}
