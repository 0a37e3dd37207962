//! The ABX test.

use crate::analysis::abx::Test;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme;
use crate::editor::theme::{BODY, FIGURE, NOTE, SLOT_COLOURS};
use crate::editor::widgets::button::Button;
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use egui::{Align2, DragValue, Key, Rect, vec2};
use polyspeed_engine::internals::Audition;
use polyspeed_engine::internals::SettingsInternals;
use polyspeed_resample::internals::AnySlot;

const DEFAULT_TRIALS: usize = 16;
const INTRODUCTION: &str = "In each trial X is secretly A or B. Switch between the three as often as you like, then say which X is.\n\n\
    Play something first, with Rate away from 1×. Hold repeats one passage. Closing the window ends the test.";
/// What can be played, each with its key.
const PLAYS: [(&str, Key); 3] = [("A", Key::A), ("X", Key::X), ("B", Key::B)];
const X: usize = 1;
const ANSWERS: [(&str, Key); 2] = [("X is A", Key::Num1), ("X is B", Key::Num2)];

pub fn has_key(key: Key) -> bool {
    PLAYS.iter().chain(&ANSWERS).any(|(_, its)| *its == key)
}

struct Session {
    test: Test,
    /// As it was at the start.
    slot_revision: u64,
    /// An index into `PLAYS`.
    playing: usize,
    /// What the log says about the test's conditions.
    conditions: String,
}

pub struct BlindView {
    trials: usize,
    session: Option<Session>,
    switches: u32,
    notice: Option<&'static str>,
}

impl BlindView {
    pub fn new() -> Self {
        Self { trials: DEFAULT_TRIALS, session: None, switches: 0, notice: None }
    }

    pub fn is_running(&self) -> bool {
        self.session.as_ref().is_some_and(|session| session.test.x_is_b().is_some())
    }

    /// Ends a test that can no longer be trusted. Call it on every frame, whichever view shows.
    pub fn supervise(&mut self, parameters: &Parameters, link: &Link) {
        let notice = match &self.session {
            Some(_) if !self.is_running() => None,
            // X follows its slot, so any change to one may have given it away, undone or not.
            Some(session) if session.slot_revision != parameters.slot_revision() => {
                Some("A slot was changed or a state loaded, so the test was ended without a score.")
            }
            Some(_) if !link.is_auditioning() => {
                Some("The window was closed, so the test was ended.")
            }
            _ => None,
        };
        if notice.is_some() {
            self.abandon(link, notice);
        }
    }

    pub fn show(&mut self, canvas: &mut Canvas, room: Rect, parameters: &Parameters, link: &Link) {
        let room = Rect::from_center_size(room.center(), vec2(600.0, 230.0));
        match &self.session {
            Some(_) if self.is_running() => self.trial(canvas, room, link),
            Some(_) => self.result(canvas, room, link),
            None => self.introduction(canvas, room, parameters, link),
        }
    }

    fn introduction(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        parameters: &Parameters,
        link: &Link,
    ) {
        let settings = parameters.settings();
        canvas.text(
            room.cut_top(34.0, 10.0).left_center(),
            Align2::LEFT_CENTER,
            "Can you hear the difference?",
            FIGURE,
        );
        let mut row = room.cut_bottom(34.0, 0.0);
        let rest = canvas.paragraph(room, INTRODUCTION, BODY.sized(14.0));
        let on_whole_samples = settings.speed() == 1.0
            && settings.delay_ms == 0.0
            && settings.fine_samples == 0.0
            && settings.wow_cents == 0.0;
        let caution = on_whole_samples
            .then_some("At 1× nothing is being interpolated, so there is little to hear.");
        if let Some(notice) = self.notice.or(caution) {
            canvas.paragraph(
                rest.translate(vec2(0.0, 12.0)),
                notice,
                NOTE.coloured(theme::WARNING),
            );
        }
        let start =
            Button::new("Start the test", "Hides every figure, and begins the first trial.")
                .lit(true)
                .show(canvas, row.cut_left(160.0, 10.0));
        let field = canvas.ui.place(
            row.cut_left(100.0, 0.0) * canvas.scale,
            DragValue::new(&mut self.trials).range(1..=100).speed(0.1).suffix(" trials"),
        );
        field.accessible_name("Trials").on_hover_text(
            "Decide the number first: stopping once you are ahead spoils the statistics.",
        );
        if start.clicked() {
            let slot_revision = parameters.slot_revision();
            let [a, b] = parameters.slots().each_ref().map(describe);
            let conditions = format!(
                "Polyspeed ABX test, begun at a speed of {:.4}×\nA: {a}\nB: {b}\n",
                settings.speed()
            );
            self.session = Some(Session {
                test: Test::new(self.trials, fastrand::u64(..)),
                slot_revision,
                playing: X,
                conditions,
            });
            self.notice = None;
            self.play(X, link);
        }
    }

