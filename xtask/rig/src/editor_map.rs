//! Where things are in the editor at its usual size, in points, for checks that use a real pointer.

pub const SIZE: [u32; 2] = [1200, 680];
pub const TEXT_COLOUR: [u8; 3] = [0xe9, 0xec, 0xf1];
pub const PATTERN_COLOUR: [u8; 3] = [0xc4, 0xa8, 0xff];
pub const MODULATION_COLOUR: [u8; 3] = [0x3c, 0xc8, 0x9a];

pub const NOTHING: [f64; 2] = [830.0, 24.0];
pub const PLAY: [f64; 2] = [193.0, 24.0];
pub const COMPARE: [f64; 2] = [259.0, 24.0];
pub const ALIGN: [f64; 2] = [325.0, 24.0];
pub const SAVE_PRESET: [f64; 2] = [674.0, 24.0];
pub const PREVIOUS_PRESET: [f64; 2] = [377.0, 24.0];
pub const RATE_KNOB: [f64; 2] = [68.0, 106.0];
pub const RATE_VALUE: [f64; 2] = [182.0, 92.0];
pub const HOLD: [f64; 2] = [292.0, 133.0];
pub const OPEN_FILE: [f64; 2] = [990.0, 133.0];
/// On the Play page.
pub const FIRST_PAD: [f64; 2] = [90.0, 220.0];
pub const SCRATCH_PAD: [f64; 2] = [240.0, 381.0];
pub const LOOK_AHEAD: [f64; 2] = [95.0, 564.0];
/// The lag there is a quarter of a cycle.
pub const LAG_ON_BEAT_4: [f64; 2] = [1011.0, 265.0];
/// On the Align page.
pub const LISTEN_AND_ALIGN: [f64; 2] = [178.0, 196.0];
pub const POLARITY_NORMAL: [f64; 2] = [283.0, 498.0];
/// On the Compare page.
pub const LISTEN_B: [f64; 2] = [101.0, 427.0];
pub const TABS: [(&str, [f64; 2]); 5] = [
    ("choose", [536.0, 191.0]),
    ("spectrum", [637.0, 191.0]),
    ("kernel", [738.0, 191.0]),
    ("design", [839.0, 191.0]),
    ("blind", [940.0, 191.0]),
];
/// The clicks that begin a long design: the cheapest above some quality.
pub const START_DESIGN: [[f64; 2]; 4] = [COMPARE, TABS[3].1, [640.0, 229.0], [588.0, 395.0]];
pub const LOAD_DESIGN_INTO_B: [f64; 2] = [892.0, 644.0];
/// The clicks that begin a blind test.
pub const START_BLIND_TEST: [[f64; 2]; 3] = [COMPARE, TABS[TABS.len() - 1].1, [612.0, 515.0]];

/// The same place in a window of this many pixels. It is exact for what keeps to the top left.
pub fn in_window(place: [f64; 2], [width, height]: [f64; 2]) -> [f64; 2] {
    let zoom = (width / f64::from(SIZE[0])).min(height / f64::from(SIZE[1])).min(1.0);
    place.map(|points| points * zoom)
}
