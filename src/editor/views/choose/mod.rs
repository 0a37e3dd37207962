//! Quality against cost for every kernel and ratio.

mod marker;
mod plot;
mod spread;

use crate::analysis::survey::Entry;
use crate::analysis::trade_offs::{self, Priced};
use crate::analysis::{advice, cost};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::errands::Errand;
use crate::editor::theme::{self, BODY, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::button::Button;
use crate::editor::worker::Findings;
use crate::{Oversampling, text};
use egui::{Align2, DragValue, Rect, vec2};
use marker::{Marker, RATIO_COLOURS};
use plot::Plot;
use polyspeed_engine::internals::SettingsInternals;
use spread::Spread;

pub struct ChooseView {
    /// The slot that a click loads.
    target: usize,
    threshold_db: f64,
    /// The one ratio that is shown, unless all are.
    only: Option<Oversampling>,
    /// Whether slots are judged on the user's audio, and not by theory.
    is_on_audio: bool,
    /// Counts the requests for that.
    round: u32,
    spread: Spread,
}

impl ChooseView {
    pub fn new() -> Self {
        Self {
            target: 1,
            threshold_db: 100.0,
            only: None,
            is_on_audio: false,
            round: 0,
            spread: Spread::default(),
        }
    }

    pub fn errand(&self) -> Errand {
        let Self { target, round, .. } = *self;
        if self.is_on_audio { Errand::Ranking { target, round } } else { Errand::None }
    }

    pub fn show<'a>(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        edits: &mut Edits,
        findings: &'a Findings,
    ) {
        let mut row = room.cut_top(26.0, 6.0);
        if self.target_aliases(edits) {
            let words = format!(
                "The choices have no Anti-alias, as {} would play them.",
                SLOT_NAMES[self.target]
            );
            let rect = row.cut_right(340.0, 0.0).translate(vec2(0.0, 6.0));
            canvas.paragraph(rect, &words, NOTE.coloured(theme::WARNING));
        }
        self.measure_row(canvas, row);
        let (settings, ratings) = (edits.settings(), &findings.ratings);
        let ranking = findings.errands.ranking.as_deref().filter(|_| self.is_on_audio);
        if self.is_on_audio && ranking.is_none() {
            let words =
                "Nothing to measure on yet. Play the track, set Source to Demo, or open a file.";
            canvas.text(room.center(), Align2::CENTER_CENTER, words, NOTE);
            canvas.describe(room, "nothing to rank", words);
            return;
        }
        let priced = |entry: &'a Entry, slot: usize| {
            let anti_alias = settings.anti_aliases(slot);
            let measured_db = match ranking {
                Some(ranking) => Some(ranking.snr_db(&entry.slot, anti_alias)?),
                None => None,
            };
            Some(Priced {
                entry,
                ns: ratings.costs.ns_per_frame(&entry.slot, anti_alias)?,
                measured_db,
            })
        };
        let is_shown =
            |it: &Priced| self.only.is_none_or(|only| only == it.entry.slot.oversampling);
        let slots = ratings
            .slots
            .iter()
            .enumerate()
            .filter_map(|(index, study)| Some((index, priced(&study.as_ref()?.entry, index)?)));
        let (badges, mut points): (Vec<usize>, Vec<Priced>) =
            slots.filter(|(_, it)| is_shown(it)).unzip();
        let choices: Vec<Priced> =
            ratings.choices().filter_map(|it| priced(it, self.target)).collect();
        for choice in choices.iter().filter(|it| is_shown(it)) {
            if points.iter().all(|it| it.entry.slot != choice.entry.slot) {
                points.push(*choice);
            }
        }

        let progress = ratings.progress.min(ranking.map_or(1.0, |it| it.progress));
        self.picker(canvas, room.cut_top(30.0, 6.0), edits, &choices, progress);
        self.legend(canvas, room.cut_bottom(22.0, 6.0));
        let (measure, speed) = match ranking {
            Some(ranking) => (format!("SNR in dB on {}", ranking.audio), ranking.speed),
            None => ("Modified SNR in dB (as measured, at 1x)".to_owned(), ratings.costs.speed),
        };
        let caption = format!("{measure}, against ns per frame at {speed:.2}× on this machine");
        let plot =
            Plot { points: &points, badges: &badges, caption: &caption, target: self.target };
        if let Some(slot) = plot.show(canvas, room, &mut self.spread) {
            edits.load_slot(self.target, slot);
        }
    }

    /// The choices are judged as the slot that a click loads would play them.
    fn target_aliases(&self, edits: &Edits) -> bool {
        let settings = edits.settings();
        !settings.anti_aliases(self.target) && settings.speed().abs() > 1.0
    }

    fn measure_row(&mut self, canvas: &Canvas, mut row: Rect) {
        canvas.text(row.cut_left(108.0, 4.0).left_center(), Align2::LEFT_CENTER, "Quality", BODY);
        let help = "The paper's modified SNR, which is the same for any audio.";
        if Button::new("In theory", help)
            .lit(!self.is_on_audio)
            .show(canvas, row.cut_left(90.0, 4.0))
            .clicked()
        {
            self.is_on_audio = false;
        }
        let help = "Measures every kernel and ratio on the file's passage, or else on the tape's last seconds. Click again to measure anew.";
        if Button::new("On this audio", help)
            .lit(self.is_on_audio)
            .show(canvas, row.cut_left(110.0, 4.0))
            .clicked()
        {
            (self.is_on_audio, self.round) = (true, self.round + 1);
        }
    }

    fn picker(
        &mut self,
        canvas: &mut Canvas,
        mut row: Rect,
        edits: &mut Edits,
        choices: &[Priced],
        progress: f32,
    ) {
        let inset = |rect: Rect| rect.shrink2(vec2(0.0, 2.0));
        canvas.text(
            row.cut_left(108.0, 4.0).left_center(),
            Align2::LEFT_CENTER,
            "A click loads into",
            BODY,
        );
        for (index, rect) in
            inset(row.cut_left(64.0, 18.0)).columns::<2>(4.0).into_iter().enumerate()
        {
            let name = format!("Load into {}", SLOT_NAMES[index]);
            let button = Button::new(SLOT_NAMES[index], "The slot that a click on a point loads.")
                .named(&name);
            if button
                .lit(self.target == index)
                .coloured(SLOT_COLOURS[index])
                .show(canvas, rect)
                .clicked()
            {
                self.target = index;
            }
        }

        canvas.text(
            row.cut_left(102.0, 6.0).left_center(),
            Align2::LEFT_CENTER,
            "Cheapest above",
            BODY,
        );
        let field = DragValue::new(&mut self.threshold_db)
            .range(0.0..=300.0)
            .speed(0.5)
            .max_decimals(0)
            .suffix(" dB");
        let field = canvas.ui.place(
            inset(row.cut_left(68.0, 12.0)) * canvas.scale,
            field.custom_parser(|typed| text::quantity(typed, text::DECIBELS)),
        );
        field.accessible_name("Cheapest above").on_hover_text(
            "In theory, both modified SNR and what the real f32 path reaches must be at least this. On your audio, the measured SNR must.",
        );

        match trade_offs::cheapest_above(choices, self.threshold_db) {
            _ if progress < 1.0 => {
                let words = format!("Measuring: {:.0} %", 100.0 * progress);
                canvas.paragraph(row.translate(vec2(0.0, 8.0)), &words, NOTE);
            }
            Some(pick @ Priced { entry, ns, .. }) => {
                let label = format!("Use it in {}", SLOT_NAMES[self.target]);
                let rect = inset(row.cut_right(86.0, 6.0));
                if Button::new(&label, "Loads it, as it was rated.").show(canvas, rect).clicked() {
                    edits.load_slot(self.target, &entry.slot);
                }
                let (db, bold) = (pick.delivered_db(), theme::Type { bold: true, ..BODY });
                let rest = canvas.paragraph(row, &format!("Pick: {}", entry.slot.title()), bold);
                let bits = advice::transparent_bits(db);
                canvas.paragraph(
                    rest,
                    &format!("{db:.0} dB ({bits} bits) for {}", cost::print(ns)),
                    NOTE,
                );
            }
            None => {
                let cause = match self.is_on_audio {
                    true if self.target_aliases(edits) => {
                        "the slot to load has Anti-alias off, so any kernel aliases in it."
                    }
                    true => "no setting is that clean on this audio. Ask for less.",
                    false => "no setting is that clean in 32-bit floating point. Ask for less.",
                };
                canvas.paragraph(
                    row,
                    &format!("Nothing qualifies: {cause}"),
                    NOTE.coloured(theme::WARNING),
                );
            }
        }
    }

    fn legend(&mut self, canvas: &Canvas, mut row: Rect) {
        row.cut_left(34.0, 0.0);
        for (ratio, colour) in Oversampling::ALL.into_iter().zip(RATIO_COLOURS) {
            let (name, is_only) = (format!("Only {}", ratio.name()), self.only == Some(ratio));
            let button = Button::new(ratio.name(), "Shows this ratio alone, or all of them again.")
                .named(&name);
            if button.lit(is_only).coloured(colour).show(canvas, row.cut_left(42.0, 4.0)).clicked()
            {
                self.only = (!is_only).then_some(ratio);
            }
        }
        for (marker, name) in Marker::NAMED.into_iter().rev() {
            let cell = row.cut_right(72.0, 0.0);
            marker.draw(canvas, cell.left_center() + vec2(10.0, 0.0), theme::MUTED);
            canvas.text(cell.left_center() + vec2(20.0, 0.0), Align2::LEFT_CENTER, name, NOTE);
        }
    }
}
