//! Whether a head can begin at full level, as a key that plays a held loop would have it.

use super::scene::Scene;
use crate::control::gains::Gains;
use crate::input::visible::{AROUND_CUT, Visible, cuts_into_a_note};
use polyspeed_resample::internals::{ONE, Path, Recording, SILENCE, real, whole_frames};

/// Judged by all that a head at 1× would hear around that frame of the score: each voice with its
/// fades, and whatever fills its gaps. Linear interpolation is good enough for that.
pub fn needs_no_fade_in(frame: i64, visible: Visible, scene: &Scene) -> bool {
    let mut around = [SILENCE; AROUND_CUT];
    let mut add = |path: &Path, visible: Visible, gains: [Option<&Gains>; 2]| {
        for (index, (sum, position)) in around.iter_mut().zip(&path.positions[1..]).enumerate() {
            let mut pair = [SILENCE; 2];
            scene.tape.view(visible).copy(path.origin + whole_frames(*position), &mut pair);
            let gain: f32 = gains.iter().flatten().map(|gains| gains[index + 1]).product();
            let share = real(position & (ONE - 1)) as f32;
            for (channel, sum) in sum.iter_mut().enumerate() {
                *sum += gain * (pair[0][channel] + share * (pair[1][channel] - pair[0][channel]));
            }
        }
    };
    let mut over = Path::steady(frame - AROUND_CUT as i64 / 3, 0, ONE);
    over.park(AROUND_CUT);
    over.highest = over.positions[AROUND_CUT];
    scene.score.each_part(scene.tape, &over, visible, |part| {
        add(&part.path, part.visible, [part.gains.as_ref(), None]);
        if let Some(shares) = part.gap(scene.sample_rate) {
            add(&over, Visible::ALL, [part.gains.as_ref(), Some(&shares)]);
        }
    });
    !cuts_into_a_note(around)
}
