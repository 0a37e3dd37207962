//! The public face: settings, keys and the transport in, and audio through.

use crate::control::cue::{CUT_FADE_MS, Cause, Cue, Cut, Signals};
use crate::control::keyboard::{Keyboard, Note, Role};
use crate::deck::Deck;
use crate::heads::jump::RESYNC_FADE_MS;
use crate::input::recorder::sanitised;
use crate::input::tape::Tape;
use crate::loop_audio::LoopAudio;
use crate::loop_copier::{LoopCopier, RecordedLoop};
use crate::pattern::{PATTERNS, Pattern};
use crate::patterns::player::{Picks, Player};
use crate::settings::CustomKernels;
use crate::transport::report::Event;
use crate::units::{LIVE_LAG, MAX_SAMPLE_RATE_HZ, SampleRate};
use crate::{LATENCY_FRAMES, Resync, Settings, Source, Transport};
use polyspeed_resample::internals::{BLOCK, Frame, SILENCE, simd};
use std::sync::Arc;

/// The error for a sample rate that is not from 1 Hz to 768 kHz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnsupportedSampleRate(f64);

impl std::fmt::Display for UnsupportedSampleRate {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "a sample rate of {} Hz is outside 1 Hz to 768 kHz", self.0)
    }
}

impl std::error::Error for UnsupportedSampleRate {}

/// As [`Engine::tail_frames`], for these settings and with no engine.
pub fn tail_frames(settings: &Settings, sample_rate: SampleRate) -> Option<usize> {
    let ends = !settings.hold && settings.source == Source::Input;
    let reach_frames =
        sample_rate.frames(crate::input::tape::LENGTH_MS) + sample_rate.look_ahead_frames;
    ends.then_some(reach_frames as usize + 8 * LATENCY_FRAMES)
}

/// One block, by channel. It lies on cache lines, so that no vector straddles two.
#[repr(align(64))]
struct Channels([[f32; BLOCK]; 2]);

impl Channels {
    const SILENT: Self = Self([[0.0; BLOCK]; 2]);
}

/// A tape machine for one mono or stereo track.
///
/// Making and dropping an engine allocate and free. Every other method is real-time safe:
/// it does not allocate, lock, wait or panic.
pub struct Engine {
    pub(crate) deck: Box<Deck>,
    pub(crate) player: Box<Player>,
    keyboard: Keyboard,
    /// As the caller gave them, before Sync and the keys are applied.
    settings: Settings,
    custom_kernels: CustomKernels,
    /// What has happened since the last frame. If it is set, the settings are sent with it.
    pending: Option<Signals>,
    picks: Picks,
    /// A loop to hold, which goes onto the tape with the next frame.
    coming_loop: Option<Arc<LoopAudio>>,
    /// The last hit that was passed on to the patterns.
    last_hit: i64,
    /// The frame of the tape that a change now is meant for.
    frame: i64,
    /// The block being filled, and the one being played out.
    incoming: Box<Channels>,
    outgoing: Box<Channels>,
    /// The sidechain for the block being filled, if there is one.
    sidechain: ([Frame; BLOCK], bool),
    filled: usize,
}

impl Engine {
    /// An empty tape with default settings and the factory's patterns. The first engine in a
    /// process also designs the filters.
    pub fn new(sample_rate_hz: f64) -> Result<Self, UnsupportedSampleRate> {
        Self::with_look_ahead(sample_rate_hz, 0.0)
    }

    /// As [`Engine::new`], with more latency: up to 4000 ms. A fast head or a pattern may then run
    /// that far ahead of live, with no splice. Settings and keys still act on their own frame.
    pub fn with_look_ahead(
        sample_rate_hz: f64,
        look_ahead_ms: f64,
    ) -> Result<Self, UnsupportedSampleRate> {
        if !(1.0..=MAX_SAMPLE_RATE_HZ).contains(&sample_rate_hz) {
            return Err(UnsupportedSampleRate(sample_rate_hz));
        }
        let sample_rate = SampleRate::new(sample_rate_hz).with_look_ahead(look_ahead_ms);
        let mut engine = Self {
            deck: Box::new(Deck::new(sample_rate, simd::chosen_level())),
            player: Box::new(Player::new(sample_rate)),
            keyboard: Keyboard::new(),
            settings: Settings::default(),
            custom_kernels: CustomKernels::default(),
            pending: None,
            picks: Picks::default(),
            coming_loop: None,
            last_hit: 0,
            sidechain: ([SILENCE; BLOCK], false),
            frame: 0,
            incoming: Box::new(Channels::SILENT),
            outgoing: Box::new(Channels::SILENT),
            filled: 0,
        };
        engine.reset();
        Ok(engine)
    }

