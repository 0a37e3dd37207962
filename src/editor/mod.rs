//! The editor. It draws, and leaves all computing to `analysis`.

mod align;
mod canvas;
mod edits;
mod errands;
mod fair_speed;
mod glance;
mod history;
mod listener;
mod panels;
mod passage;
mod place;
mod play;
mod presets;
mod setup;
mod survey;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod window;
mod worker;

use crate::plugin::Instance;
use crate::plugin::face::Host;
use crate::plugin::link::Link;
use crate::plugin::presets::folder::Folder;
use align::AlignPage;
use canvas::{Canvas, Cut};
use edits::Edits;
use egui::{Rect, Ui, Vec2, vec2};
use errands::Errand;
use fair_speed::Unfair;
use glance::Glance;
use panels::slot::SlotPanel;
use panels::tape::TapePanel;
use panels::undo::UndoBar;
use passage::Passage;
use place::{Page, Place};
use play::PlayPage;
use presets::PresetBar;
use std::sync::Arc;
use views::blind::BlindView;
use views::choose::ChooseView;
use views::design::DesignView;
use views::kernel::KernelView;
use views::spectrum::SpectrumView;
use views::{VIEWS, View};
use widgets::button::Button;
use worker::Findings;
use worker::Worker;

/// The layout's least size in design units. A larger window gives it more room.
const DESIGN_SIZE: Vec2 = vec2(1200.0, 680.0);
const GAP: f32 = 8.0;

/// The editor, from the opening of its window to its closing.
pub struct Editor {
    /// First, so that closing cancels a design before it waits for anything else.
    design: DesignView,
    edits: Edits,
    instance: Arc<Instance>,
    link: Arc<Link>,
    worker: Worker,
    scale: f32,
    tape: TapePanel,
    passage: Passage,
    slots: [SlotPanel; 2],
    place: Place,
    /// What the last frame showed.
    glance: Option<Glance>,
    presets: PresetBar,
    undo: UndoBar,
    play: PlayPage,
    align: AlignPage,
    choose: ChooseView,
    spectrum: SpectrumView,
    kernel: KernelView,
    blind: BlindView,
}

impl Editor {
    fn new(instance: Arc<Instance>, host: Arc<dyn Host>) -> std::io::Result<Self> {
        let (mut edits, link) =
            (Edits::new(Arc::clone(&instance.parameters), host), Arc::clone(&instance.link));
        let memory = instance.editors_memory.lock().ok().and_then(|mut memory| memory.take());
        edits.history = memory.and_then(|it| it.downcast().ok()).map(|it| *it).unwrap_or_default();
        let worker = Worker::start(Arc::clone(&edits.parameters), Arc::clone(&link))?;
        link.editor_opened();
        Ok(Self {
            design: DesignView::new(Arc::clone(&link)),
            passage: Passage::new(Arc::clone(&instance)),
            align: AlignPage::new(Arc::clone(&instance)),
            edits,
            instance,
            undo: UndoBar::default(),
            link,
            worker,
            scale: 0.0,
            tape: TapePanel::new(),
            slots: [0, 1].map(SlotPanel::new),
            place: Place::read(""),
            glance: None,
            presets: PresetBar::new(Folder::usual()),
            play: PlayPage::default(),
            choose: ChooseView::new(),
            spectrum: SpectrumView::default(),
            kernel: KernelView::default(),
            blind: BlindView::new(),
        })
    }

