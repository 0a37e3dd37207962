//! Quality against cost for every kernel and ratio.

use crate::analysis::advice;
use crate::analysis::survey::{self, COST_SPEED, Entry};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY, HEADING, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::worker::Findings;
use crate::{Kernel, Slot, text};
use egui::{Align2, DragValue, Pos2, Rect, Role, Sense, Vec2, WidgetInfo, vec2};

/// Better kernels than this are drawn at the top: f32 could not show the difference.
const TOP_DB: f64 = 200.0;
const GUIDES: [(f64, &str); 2] = [(90.0, "enough for 16 bits"), (138.2, "enough for 24 bits")];
const PICK_RADIUS: f32 = 14.0;

#[derive(Clone, Copy, PartialEq)]
enum Marker {
    Classical,
    Optimal,
    Minimax,
    NoOversampling,
}

impl Marker {
    fn of(entry: &Entry) -> Self {
        match entry.slot.kernel {
            _ if entry.modified_snr_db.is_none() => Self::NoOversampling,
            Kernel::Minimax6p5o | Kernel::Minimax8p7o => Self::Minimax,
            kernel if kernel.is_designed_per_ratio() => Self::Optimal,
            _ => Self::Classical,
        }
    }

    fn draw(self, canvas: &Canvas, at: Pos2) {
        match self {
            Self::Classical => canvas.disc(at, 2.6, theme::FAINT.lerp_to_gamma(theme::MUTED, 0.4)),
            Self::Optimal => canvas.polygon(
                [vec2(0.0, -4.0), vec2(4.0, 0.0), vec2(0.0, 4.0), vec2(-4.0, 0.0)]
                    .map(|corner| at + corner),
                theme::MUTED,
            ),
            Self::Minimax => {
                canvas.fill(Rect::from_center_size(at, Vec2::splat(6.5)), 1.0, theme::TEXT)
            }
            Self::NoOversampling => canvas.ring(at, 2.6, 1.0, theme::MUTED),
        }
    }
}

pub struct ChooseView {
    /// The slot that a click loads.
    target: usize,
    threshold_db: f64,
}

