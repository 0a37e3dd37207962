//! The controls, one to a file.

pub mod button;
pub mod chart;
pub mod field;
pub mod knob;
pub mod menu;

use egui::{Event, Response};

/// Notches of the wheel over a widget in this frame; positive is away from the user.
pub fn wheel_notches(response: &Response) -> f32 {
    const POINTS_PER_NOTCH: f32 = 40.0;
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit: egui::MouseWheelUnit::Point, delta, .. } => {
            (delta.x + delta.y) / POINTS_PER_NOTCH
        }
        Event::MouseWheel { delta, .. } => delta.x + delta.y,
        _ => 0.0,
    };
    if response.hovered() {
        response.ctx.input(|input| input.events.iter().map(notches).sum())
    } else {
        0.0
    }
}

/// Presses of the arrow keys while a widget has focus; positive is up or right.
fn arrow_presses(response: &Response) -> f32 {
    if !response.has_focus() {
        return 0.0;
    }
    let keep_arrows =
        egui::EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
    response.ctx.memory_mut(|memory| memory.set_focus_lock_filter(response.id, keep_arrows));
    response.ctx.input(|input| {
        let presses = |keys: [egui::Key; 2]| {
            keys.map(|key| input.num_presses(key)).iter().sum::<usize>() as f32
        };
        presses([egui::Key::ArrowUp, egui::Key::ArrowRight])
            - presses([egui::Key::ArrowDown, egui::Key::ArrowLeft])
    })
}
