//! A point's shape tells its kernel's family, and its colour the ratio.

use crate::editor::canvas::Canvas;
use egui::{Color32, Pos2, Rect, Vec2, vec2};
use polyspeed_resample::internals::AnyKernel;
use polyspeed_resample::internals::KernelInternals;

/// By ratio. They differ in lightness as well as hue, and none is a slot's.
pub const RATIO_COLOURS: [Color32; 6] = [
    Color32::from_rgb(0x80, 0x89, 0x99),
    Color32::from_rgb(0xf4, 0xf6, 0xfa),
    Color32::from_rgb(0x2f, 0xb8, 0x86),
    Color32::from_rgb(0xe8, 0xe0, 0x50),
    Color32::from_rgb(0xf0, 0x78, 0xa8),
    Color32::from_rgb(0x80, 0x70, 0xf8),
];

#[derive(Clone, Copy)]
pub enum Marker {
    Classical,
    Optimal,
    Minimax,
    Custom,
    Baseline,
}

impl Marker {
    pub const NAMED: [(Self, &str); 5] = [
        (Self::Classical, "Classical"),
        (Self::Optimal, "Optimal"),
        (Self::Minimax, "Minimax"),
        (Self::Custom, "Custom"),
        (Self::Baseline, "Baseline"),
    ];

    pub fn of(kernel: &AnyKernel) -> Self {
        match kernel {
            AnyKernel::Custom(_) => Self::Custom,
            AnyKernel::Baseline(_) => Self::Baseline,
            AnyKernel::Listed(kernel) if !kernel.is_the_papers() => Self::Minimax,
            AnyKernel::Listed(kernel) if kernel.is_designed_per_ratio() => Self::Optimal,
            AnyKernel::Listed(_) => Self::Classical,
        }
    }

    pub fn draw(self, canvas: &Canvas, at: Pos2, colour: Color32) {
        let polygon = |corners: &[[f32; 2]]| {
            canvas.polygon(corners.iter().map(|[x, y]| at + vec2(*x, *y)), colour)
        };
        match self {
            Self::Classical => canvas.disc(at, 3.0, colour),
            Self::Optimal => polygon(&[[0.0, -4.6], [4.6, 0.0], [0.0, 4.6], [-4.6, 0.0]]),
            Self::Minimax => canvas.fill(Rect::from_center_size(at, Vec2::splat(7.5)), 0.5, colour),
            Self::Baseline => canvas.ring(at, 3.8, 1.8, colour),
            Self::Custom => polygon(&[[0.0, -5.4], [5.2, 3.8], [-5.2, 3.8]]),
        }
    }
}