    /// The delay from input to output: [`LATENCY_FRAMES`], plus the look-ahead.
    pub fn latency_frames(&self) -> usize {
        self.deck.sample_rate.latency_frames()
    }

    /// Erases the tape and forgets the transport and the keys. The settings and patterns stay.
    pub fn reset(&mut self) {
        (self.frame, self.filled, *self.outgoing) = (-self.deck.cue_lag, 0, Channels::SILENT);
        self.player.reset();
        self.keyboard.release(Note::default());
        (self.pending, self.picks, self.coming_loop) = Default::default();
        (self.keyboard.bend_semitones, self.last_hit) = (0.0, i64::MIN);
        self.cut(Cause::Reset);
    }

    /// Changes the settings from the next input frame on, gliding and fading as usual. Before the
    /// first frame, they are in force at once.
    pub fn set(&mut self, settings: &Settings) {
        let catches_up = settings.catch_up && !self.settings.catch_up;
        if settings.keys != self.settings.keys {
            self.all_notes_off();
        }
        if settings.pattern != self.settings.pattern {
            self.picks.pattern =
                Some(settings.pattern.min(PATTERNS)).filter(|it| *it > 0).or(self.picks.pattern);
        }
        self.settings = *settings;
        self.settings.clamp();
        self.signals().to_live |= catches_up;
    }

    /// As [`Engine::set`], but for a recalled state: speed and delay do not glide there.
    pub fn load(&mut self, settings: &Settings) {
        self.set(settings);
        self.cut(Cause::Load);
    }

    /// Copies a pattern into place `number`, as [`Settings::pattern`] counts them: from 1 to 36.
    /// Any other number is ignored. If that pattern is playing, the new one fades in.
    pub fn set_pattern(&mut self, number: usize, pattern: &Pattern) {
        self.player.set_pattern(number.wrapping_sub(1), pattern, self.frame);
    }

    /// Holds a MIDI note from the next input frame on. [`Settings::keys`] says what it plays. A
    /// change of that, a stop of the transport and a reset each release every note.
    pub fn note_on(&mut self, note: u8) {
        self.press(Note { key: Some(note), ..Note::default() });
    }

    /// Releases a note. One that was pressed twice needs two releases.
    pub fn note_off(&mut self, note: u8) {
        self.release(Note { key: Some(note), ..Note::default() });
    }

    /// Releases every note.
    pub fn all_notes_off(&mut self) {
        self.release(Note::default());
    }

    pub(crate) fn press(&mut self, note: Note) {
        let Some(role) = self.keyboard.press(note, self.settings.keys) else { return };
        self.signals().is_struck |= !matches!(role, Role::LevelPattern(_));
        match role {
            Role::Pattern(number) => self.picks.pattern = Some(number),
            Role::LevelPattern(_) => self.picks.is_level_struck = true,
            Role::Pitch(_) => {}
        }
    }

    pub(crate) fn release(&mut self, note: Note) {
        // A key that comes and goes within one frame restarts nothing.
        let [changes_winner, changes_level] = self.keyboard.release(note);
        if changes_winner || changes_level {
            self.signals().is_struck &= !changes_winner;
            self.picks.is_level_struck &= !changes_level;
        }
    }

    /// The pitch wheel, which counts while keys play the pitch.
    pub(crate) fn bend(&mut self, semitones: f64) {
        if std::mem::replace(&mut self.keyboard.bend_semitones, semitones) != semitones {
            self.signals();
        }
    }

    /// Holds this loop from its start, from the next input frame on, if Hold is on then. It is at
    /// the engine's sample rate. The caller must keep an `Arc` of its own until the engine has
    /// dropped this one, so that the audio thread never frees it.
    pub(crate) fn hold_loop(&mut self, audio: Arc<LoopAudio>) {
        self.coming_loop = Some(audio);
        self.signals().rewinds_loop = true;
    }

    /// As [`Engine::reset`], but a held loop stays, and plays from its start.
    pub(crate) fn reset_but_for_loop(&mut self) {
        if !self.settings.hold || (self.deck.heads.held_loop().is_none() && !self.has_coming_loop())
        {
            return self.reset();
        }
        self.all_notes_off();
        self.bend(0.0);
        self.cut(Cause::Start);
        self.signals().rewinds_loop = true;
    }

    fn has_coming_loop(&self) -> bool {
        self.coming_loop.is_some() || self.deck.tape.has_new_guest
    }

