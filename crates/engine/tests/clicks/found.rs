//! Scenes that once clicked, each shrunk to the events that mattered.

use crate::scene::Event::*;
use crate::scene::Scene;

#[rustfmt::skip]
pub const SCENES: &[&Scene] = &[
    // The host starts while only the tape still sounds.
    &[(0, Delay(500.0)), (0, Rate(0.9)), (48_000, Stop), (48_000, FadeOut), (57_600, Play(0.0)), (57_600, Rate(2.0))],
    &[(24_000, FadeOut), (34_800, Delay(500.0)), (38_496, Play(8.0))],
    &[(0, Pattern(6)), (48_000, Stop), (48_000, FadeOut), (57_600, Play(0.0)), (57_601, Pattern(18))],
    // The tempo steps far.
    &[(0, Pattern(19)), (0, Tempo(20.0)), (50_000, Tempo(200.0))],
];
