//! Scenes that once clicked, each shrunk to the events that mattered.

use crate::scene::Event::*;
use crate::scene::Scene;
use polyspeed_engine as engine;

#[rustfmt::skip]
pub const SCENES: &[&Scene] = &[
    // The host starts while only the tape still sounds.
    &[(0, Delay(500.0)), (0, Rate(0.9)), (48_000, Stop), (48_000, FadeOut), (57_600, Play(0.0)), (57_600, Rate(2.0))],
    &[(24_000, FadeOut), (34_800, Delay(500.0)), (38_496, Play(8.0))],
    &[(0, Pattern(6)), (48_000, Stop), (48_000, FadeOut), (57_600, Play(0.0)), (57_601, Pattern(18))],
    &[(0, Pattern(4)), (5740, FadeOut), (6243, LevelPattern(26)), (31_647, Play(2.0))],
    &[(0, Pattern(19)), (23_422, FadeOut), (32_225, TapeStop(true)), (40_042, Play(10.94))],
    // A gap opens while the delay moves.
    &[(0, Gaps(engine::Gaps::Live)), (22_238, Play(16.0)), (22_291, Delay(477.38))],
    // A pattern begins ahead of live, and the tempo changes under it.
    &[(0, LookAhead(500.0)), (0, Pattern(36))],
    &[(0, LookAhead(100.0)), (0, Pattern(36)), (3695, Play(16.0)), (14_434, Tempo(216.7))],
    // The tempo steps far.
    &[(0, Pattern(19)), (0, Tempo(20.0)), (50_000, Tempo(200.0))],
    // A head that brakes for a coming start may lead again after it.
    &[(0, Rate(2.56)), (0, Resync(engine::Resync::Off)), (0, LookAhead(500.0)), (0, Hits(engine::Hits::Resync)), (1460, Play(2.45))],
    // A hit at a start fires a pattern, which Look Ahead writes into the past.
    &[(0, Pattern(2)), (0, LookAhead(20.0)), (0, Gaps(engine::Gaps::Live)), (400, PatternTrigger(engine::PatternTrigger::Hits)), (18_777, PatternPlay(engine::PatternPlay::Once)), (21_246, Play(2.0))],
    &[(0, Pattern(4)), (0, LookAhead(100.0)), (0, PatternTrigger(engine::PatternTrigger::Hits)), (0, PatternPlay(engine::PatternPlay::Once)), (2853, Pattern(22))],
    // A pattern that leads begins after silence: at a relocation, and with the head ahead by Fine.
    &[(0, LookAhead(500.0)), (0, Pattern(36)), (7585, FadeOut), (28_132, TapeStop(true)), (28_887, Play(4.0)), (36_998, FadeIn)],
    &[(0, Fine(-32.0)), (0, Rate(0.33)), (0, LookAhead(500.0)), (0, Pattern(36))],
    // The heads jump while a gap's fill follows a gliding delay.
    &[(0, Gaps(engine::Gaps::Live)), (369, Delay(1285.39)), (2462, Rate(2.0)), (2783, Rate(-1.19)), (3348, Play(7.24))],
    &[(0, Wow(100.0)), (0, Rate(2.0)), (0, Gaps(engine::Gaps::Live)), (497, Delay(2000.0)), (568, WowFrequency(9.98)), (806, Pitch(-9.76))],
    // A head at 4× brakes, as it waits for a hit after a start.
    &[(0, Delay(8.56)), (0, LookAhead(20.0)), (0, Hits(engine::Hits::Keep)), (14_960, Rate(2.53)), (27_987, Pitch(17.37)), (28_188, Play(14.78))],
    &[(0, Rate(4.0)), (0, LookAhead(100.0)), (0, Hits(engine::Hits::Resync)), (47_160, Play(2.0)), (48_284, Fine(-32.0)), (48_841, Play(0.0))],
    // Keep Bass steps in with its crossover at the top of its range.
    &[(0, KeepBass(992.34)), (8165, Rate(-4.0))],
    &[(0, KeepBass(1000.0)), (0, LookAhead(100.0)), (13_069, Hits(engine::Hits::Keep)), (55_924, Rate(3.91)), (56_065, Pattern(25)), (56_136, Play(4.0))],
    // The tempo falls just as a pattern that leads passes live.
    &[(0, LookAhead(20.0)), (0, Pattern(36)), (12_048, Tempo(20.0)), (16_581, Delay(145.13))],
    // Tape from a slower tempo makes a voice too fast: unforeseen, for a new head, and for one that speeds up.
    &[(0, Rate(3.27)), (0, Pitch(20.86)), (0, Pattern(36)), (10_488, Tempo(300.0))],
    &[(0, LookAhead(20.0)), (3, Pattern(5)), (18_801, Rate(4.0)), (25_069, Tempo(300.0)), (37_590, Loop(0.25)), (45_000, Pattern(0))],
    &[(0, LookAhead(20.0)), (5527, Pattern(5)), (13_469, Tempo(285.56)), (28_309, Rate(2.81)), (28_901, CatchUp(true)), (29_764, Rate(2.0)), (31_358, Delay(132.99))],
    // A gliding delay turns the head round over such a voice, and soon takes it past 18×.
    &[(5417, Play(6.04)), (26_561, Tempo(264.88)), (28_012, Pitch(-2.47)), (28_014, Pattern(19)), (35_555, Delay(350.73))],
    // The host relocates while a pattern that has played once is fading out.
    &[(0, PatternPlay(engine::PatternPlay::Once)), (3574, PatternTrigger(engine::PatternTrigger::Hits)), (36_591, Tempo(200.0)), (36_991, Pattern(36)), (41_886, Play(16.0)), (47_432, FadeOut), (56_068, Play(13.48))],
    // The motor stops a head at 4× as hard as it can.
    &[(0, Pitch(24.0)), (0, StopCurve(100.0)), (0, StopTime(10.0)), (31_403, TapeStop(true))],
    // A fast pattern multiplies the jolt with which a delay sets off.
    &[(15_814, Pitch(-18.32)), (20_238, Tempo(200.0)), (21_930, Stop), (21_932, Pattern(19)), (50_710, Delay(226.37))],
    // The host's loop crowds a gate's edge, and a fast head shortens that fade again.
    &[(21_875, Rate(4.0)), (25_513, Pattern(25)), (31_864, Loop(0.25))],
    // A key strikes a held loop whose start is a pattern's gap, filled with the input.
    &[(0, Gaps(engine::Gaps::Live)), (0, LoopLength(300.0)), (0, Pattern(2)), (0, Keys(engine::Keys::Pitch)), (42_014, Hold(true)), (56_184, Press(44))],
];
