//! The page for putting this track in line with another microphone, which is on the sidechain.

mod charts;
mod listener;
mod meter;
mod words;

use super::GAP;
use super::canvas::{Canvas, Cut};
use super::edits::Edits;
use super::play::{self, synced};
use super::theme::{self, BODY, HEADING, NOTE};
use super::widgets::button::{self, Button};
use super::widgets::knob;
use crate::analysis::align::Peak;
use crate::delay_text;
use crate::plugin::Instance;
use crate::plugin::controls::Control;
use egui::{Align2, Rect, Vec2, vec2};
use listener::{Listener, Outcome, Readings};
use polyspeed_engine::internals::{NoteValue, PatternState, range};
use std::sync::Arc;

pub struct AlignPage {
    instance: Arc<Instance>,
    /// While the page is in sight, or a take is under way.
    listener: Option<Listener>,
    is_taking: bool,
    /// As the last frame had them.
    readings: Readings,
    outcome: Option<Outcome>,
    /// The place among the outcome's peaks of the one that was last chosen.
    chosen: usize,
}

impl AlignPage {
    pub fn new(instance: Arc<Instance>) -> Self {
        let (listener, is_taking, readings, outcome, chosen) = Default::default();
        Self { instance, listener, is_taking, readings, outcome, chosen }
    }

    pub fn has_news(&self) -> bool {
        self.listener.as_ref().is_some_and(|listener| listener.readings() != self.readings)
    }

    /// Call it on every frame, whichever page shows, so that a take is never left waiting.
    pub fn supervise(&mut self, edits: &mut Edits, is_in_sight: bool) {
        let outcome = self.listener.as_ref().and_then(Listener::take_outcome);
        if let Some(outcome) = outcome.filter(|_| self.is_taking) {
            (self.outcome, self.is_taking) = (Some(outcome), false);
            self.choose(0, edits);
        }
        // Peaks count frames, so at another sample rate a click on one would set the wrong Fine.
        self.outcome.take_if(|it| it.sample_rate_hz != edits.parameters.sample_rate_hz());
        if !is_in_sight && !self.is_taking {
            self.listener = None;
        } else if self.listener.is_none() {
            self.listener = Listener::start(Arc::clone(&self.instance)).ok();
        }
        self.readings = self.listener.as_ref().map(Listener::readings).unwrap_or_default();
    }

    /// Puts one of the peaks in force, if Fine can reach it.
    fn choose(&mut self, place: usize, edits: &mut Edits) {
        self.chosen = place;
        let Some(Outcome { sample_rate_hz, found: Ok(found) }) = &self.outcome else { return };
        let peak = found.peaks[place];
        if !is_within_reach(peak) {
            return;
        }
        // A host keeps Delay in 32 bits, which at 100 ms is coarser than Fine. So Delay takes the
        // whole frames, and Fine all that is then missing.
        let frames_per_ms = sample_rate_hz / 1000.0;
        let delay_ms = peak.delay_frames.round().max(0.0) / frames_per_ms;
        let kept_frames = edits.parameters.as_kept(Control::Delay, delay_ms) * frames_per_ms;
        edits.end_drawing();
        edits.set(Control::DelayNote, NoteValue::FREE.0 as f64);
        edits.set(Control::Delay, delay_ms);
        edits.set(Control::Fine, ((peak.delay_frames - kept_frames) * 1e3).round() / 1e3);
        edits.set(Control::Polarity, peak.is_inverted().into());
        edits.end_drawing();
    }

    pub fn show(&mut self, canvas: &mut Canvas, mut room: Rect, edits: &mut Edits, is_blind: bool) {
        let song = self.instance.link.observation().map_or(play::USUAL_SONG, |seen| seen.patterns);
        let hz = edits.parameters.sample_rate_hz();
        let head = head(edits, &song, hz);
        let mut column = room.cut_left(336.0, GAP);
        controls(canvas, column.cut_bottom(222.0, GAP), edits, &song, head.delay_frames / hz);
        self.button_and_words(canvas, column, edits, head);
        // The depth of the null would tell which slot is playing.
        meter::show(
            canvas,
            room.cut_top(84.0, GAP),
            self.readings.correlation.filter(|_| !is_blind),
        );
        let found =
            self.outcome.as_ref().and_then(|it| Some((it.found.as_ref().ok()?, it.sample_rate_hz)));
        if let Some(place) = charts::show(canvas, room, found, self.chosen, head) {
            self.choose(place, edits);
        }
    }

