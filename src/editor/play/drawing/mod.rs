//! The drawing of one pattern: its two curves over the beat grid, and the ways to change them.

mod footer;
mod keyboard;
mod paint;
mod plot;
mod pointer;
mod reshape;
mod view;

pub use keyboard::{has_focus, uses_key};

use crate::Pattern;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::widgets::button::Button;
use crate::plugin::link::Link;
use egui::{Pos2, Rect, Role, Sense, WidgetInfo};
use plot::Plot;
use polyspeed_engine::internals::PatternInternals;
use polyspeed_engine::internals::{Curve, Lane, MAX_POINTS, Observation, PatternState, Point};
use reshape::Reshaped;
use view::View;

/// Each with its step in quarter notes.
pub const GRIDS: [(&str, f64); 10] = [
    ("1/2", 2.0),
    ("1/4", 1.0),
    ("1/8", 0.5),
    ("1/16", 0.25),
    ("1/32", 0.125),
    ("1/64", 0.0625),
    ("1/4 T", 2.0 / 3.0),
    ("1/8 T", 1.0 / 3.0),
    ("1/16 T", 1.0 / 6.0),
    ("1/32 T", 1.0 / 12.0),
];
const USUAL_GRID: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    Points,
    Steps,
    Repeat,
}

pub struct Drawing {
    pub tool: Tool,
    /// An index into [`GRIDS`].
    pub grid: usize,
    /// Why the last thing asked for was not done.
    pub notice: Option<String>,
    /// Whether both cycles of lag are in view, even if the curve needs only one.
    wants_tall: bool,
    /// The same for a cycle ahead of live.
    wants_ahead: bool,
    /// The least and the largest lag in view.
    lags: (f64, f64),
    view: View,
    /// The pattern and the lane that `selected` is of.
    selection_in: (usize, Lane),
    selected: Vec<usize>,
    drag: Option<pointer::Drag>,
    /// So that a double click on empty space does not delete the point that it has just made.
    has_just_added: bool,
}

impl Default for Drawing {
    fn default() -> Self {
        Self {
            tool: Tool::Points,
            grid: USUAL_GRID,
            notice: None,
            wants_tall: false,
            wants_ahead: false,
            lags: (0.0, 1.0),
            view: View::WHOLE,
            selection_in: (0, Lane::Lag),
            selected: Vec::new(),
            drag: None,
            has_just_added: false,
        }
    }
}

impl Drawing {
    pub fn deselect(&mut self) {
        (self.selected, self.drag) = (Vec::new(), None);
    }

    pub fn has_selection(&self) -> bool {
        !self.selected.is_empty() || self.drag.is_some()
    }

    /// The selected points in order, if there are any.
    pub fn selection(&self, pattern: &Pattern) -> Option<(Lane, Vec<Point>)> {
        let (lane, mut pattern) = (self.selection_in.1, pattern.clone());
        let all = pattern.curve_mut(lane).points().iter().enumerate();
        let points: Vec<_> =
            all.filter(|(index, _)| self.selected.contains(index)).map(|(_, it)| *it).collect();
        (!points.is_empty()).then_some((lane, points))
    }

    pub fn take_keys(&self, context: &egui::Context) {
        context.memory_mut(|memory| memory.request_focus(keyboard::id(self.selection_in.1)));
    }

