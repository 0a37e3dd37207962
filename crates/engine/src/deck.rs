//! The signal path, one block at a time: recorder, tape, score, heads, slot mixer, output.

use super::control::cue::{Cue, Signals};
use super::control::cue_queue::CueQueue;
use super::control::delayed_cues::DelayedCues;
use super::control::gains::{Gains, add_product};
use super::control::smoother::Smoother;
use super::heads::head::{Anchor, Moment};
use super::heads::stack::Heads;
use super::hits::Detectors;
use super::input::gap;
use super::input::recorder::{Recorder, recordable};
use super::input::tape::Tape;
use super::mix::output::Output;
use super::mix::slot_mixer::SlotMixer;
use super::motion::{SpeedRange, Speeds};
use super::patterns::score::Score;
use super::settings::{Gaps, Settings};
use super::units::SampleRate;
use fearless_simd::{Level, Simd, dispatch};
use polyspeed_resample::internals::{BLOCK, DECIMATOR_REACH, Frame, SILENCE};

pub struct Deck {
    pub sample_rate: SampleRate,
    level: Level,
    recorder: Recorder,
    pub tape: Tape,
    pub score: Score,
    /// What Level Pattern plays.
    pub level_score: Score,
    pub hits: Detectors,
    /// How far the frames of cues, the score and the sidechain trail those that are being recorded.
    pub cue_lag: i64,
    delayed_cues: DelayedCues,
    cues: CueQueue<Cue>,
    /// The settings in force at the heads.
    pub settings: Settings,
    pub heads: Heads,
    pub slot_mixer: SlotMixer,
    output: Output,
    /// From 0 with Gaps on Silent, to 1 on Live.
    gap_share: Smoother,
}

