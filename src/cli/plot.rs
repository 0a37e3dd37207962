//! `polyspeed plot`.

use super::arguments;
use super::kernel_choice::{self, KernelChoice};
use super::safe_file::SafeFile;
use crate::Oversampling;
use crate::analysis::figures::{Curve, Figures, SPAN_TURNS};
use anyhow::{Context, Result, ensure};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use polyspeed_resample::internals::AnySlot;
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

const FONT: &str = "sans-serif";
/// From Okabe and Ito's palette, which is safe for colour-blind readers.
const COLOURS: [RGBColor; 3] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115)];
const PEAK_COLOUR: RGBColor = RGBColor(213, 94, 0);
const FREQUENCY_AXIS: &str = "Frequency, in multiples of the oversampled rate (stopbands shaded)";

/// Draw the paper's figures for one kernel
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  polyspeed plot --kernel optimal-6p5o --oversampling 2 --output kernel.svg\n  polyspeed plot --kernel mine.json --output mine.svg"
)]
pub struct Options {
    /// A kernel's id, as `polyspeed table` lists it, or a JSON file from `polyspeed design`
    #[arg(long, value_name = "ID|FILE", value_parser = kernel_choice::parser())]
    kernel: KernelChoice,
    /// 1, 2, 4, 8, 16 or 32 [default for a file: its own ratio, or the nearest]
    #[arg(long, value_name = "N", value_parser = arguments::oversampling)]
    oversampling: Option<Oversampling>,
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
    let (path, choice) = (&options.output, &options.kernel);
    let oversampling = options.oversampling.or(choice.own_oversampling());
    let oversampling = oversampling.context("a listed kernel needs --oversampling")?;
    let slot = AnySlot { kernel: choice.kernel.clone(), oversampling, pre_emphasis: true };
    let is_output = |file: &PathBuf| same_file::is_same_file(file, path).unwrap_or(false);
    ensure!(
        !choice.file.as_ref().is_some_and(is_output),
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
    let mut svg = String::new();
    draw(&SVGBackend::with_string(&mut svg, (900, 1020)).into_drawing_area(), &slot)?;
    output
        .file()
        .write_all((svg + SIGNATURE).as_bytes())
        .with_context(|| format!("cannot write {}", path.display()))?;
    output.commit()
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

fn draw(page: &Area, slot: &AnySlot) -> Result<()> {
    let figures = Figures::of(slot, SPAN_TURNS * slot.oversampling.ratio() as f64);
    page.fill(&WHITE)?;
    let title = slot.title();
    let panels = page.margin(10, 0, 0, 0).titled(&title, (FONT, 28))?.split_evenly((3, 1));

    let reach = figures.impulse[0][0][0].abs();
    let peak =
        figures.impulse.iter().flatten().fold(1.0, |peak: f64, [_, value]| peak.max(value.abs()))
            * 1.1;
    let mut impulse = chart(
        &panels[0],
        "Impulse response",
        (-reach..reach, "Time, in samples"),
        (-peak..peak, ""),
    )?;
    for ((curve, colour), name) in figures.impulse.iter().zip(COLOURS).zip([
        "response",
        "first derivative",
        "second derivative",
    ]) {
        let sample = move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2));
        impulse.draw_series(line(curve, -peak, colour))?.label(name).legend(sample);
    }
    impulse
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font((FONT, 15))
        .background_style(WHITE.mix(0.8))
        .draw()?;

    let decibels = figures.floor_db()..20.0;
    let spectrum = |panel, caption: &str, curves: &[Curve]| -> Result<Chart> {
        let mut chart =
            chart(panel, caption, (0.0..SPAN_TURNS, FREQUENCY_AXIS), (decibels.clone(), "dB"))?;
        let (bands, half_width) = (figures.modified.len(), figures.stopband_half_width);
        let shade = |band: usize| {
            [(band as f64 - half_width, decibels.start), (band as f64 + half_width, decibels.end)]
        };
        chart.draw_series(
            (1..=bands).map(|band| Rectangle::new(shade(band), BLACK.mix(0.08).filled())),
        )?;
        for curve in curves {
            chart.draw_series(line(curve, decibels.start, COLOURS[0]))?;
        }
        Ok(chart)
    };
    spectrum(&panels[1], "Frequency response", std::slice::from_ref(&figures.response))?;
    let caption = match figures.peak {
        Some([_, level]) => {
            format!("Modified response: the marked peak sets a modified SNR of {:.1} dB", -level)
        }
        None => "Modified SNR is not defined at 1x".to_owned(),
    };
    let marker = figures
        .peak
        .map(|[turns, level]| Circle::new((turns, level), 6, PEAK_COLOUR.stroke_width(2)));
    spectrum(&panels[2], &caption, &figures.modified)?.draw_series(marker)?;
    Ok(page.present()?)
}

fn chart<'a, 'b>(
    panel: &'a Area<'b>,
    caption: &str,
    (x, x_name): (Range<f64>, &str),
    (y, y_name): (Range<f64>, &str),
) -> Result<Chart<'a, 'b>> {
    let mut builder = ChartBuilder::on(panel);
    let mut chart = builder
        .caption(caption, (FONT, 20))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(62)
        .build_cartesian_2d(x, y)?;
    let plain = |value: &f64| ((value * 100.0).round() / 100.0 + 0.0).to_string();
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(BLACK.mix(0.12))
        .label_style((FONT, 15))
        .x_label_formatter(&plain)
        .y_label_formatter(&plain);
    mesh.x_desc(x_name).y_desc(y_name).draw()?;
    Ok(chart)
}

fn line<'a>(curve: &Curve, floor: f64, colour: RGBColor) -> LineSeries<SVGBackend<'a>, (f64, f64)> {
    LineSeries::new(curve.iter().map(|[x, y]| (*x, y.max(floor))), colour.stroke_width(2))
}
