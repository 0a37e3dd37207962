//! The arguments of `polyspeed render`.

use super::curve::file::{LONG_TIMES, clock_seconds};
use crate::cli::arguments;
use crate::cli::kernel_choice::{self, KernelChoice};
use crate::{Oversampling, Slot, delay_text, text};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use polyspeed_audio_file::internals::Bits;
use polyspeed_engine::internals::MAX_SAMPLE_RATE_HZ;
use polyspeed_engine::internals::TEMPOS_BPM;
use polyspeed_resample::internals::AnySlot;
use std::path::PathBuf;

const AMBIGUOUS_COMMA: &str =
    "that comma could mark thousands or decimals; leave it out, or use a point";

const HELP: &str = "\
The whole file is the tape: there are no splices and no latency. Rendering ends when the head
leaves the file, or the curve ends at 0. If the rate starts negative, the head starts at the end.

A curve file has one point on each line: output seconds, then rate. The points are joined by
straight lines, and the last rate holds. CSV from a spreadsheet works too. A tape stop:
  0    1
  2    1
  2.8  0

Examples:
  polyspeed render in.wav out.wav --rate 0.5
  polyspeed render in.flac out.flac --rate '+700 ct' --guard
  polyspeed render in.m4a out.wav --rate +8% --bits 24
  polyspeed render in.wav out.wav --duration 0:30
  polyspeed render loop.wav out.wav --tempo 120 --to-tempo 128
  polyspeed render in.wav out.wav --rate 0.5 --kernel mine.json
  polyspeed render in.mp3 out.wav --curve stop.txt
  polyspeed render loop.wav out.wav --pattern 'Half time' --tempo 140
  polyspeed render near.wav out.wav --align far.wav
  polyspeed render in.aiff out.wav --sample-rate 44.1k --delay '0.25 samples'";

/// Play a file through the varispeed, and write it as WAV or FLAC
#[derive(clap::Args, Clone)]
#[command(after_help = HELP)]
pub struct Options {
    /// A WAV, AIFF, CAF, FLAC, M4A, MP3 or Ogg Vorbis file
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write, ending in .wav or .flac
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Taken only so that the refusal can say what to do.
    #[arg(hide = true)]
    pub further: Vec<PathBuf>,
    /// Speed from -4 to 4, such as 0.5, 50%, +8%, 1/2, '-12 st' or '+700 ct'
    #[arg(long, default_value = "1", value_parser = rate, allow_hyphen_values = true)]
    pub rate: Rate,
    /// A file of rates over time, in place of --rate
    #[arg(long, value_name = "FILE", conflicts_with = "rate")]
    pub curve: Option<PathBuf>,
    /// Fit the audio to this length, such as 0:30, 1:02.5 or '1500 ms', in place of --rate
    #[arg(long, value_name = "TIME", value_parser = duration, allow_hyphen_values = true, conflicts_with_all = ["rate", "curve", "to_tempo"])]
    pub duration: Option<Duration>,
    /// Change the tempo to this, from --tempo or the file's own, in place of --rate
    #[arg(long, value_name = "BPM", value_parser = tempo, allow_hyphen_values = true, conflicts_with_all = ["rate", "curve"])]
    pub to_tempo: Option<f64>,
    /// Play a pattern first: a file, or one of the plugin's by name or number, such as 'Half time'
    #[arg(long, value_name = "NAME_OR_FILE")]
    pub pattern: Option<PathBuf>,
    /// The input's tempo, for --to-tempo or --pattern [default: the file's own; for a pattern, else 120]
    #[arg(long, value_name = "BPM", value_parser = tempo, allow_hyphen_values = true)]
    pub tempo: Option<f64>,
    /// Start the head this much tape before the file, such as '2.5 ms', '0.25 samples' or '34 cm'
    #[arg(long, default_value = "0", value_parser = delay, allow_hyphen_values = true)]
    pub delay: Delay,
    /// Find the delay and polarity that put IN in line with this recording of the same sound
    #[arg(long, value_name = "REFERENCE", conflicts_with_all = ["delay", "rate", "curve", "duration", "to_tempo", "pattern"])]
    pub align: Option<PathBuf>,
    /// Only `--align` sets it.
    #[arg(skip)]
    pub is_inverted: bool,
    /// Convert to this sample rate, from 8 to 768 kHz
    #[arg(long, value_name = "HZ", value_parser = sample_rate, allow_hyphen_values = true)]
    pub sample_rate: Option<u32>,
    /// The interpolator, as `polyspeed table` lists it, or a JSON file from `polyspeed design`
    #[arg(long, value_name = "ID|FILE", default_value = Slot::default().kernel.id(), value_parser = kernel_choice::parser())]
    pub kernel: KernelChoice,
    /// 1, 2, 4, 8, 16 or 32 [default: 2; for a file, its own ratio or the nearest]
    #[arg(long, value_name = "N", value_parser = arguments::oversampling)]
    pub oversampling: Option<Oversampling>,
    /// Leave the kernel's treble loss as it is
    #[arg(long)]
    pub no_pre_emphasis: bool,
    /// Let what is sped up past Nyquist fold back
    #[arg(long)]
    pub no_anti_alias: bool,
    /// The sample format [default: 32f for WAV; 24 for FLAC, or 16 if that loses nothing]
    #[arg(long, value_parser = bits(), ignore_case = true)]
    pub bits: Option<Bits>,
    /// Change the level by this many decibels
    #[arg(long, value_name = "DB", default_value = "0", value_parser = gain, allow_hyphen_values = true)]
    pub gain: f64,
    /// Lower the level just enough not to clip, and say by how much
    #[arg(long)]
    pub guard: bool,
    /// Round to 16 or 24 bits without dither
    #[arg(long)]
    pub no_dither: bool,
    /// Overwrite OUT if it exists
    #[arg(long)]
    pub force: bool,
}

