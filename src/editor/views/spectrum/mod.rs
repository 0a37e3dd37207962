//! What both slots make of the audio that is playing, or of a sweep.

mod sweeps;

use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::errands::Errand;
use crate::editor::listener::{Live, SPECTRUM_FROM_HZ};
use crate::editor::theme::{self, BODY, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::widgets::knob;
use crate::editor::worker::Findings;
use crate::plugin::controls::Control;
use egui::{Align2, Rect, vec2};

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    #[default]
    Audio,
    Error,
    Sweep,
}

/// Each with its name, and what it shows.
const MODES: [(Mode, &str, &str); 3] = [
    (
        Mode::Audio,
        "Audio",
        "With Hold off, set Source to Sine and move Rate off 1×. One line is the tone. Every other line is an image that the interpolator has added.",
    ),
    (
        Mode::Error,
        "Error",
        "What each slot adds or loses, beside our most exact path. The audio itself is grey. Error that stands above it is the easiest to hear.",
    ),
    (Mode::Sweep, "Sweep", "A rising sine, played at this speed. A perfect slot shows one line."),
];

#[derive(Default)]
pub struct SpectrumView {
    mode: Mode,
    sweeps: sweeps::SweepsView,
}

impl SpectrumView {
    pub fn errand(&self) -> Errand {
        if self.mode == Mode::Sweep { Errand::Sweeps } else { Errand::None }
    }

    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        edits: &mut Edits,
        findings: &Findings,
    ) {
        let mut row = room.cut_top(26.0, 8.0);
        for (mode, label, help) in MODES {
            let name = format!("Show {label}");
            let button = Button::new(label, help).named(&name).lit(self.mode == mode);
            if button.show(canvas, row.cut_left(64.0, 4.0)).clicked() {
                self.mode = mode;
            }
        }
        let ((.., hint), live) = (MODES[self.mode as usize], findings.live.as_deref());
        let sample_rate_hz = live.map_or(48_000.0, |live| live.sample_rate_hz);
        if self.mode == Mode::Sweep {
            canvas.paragraph(row.translate(vec2(8.0, 6.0)), hint, NOTE);
            return self.sweeps.show(
                canvas,
                room,
                findings.errands.sweeps.as_ref(),
                sample_rate_hz,
            );
        }

        let mut side = room.cut_right(190.0, 18.0);
        let top_hz = (sample_rate_hz / 2.0).max(2.0 * SPECTRUM_FROM_HZ);
        let frequency = (
            Axis::logarithmic(SPECTRUM_FROM_HZ..=top_hz),
            "Level in dBFS, against frequency in Hz",
        );
        let floor_db = if self.mode == Mode::Error { -200.0 } else { -160.0 };
        let chart = Chart::draw(canvas, room, frequency, Axis::linear(floor_db..=0.0, 11.0));
        match live {
            Some(live) => self.curves(canvas, &chart, live),
            None => {
                _ = canvas.text(
                    chart.area.center(),
                    Align2::CENTER_CENTER,
                    "Waiting for audio",
                    NOTE,
                )
            }
        }
        for (index, slot) in edits.parameters.slots().iter().enumerate() {
            let label = format!("{}  {}", SLOT_NAMES[index], slot.title());
            let style = BODY.coloured(SLOT_COLOURS[index]);
            canvas.text(side.cut_top(18.0, 2.0).left_center(), Align2::LEFT_CENTER, label, style);
        }
        let knob_rect = side.cut_bottom(knob::HEIGHT, 0.0).shrink2(vec2(40.0, 0.0));
        canvas.paragraph(side.translate(vec2(0.0, 10.0)), hint, NOTE);
        knob::knob(canvas, knob_rect, edits, Control::SineFrequency);
    }

    fn curves(&self, canvas: &Canvas, chart: &Chart, live: &Live) {
        let [a, b] = if self.mode == Mode::Error {
            chart.shade(canvas, &live.spectra[0], theme::TEXT.gamma_multiply(0.12));
            &live.errors
        } else {
            // B is shaded as well, so that it still shows where A covers its line.
            chart.shade(canvas, &live.spectra[1], SLOT_COLOURS[1].gamma_multiply(0.16));
            &live.spectra
        };
        chart.curve(canvas, b, 1.4, SLOT_COLOURS[1]);
        chart.curve(canvas, a, 1.8, SLOT_COLOURS[0]);
    }
}
