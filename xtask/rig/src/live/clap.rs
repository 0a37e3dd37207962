//! A CLAP host, on the bare C interface, so that it can leave out what a lax host would.
//!
//! Each `unsafe` here rests on the plugin keeping CLAP's rules for pointers.

use super::{
    BLOCK, Buffers, Edit, Event, Habits, Heard, Hosted, MAX_EVENTS, Outcome, Parameter, Pipe,
    Processor,
};
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::events::*;
use clap_sys::ext::{
    audio_ports_config::*, gui::*, latency::*, params::*, remote_controls::*, render::*, state::*,
    tail::*,
};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::fixedpoint::CLAP_SECTIME_FACTOR;
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process};
use clap_sys::stream::{clap_istream, clap_ostream};
use libloading::Library;
use std::ffi::{CStr, CString, c_char, c_void};
use std::io::{Read, Write};
use std::mem::zeroed;
use std::ptr::{from_ref, null};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

const API: &CStr = if cfg!(windows) { CLAP_WINDOW_API_WIN32 } else { CLAP_WINDOW_API_X11 };

macro_rules! call {
    ($table:expr, $function:ident($($argument:expr),*)) => {
        unsafe { $table.$function.unwrap()($($argument),*) }
    };
}

fn entry(library: &Library) -> clap_plugin_entry {
    unsafe { **library.get::<*const clap_plugin_entry>(b"clap_entry").unwrap() }
}

pub fn enter(library: &Library) {
    assert!(call!(entry(library), init(c"".as_ptr())));
}

pub fn leave(library: &Library) {
    call!(entry(library), deinit());
}

#[repr(C)]
struct Host {
    table: clap_host,
    habits: Habits,
    heard: Heard,
    wants_callback: AtomicBool,
}

fn host<'a>(table: *const clap_host) -> &'a Host {
    unsafe { &*table.cast() }
}

extern "C" fn ignore(_: *const clap_host) {}

extern "C" fn request_restart(table: *const clap_host) {
    host(table).heard.restarts.fetch_add(1, SeqCst);
}

extern "C" fn request_callback(table: *const clap_host) {
    host(table).wants_callback.store(true, SeqCst);
}

extern "C" fn get_extension(table: *const clap_host, id: *const c_char) -> *const c_void {
    extern "C" fn request_resize(table: *const clap_host, width: u32, height: u32) -> bool {
        let is_agreed = host(table).habits != Habits::Stubborn;
        *host(table).heard.wanted_size.lock().unwrap() = is_agreed.then_some([width, height]);
        is_agreed
    }
    extern "C" fn tail_changed(table: *const clap_host) {
        host(table).heard.tail_changes.fetch_add(1, SeqCst);
    }
    extern "C" fn mark_dirty(table: *const clap_host) {
        host(table).heard.modifications.fetch_add(1, SeqCst);
    }
    extern "C" fn rescan(table: *const clap_host, _: clap_param_rescan_flags) {
        host(table).heard.rereads.fetch_add(1, SeqCst);
    }
    static PARAMS: clap_host_params =
        clap_host_params { rescan: Some(rescan), clear: None, request_flush: Some(ignore) };
    static STATE: clap_host_state = clap_host_state { mark_dirty: Some(mark_dirty) };
    static GUI: clap_host_gui = clap_host_gui {
        resize_hints_changed: Some(ignore),
        request_resize: Some(request_resize),
        request_show: None,
        request_hide: None,
        closed: None,
    };
    static TAIL: clap_host_tail = clap_host_tail { changed: Some(tail_changed) };
    match unsafe { CStr::from_ptr(id) } {
        _ if host(table).habits == Habits::Bare => null(),
        id if id == CLAP_EXT_GUI => from_ref(&GUI).cast(),
        id if id == CLAP_EXT_PARAMS => from_ref(&PARAMS).cast(),
        id if id == CLAP_EXT_STATE => from_ref(&STATE).cast(),
        id if id == CLAP_EXT_TAIL => from_ref(&TAIL).cast(),
        _ => null(),
    }
}

pub struct Instance {
    plugin: *const clap_plugin,
    host: Box<Host>,
}

