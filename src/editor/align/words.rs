//! What the Align page says.

use super::listener::{Outcome, TAKE_SECONDS};
use super::{is_in_force, is_within_reach};
use crate::analysis::align::{Peak, REACH_MS, Refusal};
use crate::delay_text;
use crate::editor::edits::Edits;
use crate::plugin::controls::Control::{self, *};

/// Away from its default, each of these undoes what Align has set.
const DISTURBING: [Control; 11] =
    [Rate, Pitch, TapeStop, Hold, Pattern, Wow, Flutter, Mix, KeepBass, Source, Bypass];

pub fn introduction() -> String {
    format!(
        "Put Polyspeed on the microphone that is nearer the sound, and route the other one to its \
         sidechain. Then play the song, and Align listens to {TAKE_SECONDS} seconds of it."
    )
}

pub fn while_taking(progress: f32) -> &'static str {
    if progress > 0.0 {
        "Listening. Keep the song playing."
    } else {
        "Waiting for sound on this track and on the sidechain. Play the song."
    }
}

/// With whether it is a warning.
pub fn about(outcome: &Outcome, chosen: usize, head: Peak) -> (String, bool) {
    let peak = match &outcome.found {
        Ok(found) => found.peaks[chosen],
        Err(refusal) => return (format!("Nothing was changed. {}", reason(*refusal)), true),
    };
    // No line is to break between a number and its unit.
    let [time, samples, distance] =
        delay_text::in_each_unit(peak.delay_frames.abs(), outcome.sample_rate_hz)
            .map(|it| it.replace(' ', "\u{a0}"));
    let amount = format!("{time}, which is {samples}, or {distance}");
    if !is_within_reach(peak) {
        let words = format!(
            "Nothing was changed. This track is the later one, by {amount}. That is more than Fine \
             can reach, so put Polyspeed on the other track, with this one on its sidechain."
        );
        return (words, true);
    }
    let side = if peak.delay_frames < -0.0005 { "later" } else { "earlier" };
    let polarity = if peak.is_inverted() { "opposite" } else { "the same" };
    let state = match is_in_force(peak, head) {
        true => "Delay, Fine and Polarity are set to match.",
        false => "The controls are set otherwise now. Click the peak to go back to it.",
    };
    let words = format!(
        "This track is {side} than the sidechain by {amount}. Its polarity is {polarity}. {state}"
    );
    (words, false)
}

fn reason(refusal: Refusal) -> String {
    const ROUTE: &str = "Route the other microphone to Polyspeed's sidechain";
    match refusal {
        Refusal::BothSilent => {
            format!("This track and the sidechain were both silent. {ROUTE}, and play the song.")
        }
        Refusal::TrackSilent => "This track was silent. Play a part in which it sounds.".into(),
        Refusal::ReferenceSilent => {
            format!("There is no sidechain, or it was silent. {ROUTE}, and see that it plays.")
        }
        Refusal::Unrelated => format!(
            "This track and the sidechain seem unrelated: no delay within {REACH_MS} ms makes them \
             agree. Play a part in which both microphones hear the same sound."
        ),
        Refusal::ManyFits => "The sound fits at many delays, as a steady tone does. Play a part \
                              with drums, words or changing notes."
            .into(),
    }
}

pub fn caution(edits: &Edits) -> Option<String> {
    let moved = DISTURBING.into_iter().filter(|it| edits.value(*it) != it.spec().default());
    let names: Vec<_> = moved.map(|control| control.spec().name).collect();
    (!names.is_empty()).then(|| format!("To keep the two in line, reset {}.", names.join(", ")))
}
