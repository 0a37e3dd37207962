//! The changes that can be made to a curve.

use super::plot::tidy;
use polyspeed_engine::internals::{Curve, Lane, MAX_POINTS, Point, Stretch};

pub struct Reshaped {
    points: Vec<Point>,
    /// Those that are selected afterwards.
    selected: Vec<Point>,
}

impl Reshaped {
    /// With the places of the selected points, unless it has too many.
    pub fn into_curve(self, lane: Lane) -> Option<(Curve, Vec<usize>)> {
        let curve = (self.points.len() <= MAX_POINTS).then(|| Curve::new(lane, self.points))?;
        let mut selected = Vec::new();
        for wanted in self.selected {
            let is_it =
                |index: &usize| is_at(curve.points()[*index], wanted) && !selected.contains(index);
            selected.extend((0..curve.points().len()).find(is_it));
        }
        Some((curve, selected))
    }
}

fn is_at(first: Point, second: Point) -> bool {
    (first.phase, first.value) == (second.phase, second.value)
}

/// Makes sure of a point at this phase, without changing the shape. Returns the first one there.
fn split(points: &mut Vec<Point>, phase: f64) -> usize {
    let index = points.partition_point(|point| point.phase < phase);
    if points[index].phase > phase {
        let stretch = Stretch { from: points[index - 1], to: points[index] };
        let share = (phase - stretch.from.phase) / stretch.width();
        let bend = |share: f64| stretch.from.bend * share * share;
        points[index - 1].bend = bend(share);
        points.insert(
            index,
            Point { phase, value: tidy(stretch.value(phase)), bend: bend(1.0 - share) },
        );
    }
    index
}

/// Above or below another point it makes a jump, or moves the nearer end of one.
pub fn add(curve: &Curve, new: Point) -> Reshaped {
    let mut points = curve.points().to_vec();
    let count = points.iter().filter(|point| point.phase == new.phase).count();
    let first = split(&mut points, new.phase);
    let distance = |index: &usize| (points[*index].value - new.value).abs();
    if count == 1 && new.phase > 0.0 && new.phase < 1.0 && distance(&first) > 0.0 {
        points.insert(first + 1, Point { value: new.value, ..points[first] });
    } else {
        let nearest = (first..first + count).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        points[nearest.unwrap_or(first)].value = new.value;
    }
    Reshaped { points, selected: vec![new] }
}

/// Moves points together, as far as their neighbours and the two limits allow. The two ends keep their phase.
pub fn shift(
    curve: &Curve,
    selected: &[usize],
    mut by: Point,
    [bottom, top]: [f64; 2],
) -> Reshaped {
    let (old, mut points) = (curve.points(), curve.points().to_vec());
    let slides = |index: usize| selected.contains(&index) && index > 0 && index + 1 < old.len();
    for &index in selected {
        let Point { phase, value, .. } = old[index];
        by.value = by.value.min((top - value).max(0.0)).max((bottom - value).min(0.0));
        if slides(index) && !slides(index - 1) {
            by.phase = by.phase.max(old[index - 1].phase - phase);
        }
        if slides(index) && !slides(index + 1) {
            by.phase = by.phase.min(old[index + 1].phase - phase);
        }
    }
    for &index in selected {
        points[index].value = tidy(old[index].value + by.value)
            .clamp(bottom.min(old[index].value), top.max(old[index].value));
        points[index].phase = tidy(old[index].phase + if slides(index) { by.phase } else { 0.0 });
    }
    // A stretch that does not turn back keeps its shape, so that a stop still ends at rest.
    for (index, before) in curve.stretches().enumerate() {
        if before.rise() != 0.0 && before.from.bend.abs() <= before.rise().abs() / 4.0 + 1e-12 {
            let rise = points[index + 1].value - points[index].value;
            points[index].bend = tidy(before.from.bend * rise / before.rise());
        }
    }
    Reshaped { selected: selected.iter().map(|index| points[*index]).collect(), points }
}

/// The two ends stay, and go back to the value that changes nothing.
pub fn delete(curve: &Curve, lane: Lane, selected: &[usize]) -> Reshaped {
    let mut points = curve.points().to_vec();
    for index in (0..points.len()).rev().filter(|index| selected.contains(index)) {
        if index == 0 || index + 1 == curve.points().len() {
            points[index].value = lane.rest();
        } else {
            points.remove(index);
        }
        points[index.saturating_sub(1)].bend = 0.0;
    }
    Reshaped { points, selected: Vec::new() }
}

pub fn bend(curve: &Curve, stretch: usize, bend: f64) -> Reshaped {
    let mut points = curve.points().to_vec();
    points[stretch].bend = bend;
    Reshaped { selected: vec![points[stretch]], points }
}

/// Makes each span flat at its value.
pub fn paint(curve: &Curve, steps: impl IntoIterator<Item = ([f64; 2], f64)>) -> Reshaped {
    let mut points = curve.points().to_vec();
    for ([from, to], value) in steps {
        let first = split(&mut points, from) + usize::from(from > 0.0);
        split(&mut points, to);
        let end = points.partition_point(|point| point.phase <= to) - usize::from(to < 1.0);
        points.splice(first..end, [Point::new(from, value), Point::new(to, value)]);
    }
    // Neighbouring steps of one value become one.
    points.dedup_by(|later, earlier| {
        let is_same = is_at(*later, *earlier);
        earlier.bend = if is_same { later.bend } else { earlier.bend };
        is_same
    });
    let is_within_flat = |index: usize| match points.get(index.wrapping_sub(1)..index + 2) {
        Some([a, b, c]) => {
            a.value == b.value && b.value == c.value && a.bend == 0.0 && b.bend == 0.0
        }
        _ => false,
    };
    let kept = (0..points.len()).filter(|index| !is_within_flat(*index)).map(|index| points[index]);
    Reshaped { points: kept.collect(), selected: Vec::new() }
}
