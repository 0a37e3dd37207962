//! Stereo WAV files.

use anyhow::{Context, Result};
use rig::Frame;
use std::path::Path;

pub fn write(path: &Path, sample_rate: u32, frames: &[Frame]) -> Result<()> {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec)
        .with_context(|| format!("cannot write {}", path.display()))?;
    frames.as_flattened().iter().try_for_each(|sample| writer.write_sample(*sample))?;
    Ok(writer.finalize()?)
}

/// Mono comes in both channels.
pub fn read(path: &Path) -> Result<Vec<Frame>> {
    let reader =
        hound::WavReader::open(path).with_context(|| format!("cannot read {}", path.display()))?;
    let spec = reader.spec();
    let full_scale = 2_f32.powi(i32::from(spec.bits_per_sample) - 1);
    let samples: hound::Result<Vec<f32>> = match spec.sample_format {
        hound::SampleFormat::Float => reader.into_samples().collect(),
        hound::SampleFormat::Int => {
            reader.into_samples::<i32>().map(|sample| Ok(sample? as f32 / full_scale)).collect()
        }
    };
    Ok(samples?
        .chunks_exact(spec.channels.into())
        .map(|frame| [frame[0], frame[frame.len() - 1]])
        .collect())
}
