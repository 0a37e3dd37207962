//! The plots of cost in `docs/`.

use crate::SPEEDS;
use crate::comparison::Entry;
use crate::sweep::Curve;
use plotters::prelude::*;
use serde_json::Value;
use std::error::Error;
use std::ops::Range;
use std::process::Command;

const FONT: (&str, u32) = ("sans-serif", 15);
const LABEL_FONT: (&str, u32) = ("sans-serif", 14);
/// About the width and height of one of that font's digits, in pixels.
const LABEL_GLYPH: [i32; 2] = [7, 11];
/// Okabe and Ito's palette, which is safe for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(0, 158, 115),
];

/// Nanoseconds, decibels, and a label if the point has one.
type Point = (f64, f64, String);
/// The columns and rows of pixels that something covers.
type Patch = [Range<i32>; 2];
/// A point's radius, in pixels.
const DOT: i32 = 4;

pub fn draw(entries: &[Entry]) -> Result<(), Box<dyn Error>> {
    // Where a peer has aliased outright, its points lie too close together to label.
    let label = |entry: &Entry| {
        if entry.spur_db < -20.0 { format!("{}×", entry.speed) } else { String::new() }
    };
    let point = |entry: &Entry| (entry.ns, -entry.spur_db, label(entry));
    let contender = |first: &Entry| {
        let points = entries.iter().filter(|entry| entry.name == first.name).map(point);
        (first.name, points.collect())
    };
    let series: Vec<_> = entries[..entries.len() / SPEEDS.len()].iter().map(contender).collect();
    scatter("docs/images/peers.svg", "Worst spur, in dB below the tone", -10.0..170.0, &series)?;

    let table = Command::new(env!("CARGO_BIN_EXE_polyspeed"))
        .args(["table", "--format", "json"])
        .output()?;
    let mut series = [("Minimax", Vec::new()), ("Optimal", Vec::new()), ("Classical", Vec::new())];
    for row in serde_json::from_slice::<Vec<Value>>(&table.stdout)? {
        let kernel = row["kernel"].as_str().ok_or("a row has no kernel")?;
        let family = ["minimax", "optimal"]
            .iter()
            .position(|family| kernel.starts_with(family))
            .unwrap_or(2);
        let label = match (kernel, row["oversampling"].as_u64()) {
            ("minimax-8p7o", Some(ratio @ ..=4)) => format!("{ratio}x"),
            ("minimax-8p7o", Some(32)) => "8x to 32x".to_owned(),
            _ => String::new(),
        };
        let (ns, db) = row["ns_per_frame"]
            .as_f64()
            .zip(row["modified_snr_db"].as_f64())
            .ok_or("a row has no figures")?;
        series[family].1.push((ns, db, label));
    }
    scatter("docs/images/kernels.svg", "Modified SNR, in dB", 0.0..300.0, &series)
}

/// Above the dot, below it, to its right or to its left: whichever covers the fewest other things.
fn place_for(label: &str, (x, y): (i32, i32), taken: &[Patch]) -> Patch {
    let width = LABEL_GLYPH[0] * label.chars().count() as i32;
    let (height, gap) = (LABEL_GLYPH[1], DOT + 3);
    let corners = [
        (x - width / 2, y - gap - height),
        (x - width / 2, y + gap),
        (x + gap, y - height / 2),
        (x - gap - width, y - height / 2),
    ];
    let meet = |a: &Range<i32>, b: &Range<i32>| a.start < b.end && b.start < a.end;
    let covered = |[columns, rows]: &Patch| {
        taken.iter().filter(|it| meet(&it[0], columns) && meet(&it[1], rows)).count()
    };
    let patches = corners.map(|(left, top)| [left..left + width, top..top + height]);
    patches.into_iter().min_by_key(covered).expect("there are four places")
}