impl Instance {
    pub fn new(library: &Library, habits: Habits) -> Self {
        let table = clap_host {
            clap_version: clap_sys::version::CLAP_VERSION,
            name: c"Polyspeed test rig".as_ptr(),
            version: c"1".as_ptr(),
            get_extension: Some(get_extension),
            request_restart: Some(request_restart),
            request_process: Some(ignore),
            request_callback: Some(request_callback),
            ..unsafe { zeroed() }
        };
        let (heard, wants_callback) = Default::default();
        let host = Box::new(Host { table, habits, heard, wants_callback });
        let factory: *const clap_plugin_factory =
            call!(entry(library), get_factory(CLAP_PLUGIN_FACTORY_ID.as_ptr())).cast();
        let (table, id) = (from_ref(&*host).cast(), c"org.polyspeed.polyspeed".as_ptr());
        let plugin = call!(*factory, create_plugin(factory, table, id));
        assert!(call!(*plugin, init(plugin)));
        Self { plugin, host }
    }

    fn extension<T: Copy>(&self, id: &CStr) -> T {
        let table = call!(*self.plugin, get_extension(self.plugin, id.as_ptr()));
        *unsafe { table.cast::<T>().as_ref() }.unwrap_or_else(|| panic!("it lacks {id:?}"))
    }

    fn gui(&self) -> clap_plugin_gui {
        self.extension(CLAP_EXT_GUI)
    }

    fn params(&self) -> clap_plugin_params {
        self.extension(CLAP_EXT_PARAMS)
    }

    fn state(&self) -> clap_plugin_state {
        self.extension(CLAP_EXT_STATE)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        call!(*self.plugin, destroy(self.plugin));
    }
}

fn text(letters: &[c_char]) -> String {
    unsafe { CStr::from_ptr(letters.as_ptr()) }.to_string_lossy().into_owned()
}

impl Hosted for Instance {
    fn heard(&self) -> &Heard {
        &self.host.heard
    }

    fn parameters(&self) -> Vec<Parameter> {
        let params = self.params();
        let describe = |index| {
            let mut info = unsafe { zeroed() };
            assert!(call!(params, get_info(self.plugin, index, &mut info)));
            Parameter {
                id: info.id,
                name: text(&info.name),
                group: text(&info.module),
                max: info.max_value,
                is_continuous: info.flags & CLAP_PARAM_IS_STEPPED == 0,
                is_modulatable: info.flags & CLAP_PARAM_IS_MODULATABLE != 0,
                is_list: info.flags & CLAP_PARAM_IS_ENUM != 0,
            }
        };
        (0..call!(params, count(self.plugin))).map(describe).collect()
    }

    fn pages(&self) -> Vec<(String, Vec<u32>)> {
        let pages: clap_plugin_remote_controls = self.extension(CLAP_EXT_REMOTE_CONTROLS);
        let describe = |index| {
            let mut page = unsafe { zeroed() };
            assert!(call!(pages, get(self.plugin, index, &mut page)));
            (text(&page.page_name), page.param_ids.into_iter().filter(|id| *id != !0).collect())
        };
        (0..call!(pages, count(self.plugin))).map(describe).collect()
    }

    fn value(&self, id: u32) -> f64 {
        let mut value = f64::NAN;
        assert!(call!(self.params(), get_value(self.plugin, id, &mut value)));
        value
    }

    fn read(&self, id: u32, typed: &str) -> f64 {
        let (mut value, typed) = (f64::NAN, CString::new(typed).unwrap());
        assert!(call!(self.params(), text_to_value(self.plugin, id, typed.as_ptr(), &mut value)));
        value
    }

    fn show_value(&self, _: u32, _: f64) {}

    fn save_to(&self, pipe: &mut Pipe) -> bool {
        unsafe extern "C" fn write(to: *const clap_ostream, from: *const c_void, size: u64) -> i64 {
            unsafe {
                let bytes = std::slice::from_raw_parts(from.cast(), size as usize);
                (*(*to).ctx.cast::<Pipe>()).write(bytes).unwrap() as i64
            }
        }
        let stream = clap_ostream { ctx: std::ptr::from_mut(pipe).cast(), write: Some(write) };
        call!(self.state(), save(self.plugin, &stream))
    }

    fn load_from(&self, pipe: &mut Pipe) -> bool {
        unsafe extern "C" fn read(from: *const clap_istream, to: *mut c_void, size: u64) -> i64 {
            unsafe {
                let room = std::slice::from_raw_parts_mut(to.cast(), size as usize);
                (*(*from).ctx.cast::<Pipe>()).read(room).unwrap() as i64
            }
        }
        let stream = clap_istream { ctx: std::ptr::from_mut(pipe).cast(), read: Some(read) };
        call!(self.state(), load(self.plugin, &stream))
    }

