use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme::{self, NOTE};
use crate::editor::widgets::{knob, menu};
use crate::plugin::controls::Control;
use crate::plugin::link::Link;
use egui::{Align2, Rect};

const METER_RANGE_DB: f32 = 60.0;

fn meter(canvas: &Canvas, rect: Rect, levels: [f32; 2]) {
    let levels_db = levels.map(|level| 20.0 * level.log10());
    for (bar, db) in rect.columns::<2>(2.0).into_iter().zip(levels_db) {
        canvas.fill(bar, 1.0, theme::WELL);
        let height = (1.0 + db / METER_RANGE_DB).clamp(0.0, 1.0) * bar.height();
        let colour = if db > 0.0 { theme::WARNING } else { theme::MODULATION.gamma_multiply(0.85) };
        canvas.fill(bar.with_min_y(bar.bottom() - height), 1.0, colour);
    }
    let words = match levels_db[0].max(levels_db[1]) {
        db if db < -METER_RANGE_DB => "Output level: silent".to_owned(),
        db => format!("Output level: {db:.0} dBFS"),
    };
    canvas.describe(rect, "meter", &words).on_hover_text(&words);
}

/// Returns the room that is left under Source.
pub fn show(canvas: &mut Canvas, rect: Rect, edits: &mut Edits, link: &Link) -> Rect {
    let mut room = canvas.panel(rect);
    meter(canvas, room.cut_right(10.0, 2.0), link.output_levels());
    let mut source = room.cut_left(82.0, 8.0);
    canvas.text(source.cut_top(16.0, 0.0).center(), Align2::CENTER_CENTER, "Source", NOTE);
    source.cut_top(9.0, 0.0);
    menu::choice(canvas, source.cut_top(28.0, 7.0), edits, Control::Source);
    let [mix, output] = room.columns(4.0);
    knob::knob(canvas, mix, edits, Control::Mix);
    knob::knob(canvas, output, edits, Control::Output);
    source
}
