//! A host that plays a track through an engine.

use polyspeed_engine::internals::EngineInternals;
use polyspeed_engine::{Engine, Settings, Transport};
use rig::Frame;

pub const RATE: f64 = 48_000.0;

pub fn ms(milliseconds: f64) -> usize {
    (milliseconds * RATE / 1000.0).round() as usize
}

pub struct Song {
    pub engine: Engine,
    pub settings: Settings,
    pub hz: f64,
    pub tempo_bpm: f64,
    pub beats: f64,
    pub block_frames: usize,
    /// Both channels have it.
    pub sidechain: Option<Vec<f32>>,
}

impl Song {
    pub fn new(hz: f64, look_ahead_ms: f64, set: impl FnOnce(&mut Settings)) -> Self {
        let (engine, mut settings) =
            (Engine::with_look_ahead(hz, look_ahead_ms).unwrap(), Settings::default());
        set(&mut settings);
        Self {
            engine,
            settings,
            hz,
            tempo_bpm: 120.0,
            beats: 0.0,
            block_frames: 256,
            sidechain: None,
        }
    }

    /// The output comes as late as it does in a host.
    pub fn run(&mut self, input: &[Frame]) -> Vec<Frame> {
        self.engine.set(&self.settings);
        let [mut left, mut right] =
            [0, 1].map(|channel| input.iter().map(|it| it[channel]).collect::<Vec<_>>());
        let sidechain = self.sidechain.take().map(|it| [it, vec![0.0; input.len()]].concat());
        for start in (0..input.len()).step_by(self.block_frames) {
            let block = start..input.len().min(start + self.block_frames);
            let mut transport = Transport::default();
            (transport.playing, transport.tempo_bpm) = (true, Some(self.tempo_bpm));
            (transport.beats, transport.seconds) =
                (Some(self.beats), Some(self.beats * 60.0 / self.tempo_bpm));
            self.engine.set_transport(&transport);
            self.beats += block.len() as f64 / self.hz * self.tempo_bpm / 60.0;
            let sidechain = sidechain.as_ref().map(|it| [&it[block.clone()]; 2]);
            self.engine.process(&mut left[block.clone()], Some(&mut right[block]), sidechain);
        }
        left.into_iter().zip(right).map(Into::into).collect()
    }

    /// The output is lined up with the input.
    pub fn play(&mut self, input: &[Frame]) -> Vec<Frame> {
        let latency = self.engine.latency_frames();
        self.run(&[input, &vec![[0.0; 2]; latency]].concat()).split_off(latency)
    }
}
