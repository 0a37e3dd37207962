//! A loop as one line of text, for saved state.
//!
//! Its words are the sample rate, the index of the loop's last frame, the longest length, how far
//! back a seam may read, `passage` if it is one, a checksum, and the audio. That is stereo 32-bit
//! floats, little-endian, in Base64. The checksum is the CRC-32 of the words before it and then the
//! audio's bytes.

use base64::prelude::{BASE64_STANDARD, Engine};
use polyspeed_engine::internals::{LoopAudio, LoopShape, MAX_SAMPLE_RATE_HZ, sanitised};

const PASSAGE: &str = " passage";
const MAX_SECONDS: f64 = 20.0;
/// No length in a loop is more frames than this.
const MAX_FRAMES: f64 = (1 << 28) as f64;

fn checksum(shape: &str, bytes: &[u8]) -> String {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(shape.as_bytes());
    hasher.update(bytes);
    format!("{:08x}", hasher.finalize())
}

pub fn print(audio: &LoopAudio) -> String {
    let LoopShape { sample_rate_hz, end, longest, oldest, is_passage } = audio.shape;
    let kind = if is_passage { PASSAGE } else { "" };
    let shape = format!("{sample_rate_hz} {end} {longest} {oldest}{kind}");
    // As `read` will have them, so that a loaded loop is saved again byte for byte.
    let samples = audio.frames.as_flattened().iter().map(|sample| sanitised(*sample));
    let bytes: Vec<u8> = samples.flat_map(f32::to_le_bytes).collect();
    format!("{shape} {} {}", checksum(&shape, &bytes), BASE64_STANDARD.encode(&bytes))
}

/// `None` if it is damaged.
pub fn read(text: &str) -> Option<LoopAudio> {
    let (rest, encoded) = text.rsplit_once(' ')?;
    let ((shape, sum), bytes) = (rest.rsplit_once(' ')?, BASE64_STANDARD.decode(encoded).ok()?);
    let (numbers, is_passage) = shape.strip_suffix(PASSAGE).map_or((shape, false), |it| (it, true));
    let numbers: Option<Vec<f64>> = numbers.split(' ').map(|word| word.parse().ok()).collect();
    let [sample_rate_hz, end, longest, oldest] = numbers?[..] else { return None };
    let is_sound = sum == checksum(shape, &bytes)
        && (1.0..=MAX_SAMPLE_RATE_HZ).contains(&sample_rate_hz)
        && (0.0..=MAX_SECONDS * sample_rate_hz + 1000.0).contains(&end)
        && (0.01 * sample_rate_hz..=MAX_FRAMES).contains(&longest)
        && (0.0..=MAX_FRAMES).contains(&oldest)
        && (!is_passage || longest <= end + 1.0);
    let frame = |bytes: &[u8; 8]| {
        let samples = bytes.as_chunks().0;
        [0, 1].map(|channel| sanitised(f32::from_le_bytes(samples[channel])))
    };
    let shape = LoopShape { sample_rate_hz, end: end as i64, longest, oldest, is_passage };
    is_sound.then(|| LoopAudio { shape, frames: bytes.as_chunks().0.iter().map(frame).collect() })
}