fn scatter(
    file: &str,
    quality: &str,
    decibels: Range<f64>,
    series: &[(&str, Vec<Point>)],
) -> Result<(), Box<dyn Error>> {
    let costs = series.iter().flat_map(|(_, points)| points).map(|point| point.0);
    let (least, most) = costs
        .fold((f64::INFINITY, 0.0), |(least, most): (f64, f64), ns| (least.min(ns), most.max(ns)));
    let digits = [1.0, 1.5, 2.0, 3.0, 5.0, 7.0];
    let ticks = (0..4).flat_map(|power| digits.map(|digit| digit * 10_f64.powi(power)));
    let (least, most) = (least / 1.2, most * 1.3);
    let cost_axis = (least..most)
        .log_scale()
        .with_key_points(ticks.filter(|tick| (least..most).contains(tick)).collect());

    let page = SVGBackend::new(file, (860, 460)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&page)
        .margin(16)
        .x_label_area_size(46)
        .y_label_area_size(60)
        .build_cartesian_2d(cost_axis, decibels)?;
    let whole = |value: &f64| format!("{value:.0}");
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(FONT)
        .x_label_formatter(&f64::to_string)
        .y_label_formatter(&whole);
    mesh.x_desc("Cost, in ns per stereo frame").y_desc(quality).draw()?;
    let pixel = |(ns, db, _): &Point| chart.backend_coord(&(*ns, *db));
    let dots: Vec<Vec<_>> = series.iter().map(|it| it.1.iter().map(pixel).collect()).collect();
    let mut taken: Vec<Patch> =
        dots.iter().flatten().map(|(x, y)| [x - DOT..x + DOT, y - DOT..y + DOT]).collect();
    let spread = COLOURS.len() / series.len();
    for (index, ((name, points), dots)) in series.iter().zip(dots).enumerate() {
        let colour = COLOURS[index * spread];
        let font = LABEL_FONT.into_font().color(&colour);
        for ((_, _, label), dot) in points.iter().zip(dots).filter(|(it, _)| !it.2.is_empty()) {
            let patch = place_for(label, dot, &taken);
            page.draw_text(label, &font, (patch[0].start, patch[1].start))?;
            taken.push(patch);
        }
        chart
            .draw_series(points.iter().map(|it| Circle::new((it.0, it.1), DOT, colour.filled())))?
            .label(*name)
            .legend(move |(x, y)| Circle::new((x + 8, y), DOT, colour.filled()));
    }
    let corner = if series.len() > 3 {
        SeriesLabelPosition::LowerLeft
    } else {
        SeriesLabelPosition::UpperLeft
    };
    chart
        .configure_series_labels()
        .position(corner)
        .label_font(FONT)
        .background_style(WHITE.mix(0.85))
        .draw()?;
    Ok(page.present()?)
}

pub fn draw_sweep(curves: &[Curve]) -> Result<(), Box<dyn Error>> {
    let speeds =
        (0.24..4.2).log_scale().with_key_points(vec![0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0]);
    let ticks = (1..4).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
    let costs = (5.0..10_000.0).log_scale().with_key_points(ticks.collect());
    let page = SVGBackend::new("docs/images/sweep.svg", (860, 460)).into_drawing_area();
    page.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&page)
        .margin(16)
        .x_label_area_size(46)
        .y_label_area_size(70)
        .build_cartesian_2d(speeds, costs)?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).label_style(FONT);
    mesh.x_label_formatter(&|speed| format!("{speed}×"))
        .y_label_formatter(&|ns| format!("{ns:.0}"));
    mesh.x_desc("Speed").y_desc("Cost, in ns per stereo frame").draw()?;
    for ((name, points), colour) in curves.iter().zip(COLOURS) {
        let style = colour.stroke_width(2);
        chart
            .draw_series(LineSeries::new(points.iter().copied(), style))?
            .label(*name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).background_style(WHITE.mix(0.85));
    legend.label_font(FONT).draw()?;
    Ok(page.present()?)
}
