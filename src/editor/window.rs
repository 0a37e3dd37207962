//! The editor as its window sees it: its sizes, its keys, and the corner that resizes it.

use super::panels::undo;
use super::place::Page;
use super::views::{View, blind};
use super::{DESIGN_SIZE, Editor, play, theme};
use crate::plugin::Instance;
use crate::plugin::controls::Control;
use crate::plugin::face::{Face, Host, Sizes};
use egui::{
    Context, CursorIcon, Id, Key, Modifiers, Popup, Rect, Sense, Ui, Vec2, ViewportCommand, vec2,
};
use std::sync::Arc;

const SIZES: Sizes =
    Sizes { least: vec2(960.0, 544.0), usual: DESIGN_SIZE, most: vec2(3840.0, 2160.0) };
const CORNER_POINTS: f32 = 12.0;

impl Face for Editor {
    fn sizes() -> Sizes {
        SIZES
    }

    fn open(instance: Arc<Instance>, host: Arc<dyn Host>) -> std::io::Result<Self> {
        Self::new(instance, host)
    }

    fn prepare(&self, context: &Context) {
        theme::install(context);
    }

    fn show(&mut self, ui: &mut Ui) {
        self.glance = Some(self.glance());
        self.lay_out(ui);
        resize_corner(ui);
    }

    fn has_news(&mut self) -> bool {
        self.design.take_news() || self.passage.has_news()
            || self.align.has_news()
            // Catch Up lets go by itself, a moment after its click.
            || self.edits.is_open(Control::CatchUp) || self.glance.as_ref() != Some(&self.glance())
    }

    fn uses_key(&self, context: &Context, key: Key, held: Modifiers, was_clicked: bool) -> bool {
        let has_focus = context.memory(|memory| memory.focused().is_some());
        match key {
            _ if was_clicked && play::has_focus(context) && play::uses_key(key, held) => true,
            _ if was_clicked && undo::uses_key(key, held) => true,
            Key::Escape | Key::Enter | Key::Tab
                if self.presets.has_dialog() || self.passage.has_dialog() =>
            {
                true
            }
            Key::V if held.command_only() => {
                was_clicked && (self.place.page, self.place.view) == (Page::Compare, View::Design)
            }
            _ if held.command || held.ctrl || held.alt => false,
            Key::Tab => was_clicked,
            Key::Escape => has_focus || Popup::is_any_open(context),
            Key::Enter => has_focus && !play::has_focus(context),
            Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight => {
                has_focus && was_clicked
            }
            _ => self.place.page == Page::Compare && self.blind.is_running() && blind::has_key(key),
        }
    }

    fn let_go(&mut self) {
        self.edits.release_all();
    }
}

/// Not every host gives its window an edge to drag.
fn resize_corner(ui: &Ui) {
    let (window, id) = (ui.ctx().content_rect(), Id::unique("resize corner"));
    let corner = Rect::from_min_max(window.max - Vec2::splat(CORNER_POINTS), window.max);
    let response = ui.interact(corner, id, Sense::DRAG).on_hover_cursor(CursorIcon::ResizeNwSe);
    if let Some(origin) =
        ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started())
    {
        ui.data_mut(|data| data.insert_temp(id, window.max - origin));
    }
    // The last move may come in the frame of the release.
    let is_moving = response.drag_delta() != Vec2::ZERO || response.drag_stopped();
    let grip = ui.data(|data| data.get_temp::<Vec2>(id)).filter(|_| is_moving);
    if let Some((grip, pointer)) = grip.zip(response.interact_pointer_pos()) {
        let size = (pointer - window.min + grip).clamp(SIZES.least, SIZES.most);
        ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    let tip = window.max - Vec2::splat(2.0);
    for reach in [3.0, 7.0] {
        let ends = [tip - vec2(reach, 0.0), tip - vec2(0.0, reach)];
        ui.painter().line_segment(ends, (1.0, theme::FAINT));
    }
}
