//! Buttons: plain, latching, momentary, and one of a row.

use crate::editor::canvas::Canvas;
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY};
use crate::plugin::controls::Control;
use egui::{Align2, Color32, Id, Rect, Response, Role, Sense, WidgetInfo};

/// Long enough for the audio thread to see a press, whatever the host's block size.
const SHORTEST_PRESS_SECONDS: f64 = 0.15;

pub struct Button<'a> {
    label: &'a str,
    /// Unique, and what a screen reader says.
    name: &'a str,
    help: &'a str,
    lit: bool,
    colour: Color32,
}

impl<'a> Button<'a> {
    pub fn new(label: &'a str, help: &'a str) -> Self {
        Self { label, name: label, help, lit: false, colour: theme::TEXT }
    }

    pub fn named(self, name: &'a str) -> Self {
        Self { name, ..self }
    }

    pub fn lit(self, lit: bool) -> Self {
        Self { lit, ..self }
    }

    pub fn coloured(self, colour: Color32) -> Self {
        Self { colour, ..self }
    }

    pub fn show(self, canvas: &Canvas, rect: Rect) -> Response {
        let response = canvas.interact(rect, ("button", self.name), Sense::click());
        response.widget_info(|| {
            WidgetInfo::selected(Role::Button, response.enabled(), self.lit, self.name)
        });
        let (fill, ink) = match (self.lit, response.hovered()) {
            (true, _) => (self.colour, theme::BACKGROUND),
            (false, true) => (theme::HOVERED, self.colour),
            (false, false) => (theme::RAISED, self.colour),
        };
        canvas.fill(rect, 6.0, fill);
        if response.has_focus() {
            canvas.outline(rect.expand(2.5), 8.0, theme::MUTED);
        }
        canvas.text(
            rect.center(),
            Align2::CENTER_CENTER,
            self.label,
            theme::Type { bold: self.lit, ..BODY.coloured(ink) },
        );
        response.on_hover_text(self.help)
    }
}

/// A switch that stays as it is put.
pub fn latching(canvas: &Canvas, rect: Rect, edits: &mut Edits, control: Control, colour: Color32) {
    let (spec, on) = (control.spec(), edits.value(control) != 0.0);
    let label = spec.name.trim_start_matches("A ").trim_start_matches("B ");
    let button = Button::new(label, spec.help).named(spec.name).lit(on);
    if button.coloured(if on { colour } else { theme::TEXT }).show(canvas, rect).clicked() {
        edits.set(control, f64::from(!on));
    }
}

/// A switch that is on while it is pressed.
pub fn momentary(canvas: &Canvas, rect: Rect, edits: &mut Edits, control: Control) {
    let spec = control.spec();
    let response =
        Button::new(spec.name, spec.help).lit(edits.value(control) != 0.0).show(canvas, rect);
    let (now, pressed_at) =
        (response.ctx.input(|input| input.time), Id::unique(("pressed at", control)));
    let is_down = response.is_pointer_button_down_on();
    if !edits.is_open(control) && (is_down || response.clicked()) {
        edits.drag(control, 1.0);
        response.ctx.data_mut(|data| data.insert_temp(pressed_at, now));
    } else if edits.is_open(control)
        && !is_down
        && response
            .ctx
            .data(|data| data.get_temp(pressed_at))
            .is_none_or(|then: f64| now - then >= SHORTEST_PRESS_SECONDS)
    {
        edits.drag(control, 0.0);
        edits.release(control);
    }
}

/// The button for one value of a choice.
pub fn option(
    canvas: &Canvas,
    rect: Rect,
    edits: &mut Edits,
    control: Control,
    index: usize,
    colour: Color32,
) {
    let (spec, value) = (control.spec(), index as f64);
    let label = spec.print(value);
    let name = format!("{} {label}", spec.name);
    if Button::new(&label, spec.help)
        .named(&name)
        .lit(edits.value(control) == value)
        .coloured(colour)
        .show(canvas, rect)
        .clicked()
    {
        edits.set(control, value);
    }
}
