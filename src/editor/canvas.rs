//! Drawing in design units, which scale with the window so that the layout holds at every size.

use super::theme::{self, Type};
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align2, Color32, Id, Pos2, Rect, Response, Role, Sense, Shape, Stroke, StrokeKind, Ui,
    WidgetInfo, pos2,
};

pub struct Canvas<'a> {
    pub ui: &'a mut Ui,
    /// Points for each design unit.
    pub scale: f32,
}

impl Canvas<'_> {
    pub fn fill(&self, rect: Rect, radius: f32, colour: Color32) {
        self.ui.painter().rect_filled(rect * self.scale, radius * self.scale, colour);
    }

    pub fn outline(&self, rect: Rect, radius: f32, colour: Color32) {
        self.ui.painter().rect_stroke(
            rect * self.scale,
            radius * self.scale,
            self.stroke(1.2, colour),
            StrokeKind::Inside,
        );
    }

    /// Draws a panel, and returns the room inside it.
    pub fn panel(&self, rect: Rect) -> Rect {
        self.fill(rect, 9.0, theme::PANEL);
        rect.shrink2(egui::vec2(14.0, 12.0))
    }

    pub fn line(&self, points: impl IntoIterator<Item = Pos2>, width: f32, colour: Color32) {
        self.ui.painter().line(
            points.into_iter().map(|point| point * self.scale).collect(),
            self.stroke(width, colour),
        );
    }

    pub fn dashes(&self, ends: [Pos2; 2], colour: Color32) {
        let dash = 4.0 * self.scale;
        self.ui.painter().extend(Shape::dashed_line(
            &ends.map(|end| end * self.scale),
            self.stroke(1.0, colour),
            dash,
            dash,
        ));
    }

    pub fn disc(&self, centre: Pos2, radius: f32, colour: Color32) {
        self.ui.painter().circle_filled(centre * self.scale, radius * self.scale, colour);
    }

    pub fn ring(&self, centre: Pos2, radius: f32, width: f32, colour: Color32) {
        self.ui.painter().circle_stroke(
            centre * self.scale,
            radius * self.scale,
            self.stroke(width, colour),
        );
    }

    pub fn polygon(&self, corners: impl IntoIterator<Item = Pos2>, colour: Color32) {
        let corners = corners.into_iter().map(|corner| corner * self.scale).collect();
        self.ui.painter().add(Shape::convex_polygon(corners, colour, Stroke::NONE));
    }

    /// Returns the room that it took.
    pub fn text(&self, at: Pos2, align: Align2, text: impl ToString, style: Type) -> Rect {
        self.ui.painter().text(at * self.scale, align, text, style.font(self.scale), style.colour)
            / self.scale
    }

    /// One line, cut short with an ellipsis if `rect` is too narrow for it.
    pub fn text_within(&self, rect: Rect, align: Align2, text: &str, style: Type) {
        let mut job =
            LayoutJob::simple_singleline(text.to_owned(), style.font(self.scale), style.colour);
        job.wrap = TextWrapping::truncate_at_width(rect.width().max(1.0) * self.scale);
        let galley = self.ui.painter().layout_job(job);
        let place = align.align_size_within_rect(galley.size(), rect * self.scale);
        self.ui.painter().galley(place.min, galley, style.colour);
    }

    /// Text that wraps to the width of `rect`, and that a screen reader gets too. Returns the rest of `rect`.
    pub fn paragraph(&self, rect: Rect, text: &str, style: Type) -> Rect {
        let galley = self.ui.painter().layout(
            text.to_owned(),
            style.font(self.scale),
            style.colour,
            rect.width() * self.scale,
        );
        let (taken, rest) = rect.split_top_bottom_at_y(rect.top() + galley.size().y / self.scale);
        self.ui.painter().galley(rect.min * self.scale, galley, style.colour);
        self.describe(taken, (rect.min.x as i32, rect.min.y as i32), text);
        rest
    }

    /// Gives a painted area the words that a screen reader says for it.
    pub fn describe(
        &self,
        rect: Rect,
        id: impl std::hash::Hash + std::fmt::Debug,
        words: &str,
    ) -> Response {
        let response = self.interact(rect, ("description", id), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, words));
        response
    }

    pub fn interact(
        &self,
        rect: Rect,
        id: impl std::hash::Hash + std::fmt::Debug,
        sense: Sense,
    ) -> Response {
        self.ui.interact(rect * self.scale, Id::unique(id), sense)
    }

    /// Runs `draw` with its widgets dimmed and deaf unless `enabled`.
    pub fn enabled_if(&mut self, enabled: bool, name: &str, draw: impl FnOnce(&mut Canvas)) {
        let mut ui = self.ui.new_child(egui::UiBuilder::new().id_salt(name));
        if !enabled {
            ui.disable();
        }
        draw(&mut Canvas { ui: &mut ui, scale: self.scale });
    }

    fn stroke(&self, width: f32, colour: Color32) -> Stroke {
        Stroke::new(width * self.scale, colour)
    }
}

/// Laying out by cutting pieces off a rectangle, each with a gap after it.
pub trait Cut {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect;
    fn cut_left(&mut self, width: f32, gap: f32) -> Rect;
    fn cut_right(&mut self, width: f32, gap: f32) -> Rect;
    fn columns<const COUNT: usize>(self, gap: f32) -> [Rect; COUNT];
}

impl Cut for Rect {
    fn cut_top(&mut self, height: f32, gap: f32) -> Rect {
        let piece = self.with_max_y(self.top() + height);
        self.min.y += height + gap;
        piece
    }

    fn cut_bottom(&mut self, height: f32, gap: f32) -> Rect {
        let piece = self.with_min_y(self.bottom() - height);
        self.max.y -= height + gap;
        piece
    }

    fn cut_left(&mut self, width: f32, gap: f32) -> Rect {
        let piece = self.with_max_x(self.left() + width);
        self.min.x += width + gap;
        piece
    }

    fn cut_right(&mut self, width: f32, gap: f32) -> Rect {
        let piece = Rect::from_min_max(pos2(self.right() - width, self.top()), self.max);
        self.max.x -= width + gap;
        piece
    }

    fn columns<const COUNT: usize>(mut self, gap: f32) -> [Rect; COUNT] {
        let width = (self.width() + gap) / COUNT as f32 - gap;
        std::array::from_fn(|_| self.cut_left(width, gap))
    }
}
