//! The paper's figures, for both slots.

use crate::analysis::figures::{Axes, Figures, impulse_ranges};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::survey::Ratings;
use crate::editor::theme::{HEADING, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::chart::{Axis, Chart};
use egui::{Align2, Rect, vec2};

const DERIVATIVES: [(&str, &str); 3] = [
    ("f", "The impulse response itself."),
    ("f′", "Its first derivative."),
    ("f″", "Its second derivative."),
];

#[derive(Default)]
pub struct KernelView {
    derivative: usize,
}

impl KernelView {
    pub fn show(&mut self, canvas: &Canvas, mut room: Rect, ratings: &Ratings) {
        let [Some(a), Some(b)] = &ratings.slots else { return };
        let (axes, a, b) = (a.axes, &a.figures, &b.figures);
        // B first, so that A is on top.
        let slots = [(1, b), (0, a)];
        let mut impulse = room.cut_left(280.0, 16.0);
        let mut response = room.cut_top(room.height() / 2.0, 0.0);
        let mut modified = room;
        let title = |rect: &mut Rect, name: &str| {
            let row = rect.cut_top(22.0, 4.0);
            canvas.text(row.left_center() + vec2(34.0, 0.0), Align2::LEFT_CENTER, name, HEADING);
            row
        };
        let buttons =
            title(&mut impulse, "Impulse response").cut_right(108.0, 0.0).columns::<3>(4.0);
        for (derivative, (rect, (label, help))) in buttons.into_iter().zip(DERIVATIVES).enumerate()
        {
            if Button::new(label, help)
                .lit(self.derivative == derivative)
                .show(canvas, rect)
                .clicked()
            {
                self.derivative = derivative;
            }
        }
        self.impulse(canvas, impulse, axes, slots);

        let floor_db = a.floor_db().min(b.floor_db());
        let frequency_name = format!("dB, against multiples of {}", axes.rate_name());
        let spectrum = |rect: Rect| {
            let chart = Chart::draw(
                canvas,
                rect,
                (Axis::linear(0.0..=axes.span, 8.0), &frequency_name),
                Axis::linear(floor_db..=20.0, 6.0),
            );
            canvas.describe(chart.area, ("axes", rect.top() as i32), &frequency_name);
            for (index, figures) in slots {
                for &[from, to] in &figures.stopbands {
                    canvas.fill(
                        Rect::from_two_pos(chart.place([from, floor_db]), chart.place([to, 20.0])),
                        0.0,
                        SLOT_COLOURS[index].gamma_multiply(0.09),
                    );
                }
            }
            chart
        };
        title(&mut response, "Frequency response, with stopbands shaded");
        let chart = spectrum(response);
        slots.into_iter().for_each(|(index, figures)| {
            chart.curve(canvas, &figures.response, 1.4, SLOT_COLOURS[index])
        });

        title(&mut modified, "Modified response: its peak sets the SNR");
        let chart = spectrum(modified);
        for (index, figures) in slots {
            let colour = SLOT_COLOURS[index];
            figures.modified.iter().for_each(|band| chart.curve(canvas, band, 1.4, colour));
            let caption = figures
                .peak
                .map_or("no SNR at 1x, where the bands meet".to_owned(), |[_, level]| {
                    format!("peak at {level:.1} dB").replace('-', "−")
                });
            let corner = chart.area.right_top() + vec2(-8.0, 3.0 + 14.0 * index as f32);
            canvas.text(
                corner,
                Align2::RIGHT_TOP,
                format!("{}: {caption}", SLOT_NAMES[index]),
                NOTE.coloured(colour),
            );
            if let Some(peak) = figures.peak {
                canvas.dashes([chart.place([0.0, peak[1]]), chart.place(peak)], colour);
                canvas.ring(chart.place(peak), 5.0, 1.6, colour);
            }
        }
    }

    fn impulse(&self, canvas: &Canvas, rect: Rect, axes: Axes, slots: [(usize, &Figures); 2]) {
        let curves = slots.iter().map(|(_, figures)| &figures.impulse[self.derivative]);
        let [times, values] = impulse_ranges(curves);
        let name = format!("Against time in {}", axes.time_name());
        let time = (Axis::linear(times, 10.0), name.as_str());
        let chart = Chart::draw(canvas, rect, time, Axis::linear(values, 8.0));
        slots.into_iter().for_each(|(index, figures)| {
            chart.curve(canvas, &figures.impulse[self.derivative], 1.6, SLOT_COLOURS[index])
        });
    }
}
