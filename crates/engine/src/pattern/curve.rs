//! One curve of a pattern: points, joined by straight or bent stretches.

/// For each curve.
pub const MAX_POINTS: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    Lag,
    Level,
}

impl Lane {
    /// The least value. A lag below 0 is ahead of live.
    pub fn bottom(self) -> f64 {
        match self {
            Self::Lag => -1.0,
            Self::Level => 0.0,
        }
    }

    /// The greatest value.
    pub fn top(self) -> f64 {
        match self {
            Self::Lag => 2.0,
            Self::Level => 1.0,
        }
    }

    /// The value that changes nothing.
    pub fn rest(self) -> f64 {
        match self {
            Self::Lag => 0.0,
            Self::Level => 1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// From 0 to 1.
    pub phase: f64,
    pub value: f64,
    /// How far the middle of the next stretch lies above the straight line.
    pub bend: f64,
}

impl Point {
    pub const fn new(phase: f64, value: f64) -> Self {
        Self { phase, value, bend: 0.0 }
    }
}

/// The parabola between two points. If they have the same phase, it is a jump.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub from: Point,
    pub to: Point,
}

impl Stretch {
    pub fn width(&self) -> f64 {
        self.to.phase - self.from.phase
    }

    pub fn rise(&self) -> f64 {
        self.to.value - self.from.value
    }

    fn progress(&self, phase: f64) -> f64 {
        (phase - self.from.phase) / self.width()
    }

    /// Not for a jump. Outside the stretch, its parabola goes on.
    pub fn value(&self, phase: f64) -> f64 {
        let progress = self.progress(phase);
        self.from.value + progress * (self.rise() + 4.0 * self.from.bend * (1.0 - progress))
    }

    /// Not for a jump. In a lag curve, speed is 1 minus this.
    pub fn slope(&self, phase: f64) -> f64 {
        (self.rise() + 4.0 * self.from.bend * (1.0 - 2.0 * self.progress(phase))) / self.width()
    }

    /// The phases within it at which it has this value. Not for a jump.
    pub fn crossings(&self, value: f64) -> impl Iterator<Item = f64> + use<> {
        let (a, b, c) =
            (-4.0 * self.from.bend, self.rise() + 4.0 * self.from.bend, self.from.value - value);
        // This form of the roots also holds for a straight line, where one of them is infinite.
        let q = -0.5 * (b + (b * b - 4.0 * a * c).sqrt().copysign(b));
        let (start, width) = (self.from.phase, self.width());
        [q / a, c / q]
            .into_iter()
            .filter(|it| (0.0..=1.0).contains(it))
            .map(move |it| start + it * width)
    }

    /// The bends at which the parabola just touches `bottom`, and `top`.
    fn bend_limits(&self, bottom: f64, top: f64) -> [f64; 2] {
        let reach = |from: f64, to: f64| (from + to) / 4.0 + (from * to).sqrt() / 2.0;
        let (from, to) = (self.from.value, self.to.value);
        [-reach(from - bottom, to - bottom), reach(top - from, top - to)]
    }
}

/// Its points run in order from phase 0 to 1, at most two at one phase, and it stays in its lane.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve(Vec<Point>);

impl Curve {
    pub fn at_rest(lane: Lane) -> Self {
        Self::new(lane, [])
    }

    /// The nearest valid curve. Valid points, at most [`MAX_POINTS`], are kept as they are.
    pub fn new(lane: Lane, points: impl IntoIterator<Item = Point>) -> Self {
        let mut kept: Vec<Point> = Vec::new();
        for Point { phase, value, bend } in points {
            let earliest = kept.last().map_or(0.0, |last| last.phase);
            let point = Point {
                phase: phase.max(earliest).min(1.0) + 0.0,
                value: if value.is_nan() { 0.0 } else { value.clamp(lane.bottom(), lane.top()) }
                    + 0.0,
                bend: if bend.is_finite() { bend } else { 0.0 },
            };
            if kept.len() > 1 && kept[kept.len() - 2].phase == point.phase {
                kept.pop();
            }
            kept.push(point);
        }
        let first = kept.first().copied().unwrap_or(Point::new(1.0, lane.rest()));
        if first.phase > 0.0 {
            kept.insert(0, Point::new(0.0, first.value));
        }
        kept.truncate(MAX_POINTS);
        if let Some(last) = kept.last().copied().filter(|last| last.phase < 1.0) {
            kept.truncate(MAX_POINTS - 1);
            kept.push(Point::new(1.0, last.value));
        }
        // A bend alone takes no curve ahead of live.
        let bottom = if kept.iter().any(|point| point.value < 0.0) { lane.bottom() } else { 0.0 };
        for index in 0..kept.len() {
            let stretch = kept.get(index + 1).map(|to| Stretch { from: kept[index], to: *to });
            let limits =
                stretch.filter(|it| it.width() > 0.0).map(|it| it.bend_limits(bottom, lane.top()));
            kept[index].bend =
                limits.map_or(0.0, |[low, high]| kept[index].bend.clamp(low, high) + 0.0);
        }
        Self(kept)
    }

    /// So that [`Curve::copy_from`] never allocates.
    pub fn make_room(&mut self) {
        self.0.reserve_exact(MAX_POINTS - self.0.len());
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    /// Whether a lag curve goes ahead of live.
    pub fn leads(&self) -> bool {
        self.0.iter().any(|point| point.value < 0.0)
    }

    pub fn points(&self) -> &[Point] {
        &self.0
    }

    /// Stretch `n` begins at point `n`. Jumps are among them.
    pub fn stretches(&self) -> impl Iterator<Item = Stretch> {
        self.0.windows(2).map(|pair| Stretch { from: pair[0], to: pair[1] })
    }

    /// The stretch that plays at a phase, and its place. On a jump, that is the one after it.
    pub fn stretch_at(&self, phase: f64) -> (usize, Stretch) {
        let phase = phase.clamp(0.0, 1.0_f64.next_down());
        let index = self.0.partition_point(|point| point.phase <= phase).clamp(1, self.0.len() - 1);
        (index - 1, Stretch { from: self.0[index - 1], to: self.0[index] })
    }

    pub fn value(&self, phase: f64) -> f64 {
        self.stretch_at(phase).1.value(phase)
    }
}