    /// The loop that is held, if it was recorded here.
    pub(crate) fn recorded_loop(&self) -> Option<RecordedLoop> {
        let held = self
            .deck
            .heads
            .held_loop()
            .filter(|it| !Tape::is_guest(it.end) && !self.has_coming_loop());
        held.map(|held| RecordedLoop(held, self.deck.sample_rate))
    }

    /// Copies about this many frames more. Returns whether there is no more to copy.
    pub(crate) fn copy_loop(&self, copier: &mut LoopCopier, frames: usize) -> bool {
        copier.copy(&self.deck.tape, &self.deck.score, frames)
    }

    /// From the next input frame on. The caller must keep a clone of each until the engine has
    /// dropped its own, so that the audio thread never frees one.
    pub(crate) fn set_custom_kernels(&mut self, kernels: &CustomKernels) {
        if self.custom_kernels != *kernels && self.deck.slot_mixer.has_room_for_kernels() {
            self.custom_kernels = kernels.clone();
            self.signals().new_kernels = true;
        }
    }

    /// For a host that times its transport, automation and notes at the output, and not at the
    /// input. They have then waited out the look-ahead already. They are still [`LATENCY_FRAMES`]
    /// late, but a change of pattern keeps the line that it was meant for. It resets the engine.
    pub(crate) fn expect_changes_late(&mut self) {
        self.deck.expect_late_cues();
        self.reset();
        self.player.context.late_frames = LATENCY_FRAMES as i64;
    }

    /// Tells the engine where the host is at the next input frame. Call it before each block, or
    /// never if there is no transport.
    pub fn set_transport(&mut self, transport: &Transport) {
        if self.player.context.song.runs_on_to(transport, self.frame) {
            return;
        }
        let (before, was_playing) = (self.musical_state(), self.player.song().is_playing());
        let event = self.player.follow_host(transport, self.frame);
        if was_playing && !transport.playing {
            self.all_notes_off();
        }
        match event {
            Some(Event::Start) => self.cut(Cause::Start),
            Some(Event::Break) if self.settings.resync != Resync::Off => {
                self.signals().to_live = true
            }
            _ => {}
        }
        if before != self.musical_state() {
            self.signals();
        }
    }

    /// What the settings in force depend on: the tempo and the bar that Sync uses, and whether there
    /// is a grid.
    fn musical_state(&self) -> (Option<(f64, f64)>, bool) {
        let song = self.player.song();
        (
            song.hosts_tempo_bpm().filter(|_| self.settings.sync).map(|it| (it, song.bar_beats())),
            song.has_grid(),
        )
    }

    /// Cuts at the next frame.
    fn cut(&mut self, cause: Cause) {
        if self.signals().cut.is_some_and(|cut| cut.cause > cause) {
            return;
        }
        let is_after_silence =
            cause == Cause::Reset || (cause == Cause::Start && self.is_after_silence());
        let fade_frames = self.deck.sample_rate.frames(CUT_FADE_MS);
        self.signals().cut = Some(Cut { cause, is_after_silence, fade_frames });
    }

    /// Whether the input just before the next frame is silent, on the tape or on its way there.
    fn is_after_silence(&self) -> bool {
        let tape = &self.deck.tape;
        let unrecorded = (self.frame - tape.written()).clamp(0, self.filled as i64) as usize;
        let mut waiting = self.incoming.0.iter().flat_map(|channel| &channel[..unrecorded]);
        !tape.sound().has_sound(self.frame - LIVE_LAG..self.frame)
            && waiting.all(|sample| sanitised(*sample) == 0.0)
    }

    /// Processes a block of any length in place. The output is [`Engine::latency_frames`] late.
    pub fn process_mono(&mut self, samples: &mut [f32]) {
        self.process(samples, None, None);
    }

    /// As [`Engine::process_mono`]. If the channels differ in length, the excess is left alone.
    pub fn process_stereo(&mut self, left: &mut [f32], right: &mut [f32]) {
        let frames = left.len().min(right.len());
        self.process(&mut left[..frames], Some(&mut right[..frames]), None);
    }

    /// How long the tape can still sound once the input is silent, at any rate, delay and pattern. `None`
    /// means for ever: Hold is on, or a built-in source is playing.
    pub fn tail_frames(&self) -> Option<usize> {
        tail_frames(&self.settings, self.deck.sample_rate)
    }

    /// The signals to send with the next frame. Asking for them also sends the settings.
    fn signals(&mut self) -> &mut Signals {
        self.pending.get_or_insert_default()
    }

