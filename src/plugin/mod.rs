//! The plugin: parameters, state and `process`. It only wires them to the engine.

pub mod controls;
pub mod face;
pub mod framework;
mod instance;
pub mod kernels;
mod layout;
pub mod link;
mod notes;
pub mod params;
pub mod patterns;
pub mod presets;
mod state;
#[cfg(test)]
pub mod tests;
pub mod units;

pub use instance::Instance;

use crate::{Engine, LATENCY_FRAMES, Settings, Transport};
use face::Face;
use link::Reporter;
use nice_plug::prelude as nice;
use nice_plug::prelude::{AudioIOLayout, ClapFeature, ProcessStatus, Vst3SubCategory};
use nice_plug::prelude::{RemoteControlsContext, RemoteControlsSection};
use notes::KeyEvent;
use params::Change;
use patterns::PatternFeed;
use polyspeed_engine::internals::CustomKernels;
use polyspeed_engine::internals::EngineInternals;
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

pub struct Polyspeed<F> {
    instance: Arc<Instance>,
    /// The parameters as the engine last had them.
    settings: Settings,
    /// While the plugin is active.
    engine: Option<Engine>,
    patterns: PatternFeed,
    kernels: triple_buffer::Output<CustomKernels>,
    reporter: Reporter,
    face: PhantomData<F>,
}

impl<F: Face> Default for Polyspeed<F> {
    fn default() -> Self {
        let reporter = Reporter::default();
        let instance = Arc::new(Instance::new(Arc::clone(&reporter.link)));
        framework::announce(&instance);
        let (settings, patterns) = (Settings::default(), instance.parameters.patterns.feed());
        let kernels = instance.parameters.kernels.feed();
        Self { instance, settings, engine: None, patterns, kernels, reporter, face: PhantomData }
    }
}

const fn ports(channels: u32) -> AudioIOLayout {
    let channels = NonZeroU32::new(channels);
    AudioIOLayout {
        main_input_channels: channels,
        main_output_channels: channels,
        ..AudioIOLayout::const_default()
    }
}

impl<F: Face> Polyspeed<F> {
    fn start(&mut self, sample_rate_hz: f64) -> bool {
        // The old tape goes first, so that two are never held at once.
        self.engine = None;
        self.instance.notes.clear();
        let engine = Engine::new(sample_rate_hz);
        self.engine = engine.inspect_err(|error| nice_plug::nice_error!("Polyspeed: {error}")).ok();
        self.settings = self.instance.parameters.settings();
        self.patterns = self.instance.parameters.patterns.feed();
        self.kernels = self.instance.parameters.kernels.feed();
        let Some(engine) = &mut self.engine else { return false };
        if self.instance.is_in_ardour.load(Relaxed) {
            engine.expect_changes_late(LATENCY_FRAMES);
        }
        engine.set(&self.settings);
        true
    }

    /// `keys` are in order, each with its frame in the block.
    fn run(
        &mut self,
        channels: &mut [&mut [f32]],
        transport: &Transport,
        keys: impl IntoIterator<Item = (usize, KeyEvent)>,
    ) -> ProcessStatus {
        let Some(engine) = &mut self.engine else {
            return ProcessStatus::Error("the plugin is not active");
        };
        let audition = self.reporter.audition();
        let audition_changed =
            std::mem::replace(&mut self.settings.internal.audition, audition) != audition;
        match self.instance.parameters.take_changes(&mut self.settings) {
            Some(Change::Loaded) => engine.load(&self.settings),
            Some(Change::Edited) => engine.set(&self.settings),
            None if audition_changed => engine.set(&self.settings),
            None => {}
        }
        self.patterns.update(engine);
        if self.kernels.updated() {
            engine.set_custom_kernels(self.kernels.read());
        }
        engine.set_transport(transport);
        self.instance.notes.play(engine);
        let (left, mut right) = match channels {
            [mono] => (mono, None),
            [left, right] => (left, Some(right)),
            _ => return ProcessStatus::Error("only mono and stereo are supported"),
        };
        let (frames, mut done) = (left.len(), 0);
        for (frame, key) in
            keys.into_iter().map(|(at, key)| (at, Some(key))).chain([(frames, None)])
        {
            let span = done..frame.clamp(done, frames);
            done = span.end;
            match &mut right {
                None => engine.process_mono(&mut left[span]),
                Some(right) => engine.process_stereo(&mut left[span.clone()], &mut right[span]),
            }
            key.into_iter().for_each(|key| key.play(engine));
        }
        self.reporter.report(engine, frames);
        engine
            .tail_frames()
            .map_or(ProcessStatus::KeepAlive, |frames| ProcessStatus::Tail(frames as u32))
    }
}

