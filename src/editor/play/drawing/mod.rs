//! The drawing of one pattern: its two curves over the beat grid, and the ways to change them.

mod footer;
mod keyboard;
mod paint;
mod plot;
mod pointer;
mod reshape;

pub use keyboard::{has_focus, uses_key};

use crate::Pattern;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::widgets::button::Button;
use crate::plugin::link::Link;
use egui::{Pos2, Rect, Role, Sense, WidgetInfo};
use plot::Plot;
use polyspeed_engine::internals::PatternInternals;
use polyspeed_engine::internals::{Curve, Lane, MAX_POINTS, Observation, PatternState};
use reshape::Reshaped;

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
    is_tall: bool,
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
            is_tall: false,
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
            (self.notice, self.wants_tall) = (None, false);
            self.deselect();
        }
        self.selected.retain(|index| *index < count);

        let mut footer = room.cut_bottom(20.0, 4.0);
        let plots = self.plots(canvas, room, &mut footer, &pattern, song);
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
            paint::curve(
                canvas,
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
    ) -> [Plot; 2] {
        let needs_both = (0..=256)
            .map(|step| pattern.lag().value(f64::from(step) / 256.0))
            .chain(pattern.lag().points().iter().map(|it| it.value))
            .any(|lag| lag > 1.0 + 1e-9);
        // The scale does not change under the pointer.
        if self.drag.is_none() {
            self.is_tall = self.wants_tall || needs_both;
        }
        let is_tall = self.is_tall;
        let rect = footer.cut_right(64.0, 8.0);
        canvas.enabled_if(!needs_both, "lag range", |canvas| {
            if Button::new("2 cycles", "Shows lags of up to two cycles.")
                .lit(is_tall)
                .show(canvas, rect)
                .clicked()
            {
                self.wants_tall = !is_tall;
            }
        });
        room.cut_left(36.0, 0.0);
        room.cut_right(4.0, 0.0);
        room.cut_top(4.0, 0.0);
        let level = room.cut_bottom((0.2 * room.height()).round(), 22.0);
        let lag_top = if is_tall { 2.0 } else { 1.0 };
        let cycle_beats = pattern.length().beats(song.bar_beats);
        [(Lane::Lag, room, lag_top), (Lane::Level, level, 1.0)].map(|(lane, area, top)| Plot {
            lane,
            area,
            top,
            cycle_beats,
            bar_beats: song.bar_beats,
            cycle_ms: 60_000.0 * cycle_beats / song.tempo_bpm,
            step: (GRIDS[self.grid].1 / cycle_beats).min(1.0),
        })
    }

    /// Lets the pointer and the keys change a curve. Returns where the pointer is, if on the plot.
    fn follow(&mut self, canvas: &Canvas, plot: &Plot, curve: &mut Curve) -> Option<Pos2> {
        let rect = plot.area.expand(plot::REACH) * canvas.scale;
        let response = canvas.ui.interact(rect, keyboard::id(plot.lane), Sense::click_and_drag());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Slider, true, format!("{:?} curve", plot.lane))
        });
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
