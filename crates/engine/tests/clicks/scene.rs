//! A scene: what a user and a host do to a 220 Hz tone, as a few events. Printed, it is the Rust
//! that makes it.

use polyspeed_engine::*;
use rig::Frame;
use rig::meter::worst_click;
use std::cell::RefCell;
use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

pub const RATE: f64 = 48_000.0;
const BLOCK: usize = 256;
/// Slow enough for the input to have no click of its own at any speed.
const INPUT_FADE_FRAMES: f64 = 2400.0;
/// Every scene runs on for this long after its last event.
const RUN_OUT_FRAMES: usize = 24_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    FadeOut,
    FadeIn,
    /// The host plays from this beat, whether or not it was playing.
    Play(f64),
    Stop,
    Tempo(f64),
    /// The host loops this many beats, from where it is.
    Loop(f64),
    Press(u8),
    Release(u8),
    Rate(f64),
    Pitch(f64),
    TapeStop(bool),
    StopTime(f64),
    StartTime(f64),
    StopCurve(f64),
    MaxLag(f64),
    Splice(f64),
    Resync(Resync),
    CatchUp(bool),
    Delay(f64),
    Fine(f64),
    DelayChange(DelayChange),
    Listen(Listen),
    AntiAlias(bool),
    Mix(f64),
    Output(f64),
    Bypass(bool),
    Hold(bool),
    LoopLength(f64),
    Wow(f64),
    WowFrequency(f64),
    Flutter(f64),
    Sync(bool),
    Pattern(usize),
    PatternStart(PatternStart),
    PatternClock(PatternClock),
    Keys(Keys),
    KeepBass(f64),
    Hits(Hits),
    Gaps(Gaps),
    PatternTrigger(PatternTrigger),
    PatternPlay(PatternPlay),
    LevelPattern(usize),
    /// In ms. It counts for the whole scene, wherever it stands.
    LookAhead(f64),
}

/// Each event with its frame, in order. The host plays from the top at 120 BPM, and the tone fades in.
pub type Scene = [(usize, Event)];

thread_local! {
    /// Making a tape takes longer than playing a scene.
    static SPARE_ENGINES: RefCell<Vec<Engine>> = const { RefCell::new(Vec::new()) };
}

/// 50 ms of the tone, which is a whole number of periods.
static TONE: LazyLock<[f64; 2400]> =
    LazyLock::new(|| std::array::from_fn(|frame| 0.5 * (TAU * 220.0 * frame as f64 / RATE).sin()));

struct Host {
    engine: Engine,
    settings: Settings,
    transport: Transport,
    wants_tone: bool,
    /// How far the tone has faded in, and which way it is going.
    fade: (f64, f64),
}

impl Host {
    fn apply(&mut self, event: Event) {
        let (settings, transport) = (&mut self.settings, &mut self.transport);
        match event {
            Event::FadeOut => self.wants_tone = false,
            Event::FadeIn => self.wants_tone = true,
            Event::Play(beats) => {
                (transport.playing, transport.loop_beats) = (true, None);
                (transport.beats, transport.seconds) = (Some(beats), Some(beats / 2.0));
            }
            Event::Stop => transport.playing = false,
            Event::Tempo(bpm) => transport.tempo_bpm = Some(bpm),
            Event::Loop(beats) => transport.loop_beats = transport.beats.map(|at| (at, at + beats)),
            Event::Press(key) => self.engine.note_on(key),
            Event::Release(key) => self.engine.note_off(key),
            Event::Rate(rate) => settings.rate = rate,
            Event::Pitch(semitones) => settings.pitch_semitones = semitones,
            Event::TapeStop(is_on) => settings.tape_stop = is_on,
            Event::StopTime(ms) => settings.stop_time_ms = ms,
            Event::StartTime(ms) => settings.start_time_ms = ms,
            Event::StopCurve(percent) => settings.stop_curve_percent = percent,
            Event::MaxLag(ms) => settings.max_lag_ms = ms,
            Event::Splice(ms) => settings.splice_ms = ms,
            Event::Resync(resync) => settings.resync = resync,
            Event::CatchUp(is_on) => settings.catch_up = is_on,
            Event::Delay(ms) => settings.delay_ms = ms,
            Event::Fine(samples) => settings.fine_samples = samples,
            Event::DelayChange(change) => settings.delay_change = change,
            Event::Listen(listen) => settings.listen = listen,
            Event::AntiAlias(is_on) => settings.anti_alias = is_on,
            Event::Mix(percent) => settings.mix_percent = percent,
            Event::Output(db) => settings.output_db = db,
            Event::Bypass(is_on) => settings.bypass = is_on,
            Event::Hold(is_on) => settings.hold = is_on,
            Event::LoopLength(ms) => settings.loop_length_ms = ms,
            Event::Wow(cents) => settings.wow_cents = cents,
            Event::WowFrequency(hz) => settings.wow_frequency_hz = hz,
            Event::Flutter(cents) => settings.flutter_cents = cents,
            Event::Sync(is_on) => settings.sync = is_on,
            Event::Pattern(number) => settings.pattern = number,
            Event::PatternStart(start) => settings.pattern_start = start,
            Event::PatternClock(clock) => settings.pattern_clock = clock,
            Event::Keys(keys) => settings.keys = keys,
            Event::KeepBass(hz) => settings.keep_bass_hz = hz,
            Event::Hits(hits) => settings.hits = hits,
            Event::Gaps(gaps) => settings.gaps = gaps,
            Event::PatternTrigger(trigger) => settings.pattern_trigger = trigger,
            Event::PatternPlay(play) => settings.pattern_play = play,
            Event::LevelPattern(number) => settings.level_pattern = number,
            Event::LookAhead(_) => {}
        }
        self.engine.set(&self.settings);
    }

