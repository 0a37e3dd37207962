//! The recent waveform, with the head on it.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme;
use crate::editor::theme::{BODY, HEADING, NOTE};
use crate::plugin::link::Link;
use egui::{Align2, Rect, pos2, vec2};
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_engine::internals::{Observation, REACH_MS, Reason};

const SHORTEST_SPAN_MS: f64 = 1000.0;
/// How slowly the view zooms back in, so that it holds still from one jump to the next.
const ZOOM_IN_SECONDS: f64 = 20.0;
const ZOOM_OUT_SECONDS: f64 = 0.15;
const EXPLAIN_JUMP_MS: f64 = 900.0;
const BAR_WIDTH: f32 = 2.0;

pub struct TapePanel {
    span_ms: f64,
}

impl TapePanel {
    pub fn new() -> Self {
        Self { span_ms: SHORTEST_SPAN_MS }
    }

    pub fn show(&mut self, canvas: &Canvas, rect: Rect, link: &Link) {
        let mut room = canvas.panel(rect);
        let (title, ruler) = (room.cut_top(14.0, 7.0), room.cut_bottom(12.0, 4.0));
        canvas.text(title.left_center(), Align2::LEFT_CENTER, "Tape", HEADING);
        canvas.fill(room, 4.0, theme::WELL);
        let Some(seen) = link.observation() else {
            canvas.text(room.center(), Align2::CENTER_CENTER, "Waiting for audio", NOTE);
            return;
        };
        let frames_per_ms = seen.sample_rate_hz / 1000.0;
        let lag_ms = seen.lag_frames / frames_per_ms;
        self.zoom(&seen, lag_ms, canvas.ui.input(|input| input.stable_dt).into());
        let tape = room.shrink2(vec2(8.0, 0.0));
        let x_of =
            |ms: f64| tape.right() - tape.width() * (ms / self.span_ms).clamp(0.0, 1.0) as f32;
        let head_x = x_of(lag_ms);

        if seen.is_holding {
            canvas.fill(
                room.with_min_x(x_of(seen.settings.loop_length_ms)).with_max_x(tape.right()),
                0.0,
                theme::GRID,
            );
        }
        canvas.line([tape.left_center(), tape.right_center()], 1.0, theme::HOVERED);
        let bars = (tape.width() / BAR_WIDTH) as usize;
        let bar_frames = self.span_ms * frames_per_ms / bars as f64;
        for bar in 0..bars {
            let peak = link.peak(&seen, bar as f64 * bar_frames, (bar + 1) as f64 * bar_frames);
            // A root shows quiet passages too.
            let size =
                vec2(BAR_WIDTH * 0.7, (peak.min(1.0).sqrt() * (room.height() - 10.0)).max(1.0));
            let x = tape.right() - (bar as f32 + 0.5) * BAR_WIDTH;
            canvas.fill(
                Rect::from_center_size(pos2(x, room.center().y), size),
                0.0,
                if x > head_x { theme::MUTED } else { theme::FAINT },
            );
        }
        canvas.line([pos2(head_x, room.top()), pos2(head_x, room.bottom())], 2.0, theme::TEXT);
        canvas.polygon(
            [
                pos2(head_x - 6.0, room.top()),
                pos2(head_x + 6.0, room.top()),
                pos2(head_x, room.top() + 8.0),
            ],
            theme::TEXT,
        );

        let step_ms = [250.0, 500.0, 1000.0, 2000.0]
            .into_iter()
            .find(|step| self.span_ms / step <= 6.0)
            .unwrap_or(5000.0);
        for ms in (1..)
            .map(|tick| f64::from(tick) * step_ms)
            .take_while(|ms| x_of(*ms) > tape.left() + 14.0)
        {
            canvas.text(
                pos2(x_of(ms), ruler.center().y),
                Align2::CENTER_CENTER,
                format!("−{} s", ms / 1000.0),
                NOTE.sized(11.0),
            );
        }
        canvas.text(
            ruler.right_center(),
            Align2::RIGHT_CENTER,
            if seen.is_holding { "end" } else { "live" },
            NOTE.sized(11.0),
        );
        let lag = format!(
            "Lag {:.*} ms",
            usize::from(lag_ms.abs() < 100.0),
            (lag_ms * 10.0).round() / 10.0 + 0.0
        );
        canvas.text(
            title.right_center(),
            Align2::RIGHT_CENTER,
            &lag,
            theme::Type { bold: true, ..BODY },
        );
        let middle = title.with_min_x(title.left() + 44.0).with_max_x(title.right() - 96.0);
        canvas.text_within(middle, Align2::LEFT_CENTER, explanation(&seen), NOTE);
        canvas.describe(room, "tape", &lag).on_hover_text(
            "New audio comes in at the right, and the line is the head that plays it.",
        );
    }

    fn zoom(&mut self, seen: &Observation, lag_ms: f64, seconds: f64) {
        let needed_ms = if seen.is_holding { seen.settings.loop_length_ms } else { lag_ms };
        let wanted_ms = (1.3 * needed_ms).clamp(SHORTEST_SPAN_MS, REACH_MS);
        let pace = if wanted_ms > self.span_ms || seen.is_holding {
            ZOOM_OUT_SECONDS
        } else {
            ZOOM_IN_SECONDS
        };
        self.span_ms += (wanted_ms - self.span_ms) * (seconds / pace).min(1.0);
    }
}

pub fn explanation(seen: &Observation) -> &'static str {
    let recent = seen.last_jump.filter(|(_, age_frames)| {
        (*age_frames as f64) < EXPLAIN_JUMP_MS * seen.sample_rate_hz / 1000.0
    });
    match recent.map(|(jump, _)| jump) {
        _ if seen.is_holding => "Holding a loop",
        _ if seen.settings.hold => "Recording a loop to hold",
        _ if seen.speed == 0.0 => "Stopped",
        Some(Reason::Splice) => "Caught up with live, so spliced back",
        Some(Reason::MaxLag) => "Reached Max Lag, so jumped to live",
        Some(Reason::ToLive) => "Resynced to live",
        Some(Reason::NewDelay) => "Faded to a new delay",
        _ if seen.speed < 0.0 => "Playing backwards",
        _ if seen.settings.speed() < 1.0 => "Falling behind live",
        _ if seen.settings.speed() > 1.0 => "Gaining on live",
        _ => "",
    }
}