    fn lay_out(&mut self, ui: &mut Ui) {
        let window = ui.ctx().content_rect();
        let stored = Place::read(&self.edits.parameters.view.get());
        let scale = (window.size() / DESIGN_SIZE)
            .min_elem()
            .clamp(0.25, f32::from(stored.magnification) / 100.0);
        if std::mem::replace(&mut self.scale, scale) != scale {
            ui.ctx().set_global_style(theme::style(scale));
            ui.set_style(theme::style(scale));
        }
        if !ui.input(|input| input.pointer.any_down()) {
            self.edits.release_drags();
        }
        self.blind.supervise(&self.edits.parameters, &self.link);
        let canvas = &mut Canvas { ui, scale };
        canvas.fill(window / scale, 0.0, theme::BACKGROUND);
        let mut room = (window / scale).shrink(10.0);
        let (findings, is_blind) = (self.worker.findings(), self.blind.is_running());
        let edits = &mut self.edits;
        self.place = stored;

        let mut header =
            panels::header::show(canvas, room.cut_top(28.0, GAP), edits, &mut self.place);
        canvas.enabled_if(!is_blind, "presets", |canvas| {
            let undone =
                self.undo.show(canvas, header.cut_right(99.0, 8.0), edits, &mut self.place);
            self.presets.show(canvas, header, edits, undone);
        });
        let mut row = room.cut_top(112.0, GAP);
        panels::rate::show(canvas, row.cut_left(336.0, GAP), edits);
        let rect = panels::output::show(canvas, row.cut_right(252.0, GAP), edits, &self.link);
        canvas.enabled_if(!is_blind, "passage", |canvas| self.passage.button(canvas, rect));
        panels::heard::show(
            canvas,
            row.cut_right(190.0, GAP),
            edits,
            &mut self.slots,
            &findings,
            is_blind,
        );
        self.tape.show(canvas, row, &self.link, &edits.parameters.held_loop);
        self.align.supervise(edits, self.place.page == Page::Align);
        match self.place.page {
            Page::Play => self.play.show(canvas, room, edits, &self.link, &mut self.place.pattern),
            Page::Align => self.align.show(canvas, room, edits, is_blind),
            Page::Compare => self.compare(canvas, room, &findings, is_blind),
        }
        self.passage.show(canvas, &mut self.edits, is_blind);
        self.worker.ask_for(self.errand());

        if self.place != stored {
            self.edits.parameters.view.set(self.place.print());
        }
        if !canvas.ui.input(|input| input.pointer.any_down() || !input.keys_down.is_empty()) {
            self.edits.end_drawing();
        }
    }

    fn compare(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        findings: &Findings,
        is_blind: bool,
    ) {
        let edits = &mut self.edits;
        let mut column = room.cut_left(456.0, GAP);
        let slot_height = (column.height() - 76.0) / 2.0 - GAP;
        self.slots[0].show(canvas, column.cut_top(slot_height, GAP), edits, findings, is_blind);
        panels::listen::show(canvas, column.cut_top(76.0, GAP), edits, is_blind);
        self.slots[1].show(canvas, column, edits, findings, is_blind);

        let mut room = canvas.panel(room);
        self.tabs(canvas, room.cut_top(26.0, 12.0), is_blind);
        let edits = &mut self.edits;
        match self.place.view {
            View::Choose => self.choose.show(canvas, room, edits, findings),
            View::Spectrum => self.spectrum.show(canvas, room, edits, findings),
            View::Kernel => self.kernel.show(canvas, room, &findings.ratings),
            View::Design => self.design.show(canvas, room, edits),
            View::Blind => self.blind.show(canvas, room, edits, findings, &self.link),
        }
    }

    fn tabs(&mut self, canvas: &mut Canvas, mut row: Rect, is_blind: bool) {
        // Loaded state may name another view, and they would all give X away.
        if is_blind {
            self.place.view = View::Blind;
        }
        for (view, name, help) in VIEWS {
            let rect = row.cut_left(96.0, 5.0);
            canvas.enabled_if(!is_blind || view == View::Blind, name, |canvas| {
                if Button::new(name, help).lit(self.place.view == view).show(canvas, rect).clicked()
                {
                    self.place.view = view;
                }
            });
        }
        let unfair = match self.errand() {
            Errand::Ranking { .. } => Unfair::for_every_slot(&self.edits),
            _ => Unfair::for_both_slots(&self.edits, &self.link),
        };
        if let Some(unfair) = unfair {
            unfair.show(canvas, row, &mut self.edits);
        }
    }

    fn errand(&self) -> Errand {
        match (self.place.page, self.place.view) {
            (Page::Compare, View::Choose) => self.choose.errand(),
            (Page::Compare, View::Spectrum) => self.spectrum.errand(),
            (Page::Compare, View::Blind) => self.blind.errand(),
            _ => Errand::None,
        }
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.edits.release_all();
        self.link.editor_closed();
        if let Ok(mut memory) = self.instance.editors_memory.lock() {
            *memory = Some(Box::new(std::mem::take(&mut self.edits.history)));
        }
    }
}
