//! How well the output agrees with the sidechain, right now.

use crate::analysis::align::agreement::null_db;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{self, BODY, HEADING, NOTE};
use egui::{Align2, Rect, pos2};

const HELP: &str = "The correlation of Polyspeed's output with the sidechain. At +1 they add up fully, \
    and at −1 they cancel. The null is what would be left if one were taken from the other, at the \
    best level. It still moves when the bar no longer does.";

pub fn show(canvas: &Canvas, rect: Rect, correlation: Option<f64>) {
    let mut room = canvas.panel(rect);
    let (title, scale) = (room.cut_top(16.0, 6.0), room.cut_bottom(12.0, 4.0));
    canvas.text(title.left_center(), Align2::LEFT_CENTER, "Agreement with the sidechain", HEADING);
    canvas.fill(room, 4.0, theme::WELL);
    let x_of = |value: f64| room.center().x + 0.5 * room.width() * value as f32;
    let marks = [
        (-1.0, Align2::LEFT_CENTER, "−1, they cancel"),
        (0.0, Align2::CENTER_CENTER, "0"),
        (1.0, Align2::RIGHT_CENTER, "+1, they add up"),
    ];
    for (value, align, label) in marks {
        canvas.text(pos2(x_of(value), scale.center().y), align, label, NOTE.sized(11.0));
    }
    let reading = match correlation {
        Some(value) => {
            let colour = if value < 0.0 { theme::WARNING } else { theme::MODULATION };
            let bar = room.with_min_x(x_of(value.min(0.0))).with_max_x(x_of(value.max(0.0)));
            canvas.fill(bar, 2.0, colour);
            format!("{value:+.3}, null {:.0} dB", null_db(value).round() + 0.0).replace('-', "−")
        }
        None => "No reading".to_owned(),
    };
    canvas.line([room.center_top(), room.center_bottom()], 1.0, theme::FAINT);
    canvas.text(
        title.right_center(),
        Align2::RIGHT_CENTER,
        &reading,
        theme::Type { bold: true, ..BODY },
    );
    canvas.describe(rect, "agreement", &format!("Agreement: {reading}")).on_hover_text(HELP);
}
