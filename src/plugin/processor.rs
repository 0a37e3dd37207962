//! The engine of one instance, fed with its parameters, patterns, kernels, notes and held loop.

use super::Instance;
use super::held_loop::LoopFeed;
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
    held_loop: LoopFeed,
    /// The host asked for a reset. It is done after the next changes, since they may turn Hold off.
    wants_reset: bool,
}

/// Audio to process in place. All channels have the same length.
pub struct Channels<'a> {
    pub left: &'a mut [f32],
    pub right: Option<&'a mut [f32]>,
    pub sidechain: Option<[&'a [f32]; 2]>,
}

impl Default for Processor {
    fn default() -> Self {
        let reporter = Reporter::default();
        let instance = Arc::new(Instance::new(Arc::clone(&reporter.link)));
        Self { instance, reporter, running: None }
    }
}

impl Processor {
    /// Makes a new tape. Some hosts time their changes at the plugin's output, and so are late with
    /// them. Returns the latency.
    pub fn start(
        &mut self,
        sample_rate_hz: f64,
        has_late_changes: bool,
    ) -> Result<usize, UnsupportedSampleRate> {
        // The old tape goes first, so that two are never held at once.
        self.stop();
        let parameters = &self.instance.parameters;
        let settings = parameters.settings();
        let mut engine = Engine::with_look_ahead(sample_rate_hz, settings.internal.look_ahead_ms)?;
        parameters.set_sample_rate(sample_rate_hz);
        if has_late_changes {
            engine.expect_changes_late();
        }
        engine.set(&settings);
        let (patterns, kernels) = (parameters.patterns.feed(), parameters.kernels.feed());
        let (held_loop, latency_frames) =
            (parameters.held_loop.feed(sample_rate_hz), engine.latency_frames());
        self.running =
            Some(Running { engine, settings, patterns, kernels, held_loop, wants_reset: false });
        self.instance.tap.restart(latency_frames, has_late_changes);
        Ok(latency_frames)
    }

    /// A held loop is kept for the next start.
    pub fn stop(&mut self) {
        let held_loop = &self.instance.parameters.held_loop;
        if self.running.as_ref().is_some_and(|running| running.settings.hold) {
            held_loop.fetch(|| {
                self.copy_loop();
                false
            });
        }
        held_loop.forget_tape();
        self.running = None;
    }

    /// Copies all that there is of a loop that is being fetched.
    pub fn copy_loop(&self) {
        if let Some(running) = &self.running {
            self.instance.parameters.held_loop.copy_more(&running.engine, usize::MAX / 2);
        }
    }

    /// Erases the tape. If a loop is held, the tape is kept instead, and the loop plays from its start.
    pub fn reset(&mut self) {
        if let Some(running) = &mut self.running {
            running.wants_reset = true;
        }
    }

    /// Erases everything in the engine.
    pub fn recover(&mut self) {
        if let Some(running) = &mut self.running {
            running.engine.reset();
        }
    }

    /// Processes after all that has changed since the last call. `transport` is for the first
    /// frame; with none, the last report runs on. A stopped processor does nothing.
    pub fn run(
        &mut self,
        Channels { left, right, sidechain }: Channels,
        transport: Option<&Transport>,
    ) {
        let Some(Running { engine, settings, patterns, kernels, held_loop, wants_reset }) =
            &mut self.running
        else {
            return;
        };
        let (parameters, audition) = (&self.instance.parameters, self.reporter.audition());
        let audition_changed =
            std::mem::replace(&mut settings.internal.audition, audition) != audition;
        match parameters.take_changes(settings) {
            Some(Change::Loaded) => engine.load(settings),
            Some(Change::Edited) => engine.set(settings),
            None if audition_changed => engine.set(settings),
            None => {}
        }
        if std::mem::take(wants_reset) {
            engine.reset_but_for_loop();
        }
        patterns.update(engine);
        if kernels.updated() {
            engine.set_custom_kernels(kernels.read());
        }
        held_loop
            .update(&parameters.held_loop, engine, settings.hold, || parameters.is_hold_stored());
        if let Some(transport) = transport {
            engine.set_transport(transport);
        }
        self.instance.notes.play(engine);
        let mut right = right;
        let mut feed = self.instance.tap.feed();
        let track = [left, right.as_deref().unwrap_or(left)];
        let tapped = feed.as_mut().and_then(|feed| feed.begin(track, sidechain));
        engine.process(left, right.as_deref_mut(), sidechain);
        let output = [left, right.as_deref().unwrap_or(left)];
        tapped.into_iter().for_each(|block| block.finish(output));
        held_loop.serve(&parameters.held_loop, engine, left.len());
        self.reporter.report(engine, output, sidechain);
    }
}
