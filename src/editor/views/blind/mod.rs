//! The ABX test.

mod level_match;
mod log;

use crate::analysis::abx::Test;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::errands::Errand;
use crate::editor::fair_speed::Unfair;
use crate::editor::setup::Setup;
use crate::editor::theme;
use crate::editor::theme::{BODY, FIGURE, NOTE, SLOT_COLOURS};
use crate::editor::widgets::button::Button;
use crate::editor::worker::Findings;
use crate::plugin::link::Link;
use crate::plugin::params::Parameters;
use egui::{Align2, DragValue, Key, Rect, vec2};
use level_match::LevelMatch;
use log::{Conditions, Log};
use polyspeed_engine::internals::Audition;
use std::path::PathBuf;

const DEFAULT_TRIALS: usize = 16;
const INTRODUCTION: &str = "In each trial X is secretly A or B. Switch between the three as often as you like, then say which X is.\n\n\
    Play something first, or open a file. Hold repeats one passage. The two levels are matched on that audio. Closing the window ends the test.";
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
    level_match: LevelMatch,
    log: Log,
    /// What came of saving the log.
    saved: Option<String>,
}

pub struct BlindView {
    trials: usize,
    session: Option<Session>,
    switches: u32,
    /// The latest that was measured for the slots and the speed as they are now.
    measured: Option<LevelMatch>,
    notice: Option<&'static str>,
    /// Where logs are saved.
    pub folder: Option<PathBuf>,
}

impl BlindView {
    pub fn new() -> Self {
        Self {
            trials: DEFAULT_TRIALS,
            session: None,
            switches: 0,
            measured: None,
            notice: None,
            folder: log::usual_folder(),
        }
    }

    pub fn errand(&self) -> Errand {
        if self.session.is_none() || self.is_running() { Errand::Levels } else { Errand::None }
    }

    pub fn is_running(&self) -> bool {
        self.session.as_ref().is_some_and(|session| session.test.x_is_b().is_some())
    }

    /// Logs what changes, and ends a test that can no longer be trusted. Call it on every frame, whichever view shows.
    pub fn supervise(&mut self, parameters: &Parameters, link: &Link) {
        let notice = match &self.session {
            Some(_) if !self.is_running() => None,
            // X follows its slot, so any change to one may have given it away, undone or not.
            Some(session) if session.slot_revision != parameters.slot_revision() => Some(
                "A slot or Anti-alias was changed, or a state loaded, so the test was ended without a score.",
            ),
            Some(_) if !link.is_auditioning() => {
                Some("The window was closed, so the test was ended.")
            }
            _ => None,
        };
        if notice.is_some() {
            self.abandon(link, notice);
        } else if let Some(Session { test, log, level_match, .. }) = &mut self.session {
            log.note(test.answered(), Conditions::now(parameters, link, level_match));
        }
    }

    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        room: Rect,
        edits: &Edits,
        findings: &Findings,
        link: &Link,
    ) {
        let setup = Setup::heard(&edits.parameters, link);
        let levels = findings.errands.levels.as_deref();
        self.measured = levels.filter(|it| it.setup == setup).map(LevelMatch::from);
        let middle = |height| Rect::from_center_size(room.center(), vec2(600.0, height));
        match &self.session {
            Some(_) if self.is_running() => self.trial(canvas, middle(230.0), link),
            Some(_) => self.result(canvas, middle(300.0), link),
            None => self.introduction(canvas, middle(230.0), edits, &setup, link),
        }
    }

    fn introduction(
        &mut self,
        canvas: &mut Canvas,
        mut room: Rect,
        edits: &Edits,
        setup: &Setup,
        link: &Link,
    ) {
        canvas.text(
            room.cut_top(34.0, 10.0).left_center(),
            Align2::LEFT_CENTER,
            "Can you hear the difference?",
            FIGURE,
        );
        let mut row = room.cut_bottom(34.0, 0.0);
        let rest = canvas.paragraph(room, INTRODUCTION, BODY.sized(14.0));
        let unfair = Unfair::for_both_slots(edits, link).map(|it| match it.is_set_by_rate {
            true => it.explanation() + " The button at the top right moves Rate to a fair speed.",
            false => it.explanation() + " Play another key.",
        });
        let cautions: Vec<&str> = self.notice.into_iter().chain(unfair.as_deref()).collect();
        canvas.paragraph(
            rest.translate(vec2(0.0, 8.0)),
            &cautions.join("\n"),
            NOTE.coloured(theme::WARNING),
        );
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
        let (parameters, measured) = (&edits.parameters, self.measured);
        let words =
            measured.as_ref().map_or(LevelMatch::WITHOUT_AUDIO.to_owned(), LevelMatch::describe);
        canvas.paragraph(row.shrink2(vec2(12.0, 2.0)), &words, NOTE);
        if start.clicked() {
            let level_match = measured.unwrap_or_else(|| LevelMatch::on_pink_noise(setup));
            let conditions = Conditions::now(parameters, link, &level_match);
            self.session = Some(Session {
                test: Test::new(self.trials, fastrand::u64(..)),
                slot_revision: parameters.slot_revision(),
                playing: X,
                log: Log::begin(setup, &level_match, conditions),
                level_match,
                saved: None,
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
        let Some(Session { test, log, saved, .. }) = &mut self.session else { return };
        let mut row = room.cut_bottom(34.0, 0.0);
        canvas.paragraph(room.cut_top(44.0, 6.0), &test.score(), FIGURE.sized(30.0));
        let rest = canvas.paragraph(room, &test.conclusion(), BODY.sized(15.0));
        let rest = canvas.paragraph(rest.translate(vec2(0.0, 14.0)), &log.summary(), NOTE);
        canvas.paragraph(
            rest.translate(vec2(0.0, 8.0)),
            saved.as_deref().unwrap_or_default(),
            BODY,
        );
        if Button::new("Copy the log", "Copies every trial and the result.")
            .show(canvas, row.cut_left(140.0, 10.0))
            .clicked()
        {
            canvas.ui.ctx().copy_text(log.text(test));
        }
        if Button::new(
            "Save the log",
            "Writes the same to a new text file in your Documents folder.",
        )
        .show(canvas, row.cut_left(140.0, 10.0))
        .clicked()
        {
            *saved = Some(log.save(test, self.folder.as_deref()));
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
        // The speed or the audio may have changed, and the dip of a switch hides a change of gain.
        self.measured.into_iter().for_each(|latest| session.level_match.follow(latest));
        let audition = |x_is_b: bool| Audition {
            plays_b: [false, x_is_b, true][index],
            switches: self.switches,
            b_over_a: session.level_match.b_over_a(),
        };
        link.set_audition(session.test.x_is_b().map(audition));
    }

    fn abandon(&mut self, link: &Link, notice: Option<&'static str>) {
        (self.session, self.notice) = (None, notice);
        link.set_audition(None);
    }
}
