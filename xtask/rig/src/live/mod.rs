//! Hosts that behave as a DAW does: either format, with a window, and an audio thread of its own.

#[cfg(any(target_os = "linux", windows))]
pub mod child;
mod clap;
#[cfg(target_os = "linux")]
pub mod drag;
#[cfg(any(target_os = "linux", windows))]
#[cfg_attr(windows, path = "windows/mod.rs")]
pub mod frame;
mod pipe;
#[cfg(target_os = "linux")]
pub mod system_calls;
#[cfg(any(target_os = "linux", windows))]
pub mod track;
mod vst3;
#[cfg(target_os = "linux")]
mod x_server;

pub use pipe::Pipe;

use std::ffi::c_void;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::thread::ThreadId;

pub const BLOCK: usize = 256;
/// In one call.
pub const MAX_EVENTS: usize = 16_384;
pub type Block = [[f32; BLOCK]; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Clap,
    Vst3,
}

/// The plugin's library, which is unloaded when this is dropped. Its instances must go first.
pub struct Library(Format, libloading::Library);

impl Library {
    fn path(format: Format) -> PathBuf {
        let vst3 = std::env::var_os(crate::VST3_VARIABLE).filter(|_| format == Format::Vst3);
        vst3.map_or_else(crate::host::default_bundle, |it| vst3::binary(&PathBuf::from(it)))
    }

    #[cfg(windows)]
    pub fn is_loaded(format: Format) -> bool {
        libloading::os::windows::Library::open_already_loaded(Self::path(format)).is_ok()
    }

    pub fn load(format: Format) -> Self {
        let path = Self::path(format);
        // SAFETY: it is our own plugin.
        let library = unsafe { libloading::Library::new(&path) }
            .unwrap_or_else(|error| panic!("cannot load {}: {error}", path.display()));
        match format {
            Format::Clap => clap::enter(&library),
            Format::Vst3 => vst3::enter(&library),
        }
        Self(format, library)
    }

    pub fn instance(&self) -> Box<dyn Hosted> {
        self.instance_in(Habits::Usual)
    }

