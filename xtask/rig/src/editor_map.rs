//! Where things are in the editor at its usual size, in points, for checks that use a real pointer.

pub const SIZE: [u32; 2] = [1120, 780];
pub const SLOT_A_COLOUR: [u8; 3] = [0x56, 0xb4, 0xe9];
pub const MODULATION_COLOUR: [u8; 3] = [0x3c, 0xc8, 0x9a];

pub const RATE_KNOB: [f64; 2] = [78.0, 118.0];
pub const RATE_VALUE: [f64; 2] = [224.0, 105.0];
pub const HOLD: [f64; 2] = [261.0, 188.0];
pub const LISTEN_B: [f64; 2] = [590.0, 269.0];
pub const NOTHING: [f64; 2] = [700.0, 24.0];
/// The clicks that begin a blind test.
pub const START_BLIND_TEST: [[f64; 2]; 2] = [[375.0, 449.0], [340.0, 712.0]];

/// The same place in a window of this many pixels. It is exact for what keeps to the top left.
pub fn in_window(place: [f64; 2], [width, height]: [f64; 2]) -> [f64; 2] {
    let zoom = (width / f64::from(SIZE[0])).min(height / f64::from(SIZE[1]));
    place.map(|points| points * zoom)
}
