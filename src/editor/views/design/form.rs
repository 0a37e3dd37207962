//! What to design.

use super::job::Request;
use crate::design::delay_error::{BANDS, SHARE, USUAL_BAND};
use crate::design::search::cheapest::{MOST_DB, Wish};
use crate::design::search::problem::Shape;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{BODY, NOTE};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::menu::{Item, Menu};
use crate::text;
use egui::{Align2, DragValue, Rect};
use polyspeed_resample::internals::{MAX_RATIO, Polynomial};

pub const HEIGHT: f32 = 160.0;
const FIELD_WIDTH: f32 = 100.0;
const METHODS: [&str; 2] = ["Minimax", "Evolution"];

pub struct Form {
    is_by_quality: bool,
    shape: Shape,
    /// An index into `METHODS`.
    method: usize,
    snr_db: f64,
    /// For the cheapest design. `None` is the lowest that can reach it.
    cheapest_ratio: Option<usize>,
}

impl Form {
    pub fn new() -> Self {
        let shape = Shape { points: 6, order: 5, ratio: 2, band: USUAL_BAND };
        Self { is_by_quality: false, shape, method: 0, snr_db: 120.0, cheapest_ratio: None }
    }

    pub fn request(&self) -> Request {
        let wish = Wish { snr_db: self.snr_db, ratio: self.cheapest_ratio, band: self.band() };
        match (self.is_by_quality, self.method) {
            (true, _) => Request::Cheapest(wish),
            (false, 1) if self.shape.ratio > 1 => Request::Evolution(self.shape),
            (false, _) => Request::Minimax(self.shape),
        }
    }

    pub fn band(&self) -> f64 {
        self.shape.band
    }

    /// Brings Band into view, with this value.
    pub fn turn_to_1x(&mut self, band: f64) {
        (self.shape.ratio, self.cheapest_ratio, self.shape.band) = (1, Some(1), band);
    }

    pub fn ratio(&self) -> usize {
        if self.is_by_quality { self.cheapest_ratio.unwrap_or(2) } else { self.shape.ratio }
    }

    pub fn show(&mut self, canvas: &mut Canvas, mut room: Rect) {
        let modes = [
            ("By size", "Designs the best kernel of a size."),
            ("By quality", "Finds the cheapest design above some modified SNR."),
        ];
        let rects = room.cut_top(26.0, 10.0).columns::<2>(5.0);
        for (is_by_quality, (rect, (label, help))) in
            [false, true].into_iter().zip(rects.into_iter().zip(modes))
        {
            if Button::new(label, help)
                .lit(self.is_by_quality == is_by_quality)
                .show(canvas, rect)
                .clicked()
            {
                self.is_by_quality = is_by_quality;
            }
        }
        if self.is_by_quality { self.by_quality(canvas, room) } else { self.by_size(canvas, room) }
    }

    fn by_size(&mut self, canvas: &mut Canvas, mut room: Rect) {
        let Shape { points, order, ratio, .. } = &mut self.shape;
        let help = "How many samples the kernel reads.";
        let pairs = pick(
            canvas,
            &mut room,
            ("Points", help),
            (*points / 2 - 1, Polynomial::MAX_POINTS / 2),
            |index| (2 * index + 2).to_string(),
        );
        *points = 2 * pairs + 2;
        let help = "The order of its polynomial.";
        *order = pick(
            canvas,
            &mut room,
            ("Order", help),
            (*order, Polynomial::MAX_ORDER + 1),
            |index| index.to_string(),
        );
        let help = "The ratio of its input. 1x is for an engine that cannot oversample. A slot has the powers of two up to 32x.";
        *ratio =
            1 + pick(canvas, &mut room, ("Oversampling", help), (*ratio - 1, MAX_RATIO), |index| {
                format!("{}x", index + 1)
            });
        if *ratio == 1 {
            return self.band_field(canvas, &mut room);
        }
        let help = "Minimax solves for the optimum. Differential Evolution is the paper's method, and slower.";
        self.method =
            pick(canvas, &mut room, ("Method", help), (self.method, METHODS.len()), |index| {
                METHODS[index].to_owned()
            });
    }

    fn band_field(&mut self, canvas: &mut Canvas, room: &mut Rect) {
        let rect = labelled(canvas, room, "Band") * canvas.scale;
        let field = DragValue::new(&mut self.shape.band).range(BANDS).speed(0.002).max_decimals(3);
        let field = field.custom_parser(|typed| text::quantity(typed, SHARE));
        canvas.ui.place(rect, field).accessible_name("Band").on_hover_text(
            "The share of the sample rate up to which the error counts. At 48 kHz, 0.3 is 14.4 kHz.",
        );
    }

    fn by_quality(&mut self, canvas: &mut Canvas, mut room: Rect) {
        let rect = labelled(canvas, &mut room, "At least");
        let field = DragValue::new(&mut self.snr_db)
            .range(0.0..=MOST_DB)
            .speed(0.5)
            .max_decimals(0)
            .suffix(" dB");
        let field = canvas.ui.place(
            rect * canvas.scale,
            field.custom_parser(|typed| text::quantity(typed, text::DECIBELS)),
        );
        field.accessible_name("At least").on_hover_text(
            "The modified SNR to reach, or at 1x how far the worst error must lie below the signal: 90 dB is enough for 16 bits, and 138 dB for 24.",
        );
        let help = "The ratio of its input. Lowest takes the first of 2x to 32x that can reach it.";
        let choices = (self.cheapest_ratio.unwrap_or(0), MAX_RATIO + 1);
        let name = |index| if index == 0 { "Lowest".to_owned() } else { format!("{index}x") };
        let index = pick(canvas, &mut room, ("Oversampling", help), choices, name);
        self.cheapest_ratio = (index > 0).then_some(index);
        if index == 1 {
            self.band_field(canvas, &mut room);
        }
        canvas.paragraph(
            room,
            "Finds the size with the fewest operations that reaches this.",
            NOTE,
        );
    }
}

/// Cuts off a row with this label, and returns the room for its field.
fn labelled(canvas: &Canvas, room: &mut Rect, label: &str) -> Rect {
    let mut row = room.cut_top(26.0, 5.0);
    canvas.text(row.left_center(), Align2::LEFT_CENTER, label, BODY);
    row.cut_right(FIELD_WIDTH, 0.0)
}

/// A row with a menu. Returns what is selected now.
fn pick(
    canvas: &Canvas,
    room: &mut Rect,
    (name, help): (&str, &str),
    (selected, count): (usize, usize),
    label: impl Fn(usize) -> String,
) -> usize {
    let menu = Menu { name, help, shown: &label(selected), selected: Some(selected), count };
    let rect = labelled(canvas, room, name);
    menu.show(canvas, rect, |index| Item::plain(label(index))).0.unwrap_or(selected)
}
