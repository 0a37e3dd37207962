//! The recent waveform, with the head on it.

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme;
use crate::editor::theme::{BODY, HEADING, NOTE};
use crate::plugin::held_loop::{HeldLoop, file_name};
use crate::plugin::link::Link;
use crate::{Hits, PatternTrigger};
use egui::{Align2, Rect, pos2, vec2};
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_engine::internals::{HitSource, Observation, REACH_MS, Reason};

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

    pub fn show(&mut self, canvas: &Canvas, rect: Rect, link: &Link, held_loop: &HeldLoop) {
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
        // The future takes at most half of the width.
        let future_ms = (seen.future_frames() as f64 / frames_per_ms).min(self.span_ms);
        let width_ms = self.span_ms + future_ms;
        let x_of = |ms: f64| {
            tape.right() - tape.width() * ((ms + future_ms) / width_ms).clamp(0.0, 1.0) as f32
        };
        let live_x = x_of(0.0);
        if future_ms > 0.0 {
            canvas.fill(room.with_min_x(live_x).with_max_x(tape.right()), 0.0, theme::GRID);
            canvas.dashes([pos2(live_x, room.top()), pos2(live_x, room.bottom())], theme::MUTED);
        }
        let head_x = x_of(lag_ms);

        if seen.is_holding {
            canvas.fill(
                room.with_min_x(x_of(loop_ms(&seen))).with_max_x(tape.right()),
                0.0,
                theme::GRID,
            );
        }
        canvas.line([tape.left_center(), tape.right_center()], 1.0, theme::HOVERED);
        let bars = (tape.width() / BAR_WIDTH) as usize;
        let bar_frames = width_ms * frames_per_ms / bars as f64;
        for bar in 0..bars {
            let [newest, oldest] =
                [bar, bar + 1].map(|bar| bar as f64 * bar_frames - future_ms * frames_per_ms);
            let peak = link.peak(&seen, newest, oldest);
            // A root shows quiet passages too.
            let size =
                vec2(BAR_WIDTH * 0.7, (peak.min(1.0).sqrt() * (room.height() - 10.0)).max(1.0));
            let x = tape.right() - (bar as f32 + 0.5) * BAR_WIDTH;
            canvas.fill(
                Rect::from_center_size(pos2(x, room.center().y), size),
                0.0,
                if x > head_x { theme::MUTED } else { theme::FAINT },
            );
            let marks = [
                (HitSource::Input, room.bottom(), -7.0, theme::MODULATION),
                (HitSource::Sidechain, room.top(), 7.0, theme::PATTERN),
            ];
            for (source, y, rise, colour) in marks {
                if link.has_hit(&seen, source, newest, oldest) {
                    canvas.polygon(
                        [pos2(x - 3.0, y), pos2(x + 3.0, y), pos2(x, y + rise)],
                        colour.gamma_multiply(0.9),
                    );
                }
            }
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
            .find(|step| width_ms / step <= 6.0)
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
            pos2((live_x + 10.0).min(ruler.right()), ruler.center().y),
            Align2::RIGHT_CENTER,
            if seen.is_holding { "end" } else { "live" },
            NOTE.sized(11.0),
        );
        if tape.right() - live_x > 100.0 {
            let left = format!("{:.2} s of lead left", seen.lead_left_frames / seen.sample_rate_hz);
            canvas.text(ruler.right_center(), Align2::RIGHT_CENTER, left, NOTE.sized(11.0));
        }
        let is_ahead = lag_ms < -1.0;
        let lag_ms = if is_ahead { -lag_ms } else { lag_ms };
        let lag = format!(
            "{} {:.*} ms",
            if is_ahead { "Lead" } else { "Lag" },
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
        let origin = held_loop.origin().filter(|_| seen.passage_frames.is_some());
        let holding = origin.map(|origin| format!("Holding {}", file_name(&origin.path)));
        let (words, help) = match (&holding, lacks_sidechain(&seen, link)) {
            (Some(words), _) => (
                words.as_str(),
                format!("{words}. It has a length of its own, so Loop Length has no effect."),
            ),
            (None, true) => (
                "No signal on the sidechain",
                "Hit Source is on Sidechain, so there are no hits until you route a track to it."
                    .into(),
            ),
            (None, false) => (explanation(&seen), advice(&seen)),
        };
        canvas.text_within(middle, Align2::LEFT_CENTER, words, NOTE);
        canvas.describe(title, "tape's news", words).on_hover_text(&help);
        let lead = format!("{:.0} ms of lead is left.", seen.lead_left_frames / frames_per_ms);
        canvas.describe(room, "tape", &lag).on_hover_text(format!(
            "New audio comes in at the right, and the line is the head that plays it. Marks below are \
             hits on the tape, and marks above are hits on the sidechain. {lead}"
        ));
    }

    fn zoom(&mut self, seen: &Observation, lag_ms: f64, seconds: f64) {
        let needed_ms = if seen.is_holding { loop_ms(seen) } else { lag_ms.abs() };
        let needed_ms =
            needed_ms.max(1000.0 * seen.future_frames() as f64 / seen.sample_rate_hz / 1.3);
        let wanted_ms = (1.3 * needed_ms).clamp(SHORTEST_SPAN_MS, REACH_MS);
        let pace = if wanted_ms > self.span_ms || seen.is_holding {
            ZOOM_OUT_SECONDS
        } else {
            ZOOM_IN_SECONDS
        };
        self.span_ms += (wanted_ms - self.span_ms) * (seconds / pace).min(1.0);
    }
}

fn loop_ms(seen: &Observation) -> f64 {
    let in_ms = |frames| 1000.0 * frames / seen.sample_rate_hz;
    seen.passage_frames.map_or(seen.settings.loop_length_ms, in_ms)
}

fn lacks_sidechain(seen: &Observation, link: &Link) -> bool {
    let settings = &seen.settings;
    let is_used = settings.hits == Hits::Resync || settings.pattern_trigger == PatternTrigger::Hits;
    is_used && settings.internal.hit_source == HitSource::Sidechain && !link.has_sidechain()
}

/// What Look Ahead buys at this speed, and what it costs.
fn advice(seen: &Observation) -> String {
    let speed = seen.settings.speed();
    match speed > 1.0 {
        true => format!(
            "A head cannot play the future, so above 1× it must splice. At this speed each second of \
             Look Ahead gives {:.1} s with no splice, and adds a second to the track's latency.",
            (speed - 1.0).recip()
        ),
        false => "What the head is doing.".into(),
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
        Some(Reason::Splice) if seen.look_ahead_frames == 0 => "Splicing; Look Ahead would help",
        Some(Reason::Splice) => "Used up its lead, so spliced back",
        Some(Reason::Hit) => "Keeping each hit on time",
        Some(Reason::MaxLag) => "Reached Max Lag, so jumped to live",
        Some(Reason::ToLive) => "Resynced to live",
        Some(Reason::NewDelay) => "Faded to a new delay",
        _ if seen.speed < 0.0 => "Playing backwards",
        _ if seen.settings.speed() < 1.0 => "Falling behind live",
        _ if seen.settings.speed() > 1.0 => "Running faster than the song",
        _ => "",
    }
}