impl Options {
    pub fn slot(&self) -> AnySlot {
        self.kernel.slot(self.oversampling, !self.no_pre_emphasis)
    }
}

#[derive(Clone)]
pub struct Rate {
    pub value: f64,
    /// A warning, if something else may have been meant.
    pub doubt: Option<String>,
}

#[derive(Clone, Copy)]
pub enum Delay {
    Milliseconds(f64),
    Samples(f64),
}

impl Delay {
    pub fn frames(self, input_hz: f64) -> f64 {
        match self {
            Self::Milliseconds(ms) => ms * input_hz / 1000.0,
            Self::Samples(samples) => samples,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Duration {
    Seconds(f64),
    /// Of the output.
    Samples(f64),
}

fn rate(typed: &str) -> Result<Rate, String> {
    let value = text::rate(typed).ok_or_else(|| match (tempo(typed), duration(typed)) {
        (Ok(bpm), _) => format!("that is a tempo; use --to-tempo {bpm}"),
        (_, Ok(_)) => "that is a length; use --duration".to_owned(),
        _ => "expected a rate such as 0.5, 50%, 1/2 or '-12 st'".to_owned(),
    })?;
    let is_fader = Some(value) != text::quantity(typed, text::RATE);
    Ok(Rate {
        value: super::within_range(value)?,
        doubt: text::fader_doubt(typed).filter(|_| !is_fader),
    })
}

fn duration(typed: &str) -> Result<Duration, &'static str> {
    const SECONDS: text::Units = &[(&["", "s", "sec", "secs", "second", "seconds"], |s| s)];
    if text::comma_may_group(typed) && !typed.contains(':') {
        return Err(AMBIGUOUS_COMMA);
    }
    // As in "1m30s" and "1 min 30".
    let minutes_and_seconds = || {
        let (minutes, seconds) = typed.split_once("min").or(typed.split_once('m'))?;
        let seconds = text::quantity(seconds, SECONDS).filter(|it| (0.0..60.0).contains(it))?;
        Some(60.0 * f64::from(minutes.trim().parse::<u32>().ok()?) + seconds)
    };
    let in_ms = || text::quantity(typed, text::MILLISECONDS).or(text::quantity(typed, LONG_TIMES));
    let seconds = text::quantity(typed, SECONDS)
        .or_else(|| clock_seconds(typed.trim()))
        .or_else(|| Some(in_ms()? / 1000.0))
        .or_else(minutes_and_seconds);
    let found = seconds.map(Duration::Seconds);
    found
        .or(text::quantity(typed, text::SAMPLES).map(Duration::Samples))
        .filter(|(Duration::Seconds(amount) | Duration::Samples(amount))| *amount > 0.0)
        .ok_or("expected a length above 0, such as 0:30, 1:02.5, 30 or '1500 ms'")
}

fn tempo(typed: &str) -> Result<f64, &'static str> {
    let tempo = text::quantity(typed, &[(&["", "bpm"], |bpm| bpm)]);
    tempo
        .filter(|bpm| TEMPOS_BPM.contains(bpm))
        .ok_or("expected 1 to 10000 beats a minute, such as 120")
}

fn bits() -> impl TypedValueParser<Value = Bits> {
    PossibleValuesParser::new(["16", "24", "32f"]).map(|typed| match typed.as_str() {
        "16" => Bits::Integer16,
        "24" => Bits::Integer24,
        _ => Bits::Float32,
    })
}

fn gain(typed: &str) -> Result<f64, &'static str> {
    let gain = text::quantity(typed, text::DECIBELS).filter(|db| db.abs() <= 120.0);
    gain.ok_or("expected decibels from -120 to 120, such as -3")
}

fn delay(typed: &str) -> Result<Delay, &'static str> {
    if text::comma_may_group(typed) {
        return Err(AMBIGUOUS_COMMA);
    }
    let in_ms = delay_text::milliseconds(typed).map(Delay::Milliseconds);
    match in_ms.or(text::quantity(typed, text::SAMPLES).map(Delay::Samples)) {
        Some(Delay::Milliseconds(amount) | Delay::Samples(amount)) if amount.abs() > 1e9 => {
            Err("that is too long")
        }
        found => found
            .ok_or("expected a time or a distance, such as '2.5 ms', '0.25 samples' or '34 cm'"),
    }
}

fn sample_rate(typed: &str) -> Result<u32, &'static str> {
    let in_range =
        |hz: &f64| (8000.0..=MAX_SAMPLE_RATE_HZ).contains(hz) && (hz - hz.round()).abs() < 1e-6;
    // In "48,000" the comma groups thousands.
    let found = [typed, &typed.replace(',', "")]
        .into_iter()
        .filter_map(|typed| text::quantity(typed, text::HERTZ))
        .find(in_range);
    found
        .map(|hz| hz.round() as u32)
        .ok_or("expected a whole number of hertz from 8000 to 768000, such as 48000 or 44.1k")
}