fn transport(host: &nice::Transport) -> Transport {
    let seconds_of = |samples: i64| samples as f64 / f64::from(host.sample_rate);
    let signature = host.time_sig_numerator.zip(host.time_sig_denominator);
    let mut report = Transport::default();
    report.playing = host.playing;
    report.seconds = host.pos_samples.map(seconds_of).or(host.pos_seconds);
    report.beats = host.pos_beats.or_else(|| host.pos_beats());
    report.tempo_bpm = host.tempo;
    report.time_signature = signature.map(|(above, below)| (above as u32, below as u32));
    report.bar_start_beats = host.bar_start_pos_beats;
    report.loop_beats = host.loop_range_beats;
    report.loop_seconds = host.loop_range_seconds;
    framework::bar_start::without_guess(report)
}

impl<F: Face> nice::Plugin for Polyspeed<F> {
    const NAME: &'static str = "Polyspeed";
    const VENDOR: &'static str = "Polyspeed";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[ports(2), ports(1)];
    const MIDI_INPUT: nice::MidiConfig = nice::MidiConfig::Basic;
    /// Notes and automation points in one VST3 block. Past this, the framework allocates.
    const INPUT_EVENT_CAPACITY: usize = 8192;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;

    #[cfg(feature = "standalone")]
    type Editor = framework::standalone::OwnWindow<F>;
    #[cfg(not(feature = "standalone"))]
    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn nice::Params> {
        self.instance.parameters.clone()
    }

    #[cfg(feature = "standalone")]
    fn editor(&mut self, _: nice::AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(framework::standalone::OwnWindow(Arc::clone(&self.instance), PhantomData))
    }

    fn filter_state(state: &mut nice::PluginState) {
        state::repair(state);
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &nice::BufferConfig,
        _: &mut impl nice::ActivateContext<Self>,
    ) -> bool {
        self.start(config.sample_rate.into())
    }

    fn reset(&mut self) {
        self.instance.notes.clear();
        if let Some(engine) = &mut self.engine {
            engine.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut nice::Buffer,
        _: &mut nice::AuxiliaryBuffers,
        context: &mut impl nice::ProcessContext<Self>,
    ) -> ProcessStatus {
        let mut transport = transport(context.transport());
        if self.instance.is_in_ardour.load(Relaxed) {
            transport = framework::ardour::at_input(transport, self.instance.sample_rate_hz());
        }
        let keys = std::iter::from_fn(|| context.next_event())
            .filter_map(|event| Some((event.timing() as usize, KeyEvent::from_framework(&event)?)));
        self.run(buffer.as_slice(), &transport, keys)
    }

    fn deactivate(&mut self) {
        self.engine = None;
    }
}

impl<F: Face> nice::ClapPlugin for Polyspeed<F> {
    const CLAP_ID: &'static str = "org.polyspeed.polyspeed";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Varispeed and fractional delay");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::PitchShifter,
        ClapFeature::Delay,
        ClapFeature::Mono,
        ClapFeature::Stereo,
    ];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        context.add_section("Polyspeed", |section| {
            for (name, controls) in layout::PAGES {
                section.add_page(*name, |page| {
                    controls.iter().for_each(|it| self.instance.parameters.add_to(page, *it));
                });
            }
        });
    }
}

impl<F: Face> nice::Vst3Plugin for Polyspeed<F> {
    const VST3_CLASS_ID: [u8; 16] = *b"PolyspeedVarispd";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift, Vst3SubCategory::Delay];
}
