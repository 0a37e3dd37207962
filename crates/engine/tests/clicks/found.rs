//! Scenes that once clicked, each shrunk to the events that mattered.

use crate::scene::Event::*;
use crate::scene::Scene;

#[rustfmt::skip]
pub const SCENES: &[&Scene] = &[
    // The host starts while only the tape still sounds.
    &[(0, Delay(500.0)), (0, Rate(0.9)), (48_000, Stop), (48_000, FadeOut), (57_600, Play(0.0)), (57_600, Rate(2.0))],
    &[(24_000, FadeOut), (34_800, Delay(500.0)), (38_496, Play(8.0))],
    &[(0, Pattern(6)), (48_000, Stop), (48_000, FadeOut), (57_600, Play(0.0)), (57_601, Pattern(18))],
    &[(0, Pattern(4)), (5740, FadeOut), (6243, LevelPattern(26)), (31_647, Play(2.0))],
    &[(0, Pattern(19)), (23_422, FadeOut), (32_225, TapeStop(true)), (40_042, Play(10.94))],
    // A gap opens while the delay moves.
    &[(0, Gaps(polyspeed_engine::Gaps::Live)), (22_238, Play(16.0)), (22_291, Delay(477.38))],
    // A pattern begins ahead of live, and the tempo changes under it.
    &[(0, LookAhead(500.0)), (0, Pattern(36))],
    &[(0, LookAhead(100.0)), (0, Pattern(36)), (3695, Play(16.0)), (14_434, Tempo(216.7))],
    // The tempo steps far.
    &[(0, Pattern(19)), (0, Tempo(20.0)), (50_000, Tempo(200.0))],
    // A head that brakes for a coming start may lead again after it.
    &[(0, Rate(2.56)), (0, Resync(polyspeed_engine::Resync::Off)), (0, LookAhead(500.0)), (0, Hits(polyspeed_engine::Hits::Resync)), (1460, Play(2.45))],
];
