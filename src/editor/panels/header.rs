use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, FIGURE, NOTE};
use crate::editor::widgets::button;
use crate::editor::widgets::menu::{Item, Menu};
use crate::plugin::controls::Control;
use crate::plugin::presets::{PRESETS, Preset};
use egui::{Align2, Rect, vec2};

pub fn show(canvas: &mut Canvas, mut rect: Rect, edits: &mut Edits, is_blind: bool) {
    let mark = rect.cut_left(40.0, 6.0).center();
    for (side, colour) in [-8.5, 8.5].into_iter().zip(theme::SLOT_COLOURS) {
        canvas.ring(mark + vec2(side, 0.0), 6.5, 2.0, colour);
        canvas.disc(mark + vec2(side, 0.0), 1.8, colour);
    }
    canvas.text(
        rect.cut_left(120.0, 8.0).left_center(),
        Align2::LEFT_CENTER,
        "Polyspeed",
        FIGURE.sized(20.0),
    );
    button::latching(canvas, rect.cut_right(84.0, 10.0), edits, Control::Bypass, theme::TEXT);

    let is_loaded = |preset: &Preset| {
        // Switches that are played, such as Tape Stop, do not make it another preset.
        let mut values = preset
            .values()
            .filter(|(control, _)| !matches!(control, Control::TapeStop | Control::CatchUp));
        values.all(|(control, value)| {
            (edits.value(control) - value).abs() <= 1e-4 * value.abs().max(1.0)
        })
    };
    let selected = PRESETS.iter().position(is_loaded);
    let shown = selected.map_or("Presets", |index| PRESETS[index].name);
    let menu = Menu {
        name: "Presets",
        help: "Loads a factory preset.",
        shown,
        selected,
        count: PRESETS.len(),
    };
    let menu_rect = rect.cut_left(250.0, 12.0);
    canvas.enabled_if(!is_blind, "presets", |canvas| {
        let item = |index: usize| Item {
            label: PRESETS[index].name.to_owned(),
            help: Some(PRESETS[index].help),
        };
        if let (Some(index), _) = menu.show(canvas, menu_rect, item) {
            PRESETS[index].values().for_each(|(control, value)| edits.set(control, value));
        }
    });
    if let Some(index @ 1..) = selected {
        canvas.text(rect.left_center(), Align2::LEFT_CENTER, PRESETS[index].help, NOTE);
    }
}
