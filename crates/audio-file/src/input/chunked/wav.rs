//! WAV, with its long forms RF64 and BW64.

use super::chunks::Dialect;
use super::contents;
use crate::fields::little;
use crate::input::compressed::adpcm::{self, Blocks};
use crate::input::pcm::{Coding, Encoding};
use crate::input::refusal::{BAD_HEADER, needs_converting};
use crate::input::{Notes, Opened, Source};
use crate::metadata::{body, riff};
use anyhow::{Result, bail, ensure};

const EXTENSIBLE: u64 = 0xfffe;
const COOL_EDIT: &str = "WAV with Cool Edit's floats";

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let contents = contents::read(source, Dialect::Wav, notes)?;
    riff::read(&contents.others, &mut notes.metadata);
    let word = |at| little(&contents.format, at, 2);
    let (channels, block_bytes, bits) = (word(2), word(12), word(14));
    let sample_rate = little(&contents.format, 4, 4) as u32;
    let is_extensible = word(0) == EXTENSIBLE;
    let least_bytes = if is_extensible { 26 } else { 16 };
    ensure!(channels > 0 && contents.format.len() >= least_bytes, BAD_HEADER);

    let sample_bytes = (block_bytes / channels).min(8).max(bits.div_ceil(8));
    let coding = match if is_extensible { word(24) } else { word(0) } {
        1 if sample_bytes == 1 => Coding::Unsigned,
        1 if (bits, sample_bytes) == (24, 4) && !is_extensible => {
            coding_of_24_in_32(&contents.audio)?
        }
        // Cool Edit marks its floats so.
        1 if (bits, word(16), word(18)) == (32, 2, 1) => bail!(needs_converting(COOL_EDIT)),
        1 => Coding::Signed,
        3 => Coding::Float,
        6 => Coding::ALaw,
        7 => Coding::MuLaw,
        tag @ (2 | 0x11) if bits == 4 && channels <= 2 => {
            let blocks = Blocks { is_microsoft: tag == 2, channels, bytes: block_bytes };
            let declared_frames = little(body(&contents.others, b"fact"), 0, 4);
            return adpcm::open(contents.audio, blocks, sample_rate, declared_frames);
        }
        0x31 => bail!(needs_converting("GSM in WAV")),
        0x50 | 0x55 => bail!(needs_converting("MP3 or MP2 in WAV")),
        tag => bail!(needs_converting(&format!("WAV with the encoding {tag:#06x}"))),
    };
    ensure!(bits > 0, BAD_HEADER);
    let used_bits =
        if is_extensible && word(18) > 0 { word(18).min(bits) } else { 8 * sample_bytes };
    let encoding = Encoding { coding, sample_bytes, big_endian: false };
    let mut opened = encoding.open(contents.audio, sample_rate, channels, used_bits)?;
    if is_extensible {
        opened.format.speakers = little(&contents.format, 20, 4) as u32;
    }
    Ok(opened)
}

/// Programs disagree on what such a header means, so the samples must tell.
fn coding_of_24_in_32(audio: &Source) -> Result<Coding> {
    const STRETCH_BYTES: u64 = 1 << 18;
    for at in (0..audio.size()).step_by(STRETCH_BYTES as usize) {
        let bytes = audio.bytes_at(at, STRETCH_BYTES)?;
        let all = |holds: fn(&[u8; 4]) -> bool| bytes.as_chunks().0.iter().all(holds);
        match (all(|sample| sample[0] == 0), all(|sample| matches!(sample[3], 0 | 0xff))) {
            (true, true) => {}
            (true, false) => break,
            (false, true) => return Ok(Coding::LowAligned),
            (false, false) => bail!(needs_converting(COOL_EDIT)),
        }
    }
    Ok(Coding::Signed)
}
