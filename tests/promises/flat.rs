//! Flat: with pre-emphasis, at 2x and up, the passband is within ±0.005 dB.

use crate::common::*;
use polyspeed::{Kernel, Oversampling};
use rig::meter::{assert_close, db, line_db};
use rig::{Plugin, signal};

#[test]
fn every_kernel_is_flat_at_every_ratio_on_both_routes() {
    let mut plugin = Plugin::new(RATE, &[]);
    for (speed, share) in
        [(0.8409, 0.02), (0.8409, 0.55), (0.8409, 1.0), (1.0013, 1.0), (1.4013, 1.0), (3.1013, 1.0)]
    {
        let frequency = share * PASSBAND_EDGE / f64::max(speed, 1.0);
        let input = signal::tone(frequency, BETWEEN_JUMPS_FRAMES);
        for (kernel, oversampling) in oversampled_slots() {
            use_slot(&mut plugin, kernel, oversampling, true);
            let level = line_db(&between_jumps(&mut plugin, speed, &input), frequency * speed);
            assert_close(level, 0.0, 0.005, (kernel, oversampling, speed, frequency));
        }
    }
}

#[test]
fn without_pre_emphasis_the_treble_falls_as_the_kernels_response_does() {
    let (mut plugin, input) = (Plugin::new(RATE, &[]), signal::tone(0.43, BETWEEN_JUMPS_FRAMES));
    for (kernel, oversampling) in Kernel::ALL
        .into_iter()
        .flat_map(|kernel| [(kernel, Oversampling::X1), (kernel, Oversampling::X2)])
    {
        use_slot(&mut plugin, kernel, oversampling, false);
        let expected = db(kernel
            .response(oversampling, std::f64::consts::TAU * 0.43 / oversampling.ratio() as f64)
            .abs());
        assert_close(
            line_db(&between_jumps(&mut plugin, 0.8409, &input), 0.43 * 0.8409),
            expected,
            0.005,
            (kernel, oversampling),
        );
    }
}

#[test]
fn at_1x_pre_emphasis_works_only_for_kernels_that_can_take_it() {
    let (mut plugin, input) = (Plugin::new(RATE, &[]), signal::tone(0.43, BETWEEN_JUMPS_FRAMES));
    let mut level = |kernel, pre_emphasis| {
        use_slot(&mut plugin, kernel, Oversampling::X1, pre_emphasis);
        line_db(&between_jumps(&mut plugin, 0.8409, &input), 0.43 * 0.8409)
    };
    for kernel in [Kernel::Linear, Kernel::BSpline6p5o, Kernel::Hermite4p3o] {
        assert_close(level(kernel, true), 0.0, 0.005, kernel);
    }
    for kernel in [Kernel::Parabolic4p2o, Kernel::Optimal4p4o, Kernel::Minimax8p7o] {
        assert_eq!(level(kernel, true), level(kernel, false), "{kernel:?}");
    }
}