impl Deck {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        Self {
            sample_rate,
            level,
            recorder: Recorder::new(sample_rate),
            tape: Tape::new(sample_rate),
            score: Score::new(sample_rate),
            level_score: Score::of_levels(sample_rate),
            hits: Detectors::new(sample_rate),
            cue_lag: 0,
            delayed_cues: DelayedCues::new(sample_rate.look_ahead_frames),
            cues: CueQueue::new(),
            settings: Settings::default(),
            heads: Heads::new(sample_rate, level),
            slot_mixer: SlotMixer::new(sample_rate, level),
            output: Output::new(sample_rate),
            gap_share: Smoother::default(),
        }
    }

    /// Empties everything, ready for a first frame with these settings.
    pub fn reset(&mut self, settings: &Settings) {
        self.recorder.reset();
        self.tape.reset();
        self.score.reset();
        self.level_score.reset();
        self.hits.reset();
        self.delayed_cues.clear();
        self.gap_share.aim(f64::from(settings.gaps == Gaps::Live), 0);
        self.cues.clear();
        self.settings = Settings { hold: false, ..*settings };
        self.heads.reset(settings);
        self.slot_mixer.reset(settings);
        self.output.reset(settings);
    }

    /// For a host whose changes have waited out Look Ahead already.
    pub fn expect_late_cues(&mut self) {
        self.cue_lag = self.sample_rate.look_ahead_frames;
        self.score.stops_at_live = self.cue_lag > 0;
    }

    /// Schedules a change for a frame that the score has not reached.
    pub fn cue(&mut self, frame: i64, cue: &Cue) {
        let recorded_at = frame + self.cue_lag;
        self.recorder.cue(recorded_at, cue);
        self.hits.tune(&cue.settings);
        if cue.signals.start().is_some() {
            self.hits.tape.begin_song(recorded_at);
            self.hits.sidechain.begin_song(frame);
        }
        self.heads.foresee(cue, frame);
        match self.cue_lag == self.sample_rate.look_ahead_frames {
            true => self.cue_playback(frame, cue),
            false => self.delayed_cues.push(frame, cue),
        }
    }

    #[inline(always)]
    fn cue_playback(&mut self, frame: i64, cue: &Cue) {
        self.cues.push(frame, *cue);
        self.output.cue(frame, cue);
    }

    /// The next frame that the heads will play.
    pub fn now(&self) -> Moment {
        Moment { block_start: self.tape.written() - self.sample_rate.live_lag(), index: 0 }
    }

    /// Takes up to [`BLOCK`] frames of each channel, and gives as many, a block less than the
    /// latency late.
    pub fn process(
        &mut self,
        input: [&[f32]; 2],
        sidechain: Option<&[Frame]>,
        output: [&mut [f32]; 2],
    ) {
        dispatch!(self.level, simd => self.process_inline(simd, input, sidechain, output));
    }

    /// Inlined with the small loops under it, so that they too get the vector instructions. Work
    /// that is rare, or goes frame by frame, is kept out: the compiler would do its setup in every block.
    #[inline(always)]
    fn process_inline<S: Simd>(
        &mut self,
        simd: S,
        [left, right]: [&[f32]; 2],
        sidechain: Option<&[Frame]>,
        output: [&mut [f32]; 2],
    ) {
        let (count, block_start) = (left.len(), self.now().block_start);
        let recorded = self.tape.written()..self.tape.written() + count as i64;
        let cued = recorded.start - self.cue_lag..recorded.end - self.cue_lag;
        if self.sample_rate.look_ahead_frames > 0 {
            self.delayed_cues.admit(recorded.end - 1);
            let end = recorded.end - self.sample_rate.look_ahead_frames;
            while let Some((frame, cue)) = self.delayed_cues.pop_before(end) {
                self.cue_playback(frame, &cue);
            }
        }
        let input = &mut [SILENCE; BLOCK][..count];
        if let Some(sidechain) = sidechain {
            input.iter_mut().zip(sidechain).for_each(|(safe, frame)| *safe = frame.map(recordable));
            self.hits.sidechain.listen(simd, input, cued.start);
        }
        self.output.keep_untouched([left, right]);
        for (frame, (&left, &right)) in input.iter_mut().zip(left.iter().zip(right)) {
            *frame = [recordable(left), recordable(right)];
        }
        self.recorder.choose_source(input, recorded.start);
        self.hits.tape.listen(simd, input, recorded.start);
        self.tape.record(input);
        self.score.follow_tape(&self.tape, cued);

        self.move_heads(block_start, count);
        let (is_heard, mut gap_gains) = (!self.output.ignores_heads(), None);
        let gap_share = f64::from(self.settings.gaps == Gaps::Live);
        self.gap_share.aim(gap_share, self.sample_rate.frames(gap::FADE_MS));
        let fills_gaps = is_heard && self.gap_share.settled() != Some(0.0);
        for (head, fade_gains) in self.heads.audible() {
            if fills_gaps
                && head.anchor == Anchor::Live
                && let Some(shares) =
                    gap::along(&head.path, &head.asked_delays, head.visible, self.sample_rate)
            {
                add_product(&mut gap_gains, [Some(&shares), fade_gains, head.levels()]);
            }
            head.read(
                (&self.tape, &self.score),
                fade_gains,
                count,
                #[inline(always)]
                |reading| {
                    if is_heard {
                        self.slot_mixer.add(&self.tape, reading);
                    }
                },
            );
        }
        self.fill_gaps(gap_gains, block_start, count);
        let heard = self.slot_mixer.finish(count, self.tape.is_mono);
        self.heads.begin_block(block_start + count as i64, count);

        let start = block_start - DECIMATOR_REACH as i64;
        let levels = self.level_score.levels(&self.tape, start, count);
        self.output.render(&heard, levels, &self.tape, start, output);
    }

    /// Adds the live input where heads have found no tape, as far as Gaps is on Live.
    #[inline(always)]
    fn fill_gaps(&mut self, gains: Option<Gains>, block_start: i64, count: usize) {
        let Some(gains) = gains else { return self.gap_share.skip(count) };
        let shares = self.gap_share.gains(count);
        self.slot_mixer.add_copy(&self.tape, block_start, [Some(&gains), Some(&shares)]);
    }

    /// How fast the heads move, and how fast the tape passes them if they are over a pattern.
    #[inline(always)]
    fn speeds_of_tape(&self, speeds: Speeds) -> (SpeedRange, Option<SpeedRange>) {
        let own = speeds.range();
        (own, self.heads.speeds_over(&self.score, own))
    }

    /// Cues cut the block into spans. The heads and the slot mixer each take no notice of a cut
    /// unless the cue concerns them, so a control with no effect changes no sample.
    #[inline(always)]
    fn move_heads(&mut self, block_start: i64, count: usize) {
        let mut now = Moment { block_start, index: 0 };
        // The slot mixer is moved on only when a cue concerns it, so spans gather here until then.
        let (mut unmixed_from, mut unmixed, mut cut) = (0, None::<Speeds>, None);
        while now.index < count {
            let mut cue = self.cues.take_due(now.frame());
            let span = self.cues.next_span(block_start, now.index, count);
            if let Some(Cue { settings, signals: Signals { cut: Some(cut), .. } }) = &mut cue {
                *cut = self.heads.settle(*cut, settings, &self.score, now);
                self.output.obey_cut(now.frame(), *cut);
            }
            let (mut settings, mut earlier) = (&self.settings, None);
            if let Some(cue) = &cue {
                let changes_course = self.heads.take_cue(cue, &mut self.tape, now);
                if changes_course || self.slot_mixer.hears_change(settings, cue) {
                    if let Some(speeds) = unmixed.take() {
                        let speeds = self.speeds_of_tape(speeds);
                        self.slot_mixer.advance(settings, speeds, cut, unmixed_from..now.index);
                    }
                    (unmixed_from, cut) = (now.index, cue.signals.cut);
                    self.slot_mixer.doubt_blend();
                }
                if cue.signals.new_kernels {
                    self.slot_mixer.take_kernels();
                }
                earlier = (now.index > 0 && !changes_course).then_some(settings);
                settings = &cue.settings;
            }
            let over = (&mut self.tape, &mut self.score, &self.hits);
            let speeds = self.heads.advance(settings, earlier, over, now, span.len());
            unmixed = Some(unmixed.map_or(speeds, |before| before.then(speeds)));
            if let Some(cue) = &cue {
                self.settings = cue.settings;
            }
            now.index = span.end;
        }
        if let Some(speeds) = unmixed {
            let speeds = self.speeds_of_tape(speeds);
            self.slot_mixer.advance(&self.settings, speeds, cut, unmixed_from..count);
        }
        self.heads.end_block(count);
    }
}
