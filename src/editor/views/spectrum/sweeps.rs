//! The spectrograms of a sweep, A beside B.

use crate::analysis::sweep::{self, COLUMNS, FLOOR_DB, ROWS};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::errands::Sweeps;
use crate::editor::fair_speed;
use crate::editor::theme::{BODY, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::chart::{Axis, Chart};
use egui::{Align2, Color32, ColorImage, Pos2, Rect, TextureHandle, TextureOptions, pos2, vec2};
use std::sync::Arc;

const KEY_STEP_DB: f64 = 20.0;

#[derive(Default)]
pub struct SweepsView {
    /// The pictures that were last sent to the graphics card.
    shown: Option<(Arc<Sweeps>, [TextureHandle; 2])>,
}

impl SweepsView {
    pub fn show(
        &mut self,
        canvas: &Canvas,
        mut room: Rect,
        sweeps: Option<&Arc<Sweeps>>,
        sample_rate_hz: f64,
    ) {
        let Some(sweeps) = sweeps else { return };
        self.shown.take_if(|(shown, _)| !Arc::ptr_eq(shown, sweeps));
        let (_, textures) = self.shown.get_or_insert_with(|| {
            let textures = sweeps.pictures.each_ref().map(|picture| {
                let image =
                    ColorImage::new([COLUMNS, ROWS], picture.levels_db().map(colour).collect());
                canvas.ui.ctx().load_texture("sweep", image, TextureOptions::LINEAR)
            });
            (Arc::clone(sweeps), textures)
        });

        key(canvas, room.cut_right(52.0, 8.0).shrink2(vec2(0.0, 28.0)));
        let setup = &sweeps.setup;
        for (index, mut rect) in room.columns::<2>(4.0).into_iter().enumerate() {
            let aliases = setup.speed > 1.0 && !setup.anti_alias[index];
            let title = format!(
                "{}  {}{}",
                SLOT_NAMES[index],
                setup.slots[index].title(),
                if aliases { ", no anti-alias" } else { "" }
            );
            let top = rect.cut_top(18.0, 4.0).left_center() + vec2(34.0, 0.0);
            canvas.text(top, Align2::LEFT_CENTER, &title, BODY.coloured(SLOT_COLOURS[index]));
            let khz = || Axis::linear(0.0..=sample_rate_hz / 2000.0, 7.0);
            let name =
                format!("kHz heard at {}, against kHz on the tape", fair_speed::print(setup.speed));
            let area = Chart::draw(canvas, rect, (khz(), &name), khz()).area;
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            canvas.ui.painter().image(
                textures[index].id(),
                area * canvas.scale,
                whole,
                Color32::WHITE,
            );
            canvas.describe(area, ("sweep", index), &format!("Sweep through {title}"));
        }
    }
}

fn key(canvas: &Canvas, mut room: Rect) {
    let bar = room.cut_left(12.0, 5.0);
    let height_of = |level_db: f64| bar.top() + bar.height() * (level_db / FLOOR_DB) as f32;
    for level_db in (0..-FLOOR_DB as i32).map(|it| f64::from(-it)) {
        canvas.fill(bar.with_min_y(height_of(level_db)), 0.0, colour(level_db));
        if level_db % KEY_STEP_DB == 0.0 {
            let label =
                if level_db == 0.0 { "0 dB".to_owned() } else { format!("−{}", -level_db) };
            canvas.text(
                pos2(room.left(), height_of(level_db)),
                Align2::LEFT_CENTER,
                label,
                NOTE.sized(11.0),
            );
        }
    }
}

fn colour(level_db: f64) -> Color32 {
    let [red, green, blue] = sweep::colour(level_db);
    Color32::from_rgb(red, green, blue)
}
