//! `--align`: the delay and polarity that put the input in line with another file.

use super::interrupt;
use super::options::{Delay, Options};
use crate::analysis::align::{self, Peak, REACH_MS, Refusal};
use crate::cli::progress::Progress;
use crate::{Audio, Resampler, Slot, delay_text};
use anyhow::{Context, Result, anyhow, ensure};
use polyspeed_audio_file::Reader;
use polyspeed_engine::internals::sanitised;
use std::collections::VecDeque;
use std::path::Path;

/// The files are compared where both are loudest, over this long.
const STRETCH_SECONDS: usize = 8;

/// One second of the input and of the reference, in mono.
#[derive(Clone)]
struct Second {
    samples: [Vec<f32>; 2],
    /// The product of their levels.
    loudness: f64,
}

/// The options, with what `--align` finds in its place. Prints what it found.
pub fn applied(options: &Options) -> Result<Options> {
    let mut options = options.clone();
    if let Some(reference) = &options.align {
        let peak = find(&options.input, reference)?;
        (options.delay, options.is_inverted) =
            (Delay::Samples(peak.delay_frames), peak.is_inverted());
    }
    Ok(options)
}

fn find(input: &Path, reference: &Path) -> Result<Peak> {
    ensure!(
        input.is_file() || !input.exists(),
        "--align reads {} twice, so it must be a file",
        input.display()
    );
    let cannot_read = |path: &Path| format!("cannot read {}", path.display());
    let open = |path| Reader::open(path).with_context(|| cannot_read(path));
    let mut readers = [(open(input)?, input), (open(reference)?, reference)];
    let [hz, reference_hz] = readers.each_ref().map(|(reader, _)| reader.sample_rate());
    let [name, reference_name] = [input, reference].map(Path::display);

    let next_second = || {
        let [first, second] = readers
            .each_mut()
            .map(|(reader, path)| second_in_mono(reader).with_context(|| cannot_read(path)));
        Ok([first?, second?])
    };
    let [track, other] = loudest_stretch(next_second)?;
    let other = converted(other, f64::from(reference_hz) / f64::from(hz))
        .with_context(|| format!("cannot convert {reference_name} to {hz} Hz"))?;
    let found = align::find(&track, &other, hz.into()).map_err(|refusal| {
        let reason = match refusal {
            Refusal::BothSilent => "both are silent".to_owned(),
            Refusal::TrackSilent => format!("{name} is silent"),
            Refusal::ReferenceSilent => format!("{reference_name} is silent"),
            Refusal::Unrelated => {
                format!("they seem unrelated, as no delay within {REACH_MS} ms makes them agree")
            }
            Refusal::ManyFits => "the sound fits at many delays, as a steady tone does".to_owned(),
        };
        anyhow!("cannot align {name} with {reference_name}: {reason}")
    })?;

    // So rounded, a copy that is late by whole frames is moved without interpolation.
    let peak = found.peaks[0];
    let peak = Peak { delay_frames: (peak.delay_frames * 1e3).round() / 1e3, ..peak };
    let [time, samples, distance] = delay_text::in_each_unit(peak.delay_frames.abs(), hz.into());
    let direction = if peak.delay_frames < 0.0 { "Advance" } else { "Delay" };
    let polarity = if peak.is_inverted() { "inverted" } else { "normal" };
    crate::cli::print(&format!(
        "{direction}: {time}, {samples}, {distance}\nPolarity: {polarity}\nCorrelation: {:.2}\n",
        peak.height.abs()
    ))?;
    Ok(peak)
}

/// Played at this speed, with no delay.
fn converted(samples: Vec<f32>, speed: f64) -> Result<Vec<f32>> {
    if speed == 1.0 {
        return Ok(samples);
    }
    let mut resampler = Resampler::new(1, Slot::default(), speed..=speed)?;
    resampler.seek(resampler.latency_frames() * speed)?;
    let mut output = vec![0.0; (samples.len() as f64 / speed) as usize];
    resampler.process(Audio::interleaved(&samples), &[speed], &mut output)?;
    Ok(output)
}

fn second_in_mono(reader: &mut Reader) -> Result<Vec<f32>> {
    let (channels, samples) = (reader.channels(), reader.read(reader.sample_rate() as usize)?);
    let mean = |frame: &[f32]| frame.iter().map(|it| sanitised(*it)).sum::<f32>() / channels as f32;
    Ok(samples.chunks_exact(channels).map(mean).collect())
}

/// Reads until either file ends.
fn loudest_stretch(
    mut next_second: impl FnMut() -> Result<[Vec<f32>; 2]>,
) -> Result<[Vec<f32>; 2]> {
    let (mut latest, mut loudest) = (VecDeque::new(), VecDeque::new());
    let loudness = |stretch: &VecDeque<Second>| stretch.iter().map(|it| it.loudness).sum::<f64>();
    let mut progress = Progress::new("Aligning");
    for seconds in 0.. {
        interrupt::check()?;
        progress.show(None, &format!("{}:{:02}", seconds / 60, seconds % 60));
        let samples = next_second()?;
        if samples.iter().any(Vec::is_empty) {
            break;
        }
        // With a floor under each level, a stretch in which only one file sounds beats total silence,
        // and so a refusal names the right file.
        let level = |samples: &Vec<f32>| {
            samples.iter().map(|it| f64::from(*it).powi(2)).sum::<f64>().sqrt() + 1e-9
        };
        latest.push_back(Second { loudness: samples.iter().map(level).product(), samples });
        if latest.len() > STRETCH_SECONDS {
            latest.pop_front();
        }
        if loudness(&latest) > loudness(&loudest) || latest.len() > loudest.len() {
            loudest.clone_from(&latest);
        }
    }
    Ok([0, 1].map(|file| loudest.iter().flat_map(|it| &it.samples[file]).copied().collect()))
}
