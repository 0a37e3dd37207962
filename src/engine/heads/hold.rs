//! Hold: looping the tape behind the head.

use super::matcher::Search;
use super::{Anchor, Heads, Jump, Moment, RESYNC_FADE_MS};
use crate::engine::input::tape::{KEPT_AFTER_MS, Tape};
use crate::engine::settings::Settings;
use crate::resample::units::{FRACTION_BITS, Fixed, ONE, fixed, real, whole_frames};

/// How far a seam may move to where the waveform matches: half a period of 40 Hz.
const SEAM_SEARCH_MS: f64 = 12.5;
/// A seam moves only if that cuts the mismatch to this share. Music keeps its exact loop length.
const CLEARLY_BETTER: f32 = 0.25;

#[derive(Clone, Copy, PartialEq)]
pub enum Hold {
    Off,
    /// The tape is empty.
    AwaitingSound,
    /// Until there is one whole loop from this frame.
    Recording {
        start: i64,
    },
    Looping {
        /// The most drift at which there is still something recorded.
        oldest: Fixed,
        /// How far the last seam has put the loop ahead of time, in frames.
        slip: i64,
    },
}

impl Heads {
    pub(super) fn steer_hold(&mut self, settings: &Settings, tape: &mut Tape, now: Moment) {
        if !self.stack.has_room() {
            return;
        }
        if !settings.hold {
            if self.is_holding() {
                self.cut_to_delay();
                self.jump(
                    Jump::ToLive,
                    Anchor::Live,
                    0,
                    self.sample_rate.frames(2.0 * RESYNC_FADE_MS),
                    now,
                );
            }
            (self.hold, self.wants_live) = (Hold::Off, false);
            return;
        }
        let length = fixed(self.sample_rate.exact_frames(settings.loop_length_ms));
        let needed_frames = whole_frames(length) + self.sample_rate.frames(SEAM_SEARCH_MS) + 2;
        let (frame, fraction) = self.current().place(now);
        let sound = tape.latest_sound();
        if self.hold == Hold::Off {
            if sound.end <= (frame - whole_frames(length)).max(self.floor) {
                self.hold = Hold::AwaitingSound;
            } else if frame - needed_frames < self.floor {
                self.hold = Hold::Recording { start: self.floor };
            } else {
                self.begin_loop(frame, fraction, self.floor, tape, now);
            }
        }
        if self.hold == Hold::AwaitingSound && sound.end > now.frame() {
            self.hold = Hold::Recording { start: sound.start.max(self.floor) };
        }
        if let Hold::Recording { start } = self.hold {
            let live = -ONE - self.motion.delay();
            if now.frame() + whole_frames(live) >= start + needed_frames {
                self.begin_loop(
                    now.frame() + whole_frames(live),
                    live & (ONE - 1),
                    start,
                    tape,
                    now,
                );
            }
        }
        self.wrap_if_due(length, tape, now);
    }

    fn begin_loop(
        &mut self,
        frame: i64,
        fraction: Fixed,
        start: i64,
        tape: &mut Tape,
        now: Moment,
    ) {
        tape.keep(frame);
        self.hold =
            Hold::Looping { oldest: (frame - start).min(1 << 28) << FRACTION_BITS, slip: 0 };
        self.jump(
            Jump::Loop,
            Anchor::Held(frame),
            -fraction,
            self.sample_rate.frames(RESYNC_FADE_MS),
            now,
        );
    }

    fn wrap_if_due(&mut self, length: Fixed, tape: &Tape, now: Moment) {
        let (Hold::Looping { oldest, slip }, Anchor::Held(end)) =
            (self.hold, self.current().anchor)
        else {
            return;
        };
        if !self.stack.has_room() {
            return;
        }
        let reach = self.sample_rate.frames(SEAM_SEARCH_MS);
        let margin = reach << FRACTION_BITS;
        // A loop cannot grow past the start of its recording.
        let length = length.min(oldest - margin);
        let speed = self.motion.tape_speed();
        let fade_frames = self.fade_frames(real(length) / real(speed.abs().max(1)));
        let fade_distance = speed.abs() * (fade_frames + self.sample_rate.block_frames() as i64);
        // The seam needs tape before the loop. Where there is none, it uses tape after it instead.
        let latest = (oldest - length - margin - fade_distance)
            .clamp(-fixed(self.sample_rate.exact_frames(KEPT_AFTER_MS / 2.0)), 0);
        // Seams fall due as if none had been moved, so the loop keeps time.
        let drift = self.current().drift + (slip << FRACTION_BITS);
        let loops_back = if speed > 0 && drift <= latest + fade_distance {
            1
        } else if drift >= latest + length + if speed < 0 { 0 } else { fade_distance + margin } {
            // Several loops at once if the loop has just been shortened.
            -((drift - latest) / length)
        } else {
            return;
        };

        let distance = loops_back * length;
        let frame = self.current().place(now).0;
        let window = self.matcher.window_frames();
        let recorded = tape.written() - frame.max(frame - whole_frames(distance) + 2 * reach);
        let reference = frame - window + if speed > 0 { window.min(recorded) } else { 0 };
        let search = Search {
            reference,
            preferred: reference - whole_frames(distance + ONE / 2) - slip,
            shifts: -reach..=reach,
        };
        let found = self.matcher.find(&tape.view(self.floor..i64::MAX), &search);
        let moved = found.filter(|found| {
            found.mismatch < CLEARLY_BETTER * found.mismatch_unshifted
                && found.mismatch_unshifted > 0.01
        });
        let slip = moved.map_or(0, |found| found.shift);
        self.hold = Hold::Looping { oldest, slip };
        self.jump(
            Jump::Loop,
            Anchor::Held(end),
            drift + distance - (slip << FRACTION_BITS),
            fade_frames,
            now,
        );
    }
}
