//! Gaps: where a head or a pattern wants tape from before the host started.

use super::visible::Visible;
use crate::control::fade::smoother_step;
use crate::control::gains::Gains;
use crate::units::SampleRate;
use polyspeed_resample::internals::{BLOCK, Fixed, ONE, Path, real, whole_frames};

/// This is a length of tape, and is long enough not to click when a head crosses it at 4×.
pub const FADE_MS: f64 = 20.0;

/// For each frame of a path, from 0 where there is tape to 1 where there is none. `None` if there
/// is tape all along. A head's delay asks for silence, so it does not count.
#[inline(always)]
pub fn along(
    path: &Path,
    delays: &[Fixed; BLOCK + 1],
    tape: Visible,
    sample_rate: SampleRate,
) -> Option<Gains> {
    // A delay shrinks by less than this within a block.
    let least_delay = delays[0] - 8 * BLOCK as Fixed * ONE;
    if path.origin + whole_frames(path.lowest + least_delay) >= tape.full_from {
        return None;
    }
    // The tape may begin with a hit, so what fills the gap is gone once the tape is at full level.
    let (full_from, fade_frames) =
        ((tape.full_from - path.origin) as f64, sample_rate.exact_frames(FADE_MS));
    let shares: Gains = std::array::from_fn(|index| {
        // A head that is early reaches the tape early, and the two must not add up to more than one.
        let to_go = full_from - real(path.positions[index] + delays[index].max(0));
        smoother_step((to_go / fade_frames).clamp(0.0, 1.0) as f32)
    });
    shares.iter().any(|share| *share > 0.0).then_some(shares)
}
