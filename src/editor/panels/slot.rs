//! One slot: its controls, its three figures, and any warning.

use crate::analysis::advice;
use crate::analysis::live::Verdict;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::{Edits, SLOT_CONTROLS};
use crate::editor::theme::{self, FIGURE, HEADING, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::{button, menu};
use crate::editor::worker::Live;
use crate::{Listen, Slot};
use egui::{Align2, Rect, vec2};

const NO_FIGURE: &str = "–";

pub struct Figure {
    pub name: &'static str,
    pub help: &'static str,
    pub value: String,
    pub note: String,
}

pub struct SlotPanel {
    index: usize,
    /// The modified SNR takes a millisecond to compute, so it is kept with its slot.
    rating: Option<(Slot, Option<f64>)>,
}

impl SlotPanel {
    pub fn new(index: usize) -> Self {
        Self { index, rating: None }
    }

    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        rect: Rect,
        edits: &mut Edits,
        live: Option<&Live>,
        is_blind: bool,
    ) {
        let (name, colour, settings) =
            (SLOT_NAMES[self.index], SLOT_COLOURS[self.index], edits.settings());
        let slot = [settings.a, settings.b][self.index];
        let mut room = canvas.panel(rect);
        if !is_blind && settings.listen != [Listen::B, Listen::A][self.index] {
            canvas.outline(rect, 9.0, colour);
        }
        let mut row = room.cut_top(28.0, 8.0);
        canvas.text(
            row.cut_left(20.0, 8.0).center(),
            Align2::CENTER_CENTER,
            name,
            FIGURE.coloured(colour),
        );
        canvas.enabled_if(!is_blind, name, |canvas| {
            let [kernel, oversampling, pre_emphasis] = SLOT_CONTROLS[self.index];
            let (pre_emphasis_rect, oversampling_rect) =
                (row.cut_right(116.0, 6.0), row.cut_right(70.0, 6.0));
            menu::choice(canvas, row, edits, kernel);
            menu::choice(canvas, oversampling_rect, edits, oversampling);
            button::latching(canvas, pre_emphasis_rect, edits, pre_emphasis, colour);
        });
        if is_blind {
            canvas.text(
                room.center(),
                Align2::CENTER_CENTER,
                "The figures are hidden during the test.",
                NOTE,
            );
            return;
        }

        let mut warning_rect = room.cut_bottom(26.0, 0.0);
        if let Some(warning) = advice::warning(slot) {
            let icon = warning_rect.cut_left(16.0, 8.0).center_top() + vec2(0.0, 9.0);
            canvas.polygon(
                [icon + vec2(0.0, -8.0), icon + vec2(8.5, 7.0), icon + vec2(-8.5, 7.0)],
                theme::WARNING,
            );
            canvas.text(
                icon + vec2(0.0, 1.5),
                Align2::CENTER_CENTER,
                "!",
                HEADING.sized(11.0).coloured(theme::BACKGROUND),
            );
            canvas.paragraph(warning_rect, &warning, NOTE.coloured(theme::WARNING));
        } else {
            canvas.paragraph(
                warning_rect.with_min_y(warning_rect.center().y),
                &advice::description(slot),
                NOTE,
            );
        }
        let figures = self.figures(edits, live);
        for (mut column, figure) in room.columns::<3>(10.0).into_iter().zip(figures) {
            let top = column.cut_top(44.0, 1.0);
            canvas.text(top.left_top(), Align2::LEFT_TOP, figure.name, HEADING);
            canvas.text(
                top.left_bottom(),
                Align2::LEFT_BOTTOM,
                &figure.value,
                FIGURE.coloured(colour),
            );
            canvas
                .describe(
                    top,
                    (name, figure.name),
                    &format!("{name} {}: {}", figure.name, figure.value),
                )
                .on_hover_text(figure.help);
            canvas.paragraph(column, &figure.note, NOTE);
        }
    }

    pub fn figures(&mut self, edits: &Edits, live: Option<&Live>) -> [Figure; 3] {
        let settings = edits.settings();
        let slot = [settings.a, settings.b][self.index];
        let live = live.filter(|live| live.slots[self.index] == slot);
        [self.modified(slot), self.measured(live), self.cost(slot, live)]
    }

    fn modified(&mut self, slot: Slot) -> Figure {
        self.rating.take_if(|(rated, _)| *rated != slot);
        let (_, snr_db) = *self
            .rating
            .get_or_insert_with(|| (slot, slot.kernel.modified_snr_db(slot.oversampling)));
        let (value, note) = match snr_db
            .map(|snr_db| (format!("{snr_db:.1} dB"), advice::transparent_bits(snr_db)))
        {
            Some((value, 25..)) => {
                (value, "Transparent for 24 bits, with room to spare".to_owned())
            }
            Some((value, bits)) => (value, format!("Transparent for {bits} bits")),
            None => {
                (NO_FIGURE.to_owned(), "Not defined at 1x: go by the measured figure".to_owned())
            }
        };
        let help = "The paper's measure: how far the strongest image lies below pink noise; 90 dB is enough for 16 bits.";
        Figure { name: "Modified SNR", help, value, note }
    }

    fn measured(&self, live: Option<&Live>) -> Figure {
        let without_figure = |note| (NO_FIGURE.to_owned(), note);
        let (value, note) = match live.map(|live| live.verdict) {
            Some(Verdict::Snr(snr_db)) => {
                (format!("{:.0} dB", snr_db[self.index]), "On the audio playing now")
            }
            Some(Verdict::NotInterpolating) => {
                without_figure("Nothing is interpolated at 1×. Move Rate to see the difference.")
            }
            Some(Verdict::Silent) => {
                without_figure("Silent. Play the track, or set Source to Demo.")
            }
            Some(Verdict::Stopped) => without_figure("The tape is stopped."),
            None => without_figure("Waiting for audio"),
        };
        let help = "The audio against its error from our most exact path, over the passband, treble loss included.";
        Figure { name: "Measured SNR", help, value, note: note.to_owned() }
    }

    fn cost(&self, slot: Slot, live: Option<&Live>) -> Figure {
        let operations = format!("{} operations", slot.kernel.operations());
        let (value, note) = match live.map(|live| (live.costs_ns[self.index], live.sample_rate_hz))
        {
            Some((ns, hz)) => (
                format!("{ns:.*} ns", usize::from(ns < 100.0)),
                format!("{:.2} % of one core\n{operations}", ns * hz * 1e-7),
            ),
            None => (NO_FIGURE.to_owned(), operations),
        };
        let help = "The time for one stereo frame at this speed, filters included, and the paper's count for the kernel alone.";
        Figure { name: "CPU per frame", help, value, note }
    }
}
