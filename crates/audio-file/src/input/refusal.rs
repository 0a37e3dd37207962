//! What every reader says of a file that it cannot play.

use anyhow::{Error, Result, anyhow};
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

pub const CUT_OFF: &str = "it is cut off";
pub const BAD_HEADER: &str = "its header is damaged";
pub const NOT_AUDIO: &str = "it is not a WAV, AIFF, CAF, FLAC, M4A, MP3 or Ogg Vorbis file";

pub fn needs_converting(format: &str) -> Error {
    anyhow!(
        "it is {format}, which is not supported; convert it with \
         `ffmpeg -i FILE -c:a pcm_f32le -rf64 auto converted.wav`"
    )
}

/// How far into the file something is, as a player shows it.
pub fn clock(frames: u64, sample_rate: u32) -> String {
    let ms = frames.saturating_mul(1000) / u64::from(sample_rate.max(1));
    format!("{}:{:02}.{:03}", ms / 60_000, ms / 1000 % 60, ms % 1000)
}

/// Both are a sample rate and a count of channels.
pub fn format_change(frames: u64, from: (u32, usize), to: (u32, usize)) -> Error {
    let change = if from.0 != to.0 {
        format!("sample rate changes from {} to {} Hz", from.0, to.0)
    } else if from.1 != to.1 {
        format!("count of channels changes from {} to {}", from.1, to.1)
    } else {
        "bit depth changes".to_owned()
    };
    anyhow!("its {change} at {}; split the file there", clock(frames, from.0))
}

/// Runs another crate's parser or decoder, some of which panic at a damaged file.
pub fn contained<T>(decode: impl FnOnce() -> T) -> Result<T> {
    thread_local!(static IS_CONTAINED: Cell<bool> = const { Cell::new(false) });
    static SILENCED: Once = Once::new();
    SILENCED.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_CONTAINED.get() {
                report(panic);
            }
        }));
    });
    IS_CONTAINED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    IS_CONTAINED.set(false);
    outcome.map_err(|_| anyhow!("it is damaged in a way that the decoder cannot follow"))
}
