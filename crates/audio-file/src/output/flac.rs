//! FLAC, through the `flac-codec` crate.

use super::Quantiser;
use super::wav::Layout;
use crate::metadata::xiph;
use anyhow::Result;
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::Application;
use std::fs::File;
use std::io::{BufWriter, Write};

/// Room for the table of seek points, which has 18 bytes for every ten seconds, and for later tags.
const PADDING_BYTES: u32 = 8192;

/// `layout` is that of the same audio as WAV, whose chunks carry what FLAC's tags cannot.
pub fn write(
    file: &File,
    layout: &Layout,
    expected_frames: u64,
    quantiser: &mut dyn Quantiser,
    chunks: impl Iterator<Item = Vec<f32>>,
) -> Result<()> {
    let format = layout.format;
    let mut options = Options::default().fast_channel_correlation(true).padding(PADDING_BYTES)?;
    for (name, values) in layout.metadata.tags_and_tempo() {
        options = values.iter().fold(options, |options, value| options.tag(&name, value));
    }
    if format.channels > 2 {
        options = options.tag(xiph::SPEAKERS_TAG, format!("0x{:04X}", format.speakers));
    }
    if layout.metadata.needs_wav_chunks() {
        let id = u32::from_be_bytes(*xiph::WAV_APPLICATION);
        for data in [layout.header(expected_frames), layout.trailer(expected_frames)].concat() {
            options = options.application(Application { id, data });
        }
    }
    let mut buffered = BufWriter::with_capacity(1 << 18, file);
    let (bits, channels) = (format.bits.count(), format.channels as u8);
    let mut writer =
        FlacSampleWriter::new(&mut buffered, options, format.sample_rate, bits, channels, None)?;
    for samples in chunks {
        writer.write(quantiser.integers(&samples))?;
    }
    writer.finalize()?;
    Ok(buffered.flush()?)
}
