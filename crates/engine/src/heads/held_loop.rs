//! The measurements of a held loop: how long it can be, and where its seam lies.

use super::jump::fade_frames;
use crate::input::tape::KEPT_AFTER_MS;
use crate::input::visible::Visible;
use crate::loop_audio::{LoopAudio, LoopShape};
use crate::settings::Settings;
use crate::units::SampleRate;
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE, fixed, real};

/// How far a seam may move to where the waveform matches: half a period of 40 Hz.
pub const SEAM_SEARCH_MS: f64 = 12.5;
/// Enough tape before a loop for its seam at any speed.
const LEAD_IN_MS: f64 = 70.0;

#[derive(Clone, Copy)]
pub struct Loop {
    /// Its last frame.
    pub end: i64,
    pub visible: Visible,
    /// How far the last seam has put the loop ahead of time, in frames.
    pub slip: i64,
    /// A loop cannot grow past the start of its recording.
    pub longest: Fixed,
    /// The most drift that a seam may read.
    pub oldest: Fixed,
    /// A passage of a file is always `longest`, whatever Loop Length is.
    pub is_passage: bool,
    /// Known only of a passage.
    pub begins_with_hit: bool,
}

pub struct Seam {
    /// Where the head lands if the seam is not moved.
    pub drift: Fixed,
    pub fade_frames: i64,
}

/// Where a loop's seams lie at one speed.
struct Ends {
    length: Fixed,
    /// The drift at which a seam is over, going forwards.
    latest: Fixed,
    /// How far before the loop a head may land.
    leeway: Fixed,
    fade_frames: i64,
    fade_distance: Fixed,
}

/// The length that is asked for.
pub fn length(settings: &Settings, sample_rate: SampleRate) -> Fixed {
    fixed(sample_rate.exact_frames(settings.loop_length_ms))
}

impl Loop {
    /// The loop, for a tape that has this audio from `first_frame` on.
    pub fn of(audio: &LoopAudio, first_frame: i64) -> Self {
        let LoopShape { end, longest, oldest, is_passage, .. } = audio.shape;
        let visible = Visible { start: first_frame, full_from: first_frame, ..Visible::ALL };
        let (longest, oldest) = (fixed(longest), fixed(oldest));
        let begins_with_hit = is_passage && audio.begins_with_hit();
        Self {
            end: first_frame + end,
            visible,
            slip: 0,
            longest,
            oldest,
            is_passage,
            begins_with_hit,
        }
    }

    /// A loop of `length` that ends at frame `end`, in a recording from frame `start`.
    pub fn within(
        (start, end): (i64, i64),
        length: Fixed,
        visible: Visible,
        sample_rate: SampleRate,
    ) -> Self {
        let oldest = (end - start).min(1 << 28) << FRACTION_BITS;
        let longest = length.max(oldest - (sample_rate.frames(SEAM_SEARCH_MS) << FRACTION_BITS));
        Self { end, visible, slip: 0, longest, oldest, is_passage: false, begins_with_hit: false }
    }

    /// A loop that is the whole of its recording. Its seam fades in the silence before that, so
    /// the first sound keeps its attack.
    pub fn whole(end: i64, length: Fixed, visible: Visible, sample_rate: SampleRate) -> Self {
        let oldest = length + (sample_rate.frames(LEAD_IN_MS) << FRACTION_BITS);
        Self {
            end,
            visible,
            slip: 0,
            longest: length,
            oldest,
            is_passage: false,
            begins_with_hit: false,
        }
    }

    fn ends(&self, settings: &Settings, speed: Fixed, sample_rate: SampleRate) -> Ends {
        let wanted = if self.is_passage { self.longest } else { length(settings, sample_rate) };
        // When the tempo slows, a little silence in the loop is better than losing the beat.
        let keeps_the_beat = settings.sync && wanted <= self.longest + self.longest / 4;
        let length = if keeps_the_beat { wanted } else { wanted.min(self.longest) };
        let margin = sample_rate.frames(SEAM_SEARCH_MS) << FRACTION_BITS;
        let fade_frames = fade_frames(real(length) / real(speed.abs().max(1)), sample_rate);
        let fade_distance = speed.abs() * (fade_frames + sample_rate.block_frames() as i64);
        // The seam needs tape before the loop. Where there is none it uses tape after it instead,
        // unless it has to be over by a line.
        let overrun = if settings.sync { 0.0 } else { KEPT_AFTER_MS / 2.0 };
        let latest = (self.oldest - length - margin - fade_distance)
            .clamp(-fixed(sample_rate.exact_frames(overrun)), 0);
        Ends { length, latest, leeway: fade_distance + margin, fade_frames, fade_distance }
    }

    /// The drift from which a head that runs forwards at this speed plays the whole loop.
    pub fn start(&self, settings: &Settings, speed: Fixed, sample_rate: SampleRate) -> Fixed {
        let Ends { length, latest, leeway, .. } = self.ends(settings, speed, sample_rate);
        (length + speed - ONE).min(latest + length + leeway - ONE)
    }

    /// The seam that is due for a head at this drift and speed, if one is.
    pub fn seam(
        &self,
        settings: &Settings,
        drift: Fixed,
        speed: Fixed,
        sample_rate: SampleRate,
    ) -> Option<Seam> {
        let Ends { length, latest, leeway, fade_frames, fade_distance } =
            self.ends(settings, speed, sample_rate);
        // Seams fall due as if none had been moved, so the loop keeps time.
        let drift = drift + (self.slip << FRACTION_BITS);
        let loops_back = if speed > 0 && drift <= latest + fade_distance {
            1
        } else if drift >= latest + length + if speed < 0 { 0 } else { leeway } {
            // Several loops at once if the loop has just been shortened.
            -((drift - latest) / length)
        } else {
            return None;
        };
        Some(Seam { drift: drift + loops_back * length, fade_frames })
    }
}
