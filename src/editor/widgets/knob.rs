//! A knob, with its name above and its value below. Drag, Shift for fine, wheel or arrow keys;
//! double-click to reset; click the value, or press Enter, to type one.

use super::field::{self, Field};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, BODY, NOTE, Type};
use crate::plugin::controls::{Control, Kind};
use egui::{Align2, CursorIcon, Key, Pos2, Rect, Response, Sense, Vec2, WidgetInfo, vec2};
use std::f32::consts::PI;

pub const HEIGHT: f32 = 88.0;
/// In less width than this, a long unit is shortened.
const NARROW: f32 = 85.0;
/// The drag, in design units, that covers the whole travel.
const FULL_DRAG: f32 = 260.0;
const STEP: f32 = 0.01;
const FINE: f32 = 0.1;
const SWEEP_RADIANS: f32 = 1.5 * PI;

pub fn knob(canvas: &mut Canvas, mut rect: Rect, edits: &mut Edits, control: Control) {
    canvas.text(rect.cut_top(16.0, 1.0).center(), Align2::CENTER_CENTER, control.spec().name, NOTE);
    let value_rect = rect.cut_bottom(19.0, 0.0);
    dial(
        canvas,
        Rect::from_center_size(rect.center() + vec2(0.0, 2.0), Vec2::splat(rect.height())),
        edits,
        control,
    );
    value(canvas, value_rect, edits, control, BODY);
}

pub fn dial(canvas: &Canvas, rect: Rect, edits: &mut Edits, control: Control) {
    let values = [edits.value(control), *control.spec().range().start()];
    dial_at(canvas, rect, edits, control, values, control.spec().help);
}

/// It points at `value`, and a turn begins there. No turn ends below `lowest`.
pub fn dial_at(
    canvas: &Canvas,
    rect: Rect,
    edits: &mut Edits,
    control: Control,
    [value, lowest]: [f64; 2],
    help: &str,
) {
    let spec = control.spec();
    let response = canvas.interact(rect, ("dial", control), Sense::click_and_drag());
    response
        .widget_info(|| WidgetInfo::slider(response.enabled(), edits.value(control), spec.name));
    let travel = edits.parameters.travel_of(control, value);
    let lowest = edits.parameters.travel_of(control, lowest);
    follow(&response, canvas.scale, edits, control, [travel, lowest]);

    // The arc grows from the neutral value, for a control that has one within its range.
    let is_bipolar = matches!(&spec.kind, Kind::Number { range, .. } if *range.start() < 0.0 && *range.end() > 0.0);
    let origin = if is_bipolar { edits.parameters.travel_of(control, spec.default()) } else { 0.0 };
    paint(canvas, rect, origin, travel, response.hovered() || response.dragged());
    if let Some(heard) = edits.parameters.modulated_travel(control) {
        paint_modulation(canvas, rect, travel, heard);
        let words = format!("{} is modulated to {:.0} % of its travel", spec.name, 100.0 * heard);
        canvas.describe(Rect::from_pos(rect.min), ("modulation", control), &words);
    }
    if response.has_focus() {
        canvas.ring(rect.center(), rect.width() / 2.0 + 2.5, 1.0, theme::MUTED);
    }
    if !response.dragged() {
        response.on_hover_cursor(CursorIcon::ResizeVertical).on_hover_text(help);
    }
}

fn follow(
    response: &Response,
    scale: f32,
    edits: &mut Edits,
    control: Control,
    [travel, lowest]: [f32; 2],
) {
    let context = &response.ctx;
    let gearing = if context.input(|input| input.modifiers.shift) { FINE } else { 1.0 };
    if response.dragged() {
        // Kept here, since a host may be slow to pass an edit back.
        let moved =
            (response.drag_delta().x - response.drag_delta().y) / scale / FULL_DRAG * gearing;
        let start = context
            .data(|data| data.get_temp(response.id))
            .filter(|_| edits.is_open(control))
            .unwrap_or(travel);
        let travel: f32 = (start + moved).clamp(0.0, 1.0);
        context.data_mut(|data| data.insert_temp(response.id, travel));
        if moved != 0.0 {
            edits.drag(control, travel.max(lowest));
        }
        return;
    }
    edits.release(control);
    let steps = super::wheel_notches(response) + super::arrow_presses(response);
    if response.double_clicked() {
        edits.set(control, control.spec().default());
    } else if steps != 0.0 {
        let step = control.spec().steps().map_or(STEP * gearing, |steps| (steps as f32).recip());
        edits.drag(control, (travel + steps * step).max(lowest));
        edits.release(control);
    } else if response.has_focus()
        && context.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter))
    {
        let spec = control.spec();
        field::start_typing(context, spec.name, &spec.print(edits.value(control)));
    }
}

fn point_at(centre: Pos2, radius: f32, travel: f32) -> Pos2 {
    centre + radius * Vec2::angled((travel - 0.5) * SWEEP_RADIANS - PI / 2.0)
}

fn arc_of(centre: Pos2, radius: f32, from: f32, to: f32) -> impl Iterator<Item = Pos2> {
    let steps = ((to - from).abs() * 60.0).ceil().max(1.0);
    (0..=steps as usize)
        .map(move |step| point_at(centre, radius, from + (to - from) * step as f32 / steps))
}

/// An outer arc, from the stored value to the one that is heard.
fn paint_modulation(canvas: &Canvas, rect: Rect, stored: f32, heard: f32) {
    let (centre, radius) = (rect.center(), rect.width() / 2.0 + 2.5);
    canvas.line(arc_of(centre, radius, stored, heard), 2.0, theme::MODULATION);
    canvas.disc(point_at(centre, radius, heard), 3.0, theme::MODULATION);
}

fn paint(canvas: &Canvas, rect: Rect, origin: f32, travel: f32, hot: bool) {
    let (centre, radius) = (rect.center(), rect.width() / 2.0);
    let at = |travel: f32, radius: f32| point_at(centre, radius, travel);
    let width = 2.0 + radius / 18.0;
    let arc = |from: f32, to: f32| arc_of(centre, radius - width / 2.0, from, to);
    canvas.line(arc(0.0, 1.0), width, theme::HOVERED);
    if (travel - origin).abs() > 0.002 {
        canvas.line(arc(origin, travel), width, theme::TEXT);
    }
    canvas.disc(at(origin, radius - width / 2.0), width / 2.0, theme::TEXT);
    let body = radius - 2.2 * width;
    canvas.disc(centre + vec2(0.0, body * 0.09), body * 1.03, theme::BACKGROUND);
    canvas.disc(centre, body, theme::HOVERED.lerp_to_gamma(theme::FAINT, 0.3));
    canvas.disc(
        centre + vec2(0.0, body * 0.025),
        body * 0.95,
        if hot { theme::HOVERED } else { theme::RAISED },
    );
    canvas.line([at(travel, body * 0.42), at(travel, body * 0.88)], width * 0.7, theme::TEXT);
}

/// The value as text, which can be typed over.
pub fn value(canvas: &mut Canvas, rect: Rect, edits: &mut Edits, control: Control, style: Type) {
    let spec = control.spec();
    let mut text = spec.print(edits.value(control));
    if rect.width() < NARROW {
        text = text.replace(" samples", " smp");
    }
    let field = Field { name: spec.name, about: [0; 2], text: &text, style };
    if let Some(value) = field.show(canvas, rect, |typed| spec.read(typed)) {
        edits.set(control, value);
    }
}