    fn has_render_modes(&self) -> bool {
        !call!(*self.plugin, get_extension(self.plugin, CLAP_EXT_RENDER.as_ptr())).is_null()
    }

    fn tail(&self) -> u32 {
        call!(self.extension::<clap_plugin_tail>(CLAP_EXT_TAIL), get(self.plugin))
    }

    fn latency(&self) -> u32 {
        call!(self.extension::<clap_plugin_latency>(CLAP_EXT_LATENCY), get(self.plugin))
    }

    fn processor(&self) -> Box<dyn Processor> {
        let (heard, events) = (from_ref(&self.host.heard), Vec::with_capacity(MAX_EVENTS));
        let layouts = self.extension(CLAP_EXT_AUDIO_PORTS_CONFIG);
        let (plugin, sample_rate) = (self.plugin, 48_000.0);
        Box::new(Active { plugin, layouts, heard, events, sample_rate, frame: 0 })
    }

    fn create_view(&mut self) {
        assert!(call!(self.gui(), create(self.plugin, API.as_ptr(), false)));
    }

    fn attach(&mut self, parent: *mut c_void) -> bool {
        let window =
            clap_window { api: API.as_ptr(), specific: clap_window_handle { ptr: parent } };
        call!(self.gui(), set_parent(self.plugin, &window)) && call!(self.gui(), show(self.plugin))
    }

    fn set_scale(&self, scale: f64) {
        call!(self.gui(), set_scale(self.plugin, scale));
    }

    fn size(&self) -> [u32; 2] {
        let [mut width, mut height] = [0; 2];
        call!(self.gui(), get_size(self.plugin, &mut width, &mut height));
        [width, height]
    }

    fn resize(&self, [mut width, mut height]: [u32; 2]) -> [u32; 2] {
        call!(self.gui(), adjust_size(self.plugin, &mut width, &mut height));
        call!(self.gui(), set_size(self.plugin, width, height));
        [width, height]
    }

    fn offer_key(&self, _: char, _: i16, _: i16) -> bool {
        false
    }

    fn destroy_view(&mut self) {
        call!(self.gui(), hide(self.plugin));
        call!(self.gui(), destroy(self.plugin));
    }

    fn idle(&self) {
        if self.host.wants_callback.swap(false, SeqCst) {
            call!(*self.plugin, on_main_thread(self.plugin));
        }
    }
}

#[repr(C)]
union AnyEvent {
    value: clap_event_param_value,
    modulation: clap_event_param_mod,
    note: clap_event_note,
    midi: clap_event_midi,
}

fn header<T>(type_: u16, time: u32) -> clap_event_header {
    let size = size_of::<T>() as u32;
    clap_event_header { size, time, space_id: CLAP_CORE_EVENT_SPACE_ID, type_, flags: 0 }
}

fn convert(event: Event) -> AnyEvent {
    let (cookie, note_id, port_index, channel, key) = (std::ptr::null_mut(), -1, -1, -1, -1);
    match event {
        Event::Value { frame, id: param_id, value } => {
            let header = header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE, frame);
            let value = clap_event_param_value {
                header,
                param_id,
                cookie,
                note_id,
                port_index,
                channel,
                key,
                value,
            };
            AnyEvent { value }
        }
        Event::Modulation { frame, id: param_id, amount } => {
            let header = header::<clap_event_param_mod>(CLAP_EVENT_PARAM_MOD, frame);
            let modulation = clap_event_param_mod {
                header,
                param_id,
                cookie,
                note_id,
                port_index,
                channel,
                key,
                amount,
            };
            AnyEvent { modulation }
        }
        Event::PitchWheel(value) => {
            let header = header::<clap_event_midi>(CLAP_EVENT_MIDI, 0);
            let data = [0xe0, value as u8 & 0x7f, (value >> 7) as u8];
            AnyEvent { midi: clap_event_midi { header, port_index: 0, data } }
        }
        Event::Note { frame, channel, key, is_on } => {
            let type_ = if is_on { CLAP_EVENT_NOTE_ON } else { CLAP_EVENT_NOTE_OFF };
            let header = header::<clap_event_note>(type_, frame);
            let note =
                clap_event_note { header, note_id, port_index: 0, channel, key, velocity: 0.8 };
            AnyEvent { note }
        }
    }
}

