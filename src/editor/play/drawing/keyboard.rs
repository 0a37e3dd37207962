//! What keys do to a curve that has the focus.

use super::Drawing;
use super::plot::Plot;
use super::reshape::{self, Reshaped};
use egui::{Context, Event, EventFilter, Id, Key, Modifiers, Response};
use polyspeed_engine::internals::{Curve, Lane, Point};

/// The share of a step that an arrow moves with Shift.
const FINE: f64 = 1.0 / 16.0;

pub fn id(lane: Lane) -> Id {
    Id::unique(("curve", lane))
}

pub fn has_focus(context: &Context) -> bool {
    context.memory(|memory| memory.has_focus(id(Lane::Lag)) || memory.has_focus(id(Lane::Level)))
}

/// Apart from the plain arrows, which any control with the focus takes.
pub fn uses_key(key: Key, held: Modifiers) -> bool {
    use Key::*;
    match held.command {
        true => matches!(key, A | C | D | V | ArrowLeft | ArrowRight) && !held.alt,
        false => matches!(key, Delete | Backspace | Insert) && !held.alt,
    }
}

impl Drawing {
    pub(super) fn follow_keys(
        &mut self,
        response: &Response,
        plot: &Plot,
        curve: &Curve,
    ) -> Option<Reshaped> {
        if !response.has_focus() || self.drag.is_some() {
            return None;
        }
        let arrows =
            EventFilter { horizontal_arrows: true, vertical_arrows: true, ..Default::default() };
        response.ctx.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
        let press = |event: &Event| match event {
            Event::Key { key, pressed: true, modifiers, .. } => Some((*key, *modifiers)),
            _ => None,
        };
        // The window lays out a frame for each key.
        let (key, held) = response.ctx.input(|input| input.events.iter().find_map(press))?;
        let last = curve.points().len() - 1;
        let (lowest, highest) =
            (self.selected.iter().min().copied(), self.selected.iter().max().copied());
        let nudge = |across: f64, down: f64| {
            let (gearing, down) = (
                if held.shift { FINE } else { 1.0 },
                if plot.lane == Lane::Lag { down } else { -down },
            );
            let by = Point::new(across * gearing * plot.step, down * gearing * plot.value_step());
            Some(reshape::shift(curve, &self.selected, by, [plot.bottom, plot.lane.top()]))
        };
        let is_choosing = held.command || self.selected.is_empty();
        self.selected = match key {
            Key::A if held.command => (0..=last).collect(),
            Key::ArrowLeft if is_choosing => vec![lowest.map_or(last, |it| it.saturating_sub(1))],
            Key::ArrowRight if is_choosing => vec![highest.map_or(0, |it| last.min(it + 1))],
            Key::ArrowLeft => return nudge(-1.0, 0.0),
            Key::ArrowRight => return nudge(1.0, 0.0),
            Key::ArrowUp => return nudge(0.0, -1.0),
            Key::ArrowDown => return nudge(0.0, 1.0),
            Key::Delete | Key::Backspace => {
                return Some(reshape::delete(curve, plot.lane, &self.selected));
            }
            Key::Insert => {
                let (_, stretch) =
                    curve.stretch_at(highest.map_or(0.0, |it| curve.points()[it].phase));
                let middle = stretch.from.phase + stretch.width() / 2.0;
                return Some(reshape::add(curve, Point::new(middle, stretch.value(middle))));
            }
            _ => return None,
        };
        None
    }
}
