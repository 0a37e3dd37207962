//! What clicks and drags do to a curve.

use super::plot::{Plot, tidy};
use super::reshape::{self, Reshaped};
use super::{Drawing, Tool};
use egui::{CursorIcon, Modifiers, PointerButton, Pos2, Rect, Response};
use polyspeed_engine::internals::{Curve, Lane, Point};

/// A bend this near to straight, or to level at one end, snaps there. In design units.
const BEND_DETENT: f32 = 3.0;

pub struct Drag {
    lane: Lane,
    /// As it was when the drag began.
    curve: Curve,
    from: Pos2,
    latest: Pos2,
    gesture: Gesture,
}

enum Gesture {
    Moving { grabbed: usize, selected: Vec<usize> },
    Bending { stretch: usize },
    Selecting { kept: Vec<usize> },
    Painting,
    Repeating,
}

impl Drag {
    pub fn band(&self, lane: Lane) -> Option<Rect> {
        (self.lane == lane && matches!(self.gesture, Gesture::Selecting { .. }))
            .then(|| Rect::from_two_pos(self.from, self.latest))
    }
}

impl Drawing {
    pub(super) fn follow_pointer(
        &mut self,
        response: &Response,
        scale: f32,
        plot: &Plot,
        curve: &Curve,
    ) -> Option<Reshaped> {
        let (held, origin) =
            response.ctx.input(|input| (input.modifiers, input.pointer.press_origin()));
        let is_dragged = response.dragged_by(PointerButton::Primary);
        if response.drag_started_by(PointerButton::Primary) {
            self.begin(origin? / scale, held, plot, curve);
        }
        if let Some(place) = response.hover_pos().filter(|_| !is_dragged) {
            response.ctx.set_cursor_icon(self.cursor(place / scale, plot, curve));
        }
        let place = response.interact_pointer_pos().map(|place| place / scale);
        let is_ending = response.drag_stopped_by(PointerButton::Primary);
        let change = match place {
            Some(place) if is_dragged || is_ending => self.drag_to(place, held, plot, curve),
            Some(place) if response.secondary_clicked() => self.erase(place, plot, curve),
            Some(place) if response.clicked_by(PointerButton::Primary) => {
                self.click(place, held, response.double_clicked(), plot, curve)
            }
            _ => None,
        };
        self.drag.take_if(|drag| drag.lane == plot.lane && !is_dragged);
        change
    }

    fn cursor(&self, place: Pos2, plot: &Plot, curve: &Curve) -> CursorIcon {
        match self.tool {
            Tool::Points if plot.point_near(curve, place).is_some() => CursorIcon::Grab,
            Tool::Points if plot.stretch_near(curve, place).is_some() => CursorIcon::ResizeVertical,
            _ => CursorIcon::Crosshair,
        }
    }

    fn begin(&mut self, from: Pos2, held: Modifiers, plot: &Plot, curve: &Curve) {
        let gesture =
            match (self.tool, plot.point_near(curve, from), plot.stretch_near(curve, from)) {
                (Tool::Repeat, ..) if plot.lane == Lane::Lag => Gesture::Repeating,
                (Tool::Steps | Tool::Repeat, ..) => Gesture::Painting,
                (Tool::Points, Some(grabbed), _) => {
                    let is_among = self.selected.contains(&grabbed);
                    let selected = if is_among { self.selected.clone() } else { vec![grabbed] };
                    Gesture::Moving { grabbed, selected }
                }
                (Tool::Points, None, Some(stretch)) => Gesture::Bending { stretch },
                (Tool::Points, None, None) => Gesture::Selecting {
                    kept: if held.command { self.selected.clone() } else { Vec::new() },
                },
            };
        self.drag =
            Some(Drag { lane: plot.lane, curve: curve.clone(), from, latest: from, gesture });
    }

