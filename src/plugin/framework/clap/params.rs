//! CLAP's `params` extension, and the events that change parameters. The framework would report a
//! modulated value as the stored one, and forget a new value while modulation holds it at an end.

use super::notes::key_event;
use super::{Plugin, call};
use crate::plugin::controls::{Control, Kind, SPECS};
use crate::plugin::face::Edit;
use clap_sys::events::*;
use clap_sys::ext::params::{CLAP_PARAM_IS_ENUM, clap_param_info, clap_plugin_params};
use clap_sys::plugin::clap_plugin;
use std::ffi::c_char;

pub static TABLE: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(get_info),
    get_value: Some(get_value),
    value_to_text: Some(value_to_text),
    text_to_value: Some(text_to_value),
    flush: Some(flush),
};

// SAFETY, for all below: see the note of the module above.

pub unsafe fn ids(inner: &clap_plugin, params: &clap_plugin_params) -> Vec<u32> {
    let id = |index| unsafe {
        let mut info: clap_param_info = std::mem::zeroed();
        call!(params, get_info(inner, index, &mut info));
        info.id
    };
    (0..SPECS.len() as u32).map(id).collect()
}

/// The events of a list that CLAP itself defines.
pub unsafe fn core_events<'a>(
    list: *const clap_input_events,
) -> impl Iterator<Item = *const clap_event_header> + 'a {
    let events = unsafe { list.as_ref() }.into_iter().flat_map(move |table| unsafe {
        (0..call!(table, size(list))).map(move |index| call!(table, get(list, index)))
    });
    events.filter(|event| unsafe {
        event.as_ref().is_some_and(|event| event.space_id == CLAP_CORE_EVENT_SPACE_ID)
    })
}

/// A host's value runs from 0 to this.
fn span(control: Control) -> f32 {
    control.spec().steps().unwrap_or(1) as f32
}

impl Plugin {
    fn control(&self, id: u32) -> Option<Control> {
        self.ids.iter().position(|known| *known == id).map(|index| SPECS[index].control)
    }

    /// Applies a value, a modulation or a note, and ignores any other event.
    pub(super) unsafe fn apply(&self, event: *const clap_event_header) {
        let (id, value, is_modulation) = unsafe {
            match (*event).type_ {
                CLAP_EVENT_PARAM_VALUE => {
                    let event = &*event.cast::<clap_event_param_value>();
                    (event.param_id, event.value as f32, false)
                }
                CLAP_EVENT_PARAM_MOD => {
                    let event = &*event.cast::<clap_event_param_mod>();
                    (event.param_id, event.amount as f32, true)
                }
                _ => {
                    return key_event(event)
                        .into_iter()
                        .for_each(|it| self.instance.notes.push(it));
                }
            }
        };
        match self.control(id).filter(|_| value.is_finite()) {
            Some(control) if is_modulation => {
                self.instance.parameters.modulate(control, value / span(control));
            }
            Some(control) => self.instance.parameters.move_to(control, value / span(control)),
            None => {}
        }
    }

    /// Applies the editor's edits, and tells the host of them.
    pub(super) unsafe fn send_edits(&self, list: *const clap_output_events) {
        fn header<Event>(type_: u16) -> clap_event_header {
            let (size, space_id) = (size_of::<Event>() as u32, CLAP_CORE_EVENT_SPACE_ID);
            clap_event_header { size, time: 0, space_id, type_, flags: CLAP_EVENT_IS_LIVE }
        }
        let send = |event: *const clap_event_header| unsafe {
            list.as_ref().map(|table| call!(table, try_push(list, event)));
        };
        let gesture = |type_, control: Control| {
            let header = header::<clap_event_param_gesture>(type_);
            let event = clap_event_param_gesture { header, param_id: self.ids[control as usize] };
            send((&raw const event).cast());
        };
        while let Some(edit) = self.outbox.get().and_then(|outbox| outbox.next_edit()) {
            match edit {
                Edit::Begin(control) => gesture(CLAP_EVENT_PARAM_GESTURE_BEGIN, control),
                Edit::End(control) => gesture(CLAP_EVENT_PARAM_GESTURE_END, control),
                Edit::Set(control, travel) => {
                    self.instance.parameters.move_to(control, travel);
                    let event = clap_event_param_value {
                        header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE),
                        param_id: self.ids[control as usize],
                        cookie: std::ptr::null_mut(),
                        note_id: -1,
                        port_index: -1,
                        channel: -1,
                        key: -1,
                        value: f64::from(travel * span(control)),
                    };
                    send((&raw const event).cast());
                }
            }
        }
    }
}

extern "C" fn count(_: *const clap_plugin) -> u32 {
    SPECS.len() as u32
}

/// The framework would panic at one past the end, and does not say which are lists.
unsafe extern "C" fn get_info(
    plugin: *const clap_plugin,
    index: u32,
    info: *mut clap_param_info,
) -> bool {
    let Some(spec) = SPECS.get(index as usize) else { return false };
    unsafe {
        let is_known = call!(Plugin::of(plugin).inner_params, get_info(plugin, index, info));
        if is_known && matches!(spec.kind, Kind::Choice { .. }) {
            (*info).flags |= CLAP_PARAM_IS_ENUM;
        }
        is_known
    }
}

unsafe extern "C" fn get_value(plugin: *const clap_plugin, id: u32, value: *mut f64) -> bool {
    unsafe { call!(Plugin::of(plugin).inner_params, get_value(plugin, id, value)) }
}

unsafe extern "C" fn value_to_text(
    plugin: *const clap_plugin,
    id: u32,
    value: f64,
    text: *mut c_char,
    size: u32,
) -> bool {
    unsafe { call!(Plugin::of(plugin).inner_params, value_to_text(plugin, id, value, text, size)) }
}

unsafe extern "C" fn text_to_value(
    plugin: *const clap_plugin,
    id: u32,
    text: *const c_char,
    value: *mut f64,
) -> bool {
    unsafe { call!(Plugin::of(plugin).inner_params, text_to_value(plugin, id, text, value)) }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    incoming: *const clap_input_events,
    outgoing: *const clap_output_events,
) {
    unsafe {
        let this = Plugin::of(plugin);
        core_events(incoming).for_each(|event| this.apply(event));
        this.send_edits(outgoing);
        this.ask_for_restart_if_needed();
    }
}
