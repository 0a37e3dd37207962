//! Fixed axes with a grid, and curves clipped to them.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{self, NOTE};
use egui::{Align2, Color32, Mesh, Pos2, Rect, pos2, vec2};
use std::ops::RangeInclusive;

const TICK: theme::Type = NOTE.sized(11.0);

pub struct Axis {
    range: RangeInclusive<f64>,
    is_logarithmic: bool,
    ticks: Vec<f64>,
}

impl Axis {
    /// With a round step that gives at most `most_ticks`.
    pub fn linear(range: RangeInclusive<f64>, most_ticks: f64) -> Self {
        let span = range.end() - range.start();
        let steps = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 40.0, 60.0];
        let step = steps
            .into_iter()
            .find(|step| span / step < most_ticks)
            .unwrap_or(10_f64.powf((span / most_ticks).log10().ceil()));
        let ticks = ((range.start() / step).ceil() as i32..=(range.end() / step).floor() as i32)
            .map(|tick| f64::from(tick) * step)
            .collect();
        Self { range, is_logarithmic: false, ticks }
    }

    pub fn logarithmic(range: RangeInclusive<f64>) -> Self {
        let digits: &[f64] = match range.end() / range.start() {
            ..3.0 => &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 7.0, 8.0],
            ..40.0 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0],
            _ => &[1.0, 2.0, 5.0],
        };
        let ticks = (-1..6).flat_map(|power| digits.iter().map(move |it| it * 10_f64.powi(power)));
        Self {
            ticks: ticks.filter(|tick| range.contains(tick)).collect(),
            range,
            is_logarithmic: true,
        }
    }

    fn share(&self, value: f64) -> f32 {
        let scale = |value: f64| if self.is_logarithmic { value.ln() } else { value };
        let (start, end) = (scale(*self.range.start()), scale(*self.range.end()));
        ((scale(value) - start) / (end - start)).clamp(0.0, 1.0) as f32
    }
}

pub struct Chart {
    pub area: Rect,
    x: Axis,
    y: Axis,
}

impl Chart {
    pub fn draw(canvas: &Canvas, mut rect: Rect, (x, x_name): (Axis, &str), y: Axis) -> Self {
        rect.cut_left(34.0, 0.0);
        canvas.text(rect.cut_bottom(15.0, 17.0).center(), Align2::CENTER_CENTER, x_name, NOTE);
        canvas.fill(rect, 4.0, theme::WELL);
        let label = |tick: f64| {
            if tick >= 1000.0 {
                format!("{}k", tick / 1000.0)
            } else {
                ((tick * 10.0).round() / 10.0).to_string().replace('-', "−")
            }
        };
        for &tick in &x.ticks {
            let at = rect.left() + rect.width() * x.share(tick);
            canvas.line([pos2(at, rect.top()), pos2(at, rect.bottom())], 1.0, theme::GRID);
            canvas.text(pos2(at, rect.bottom() + 3.0), Align2::CENTER_TOP, label(tick), TICK);
        }
        for &tick in &y.ticks {
            let at = rect.bottom() - rect.height() * y.share(tick);
            canvas.line([pos2(rect.left(), at), pos2(rect.right(), at)], 1.0, theme::GRID);
            canvas.text(
                pos2(rect.left(), at) - vec2(5.0, 0.0),
                Align2::RIGHT_CENTER,
                label(tick),
                TICK,
            );
        }
        Self { area: rect, x, y }
    }

    /// Where a point falls; on the edge if it is outside.
    pub fn place(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.area.left_bottom() + vec2(self.x.share(x), -self.y.share(y)) * self.area.size()
    }

    /// Fills the area under a curve.
    pub fn shade(&self, canvas: &Canvas, points: &[[f64; 2]], colour: Color32) {
        let mut mesh = Mesh::default();
        for (index, top) in (0..).zip(points.iter().map(|point| self.place(*point))) {
            [top, pos2(top.x, self.area.bottom())]
                .into_iter()
                .for_each(|corner| mesh.colored_vertex(corner * canvas.scale, colour));
            if index > 0 {
                mesh.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
                mesh.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
            }
        }
        canvas.ui.painter().add(mesh);
    }

    /// Leaves out the stretches that lie below the axes.
    pub fn curve(&self, canvas: &Canvas, points: &[[f64; 2]], width: f32, colour: Color32) {
        let is_below = |point: &[f64; 2]| point[1] < *self.y.range.start();
        for run in points
            .chunk_by(|first, second| !(is_below(first) && is_below(second)))
            .filter(|run| run.len() > 1)
        {
            let mut places: Vec<Pos2> = run.iter().map(|point| self.place(*point)).collect();
            places.dedup();
            canvas.line(places, width, colour);
        }
    }
}
