//! A kernel's figures and response, beside those of the paper's kernel.

use crate::analysis::candidate::Portrait;
use crate::analysis::figures::SPAN_TURNS;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{self, FIGURE, HEADING, NOTE};
use crate::editor::widgets::chart::{Axis, Chart};
use egui::{Align2, Color32, Rect};

const OURS: Color32 = theme::TEXT;
const PAPERS: Color32 = Color32::from_rgb(0x9d, 0x8c, 0xff);

pub fn show(canvas: &Canvas, mut room: Rect, ours: Option<&Portrait>, papers: Option<&Portrait>) {
    let mut heads = room.cut_top(62.0, 6.0);
    heads.cut_left(34.0, 0.0);
    let [left, right] = heads.columns(12.0);
    let drawn = || {
        [(papers, PAPERS), (ours, OURS)].into_iter().filter_map(|(it, colour)| Some((it?, colour)))
    };
    let floor_db = drawn().map(|(it, _)| it.figures.floor_db()).fold(-60.0, f64::min);
    let name = "dB, against multiples of the oversampled rate; stopbands shaded";
    let chart = Chart::draw(
        canvas,
        room,
        (Axis::linear(0.0..=SPAN_TURNS, 8.0), name),
        Axis::linear(floor_db..=20.0, 9.0),
    );
    let Some(ours) = ours else {
        let invitation = "Design a kernel, hear it, and take the code.";
        canvas.paragraph(heads, invitation, FIGURE.sized(15.0));
        return;
    };
    for band in (1..=ours.figures.modified.len()).map(|band| band as f64) {
        let corner =
            |side: f64, db| chart.place([band + side * ours.figures.stopband_half_width, db]);
        canvas.fill(
            Rect::from_two_pos(corner(-1.0, floor_db), corner(1.0, 20.0)),
            0.0,
            OURS.gamma_multiply(0.06),
        );
    }
    for (portrait, colour) in drawn() {
        chart.curve(canvas, &portrait.figures.response, 1.4, colour);
    }
    head(canvas, left, &ours.title, ours, OURS);
    match papers {
        Some(papers) => {
            head(canvas, right, &format!("The paper's {}", papers.title), papers, PAPERS)
        }
        None => _ = canvas.paragraph(right, "The paper has no other kernel of this size.", NOTE),
    }
}

fn head(canvas: &Canvas, rect: Rect, title: &str, portrait: &Portrait, colour: Color32) {
    let figure = format!("{:.1} dB", portrait.modified_snr_db);
    canvas.text(rect.left_top(), Align2::LEFT_TOP, title, HEADING.coloured(colour));
    canvas.text(rect.left_center(), Align2::LEFT_CENTER, &figure, FIGURE.coloured(colour));
    let note = format!("Modified SNR, for {} operations", portrait.operations);
    canvas.text(rect.left_bottom(), Align2::LEFT_BOTTOM, &note, NOTE);
    canvas.describe(rect, ("portrait", colour), &format!("{title}: {figure}. {note}"));
}
