//! WAV, which becomes RF64 (EBU Tech 3306) past 4 GiB.

use super::{Bits, Format, Length, Quantiser};
use crate::fields::words;
use crate::metadata::riff::chunk;
use crate::metadata::{Metadata, riff};
use anyhow::Result;
use std::fs::File;
use std::io::{Seek, Write};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
/// An extensible header names its format by a GUID that begins with the plain tag.
const GUID_TAIL: &[u8] = b"\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
const DS64_BYTES: usize = 28;

/// Everything in the file but its samples.
pub struct Layout<'a> {
    pub format: Format,
    pub metadata: &'a Metadata,
    /// A `JUNK` chunk holds the place that RF64's long sizes would need.
    may_grow_long: bool,
}

impl<'a> Layout<'a> {
    pub fn new(format: Format, metadata: &'a Metadata, length: Length) -> Self {
        let short = Self { format, metadata, may_grow_long: false };
        Self { may_grow_long: !length.is_certain || short.is_long(length.frames), ..short }
    }

    fn is_long(&self, frames: u64) -> bool {
        self.riff_size(frames) >= u32::MAX.into()
    }

    /// What follows the first eight bytes.
    fn riff_size(&self, frames: u64) -> u64 {
        let chunks = [self.description(frames), self.trailer(frames)];
        let reserved = if self.may_grow_long { 8 + DS64_BYTES } else { 0 };
        let bytes = 4 + reserved + chunks.iter().flatten().map(Vec::len).sum::<usize>() + 8;
        bytes as u64 + (frames * self.format.frame_bytes()).next_multiple_of(2)
    }

    fn description(&self, frames: u64) -> Vec<Vec<u8>> {
        let Format { sample_rate, channels, speakers, bits, .. } = self.format;
        let (frame_bytes, depth) = (self.format.frame_bytes(), (bits.count() as u16).to_le_bytes());
        let coding = if bits == Bits::Float32 { FLOAT } else { PCM };
        // A plain header cannot name speakers, nor integers of over 16 bits.
        let tag = if channels > 2 || bits == Bits::Integer24 { EXTENSIBLE } else { coding };
        let extension = match tag {
            PCM => Vec::new(),
            FLOAT => vec![0, 0],
            _ => [&[22, 0], &depth[..], &speakers.to_le_bytes(), &coding.to_le_bytes(), GUID_TAIL]
                .concat(),
        };
        let fields = [
            &tag.to_le_bytes()[..],
            &(channels as u16).to_le_bytes(),
            &words([sample_rate.into(), u64::from(sample_rate) * frame_bytes]),
            &(frame_bytes as u16).to_le_bytes(),
            &depth,
            &extension,
        ];
        let mut chunks = vec![chunk(b"fmt ", &fields.concat())];
        chunks.extend((tag != PCM).then(|| chunk(b"fact", &words([frames]))));
        chunks.extend(riff::leading(self.metadata));
        chunks
    }

    /// The chunks up to the first sample. Its size does not depend on `frames`.
    pub fn header(&self, frames: u64) -> Vec<Vec<u8>> {
        let (riff_size, audio_size) = (self.riff_size(frames), frames * self.format.frame_bytes());
        let is_long = self.is_long(frames);
        let size = |bytes| words([if is_long { u64::MAX } else { bytes }]);
        let mut chunks =
            vec![[if is_long { b"RF64" } else { b"RIFF" }, &size(riff_size)[..], b"WAVE"].concat()];
        if is_long {
            let sizes = [riff_size, audio_size, frames].map(u64::to_le_bytes);
            chunks.push(chunk(b"ds64", &[sizes.as_flattened(), &[0; 4]].concat()));
        } else if self.may_grow_long {
            chunks.push(chunk(b"JUNK", &[0; DS64_BYTES]));
        }
        chunks.extend(self.description(frames));
        chunks.push([b"data", &size(audio_size)[..]].concat());
        chunks
    }

    pub fn trailer(&self, frames: u64) -> Vec<Vec<u8>> {
        riff::trailing(self.metadata, self.format.sample_rate, frames)
    }

    /// Completes a file that has been written up to its last sample.
    fn finish(&self, mut file: &File, frames: u64) -> Result<()> {
        file.write_all(&[0][..(frames * self.format.frame_bytes() % 2) as usize])?;
        file.write_all(&self.trailer(frames).concat())?;
        file.rewind()?;
        Ok(file.write_all(&self.header(frames).concat())?)
    }
}

pub fn write(
    mut file: &File,
    layout: &Layout,
    quantiser: &mut dyn Quantiser,
    chunks: impl Iterator<Item = Vec<f32>>,
) -> Result<()> {
    file.write_all(&layout.header(0).concat())?;
    let (mut bytes, mut frames) = (Vec::new(), 0);
    for mut samples in chunks {
        match layout.format.bits {
            Bits::Integer16 => pack::<2>(quantiser.integers(&samples), &mut bytes),
            Bits::Integer24 => pack::<3>(quantiser.integers(&samples), &mut bytes),
            Bits::Float32 => {
                quantiser.floats(&mut samples);
                pack::<4>(bytemuck::cast_slice(&samples), &mut bytes);
            }
        }
        file.write_all(&bytes)?;
        frames += (samples.len() / layout.format.channels) as u64;
    }
    layout.finish(file, frames)
}

/// The first `N` bytes of each sample.
fn pack<const N: usize>(samples: &[i32], bytes: &mut Vec<u8>) {
    bytes.resize(N * samples.len(), 0);
    for (packed, sample) in bytes.as_chunks_mut::<N>().0.iter_mut().zip(samples) {
        packed.copy_from_slice(&sample.to_le_bytes()[..N]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Input;
    use crate::output::Container;
    use std::io::SeekFrom;
    use std::process::Command;

    /// The silence is a hole in the file, so that nothing large is written.
    #[test]
    fn past_4_gib_it_is_rf64_that_others_read_whole() {
        let (container, bits) = (Container::Wav, Bits::Integer16);
        let format = Format { container, sample_rate: 48_000, channels: 2, speakers: 3, bits };
        let metadata = Metadata::default();
        for (frames, is_certain, form) in [
            ((1 << 30) - 10, true, b"RIFF"),
            ((1 << 30) - 9, true, b"RF64"),
            ((1 << 30) - 10, false, b"RF64"),
            (5 << 30, true, b"RF64"),
        ] {
            let layout = Layout::new(format, &metadata, Length { frames, is_certain });
            let mut file = tempfile::NamedTempFile::new().unwrap();
            file.write_all(&layout.header(0).concat()).unwrap();
            file.seek(SeekFrom::Current(4 * (frames as i64 - 1))).unwrap();
            file.write_all(&[0, 0x40, 0, 0xc0]).unwrap();
            layout.finish(file.as_file(), frames).unwrap();
            assert!(layout.header(frames)[0].starts_with(form), "{frames}");

            let (mut input, mut last) = (Input::open(file.path()).unwrap(), Vec::new());
            input.read(frames - 1..frames + 1, &mut last).unwrap();
            assert_eq!((last, input.notes.warnings), (vec![0.5, -0.5], vec![]));
            let probe = "-v warning -show_entries stream=duration_ts -of csv=p=0".split(' ');
            let probed = Command::new("ffprobe").args(probe).arg(file.path()).output().unwrap();
            assert_eq!(String::from_utf8_lossy(&probed.stdout).trim(), frames.to_string());
        }
    }
}
