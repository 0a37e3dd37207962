//! The engine of one instance, fed with its parameters, patterns, kernels and notes.

use super::Instance;
use super::link::Reporter;
use super::params::Change;
use super::patterns::PatternFeed;
use crate::{Engine, Settings, Transport, UnsupportedSampleRate};
use polyspeed_engine::internals::{CustomKernels, EngineInternals};
use std::sync::Arc;

pub struct Processor {
    pub instance: Arc<Instance>,
    reporter: Reporter,
    /// While the plugin is active.
    running: Option<Running>,
}

struct Running {
    engine: Engine,
    /// The parameters as the engine last had them.
    settings: Settings,
    patterns: PatternFeed,
    kernels: triple_buffer::Output<CustomKernels>,
}

impl Default for Processor {
    fn default() -> Self {
        let reporter = Reporter::default();
        let instance = Arc::new(Instance::new(Arc::clone(&reporter.link)));
        Self { instance, reporter, running: None }
    }
}

impl Processor {
    /// Makes a new tape. The host's notes and automation may come `late_frames` after the audio
    /// that they go with.
    pub fn start(
        &mut self,
        sample_rate_hz: f64,
        late_frames: usize,
    ) -> Result<(), UnsupportedSampleRate> {
        // The old tape goes first, so that two are never held at once.
        self.stop();
        let parameters = &self.instance.parameters;
        let (mut engine, settings) = (Engine::new(sample_rate_hz)?, parameters.settings());
        engine.expect_changes_late(late_frames);
        engine.set(&settings);
        let (patterns, kernels) = (parameters.patterns.feed(), parameters.kernels.feed());
        self.running = Some(Running { engine, settings, patterns, kernels });
        Ok(())
    }

    pub fn stop(&mut self) {
        self.running = None;
    }

    pub fn reset(&mut self) {
        if let Some(running) = &mut self.running {
            running.engine.reset();
        }
    }

    /// Processes in place, after all that has changed since the last call. `transport` is for the
    /// first frame; with none, the last report runs on. A stopped processor does nothing.
    pub fn run(
        &mut self,
        left: &mut [f32],
        right: Option<&mut [f32]>,
        transport: Option<&Transport>,
    ) {
        let Some(Running { engine, settings, patterns, kernels }) = &mut self.running else {
            return;
        };
        let audition = self.reporter.audition();
        let audition_changed =
            std::mem::replace(&mut settings.internal.audition, audition) != audition;
        match self.instance.parameters.take_changes(settings) {
            Some(Change::Loaded) => engine.load(settings),
            Some(Change::Edited) => engine.set(settings),
            None if audition_changed => engine.set(settings),
            None => {}
        }
        patterns.update(engine);
        if kernels.updated() {
            engine.set_custom_kernels(kernels.read());
        }
        if let Some(transport) = transport {
            engine.set_transport(transport);
        }
        self.instance.notes.play(engine);
        match right {
            Some(right) => engine.process_stereo(left, right),
            None => engine.process_mono(left),
        }
        self.reporter.report(engine, left.len());
    }
}
