//! The editor. It draws, and leaves all computing to `analysis`.

mod canvas;
mod edits;
mod panels;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod window;
mod worker;

use crate::plugin::link::Link;
use canvas::{Canvas, Cut};
use edits::Edits;
use egui::{Rect, Ui, Vec2, vec2};
use panels::slot::SlotPanel;
use panels::tape::TapePanel;
use std::sync::Arc;
use views::blind::BlindView;
use views::choose::ChooseView;
use views::kernel::KernelView;
use views::{VIEWS, View};
use widgets::button::Button;
use worker::Worker;

/// The layout's least size in design units. A window of another shape gives it more of one side.
const DESIGN_SIZE: Vec2 = vec2(1120.0, 780.0);
const GAP: f32 = 8.0;

/// The editor, from the opening of its window to its closing.
pub struct Editor {
    edits: Edits,
    link: Arc<Link>,
    worker: Worker,
    scale: f32,
    tape: TapePanel,
    slots: [SlotPanel; 2],
    view: View,
    choose: ChooseView,
    kernel: KernelView,
    blind: BlindView,
}

impl Editor {
    fn new(edits: Edits, link: Arc<Link>) -> std::io::Result<Self> {
        let worker = Worker::start(Arc::clone(&edits.parameters), Arc::clone(&link))?;
        link.editor_opened();
        Ok(Self {
            edits,
            link,
            worker,
            scale: 0.0,
            tape: TapePanel::new(),
            slots: [0, 1].map(SlotPanel::new),
            view: View::Choose,
            choose: ChooseView::new(),
            kernel: KernelView::default(),
            blind: BlindView::new(),
        })
    }

    fn lay_out(&mut self, ui: &mut Ui) {
        let window = ui.ctx().content_rect();
        let scale = (window.size() / DESIGN_SIZE).min_elem().max(0.25);
        if std::mem::replace(&mut self.scale, scale) != scale {
            ui.ctx().set_global_style(theme::style(scale));
            ui.set_style(theme::style(scale));
        }
        if !ui.input(|input| input.pointer.any_down()) {
            self.edits.release_drags();
        }
        let canvas = &mut Canvas { ui, scale };
        canvas.fill(window / scale, 0.0, theme::BACKGROUND);
        let mut room = (window / scale).shrink(10.0);
        let (edits, findings, is_blind) =
            (&mut self.edits, self.worker.findings(), self.blind.is_running());
        let live = findings.live.as_deref();

        panels::header::show(canvas, room.cut_top(28.0, 10.0), edits, is_blind);
        let mut row = room.cut_top(166.0, GAP);
        panels::rate::show(canvas, row.cut_left(310.0, GAP), edits);
        panels::output::show(canvas, row.cut_right(196.0, GAP), edits);
        self.tape.show(canvas, row, &self.link);

        let mut row = room.cut_top(194.0, GAP);
        let slot_width = (row.width() - 140.0) / 2.0 - GAP;
        self.slots[0].show(canvas, row.cut_left(slot_width, GAP), edits, live, is_blind);
        panels::listen::show(canvas, row.cut_left(140.0, GAP), edits, is_blind);
        self.slots[1].show(canvas, row, edits, live, is_blind);

        let mut room = canvas.panel(room);
        self.tabs(canvas, room.cut_top(26.0, 12.0), is_blind);
        let edits = &mut self.edits;
        match self.view {
            View::Choose => self.choose.show(canvas, room, edits, &findings),
            View::Spectrum => views::spectrum::show(canvas, room, edits, live),
            View::Kernel => self.kernel.show(canvas, room, &findings),
            View::Blind => self.blind.show(canvas, room, &edits.settings(), &self.link),
            View::Controls => {
                views::controls::show(canvas, room, edits, self.link.observation().as_ref())
            }
        }
    }

    fn tabs(&mut self, canvas: &mut Canvas, mut row: Rect, is_blind: bool) {
        for (view, name, help) in VIEWS {
            let rect = if view == View::Controls {
                row.cut_right(110.0, 0.0)
            } else {
                row.cut_left(96.0, 5.0)
            };
            // The controls give nothing away, and a test may need another Loop Length.
            canvas.enabled_if(
                !is_blind || matches!(view, View::Blind | View::Controls),
                name,
                |canvas| {
                    if Button::new(name, help).lit(self.view == view).show(canvas, rect).clicked() {
                        self.view = view;
                    }
                },
            );
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.edits.release_all();
        self.link.editor_closed();
    }
}