    fn drag_to(
        &mut self,
        place: Pos2,
        held: Modifiers,
        plot: &Plot,
        curve: &Curve,
    ) -> Option<Reshaped> {
        let drag = self.drag.as_mut()?;
        let (before, moved) = (std::mem::replace(&mut drag.latest, place), place - drag.from);
        match &drag.gesture {
            Gesture::Moving { grabbed, selected } => {
                let from = drag.curve.points()[*grabbed];
                let to = plot.snapped(plot.place(from) + moved, held.shift);
                let by = Point::new(to.phase - from.phase, to.value - from.value);
                Some(reshape::shift(&drag.curve, selected, by, [plot.bottom, plot.top]))
            }
            Gesture::Bending { stretch: index } => {
                let stretch = drag.curve.stretches().nth(*index)?;
                let value_per_unit = 1.0 / f64::from(plot.y(1.0) - plot.y(0.0));
                let bend = stretch.from.bend + f64::from(moved.y) * value_per_unit;
                let is_near =
                    |detent: &f64| ((bend - detent) / value_per_unit).abs() < BEND_DETENT.into();
                let detent = [0.0, -0.25, 0.25]
                    .map(|share| tidy(share * stretch.rise()))
                    .into_iter()
                    .find(is_near);
                Some(reshape::bend(
                    &drag.curve,
                    *index,
                    detent.filter(|_| !held.shift).unwrap_or(bend),
                ))
            }
            Gesture::Selecting { kept } => {
                let (band, points) = (Rect::from_two_pos(drag.from, place), curve.points());
                let is_in = |index: &usize| {
                    kept.contains(index) || band.contains(plot.place(points[*index]))
                };
                self.selected = (0..points.len()).filter(is_in).collect();
                None
            }
            Gesture::Painting => Some(paint_between(before, place, held, plot, curve)),
            Gesture::Repeating => {
                let [first, last] =
                    [drag.from.min(place), drag.from.max(place)].map(|it| plot.cell_at(it));
                let lag = drag.curve.value(plot.line(first));
                let step = |cell| {
                    let span = [plot.line(cell), plot.line(cell + 1)];
                    (span, tidy(lag + span[0] - plot.line(first)).min(Lane::Lag.top()))
                };
                Some(reshape::paint(&drag.curve, (first..=last).map(step)))
            }
        }
    }

    fn click(
        &mut self,
        place: Pos2,
        held: Modifiers,
        is_double: bool,
        plot: &Plot,
        curve: &Curve,
    ) -> Option<Reshaped> {
        let has_just_added = std::mem::take(&mut self.has_just_added);
        match (self.tool, plot.point_near(curve, place)) {
            (Tool::Repeat, _) if plot.lane == Lane::Lag => {}
            (Tool::Steps | Tool::Repeat, _) => {
                return Some(paint_between(place, place, held, plot, curve));
            }
            _ if is_double && has_just_added => {}
            (Tool::Points, Some(index)) if is_double => {
                return Some(reshape::delete(curve, plot.lane, &[index]));
            }
            (Tool::Points, Some(index)) if !held.command => self.selected = vec![index],
            (Tool::Points, Some(index)) => match self.selected.contains(&index) {
                true => self.selected.retain(|other| *other != index),
                false => self.selected.push(index),
            },
            (Tool::Points, None) if self.selected.len() > 1 => self.selected.clear(),
            (Tool::Points, None) => {
                self.has_just_added = true;
                return Some(reshape::add(curve, plot.snapped(place, held.shift)));
            }
        }
        None
    }

    /// Deletes a point, straightens a stretch, or takes a painted step out.
    fn erase(&self, place: Pos2, plot: &Plot, curve: &Curve) -> Option<Reshaped> {
        if self.tool != Tool::Points {
            let span = [0, 1].map(|next| plot.line(plot.cell_at(place) + next));
            return Some(reshape::paint(curve, [(span, plot.lane.rest())]));
        }
        let deleted =
            plot.point_near(curve, place).map(|it| reshape::delete(curve, plot.lane, &[it]));
        deleted.or_else(|| Some(reshape::bend(curve, plot.stretch_near(curve, place)?, 0.0)))
    }
}

/// Paints the step under `to`, and any that a quick pointer has skipped since `from`.
fn paint_between(from: Pos2, to: Pos2, held: Modifiers, plot: &Plot, curve: &Curve) -> Reshaped {
    let [first, last] = [from, to].map(|place| plot.cell_at(place));
    let step = |cell: usize| {
        let progress = if first == last {
            1.0
        } else {
            cell.abs_diff(first) as f32 / last.abs_diff(first) as f32
        };
        (
            [plot.line(cell), plot.line(cell + 1)],
            plot.snapped(from.lerp(to, progress), held.shift).value,
        )
    };
    reshape::paint(curve, (first.min(last)..=first.max(last)).map(step))
}
