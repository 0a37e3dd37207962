//! The window's events, in egui's terms.

use super::keystroke::{Keystroke, modifiers as convert};
use baseview::{Event, MouseButton, MouseEvent, ScrollDelta, WindowEvent};
use egui::{Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, pos2, vec2};
use std::time::{Duration, Instant};

/// On X11 a click that takes the focus is followed by a loss of it, and then a gain.
const TAKING_FOCUS: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Input {
    events: Vec<egui::Event>,
    modifiers: Modifiers,
    pointer: Pos2,
    has_left: bool,
    /// Since it last lost the keyboard. On X11, focus also comes with the pointer alone.
    pub was_clicked: bool,
    /// Whether a file is being dragged over the window.
    pub has_file_above: bool,
    last_press: Option<Instant>,
    buttons: Vec<PointerButton>,
}

impl Input {
    pub fn is_pending(&self) -> bool {
        !self.events.is_empty()
    }

    pub fn take(&mut self) -> Vec<egui::Event> {
        std::mem::take(&mut self.events)
    }

    pub fn push(&mut self, event: egui::Event) {
        self.events.push(event);
    }

    pub fn set_modifiers(&mut self, modifiers: Modifiers) {
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.push(egui::Event::ModifiersChanged(modifiers));
        }
    }

    /// `scale` is the pixels for each point.
    pub fn add(&mut self, event: &Event, scale: f32) {
        match *event {
            Event::Mouse(MouseEvent::CursorMoved { position, modifiers }) => {
                self.set_modifiers(convert(modifiers));
                self.pointer = pos2(position.x as f32, position.y as f32) / scale;
                self.push(egui::Event::PointerMoved(self.pointer));
            }
            Event::Mouse(MouseEvent::ButtonPressed { button, modifiers }) => {
                self.set_modifiers(convert(modifiers));
                pointer_button(button).into_iter().for_each(|button| self.press(button, true));
            }
            Event::Mouse(MouseEvent::ButtonReleased { button, modifiers }) => {
                self.set_modifiers(convert(modifiers));
                pointer_button(button).into_iter().for_each(|button| self.press(button, false));
            }
            Event::Mouse(MouseEvent::WheelScrolled { delta, modifiers }) => {
                self.set_modifiers(convert(modifiers));
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
                let modifiers = self.modifiers;
                self.push(egui::Event::MouseWheel { unit, delta, modifiers, phase, source });
            }
            Event::Mouse(MouseEvent::CursorEntered) => self.has_left = false,
            Event::Mouse(MouseEvent::CursorLeft) => {
                self.has_left = true;
                self.forget_pointer_outside();
            }
            Event::Window(WindowEvent::Focused) => self.push(egui::Event::WindowFocused(true)),
            Event::Window(WindowEvent::Unfocused) => {
                // Windows and macOS send no release after this.
                if cfg!(any(target_os = "windows", target_os = "macos")) {
                    self.release_buttons();
                }
                self.was_clicked &= self.last_press.is_some_and(|at| at.elapsed() < TAKING_FOCUS);
                self.push(egui::Event::WindowFocused(false));
            }
            _ => {}
        }
    }

    fn press(&mut self, button: PointerButton, pressed: bool) {
        self.buttons.retain(|held| *held != button);
        if pressed {
            (self.was_clicked, self.last_press) = (true, Some(Instant::now()));
        }
        self.buttons.extend(pressed.then_some(button));
        let (pos, modifiers) = (self.pointer, self.modifiers);
        self.push(egui::Event::PointerButton { pos, button, pressed, modifiers });
        self.forget_pointer_outside();
    }

    /// A drag goes on outside the window, until its release.
    fn forget_pointer_outside(&mut self) {
        if self.has_left && self.buttons.is_empty() {
            self.push(egui::Event::PointerGone);
        }
    }

    pub fn release_buttons(&mut self) {
        while let Some(&button) = self.buttons.last() {
            self.press(button, false);
        }
    }

    pub fn add_keystroke(&mut self, stroke: Keystroke) {
        let Keystroke { key, text, modifiers, is_press: pressed, .. } = stroke;
        match key {
            Some(Key::C) if pressed && modifiers.command_only() => self.push(egui::Event::Copy),
            Some(Key::X) if pressed && modifiers.command_only() => self.push(egui::Event::Cut),
            Some(key) => {
                // egui works out repeats by itself.
                let (physical_key, repeat) = (None, false);
                self.push(egui::Event::Key { key, physical_key, pressed, repeat, modifiers });
            }
            None => {}
        }
        self.events.extend(text.filter(|_| pressed).map(egui::Event::Text));
    }
}

fn pointer_button(button: MouseButton) -> Option<PointerButton> {
    match button {
        MouseButton::Left => Some(PointerButton::Primary),
        MouseButton::Right => Some(PointerButton::Secondary),
        MouseButton::Middle => Some(PointerButton::Middle),
        _ => None,
    }
}
