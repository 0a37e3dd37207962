//! What the ••• menu and the clipboard do to a pattern.

use crate::Pattern;
use polyspeed_engine::internals::text::{lines, read_number, uncommented};
use polyspeed_engine::internals::{Curve, Lane, Length, MAX_POINTS, PatternInternals, Point};

const LANES: [(&str, Lane); 2] = [("lag", Lane::Lag), ("level", Lane::Level)];

fn set_curve(pattern: &mut Pattern, lane: Lane, points: Vec<Point>) -> Result<(), String> {
    if points.len() > MAX_POINTS {
        return Err(format!("A curve may have at most {MAX_POINTS} points."));
    }
    *pattern.curve_mut(lane) = Curve::new(lane, points);
    Ok(())
}

/// The same drawing on the cycle that is playing, where it used the last one.
pub fn shifted_ahead(pattern: &Pattern) -> Result<Pattern, String> {
    if pattern.lag().leads() {
        return Err("It is ahead of live already.".into());
    }
    let points =
        pattern.lag().points().iter().map(|it| Point { value: it.value - 1.0, ..*it }).collect();
    let mut shifted = pattern.clone();
    set_curve(&mut shifted, Lane::Lag, points).map(|()| shifted)
}

/// Twice as long, with the drawing on the same beats. The new half repeats it, or is live.
pub fn doubled(pattern: &Pattern, repeats: bool, bar_beats: f64) -> Result<Pattern, String> {
    let beats = 2.0 * pattern.length().beats(bar_beats);
    let length = Length::all().find(|it| (it.beats(bar_beats) - beats).abs() < 1e-9);
    let mut doubled = pattern.clone();
    *doubled.length_mut() = length.ok_or("There is no length of twice this one.")?;
    for (_, lane) in LANES {
        // Lag is counted in cycles.
        let scale = if lane == Lane::Lag { 0.5 } else { 1.0 };
        let (old, rest) = (doubled.curve_mut(lane).clone(), Curve::at_rest(lane));
        let halves = [(0.0, &old), (0.5, if repeats { &old } else { &rest })];
        let points = halves.into_iter().flat_map(|(start, curve)| {
            curve.points().iter().map(move |it| Point {
                phase: start + it.phase / 2.0,
                value: scale * it.value,
                bend: scale * it.bend,
            })
        });
        let mut points: Vec<_> = points.collect();
        points.dedup_by(|later, earlier| {
            let is_same = (later.phase, later.value) == (earlier.phase, earlier.value);
            earlier.bend = if is_same { later.bend } else { earlier.bend };
            is_same
        });
        if old != rest {
            set_curve(&mut doubled, lane, points)?;
        }
    }
    Ok(doubled)
}

/// Points of one curve, as the lines that a pattern's text has for them.
pub fn print_points(lane: Lane, points: impl IntoIterator<Item = Point>) -> String {
    let key = LANES[usize::from(lane == Lane::Level)].0;
    points
        .into_iter()
        .map(|it| format!("{key}: {} {} bend {}\n", it.phase, it.value, it.bend))
        .collect()
}

fn read_points(text: &str) -> Option<(Lane, Vec<Point>)> {
    let line = |(_, line): (usize, &str)| {
        let line = uncommented(line);
        let (key, words) = line.split_once(':')?;
        let (_, lane) = LANES.into_iter().find(|(its, _)| key.trim().eq_ignore_ascii_case(its))?;
        let numbers: Option<Vec<_>> =
            words.split_whitespace().filter(|it| *it != "bend").map(read_number).collect();
        match numbers?[..] {
            [phase, value] => Some((lane, Point::new(phase, value))),
            [phase, value, bend] => Some((lane, Point { phase, value, bend })),
            _ => None,
        }
    };
    let (lanes, points): (Vec<_>, Vec<_>) = lines(text).map(line).collect::<Option<_>>()?;
    let lane = *lanes.first()?;
    (lanes.iter().all(|it| *it == lane) && points.is_sorted_by_key(|it| it.phase))
        .then_some((lane, points))
}

/// A whole pattern replaces the pattern. Points replace their stretch of their own curve: from the
/// selected point if that is in it, or else where they were copied.
pub fn pasted(
    pattern: &Pattern,
    text: &str,
    selected: Option<(Lane, f64)>,
) -> Result<Pattern, String> {
    let Some((lane, mut points)) = read_points(text) else {
        return text.parse().map_err(|fault| format!("The clipboard holds no pattern: {fault}."));
    };
    let (first, last) = (points[0].phase, points[points.len() - 1].phase);
    let start = selected
        .filter(|(its, _)| *its == lane && last - first < 1.0)
        .map_or(first, |(_, phase)| phase);
    points.iter_mut().for_each(|point| point.phase += start - first);
    points.retain(|point| point.phase <= 1.0 + 1e-9);
    let (mut pasted, end) = (pattern.clone(), start + last - first);
    let old = pasted.curve_mut(lane).points().to_vec();
    let before = old.iter().filter(|it| it.phase < start).copied();
    let points = before
        .chain(points)
        .chain(old.iter().filter(|it| it.phase > end + 1e-9).copied())
        .collect();
    set_curve(&mut pasted, lane, points).map(|()| pasted)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(lines: &str) -> Pattern {
        format!("Polyspeed pattern 2\n{lines}").parse().unwrap()
    }

    #[test]
    fn reverse_shifted_ahead_reverses_this_bar() {
        assert_eq!(
            shifted_ahead(&pattern("lag: 0 0\nlag: 1 2")),
            Ok(pattern("lag: 0 -1\nlag: 1 1"))
        );
    }

    #[test]
    fn a_doubled_pattern_keeps_its_beats_and_its_speeds() {
        let half_time = pattern("lag: 0 0\nlag: 1 1/2");
        let start = "length: 2 bars\nlag: 0 0\nlag: 1/2 1/4\nlag: 1/2 0";
        assert_eq!(doubled(&half_time, true, 4.0), Ok(pattern(&format!("{start}\nlag: 1 1/4"))));
        assert_eq!(doubled(&half_time, false, 4.0), Ok(pattern(&format!("{start}\nlag: 1 0"))));
    }

    #[test]
    fn pasted_points_leave_the_other_curve_and_the_rest_of_their_own() {
        let (half_time, dip) =
            ("name: Mine\nlag: 0 0\nlag: 1 1/2", "level: 0 1\nlevel: 1/8 0\nlevel: 1/4 1");
        let copied = print_points(Lane::Level, read_points(dip).unwrap().1);
        let expected = format!(
            "{half_time}\nlevel: 0 1\nlevel: 1/2 1\nlevel: 5/8 0\nlevel: 3/4 1\nlevel: 1 1"
        );
        assert_eq!(
            pasted(&pattern(half_time), &copied, Some((Lane::Level, 0.5))),
            Ok(pattern(&expected))
        );
    }
}
