//! A kernel's figures and response, beside those of the paper's kernel.

use crate::analysis::candidate::{Drawing, Portrait};
use crate::analysis::figures::{Figures, SPAN_TURNS};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{self, FIGURE, HEADING, NOTE};
use crate::editor::widgets::chart::{Axis, Chart};
use egui::{Align2, Color32, Rect};

const TOP_DB: f64 = 20.0;
const USUAL_FLOOR_DB: f64 = -60.0;
const OURS: Color32 = theme::TEXT;
const PAPERS: Color32 = Color32::from_rgb(0x9d, 0x8c, 0xff);

pub fn show(canvas: &Canvas, mut room: Rect, ours: Option<&Portrait>, papers: Option<&Portrait>) {
    let mut heads = room.cut_top(62.0, 6.0);
    heads.cut_left(34.0, 0.0);
    let [left, right] = heads.columns(12.0);
    let Some(ours) = ours else {
        response_chart(canvas, room, USUAL_FLOOR_DB);
        let invitation = "Design a kernel, hear it, and take the code.";
        canvas.paragraph(heads, invitation, FIGURE.sized(15.0));
        return;
    };
    let drawn = || papers.map(|it| (it, PAPERS)).into_iter().chain([(ours, OURS)]);
    let floor_db = drawn().map(|(it, _)| floor_db(it)).fold(USUAL_FLOOR_DB, f64::min);
    let (chart, shaded) = match &ours.drawing {
        Drawing::Response(figures) => {
            (response_chart(canvas, room, floor_db), figures.stopbands.clone())
        }
        Drawing::Error { band, .. } => {
            let name =
                "Error from an ideal delay in dB, against shares of the sample rate; Band shaded";
            let shares = (Axis::linear(0.0..=0.5, 8.0), name);
            let levels = Axis::linear(floor_db..=TOP_DB, 9.0);
            (Chart::draw(canvas, room, shares, levels), vec![[0.0, *band]])
        }
    };
    for [from, to] in shaded {
        let area = Rect::from_two_pos(chart.place([from, floor_db]), chart.place([to, TOP_DB]));
        canvas.fill(area, 0.0, OURS.gamma_multiply(0.06));
    }
    for (portrait, colour) in drawn() {
        let (Drawing::Response(Figures { response: curve, .. }) | Drawing::Error { curve, .. }) =
            &portrait.drawing;
        chart.curve(canvas, curve, 1.4, colour);
    }
    head(canvas, left, &ours.title, ours, OURS);
    match papers {
        Some(papers) => {
            head(canvas, right, &format!("The paper's {}", papers.title), papers, PAPERS)
        }
        None => _ = canvas.paragraph(right, "The paper has no other kernel of this size.", NOTE),
    }
}

fn response_chart(canvas: &Canvas, room: Rect, floor_db: f64) -> Chart {
    let name = "dB, against multiples of the oversampled rate; stopbands shaded";
    let turns = (Axis::linear(0.0..=SPAN_TURNS, 8.0), name);
    Chart::draw(canvas, room, turns, Axis::linear(floor_db..=TOP_DB, 9.0))
}

fn floor_db(portrait: &Portrait) -> f64 {
    match &portrait.drawing {
        Drawing::Response(figures) => figures.floor_db(),
        Drawing::Error { .. } => -20.0 * (portrait.quality_db / 20.0 + 1.0).ceil(),
    }
}

fn head(canvas: &Canvas, rect: Rect, title: &str, portrait: &Portrait, colour: Color32) {
    let (db, measure) = match portrait.drawing {
        Drawing::Response(_) => (portrait.quality_db, "Modified SNR".to_owned()),
        Drawing::Error { band, .. } => (-portrait.quality_db, format!("Error up to {band}")),
    };
    let figure = format!("{db:.1} dB").replace('-', "−");
    canvas.text(rect.left_top(), Align2::LEFT_TOP, title, HEADING.coloured(colour));
    canvas.text(rect.left_center(), Align2::LEFT_CENTER, &figure, FIGURE.coloured(colour));
    let note = format!("{measure}, for {} operations", portrait.operations);
    canvas.text(rect.left_bottom(), Align2::LEFT_BOTTOM, &note, NOTE);
    canvas.describe(rect, ("portrait", colour), &format!("{title}: {figure}. {note}"));
}
