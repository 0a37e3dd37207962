//! An instance as a DAW holds it: in a window, and played by an audio thread.

use super::frame::{F9_CODE, Frame, xdotool};
use super::{BLOCK, Block, Edit, Event, Hosted, Processor};
use crate::editor_map::TEXT_COLOUR;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Default)]
struct Progress {
    must_stop: AtomicBool,
    sounding_blocks: AtomicUsize,
}

/// The plugin goes before its frame.
pub struct Track {
    pub plugin: Box<dyn Hosted>,
    pub frame: Option<Frame>,
    audio: Option<JoinHandle<Box<dyn Processor>>>,
    progress: Arc<Progress>,
}

impl Track {
    pub fn new(plugin: Box<dyn Hosted>) -> Self {
        Self { plugin, frame: None, audio: None, progress: Arc::default() }
    }

    /// Plays a tone, with the events that `automate` gives for each block.
    pub fn play(&mut self, hz: f64, mut automate: impl FnMut(&mut Vec<Event>) + Send + 'static) {
        let mut events = Vec::new();
        self.play_with(hz, move |processor, audio| {
            events.clear();
            automate(&mut events);
            processor.process(&events, audio);
        });
    }

    pub fn play_with(
        &mut self,
        hz: f64,
        mut process: impl FnMut(&mut dyn Processor, &mut Block) + Send + 'static,
    ) {
        self.stop();
        let (mut processor, progress) = (self.plugin.activate(hz), Arc::clone(&self.progress));
        progress.must_stop.store(false, SeqCst);
        self.audio = Some(std::thread::spawn(move || {
            processor.set_processing(true);
            while !progress.must_stop.load(SeqCst) {
                let mut audio = [tone(); 2];
                process(&mut *processor, &mut audio);
                assert!(audio.as_flattened().iter().all(|sample| sample.is_finite()));
                let is_sounding = audio[0].iter().any(|sample| sample.abs() > 0.01);
                progress.sounding_blocks.fetch_add(is_sounding.into(), SeqCst);
                std::thread::sleep(Duration::from_millis(2));
            }
            processor.set_processing(false);
            processor
        }));
    }

    pub fn stop(&mut self) {
        self.progress.must_stop.store(true, SeqCst);
        if let Some(audio) = self.audio.take() {
            self.plugin.deactivate(audio.join().unwrap());
        }
    }

    pub fn wait_for_sound(&self, blocks: usize) {
        let target = self.progress.sounding_blocks.load(SeqCst) + blocks;
        self.wait_for("sound", || self.progress.sounding_blocks.load(SeqCst) >= target);
    }

    /// Returns whether the plugin could open it. `scale` is sent before it is attached.
    pub fn open(&mut self, scale: Option<f64>) -> bool {
        self.close();
        self.plugin.create_view();
        scale.into_iter().for_each(|scale| self.plugin.set_scale(scale));
        self.plugin.attach(self.frame.insert(Frame::new(self.plugin.size())).handle())
    }

    pub fn open_and_wait(&mut self, scale: Option<f64>) {
        assert!(self.open(scale));
        self.wait_for("the editor to draw", || self.window().find(TEXT_COLOUR).len() > 100);
    }

    pub fn window(&self) -> &Frame {
        self.frame.as_ref().expect("the window is open")
    }

    pub fn close(&mut self) {
        if let Some(_frame) = self.frame.take() {
            self.plugin.destroy_view();
        }
    }

    pub fn idle(&self) {
        #[cfg(windows)]
        super::frame::dispatch_messages();
        self.plugin.idle();
        let wanted = self.plugin.heard().wanted_size.lock().unwrap().take();
        wanted.zip(self.frame.as_ref()).into_iter().for_each(|(size, frame)| frame.resize(size));
    }

    pub fn wait_for(&self, what: &str, mut is_so: impl FnMut() -> bool) {
        let start = Instant::now();
        while !is_so() {
            assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
            self.idle();
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// Runs xdotool's commands, while the host's loop goes on.
    pub fn act(&self, commands: &str) {
        std::thread::scope(|scope| {
            let hand = scope.spawn(|| xdotool(commands));
            self.wait_for("the pointer", || hand.is_finished());
        });
    }

    pub fn click(&self, [x, y]: [f64; 2]) {
        self.act(&format!("mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.1 mouseup 1 sleep 0.4"));
    }

    /// How many of these keys reach the host. F9, which always does, marks their end.
    pub fn keys_passed(&self, keys: &str) -> usize {
        self.act(&format!("key --delay 60 {keys} F9"));
        let mut codes = Vec::new();
        self.wait_for("F9", || {
            codes.extend(self.window().take_keys());
            codes.last() == Some(&F9_CODE)
        });
        codes.len() - 1
    }

    pub fn edits(&self) -> Vec<Edit> {
        self.plugin.heard().edits.lock().unwrap().iter().map(|(edit, _)| *edit).collect()
    }
}

impl Drop for Track {
    fn drop(&mut self) {
        self.stop();
    }
}

/// Whole cycles, so that blocks join up.
pub fn tone() -> [f32; BLOCK] {
    std::array::from_fn(|frame| {
        0.5 * (std::f32::consts::TAU * 2.0 * frame as f32 / BLOCK as f32).sin()
    })
}