    fn button_and_words(&mut self, canvas: &Canvas, rect: Rect, edits: &Edits, head: Peak) {
        let mut room = canvas.panel(rect);
        let (label, help) = match self.is_taking {
            true => ("Cancel", "Stops listening, and changes nothing."),
            false => ("Listen and align", "Listens, and then sets Delay, Fine and Polarity."),
        };
        let button = Button::new(label, help).named("Listen and align").lit(!self.is_taking);
        if button.show(canvas, room.cut_top(36.0, 6.0)).clicked()
            && let Some(listener) = &self.listener
        {
            self.is_taking = !self.is_taking;
            listener.order_take(self.is_taking);
        }
        let bar = room.cut_top(4.0, 8.0);
        let progress = self.readings.progress;
        if self.is_taking {
            canvas.fill(bar, 2.0, theme::RAISED);
            canvas.fill(
                bar.with_max_x(bar.left() + bar.width() * progress),
                2.0,
                theme::MODULATION,
            );
        }
        let (said, is_warning) = match &self.outcome {
            _ if self.is_taking => (words::while_taking(progress).to_owned(), false),
            None => (words::introduction(), false),
            Some(outcome) => words::about(outcome, self.chosen, head),
        };
        let colour = if is_warning { theme::WARNING } else { theme::TEXT };
        let rest = canvas.paragraph(room, &said, BODY.coloured(colour));
        if let Some(caution) = words::caution(edits) {
            canvas.paragraph(
                rest.translate(vec2(0.0, 10.0)),
                &caution,
                NOTE.coloured(theme::WARNING),
            );
        }
    }
}

fn is_within_reach(peak: Peak) -> bool {
    // An estimate that is only just past the end of Fine is as good as on it.
    peak.delay_frames > range::FINE_SAMPLES.start() - 0.01
}

/// Whether the controls are set for this peak.
fn is_in_force(peak: Peak, head: Peak) -> bool {
    (peak.delay_frames - head.delay_frames).abs() < 0.011
        && peak.is_inverted() == head.is_inverted()
}

/// Where Delay and Fine put the head, with a height of 1 or −1 for Polarity.
fn head(edits: &Edits, song: &PatternState, hz: f64) -> Peak {
    let settings = edits.settings();
    let note = if settings.sync { settings.internal.delay_note } else { NoteValue::FREE };
    let delay = note.apply(settings.delay_ms, range::DELAY_MS, song.tempo_bpm, song.bar_beats);
    Peak {
        delay_frames: delay.ms * hz / 1000.0 + settings.fine_samples,
        height: if settings.internal.is_inverted { -1.0 } else { 1.0 },
    }
}

fn controls(canvas: &mut Canvas, rect: Rect, edits: &mut Edits, song: &PatternState, seconds: f64) {
    let mut room = canvas.panel(rect);
    let [mut delay, fine, mut polarity] = room.cut_top(knob::HEIGHT, 14.0).columns(4.0);
    canvas.text(delay.cut_top(16.0, 1.0).center(), Align2::CENTER_CENTER, "Delay", NOTE);
    let value = delay.cut_bottom(19.0, 0.0);
    let dial = Rect::from_center_size(delay.center() + vec2(0.0, 2.0), Vec2::splat(delay.height()));
    synced::show(canvas, [dial, value], edits, [Control::Delay, Control::DelayNote], song);
    knob::knob(canvas, fine, edits, Control::Fine);
    canvas.text(polarity.cut_top(16.0, 8.0).center(), Align2::CENTER_CENTER, "Polarity", NOTE);
    for index in 0..2 {
        let rect = polarity.cut_top(28.0, 4.0).shrink2(vec2(6.0, 0.0));
        button::option(canvas, rect, edits, Control::Polarity, index, theme::TEXT);
    }

    let title = room.cut_top(16.0, 4.0).left_center();
    canvas.text(title, Align2::LEFT_CENTER, "Delay and Fine together", HEADING);
    let hz = edits.parameters.sample_rate_hz();
    let values = delay_text::in_each_unit(seconds * hz, hz);
    for (name, value) in ["Time", "Samples", "Distance"].into_iter().zip(values) {
        let row = room.cut_top(24.0, 0.0);
        canvas.text(row.left_center(), Align2::LEFT_CENTER, name, NOTE);
        canvas.text(row.right_center(), Align2::RIGHT_CENTER, &value, BODY.sized(15.0));
        canvas.describe(row, name, &format!("{name}: {value}")).on_hover_text(
            "Delay can be typed in ms, samples, cm, m, in or ft. Sound is taken to travel 343 m a second.",
        );
    }
}
