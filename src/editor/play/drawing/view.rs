//! Which part of the cycle is in view.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme;
use crate::editor::widgets::button::Button;
use crate::editor::widgets::wheel_notches;
use egui::{Rect, Response, Sense, vec2};

const SMALLEST_SPAN: f64 = 1.0 / 64.0;
const ZOOM_PER_NOTCH: f64 = 0.8;
const SCROLL_PER_NOTCH: f64 = 0.1;

/// In cycles.
#[derive(Clone, Copy, PartialEq)]
pub struct View {
    pub start: f64,
    pub span: f64,
}

impl View {
    pub const WHOLE: Self = Self { start: 0.0, span: 1.0 };

    pub fn end(self) -> f64 {
        self.start + self.span
    }

    /// The phase that lies at `share` of the width stays there.
    fn zoom(&mut self, factor: f64, share: f64) {
        let (phase, span) =
            (self.start + share * self.span, (self.span * factor).clamp(SMALLEST_SPAN, 1.0));
        *self = Self { start: phase - share * span, span };
        self.scroll(0.0);
    }

    fn scroll(&mut self, cycles: f64) {
        self.start = (self.start + cycles).clamp(0.0, 1.0 - self.span);
    }

    /// The wheel zooms at the pointer. With Shift, or sideways, it scrolls.
    pub fn follow_wheel(&mut self, response: &Response) {
        let notches = f64::from(wheel_notches(response));
        let Some(pointer) = response.hover_pos().filter(|_| notches != 0.0) else { return };
        let is_sideways = |event: &egui::Event| matches!(event, egui::Event::MouseWheel { delta, .. } if delta.x.abs() > delta.y.abs());
        if response.ctx.input(|input| input.modifiers.shift || input.events.iter().any(is_sideways))
        {
            self.scroll(-notches * SCROLL_PER_NOTCH * self.span);
        } else {
            let share = (pointer.x - response.rect.left()) / response.rect.width();
            self.zoom(ZOOM_PER_NOTCH.powf(notches), share.into());
        }
    }

    pub fn buttons(&mut self, canvas: &Canvas, row: &mut Rect) {
        for (label, name, factor, gap) in [("+", "Zoom in", 0.5, 2.0), ("−", "Zoom out", 2.0, 8.0)]
        {
            let button =
                Button::new(label, "The wheel zooms too, and with Shift it scrolls.").named(name);
            if button.show(canvas, row.cut_right(22.0, gap)).clicked() {
                self.zoom(factor, 0.5);
            }
        }
    }

    pub fn scroll_bar(&mut self, canvas: &Canvas, track: Rect) {
        if *self == Self::WHOLE {
            return;
        }
        let response = canvas.interact(track.expand2(vec2(0.0, 2.0)), "scroll bar", Sense::drag());
        self.scroll(f64::from(response.drag_delta().x / canvas.scale / track.width()));
        let x = |phase: f64| track.left() + phase as f32 * track.width();
        canvas.fill(track, 2.0, theme::GRID);
        canvas.fill(track.with_min_x(x(self.start)).with_max_x(x(self.end())), 2.0, theme::MUTED);
    }
}
