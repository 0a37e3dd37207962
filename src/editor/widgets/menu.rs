//! Drop-down menus.

use super::button::Button;
use crate::editor::canvas::Canvas;
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY};
use crate::plugin::controls::Control;
use egui::{Align2, Id, Popup, Rect, Response, Role, ScrollArea, Sense, WidgetInfo, vec2};

/// A longer list is set in columns, so that it fits the smallest window.
const MAX_ROWS: usize = 15;
/// Past that it scrolls.
const MAX_COLUMNS: usize = 3;

pub struct Item {
    pub label: String,
    pub help: Option<&'static str>,
    /// Of the group that it begins.
    pub heading: Option<String>,
}

impl Item {
    pub fn plain(label: impl ToString) -> Self {
        Self { label: label.to_string(), help: None, heading: None }
    }
}

pub struct Menu<'a> {
    /// Unique, and what a screen reader says.
    pub name: &'a str,
    pub help: &'a str,
    pub shown: &'a str,
    pub selected: Option<usize>,
    pub count: usize,
}

impl Menu<'_> {
    /// Returns the item picked from the list, or stepped to with the wheel or the arrow keys.
    pub fn show(
        &self,
        canvas: &Canvas,
        rect: Rect,
        item: impl Fn(usize) -> Item,
    ) -> (Option<usize>, Response) {
        let response = canvas.interact(rect, ("menu", self.name), Sense::click());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(self.shown.to_owned()),
            ..WidgetInfo::labeled(Role::ComboBox, response.enabled(), self.name)
        });
        canvas.fill(rect, 6.0, if response.hovered() { theme::HOVERED } else { theme::RAISED });
        if response.has_focus() {
            canvas.outline(rect.expand(2.5), 8.0, theme::MUTED);
        }
        let margin = if rect.width() < 80.0 { 6.0 } else { 10.0 };
        let arrow = rect.right_center() - vec2(margin + 4.0, 0.0);
        let words = rect.with_min_x(rect.left() + margin).with_max_x(arrow.x - 6.0);
        canvas.text_within(words, Align2::LEFT_CENTER, self.shown, BODY);
        canvas.line(
            [arrow + vec2(-4.0, -2.0), arrow + vec2(0.0, 2.0), arrow + vec2(4.0, -2.0)],
            1.5,
            theme::MUTED,
        );

        let mut picked = self.stepped(&response);
        let rows = self.count.div_ceil(self.count.div_ceil(MAX_ROWS).min(MAX_COLUMNS));
        let list = Popup::menu(&response).gap(3.0).style(theme::style(canvas.scale)).show(|ui| {
            ScrollArea::vertical().max_height(440.0 * canvas.scale).show(ui, |ui| {
                ui.horizontal_top(|ui| {
                    for first in (0..self.count).step_by(rows) {
                        ui.vertical(|ui| {
                            for index in first..self.count.min(first + rows) {
                                let Item { label, help, heading } = item(index);
                                if let Some(heading) = heading {
                                    ui.label(egui::RichText::new(heading).color(theme::PATTERN));
                                }
                                let size = vec2((rect.width() - 12.0) * canvas.scale, 0.0);
                                let row = ui.add(
                                    egui::Button::selectable(
                                        self.selected == Some(index),
                                        (label, egui::Atom::grow()),
                                    )
                                    .min_size(size),
                                );
                                if help
                                    .iter()
                                    .fold(row, |row, help| row.on_hover_text(*help))
                                    .clicked()
                                {
                                    picked = Some(index);
                                    ui.close();
                                }
                            }
                        });
                    }
                })
            });
        });
        (picked, if list.is_none() { response.on_hover_text(self.help) } else { response })
    }

    fn stepped(&self, response: &Response) -> Option<usize> {
        // A trackpad sends a notch in many small parts.
        let steps = super::wheel_notches(response) + super::arrow_presses(response);
        let whole = response.ctx.data_mut(|data| {
            let pending = data.get_temp_mut_or_default::<f32>(Id::unique(("steps", self.name)));
            let whole = (*pending + steps).trunc();
            *pending += steps - whole;
            whole as isize
        });
        self.selected
            .filter(|_| whole != 0)
            .map(|selected| selected.saturating_add_signed(-whole).min(self.count - 1))
    }
}

/// A button that lists things to do, each with whether it can be done. Returns the one picked.
pub fn actions(canvas: &Canvas, rect: Rect, name: &str, items: &[(&str, bool)]) -> Option<usize> {
    let response = Button::new("•••", name).named(name).show(canvas, rect);
    let list = Popup::menu(&response).gap(3.0).style(theme::style(canvas.scale)).show(|ui| {
        let mut clicks = items.iter().map(|(label, is_possible)| {
            ui.add_enabled(*is_possible, egui::Button::new(*label)).clicked()
        });
        clicks.position(|is_clicked| is_clicked)
    });
    list?.inner
}

pub fn choice(canvas: &Canvas, rect: Rect, edits: &mut Edits, control: Control) {
    labelled_choice(canvas, rect, edits, control, "");
}

pub fn labelled_choice(
    canvas: &Canvas,
    rect: Rect,
    edits: &mut Edits,
    control: Control,
    label: &str,
) {
    let (spec, value) = (control.spec(), edits.value(control));
    let count = *spec.range().end() as usize + 1;
    let menu = Menu {
        name: spec.name,
        help: spec.help,
        shown: &format!("{label}{}", spec.print(value)),
        selected: Some(value as usize),
        count,
    };
    match menu.show(canvas, rect, |index| Item::plain(spec.print(index as f64))) {
        (_, response) if response.double_clicked() => edits.set(control, spec.default()),
        (Some(index), _) => edits.set(control, index as f64),
        _ => {}
    }
}
