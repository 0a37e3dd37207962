//! One lane's place on the screen, and its grid.

use super::view::View;
use egui::{Pos2, Rect, pos2};
use polyspeed_engine::internals::text::FINEST_FRACTION;
use polyspeed_engine::internals::{Curve, Lane, Point};

/// How near the pointer must be to a point or a stretch, in design units.
pub const REACH: f32 = 7.0;
const LEVEL_STEP: f64 = 0.125;

pub struct Plot {
    pub lane: Lane,
    pub area: Rect,
    pub view: View,
    /// The least and the largest value in view.
    pub bottom: f64,
    pub top: f64,
    pub cycle_beats: f64,
    pub bar_beats: f64,
    pub cycle_ms: f64,
    pub look_ahead_ms: f64,
    /// Of the grid, in cycles.
    pub step: f64,
}

/// Removes rounding error, so that points on one line have one phase, and print as fractions.
pub fn tidy(number: f64) -> f64 {
    let fraction = (number * FINEST_FRACTION).round() / FINEST_FRACTION;
    if (fraction - number).abs() < 1e-12 { fraction + 0.0 } else { number }
}

impl Plot {
    pub fn x(&self, phase: f64) -> f32 {
        self.area.left() + ((phase - self.view.start) / self.view.span) as f32 * self.area.width()
    }

    /// Lag hangs down from live, and level stands up from silence.
    pub fn y(&self, value: f64) -> f32 {
        let height = ((value - self.bottom) / (self.top - self.bottom)) as f32 * self.area.height();
        if self.lane == Lane::Lag { self.area.top() + height } else { self.area.bottom() - height }
    }

    pub fn place(&self, point: Point) -> Pos2 {
        pos2(self.x(point.phase), self.y(point.value))
    }

    /// The nearest within the plot.
    pub fn point_at(&self, place: Pos2) -> Point {
        let share = (self.area.clamp(place) - self.area.min) / self.area.size();
        let height = if self.lane == Lane::Lag { share.y } else { 1.0 - share.y };
        let phase = (self.view.start + f64::from(share.x) * self.view.span).min(1.0);
        Point::new(phase, self.bottom + f64::from(height) * (self.top - self.bottom))
    }

    /// For lag it is half the grid's step where there is room, so that half speed can be drawn.
    pub fn value_step(&self) -> f64 {
        let has_room = (self.y(self.step / 2.0) - self.y(0.0)).abs() >= 5.0;
        match self.lane {
            Lane::Lag => self.step / if has_room { 2.0 } else { 1.0 },
            Lane::Level => LEVEL_STEP,
        }
    }

    pub fn snapped(&self, place: Pos2, is_free: bool) -> Point {
        let point = self.point_at(place);
        // The end of the cycle counts as a line, even where the grid does not divide it.
        let snap = |number: f64, step: f64, end: f64| {
            let line = tidy((number / step).round() * step).min(end);
            if end - number < (line - number).abs() { end } else { line }
        };
        match is_free {
            true => point,
            false => Point::new(
                snap(point.phase, self.step, 1.0),
                snap(point.value, self.value_step(), self.top),
            ),
        }
    }

    /// The step of the grid that a place lies in, from 0.
    pub fn cell_at(&self, place: Pos2) -> usize {
        (self.point_at(place).phase.min(1.0 - 1e-9) / self.step) as usize
    }

    pub fn line(&self, cell: usize) -> f64 {
        tidy(cell as f64 * self.step).min(1.0)
    }

    pub fn point_near(&self, curve: &Curve, place: Pos2) -> Option<usize> {
        let distances = curve.points().iter().map(|point| self.place(*point).distance(place));
        let near = distances.enumerate().filter(|(_, distance)| *distance <= REACH);
        near.min_by(|first, second| first.1.total_cmp(&second.1)).map(|(index, _)| index)
    }

    pub fn stretch_near(&self, curve: &Curve, place: Pos2) -> Option<usize> {
        let phase = self.point_at(place).phase;
        let (index, stretch) = curve.stretch_at(phase);
        let steepness = (self.y(stretch.slope(phase)) - self.y(0.0)) / (self.x(1.0) - self.x(0.0));
        ((self.y(stretch.value(phase)) - place.y).abs() <= REACH * steepness.hypot(1.0))
            .then_some(index)
    }
}
