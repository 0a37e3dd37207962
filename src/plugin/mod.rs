//! The plugin, as nice-plug describes it to hosts.

pub mod controls;
pub mod face;
pub mod fields;
pub mod framework;
pub mod held_loop;
mod instance;
pub mod kernels;
mod layout;
pub mod link;
pub mod note_names;
mod notes;
pub mod params;
pub mod patterns;
pub mod presets;
mod processor;
pub mod state;
pub mod tap;
#[cfg(test)]
pub mod tests;
mod try_lock;
pub mod units;
pub mod words;

pub use instance::Instance;

use crate::Transport;
use face::Face;
use framework::gate::Gate;
use framework::ports::{Bus, Ports};
use nice_plug::prelude as nice;
use nice_plug::prelude::{AudioIOLayout, ClapFeature, PortNames, ProcessStatus, Vst3SubCategory};
use nice_plug::prelude::{RemoteControlsContext, RemoteControlsSection};
use notes::KeyEvent;
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::sync::Arc;

pub struct Polyspeed<F> {
    gate: Arc<Gate>,
    face: PhantomData<F>,
}

impl<F: Face> Default for Polyspeed<F> {
    fn default() -> Self {
        let gate = Arc::default();
        framework::announce(&gate);
        Self { gate, face: PhantomData }
    }
}

/// The sidechain has as many channels as the track.
const fn ports(sidechain: &'static [NonZeroU32; 1]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(sidechain[0]),
        main_output_channels: Some(sidechain[0]),
        // The standalone's sound card has no place for one.
        aux_input_ports: if cfg!(feature = "standalone") { &[] } else { sidechain },
        names: PortNames { aux_inputs: &["Sidechain"], ..PortNames::const_default() },
        ..AudioIOLayout::const_default()
    }
}

const STEREO: [NonZeroU32; 1] = [NonZeroU32::new(2).unwrap()];
const MONO: [NonZeroU32; 1] = [NonZeroU32::MIN];

fn transport(host: &nice::Transport) -> Transport {
    let seconds_of = |samples: i64| samples as f64 / f64::from(host.sample_rate);
    let signature = host.time_sig_numerator.zip(host.time_sig_denominator);
    let mut report = Transport::default();
    report.playing = host.playing;
    report.seconds = host.pos_samples.map(seconds_of).or(host.pos_seconds);
    report.beats = host.pos_beats;
    report.tempo_bpm = host.tempo;
    report.time_signature = signature.map(|(above, below)| (above as u32, below as u32));
    report.bar_start_beats = host.bar_start_pos_beats;
    report.loop_beats = host.loop_range_beats;
    report.loop_seconds = host.loop_range_seconds;
    report
}

impl<F: Face> nice::Plugin for Polyspeed<F> {
    const NAME: &'static str = "Polyspeed";
    const VENDOR: &'static str = "Polyspeed";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[ports(&STEREO), ports(&MONO)];
    const MIDI_INPUT: nice::MidiConfig = nice::MidiConfig::Basic;

    #[cfg(feature = "standalone")]
    type Editor = framework::standalone::OwnWindow<F>;
    #[cfg(not(feature = "standalone"))]
    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn nice::Params> {
        self.gate.instance.parameters.clone()
    }

    #[cfg(feature = "standalone")]
    fn editor(&mut self, _: nice::AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(framework::standalone::OwnWindow(Arc::clone(&self.gate), PhantomData))
    }

    // Only the standalone calls these four. The CLAP and the VST3 go to the gate themselves.

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &nice::BufferConfig,
        _: &mut impl nice::ActivateContext<Self>,
    ) -> bool {
        self.gate.open(config.sample_rate.into())
    }

    fn reset(&mut self) {
        self.gate.reset();
    }

    fn process(
        &mut self,
        buffer: &mut nice::Buffer,
        _: &mut nice::AuxiliaryBuffers,
        context: &mut impl nice::ProcessContext<Self>,
    ) -> ProcessStatus {
        let (frames, mut channels) = (buffer.samples(), [std::ptr::null_mut(); 2]);
        let pointers = buffer.as_slice().iter_mut().map(|samples| samples.as_mut_ptr());
        let count = channels.iter_mut().zip(pointers).map(|(place, it)| *place = it).count();
        // SAFETY: the buffer is borrowed until the block is finished.
        let bus = unsafe { Bus::new(channels.as_ptr(), count) };
        let ports = Ports { input: bus, sidechain: Bus::NONE, output: bus, frames };
        let mut block = self.gate.block(ports, transport(context.transport()));
        while let Some(event) = context.next_event() {
            block.play_to(event.timing() as usize);
            KeyEvent::from_framework(&event)
                .into_iter()
                .for_each(|it| self.gate.instance.notes.push(it));
        }
        block.finish();
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.gate.close();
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
                    controls.iter().for_each(|it| self.gate.instance.parameters.add_to(page, *it));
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