impl ChooseView {
    pub fn new() -> Self {
        Self { target: 1, threshold_db: 100.0 }
    }

    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        edits: &mut Edits,
        findings: &Findings,
    ) {
        let side = room.cut_right(250.0, 18.0);
        let cheapest = survey::cheapest_above(&findings.survey, self.threshold_db)
            .filter(|_| findings.survey_progress >= 1.0);
        self.plot(canvas, room, edits, &findings.survey);
        self.sidebar(canvas, side, edits, cheapest, findings.survey_progress);
    }

    fn plot(&self, canvas: &Canvas, rect: Rect, edits: &mut Edits, entries: &[Entry]) {
        let (least, most) =
            entries.iter().fold((10.0, 30.0), |(least, most): (f64, f64), entry| {
                (least.min(entry.ns_per_frame), most.max(entry.ns_per_frame))
            });
        let name = format!(
            "Modified SNR in dB, against CPU cost in ns per frame at {COST_SPEED}×, measured here"
        );
        let chart = Chart::draw(
            canvas,
            rect,
            (Axis::logarithmic(least.max(0.1) / 1.2..=most * 1.2), &name),
            Axis::linear(-5.0..=TOP_DB + 8.0, 8.0),
        );
        let place = |entry: &Entry| chart.place([entry.ns_per_frame, entry.rated_db().min(TOP_DB)]);
        for (db, label) in GUIDES {
            let ends = [0.0, f64::MAX].map(|ns| chart.place([ns, db]));
            canvas.dashes(ends, theme::FAINT);
            canvas.text(ends[0] + vec2(6.0, -2.0), Align2::LEFT_BOTTOM, label, NOTE.sized(11.0));
        }
        canvas.line(
            survey::best_trade_offs(entries).iter().map(place),
            1.3,
            theme::TEXT.gamma_multiply(0.55),
        );
        for entry in entries {
            Marker::of(entry).draw(canvas, place(entry));
            canvas.describe(
                Rect::from_center_size(place(entry), Vec2::splat(2.0)),
                entry.slot,
                &title(entry.slot),
            );
        }

        let settings = edits.settings();
        for (index, slot) in [settings.a, settings.b].into_iter().enumerate() {
            for at in entries
                .iter()
                .filter(|entry| entry.slot == Slot { pre_emphasis: true, ..slot })
                .map(place)
            {
                canvas.ring(at, 7.5 + 2.0 * index as f32, 2.0, SLOT_COLOURS[index]);
                canvas.text(
                    at + vec2([-18.0, 20.0][index], -4.0),
                    Align2::CENTER_CENTER,
                    SLOT_NAMES[index],
                    HEADING.sized(14.0).coloured(SLOT_COLOURS[index]),
                );
            }
        }

        let response = canvas.interact(chart.area, "choose", Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Quality against cost"));
        let Some(pointer) = response.hover_pos().or(response.interact_pointer_pos()) else {
            return;
        };
        let distance = |entry: &Entry| place(entry).distance(pointer / canvas.scale);
        let nearest =
            entries.iter().min_by(|first, second| distance(first).total_cmp(&distance(second)));
        if let Some(entry) = nearest.filter(|entry| distance(entry) <= PICK_RADIUS) {
            canvas.ring(place(entry), 6.0, 1.5, theme::TEXT);
            self.callout(canvas, chart.area, place(entry), entry);
            if response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                edits.load_slot(self.target, entry.slot);
            }
        }
    }

    fn callout(&self, canvas: &Canvas, area: Rect, at: Pos2, entry: &Entry) {
        let size = vec2(226.0, 74.0);
        let left = if at.x > area.center().x { at.x - size.x - 16.0 } else { at.x + 16.0 };
        let top = (at.y - size.y / 2.0).clamp(area.top() + 4.0, area.bottom() - size.y - 4.0);
        let rect = Rect::from_min_size(egui::pos2(left, top), size);
        canvas.fill(rect, 6.0, theme::RAISED);
        let rating = entry
            .modified_snr_db
            .map_or("No modified SNR at 1x".to_owned(), |db| format!("Modified SNR {db:.1} dB"));
        let details = format!(
            "{rating}, {:.1} ns\nWorst spur in f32: {:.0} dB\nClick to load it into {}",
            entry.ns_per_frame, entry.worst_spur_db, SLOT_NAMES[self.target]
        );
        let rest = canvas.paragraph(
            rect.shrink2(vec2(10.0, 6.0)),
            &title(entry.slot),
            theme::Type { bold: true, ..BODY },
        );
        canvas.paragraph(rest, &details.replace(" -", " −"), NOTE);
    }

    fn sidebar(
        &mut self,
        canvas: &mut Canvas,
        mut side: Rect,
        edits: &mut Edits,
        cheapest: Option<&Entry>,
        progress: f32,
    ) {
        let mut row = side.cut_top(28.0, 12.0);
        for (index, rect) in row.cut_right(104.0, 0.0).columns::<2>(5.0).into_iter().enumerate() {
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
        canvas.text(row.left_center(), Align2::LEFT_CENTER, "A click loads into", BODY);

        let mut row = side.cut_top(28.0, 8.0);
        let field = DragValue::new(&mut self.threshold_db)
            .range(0.0..=300.0)
            .speed(0.5)
            .max_decimals(0)
            .suffix(" dB");
        let field = canvas.ui.place(
            row.cut_right(104.0, 0.0) * canvas.scale,
            field.custom_parser(|typed| text::quantity(typed, text::DECIBELS)),
        );
        field.accessible_name("Cheapest above").on_hover_text(
            "The lesser of modified SNR and what the real f32 path reaches must be at least this.",
        );
        canvas.text(row.left_center(), Align2::LEFT_CENTER, "Cheapest above", BODY);

        let mut answer = side.cut_top(92.0, 12.0);
        canvas.fill(answer, 6.0, theme::WELL);
        answer = answer.shrink2(vec2(10.0, 9.0));
        match cheapest {
            Some(entry) => {
                let label = format!("Use it in {}", SLOT_NAMES[self.target]);
                if Button::new(&label, "Loads it, with pre-emphasis on.").show(canvas, answer.cut_bottom(28.0, 0.0)).clicked() {
                    edits.load_slot(self.target, entry.slot);
                }
                let (db, ns) = (entry.delivered_db(), entry.ns_per_frame);
                let rest = canvas.paragraph(answer, &format!("Pick: {}", title(entry.slot)), theme::Type { bold: true, ..BODY });
                canvas.paragraph(rest.translate(vec2(0.0, 3.0)), &format!("{db:.0} dB ({} bits) for {ns:.1} ns", advice::transparent_bits(db)), NOTE);
            }
            None if progress < 1.0 => _ = canvas.paragraph(answer, &format!("Measuring this machine: {:.0} %", 100.0 * progress), NOTE),
            None => _ = canvas.paragraph(answer, "Nothing qualifies: no setting is that clean in 32-bit floating point. Ask for less.", NOTE.coloured(theme::WARNING)),
        }

        let legend = [
            (Marker::Minimax, "Minimax"),
            (Marker::Optimal, "Optimal"),
            (Marker::Classical, "Classical"),
            (Marker::NoOversampling, "1x, as measured"),
        ];
        for pair in legend.chunks(2) {
            for (cell, (marker, name)) in
                side.cut_top(18.0, 0.0).columns::<2>(0.0).into_iter().zip(pair)
            {
                marker.draw(canvas, cell.left_center() + vec2(5.0, 0.0));
                canvas.text(cell.left_center() + vec2(16.0, 0.0), Align2::LEFT_CENTER, name, NOTE);
            }
        }
        let hint = format!(
            "Higher is cleaner, and left is cheaper. The line joins the best trade-offs. Points above {TOP_DB} dB sit at the top."
        );
        canvas.paragraph(side.translate(vec2(0.0, 6.0)), &hint, NOTE);
    }
}

fn title(slot: Slot) -> String {
    slot.kernel.title(slot.oversampling)
}
