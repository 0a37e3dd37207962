//! MP3 streams with blocks and stereo modes that no encoder at hand will write, laid out as in
//! ISO/IEC 11172-3 and 13818-3. Any bits are valid Huffman code, so the spectrum is random bits.

use fastrand::Rng;

pub const SAMPLE_RATES: [u32; 9] =
    [44_100, 48_000, 32_000, 22_050, 24_000, 16_000, 11_025, 12_000, 8000];
/// Each with the header's four bits of mode and mode extension.
pub const STEREO_MODES: [(&str, usize); 7] = [
    ("mono", 0b1100),
    ("stereo", 0b0000),
    ("dual", 0b1000),
    ("joint", 0b0100),
    ("mid-side", 0b0110),
    ("intensity", 0b0101),
    ("mid-side+intensity", 0b0111),
];
/// Each is a cycle of granules, in an order in which their windows fit: long (L), start (<),
/// short (S) and stop (>). Some mark only short blocks as mixed, and some mark those around too.
pub const BLOCKS: [Blocks; 4] = [
    Blocks { name: "long", cycle: "L", mixed: "" },
    Blocks { name: "short", cycle: "L<SS><S>L", mixed: "" },
    Blocks { name: "mixed", cycle: "L<SS><S>L", mixed: "S" },
    Blocks { name: "all-mixed", cycle: "L<SS><S>L", mixed: "<S>" },
];
const GRANULES: usize = 72;
/// The tables whose values need no further bits.
const TABLES: [usize; 13] = [1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15];
const MAX_SCALE_FACTOR_BITS: usize = 180;
const MAX_PAIR_BITS: usize = 21;

#[derive(Clone, Copy)]
pub struct Blocks {
    pub name: &'static str,
    cycle: &'static str,
    mixed: &'static str,
}

#[derive(Default)]
struct Bits(Vec<bool>);

impl Bits {
    fn put(&mut self, value: usize, width: usize) {
        self.0.extend((0..width).rev().map(|bit| value >> bit & 1 == 1));
    }
}

/// One channel of one granule.
struct Block {
    is_mpeg_1: bool,
    /// 0 to 3, in the order of `L<S>`.
    kind: usize,
    is_mixed: bool,
    /// Whether its scale factors are positions for intensity stereo.
    holds_positions: bool,
}

impl Block {
    fn write(&self, side: &mut Bits, main: &mut Bits, rng: &mut Rng) {
        let start = main.0.len();
        let (pairs, scale_factor_widths, random_bits) = if self.holds_positions {
            let count = match (self.kind, self.is_mixed, self.is_mpeg_1) {
                (2, false, _) => 36,
                (2, true, true) => 35,
                (2, true, false) => 33,
                _ => 21,
            };
            // 7 switches intensity stereo off for a band, but FFmpeg knows that only in MPEG-1.
            (0..count).for_each(|_| main.put(rng.usize(..7 + usize::from(self.is_mpeg_1)), 3));
            // These give each position three bits. Intensity stereo begins where the spectrum ends.
            let widths =
                if self.is_mpeg_1 { 13 } else { 2 * (3 * 36 + 3 * 6 + 3) + rng.usize(..2) };
            // FFmpeg differs from other decoders if that is within the last two bands.
            (0, widths, rng.usize(..17).pow(2))
        } else {
            let pairs = 2 * rng.usize(..30);
            let widths = rng.usize(..if self.is_mpeg_1 { 16 } else { 512 });
            (pairs, widths, MAX_SCALE_FACTOR_BITS + MAX_PAIR_BITS * pairs + rng.usize(..200))
        };
        main.0.extend((0..random_bits).map(|_| rng.bool()));
        // Ones stand for zeros, so it does not matter how a decoder treats half a code at the end.
        main.put(0xffff, 16);

        side.put(main.0.len() - start, 12);
        side.put(pairs, 9);
        side.put(rng.usize(165..175), 8);
        side.put(scale_factor_widths, if self.is_mpeg_1 { 4 } else { 9 });
        side.put(usize::from(self.kind > 0), 1);
        if self.kind > 0 {
            side.put(self.kind << 1 | usize::from(self.is_mixed), 3);
            (0..2).for_each(|_| side.put(TABLES[rng.usize(..TABLES.len())], 5));
            // A gain for each short window.
            (0..3).for_each(|_| side.put(rng.usize(..3), 3));
        } else {
            (0..3).for_each(|_| side.put(TABLES[rng.usize(..TABLES.len())], 5));
            // Where each table takes over.
            side.put(rng.usize(..8) << 3 | rng.usize(..8), 7);
        }
        // Pre-emphasis in MPEG-1, the scale factors' step, and the table for the smallest values.
        side.put(rng.usize(..8), if self.is_mpeg_1 { 3 } else { 2 });
    }
}

pub fn stream(sample_rate: u32, stereo_mode: usize, blocks: Blocks) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let rate_index = SAMPLE_RATES.iter().position(|rate| *rate == sample_rate).unwrap();
    let (is_mpeg_1, channels) = (rate_index < 3, if stereo_mode == 0b1100 { 1 } else { 2 });
    let (granules, bits_per_second) = if is_mpeg_1 { (2, 320_000) } else { (1, 160_000) };
    let mut bytes = Vec::new();
    for first in (0..GRANULES).step_by(granules) {
        let (mut frame, mut main) = (Bits::default(), Bits::default());
        // The sync word, the version, layer III with no checksum, and the highest bit rate.
        frame.put(0x7ff << 9 | [3, 2, 0][rate_index / 3] << 7 | 0b011 << 4 | 14, 20);
        frame.put((rate_index % 3) << 10 | stereo_mode << 4, 12);
        // Nothing is taken from earlier frames or granules.
        frame.put(0, if is_mpeg_1 { [18, 20][channels - 1] } else { 8 + channels });
        for granule in first..first + granules {
            for channel in 0..channels {
                // Channels that are not joined need not have the same kind of block.
                let is_late = channel == 1 && stereo_mode & 0b0011 == 0;
                let place = granule.saturating_sub(usize::from(is_late)) % blocks.cycle.len();
                let letter = &blocks.cycle[place..=place];
                let block = Block {
                    is_mpeg_1,
                    kind: "L<S>".find(letter).unwrap(),
                    is_mixed: blocks.mixed.contains(letter),
                    holds_positions: channel == 1 && stereo_mode & 1 == 1,
                };
                block.write(&mut frame, &mut main, &mut rng);
            }
        }
        frame.0.extend(main.0);
        frame.0.resize(8 * (72 * granules * bits_per_second / sample_rate as usize), false);
        let byte = |bits: &[bool]| bits.iter().fold(0, |byte, bit| byte << 1 | u8::from(*bit));
        bytes.extend(frame.0.chunks(8).map(byte));
    }
    bytes
}