    fn selected_in(&self, lane: Lane) -> &[usize] {
        if self.selection_in.1 == lane { &self.selected } else { &[] }
    }

    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        edits: &mut Edits,
        (link, seen, song): (&Link, Option<&Observation>, &PatternState),
        shown: &usize,
    ) {
        let stored = edits.parameters.patterns.get(*shown);
        let mut pattern = Pattern::clone(&stored);
        let count = pattern.curve_mut(self.selection_in.1).points().len();
        if std::mem::replace(&mut self.selection_in.0, *shown) != *shown {
            (self.notice, self.wants_tall, self.wants_ahead, self.view) =
                (None, false, false, View::WHOLE);
            self.deselect();
        }
        self.selected.retain(|index| *index < count);

        let mut footer = room.cut_bottom(20.0, 4.0);
        let plots = self.plots(
            canvas,
            room,
            &mut footer,
            &pattern,
            song,
            edits.settings().internal.look_ahead_ms,
        );
        let is_playing = song.playing == Some(*shown);
        let cycles = song.song_beats / plots[0].cycle_beats;
        let now = if is_playing { song.phase } else { cycles.rem_euclid(1.0) };
        let mut pointed_at = None;
        for plot in &plots {
            let curve = pattern.curve_mut(plot.lane);
            let pointer = self.follow(canvas, plot, curve);
            pointed_at = pointed_at.or(pointer.map(|pointer| (plot, pointer)));
            paint::grid(canvas, plot);
            if let Some(seen) = seen.filter(|_| plot.lane == Lane::Lag) {
                paint::waveform(canvas, plot, link, seen, now);
            }
            let visible = plot.area.expand(plot::REACH) * canvas.scale;
            let mut ui = canvas.ui.new_child(egui::UiBuilder::new().id_salt(plot.lane));
            ui.set_clip_rect(visible);
            paint::curve(
                &Canvas { ui: &mut ui, scale: canvas.scale },
                plot,
                curve,
                self.selected_in(plot.lane),
                pointer,
                is_playing.then_some(now),
            );
            if let Some(band) = self.drag.as_ref().and_then(|drag| drag.band(plot.lane)) {
                paint::band(canvas, band.intersect(plot.area));
            }
        }
        self.footer(canvas, footer, &plots, &mut pattern, pointed_at, is_playing);
        // The host may have loaded others meanwhile.
        if pattern != *stored {
            edits.draw_pattern(*shown, pattern);
        }
    }

    fn plots(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        footer: &mut Rect,
        pattern: &Pattern,
        song: &PatternState,
        look_ahead_ms: f64,
    ) -> [Plot; 2] {
        let (view, lag) = (self.view, pattern.lag());
        let points = lag.points().iter().filter(|it| (view.start..=view.end()).contains(&it.phase));
        let lags = (0..256).map(|step| lag.value(view.start + view.span * f64::from(step) / 256.0));
        let (least, most) = lags
            .chain(points.map(|it| it.value))
            .fold((0.0, 0.0), |(least, most), it| (it.min(least), it.max(most)));
        let (needs_ahead, needs_tall) = (least < 0.0, most > view.span + 1e-9);
        // Zooming keeps the slopes, as far as the curve stays in view. The scale does not change under the pointer.
        if self.drag.is_none() {
            let bottom = if self.wants_ahead || needs_ahead { least.min(-view.span) } else { 0.0 };
            let top =
                if self.wants_tall || needs_tall { most.max(2.0 * view.span) } else { view.span };
            self.lags = (bottom, top);
        }
        let ranges = [
            ("2 cycles", "Shows lags of up to two cycles.", needs_tall, &mut self.wants_tall, 64.0),
            (
                "Ahead",
                "Shows the cycle ahead of live, which Look Ahead lets a pattern play.",
                needs_ahead,
                &mut self.wants_ahead,
                52.0,
            ),
        ];
        for (name, help, is_needed, is_wanted, width) in ranges {
            let rect = footer.cut_right(width, 4.0);
            canvas.enabled_if(!is_needed, name, |canvas| {
                *is_wanted ^= Button::new(name, help)
                    .lit(is_needed || *is_wanted)
                    .show(canvas, rect)
                    .clicked();
            });
        }
        self.view.buttons(canvas, footer);
        room.cut_left(36.0, 0.0);
        room.cut_right(4.0, 0.0);
        room.cut_top(4.0, 0.0);
        let level = room.cut_bottom((0.2 * room.height()).round(), 22.0);
        self.view
            .scroll_bar(canvas, level.with_min_y(level.top() - 7.0).with_max_y(level.top() - 4.0));
        let cycle_beats = pattern.length().beats(song.bar_beats);
        [(Lane::Lag, room, self.lags), (Lane::Level, level, (0.0, 1.0))].map(
            |(lane, area, (bottom, top))| Plot {
                lane,
                area,
                view,
                bottom,
                top,
                look_ahead_ms,
                cycle_beats,
                bar_beats: song.bar_beats,
                cycle_ms: 60_000.0 * cycle_beats / song.tempo_bpm,
                step: (GRIDS[self.grid].1 / cycle_beats).min(1.0),
            },
        )
    }

    /// Lets the pointer and the keys change a curve. Returns where the pointer is, if on the plot.
    fn follow(&mut self, canvas: &Canvas, plot: &Plot, curve: &mut Curve) -> Option<Pos2> {
        let rect = plot.area.expand(plot::REACH) * canvas.scale;
        let response = canvas.ui.interact(rect, keyboard::id(plot.lane), Sense::click_and_drag());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Slider, true, format!("{:?} curve", plot.lane))
        });
        self.view.follow_wheel(&response);
        let is_touched = response.interact_pointer_pos().is_some();
        if is_touched {
            response.request_focus();
        }
        if (is_touched || response.has_focus())
            && std::mem::replace(&mut self.selection_in.1, plot.lane) != plot.lane
        {
            self.deselect();
        }
        let change = self.follow_pointer(&response, canvas.scale, plot, curve);
        let change = change.or_else(|| self.follow_keys(&response, plot, curve));
        self.adopt(change, plot.lane, curve);
        response
            .interact_pointer_pos()
            .or(response.hover_pos())
            .map(|pointer| pointer / canvas.scale)
    }

    fn adopt(&mut self, change: Option<Reshaped>, lane: Lane, curve: &mut Curve) {
        match change.map(|change| change.into_curve(lane)) {
            Some(Some((changed, selected))) => {
                self.selection_in.1 = lane;
                (*curve, self.selected, self.notice) = (changed, selected, None);
            }
            Some(None) => {
                self.notice = Some(format!("A curve may have at most {MAX_POINTS} points."))
            }
            None => {}
        }
    }
}
