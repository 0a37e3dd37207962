//! Says that the speed makes a comparison unfair, and offers a nearby one that does not.

use super::canvas::{Canvas, Cut};
use super::edits::Edits;
use super::setup::{self, Setup};
use super::theme::{self, NOTE};
use super::widgets::button::Button;
use crate::analysis::phases;
use crate::plugin::controls::Control;
use crate::plugin::link::Link;
use egui::{Align2, Rect};

pub struct Unfair {
    speed: f64,
    phases: usize,
    /// Otherwise a key or the pitch wheel has set the speed, and moving Rate would not mend it.
    pub is_set_by_rate: bool,
}

impl Unfair {
    /// For slots A and B, as they are heard.
    pub fn for_both_slots(edits: &Edits, link: &Link) -> Option<Self> {
        let setup = Setup::heard(&edits.parameters, link);
        let is_set_by_rate = setup::played_speed(&edits.parameters, link).is_none();
        Some(Self { speed: setup.speed, phases: setup.too_few_phases()?, is_set_by_rate })
    }

    /// For a ranking, which is at the speed of Rate and Pitch.
    pub fn for_every_slot(edits: &Edits) -> Option<Self> {
        let speed = Setup::of(&edits.parameters).speed;
        Some(Self { speed, phases: phases::too_few_for_any(speed)?, is_set_by_rate: true })
    }

    pub fn explanation(&self) -> String {
        let Self { speed, phases, .. } = *self;
        if speed == 1.0 {
            return "At 1× the head keeps its place between two samples, so there is little or nothing to compare.".to_owned();
        }
        format!(
            "At {} a slot reads {} between its points, which hides a poor kernel's faults and makes the winner a matter of luck.",
            print(speed),
            phases::print(phases)
        )
    }

    pub fn show(&self, canvas: &Canvas, mut row: Rect, edits: &mut Edits) {
        let (settings, explanation) = (edits.settings(), self.explanation());
        let rate_for =
            |speed: f64| (speed / (settings.pitch_semitones / 12.0).exp2()).copysign(settings.rate);
        let is_in_reach = |speed: &f64| Control::Rate.spec().range().contains(&rate_for(*speed));
        let button = row.cut_right(80.0, 8.0);
        if self.is_set_by_rate
            && let Some(speed) = phases::fair_speeds_near(self.speed).find(is_in_reach)
        {
            let label = format!("Use {}", print(speed));
            let help = "Moves Rate to the nearest speed at which every slot reads at all phases.";
            if Button::new(&label, help)
                .lit(true)
                .coloured(theme::WARNING)
                .show(canvas, button)
                .clicked()
            {
                edits.set(Control::Rate, rate_for(speed));
            }
        }
        canvas.text(
            row.right_center(),
            Align2::RIGHT_CENTER,
            "Unfair speed",
            NOTE.coloured(theme::WARNING),
        );
        canvas
            .describe(row, "unfair", &format!("Unfair speed. {explanation}"))
            .on_hover_text(explanation);
    }
}

/// To four decimals at most.
pub fn print(speed: f64) -> String {
    format!("{}×", (speed * 1e4).round() / 1e4 + 0.0)
}
