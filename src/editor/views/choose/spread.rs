//! Moving crowded points apart, each as little as will do.

use egui::{Pos2, Rect, Vec2, vec2};
use std::sync::LazyLock;

const STEP: f32 = 2.0;
const MAX_STEPS: i32 = 40;

/// Nearest first. Sideways is preferred: a cost is known less exactly than an SNR.
static MOVES: LazyLock<Vec<Vec2>> = LazyLock::new(|| {
    let steps = || (-MAX_STEPS..=MAX_STEPS).map(|step| step as f32 * STEP);
    let mut moves: Vec<Vec2> = steps().flat_map(|x| steps().map(move |y| vec2(x, y))).collect();
    moves.sort_by_key(|it| (it.x * it.x + 12.0 * it.y * it.y) as u32);
    moves
});

/// Keeps its last answer, since points mostly stay where they are.
#[derive(Default)]
pub struct Spread {
    discs: Vec<(Pos2, f32)>,
    places: Vec<Pos2>,
}

impl Spread {
    /// For discs given by centre and radius, places where none overlaps. Earlier ones move least.
    pub fn places(&mut self, discs: Vec<(Pos2, f32)>, area: Rect) -> &[Pos2] {
        if self.discs != discs {
            self.places.clear();
            for &(wanted, radius) in &discs {
                let is_free = |at: &Pos2| {
                    let mut taken = self.places.iter().zip(&discs);
                    area.contains(*at)
                        && taken.all(|(other, (_, its))| {
                            other.distance_sq(*at) >= (radius + its).powi(2)
                        })
                };
                self.places
                    .push(MOVES.iter().map(|by| wanted + *by).find(is_free).unwrap_or(wanted));
            }
            self.discs = discs;
        }
        &self.places
    }
}