    fn play(&mut self, first_frame: usize, samples: &mut [f32]) {
        for (frame, sample) in (first_frame..).zip(&mut *samples) {
            // A fade that turned back halfway would be a click of the input's own.
            if self.fade.0 == 0.0 || self.fade.0 == 1.0 {
                self.fade.1 = if self.wants_tone { 1.0 } else { -1.0 };
            }
            let (progress, direction) = self.fade;
            self.fade.0 = (progress + direction / INPUT_FADE_FRAMES).clamp(0.0, 1.0);
            let is_fading = progress > 0.0 && progress < 1.0;
            let level = if is_fading { 0.5 - 0.5 * (PI * progress).cos() } else { progress };
            *sample = (level * TONE[frame % TONE.len()]) as f32;
        }
        self.engine.set_transport(&self.transport);
        self.engine.process_mono(samples);
        if self.transport.playing {
            self.move_on(samples.len() as f64 / RATE);
        }
    }

    fn move_on(&mut self, mut seconds: f64) {
        let transport = &mut self.transport;
        let (beats, beat_seconds) = (transport.beats.unwrap(), 60.0 / transport.tempo_bpm.unwrap());
        let is_past = |(_, end): &(f64, f64)| beats + seconds / beat_seconds >= *end;
        if let Some((start, end)) = transport.loop_beats.filter(is_past) {
            seconds -= (end - start) * beat_seconds;
        }
        transport.beats = Some(beats + seconds / beat_seconds);
        transport.seconds = transport.seconds.map(|before| before + seconds);
    }
}

/// The pattern that reverses this bar, ahead of live.
pub const LEADING_PATTERN: usize = 36;

fn engine_for(scene: &Scene) -> Engine {
    let look_ahead = |(_, event): &(usize, Event)| {
        if let Event::LookAhead(ms) = event { Some(*ms) } else { None }
    };
    let ms = scene.iter().find_map(look_ahead).unwrap_or(0.0);
    let fits = |engine: &mut Engine| {
        engine.latency_frames() == LATENCY_FRAMES + (ms * RATE / 1000.0) as usize
    };
    let spare = SPARE_ENGINES.with_borrow_mut(|spares| spares.extract_if(.., fits).next());
    let mut engine = spare.unwrap_or_else(|| Engine::with_look_ahead(RATE, ms).unwrap());
    let leading = "Polyspeed pattern 2\nlength: 1/4\nlag: 0 -1\nlag: 1 1";
    engine.set_pattern(LEADING_PATTERN, &leading.parse().unwrap());
    engine.reset();
    engine
}

pub fn render(scene: &Scene) -> Vec<Frame> {
    let (mut settings, mut transport) = (Settings::default(), Transport::default());
    (settings.b.kernel, settings.b.oversampling) = (Kernel::Optimal6p5o, Oversampling::X4);
    settings.b.pre_emphasis = true;
    transport.tempo_bpm = Some(120.0);
    let engine = engine_for(scene);
    let look_ahead_frames = engine.latency_frames() - LATENCY_FRAMES;
    let mut host = Host { engine, settings, transport, wants_tone: true, fade: (0.0, 1.0) };
    host.apply(Event::Play(0.0));
    let mut samples =
        vec![0.0; scene.last().map_or(0, |(frame, _)| *frame) + RUN_OUT_FRAMES + look_ahead_frames];
    let (mut done, mut events) = (0, scene.iter().peekable());
    while done < samples.len() {
        while let Some((_, event)) = events.next_if(|(frame, _)| *frame == done) {
            host.apply(*event);
        }
        let end = events.peek().map_or(samples.len(), |(frame, _)| *frame).min(done + BLOCK);
        host.play(done, &mut samples[done..end]);
        done = end;
    }
    SPARE_ENGINES.with_borrow_mut(|spares| spares.push(host.engine));
    samples.into_iter().skip(look_ahead_frames).map(|sample| [sample; 2]).collect()
}

/// The input frame of the worst click beyond 6 kHz, and its level in dBFS.
pub fn click(output: &[Frame]) -> (usize, f64) {
    let (frame, level_db) = worst_click(output, 6000.0 / RATE);
    (frame.saturating_sub(LATENCY_FRAMES), level_db)
}
