//! All that can change the picture without a touch. While it stays the same, nothing is repainted.

use super::Editor;
use super::place::Page;
use crate::Settings;
use crate::analysis::live::Verdict;
use crate::plugin::controls::SPECS;
use polyspeed_engine::internals::{PatternState, REACH_MS};
use polyspeed_resample::internals::AnySlot;
use std::mem::{Discriminant, discriminant};

#[derive(PartialEq)]
pub struct Glance {
    stored: Vec<(f64, Option<f32>)>,
    patterns_revision: u64,
    memory: [String; 3],
    tape: Option<Tape>,
    verdict: Option<([AnySlot; 2], Discriminant<Verdict>)>,
    slot_revision: u64,
    findings_revision: u64,
    is_auditioning: bool,
    /// In whole dB.
    output_levels: [i32; 2],
    has_sidechain: bool,
}

#[derive(PartialEq)]
struct Tape {
    settings: Settings,
    lag_frames: f64,
    explanation: &'static str,
    patterns: PatternState,
    /// While there is sound on the tape, the waveform and the figures move.
    front_frame: Option<i64>,
}

impl Editor {
    pub(super) fn glance(&self) -> Glance {
        let (parameters, findings) = (&self.edits.parameters, self.worker.findings());
        let stored = |control| (parameters.value(control), parameters.modulated_travel(control));
        let tape = self.link.observation().map(|seen| {
            let reach_frames = REACH_MS * seen.sample_rate_hz / 1000.0;
            let has_playhead = seen.patterns.playing.is_some() && self.place.page == Page::Play;
            let still = PatternState { phase: 0.0, song_beats: 0.0, ..seen.patterns };
            Tape {
                settings: seen.settings,
                lag_frames: seen.lag_frames.round(),
                explanation: super::panels::tape::explanation(&seen),
                patterns: if has_playhead { seen.patterns } else { still },
                front_frame: (self.link.peak(&seen, -seen.future_frames() as f64, reach_frames)
                    > 0.0)
                    .then_some(seen.front_frame),
            }
        });
        Glance {
            stored: SPECS.iter().map(|spec| stored(spec.control)).collect(),
            patterns_revision: parameters.patterns.revision(),
            memory: [parameters.view.get(), parameters.preset.get(), parameters.notice.get()],
            tape,
            verdict: findings.live.map(|live| (live.slots.clone(), discriminant(&live.verdict))),
            slot_revision: parameters.slot_revision(),
            findings_revision: findings.ratings.revision + findings.errands.revision,
            output_levels: self.link.output_levels().map(|it| (20.0 * it.max(1e-3).log10()) as i32),
            has_sidechain: self.link.has_sidechain(),
            is_auditioning: self.link.is_auditioning(),
        }
    }
}