    pub fn instance_in(&self, habits: Habits) -> Box<dyn Hosted> {
        match self.0 {
            Format::Clap => Box::new(clap::Instance::new(&self.1, habits)),
            Format::Vst3 => Box::new(vst3::Instance::new(&self.1, habits)),
        }
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        match self.0 {
            Format::Clap => clap::leave(&self.1),
            Format::Vst3 => vst3::leave(&self.1),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Habits {
    #[default]
    Usual,
    /// It resizes its frame when asked, and does not tell the plugin.
    Terse,
    /// It refuses to resize its frame.
    Stubborn,
    /// It offers no extension in CLAP, and no frame or run loop in VST3.
    Bare,
    /// In VST3 it accepts a timer, and never runs it.
    Drowsy,
    /// In VST3 it has no call for a change to anything but a parameter.
    Unmarkable,
}

#[derive(Clone)]
pub struct Parameter {
    pub id: u32,
    pub name: String,
    pub group: String,
    /// The host's values run from 0 to this.
    pub max: f64,
    pub is_continuous: bool,
    pub is_modulatable: bool,
    pub is_list: bool,
}

/// In the host's terms.
#[derive(Clone, Copy)]
pub enum Event {
    Value {
        frame: u32,
        id: u32,
        value: f64,
    },
    /// CLAP alone has this.
    Modulation {
        frame: u32,
        id: u32,
        amount: f64,
    },
    Note {
        frame: u32,
        channel: i16,
        key: i16,
        is_on: bool,
    },
    /// At the start of the block, from 0 to 16383.
    PitchWheel(u16),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin(u32),
    Set(u32, f64),
    End(u32),
}

/// What the plugin has told its host.
#[derive(Default)]
pub struct Heard {
    pub edits: Mutex<Vec<(Edit, ThreadId)>>,
    pub wanted_size: Mutex<Option<[u32; 2]>>,
    pub tail_changes: AtomicUsize,
    pub modifications: AtomicUsize,
    /// Requests to read every parameter's value again.
    pub rereads: AtomicUsize,
    /// Requests for a restart, or for the latency to be read again.
    pub restarts: AtomicUsize,
    /// How far the plugin's value was from that of an edit, at worst, while it sent the edit.
    pub worst_readback: Mutex<f64>,
}

impl Heard {
    fn note(&self, edit: Edit) {
        self.edits.lock().unwrap().push((edit, std::thread::current().id()));
    }
}

/// An instance, on the host's UI thread. Dropping it removes it, even with its window open.
pub trait Hosted {
    fn heard(&self) -> &Heard;
    fn parameters(&self) -> Vec<Parameter>;
    /// Each remote-control page's name and parameters.
    fn pages(&self) -> Vec<(String, Vec<u32>)>;
    fn value(&self, id: u32) -> f64;
    fn read(&self, id: u32, typed: &str) -> f64;
    /// As a VST3 host's own control does, before the block that brings the value.
    fn show_value(&self, id: u32, value: f64);
    fn save_to(&self, pipe: &mut Pipe) -> bool;
    fn load_from(&self, pipe: &mut Pipe) -> bool;
    /// Whether it would have to be told of a bounce.
    fn has_render_modes(&self) -> bool;
    /// The largest number means for ever.
    fn tail(&self) -> u32;
    fn latency(&self) -> u32;
    /// Another way in for a thread, which must be dropped before the instance. It makes no call yet.
    fn processor(&self) -> Box<dyn Processor>;

    fn create_view(&mut self);
    fn attach(&mut self, parent: *mut c_void) -> bool;
    fn set_scale(&self, scale: f64);
    fn size(&self) -> [u32; 2];
    /// Returns the size that the plugin took.
    fn resize(&self, size: [u32; 2]) -> [u32; 2];
    /// VST3 alone has this. Returns whether the plugin took the key.
    fn offer_key(&self, letter: char, code: i16, modifiers: i16) -> bool;
    fn destroy_view(&mut self);
    /// One turn of the UI thread's loop.
    fn idle(&self);

    fn save(&self) -> Vec<u8> {
        let mut pipe = Pipe::holding(&[]);
        assert!(self.save_to(&mut pipe));
        pipe.bytes.into_inner()
    }

    fn load(&self, state: &[u8]) -> bool {
        self.load_from(&mut Pipe::holding(state))
    }

    fn activate(&mut self, sample_rate: f64) -> Box<dyn Processor> {
        let mut processor = self.processor();
        assert!(processor.set_up(sample_rate) && processor.set_active(true));
        processor
    }

    fn deactivate(&mut self, mut processor: Box<dyn Processor>) {
        assert!(processor.set_active(false));
    }

    fn parameter(&self, name: &str) -> Parameter {
        let found = self.parameters().into_iter().find(|parameter| parameter.name == name);
        found.unwrap_or_else(|| panic!("there is no parameter {name:?}"))
    }

    /// An event for the start of a block.
    fn set(&self, name: &str, typed: &str) -> Event {
        let id = self.parameter(name).id;
        Event::Value { frame: 0, id, value: self.read(id, typed) }
    }
}

/// The audio of one call. A missing list of channels is a missing bus.
pub struct Buffers<'a> {
    pub inputs: Option<&'a [*mut f32]>,
    pub sidechain: Option<&'a [*mut f32]>,
    pub outputs: Option<&'a [*mut f32]>,
    pub frames: usize,
}

impl Buffers<'_> {
    fn input_buses(&self) -> u8 {
        if self.sidechain.is_some() { 2 } else { self.inputs.is_some().into() }
    }
}

pub struct Outcome {
    pub is_success: bool,
    /// The host sets the flags that say so before each call, as if left from another plugin.
    pub is_marked_silent: bool,
}

/// The calls that lead to audio, in any order. Those that return a `bool` say whether they succeeded.
pub trait Processor: Send {
    fn set_up(&mut self, sample_rate: f64) -> bool;
    /// For the input and the output alike.
    fn arrange(&mut self, channels: u32) -> bool;
    fn set_active(&mut self, is_on: bool) -> bool;
    fn set_processing(&mut self, is_on: bool);
    fn reset(&mut self);

    /// With the song playing. It does not allocate.
    ///
    /// # Safety
    /// Each channel is null or has room for the frames.
    unsafe fn call(&mut self, events: &[Event], buffers: Buffers) -> Outcome;

    /// In place. Events are in order of frame.
    fn process(&mut self, events: &[Event], audio: &mut Block) {
        let channels = audio.each_mut().map(|channel| channel.as_mut_ptr());
        let buffers = Buffers {
            sidechain: None,
            inputs: Some(&channels),
            outputs: Some(&channels),
            frames: BLOCK,
        };
        // SAFETY: the channels are a block long.
        assert!(unsafe { self.call(events, buffers) }.is_success);
    }
}
