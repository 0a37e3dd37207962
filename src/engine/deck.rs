//! The signal path, one block at a time: recorder, tape, heads, slot mixer, output.

use super::control::crossfade::Fade;
use super::control::cue_queue::CueQueue;
use super::heads::{Heads, Moment, RESYNC_FADE_MS, Restart};
use super::input::recorder::Recorder;
use super::input::tape::Tape;
use super::mix::output::{Output, SMOOTHING_MS};
use super::mix::slot_mixer::SlotMixer;
use super::settings::Settings;
use super::units::{LOOK_AHEAD, SampleRate};
use crate::design::bank::DECIMATOR_REACH;
use crate::resample::units::{BLOCK, SILENCE};
use fearless_simd::{Level, dispatch};

/// What happens at one frame, besides a change of settings.
#[derive(Clone, Copy, Default)]
pub struct Signals {
    pub to_live: bool,
    pub restart: Option<Restart>,
}

#[derive(Clone, Copy)]
pub struct Cue {
    pub settings: Settings,
    pub signals: Signals,
}

pub struct Deck {
    pub sample_rate: SampleRate,
    level: Level,
    recorder: Recorder,
    pub tape: Tape,
    cues: CueQueue<Cue>,
    /// The settings in force at the heads.
    pub settings: Settings,
    pub heads: Heads,
    pub slot_mixer: SlotMixer,

    output: Output,
}

impl Deck {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        Self {
            sample_rate,
            level,
            recorder: Recorder::new(sample_rate),
            tape: Tape::new(sample_rate),
            cues: CueQueue::new(),
            settings: Settings::default(),
            heads: Heads::new(sample_rate, level),
            slot_mixer: SlotMixer::new(sample_rate, level),

            output: Output::new(sample_rate),
        }
    }

    /// Empties everything, ready for a first frame with these settings.
    pub fn reset(&mut self, settings: &Settings) {
        self.recorder.reset();
        self.tape.reset();
        self.cues.clear();
        self.settings = Settings { hold: false, ..*settings };
        self.heads.reset(settings);
        self.slot_mixer.reset(settings);

        self.output.reset(settings);
    }

    /// Schedules a change for an input frame that is not yet recorded.
    pub fn cue(&mut self, frame: i64, cue: &Cue) {
        let starts = matches!(cue.signals.restart, Some(Restart::Start { .. }))
            && !(self.heads.is_holding() && cue.settings.hold);
        self.recorder.cue(
            frame,
            &cue.settings,
            starts || cue.signals.restart == Some(Restart::First),
        );
        self.cues.push(frame, *cue);
        let smoothing_frames = cue
            .signals
            .restart
            .map_or(self.sample_rate.frames(SMOOTHING_MS), |restart| self.restart_frames(restart));
        self.output.cue(frame, (&cue.settings).into(), smoothing_frames);
    }

    /// After silence there is nothing to crossfade from.
    fn restart_frames(&self, restart: Restart) -> i64 {
        let silent_before = matches!(restart, Restart::First | Restart::Start { hushed: true });
        if silent_before && !self.heads.is_holding() {
            0
        } else {
            self.sample_rate.frames(RESYNC_FADE_MS)
        }
    }

    /// Takes up to [`BLOCK`] frames of each channel, and gives as many, `LATENCY_FRAMES − BLOCK` late.
    pub fn process(&mut self, input: [&[f32]; 2], output: [&mut [f32]; 2]) {
        dispatch!(self.level, _ => self.process_inline(input, output));
    }

    /// Inlined with all the small loops under it, so that they too get the vector instructions.
    #[inline(always)]
    fn process_inline(&mut self, [left, right]: [&[f32]; 2], output: [&mut [f32]; 2]) {
        let count = left.len();
        let block_start = self.tape.written() - LOOK_AHEAD;
        let input = &mut [SILENCE; BLOCK][..count];
        for (frame, (&left, &right)) in input.iter_mut().zip(left.iter().zip(right)) {
            *frame = [left, right];
        }
        self.output.keep_untouched(input);
        self.recorder.record(input, &mut self.tape);

        self.move_heads(block_start, count);
        let heard = self.slot_mixer.render(&self.tape, &self.heads, count);
        self.heads.begin_block(block_start + count as i64, count);

        // The input is on the tape by now, so its room is free.
        let block = input;
        self.output.render(&heard, &self.tape, block_start - DECIMATOR_REACH as i64, block);
        let [left, right] = output;
        for (frame, (left, right)) in block.iter().zip(left.iter_mut().zip(right)) {
            [*left, *right] = *frame;
        }
    }

    #[inline(always)]
    fn move_heads(&mut self, block_start: i64, count: usize) {
        let mut now = Moment { block_start, index: 0 };
        while now.index < count {
            let (cue, span) = self.cues.next_span(block_start, now.index, count);
            let snap = cue.and_then(|cue| self.follow(&cue, now));
            let speeds = self.heads.advance(&self.settings, &mut self.tape, now, span.len());
            now.index = span.end;
            self.slot_mixer.follow(&self.settings, speeds, snap, span);
        }
        self.heads.end_block(count);
    }

    /// After a restart, returns how the slot mixer is to change.
    fn follow(&mut self, cue: &Cue, now: Moment) -> Option<Fade> {
        self.settings = cue.settings;
        self.heads.aim(&self.settings, now);
        if cue.signals.to_live {
            self.heads.return_to_live();
        }
        let restart = cue.signals.restart?;
        self.heads.restart(restart, now);
        Some(Fade::Cross(self.restart_frames(restart)))
    }
}
