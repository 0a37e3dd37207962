//! The points themselves.

use super::marker::{Marker, RATIO_COLOURS};
use super::spread::Spread;
use crate::analysis::cost;
use crate::analysis::trade_offs::{self, Priced};
use crate::editor::canvas::Canvas;
use crate::editor::theme;
use crate::editor::theme::{BODY, HEADING, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::chart::{Axis, Chart};
use egui::{Align2, Pos2, Rect, Role, Sense, Vec2, WidgetInfo, vec2};
use polyspeed_resample::internals::{AnyKernel, AnySlot};

const GUIDES: [(f64, &str); 2] = [(90.0, "enough for 16 bits"), (138.2, "enough for 24 bits")];
/// The room that a point keeps to itself, and that a slot's badge does.
const POINT_RADIUS: f32 = 5.75;
const BADGE_RADIUS: f32 = 9.5;
const PICK_RADIUS: f32 = 14.0;

pub struct Plot<'a> {
    /// The first of them are the slots.
    pub points: &'a [Priced<'a>],
    /// Which slot each of those is.
    pub badges: &'a [usize],
    /// What the axes are.
    pub caption: &'a str,
    /// The slot that a click loads.
    pub target: usize,
}

impl<'a> Plot<'a> {
    /// Returns the point that was clicked.
    pub fn show(&self, canvas: &Canvas, rect: Rect, spread: &mut Spread) -> Option<&'a AnySlot> {
        let chart = self.axes(canvas, rect);
        let truth =
            |index: usize| chart.place([self.points[index].ns, self.points[index].rated_db()]);
        let radius = |index| if index < self.badges.len() { BADGE_RADIUS } else { POINT_RADIUS };
        let indices = || 0..self.points.len();
        // The slots and the best trade-offs are placed first, and so move least.
        let trade_offs = trade_offs::best(self.points);
        let mut order: Vec<usize> = indices().collect();
        order.sort_by_key(|it| (*it >= self.badges.len(), !trade_offs.contains(it)));
        let discs = order.iter().map(|&it| (truth(it), radius(it))).collect();
        let mut places = vec![Pos2::ZERO; order.len()];
        order.iter().zip(spread.places(discs, chart.area)).for_each(|(it, at)| places[*it] = *at);

        let response = canvas.interact(chart.area.expand(POINT_RADIUS), "choose", Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Quality against cost"));
        let pointer = response.hover_pos().or(response.interact_pointer_pos());
        let distance = |index: usize| {
            pointer.map_or(f32::INFINITY, |at| places[index].distance(at / canvas.scale))
        };
        let nearest =
            indices().min_by(|&first, &second| distance(first).total_cmp(&distance(second)));
        let hovered = nearest.filter(|&index| distance(index) <= PICK_RADIUS);

        canvas.line(trade_offs.iter().map(|it| places[*it]), 1.2, theme::TEXT.gamma_multiply(0.35));
        for (index, (&Priced { entry, ns, measured_db }, &at)) in
            self.points.iter().zip(&places).enumerate()
        {
            let measured = measured_db.map(|db| format!(", {db:.1} dB")).unwrap_or_default();
            let mut words = title(&entry.slot) + &measured;
            if let Some(&slot) = self.badges.get(index) {
                canvas.disc(at, BADGE_RADIUS - 1.0, SLOT_COLOURS[slot]);
                canvas.text(
                    at,
                    Align2::CENTER_CENTER,
                    SLOT_NAMES[slot],
                    HEADING.coloured(theme::BACKGROUND),
                );
                words = format!("Point {}: {words}, {}", SLOT_NAMES[slot], cost::print(ns));
            } else {
                // While one is pointed at, the same kernel at its other ratios stands out.
                let is_kin =
                    hovered.is_none_or(|it| self.points[it].entry.slot.kernel == entry.slot.kernel);
                let colour = RATIO_COLOURS[entry.slot.oversampling as usize];
                Marker::of(&entry.slot.kernel).draw(
                    canvas,
                    at,
                    colour.gamma_multiply(if is_kin { 1.0 } else { 0.4 }),
                );
            }
            canvas.describe(Rect::from_center_size(at, Vec2::splat(2.0)), ("point", index), &words);
        }

        let index = hovered?;
        canvas.ring(places[index], radius(index) + 1.5, 1.5, theme::TEXT);
        canvas.line([places[index], truth(index)], 1.0, theme::TEXT);
        self.callout(canvas, chart.area, places[index], self.points[index]);
        let is_clicked = response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked();
        is_clicked.then_some(&self.points[index].entry.slot)
    }

    fn axes(&self, canvas: &Canvas, rect: Rect) -> Chart {
        let costs = || self.points.iter().map(|it| it.ns.max(0.1));
        let [least, most] = [f64::min, f64::max].map(|pick| costs().reduce(pick).unwrap_or(10.0));
        let top_db = self.points.iter().map(Priced::rated_db).fold(40.0, f64::max);
        let cost_axis = Axis::logarithmic(least / 1.12..=most * 1.2);
        let chart = Chart::draw(
            canvas,
            rect,
            (cost_axis, self.caption),
            Axis::linear(-0.04 * top_db..=1.08 * top_db, 9.0),
        );
        for (db, label) in GUIDES.into_iter().filter(|(db, _)| *db < top_db) {
            let ends = [0.0, f64::MAX].map(|ns| chart.place([ns, db]));
            canvas.dashes(ends, theme::FAINT);
            canvas.text(ends[0] + vec2(6.0, -2.0), Align2::LEFT_BOTTOM, label, NOTE.sized(11.0));
        }
        chart
    }

    fn callout(&self, canvas: &Canvas, area: Rect, at: Pos2, point: Priced) {
        let Priced { entry, ns, measured_db } = point;
        let size = vec2(if is_plain(&entry.slot) { 290.0 } else { 226.0 }, 74.0);
        let left = if at.x > area.center().x { at.x - size.x - 16.0 } else { at.x + 16.0 };
        let top = (at.y - size.y / 2.0).clamp(area.top() + 4.0, area.bottom() - size.y - 4.0);
        let rect = Rect::from_min_size(egui::pos2(left, top), size);
        canvas.fill(rect, 6.0, theme::RAISED);
        let rating = match (measured_db, entry.modified_snr_db) {
            (Some(db), _) => format!("On this audio {db:.1} dB"),
            (None, Some(db)) => format!("Modified SNR {db:.1} dB"),
            (None, None) => "No modified SNR at 1x".to_owned(),
        };
        let details = format!(
            "{rating}, {}\nWorst spur in f32: {:.0} dB\nClick to load it into {}",
            cost::print(ns),
            entry.worst_spur_db,
            SLOT_NAMES[self.target]
        );
        let rest = canvas.paragraph(
            rect.shrink2(vec2(10.0, 6.0)),
            &title(&entry.slot),
            theme::Type { bold: true, ..BODY },
        );
        canvas.paragraph(rest, &details.replace(" -", " −"), NOTE);
    }
}

fn title(slot: &AnySlot) -> String {
    slot.title() + if is_plain(slot) { ", no pre-emphasis" } else { "" }
}

/// Whether it does without a pre-emphasis that it has a switch for.
fn is_plain(slot: &AnySlot) -> bool {
    !slot.pre_emphasis && !matches!(slot.kernel, AnyKernel::Baseline(_))
}
