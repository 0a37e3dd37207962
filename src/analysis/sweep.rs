//! A spectrogram of a sine sweep through a slot. A perfect one shows one line; each image is another.

use super::passage::MARGIN_FRAMES;
use super::spectrum::{self, Analyser};
use polyspeed_resample::internals::{AnySlot, Frame, TOP_SPEED, play_steady};
use std::f64::consts::PI;

/// From left to right the sweep on the tape rises from 0 to half the sample rate.
pub const COLUMNS: usize = 240;
/// From the top down, the output's frequency falls from half the sample rate to 0.
pub const ROWS: usize = 256;
pub const FLOOR_DB: f64 = -160.0;
/// The output frames in each column.
const WINDOW_FRAMES: usize = 2048;
/// The floor's colour and the sweep's own, and those at even steps between. Each is lighter than
/// the one before, so the picture reads in grey too.
const COLOURS: [[u8; 3]; 6] =
    [[6, 7, 12], [40, 28, 104], [132, 40, 132], [216, 78, 82], [250, 164, 48], [255, 252, 214]];

pub struct Spectrogram {
    /// Row after row, relative to the sweep on the tape.
    levels_db: Vec<f32>,
}

impl Spectrogram {
    pub fn new(slot: &AnySlot, anti_alias: bool, speed: f64) -> Self {
        let speed = speed.abs().min(TOP_SPEED);
        let analyser = Analyser::of_length(WINDOW_FRAMES);
        let column_frames = WINDOW_FRAMES as f64 * speed;
        let sweep_frames = (COLUMNS as f64 * column_frames).max(1.0);
        let sweep =
            |frame: i64| [(PI * (frame as f64).powi(2) / (2.0 * sweep_frames)).sin() as f32; 2];
        let mut levels_db = vec![0.0; ROWS * COLUMNS];
        for column in 0..COLUMNS {
            let start = column as f64 * column_frames;
            let first = start as i64 - MARGIN_FRAMES as i64;
            let end = (start + column_frames) as i64 + MARGIN_FRAMES as i64;
            let tape: Vec<Frame> = (first..end).map(sweep).collect();
            let played =
                play_steady(&tape, slot, anti_alias, start - first as f64, speed, WINDOW_FRAMES)
                    .expect("the speed is limited, and the position small");
            let power = analyser.power(played.iter().map(|frame| frame[0].into()));
            for (row, bins) in (0..ROWS).rev().zip(power.chunks(power.len() / ROWS)) {
                let strongest = bins.iter().copied().fold(0.0, f64::max);
                levels_db[row * COLUMNS + column] = spectrum::power_db(strongest) as f32;
            }
        }
        Self { levels_db }
    }

    /// Row after row.
    pub fn levels_db(&self) -> impl Iterator<Item = f64> {
        self.levels_db.iter().map(|level| f64::from(*level).clamp(FLOOR_DB, 0.0))
    }
}

/// Red, green and blue.
pub fn colour(level_db: f64) -> [u8; 3] {
    let place = (1.0 - level_db / FLOOR_DB).clamp(0.0, 1.0) * (COLOURS.len() - 1) as f64;
    let below = (place as usize).min(COLOURS.len() - 2);
    let blend = |channel: usize| {
        let [from, to] = [below, below + 1].map(|stop| f64::from(COLOURS[stop][channel]));
        (from + (to - from) * (place - below as f64)).round() as u8
    };
    [0, 1, 2].map(blend)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kernel, Oversampling, Slot};

    #[test]
    fn it_shows_the_sweep_and_the_image_that_the_kernels_response_predicts() {
        let linear =
            Slot { kernel: Kernel::Linear, oversampling: Oversampling::X1, pre_emphasis: false };
        let (speed, column) = (0.61, 150);
        let tone = 0.5 * (column as f64 + 0.5) / COLUMNS as f64;
        let level_at = |picture: &Spectrogram, on_tape: f64| {
            let row = ROWS - 1 - (2.0 * on_tape * speed * ROWS as f64) as usize;
            picture.levels_db().nth(row * COLUMNS + column).unwrap()
        };
        let [dirty, clean] =
            [linear, Slot::default()].map(|it| Spectrogram::new(&it.into(), true, speed));
        let sinc_squared_db = |turns: f64| 40.0 * ((PI * turns).sin() / (PI * turns)).log10();
        for line in [tone, 1.0 - tone] {
            assert!((level_at(&dirty, line) - sinc_squared_db(line)).abs() < 1.0, "{line}");
        }
        assert!(level_at(&clean, tone) > -1.0 && level_at(&clean, 1.0 - tone) < -140.0);
    }
}
