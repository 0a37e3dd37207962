//! One slot: its controls, its three figures, and any warning.

use crate::Listen;
use crate::analysis::cost::Costs;
use crate::analysis::live::Verdict;
use crate::analysis::{advice, cost, phases};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::listener::Live;
use crate::editor::theme;
use crate::editor::theme::{FIGURE, HEADING, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::menu::{Item, Menu};
use crate::editor::widgets::{button, menu};
use crate::editor::worker::Findings;
use crate::plugin::controls::{SLOT_CONTROLS, SLOT_EXTRAS};
use egui::{Align2, Rect, vec2};
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_resample::internals::{AnyKernel, AnySlot};

const NO_FIGURE: &str = "–";

pub struct Figure {
    pub name: &'static str,
    pub help: &'static str,
    pub value: String,
    pub note: String,
    /// Whether it is true, but no fair measure of the slot. The note then says why.
    pub misleads: bool,
}

pub struct SlotPanel {
    index: usize,
    /// The modified SNR takes a millisecond to compute, so it is kept with its slot.
    rating: Option<(AnySlot, Option<f64>)>,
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
        findings: &Findings,
        is_blind: bool,
    ) {
        let (name, colour, settings) =
            (SLOT_NAMES[self.index], SLOT_COLOURS[self.index], edits.settings());
        let slot = &edits.parameters.slots()[self.index];
        let mut room = canvas.panel(rect);
        if !is_blind && settings.listen != [Listen::B, Listen::A][self.index] {
            canvas.outline(rect, 9.0, colour);
        }
        let mut row = room.cut_top(26.0, 5.0);
        canvas.text(
            row.cut_left(20.0, 8.0).center(),
            Align2::CENTER_CENTER,
            name,
            FIGURE.coloured(colour),
        );
        let mut second_row = room.cut_top(24.0, 8.0);
        second_row.cut_left(28.0, 0.0);
        canvas.enabled_if(!is_blind, name, |canvas| {
            let [baseline, anti_alias] = SLOT_EXTRAS[self.index];
            let is_baseline = matches!(slot.kernel, AnyKernel::Baseline(_));
            canvas.enabled_if(!is_baseline, "kernel", |canvas| {
                self.kernel_row(canvas, row, edits, slot)
            });
            menu::labelled_choice(
                canvas,
                second_row.cut_left(163.0, 5.0),
                edits,
                baseline,
                "Baseline: ",
            );
            menu::labelled_choice(
                canvas,
                second_row.cut_left(144.0, 5.0),
                edits,
                anti_alias,
                "Anti-alias: ",
            );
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
        let is_listed = matches!(slot.kernel, AnyKernel::Listed(_));
        let lacks_kernel = (is_listed
            && [settings.internal.a_custom, settings.internal.b_custom][self.index])
            .then(|| {
                "There is no custom kernel here yet, so the listed one plays. Load one from Design."
                    .to_owned()
            });
        let is_anti_aliased = settings.anti_aliases(self.index) && settings.speed().abs() > 1.0;
        if let Some(warning) = lacks_kernel.or_else(|| advice::warning(slot, is_anti_aliased)) {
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
        let figures = self.figures(edits, findings);
        for (mut column, figure) in room.columns::<3>(10.0).into_iter().zip(figures) {
            let top = column.cut_top(44.0, 1.0);
            let (colour, note_colour) = if figure.misleads {
                (theme::FAINT, theme::WARNING)
            } else {
                (colour, NOTE.colour)
            };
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
            canvas.paragraph(column, &figure.note, NOTE.coloured(note_colour));
        }
    }

    pub fn figures(&mut self, edits: &Edits, findings: &Findings) -> [Figure; 3] {
        let slot = &edits.parameters.slots()[self.index];
        let live = findings.live.as_deref().filter(|live| live.slots[self.index] == *slot);
        let anti_alias = edits.settings().anti_aliases(self.index);
        let cost = self.cost(slot, anti_alias, live, &findings.ratings.costs);
        [self.modified(slot), self.measured(live), cost]
    }

    fn kernel_row(&self, canvas: &Canvas, mut row: Rect, edits: &mut Edits, slot: &AnySlot) {
        let [_, oversampling, pre_emphasis, custom] = SLOT_CONTROLS[self.index];
        let (pre_emphasis_rect, oversampling_rect) =
            (row.cut_right(100.0, 5.0), row.cut_right(58.0, 5.0));
        let (custom_rect, colour) = (row.cut_right(64.0, 5.0), SLOT_COLOURS[self.index]);
        self.kernel_menu(canvas, row, edits, slot);
        button::latching(canvas, custom_rect, edits, custom, colour);
        menu::choice(canvas, oversampling_rect, edits, oversampling);
        button::latching(canvas, pre_emphasis_rect, edits, pre_emphasis, colour);
    }

    /// It names a custom kernel while one is in use, and picking from the list ends that.
    fn kernel_menu(&self, canvas: &Canvas, rect: Rect, edits: &mut Edits, slot: &AnySlot) {
        let [listed, .., custom] = SLOT_CONTROLS[self.index];
        let spec = listed.spec();
        let (shown, selected) = match slot.kernel {
            AnyKernel::Custom(_) => (slot.kernel.name(), None),
            _ => (spec.print(edits.value(listed)), Some(edits.value(listed) as usize)),
        };
        let count = *spec.range().end() as usize + 1;
        let menu = Menu { name: spec.name, help: spec.help, shown: &shown, selected, count };
        let (picked, response) =
            menu.show(canvas, rect, |index| Item::plain(spec.print(index as f64)));
        let default = response.double_clicked().then(|| spec.default());
        if let Some(value) = default.or(picked.map(|index| index as f64)) {
            edits.set(listed, value);
            edits.set(custom, 0.0);
        }
    }

    fn modified(&mut self, slot: &AnySlot) -> Figure {
        self.rating.take_if(|(rated, _)| rated != slot);
        let &mut (_, snr_db) =
            self.rating.get_or_insert_with(|| (slot.clone(), slot.modified_snr_db()));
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
        Figure { name: "Modified SNR", help, value, note, misleads: false }
    }

    fn measured(&self, live: Option<&Live>) -> Figure {
        let without_figure = |note: &str| (NO_FIGURE.to_owned(), note.to_owned());
        let measured = live.filter(|it| matches!(it.verdict, Verdict::Measured(_)));
        let too_few_phases = measured.and_then(|it| it.too_few_phases[self.index]);
        let average = live.and_then(|it| it.average_snr_db);
        let average =
            average.map(|db| format!("Average {:.1} dB\non the audio playing", db[self.index]));
        let (value, note) = match live.map(|live| (live, live.verdict)) {
            Some((live, Verdict::Measured(_))) => {
                let note = match too_few_phases {
                    Some(count) => format!("Misleads: this speed reads {}", phases::print(count)),
                    None => average.unwrap_or_default(),
                };
                (format!("{:.0} dB", live.snr_db[self.index]), note)
            }
            Some((_, Verdict::NotInterpolating)) => {
                without_figure("Nothing is interpolated at 1×. Move Rate.")
            }
            Some((_, Verdict::Silent)) => {
                let average = average
                    .filter(|_| live.is_some_and(|it| it.too_few_phases[self.index].is_none()));
                without_figure(
                    average.as_deref().unwrap_or("Silent. Play the track, or set Source to Demo."),
                )
            }
            Some((_, Verdict::Stopped)) => without_figure("The tape is stopped."),
            None => without_figure("Waiting for audio"),
        };
        let help = "The audio against its error from our most exact path, over the passband, treble loss included. The average is over the last 10 s of sound.";
        Figure { name: "Measured SNR", help, value, note, misleads: too_few_phases.is_some() }
    }

    fn cost(&self, slot: &AnySlot, anti_alias: bool, live: Option<&Live>, costs: &Costs) -> Figure {
        let ns = costs.ns_per_frame(slot, anti_alias);
        let share = ns
            .zip(live)
            .map(|(ns, live)| format!("{:.2} % of one core\n", ns * live.sample_rate_hz * 1e-7));
        // Without the anti-alias filter the whole band is oversampled, which takes a longer FIR.
        let cheaper = costs.ns_per_frame(slot, true).filter(|it| !anti_alias && Some(*it) < ns);
        let note = share.unwrap_or_default()
            + &match cheaper {
                Some(ns) => format!("{} with Anti-alias", cost::print(ns)),
                None => format!("{} operations", slot.kernel.operations()),
            };
        let help = "The time to read one stereo frame at the speed of Rate and Pitch, filters included, and the paper's count for the kernel alone. Above 1× an oversampled slot can be cheaper with Anti-alias: the treble that it removes need not be oversampled.";
        Figure {
            name: "CPU per frame",
            help,
            value: ns.map_or(NO_FIGURE.to_owned(), cost::print),
            note,
            misleads: false,
        }
    }
}
