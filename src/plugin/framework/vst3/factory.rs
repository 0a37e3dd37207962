//! What a VST3 host finds in the library.

use super::component::Component;
use crate::plugin::Polyspeed;
use crate::plugin::face::Face;
use nice_plug::wrapper::vst3::PluginInfo;
use std::ffi::c_void;
use std::marker::PhantomData;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

struct Factory<F>(PluginInfo, PhantomData<F>);

impl<F: Face> Class for Factory<F> {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

pub fn new<F: Face>() -> *mut c_void {
    nice_plug::wrapper::setup_logger::<Polyspeed<F>>();
    let factory = Factory::<F>(PluginInfo::for_plugin::<Polyspeed<F>>(), PhantomData);
    let factory = ComWrapper::new(factory).to_com_ptr::<IPluginFactory>();
    factory.map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

/// There is one class.
unsafe fn answer<T>(index: int32, place: *mut T, value: T) -> tresult {
    if index != 0 || place.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the host gives room for the answer.
    unsafe { place.write(value) };
    kResultOk
}

// SAFETY, for all below: see the note of the module above.

impl<F: Face> IPluginFactoryTrait for Factory<F> {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        unsafe { answer(0, info, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info()) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        if object.is_null() || unsafe { class.cast::<[u8; 16]>().as_ref() } != Some(self.0.cid) {
            return kInvalidArgument;
        }
        let component = ComWrapper::new(Component::<F>::new());
        component.as_com_ref::<FUnknown>().map_or(kNoInterface, |unknown| unsafe {
            ((*(*unknown.as_ptr()).vtbl).queryInterface)(unknown.as_ptr(), interface.cast(), object)
        })
    }
}

impl<F: Face> IPluginFactory2Trait for Factory<F> {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info_2()) }
    }
}

impl<F: Face> IPluginFactory3Trait for Factory<F> {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        unsafe { answer(index, info, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
