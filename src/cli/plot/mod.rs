//! `polyspeed plot`.

mod chart;
mod figures;
mod sweeps;

use super::arguments;
use super::kernel_choice::{self, KernelChoice};
use super::safe_file::SafeFile;
use crate::Oversampling;
use anyhow::{Context, Result, ensure};
use chart::{COLOURS, FONT, Subject};
use plotters::prelude::*;
use polyspeed_resample::internals::AnyKernel;
use std::io::Write;
use std::path::PathBuf;

/// In pixels.
const WIDTH: u32 = 960;
const KEY_ROW_HEIGHT: u32 = 28;

const EXAMPLES: &str = "\
Examples:
  polyspeed plot --kernel optimal-6p5o --oversampling 2 --output kernel.svg
  polyspeed plot --kernel mine.json --kernel sinc-16 --output both.svg
  polyspeed plot --kernel hermite-4p3o --kernel optimal-4p4o --oversampling 1,2 --output both.svg";

/// Draw the paper's figures and a sweep's spectrogram, for one kernel or several
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// A kernel's id, as `polyspeed table` lists it, or a JSON file from `polyspeed design`. Give up to six
    #[arg(long, value_name = "ID|FILE", value_parser = kernel_choice::parser(), required = true)]
    kernel: Vec<KernelChoice>,
    /// 1, 2, 4, 8, 16 or 32: one for all but the baselines, or one for each, such as 1,2 [default for a file: its own ratio, or the nearest]
    #[arg(long, value_name = "N", value_parser = arguments::oversampling, value_delimiter = ',')]
    oversampling: Vec<Oversampling>,
    /// The speed to play the sweep at
    #[arg(long, default_value_t = arguments::USUAL_SPEED, value_parser = arguments::steady_speed, allow_hyphen_values = true)]
    rate: f64,
    /// Play the sweep with each kernel's treble loss left as it is
    #[arg(long)]
    no_pre_emphasis: bool,
    /// Let what the sweep's speed takes past Nyquist fold back
    #[arg(long)]
    no_anti_alias: bool,
    /// The SVG file to write. An earlier plot there is replaced
    #[arg(long, value_name = "FILE.svg")]
    output: PathBuf,
    /// Overwrite the file even if it is not an earlier plot
    #[arg(long)]
    force: bool,
}

/// Marks a file as ours, and so as safe to replace.
const SIGNATURE: &str = "<!-- polyspeed plot -->\n";

pub fn run(options: &Options) -> Result<()> {
    let (path, subjects) = (&options.output, subjects(options)?);
    let is_output = |file: &PathBuf| same_file::is_same_file(file, path).unwrap_or(false);
    ensure!(
        !options.kernel.iter().filter_map(|it| it.file.as_ref()).any(is_output),
        "{} is the kernel's own file",
        path.display()
    );
    ensure!(
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")),
        "plots are SVG, so {} must end in .svg",
        path.display()
    );
    let is_earlier_plot = path.is_file()
        && std::fs::read(path)
            .is_ok_and(|old| old.is_empty() || old.ends_with(SIGNATURE.as_bytes()));
    let output = SafeFile::create(path, options.force || is_earlier_plot)?;
    let (speed, anti_alias) = (options.rate, !options.no_anti_alias);
    super::warn_of_too_few_phases(speed, subjects.iter().map(|it| &it.slot), anti_alias);
    let svg = draw(&subjects, speed, anti_alias)?;
    output
        .file()
        .write_all((svg + SIGNATURE).as_bytes())
        .with_context(|| format!("cannot write {}", path.display()))?;
    output.commit()
}

fn subjects(
    Options { kernel: kernels, oversampling: ratios, no_pre_emphasis, .. }: &Options,
) -> Result<Vec<Subject>> {
    // One kernel at several ratios need be named only once.
    let count = if kernels.len() == 1 { ratios.len().max(1) } else { kernels.len() };
    ensure!(count <= COLOURS.len(), "a plot has room for {} kernels, not {count}", COLOURS.len());
    ensure!(
        ratios.len() <= 1 || ratios.len() == count,
        "there are {count} kernels, and --oversampling names {} ratios; give one for all, or one for each",
        ratios.len()
    );
    let subject = |(index, colour): (usize, RGBColor)| {
        let choice = &kernels[index % kernels.len()];
        let is_exempt = ratios.len() < count && matches!(choice.kernel, AnyKernel::Baseline(_));
        let ratio = ratios.get(index).or(ratios.first()).filter(|_| !is_exempt).copied();
        let ratio =
            ratio.or(choice.own_oversampling()).context("a listed kernel needs --oversampling")?;
        choice.check_ratio(Some(ratio))?;
        let slot = choice.slot(Some(ratio), !no_pre_emphasis);
        let file = choice.file.as_ref().and_then(|it| it.file_name());
        let file =
            file.map(|it| format!(" ({})", it.to_string_lossy().replace(char::is_control, " ")));
        Ok(Subject { title: slot.title() + &file.unwrap_or_default(), slot, colour })
    };
    COLOURS.into_iter().enumerate().take(count).map(subject).collect()
}

fn draw(subjects: &[Subject], speed: f64, anti_alias: bool) -> Result<String> {
    let key_height = KEY_ROW_HEIGHT * (subjects.len() as u32 + 1);
    let size = (WIDTH, key_height + figures::HEIGHT + sweeps::height(subjects.len()));
    let mut svg = String::new();
    let pictures = {
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        for (row, Subject { slot, title, colour }) in (0..).zip(subjects) {
            let top = 16 + row * KEY_ROW_HEIGHT as i32;
            let rating = slot
                .modified_snr_db()
                .map_or("is not defined at 1x".to_owned(), |db| format!("{db:.1} dB"));
            page.draw(&PathElement::new([(76, top + 8), (106, top + 8)], colour.stroke_width(4)))?;
            page.draw(&Text::new(
                format!("{title}: modified SNR {rating}"),
                (116, top),
                (FONT, 22),
            ))?;
        }
        let (above, below) = page.margin(key_height, 0, 0, 0).split_vertically(figures::HEIGHT);
        figures::draw(&above, subjects)?;
        let pictures = sweeps::draw(&below, subjects, speed, anti_alias)?;
        page.present()?;
        pictures
    };
    let end = svg.rfind("</svg>").context("the drawing was not finished")?;
    svg.insert_str(end, &pictures);
    Ok(svg)
}
