//! `polyspeed compare`.

use super::arguments;
use super::kernel_choice::{self, KernelChoice};
use super::progress::Progress;
use super::rows::{self, Format, rounded};
use crate::Oversampling;
use crate::analysis::cost::Costs;
use crate::analysis::passage::{Clip, Null, Passage};
use crate::analysis::survey;
use anyhow::{Context, Result};
use polyspeed_audio_file::Reader;
use polyspeed_engine::internals::sanitised;
use polyspeed_resample::internals::{AnySlot, Frame};
use serde_json::json;
use std::path::{Path, PathBuf};

/// Ten minutes at 48 kHz.
const MAX_FRAMES: usize = 28_800_000;
const CHUNK_FRAMES: usize = 1 << 16;
/// Longer output is sampled, so that a song takes no longer than a loop.
const PLAYED_FRAMES: usize = 1 << 19;
const COLUMNS: [&str; 6] =
    ["kernel", "oversampling", "snr_db", "level_db", "modified_snr_db", "ns_per_frame"];

const HELP: &str = "\
Columns:
  snr_db           the audio against its difference from minimax-8p7o at 8x, treble loss included,
                   as a null of two renders gives it. That kernel is set against itself at 4x
  level_db         how much louder it plays the audio than that
  modified_snr_db  the paper's measure, which is the same for any audio; empty at 1x
  ns_per_frame     its time on this machine: stereo, at this rate, filters included

Kernels play as in `render`: with pre-emphasis and the anti-alias filter, even at 1x. A simple
sampler has neither.

Examples:
  polyspeed compare drums.wav
  polyspeed compare piano.flac --rate '+7 st' --kernel mine.json --oversampling 1,2
  polyspeed compare drums.wav --oversampling 1 --no-pre-emphasis --no-anti-alias
  polyspeed compare song.mp3 --rate 0.51 --format csv > ranking.csv";

/// Rank every kernel and baseline on your own audio, the cleanest first
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Options {
    /// Any file that `render` reads
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// The speed to play it at, such as 0.84, 84% or '-3 st'
    #[arg(long, default_value_t = arguments::USUAL_SPEED, value_parser = arguments::steady_speed, allow_hyphen_values = true)]
    rate: f64,
    /// A JSON file from `polyspeed design` to rank too, at its own ratio. It may be repeated
    #[arg(long, value_name = "FILE", value_parser = kernel_choice::parser())]
    kernel: Vec<KernelChoice>,
    /// The ratios to rank, such as 1,2. The baselines are at 1 [default: all]
    #[arg(long, value_name = "N", value_parser = arguments::oversampling, value_delimiter = ',')]
    oversampling: Vec<Oversampling>,
    /// Leave each kernel's treble loss as it is, as a simple sampler does
    #[arg(long)]
    no_pre_emphasis: bool,
    /// Let what is sped up past Nyquist fold back, as a simple sampler does
    #[arg(long)]
    no_anti_alias: bool,
    #[arg(long, value_enum, default_value = "text", ignore_case = true)]
    format: Format,
}

pub fn run(options: &Options) -> Result<()> {
    let (speed, anti_alias, name) = (options.rate, !options.no_anti_alias, options.input.display());
    let (names, slots): (Vec<String>, Vec<AnySlot>) = contenders(options)?.into_iter().unzip();
    let frames = read(&options.input).with_context(|| format!("cannot read {name}"))?;
    let passage =
        Passage::new(&[Clip { frames: &frames, heard: 0..frames.len() }], speed, PLAYED_FRAMES)
            .with_context(|| {
                format!("{name} is silent at this rate, so there is nothing to compare")
            })?;
    super::warn_of_too_few_phases(speed, slots.iter(), anti_alias);

    let mut progress = Progress::new("Measuring");
    let mut nulls: Vec<(usize, Null)> = Vec::new();
    for (index, slot) in slots.iter().enumerate() {
        progress.show(Some(index as f64 / slots.len() as f64), slot.kernel.id());
        nulls.push((index, passage.null(slot, anti_alias)));
    }
    drop(progress);
    nulls.sort_by(|first, second| second.1.snr_db.total_cmp(&first.1.snr_db));
    let costs = Costs::settled(speed, anti_alias, &slots);
    let row = |&(index, Null { snr_db, level_db }): &(usize, Null)| {
        let slot = &slots[index];
        [
            json!(names[index]),
            json!(slot.oversampling.ratio()),
            json!(rounded(snr_db)),
            json!(rounded(level_db) + 0.0),
            json!(slot.modified_snr_db().map(rounded)),
            json!(costs.ns_per_frame(slot, anti_alias).map(rounded)),
        ]
    };
    let rows: Vec<_> = nulls.iter().map(row).collect();
    rows::print(options.format, &COLUMNS, rows.iter().map(|row| &row[..]))
}

/// Each with its name.
fn contenders(options: &Options) -> Result<Vec<(String, AnySlot)>> {
    let is_asked_for = |ratio: &Oversampling| {
        options.oversampling.is_empty() || options.oversampling.contains(ratio)
    };
    let ratios: Vec<_> = Oversampling::ALL.into_iter().filter(is_asked_for).collect();
    let mut all: Vec<_> =
        survey::slots(&ratios).into_iter().map(|it| (it.kernel.id().to_owned(), it)).collect();
    for choice in &options.kernel {
        if all.iter().all(|(name, _)| *name != choice.name()) {
            all.push((choice.name(), choice.slot(None, true)));
        }
    }
    all.iter_mut().for_each(|(_, slot)| slot.pre_emphasis &= !options.no_pre_emphasis);
    Ok(all)
}

/// Its first two channels, as far as there is room for them.
fn read(path: &Path) -> Result<Vec<Frame>> {
    let (mut reader, mut frames) = (Reader::open(path)?, Vec::new());
    let (channels, mut warnings) = (reader.channels(), Vec::new());
    if channels > 2 {
        warnings.push(format!("only the first two of its {channels} channels are measured"));
    }
    loop {
        let chunk = reader.read(CHUNK_FRAMES)?;
        let pair = |frame: &[f32]| [frame[0], frame[1.min(channels - 1)]].map(sanitised);
        frames.extend(chunk.chunks_exact(channels).map(pair));
        if chunk.is_empty() {
            break;
        } else if frames.len() > MAX_FRAMES {
            let seconds = frames.len() / reader.sample_rate() as usize;
            warnings.push(format!(
                "only its first {}:{:02} are measured",
                seconds / 60,
                seconds % 60
            ));
            break;
        }
    }
    for warning in reader.warnings().iter().chain(&warnings) {
        super::report(&format!("warning: {warning}"));
    }
    Ok(frames)
}