    /// Processes in place. Every channel, the sidechain's too, must have the same length.
    pub(crate) fn process(
        &mut self,
        left: &mut [f32],
        mut right: Option<&mut [f32]>,
        sidechain: Option<[&[f32]; 2]>,
    ) {
        self.sidechain.1 = sidechain.is_some();
        self.deck.tape.is_mono = right.is_none();
        let block_frames = self.deck.sample_rate.block_frames();
        let (mut done, mut quiet_frames) = (0, 0);
        while done < left.len() {
            if quiet_frames == 0 {
                quiet_frames = self.announce_lines();
            }
            if let Some(signals) = self.pending.take() {
                self.send(signals);
            }
            let count = (left.len() - done).min(block_frames - self.filled).min(quiet_frames);
            let (span, staged) = (done..done + count, self.filled..self.filled + count);
            self.incoming.0[0][staged.clone()].copy_from_slice(&left[span.clone()]);
            self.incoming.0[1][staged.clone()]
                .copy_from_slice(&right.as_deref().unwrap_or(left)[span.clone()]);
            if let Some([left, right]) = sidechain {
                let frames = left[span.clone()].iter().zip(&right[span.clone()]);
                self.sidechain.0[staged.clone()]
                    .iter_mut()
                    .zip(frames)
                    .for_each(|(it, (left, right))| *it = [*left, *right]);
            }
            left[span.clone()].copy_from_slice(&self.outgoing.0[0][staged.clone()]);
            if let Some(right) = &mut right {
                right[span].copy_from_slice(&self.outgoing.0[1][staged]);
            }
            (done, self.filled, self.frame) =
                (done + count, self.filled + count, self.frame + count as i64);
            quiet_frames -= count;
            self.player.advance(&mut self.deck.score, &mut self.deck.level_score, self.frame);
            if self.filled == block_frames {
                self.run_block();
            }
        }
    }

    /// Tells the heads of a beat or bar to resync on, one crossfade before it. Returns the frames
    /// until it is time to tell of the next.
    fn announce_lines(&mut self) -> usize {
        while let Some(line) = self.player.song().next_resync(self.frame, self.settings.resync) {
            let due = line - self.deck.sample_rate.frames(RESYNC_FADE_MS);
            if due > self.frame {
                return (due - self.frame) as usize;
            }
            self.player.context.song.take_resync(line);
            self.signals().line = Some(line);
        }
        usize::MAX
    }

    fn send(&mut self, signals: Signals) {
        let mut cue = Cue { settings: self.settings, signals };
        self.keyboard.play(&mut cue.settings);
        cue.settings
            .snap_to_notes(self.player.song().hosts_tempo_bpm(), self.player.song().bar_beats());
        if cue.settings.resync != Resync::Off && !self.player.song().has_grid() {
            cue.settings.resync = Resync::Auto;
        }
        match cue.signals.cut.map(|cut| cut.cause) {
            Some(Cause::Reset) => {
                cue.signals.new_kernels = false;
                self.deck.slot_mixer.reset_kernels(&self.custom_kernels);
                self.deck.reset(&cue.settings);
            }
            // Blocks count from a start, so that every pass over a song makes the same decisions.
            Some(Cause::Start) if self.filled > 0 => self.run_block(),
            _ => {}
        }
        if let Some(audio) = self.coming_loop.take() {
            self.deck.tape.add_guest(audio);
        }
        self.player.cue(&cue, std::mem::take(&mut self.picks), self.frame);
        if cue.signals.new_kernels {
            self.deck.slot_mixer.expect_kernels(&self.custom_kernels);
        }
        self.deck.cue(self.frame, &cue);
    }

    fn run_block(&mut self) {
        let count = std::mem::take(&mut self.filled);
        let output = self.outgoing.0.each_mut().map(|channel| {
            if count < BLOCK {
                channel.copy_within(count.., 0);
            }
            &mut channel[BLOCK - count..]
        });
        let sidechain = self.sidechain.1.then(|| &self.sidechain.0[..count]);
        self.deck.process(
            self.incoming.0.each_ref().map(|channel| &channel[..count]),
            sidechain,
            output,
        );
        self.pass_on_hit();
    }

    /// Tells the patterns of the next hit, once it is time for its fade to begin.
    #[inline(always)]
    fn pass_on_hit(&mut self) {
        let hits = &self.deck.hits;
        // After a change of Hit Source, the other source's old hits are passed over.
        let after = self.last_hit.max(hits.tape.known_until(self.frame) - 2 * BLOCK as i64);
        let soon =
            || self.frame + self.deck.sample_rate.frames(self.settings.smooth_ms) + BLOCK as i64;
        if let Some(hit) =
            hits.triggers(&self.settings).first_after(after).filter(|it| *it < soon())
        {
            self.last_hit = hit;
            self.player.time.take_hit(hit, self.frame, &self.deck.score);
        }
    }
}
