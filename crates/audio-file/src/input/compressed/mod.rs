//! The formats that must be decoded from their start.

pub mod aac_alac;
pub mod adpcm;
pub mod flac;
mod flac_frames;
pub mod mp3;
pub mod mp4;
mod mp4_boxes;
pub mod ogg;
mod ogg_pages;
mod packets;
mod timeline;
mod vorbis;

/// WAV's mask for the speakers that FLAC and Vorbis give to each count of channels.
fn usual_speakers(channels: usize) -> u32 {
    [0, 0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f].get(channels).copied().unwrap_or(0)
}
