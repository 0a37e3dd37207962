//! True to the paper: a tone's strongest image is within 1 dB of what the kernel's response predicts.

use crate::common::*;
use polyspeed::{Kernel, Oversampling};
use rig::meter::{assert_below, assert_close, db, strongest_line};
use rig::{Plugin, signal};
use std::f64::consts::TAU;

const SPEED: f64 = 0.7371;

#[test]
fn the_strongest_image_is_as_predicted_for_every_kernel_and_ratio() {
    let mut plugin = Plugin::new(RATE, &[]);
    for frequency in [0.0913, 0.4297] {
        let input = signal::tone(frequency, BETWEEN_JUMPS_FRAMES);
        for (kernel, oversampling) in Kernel::ALL
            .into_iter()
            .flat_map(|kernel| Oversampling::ALL.map(|ratio| (kernel, ratio)))
        {
            let pre_emphasis = oversampling != Oversampling::X1;
            let radians = TAU * frequency / oversampling.ratio() as f64;
            let gain = |radians: f64| kernel.response(oversampling, radians).abs();
            let images = (1..=12).flat_map(|band| {
                [-radians, radians].map(|offset| gain(TAU * f64::from(band) + offset))
            });
            let predicted =
                db(images.fold(0.0, f64::max) / if pre_emphasis { gain(radians) } else { 1.0 });

            use_slot(&mut plugin, kernel, oversampling, pre_emphasis);
            let (_, measured) =
                strongest_line(&between_jumps(&mut plugin, SPEED, &input), Some(frequency * SPEED));
            if predicted >= -135.0 {
                assert_close(measured, predicted, 1.0, (kernel, oversampling, frequency));
            } else {
                assert_below(measured, -134.0, (kernel, oversampling, frequency));
            }
        }
    }
}