struct Active {
    plugin: *const clap_plugin,
    layouts: clap_plugin_audio_ports_config,
    heard: *const Heard,
    events: Vec<AnyEvent>,
    sample_rate: f64,
    frame: usize,
}

// SAFETY: the plugin must bear these calls from any thread.
unsafe impl Send for Active {}

fn incoming<'a>(list: *const clap_input_events) -> &'a Vec<AnyEvent> {
    unsafe { &*(*list).ctx.cast() }
}

extern "C" fn count_events(list: *const clap_input_events) -> u32 {
    incoming(list).len() as u32
}

extern "C" fn get_event(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    from_ref(&incoming(list)[index as usize]).cast()
}

unsafe extern "C" fn hear(
    list: *const clap_output_events,
    event: *const clap_event_header,
) -> bool {
    unsafe {
        let (heard, id) = (&*(*list).ctx.cast::<Heard>(), || {
            (*event.cast::<clap_event_param_gesture>()).param_id
        });
        match (*event).type_ {
            CLAP_EVENT_PARAM_GESTURE_BEGIN => heard.note(Edit::Begin(id())),
            CLAP_EVENT_PARAM_GESTURE_END => heard.note(Edit::End(id())),
            CLAP_EVENT_PARAM_VALUE => {
                let event = &*event.cast::<clap_event_param_value>();
                heard.note(Edit::Set(event.param_id, event.value));
            }
            _ => {}
        }
    }
    true
}

impl Processor for Active {
    fn set_up(&mut self, sample_rate: f64) -> bool {
        self.sample_rate = sample_rate;
        true
    }

    fn arrange(&mut self, channels: u32) -> bool {
        // Stereo is listed first, and then mono.
        call!(self.layouts, select(self.plugin, 2_u32.wrapping_sub(channels)))
    }

    fn set_active(&mut self, is_on: bool) -> bool {
        if !is_on {
            call!(*self.plugin, deactivate(self.plugin));
        }
        !is_on || call!(*self.plugin, activate(self.plugin, self.sample_rate, 1, BLOCK as u32))
    }

    fn reset(&mut self) {
        call!(*self.plugin, reset(self.plugin));
    }

    fn set_processing(&mut self, is_on: bool) {
        match is_on {
            true => assert!(call!(*self.plugin, start_processing(self.plugin))),
            false => call!(*self.plugin, stop_processing(self.plugin)),
        }
    }

    unsafe fn call(&mut self, events: &[Event], buffers: Buffers) -> Outcome {
        self.events.clear();
        self.events.extend(events.iter().copied().map(convert));
        let ctx = (&raw mut self.events).cast();
        let incoming = clap_input_events { ctx, size: Some(count_events), get: Some(get_event) };
        let outgoing =
            clap_output_events { ctx: self.heard.cast_mut().cast(), try_push: Some(hear) };
        let port = |channels: Option<&[*mut f32]>, constant_mask| clap_audio_buffer {
            data32: channels.unwrap_or_default().as_ptr().cast_mut(),
            channel_count: channels.unwrap_or_default().len() as u32,
            constant_mask,
            ..unsafe { zeroed() }
        };
        let (inputs, mut output) =
            ([buffers.inputs, buffers.sidechain].map(|it| port(it, 0)), port(buffers.outputs, !0));
        let seconds = self.frame as f64 / self.sample_rate;
        let transport = clap_event_transport {
            header: header::<clap_event_transport>(CLAP_EVENT_TRANSPORT, 0),
            flags: CLAP_TRANSPORT_IS_PLAYING | CLAP_TRANSPORT_HAS_SECONDS_TIMELINE,
            song_pos_seconds: (seconds * CLAP_SECTIME_FACTOR as f64) as i64,
            ..unsafe { zeroed() }
        };
        let block = clap_process {
            steady_time: -1,
            frames_count: buffers.frames as u32,
            transport: &transport,
            audio_inputs: inputs.as_ptr(),
            audio_outputs: &mut output,
            audio_inputs_count: buffers.input_buses().into(),
            audio_outputs_count: buffers.outputs.is_some().into(),
            in_events: &incoming,
            out_events: &outgoing,
        };
        let is_success = call!(*self.plugin, process(self.plugin, &block)) != CLAP_PROCESS_ERROR;
        self.frame += buffers.frames;
        Outcome { is_success, is_marked_silent: output.constant_mask != 0 }
    }
}
