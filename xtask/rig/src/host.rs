//! The built CLAP, in `clack-host`. Parameters go by their names and typed values, as a user's would.

use crate::{Frame, Playhead};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::events::event_types::{
    MidiEvent, NoteChokeEvent, NoteOffEvent, NoteOnEvent, ParamValueEvent,
};
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use std::collections::VecDeque;
use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

/// Names the bundle to test. Without it, the library that `cargo test` has just built stands in.
pub const BUNDLE_VARIABLE: &str = "POLYSPEED_CLAP";
pub const MAX_BLOCK: usize = 4096;

static ENTRY: OnceLock<PluginEntry> = OnceLock::new();

/// Uses this bundle from now on. Call it before the first plugin is made.
pub fn use_bundle(path: &Path) {
    ENTRY.get_or_init(|| load(path));
}

fn load(path: &Path) -> PluginEntry {
    // SAFETY: it is our own plugin.
    unsafe { PluginEntry::load(path) }
        .unwrap_or_else(|error| panic!("cannot load {}: {error}", path.display()))
}

pub(crate) fn default_bundle() -> PathBuf {
    let library =
        format!("{}polyspeed{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    std::env::var_os(BUNDLE_VARIABLE)
        .map_or_else(|| std::env::current_exe().unwrap().with_file_name(library), PathBuf::from)
}

pub struct Parameter {
    pub name: String,
    pub id: ClapId,
    /// In the host's terms: 1, or a choice's last index.
    pub max: f64,
    pub default: f64,
    pub is_automatable: bool,
    pub is_bypass: bool,
}

/// CLAP's notes, by channel, key and id. Below zero is a wildcard.
#[derive(Clone, Copy, Debug)]
pub enum Key {
    On([i16; 3]),
    Off([i16; 3]),
    Choke([i16; 3]),
    Midi([u8; 3]),
}

impl Key {
    pub fn on(key: i16) -> Self {
        Self::On([0, key, -1])
    }

    pub fn off(key: i16) -> Self {
        Self::Off([0, key, -1])
    }

    fn push(self, offset: u32, events: &mut EventBuffer) {
        let note = |[channel, key, id]: [i16; 3]| Pckn::from_raw(0, channel, key, id.into());
        match self {
            Self::On(it) => events.push(&NoteOnEvent::new(offset, note(it), 0.8)),
            Self::Off(it) => events.push(&NoteOffEvent::new(offset, note(it), 0.0)),
            Self::Choke(it) => events.push(&NoteChokeEvent::new(offset, note(it))),
            Self::Midi(bytes) => events.push(&MidiEvent::new(offset, 0, bytes)),
        }
    }
}

enum Scheduled {
    Key(Key),
    Value(ClapId, f64),
    Transport(Playhead),
}

pub struct Plugin {
    processor: Option<StartedPluginAudioProcessor<()>>,
    instance: PluginInstance<()>,
    pub parameters: Vec<Parameter>,
    pub sample_rate: f64,
    channels: usize,
    /// Frames processed so far.
    pub frame: usize,
    /// The block sizes that [`Plugin::run`] cycles through.
    pub blocks: Vec<usize>,
    pub playhead: Option<Playhead>,
    /// The time spent inside the plugin's `process` so far.
    pub busy: Duration,
    /// In order of frame.
    schedule: VecDeque<(usize, Scheduled)>,
    events: EventBuffer,
    ports: [AudioPorts; 2],
}

impl Plugin {
    /// An active stereo instance, with these settings from its first frame.
    pub fn new(sample_rate: f64, settings: &[(&str, &str)]) -> Self {
        let mut plugin = Self::inactive(2);
        assert!(plugin.activate(sample_rate), "the plugin refused {sample_rate} Hz");
        plugin.set_all(settings);
        // That one takes effect only at a restart.
        if settings.iter().any(|(name, _)| *name == "Look Ahead") {
            plugin.run(&[[0.0; 2]]);
            assert!(plugin.activate(sample_rate));
            plugin.frame = 0;
        }
        plugin
    }

    pub fn inactive(channels: usize) -> Self {
        let entry = ENTRY.get_or_init(|| load(&default_bundle()));
        let host = HostInfo::new("Polyspeed test rig", "Polyspeed", "", "1").unwrap();
        let mut instance =
            PluginInstance::<()>::new(|_| (), |_| (), entry, c"org.polyspeed.polyspeed", &host)
                .unwrap();
        let handle = instance.plugin_handle();
        handle
            .get_extension::<PluginAudioPortsConfig>()
            .unwrap()
            .select(&handle, ClapId::new(2 - channels as u32))
            .unwrap();
        let params = handle.get_extension::<PluginParams>().unwrap();
        let describe = |index| {
            let mut buffer = ParamInfoBuffer::new();
            let info = params.get_info(&handle, index, &mut buffer).unwrap();
            Parameter {
                name: String::from_utf8_lossy(info.name).into_owned(),
                id: info.id,
                max: info.max_value,
                default: info.default_value,
                is_automatable: info.flags.contains(ParamInfoFlags::IS_AUTOMATABLE),
                is_bypass: info.flags.contains(ParamInfoFlags::IS_BYPASS),
            }
        };
        Self {
            parameters: (0..params.count(&handle)).map(describe).collect(),
            processor: None,
            instance,
            sample_rate: 0.0,
            channels,
            frame: 0,
            blocks: vec![256],
            playhead: None,
            busy: Duration::ZERO,
            schedule: VecDeque::new(),
            events: EventBuffer::with_capacity(256),
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
        }
    }

    /// Returns whether the plugin accepted the rate.
    pub fn activate(&mut self, sample_rate: f64) -> bool {
        self.deactivate();
        let configuration = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK as u32,
        };
        self.processor = self
            .instance
            .activate(|_, _| (), configuration)
            .ok()
            .and_then(|stopped| stopped.start_processing().ok());
        self.sample_rate = sample_rate;
        self.processor.is_some()
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        self.processor.as_mut().unwrap().reset();
    }

    pub fn go_offline(&mut self) {
        let handle = self.instance.plugin_handle();
        if let Some(render) = handle.get_extension::<PluginRender>() {
            render.set(&handle, RenderMode::Offline).unwrap();
        }
        assert!(self.activate(self.sample_rate));
    }

    pub fn latency(&mut self) -> usize {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginLatency>().unwrap().get(&handle) as usize
    }

    /// `None` if it is endless.
    pub fn tail(&mut self) -> Option<usize> {
        let extension = self.instance.plugin_handle().get_extension::<PluginTail>().unwrap();
        match extension.get(&self.processor.as_mut().unwrap().plugin_handle()) {
            TailLength::Finite(frames) => Some(frames as usize),
            TailLength::Infinite => None,
        }
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (handle, mut state) = (self.instance.plugin_handle(), Vec::new());
        handle.get_extension::<PluginState>().unwrap().save(&handle, &mut state).unwrap();
        state
    }

    /// Returns whether the plugin accepted it.
    pub fn load(&mut self, mut state: &[u8]) -> bool {
        let handle = self.instance.plugin_handle();
        handle.get_extension::<PluginState>().unwrap().load(&handle, &mut state).is_ok()
    }

    pub fn parameter(&self, name: &str) -> &Parameter {
        self.parameters
            .iter()
            .find(|parameter| parameter.name == name)
            .unwrap_or_else(|| panic!("there is no parameter {name:?}"))
    }

    /// The host's value for typed text.
    pub fn read(&mut self, name: &str, typed: &str) -> Option<f64> {
        let (id, handle) = (self.parameter(name).id, self.instance.plugin_handle());
        handle.get_extension::<PluginParams>().unwrap().text_to_value(
            &handle,
            id,
            &CString::new(typed).ok()?,
        )
    }

    pub fn print(&mut self, name: &str, value: f64) -> String {
        let (id, handle) = (self.parameter(name).id, self.instance.plugin_handle());
        let mut buffer = [0; 256];
        let text = handle
            .get_extension::<PluginParams>()
            .unwrap()
            .value_to_text(&handle, id, value, &mut buffer)
            .unwrap();
        String::from_utf8(text.to_vec()).unwrap()
    }

    pub fn value(&mut self, name: &str) -> f64 {
        let (id, handle) = (self.parameter(name).id, self.instance.plugin_handle());
        handle.get_extension::<PluginParams>().unwrap().get_value(&handle, id).unwrap()
    }

    /// A parameter's present value, as the host shows it.
    pub fn shown(&mut self, name: &str) -> String {
        let value = self.value(name);
        self.print(name, value)
    }

    pub fn names(&self) -> Vec<String> {
        self.parameters.iter().map(|parameter| parameter.name.clone()).collect()
    }

    /// From the next frame on.
    pub fn set(&mut self, name: &str, typed: &str) {
        self.set_at(self.frame, name, typed);
    }

    pub fn set_all(&mut self, settings: &[(&str, &str)]) {
        settings.iter().for_each(|(name, typed)| self.set(name, typed));
    }

    pub fn set_at(&mut self, frame: usize, name: &str, typed: &str) {
        let value =
            self.read(name, typed).unwrap_or_else(|| panic!("{name} does not take {typed:?}"));
        self.automate(frame, self.parameter(name).id, value);
    }

    pub fn automate(&mut self, frame: usize, id: ClapId, value: f64) {
        self.schedule(frame, Scheduled::Value(id, value));
    }

    pub fn key_at(&mut self, frame: usize, key: Key) {
        self.schedule(frame, Scheduled::Key(key));
    }

    /// Sends a key between blocks.
    pub fn flush_key(&mut self, key: Key) {
        let params = self.instance.plugin_handle().get_extension::<PluginParams>().unwrap();
        self.events.clear();
        key.push(0, &mut self.events);
        let mut handle = self.processor.as_mut().unwrap().plugin_handle();
        params.flush_active(&mut handle, &self.events.as_input(), &mut OutputEvents::void());
    }

    /// Changes the transport at any frame, with an event if that is within a block.
    pub fn move_playhead_at(&mut self, frame: usize, playhead: Playhead) {
        self.schedule(frame, Scheduled::Transport(playhead));
    }

    fn schedule(&mut self, frame: usize, what: Scheduled) {
        let place = self.schedule.partition_point(|(other, _)| *other <= frame);
        self.schedule.insert(place, (frame, what));
    }

    pub fn frames(&self, seconds: f64) -> usize {
        (seconds * self.sample_rate).round() as usize
    }

    /// In mono, the left input is used and the output is in both channels.
    pub fn run(&mut self, input: &[Frame]) -> Vec<Frame> {
        let mut planar =
            [0, 1].map(|channel| input.iter().map(|frame| frame[channel]).collect::<Vec<f32>>());
        let mut output = [(); 2].map(|()| vec![0.0; input.len()]);
        let mut done = 0;
        for size in self.blocks.clone().into_iter().cycle() {
            let block = done..input.len().min(done + size);
            self.process(
                planar.each_mut().map(|channel| &mut channel[block.clone()]),
                output.each_mut().map(|channel| &mut channel[block.clone()]),
            );
            done = block.end;
            if done == input.len() {
                break;
            }
        }
        (0..input.len()).map(|frame| [output[0][frame], output[self.channels - 1][frame]]).collect()
    }

    /// One block.
    pub fn process(&mut self, input: [&mut [f32]; 2], output: [&mut [f32]; 2]) {
        let frames = input[0].len();
        let mut transport = self.playhead.map(|playhead| playhead.event(0));
        let mut playhead_at = 0;
        self.events.clear();
        while let Some((frame, what)) =
            self.schedule.pop_front_if(|(frame, _)| *frame < self.frame + frames.max(1))
        {
            let offset = frame.saturating_sub(self.frame) as u32;
            match what {
                Scheduled::Value(id, value) => {
                    self.events.push(&ParamValueEvent::new(offset, id, Pckn::match_all(), value))
                }
                Scheduled::Key(key) => key.push(offset, &mut self.events),
                Scheduled::Transport(playhead) => {
                    (self.playhead, playhead_at) = (Some(playhead), offset as usize);
                    if offset == 0 {
                        transport = Some(playhead.event(0))
                    } else {
                        self.events.push(&playhead.event(offset))
                    }
                }
            }
        }
        let [input_ports, output_ports] = &mut self.ports;
        let channels = AudioPortBufferType::f32_input_only(
            input.into_iter().take(self.channels).map(InputChannel::variable),
        );
        let input = input_ports.with_input_buffers([AudioPortBuffer { latency: 0, channels }]);
        let channels = AudioPortBufferType::f32_output_only(output.into_iter().take(self.channels));
        let mut output =
            output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let processor = self.processor.as_mut().expect("the plugin is active");
        let start = Instant::now();
        processor
            .process(
                &input,
                &mut output,
                &self.events.as_input(),
                &mut OutputEvents::void(),
                None,
                transport.as_ref(),
            )
            .unwrap();
        self.busy += start.elapsed();
        self.frame += frames;
        if let Some(playhead) = &mut self.playhead {
            playhead.advance((frames - playhead_at) as f64 / self.sample_rate);
        }
    }

    /// Runs the input and then silence, and returns the output lined up with the input.
    pub fn run_compensated(&mut self, input: &[Frame]) -> Vec<Frame> {
        let latency = self.latency();
        self.run(&[input, &vec![[0.0; 2]; latency]].concat()).split_off(latency)
    }
}

impl Drop for Plugin {
    fn drop(&mut self) {
        self.deactivate();
    }
}
