use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{BODY, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::chart::{Axis, Chart};
use crate::editor::widgets::knob;
use crate::editor::worker::{Live, SPECTRUM_FROM_HZ};
use crate::plugin::controls::Control;
use egui::{Align2, Rect, vec2};

pub fn show(canvas: &mut Canvas, mut room: Rect, edits: &mut Edits, live: Option<&Live>) {
    let mut side = room.cut_right(190.0, 18.0);
    let top_hz =
        live.map_or(24_000.0, |live| (live.sample_rate_hz / 2.0).max(2.0 * SPECTRUM_FROM_HZ));
    let frequency =
        (Axis::logarithmic(SPECTRUM_FROM_HZ..=top_hz), "Level in dBFS, against frequency in Hz");
    let chart = Chart::draw(canvas, room, frequency, Axis::linear(-160.0..=0.0, 9.0));
    match live {
        // B is shaded as well, so that it still shows where A covers its line.
        Some(live) => {
            chart.shade(canvas, &live.spectra[1], SLOT_COLOURS[1].gamma_multiply(0.16));
            [1, 0].into_iter().for_each(|slot| {
                chart.curve(
                    canvas,
                    &live.spectra[slot],
                    1.4 + 0.4 * (1 - slot) as f32,
                    SLOT_COLOURS[slot],
                )
            });
        }
        None => {
            _ = canvas.text(chart.area.center(), Align2::CENTER_CENTER, "Waiting for audio", NOTE)
        }
    }

    for (index, slot) in edits.parameters.slots().iter().enumerate() {
        let label =
            format!("{}  {}, {}", SLOT_NAMES[index], slot.kernel.name(), slot.oversampling.name());
        canvas.text(
            side.cut_top(18.0, 2.0).left_center(),
            Align2::LEFT_CENTER,
            label,
            BODY.coloured(SLOT_COLOURS[index]),
        );
    }
    let knob_rect = side.cut_bottom(knob::HEIGHT, 0.0).shrink2(vec2(40.0, 0.0));
    let hint = "Set Source to Sine and move Rate off 1×. One line is the tone. Every other line is an image that the interpolator has added.";
    canvas.paragraph(side.translate(vec2(0.0, 10.0)), hint, NOTE);
    knob::knob(canvas, knob_rect, edits, Control::SineFrequency);
}
