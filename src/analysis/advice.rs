//! What a slot's figures mean, in plain words.

use crate::Oversampling;
use polyspeed_resample::internals::CustomKernelInternals;
use polyspeed_resample::internals::KernelInternals;
use polyspeed_resample::internals::{AnyKernel, AnySlot, Shape};

const FLATTERED: &str = "Above 1× it gets our anti-alias filter, which a simple sampler lacks. To hear it as one, set its Anti-alias to Off.";

/// The paper's rule of thumb: 90 dB is transparent for 16 bits, and each further bit takes 6 dB.
pub fn transparent_bits(modified_snr_db: f64) -> i32 {
    (16.0 + (modified_snr_db - 90.0) / (20.0 * 2_f64.log10())).floor().max(0.0) as i32
}

/// What is wrong with the way a slot is set up, if anything. `is_anti_aliased` is for the present speed.
pub fn warning(slot: &AnySlot, is_anti_aliased: bool) -> Option<String> {
    let (loss_db, ratio) = (slot.treble_loss_db(), slot.oversampling.ratio());
    let flattered = is_anti_aliased.then_some(FLATTERED);
    let needs_pre_emphasis = match &slot.kernel {
        AnyKernel::Custom(kernel) if kernel.ratio() != ratio => {
            let mismatch =
                format!("This kernel was designed for {}x, not {ratio}x", kernel.ratio());
            return Some(if slot.lacks_pre_emphasis() {
                mismatch + ", where no pre-emphasis can make it flat."
            } else if kernel.oversampling() == slot.oversampling {
                mismatch + ", which is the nearest that a slot has."
            } else {
                format!(
                    "{mismatch}. Choose {}, or design one for this ratio.",
                    kernel.oversampling().name()
                )
            });
        }
        AnyKernel::Custom(_) if ratio == 1 => {
            let words = "Pre-emphasis makes it another kernel. One for 1x is used as it stands: turn it off.";
            return slot.is_emphasised().then_some(words).or(flattered).map(str::to_owned);
        }
        AnyKernel::Custom(_) => false,
        AnyKernel::Baseline(_) => return flattered.map(str::to_owned),
        AnyKernel::Listed(kernel) => kernel.is_designed_per_ratio(),
    };
    if slot.oversampling == Oversampling::X1 {
        Some(match slot.kernel.takes_pre_emphasis(slot.oversampling) {
            false => "This kernel is made for oversampled audio. At 1x it is dull and noisy: choose 2x or more.",
            true if is_anti_aliased => FLATTERED,
            true if slot.pre_emphasis => "It gets our pre-emphasis filter, which a simple sampler lacks. To hear it as one, turn Pre-emphasis off.",
            true => "At 1x it reads raw samples, as a simple sampler does, and adds audible images to the treble.",
        }.to_owned())
    } else if !slot.pre_emphasis && (loss_db.abs() >= 0.1 || needs_pre_emphasis) {
        let (verb, db) = (if loss_db < 0.0 { "gains" } else { "loses" }, loss_db.abs());
        Some(format!(
            "Without pre-emphasis it {verb} {db:.2} dB at the top of the treble. Turn it on: it costs little."
        ))
    } else {
        None
    }
}

pub fn description(slot: &AnySlot) -> String {
    let ratio = slot.oversampling.name();
    match slot.shape() {
        Shape::Table(baseline) => {
            let character = match baseline.clean_band() {
                Some(band) => format!("Flat and clean up to {band:.2} of the sample rate"),
                None => format!("Loses {:.0} dB at the top of the treble", slot.treble_loss_db()),
            };
            format!("Looks up {} taps in a table. {character}.", baseline.taps())
        }
        Shape::Polynomial(polynomial) => match (polynomial.points, polynomial.order()) {
            (1, _) => format!("Takes the nearest point of the tape, oversampled {ratio}."),
            (points, order) => format!(
                "Lays a curve of order {order} over {points} points of the tape, oversampled {ratio}."
            ),
        },
    }
}
