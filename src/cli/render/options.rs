//! The arguments of `polyspeed render`.

use super::output::Bits;
use crate::cli::arguments;
use crate::engine::units::MAX_SAMPLE_RATE_HZ;
use crate::{Kernel, Oversampling, Settings, text};
use std::path::PathBuf;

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
  polyspeed render in.flac out.wav --rate '+700 ct' --bits 24
  polyspeed render in.mp3 out.wav --curve stop.txt
  polyspeed render in.aiff out.wav --sample-rate 44.1k --delay '0.25 samples'";

/// Play a file through the varispeed, and write it as WAV
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub struct Options {
    /// A WAV, AIFF, FLAC, MP3 or Ogg Vorbis file
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The WAV file to write
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Speed from -4 to 4, such as 0.5, 50%, 1/2, '-12 st' or '+700 ct'
    #[arg(long, default_value = "1", value_parser = rate, allow_hyphen_values = true)]
    pub rate: f64,
    /// A file of rates over time, in place of --rate
    #[arg(long, value_name = "FILE", conflicts_with = "rate")]
    pub curve: Option<PathBuf>,
    /// Start the head this much tape before the file, such as '2.5 ms' or '0.25 samples'
    #[arg(long, default_value = "0", value_parser = delay, allow_hyphen_values = true)]
    pub delay: Delay,
    /// Convert to this sample rate, from 8 to 768 kHz
    #[arg(long, value_name = "HZ", value_parser = sample_rate, allow_hyphen_values = true)]
    pub sample_rate: Option<u32>,
    /// The interpolator, as `polyspeed table` lists it
    #[arg(long, value_name = "ID", default_value = Settings::default().a.kernel.id(), value_parser = arguments::kernel)]
    pub kernel: Kernel,
    /// 1, 2, 4, 8, 16 or 32
    #[arg(long, value_name = "N", default_value = Settings::default().a.oversampling.name(), value_parser = arguments::oversampling)]
    pub oversampling: Oversampling,
    /// Leave the kernel's treble loss as it is
    #[arg(long)]
    pub no_pre_emphasis: bool,
    /// Let what is sped up past Nyquist fold back
    #[arg(long)]
    pub no_anti_alias: bool,
    /// The sample format; integers are dithered
    #[arg(long, value_enum, default_value = "32f", ignore_case = true)]
    pub bits: Bits,
    /// Overwrite OUT if it exists
    #[arg(long)]
    pub force: bool,
}

#[derive(Clone, Copy)]
pub enum Delay {
    Milliseconds(f64),
    Samples(f64),
}

fn rate(typed: &str) -> Result<f64, String> {
    super::within_range(
        text::quantity(typed, text::RATE)
            .ok_or("expected a rate such as 0.5, 50%, 1/2 or '-12 st'")?,
    )
}

fn delay(typed: &str) -> Result<Delay, &'static str> {
    let could_group = |(whole, rest): (&str, &str)| {
        !whole.trim_start_matches(['0', '-', '+', ' ']).is_empty()
            && rest.chars().take_while(char::is_ascii_digit).count() == 3
    };
    if typed.split_once(',').is_some_and(could_group) && !typed.contains('.') {
        return Err("that comma could mark thousands or decimals; leave it out, or use a point");
    }
    let in_ms = text::quantity(typed, text::MILLISECONDS).map(Delay::Milliseconds);
    match in_ms.or(text::quantity(typed, text::SAMPLES).map(Delay::Samples)) {
        Some(Delay::Milliseconds(amount) | Delay::Samples(amount)) if amount.abs() > 1e9 => {
            Err("that is too long")
        }
        found => found.ok_or("expected a time such as '2.5 ms' or '0.25 samples'"),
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