    fn trial(&mut self, canvas: &Canvas, mut room: Rect, link: &Link) {
        let Some(Session { test, playing, .. }) = &self.session else { return };
        let (number, trials, playing) = (test.answered() + 1, test.trials(), *playing);
        let mut row = room.cut_top(28.0, 8.0);
        let end = Button::new("End the test", "Stops without a score.")
            .show(canvas, row.cut_right(110.0, 0.0));
        canvas.paragraph(row, &format!("Trial {number} of {trials}"), FIGURE.sized(20.0));
        let bar = room.cut_top(4.0, 16.0);
        canvas.fill(bar, 2.0, theme::RAISED);
        canvas.fill(
            bar.with_max_x(bar.left() + bar.width() * (number - 1) as f32 / trials as f32),
            2.0,
            theme::MUTED,
        );

        let context = canvas.ui.ctx();
        let is_press = |event: &egui::Event, wanted: Key| matches!(event, egui::Event::Key { key, pressed: true, repeat: false, .. } if *key == wanted);
        let pressed = |key: Key| {
            !context.text_edit_focused()
                && context.input(|input| input.events.iter().any(|event| is_press(event, key)))
        };
        for (index, (rect, (label, key))) in
            room.cut_top(84.0, 14.0).columns::<3>(10.0).into_iter().zip(PLAYS).enumerate()
        {
            let name = format!("Play {label}");
            let button = Button::new(&name, "Its letter on the keyboard plays it too.")
                .lit(playing == index);
            let response = button
                .coloured([SLOT_COLOURS[0], theme::TEXT, SLOT_COLOURS[1]][index])
                .show(canvas, rect);
            if response.clicked() || pressed(key) {
                self.play(index, link);
            }
        }
        for (index, (rect, (label, key))) in
            room.cut_top(40.0, 12.0).columns::<2>(10.0).into_iter().zip(ANSWERS).enumerate()
        {
            if Button::new(label, "Answers, and begins the next trial.")
                .coloured(SLOT_COLOURS[index])
                .show(canvas, rect)
                .clicked()
                || pressed(key)
            {
                self.session.iter_mut().for_each(|session| session.test.answer(index == 1));
                self.play(X, link);
            }
        }
        canvas.text(
            room.center_top(),
            Align2::CENTER_TOP,
            "Keys: A, B and X to play; 1 for “X is A” and 2 for “X is B”.",
            NOTE,
        );
        if end.clicked() {
            self.abandon(link, None);
        }
    }

    fn result(&mut self, canvas: &Canvas, mut room: Rect, link: &Link) {
        let Some(Session { test, conditions, .. }) = &self.session else { return };
        let mut row = room.cut_bottom(34.0, 0.0);
        canvas.paragraph(room.cut_top(44.0, 6.0), &test.score(), FIGURE.sized(30.0));
        let rest = canvas.paragraph(room, &test.conclusion(), BODY.sized(15.0));
        canvas.paragraph(rest.translate(vec2(0.0, 14.0)), conditions, NOTE);
        if Button::new("Copy the log", "Copies every trial and the result.")
            .show(canvas, row.cut_left(140.0, 10.0))
            .clicked()
        {
            canvas.ui.ctx().copy_text(format!("{conditions}{}", test.log()));
        }
        if Button::new("New test", "Discards this result.")
            .show(canvas, row.cut_left(140.0, 0.0))
            .clicked()
        {
            self.abandon(link, None);
        }
    }

    fn play(&mut self, index: usize, link: &Link) {
        let Some(session) = &mut self.session else { return };
        session.playing = index;
        self.switches += 1;
        let audition = |x_is_b: bool| Audition {
            plays_b: [false, x_is_b, true][index],
            switches: self.switches,
            b_over_a: 1.0,
        };
        link.set_audition(session.test.x_is_b().map(audition));
    }

    fn abandon(&mut self, link: &Link, notice: Option<&'static str>) {
        (self.session, self.notice) = (None, notice);
        link.set_audition(None);
    }
}

/// The figure tells apart two custom kernels of one size.
fn describe(slot: &AnySlot) -> String {
    let rating = slot.modified_snr_db().map(|db| format!(", modified SNR {db:.1} dB"));
    let pre_emphasis = if slot.pre_emphasis { "on" } else { "off" };
    format!("{}, pre-emphasis {pre_emphasis}{}", slot.title(), rating.unwrap_or_default())
}
