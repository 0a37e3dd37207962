//! Apple's channel layouts, which CAF and AIFF use, as WAV's mask of speakers.

use crate::fields::big;
use crate::input::Notes;

const DESCRIBED: u64 = 0;
const MASKED: u64 = 1;
const DISCRETE: u64 = 147;
const UNKNOWN: u64 = 0xffff;
/// The numbered layouts whose speakers come in WAV's order.
const IN_ORDER: [(u64, u32); 11] = [
    (108, 0x33),
    (113, 0x7),
    (115, 0x107),
    (117, 0x37),
    (121, 0x3f),
    (125, 0x13f),
    (126, 0xff),
    (131, 0x103),
    (132, 0x33),
    (133, 0xb),
    (136, 0xf),
];

pub fn mask(layout: &[u8], channels: u64, notes: &mut Notes) -> u32 {
    if layout.is_empty() || !(3..=32).contains(&channels) {
        return 0;
    }
    let mask = match big(layout, 0, 2) {
        MASKED => Some(big(layout, 4, 4) as u32),
        DISCRETE | UNKNOWN => Some(0),
        // The first 18 labels are WAV's speakers, counted from 1.
        DESCRIBED => (0..channels as usize).try_fold(0, |mask, channel| {
            let speaker =
                big(layout, 12 + 20 * channel, 4).checked_sub(1).filter(|bit| *bit < 18)?;
            (1 << speaker > mask).then_some(mask | 1 << speaker)
        }),
        number => IN_ORDER.iter().find(|(known, _)| *known == number).map(|(_, mask)| *mask),
    };
    mask.unwrap_or_else(|| {
        notes.warn(
            "WAV cannot name its speakers in their order, so they keep it and lose their names",
        );
        0
    })
}
