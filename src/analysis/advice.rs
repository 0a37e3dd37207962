//! What a slot's figures mean, in plain words.

use crate::design::PASSBAND_EDGE;
use crate::{Kernel, Oversampling, Slot};
use std::f64::consts::TAU;

/// The paper's rule of thumb: 90 dB is transparent for 16 bits, and each further bit takes 6 dB.
pub fn transparent_bits(modified_snr_db: f64) -> i32 {
    (16.0 + (modified_snr_db - 90.0) / (20.0 * 2_f64.log10())).floor().max(0.0) as i32
}

/// What is wrong with the way a slot is set up, if anything.
pub fn warning(slot: Slot) -> Option<String> {
    let radians = TAU * PASSBAND_EDGE / slot.oversampling.ratio() as f64;
    let treble_loss_db = -20.0 * slot.kernel.response(slot.oversampling, radians).abs().log10();
    if slot.oversampling == Oversampling::X1 {
        let needs_oversampling =
            slot.kernel.is_designed_per_ratio() || slot.kernel == Kernel::Parabolic4p2o;
        Some(match needs_oversampling {
            true => "This kernel is made for oversampled audio. At 1x it is dull and noisy: choose 2x or more.",
            false => "At 1x it reads raw samples, as a simple sampler does, and adds audible images to the treble.",
        }.to_owned())
    } else if !slot.pre_emphasis && (treble_loss_db >= 0.1 || slot.kernel.is_designed_per_ratio()) {
        Some(format!(
            "Without pre-emphasis it loses {treble_loss_db:.2} dB at the top of the treble. Turn it on: it costs little."
        ))
    } else {
        None
    }
}

pub fn description(slot: Slot) -> String {
    let (polynomial, ratio) = (slot.kernel.polynomial(slot.oversampling), slot.oversampling.name());
    match (polynomial.points, polynomial.order()) {
        (1, _) => format!("Takes the nearest point of the tape, oversampled {ratio}."),
        (points, order) => format!(
            "Lays a curve of order {order} over {points} points of the tape, oversampled {ratio}."
        ),
    }
}
