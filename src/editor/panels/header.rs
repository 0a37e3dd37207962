use crate::editor::DESIGN_SIZE;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::place::{PAGES, Place};
use crate::editor::theme::{self, FIGURE};
use crate::editor::widgets::button::{self, Button};
use crate::editor::widgets::menu::{Item, Menu};
use crate::plugin::controls::Control;
use egui::{Align2, Rect, ViewportCommand, vec2};

/// Of the pages' buttons, in their order.
const PAGE_WIDTHS: [f32; 3] = [50.0, 74.0, 50.0];
const MAGNIFICATIONS: [u16; 5] = [100, 125, 150, 175, 200];

/// Returns the room that is left for the presets.
pub fn show(canvas: &Canvas, mut rect: Rect, edits: &mut Edits, place: &mut Place) -> Rect {
    let page = &mut place.page;
    let mark = rect.cut_left(40.0, 6.0).center();
    for (side, colour) in [-8.5, 8.5].into_iter().zip(theme::SLOT_COLOURS) {
        canvas.ring(mark + vec2(side, 0.0), 6.5, 2.0, colour);
        canvas.disc(mark + vec2(side, 0.0), 1.8, colour);
    }
    let title = rect.cut_left(104.0, 8.0).left_center();
    canvas.text(title, Align2::LEFT_CENTER, "Polyspeed", FIGURE.sized(20.0));
    for ((its, name, help), width) in PAGES.into_iter().zip(PAGE_WIDTHS) {
        if Button::new(name, help)
            .lit(*page == its)
            .show(canvas, rect.cut_left(width, 4.0))
            .clicked()
        {
            *page = its;
        }
    }
    rect.cut_left(10.0, 0.0);
    button::latching(canvas, rect.cut_right(68.0, 6.0), edits, Control::Bypass, theme::TEXT);
    let menu = Menu {
        name: "Magnification",
        help: "Magnifies the editor. Dragging the window's corner gives the drawing more room.",
        shown: &format!("{} %", place.magnification),
        selected: MAGNIFICATIONS.iter().position(|it| *it == place.magnification),
        count: MAGNIFICATIONS.len(),
    };
    let item = |index| Item::plain(format!("{} %", MAGNIFICATIONS[index]));
    if let (Some(index), _) = menu.show(canvas, rect.cut_right(70.0, 6.0), item) {
        place.magnification = MAGNIFICATIONS[index];
        let size = DESIGN_SIZE * f32::from(place.magnification) / 100.0;
        canvas.ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    rect
}
